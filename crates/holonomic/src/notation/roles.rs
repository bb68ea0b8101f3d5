//! Gives each name its role: the unknown, the variable, an operator, or a label to drop.
//!
//! Roles come before parsing, because `x(1+x)` is a product and `y(x)` is not.

use super::definitions::Scope;
use super::lexer::{
    Bracket, CLOSE, Comparison, Cursor, EQUAL, OPEN, OperatorSymbol, Token, TokenKind,
};
use super::unknown::{Survey, argument, index, numbered_derivative, numbered_order};
use super::vocabulary::{self, Function, USUAL_VARIABLES, is_letter, is_reserved, is_value};
use super::{Mode, bracketed, derivatives, quoted};
use crate::{Error, Result};

#[derive(Clone, Copy, Default)]
pub(super) struct Roles<'a> {
    pub unknown: Option<&'a str>,
    /// Empty in a number.
    pub variable: &'a str,
    /// Nothing but its presence says that this name is the variable.
    pub guessed: bool,
    /// The text names no variable, so this one is only the first usual name that is free.
    pub is_default: bool,
}

pub(super) fn assign<'a>(
    text: &'a str,
    mut tokens: Vec<Token>,
    mode: Mode,
    scope: &Scope<'_>,
) -> Result<(Vec<Token>, Roles<'a>)> {
    if mode == Mode::Numbers {
        return Ok((scope.mark(text, tokens, true), Roles::default()));
    }
    let mut declared = Vec::new();
    tokens = scope.mark(text, drop_assignments(text, &tokens), false);
    if mode == Mode::Differential {
        tokens = join_numbered_names(text, &tokens);
        (tokens, declared) = derivatives::rewrite(text, &tokens);
    }
    tokens = bracketed::rewrite(text, tokens, mode, &mut declared);
    tokens = scope.mark(text, tokens, true);
    let survey = Survey::new(text, &tokens, mode);
    let unknown = survey.unknown(declared.first().map(|token| &text[token.span()]));
    tokens = scope.mark(text, split_glued(&survey, unknown), true);
    let survey = Survey::new(text, &tokens, mode);
    let argument = unknown.and_then(|unknown| argument_of(&survey, unknown));
    tokens = tag(&survey, unknown, argument, &mut declared)?;

    let taken = |token: &&Token| scope.lookup(text, **token).is_some();
    if let Some(token) = declared.iter().find(taken) {
        let message = format!(
            "{} is the variable, so it can be neither defined nor a parameter",
            quoted(&text[token.span()])
        );
        return Err(Error::invalid(message).at(token.span()));
    }
    let mut names = declared
        .iter()
        .map(|token| (&text[token.span()], token.span()));
    let first = names.next().map(|(name, _)| name);
    if let (Some(first), Some((second, span))) =
        (first, names.find(|(name, _)| Some(*name) != first))
    {
        let message = format!(
            "{} is a second variable beside {}; use one variable throughout",
            quoted(second),
            quoted(first)
        );
        return Err(Error::invalid(message).at(span));
    }
    let stated = first.or(argument);
    tokens = punctuate(text, &tokens, unknown, stated);
    let guess = if stated.is_none() {
        guess_variable(text, &tokens)
    } else {
        None
    };
    let defaults = if mode == Mode::Sequence {
        ["n", "k", "m"]
    } else {
        ["x", "t", "z"]
    };
    let is_free = |name: &&str| ![unknown, scope.parameter].contains(&Some(name));
    let variable = stated
        .or(guess)
        .or(defaults.into_iter().find(is_free))
        .unwrap_or(defaults[0]);
    Ok((
        tokens,
        Roles {
            unknown,
            variable,
            guessed: guess.is_some(),
            is_default: stated.or(guess).is_none(),
        },
    ))
}

/// Drops the start of `ode := …` or `DE = …`, before the name can be taken for an operator.
fn drop_assignments(text: &str, tokens: &[Token]) -> Vec<Token> {
    let mut output = Vec::with_capacity(tokens.len());
    let mut cursor = Cursor {
        text,
        tokens,
        place: 0,
    };
    while cursor.place < tokens.len() {
        // A name like `recurrence` has been taken for a word of a sentence.
        let assigns = cursor.sees(&[TokenKind::Name, TokenKind::Assign])
            || cursor.sees(&[TokenKind::Break, TokenKind::Assign])
            || cursor.sees(&[TokenKind::Name, EQUAL]) && cursor.word().ends_with("DE");
        let before = cursor.previous().kind;
        if assigns && (before.is_separator() || before == TokenKind::Colon) {
            cursor = cursor.ahead(2);
        }
        output.push(cursor.next());
    }
    output
}

/// Makes one name of `x_1`.
fn join_numbered_names(text: &str, tokens: &[Token]) -> Vec<Token> {
    let mut output = Vec::with_capacity(tokens.len());
    let mut cursor = Cursor {
        text,
        tokens,
        place: 0,
    };
    while cursor.place < tokens.len() {
        let mut token = cursor.next();
        if token.kind == TokenKind::Name
            && cursor.sees(&[TokenKind::Underscore, TokenKind::Number])
            && cursor.ahead(1).token().start == token.end + 1
            && cursor.ahead(1).count().is_some()
        {
            cursor.next();
            token.end = cursor.next().end;
        }
        output.push(token);
    }
    output
}

/// Splits `xy`, `zDz`, `na`, `Dy` and `ix` into their factors.
fn split_glued(survey: &Survey<'_, '_>, unknown: Option<&str>) -> Vec<Token> {
    let mut output = Vec::with_capacity(survey.tokens.len());
    for cursor in Cursor::each(survey.text, survey.tokens) {
        let token = cursor.token();
        let name = cursor.name().filter(|name| {
            name.len() > 1 && Some(*name) != unknown && !is_value(name) && !cursor.is_call()
        });
        let Some(name) = name else {
            output.push(token);
            continue;
        };
        let token = token.with(TokenKind::Name);
        if let Some((order, function)) =
            numbered_derivative(name).filter(|found| Some(found.1) == unknown)
        {
            let (operator, function) = token.split(name.len() - function.len());
            output.extend([
                operator.with(TokenKind::Operator(OperatorSymbol::Derivation, order)),
                function,
            ]);
            continue;
        }
        let is_factor = |factor: &str| {
            is_letter(factor) || survey.names.contains(factor) || survey.operator(factor).is_some()
        };
        let before_unknown = unknown.and_then(|unknown| name.strip_suffix(unknown));
        let first = name.chars().next().map_or(0, char::len_utf8);
        let (letter, rest) = name.split_at(first);
        let is_product = survey.operator(name).is_none()
            && (survey.operator(rest).is_some()
                || matches!(letter, "i" | "I") && USUAL_VARIABLES.contains(&rest));
        match before_unknown {
            Some(factor) if is_factor(factor) => {
                output.extend(<[Token; 2]>::from(token.split(factor.len())))
            }
            Some(factor) if factor.chars().count() == 2 => {
                let (letters, unknown) = token.split(factor.len());
                output.extend(<[Token; 2]>::from(letters.split(first)));
                output.push(unknown);
            }
            _ if is_product => output.extend(<[Token; 2]>::from(token.split(first))),
            _ => output.push(token),
        }
    }
    output
}

/// The variable that the unknown is applied to.
fn argument_of<'a>(survey: &Survey<'a, '_>, unknown: &str) -> Option<&'a str> {
    let uses =
        Cursor::each(survey.text, survey.tokens).filter(|cursor| cursor.name() == Some(unknown));
    let mut names = uses.filter_map(|cursor| {
        let mut after = cursor.ahead(1);
        if survey.mode == Mode::Sequence {
            let token = index(after)?
                .iter()
                .find(|token| token.kind == TokenKind::Name)?;
            return Some(&survey.text[token.span()]);
        }
        after = numbered_order(after).map_or(after, |(_, after)| after);
        while after.eat(TokenKind::Prime) || after.eat(CLOSE) {}
        survey
            .names
            .get(argument(after)?)
            .copied()
            .filter(|name| !is_value(name))
    });
    names.find(|name| *name != unknown)
}

/// Marks the unknown and the operators, and adds the variables that they name to `declared`.
fn tag(
    survey: &Survey<'_, '_>,
    unknown: Option<&str>,
    argument: Option<&str>,
    declared: &mut Vec<Token>,
) -> Result<Vec<Token>> {
    let (text, tokens) = (survey.text, survey.tokens);
    // An angle may be the variable, and is then no operator.
    let variable = declared
        .first()
        .map(|token| &text[token.span()])
        .or(argument)
        .or(survey.names.contains("Dtheta").then_some("theta"));
    let mut output = Vec::with_capacity(tokens.len());
    let mut cursor = Cursor {
        text,
        tokens,
        place: 0,
    };
    while cursor.place < tokens.len() {
        let name = cursor.name();
        let mut token = cursor.next();
        let Some(name) = name else {
            output.push(token);
            continue;
        };
        // Mathematica's `D[y[x], x]` is a call.
        let is_call = name == "D" && cursor.kind() == TokenKind::Open(Bracket::Square);
        if Some(name) == unknown {
            token.kind = TokenKind::Unknown;
        } else if token.kind == TokenKind::Unknown
            || cursor.kind() == TokenKind::Prime && !is_reserved(name)
        {
            return Err(second_unknown(name, unknown, survey.mode).at(token.span()));
        } else if let Some((generator, own)) = survey
            .operator(name)
            .filter(|_| Some(name) != variable && !is_call)
        {
            declared.extend(own.map(|own| token.split(name.len() - own.len()).1));
            if own.is_none() && cursor.kind() == TokenKind::Underscore {
                let braced = cursor.ahead(1).inside(1).is_some();
                let subscript = cursor.ahead(1 + usize::from(braced));
                if subscript.kind() == TokenKind::Name {
                    declared.push(subscript.token());
                    cursor = subscript.ahead(1 + usize::from(braced));
                    token.end = cursor.previous().end;
                }
            }
            token.kind = TokenKind::Operator(generator, 1);
        }
        output.push(token);
    }
    Ok(output)
}

fn second_unknown(name: &str, unknown: Option<&str>, mode: Mode) -> Error {
    Error::invalid(match unknown {
        Some(unknown) if mode == Mode::Differential => format!(
            "{} is a second unknown function beside {}; write a system Y' = A*Y as its matrix, like [[0,1],[-1,0]]",
            quoted(name),
            quoted(unknown)
        ),
        _ => "a recurrence has no derivatives; write its terms like a(n+1)".to_owned(),
    })
}

/// Drops labels like `L =`, settles what colons mean, and sets `n > 1` apart.
fn punctuate(
    text: &str,
    tokens: &[Token],
    unknown: Option<&str>,
    variable: Option<&str>,
) -> Vec<Token> {
    let mut output: Vec<Token> = Vec::with_capacity(tokens.len());
    let mut cursor = Cursor {
        text,
        tokens,
        place: 0,
    };
    let mut depth = 0;
    while cursor.place < tokens.len() {
        let before = output.last().map_or(TokenKind::Break, |token| token.kind);
        let token = cursor.token();
        if before.is_separator() && cursor.name() != variable && is_label(cursor, unknown) {
            cursor = cursor.ahead(2);
            continue;
        }
        let parenthesised = cursor.kind() == OPEN
            && cursor.inside(7).is_some_and(|inside| {
                is_range(
                    cursor.ahead(
                        1 + inside
                            .iter()
                            .take_while(|token| token.kind == TokenKind::Break)
                            .count(),
                    ),
                )
            });
        if parenthesised
            || is_range(cursor)
                && !matches!(before, TokenKind::Compare(_))
                && !before.is_separator()
                && before != OPEN
        {
            output.push(Token {
                kind: TokenKind::Break,
                end: token.start,
                ..token
            });
        }
        cursor.next();
        match token.kind {
            TokenKind::Open(_) => depth += 1,
            TokenKind::Close(_) => depth -= 1,
            _ => {}
        }
        match token.kind {
            TokenKind::Assign => output.push(token.with(EQUAL)),
            // Python's `{y(0): 1}`, against Maple's silent end of a statement.
            TokenKind::Colon => {
                output.push(token.with(if depth > 0 { EQUAL } else { TokenKind::Break }))
            }
            // Mathematica's pattern `n_`.
            TokenKind::Underscore if cursor.kind() == TokenKind::Close(Bracket::Square) => {}
            _ => output.push(token),
        }
    }
    output
}

fn is_range(cursor: Cursor<'_>) -> bool {
    cursor.kind() == TokenKind::Name
        && matches!(cursor.ahead(1).kind(), TokenKind::Compare(sign) if sign != Comparison::Equal)
}

/// A capital or a word that names what follows, which must then be more than a number.
fn is_label(cursor: Cursor<'_>, unknown: Option<&str>) -> bool {
    if !cursor.sees(&[TokenKind::Name, EQUAL]) || vocabulary::constant(cursor.word()).is_some() {
        return false;
    }
    let name = cursor.word();
    let value = cursor.tokens[cursor.place + 2..]
        .iter()
        .take_while(|token| !token.kind.is_separator());
    let recurs = value
        .clone()
        .any(|token| cursor.text[token.span()] == *name);
    let is_formula = value.clone().any(|token| {
        matches!(
            token.kind,
            TokenKind::Operator(..) | TokenKind::Unknown | TokenKind::Open(_)
        )
    });
    let looks_like_label =
        !is_letter(name) || name.starts_with(char::is_uppercase) && unknown.is_none();
    is_formula && !recurs && (looks_like_label || name == "L")
}

/// The likeliest of the names that have no other role.
fn guess_variable<'a>(text: &'a str, tokens: &[Token]) -> Option<&'a str> {
    let mut cursor = Cursor {
        text,
        tokens,
        place: 0,
    };
    let rank = |name: &str| {
        USUAL_VARIABLES
            .iter()
            .position(|usual| *usual == name)
            .unwrap_or(USUAL_VARIABLES.len() + usize::from(!is_letter(name)))
    };
    let mut best: Option<&str> = None;
    while cursor.place < tokens.len() {
        let calls = cursor.kind() == TokenKind::Name && cursor.is_call();
        let token = cursor.next();
        let name = &text[token.span()];
        if token.kind != TokenKind::Name {
            continue;
        }
        let function = vocabulary::function_before_bracket(name);
        if matches!(function, Some(Function::Root | Function::IndexedRoot)) {
            // The polynomial has a variable of its own.
            cursor = cursor.ahead(cursor.inside(usize::MAX).map_or(0, <[Token]>::len));
        }
        let is_call = calls || !is_letter(name) && argument(cursor).is_some() || name == "D";
        if !is_value(name) && !is_call && best.is_none_or(|best| rank(name) < rank(best)) {
            best = Some(name);
        }
    }
    best
}
