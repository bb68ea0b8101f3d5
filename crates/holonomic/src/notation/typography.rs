//! Typeset characters, and the plain notation that they stand for.

use super::source::{Edit, is_line_end, run_length};

const SUPERSCRIPTS: (&str, &str) = ("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱ", "0123456789+-()ni");
const SUBSCRIPTS: (&str, &str) = ("₀₁₂₃₄₅₆₇₈₉₊₋₍₎ₙₖₘₓₜᵢⱼ", "0123456789+-()nkmxtij");

/// The plain spelling of the character or characters at the start of `rest`.
pub(super) fn respell(before: &str, rest: &str) -> Option<Edit> {
    let c = rest.chars().next()?;
    for (mark, (typeset, plain)) in [('^', SUPERSCRIPTS), ('_', SUBSCRIPTS)] {
        let length = run_length(rest, |c| typeset.contains(c));
        if length > 0 {
            let lower = |c| plain.chars().nth(typeset.chars().position(|own| own == c)?);
            let script: String = rest[..length].chars().filter_map(lower).collect();
            return Edit::new(length, format!("{mark}{{{script}}}"));
        }
    }
    let offset = |first: char, count: u32| (u32::from(c) - u32::from(first)) % count;
    let text = match c {
        _ if is_line_end(c) => "\n",
        _ if c.is_whitespace() => " ",
        '\u{200b}'..='\u{200f}'
        | '\u{202a}'..='\u{202e}'
        | '\u{2060}'
        | '\u{2061}'
        | '\u{feff}' => "",
        '\u{2062}' => " ",
        '−' | '‐'..='―' | '﹣' => "-",
        '·' | '⋅' | '∙' | '•' | '×' | '∗' | '∘' => "*",
        '÷' | '∕' | '⁄' => "/",
        '′' | '’' | '‘' | '´' | 'ʹ' | 'ʼ' | '\u{307}' => "'",
        '″' | '”' | '“' | 'ʺ' | '\u{308}' => "''",
        '‴' => "'''",
        '∞' => " inf",
        '⁗' => "''''",
        'ẏ' => "y'",
        'ÿ' => "y''",
        'ẋ' => "x'",
        'ẍ' => "x''",
        'ˆ' => "^",
        '±' => "+/-",
        '≥' | '⩾' => ">=",
        '≤' | '⩽' => "<=",
        '⩵' | '\u{f431}' | '\u{f7d9}' => "=",
        'θ' | 'ϑ' | 'Θ' | '𝜃' | '𝜗' => "theta",
        'π' | '𝜋' => "pi",
        'γ' | '𝛾' => "euler_gamma",
        'Γ' => "Gamma",
        'ⅈ' | 'ⅉ' | '\u{f74e}' => "I",
        'ⅇ' | 'ℯ' | '\u{f74d}' => "e",
        'ⅆ' => "d",
        '√' => "sqrt",
        '∛' => "cbrt",
        '∂' | '𝜕' if rest[c.len_utf8()..].starts_with(|c: char| c.is_ascii_alphabetic()) => {
            "partial_"
        }
        '∂' | '𝜕' => "partial",
        // After a digit these would be mixed fractions, which read as products.
        '½' | '⅓' | '⅔' | '¼' | '¾'
            if before.trim_end().ends_with(|c: char| c.is_ascii_digit()) =>
        {
            return None;
        }
        '½' => "(1/2)",
        '⅓' => "(1/3)",
        '⅔' => "(2/3)",
        '¼' => "(1/4)",
        '¾' => "(3/4)",
        '！'..='～' => return Edit::new(c.len_utf8(), char::from(b'!' + offset('！', 94) as u8)),
        '𝐀'..='𝚣' => return Edit::new(c.len_utf8(), letter(offset('𝐀', 52))),
        // Mathematica's formal letters.
        '\u{f800}'..='\u{f819}' => {
            return Edit::new(c.len_utf8(), letter(26 + offset('\u{f800}', 26)));
        }
        _ => return None,
    };
    Edit::new(c.len_utf8(), text)
}

/// A to Z, then a to z.
fn letter(index: u32) -> char {
    char::from(if index < 26 { b'A' } else { b'a' - 26 } + index as u8)
}
