//! Singular points, exponents and local bases, for people to read.

use std::fmt;

use midrad::Complex;

use crate::accuracy::refine_groups;
use crate::context::Context;
use crate::local::{Operator, Site, describe};
use crate::{Answer, Equation, Error, Number, Options, Result};

const TERM_LIMIT: usize = 10_000;

/// The monomial t^ν·log(t)^k/k! in the offset t from a point.
#[derive(Clone, Debug)]
pub struct Monomial {
    exponent: Number,
    log_power: usize,
}

impl Monomial {
    pub(super) fn new(exponent: Number, log_power: usize) -> Self {
        Self {
            exponent,
            log_power,
        }
    }

    /// The exponent ν.
    pub fn exponent(&self) -> &Number {
        &self.exponent
    }

    /// The power k of the logarithm.
    pub fn log_power(&self) -> usize {
        self.log_power
    }

    /// The monomial as text, with this name for t. A long exponent is rounded.
    pub fn display(&self, variable: &str) -> impl fmt::Display + use<> {
        let exponent = describe(&self.exponent);
        let plain = |text: &str| text.chars().all(char::is_alphanumeric);
        let base = if plain(variable) {
            variable.to_owned()
        } else {
            format!("({variable})")
        };
        let power = match exponent.as_str() {
            "0" => None,
            "1" => Some(base),
            _ if plain(&exponent) => Some(format!("{base}^{exponent}")),
            _ => Some(format!("{base}^({exponent})")),
        };
        let log = match self.log_power {
            0 => None,
            1 => Some(format!("log({variable})")),
            k => Some(format!(
                "log({variable})^{k}/{}",
                rug::Integer::from(rug::Integer::factorial(k as u32))
            )),
        };
        let factors: Vec<String> = power.into_iter().chain(log).collect();
        if factors.is_empty() {
            "1".to_owned()
        } else {
            factors.join("*")
        }
    }
}

/// How the solutions behave at a root of the leading coefficient.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PointKind {
    /// They grow at most like a power.
    Regular,
    /// It is regular, and they are all proved holomorphic.
    Apparent,
    /// Some grow faster than any power.
    Irregular,
    /// A pole of a system, which is not examined.
    Unclassified,
}

impl fmt::Display for PointKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Regular => "regular",
            Self::Apparent => "apparent",
            Self::Irregular => "irregular",
            Self::Unclassified => "unclassified",
        })
    }
}

/// A root of the indicial polynomial.
#[derive(Clone, Debug)]
pub struct Exponent {
    value: Number,
    ball: Complex,
    multiplicity: usize,
}

impl Exponent {
    /// The exponent, exactly.
    pub fn value(&self) -> &Number {
        &self.value
    }

    /// The exponent, as a ball.
    pub fn ball(&self) -> &Complex {
        &self.ball
    }

    /// Its multiplicity as a root.
    pub fn multiplicity(&self) -> usize {
        self.multiplicity
    }
}

/// A root of the leading coefficient.
#[derive(Clone, Debug)]
pub struct SingularPoint {
    point: Number,
    position: Complex,
    kind: PointKind,
    exponents: Vec<Exponent>,
}

impl SingularPoint {
    /// The point, exactly.
    pub fn point(&self) -> &Number {
        &self.point
    }

    /// The point, as a ball.
    pub fn position(&self) -> &Complex {
        &self.position
    }

    /// How the solutions behave there.
    pub fn kind(&self) -> PointKind {
        self.kind
    }

    /// The distinct exponents in the order of the basis; none unless the point is regular.
    pub fn exponents(&self) -> &[Exponent] {
        &self.exponents
    }
}

/// A term of a basis solution.
#[derive(Clone, Debug)]
pub struct LocalTerm {
    monomial: Monomial,
    coefficient: Complex,
    exact: Option<Number>,
}

impl LocalTerm {
    /// The monomial.
    pub fn monomial(&self) -> &Monomial {
        &self.monomial
    }

    /// Its coefficient, as a ball.
    pub fn coefficient(&self) -> &Complex {
        &self.coefficient
    }

    /// Its coefficient, where the point and all exponents are rational.
    pub fn exact(&self) -> Option<&Number> {
        self.exact.as_ref()
    }
}

/// The first terms of a basis solution.
#[derive(Clone, Debug)]
pub struct LocalSolution {
    leading: Monomial,
    terms: Vec<LocalTerm>,
}

impl LocalSolution {
    /// The marked monomial on which its coefficient is 1.
    pub fn leading(&self) -> &Monomial {
        &self.leading
    }

    /// The terms by rising exponent and falling power of the logarithm, without those proved zero.
    pub fn terms(&self) -> &[LocalTerm] {
        &self.terms
    }
}

/// An exact number to the accuracy of the options.
pub(super) fn narrow(number: &Number, ctx: &Context) -> Result<Complex> {
    let quiet = Context::new(ctx.options());
    let compute = |prec| Ok(vec![number.ball(prec, ctx)?]);
    Ok(refine_groups(&quiet, 0, !number.is_exact(), 1, compute)?.swap_remove(0))
}

fn marked_monomials(site: &Site) -> Vec<Monomial> {
    let monomial =
        |exponent: usize, power| Monomial::new(site.exponents[exponent].value.clone(), power);
    site.basis
        .iter()
        .map(|marked| monomial(marked.exponent, marked.power))
        .collect()
}

impl Equation {
    /// The singular points to about 30 digits, without any analysis.
    ///
    /// # Errors
    /// If there are more than the limit.
    pub fn singular_positions(&self) -> Result<Vec<Complex>> {
        let operator = Operator::with_every_root(&self.form, &Context::default())?;
        Ok(operator
            .singularities
            .into_iter()
            .map(|point| point.position)
            .collect())
    }

    /// The roots of the leading coefficient by rising modulus, with their kinds and exponents.
    ///
    /// # Errors
    /// If the equation has a right side, or the work is past a limit.
    pub fn singular_points(
        &self,
        options: impl Into<Options>,
    ) -> Result<Answer<Vec<SingularPoint>>> {
        self.require_homogeneous()?;
        let ctx = &self.context(options);
        let operator = Operator::with_every_root(&self.form, ctx)?;
        let mut points = Vec::new();
        for (index, singularity) in operator.singularities.iter().enumerate() {
            let site = operator.regular_site(index, ctx)?;
            let mut exponents = Vec::new();
            for (site, marked) in site
                .iter()
                .flat_map(|site| site.basis.iter().map(move |m| (site, m)))
            {
                let exponent = &site.exponents[marked.exponent];
                if marked.power + 1 == exponent.multiplicity {
                    exponents.push(Exponent {
                        value: exponent.value.clone(),
                        ball: narrow(&exponent.value, ctx)?,
                        multiplicity: exponent.multiplicity,
                    });
                }
            }
            points.push(SingularPoint {
                point: singularity.point.clone(),
                position: narrow(&singularity.point, ctx)?,
                kind: match site {
                    Some(site) if site.is_single_valued(false) => PointKind::Apparent,
                    Some(_) => PointKind::Regular,
                    None if operator.is_system => PointKind::Unclassified,
                    None => PointKind::Irregular,
                },
                exponents,
            });
        }
        let key = |point: &SingularPoint| point.position.to_c64().to_polar();
        points.sort_by(|a, b| {
            key(a)
                .partial_cmp(&key(b))
                .unwrap_or(std::cmp::Ordering::Equal)
        });
        Ok(ctx.answer(points))
    }

    fn site(&self, point: &Number, ctx: &Context) -> Result<(Operator, Site)> {
        self.require_homogeneous()?;
        if self.is_system() {
            return Err(Error::invalid(
                "a system has no local basis; its coordinates are its components",
            ));
        }
        let operator = Operator::new(&self.form, ctx)?;
        let site = Site::at(&operator, point, ctx)?;
        Ok((operator, site))
    }

    /// The marked monomials at a point, in the order of the coordinates.
    ///
    /// # Errors
    /// If the point is irregular, or this is a system or has a right side.
    pub fn monomials(&self, point: &Number) -> Result<Vec<Monomial>> {
        Ok(marked_monomials(&self.site(point, &Context::default())?.1))
    }

    /// The local basis at a point, each solution through `terms` exponents from its leading one.
    ///
    /// # Errors
    /// As for [`monomials`](Self::monomials), or if the work is past a limit.
    pub fn local_basis(
        &self,
        point: &Number,
        terms: usize,
        options: impl Into<Options>,
    ) -> Result<Answer<Vec<LocalSolution>>> {
        let ctx = &self.context(options);
        let (operator, site) = self.site(point, ctx)?;
        let count = |first: usize| site.past_marks(first) - 1 + terms as u64;
        if terms > TERM_LIMIT
            || (0..site.exponents.len()).any(|first| count(first) > 2 * TERM_LIMIT as u64)
        {
            return Err(Error::limit(format!(
                "the terms are past the limit of {TERM_LIMIT}"
            )));
        }
        let mut numbers = site
            .exponents
            .iter()
            .map(|exponent| &exponent.value)
            .chain([&site.point]);
        let mut found: Vec<Vec<(_, Option<Number>)>> = Vec::new();
        if numbers.all(|number| number.as_scalar().is_some()) {
            for solution in site.exact_terms(&operator, count, ctx)? {
                let with_ball = solution
                    .into_iter()
                    .map(|term| Ok((term.with(narrow(&term.value, ctx)?), Some(term.value))));
                found.push(with_ball.collect::<Result<_>>()?);
            }
        } else {
            refine_groups(ctx, 32, !point.is_exact(), usize::MAX, |prec| {
                let solutions = site.ball_terms(&operator, count, prec, ctx)?;
                let balls = solutions
                    .iter()
                    .flatten()
                    .map(|term| term.value.clone())
                    .collect();
                let pair =
                    |solution: Vec<_>| solution.into_iter().map(|term| (term, None)).collect();
                found = solutions.into_iter().map(pair).collect();
                Ok(balls)
            })?;
        }
        let solutions =
            marked_monomials(&site)
                .into_iter()
                .zip(found)
                .map(|(leading, mut found)| {
                    found.sort_by_key(|(term, _)| (term.shift, std::cmp::Reverse(term.power)));
                    let end = found.first().map_or(0, |(term, _)| term.shift) + terms as u64;
                    let shown = found.into_iter().take_while(|(term, _)| term.shift < end);
                    let terms = shown.map(|(term, exact)| LocalTerm {
                        monomial: Monomial::new(
                            site.exponents[term.exponent]
                                .value
                                .add(&(term.shift as i64).into()),
                            term.power,
                        ),
                        coefficient: term.value,
                        exact,
                    });
                    LocalSolution {
                        leading,
                        terms: terms.collect(),
                    }
                });
        Ok(ctx.answer(solutions.collect()))
    }
}
