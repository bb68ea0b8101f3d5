//! Singular points, exponents and local bases, for people to read.

use std::collections::BTreeSet;
use std::fmt;

use midrad::Complex;
use rug::Rational;

use super::formal::monomial;
use crate::accuracy::refine_groups;
use crate::context::Context;
use crate::field::Element;
use crate::local::{Atlas, Chart, Exponential, Packet, Site, Slot, Wanted, describe};
use crate::{Answer, Equation, Error, ErrorKind, Number, Options, Result};

const TERM_LIMIT: usize = 10_000;

/// The monomial t^ν·log(t)^k/k! in the offset t from a point, or at infinity in t = 1/z. For a system
/// it stands in one component. At an irregular point it may carry a factor exp(Q).
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Monomial {
    #[cfg_attr(feature = "serde", serde(serialize_with = "serialize_exponential"))]
    exponential: Vec<(Rational, Number)>,
    exponent: Number,
    log_power: usize,
    component: usize,
}

#[cfg(feature = "serde")]
fn serialize_exponential<S: serde::Serializer>(
    terms: &[(Rational, Number)],
    serializer: S,
) -> std::result::Result<S::Ok, S::Error> {
    serializer.collect_seq(
        terms
            .iter()
            .map(|(order, c)| (Number::from(order.clone()), c)),
    )
}

impl Monomial {
    fn new(site: &Site, slot: Slot) -> Result<Self> {
        Ok(Self {
            exponential: Vec::new(),
            exponent: site.exponent(slot).to_number()?,
            log_power: slot.power,
            component: slot.component,
        })
    }

    pub(super) fn formal(
        exponential: &Exponential,
        exponent: Number,
        log_power: usize,
    ) -> Result<Self> {
        let term = |(order, c): &(Rational, Element)| Ok((order.clone(), c.to_number()?));
        Ok(Self {
            exponential: exponential.iter().rev().map(term).collect::<Result<_>>()?,
            exponent,
            log_power,
            component: 0,
        })
    }

    /// The terms c·t^−s of Q, as (s, c) by falling s. There are none unless the point is irregular.
    pub fn exponential(&self) -> &[(Rational, Number)] {
        &self.exponential
    }

    /// The factor exp(Q) as text, with this name for t, unless Q is zero.
    #[doc(hidden)]
    pub fn factor(&self, variable: &str) -> Option<String> {
        let term = |(order, c): &(Rational, Number)| {
            let power = Self::text(&(-order.clone()).to_string(), 0, variable);
            match describe(c).as_str() {
                "1" => power,
                "-1" => format!("-{power}"),
                c if c.contains(' ') || c.rfind(['+', '-']) > Some(0) => format!("({c})*{power}"),
                c => format!("{c}*{power}"),
            }
        };
        let terms: Vec<String> = self.exponential.iter().map(term).collect();
        (!terms.is_empty()).then(|| format!("exp({})", terms.join(" + ").replace("+ -", "- ")))
    }

    /// The component of a system, from 0 on. For an equation it is 0.
    pub fn component(&self) -> usize {
        self.component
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
        let rest = Self::text(&describe(&self.exponent), self.log_power, variable);
        match self.factor(variable) {
            Some(factor) if rest == "1" => factor,
            Some(factor) => format!("{factor}*{rest}"),
            None => rest,
        }
    }

    pub(super) fn text(exponent: &str, log_power: usize, variable: &str) -> String {
        let plain = |text: &str| text.chars().all(char::is_alphanumeric);
        let base = if plain(variable) {
            variable.to_owned()
        } else {
            format!("({variable})")
        };
        let power = match exponent {
            "0" => None,
            "1" => Some(base),
            _ if plain(exponent) => Some(format!("{base}^{exponent}")),
            _ => Some(format!("{base}^({exponent})")),
        };
        let log = match log_power {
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
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub enum PointKind {
    /// They grow at most like a power.
    Regular,
    /// It is regular, and they are all proved holomorphic.
    Apparent,
    /// Some grow faster than any power.
    Irregular,
    /// Its kind or its exponents could not be decided.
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
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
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
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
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
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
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

    /// Its coefficient, where the point, the equation and all exponents are rational.
    pub fn exact(&self) -> Option<&Number> {
        self.exact.as_ref()
    }
}

/// The first terms of a basis solution.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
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
    /// At an irregular point, their sum is multiplied by the exponential factor of the leading monomial.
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

fn marked_monomials(site: &Site, packet: Option<&Packet>) -> Result<Vec<Monomial>> {
    let marked = |place| match packet {
        Some(packet) => monomial(packet, site.slot(place)),
        None => Monomial::new(site, site.slot(place)),
    };
    (0..site.basis.marked.len()).map(marked).collect()
}

/// The chart at a point, or at an irregular one that of each packet.
fn charts<'a>(
    atlas: &'a Atlas,
    point: &Number,
    ctx: &Context,
) -> Result<Vec<(Chart<'a>, Option<&'a Packet>)>> {
    Ok(match atlas.irregular_at(point, ctx)? {
        Some(own) => own
            .packets
            .iter()
            .map(|packet| (packet.chart(), Some(packet)))
            .collect(),
        None => vec![(atlas.chart(point, ctx)?, None)],
    })
}

/// The kind of a singular point, and its exponents.
fn classified(atlas: &Atlas, index: usize, ctx: &Context) -> Result<(PointKind, Vec<Exponent>)> {
    let basis = match atlas.regular_site(index, ctx) {
        Ok(Some(site)) => &site.basis,
        Ok(None) => return Ok((PointKind::Irregular, Vec::new())),
        Err(error)
            if error.kind() == ErrorKind::Undecided
                || error.kind() == ErrorKind::Limit && atlas.is_system() =>
        {
            ctx.note(error.to_string());
            return Ok((PointKind::Unclassified, Vec::new()));
        }
        Err(error) => return Err(error),
    };
    let (mut exponents, mut seen) = (Vec::new(), vec![false; basis.exponents.len()]);
    for marked in basis
        .marked
        .iter()
        .filter(|marked| !std::mem::replace(&mut seen[marked.exponent], true))
    {
        let exponent = &basis.exponents[marked.exponent];
        exponents.push(Exponent {
            value: exponent.value.clone(),
            ball: narrow(&exponent.value, ctx)?,
            multiplicity: exponent.multiplicity,
        });
    }
    Ok((
        if basis.is_single_valued(false) {
            PointKind::Apparent
        } else {
            PointKind::Regular
        },
        exponents,
    ))
}

impl Equation {
    /// The singular points to about 30 digits, without any analysis.
    ///
    /// # Errors
    /// If there are more than the limit.
    pub fn singular_positions(&self) -> Result<Vec<Complex>> {
        let atlas = Atlas::new(&self.form, self.marking, &Context::default())?;
        Ok(atlas
            .singularities
            .iter()
            .map(|point| point.position.clone())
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
        self.require_no_parameter()?;
        let atlas = Atlas::new(&self.form, self.marking, ctx)?;
        atlas.require_all_points()?;
        let mut points = Vec::new();
        for (index, singularity) in atlas.singularities.iter().enumerate() {
            let (kind, exponents) = classified(&atlas, index, ctx)?;
            points.push(SingularPoint {
                point: singularity.point.clone(),
                position: narrow(&singularity.point, ctx)?,
                kind,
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

    /// How the solutions behave at infinity, or `None` if that is an ordinary point.
    ///
    /// # Errors
    /// If the equation has a right side or a parameter, or the work is past a limit.
    pub fn kind_at_infinity(
        &self,
        options: impl Into<Options>,
    ) -> Result<Answer<Option<PointKind>>> {
        let ctx = &self.context(options);
        let atlas = self.local_atlas(ctx)?;
        let inverted = atlas.at_infinity(ctx)?;
        let kind = (!inverted.singularities.is_empty()).then(|| classified(inverted, 0, ctx));
        Ok(ctx.answer(kind.transpose()?.map(|(kind, _)| kind)))
    }

    pub(super) fn local_atlas(&self, ctx: &Context) -> Result<Atlas> {
        self.require_homogeneous()?;
        self.require_no_parameter()?;
        self.atlas(ctx)
    }

    /// The marked monomials at a point, in the order of the coordinates.
    ///
    /// # Errors
    /// If the point has several levels or is an irregular point of a system, or the equation has a
    /// right side or a parameter.
    pub fn monomials(&self, point: &Number) -> Result<Vec<Monomial>> {
        let ctx = &Context::default();
        let atlas = self.local_atlas(ctx)?;
        let mut monomials = Vec::new();
        for (chart, packet) in charts(&atlas, point, ctx)? {
            monomials.extend(marked_monomials(&chart, packet)?);
        }
        Ok(monomials)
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
        let atlas = self.local_atlas(ctx)?;
        let charts = charts(&atlas, point, ctx)?;
        if terms > TERM_LIMIT {
            return Err(Error::limit(format!(
                "the terms are past the limit of {TERM_LIMIT}"
            )));
        }
        let mut solutions = Vec::new();
        for (chart, packet) in charts {
            solutions.extend(first_terms((&chart, packet), terms, atlas.is_exact(), ctx)?);
        }
        Ok(ctx.answer(solutions))
    }
}

/// The solutions of a chart. Those of a packet are turned from its variable into t.
fn first_terms(
    (site, packet): (&Chart, Option<&Packet>),
    terms: usize,
    is_exact: bool,
    ctx: &Context,
) -> Result<Vec<LocalSolution>> {
    let scale = |place: usize, slot: Slot| {
        packet.map_or(Element::one(), |packet| {
            packet.step_power(slot.power as i64 - site.slot(place).power as i64)
        })
    };
    let mut numbers = site
        .basis
        .exponents
        .iter()
        .map(|exponent| &exponent.value)
        .chain([&site.point]);
    let is_rational = numbers.all(|number| number.as_scalar().is_some())
        && site.operator.parts.constants.len() == 1;
    let size = site.basis.marked.len();
    // Solutions that start together are computed together.
    let start = |place: usize| (site.slot(place).class, site.slot(place).shift);
    let starts: BTreeSet<_> = (0..size).map(start).collect();
    let each = |compute: &mut dyn FnMut(&Wanted) -> Result<()>| {
        starts.iter().try_for_each(|&own| {
            compute(&Wanted {
                places: &|place| start(place) == own,
                count: &|_| own.1 + terms as u64,
            })
        })
    };
    let mut found: Vec<Vec<(Slot, Complex, Option<Number>)>> = vec![Vec::new(); size];
    if is_rational {
        each(&mut |wanted| {
            for (place, solution) in site
                .exact_terms(site.operator, wanted, ctx)?
                .into_iter()
                .enumerate()
            {
                for (slot, c) in solution {
                    let c = (&c * &scale(place, slot)).to_number()?;
                    found[place].push((slot, narrow(&c, ctx)?, Some(c)));
                }
            }
            Ok(())
        })?;
    } else {
        refine_groups(
            ctx,
            32,
            !site.point.is_exact() || !is_exact,
            usize::MAX,
            |prec| {
                found = vec![Vec::new(); size];
                each(&mut |wanted| {
                    let solutions = site.series_terms(site.operator, wanted, 1, prec, ctx)?.1;
                    for (place, solution) in solutions.into_iter().enumerate() {
                        for (slot, c) in solution {
                            let c = c[0].mul(&scale(place, slot).ball(prec, ctx)?, prec + 32);
                            found[place].push((slot, c, None));
                        }
                    }
                    Ok(())
                })?;
                Ok(found
                    .iter()
                    .flatten()
                    .map(|(_, ball, _)| ball.clone())
                    .collect())
            },
        )?;
    }
    let solution = |(leading, mut found): (Monomial, Vec<(Slot, _, _)>)| {
        found.sort_by_key(|(slot, ..)| (slot.shift, std::cmp::Reverse(slot.power), slot.component));
        let term = |(slot, coefficient, exact)| {
            Ok(LocalTerm {
                monomial: match packet {
                    Some(packet) => Monomial::formal(
                        &Vec::new(),
                        packet.exponent(slot).to_number()?,
                        slot.power,
                    )?,
                    None => Monomial::new(site, slot)?,
                },
                coefficient,
                exact,
            })
        };
        Ok(LocalSolution {
            leading,
            terms: found.into_iter().map(term).collect::<Result<_>>()?,
        })
    };
    marked_monomials(site, packet)?
        .into_iter()
        .zip(found)
        .map(solution)
        .collect()
}
