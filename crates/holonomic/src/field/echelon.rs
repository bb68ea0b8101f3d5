//! Sparse vectors over the tower, and the reduced echelon basis of their span.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use super::Element;
use crate::Result;

/// The entries that are not written as zero.
pub(crate) type Vector<K> = BTreeMap<K, Element>;

/// `sum += factor·terms`.
pub(crate) fn add_multiple<'a, K: Ord + Clone + 'a>(
    sum: &mut Vector<K>,
    factor: &Element,
    terms: impl IntoIterator<Item = (&'a K, &'a Element)>,
) {
    for (key, value) in terms
        .into_iter()
        .filter(|(_, value)| !factor.is_zero() && !value.is_zero())
    {
        let product = factor * value;
        match sum.entry(key.clone()) {
            Entry::Vacant(place) if !product.is_zero() => drop(place.insert(product)),
            Entry::Vacant(_) => {}
            Entry::Occupied(mut place) => match place.get() + &product {
                total if total.is_zero() => drop(place.remove()),
                total => *place.get_mut() = total,
            },
        }
    }
}

/// Vectors by their first keys, where they are 1 and all the others are 0.
pub(crate) struct Echelon<K>(BTreeMap<K, Vector<K>>);

impl<K: Ord + Clone> Echelon<K> {
    pub fn new() -> Self {
        Self(BTreeMap::new())
    }

    /// Adds a vector to the span. Only keys that `lead` accepts may come first in a basis vector;
    /// the others are carried along. If only those are left of the vector, that rest is returned.
    pub fn insert(
        &mut self,
        mut vector: Vector<K>,
        lead: impl Fn(&K) -> bool,
    ) -> Result<Option<Vector<K>>> {
        let known: Vec<K> = vector
            .keys()
            .filter(|key| self.0.contains_key(key))
            .cloned()
            .collect();
        for key in known {
            eliminate(&mut vector, &key, &self.0[&key]);
        }
        let (first, value) = loop {
            let first = vector.keys().find(|key| lead(key)).cloned();
            let Some((first, value)) = first.and_then(|key| vector.remove_entry(&key)) else {
                return Ok(Some(vector));
            };
            let question = || "whether a coefficient of a local solution is zero".into();
            if !value.vanishes().decide(question)? {
                break (first, value);
            }
        };
        let inverse = value.inv()?;
        vector
            .values_mut()
            .for_each(|value| *value = &*value * &inverse);
        vector.insert(first.clone(), Element::one());
        self.0
            .values_mut()
            .for_each(|other| eliminate(other, &first, &vector));
        self.0.insert(first, vector);
        Ok(None)
    }

    /// The basis vectors, each by its first key.
    pub fn into_basis(self) -> BTreeMap<K, Vector<K>> {
        self.0
    }
}

/// Clears the entry at `key` with a vector that is 1 there.
fn eliminate<K: Ord + Clone>(vector: &mut Vector<K>, key: &K, with: &Vector<K>) {
    if let Some(factor) = vector.remove(key) {
        add_multiple(
            vector,
            &-&factor,
            with.iter().filter(|(other, _)| *other != key),
        );
    }
}
