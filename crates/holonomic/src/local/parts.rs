//! An operator as a sum of operators over Z\[i\], each times a constant and a power of ε.
//!
//! Shifts and recurrences are linear, so all their work is done on integers, part by part.

use std::collections::{BTreeMap, HashMap};

use rug::Integer;

use crate::Result;
use crate::exact::{Poly, Scalar};
use crate::field::{Element, Polynomial};

/// Where an operator acts: on component `col` in equation `row`, times ε^shift and a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub row: usize,
    pub col: usize,
    pub shift: usize,
    pub constant: usize,
}

/// Polynomials that stand in one place, such as the a_k of Σ a_k·D^k.
#[derive(Clone, Debug)]
pub(crate) struct Block<P> {
    pub place: Place,
    pub coefficients: Vec<P>,
}

impl<P> Block<P> {
    pub fn new(row: usize, col: usize, coefficients: Vec<P>) -> Self {
        Self {
            place: Place {
                row,
                col,
                shift: 0,
                constant: 0,
            },
            coefficients,
        }
    }
}

#[derive(Debug)]
pub(crate) struct Parts {
    /// The powers of ε that are kept.
    pub orders: usize,
    /// Distinct monomials in the generators. The first is 1.
    pub constants: Vec<Element>,
    /// Over Z\[i\]. All the rows of a group have been multiplied by the same integer.
    pub blocks: Vec<Block<Poly>>,
}

impl Parts {
    /// For blocks in distinct cells. Each is first multiplied by ε^`power(place)`, and has no pole then.
    pub fn new(
        blocks: &[Block<Polynomial>],
        groups: &[usize],
        orders: usize,
        power: impl Fn(Place) -> i64,
    ) -> Result<Self> {
        let mut parts = Self {
            orders,
            constants: vec![Element::one()],
            blocks: Vec::new(),
        };
        let mut known = HashMap::from([(Element::one(), 0)]);
        let mut denominators = vec![Integer::from(1); groups.len()];
        for Block {
            place,
            coefficients,
        } in blocks
        {
            let mut cells: BTreeMap<Place, Vec<Poly>> = BTreeMap::new();
            for (k, polynomial) in coefficients
                .iter()
                .enumerate()
                .filter(|(_, p)| !p.is_zero())
            {
                for (shift, term) in polynomial
                    .by_parameter(-power(*place), orders)?
                    .iter()
                    .enumerate()
                {
                    for (monomial, poly) in term.parts() {
                        let constant = *known.entry(monomial).or_insert_with_key(|monomial| {
                            parts.constants.push(monomial.clone());
                            parts.constants.len() - 1
                        });
                        denominators[groups[place.row]].lcm_mut(poly.denominator());
                        let cell = cells.entry(Place {
                            shift,
                            constant,
                            ..*place
                        });
                        cell.or_insert_with(|| vec![Poly::zero(); coefficients.len()])[k] = poly;
                    }
                }
            }
            parts
                .blocks
                .extend(cells.into_iter().map(|(place, coefficients)| Block {
                    place,
                    coefficients,
                }));
        }
        for block in &mut parts.blocks {
            let common = Scalar::from(denominators[groups[block.place.row]].clone());
            for poly in block.coefficients.iter_mut().filter(|_| !common.is_one()) {
                *poly = poly.scale(&common);
            }
        }
        Ok(parts)
    }

    pub fn polys(&self) -> impl Iterator<Item = &Poly> {
        self.blocks.iter().flat_map(|block| &block.coefficients)
    }

    pub fn degree(&self) -> usize {
        self.polys().filter_map(Poly::degree).max().unwrap_or(0)
    }

    pub fn height_bits(&self) -> u64 {
        self.polys().map(Poly::height_bits).max().unwrap_or(0)
    }
}
