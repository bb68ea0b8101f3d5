//! Hypergeometric terms without their rational part: a power times rising factorials.

use std::fmt::Write;

use rug::Integer;

use super::MAX_INDEX;
use super::rule::Rule;
use super::transfer::{Transfer, require_length};
use crate::context::Context;
use crate::exact::{Poly, Scalar};
use crate::field::{Element, Polynomial};
use crate::hypergeometric::log2;
use crate::{Error, Result};

/// The highest power of a base outside Q(i).
const GENERAL_POWER: u64 = 1000;

/// slope · n + offset.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct AffineIndex {
    pub slope: i64,
    pub offset: Scalar,
}

impl AffineIndex {
    pub fn constant(offset: Scalar) -> Self {
        Self { slope: 0, offset }
    }

    /// This plus `sign` times the other.
    pub fn plus(&self, sign: i64, other: &Self) -> Self {
        Self {
            slope: self.slope + sign * other.slope,
            offset: &self.offset + &(&Scalar::from(sign) * &other.offset),
        }
    }

    pub fn moved(&self, by: i64) -> Self {
        self.plus(by, &Self::constant(Scalar::one()))
    }

    fn at(&self, n: i64) -> Scalar {
        &self.offset + &Scalar::from(Integer::from(self.slope) * n)
    }

    fn poly(&self) -> Poly {
        Poly::from_scalars([self.offset.clone(), self.slope.into()])
    }

    fn is_pole_of_gamma(&self, n: i64) -> bool {
        self.at(n).as_integer().is_some_and(|x| *x <= 0)
    }
}

/// (Γ(first + count) / Γ(first))^power, continuous in `first`. The count is a whole number.
#[derive(Clone, Debug)]
struct Rising {
    first: AffineIndex,
    count: AffineIndex,
    power: i64,
}

impl Rising {
    /// The arguments of Γ, with their powers.
    fn gammas(&self) -> [(AffineIndex, i64); 2] {
        [
            (self.first.plus(1, &self.count), self.power),
            (self.first.clone(), -self.power),
        ]
    }

    /// Positive at a pole, and negative at a zero.
    fn pole_order(&self, n: i64) -> i64 {
        let poles = self.gammas().into_iter();
        poles
            .map(|(x, power)| power * i64::from(x.is_pole_of_gamma(n)))
            .sum()
    }

    /// The value where it is neither zero nor a pole.
    fn value(&self, n: i64, ctx: &Context) -> Result<Scalar> {
        let count = self.count.at(n);
        let (lowest, power) = if count.re < 0 {
            (&self.first.at(n) + &count, -self.power)
        } else {
            (self.first.at(n), self.power)
        };
        let count = count.re.numer().as_abs().to_u64().unwrap_or(u64::MAX);
        let bits = count as f64 * (2.0 * lowest.bits() as f64 + (count as f64 + 1.0).log2());
        require_bits(bits * power.unsigned_abs() as f64, ctx)?;
        scalar_power(&rising_product(&lowest, count, ctx)?, power, ctx)
    }
}

/// x (x + 1) ⋯ (x + count − 1).
fn rising_product(x: &Scalar, count: u64, ctx: &Context) -> Result<Scalar> {
    let rule = Rule::of_ratio(&Poly::from_scalars([x.clone(), Scalar::one()]));
    let transfer = Transfer::new(&rule, 0, count, false);
    let mut state = transfer.columns_of(&[Scalar::one()]);
    if count < 64 {
        transfer.advance(&mut state, 0..count);
    } else {
        state = transfer.run(state, count, ctx)?;
    }
    Ok(transfer.scalar(&state, 0))
}

fn require_bits(bits: f64, ctx: &Context) -> Result<()> {
    require_length(bits, 1.0, "a value of the right side", ctx)
}

/// A whole power of a number that is not zero.
pub(crate) fn power_of(base: &Element, exponent: i64, ctx: &Context) -> Result<Element> {
    if let Some(base) = base.as_scalar() {
        return scalar_power(base, exponent, ctx).map(Element::from);
    }
    if exponent.unsigned_abs() > GENERAL_POWER {
        return Err(Error::limit(format!(
            "a power of the parameter or of an irrational number on the right side is past the limit of {GENERAL_POWER}"
        )));
    }
    let power = base.pow(exponent.unsigned_abs());
    if exponent < 0 { power.inv() } else { Ok(power) }
}

fn scalar_power(base: &Scalar, exponent: i64, ctx: &Context) -> Result<Scalar> {
    let (numerator, denominator) = base.to_fraction();
    let bits = log2(&(numerator.re.abs() + numerator.im.abs())) + log2(&denominator);
    require_bits(bits * exponent.unsigned_abs() as f64, ctx)?;
    let power = base.pow(exponent.unsigned_abs());
    Ok(if exponent < 0 {
        &Scalar::one() / &power
    } else {
        power
    })
}

/// base^n times powers of rising factorials.
///
/// It is undefined where a factor has a pole, even if another vanishes there.
#[derive(Clone, Debug)]
pub(crate) struct Hyperterm {
    base: Element,
    risings: Vec<Rising>,
}

impl Hyperterm {
    /// base^n, for a base that is not zero.
    pub fn geometric(base: Element) -> Self {
        Self {
            base,
            risings: Vec::new(),
        }
    }

    /// first · (first + 1) ⋯, with `count` factors, which is a whole number.
    pub fn rising(first: AffineIndex, count: AffineIndex) -> Self {
        Self {
            risings: vec![Rising {
                first,
                count,
                power: 1,
            }],
            ..Self::geometric(Element::one())
        }
    }

    pub fn base(&self) -> &Element {
        &self.base
    }

    pub fn is_geometric(&self) -> bool {
        self.risings.is_empty()
    }

    pub fn is_one(&self) -> bool {
        self.base.is_one() && self.risings.is_empty()
    }

    pub fn is_exact(&self) -> bool {
        self.base.is_exact()
    }

    /// A bound on the degree of the ratio of neighbours, and on the powers.
    pub fn degree(&self) -> u64 {
        let gammas = self.risings.iter().flat_map(Rising::gammas);
        let sizes = gammas.map(|(x, power)| power.saturating_mul(x.slope.abs().max(1)));

        sizes.fold(0, |sum, size| sum.saturating_add(size.unsigned_abs()))
    }

    pub fn mul(&self, other: &Self) -> Self {
        let mut product = self.clone();
        product.base = &self.base * &other.base;
        for new in &other.risings {
            // A quotient is not cancelled, since it is undefined at the poles of its parts.
            let is_like = |old: &&mut Rising| {
                old.first == new.first
                    && old.count == new.count
                    && (old.power > 0) == (new.power > 0)
            };
            match product.risings.iter_mut().find(is_like) {
                Some(old) => old.power += new.power,
                None => product.risings.push(new.clone()),
            }
        }

        product
    }

    pub fn inv(mut self) -> Result<Self> {
        self.base = self.base.inv()?;
        self.risings
            .iter_mut()
            .for_each(|rising| rising.power *= -1);
        Ok(self)
    }

    /// The hyperterm at n + `by`, over base^by.
    pub fn shifted(mut self, by: i64) -> Self {
        for rising in &mut self.risings {
            rising.first.offset = rising.first.at(by);
            rising.count.offset = rising.count.at(by);
        }
        self
    }

    pub(super) fn is_defined(&self, n: i64) -> bool {
        self.risings.iter().all(|rising| rising.pole_order(n) <= 0)
    }

    pub(super) fn vanishes(&self, n: i64) -> bool {
        self.is_defined(n) && self.risings.iter().any(|rising| rising.pole_order(n) < 0)
    }

    /// The value, where it is defined.
    pub(super) fn value(&self, n: i64, ctx: &Context) -> Result<Element> {
        if self.vanishes(n) {
            return Ok(Element::zero());
        }
        let mut value = power_of(&self.base, n, ctx)?;
        for rising in &self.risings {
            value = &value * &rising.value(n, ctx)?.into();
        }
        Ok(value)
    }

    /// The n at which an argument of Γ enters or leaves the poles, coming from n − 1.
    ///
    /// Between them the hyperterm is undefined throughout, or obeys its [`ratio`](Self::ratio), whose
    /// two parts do not vanish there.
    pub(super) fn breaks(&self) -> impl Iterator<Item = i64> {
        let gammas = self.risings.iter().flat_map(Rising::gammas);
        gammas.filter_map(|(x, _)| {
            let offset = x.offset.as_integer().filter(|_| x.slope != 0)?;
            let (quotient, _) = match x.slope > 0 {
                true => Integer::from(-offset).div_rem_floor(x.slope.into()),
                false => Integer::from(offset - 1).div_rem_floor((-x.slope).into()),
            };
            let last_before = quotient.to_i64()?;
            (last_before.unsigned_abs() < MAX_INDEX as u64).then(|| last_before + 1)
        })
    }

    /// The numerator and the denominator of h(n) / h(n − 1).
    pub(super) fn ratio(&self) -> [Polynomial; 2] {
        let mut parts = [self.base.clone().into(), Polynomial::one()];
        for (x, power) in self.risings.iter().flat_map(Rising::gammas) {
            let part = &mut parts[usize::from((x.slope > 0) != (power > 0))];
            for step in (-x.slope).min(0)..(-x.slope).max(0) {
                *part = &*part * &x.moved(step).poly().pow(power.unsigned_abs()).into();
            }
        }
        parts
    }

    /// The factors as text that reads back, each after its `*` or `/`.
    pub fn factors(&self, n: &str, parameter: &str) -> String {
        let mut text = String::new();
        let mut push = |factor: String, power: i64| {
            text.push(if power < 0 { '/' } else { '*' });
            text.push_str(&factor);
            if power.abs() != 1 {
                let _ = write!(text, "^{}", power.abs());
            }
        };

        if !self.base.is_one() {
            push(format!("({})^{n}", self.base.display(parameter)), 1);
        }
        for Rising {
            first,
            count,
            power,
        } in &self.risings
        {
            let (is_factorial, count) = (first.poly().is_one(), count.poly());
            let factor = if is_factorial {
                format!("({})!", count.display(n))
            } else {
                format!(
                    "pochhammer({}, {})",
                    first.poly().display(n),
                    count.display(n)
                )
            };
            push(factor, *power);
        }
        text
    }
}
