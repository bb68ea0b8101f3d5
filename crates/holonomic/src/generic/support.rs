//! The part of a ring that an embedding does not send to zero, found by norms alone.
//!
//! Only that part of an equation is solved, so the singular points of its conjugates play no role.
//! `docs/bounds/generic.md` has the proof.

use midrad::rings::{BallRing, Embedding};
use midrad::{Complex, Mag, Real};
use ring_traits::{Coordinates, Elem, Integer, Ring};

use super::algebra::Algebra;
use super::operator::basis;
use crate::Result;
use crate::context::Context;
use crate::field::{Element, Polynomial, Vector, add_multiple};

/// The precisions at which the image of an idempotent is tested for zero.
const TEST_BITS: [u64; 3] = [128, 2048, 1 << 15];
/// A coordinate that is far below 1 keeps its relative accuracy down to 2 to minus this power.
const SMALLEST_BITS: i64 = 1 << 24;

/// A central idempotent E, such that each element a of the ring has the same image as E·a, or as
/// E·a plus its conjugate if E is not real.
pub(super) struct Support {
    whole: Algebra,
    /// The quotient in which E is 1.
    pub algebra: Algebra,
    idempotent: Vector<usize>,
    /// If not, its product with its conjugate is zero.
    is_real: bool,
}

impl Support {
    pub fn new<E: Embedding<Source: Coordinates>>(
        whole: Algebra,
        embedding: &E,
        ctx: &Context,
    ) -> Result<Self> {
        let mut support = Self {
            algebra: whole.clone(),
            idempotent: whole.one(),
            is_real: true,
            whole,
        };
        for at in 0..support.whole.rank() {
            let generator = Vector::from([(at, Element::one())]);
            if support.algebra.rank() > 1 && support.whole.is_central(&generator) {
                support.split(&generator, embedding, ctx)?;
            }
        }
        Ok(support)
    }

    /// Drops the eigenspaces of a central element that are proved to have the image zero.
    fn split<E: Embedding<Source: Coordinates>>(
        &mut self,
        generator: &Vector<usize>,
        embedding: &E,
        ctx: &Context,
    ) -> Result<()> {
        let minimal = (self.algebra).minimal_polynomial(&self.algebra.projected(generator))?;
        let roots = minimal.roots(ctx)?;
        if roots.len() < 2 {
            return Ok(());
        }
        let mut kept = Vec::new();
        for root in &roots {
            let projector = projector(&minimal, &root.value, root.multiplicity)?;
            let part = self.times_polynomial(&projector, generator);
            let question = || "whether an eigenvalue is real".into();
            let is_real = self.is_real && root.value.to_number()?.is_real().decide(question)?;
            if !has_image_zero(embedding, &part, is_real, ctx)? {
                kept.push((part, is_real));
            }
        }
        // The parts that are kept of a real idempotent are closed under conjugation.
        if self.is_real && matches!(kept[..], [(_, false), (_, false)]) {
            kept.pop();
            self.is_real = false;
        }
        if (1..roots.len()).contains(&kept.len()) {
            self.idempotent.clear();
            for (part, _) in &kept {
                add_multiple(&mut self.idempotent, &Element::one(), part);
            }
            let idempotent = self.algebra.projected(&self.idempotent);
            self.algebra = self.algebra.embedded(&idempotent, &Element::one())?;
        }
        Ok(())
    }

    /// The product of E with a polynomial in an element.
    fn times_polynomial(&self, polynomial: &Polynomial, a: &Vector<usize>) -> Vector<usize> {
        let (mut sum, mut power) = (Vector::new(), self.idempotent.clone());
        for c in polynomial.coefficients().iter() {
            add_multiple(&mut sum, c, &power);
            power = self.whole.mul(&power, a);
        }
        sum
    }

    /// The image of an element with real coordinates, from its coordinates in the quotient.
    pub fn image<E: Embedding<Source: Coordinates>>(
        &self,
        embedding: &E,
        coordinates: &[Complex],
        prec: u64,
        ctx: &Context,
    ) -> Result<Elem<E::Target>> {
        let mut lifted = vec![Complex::zero(); self.whole.rank()];
        for (c, &right) in coordinates.iter().zip(&self.algebra.basis) {
            for (at, factor) in self.whole.times_basis(&self.idempotent, right) {
                let term = c.mul(&factor.ball(prec + 64, ctx)?, prec + 64);
                lifted[at] = lifted[at].add(&term, prec + 64);
            }
        }
        Ok(real_image(embedding, &lifted, self.is_real, prec + 64))
    }
}

/// The polynomial that is 1 modulo this power of x − root, and 0 modulo the rest of `minimal`.
fn projector(minimal: &Polynomial, root: &Element, multiplicity: usize) -> Result<Polynomial> {
    let rest = minimal.shift(root).div_power(multiplicity);
    Ok((&rest * &rest.inverse_series(multiplicity)?).shift(&-root))
}

/// The image of an idempotent is one too, so it is zero if its norm is below 1.
fn has_image_zero<E: Embedding<Source: Coordinates>>(
    embedding: &E,
    idempotent: &Vector<usize>,
    is_real: bool,
    ctx: &Context,
) -> Result<bool> {
    let balls = embedding.target();
    for prec in TEST_BITS {
        let mut coordinates = vec![Complex::zero(); embedding.source().rank()];
        for (&at, c) in idempotent {
            coordinates[at] = c.ball(prec, ctx)?;
        }
        let image = real_image(embedding, &coordinates, is_real, prec);
        if balls.rad(&image) < Mag::pow2(-4) {
            return Ok(balls.abs_upper(&image) < Mag::ONE);
        }
    }
    Ok(false)
}

/// The image of the element with these coordinates, plus its conjugate unless it `is_real`.
fn real_image<E: Embedding<Source: Coordinates>>(
    embedding: &E,
    coordinates: &[Complex],
    is_real: bool,
    prec: u64,
) -> Elem<E::Target> {
    let embedding = embedding.with_precision(prec);
    let (balls, mut sum) = (embedding.target(), embedding.target().zero());
    for (c, element) in coordinates.iter().zip(basis(embedding.source())) {
        let c = c.re().mul_2exp(i64::from(!is_real));
        if !c.is_zero() {
            balls.add_assign(
                &mut sum,
                &scaled(balls, &embedding.apply(&element), &c, prec),
            );
        }
    }
    sum
}

/// With c within δ of a dyadic number c̃, ‖c·a − c̃·a‖ ≤ δ·‖a‖.
fn scaled<B: BallRing>(balls: &B, image: &B::Elem, c: &Real, prec: u64) -> B::Elem {
    let scale = prec as i64 - c.abs_upper().exponent().clamp(-SMALLEST_BITS, 0);
    let inverse = balls.reciprocal(&(Integer::from(1) << scale as usize));
    let (mut term, error) = match inverse.filter(|_| c.is_finite()) {
        Some(inverse) => {
            let (fixed, error) = c.to_fixed(scale);
            let term = balls.mul(&balls.mul_integer(image, &fixed), &inverse);
            (term, error.mul_2exp(-scale))
        }
        None => (balls.zero(), Mag::INFINITY),
    };
    balls.add_error(&mut term, error * balls.abs_upper(image));
    term
}
