//! Powers and functions of Laurent series, with the branches that they have for small ε > 0.

use bigmul::power::try_by_squaring;
use rug::{Integer, Rational};

use super::form::AtomPolynomial;
use super::{Attempt, Axis, Laurent, NoSeries, checked_power, dense};
use crate::elementary::{CircularKind, Trigonometric};
use crate::exact::Scalar;
use crate::number::Number;

/// Whole powers up to this are repeated products, which keep a polynomial short.
const MAX_PRODUCT: u32 = 64;
/// Gamma is moved by up to this many factors, so that Γ(x + n) and Γ(x) cancel.
const MAX_SHIFT: i64 = 1024;

fn half() -> Number {
    Rational::from((1, 2)).into()
}

impl Laurent {
    /// The coefficients from ε⁰ on, at least one, unless there is a pole.
    fn taylor(&self) -> Attempt<Option<Vec<AtomPolynomial>>> {
        let series = self.stripped(0)?;
        match (series.start, series.order()) {
            (..0, _) if !series.factor.is_empty() => Ok(None),
            (_, ..=0) => Err(NoSeries::short("whether this series has a pole")),
            (start, order) => {
                let zeros = (0..start).map(|_| AtomPolynomial::default());
                let length = order.min(self.terms as i64) as usize;
                Ok(Some(zeros.chain(series.expanded()).take(length).collect()))
            }
        }
    }

    fn argument_of(&self, function: impl std::fmt::Display) -> Attempt<Vec<AtomPolynomial>> {
        let pole = || NoSeries::absent(&format!("the argument of {function} has a pole"));
        self.taylor()?.ok_or_else(pole)
    }

    /// The axis of a function that is real on the real axis.
    fn real_axis(&self) -> Option<Axis> {
        self.axis.filter(|axis| *axis == Axis::Real)
    }

    /// ε^start · first · exp(exponent - exponent₀).
    fn exponential(
        &self,
        start: i64,
        first: &Number,
        mut exponent: Vec<AtomPolynomial>,
        axis: Option<Axis>,
    ) -> Self {
        let mut factor = vec![AtomPolynomial::default(); exponent.len()];
        (factor[0], exponent[0]) = (first.into(), AtomPolynomial::default());
        self.with(start, factor, exponent, axis)
    }

    pub fn exp(&self) -> Attempt {
        let argument = self.argument_of("exp")?;
        Ok(self.exponential(0, &argument[0].number().exp()?, argument, self.real_axis()))
    }

    /// The logarithm of a normalised series over its first term.
    fn relative_log(&self) -> Vec<AtomPolynomial> {
        let own = dense::log(&self.factor).into_iter().enumerate();
        own.map(|(k, c)| c.add(&self.exponent_at(k))).collect()
    }

    /// The valuation v, and the logarithm without its v·log ε.
    fn split_log(&self) -> Attempt<(i64, Self)> {
        let series = self.normalised()?;
        let first = series.factor[0].number();
        let turns = Scalar::new(
            0,
            if series.leaves_cut_downwards()? {
                -2
            } else {
                0
            },
        );
        let value = first.log()?.add(&Number::pi().scaled(&turns));
        let mut log = series.relative_log();
        log[0] = (&value).into();
        let axis = self.real_axis().filter(|_| value.is_real().is_proved());
        Ok((series.start, self.with(0, log, Vec::new(), axis)))
    }

    pub fn log(&self) -> Attempt {
        match self.split_log()? {
            (0, log) => Ok(log),
            _ => Err(NoSeries::absent(
                "the logarithm of a zero or a pole holds that of the parameter",
            )),
        }
    }

    pub fn sqrt(&self) -> Attempt {
        self.pow_constant(&half())
    }

    /// The real cube root of a negative series, and else the principal one.
    pub fn cbrt(&self) -> Attempt {
        let (series, third) = (self.normalised()?, Rational::from((1, 3)).into());
        let sign = || {
            series.factor[0]
                .number()
                .sign_of_real_part(|| "the sign of this series".into())
        };
        if self.axis == Some(Axis::Real) && sign()?.is_lt() {
            return Ok(series.neg().pow_constant(&third)?.neg());
        }
        series.pow_constant(&third)
    }

    /// The principal power.
    pub fn pow_constant(&self, exponent: &Number) -> Attempt {
        let whole = exponent.as_whole_number();
        if let Some(n) = whole
            .as_ref()
            .and_then(Integer::to_i32)
            .filter(|n| n.unsigned_abs() <= MAX_PRODUCT)
        {
            let power = try_by_squaring(self, n.unsigned_abs().into(), Self::mul)?;
            let power = power.unwrap_or_else(|| self.lift(1));
            return if n < 0 {
                self.lift(1).div(&power)
            } else {
                Ok(power)
            };
        }
        let series = self.normalised()?;
        let Some(start) = exponent.mul(&series.start.into()).as_whole_number() else {
            return Err(NoSeries::absent(
                "this power of a zero or a pole is no whole power of the parameter",
            ));
        };
        let start = checked_power(start.to_i64())?;
        let mut first = series.factor[0].number().pow(exponent)?;
        if whole.is_none() && series.leaves_cut_downwards()? {
            first = first.mul(
                &Number::pi()
                    .mul(exponent)
                    .scaled(&Scalar::new(0, -2))
                    .exp()?,
            );
        }
        let scale = AtomPolynomial::from(exponent);
        let log = series
            .relative_log()
            .iter()
            .map(|c| c.mul(&scale))
            .collect();
        // Over its first term, a series on an axis is real.
        let on_axis = self.axis.is_some() && exponent.is_real().is_proved();
        let axis = Self::constant(&first, 1).axis.filter(|_| on_axis);
        Ok(self.exponential(start, &first, log, axis))
    }

    /// The principal power.
    pub fn pow(&self, exponent: &Self) -> Attempt {
        let log = self.log()?;
        // The constant term is taken apart, so that 4^(1/2 + ε) starts with 2.
        let constant = exponent
            .taylor()?
            .map_or_else(|| 0.into(), |c| c[0].number());
        let rest = exponent.sub(&self.lift(constant.clone()));
        let power = self.pow_constant(&constant)?.mul(&rest.mul(&log)?.exp()?)?;
        let axis = log.real_axis().and(exponent.real_axis());
        Ok(Self { axis, ..power })
    }

    pub fn gamma(&self) -> Attempt {
        let mut argument = self.argument_of("gamma")?;
        if let Some(whole) = argument[0].number().as_whole_number() {
            argument[0] = Scalar::from(whole).into();
        }
        let x = self.with(0, argument.clone(), Vec::new(), self.axis);
        if argument[0].number().gauge()?.re().to_f64() < -MAX_SHIFT as f64 {
            let pi = self.lift(Number::pi());
            let sine = x.mul(&pi)?.trigonometric(CircularKind::Sin.circular())?;
            return pi.div(&sine.mul(&self.lift(1).sub(&x).gamma()?)?);
        }
        let shift = (argument[0].rational_part().ceil() - 1u32).numer().to_i64();
        let shift = shift
            .filter(|shift| shift.unsigned_abs() <= MAX_SHIFT as u64 + 1)
            .unwrap_or(0);
        let base = argument[0].sub(&shift.into()).number();
        let first = base.gamma()?;
        // log Γ(a + δ) = log Γ(a) + Σ ψ⁽ᵏ⁻¹⁾(a)·δ^k/k!.
        let (mut outer, mut factorial) = (vec![AtomPolynomial::default()], Integer::from(1));
        let step = argument[1..]
            .iter()
            .position(|c| !c.is_empty())
            .map_or(usize::MAX, |k| k + 1);
        for k in 1..=((argument.len() - 1) / step) as u32 {
            factorial *= k;
            let derivative = AtomPolynomial::from(&base.polygamma(k - 1)?);
            outer.push(derivative.scaled(&Rational::from((1, &factorial)).into()));
        }
        let value = self.exponential(0, &first, dense::compose(&outer, &argument), None);
        // Γ(a + n) = Γ(a)·a(a + 1)…(a + n - 1), where x is a + n or a.
        let mut rising = self.lift(1);
        for k in (-shift).min(0)..(-shift).max(0) {
            rising = rising.mul(&x.add(&self.lift(k)))?;
        }
        let value = if shift < 0 {
            value.div(&rising)?
        } else {
            value.mul(&rising)?
        };
        Ok(Self {
            axis: self.real_axis(),
            ..value
        })
    }

    pub fn trigonometric(&self, function: Trigonometric) -> Attempt {
        if function.shape.is_inverse() {
            return self.inverse_function(function);
        }
        let argument = self.argument_of(function)?;
        let first = |shape| {
            let value = argument[0]
                .number()
                .trigonometric(Trigonometric { shape, ..function });
            value.map(|value| AtomPolynomial::from(&value))
        };
        let sign = if function.hyperbolic { 1 } else { -1 };
        let [sin, cos] = dense::sin_cos(
            &argument,
            [first(CircularKind::Sin)?, first(CircularKind::Cos)?],
            sign,
        );
        let sin = self.with(0, sin, Vec::new(), self.axis);
        let cos = self.with(0, cos, Vec::new(), self.axis.and(Some(Axis::Real)));
        match function.shape {
            CircularKind::Sin => Ok(sin),
            CircularKind::Cos => Ok(cos),
            CircularKind::Tan => sin.div(&cos),
            _ => cos.div(&sin),
        }
    }

    fn inverse_function(&self, function: Trigonometric) -> Attempt {
        let Trigonometric { shape, hyperbolic } = function;
        let one = self.lift(1);
        // The argument is on a cut where this is not positive.
        let gap = match (shape, hyperbolic) {
            (CircularKind::Acos, true) => self.sub(&one),
            (CircularKind::Atan, false) | (CircularKind::Asin, true) => one.add(&self.mul(self)?),
            _ => one.sub(&self.mul(self)?),
        };
        let inverse_slope = || match (shape, hyperbolic) {
            (CircularKind::Atan, _) => Ok(gap.clone()),
            (CircularKind::Acos, true) => gap.sqrt()?.mul(&self.add(&one).sqrt()?),
            (CircularKind::Acos, false) => Ok(gap.sqrt()?.neg()),
            _ => gap.sqrt(),
        };
        let off_cut = |gap: &Number| {
            gap.real_sign().is_some_and(|sign| sign.is_gt()) || gap.is_real().is_refuted()
        };
        if let (Some(argument), Some(first)) = (self.taylor()?, gap.taylor()?)
            && off_cut(&first[0].number())
        {
            let value = argument[0].number().trigonometric(function)?;
            let slope = dense::div(
                &dense::theta(&argument),
                &inverse_slope()?.argument_of(function)?,
            );
            let series = dense::integral((&value).into(), &slope);
            return Ok(self.with(0, series, Vec::new(), self.real_axis()));
        }
        // On a cut or at a pole, the logarithms know the side. With w = z or iz, the hyperbolic
        // function of w is the function of z times the same unit.
        let unit = if hyperbolic {
            one.clone()
        } else {
            self.lift(Number::i())
        };
        let w = self.mul(&unit)?;
        match (shape, hyperbolic) {
            (CircularKind::Acos, true) => self.add(&inverse_slope()?).log(),
            (CircularKind::Acos, false) => {
                let right = self.lift(Number::pi().mul(&half()));
                Ok(right.sub(&self.inverse_function(CircularKind::Asin.circular())?))
            }
            (CircularKind::Asin, _) => w.add(&inverse_slope()?).log()?.div(&unit),
            _ => match (one.add(&w).split_log()?, one.sub(&w).split_log()?) {
                ((u, top), (v, bottom)) if u == v => top.sub(&bottom).div(&unit.add(&unit)),
                _ => Err(NoSeries::absent(&format!(
                    "{function} has a logarithm here"
                ))),
            },
        }
    }
}
