//! A ring of finite rank as an algebra over an embedded number field, with its type erased.

use std::cmp::Reverse;

use midrad::Complex;
use ring_traits::{Coordinates, Integer, Ring, TableRing};

use crate::context::Context;
use crate::exact::Scalar;
use crate::field::{Echelon, Element, Polynomial, Vector, add_multiple};
use crate::{Error, ErrorKind, Result};

/// The ring's elements with coefficients in the field K, modulo each embedded generator less its value.
#[derive(Clone, Debug)]
pub(super) struct Algebra {
    pub table: TableRing,
    /// The elements of the ring's basis that are a basis over K.
    pub basis: Vec<usize>,
    /// Each element of the ring's basis, in that one.
    images: Vec<Vector<usize>>,
}

impl Algebra {
    /// The algebra over Q, if the ring's products are associative and have a unit.
    pub fn new<R: Coordinates>(ring: &R) -> Result<Self> {
        let (table, rank) = (ring.table(), ring.rank());
        table
            .check()
            .map_err(|error| Error::invalid(format!("this is not a ring: {error}")))?;
        let images = (0..rank)
            .map(|at| Vector::from([(at, Element::one())]))
            .collect();
        Ok(Self {
            table,
            basis: (0..rank).collect(),
            images,
        })
    }

    pub fn rank(&self) -> usize {
        self.basis.len()
    }

    fn combined<'a>(&self, terms: impl IntoIterator<Item = (usize, &'a Integer)>) -> Vector<usize> {
        let mut image = Vector::new();
        for (at, c) in terms.into_iter().filter(|(_, c)| !c.is_zero()) {
            add_multiple(&mut image, &c.clone().into(), &self.images[at]);
        }
        image
    }

    /// The element with these coordinates in the ring, over a denominator other than zero.
    pub fn image(&self, coordinates: &[Integer], denominator: &Integer) -> Vector<usize> {
        let mut image = Vector::new();
        let factor = Scalar::new((Integer::from(1), denominator.clone()), 0).into();
        add_multiple(
            &mut image,
            &factor,
            &self.combined(coordinates.iter().enumerate()),
        );
        image
    }

    /// The element with these coefficients in K on the ring's whole basis.
    pub fn projected(&self, a: &Vector<usize>) -> Vector<usize> {
        let mut image = Vector::new();
        a.iter()
            .for_each(|(&at, c)| add_multiple(&mut image, c, &self.images[at]));
        image
    }

    pub fn one(&self) -> Vector<usize> {
        self.combined(self.table.one().iter().enumerate())
    }

    /// The product of an element with one of the basis.
    pub fn times_basis(&self, a: &Vector<usize>, right: usize) -> Vector<usize> {
        let mut product = Vector::new();
        for (&left, c) in a {
            let terms = self
                .table
                .basis_product(self.basis[left], self.basis[right]);
            add_multiple(
                &mut product,
                c,
                &self.combined(terms.iter().map(|(at, c)| (*at, c))),
            );
        }
        product
    }

    pub fn mul(&self, a: &Vector<usize>, b: &Vector<usize>) -> Vector<usize> {
        let mut product = Vector::new();
        b.iter()
            .for_each(|(&right, c)| add_multiple(&mut product, c, &self.times_basis(a, right)));
        product
    }

    /// The inverse, or `None` if there is none. In finite rank a right inverse is a left one too.
    pub fn inverse(&self, a: &Vector<usize>) -> Result<Option<Vector<usize>>> {
        // `Err(k)` follows the multiple by basis element k.
        let mut span = Echelon::new();
        for right in 0..self.rank() {
            let multiple = self
                .times_basis(a, right)
                .into_iter()
                .map(|(at, c)| (Ok(at), c));
            if span
                .insert(
                    multiple.chain([(Err(right), Element::one())]).collect(),
                    TaggedPlace::is_ok,
                )?
                .is_some()
            {
                return Ok(None);
            }
        }
        let rest = span.insert(
            self.one()
                .into_iter()
                .map(|(at, c)| (Ok(at), -&c))
                .collect(),
            TaggedPlace::is_ok,
        )?;
        Ok(rest.map(|rest| {
            rest.into_iter()
                .filter_map(|(key, c)| Some((key.err()?, c)))
                .collect()
        }))
    }

    pub fn is_central(&self, a: &Vector<usize>) -> bool {
        (0..self.rank()).all(|at| {
            let mut commutator = self.mul(&Vector::from([(at, Element::one())]), a);
            add_multiple(&mut commutator, &(-1).into(), &self.times_basis(a, at));
            commutator.values().all(|c| c.vanishes().is_proved())
        })
    }

    /// The roots of an element's minimal polynomial over K, with their multiplicities.
    pub fn eigenvalues(&self, a: &Vector<usize>, ctx: &Context) -> Result<Vec<(Element, usize)>> {
        let roots = self.minimal_polynomial(a)?.roots(ctx)?.into_iter();
        Ok(roots.map(|root| (root.value, root.multiplicity)).collect())
    }

    pub fn minimal_polynomial(&self, a: &Vector<usize>) -> Result<Polynomial> {
        let (mut span, mut power) = (Echelon::new(), self.one());
        for degree in 0..=self.rank() {
            let entries = power.iter().map(|(&at, c)| (Ok(at), c.clone()));
            if let Some(relation) = span.insert(
                entries.chain([(Err(degree), Element::one())]).collect(),
                TaggedPlace::is_ok,
            )? {
                let coefficients =
                    (0..=degree).map(|k| relation.get(&Err(k)).cloned().unwrap_or_default());
                return Ok(Polynomial::new(coefficients.collect()));
            }
            power = self.mul(&power, a);
        }
        Ok(Polynomial::one())
    }

    /// The quotient in which a central element equals one of its eigenvalues. The latest elements of
    /// the basis are the ones that go.
    pub fn embedded(&self, generator: &Vector<usize>, value: &Element) -> Result<Self> {
        let mut ideal = Echelon::new();
        for at in 0..self.rank() {
            let mut relation = self.times_basis(generator, at);
            add_multiple(&mut relation, &-value, [(&at, &Element::one())]);
            ideal.insert(
                relation
                    .into_iter()
                    .map(|(at, c)| (Reverse(at), c))
                    .collect(),
                |_| true,
            )?;
        }
        let ideal = ideal.into_basis();
        let kept: Vec<usize> = (0..self.rank())
            .filter(|&at| !ideal.contains_key(&Reverse(at)))
            .collect();
        let own = |at: usize| match ideal.get(&Reverse(at)) {
            Some(relation) => relation
                .iter()
                .filter_map(|(key, c)| Some((kept.binary_search(&key.0).ok()?, -c)))
                .collect(),
            None => Vector::from_iter(kept.binary_search(&at).map(|place| (place, Element::one()))),
        };
        let own: Vec<Vector<usize>> = (0..self.rank()).map(own).collect();
        let image = |old: &Vector<usize>| {
            let mut image = Vector::new();
            old.iter()
                .for_each(|(&at, c)| add_multiple(&mut image, c, &own[at]));
            image
        };
        Ok(Self {
            table: self.table.clone(),
            basis: kept.iter().map(|&at| self.basis[at]).collect(),
            images: self.images.iter().map(image).collect(),
        })
    }
}

type TaggedPlace = std::result::Result<usize, usize>;

/// The place of the value that is proved nearer than the others to every point of a ball.
pub(super) fn nearest(
    values: &[(Element, usize)],
    near: &Complex,
    prec: u64,
    ctx: &Context,
) -> Result<usize> {
    let offsets = values
        .iter()
        .map(|(value, _)| Ok(value.ball(prec, ctx)?.sub(near, prec)))
        .collect::<Result<Vec<_>>>()?;
    let best = (0..values.len()).min_by_key(|&at| offsets[at].abs_upper());
    let is_nearest = |&best: &usize| {
        let mut others = offsets.iter().enumerate().filter(|(at, _)| *at != best);
        offsets[best].is_finite()
            && others.all(|(_, other)| other.abs_lower() > offsets[best].abs_upper())
    };
    best.filter(is_nearest).ok_or_else(|| {
        Error::new(ErrorKind::Undecided, "no root of the generator's minimal polynomial is nearest to the given point; give a closer one")
    })
}
