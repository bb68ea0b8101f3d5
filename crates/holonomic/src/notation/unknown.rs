//! Which name is the unknown function or sequence.

use std::collections::HashSet;

use super::Mode;
use super::lexer::{Bracket, CLOSE, Cursor, EQUAL, OPEN, OperatorSymbol, Token, TokenKind};
use super::vocabulary::{self, Function, USUAL_VARIABLES, is_letter, is_reserved, is_value};

/// The tokens of a text and the names among them.
pub(super) struct Survey<'a, 'b> {
    pub text: &'a str,
    pub tokens: &'b [Token],
    pub mode: Mode,
    pub names: HashSet<&'a str>,
}

/// Reasons to take a name for the unknown, strongest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    Differentiated,
    /// It has a variable for argument or index.
    Applied,
    /// A value of it is given.
    Valued,
    /// It has an exponent in parentheses, which may also be a power.
    Numbered,
}

impl<'a, 'b> Survey<'a, 'b> {
    pub fn new(text: &'a str, tokens: &'b [Token], mode: Mode) -> Self {
        let named = tokens
            .iter()
            .filter(|token| matches!(token.kind, TokenKind::Name | TokenKind::Unknown));
        let mut names = HashSet::new();
        for token in named {
            names.insert(&text[token.span()]);
        }
        Self {
            text,
            tokens,
            mode,
            names,
        }
    }

    /// The generator that a name stands for, and the variable that is part of the name.
    pub fn operator<'n>(&self, name: &'n str) -> Option<(OperatorSymbol, Option<&'n str>)> {
        let prefixes: &[(&str, OperatorSymbol)] = match self.mode {
            Mode::Differential => &[
                ("D", OperatorSymbol::Derivation),
                ("partial", OperatorSymbol::Derivation),
                ("d", OperatorSymbol::Derivation),
                ("theta", OperatorSymbol::Euler),
                ("Theta", OperatorSymbol::Euler),
                ("T", OperatorSymbol::Euler),
            ],
            Mode::Sequence => &[("S", OperatorSymbol::Shift)],
            Mode::Numbers => &[],
        };
        prefixes.iter().find_map(|&(prefix, generator)| {
            let rest = name.strip_prefix(prefix)?;
            let variable = rest.strip_prefix('_').unwrap_or(rest);
            let fits = match prefix {
                "d" | "T" => USUAL_VARIABLES.contains(&variable),
                _ => {
                    rest.is_empty()
                        || is_letter(variable)
                        || self.names.contains(variable) && !is_reserved(name)
                }
            };
            fits.then_some((generator, (!rest.is_empty()).then_some(variable)))
        })
    }

    /// The unknown. `declared` is the variable, if a derivative named it.
    pub fn unknown(&self, declared: Option<&str>) -> Option<&'a str> {
        let operators = self.names.iter().any(|name| self.operator(name).is_some());
        // In a matrix or an operator, `z^(2)` is a power.
        let needs_none = operators || self.is_bare_matrix();
        let candidates = Cursor::each(self.text, self.tokens).filter_map(|cursor| {
            let name = cursor.name()?;
            let evidence = match self.mode {
                Mode::Sequence => self.sequence_evidence(cursor, name),
                _ => self.function_evidence(cursor, name),
            };
            let evidence =
                evidence.filter(|evidence| *evidence < Evidence::Numbered || !needs_none)?;
            Some((evidence, &self.text[cursor.token().span()]))
        });
        let rank = |(evidence, name): &(Evidence, &str)| {
            (
                *evidence,
                *evidence == Evidence::Numbered && USUAL_VARIABLES.contains(name),
            )
        };
        match candidates.min_by_key(rank) {
            Some((_, name)) => Some(self.unglued(name)),
            None if self.mode == Mode::Differential => self.operand(declared),
            None => None,
        }
    }

    fn is_bare_matrix(&self) -> bool {
        let opens = |token: &Token| {
            matches!(
                token.kind,
                TokenKind::Open(Bracket::Square | Bracket::Curly)
            )
        };
        self.tokens.windows(2).any(|pair| pair.iter().all(opens))
            && self.tokens.iter().all(|token| token.kind != EQUAL)
    }

    /// `y` for `xy`, and `a` for `na`.
    fn unglued(&self, name: &'a str) -> &'a str {
        let usual: &[&str] = if self.mode == Mode::Sequence {
            &["n"]
        } else {
            &USUAL_VARIABLES
        };
        if let Some((_, function)) = numbered_derivative(name) {
            return function;
        }
        let split = name
            .char_indices()
            .skip(1)
            .take(2)
            .map(|(place, _)| name.split_at(place))
            .find(|(factor, rest)| {
                let is_factor = usual.contains(factor) || self.names.contains(factor);
                let is_variable = usual.contains(rest) || is_reserved(rest);
                !is_variable
                    && (is_letter(rest) && is_factor
                        || self.names.contains(rest) && is_letter(factor))
            });
        split.map_or(name, |(_, rest)| rest)
    }

    fn function_evidence(&self, cursor: Cursor<'_>, name: &str) -> Option<Evidence> {
        let after = cursor.ahead(1);
        let curly = TokenKind::Open(Bracket::Curly);
        let primed = [
            &[TokenKind::Prime][..],
            &[TokenKind::Caret, TokenKind::Prime],
            &[TokenKind::Caret, curly, TokenKind::Prime],
        ];
        if cursor.kind() == TokenKind::Unknown
            || primed.iter().any(|kinds| after.sees(kinds))
            || numbered_derivative(name).is_some()
        {
            return Some(Evidence::Differentiated);
        }
        if vocabulary::function(name).is_some() {
            return None;
        }
        let numbered = numbered_order(after).map(|(_, after)| after);
        let argument = argument(numbered.unwrap_or(after)).filter(|argument| *argument != name);
        let is_diff = |cursor: Cursor<'_>| {
            cursor.name().and_then(vocabulary::function) == Some(Function::Derivative)
        };
        // In `y(x).diff(x)` the first argument is the variable.
        let first_of_diff = cursor.place.checked_sub(2).is_some_and(|place| {
            let call = Cursor { place, ..cursor };
            is_diff(call) && call.previous().kind != TokenKind::Dot && call.ahead(1).kind() == OPEN
        });
        if first_of_diff && (argument.is_some() || matches!(after.kind(), TokenKind::Comma | CLOSE))
            || after.kind() == TokenKind::Dot && is_diff(after.ahead(1))
        {
            return Some(Evidence::Differentiated);
        }
        if is_reserved(name) || self.operator(name).is_some() {
            return None;
        }
        if argument.is_some_and(|argument| {
            !is_value(argument) && (numbered.is_some() || self.operator(argument).is_none())
        }) {
            Some(Evidence::Applied)
        } else if self.is_valued(cursor) {
            Some(Evidence::Valued)
        } else {
            numbered.map(|_| Evidence::Numbered)
        }
    }

    fn sequence_evidence(&self, cursor: Cursor<'_>, name: &str) -> Option<Evidence> {
        if vocabulary::function(name).is_some() {
            return None;
        }
        let index = index(cursor.ahead(1))?;
        let mut variables = index
            .iter()
            .filter(|token| token.kind == TokenKind::Name)
            .map(|token| &self.text[token.span()]);
        let Some(variable) = variables.next() else {
            return self.is_valued(cursor).then_some(Evidence::Valued);
        };
        // `Sn(n+1)` is a product and `S_n` the shift, but `S_{n+1}` and `S(n)` are terms.
        let is_shift = match self.operator(name) {
            Some((_, Some(own))) => own == variable,
            Some((_, None)) => cursor.ahead(1).kind() == TokenKind::Underscore && index.len() == 1,
            None => false,
        };
        let plain = variable != name
            && variables.all(|other| other == variable)
            && self.operator(variable).is_none();
        (plain && !is_shift).then_some(Evidence::Applied)
    }

    /// Whether a statement here has the form `y(0) = …`.
    fn is_valued(&self, cursor: Cursor<'_>) -> bool {
        let before = cursor.previous().kind;
        let mut after = cursor.ahead(1);
        if before == OPEN {
            // Maple's `D(y)(0)`.
            after.eat(CLOSE);
        }
        if self.mode == Mode::Sequence
            && after.eat(TokenKind::Underscore)
            && after.sees(&[TokenKind::Number, EQUAL])
        {
            return true;
        }
        after.inside(16).is_some_and(|point| {
            let constant = |token: &Token| {
                let name = &self.text[token.span()];
                token.kind != TokenKind::Name
                    || is_value(name)
                    || vocabulary::function_before_bracket(name).is_some()
            };
            let starts = before.is_separator() || matches!(before, TokenKind::Open(_));
            starts && point.iter().all(constant) && after.ahead(point.len() + 2).kind() == EQUAL
        })
    }

    /// The name that operators or primes act on, in `(D^2 + x)*y` or `(x*y)'`.
    fn operand(&self, declared: Option<&str>) -> Option<&'a str> {
        let has = |kind: TokenKind| self.tokens.iter().any(|token| token.kind == kind);
        let named = self
            .names
            .iter()
            .filter_map(|name| self.operator(name)?.1)
            .min()
            .or(declared);
        let variable = named.or_else(|| {
            USUAL_VARIABLES
                .into_iter()
                .find(|name| self.names.contains(name))
        });
        let usual: &[&str] = match variable {
            Some(_) => &[
                "y", "f", "u", "w", "g", "v", "Y", "F", "psi", "phi", "omega", "varpi", "Pi", "Phi",
            ],
            None if has(EQUAL) || has(TokenKind::Prime) => &["y", "f"],
            None => &[],
        };
        let found = usual
            .iter()
            .filter(|name| Some(**name) != variable)
            .find_map(|name| self.names.get(name).copied());
        // Without an equals sign, `Dz - w` has a stray parameter.
        found.filter(|name| matches!(*name, "y" | "f") || has(EQUAL) || has(TokenKind::Prime))
    }
}

/// The name in `(x)`, `[x]` or `{(x)}`.
pub(super) fn argument<'a>(mut cursor: Cursor<'a>) -> Option<&'a str> {
    if cursor.eat(TokenKind::Open(Bracket::Curly)) && cursor.kind() != OPEN {
        return None;
    }
    cursor.inside(1)?;
    cursor.ahead(1).name()
}

/// The tokens of `(n+1)`, `[n+1]`, `_{n+1}` or `_n`, which hold only arithmetic.
pub(super) fn index<'a>(mut cursor: Cursor<'a>) -> Option<&'a [Token]> {
    if cursor.eat(TokenKind::Underscore)
        && matches!(cursor.kind(), TokenKind::Name | TokenKind::Number)
    {
        return Some(&cursor.tokens[cursor.place..=cursor.place]);
    }
    let mut inside = cursor.inside(9)?;
    if cursor.kind() == TokenKind::Open(Bracket::Curly)
        && cursor.previous().kind != TokenKind::Underscore
    {
        inside = cursor.ahead(1).inside(7)?;
    }
    let simple = |token: &Token| {
        matches!(
            token.kind,
            TokenKind::Name
                | TokenKind::Number
                | TokenKind::Defined(_)
                | TokenKind::Plus
                | TokenKind::Minus
                | TokenKind::Star
                | TokenKind::Slash
                | TokenKind::Caret
                | TokenKind::Underscore
        )
    };
    inside.iter().all(simple).then_some(inside)
}

/// The order in `^(4)` or `^{(4)}`, and the cursor after it.
pub(super) fn numbered_order(mut cursor: Cursor<'_>) -> Option<(u32, Cursor<'_>)> {
    cursor.expect(TokenKind::Caret)?;
    let braced = cursor.eat(TokenKind::Open(Bracket::Curly));
    cursor.expect(OPEN)?;
    let order = cursor.count()?;
    cursor.expect(CLOSE)?;
    (!braced || cursor.eat(TokenKind::Close(Bracket::Curly))).then_some((order, cursor))
}

/// The order and the function in `D2y`.
pub(super) fn numbered_derivative(name: &str) -> Option<(u32, &str)> {
    let rest = name.strip_prefix('D')?;
    let function = rest.trim_start_matches(|c: char| c.is_ascii_digit());
    let order = rest[..rest.len() - function.len()].parse().ok()?;
    is_letter(function).then_some((order, function))
}
