//! How small an algebraic formula can be without being zero.
//!
//! This is the bound of Burnikel, Funke, Mehlhorn, Schirra and Schmitt, over Q(i). Each formula is a
//! quotient α/β of algebraic integers whose conjugates are at most u and l. If α is not zero, its
//! norm to Z\[i\] is at least 1, so |α/β| ≥ 1 / (l · u^(D-1)), where D bounds the degree.

use std::collections::BTreeSet;

use midrad::{Complex, Mag};
use rug::Integer;

use super::family::RootFamily;
use super::node::{Instruction, Kind};
use crate::exact::{Gaussian, Scalar};

/// Upper bounds for log₂ u and log₂ l.
#[derive(Clone, Copy)]
struct Height {
    over: Mag,
    under: Mag,
}

/// At least log₂ `x`, and at least 0.
fn log2(x: Mag) -> Mag {
    if x <= Mag::ONE {
        Mag::ZERO
    } else {
        Mag::from_u64(x.exponent() as u64)
    }
}

fn modulus(z: &Gaussian) -> Mag {
    Mag::from_integer(&z.re).hypot(Mag::from_integer(&z.im))
}

impl Height {
    fn of_fraction(numerator: Mag, denominator: &Integer) -> Self {
        Self {
            over: log2(numerator),
            under: log2(Mag::from_integer(denominator)),
        }
    }

    fn of_scalar(value: &Scalar) -> Self {
        let (numerator, denominator) = value.to_fraction();
        Self::of_fraction(modulus(&numerator), &denominator)
    }

    fn sum(self, other: Self) -> Self {
        Self {
            over: (self.over + other.under).max(other.over + self.under) + Mag::ONE,
            under: self.under + other.under,
        }
    }

    fn product(self, other: Self) -> Self {
        Self {
            over: self.over + other.over,
            under: self.under + other.under,
        }
    }

    fn of_root(family: &RootFamily, coefficients: &[Self]) -> Self {
        // The leading coefficient times a root is an algebraic integer.
        if let Some(poly) = family.polynomial() {
            let leading = &poly.numerators()[family.degree()].re;
            let reach = family
                .balls
                .iter()
                .map(Complex::abs_upper)
                .fold(Mag::ZERO, Mag::max);
            return Self::of_fraction(Mag::from_integer(leading) * reach, leading);
        }
        // With denominators cleared, Cauchy's bound makes it at most twice the largest coefficient.
        let common: Mag = coefficients.iter().map(|c| c.under).sum();
        let largest = coefficients
            .iter()
            .map(|c| c.over)
            .fold(Mag::ZERO, Mag::max);
        Self {
            over: largest + common + Mag::ONE,
            under: coefficients[family.degree()].over + common,
        }
    }

    fn of(kind: &Kind, inputs: &[Self]) -> Option<Self> {
        Some(match (kind, inputs) {
            (Kind::Scalar(value), _) => Self::of_scalar(value),
            (Kind::Root(family, _), _) => Self::of_root(family, inputs),
            (Kind::Affine(map), &[x]) if map.1.is_zero() => x.product(Self::of_scalar(&map.0)),
            (Kind::Affine(map), &[x]) => x
                .product(Self::of_scalar(&map.0))
                .sum(Self::of_scalar(&map.1)),
            (Kind::Polynomial(poly), &[x]) => {
                let degree = Mag::from_u64(poly.degree()? as u64);
                let coefficients = Self::of_fraction(
                    poly.numerators().iter().map(modulus).sum(),
                    poly.denominator(),
                );
                coefficients.product(Self {
                    over: degree * x.over.max(x.under),
                    under: degree * x.under,
                })
            }
            (Kind::Add, &[x, y]) => x.sum(y),
            (Kind::Mul, &[x, y]) => x.product(y),
            (Kind::Div, &[x, y]) => x.product(Self {
                over: y.under,
                under: y.over,
            }),
            (Kind::Conj, &[x]) => x,
            (Kind::Re | Kind::Im, &[x]) => x.sum(x).product(Self {
                over: Mag::ZERO,
                under: Mag::ONE,
            }),
            (Kind::Power(n), &[x]) => Self {
                over: x.over * Mag::from_u64(*n),
                under: x.under * Mag::from_u64(*n),
            },
            // (α/β)^(1/n) = (α·β^(n-1))^(1/n) / β.
            (Kind::Radical(n), &[x]) => Self {
                over: (x.over + x.under * Mag::from_u64(n - 1)) / Mag::from_u64_down(*n),
                under: x.under,
            },
            _ => return None,
        })
    }
}

/// At least the degree over Q(i) of a field that holds every value that the last step needs.
fn field_degree(steps: &[Instruction<'_>]) -> Mag {
    // Whether each step's value is needed, and whether its conjugate is.
    let mut needed = vec![[false; 2]; steps.len()];
    needed[steps.len() - 1][0] = true;
    let mut degree = Mag::ONE;
    let mut adjoined: Vec<(&RootFamily, [BTreeSet<usize>; 2])> = Vec::new();
    for (k, step) in steps.iter().enumerate().rev() {
        let [plain, conjugate] = needed[k];
        let sides = if step.number.rough().is_real() {
            [plain || conjugate, false]
        } else {
            [plain, conjugate]
        };
        let mut passed = sides;
        for side in (0..2).filter(|&side| sides[side]) {
            match &step.number.0.kind {
                Kind::Conj => passed = [sides[1], sides[0]],
                Kind::Re | Kind::Im => passed = [true; 2],
                Kind::Radical(order) => degree *= Mag::from_u64(*order),
                Kind::Root(family, index) => {
                    let known = adjoined.iter().position(|(other, _)| **other == **family);
                    let position = known.unwrap_or_else(|| {
                        adjoined.push((family, Default::default()));
                        adjoined.len() - 1
                    });
                    let (side, index) = if side == 1 && family.is_real() {
                        (0, family.mirror(*index))
                    } else {
                        (side, *index)
                    };
                    // Each root already in the field divides out of the polynomial.
                    let roots = &mut adjoined[position].1[side];
                    if roots.insert(index) {
                        degree *= Mag::from_u64((family.degree() + 1 - roots.len()) as u64);
                    }
                }
                _ => {}
            }
        }
        for &input in &step.inputs {
            needed[input] = [needed[input][0] || passed[0], needed[input][1] || passed[1]];
        }
    }
    degree
}

/// A number of bits B such that the last step is zero or at least 2^-B, if it is algebraic.
pub(super) fn separation_bits(steps: &[Instruction<'_>]) -> Option<u64> {
    let mut heights: Vec<Height> = Vec::with_capacity(steps.len());
    for step in steps {
        let inputs: Vec<_> = step.inputs.iter().map(|&k| heights[k]).collect();
        heights.push(Height::of(&step.number.0.kind, &inputs)?);
    }
    let (height, degree) = (heights.pop()?, field_degree(steps));
    // Below 2^31 the degree is an integer that a float holds exactly.
    let others = if degree.exponent() <= 31 {
        Mag::from_f64(degree.to_f64() - 1.0)
    } else {
        degree
    };
    let bits = others * height.over + height.under;
    (bits.exponent() <= 40).then(|| bits.to_f64().ceil() as u64)
}
