//! Numbers in `serde`, as the steps of their formulas, so that nothing is rounded or unshared.

use midrad::Complex;
use rug::Rational;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Number;
use super::node::Kind;
use crate::context::Context;
use crate::elementary::Trigonometric;
use crate::exact::{Poly, Scalar};
use crate::{Constant, Error, Result};

/// An operation on the earlier steps with these positions.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Stored {
    /// The real and the imaginary part.
    Fraction(String, String),
    Ball(Complex),
    Constant(String),
    Add(usize, usize),
    Mul(usize, usize),
    Div(usize, usize),
    Pow(usize, usize),
    Call(String, usize),
    Polygamma(u32, usize),
    /// The coefficients from the constant one up, and a ball that holds no other root.
    Root(Vec<usize>, Complex),
}

#[derive(Default)]
struct Program(Vec<Stored>);

impl Program {
    fn push(&mut self, step: Stored) -> usize {
        self.0.push(step);
        self.0.len() - 1
    }

    fn scalar(&mut self, value: &Scalar) -> usize {
        self.push(Stored::Fraction(value.re.to_string(), value.im.to_string()))
    }

    fn coefficients(&mut self, poly: &Poly) -> Vec<usize> {
        (0..poly.numerators().len())
            .map(|k| self.scalar(&poly.coefficient(k)))
            .collect()
    }

    /// a·b + c.
    fn multiply_add(&mut self, a: usize, b: usize, c: usize) -> usize {
        let product = self.push(Stored::Mul(a, b));
        self.push(Stored::Add(product, c))
    }

    /// Adds the last operation of `number`, whose parts are the steps `of`.
    fn operation(&mut self, number: &Number, of: &[usize]) -> usize {
        let call = |name: &str, x: usize| Stored::Call(name.into(), x);
        let step = match &number.0.kind {
            Kind::Scalar(value) => return self.scalar(value),
            Kind::Ball => Stored::Ball(number.rough().clone()),
            Kind::Constant(constant) => Stored::Constant(constant.to_string()),
            Kind::Gamma(x) => call("gamma", self.scalar(&x.clone().into())),
            Kind::Zeta(n) => call("zeta", self.scalar(&Rational::from(*n).into())),
            Kind::Root(family, index) => {
                let coefficients = family
                    .polynomial()
                    .map_or_else(|| of.to_vec(), |poly| self.coefficients(poly));
                Stored::Root(coefficients, family.balls[*index].clone())
            }
            // The identity marks a number that is proved real.
            Kind::Affine(map) if map.0.is_one() && map.1.is_zero() => call("re", of[0]),
            Kind::Affine(map) => {
                let (a, b) = (self.scalar(&map.0), self.scalar(&map.1));
                return self.multiply_add(a, of[0], b);
            }
            Kind::Polynomial(poly) => {
                let (coefficients, zero) = (self.coefficients(poly), self.scalar(&Scalar::zero()));
                return coefficients
                    .into_iter()
                    .rfold(zero, |sum, c| self.multiply_add(sum, of[0], c));
            }
            Kind::Dot => {
                let zero = self.scalar(&Scalar::zero());
                return of
                    .chunks(2)
                    .fold(zero, |sum, pair| self.multiply_add(pair[0], pair[1], sum));
            }
            Kind::Add => Stored::Add(of[0], of[1]),
            Kind::Mul => Stored::Mul(of[0], of[1]),
            Kind::Div => Stored::Div(of[0], of[1]),
            Kind::Power(n) => Stored::Pow(of[0], self.scalar(&Scalar::new(*n, 0))),
            Kind::Radical(n) => Stored::Pow(of[0], self.scalar(&Scalar::new((1, *n), 0))),
            Kind::Conj => call("conj", of[0]),
            Kind::Re => call("re", of[0]),
            Kind::Im => call("im", of[0]),
            Kind::Exp => call("exp", of[0]),
            Kind::Log => call("log", of[0]),
            Kind::ComplexGamma => call("gamma", of[0]),
            Kind::Trigonometric(function) => call(&function.to_string(), of[0]),
            Kind::Polygamma(k) => Stored::Polygamma(*k, of[0]),
        };
        self.push(step)
    }
}

impl Stored {
    /// The value, with every check that a formula from text gets.
    fn value(self, earlier: &[Number]) -> Result<Number> {
        let at = |k: usize| {
            earlier
                .get(k)
                .ok_or_else(|| Error::invalid("a step must use earlier steps"))
        };
        let fraction = |text: String| {
            text.parse::<Rational>()
                .map_err(|cause| Error::invalid(cause.to_string()))
        };
        match self {
            Self::Fraction(re, im) => Ok(Scalar::new(fraction(re)?, fraction(im)?).into()),
            Self::Ball(ball) => Ok(Number::from_ball(ball)),
            Self::Constant(name) => Ok(name.parse::<Constant>()?.into()),
            Self::Add(a, b) => Ok(at(a)?.add(at(b)?)),
            Self::Mul(a, b) => Ok(at(a)?.mul(at(b)?)),
            Self::Div(a, b) => at(a)?.div(at(b)?),
            Self::Pow(a, b) => at(a)?.pow(at(b)?),
            Self::Polygamma(k, x) => at(x)?.polygamma(k),
            Self::Call(name, x) => match (name.as_str(), at(x)?) {
                ("conj", x) => Ok(x.conj()),
                ("re", x) => Ok(x.re()),
                ("im", x) => Ok(x.im()),
                ("exp", x) => x.exp(),
                ("log", x) => x.log(),
                ("gamma", x) => x.gamma(),
                ("zeta", x) => x.zeta(),
                (name, x) => match Trigonometric::all().find(|own| own.to_string() == name) {
                    Some(function) => x.trigonometric(function),
                    None => Err(Error::invalid("a step calls an unknown function")),
                },
            },
            Self::Root(coefficients, ball) => {
                let coefficients = coefficients.into_iter().map(|k| at(k).cloned());
                root_inside(&coefficients.collect::<Result<Vec<_>>>()?, &ball)
            }
        }
    }
}

fn root_inside(coefficients: &[Number], ball: &Complex) -> Result<Number> {
    let mut roots = Number::roots_of_numbers(coefficients)?;
    for prec in (6..20).map(|log| 1 << log) {
        let balls = Number::balls(&roots, prec, &Context::default())?;
        let near = roots
            .into_iter()
            .zip(balls)
            .filter(|(_, own)| own.overlaps(ball));
        roots = near.map(|(root, _)| root).collect();
        match roots.len() {
            0 => break,
            1 => return Ok(roots.remove(0)),
            _ => {}
        }
    }
    Err(Error::invalid(
        "the ball of a root must hold exactly one root",
    ))
}

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let (mut program, mut positions) = (Program::default(), Vec::new());
        for step in self.steps(Self::algebraic_parts) {
            let of: Vec<usize> = step.inputs.iter().map(|&k| positions[k]).collect();
            positions.push(program.operation(step.number, &of));
        }
        program.0.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        let mut values = Vec::new();
        for step in Vec::<Stored>::deserialize(deserializer)? {
            let value = step.value(&values).and_then(Self::within_limit);
            values.push(value.map_err(serde::de::Error::custom)?);
        }
        values
            .pop()
            .ok_or_else(|| serde::de::Error::custom("a number needs at least one step"))
    }
}

#[cfg(test)]
mod tests {
    use crate::{Accuracy, Number};

    #[test]
    fn formulas_come_back_exactly() {
        let text = "root(z^5-z-1, i)^3/7 + gamma(1/3)*zeta(5) - asinh(conj(exp(1+i))) + cos(pi/7)/gamma(e) + polygamma(1, 3)";
        let ball: Number = "[1/3 +/- 1e-40]".parse().unwrap();
        let root = Number::roots_of_numbers(&[Number::pi(), 1.into(), 1.into()])
            .unwrap()
            .remove(1);
        let number = text.parse::<Number>().unwrap().add(&root).mul(&ball);
        let json = serde_json::to_string(&number).unwrap();
        let back: Number = serde_json::from_str(&json).unwrap();
        let [a, b] =
            [&number, &back].map(|x| x.eval(Accuracy::Digits(35)).unwrap().value().to_decimal(35));
        assert_eq!((a.re(), a.im()), (b.re(), b.im()));
        for wrong in [
            "[]",
            r#"[{"add":[0,0]}]"#,
            r#"[{"fraction":["1/0","0"]}]"#,
            r#"[{"fraction":["0","0"]},{"div":[0,0]}]"#,
        ] {
            assert!(serde_json::from_str::<Number>(wrong).is_err(), "{wrong}");
        }
    }
}
