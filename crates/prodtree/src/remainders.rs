//! The accumulating remainder tree: many partial products, each modulo its own modulus.

use ring_traits::Ring;

use crate::{Cancelled, Factors, Monitor, exact_product};

/// For each `(end, modulus)`, the product of the factors in `start..end`, reduced by that modulus.
///
/// The results are in the order of the `targets`, which may be any. The time is softly linear in
/// the lengths of the longest product and of all moduli together.
///
/// The moduli are elements of the commutative ring `moduli`, mostly the integers. The remainder
/// `reduce(product, modulus)` may be any short member of its class. Classes must be compatible
/// with [`Factors::combine`], and the class modulo `a·b` must fix those modulo `a` and `b`. Reducing
/// each coordinate or entry does that, whether or not the factors commute.
///
/// ```
/// use prodtree::{Monitor, elements, partial_products};
/// use ring_traits::{Integer, Integers};
///
/// // (n - 1)! modulo n.
/// let factors = elements(&Integers, Integer::from);
/// let targets = [5, 6, 7, 8].map(|n| (n, Integer::from(n)));
/// let reduce = |product: &Integer, modulus: &Integer| product.clone() % modulus;
/// let residues = partial_products(&factors, 1, &Integers, &targets, reduce, &Monitor::default())?;
/// assert_eq!(residues, [4, 0, 6, 0]);
/// # Ok::<(), prodtree::Cancelled>(())
/// ```
///
/// # Errors
/// If the monitor is cancelled.
pub fn partial_products<F, R>(
    factors: &F,
    start: u64,
    moduli: &R,
    targets: &[(u64, R::Elem)],
    reduce: impl Fn(&F::Product, &R::Elem) -> F::Product,
    monitor: &Monitor,
) -> Result<Vec<F::Product>, Cancelled>
where
    F: Factors + ?Sized,
    R: Ring,
{
    if targets.is_empty() {
        return Ok(Vec::new());
    }
    let mut order: Vec<usize> = (0..targets.len()).collect();
    order.sort_by_key(|&place| targets[place].0);
    let root = Span::new(moduli, targets, &order, start, monitor)?;
    let mut descent = Descent {
        factors,
        reduce,
        monitor,
        results: Vec::with_capacity(targets.len()),
    };
    descent.visit(root, start, factors.identity(), false)?;
    let mut results: Vec<_> = order.into_iter().zip(descent.results).collect();
    results.sort_by_key(|(place, _)| *place);
    Ok(results.into_iter().map(|(_, result)| result).collect())
}

/// Consecutive targets.
struct Span<M> {
    /// The product of their moduli.
    modulus: M,
    /// The end of the last.
    end: u64,
    halves: Option<Box<[Self; 2]>>,
}

impl<M: Clone> Span<M> {
    fn new<R: Ring<Elem = M>>(
        ring: &R,
        targets: &[(u64, M)],
        order: &[usize],
        start: u64,
        monitor: &Monitor,
    ) -> Result<Self, Cancelled> {
        monitor.check()?;
        if let [place] = *order {
            let (end, modulus) = targets[place].clone();
            return Ok(Self {
                modulus,
                end: end.max(start),
                halves: None,
            });
        }
        let (earlier, later) = order.split_at(order.len() / 2);
        let half = |order| Self::new(ring, targets, order, start, monitor);
        let (earlier, later) = (half(earlier)?, half(later)?);
        Ok(Self {
            modulus: ring.mul(&earlier.modulus, &later.modulus),
            end: later.end,
            halves: Some(Box::new([earlier, later])),
        })
    }
}

/// Visits the targets from first to last, so that only a few products of each length exist at once.
struct Descent<'a, F: Factors + ?Sized, G> {
    factors: &'a F,
    reduce: G,
    monitor: &'a Monitor,
    results: Vec<F::Product>,
}

impl<F: Factors + ?Sized, G> Descent<'_, F, G> {
    /// Finds the results of a span whose factors begin at `start`, from the class of the product of
    /// all factors `before` them. Returns the exact product of its factors, if that `is_needed`.
    fn visit<M>(
        &mut self,
        span: Span<M>,
        start: u64,
        before: F::Product,
        is_needed: bool,
    ) -> Result<Option<F::Product>, Cancelled>
    where
        G: Fn(&F::Product, &M) -> F::Product,
    {
        self.monitor.check()?;
        let Some(halves) = span.halves else {
            let product = exact_product(self.factors, start..span.end, self.monitor)?;
            self.results
                .push(self.followed_by(&before, &product, &span.modulus));
            return Ok(Some(product));
        };
        let [earlier, later] = *halves;
        let (middle, class) = (earlier.end, (self.reduce)(&before, &earlier.modulus));
        let first = self
            .visit(earlier, start, class, true)?
            .expect("it is needed");
        let class = self.followed_by(&before, &first, &later.modulus);
        let first = is_needed.then_some(first);
        let second = self.visit(later, middle, class, is_needed)?;
        Ok(first
            .zip(second)
            .map(|(first, second)| self.factors.combine(second, first)))
    }

    /// The class of `later·earlier`.
    fn followed_by<M>(&self, earlier: &F::Product, later: &F::Product, modulus: &M) -> F::Product
    where
        G: Fn(&F::Product, &M) -> F::Product,
    {
        let reduce = |product| (self.reduce)(product, modulus);
        (self.reduce)(
            &self.factors.combine(reduce(later), reduce(earlier)),
            modulus,
        )
    }
}
