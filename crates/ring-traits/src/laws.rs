//! Random tests of the ring laws, for any ring. Needs the feature `laws`.
//!
//! ```
//! use ring_traits::{Gaussians, Series, laws::Laws};
//!
//! Laws::of(&Series::new(Gaussians, 3)).check()?;
//! # Ok::<(), ring_traits::laws::Violation>(())
//! ```

use std::fmt::Debug;

use bigmul::Plan;
use quickcheck::Arbitrary;
pub use quickcheck::Gen;
use rug::{Integer, integer::Order};

use crate::integers::push_term;
use crate::{Coordinates, Elem, Norm, Ring, RingMap, Units, plain_dots};

/// A law that failed, with the operands on which it did.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the law `{law}` fails for {operands}")]
pub struct Violation {
    law: &'static str,
    operands: String,
}

impl Violation {
    /// The law, as a formula.
    pub fn law(&self) -> &'static str {
        self.law
    }
}

/// A random integer of either sign: often 0, small, or on a limb boundary; at most `g.size()` limbs.
pub fn integer(g: &mut Gen) -> Integer {
    let limbs = 1 + usize::arbitrary(g) % g.size().max(1);
    let magnitude = match g.choose(&[0, 1, 1, 2, 3, 3, 3, 3]) {
        Some(0) => Integer::new(),
        Some(1) => Integer::from(u8::arbitrary(g) % 8),
        Some(2) => (Integer::from(1) << (64 * limbs)) - u8::arbitrary(g) % 2,
        _ => {
            let digits: Vec<_> = (0..limbs).map(|_| u64::arbitrary(g)).collect();
            Integer::from_digits(&digits, Order::Lsf)
        }
    };
    if bool::arbitrary(g) {
        -magnitude
    } else {
        magnitude
    }
}

type Sampler<'a, E> = Box<dyn Fn(&mut Gen) -> E + 'a>;
type Agreement<'a, E> = Box<dyn Fn(&E, &E) -> bool + 'a>;
type Verdicts = Vec<(&'static str, bool)>;

/// The law suite for one ring. Runs are seeded, so a failure repeats.
pub struct Laws<'a, R: Ring> {
    ring: &'a R,
    sample: Sampler<'a, R::Elem>,
    agree: Agreement<'a, R::Elem>,
    cases: u64,
    limbs: usize,
}

impl<'a, R: Coordinates<Elem: Debug>> Laws<'a, R> {
    /// The suite on elements with random coordinates.
    pub fn of(ring: &'a R) -> Self {
        Self::sampling(ring, |g| {
            ring.combination((0..ring.rank()).map(|_| integer(g)).collect())
        })
    }

    /// Tests that the coordinates are additive and faithful, and that the table gives the product.
    pub fn check_coordinates(&self) -> Result<(), Violation> {
        let (ring, table) = (self.ring, self.ring.table());
        self.run(|[a, b, _], _| {
            let (x, y) = (ring.coordinates(a), ring.coordinates(b));
            let is = |c, element: &R::Elem| (self.agree)(&ring.combination(c), element);
            if x.len() != ring.rank() {
                return vec![("an element has rank coordinates", false)];
            }
            vec![
                ("coordinates give the element back", is(x.clone(), a)),
                ("coordinates add", is(table.add(&x, &y), &ring.add(a, b))),
                (
                    "the table multiplies",
                    is(table.mul(&x, &y), &ring.mul(a, b)),
                ),
            ]
        })
    }
}

impl<'a, R: Ring<Elem: Debug>> Laws<'a, R> {
    /// The suite on the elements that `sample` draws; [`integer`] helps to write it.
    pub fn sampling(ring: &'a R, sample: impl Fn(&mut Gen) -> R::Elem + 'a) -> Self {
        Self {
            ring,
            sample: Box::new(sample),
            agree: Box::new(|a, b| ring.is_zero(&ring.add(a, &ring.neg(b)))),
            cases: 100,
            limbs: 64,
        }
    }

    /// Sets when two results count as equal; for balls, when they overlap. The default is that
    /// their difference is zero.
    #[must_use]
    pub fn agreeing(mut self, agree: impl Fn(&R::Elem, &R::Elem) -> bool + 'a) -> Self {
        self.agree = Box::new(agree);
        self
    }

    /// Sets the number of cases (100) and the size of the last ones, in 64-bit limbs (64).
    #[must_use]
    pub fn effort(mut self, cases: u64, limbs: usize) -> Self {
        (self.cases, self.limbs) = (cases.max(1), limbs);
        self
    }

    /// Sizes grow from case to case, so that a failure is found on short operands if it can be.
    fn run(&self, laws: impl Fn(&[R::Elem; 3], &mut Gen) -> Verdicts) -> Result<(), Violation> {
        for case in 1..=self.cases {
            let size = self.limbs as f64 * (case as f64 / self.cases as f64).powi(3);
            let mut g = Gen::from_size_and_seed((size as usize).max(1), case);
            let operands = std::array::from_fn(|_| (self.sample)(&mut g));
            if let Some((law, _)) = laws(&operands, &mut g).into_iter().find(|law| !law.1) {
                let [a, b, c] = operands;
                let operands = format!("a = {a:?}, b = {b:?}, c = {c:?}");
                return Err(Violation { law, operands });
            }
        }
        Ok(())
    }

    /// Tests the ring axioms, the derived methods and the batched products. It does not ask
    /// that products commute.
    pub fn check(&self) -> Result<(), Violation> {
        self.run(|operands, _| self.axioms(operands))?;
        self.run(|operands, g| self.derived_methods(operands, g))
    }

    fn axioms(&self, [a, b, c]: &[R::Elem; 3]) -> Verdicts {
        let (r, same) = (self.ring, &self.agree);
        let (zero, one) = (r.zero(), r.one());
        let (ab, ac, bc) = (r.mul(a, b), r.mul(a, c), r.mul(b, c));
        let (a_plus_b, b_plus_c) = (r.add(a, b), r.add(b, c));
        vec![
            ("0 is zero, 1 is not", r.is_zero(&zero) && !r.is_zero(&one)),
            ("a + 0 = a", same(&r.add(a, &zero), a)),
            ("a + -a = 0", same(&r.add(a, &r.neg(a)), &zero)),
            ("a + b = b + a", same(&a_plus_b, &r.add(b, a))),
            (
                "(a + b) + c = a + (b + c)",
                same(&r.add(&a_plus_b, c), &r.add(a, &b_plus_c)),
            ),
            ("1 a = a", same(&r.mul(&one, a), a)),
            ("a 1 = a", same(&r.mul(a, &one), a)),
            (
                "a (b + c) = a b + a c",
                same(&r.mul(a, &b_plus_c), &r.add(&ab, &ac)),
            ),
            (
                "(a + b) c = a c + b c",
                same(&r.mul(&a_plus_b, c), &r.add(&ac, &bc)),
            ),
            ("(a b) c = a (b c)", same(&r.mul(&ab, c), &r.mul(a, &bc))),
        ]
    }

    fn derived_methods(&self, [a, b, c]: &[R::Elem; 3], g: &mut Gen) -> Verdicts {
        let (r, same) = (self.ring, &self.agree);
        let (m, n) = (integer(g), integer(g));
        let (image_m, image_n) = (r.integer(&m), r.integer(&n));
        let plan = random_plan(g, 3);
        let (left, right) = ([a, b, c], [c, a, b]);
        let batched = r.dots(&plan, &left, &right);
        let plain = plain_dots(r, &plan, &left, &right);
        let mut pairs = batched.iter().zip(&plain);
        vec![
            ("(a - b) + b = a", same(&r.add(&r.sub(a, b), b), a)),
            ("integer(1) = 1", same(&r.integer(&1.into()), &r.one())),
            (
                "integers add",
                same(&r.integer(&(m + &n)), &r.add(&image_m, &image_n)),
            ),
            (
                "mul_integer multiplies",
                same(&r.mul_integer(a, &n), &r.mul(&image_n, a)),
            ),
            ("a^3 = a a a", same(&r.pow(a, 3), &r.mul(a, &r.mul(a, a)))),
            (
                "dots = plain_dots",
                batched.len() == plain.len() && pairs.all(|(x, y)| same(x, y)),
            ),
        ]
    }

    /// Tests that a map from this ring keeps 1, sums and products. `agree` compares in the
    /// target: equality, or overlap for balls.
    pub fn check_map<M: RingMap<Source: Ring<Elem = R::Elem>>>(
        &self,
        map: &M,
        agree: impl Fn(&Elem<M::Target>, &Elem<M::Target>) -> bool,
    ) -> Result<(), Violation> {
        let (r, t) = (self.ring, map.target());
        self.run(|[a, b, _], _| {
            let (x, y) = (map.apply(a), map.apply(b));
            let maps_to = |source, image| agree(&map.apply(&source), &image);
            vec![
                ("f(1) = 1", maps_to(r.one(), t.one())),
                (
                    "f(a + b) = f(a) + f(b)",
                    maps_to(r.add(a, b), t.add(&x, &y)),
                ),
                ("f(a b) = f(a) f(b)", maps_to(r.mul(a, b), t.mul(&x, &y))),
            ]
        })
    }

    /// Tests the inequalities of a [`Norm`], as they stand after rounding up.
    pub fn check_norm(&self) -> Result<(), Violation>
    where
        R: Norm,
    {
        let r = self.ring;
        self.run(|[a, b, _], g| {
            let (x, y, n) = (r.norm(a), r.norm(b), integer(g));
            let excess = n.clone().abs() * &x - r.norm(&r.mul_integer(a, &n));
            // A norm that rounds each of several parts may lose a few units, times |n|.
            let allowed = n.abs() << 16u32;
            vec![
                ("|a| > 0 unless a = 0", x.is_positive() || r.is_zero(a)),
                (
                    "|a + b| <= |a| + |b|",
                    r.norm(&r.add(a, b)) <= x.clone() + &y,
                ),
                ("|a b| <= |a| |b|", r.norm(&r.mul(a, b)) <= x * y),
                ("|n a| = |n| |a|", excess.abs() <= allowed),
            ]
        })
    }

    /// Tests that whatever [`Units::inverse`] returns is a two-sided inverse, and that 1 has one.
    pub fn check_units(&self) -> Result<(), Violation>
    where
        R: Units,
    {
        let r = self.ring;
        self.run(|[a, _, _], _| {
            let is_one = |product| (self.agree)(&product, &r.one());
            let inverts = |b: R::Elem| is_one(r.mul(a, &b)) && is_one(r.mul(&b, a));
            vec![
                ("1 is a unit", r.inverse(&r.one()).is_some()),
                ("a / a = 1", r.inverse(a).is_none_or(inverts)),
            ]
        })
    }
}

/// Up to four sums of up to four terms, with empty sums and repeated operands among them.
fn random_plan(g: &mut Gen, operands: usize) -> Plan {
    let mut below = |bound: usize| usize::from(u16::arbitrary(g)) % bound;
    let mut plan = Plan::new();
    for _ in 0..below(5) {
        for _ in 0..below(5) {
            push_term(&mut plan, below(operands), below(operands), below(2) == 1);
        }
        plan.finish_sum();
    }
    plan
}
