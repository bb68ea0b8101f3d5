//! Far terms of recurrences with constant coefficients, from a power of x modulo the
//! characteristic polynomial.

use rug::Integer;

use super::opening::{Opening, Share};
use super::residue::reduce;
use super::transfer::require_length;
use crate::context::Context;
use crate::exact::{Gaussian, Poly, Scalar};
use crate::{Algorithm, Result};

/// Coefficients longer than this are taken to grow exponentially.
const GROWING_BITS: u64 = 1 << 14;

/// The term at `index`, or a number congruent to it modulo `modulus`. There is none if the
/// coefficients vary, the term is near, or a denominator is not invertible.
pub(super) fn term(
    opening: &Opening,
    share: &Share,
    index: i64,
    modulus: Option<&Integer>,
    ctx: &Context,
) -> Result<Option<Scalar>> {
    let rule = opening.rational_rule();
    let order = rule.order() + rule.right_side.degree().map_or(0, |degree| degree + 1);
    let exponent = (index - opening.next) as u64 + rule.order() as u64;
    let is_far = exponent > 16 * (order * order) as u64;
    if !is_far
        || ctx.algorithm() != Algorithm::Auto
        || !rule.coefficients.iter().all(Poly::is_constant)
    {
        return Ok(None);
    }
    let constants = |polys: &[Poly]| polys.iter().map(Poly::leading).collect::<Vec<_>>();
    let (coefficients, lead) = (constants(&rule.coefficients), rule.lead().leading());
    let mut terms: Vec<_> = share.scalars().collect();
    for (k, m) in (0..order - terms.len()).zip(opening.next..) {
        let mut rest = &share.source() * &rule.right_side.eval(&Scalar::from(m));
        coefficients
            .iter()
            .zip(&terms[k..])
            .for_each(|(c, term)| rest -= &(c * term));
        terms.push(&rest / &lead);
    }

    // b(j) = scale^j · a(j) has a monic characteristic polynomial over Z[i].
    let differences = Poly::from_integers([-1, 1]).pow((order - rule.order()) as u64);
    let monic = (&Poly::from_scalars(coefficients) * &differences).monic();
    let scale = monic.denominator().clone();
    let scaled = |x: &Scalar, power: usize| x * &Scalar::from(bigmul::pow(&scale, power as u64));
    let characteristic: Vec<_> = (0..=order)
        .map(|k| scaled(&monic.coefficient(k), order - k))
        .collect();
    let characteristic = Poly::from_scalars(characteristic);
    let terms: Vec<_> = terms
        .iter()
        .enumerate()
        .map(|(j, term)| scaled(term, j))
        .collect();

    let inverse_power = match modulus {
        None => {
            let bits = exponent as f64 * crate::hypergeometric::log2(&scale).max(0.0);
            require_length(
                if scale == 1 { 0.0 } else { bits },
                1.0,
                "the exact term",
                ctx,
            )?;
            None
        }
        Some(modulus) => match scale.clone().pow_mod(&-Integer::from(exponent), modulus) {
            Ok(power) if terms.iter().all(|term| reduce(term, modulus).is_some()) => Some(power),
            _ => return Ok(None),
        },
    };
    let mut power = Poly::one();
    for bit in (0..=exponent.ilog2()).rev() {
        ctx.monitor().check()?;
        if modulus.is_none() && power.height_bits() > GROWING_BITS + 64 * order as u64 {
            let bits = power.height_bits() as f64 * 2f64.powi(bit as i32 + 1);
            require_length(bits, order as f64, "the exact term", ctx)?;
        }
        power = (&power * &power)
            .mul_power((exponent >> bit & 1) as usize)
            .div_rem(&characteristic)
            .1;
        if let Some(modulus) = modulus {
            let residue =
                |c: &Gaussian| Gaussian::new((&c.re % modulus).into(), (&c.im % modulus).into());
            power = Poly::from_gaussians(power.numerators().iter().map(residue).collect());
        }
    }
    let mut total = Scalar::zero();
    terms
        .iter()
        .enumerate()
        .for_each(|(j, term)| total += &(term * &power.coefficient(j)));
    Ok(Some(match inverse_power {
        Some(inverse) => &total * &Scalar::from(inverse),
        None if scale == 1 => total,
        None => &total / &Scalar::from(bigmul::pow(&scale, exponent)),
    }))
}
