//! A recurrence as text that reads back.

use std::fmt;

use super::Recurrence;
use crate::equation::{printable, write_with_names};
use crate::field::Polynomial;

impl fmt::Display for Recurrence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parameter = self.parts.parameter.as_deref().unwrap_or("eps");
        write_with_names(
            f,
            [&self.parts.variable, &self.parts.name, parameter],
            |f, names| self.write(f, names),
        )
    }
}

impl Recurrence {
    fn write(&self, f: &mut dyn fmt::Write, [a, parameter]: [&str; 2]) -> fmt::Result {
        let parts = &self.parts;
        let n = printable(&parts.variable, &parts.name, ["n", "k"], |n, a| {
            let recurrence: Self = format!("({n})*{a}({n}+1) + ({n}^2 + 2*{n})*{a}({n}) = {n}")
                .parse()
                .ok()?;
            Some(recurrence.parts.variable)
        });

        let text = |p: &Polynomial| p.display(n, parameter).to_string();
        let over = if parts.cleared.is_constant() {
            String::new()
        } else {
            format!("/({})", text(&parts.cleared))
        };
        for (k, c) in parts.coefficients.iter().enumerate().rev() {
            if c.is_zero() {
                continue;
            }
            let lead = c.leading();
            let negative = lead
                .as_scalar()
                .is_some_and(|lead| lead.is_real() && lead.re < 0);
            f.write_str(match (k == self.order(), negative) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            })?;
            let c = if negative { -c } else { c.clone() };
            if c.as_rational().is_some_and(|c| {
                c.is_real() && c.valuation() == c.degree() && *c.denominator() == 1
            }) {
                if !c.is_one() {
                    write!(f, "{}*", text(&c))?;
                }
            } else {
                write!(f, "({})*", text(&c))?;
            }
            match parts.lowest_shift + k as i64 {
                0 => write!(f, "{a}({n}){over}")?,
                shift => write!(f, "{a}({n}{shift:+}){over}")?,
            }
        }
        let mut terms = Vec::new();
        if !parts.right_side.is_zero() && !over.is_empty() {
            terms.push(format!("({}){over}", text(&parts.right_side)));
        } else if !parts.right_side.is_zero() || parts.forcing.is_empty() {
            terms.push(text(&parts.right_side));
        }
        for (factor, hyperterm) in &parts.forcing {
            let term = format!(
                "({}){}{over}",
                text(factor),
                hyperterm.factors(n, parameter)
            );
            terms.push(term.strip_prefix("(1)*").unwrap_or(&term).to_owned());
        }
        write!(f, " = {}", terms.join(" + "))?;
        if let Some(first) = parts.holds_from {
            write!(f, " for {n} >= {first}")?;
        }
        for (index, value) in &parts.values {
            write!(f, ", {a}({index}) = {value}")?;
        }
        Ok(())
    }
}
