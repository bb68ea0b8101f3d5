//! The words that come along with a pasted formula: prompts, labels and signatures.

use std::ops::Range;

use super::source::{Edit, line_length, run_length};
use super::vocabulary::{is_greek, is_reserved};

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
            let length = introduction(text).or_else(|| label(text));
            length.filter(|length| !rest[indent + length..].trim_start().is_empty())
        })?;
    Edit::new(indent + length, "")
}

/// The length of words that end in a colon, as in `Conjecture:`. Maple ends statements so too.
fn label(text: &str) -> Option<usize> {
    let length = run_length(text, |c| c.is_alphabetic() || " -.,".contains(c));
    let (words, after) = text.split_at(length);
    let is_prose = words.split([' ', '-']).any(|word| word.len() >= 3)
        && !words.contains(" - ")
        && !words.contains("theta")
        && package("", text).is_none();
    (is_prose && after.starts_with(':') && !after.starts_with(":=")).then_some(length + 1)
}

/// The length of a clause that announces the formula, such as `G.f. y = A(x) satisfies the ODE` or
/// `Conjectured to be D-finite with recurrence of order 3:`.
fn introduction(text: &str) -> Option<usize> {
    const LAST_WORDS: [&str; 9] = [
        "satisfies",
        "satisfy",
        "satisfying",
        "obeys",
        "recurrence",
        "recursion",
        "relation",
        "equation",
        "ode",
    ];
    // Only the name of a generating function may hold `=`: any other formula would be lost.
    let lower = text.to_ascii_lowercase();
    let names_series = ["g.f", "generating function"].iter().any(|words| {
        let place = lower.find(words);
        place.is_some_and(|place| !lower[..place].contains(['=', '(', '[']))
    });
    let (mut end, mut place) = (None, 0);
    for word in lower.split_inclusive(|c: char| !c.is_alphabetic()) {
        let stem = word.trim_end_matches(|c: char| !c.is_alphabetic());
        let after = lower[place + stem.len()..].trim_start();
        if LAST_WORDS.contains(&stem) && !after.starts_with(['=', '\'']) && !after.starts_with(":=")
        {
            end = Some(place + stem.len());
        }
        let is_value =
            word.ends_with(')') && lower[..place].ends_with(|c: char| c.is_ascii_digit());
        let in_subject = names_series && end.is_none();
        if is_value
            || word.ends_with(['<', '>', '\'', '≥', '#'])
            || word.ends_with(['=', '+', '*', '/', '^']) && !in_subject
        {
            break;
        }
        place += word.len();
    }
    let mut end = end.filter(|_| text.starts_with(char::is_alphabetic))?;
    for (open, close) in [
        (" of order ", ""),
        (" (of order ", ")"),
        (" (order ", ")"),
        (" is", " "),
    ] {
        if let Some(after) = lower[end..].strip_prefix(open) {
            let digits = run_length(after, |c| c.is_ascii_digit());
            if after[digits..].starts_with(close) {
                end += open.len() + digits + close.len();
            }
        }
    }
    Some(end + run_length(&text[end..], |c| c == ':'))
}

pub(super) fn starts_with_word(text: &str) -> bool {
    text.trim_start_matches(' ')
        .starts_with(char::is_alphabetic)
}

/// Maple's `gfun:-` before a command, or the `with(gfun)` that makes it needless.
pub(super) fn package(before: &str, rest: &str) -> Option<Edit> {
    let (inner, end) = match rest.strip_prefix("with(") {
        Some(inner) => (inner, ")"),
        None => (rest, ":-"),
    };
    let after = ["gfun", "NumGfun", "DEtools", "LREtools"]
        .iter()
        .find_map(|name| inner.strip_prefix(name)?.strip_prefix(end))?;
    let starts_name = !before.ends_with(char::is_alphabetic);
    Edit::new(rest.len() - after.len(), "").filter(|_| starts_name)
}

/// Words in brackets that close a formula, such as `[Author, 1989]` or `(conjectured)`.
pub(super) fn remark(before: &str, rest: &str, known: &dyn Fn(&str) -> bool) -> Option<Edit> {
    const FIRST_WORDS: [&str; 14] = [
        "added",
        "after",
        "by",
        "cf",
        "conjectured",
        "conjecture",
        "corrected",
        "due",
        "empirical",
        "follows",
        "from",
        "proved",
        "see",
        "with",
    ];
    let text = near(rest);
    let length = run_length(&text[1..], |c| c.is_alphanumeric() || " .,-'_&".contains(c));
    let (inside, after) = text[1..].split_at(length);
    let after = after.strip_prefix([')', ']'])?.trim_start();
    let first = &inside[..run_length(inside, char::is_alphabetic)];
    let is_word = |word: &str| word.len() >= 3 && word.chars().skip(1).all(char::is_lowercase);
    let is_surname = |word: &str| {
        word.starts_with(char::is_uppercase)
            && is_word(word)
            && !is_reserved(word)
            && !is_greek(word)
    };
    let words = || inside.split([' ', '.', ',', '-', '_', '&', '\'']);
    // Initials may come first. A minus that joins no two names would make it a formula.
    let joins_names = |place: usize| {
        inside[..place].ends_with(char::is_alphabetic)
            && inside[place + 1..].starts_with(char::is_uppercase)
    };
    let cites = words().any(is_surname)
        && inside.starts_with(|c: char| c.is_uppercase() || c == '_')
        && inside
            .match_indices('-')
            .all(|(place, _)| joins_names(place));
    if !(cites || FIRST_WORDS.contains(&first)) || words().any(known) {
        return None;
    }
    let ends = after.is_empty()
        || after.starts_with(['.', ',', ';', ':'])
        || signature(" ", after).is_some()
        || ["for ", "with "].iter().any(|word| after.starts_with(word));
    // It follows a whole equality, in which its name is no symbol.
    let start =
        (before.len().saturating_sub(32 * REACH)..).find(|&k| before.is_char_boundary(k))?;
    let formula = &before[start..];
    let follows = formula.contains('=')
        && formula.ends_with([' ', '.'])
        && !formula.trim_end().ends_with(['=', '+', '-', '*', '/', '^'])
        && !words().any(|word| is_surname(word) && formula.contains(word));
    Edit::new(length + 2, " ").filter(|_| ends && follows)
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
