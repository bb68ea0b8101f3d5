//! Every ball contains the exact result, at precisions so low that no error term is hidden.

mod arithmetic;
mod decimal;
mod linear;
mod mag;
mod roots;

use midrad::{Complex, Mag, Real};
use quickcheck::{Arbitrary, Gen};
use rug::{Integer, Rational};

type Point = num_complex::Complex<Rational>;

/// Seeded random numbers and balls.
struct Random(Gen);

impl Random {
    fn new(seed: u64) -> Self {
        Self(Gen::from_size_and_seed(100, seed))
    }

    fn below(&mut self, bound: u64) -> u64 {
        // Hashing evens out the generator's taste for extreme values.
        let mixed = (0..2).fold(0, |sum: u64, _| {
            (sum ^ u64::arbitrary(&mut self.0)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        });
        (mixed >> 16) % bound
    }

    fn within(&mut self, reach: u64) -> i64 {
        self.below(2 * reach + 1) as i64 - reach as i64
    }

    /// An integer of this length, often with a long run of ones or zeros.
    fn integer(&mut self, bits: u64) -> Integer {
        let top = Integer::from(1) << bits as usize;
        let size = match self.below(6) {
            0 => top - 1,
            1 => top + 1,
            _ => (0..=bits / 32)
                .fold(Integer::new(), |n, _| (n << 32) + self.below(1 << 32))
                .keep_bits(bits as u32),
        };
        if self.below(2) == 0 { size } else { -size }
    }

    fn mag(&mut self, reach: u64) -> Mag {
        let bits = self.below(33);
        Mag::from_integer(&self.integer(bits)).mul_2exp(self.within(reach) - bits as i64)
    }

    /// A ball with a midpoint of up to `bits` bits: exact, narrow or wide.
    fn real(&mut self, bits: u64) -> Real {
        let bits = if self.below(2) == 0 {
            bits
        } else {
            self.below(bits + 1)
        };
        let reach = if self.below(3) == 0 { bits + 40 } else { 2 };
        let top = self.within(reach);
        let ball = Real::from_dyadic(self.integer(bits), top - bits as i64);
        match self.below(5) {
            0 => ball.with_error(self.mag(3).mul_2exp(top - 3)),
            1 => ball.with_error(self.mag(3).mul_2exp(top - self.below(bits + 1) as i64)),
            _ => ball,
        }
    }

    fn complex(&mut self, bits: u64) -> Complex {
        match self.below(6) {
            0 => self.real(bits).into(),
            1 => Complex::new(Real::zero(), self.real(bits)),
            _ => Complex::new(self.real(bits), self.real(bits)),
        }
    }

    fn corner(&mut self, z: &Complex) -> Point {
        let [re, im] = [z.re(), z.im()].map(|x| ends(x)[self.below(2) as usize].clone());
        Point::new(re, im)
    }
}

fn exact(x: Mag) -> Rational {
    x.to_rational().unwrap()
}

fn ends(x: &Real) -> [Rational; 2] {
    [
        x.mid_rational() - exact(x.rad()),
        x.mid_rational() + exact(x.rad()),
    ]
}

fn holds(ball: &Complex, point: &Point) -> bool {
    ball.re().contains_rational(&point.re) && ball.im().contains_rational(&point.im)
}

fn norm(z: &Point) -> Rational {
    z.re.clone().square() + z.im.clone().square()
}

fn product(a: &Point, b: &Point) -> Point {
    let part = |x: &Rational, y: &Rational| Rational::from(x * y);
    Point::new(
        part(&a.re, &b.re) - part(&a.im, &b.im),
        part(&a.re, &b.im) + part(&a.im, &b.re),
    )
}

fn sum(a: Point, b: &Point) -> Point {
    Point::new(a.re + &b.re, a.im + &b.im)
}
