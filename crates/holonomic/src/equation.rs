//! A linear differential equation, and what is known of the solution.

use std::fmt;

use crate::field::{Element, Polynomial};
use crate::initial::{Initial, Value};
use crate::local::{Form, Marking, Row};
use crate::notation::other_spelling;
use crate::{Error, Number, Result};

/// A linear differential equation or system whose coefficients are rational functions, and perhaps
/// the conditions that pick one solution.
///
/// It is made by [`str::parse`] or from its coefficients, and prints as text that reads back.
/// Coordinates given by [`with_coordinates`](Self::with_coordinates) are not printed.
#[derive(Clone, Debug)]
pub struct Equation {
    pub(crate) form: Form,
    pub(crate) variable: String,
    /// If the text names no variable, the names that a formula for the first terms may give it.
    pub(crate) variable_choices: Vec<&'static str>,
    /// The name of ε, if the text was read with one.
    pub(crate) parameter: Option<String>,
    pub(crate) marking: Marking,
    /// The first components, which make one element of a ring. Derivatives are of them.
    pub(crate) width: usize,
    pub(crate) initial: Initial,
    pub(crate) notes: Vec<String>,
}

pub(crate) fn polynomial(
    coefficients: impl IntoIterator<Item = impl Into<Number>>,
) -> Result<Polynomial> {
    let element = |c: Number| finite(&c).map(|()| Element::from_number(&c));
    Ok(Polynomial::new(
        coefficients
            .into_iter()
            .map(|c| element(c.into()))
            .collect::<Result<_>>()?,
    ))
}

pub(crate) fn finite(number: &Number) -> Result<()> {
    match number.direction_to_infinity() {
        Some(_) => Err(Error::invalid(
            "infinity can only be a point of a path, not a value",
        )),
        None => Ok(()),
    }
}

impl Equation {
    pub(crate) fn new(form: Form) -> Self {
        let (marking, initial) = (Marking::Echelon, Initial::None);
        Self {
            form,
            variable: "z".into(),
            variable_choices: Vec::new(),
            parameter: None,
            marking,
            width: 1,
            initial,
            notes: Vec::new(),
        }
    }

    /// The equation Σ a_k(z)·y^(k) = f(z), from the polynomials a_0, a_1, … and f. Each lists its
    /// coefficients on 1, z, z², and so on. They may be any numbers.
    ///
    /// ```
    /// use holonomic::{Accuracy, Equation, Number};
    ///
    /// // y′ − √5·y = 0
    /// let rate = Number::from(5).sqrt()?;
    /// let growth = Equation::from_coefficients([[rate.neg()], [1.into()]], [])?;
    /// let answer = growth.with_coordinates(vec![1.into()])?.eval(1.into(), Accuracy::Digits(20))?;
    /// assert!(answer.to_string().starts_with("[9.3564690166"));
    /// # Ok::<(), holonomic::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If no derivative has a coefficient other than zero.
    pub fn from_coefficients<T: Into<Number>>(
        coefficients: impl IntoIterator<Item = impl IntoIterator<Item = T>>,
        right_side: impl IntoIterator<Item = T>,
    ) -> Result<Self> {
        let coefficients = coefficients
            .into_iter()
            .map(polynomial)
            .collect::<Result<_>>()?;
        Ok(Self::new(Form::scalar(
            coefficients,
            polynomial(right_side)?,
        )?))
    }

    /// The system Y′ = A(z)·Y of this size. Each entry of A that is not zero is given by its row, its
    /// column, its numerator and its denominator, which list their coefficients on 1, z, z², and so on.
    ///
    /// ```
    /// use holonomic::{Accuracy, Equation};
    ///
    /// // Y₁′ = Y₂/z and Y₂′ = 0, whose first basis solution at 0 is (log z, 1).
    /// let system = Equation::from_entries(2, [(0, 1, vec![1], vec![0, 1])])?;
    /// let matrix = system.transition(&[0.into(), 2.into()], Accuracy::Digits(20))?;
    /// assert!(matrix.value()[(0, 0)].to_string().starts_with("[0.69314718"));
    /// # Ok::<(), holonomic::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the size is 0, an entry lies outside the matrix or is given twice, or a denominator is zero.
    pub fn from_entries<P: IntoIterator<Item: Into<Number>>>(
        size: usize,
        entries: impl IntoIterator<Item = (usize, usize, P, P)>,
    ) -> Result<Self> {
        let entry =
            |(row, col, above, below)| Ok((row, col, polynomial(above)?, polynomial(below)?));
        Ok(Self::new(Form::system(
            size,
            entries.into_iter().map(entry).collect::<Result<_>>()?,
        )?))
    }

    /// The order of the equation, or the size of the system.
    pub fn order(&self) -> usize {
        self.form.size()
    }

    /// Whether this is a system Y′ = A·Y.
    pub fn is_system(&self) -> bool {
        matches!(self.form, Form::System(_))
    }

    /// The name of the variable.
    pub fn variable(&self) -> &str {
        &self.variable
    }

    /// The name of the parameter, if the equation was read with one. See [`expand`](Self::expand).
    pub fn parameter(&self) -> Option<&str> {
        self.parameter.as_deref()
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
    pub fn with_coordinates(self, coordinates: Vec<Number>) -> Result<Self> {
        coordinates.iter().try_for_each(finite)?;
        self.with_values(coordinates.into_iter().map(Value::from).collect())
    }

    /// Refuses a second way of picking the solution, which is called `what`.
    pub(crate) fn require_no_conditions(&self, what: &str) -> Result<()> {
        match self.initial {
            Initial::Conditions { .. } => Err(Error::invalid(format!(
                "the initial values are given twice, as conditions in the equation and as {what}; keep one of the two"
            ))),
            _ => Ok(()),
        }
    }

    pub(crate) fn with_values(mut self, coordinates: Vec<Value>) -> Result<Self> {
        self.require_no_conditions("coordinates (--init)")?;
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
    // Whether `D2x` is a name or a derivative, and `ay` a name or a product, depends on all the rest
    // of the text.
    match usual.contains(&variable)
        || !variable.starts_with('D')
            && !variable.ends_with(unknown)
            && read_back(variable, unknown).is_some_and(|name| name == variable)
    {
        true => variable,
        false => usual[usize::from(unknown == usual[0])],
    }
}

/// Runs `write` with stand-ins for the names of the unknown and the parameter, and puts the names in
/// afterwards. A constant that has one of those names, as `e` may, gets another of its spellings.
pub(crate) fn write_with_names(
    f: &mut fmt::Formatter<'_>,
    [variable, unknown, parameter]: [&str; 3],
    write: impl FnOnce(&mut dyn fmt::Write, [&str; 2]) -> fmt::Result,
) -> fmt::Result {
    const STAND_INS: [&str; 2] = ["\0", "\x01"];
    // An operator names no unknown, and the parameter may have taken the usual name.
    let is_free = |name: &&str| *name != parameter && !variable.ends_with(name);
    let unknown = match unknown == parameter {
        true => ["f", "u", "w"].into_iter().find(is_free).unwrap_or(unknown),
        false => unknown,
    };
    let names = [unknown, parameter];
    if names.iter().all(|name| other_spelling(name).is_none()) {
        return write(f, names);
    }
    let mut text = String::new();
    write(&mut text, STAND_INS)?;
    let is_sign = |c: char| !c.is_alphanumeric() && c != '_';
    for piece in text.split_inclusive(is_sign) {
        let (word, sign) = piece.split_at(piece.trim_end_matches(is_sign).len());
        let other = other_spelling(word).filter(|_| names.contains(&word));
        let name = STAND_INS.iter().position(|own| *own == sign);
        write!(
            f,
            "{}{}",
            other.unwrap_or(word),
            name.map_or(sign, |at| names[at])
        )?;
    }
    Ok(())
}

impl fmt::Display for Equation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = [
            self.variable(),
            self.function(),
            self.parameter().unwrap_or("eps"),
        ];
        write_with_names(f, names, |f, names| self.write(f, names))
    }
}

impl Equation {
    fn write(&self, f: &mut dyn fmt::Write, [y, parameter]: [&str; 2]) -> fmt::Result {
        let x = printable(self.variable(), self.function(), ["x", "t"], |x, y| {
            let equation: Self = format!("({x})*{y}'({x}) + ({x}^2 + 2*{x})*{y}({x}) = {x}")
                .parse()
                .ok()?;
            Some(equation.variable)
        });
        let text = |p: &Polynomial| p.display(x, parameter).to_string();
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
                        write!(f, "({})*", text(c))?;
                    }
                    write!(f, "{}({x})", derivative_name(y, order))?;
                }
                write!(f, " = {}", text(right_side))?;
            }
            Form::System(rows) => {
                let row = |Row {
                               denominator,
                               numerators,
                           }: &Row| {
                    let mut entries = vec!["0".to_owned(); rows.len()];
                    for (col, numerator) in numerators {
                        entries[*col] = match denominator.is_one() {
                            true => text(numerator),
                            false => format!("({})/({})", text(numerator), text(denominator)),
                        };
                    }
                    entries.join(", ")
                };
                write!(
                    f,
                    "[[{}]]",
                    rows.iter().map(row).collect::<Vec<_>>().join("], [")
                )?;
            }
        }
        if let Initial::Conditions {
            point,
            derivatives,
            function,
        } = &self.initial
        {
            let function = if function == self.function() {
                y
            } else {
                function
            };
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
