//! What starts with a backslash: LaTeX's commands and Mathematica's named characters.

use super::source::{Edit, run_length};

fn letters(text: &str) -> usize {
    run_length(text, |c| c.is_ascii_alphabetic())
}

/// The plain spelling of the command at the start of `rest`.
pub(super) fn command(rest: &str, in_matrix: &mut bool) -> Option<Edit> {
    let length = 1 + letters(&rest[1..]);
    let (name, after) = (&rest[1..length], &rest[length..]);
    let text = match name {
        "" => return named_character(rest).or_else(|| symbol(after, *in_matrix)),
        "left" | "right" if after.starts_with('.') => return Edit::new(length + 1, ""),
        "left" | "right" | "big" | "Big" | "bigg" | "Bigg" | "bigl" | "bigr" | "Bigl" | "Bigr"
        | "biggl" | "biggr" | "Biggl" | "Biggr" => "",
        "displaystyle" | "textstyle" | "nonumber" | "notag" | "rm" | "it" | "bf" => " ",
        "quad" | "qquad" => "\n",
        "cdot" | "times" | "ast" | "circ" => "*",
        "div" => "/",
        "pm" => "+/-",
        "ge" | "geq" | "geqslant" => ">=",
        "le" | "leq" | "leqslant" => "<=",
        "gt" => ">",
        "lt" => "<",
        "coloneqq" => ":=",
        "forall" => ";",
        "prime" => "'",
        "vartheta" | "Theta" => "theta",
        "frac" | "dfrac" | "tfrac" | "cfrac" => {
            // In `\frac12` each digit is an argument.
            return match after.trim_start_matches(' ').as_bytes() {
                [top @ b'0'..=b'9', bottom @ b'0'..=b'9', ..] => {
                    let used = rest.len() - after.trim_start_matches(' ').len() + 2;
                    Edit::new(
                        used,
                        format!("({}/{})", char::from(*top), char::from(*bottom)),
                    )
                }
                _ => Edit::new(length, "frac"),
            };
        }
        "text" | "textrm" | "mbox" | "mathrm" | "mathit" | "mathbf" | "mathsf" | "mathcal"
        | "operatorname" => {
            return match argument(after) {
                Some(inside) => Edit::new(length + inside.len() + 2, inside),
                None => Edit::new(length, " "),
            };
        }
        "label" | "tag" | "hspace" => return Edit::new(length + argument(after)?.len() + 2, " "),
        "begin" | "end" => {
            let environment = argument(after)?;
            let matrix = environment.ends_with("matrix");
            *in_matrix = matrix && name == "begin";
            let text = if *in_matrix {
                "[["
            } else if matrix {
                "]]"
            } else {
                " "
            };
            return Edit::new(length + environment.len() + 2, text);
        }
        _ => name,
    };
    Edit::new(length, text)
}

/// The inside of braces that hold no further command or braces.
fn argument(text: &str) -> Option<&str> {
    let text = text.strip_prefix('{')?;
    let length = text.find(['{', '}', '\\'])?;
    text[length..].starts_with('}').then_some(&text[..length])
}

fn symbol(after: &str, in_matrix: bool) -> Option<Edit> {
    let text = match after.bytes().next()? {
        b'\\' if in_matrix && after[1..].trim_start().starts_with("\\end") => " ",
        b'\\' if in_matrix => "],[",
        b'\\' => "\n",
        b'{' => "{",
        b'}' => "}",
        b'_' => "_",
        b',' | b';' | b':' | b'!' | b' ' | b'(' | b')' | b'[' | b']' => " ",
        _ => return None,
    };
    Edit::new(2, text)
}

fn named_character(rest: &str) -> Option<Edit> {
    let inside = rest.strip_prefix("\\[")?;
    let (name, after) = inside.split_at(letters(inside));
    if name.len() < 2 || !after.starts_with(']') {
        return None;
    }
    let text = match name {
        "ImaginaryI" | "ImaginaryJ" => "I",
        "ExponentialE" => "e",
        "Equal" | "LongEqual" => "=",
        "Prime" => "'",
        "DoublePrime" => "''",
        "Times" | "CenterDot" => "*",
        "PlusMinus" => "+/-",
        "GreaterEqual" => ">=",
        "PartialD" => "partial",
        "IndentingNewLine" | "NewLine" => "\n",
        "InvisibleSpace" | "InvisibleTimes" | "NonBreakingSpace" => " ",
        _ => {
            return Edit::new(
                name.len() + 3,
                name.trim_start_matches("Formal").to_ascii_lowercase(),
            );
        }
    };
    Edit::new(name.len() + 3, text)
}
