//! The P, Q, T and P, Q, B, T forms of a sum whose terms obey a first-order recurrence.
//!
//! They are products of triangular 2×2 matrices (Remark 1 of the paper), over a commutative ring.

use ring_traits::{Plan, Ring};

use crate::{FnFactors, from_fn};

/// A stretch of the series `Σ a(n)·p(0)⋯p(n) / (q(0)⋯q(n))`. Its sum is `t/q`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pqt<E> {
    /// The product of the `p(n)`.
    pub p: E,
    /// The product of the `q(n)`.
    pub q: E,
    /// The sum, times `q`.
    pub t: E,
}

/// A stretch of the series `Σ a(n)/b(n)·p(0)⋯p(n) / (q(0)⋯q(n))`. Its sum is `t/(b·q)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pqbt<E> {
    /// The product of the `p(n)`.
    pub p: E,
    /// The product of the `q(n)`.
    pub q: E,
    /// The product of the `b(n)`.
    pub b: E,
    /// The sum, times `b·q`.
    pub t: E,
}

/// A batch of `N` sums, each a list of (left, right) operands.
struct Batch<const N: usize>(Plan);

impl<const N: usize> Batch<N> {
    fn new(sums: [&[(usize, usize)]; N]) -> Self {
        let mut plan = Plan::new();
        for terms in sums {
            terms.iter().for_each(|&(i, j)| plan.add(i, j));
            plan.finish_sum();
        }
        Self(plan)
    }

    fn run<R: Ring>(&self, ring: &R, left: &[&R::Elem], right: &[&R::Elem]) -> [R::Elem; N] {
        let sums = ring.dots(&self.0, left, right).try_into();
        sums.unwrap_or_else(|_| panic!("`dots` must return one element for each sum"))
    }
}

/// The factors of a [`Pqt`] sum over a commutative ring; `term(n)` is `[p(n), q(n), a(n)]`.
///
/// ```
/// use prodtree::{Monitor, exact_product, pqt};
/// use ring_traits::Integers;
///
/// // 1/1! + 1/2! + 1/3! + 1/4! = 41/24
/// let terms = pqt(&Integers, |n| [1.into(), n.into(), 1.into()]);
/// let sum = exact_product(&terms, 1..5, &Monitor::default())?;
/// assert_eq!([sum.t, sum.q], [41, 24]);
/// # Ok::<(), prodtree::Cancelled>(())
/// ```
#[expect(clippy::type_complexity, reason = "a closure's type has no name")]
pub fn pqt<R: Ring>(
    ring: &R,
    term: impl Fn(u64) -> [R::Elem; 3],
) -> FnFactors<
    Pqt<R::Elem>,
    impl Fn(u64) -> Pqt<R::Elem>,
    impl Fn(Pqt<R::Elem>, Pqt<R::Elem>) -> Pqt<R::Elem>,
> {
    let (p, q, t) = (ring.one(), ring.one(), ring.zero());
    let factor = move |n| {
        let [p, q, a] = term(n);
        let t = ring.mul(&a, &p);
        Pqt { p, q, t }
    };
    let batch = Batch::new([&[(0, 0)], &[(1, 1)], &[(2, 0), (1, 2)]]);
    from_fn(Pqt { p, q, t }, factor, move |later, earlier| {
        let [left, right] = [&later, &earlier].map(|x| [&x.p, &x.q, &x.t]);
        let [p, q, t] = batch.run(ring, &left, &right);
        Pqt { p, q, t }
    })
}

/// The factors of a [`Pqbt`] sum over a commutative ring; `term(n)` is `[p(n), q(n), a(n), b(n)]`.
#[expect(clippy::type_complexity, reason = "a closure's type has no name")]
pub fn pqbt<R: Ring>(
    ring: &R,
    term: impl Fn(u64) -> [R::Elem; 4],
) -> FnFactors<
    Pqbt<R::Elem>,
    impl Fn(u64) -> Pqbt<R::Elem>,
    impl Fn(Pqbt<R::Elem>, Pqbt<R::Elem>) -> Pqbt<R::Elem>,
> {
    let (p, q, b, t) = (ring.one(), ring.one(), ring.one(), ring.zero());
    let factor = move |n| {
        let [p, q, a, b] = term(n);
        let t = ring.mul(&a, &p);
        Pqbt { p, q, b, t }
    };
    let batch = Batch::new([&[(0, 0)], &[(1, 1)], &[(2, 2)], &[(3, 4), (4, 3)]]);
    from_fn(Pqbt { p, q, b, t }, factor, move |later, earlier| {
        let later_bq = ring.mul(&later.b, &later.q);
        let earlier_bp = ring.mul(&earlier.b, &earlier.p);
        let [left, right] = [(&later, &later_bq), (&earlier, &earlier_bp)]
            .map(|(x, diagonal)| [&x.p, &x.q, &x.b, &x.t, diagonal]);
        let [p, q, b, t] = batch.run(ring, &left, &right);
        Pqbt { p, q, b, t }
    })
}
