//! A recurrence in fixed point.

use midrad::{Complex, Mag};
use ring_traits::Gaussian;

use super::relation::Relation;

/// A multiple of the true recurrence, rounded to Gaussian integers.
pub(super) struct Folded {
    pub relation: Relation<Gaussian>,
    /// Bounds the error of each coefficient of the entries.
    pub error: Mag,
    /// The same for the leading polynomial.
    pub leading_error: Mag,
    /// Whether the true recurrence is real.
    pub real: bool,
}

impl Folded {
    pub fn exact(relation: Relation<Gaussian>) -> Self {
        let real = relation.coefficients().all(|c| c.im.is_zero());
        Self {
            relation,
            error: Mag::ZERO,
            leading_error: Mag::ZERO,
            real,
        }
    }

    /// Keeps `bits` bits of the top coefficient.
    pub fn rounded(balls: &Relation<Complex>, bits: u64) -> Self {
        let scale = bits as i64 - balls.top().abs_upper().exponent();
        let mut errors = [Mag::ZERO; 2];
        let relation = balls.map(|lag, c| {
            let ((re, re_error), (im, im_error)) = (c.re().to_fixed(scale), c.im().to_fixed(scale));
            let error = &mut errors[usize::from(lag > 0)];
            *error = (*error).max(re_error + im_error);
            Gaussian::new(re, im)
        });
        Self {
            relation,
            error: errors[1],
            leading_error: errors[0],
            real: balls.coefficients().all(Complex::is_real),
        }
    }

    /// A lower bound on the true top coefficient.
    pub fn top_lower(&self) -> Mag {
        modulus_lower(self.relation.top()).sub_down(self.leading_error)
    }

    /// Bounds the sum of the errors in one row's values at n + ε, over the top coefficient and
    /// (n + 1)^r. A polynomial's share is at most its error times Σ_(k ≤ r) (n + 1)^k.
    pub fn relative_error(&self) -> Mag {
        let entries = Mag::from_u64(self.relation.entries.len() as u64);
        let length = Mag::from_u64(self.relation.leading.len() as u64);
        (self.error * entries + self.leading_error) * length / self.top_lower()
    }
}

pub(super) fn modulus_lower(c: &Gaussian) -> Mag {
    Mag::from_integer_down(&c.re).hypot_down(Mag::from_integer_down(&c.im))
}
