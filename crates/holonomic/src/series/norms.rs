//! Norms of the quotients p_k/p_r of an operator Σ θ^k p_k(t), found without knowing any root.
//!
//! The norm is ‖f‖ = Σ |f_j| Z^j, which is submultiplicative. Let v be any polynomial, and
//! E = 1 − v·p_r with ‖E‖ ≤ ρ < 1. Then 1/p_r = v/(1 − E), so ‖1/p_r‖ ≤ ‖v‖/(1 − ρ), and
//! p_k/p_r = p_k·v + p_k·v·E/(1 − E). This also proves that p_r has no zero with |t| ≤ Z.

use midrad::{Complex, Mag};
use ring_traits::Gaussian;
use rug::Integer;

use super::relation::{Cells, Relation};
use crate::exact::{Poly, add_product};

/// The guessed inverse goes on until its residual is this many bits below 1.
const RESIDUAL_BITS: i64 = 10;
/// A coefficient that would be a longer integer counts by its modulus alone.
const LONGEST_BITS: i64 = 1 << 26;

/// A group's p_r, with what is proved of its inverse.
pub(super) struct Divisor {
    /// The guess v, and its norm, times 2^(2 bits − scale).
    inverse: Poly,
    norm: Mag,
    /// At least ‖E‖.
    rho: Mag,
    top: Mag,
    z: Mag,
    /// Coefficients are rounded to integers after a product with 2^scale.
    scale: i64,
    /// Products of two scaled polynomials carry the factor 2^−unit.
    unit: i64,
}

/// A polynomial with Gaussian integer coefficients, within `error` in norm of the true one.
struct Rounded {
    poly: Poly,
    error: Mag,
}

impl Divisor {
    /// For norms at radius `z`. `ratio` is a guess at log2 of `z` over the radius of convergence.
    /// `None` if `bits` of fixed point, or the balls, are not precise enough.
    pub fn new(
        relation: &Relation<Complex>,
        cells: &Cells<Complex>,
        group: usize,
        z: Mag,
        ratio: f64,
        bits: u64,
    ) -> Option<Self> {
        let (top, depth) = (
            Some(relation.top(group)).filter(|top| !top.contains_zero())?,
            relation.depth(),
        );
        let scale = bits as i64 - top.abs_upper().exponent();
        let row = relation.groups.iter().position(|&own| own == group)?;
        let others = cells[&(row, row, 0)]
            .iter()
            .map(|e| (e.lag, &e.poly[e.poly.len() - 1]));
        let leading = round(std::iter::once((0, top)).chain(others), scale, z);
        let longest = (4 * bits + 8 * depth as u64) as f64 / -ratio.min(-1e-4) + 2.0 * depth as f64;
        let inverse = guess_inverse(&leading.poly, z, bits, longest as usize)?;
        let inverse_norm = norm(inverse.numerators(), z);
        let unit = -2 * bits as i64;
        let one = Poly::from_integers([Integer::from(1) << (2 * bits) as usize]);
        let residual = &one - &(&leading.poly * &inverse);
        let rho = (norm(residual.numerators(), z) + leading.error * inverse_norm).mul_2exp(unit);
        // A large residual is accepted only once more bits have been tried. It then comes from wide balls.
        (rho <= Mag::pow2(if bits < 200 { -4 } else { -1 })).then(|| Self {
            inverse,
            norm: inverse_norm,
            rho,
            top: top.abs_upper(),
            z,
            scale,
            unit,
        })
    }

    fn slack(&self) -> Mag {
        Mag::ONE.sub_down(self.rho)
    }

    /// Bounds ‖p_r(0)/p_r‖.
    pub fn inverse_norm(&self) -> Mag {
        (self.top * self.norm / self.slack()).mul_2exp(self.scale + self.unit)
    }

    /// For the polynomial p with these powers and coefficients, bounds the constant term of p·v, and
    /// the norm of p/p_r without its own. Their sum bounds ‖p/p_r‖.
    pub fn quotient<'a>(&self, terms: impl Iterator<Item = (usize, &'a Complex)>) -> [Mag; 2] {
        let Rounded { poly, error } = round(terms, self.scale, self.z);
        let product = &poly * &self.inverse;
        let (constant, rest) = product
            .numerators()
            .split_at(product.numerators().len().min(1));
        let (constant, varying) = (
            norm(constant, self.z),
            norm(rest, self.z) * self.z + error * self.norm,
        );
        [
            constant,
            varying + (varying + constant) * self.rho / self.slack(),
        ]
        .map(|x| x.mul_2exp(self.unit))
    }
}

fn round<'a>(terms: impl Iterator<Item = (usize, &'a Complex)>, scale: i64, z: Mag) -> Rounded {
    let (mut coefficients, mut error) = (Vec::new(), Mag::ZERO);
    for (power, c) in terms.filter(|(_, c)| !c.is_zero()) {
        let around_zero = Complex::zero().with_error(c.abs_upper());
        let is_short = c.abs_upper().exponent().saturating_add(scale) <= LONGEST_BITS;
        let c = if is_short { c } else { &around_zero };
        let ((re, re_error), (im, im_error)) = (c.re().to_fixed(scale), c.im().to_fixed(scale));
        coefficients.resize(coefficients.len().max(power + 1), Gaussian::default());
        coefficients[power] = Gaussian::new(re, im);
        error += (re_error + im_error) * z.pow(power as u64);
    }
    Rounded {
        poly: Poly::from_gaussians(coefficients),
        error,
    }
}

/// At least the modulus.
pub(super) fn modulus(c: &Gaussian) -> Mag {
    match c.im.is_zero() {
        true => Mag::from_integer(&c.re),
        false => Mag::from_integer(&c.re).hypot(Mag::from_integer(&c.im)),
    }
}

fn norm(coefficients: &[Gaussian], z: Mag) -> Mag {
    let horner = |sum: Mag, c: &Gaussian| sum * z + modulus(c);
    coefficients.iter().rev().fold(Mag::ZERO, horner)
}

/// About 2^(2 bits)/p, for p(0) near 2^bits. Nothing is proved here.
fn guess_inverse(p: &Poly, z: Mag, bits: u64, longest: usize) -> Option<Poly> {
    let p = p.numerators();
    let shift = 2 * bits as usize;
    let first = p.first()?;
    let size = Integer::from(first.re.square_ref()) + first.im.square_ref();
    if size.is_zero() {
        return None;
    }
    let over = |part: &Integer| Integer::from(part << shift) / &size;
    let mut v = vec![Gaussian::new(over(&first.re), -over(&first.im))];
    let opposite = Gaussian::new(-v[0].re.clone(), -v[0].im.clone());
    let negligible = Mag::pow2(shift as i64 - RESIDUAL_BITS).div_down(norm(p, z));
    let nonzero = |j: &usize| !(p[*j].re.is_zero() && p[*j].im.is_zero());
    let lags: Vec<usize> = (1..p.len()).filter(nonzero).collect();
    let (mut quiet, mut weight) = (0, Mag::ONE);
    while quiet + 1 < p.len() {
        let n = v.len();
        if n > longest {
            return None;
        }
        let (mut sum, mut next) = (Gaussian::default(), Gaussian::default());
        for &j in lags.iter().take_while(|&&j| j <= n) {
            add_product(&mut sum, &p[j], &v[n - j]);
        }
        add_product(&mut next, &sum, &opposite);
        next.re >>= shift;
        next.im >>= shift;
        weight *= z;
        let small = modulus(&next) * weight <= negligible;
        quiet = if small { quiet + 1 } else { 0 };
        v.push(next);
    }
    v.truncate(v.len() - quiet);
    Some(Poly::from_gaussians(v))
}
