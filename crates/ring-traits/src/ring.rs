//! The traits that describe a ring.

use bigmul::Plan;
use rug::Integer;

use crate::TableRing;

/// An associative ring with a unit. Products need not commute.
///
/// The ring is a value and its elements are plain data, so a modulus is stored once.
pub trait Ring: Sync {
    /// An element.
    type Elem: Clone + Send + Sync;

    /// The neutral element of addition.
    fn zero(&self) -> Self::Elem;

    /// The neutral element of multiplication.
    fn one(&self) -> Self::Elem;

    /// Whether `a` is exactly zero.
    fn is_zero(&self, a: &Self::Elem) -> bool;

    /// Sets `a` to `a + b`.
    fn add_assign(&self, a: &mut Self::Elem, b: &Self::Elem);

    /// Sets `a` to `-a`.
    fn neg_assign(&self, a: &mut Self::Elem);

    /// The product `a·b`, in this order.
    fn mul(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem;

    /// Every sum `Σ ±left[i]·right[j]` of the plan: all that one matrix product needs.
    ///
    /// The default is [`plain_dots`]. The rings of this crate lower the batch to a single batch
    /// over their base, so that each long integer is transformed once.
    ///
    /// # Panics
    /// If the plan names an operand that is not there.
    fn dots(&self, plan: &Plan, left: &[&Self::Elem], right: &[&Self::Elem]) -> Vec<Self::Elem> {
        plain_dots(self, plan, left, right)
    }

    /// Sets `a` to `a - b`.
    fn sub_assign(&self, a: &mut Self::Elem, b: &Self::Elem) {
        self.add_assign(a, &self.neg(b));
    }

    /// The sum `a + b`.
    fn add(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        let mut sum = a.clone();
        self.add_assign(&mut sum, b);
        sum
    }

    /// The difference `a - b`.
    fn sub(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        let mut difference = a.clone();
        self.sub_assign(&mut difference, b);
        difference
    }

    /// The opposite `-a`.
    fn neg(&self, a: &Self::Elem) -> Self::Elem {
        let mut opposite = a.clone();
        self.neg_assign(&mut opposite);
        opposite
    }

    /// The image of an integer. The default doubles and adds.
    fn integer(&self, n: &Integer) -> Self::Elem {
        let (one, mut image) = (self.one(), self.zero());
        for bit in bits_from_the_top(n) {
            image = self.add(&image, &image);
            if bit {
                self.add_assign(&mut image, &one);
            }
        }
        if n.is_negative() {
            self.neg_assign(&mut image);
        }
        image
    }

    /// The multiple `n·a`.
    fn mul_integer(&self, a: &Self::Elem, n: &Integer) -> Self::Elem {
        self.mul(a, &self.integer(n))
    }

    /// The power `a^exponent`, with `a^0 = 1`.
    fn pow(&self, a: &Self::Elem, exponent: u64) -> Self::Elem {
        bits_from_the_top(&exponent.into()).fold(self.one(), |power, bit| {
            let square = self.mul(&power, &power);
            if bit { self.mul(&square, a) } else { square }
        })
    }
}

fn bits_from_the_top(n: &Integer) -> impl Iterator<Item = bool> + use<> {
    let digits = n.to_digits::<bool>(rug::integer::Order::Msf);
    digits.into_iter()
}

/// The sums of a plan, one product at a time: the plain twin of [`Ring::dots`].
///
/// # Panics
/// If the plan names an operand that is not there.
pub fn plain_dots<R: Ring + ?Sized>(
    ring: &R,
    plan: &Plan,
    left: &[&R::Elem],
    right: &[&R::Elem],
) -> Vec<R::Elem> {
    plan.sums()
        .map(|terms| {
            let mut sum = ring.zero();
            for term in terms {
                let product = ring.mul(left[term.left()], right[term.right()]);
                if term.is_negative() {
                    ring.sub_assign(&mut sum, &product);
                } else {
                    ring.add_assign(&mut sum, &product);
                }
            }
            sum
        })
        .collect()
}

/// `a·b` as a batch of one, for rings whose `dots` does the work.
pub(crate) fn mul_by_dots<R: Ring>(ring: &R, a: &R::Elem, b: &R::Elem) -> R::Elem {
    let mut plan = Plan::new();
    plan.add(0, 0);
    plan.finish_sum();
    ring.dots(&plan, &[a], &[b]).swap_remove(0)
}

/// A ring that can invert its units.
pub trait Units: Ring {
    /// The two-sided inverse of `a`, or `None` if `a` is not known to have one.
    fn inverse(&self, a: &Self::Elem) -> Option<Self::Elem>;
}

/// A ring in which integer denominators can be divided out.
pub trait Reciprocals: Ring {
    /// The image of `1/n`, or `None` if `n` is not a unit.
    fn reciprocal(&self, n: &Integer) -> Option<Self::Elem>;
}

/// A ring that is a free module of finite rank over the integers.
///
/// Stating the coordinates is all it takes to get a [`TableRing`], and with it batched products.
pub trait Coordinates: Ring {
    /// The number of coordinates.
    fn rank(&self) -> usize;

    /// The `rank` coordinates of `a`.
    fn coordinates(&self, a: &Self::Elem) -> Vec<Integer>;

    /// The combination of the basis that has these `rank` coordinates.
    fn combination(&self, coordinates: Vec<Integer>) -> Self::Elem;

    /// The multiplication table. The default multiplies the basis elements in pairs.
    fn table(&self) -> TableRing {
        TableRing::by_multiplying(self)
    }
}

/// A ring with a norm: `‖a + b‖ ≤ ‖a‖ + ‖b‖`, `‖a·b‖ ≤ ‖a‖·‖b‖`, and `‖n·a‖ = |n|·‖a‖` for integers.
pub trait Norm: Ring {
    /// `‖a‖`, rounded up to an integer; a sum may round each of its terms. Callers who need more
    /// bits scale `a` first.
    fn norm(&self, a: &Self::Elem) -> Integer;
}

/// Forwards the methods of [`Ring`], so that a borrowed ring keeps its fast paths.
macro_rules! forward {
    ($($name:ident($($argument:ident: $kind:ty),*) $(-> $result:ty)?;)*) => {$(
        #[inline]
        fn $name(&self, $($argument: $kind),*) $(-> $result)? {
            (**self).$name($($argument),*)
        }
    )*};
}

impl<R: Ring + ?Sized> Ring for &R {
    type Elem = R::Elem;

    forward! {
        zero() -> R::Elem;
        one() -> R::Elem;
        is_zero(a: &R::Elem) -> bool;
        add_assign(a: &mut R::Elem, b: &R::Elem);
        sub_assign(a: &mut R::Elem, b: &R::Elem);
        neg_assign(a: &mut R::Elem);
        add(a: &R::Elem, b: &R::Elem) -> R::Elem;
        sub(a: &R::Elem, b: &R::Elem) -> R::Elem;
        neg(a: &R::Elem) -> R::Elem;
        mul(a: &R::Elem, b: &R::Elem) -> R::Elem;
        dots(plan: &Plan, left: &[&R::Elem], right: &[&R::Elem]) -> Vec<R::Elem>;
        integer(n: &Integer) -> R::Elem;
        mul_integer(a: &R::Elem, n: &Integer) -> R::Elem;
        pow(a: &R::Elem, exponent: u64) -> R::Elem;
    }
}

impl<R: Units + ?Sized> Units for &R {
    forward! { inverse(a: &R::Elem) -> Option<R::Elem>; }
}

impl<R: Reciprocals + ?Sized> Reciprocals for &R {
    forward! { reciprocal(n: &Integer) -> Option<R::Elem>; }
}

impl<R: Coordinates + ?Sized> Coordinates for &R {
    forward! {
        rank() -> usize;
        coordinates(a: &R::Elem) -> Vec<Integer>;
        combination(coordinates: Vec<Integer>) -> R::Elem;
        table() -> TableRing;
    }
}

impl<R: Norm + ?Sized> Norm for &R {
    forward! { norm(a: &R::Elem) -> Integer; }
}
