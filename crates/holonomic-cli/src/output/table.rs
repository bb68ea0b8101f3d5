//! Aligned columns.

use std::io::{Result, Write};

use unicode_width::UnicodeWidthStr;

const GAP: usize = 3;

/// The width that a file or a pipe is taken to have. Past it, padding would outweigh the digits.
const WIDEST: usize = 2000;

/// The columns that standard output has.
pub fn page_width() -> usize {
    let size = console::Term::stdout().size_checked();
    size.map_or(WIDEST, |(_, columns)| columns.into())
}

/// Writes rows of equally many cells. Columns that do not fit in `page` follow in further blocks,
/// which repeat the first column.
pub fn write(out: &mut dyn Write, rows: &[Vec<String>], page: usize) -> Result<()> {
    let widest = |column: usize| rows.iter().map(|row| width(&row[column])).max();
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len))
        .filter_map(widest)
        .collect();
    let mut start = 1;
    while start < widths.len() {
        let (mut end, mut used) = (start + 1, widths[0] + GAP + widths[start]);
        while end < widths.len() && used + GAP + widths[end] <= page {
            used += GAP + widths[end];
            end += 1;
        }
        if start > 1 {
            writeln!(out)?;
        }
        for row in rows {
            let mut owed = 0;
            for column in std::iter::once(0).chain(start..end) {
                let cell = &row[column];
                if !cell.is_empty() {
                    write!(out, "{}{cell}", " ".repeat(std::mem::take(&mut owed)))?;
                }
                owed += widths[column] - width(cell) + GAP;
            }
            writeln!(out)?;
        }
        start = end;
    }
    Ok(())
}

fn width(cell: &str) -> usize {
    if cell.is_ascii() {
        cell.len()
    } else {
        cell.width()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_that_do_not_fit_follow_in_a_block() {
        let rows = [["", "a", "b"], ["変", "1234", ""]].map(|row| row.map(String::from).to_vec());
        let text = |page| {
            let mut out = Vec::new();
            write(&mut out, &rows, page).unwrap();
            String::from_utf8(out).unwrap()
        };
        assert_eq!(text(13), "     a      b\n変   1234\n");
        assert_eq!(text(12), "     a\n変   1234\n\n     b\n変\n");
    }
}
