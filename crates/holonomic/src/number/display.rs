//! Formulas as text.

use std::fmt;

use super::Number;
use super::family::RootFamily;
use super::node::Kind;
use crate::exact::Scalar;

/// How tightly a piece of text binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Sum,
    Product,
    Power,
    Atom,
}

/// Text, or a formula in a place that needs at least this level.
enum Fragment<'a> {
    Text(String),
    Formula(&'a Number, Precedence),
}

fn text<'a>(text: impl ToString) -> Fragment<'a> {
    Fragment::Text(text.to_string())
}

fn is_negative(value: &Scalar) -> bool {
    value.re.is_negative() || value.re.is_zero() && value.im.is_negative()
}

fn scalar_level(value: &Scalar) -> Precedence {
    if is_negative(value) || !(value.re.is_zero() || value.is_real()) {
        Precedence::Sum
    } else if value.as_integer().is_some() || *value == Scalar::i() {
        Precedence::Atom
    } else {
        Precedence::Product
    }
}

/// The text before x in `factor`·x.
fn prefix(factor: &Scalar) -> String {
    if !factor.re.is_zero() && !factor.is_real() {
        format!("({factor})*")
    } else if factor.is_one() {
        String::new()
    } else if (-factor).is_one() {
        "-".into()
    } else {
        format!("{factor}*")
    }
}

fn root_pieces(family: &RootFamily, index: usize) -> Vec<Fragment<'_>> {
    let mut pieces = vec![text("root(")];
    pieces.extend(family.polynomial().map(|poly| text(poly.display("x"))));
    for (k, c) in family.numbers().iter().enumerate() {
        pieces.extend([
            text(if k > 0 { " + " } else { "" }),
            Fragment::Formula(c, Precedence::Product),
            text(format!("*x^{k}")),
        ]);
    }
    // Enough digits to be nearest to this root.
    let ball = &family.balls[index];
    let others = family.balls.iter().enumerate().filter(|&(k, _)| k != index);
    let gap = others
        .map(|(_, other)| other.sub(ball, 32).abs_lower())
        .fold(ball.abs_upper(), Ord::min);
    let near = ball.to_decimal(4 - gap.decimal_exponent());
    pieces.push(text(match (near.re(), near.im()) {
        (re, "0") => format!(", {re})"),
        (re, im) if im.starts_with('-') => format!(", {re} - {}*i)", &im[1..]),
        (re, im) => format!(", {re} + {im}*i)"),
    }));
    pieces
}

impl Number {
    fn pieces(&self) -> (Precedence, Vec<Fragment<'_>>) {
        let operand = |k: usize, level| Fragment::Formula(&self.0.operands[k], level);
        let call = |name: &str| {
            (
                Precedence::Atom,
                vec![
                    text(format!("{name}(")),
                    operand(0, Precedence::Sum),
                    text(")"),
                ],
            )
        };
        match &self.0.kind {
            Kind::Scalar(value) => (scalar_level(value), vec![text(value)]),
            Kind::Ball if let Some(direction) = self.direction_to_infinity() => {
                match direction.as_scalar() {
                    Some(factor) => (Precedence::Sum, vec![text(prefix(factor)), text("inf")]),
                    None => (
                        Precedence::Product,
                        vec![operand(0, Precedence::Product), text("*inf")],
                    ),
                }
            }
            Kind::Ball => (
                if self.rough().is_real() {
                    Precedence::Atom
                } else {
                    Precedence::Sum
                },
                vec![text(self.rough())],
            ),
            Kind::Constant(constant) => (Precedence::Atom, vec![text(constant)]),
            Kind::Gamma(x) => (Precedence::Atom, vec![text(format!("gamma({x})"))]),
            Kind::Root(family, index) => (Precedence::Atom, root_pieces(family, *index)),
            Kind::Affine(map) => {
                let (a, b) = &**map;
                let factor = prefix(a);
                let (level, start) = match factor.strip_prefix('-') {
                    None if b.is_zero() => (Precedence::Product, factor),
                    Some(_) if b.is_zero() => (Precedence::Sum, factor),
                    None => (Precedence::Sum, format!("{b} + {factor}")),
                    Some(rest) => (Precedence::Sum, format!("{b} - {rest}")),
                };
                (level, vec![text(start), operand(0, Precedence::Product)])
            }
            Kind::Polynomial(poly) => {
                let terms = (0..poly.numerators().len())
                    .map(|k| (k, poly.coefficient(k)))
                    .filter(|(_, c)| !c.is_zero());
                let pieces = terms.flat_map(|(k, c)| {
                    [
                        text(" + "),
                        text(format!("({c})*")),
                        operand(0, Precedence::Atom),
                        text(format!("^{k}")),
                    ]
                });
                (Precedence::Sum, pieces.skip(1).collect())
            }
            Kind::Add => {
                let mut pieces = vec![operand(0, Precedence::Sum)];
                let (factor, x) = self.0.operands[1].factored();
                match prefix(&factor).strip_prefix('-') {
                    Some(rest) => pieces.extend([
                        text(format!(" - {rest}")),
                        Fragment::Formula(x, Precedence::Product),
                    ]),
                    None => pieces.extend([text(" + "), operand(1, Precedence::Product)]),
                }
                (Precedence::Sum, pieces)
            }
            Kind::Mul => (
                Precedence::Product,
                vec![
                    operand(0, Precedence::Product),
                    text("*"),
                    operand(1, Precedence::Product),
                ],
            ),
            Kind::Dot => {
                let factors = (0..self.0.operands.len()).flat_map(|k| {
                    let joint = if k % 2 == 0 { " + " } else { "*" };
                    [text(joint), operand(k, Precedence::Product)]
                });
                (Precedence::Sum, factors.skip(1).collect())
            }
            Kind::Div => (
                Precedence::Product,
                vec![
                    operand(0, Precedence::Product),
                    text("/"),
                    operand(1, Precedence::Power),
                ],
            ),
            Kind::Power(n) => (
                Precedence::Power,
                vec![operand(0, Precedence::Atom), text(format!("^{n}"))],
            ),
            Kind::Radical(2) => call("sqrt"),
            Kind::Radical(n) => (
                Precedence::Power,
                vec![operand(0, Precedence::Atom), text(format!("^(1/{n})"))],
            ),
            Kind::Conj => call("conj"),
            Kind::Re => call("re"),
            Kind::Im => call("im"),
            Kind::Exp => call("exp"),
            Kind::Log => call("log"),
            Kind::Trigonometric(function) => call(&function.to_string()),
            Kind::ComplexGamma => call("gamma"),
            Kind::Polygamma(k) => {
                let start = text(format!("polygamma({k}, "));
                (
                    Precedence::Atom,
                    vec![start, operand(0, Precedence::Sum), text(")")],
                )
            }
            Kind::Zeta(n) => (Precedence::Atom, vec![text(format!("zeta({n})"))]),
        }
    }
}

/// The formula, as text that reads back. One that shares so many parts that its text would be out
/// of all proportion is written as a ball around it.
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let distinct = || self.steps(|number| &number.0.operands).len() as u64;
        if self.0.size > 1 << 16 && self.0.size > 256 * distinct() {
            return write!(f, "{}", self.rough());
        }
        let mut pending = vec![Fragment::Formula(self, Precedence::Sum)];
        while let Some(piece) = pending.pop() {
            match piece {
                Fragment::Text(text) => f.write_str(&text)?,
                Fragment::Formula(number, needed) => {
                    let (level, pieces) = number.pieces();
                    if level < needed {
                        f.write_str("(")?;
                        pending.push(text(")"));
                    }
                    pending.extend(pieces.into_iter().rev());
                }
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
