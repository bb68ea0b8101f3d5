//! The exponential factors at an irregular point, found exactly from Newton polygons.

use rug::{Integer, Rational};

use crate::context::Context;
use crate::exact::Scalar;
use crate::field::{Element, Polynomial, Vector, add_multiple};
use crate::local::Form;
use crate::{Error, Result};

/// The sum Q of the terms c·t^−s, by rising s > 0. No c is zero.
pub(crate) type Exponential = Vec<(Rational, Element)>;

/// An operator Σ c·x^j·θ^k with θ = x·d/dx, by (k, j).
#[derive(Clone)]
pub(super) struct Theta(Vector<(usize, i64)>);

/// One exponential factor, and the operator of what it multiplies.
pub(super) struct Factor {
    pub exponential: Exponential,
    /// Its coefficient on t^−level, in which it differs from all the others.
    pub top: Element,
    /// In x = t^(1/p), where p is the denominator of the level. With κ = p·level and m the number of
    /// its formal series, it has no term x^j·θ^k with j < 0 or j < κ·(k − m).
    pub operator: Theta,
}

pub(super) enum Structure {
    Regular,
    /// The level is 0 if there is only one factor.
    OneLevel(Rational, Vec<Factor>),
    SeveralLevels,
}

pub(super) fn element(value: &Rational) -> Element {
    Scalar::new(value.clone(), 0).into()
}

impl Theta {
    /// Σ a_k·D^k in the offset from a point, or without one in 1/z.
    pub fn new(coefficients: &[Polynomial], centre: Option<&Element>) -> Self {
        let sign: i64 = if centre.is_some() { 1 } else { -1 };
        let (mut terms, mut falling) = (Vector::new(), Polynomial::one());
        for (coefficient, k) in coefficients.iter().zip(0_i64..) {
            let taylor = coefficient.taylor(centre.unwrap_or(&Element::zero()), usize::MAX);
            for (c, i) in taylor.iter().zip(0_i64..) {
                let factors = falling.coefficients();
                let keys: Vec<_> = (0..factors.len()).map(|l| (l, sign * (i - k))).collect();
                add_multiple(&mut terms, c, keys.iter().zip(factors.iter()));
            }
            falling = &falling * &Polynomial::new(vec![(-k).into(), sign.into()]);
        }
        Self(terms)
    }

    fn order(&self) -> usize {
        self.0.last_key_value().map_or(0, |(key, _)| key.0)
    }

    fn coefficient(&self, k: usize, j: i64) -> Element {
        self.0.get(&(k, j)).cloned().unwrap_or_default()
    }

    /// The lowest power of x with θ^k, if it is below `end`. Lower ones whose value is zero go.
    fn valuation(&mut self, k: usize, end: i64) -> Result<Option<i64>> {
        while let Some((&key, c)) = self.0.range((k, i64::MIN)..(k, end)).next() {
            let question = || "the exponential factors at an irregular point".into();
            if !c.vanishes().decide(question)? {
                return Ok(Some(key.1));
            }
            self.0.remove(&key);
        }
        Ok(None)
    }

    /// The greatest common divisor of a number and the powers of x.
    pub fn stride(&self, with: &Integer) -> Integer {
        let powers = self.0.keys().map(|key| Integer::from(key.1));
        powers.fold(with.clone(), |gcd, power| gcd.gcd(&power))
    }

    /// The operator in y, where x = y^ratio. All powers of y must be whole.
    pub fn rescaled(&self, ratio: &Rational) -> Self {
        let inverse = element(&ratio.clone().recip());
        let term = |(&(k, j), c): (&(usize, i64), &Element)| {
            let power = (ratio.clone() * j).to_f64() as i64;
            ((k, power), c * &inverse.pow(k as u64))
        };
        Self(self.0.iter().map(term).collect())
    }

    /// The operator with θ + q·x^−d for θ, which takes out the factor exp(−q·x^−d/d).
    fn conjugated(&self, q: &Element, d: i64) -> Self {
        let add = |sum: &mut Vector<_>, c: &Element, terms: &Vector<(usize, i64)>, (dk, dj)| {
            let keys: Vec<(usize, i64)> = terms.keys().map(|(k, j)| (k + dk, j + dj)).collect();
            add_multiple(sum, c, keys.iter().zip(terms.values()));
        };
        let (mut sum, mut power) = (Vector::new(), Vector::from([((0, 0), Element::one())]));
        for k in 0..=self.order() {
            for (&(_, j), c) in self.0.range((k, i64::MIN)..(k, i64::MAX)) {
                add(&mut sum, c, &power, (0, j));
            }
            // θ·x^j = x^j·(θ + j).
            let mut next = Vector::new();
            add(&mut next, q, &power, (0, -d));
            add(&mut next, &Element::one(), &power, (1, 0));
            for (key, c) in &power {
                add_multiple(&mut next, &key.1.into(), [(key, c)]);
            }
            power = next;
        }
        Self(sum)
    }

    /// The same operator with derivatives, by θ^k = Σ S(k, l)·x^l·D^l. It has no negative power.
    pub fn form(&self) -> Form {
        let mut coefficients = vec![Polynomial::zero(); self.order() + 1];
        let mut stirling = vec![Integer::from(1)];
        for k in 0..coefficients.len() {
            let mut own = Vec::new();
            for (&(_, j), c) in self.0.range((k, 0)..(k, i64::MAX)) {
                own.resize(j as usize, Element::zero());
                own.push(c.clone());
            }
            let own = Polynomial::new(own);
            for (l, (sum, count)) in coefficients.iter_mut().zip(&stirling).enumerate() {
                *sum = &*sum + &own.mul_power(l).scale(&count.clone().into());
            }
            stirling.push(Integer::new());
            for l in (0..stirling.len()).rev() {
                let below = l.checked_sub(1).map(|l| stirling[l].clone());
                stirling[l] = stirling[l].clone() * l + below.unwrap_or_default();
            }
        }
        Form::Scalar {
            coefficients,
            right_side: Polynomial::zero(),
        }
    }

    /// The steepest slope of the Newton polygon, at least 0, and the lowest power with θ^order.
    fn slope(&mut self, order: usize) -> Result<(Rational, i64)> {
        let top = self.valuation(order, i64::MAX)?;
        let top = top.ok_or_else(|| Error::invalid("the leading coefficient is zero"))?;
        let mut slope = Rational::new();
        for k in 0..order {
            if let Some(own) = self.valuation(k, top)? {
                slope = slope.max(Rational::from((top - own, order - k)));
            }
        }
        Ok((slope, top))
    }

    fn divided_by_power(self, power: i64) -> Self {
        let terms = self.0.into_iter();
        Self(terms.map(|((k, j), c)| ((k, j - power), c)).collect())
    }

    /// Takes out the terms that all factors share, until the steepest slope tells them apart.
    pub fn structure(mut self, ctx: &Context) -> Result<Structure> {
        let (order, mut shared) = (self.order(), Exponential::new());
        loop {
            let (level, top) = self.slope(order)?;
            if level.is_zero() {
                let only = Factor {
                    exponential: shared,
                    top: Element::zero(),
                    operator: self.divided_by_power(top),
                };
                return Ok(match only.exponential.is_empty() {
                    true => Structure::Regular,
                    false => Structure::OneLevel(level, vec![only]),
                });
            }
            let [degree, p] = [level.numer(), level.denom()].map(|n| n.to_f64() as i64);
            let ramified = self.rescaled(&p.into());
            let lowest = |k: usize| p * top - degree * (order - k) as i64;
            let edge = (0..=order).map(|k| ramified.coefficient(k, lowest(k)));
            let roots = Polynomial::new(edge.collect()).roots(ctx);
            let roots = roots.map_err(|error| error.about("the exponential factors"))?;
            let term = |q: &Element, d: i64| {
                let c = q * &element(&Rational::from((-1, d)));
                (Rational::from((d, p)), c)
            };
            // A power of a linear polynomial has every term, so the slope is whole.
            if let [only] = &roots[..] {
                shared.insert(0, term(&only.value, degree));
                self = self.conjugated(&only.value, degree);
                continue;
            }
            let mut factors = Vec::new();
            for root in roots {
                let (m, base) = (root.multiplicity, lowest(root.multiplicity));
                let (mut operator, mut exponential) = (ramified.clone(), shared.clone());
                for d in (1..=degree).rev() {
                    ctx.monitor().check()?;
                    // The m solutions share their next term if it is the mean of their terms.
                    let q = match d == degree {
                        true => root.value.clone(),
                        false => (-&operator.coefficient(m - 1, base - d))
                            .div(&(&operator.coefficient(m, base) * &(m as i64).into()))?,
                    };
                    let question = || "the exponential factors at an irregular point".into();
                    if !q.vanishes().decide(question)? {
                        exponential.insert(0, term(&q, d));
                        operator = operator.conjugated(&q, d);
                    }
                }
                for k in 0..m {
                    if operator.valuation(k, base)?.is_some() {
                        return Ok(Structure::SeveralLevels);
                    }
                }
                factors.push(Factor {
                    exponential,
                    top: term(&root.value, degree).1,
                    operator: operator.divided_by_power(base),
                });
            }
            return Ok(Structure::OneLevel(level, factors));
        }
    }
}
