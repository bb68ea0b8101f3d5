//! A centre of expansion, and the exact structure of the solutions there.

use std::sync::OnceLock;

use midrad::Mag;
use ring_traits::{Gaussian, Gaussians};
use rug::Integer;

use super::exponents::{Exponent, compare, exponents, gap, undecided};
use super::fields::Residues;
use super::logs;
use super::operator::Operator;
use super::theta::{Ansatz, Shifted, lags, leading_part, relation, shift_rational};
use crate::context::Context;
use crate::exact::{Poly, Scalar};
use crate::series::{Column, Mark, TERM_LIMIT};
use crate::{Error, Number, Result};

/// An exact shift whose coefficients grow by fewer bits is always affordable.
pub(super) const SHORT_SHIFT: u64 = 4096;

pub(crate) struct Site {
    pub point: Number,
    /// A close lower bound on the radius of convergence.
    pub radius: Mag,
    /// The multiplicity of the point as a root of the leading coefficient.
    pub(super) valuation: usize,
    /// At a singular point, a square-free polynomial that vanishes there.
    pub(super) modulus: Option<Poly>,
    /// Only every `stride`-th power appears in a series.
    pub(super) stride: usize,
    pub exponents: Vec<Exponent>,
    pub(super) classes: Vec<Class>,
    /// The marked monomials, in order.
    pub basis: Vec<Marked>,
    shifted: OnceLock<Shifted<Gaussian>>,
}

/// The exponents that differ by multiples of the stride, and so share a recurrence.
pub(super) struct Class {
    /// Indices of exponents, rising.
    pub members: Vec<usize>,
    pub marks: Vec<Mark>,
    pub columns: Vec<Column>,
    /// Upper bounds on the real parts of the roots of the recurrence's leading polynomial.
    pub poles: Vec<i64>,
}

/// The monomial t^exponent·log(t)^power/power!, and where its solution is computed.
#[derive(Clone, Copy)]
pub(crate) struct Marked {
    pub exponent: usize,
    pub power: usize,
    pub(super) class: usize,
    pub(super) column: usize,
}

impl Site {
    /// The site of a point that is not singular. With `strided`, series skip their zero terms.
    pub fn ordinary(
        operator: &Operator,
        point: Number,
        radius: Mag,
        strided: bool,
        ctx: &Context,
    ) -> Result<Self> {
        let integer = |n: usize| Exponent::constant((n as i64).into(), &Poly::one(), 1);
        let exponents = (0..operator.order()).map(integer).collect();
        Self::bare(point, radius, 0, None, exponents).organised(operator, strided, ctx)
    }

    /// The site of a singular point, or `None` if it is irregular or the operator is a system.
    pub fn singular(
        operator: &Operator,
        index: usize,
        strided: bool,
        ctx: &Context,
    ) -> Result<Option<Self>> {
        if operator.is_system {
            return Ok(None);
        }
        let singularity = &operator.singularities[index];
        let (point, valuation) = (&singularity.point, singularity.multiplicity);
        let mut modulus = match point.as_scalar() {
            Some(point) => Poly::from_scalars([-point, Scalar::one()]).primitive(),
            None => singularity.factor.primitive(),
        };
        let mut shifted = leading_part(operator, valuation + 1, |p| Residues(&modulus).reduce(p));

        // Fuchs's criterion: a_k vanishes to order valuation − r + k at least.
        for (k, coefficients) in shifted[0].iter().enumerate() {
            let required = (valuation + k).saturating_sub(operator.order());
            for c in coefficients.iter().take(required).filter(|c| !c.is_zero()) {
                match point.is_root_of(c) {
                    Some(true) => modulus = modulus.gcd(c),
                    Some(false) => return Ok(None),
                    None => return Err(undecided("the kind")),
                }
            }
        }
        let ring = Residues(&modulus);
        for (k, coefficients) in shifted[0].iter_mut().enumerate() {
            coefficients.truncate((valuation + k + 1).saturating_sub(operator.order()));
            coefficients.iter_mut().for_each(|c| *c = ring.reduce(c));
        }
        let ansatz = Ansatz {
            valuation,
            stride: 1,
            exponent: [&Poly::zero(), &Poly::one()],
        };
        let indicial = relation(&ring, operator, &shifted, &ansatz).leading;
        let exponents = exponents(&ring, point, &indicial, ctx)?;
        let radius = operator.radius(point, Some(index), ctx)?;
        let site = Self::bare(point.clone(), radius, valuation, Some(modulus), exponents);
        site.organised(operator, strided, ctx).map(Some)
    }

    /// The site of any point but an irregular one, with every power in its series.
    pub fn at(operator: &Operator, point: &Number, ctx: &Context) -> Result<Self> {
        match operator.locate(point, ctx)? {
            Some(index) => Self::singular(operator, index, false, ctx)?
                .ok_or_else(|| operator.untouchable(index)),
            None => Self::ordinary(operator, point.clone(), Mag::INFINITY, false, ctx),
        }
    }

    fn bare(
        point: Number,
        radius: Mag,
        valuation: usize,
        modulus: Option<Poly>,
        exponents: Vec<Exponent>,
    ) -> Self {
        Self {
            point,
            radius,
            valuation,
            modulus,
            stride: 1,
            exponents,
            classes: Vec::new(),
            basis: Vec::new(),
            shifted: OnceLock::new(),
        }
    }

    pub fn is_singular(&self) -> bool {
        self.valuation > 0
    }

    /// Whether every solution is proved holomorphic here, or meromorphic if `poles` are allowed.
    pub fn is_single_valued(&self, poles: bool) -> bool {
        let whole = |e: &Exponent| e.as_integer().is_some_and(|n| poles || *n >= 0);
        self.exponents.iter().all(whole) && self.logs() == 1
    }

    /// All powers of the logarithm in the solutions are proved to be below this.
    pub(super) fn logs(&self) -> usize {
        let columns = self.classes.iter().flat_map(|class| &class.columns);
        columns.map(|column| column.logs).max().unwrap_or(1)
    }

    /// About the bits by which an exact shift to this point lengthens the coefficients.
    pub(super) fn shift_bits(&self, operator: &Operator) -> Option<u64> {
        let point = self.point.as_scalar()?;
        Some(if point.is_zero() {
            0
        } else {
            point.bits() * operator.degree() as u64
        })
    }

    /// The operator at a rational point, in the variable denominator·(z − point).
    pub(super) fn shifted(&self, operator: &Operator) -> Option<&Shifted<Gaussian>> {
        let point = self.point.as_scalar()?;
        if self.shifted.get().is_none() {
            let _ = self.shifted.set(shift_rational(operator, point));
        }
        self.shifted.get()
    }

    /// The lags of the recurrence, if they can be had cheaply.
    pub(super) fn known_lags(&self, operator: &Operator) -> Option<impl Iterator<Item = usize>> {
        self.shift_bits(operator)
            .filter(|&bits| bits <= SHORT_SHIFT)?;
        let blocks = self.shifted(operator)?.iter();
        Some(blocks.flat_map(|block| lags(&Gaussians, block, self.valuation)))
    }

    /// Finds the stride, the classes and the order of the basis.
    fn organised(mut self, operator: &Operator, strided: bool, ctx: &Context) -> Result<Self> {
        let lags = strided.then(|| self.known_lags(operator)).flatten();
        let gcd =
            (lags.into_iter().flatten()).fold(Integer::new(), |gcd, lag| gcd.gcd_u(lag as u32));
        self.stride = gcd.to_usize().unwrap_or(1).max(1);
        for members in self.groups(ctx)? {
            let first = &self.exponents[members[0].1].value;
            let mut class = Class {
                marks: (members.iter())
                    .map(|&(index, member)| Mark {
                        index,
                        multiplicity: self.exponents[member].multiplicity,
                    })
                    .collect(),
                members: members.iter().map(|&(_, member)| member).collect(),
                columns: Vec::new(),
                poles: self.poles(first, &members, ctx)?,
            };
            class.columns = logs::columns(operator, &self, &class);
            for (column, spec) in class.columns.iter().enumerate() {
                let member = class.marks.partition_point(|mark| mark.index < spec.index);
                self.insert(Marked {
                    exponent: class.members[member],
                    power: spec.power,
                    class: self.classes.len(),
                    column,
                })?;
            }
            self.classes.push(class);
        }
        Ok(self)
    }

    /// The classes, each as rising pairs of an index in its series and an exponent.
    fn groups(&self, ctx: &Context) -> Result<Vec<Vec<(u64, usize)>>> {
        let mut groups: Vec<Vec<(Integer, usize)>> = Vec::new();
        'exponents: for (member, exponent) in self.exponents.iter().enumerate() {
            for group in &mut groups {
                let gap = gap(&exponent.value, &self.exponents[group[0].1].value, ctx)?;
                if let Some(gap) = gap.filter(|gap| gap.is_divisible_u(self.stride as u32)) {
                    group.push((gap / self.stride as u64, member));
                    continue 'exponents;
                }
            }
            groups.push(vec![(Integer::new(), member)]);
        }
        let from_zero = |mut group: Vec<(Integer, usize)>| {
            group.sort();
            let first = group[0].0.clone();
            let index = |gap: Integer| (gap - &first).to_u64().filter(|&n| n < TERM_LIMIT);
            let members = group
                .into_iter()
                .map(|(gap, member)| Some((index(gap)?, member)));
            members
                .collect::<Option<Vec<_>>>()
                .ok_or_else(too_far_apart)
        };
        groups.into_iter().map(from_zero).collect()
    }

    /// For each exponent μ, as often as it counts, an integer ≥ Re (μ − first)/stride.
    fn poles(&self, first: &Number, members: &[(u64, usize)], ctx: &Context) -> Result<Vec<i64>> {
        let mut poles = Vec::new();
        for (at, exponent) in self.exponents.iter().enumerate() {
            let pole = match members.iter().find(|&&(_, member)| member == at) {
                Some(&(index, _)) => index as i64,
                None => {
                    let difference = exponent.value.sub(first).ball(64, ctx)?;
                    let (fixed, error) = difference.re().to_fixed(8);
                    let error = error.to_rational().ok_or_else(too_far_apart)?;
                    let bound = ((error + fixed) / (self.stride << 8))
                        .ceil()
                        .into_numer_denom()
                        .0;
                    let bound = bound.max((-(TERM_LIMIT as i64)).into());
                    bound
                        .to_i64()
                        .filter(|&n| n < TERM_LIMIT as i64)
                        .ok_or_else(too_far_apart)?
                }
            };
            poles.extend(std::iter::repeat_n(pole, exponent.multiplicity));
        }
        Ok(poles)
    }

    fn insert(&mut self, new: Marked) -> Result<()> {
        let key = |marked: Marked| (&self.exponents[marked.exponent].value, marked.power);
        let mut at = self.basis.len();
        while at > 0 {
            let old = self.basis[at - 1];
            let after = match old.exponent == new.exponent {
                true => old.power >= new.power,
                false => compare(key(old), key(new))?.is_lt(),
            };
            if after {
                break;
            }
            at -= 1;
        }
        self.basis.insert(at, new);
        Ok(())
    }
}

fn too_far_apart() -> Error {
    Error::limit("the exponents at a singular point are further apart than the limit of 2^36")
}
