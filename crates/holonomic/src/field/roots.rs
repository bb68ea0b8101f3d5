//! Roots of polynomials, as new generators where they must be.

use std::sync::Arc;

use midrad::{Complex, isolate_roots, refine_root};

use super::generator::{Generator, GeneratorKind, Tier};
use super::{Element, Polynomial};
use crate::context::Context;
use crate::exact::Scalar;
use crate::{Error, ErrorKind, Number, Result};

/// A simple root that is no polynomial in ε of a lower degree becomes a generator.
const POLYNOMIAL_TERMS: usize = 3;
/// Up to this degree, roots are sought among the polynomials in a constant such as π.
const GUESSED_DEGREE: usize = 8;
/// A root of a polynomial with inexact coefficients gets at most so many bits.
const INEXACT_BITS: u64 = 1 << 12;

#[derive(Clone, Debug)]
pub(crate) struct Root {
    pub value: Element,
    pub multiplicity: usize,
}

impl Polynomial {
    /// The distinct roots. With a parameter, all must be power series in it.
    pub fn roots(&self, ctx: &Context) -> Result<Vec<Root>> {
        let (rational, rest) = self.split_rational()?;
        let mut roots = Vec::new();
        for (factor, multiplicity) in rational.square_free() {
            let values = Self::from(factor).simple_roots(ctx)?.into_iter();
            roots.extend(values.map(|value| Root {
                value,
                multiplicity,
            }));
        }
        let known = roots.len();
        for (factor, multiplicity) in rest.square_free()? {
            'values: for value in factor.simple_roots(ctx)? {
                // The cofactor may have a root in common with the factor over Q(i).
                for root in &mut roots[..known] {
                    let question = || "whether two exponents are equal".into();
                    if (&value - &root.value).vanishes().decide(question)? {
                        root.multiplicity += multiplicity;
                        continue 'values;
                    }
                }
                roots.push(Root {
                    value,
                    multiplicity,
                });
            }
        }
        Ok(roots)
    }

    /// The roots of a square-free polynomial.
    pub fn simple_roots(&self, ctx: &Context) -> Result<Vec<Element>> {
        ctx.monitor().check()?;
        if let Self::Rational(poly) = self {
            return Ok(Number::roots_of(poly)?
                .iter()
                .map(Element::from_number)
                .collect());
        }
        let modulus = self.monic()?;
        if modulus.has_parameter() {
            if modulus.lowest_power()? < Some(0) {
                return Err(not_power_series());
            }
            return modulus.series_roots(POLYNOMIAL_TERMS, ctx);
        }
        let simplified = modulus
            .coefficients()
            .into_owned()
            .into_iter()
            .map(|c| c.simplified(ctx));
        let (rational, modulus) = Self::new(simplified.collect::<Result<_>>()?).split_rational()?;
        let mut roots = match rational.is_constant() {
            true => Vec::new(),
            false => Self::from(rational).simple_roots(ctx)?,
        };
        let mut modulus = modulus.monic()?;
        let top = modulus.top().cloned();
        if let Some(top) = &top
            && matches!(top.kind, GeneratorKind::Constant(_))
            && (3..=GUESSED_DEGREE + 1).contains(&modulus.len())
        {
            for root in modulus.polynomial_roots(top, ctx)? {
                modulus = modulus.exact_div(&Self::vanishing_at(&root))?;
                roots.push(root);
            }
        }
        if modulus.len() <= 2 {
            roots.extend((modulus.len() == 2).then(|| -&modulus.coefficient(0)));
            return Ok(roots);
        }
        if modulus.len() == 3 && top.is_some_and(|top| top.tier == Tier::Transcendental) {
            roots.extend(modulus.quadratic_roots(ctx)?);
            return Ok(roots);
        }
        let numbers: Result<Vec<_>> = modulus
            .coefficients()
            .iter()
            .map(Element::to_number)
            .collect();
        let values = match modulus.is_exact() {
            true => Number::roots_of_numbers(&numbers?)?,
            false => inexact_roots(&numbers?, ctx)?,
        };
        for value in values {
            let modulus = modulus.clone();
            roots.push(Element::generated(GeneratorKind::Root { value, modulus }).simplified(ctx)?);
        }
        Ok(roots)
    }

    /// The two roots of a monic quadratic, by the formula, which also serves for inexact coefficients.
    fn quadratic_roots(&self, ctx: &Context) -> Result<[Element; 2]> {
        let middle = self.coefficient(1).div(&(-2).into())?;
        let square = &middle.pow(2) - &self.coefficient(0);
        let number = square.to_number()?;
        // Either root will do, so the branch cut is kept away.
        let value = match number.rough().to_c64().re < 0.0 {
            true => number.neg().sqrt()?.mul(&Number::i()),
            false => number.sqrt()?,
        };
        let modulus = Self::new(vec![-&square, Element::zero(), Element::one()]);
        let offset = Element::generated(GeneratorKind::Root { value, modulus }).simplified(ctx)?;
        Ok([&middle - &offset, &middle + &offset])
    }

    /// Some roots of a monic polynomial that are short polynomials in its highest generator, a
    /// constant c. Each is guessed from a root at a rational c, and kept if it annuls identically.
    fn polynomial_roots(&self, constant: &Arc<Generator>, ctx: &Context) -> Result<Vec<Element>> {
        let point = Element::from(Scalar::new((11, 17), 0));
        // The coefficient of (c − point)^power.
        let part = |x: &Element, power: usize| {
            let [above, below] = x.in_terms_of(constant);
            let inverse = below.shift(&point).inverse_series(power + 1)?;
            Ok::<_, Error>((&above.shift(&point) * &inverse).coefficient(power))
        };
        let coefficients = self.coefficients();
        let at_point = coefficients.iter().map(|c| part(c, 0));
        let starts = at_point.collect::<Result<_>>().and_then(|at_point| {
            let at_point = Self::new(at_point);
            Ok((at_point.roots(ctx)?, at_point.derivative()))
        });
        // A guess that fails finds nothing.
        let Ok((starts, slope)) = starts else {
            return ctx
                .monitor()
                .check()
                .map(|()| Vec::new())
                .map_err(Into::into);
        };
        let step = Element::polynomial_in(constant, Self::vanishing_at(&point));
        let mut roots = Vec::new();
        for start in starts {
            if start.multiplicity > 1 || start.value.top() >= Some(constant) {
                continue;
            }
            let (slope, mut root) = (slope.eval(&start.value), start.value);
            for power in 1..=POLYNOMIAL_TERMS + 1 {
                let residual = self.eval(&root);
                if residual.in_terms_of(constant)[0].vanishes().is_proved() {
                    roots.push(root);
                    break;
                }
                let Ok(next) = part(&residual, power).and_then(|part| part.div(&slope)) else {
                    break;
                };
                root = &root - &(&next * &step.pow(power as u64));
            }
        }
        Ok(roots)
    }

    /// The roots without a pole of a square-free polynomial whose coefficients have none, and do not
    /// all vanish at ε = 0. Each is its value a at 0, plus ε times a root of p(a + ε·x).
    fn series_roots(&self, terms: usize, ctx: &Context) -> Result<Vec<Element>> {
        if self.len() == 2 {
            return Ok(vec![-&self.coefficient(0).div(&self.coefficient(1))?]);
        }
        let mut roots = Vec::new();
        for Root {
            value: start,
            multiplicity,
        } in self.at_zero()?.trimmed()?.roots(ctx)?
        {
            let is_root = self.eval(&start).vanishes().is_proved();
            let mut moved = self.shift(&start);
            if is_root {
                roots.push(start.clone());
                moved = moved.div_power(1);
            }
            let left = multiplicity - usize::from(is_root);
            if left == 0 {
                continue;
            }
            // With `left` such roots, all in ε·K[[ε]], the coefficient of x^k is O(ε^(left − k)).
            let mut power = -(left as i64) - 1;
            let scaled = moved.map(|c| {
                power += 1;
                c * &Element::parameter_power(power)
            });
            for c in scaled.coefficients().iter().take(left) {
                if c.valuation()?.is_some_and(|valuation| valuation < 0) {
                    return Err(not_power_series());
                }
            }
            if multiplicity > 1 || terms > 0 {
                let higher = scaled.series_roots(terms.saturating_sub(1), ctx)?;
                let whole = |x: &Element| &start + &(x * &Element::parameter());
                roots.extend(higher.iter().map(whole));
            } else {
                roots.push(self.branch_from(start)?);
            }
        }
        Ok(roots)
    }

    /// The root that starts with this simple root at ε = 0.
    fn branch_from(&self, start: Element) -> Result<Element> {
        // With c the leading coefficient, which may vanish at 0, the roots with a pole would spoil
        // a monic modulus. But x = shift + 1/w has none, for a shift that is no root at ε = 0.
        let at_zero = self.at_zero()?;
        let is_free = |shift: &Element| at_zero.eval(shift).vanishes().is_refuted();
        let shift = (0..=self.len() as i64)
            .map(Element::from)
            .find(is_free)
            .ok_or_else(not_power_series)?;
        let modulus = self.shift(&shift).reversed(self.len() - 1).monic()?;
        let start = (&start - &shift).inv()?;
        Ok(&shift + &Element::generated(GeneratorKind::Branch { start, modulus }).inv()?)
    }
}

/// A ball for each root, which holds it for all values of the coefficients.
fn inexact_roots(coefficients: &[Number], ctx: &Context) -> Result<Vec<Number>> {
    let balls = |prec| {
        let ball = |c: &Number| {
            c.ball(prec, ctx)
                .unwrap_or_else(|_| Complex::indeterminate())
        };
        coefficients.iter().map(ball).collect()
    };
    let inexact = coefficients.iter().filter(|c| !c.is_exact());
    let mut known = INEXACT_BITS;
    for c in inexact {
        let ball = c.ball(INEXACT_BITS, ctx)?;
        let bits = (ball.abs_upper().exponent().max(0)).saturating_sub(ball.rad().exponent());
        known = known.min(bits.max(0) as u64);
    }
    let narrowed = |root: Complex| {
        let mut goals = [8, 24, 72, 216]
            .iter()
            .map(|lost| known.saturating_sub(*lost));
        let narrow = goals.find_map(|prec| refine_root(&balls, &root, prec).ok());
        Number::from_ball(narrow.unwrap_or(root))
    };
    Ok(isolate_roots(&balls)?.into_iter().map(narrowed).collect())
}

fn not_power_series() -> Error {
    Error::new(
        ErrorKind::NoExpansion,
        "the exponents at a singular point of the path are not power series in the parameter; start or end a little away from it",
    )
}
