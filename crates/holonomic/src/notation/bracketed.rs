//! The operators of the Mathematica package HolonomicFunctions: `Der[x]`, `Euler[x]`, `S[n]` and
//! `Delta[n]`.

use super::Mode;
use super::lexer::{Bracket, CLOSE, Cursor, EQUAL, OPEN, OperatorSymbol, Token, TokenKind};

const SHAPE: [TokenKind; 4] = [
    TokenKind::Name,
    TokenKind::Open(Bracket::Square),
    TokenKind::Name,
    TokenKind::Close(Bracket::Square),
];

/// The tokens with these operators marked. Those that name the variable go to `declared`.
pub(super) fn rewrite(
    text: &str,
    tokens: Vec<Token>,
    mode: Mode,
    declared: &mut Vec<Token>,
) -> Vec<Token> {
    let names = match mode {
        Mode::Sequence => ["S", "Delta"],
        _ => ["Der", "Euler"],
    };
    let operators = names.map(|name| is_operator(text, &tokens, name).then_some(name));
    if operators == [None, None] {
        return tokens;
    }
    let mut output = Vec::with_capacity(tokens.len());
    let mut cursor = Cursor {
        text,
        tokens: &tokens,
        place: 0,
    };
    while cursor.place < tokens.len() {
        let name = cursor.word();
        if !cursor.sees(&SHAPE) || !operators.contains(&Some(name)) {
            output.push(cursor.next());
            continue;
        }
        declared.push(cursor.ahead(2).token());
        let whole = Token {
            end: cursor.ahead(3).token().end,
            ..cursor.token()
        };
        let shift = |power| TokenKind::Operator(OperatorSymbol::Shift, power);
        let kinds = match name {
            "Der" => vec![TokenKind::Operator(OperatorSymbol::Derivation, 1)],
            "Euler" => vec![TokenKind::Operator(OperatorSymbol::Euler, 1)],
            "S" => vec![shift(1)],
            _ => vec![OPEN, shift(1), TokenKind::Minus, shift(0), CLOSE],
        };
        output.extend(kinds.into_iter().map(|kind| whole.with(kind)));
        cursor = cursor.ahead(4);
    }
    output
}

/// Whether `name[v]` is an operator here. It is the unknown if the name also has a prime or an
/// index like `[n+1]`, or if it is said to equal something other than 0.
fn is_operator(text: &str, tokens: &[Token], name: &str) -> bool {
    let (mut seen, mut in_statement) = (false, false);
    for cursor in Cursor::each(text, tokens) {
        match cursor.kind() {
            TokenKind::Name if cursor.word() != name => {}
            TokenKind::Name if cursor.sees(&SHAPE) => (seen, in_statement) = (true, true),
            TokenKind::Name if !cursor.ahead(2).sees(&[TokenKind::Number, SHAPE[3]]) => {
                return false;
            }
            EQUAL if in_statement && cursor.ahead(1).word() != "0" => return false,
            kind if kind.is_separator() => in_statement = false,
            _ => {}
        }
    }
    seen
}
