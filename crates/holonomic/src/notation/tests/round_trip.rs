//! What is printed reads back as the same thing, or for a ball as one that contains it.

use midrad::{Complex, Mag, Real};
use quickcheck::{Arbitrary, Gen};
use rug::{Integer, Rational};

use crate::context::Context;
use crate::exact::{Poly, Scalar};
use crate::field::Polynomial;
use crate::initial::Initial;
use crate::local::{Form, Row};
use crate::recurrence::RecurrenceParts;
use crate::{Equation, Number, Recurrence};

struct Random(Gen);

impl Random {
    fn each(count: u64) -> impl Iterator<Item = Self> {
        (0..count).map(|seed| Self(Gen::from_size_and_seed(10, seed)))
    }

    fn below(&mut self, bound: usize) -> usize {
        *self.0.choose(&(0..bound).collect::<Vec<_>>()).unwrap()
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    fn integer(&mut self) -> Integer {
        match self.below(3) {
            0 => Integer::from(i128::arbitrary(&mut self.0)),
            _ => Integer::from(self.below(5)) - 2,
        }
    }

    fn gaussian(&mut self) -> Scalar {
        Scalar::new(self.integer(), self.integer() * self.pick(&[0, 0, 1]))
    }

    fn scalar(&mut self) -> Scalar {
        &self.gaussian() * &Scalar::from(Rational::from((1, 1 + self.below(4))))
    }

    fn poly(&mut self) -> Poly {
        Poly::from_scalars(
            (0..self.below(4))
                .map(|_| self.gaussian())
                .collect::<Vec<_>>(),
        )
    }

    fn nonzero(&mut self) -> Poly {
        &Poly::monomial(Scalar::one(), self.pick(&[0, 3])) + &self.poly().scale(&Scalar::from(2))
    }

    fn number(&mut self, depth: usize) -> Number {
        if depth == 0 {
            return match self.below(8) {
                0 => Number::pi(),
                1 => Number::euler_gamma(),
                2 => Number::from(Rational::from((1 + self.below(9), 7)))
                    .gamma()
                    .unwrap(),
                3 => Number::roots_of(&Poly::from_integers([-1, -1, 0, 1]))
                    .unwrap()
                    .swap_remove(self.below(3)),
                _ => Scalar::new((self.below(9) as i32 - 4, 3), self.pick(&[0, 0, 1, -2])).into(),
            };
        }
        let (a, b) = (self.number(depth - 1), self.number(depth - 1));
        match self.below(11) {
            0 => Ok(a.add(&b)),
            1 => Ok(a.sub(&b)),
            2 => Ok(a.mul(&b)),
            3 => a.div(&b),
            4 => a.sqrt(),
            5 => a.log(),
            6 => self.number(0).exp(),
            7 => a.pow(&Rational::from((self.pick(&[-2, 1, 5]), self.pick(&[1, 3]))).into()),
            8 => Ok(a.conj()),
            9 => Ok(a.re().add(&b.im())),
            _ => Ok(a.neg()),
        }
        .unwrap_or(b)
    }

    fn real_ball(&mut self) -> Real {
        let radius =
            Mag::from_u64(self.pick(&[0, 1, 3, 999_999])).mul_2exp(self.below(300) as i64 - 200);
        Real::from_dyadic(self.integer(), self.below(300) as i64 - 200).with_error(radius)
    }
}

fn read<T: std::str::FromStr<Err = crate::Error>>(text: &str) -> T {
    text.parse()
        .unwrap_or_else(|error| panic!("{text}: {error}"))
}

#[test]
fn equations() {
    for mut random in Random::each(300) {
        let mut coefficients: Vec<Poly> = (0..=random.below(6)).map(|_| random.poly()).collect();
        coefficients.push(random.nonzero());
        let initial = match random.below(2) {
            0 => Initial::None,
            _ => Initial::Conditions {
                point: random.scalar().into(),
                derivatives: (0..coefficients.len() - 1)
                    .map(|order| (order, crate::Number::from(random.scalar()).into()))
                    .collect(),
                function: random.pick(&["u", "psi", "F"]).to_owned(),
            },
        };
        let equation = Equation {
            variable: random
                .pick(&["x", "y", "t", "rho", "U", "theta", "x_1"])
                .to_owned(),
            initial,
            ..Equation::new(Form::Scalar {
                coefficients: coefficients.into_iter().map(Into::into).collect(),
                right_side: random.poly().into(),
            })
        };
        let text = equation.to_string();
        let back: Equation = read(&text);
        assert_eq!(
            (&back.form, back.variable(), back.notes()),
            (&equation.form, equation.variable(), &[][..]),
            "{text}"
        );
        assert_eq!(back.to_string(), text);
    }
}

#[test]
fn systems() {
    for mut random in Random::each(100) {
        let size = 1 + random.below(3);
        let mut row = |_| {
            let numerators = (0..size).map(|col| (col, Polynomial::from(random.poly())));
            Row {
                numerators: numerators.filter(|(_, p)| !p.is_zero()).collect(),
                denominator: random.nonzero().into(),
            }
        };
        let rows: Vec<Row> = (0..size).map(&mut row).collect();
        let text = Equation::new(Form::System(rows.clone())).to_string();
        let Form::System(back) = read::<Equation>(&text).form else {
            panic!("{text}");
        };
        assert_eq!(back.len(), size);
        for (own, back) in rows.iter().zip(&back) {
            let cross = |row: &Row, other: &Row| {
                row.numerators
                    .iter()
                    .map(|(col, p)| (*col, p * &other.denominator))
                    .collect::<Vec<_>>()
            };
            assert_eq!(cross(own, back), cross(back, own), "{text}");
        }
    }
}

#[test]
fn recurrences() {
    for mut random in Random::each(300) {
        let mut coefficients: Vec<Poly> = (0..random.below(4)).map(|_| random.poly()).collect();
        coefficients.push(random.nonzero());
        let parts = RecurrenceParts {
            forcing: Vec::new(),
            name: random.pick(&["a", "S", "fib", "e"]).to_owned(),
            variable: random.pick(&["n", "k", "i"]).to_owned(),
            parameter: None,
            coefficients: coefficients.into_iter().map(Into::into).collect(),
            lowest_shift: random.below(7) as i64 - 4,
            right_side: random.poly().into(),
            cleared: Poly::from_integers([random.below(3) as i32 - 1, 1])
                .pow(random.below(3) as u64)
                .into(),
            holds_from: random.pick(&[None, Some(-2), Some(5)]),
            values: (0..random.below(3) as i64)
                .map(|index| (index - 1, Number::from(random.scalar()).into()))
                .collect(),
        };
        let text = Recurrence::from_parts(parts).unwrap().to_string();
        assert_eq!(read::<Recurrence>(&text).to_string(), text);
    }
}

#[test]
fn numbers() {
    let context = Context::default();
    for mut random in Random::each(300) {
        let depth = random.below(4);
        let number = random.number(depth);
        let back: Number = read(&number.to_string());
        assert!(back.is_exact());
        assert!(
            back.ball(200, &context)
                .unwrap()
                .overlaps(&number.ball(200, &context).unwrap()),
            "{number} reads as {back}"
        );
    }
}

#[test]
fn balls() {
    for mut random in Random::each(500) {
        let im = if random.below(2) == 0 {
            Real::zero()
        } else {
            random.real_ball()
        };
        let ball = Complex::new(random.real_ball(), im);
        for text in [
            ball.to_string(),
            ball.to_decimal(random.below(60) as i64).to_string(),
        ] {
            let back = read::<Number>(&text)
                .ball(1000, &Context::default())
                .unwrap();
            assert!(back.contains(&ball), "{text} reads as {back}");
            assert!(back.is_real() || !ball.is_real());
        }
    }
}

#[test]
fn damaged_text_is_refused_in_place_or_reads_back() {
    const TEXTS: [&str; 8] = [
        "(1+x²)·y″ + 2xy' = 1/x, y(0)=0, y'(0)=π",
        "L = θ(θ-1) + z^2*Dz*(z+i)",
        "{diff(y(x),x$3) - y(x), (D@@2)(y)(0)=1}",
        r"\frac{d^2y}{dx^2} = \sqrt[3]{8}\,y_x # é",
        "[[0,1],[-1/λ,0]]",
        "Conjecture: na(n) = 2a(n-1)/n for n>1. - _A B_, Jan 01 2020",
        "(Sn^2 - n)*u_{n+1} = n, u₀ = .5",
        "[1.5 +/- 1e-9]*root(z^2-z-1, 1.3)",
    ];
    fn check<T: std::fmt::Display>(text: &str, read: impl Fn(&str) -> crate::Result<T>) {
        match read(text) {
            Err(error) => assert!(
                error.span().is_none_or(|span| text.get(span).is_some()),
                "{text}"
            ),
            Ok(value) => assert_eq!(
                read(&value.to_string())
                    .err()
                    .filter(|error| error.kind() != crate::ErrorKind::Limit),
                None,
                "{text} prints as {value}"
            ),
        }
    }
    let reader = crate::Reader::new(crate::Options::default().max_memory(64 << 10));
    let mut faults = Vec::new();
    for mut random in Random::each(6000) {
        let mut chars: Vec<char> = random.pick(&TEXTS).chars().collect();
        for _ in 0..=random.below(3) {
            let start = random.below(chars.len() + 1);
            let end = chars.len().min(start + random.pick(&[0, 1, 2, 99]));
            let donor = random
                .pick(&TEXTS)
                .chars()
                .skip(random.below(30))
                .take(random.below(4));
            chars.splice(start..end, donor);
        }
        let text = String::from_iter(chars);
        let checks = std::panic::AssertUnwindSafe(|| {
            check(&text, |text| reader.equation(text));
            check(&text, |text| reader.recurrence(text));
            check(&text, |text| reader.number(text));
        });
        if std::panic::catch_unwind(checks).is_err() {
            faults.push(text);
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn variables_that_look_like_something_else_read_back() {
    for text in [
        "D^2 - By",
        "D - ix",
        "D_e + e",
        "D_i",
        "Sy*D^2",
        "End*D + 1",
        r"\sqrty\sqrt[2]θ(θ+1)",
        "e' = exp(1)*e",
        "y'(D0i) = (1/D0i)*y(D0i)",
    ] {
        let equation: Equation = text.parse().unwrap();
        let again: Equation = equation.to_string().parse().unwrap();
        assert_eq!(again.form, equation.form);
    }
    for text in ["5*S*ma", "j*i_k"] {
        let printed = text.parse::<Recurrence>().unwrap().to_string();
        assert_eq!(printed.parse::<Recurrence>().unwrap().to_string(), printed);
    }
}
