//! Maps between rings, as values.

use rug::Integer;

use crate::{Integers, NumberField, Polynomials, Ring, Series};

/// The type of the elements of the ring `R`.
pub type Elem<R> = <R as Ring>::Elem;

/// A map that keeps 1, sums and products. Into a ring of balls, it encloses such a map.
pub trait RingMap: Sync {
    /// The ring that is mapped.
    type Source: Ring;
    /// The ring that holds the images.
    type Target: Ring;

    /// The ring that is mapped.
    fn source(&self) -> &Self::Source;

    /// The ring that holds the images.
    fn target(&self) -> &Self::Target;

    /// The image of `a`.
    fn apply(&self, a: &Elem<Self::Source>) -> Elem<Self::Target>;
}

impl<M: RingMap + ?Sized> RingMap for &M {
    type Source = M::Source;
    type Target = M::Target;

    fn source(&self) -> &M::Source {
        (**self).source()
    }

    fn target(&self) -> &M::Target {
        (**self).target()
    }

    fn apply(&self, a: &Elem<M::Source>) -> Elem<M::Target> {
        (**self).apply(a)
    }
}

/// The only map from the integers into a ring.
#[derive(Clone, Debug)]
pub struct Canonical<T> {
    target: T,
}

impl<T: Ring> Canonical<T> {
    /// The map from Z into `target`.
    pub fn new(target: T) -> Self {
        Self { target }
    }
}

impl<T: Ring> RingMap for Canonical<T> {
    type Source = Integers;
    type Target = T;

    fn source(&self) -> &Integers {
        &Integers
    }

    fn target(&self) -> &T {
        &self.target
    }

    fn apply(&self, a: &Integer) -> T::Elem {
        self.target.integer(a)
    }
}

/// A closure as a ring map.
///
/// ```
/// use ring_traits::{FnMap, Gaussian, Gaussians, Ring, RingMap};
///
/// let conjugate = FnMap::new(Gaussians, Gaussians, |z| Gaussian::new(z.re.clone(), -z.im.clone()));
/// let z = Gaussian::new(3.into(), 4.into());
/// assert_eq!(Gaussians.mul(&z, &conjugate.apply(&z)).re, 25);
/// ```
#[derive(Clone, Debug)]
pub struct FnMap<S, T, F> {
    source: S,
    target: T,
    image: F,
}

impl<S: Ring, T: Ring, F: Fn(&S::Elem) -> T::Elem + Sync> FnMap<S, T, F> {
    /// The map that sends `a` to `image(a)`.
    pub fn new(source: S, target: T, image: F) -> Self {
        Self {
            source,
            target,
            image,
        }
    }
}

impl<S: Ring, T: Ring, F: Fn(&S::Elem) -> T::Elem + Sync> RingMap for FnMap<S, T, F> {
    type Source = S;
    type Target = T;

    fn source(&self) -> &S {
        &self.source
    }

    fn target(&self) -> &T {
        &self.target
    }

    fn apply(&self, a: &S::Elem) -> T::Elem {
        (self.image)(a)
    }
}

/// A map applied to each coefficient of a truncated series.
#[derive(Clone, Debug)]
pub struct Coefficientwise<M: RingMap> {
    base: M,
    source: Series<M::Source>,
    target: Series<M::Target>,
}

impl<M: RingMap<Source: Clone, Target: Clone>> Coefficientwise<M> {
    /// The extension of `base` to series with `len` coefficients.
    pub fn new(base: M, len: usize) -> Self {
        Self {
            source: Series::new(base.source().clone(), len),
            target: Series::new(base.target().clone(), len),
            base,
        }
    }

    /// The map of the coefficients.
    pub fn base(&self) -> &M {
        &self.base
    }
}

impl<M: RingMap> RingMap for Coefficientwise<M> {
    type Source = Series<M::Source>;
    type Target = Series<M::Target>;

    fn source(&self) -> &Self::Source {
        &self.source
    }

    fn target(&self) -> &Self::Target {
        &self.target
    }

    fn apply(&self, a: &Elem<Self::Source>) -> Elem<Self::Target> {
        let images = a.iter().map(|c| self.base.apply(c)).collect();
        self.target.element(images)
    }
}

/// The map from `R[α]` that extends a map from `R` by sending α to a root in the target.
///
/// ```
/// use ring_traits::{AtRoot, Canonical, Integers, Modular, NumberField, RingMap};
///
/// // Modulo 11, a square root of 5 is 4.
/// let field = NumberField::new(Integers, vec![(-5).into(), 0.into(), 1.into()])?;
/// let map = AtRoot::new(field, Canonical::new(Modular::new(11.into())?), 4.into())?;
/// assert_eq!(map.apply(&vec![1.into(), 3.into()]), 2);
/// # Ok::<(), ring_traits::RingError>(())
/// ```
pub struct AtRoot<M: RingMap> {
    field: NumberField<M::Source>,
    base: M,
    root: Elem<M::Target>,
}

impl<M: RingMap> AtRoot<M> {
    /// Sends the generator of `field` to `root`, which must be central in the target.
    ///
    /// # Errors
    /// If the image of the modulus is not exactly zero at `root`.
    pub fn new(
        field: NumberField<M::Source>,
        base: M,
        root: Elem<M::Target>,
    ) -> Result<Self, crate::RingError> {
        let map = Self { field, base, root };
        if !map.target().is_zero(&map.evaluate(map.field.modulus())) {
            return Err(crate::RingError::NotARoot);
        }
        Ok(map)
    }

    fn evaluate(&self, polynomial: &[Elem<M::Source>]) -> Elem<M::Target> {
        let image: Vec<_> = polynomial.iter().map(|c| self.base.apply(c)).collect();
        Polynomials::new(self.target()).evaluate(&image, &self.root)
    }
}

impl<M: RingMap> RingMap for AtRoot<M> {
    type Source = NumberField<M::Source>;
    type Target = M::Target;

    fn source(&self) -> &Self::Source {
        &self.field
    }

    fn target(&self) -> &M::Target {
        self.base.target()
    }

    fn apply(&self, a: &Elem<Self::Source>) -> Elem<M::Target> {
        self.evaluate(a)
    }
}
