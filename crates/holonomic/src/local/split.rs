//! A recurrence as a sum of recurrences over Z\[i\], each times a constant. From this come its balls,
//! and its exact form over the algebraic integers that the constants generate.

use midrad::Complex;
use midrad::rings::Balls;
use ring_traits::{Gaussian, Gaussians, Integers, Ring};
use rug::Integer;

use super::parts::{Block, Parts};
use crate::Result;
use crate::context::Context;
use crate::exact::{Poly, Scalar};
use crate::field::{Element, IntegralOrder, Polynomial};
use crate::series::{Entry, ExactRelation, Relation, powers};

/// A longer common factor costs more to find than it saves.
const CONTENT_BITS: u64 = 1 << 16;

pub(super) struct Split {
    pub groups: Vec<usize>,
    pub orders: usize,
    /// Each with the place of its constant.
    pub entries: Vec<(usize, Entry<Gaussian>)>,
    /// The first is 1.
    pub constants: Vec<Element>,
    /// The series is in the variable scale·t.
    pub scale: Integer,
}

impl Split {
    /// From a recurrence in t, at a centre whose denominator is worth dividing out of it.
    pub fn new(
        relation: &Relation<Element>,
        orders: usize,
        centre: &Element,
        stride: usize,
    ) -> Result<Self> {
        let scale = match (centre.as_scalar(), centre.modulus()) {
            (Some(centre), _) => centre.denominator(),
            (_, Some(modulus)) => modulus.monic().denominator().clone(),
            _ => Integer::from(1),
        };
        let step = Scalar::new((1, scale.clone()), 0).pow(stride as u64);
        let scales: Vec<Element> = (0..=relation.depth() as u64)
            .map(|lag| step.pow(lag).into())
            .collect();
        let mut cells = std::collections::BTreeMap::new();
        let leading = (relation.groups.iter().enumerate())
            .map(|(row, &group)| (row, row, 0, &relation.leading[group]));
        for (row, col, lag, poly) in leading.chain(
            relation
                .entries
                .iter()
                .map(|e| (e.row, e.col, e.lag, &e.poly)),
        ) {
            let cell = cells
                .entry((row, col))
                .or_insert_with(|| vec![Polynomial::zero(); scales.len()]);
            cell[lag] = Polynomial::new(poly.clone()).scale(&scales[lag]);
        }
        let blocks: Vec<_> = cells
            .into_iter()
            .map(|((row, col), polys)| Block::new(row, col, polys))
            .collect();
        let Parts {
            constants, blocks, ..
        } = Parts::new(&blocks, &relation.groups, orders, |_| 0)?;
        let mut entries = Vec::new();
        for Block {
            place,
            coefficients,
        } in blocks
        {
            for (lag, poly) in coefficients
                .iter()
                .enumerate()
                .filter(|(_, poly)| !poly.is_zero())
            {
                let mut poly = poly.numerators().to_vec();
                poly.resize(
                    relation.leading[relation.groups[place.row]].len(),
                    Gaussian::default(),
                );
                entries.push((
                    place.constant,
                    Entry {
                        lag,
                        row: place.row,
                        col: place.col,
                        shift: place.shift,
                        poly,
                    },
                ));
            }
        }
        Ok(Self {
            groups: relation.groups.clone(),
            orders,
            entries,
            constants,
            scale,
        })
    }

    pub fn depth(&self) -> usize {
        self.entries
            .iter()
            .map(|(_, entry)| entry.lag)
            .fold(1, usize::max)
    }

    pub fn height_bits(&self) -> u64 {
        let parts = self
            .entries
            .iter()
            .flat_map(|(_, entry)| &entry.poly)
            .flat_map(|c| [&c.re, &c.im]);
        parts
            .map(|part| part.significant_digits::<bool>() as u64)
            .max()
            .unwrap_or(0)
    }

    /// The recurrence in a ring, where `value` gives the product of a constant with a coefficient.
    fn assembled<R: Ring>(
        &self,
        ring: &R,
        value: impl Fn(usize, &Entry<Gaussian>, &Gaussian) -> R::Elem,
    ) -> Relation<R::Elem> {
        let entry = |(constant, entry): &(usize, Entry<Gaussian>)| {
            entry.with(
                entry
                    .poly
                    .iter()
                    .map(|c| value(*constant, entry, c))
                    .collect(),
            )
        };
        Relation::new(
            ring,
            &self.groups,
            self.orders,
            self.entries.iter().map(entry),
        )
    }

    pub fn balls(&self, prec: u64, ctx: &Context) -> Result<Relation<Complex>> {
        let constants = constant_balls(&self.constants, prec, ctx)?;
        Ok(
            self.assembled(&Balls::complex(prec), |constant, _, c| match constant {
                0 => c.clone().into(),
                _ => constants[constant].mul(&c.clone().into(), prec),
            }),
        )
    }

    /// The recurrence of the terms y_n·ratio^n, if 1 is the only constant.
    pub fn folded(&self, ratio: &Scalar) -> Option<Relation<Gaussian>> {
        let (depth, (above, below)) = (self.depth(), ratio.to_fraction());
        let (above, below) = (
            powers(&Gaussians, &above, depth),
            powers(&Integers, &below, depth),
        );
        let scale = |lag: usize| Gaussians.mul_integer(&above[lag], &below[depth - lag]);
        let scales: Vec<Gaussian> = (0..=depth).map(scale).collect();
        let mut folded = (self.constants.len() == 1).then(|| {
            self.assembled(&Gaussians, |_, entry, c| {
                Gaussians.mul(c, &scales[entry.lag])
            })
        })?;
        let mut contents = vec![Integer::new(); folded.leading.len()];
        folded.map_polys(|group, _, poly| {
            for part in poly.iter().flat_map(|c| [&c.re, &c.im]) {
                if contents[group] != 1 && !part.is_divisible(&contents[group]) {
                    contents[group].gcd_mut(part);
                }
            }
            Vec::<()>::new()
        });
        if contents.iter().any(|content| *content != 1) {
            folded = folded.map_polys(|group, _, poly| {
                let exactly = |part: &Integer| part.clone().div_exact(&contents[group]);
                poly.iter()
                    .map(|c| Gaussian::new(exactly(&c.re), exactly(&c.im)))
                    .collect()
            });
        }
        Some(folded)
    }

    /// For each group, a factor that gives it the same top coefficient as the others, as far as those
    /// are rational. At an ordinary point, a system then has a single leading polynomial.
    fn levelling(&self) -> Vec<Gaussian> {
        let mut tops = vec![Gaussians.one(); self.groups.iter().max().map_or(0, |last| last + 1)];
        let is_leading = |e: &Entry<Gaussian>| (e.lag, e.shift, e.row) == (0, 0, e.col);
        for (_, entry) in self
            .entries
            .iter()
            .filter(|(constant, entry)| *constant == 0 && is_leading(entry))
        {
            let top = &entry.poly[entry.poly.len() - 1];
            if tops.len() > 1 && !Gaussians.is_zero(top) {
                tops[self.groups[entry.row]].clone_from(top);
            }
        }
        let inverses = tops
            .into_iter()
            .map(|top| Scalar::from(top).inv().unwrap_or_default());
        Poly::from_scalars(inverses.collect::<Vec<_>>())
            .numerators()
            .to_vec()
    }

    /// The exact form, for the terms y_n·ratio^n.
    pub fn exact(&self, ratio: &Element) -> Result<ExactRelation> {
        let order = IntegralOrder::new(self.constants.iter().chain([ratio]))?;
        let constants = self
            .constants
            .iter()
            .map(|c| order.coordinates(c))
            .collect::<Result<Vec<_>>>()?;
        let ratio = order.coordinates(ratio)?;
        let denominator = |all: &[Scalar]| Poly::from_scalars(all).denominator().clone();
        let (common, denominator) = (denominator(&constants.concat()), denominator(&ratio));
        let is_real = order.is_real()
            && constants
                .iter()
                .flatten()
                .chain(&ratio)
                .all(Scalar::is_real)
            && self
                .entries
                .iter()
                .flat_map(|(_, entry)| &entry.poly)
                .all(|c| c.im.is_zero());
        let constants: Vec<Vec<Gaussian>> = (constants.iter())
            .map(|constant| constant.iter().map(|c| c.numerator_over(&common)).collect())
            .collect();
        let (ring, levelling) = (order.table(!is_real)?, self.levelling());
        let mut relation = self.assembled(&ring, |constant, entry, c| {
            let c = Gaussians.mul(c, &levelling[self.groups[entry.row]]);
            let products = constants[constant]
                .iter()
                .map(|unit| Gaussians.mul(&c, unit));
            products
                .flat_map(|c| [c.re, c.im])
                .step_by(1 + usize::from(is_real))
                .collect()
        });
        if (common != 1 || levelling.len() > 1) && self.height_bits() < CONTENT_BITS {
            let content = relation
                .coefficients()
                .flatten()
                .fold(Integer::new(), |gcd, c| gcd.gcd(c));
            relation =
                relation.map(|_, c| c.iter().map(|c| c.clone().div_exact(&content)).collect());
        }
        Ok(ExactRelation {
            numerator: IntegralOrder::integral(&ratio, &denominator, !is_real),
            generators: order.generators(),
            gaussian: !is_real,
            ring,
            relation,
            denominator,
        })
    }
}

pub(super) fn constant_balls(
    constants: &[Element],
    prec: u64,
    ctx: &Context,
) -> Result<Vec<Complex>> {
    constants
        .iter()
        .map(|constant| constant.ball(prec, ctx))
        .collect()
}
