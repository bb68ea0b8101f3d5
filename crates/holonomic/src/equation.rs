//! A linear differential equation, and what is known of the solution.

use std::fmt;

use crate::exact::Poly;
use crate::{Error, Number, Result};

/// A linear differential equation or system with rational coefficients, and perhaps the
/// conditions that pick one solution.
///
/// It is made by [`str::parse`], and prints as text that reads back. Coordinates given by
/// [`with_coordinates`](Self::with_coordinates) are not printed.
#[derive(Clone, Debug)]
pub struct Equation {
    pub(crate) form: Form,
    pub(crate) variable: String,
    pub(crate) initial: Initial,
    pub(crate) notes: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// Σ a_k y^(k) = right side, of order r ≥ 1 with a_r ≠ 0.
    Scalar {
        coefficients: Vec<Poly>,
        right_side: Poly,
    },
    /// denominator · Y′ = numerators · Y, by rows of a square matrix.
    System {
        numerators: Vec<Vec<Poly>>,
        denominator: Poly,
    },
}

#[derive(Clone, Debug)]
pub(crate) enum Initial {
    None,
    /// The coefficients on the marked monomials, at the start of the path.
    Coordinates(Vec<Number>),
    /// Derivatives at one point, by distinct rising orders. They may be too few or too many.
    Conditions {
        point: Number,
        derivatives: Vec<(usize, Number)>,
        function: String,
    },
}

impl Equation {
    /// The order of the equation, or the size of the system.
    pub fn order(&self) -> usize {
        match &self.form {
            Form::Scalar { coefficients, .. } => coefficients.len() - 1,
            Form::System { numerators, .. } => numerators.len(),
        }
    }

    /// Whether this is a system Y′ = A·Y.
    pub fn is_system(&self) -> bool {
        matches!(self.form, Form::System { .. })
    }

    /// The name of the variable.
    pub fn variable(&self) -> &str {
        &self.variable
    }

    /// Remarks on how the text was read, where it could have meant something else.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Picks the solution with these coordinates at the start of the path. At an ordinary point
    /// they are the Taylor coefficients y^(k)/k!, and for a system the components.
    ///
    /// # Errors
    ///
    /// If their count is not the order, or the text gave conditions already.
    pub fn with_coordinates(mut self, coordinates: Vec<Number>) -> Result<Self> {
        if matches!(self.initial, Initial::Conditions { .. }) {
            return Err(Error::invalid(
                "the initial values are given twice, as conditions in the equation and as coordinates (--init); keep one of the two",
            ));
        }
        let (order, given) = (self.order(), coordinates.len());
        if given != order {
            let what = if self.is_system() {
                "a system of size"
            } else {
                "an equation of order"
            };
            let plural = if order == 1 { "" } else { "s" };
            let hint = if given > order {
                "; commas separate values, so write decimals with a point"
            } else {
                ""
            };
            return Err(Error::invalid(format!(
                "{what} {order} needs {order} initial value{plural}, not {given}{hint}"
            )));
        }
        self.initial = Initial::Coordinates(coordinates);
        Ok(self)
    }

    /// The point of the conditions, or else 0.
    pub fn start(&self) -> Number {
        match &self.initial {
            Initial::Conditions { point, .. } => point.clone(),
            _ => Number::from(0),
        }
    }

    /// The name of the unknown function.
    pub fn function(&self) -> &str {
        match &self.initial {
            Initial::Conditions { function, .. } => function,
            _ if self.variable == "y" => "f",
            _ => "y",
        }
    }
}

/// `y`, `y'`, `y''`, `y'''`, `y^(4)` and so on.
pub(crate) fn derivative_name(function: &str, order: usize) -> String {
    match order {
        0..=3 => format!("{function}{}", "'".repeat(order)),
        _ => format!("{function}^({order})"),
    }
}

/// The variable's name, unless it would be read back as something else, as the `e` of `D_e` would.
/// `read_back` finds the variable of a sample text in these names.
pub(crate) fn printable<'a>(
    variable: &'a str,
    unknown: &str,
    usual: [&'a str; 2],
    read_back: impl FnOnce(&str, &str) -> Option<String>,
) -> &'a str {
    // Whether `D2x` is a name or a derivative depends on all the rest of the text.
    match usual.contains(&variable)
        || !variable.starts_with('D')
            && read_back(variable, unknown).is_some_and(|name| name == variable)
    {
        true => variable,
        false => usual[usize::from(unknown == usual[0])],
    }
}

impl fmt::Display for Equation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let x = printable(self.variable(), self.function(), ["x", "t"], |x, y| {
            let equation: Self = format!("({x})*{y}'({x}) + ({x}^2 + 2*{x})*{y}({x}) = {x}")
                .parse()
                .ok()?;
            Some(equation.variable)
        });
        match &self.form {
            Form::Scalar {
                coefficients,
                right_side,
            } => {
                for (order, c) in coefficients
                    .iter()
                    .enumerate()
                    .rev()
                    .filter(|(_, c)| !c.is_zero())
                {
                    if order < self.order() {
                        f.write_str(" + ")?;
                    }
                    if !c.is_one() {
                        write!(f, "({})*", c.display(x))?;
                    }
                    write!(f, "{}({x})", derivative_name(self.function(), order))?;
                }
                write!(f, " = {}", right_side.display(x))?;
            }
            Form::System {
                numerators,
                denominator,
            } => {
                let entry = |p: &Poly| {
                    if denominator.is_one() || p.is_zero() {
                        p.display(x).to_string()
                    } else {
                        format!("({})/({})", p.display(x), denominator.display(x))
                    }
                };
                let row = |row: &Vec<Poly>| row.iter().map(entry).collect::<Vec<_>>().join(", ");
                write!(
                    f,
                    "[[{}]]",
                    numerators.iter().map(row).collect::<Vec<_>>().join("], [")
                )?;
            }
        }
        if let Initial::Conditions {
            point,
            derivatives,
            function,
        } = &self.initial
        {
            for (order, value) in derivatives {
                write!(
                    f,
                    ", {}({point}) = {value}",
                    derivative_name(function, *order)
                )?;
            }
        }
        Ok(())
    }
}
