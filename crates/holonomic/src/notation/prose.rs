//! The words that come along with a pasted formula: prompts, labels and signatures.

use std::ops::Range;

use super::source::{Edit, line_length, run_length};

/// Labels and signatures are short, and a bound keeps the search for them linear.
const REACH: usize = 120;

fn near(text: &str) -> &str {
    let mut end = text.len().min(REACH);
    while !text.is_char_boundary(end) {
        end -= 1;
    }
    &text[..line_length(&text[..end])]
}

/// The text inside quotes that surround it all, or else the whole.
pub(super) fn unquoted(text: &str) -> Range<usize> {
    let trimmed = text.trim();
    let start = text.len() - text.trim_start().len();
    for (open, close) in [('"', '"'), ('\'', '\''), ('“', '”'), ('‘', '’')] {
        if let Some(inside) = trimmed
            .strip_prefix(open)
            .and_then(|rest| rest.strip_suffix(close))
        {
            let start = start + open.len_utf8();
            return start..start + inside.len();
        }
    }
    0..text.len()
}

/// A prompt, a label or a comment at the start of a line.
pub(super) fn heading(rest: &str) -> Option<Edit> {
    let line = near(rest);
    let text = line.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    let indent = line.len() - text.len();
    let numbered = |open: &str, close: &str| {
        let after = text.strip_prefix(open)?;
        let digits = run_length(after, |c| c.is_ascii_digit());
        (digits > 0 && after[digits..].starts_with(close))
            .then_some(open.len() + digits + close.len())
    };
    let prompts = [
        ("In[", "]:="),
        ("In [", "]:"),
        ("Out[", "]="),
        ("Out[", "]:"),
        ("(%i", ")"),
        ("(%o", ")"),
        ("%F A", " "),
    ];
    let length = prompts
        .iter()
        .find_map(|(open, close)| numbered(open, close))
        .or_else(|| {
            [">>> ", "> ", "? "]
                .iter()
                .find(|prompt| text.starts_with(**prompt))
                .map(|prompt| prompt.len())
        })
        .or_else(|| {
            let comment = ["% ", "%%", "//", "```", "From _"]
                .iter()
                .any(|start| text.starts_with(start));
            comment.then(|| line_length(&rest[indent..]))
        })
        .or_else(|| {
            label(text).filter(|length| !rest[indent + length..].trim_start().is_empty())
        })?;
    Edit::new(indent + length, "")
}

/// The length of words that end in a colon, as in `Conjecture:`. Maple ends statements so too.
fn label(text: &str) -> Option<usize> {
    let length = run_length(text, |c| c.is_alphabetic() || " -.,".contains(c));
    let (words, after) = text.split_at(length);
    let is_prose = words.split([' ', '-']).any(|word| word.len() >= 3)
        && !words.contains(" - ")
        && !words.contains("theta");
    (is_prose && after.starts_with(':') && !after.starts_with(":=")).then_some(length + 1)
}

/// The end of an OEIS line: `- _A. Author_, Jan 01 2020`, or the same in square brackets.
pub(super) fn signature(before: &str, rest: &str) -> Option<Edit> {
    let after = rest
        .strip_prefix(['-', '–', '—', '['])?
        .trim_start_matches([' ', '\u{a0}']);
    if !after.starts_with(|c: char| c == '_' || c.is_uppercase()) || !before.ends_with([' ', '.']) {
        return None;
    }
    let start = rest.len() - after.len();
    let after = near(after);
    let name = &after[..run_length(after, |c| c.is_alphabetic() || " _.,-'\u{a0}".contains(c))];
    let months = [
        "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec",
    ];
    let mut length =
        if months.iter().any(|month| name.trim_end().ends_with(month)) && name.contains(',') {
            name.len()
                + run_length(&after[name.len()..], |c| {
                    c.is_ascii_digit() || " \u{a0}".contains(c)
                })
        } else if name.starts_with('_') && name.contains(' ') {
            name[1..].find('_')? + 2
        } else {
            return None;
        };
    if rest.starts_with('[') {
        length += after[length..].find(']')? + 1;
    }
    Edit::new(start + length, ";")
}
