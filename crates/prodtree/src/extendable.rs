//! An exact product that can be taken further.

use std::ops::Range;

use crate::{Cancelled, Factors, Monitor, exact_product};

/// An exact product that grows from N to N′ factors at the cost of the new ones and one product.
#[derive(Debug)]
pub struct Extendable<'a, F: Factors + ?Sized> {
    factors: &'a F,
    range: Range<u64>,
    product: F::Product,
}

impl<'a, F: Factors + ?Sized> Extendable<'a, F> {
    /// The empty product at index `start`.
    pub fn new(factors: &'a F, start: u64) -> Self {
        Self {
            factors,
            range: start..start,
            product: factors.identity(),
        }
    }

    /// Takes in the factors below `end` that are not in yet, and returns the whole product.
    ///
    /// # Errors
    /// If the monitor is cancelled. The product then stays as it was.
    pub fn extend_to(&mut self, end: u64, monitor: &Monitor) -> Result<&F::Product, Cancelled> {
        if end > self.range.end {
            let later = exact_product(self.factors, self.range.end..end, monitor)?;
            let earlier = std::mem::replace(&mut self.product, self.factors.identity());
            self.product = self.factors.combine(later, earlier);
            self.range.end = end;
        }
        Ok(&self.product)
    }

    /// The indices of the factors taken in so far.
    pub fn range(&self) -> Range<u64> {
        self.range.clone()
    }

    /// Their product.
    pub fn product(&self) -> &F::Product {
        &self.product
    }

    /// Their product, by value.
    pub fn into_product(self) -> F::Product {
        self.product
    }
}
