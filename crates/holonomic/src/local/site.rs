//! A centre of expansion, and the exact structure of the solutions there.

use std::sync::OnceLock;

use midrad::Mag;
use ring_traits::{Gaussian, Gaussians};
use rug::Integer;

use super::basis::Basis;
use super::exponents::{Exponent, exponents};
use super::frobenius::{Frobenius, Marking};
use super::logs::Centre;
use super::operator::{Operator, Singularity};
use super::reduction::{Reduction, fixed_order};
use super::theta::{Ansatz, Shifted, exact_relation, lags, shift_rational};
use super::triangular::Triangular;
use crate::context::Context;
use crate::field::{Element, Polynomial, Vector};
use crate::series::Relation;
use crate::{Number, Result};

/// An exact shift whose coefficients grow by fewer bits is always affordable.
pub(super) const SHORT_SHIFT: u64 = 4096;
/// A gap between exponents that takes so many terms is worth a warning.
const SLOW_GAP: i64 = 1_000_000;

pub(crate) struct Site {
    pub point: Number,
    /// The same point. Its modulus is a factor on whose roots the structure is the same.
    pub(super) centre: Element,
    /// A close lower bound on the radius of convergence.
    pub radius: Mag,
    /// The multiplicity of the point as a root of the leading coefficient.
    pub(super) valuation: usize,
    /// Only every `stride`-th power appears in a series.
    pub(super) stride: usize,
    pub basis: Basis,
    /// The exact first terms, where the marks alone do not give the basis.
    pub(super) frobenius: Option<Frobenius>,
    pub(super) shifted: OnceLock<Shifted<Gaussian>>,
}

impl Site {
    fn bare(point: Number, centre: Element, radius: Mag, valuation: usize) -> Self {
        Self {
            point,
            centre,
            radius,
            valuation,
            stride: 1,
            basis: Basis::default(),
            frobenius: None,
            shifted: OnceLock::new(),
        }
    }

    /// The site of a point that is not singular. With `strided`, series skip their zero terms.
    pub fn ordinary(
        operator: &Operator,
        point: Number,
        radius: Mag,
        strided: bool,
        ctx: &Context,
    ) -> Result<Self> {
        let exponents = (0..operator.order() as i64)
            .map(|n| Exponent::new(n.into(), 1))
            .collect::<Result<_>>()?;
        let centre = Element::from_number(&point);
        Self::bare(point, centre, radius, 0).marked_by(exponents, operator, strided, ctx)
    }

    /// The site of a singular point, or `None` if it is irregular.
    pub(super) fn singular(
        operator: &Operator,
        singularity: &Singularity,
        radius: Mag,
        (marking, strided): (Marking, bool),
        ctx: &Context,
    ) -> Result<Option<Self>> {
        let mut site = Self::bare(
            singularity.point.clone(),
            singularity.exact.clone(),
            radius,
            singularity.multiplicity,
        );
        let (recurrence, gauge) = if operator.is_system() {
            let Some(reduction) = Reduction::new(operator, &site.centre, ctx)? else {
                return Ok(None);
            };
            (Triangular::system(&reduction, ctx)?, reduction.gauge)
        } else {
            if operator.has_parameter {
                fixed_order(&operator.leading[0].shift(&site.centre))?;
            }
            if !site.is_fuchsian(operator)? {
                return Ok(None);
            }
            if !operator.has_parameter {
                let exponents = exponents(&site.indicial(operator, ctx)?, ctx)?;
                return site.marked_by(exponents, operator, strided, ctx).map(Some);
            }
            let relation = site.relation(operator, &Element::zero(), usize::MAX);
            (
                Triangular::scalar(&relation)?,
                Vector::from([((0, 0, 0), Element::one())]),
            )
        };
        let (frobenius, basis) =
            Frobenius::new(recurrence, gauge, &operator.scaling, marking, ctx)?;
        Ok(Some(Self {
            basis,
            frobenius: Some(frobenius),
            ..site
        }))
    }

    /// The site of the formal series at 0 of an operator Σ t^j·P_j(θ) with j ≥ 0. They may be fewer
    /// than its order, and diverge.
    pub(super) fn formal(operator: &Operator, ctx: &Context) -> Result<Self> {
        let mut site = Self::bare(0.into(), Element::zero(), Mag::ZERO, operator.order());
        let exponents = exponents(&site.indicial(operator, ctx)?, ctx)?;
        site.marked_by(exponents, operator, false, ctx)
    }

    /// The site of another root of this one's modulus, if its structure must be the same.
    pub(super) fn conjugate(&self, other: &Singularity, radius: Mag) -> Option<Self> {
        let modulus = self.centre.modulus().filter(|_| self.frobenius.is_none())?;
        let is_constant = |e: &Exponent| e.exact.as_scalar().is_some();
        if other.multiplicity != self.valuation || !self.basis.exponents.iter().all(is_constant) {
            return None;
        }
        let value = Polynomial::from(modulus.clone()).eval(&other.exact);
        let centre = value
            .vanishes()
            .is_proved()
            .then(|| other.exact.knowing(&value))?;
        Some(Self {
            basis: self.basis.clone(),
            ..Self::bare(other.point.clone(), centre, radius, self.valuation)
        })
    }

    /// Fuchs's criterion: a_k vanishes to order valuation − r + k at least.
    fn is_fuchsian(&mut self, operator: &Operator) -> Result<bool> {
        for (k, polynomial) in operator.blocks[0].coefficients.iter().enumerate() {
            for c in polynomial.taylor(
                &self.centre,
                (self.valuation + k).saturating_sub(operator.order()),
            ) {
                if !c
                    .vanishes()
                    .decide(|| "whether a singular point is regular".into())?
                {
                    return Ok(false);
                }
                self.centre = self.centre.knowing(&c);
            }
        }
        Ok(true)
    }

    /// The indicial polynomial. Each of its coefficients that is rational at this root of the modulus
    /// splits off the factor on which it is.
    fn indicial(&mut self, operator: &Operator, ctx: &Context) -> Result<Polynomial> {
        let indicial = |site: &Self| {
            Polynomial::new(
                site.relation(operator, &Element::zero(), site.valuation + 1)
                    .leading
                    .swap_remove(0),
            )
        };
        let (whole, before) = (indicial(self), self.centre.modulus().cloned());
        let rest = whole.split_rational()?.1;
        for c in rest
            .coefficients()
            .iter()
            .rev()
            .skip(1)
            .filter(|_| before.is_some())
        {
            if let Some(ratio) = Element::guess_ratio(c, &rest.leading(), ctx)? {
                let difference = c - &(&rest.leading() * &ratio);
                if difference.vanishes().is_proved() {
                    self.centre = self.centre.knowing(&difference);
                }
            }
        }
        Ok(if self.centre.modulus() == before.as_ref() {
            whole
        } else {
            indicial(self)
        })
    }

    /// The exact recurrence for an exponent, from so many Taylor coefficients of the operator.
    pub(super) fn relation(
        &self,
        operator: &Operator,
        exponent: &Element,
        count: usize,
    ) -> Relation<Element> {
        let ansatz = Ansatz {
            valuation: self.valuation,
            stride: self.stride,
            exponent: [exponent, &Element::one()],
        };
        exact_relation(
            (&operator.blocks, &operator.groups),
            &self.centre,
            count,
            &ansatz,
        )
    }

    pub fn is_singular(&self) -> bool {
        self.valuation > 0
    }

    /// A series has no tail bound before its last pole, however small its terms are.
    pub(super) fn warn_of_gap(&self, poles: &[Vec<i64>], ctx: &Context) {
        let last = poles.iter().flatten().copied().max().unwrap_or(0);
        if last >= SLOW_GAP && last as f64 > ctx.options().accuracy.bits() {
            ctx.warn(format!(
                "the exponents at a singular point are so far apart that a series takes at least {:.0e} terms, which is slow; a path that stays away from that point avoids this series",
                last as f64
            ));
        }
    }

    /// From coordinates in the frame in which paths run to the user's, and back.
    pub fn frame(&self, operator: &Operator) -> Option<[Vec<Vector<usize>>; 2]> {
        match &self.frobenius {
            Some(frobenius) => frobenius.frame.clone(),
            None => operator
                .scaling
                .iter()
                .any(|&power| power != 0)
                .then(|| [1, -1].map(|sign| operator.scaling_matrix(sign))),
        }
    }

    /// About the bits by which an exact shift to this point lengthens the coefficients.
    pub(super) fn shift_bits(&self, operator: &Operator) -> Option<u64> {
        let point = self.point.as_scalar()?;
        Some(if point.is_zero() {
            0
        } else {
            point.bits() * operator.parts.degree() as u64
        })
    }

    /// The parts of the operator at a rational point, in the variable denominator·(z − point).
    pub(super) fn shifted(&self, operator: &Operator) -> Option<&Shifted<Gaussian>> {
        let point = self.point.as_scalar()?;
        if self.shifted.get().is_none() {
            let _ = self
                .shifted
                .set(shift_rational(&operator.parts, &operator.groups, point));
        }
        self.shifted.get()
    }

    /// The lags of the recurrence, if they can be had cheaply.
    pub(super) fn known_lags(&self, operator: &Operator) -> Option<impl Iterator<Item = usize>> {
        self.shift_bits(operator)
            .filter(|&bits| bits <= SHORT_SHIFT && self.frobenius.is_none())?;
        let blocks = self.shifted(operator)?.iter();
        Some(blocks.flat_map(|block| lags(&Gaussians, &block.coefficients, self.valuation)))
    }

    /// Finds the stride, and the basis that the exponents mark.
    fn marked_by(
        mut self,
        exponents: Vec<Exponent>,
        operator: &Operator,
        strided: bool,
        ctx: &Context,
    ) -> Result<Self> {
        let lags = strided.then(|| self.known_lags(operator)).flatten();
        let gcd =
            (lags.into_iter().flatten()).fold(Integer::new(), |gcd, lag| gcd.gcd_u(lag as u32));
        self.stride = gcd.to_usize().unwrap_or(1).max(1);
        let centre = Centre {
            operator,
            point: &self.centre,
            valuation: self.valuation,
            stride: self.stride,
        };
        self.basis = Basis::new(
            exponents,
            self.stride,
            |exponents, class| centre.columns(exponents, class),
            ctx,
        )?;
        Ok(self)
    }
}
