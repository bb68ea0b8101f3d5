//! A line of the input with a place in it marked.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

/// The characters shown before the place, and the most that are shown of it and after it.
const BEFORE: usize = 40;
const MARKED: usize = 30;
const AFTER: usize = 25;

/// Three lines: where the place is, the text around it, and carets under it.
///
/// The line and column are given for a file, and for any text too long to show whole.
pub fn mark(origin: &str, is_file: bool, text: &str, span: Range<usize>) -> String {
    let mut start = boundary(text, span.start);
    // Something missing at the end of a file is missing from its last line.
    if text[start..].trim().is_empty() {
        start = text[..start].trim_end_matches(['\n', '\r']).len();
    }
    let (head, tail) = text.split_at(start);
    let before = head.rsplit(['\n', '\r']).next().unwrap_or_default();
    let rest = tail.split(['\n', '\r']).next().unwrap_or_default();
    let (marked, after) = rest.split_at(boundary(rest, span.end.saturating_sub(start)));

    let column = before.chars().count();
    let hidden = column.saturating_sub(BEFORE);
    let ellipsis = if hidden > 0 { "..." } else { "" };
    let left = format!("{ellipsis}{}", visible(before.chars().skip(hidden)));
    let middle = visible(marked.chars().take(MARKED));
    let right = match (marked.chars().nth(MARKED), after.chars().nth(AFTER)) {
        (Some(_), _) => "...".into(),
        (None, Some(_)) => visible(after.chars().take(AFTER)) + "...",
        (None, None) => visible(after.chars()),
    };

    let breaks = head.matches(['\n', '\r']).count() - head.matches("\r\n").count();
    let place = if is_file || hidden > 0 || breaks > 0 {
        format!("{origin}:{}:{}", breaks + 1, column + 1)
    } else {
        origin.into()
    };
    let (indent, carets) = (" ".repeat(left.width()), "^".repeat(middle.width().max(1)));
    format!(" --> {place}\n  | {left}{middle}{right}\n  | {indent}{carets}")
}

fn boundary(text: &str, index: usize) -> usize {
    let index = index.min(text.len());
    (0..=index)
        .rfind(|&i| text.is_char_boundary(i))
        .unwrap_or(0)
}

/// Control characters would move the cursor, or command the terminal.
fn visible(characters: impl Iterator<Item = char>) -> String {
    let shown = characters.map(|c| match c {
        '\t' => ' ',
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    });
    shown.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn carets_stand_under_wide_characters() {
        let text = "θ\t変数 + 誤";
        let start = text.find('誤').unwrap();
        assert_eq!(
            mark("equation", false, text, start..text.len()),
            " --> equation\n  | θ 変数 + 誤\n  |          ^^"
        );
    }

    #[test]
    fn lines_are_counted_with_any_ending() {
        let text = "a\r\nb\rc\nd + ? + e\n";
        let start = text.find('?').unwrap();
        assert_eq!(
            mark("f.txt", true, text, start..start + 1),
            " --> f.txt:4:5\n  | d + ? + e\n  |     ^"
        );
        assert!(mark("f.txt", true, text, 99..99).starts_with(" --> f.txt:4:10\n"));
    }

    #[test]
    fn a_long_line_shows_a_window() {
        let text = format!("{0}?{0}", "x+".repeat(5000));
        let excerpt = mark("equation", false, &text, 10_000..10_001);
        let lines: Vec<_> = excerpt.lines().collect();
        assert_eq!(lines[0], " --> equation:1:10001");
        assert_eq!(lines[1].find('?'), lines[2].find('^'));
        assert!(lines[1].len() < 100);
    }
}
