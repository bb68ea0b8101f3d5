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
}

impl Folded {
    pub fn exact(relation: Relation<Gaussian>) -> Self {
        Self {
            relation,
            error: Mag::ZERO,
            leading_error: Mag::ZERO,
        }
    }

    /// Keeps `bits` bits of each top coefficient.
    pub fn rounded(balls: &Relation<Complex>, bits: u64) -> Self {
        let mut errors = [Mag::ZERO; 2];
        let relation = balls.map_polys(|group, lag, poly| {
            let scale = bits as i64 - balls.top(group).abs_upper().exponent();
            poly.iter()
                .map(|c| fixed(c, scale, &mut errors[usize::from(lag.is_some())]))
                .collect()
        });
        Self {
            relation,
            error: errors[1],
            leading_error: errors[0],
        }
    }

    /// A lower bound on each true top coefficient.
    pub fn top_lower(&self) -> Mag {
        let tops =
            (0..self.relation.leading.len()).map(|group| modulus_lower(self.relation.top(group)));
        tops.fold(Mag::INFINITY, Mag::min)
            .sub_down(self.leading_error)
    }

    /// Bounds the sum of the errors in one row's values at n + η, over the top coefficient and
    /// (n + 1)^r. A polynomial's share is at most its error times Σ_(k ≤ r) (n + 1)^k.
    pub fn relative_error(&self) -> Mag {
        let entries = Mag::from_u64(self.relation.entries.len() as u64);
        let length = Mag::from_u64(self.relation.degree() as u64 + 1);
        (self.error * entries + self.leading_error) * length / self.top_lower()
    }
}

/// The ball times 2^scale, as an integer. `error` is raised to its distance from all of the ball.
pub(super) fn fixed(ball: &Complex, scale: i64, error: &mut Mag) -> Gaussian {
    let ((re, re_error), (im, im_error)) = (ball.re().to_fixed(scale), ball.im().to_fixed(scale));
    *error = (*error).max(re_error + im_error);
    Gaussian::new(re, im)
}

pub(super) fn modulus_lower(c: &Gaussian) -> Mag {
    Mag::from_integer_down(&c.re).hypot_down(Mag::from_integer_down(&c.im))
}
