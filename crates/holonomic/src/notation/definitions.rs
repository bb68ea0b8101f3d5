//! Names that stand for formulas.
//!
//! The formulas that a text uses are parsed before it, once each and into the same tree, so that
//! their names get the same roles. Each use is a node that points to its formula.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use super::lexer::{self, Cursor, Token, TokenKind};
use super::limits::check_length;
use super::roles::{self, Roles};
use super::source::SourceText;
use super::tree::{Expr, Holds};
use super::{Mode, Parsed, Reader, quoted};
use crate::{Error, Number, Result};

#[derive(Debug)]
pub(super) struct Definition {
    name: String,
    /// The formula in plain notation.
    text: String,
    tokens: Vec<Token>,
    /// The earlier definitions that it uses, directly or not.
    uses: BTreeSet<u32>,
    /// Its names that are neither defined nor constants.
    free: BTreeSet<String>,
    /// The value, if the formula is a number. All texts share it, so a ball stays one unknown.
    pub value: Option<Number>,
}

impl Reader {
    /// A reader in whose texts `name` stands for `formula`, as if that were in brackets.
    ///
    /// The formula may use earlier names, and names that only a later text explains, such as its
    /// variable. The name may be that of a constant, which it then hides.
    ///
    /// ```
    /// use holonomic::Reader;
    ///
    /// let reader = Reader::default().define("a", "1 + 1/2")?.define("p", "a - x")?;
    /// assert_eq!(reader.number("2*a")?.to_string(), "3");
    /// let plain = reader.equation("y' = (3 - 2*x)*y")?;
    /// assert_eq!(reader.equation("y' = 2*p*y")?.to_string(), plain.to_string());
    /// # Ok::<(), holonomic::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the name is no name or is taken, or the formula is wrong. A marked place is in `formula`.
    pub fn define(mut self, name: &str, formula: &str) -> Result<Self> {
        let name = plain_name(name)?;
        if self.parameter.as_ref() == Some(&name) {
            return Err(Error::invalid(format!(
                "{} is the parameter, so it cannot stand for a formula",
                quoted(&name)
            )));
        }
        for earlier in &self.definitions {
            let (own, other) = (quoted(&name), quoted(&earlier.name));
            if earlier.name == name {
                return Err(Error::invalid(format!("{own} is defined twice; keep one")));
            }
            if earlier.free.contains(&name) {
                return Err(Error::invalid(format!(
                    "the formula for {other} uses {own}, so define {own} first"
                )));
            }
        }
        let (free, value) = self.read(formula, Mode::Numbers, |parsed| meaning(&name, &parsed))?;
        let text = SourceText::new(formula, &|name| self.knows(name))?.text;
        let tokens = lexer::tokenize(&text, Mode::Numbers)?;
        let scope = Scope::new(&self, &mut text.clone())?;
        let uses = scope.used(&scope.mark(&text, tokens.clone(), true));
        self.definitions.push(Arc::new(Definition {
            name,
            text,
            tokens,
            uses,
            free,
            value,
        }));
        Ok(self)
    }

    /// A reader in whose texts `name` is the parameter ε of an [expansion](crate::Equation::expand).
    /// Name it before the definitions that use it.
    ///
    /// # Errors
    ///
    /// If the name is no name, or stands for a formula.
    pub fn with_parameter(mut self, name: &str) -> Result<Self> {
        let name = plain_name(name)?;
        if self.knows(&name) {
            return Err(Error::invalid(format!(
                "{} stands for a formula, so it cannot be the parameter",
                quoted(&name)
            )));
        }
        self.parameter = Some(name);
        Ok(self)
    }

    /// Whether the name is defined or is the parameter.
    pub(super) fn knows(&self, name: &str) -> bool {
        self.parameter.as_deref() == Some(name)
            || self.definitions.iter().any(|own| own.name == name)
    }
}

/// The name as the lexer will meet it.
fn plain_name(name: &str) -> Result<String> {
    let plain = SourceText::new(name, &|_| false)?.text.trim().to_owned();
    let tokens = lexer::tokenize(&plain, Mode::Numbers).unwrap_or_default();
    let cursor = Cursor {
        text: &plain,
        tokens: &tokens,
        place: 0,
    };
    match tokens.len() {
        2 if cursor.kind() == TokenKind::Name => Ok(plain),
        4 if subscripted(cursor).is_some() => Ok(plain),
        _ => Err(Error::invalid(format!(
            "{} cannot be a name; write a letter or a word, like d, eps or a_1",
            quoted(name)
        ))),
    }
}

/// The one token that `a_1` or `m_W` would be.
fn subscripted(cursor: Cursor<'_>) -> Option<Token> {
    let (first, last) = (cursor.token(), cursor.ahead(2).token());
    let joined = cursor.sees(&[TokenKind::Name, TokenKind::Underscore])
        && matches!(last.kind, TokenKind::Name | TokenKind::Number)
        && last.start == first.end + 1;
    joined.then_some(Token {
        end: last.end,
        ..first
    })
}

/// The free names of the formula for `name`, and its value if it has none.
fn meaning(name: &str, parsed: &Parsed<'_>) -> Result<(BTreeSet<String>, Option<Number>)> {
    let (evaluator, tree) = (&parsed.evaluator, parsed.evaluator.tree);
    let item = match *parsed.items {
        [item] if !tree[item].holds.any(Holds::RELATION) => item,
        [] => return Err(Error::invalid("the formula is empty")),
        [.., last] => {
            evaluator.check_decimal_commas(parsed.items)?;
            return evaluator.refuse(last, "a name stands for one formula, without `=`");
        }
    };
    let names = tree.free_names(item).into_iter();
    let mut free = BTreeSet::new();
    for id in names.filter(|id| !tree.is_constant(*id)) {
        if tree.source(id) == name {
            return evaluator.refuse(id, format!("{} is defined by itself", quoted(name)));
        }
        free.insert(tree.source(id).to_owned());
    }
    if !free.is_empty() || matches!(tree[tree.ungrouped(item)].expr, Expr::List(_)) {
        return Ok((free, None));
    }
    let value = evaluator.number(item)?.within_limit();
    let value = value.map_err(|error| error.at(tree[item].span()))?;
    Ok((free, Some(value)))
}

/// The definitions of one reading, whose formulas are appended to its text.
pub(super) struct Scope<'a> {
    pub definitions: &'a [Arc<Definition>],
    pub parameter: Option<&'a str>,
    indices: HashMap<&'a str, u32>,
    /// Where each formula starts.
    starts: Vec<u32>,
}

impl<'a> Scope<'a> {
    pub fn new(reader: &'a Reader, text: &mut String) -> Result<Self> {
        let (mut indices, mut starts) = (HashMap::new(), Vec::new());
        for (index, definition) in (0..).zip(&reader.definitions) {
            indices.insert(definition.name.as_str(), index);
            text.push('\n');
            starts.push(text.len() as u32);
            text.push_str(&definition.text);
            check_length(text.len())?;
        }
        Ok(Self {
            definitions: &reader.definitions,
            parameter: reader.parameter.as_deref(),
            indices,
            starts,
        })
    }

    fn is_empty(&self) -> bool {
        self.definitions.is_empty() && self.parameter.is_none()
    }

    /// The definition whose formula holds this place of the text.
    fn owner(&self, place: u32) -> Option<u32> {
        (self.starts.partition_point(|start| *start <= place) as u32).checked_sub(1)
    }

    /// What the token is, if its name is defined before it or is the parameter.
    pub fn lookup(&self, text: &str, token: Token) -> Option<TokenKind> {
        let name = &text[token.span()];
        if self.parameter == Some(name) {
            return Some(TokenKind::Parameter);
        }
        let index = *self.indices.get(name)?;
        let earlier = self.owner(token.start).is_none_or(|owner| index < owner);
        earlier.then_some(TokenKind::Defined(index))
    }

    /// Marks the known names that have a subscript, and the others too if `all` is set.
    pub fn mark(&self, text: &str, tokens: Vec<Token>, all: bool) -> Vec<Token> {
        if self.is_empty() {
            return tokens;
        }
        let marked = |token: Token| Some(token.with(self.lookup(text, token)?));
        let mut output = Vec::with_capacity(tokens.len());
        let mut cursor = Cursor {
            text,
            tokens: &tokens,
            place: 0,
        };
        while cursor.place < tokens.len() {
            if let Some(token) = subscripted(cursor).and_then(marked) {
                output.push(token);
                cursor = cursor.ahead(3);
                continue;
            }
            let is_name = all && cursor.kind() == TokenKind::Name && !cursor.is_call();
            let token = cursor.next();
            output.push(marked(token).filter(|_| is_name).unwrap_or(token));
        }
        output
    }

    /// The definitions that marked tokens use, directly or not.
    fn used(&self, tokens: &[Token]) -> BTreeSet<u32> {
        let mut used = BTreeSet::new();
        for token in tokens.iter().rev() {
            if let TokenKind::Defined(index) = token.kind
                && used.insert(index)
            {
                used.extend(&self.definitions[index as usize].uses);
            }
        }
        used
    }

    /// The definitions that a text needs; their tokens and then its own, each ending in `End`; and
    /// the roles of the names in all of them.
    pub fn assign_roles<'t>(
        &self,
        text: &'t str,
        own: Vec<Token>,
        mode: Mode,
    ) -> Result<(BTreeSet<u32>, Vec<Token>, Roles<'t>)> {
        let mut included = BTreeSet::new();
        if self.definitions.is_empty() {
            let (tokens, roles) = roles::assign(text, own, mode, self)?;
            return Ok((included, tokens, roles));
        }
        // Only the roles tell that `ky` uses k, or that `d/dx` does not use d.
        loop {
            let formulas = included.iter().flat_map(|&index: &u32| {
                let shift = self.starts[index as usize];
                let tokens = self.definitions[index as usize].tokens.iter();
                tokens.map(move |token| Token {
                    kind: token.kind,
                    start: token.start + shift,
                    end: token.end + shift,
                })
            });
            let tokens = formulas.chain(own.iter().copied()).collect();
            let (tokens, roles) = roles::assign(text, tokens, mode, self)
                .map_err(|error| self.blame(error, &self.mark(text, own.clone(), true)))?;
            let used = self.used(&tokens);
            if used.is_subset(&included) {
                return Ok((included, tokens, roles));
            }
            included.extend(used);
        }
    }

    /// Moves an error from a formula to the first name in the text that uses it.
    pub fn blame(&self, error: Error, tokens: &[Token]) -> Error {
        let Some(owner) = error.span().and_then(|span| self.owner(span.start as u32)) else {
            return error;
        };
        let name = quoted(&self.definitions[owner as usize].name);
        let moved = Error::new(error.kind(), format!("in the formula for {name}: {error}"));
        let first = tokens.iter().find(|token| {
            self.owner(token.start).is_none()
                && matches!(token.kind, TokenKind::Defined(index)
                    if index == owner || self.definitions[index as usize].uses.contains(&owner))
        });
        match first {
            Some(token) => moved.at(token.span()),
            None => moved,
        }
    }
}
