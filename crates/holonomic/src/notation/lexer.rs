//! From respelled text to tokens.

use std::ops::Range;

use super::limits::{MAX_NESTING, too_deep};
use super::source::run_length;
use super::vocabulary::{self, is_connective};
use super::{Mode, quoted};
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bracket {
    Round,
    Square,
    Curly,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Comparison {
    Equal,
    Greater,
    AtLeast,
    Less,
    AtMost,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum OperatorSymbol {
    Derivation,
    /// θ, the variable times the derivation.
    Euler,
    Shift,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TokenKind {
    Number,
    Name,
    /// The name of the function or sequence. Like `OrePolynomial`, it is a `Name` at first.
    Unknown,
    /// A name that stands for the formula with this index.
    Defined(u32),
    /// The name in which results are expanded.
    Parameter,
    /// A power of a generator.
    Operator(OperatorSymbol, u32),
    Plus,
    Minus,
    Star,
    Slash,
    Caret,
    PlusMinus,
    Prime,
    Underscore,
    Dot,
    Bang,
    Compare(Comparison),
    Assign,
    Colon,
    Comma,
    /// A separator that may repeat: a semicolon, a line break, a full stop, a word like "with".
    Break,
    Open(Bracket),
    Close(Bracket),
    End,
}

pub(super) const EQUAL: TokenKind = TokenKind::Compare(Comparison::Equal);
pub(super) const OPEN: TokenKind = TokenKind::Open(Bracket::Round);
pub(super) const CLOSE: TokenKind = TokenKind::Close(Bracket::Round);

impl TokenKind {
    fn is_infix(self) -> bool {
        use TokenKind::*;
        matches!(
            self,
            Plus | Minus | Star | Slash | Caret | PlusMinus | Compare(_) | Assign
        )
    }

    pub fn is_separator(self) -> bool {
        matches!(self, Self::Comma | Self::Break | Self::End)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: TokenKind,
    pub start: u32,
    pub end: u32,
}

impl Token {
    pub fn span(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn with(self, kind: TokenKind) -> Self {
        Self { kind, ..self }
    }

    /// The two names that the first `length` bytes and the rest make.
    pub fn split(self, length: usize) -> (Self, Self) {
        let middle = self.start + length as u32;
        (
            Self {
                end: middle,
                ..self
            },
            Self {
                start: middle,
                ..self
            },
        )
    }
}

/// A place in a list of tokens that ends in `End`, which repeats for ever.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub text: &'a str,
    pub tokens: &'a [Token],
    pub place: usize,
}

impl<'a> Cursor<'a> {
    /// A cursor at each token.
    pub fn each(text: &'a str, tokens: &'a [Token]) -> impl Iterator<Item = Self> {
        (0..tokens.len()).map(move |place| Self {
            text,
            tokens,
            place,
        })
    }

    pub fn ahead(self, count: usize) -> Self {
        Self {
            place: self.place + count,
            ..self
        }
    }

    pub fn token(self) -> Token {
        self.tokens[self.place.min(self.tokens.len() - 1)]
    }

    pub fn kind(self) -> TokenKind {
        self.token().kind
    }

    pub fn word(self) -> &'a str {
        &self.text[self.token().span()]
    }

    pub fn name(self) -> Option<&'a str> {
        matches!(self.kind(), TokenKind::Name | TokenKind::Unknown).then(|| self.word())
    }

    /// Whether a function's name and a bracket stand here.
    pub fn is_call(self) -> bool {
        matches!(self.ahead(1).kind(), TokenKind::Open(_))
            && vocabulary::function_before_bracket(self.word()).is_some()
    }

    /// The token before, which at the start is a `Break`.
    pub fn previous(self) -> Token {
        match self.place.checked_sub(1) {
            Some(place) => Self { place, ..self }.token(),
            None => Token {
                kind: TokenKind::Break,
                start: 0,
                end: 0,
            },
        }
    }

    pub fn sees(self, kinds: &[TokenKind]) -> bool {
        kinds
            .iter()
            .enumerate()
            .all(|(k, kind)| self.ahead(k).kind() == *kind)
    }

    pub fn next(&mut self) -> Token {
        let token = self.token();
        self.place += 1;
        token
    }

    pub fn eat(&mut self, kind: TokenKind) -> bool {
        self.expect(kind).is_some()
    }

    pub fn expect(&mut self, kind: TokenKind) -> Option<Token> {
        (self.kind() == kind).then(|| self.next())
    }

    /// Takes a whole number, of which the large ones saturate.
    pub fn count(&mut self) -> Option<u32> {
        let digits = self.word();
        (self.kind() == TokenKind::Number && digits.bytes().all(|byte| byte.is_ascii_digit())).then(
            || {
                self.next();
                digits.parse().unwrap_or(u32::MAX)
            },
        )
    }

    /// The tokens inside the bracket that opens here, if they are at most `reach`.
    pub fn inside(self, reach: usize) -> Option<&'a [Token]> {
        let mut depth = 0;
        for (k, token) in self
            .tokens
            .get(self.place..)?
            .iter()
            .enumerate()
            .take(reach.saturating_add(2))
        {
            match token.kind {
                TokenKind::Open(_) => depth += 1,
                _ if k == 0 => return None,
                TokenKind::Close(_) if depth == 1 => {
                    return Some(&self.tokens[self.place + 1..self.place + k]);
                }
                TokenKind::Close(_) => depth -= 1,
                _ => {}
            }
        }
        None
    }
}

/// The tokens, whose brackets match.
pub(super) fn tokenize(text: &str, mode: Mode) -> Result<Vec<Token>> {
    let mut tokens: Vec<Token> = Vec::new();
    let mut open: Vec<Token> = Vec::new();
    let mut end = 0;
    loop {
        let start = end + run_length(&text[end..], char::is_whitespace);
        let previous = tokens.last().copied();
        let attached = start == end
            && previous.is_some_and(|previous| {
                matches!(
                    previous.kind,
                    TokenKind::Name | TokenKind::Prime | TokenKind::Close(_)
                )
            });
        let (kind, length) = scan(&text[start..], mode, attached)
            .map_err(|(error, length)| error.at(start..start + length))?;
        let token = Token {
            kind,
            start: start as u32,
            end: (start + length) as u32,
        };
        // In a list of numbers, a sign that starts a line starts a number.
        let joined = previous.is_none_or(|previous| previous.kind.is_infix())
            || kind.is_infix() && mode != Mode::Numbers;
        if open.is_empty() && !joined && text[end..start].contains('\n') {
            tokens.push(Token {
                kind: TokenKind::Break,
                start: end as u32,
                end: end as u32,
            });
        }
        match_bracket(token, &mut open, text)?;
        tokens.push(token);
        end = start + length;
        if kind == TokenKind::End {
            return Ok(tokens);
        }
    }
}

fn match_bracket(token: Token, open: &mut Vec<Token>, text: &str) -> Result<()> {
    let unclosed = |opener: Token| {
        let (name, closer) = match opener.kind {
            OPEN => ("parenthesis `(`", ')'),
            TokenKind::Open(Bracket::Square) => ("bracket `[`", ']'),
            _ => ("bracket `{`", '}'),
        };
        Err(
            Error::invalid(format!("this {name} is never closed; add the `{closer}`"))
                .at(opener.span()),
        )
    };
    match token.kind {
        TokenKind::Open(_) if open.len() == MAX_NESTING => return Err(too_deep().at(token.span())),
        TokenKind::Open(_) => open.push(token),
        TokenKind::Close(bracket) => match open.pop() {
            Some(opener) if opener.kind == TokenKind::Open(bracket) => {}
            Some(opener) => return unclosed(opener),
            None => {
                let message = format!(
                    "this `{}` closes no bracket or parenthesis; remove it, or add the opening one",
                    &text[token.span()]
                );
                return Err(Error::invalid(message).at(token.span()));
            }
        },
        TokenKind::End => return open.pop().map_or(Ok(()), unclosed),
        _ => {}
    }
    Ok(())
}

/// The kind and length of the token at the start of `rest`, or an error and its length. It is
/// `attached` if it could be a subscript.
fn scan(
    rest: &str,
    mode: Mode,
    attached: bool,
) -> std::result::Result<(TokenKind, usize), (Error, usize)> {
    use TokenKind::*;
    let ends_sentence = |after: &str| after.chars().next().is_none_or(char::is_whitespace);
    Ok(match rest.as_bytes() {
        [] => (End, 0),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
            let length = number_length(rest);
            let (number, after) = rest.split_at(length);
            // Mathematica writes `2. x`, and the OEIS `a(0) = 2. a(1) = 3.`
            let full_stop = number.ends_with('.') && mode == Mode::Sequence && ends_sentence(after);
            (Number, length - usize::from(full_stop))
        }
        [b'*', b'*', ..] => (Caret, 2),
        [b'+', b'/', b'-', ..] => (PlusMinus, 3),
        [b'=', b'=', ..] | [b'-', b'>', ..] => (EQUAL, 2),
        [b'>', b'=', ..] => (Compare(Comparison::AtLeast), 2),
        [b'<', b'=', ..] => (Compare(Comparison::AtMost), 2),
        [b':', b'=', ..] => (Assign, 2),
        [b'.', b'.', ..] => {
            let message = "dots stand for something left out; write it in full";
            return Err((Error::invalid(message), run_length(rest, |c| c == '.')));
        }
        [b'.', ..]
            if ends_sentence(&rest[1..])
                && (mode != Mode::Numbers || rest[1..].trim_start().is_empty()) =>
        {
            (Break, 1)
        }
        // Maple's own names, such as `_Y` and `_Z`.
        [b'_', b'A'..=b'Z', ..] if !attached => (Name, 1 + name_length(&rest[1..])),
        [byte, ..] => match punctuation(*byte) {
            Some(kind) => (kind, 1),
            None if rest.starts_with(char::is_alphabetic) => {
                let length = name_length(rest);
                (
                    if is_connective(&rest[..length]) {
                        Break
                    } else {
                        Name
                    },
                    length,
                )
            }
            None => {
                let c = rest.chars().next().unwrap_or_default();
                let shown = if c.is_ascii_graphic() {
                    quoted(&rest[..1])
                } else {
                    format!("`{}` (U+{:04X})", c.escape_debug(), u32::from(c))
                };
                let message = format!(
                    "the character {shown} has no meaning here; remove it, or write it with digits, letters and + - * / ^"
                );
                return Err((Error::invalid(message), c.len_utf8()));
            }
        },
    })
}

fn punctuation(byte: u8) -> Option<TokenKind> {
    use TokenKind::*;
    Some(match byte {
        b'+' => Plus,
        b'-' => Minus,
        b'*' => Star,
        b'/' => Slash,
        b'^' => Caret,
        b'\'' => Prime,
        b'_' => Underscore,
        b'.' => Dot,
        b'!' => Bang,
        b'=' => EQUAL,
        b'>' => Compare(Comparison::Greater),
        b'<' => Compare(Comparison::Less),
        b':' => Colon,
        b',' => Comma,
        b';' => Break,
        b'(' => OPEN,
        b')' => CLOSE,
        b'[' => Open(Bracket::Square),
        b']' => Close(Bracket::Square),
        b'{' => Open(Bracket::Curly),
        b'}' => Close(Bracket::Curly),
        _ => return None,
    })
}

/// Digits, with single underscores between them, a point and an exponent.
fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let is_digit = |place: usize| bytes.get(place).is_some_and(u8::is_ascii_digit);
    let skip_digits = |mut place: usize| {
        while is_digit(place)
            || place > 0
                && is_digit(place - 1)
                && bytes.get(place) == Some(&b'_')
                && is_digit(place + 1)
        {
            place += 1;
        }
        place
    };
    let mut end = skip_digits(0);
    if bytes.get(end) == Some(&b'.') && bytes.get(end + 1) != Some(&b'.') {
        end = skip_digits(end + 1);
    }
    if matches!(bytes.get(end), Some(b'e' | b'E')) {
        let digits = end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-')));
        if is_digit(digits) {
            end = skip_digits(digits);
        }
    }
    end
}

/// An underscore continues a name before a word, as in `euler_gamma`, and else starts a subscript.
fn name_length(text: &str) -> usize {
    let part = |text: &str| run_length(text, |c| c.is_alphabetic() || c.is_ascii_digit());
    let mut length = part(text);
    while let Some(after) = text[length..].strip_prefix('_') {
        let word = &after[..part(after)];
        let varied = word.chars().any(|c| !word.starts_with(c));
        if word.len() < 3 || !varied || !word.starts_with(char::is_alphabetic) {
            break;
        }
        length += 1 + word.len();
    }
    length
}
