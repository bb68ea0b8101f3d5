//! Greatest common divisors, by Chinese remaindering, and square-free factors.

use rug::Integer;

use super::gaussian::{self, ZERO};
use super::modular::Field;
use super::{Gaussian, Poly};

impl Poly {
    /// The greatest common divisor, [primitive](Self::primitive). It is zero only for two zeros.
    pub fn gcd(&self, other: &Self) -> Self {
        match (self.valuation(), other.valuation()) {
            (None, _) => other.primitive(),
            (_, None) => self.primitive(),
            (Some(0), Some(0)) => modular_gcd(self, other),
            (Some(u), Some(v)) => {
                modular_gcd(&self.div_power(u), &other.div_power(v)).mul_power(u.min(v))
            }
        }
    }

    /// The [primitive](Self::primitive), square-free, coprime factors of positive degree, each with
    /// its multiplicity, by rising multiplicity. This is Yun's algorithm.
    pub fn square_free(&self) -> Vec<(Self, usize)> {
        let mut factors = Vec::new();
        let Some(valuation) = self.valuation() else {
            return factors;
        };
        let mut rest = self.div_power(valuation).primitive();
        let mut slope = rest.derivative();
        let mut multiplicity = 0;
        while !rest.is_constant() {
            let factor = rest.gcd(&slope);
            if !factor.is_constant() {
                rest = rest.exact_div(&factor);
                slope = slope.exact_div(&factor);
                if multiplicity > 0 {
                    factors.push((factor, multiplicity));
                }
            }
            slope = &slope - &rest.derivative();
            multiplicity += 1;
        }
        if valuation > 0 {
            match factors.binary_search_by_key(&valuation, |factor| factor.1) {
                Ok(place) => factors[place].0 = factors[place].0.mul_power(1),
                Err(place) => factors.insert(place, (Self::one().mul_power(1), valuation)),
            }
        }
        factors
    }
}

/// An image of the gcd has at least the true degree when both leading coefficients survive, so a
/// common divisor with the degree of an image is the gcd.
fn modular_gcd(first: &Poly, second: &Poly) -> Poly {
    if first.is_constant() || second.is_constant() {
        return Poly::one();
    }
    let (a, b) = (first.numerators(), second.numerators());
    let real = first.is_real() && second.is_real();
    // A multiple of the gcd's leading coefficient, which makes every image that of one polynomial.
    let leading = match (&a[a.len() - 1], &b[b.len() - 1]) {
        (p, q) if p.im.is_zero() && q.im.is_zero() => gaussian::real(p.re.gcd_ref(&q.re).into()),
        (p, q) => std::cmp::min_by_key(p, q, |c| gaussian::bits(c)).clone(),
    };
    let image = |field: Field| {
        let [a, b] = [a, b].map(|p| p.iter().map(|c| field.image(c)).collect::<Vec<_>>());
        (a.last() != Some(&0) && b.last() != Some(&0))
            .then(|| field.gcd(a, b, field.image(&leading)))
    };
    let mut lifted: Vec<Gaussian> = Vec::new();
    let mut modulus = Integer::from(1);
    let mut fields = (0..).map(Field::nth);
    loop {
        let field = fields.next().expect("the primes do not end");
        let Some(plus) = image(field) else { continue };
        if plus.len() == 1 {
            return Poly::one();
        }
        let minus = if real {
            Some(plus.clone())
        } else {
            image(field.conj())
        };
        let Some(minus) = minus.filter(|minus| minus.len() == plus.len()) else {
            continue;
        };
        if lifted.is_empty() || plus.len() < lifted.len() {
            lifted = vec![ZERO; plus.len()];
            modulus = Integer::from(1);
        }
        if plus.len() == lifted.len() && !lift(&mut lifted, &mut modulus, field, &plus, &minus) {
            let candidate = Poly::from_gaussians(lifted.clone()).primitive();
            if [first, second]
                .iter()
                .all(|p| p.checked_div(&candidate).is_some())
            {
                return candidate;
            }
        }
    }
}

/// Joins the images under both square roots of −1 to balanced residues. Says if any changed.
fn lift(
    lifted: &mut [Gaussian],
    modulus: &mut Integer,
    field: Field,
    plus: &[u64],
    minus: &[u64],
) -> bool {
    let inverse = field.inv(field.reduce(modulus));
    let half = field.prime.div_ceil(2);
    let half_over_unit = field.mul(half, field.conj().unit);
    let mut changed = false;
    for (value, (&plus, &minus)) in lifted.iter_mut().zip(plus.iter().zip(minus)) {
        let re = field.mul(field.add(plus, minus), half);
        let im = field.mul(field.sub(plus, minus), half_over_unit);
        for (part, residue) in [(&mut value.re, re), (&mut value.im, im)] {
            let digit = field.mul(field.sub(residue, field.reduce(part)), inverse);
            let balanced = digit as i64 - if digit >= half { field.prime as i64 } else { 0 };
            *part += &*modulus * balanced;
            changed |= digit != 0;
        }
    }
    *modulus *= field.prime;
    changed
}
