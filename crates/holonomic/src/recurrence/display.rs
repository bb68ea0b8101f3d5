//! A recurrence as text that reads back.

use std::fmt;

use super::Recurrence;
use crate::equation::printable;

impl fmt::Display for Recurrence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = &self.parts;
        let a = &parts.name;
        let n = printable(&parts.variable, a, ["n", "k"], |n, a| {
            let recurrence: Self = format!("({n})*{a}({n}+1) + ({n}^2 + 2*{n})*{a}({n}) = {n}")
                .parse()
                .ok()?;
            Some(recurrence.parts.variable)
        });
        let over = if parts.cleared.is_constant() {
            String::new()
        } else {
            format!("/({})", parts.cleared.display(n))
        };
        for (k, c) in parts.coefficients.iter().enumerate().rev() {
            if c.is_zero() {
                continue;
            }
            let lead = c.leading();
            let negative = lead.is_real() && lead.re < 0;
            f.write_str(match (k == self.order(), negative) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            })?;
            let c = if negative { -c } else { c.clone() };
            if c.is_real() && c.valuation() == c.degree() && *c.denominator() == 1 {
                if !c.is_one() {
                    write!(f, "{}*", c.display(n))?;
                }
            } else {
                write!(f, "({})*", c.display(n))?;
            }
            match parts.lowest_shift + k as i64 {
                0 => write!(f, "{a}({n}){over}")?,
                shift => write!(f, "{a}({n}{shift:+}){over}")?,
            }
        }
        let mut terms = Vec::new();
        if !parts.right_side.is_zero() && !over.is_empty() {
            terms.push(format!("({}){over}", parts.right_side.display(n)));
        } else if !parts.right_side.is_zero() || parts.forcing.is_empty() {
            terms.push(parts.right_side.display(n).to_string());
        }
        for (factor, hyperterm) in &parts.forcing {
            let term = format!("({}){}{over}", factor.display(n), hyperterm.factors(n));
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
