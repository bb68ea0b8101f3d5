//! The manual's tables say that their rows mean the same.

use crate::{Equation, Recurrence};

/// The last column of the first table under a heading.
fn examples(heading: &str) -> Vec<String> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/notation.md");
    let manual = std::fs::read_to_string(path).unwrap();
    let section = manual.lines().skip_while(|line| *line != heading);
    let table = section
        .skip_while(|line| !line.starts_with('|'))
        .take_while(|line| line.starts_with('|'));
    let texts: Vec<String> = table
        .skip(2)
        .map(|row| row.split('`').nth(1).unwrap().to_owned())
        .collect();
    assert!(!texts.is_empty());
    texts
}

#[test]
fn the_equations_are_all_airy_s() {
    let airy: Equation = "Dx^2 - x".parse().unwrap();
    for text in examples("## Equations") {
        assert_eq!(text.parse::<Equation>().unwrap().form, airy.form, "{text}");
    }
}

#[test]
fn the_recurrences_all_give_catalan_numbers() {
    for text in examples("## Recurrences") {
        let term = text
            .parse::<Recurrence>()
            .unwrap()
            .term(10, crate::Options::default());
        assert_eq!(term.unwrap().value().to_string(), "16796", "{text}");
    }
}
