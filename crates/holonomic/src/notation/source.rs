//! The text respelled in plain ASCII notation, with the way back to the user's bytes.

use std::ops::Range;

use super::limits::check_length;
use super::{latex, prose, typography};
use crate::Result;

/// What stands for the next `length` bytes of the user's text.
pub(super) struct Edit {
    pub length: usize,
    pub text: String,
}

impl Edit {
    pub fn new(length: usize, text: impl Into<String>) -> Option<Self> {
        Some(Self {
            length,
            text: text.into(),
        })
    }
}

pub(super) struct SourceText {
    pub text: String,
    /// Places in `text` and in the original, between which both advance together.
    anchors: Vec<(u32, u32)>,
}

impl SourceText {
    /// Names that are `known` are never taken for prose.
    pub fn new(original: &str, known: &dyn Fn(&str) -> bool) -> Result<Self> {
        let mut source = Self {
            text: String::with_capacity(original.len()),
            anchors: vec![(0, 0)],
        };
        let mut dialect = Dialect {
            maple: original.contains('$')
                && (original.contains("diff(") || original.contains("Diff(")),
            in_matrix: false,
            in_root: false,
            known,
        };
        let Range {
            start: mut place,
            end,
        } = prose::unquoted(original);
        source.anchors.push((0, place as u32));
        let mut line_start = true;
        while place < end {
            let rest = &original[place..end];
            let heading = if line_start {
                prose::heading(rest)
            } else {
                None
            };
            line_start = heading.is_some();
            let length = match heading.or_else(|| dialect.edit(&source.text, rest)) {
                Some(edit) => {
                    source.push_edit(&edit.text, place, &rest[edit.length..]);
                    source
                        .anchors
                        .push((source.text.len() as u32, (place + edit.length) as u32));
                    check_length(source.text.len())?;
                    edit.length
                }
                None => {
                    let plain = |byte: &u8| byte.is_ascii_digit() || b"+^,=)] ".contains(byte);
                    let run = rest.bytes().take_while(plain).count();
                    let length = run.max(rest.chars().next().map_or(1, char::len_utf8));
                    source.text.push_str(&rest[..length]);
                    length
                }
            };
            line_start |= rest.starts_with(is_line_end);
            place += length;
        }
        Ok(source)
    }

    /// Spaces keep a respelled word from joining its neighbours, or from becoming an exponent.
    fn push_edit(&mut self, text: &str, place: usize, after: &str) {
        let joins = self.text.ends_with(char::is_alphabetic) || matches!(text, "e" | "E");
        if joins && text.starts_with(char::is_alphabetic) {
            self.text.push(' ');
        }
        self.anchors.push((self.text.len() as u32, place as u32));
        self.text.push_str(text);
        if text.ends_with(char::is_alphabetic)
            && after.starts_with(|c: char| c.is_ascii_alphanumeric() || c.is_alphabetic())
        {
            self.text.push(' ');
        }
    }

    /// The user's bytes for a span of the respelled text.
    pub fn locate(&self, span: Range<usize>, original: &str) -> Range<usize> {
        let from = |next: usize, place: usize| {
            let (own, theirs) = self.anchors[next - 1];
            let bound = self
                .anchors
                .get(next)
                .map_or(original.len(), |anchor| anchor.1 as usize);
            (theirs as usize + place - own as usize).min(bound)
        };
        let mut start = from(
            self.anchors
                .partition_point(|anchor| anchor.0 as usize <= span.start),
            span.start,
        );
        let next = self
            .anchors
            .partition_point(|anchor| (anchor.0 as usize) < span.end)
            .max(1);
        let mut end = match self.anchors.get(next) {
            Some(&(own, theirs)) if own as usize == span.end => theirs as usize,
            _ => from(next, span.end),
        }
        .max(start);
        while !original.is_char_boundary(start) {
            start -= 1;
        }
        while !original.is_char_boundary(end) {
            end += 1;
        }
        start..end
    }
}

pub(super) fn is_line_end(c: char) -> bool {
    matches!(
        c,
        '\n' | '\r' | '\x0b' | '\x0c' | '\u{85}' | '\u{2028}' | '\u{2029}'
    )
}

pub(super) fn line_length(text: &str) -> usize {
    text.find(is_line_end).unwrap_or(text.len())
}

/// The length of the longest start of `text` whose characters all pass.
pub(super) fn run_length(text: &str, pass: impl Fn(char) -> bool) -> usize {
    text.find(|c| !pass(c)).unwrap_or(text.len())
}

struct Dialect<'a> {
    /// `$` repeats a variable, as in `diff(y(x), x$3)`, and does not delimit LaTeX.
    maple: bool,
    in_matrix: bool,
    /// Between Mathematica's `Root[` and its `&`, where `#1` is the variable.
    in_root: bool,
    known: &'a dyn Fn(&str) -> bool,
}

impl Dialect<'_> {
    fn edit(&mut self, before: &str, rest: &str) -> Option<Edit> {
        let after_digit = || before.ends_with(|c: char| c.is_ascii_digit() || c == '.');
        let digits = |text: &str| run_length(text, |c| c.is_ascii_digit() || c == '.');
        let spelled = |table: &[(&str, &str)]| {
            let (from, to) = table.iter().find(|(from, _)| rest.starts_with(from))?;
            Edit::new(from.len(), *to)
        };
        match rest.as_bytes()[0] {
            b'R' => {
                self.in_root |= rest.starts_with("Root[") && !before.ends_with(char::is_alphabetic);
                None
            }
            b'#' if self.in_root && !prose::starts_with_word(&rest[1..]) => {
                Edit::new(if rest.starts_with("#1") { 2 } else { 1 }, " _Z ")
            }
            b'&' if self.in_root && !rest.starts_with("&&") => {
                self.in_root = false;
                Edit::new(1, " ")
            }
            b'#' => Edit::new(line_length(rest), ""),
            b'(' if rest.starts_with("(*") => {
                // An open comment leaves its parenthesis open.
                rest[2..].find("*)").map_or_else(
                    || Edit::new(rest.len(), "(*"),
                    |end| Edit::new(end + 4, " "),
                )
            }
            b'(' => spelled(&[("(End)", ""), ("(Start)", "")])
                .or_else(|| prose::remark(before, rest, self.known)),
            b'g' | b'N' | b'L' | b'w' => prose::package(before, rest),
            b'\r' => spelled(&[("\r\n", "\n"), ("\r", "\n")]),
            b'\x0b' | b'\x0c' => Edit::new(1, "\n"),
            b'\x1a' | b'~' => Edit::new(1, " "),
            b'\\' => continuation(rest, after_digit())
                .or_else(|| latex::command(rest, &mut self.in_matrix)),
            b'{' => spelled(&[("{\\rm d}", "d"), ("{\\rm i}", "i"), ("{\\rm e}", "e")]),
            b'&' if self.in_matrix => Edit::new(1, ","),
            b'&' => spelled(&[
                ("&&", ";"),
                ("&nbsp;", " "),
                ("&gt;", ">"),
                ("&lt;", "<"),
                ("&", " "),
            ]),
            b'$' => Edit::new(1, if self.maple { "," } else { " " }),
            b'@' => spelled(&[("@@", "^")]),
            b'%' => spelled(&[
                ("%gamma", "euler_gamma"),
                ("%pi", "pi"),
                ("%i", "I"),
                ("%e", "e"),
            ]),
            b'`' if after_digit() => {
                let marks = run_length(rest, |c| c == '`');
                Edit::new(marks + digits(&rest[marks..]), "")
            }
            b'`' => spelled(&[("`$`", ""), ("`@@`(D,", "(D^"), ("`", "'")]),
            b'*' if after_digit() => spelled(&[("*^-", "e-"), ("*^+", "e+"), ("*^", "e+")]),
            b'.' => spelled(&[(".*", "*"), ("./", "/"), (".^", "^")]),
            b'"' => Edit::new(1, "''"),
            b'\'' if rest.starts_with("'diff") => Edit::new(1, " "),
            b'-' => prose::signature(before, rest),
            b'[' => {
                prose::signature(before, rest).or_else(|| prose::remark(before, rest, self.known))
            }
            b'D' | b'P' => spelled(&[
                ("D-finite", ";"),
                ("D-Finite", ";"),
                ("P-finite", ";"),
                ("P-recursive", ";"),
            ])
            .or_else(|| prose::package(before, rest)),
            0x80.. => prose::signature(before, rest).or_else(|| typography::respell(before, rest)),
            _ => None,
        }
    }
}

/// A final backslash joins two lines, even in the middle of a long integer.
fn continuation(rest: &str, after_digit: bool) -> Option<Edit> {
    let blanks = |text: &str| run_length(text, |c| c.is_whitespace() && !is_line_end(c));
    let mut length = 1 + blanks(&rest[1..]);
    length += match rest[length..].chars().next() {
        None => 0,
        _ if rest[length..].starts_with("\r\n") => 2,
        Some(c) if is_line_end(c) => c.len_utf8(),
        _ => return None,
    };
    let indent = blanks(&rest[length..]);
    if after_digit && rest[length + indent..].starts_with(|c: char| c.is_ascii_digit()) {
        length += indent;
    }
    Edit::new(length, "")
}
