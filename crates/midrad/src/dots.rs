//! Batches of dot products of complex balls.

use std::borrow::{Borrow, Cow};

use bigmul::Plan;
use rug::{Assign, Integer};

use crate::complex::Complex;
use crate::mag::Mag;
use crate::real::{Real, bits, shifted, signed};

/// From this precision on, products go to `bigmul` as one batch.
pub(crate) const BATCH_BITS: u64 = 8192;

/// So they do from this precision on, if there are so many of them.
const MANY_BITS: u64 = 1500;
const MANY_PRODUCTS: usize = 32;

/// Bits of a sum kept below its precision, and below its radius.
const GUARD: i64 = 32;

/// A product of real parts. Part `2k` is the real part of operand `k`, and `2k + 1` the imaginary.
#[derive(Clone, Copy)]
struct Product {
    left: usize,
    right: usize,
    negative: bool,
}

/// A real sum: the products that matter above 2^`floor`, and a bound for everything else.
struct Sum {
    products: Vec<Product>,
    floor: i64,
    rad: Mag,
}

/// One part of an operand.
struct Part<'a> {
    ball: &'a Real,
    size: Mag,
}

fn parts<A: Borrow<Complex>>(operands: &[A]) -> Vec<Part<'_>> {
    let balls = operands
        .iter()
        .flat_map(|z| [z.borrow().re(), z.borrow().im()]);
    balls
        .map(|ball| Part {
            ball,
            size: ball.mid_upper(),
        })
        .collect()
}

/// The sums of products that `plan` lists, each to `prec` bits of its largest term.
///
/// Long operands are cut to the bits that can matter, and transformed once for all their products.
///
/// # Panics
/// If the plan names an operand that is not there.
pub fn dots<A: Borrow<Complex>, B: Borrow<Complex>>(
    plan: &Plan,
    left: &[A],
    right: &[B],
    prec: u64,
) -> Vec<Complex> {
    let are_many = plan.sums().map(<[_]>::len).sum::<usize>() >= MANY_PRODUCTS;
    let (left, right) = (parts(left), parts(right));
    let real_sums = plan
        .sums()
        .flat_map(|terms| [(terms, 0), (terms, 1)])
        .map(|(terms, part)| {
            let products = terms.iter().flat_map(|term| {
                [0, 1].map(|k| Product {
                    left: 2 * term.left() + k,
                    right: 2 * term.right() + (k ^ part),
                    negative: term.is_negative() != (k == 1 && part == 0),
                })
            });
            Sum::new(products, &left, &right, prec)
        });
    let values = if prec < if are_many { MANY_BITS } else { BATCH_BITS } {
        let mut scratch = Integer::new();
        real_sums
            .map(|sum| sum.term_by_term(&left, &right, &mut scratch, prec))
            .collect()
    } else {
        batched(real_sums.collect(), &left, &right, prec)
    };
    let mut values = Vec::into_iter(values);
    std::iter::from_fn(|| Some(Complex::new(values.next()?, values.next()?))).collect()
}

impl Sum {
    fn new(
        all: impl Iterator<Item = Product>,
        left: &[Part<'_>],
        right: &[Part<'_>],
        prec: u64,
    ) -> Self {
        let (mut products, mut rad, mut largest) = (Vec::new(), Mag::ZERO, Mag::ZERO);
        for product in all {
            let (a, b) = (&left[product.left], &right[product.right]);
            if a.ball.is_zero() || b.ball.is_zero() {
                continue;
            }
            // |xy - mn| <= (|m| + r)·s + r·|n| for |x - m| <= r and |y - n| <= s.
            rad += (a.size + a.ball.rad()) * b.ball.rad() + a.ball.rad() * b.size;
            let size = a.size * b.size;
            if !size.is_zero() {
                largest = largest.max(size);
                products.push(product);
            }
        }
        let floor = (largest.exponent() - signed(prec)).max(rad.exponent()) - GUARD;
        products.retain(|product| {
            let size = left[product.left].size * right[product.right].size;
            let matters = size.is_finite() && size.exponent() > floor;
            if !matters {
                rad += size;
            }
            matters
        });
        Self {
            products,
            floor,
            rad,
        }
    }

    fn term_by_term(
        self,
        left: &[Part<'_>],
        right: &[Part<'_>],
        term: &mut Integer,
        prec: u64,
    ) -> Real {
        let exponent =
            |p: &Product| left[p.left].ball.unit_exponent() + right[p.right].ball.unit_exponent();
        let unit = self
            .products
            .iter()
            .map(exponent)
            .min()
            .unwrap_or(0)
            .max(self.floor);
        let (mut total, mut rad) = (Integer::new(), self.rad);
        for product in &self.products {
            let (a, b) = (left[product.left].ball, right[product.right].ball);
            let length = (a.top() + b.top() - self.floor).max(1);
            let (x, y) = (a.head(length), b.head(length));
            if x.exp != a.unit_exponent() || y.exp != b.unit_exponent() {
                // Each cut changes its factor by less than 2^(top - length).
                rad += Mag::pow2(self.floor + 1);
            }
            term.assign(&*x.man * &*y.man);
            let shift = x.exp + y.exp - unit;
            if shift < 0 {
                rad += Mag::pow2(unit);
            }
            *term <<= shift as isize;
            if product.negative {
                total -= &*term;
            } else {
                total += &*term;
            }
        }
        Real::rounded(total, unit, rad, prec)
    }
}

/// The parts of one side as integers. Parts of like size share an exponent, so that their products
/// can be added before the inverse transform.
struct Aligned<'a> {
    integers: Vec<Cow<'a, Integer>>,
    exponents: Vec<i64>,
    errors: Vec<Mag>,
}

impl<'a> Aligned<'a> {
    /// Part `k` is needed down to 2^`floors[k]`, or not at all if that is `i64::MAX`.
    fn new(parts: &[Part<'a>], floors: &[i64]) -> Self {
        let mut aligned = Self {
            integers: vec![Cow::Owned(Integer::new()); parts.len()],
            exponents: vec![0; parts.len()],
            errors: vec![Mag::ZERO; parts.len()],
        };
        let wanted = |k: usize| {
            let ball = parts[k].ball;
            let worth_cutting = floors[k] - ball.unit_exponent() > bits(ball.mantissa()) / 64;
            if worth_cutting {
                floors[k]
            } else {
                ball.unit_exponent()
            }
        };
        let mut order: Vec<_> = (0..parts.len())
            .filter(|&k| floors[k] != i64::MAX)
            .map(|k| (wanted(k), k))
            .collect();
        order.sort_unstable();
        let mut shared = order.first().map_or(0, |first| first.0);
        for (exponent, k) in order {
            let ball = parts[k].ball;
            if exponent - shared > 64 + (ball.top() - exponent) / 16 {
                shared = exponent;
            }
            aligned.exponents[k] = shared;
            aligned.integers[k] = match ball.unit_exponent() - shared {
                0 => Cow::Borrowed(ball.mantissa()),
                shift => Cow::Owned(shifted(ball.mantissa(), shift)),
            };
            if ball.unit_exponent() < shared {
                aligned.errors[k] = Mag::pow2(shared);
            }
        }
        aligned
    }
}

fn batched(mut sums: Vec<Sum>, left: &[Part<'_>], right: &[Part<'_>], prec: u64) -> Vec<Real> {
    let mut floors = (vec![i64::MAX; left.len()], vec![i64::MAX; right.len()]);
    for sum in &sums {
        for p in &sum.products {
            floors.0[p.left] = floors.0[p.left].min(sum.floor - right[p.right].ball.top());
            floors.1[p.right] = floors.1[p.right].min(sum.floor - left[p.left].ball.top());
        }
    }
    let (a, b) = (
        Aligned::new(left, &floors.0),
        Aligned::new(right, &floors.1),
    );
    let exponent = |p: &Product| a.exponents[p.left] + b.exponents[p.right];
    let mut plan = Plan::new();
    let mut groups = Vec::new();
    for (index, sum) in sums.iter_mut().enumerate() {
        sum.products.sort_by_key(exponent);
        for group in sum.products.chunk_by(|p, q| exponent(p) == exponent(q)) {
            for p in group {
                // Cutting towards zero does not enlarge a factor, so there is no cross term.
                sum.rad +=
                    a.errors[p.left] * right[p.right].size + left[p.left].size * b.errors[p.right];
                if p.negative {
                    plan.sub(p.left, p.right);
                } else {
                    plan.add(p.left, p.right);
                }
            }
            plan.finish_sum();
            groups.push((index, exponent(&group[0])));
        }
    }
    let totals = bigmul::dots(&plan, &a.integers, &b.integers);
    drop((a, b));
    let work = prec.saturating_add(GUARD as u64);
    let mut values = vec![Real::zero(); sums.len()];
    for ((index, exponent), total) in groups.into_iter().zip(totals) {
        let term = Real::rounded(total, exponent, Mag::ZERO, work);
        let value = &mut values[index];
        *value = if value.is_zero() {
            term
        } else {
            value.add(&term, work)
        };
    }
    values
        .into_iter()
        .zip(sums)
        .map(|(value, sum)| value.into_rounded(prec).with_error(sum.rad))
        .collect()
}
