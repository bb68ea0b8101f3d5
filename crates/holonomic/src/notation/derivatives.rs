//! Spellings of a derivative that span several tokens, rewritten as a power of D.

use super::lexer::{Bracket, CLOSE, Cursor, OPEN, OperatorSymbol, Token, TokenKind};
use super::vocabulary::{is_letter, is_reserved};

const CURLY: TokenKind = TokenKind::Open(Bracket::Curly);
const CLOSE_CURLY: TokenKind = TokenKind::Close(Bracket::Curly);
const SQUARE: TokenKind = TokenKind::Open(Bracket::Square);
const CLOSE_SQUARE: TokenKind = TokenKind::Close(Bracket::Square);

/// The operand of `d(…)/dx` has at most this many tokens, which keeps the search linear.
const REACH: usize = 64;

/// D to some power, perhaps applied to an operand.
struct Derivative {
    order: u32,
    operand: Vec<Token>,
    variable: Option<Token>,
}

/// The rewritten tokens, and those that named the variable.
pub(super) fn rewrite(text: &str, tokens: &[Token]) -> (Vec<Token>, Vec<Token>) {
    let (mut output, mut variables) = (Vec::with_capacity(tokens.len()), Vec::new());
    let mut cursor = Cursor {
        text,
        tokens,
        place: 0,
    };
    while cursor.place < tokens.len() {
        let first = cursor.token();
        let spellings = [leibniz, bracketed_order, dotted, subscripted];
        let found = spellings
            .iter()
            .take(match first.kind {
                TokenKind::Name => spellings.len(),
                OPEN => 1,
                _ => 0,
            })
            .find_map(|spelling| {
                let mut after = cursor;
                spelling(&mut after).map(|derivative| (derivative, after))
            });
        let Some((derivative, after)) = found else {
            output.push(cursor.next());
            continue;
        };
        cursor = after;
        let whole = Token {
            end: cursor.previous().end,
            ..first
        };
        let operator = whole.with(TokenKind::Operator(
            OperatorSymbol::Derivation,
            derivative.order,
        ));
        variables.extend(derivative.variable);
        if derivative.operand.is_empty() {
            output.push(operator);
        } else {
            output.extend([whole.with(OPEN), operator]);
            output.extend(derivative.operand);
            output.push(whole.with(CLOSE));
        }
    }
    (output, variables)
}

/// `dy/dx`, `(dy)/(dx)`,  `d^2/dx^2`, `\frac{\partial y(x)}{\partial x}`.
fn leibniz(cursor: &mut Cursor<'_>) -> Option<Derivative> {
    let framed = cursor.word() == "frac";
    if framed {
        cursor.next();
        cursor.expect(CURLY)?;
    }
    let enclosed = !framed && cursor.eat(OPEN);
    let mut name = differential(cursor)?;
    let mut order = 1;
    if name.is_none() {
        order = power(cursor)?;
        name = cursor.expect(TokenKind::Name);
    }
    let mut operand: Vec<Token> = name
        .map(|name| name.with(TokenKind::Unknown))
        .into_iter()
        .collect();
    if let Some(inside) = cursor.inside(REACH) {
        operand.extend((0..inside.len() + 2).map(|_| cursor.next()));
    }
    let closer = if framed {
        cursor.expect(CLOSE_CURLY)?;
        cursor.expect(CURLY)?;
        Some(CLOSE_CURLY)
    } else {
        if enclosed {
            cursor.expect(CLOSE)?;
        }
        cursor.expect(TokenKind::Slash)?;
        cursor.eat(OPEN).then_some(CLOSE)
    };
    let variable = differential(cursor)?.or_else(|| cursor.expect(TokenKind::Name))?;
    let matched = power(cursor)? == order && closer.is_none_or(|closer| cursor.eat(closer));
    matched.then_some(Derivative {
        order,
        operand,
        variable: Some(variable),
    })
}

/// Takes `d` or `∂`, and gives the name that is glued to it, as in `dx`.
fn differential(cursor: &mut Cursor<'_>) -> Option<Option<Token>> {
    let word = cursor.name()?;
    let token = cursor.next();
    match word {
        "d" | "partial" => Some(
            cursor
                .expect(TokenKind::Underscore)
                .and_then(|_| cursor.expect(TokenKind::Name)),
        ),
        _ => is_letter(word.strip_prefix('d')?).then(|| Some(token.split(1).1)),
    }
}

/// Takes `^2` or `^{2}`, if it is there.
fn power(cursor: &mut Cursor<'_>) -> Option<u32> {
    if !cursor.eat(TokenKind::Caret) {
        return Some(1);
    }
    let braced = cursor.eat(CURLY);
    cursor
        .count()
        .filter(|_| !braced || cursor.eat(CLOSE_CURLY))
}

/// Mathematica's `Derivative[2][y]`, and the `D[0,0]` or `D[1,1]` of Sage and Maple.
fn bracketed_order(cursor: &mut Cursor<'_>) -> Option<Derivative> {
    let word = cursor
        .name()
        .filter(|word| matches!(*word, "D" | "Derivative"))?;
    cursor.next();
    cursor.expect(SQUARE)?;
    let mut order = cursor.count()?;
    if word == "D" {
        order = 1;
        while cursor.eat(TokenKind::Comma) {
            cursor.count()?;
            order += 1;
        }
    }
    cursor.expect(CLOSE_SQUARE)?;
    let [name] = cursor.inside(1)? else {
        return None;
    };
    *cursor = cursor.ahead(3);
    (name.kind == TokenKind::Name).then(|| applied(order, *name, None))
}

/// Newton's `\ddot{y}`.
fn dotted(cursor: &mut Cursor<'_>) -> Option<Derivative> {
    let order = ["dot", "ddot", "dddot", "ddddot"]
        .iter()
        .position(|word| *word == cursor.word())?;
    cursor.next();
    let braced = cursor.eat(CURLY);
    let name = cursor
        .expect(TokenKind::Name)
        .filter(|_| !braced || cursor.eat(CLOSE_CURLY))?;
    Some(applied(order as u32 + 1, name, None))
}

/// `y_x` and `y_{xx}`.
fn subscripted(cursor: &mut Cursor<'_>) -> Option<Derivative> {
    let word = cursor.word();
    let name = cursor.next();
    cursor.expect(TokenKind::Underscore)?;
    if !is_letter(word) || is_reserved(word) || matches!(word, "D" | "T" | "d") {
        return None;
    }
    let braced = cursor.eat(CURLY);
    let letters = cursor.name()?.as_bytes();
    let subscript = cursor.next();
    let repeated = letters.is_ascii() && letters.iter().all(|letter| *letter == letters[0]);
    (repeated && (!braced || cursor.eat(CLOSE_CURLY)))
        .then(|| applied(letters.len() as u32, name, Some(subscript.split(1).0)))
}

fn applied(order: u32, name: Token, variable: Option<Token>) -> Derivative {
    Derivative {
        order,
        operand: vec![name.with(TokenKind::Unknown)],
        variable,
    }
}
