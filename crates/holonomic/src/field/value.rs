//! Between elements and their values: numbers, balls and zero tests.

use midrad::Complex;
use rug::{Integer, Rational};

use super::element::Quotient;
use super::generator::{Generator, GeneratorKind, Tier};
use super::{Element, Polynomial};
use crate::context::Context;
use crate::exact::{Poly, Scalar};
use crate::number::{Verdict, View};
use crate::{Error, ErrorKind, Number, Result};

/// A formula that is deeper, or has a higher power or root, is taken for a constant as a whole.
const MOST_DEPTH: u64 = 24;
const MOST_POWER: u64 = 256;
/// The operations that are followed in one formula, since its parts may be shared many times.
const MOST_OPERATIONS: u32 = 4096;
/// The bits of a value from which a fraction is guessed, and those that the fraction may have.
const GUESS_BITS: u64 = 192;
const FRACTION_BITS: i64 = 64;

impl Element {
    /// The element whose value is this number.
    pub fn from_number(number: &Number) -> Self {
        let mut fuel = MOST_OPERATIONS;
        Self::following(number, &mut fuel)
    }

    fn following(number: &Number, fuel: &mut u32) -> Self {
        let atom = || Self::generated(GeneratorKind::Constant(number.clone()));
        if number.depth() > MOST_DEPTH || *fuel == 0 && number.depth() > 0 {
            return atom();
        }
        *fuel = fuel.saturating_sub(1);
        let mut of = |x: &Number| Self::following(x, fuel);
        let root = |modulus| {
            Self::generated(GeneratorKind::Root {
                value: number.clone(),
                modulus,
            })
        };
        match number.view() {
            View::Scalar(value) => value.clone().into(),
            View::Affine((a, b), x) => &(&of(x) * &a.clone().into()) + &b.clone().into(),
            View::Polynomial(poly, x) => Polynomial::from(poly.clone()).eval(&of(x)),
            View::Sum(x, y) => &of(x) + &of(y),
            View::Product(x, y) => &of(x) * &of(y),
            View::Quotient(x, y) => of(x).div(&of(y)).unwrap_or_else(|_| atom()),
            View::Power(x, n) if n <= MOST_POWER => of(x).pow(n),
            View::Radical(x, n) if n <= MOST_POWER && x.vanishes().is_refuted() => {
                root(&Polynomial::one().mul_power(n as usize) - &of(x).into())
            }
            View::Root(poly) => root(poly.clone().into()),
            View::RootOver(coefficients) => {
                let modulus = Polynomial::new(coefficients.iter().map(of).collect()).monic();
                modulus.map_or_else(|_| atom(), root)
            }
            _ => atom(),
        }
    }

    /// The value, which must not depend on the parameter.
    pub fn to_number(&self) -> Result<Number> {
        let own = match self {
            Self::Scalar(value) => return Ok(value.clone().into()),
            Self::Over(own) => own,
        };
        if let Some(known) = own.number.get() {
            return Ok(known.clone());
        }
        let Some(point) = own.generator.value() else {
            return Err(Error::invalid(
                "a number is needed here, and this depends on the parameter",
            ));
        };
        let mut number = own.numerator.value_at(point)?;
        if !own.denominator.is_one() {
            number = number.div(&own.denominator.value_at(point)?)?;
        }
        Ok(own.number.get_or_init(|| number).clone())
    }

    pub fn ball(&self, prec: u64, ctx: &Context) -> Result<Complex> {
        match self {
            Self::Scalar(value) => Ok(value.to_ball(prec + 2)),
            Self::Over(_) => self.to_number()?.ball(prec, ctx),
        }
    }

    /// Whether no ball is among its generators.
    pub fn is_exact(&self) -> bool {
        let Self::Over(own) = self else { return true };
        own.generator.value().is_none_or(Number::is_exact)
            && own.numerator.is_exact()
            && own.denominator.is_exact()
    }

    /// Whether the value is zero; with a parameter, for all its small values.
    pub fn vanishes(&self) -> Verdict {
        let own = match self {
            Self::Scalar(value) => return value.is_zero().into(),
            Self::Over(own) => own,
        };
        if own.generator.tier == Tier::Branch && self.shows_a_term() {
            return Verdict::Refuted;
        }
        let value = own
            .generator
            .value()
            .and_then(|point| own.numerator.value_at(point).ok());
        if value.as_ref().is_some_and(is_clearly_not_zero) {
            return Verdict::Refuted;
        }
        let exactly = match own.generator.modulus() {
            Some(modulus) => own
                .is_root(modulus)
                .map_or(Verdict::Undecided, Verdict::from),
            // Only in the parameter does a coefficient other than zero prove anything.
            None => match (own.numerator.vanishes(), own.generator.value()) {
                (Verdict::Refuted, Some(_)) => Verdict::Undecided,
                (verdict, _) => verdict,
            },
        };
        match (exactly, value) {
            (Verdict::Undecided, Some(value)) => value.vanishes(),
            _ => exactly,
        }
    }

    /// This generator, knowing that `zero`, a polynomial in it over Q(i), vanishes. Anything else
    /// is returned as it is.
    pub fn knowing(&self, zero: &Self) -> Self {
        let (Self::Over(own), Self::Over(zero)) = (self, zero) else {
            return self.clone();
        };
        match (&own.generator.kind, &zero.numerator) {
            (
                GeneratorKind::Root {
                    value,
                    modulus: Polynomial::Rational(modulus),
                },
                Polynomial::Rational(other),
            ) if own.generator == zero.generator && self.modulus().is_some() => {
                let modulus = modulus.gcd(other).into();
                Self::generated(GeneratorKind::Root {
                    value: value.clone(),
                    modulus,
                })
            }
            _ => self.clone(),
        }
    }

    /// For a generator that is algebraic over Q(i), its modulus.
    pub fn modulus(&self) -> Option<&Poly> {
        let Self::Over(own) = self else { return None };
        let is_generator = own.denominator.is_one() && own.numerator == Polynomial::variable();
        own.generator
            .modulus()
            .filter(|_| is_generator)?
            .as_rational()
    }

    /// The same element, as a scalar if its value is a short fraction and that can be proved.
    pub fn simplified(self, ctx: &Context) -> Result<Self> {
        if self.as_scalar().is_some() || self.has_parameter() {
            return Ok(self);
        }
        let guess = guess_scalar(&self.ball(GUESS_BITS, ctx)?).map(Self::from);
        Ok(guess
            .filter(|guess| (&self - guess).vanishes().is_proved())
            .unwrap_or(self))
    }

    /// A short fraction that `above/below` may be, for a divisor other than zero.
    pub fn guess_ratio(above: &Self, below: &Self, ctx: &Context) -> Result<Option<Self>> {
        let ratio = above
            .ball(GUESS_BITS, ctx)?
            .div(&below.ball(GUESS_BITS, ctx)?, GUESS_BITS);
        Ok(guess_scalar(&ratio).map(Self::from))
    }

    /// The value, if it is an integer. `question` names what is asked, should it stay open.
    pub fn integer(&self, ctx: &Context, question: impl Fn() -> String) -> Result<Option<Integer>> {
        if let Self::Scalar(value) = self {
            return Ok(value.as_integer().cloned());
        }
        let constant = self.at_zero()?;
        let size = constant.ball(64, ctx)?.abs_upper().exponent().max(0) as u64;
        if size > 1 << 24 {
            return Err(Error::limit("an exponent is past the limit of 2^36"));
        }
        let ball = constant.ball(64 + size, ctx)?;
        if !ball.im().contains_zero() {
            return Ok(None);
        }
        if ball.rad().exponent() > -2 {
            Verdict::Undecided.decide(&question)?;
        }
        let nearest = ball.re().nearest_integer();
        if !ball.re().overlaps(&nearest.clone().into()) {
            return Ok(None);
        }
        let equal = (self - &nearest.clone().into())
            .vanishes()
            .decide(question)?;
        Ok(equal.then_some(nearest))
    }

    /// The element as text, with this name for ε. It reads back unless it has a series for a root.
    pub fn display(&self, parameter: &str) -> String {
        let own = match self {
            Self::Over(own) if own.generator.tier >= Tier::Parameter => own,
            _ => {
                return self
                    .to_number()
                    .map_or_else(|error| error.to_string(), |x| x.to_string());
            }
        };
        if own.generator.tier == Tier::Branch {
            let series = self.taylor(0, 3).unwrap_or_default();
            return format!(
                "{} + O({parameter}^3)",
                series.display(parameter, parameter)
            );
        }
        let [above, below] =
            [&own.numerator, &own.denominator].map(|p| p.display(parameter, parameter));
        match own.denominator.is_one() {
            true => above.to_string(),
            false => format!("({above})/({below})"),
        }
    }
}

fn is_clearly_not_zero(number: &Number) -> bool {
    let narrow = || number.ball(64, &Context::default());
    !number.rough().contains_zero() || narrow().is_ok_and(|ball| !ball.contains_zero())
}

impl Quotient {
    /// Whether the numerator vanishes at the generator, a simple root of `modulus`.
    fn is_root(&self, modulus: &Polynomial) -> Result<bool> {
        let common = modulus.gcd(&self.numerator)?;
        if common.is_constant() || common.len() == modulus.len() {
            return Ok(!common.is_constant());
        }
        self.generator
            .annuls_first([&common, &modulus.exact_div(&common)?])
    }
}

impl Generator {
    /// Of two cofactors of the modulus, exactly one vanishes here. Says if it is the first.
    fn annuls_first(&self, factors: [&Polynomial; 2]) -> Result<bool> {
        let question = || "whether an algebraic number is zero".to_owned();
        let value = match &self.kind {
            // A monic factor of an integral polynomial is integral, and the root is simple at ε = 0.
            GeneratorKind::Branch { start, .. } => {
                return factors[0]
                    .at_zero()?
                    .eval(start)
                    .vanishes()
                    .decide(question);
            }
            _ => self
                .value()
                .ok_or_else(|| Error::new(ErrorKind::Undecided, question()))?,
        };
        let values = [factors[0].value_at(value)?, factors[1].value_at(value)?];
        for prec in (6..22).map(|log| 1 << log) {
            for (value, answer) in values.iter().zip([false, true]) {
                if !value.enclosure(prec, &Context::default())?.contains_zero() {
                    return Ok(answer);
                }
            }
        }
        Verdict::Undecided.decide(question)
    }
}

impl Polynomial {
    pub fn value_at(&self, point: &Number) -> Result<Number> {
        match self {
            Self::Rational(poly) => Ok(point.eval_poly(poly)),
            Self::General(coefficients) => {
                coefficients.iter().try_rfold(Number::from(0), |sum, c| {
                    Ok(sum.mul(point).add(&c.to_number()?))
                })
            }
        }
    }

    /// Whether the value of every coefficient is zero.
    pub fn vanishes(&self) -> Verdict {
        let Self::General(coefficients) = self else {
            return self.is_zero().into();
        };
        let mut verdict = Verdict::Proved;
        for c in coefficients.iter().rev() {
            match c.vanishes() {
                Verdict::Refuted => return Verdict::Refuted,
                Verdict::Undecided => verdict = Verdict::Undecided,
                Verdict::Proved => {}
            }
        }
        verdict
    }

    pub fn is_exact(&self) -> bool {
        self.as_rational().is_some() || self.coefficients().iter().all(Element::is_exact)
    }
}

/// A short fraction in the ball, by continued fractions. Nothing is proved here.
fn guess_scalar(ball: &Complex) -> Option<Scalar> {
    if ball.abs_upper().exponent() > FRACTION_BITS {
        return None;
    }
    let part = |part: &midrad::Real| {
        let unit = Integer::from(1) << (GUESS_BITS as usize - 32);
        let (mut above, mut below) = (part.to_fixed(GUESS_BITS as i64 - 32).0, unit);
        let mut last = [
            (Integer::new(), Integer::from(1)),
            (Integer::from(1), Integer::new()),
        ];
        while !below.is_zero() {
            let (quotient, rest) = above.div_rem_floor(below.clone());
            let next = (
                &quotient * &last[1].0 + last[0].0.clone(),
                &quotient * &last[1].1 + last[0].1.clone(),
            );
            if next.1.significant_digits::<bool>() as i64 > FRACTION_BITS / 2 {
                break;
            }
            (above, below, last) = (below, rest, [last[1].clone(), next]);
        }
        Rational::from(last[1].clone())
    };
    let guess = Scalar::new(part(ball.re()), part(ball.im()));
    guess.to_ball(GUESS_BITS).overlaps(ball).then_some(guess)
}
