//! Closures as factors.

use ring_traits::{Integer, Ring};

use crate::Factors;

/// Factors given by closures. [`from_fn`], [`elements`], [`fractions`], [`pqt`](crate::pqt) and
/// [`pqbt`](crate::pqbt) make them.
#[derive(Clone, Debug)]
pub struct FnFactors<P, F, C, B = fn(u64) -> u64> {
    identity: P,
    factor: F,
    combine: C,
    factor_bits: B,
}

impl<P, F, C, B> FnFactors<P, F, C, B> {
    /// Sets the guess of [`Factors::factor_bits`], which is otherwise 64.
    pub fn with_factor_bits<G: Fn(u64) -> u64>(self, factor_bits: G) -> FnFactors<P, F, C, G> {
        FnFactors {
            identity: self.identity,
            factor: self.factor,
            combine: self.combine,
            factor_bits,
        }
    }
}

impl<P, F, C, B> Factors for FnFactors<P, F, C, B>
where
    P: Clone + Send + Sync,
    F: Fn(u64) -> P + Sync,
    C: Fn(P, P) -> P + Sync,
    B: Fn(u64) -> u64 + Sync,
{
    type Product = P;

    fn identity(&self) -> P {
        self.identity.clone()
    }

    fn factor(&self, n: u64) -> P {
        (self.factor)(n)
    }

    fn combine(&self, later: P, earlier: P) -> P {
        (self.combine)(later, earlier)
    }

    fn factor_bits(&self, n: u64) -> u64 {
        (self.factor_bits)(n)
    }
}

/// The factors `factor(n)` under any associative product `combine(later, earlier)`.
///
/// ```
/// use prodtree::{Monitor, exact_product, from_fn};
///
/// let words = from_fn(String::new(), |n| n.to_string(), |later, earlier| later + &earlier);
/// assert_eq!(exact_product(&words, 1..6, &Monitor::default())?, "54321");
/// # Ok::<(), prodtree::Cancelled>(())
/// ```
pub fn from_fn<P, F, C>(identity: P, factor: F, combine: C) -> FnFactors<P, F, C>
where
    F: Fn(u64) -> P,
    C: Fn(P, P) -> P,
{
    FnFactors {
        identity,
        factor,
        combine,
        factor_bits: |_| 64,
    }
}

/// The elements `factor(n)` of a ring, which may be a ring of [`Matrices`](crate::Matrices).
#[expect(clippy::type_complexity, reason = "a closure's type has no name")]
pub fn elements<R: Ring, F: Fn(u64) -> R::Elem>(
    ring: &R,
    factor: F,
) -> FnFactors<R::Elem, F, impl Fn(R::Elem, R::Elem) -> R::Elem> {
    from_fn(ring.one(), factor, |later, earlier| {
        ring.mul(&later, &earlier)
    })
}

/// A value over one integer denominator, never reduced. So `==` compares the two parts, and
/// tells 1/2 from 2/4.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fraction<E> {
    /// The numerator.
    pub numerator: E,
    /// The denominator.
    pub denominator: Integer,
}

impl<E> Fraction<E> {
    /// The fraction `numerator / denominator`.
    pub fn new(numerator: E, denominator: impl Into<Integer>) -> Self {
        Self {
            numerator,
            denominator: denominator.into(),
        }
    }
}

/// The fractions `factor(n)` over a ring. Numerators and denominators are multiplied apart.
#[expect(clippy::type_complexity, reason = "a closure's type has no name")]
pub fn fractions<R: Ring, F: Fn(u64) -> Fraction<R::Elem>>(
    ring: &R,
    factor: F,
) -> FnFactors<
    Fraction<R::Elem>,
    F,
    impl Fn(Fraction<R::Elem>, Fraction<R::Elem>) -> Fraction<R::Elem>,
> {
    from_fn(Fraction::new(ring.one(), 1), factor, |later, earlier| {
        let denominator = bigmul::mul(&later.denominator, &earlier.denominator);
        Fraction::new(ring.mul(&later.numerator, &earlier.numerator), denominator)
    })
}
