//! The integers and the Gaussian integers.

use bigmul::Plan;
use rug::{Integer, ops::NegAssign};

use crate::ring::mul_by_dots;
use crate::{Coordinates, Norm, Ring};

/// The ring Z, multiplied by `bigmul`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Integers;

impl Ring for Integers {
    type Elem = Integer;

    #[inline]
    fn zero(&self) -> Integer {
        Integer::new()
    }

    #[inline]
    fn one(&self) -> Integer {
        Integer::from(1)
    }

    #[inline]
    fn is_zero(&self, a: &Integer) -> bool {
        a.is_zero()
    }

    #[inline]
    fn add_assign(&self, a: &mut Integer, b: &Integer) {
        *a += b;
    }

    #[inline]
    fn sub_assign(&self, a: &mut Integer, b: &Integer) {
        *a -= b;
    }

    #[inline]
    fn neg_assign(&self, a: &mut Integer) {
        a.neg_assign();
    }

    #[inline]
    fn mul(&self, a: &Integer, b: &Integer) -> Integer {
        bigmul::mul(a, b)
    }

    #[inline]
    fn dots(&self, plan: &Plan, left: &[&Integer], right: &[&Integer]) -> Vec<Integer> {
        bigmul::dots(plan, left, right)
    }

    #[inline]
    fn integer(&self, n: &Integer) -> Integer {
        n.clone()
    }

    #[inline]
    fn mul_integer(&self, a: &Integer, n: &Integer) -> Integer {
        bigmul::mul(a, n)
    }
}

impl Coordinates for Integers {
    fn rank(&self) -> usize {
        1
    }

    fn coordinates(&self, a: &Integer) -> Vec<Integer> {
        vec![a.clone()]
    }

    fn combination(&self, coordinates: Vec<Integer>) -> Integer {
        coordinates.into_iter().next().unwrap_or_default()
    }
}

impl Norm for Integers {
    fn norm(&self, a: &Integer) -> Integer {
        a.clone().abs()
    }
}

/// An element of Z\[i\].
pub type Gaussian = num_complex::Complex<Integer>;

/// The ring Z\[i\], with coordinates (real part, imaginary part).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Gaussians;

impl Ring for Gaussians {
    type Elem = Gaussian;

    fn zero(&self) -> Gaussian {
        Gaussian::new(Integer::new(), Integer::new())
    }

    fn one(&self) -> Gaussian {
        Gaussian::new(Integer::from(1), Integer::new())
    }

    fn is_zero(&self, a: &Gaussian) -> bool {
        a.re.is_zero() && a.im.is_zero()
    }

    fn add_assign(&self, a: &mut Gaussian, b: &Gaussian) {
        a.re += &b.re;
        a.im += &b.im;
    }

    fn sub_assign(&self, a: &mut Gaussian, b: &Gaussian) {
        a.re -= &b.re;
        a.im -= &b.im;
    }

    fn neg_assign(&self, a: &mut Gaussian) {
        a.re.neg_assign();
        a.im.neg_assign();
    }

    fn mul(&self, a: &Gaussian, b: &Gaussian) -> Gaussian {
        // Below this many limbs, building a plan costs more than it can save.
        const SHORT: usize = 32;
        let is_short = |z: &Gaussian| z.re.as_limbs().len().max(z.im.as_limbs().len()) < SHORT;
        if is_short(a) || is_short(b) {
            Gaussian::new(
                Integer::from(&a.re * &b.re) - &a.im * &b.im,
                Integer::from(&a.re * &b.im) + &a.im * &b.re,
            )
        } else {
            mul_by_dots(self, a, b)
        }
    }

    fn dots(&self, plan: &Plan, left: &[&Gaussian], right: &[&Gaussian]) -> Vec<Gaussian> {
        fn parts<'a>(operands: &[&'a Gaussian]) -> Vec<&'a Integer> {
            operands.iter().flat_map(|z| [&z.re, &z.im]).collect()
        }
        // For each part of a product: the parts of the operands, and whether i² = -1 comes in.
        const PARTS: [[(usize, usize, bool); 2]; 2] = [
            [(0, 0, false), (1, 1, true)],
            [(0, 1, false), (1, 0, false)],
        ];
        let mut lowered = Plan::new();
        for terms in plan.sums() {
            for part in PARTS {
                for term in terms {
                    for (i, j, flip) in part {
                        let (i, j) = (2 * term.left() + i, 2 * term.right() + j);
                        push_term(&mut lowered, i, j, term.is_negative() != flip);
                    }
                }
                lowered.finish_sum();
            }
        }
        let mut sums = bigmul::dots(&lowered, &parts(left), &parts(right)).into_iter();
        std::iter::from_fn(|| Some(Gaussian::new(sums.next()?, sums.next()?))).collect()
    }

    fn integer(&self, n: &Integer) -> Gaussian {
        Gaussian::new(n.clone(), Integer::new())
    }

    fn mul_integer(&self, a: &Gaussian, n: &Integer) -> Gaussian {
        Gaussian::new(bigmul::mul(&a.re, n), bigmul::mul(&a.im, n))
    }
}

impl Coordinates for Gaussians {
    fn rank(&self) -> usize {
        2
    }

    fn coordinates(&self, a: &Gaussian) -> Vec<Integer> {
        vec![a.re.clone(), a.im.clone()]
    }

    fn combination(&self, coordinates: Vec<Integer>) -> Gaussian {
        let mut parts = coordinates.into_iter();
        let re = parts.next().unwrap_or_default();
        Gaussian::new(re, parts.next().unwrap_or_default())
    }
}

impl Norm for Gaussians {
    fn norm(&self, a: &Gaussian) -> Integer {
        let square = bigmul::mul(&a.re, &a.re) + bigmul::mul(&a.im, &a.im);
        if square.is_zero() {
            return square;
        }
        bigmul::sqrt(&(square - 1u32)) + 1u32
    }
}

/// Adds a signed product to the open sum of a plan.
pub(crate) fn push_term(plan: &mut Plan, left: usize, right: usize, negative: bool) {
    if negative {
        plan.sub(left, right);
    } else {
        plan.add(left, right);
    }
}
