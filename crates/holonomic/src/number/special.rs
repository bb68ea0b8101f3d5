//! Gamma, its logarithmic derivatives, and zeta.

use rug::integer::IntegerExt64;
use rug::{Integer, Rational};

use super::functions::too_large;
use super::node::Kind;
use super::{Number, Verdict};
use crate::context::Context;
use crate::elementary::{MAX_SHIFT, bernoulli};
use crate::exact::Scalar;
use crate::{Constant, Error, ErrorKind, Result};

/// Up to this size, gamma of a fraction is moved to (0, 1] by one exact product.
const MAX_FACTORS: u32 = 1_000_000;
/// The argument of gamma may be as large as 2^this, which keeps its value within the limits.
const MAX_GAMMA_BITS: i64 = 42;
/// ζ(1 - n) is exact, and takes about a second at this n.
const MAX_BERNOULLI: u32 = 20_000;
/// Up to this n, ζ(n) is a fraction times π^n for even n.
const MAX_POWER_OF_PI: u32 = 4096;
const MAX_POLYGAMMA: u32 = 100_000;

impl Number {
    /// The gamma function. It is exact at the whole numbers up to 10^6.
    ///
    /// # Errors
    ///
    /// If the number is a pole or cannot be told from one, or is past 2^42.
    pub fn gamma(&self) -> Result<Self> {
        let x = self.away_from_poles("gamma")?;
        // Moving a fraction multiplies |x| factors as long as its denominator.
        let fraction = x.as_scalar().filter(|x| {
            let bits = x.re.to_f64().abs() * x.re.denom().significant_bits_64() as f64;
            x.is_real() && *x.re.as_abs() <= MAX_FACTORS && bits <= 2e8
        });
        Ok(match fraction.map(|x| &x.re) {
            Some(x) => match x.numer().to_u32().filter(|_| x.is_integer()) {
                Some(n) => Integer::from(Integer::factorial(n - 1)).into(),
                None => Self::operation(Kind::Gamma(x.clone()), Vec::new()),
            },
            None => Self::operation(Kind::ComplexGamma, vec![x]),
        })
    }

    /// The number, as a scalar if it is proved whole, unless it may be 0, -1, -2 and so on.
    fn away_from_poles(&self, name: &str) -> Result<Self> {
        if self.gauge()?.abs_upper().exponent() > MAX_GAMMA_BITS {
            return Err(too_large(&format!("the argument of {name}")));
        }
        let ball = self.ball(64, &Context::default())?;
        let nearest = ball.re().nearest_integer();
        let pole = Self::from(nearest.clone().min(Integer::new()));
        match self.sub(&pole).vanishes() {
            Verdict::Proved => Err(Error::invalid(format!(
                "{name} has a pole at zero and at each negative integer"
            ))),
            Verdict::Undecided if self.is_exact() => Err(Error::new(
                ErrorKind::Undecided,
                format!("the argument cannot be told from the pole of {name} at {pole}"),
            )),
            Verdict::Undecided => Err(Error::invalid(format!(
                "the ball may hold the pole of {name} at {pole}"
            ))),
            Verdict::Refuted => Ok(self
                .as_whole_number()
                .map_or_else(|| self.clone(), Self::from)),
        }
    }

    /// The value, if it is proved to be a whole number. Only a formula with a cheap proof is tried.
    pub(crate) fn as_whole_number(&self) -> Option<Integer> {
        if let Some(value) = self.as_scalar() {
            return value.as_integer().cloned();
        }
        let rough = self.rough();
        let small = self.0.algebraic && rough.abs_upper().exponent() <= MAX_GAMMA_BITS;
        let nearest = small.then(|| rough.re().nearest_integer())?;
        let whole = self.sub(&nearest.clone().into()).vanishes().is_proved();
        whole.then_some(nearest)
    }

    /// ψ⁽ᵏ⁾, the derivative of order k + 1 of log Γ.
    pub(crate) fn polygamma(&self, k: u32) -> Result<Self> {
        if k > MAX_POLYGAMMA {
            return Err(Error::limit(format!(
                "the order of polygamma is past the limit of {MAX_POLYGAMMA}"
            )));
        }
        let x = self.away_from_poles("polygamma")?;
        let half = x.as_scalar() == Some(&Scalar::new((1, 2), 0));
        if !half && !x.as_scalar().is_some_and(Scalar::is_one) {
            if x.gauge()?.re().to_f64() < -MAX_SHIFT / 2.0 {
                return Err(Error::limit(
                    "the argument of polygamma is past the limit of -10^6",
                ));
            }
            return Ok(Self::operation(Kind::Polygamma(k), vec![x]));
        }
        if k == 0 {
            let twos = Self::from(Constant::Log2).scaled(&Scalar::from(2 * i64::from(half)));
            return Ok(Self::euler_gamma().add(&twos).neg());
        }
        // ζ(s, 1/2) = (2^s - 1)·ζ(s).
        let mut factor: Integer =
            Integer::from(Integer::factorial(k)) * if k.is_multiple_of(2) { -1 } else { 1 };
        if half {
            factor *= (Integer::from(2) << k) - 1u32;
        }
        Ok(Self::from(i64::from(k) + 1).zeta()?.scaled(&factor.into()))
    }

    /// Riemann's zeta function of a whole number.
    ///
    /// # Errors
    ///
    /// If the number is 1, is not whole, or is past 2^64 or odd and past -20,000.
    pub fn zeta(&self) -> Result<Self> {
        let n = self
            .as_whole_number()
            .ok_or_else(|| Error::invalid("the argument of zeta must be a whole number"))?;
        if n.is_negative() && n.is_even() {
            return Ok(0.into());
        }
        let mirror = Integer::from(1 - &n)
            .to_u32()
            .filter(|m| *m <= MAX_BERNOULLI);
        Ok(match (n.to_u64(), mirror) {
            (Some(0), _) => Rational::from((-1, 2)).into(),
            (Some(1), _) => return Err(Error::invalid("zeta has a pole at 1")),
            (Some(3), _) => Constant::Zeta3.into(),
            (Some(n), _) if n.is_multiple_of(2) && n <= u64::from(MAX_POWER_OF_PI) => {
                let count = n as u32;
                let factor = (bernoulli(count)?.abs() << (count - 1))
                    / Integer::from(Integer::factorial(count));
                Self::pi().power(n).scaled(&factor.into())
            }
            (Some(n), _) => Self::operation(Kind::Zeta(n), Vec::new()),
            (None, Some(m)) => (-bernoulli(m)? / m).into(),
            (None, None) => return Err(too_large("the argument of zeta")),
        })
    }
}
