//! A recurrence in fixed point, and its coefficients at one index after another.

use midrad::{Complex, Mag};
use ring_traits::{Gaussian, Gaussians};
use rug::Integer;

use super::norms::modulus;
use super::relation::{Relation, divided_derivative};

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
    Mag::of_integer_down(&c.re).hypot_down(Mag::of_integer_down(&c.im))
}

/// A polynomial at n = 0, 1, 2, …, by its forward differences.
pub(super) struct Stepper(Vec<Gaussian>);

impl Stepper {
    fn new(mut poly: Vec<Gaussian>) -> Self {
        while poly.len() > 1 && poly.last().is_some_and(|c| modulus(c).is_zero()) {
            poly.pop();
        }
        poly.resize(poly.len().max(1), Gaussian::default());
        // Dividing by n − 1, n − 2, … gives the Newton form, whose k-th coefficient is Δ^k/k!.
        let mut factorial = Integer::from(1);
        for k in 1..poly.len() {
            for j in (k..poly.len() - 1).rev() {
                let (low, high) = poly.split_at_mut(j + 1);
                low[j].re += &high[0].re * k as u64;
                low[j].im += &high[0].im * k as u64;
            }
            factorial *= k as u64;
            poly[k].re *= &factorial;
            poly[k].im *= &factorial;
        }
        Self(poly)
    }

    pub fn value(&self) -> &Gaussian {
        &self.0[0]
    }

    fn advance(&mut self) {
        for k in 1..self.0.len() {
            let (low, high) = self.0.split_at_mut(k);
            low[k - 1].re += &high[0].re;
            if !high[0].im.is_zero() {
                low[k - 1].im += &high[0].im;
            }
        }
    }
}

/// The first `logs` coefficients in ε of each polynomial, at n = 0, 1, 2, ….
pub(super) struct Values(pub Relation<Stepper>);

impl Values {
    pub fn new(relation: &Relation<Gaussian>, logs: usize) -> Self {
        Self(relation.map_polys(|_, poly| {
            let stepper = |order| Stepper::new(divided_derivative(&Gaussians, poly, order));
            (0..logs).map(stepper).collect()
        }))
    }

    pub fn advance(&mut self) {
        let entries = self.0.entries.iter_mut().flat_map(|entry| &mut entry.poly);
        self.0
            .leading
            .iter_mut()
            .chain(entries)
            .for_each(Stepper::advance);
    }
}
