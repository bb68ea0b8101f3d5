//! A number field inside the complex numbers.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use num_complex::Complex64;
use ring_traits::{Elem, NumberField, RingMap};

use super::{Balls, Embedding};
use crate::{Complex, Mag, RootError, eval_polynomial, isolate_roots, refine_root};

/// Bits beyond those asked, for the rounding of the root and of the evaluation.
const GUARD_BITS: u64 = 32;

/// Why no embedding was chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EmbeddingError {
    /// The roots of the modulus could not be isolated.
    #[error(transparent)]
    Roots(#[from] RootError),
    /// No root is nearer to the given point than all the others.
    #[error("no root of the modulus is nearest to the given point; give a closer one")]
    Ambiguous,
}

/// The map from `R[α]` into balls that sends α to one root of the modulus.
///
/// An image can be far smaller than the coordinates it comes from. It is then evaluated again
/// with the bits that cancelled, so its radius is at most about `2^-prec·max(1, |image|)`.
pub struct FieldEmbedding<B: RingMap> {
    shared: Arc<Shared<B>>,
    target: Balls,
}

struct Shared<B: RingMap> {
    field: NumberField<B::Source>,
    base: B,
    root: Complex,
    /// The root by precision. Each is refined from `root`, so none depends on the order of calls.
    refined: Mutex<BTreeMap<u64, Complex>>,
}

impl<B: RingMap> Clone for FieldEmbedding<B> {
    fn clone(&self) -> Self {
        Self {
            shared: Arc::clone(&self.shared),
            target: self.target,
        }
    }
}

fn images<B: Embedding<Target = Balls>>(
    base: &B,
    a: &[Elem<B::Source>],
    prec: u64,
) -> Vec<Complex> {
    let base = base.with_precision(prec);
    a.iter().map(|c| base.apply(c)).collect()
}

impl<B: Embedding<Source: Send, Target = Balls> + Send> FieldEmbedding<B> {
    /// Extends `base`, the embedding of the field's base ring, by the root nearest to `near`.
    /// The precision is that of `base`.
    ///
    /// # Errors
    /// If the modulus has a repeated root, or no root is nearest.
    pub fn new(
        field: NumberField<B::Source>,
        base: B,
        near: impl Into<Complex64>,
    ) -> Result<Self, EmbeddingError> {
        let modulus = |prec| images(&base, field.modulus(), prec);
        let near = Complex::from_c64(near.into());
        let mut roots = Vec::new();
        for root in isolate_roots(&modulus)? {
            let root = refine_root(&modulus, &root, 64)?;
            roots.push((root.sub(&near, 128), root));
        }
        roots.sort_by_key(|(offset, _)| offset.abs_upper());
        let (offset, root) = roots.swap_remove(0);
        if !offset.is_finite()
            || roots
                .iter()
                .any(|(other, _)| other.abs_lower() <= offset.abs_upper())
        {
            return Err(EmbeddingError::Ambiguous);
        }
        let target = Balls {
            real: base.target().real && root.is_real(),
            ..*base.target()
        };
        let shared = Arc::new(Shared {
            field,
            base,
            root,
            refined: Mutex::default(),
        });
        Ok(Self { shared, target })
    }

    /// The root, to at least `prec` bits.
    fn root(&self, prec: u64) -> Complex {
        // Two precisions to an octave keep the cache within a few times its longest entry.
        let prec = prec.next_multiple_of(1 << (prec.max(2).ilog2() - 1));
        let Shared {
            field,
            base,
            root,
            refined,
        } = &*self.shared;
        let cache = || refined.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = cache().get(&prec) {
            return known.clone();
        }
        let modulus = |prec| images(base, field.modulus(), prec);
        // Should refining fail, the first ball still holds the root.
        let root = refine_root(&modulus, root, prec).unwrap_or_else(|_| root.clone());
        cache().insert(prec, root.clone());
        root
    }

    fn evaluate(&self, a: &[Elem<B::Source>], prec: u64) -> Complex {
        eval_polynomial(&images(&self.shared.base, a, prec), &self.root(prec), prec)
    }
}

impl<B: Embedding<Source: Send, Target = Balls> + Send> RingMap for FieldEmbedding<B> {
    type Source = NumberField<B::Source>;
    type Target = Balls;

    fn source(&self) -> &Self::Source {
        &self.shared.field
    }

    fn target(&self) -> &Balls {
        &self.target
    }

    fn apply(&self, a: &Elem<Self::Source>) -> Complex {
        let prec = self.target.prec;
        let work = prec.saturating_add(GUARD_BITS);
        let mut image = self.evaluate(a, work);
        let allowed = image
            .abs_lower()
            .max(Mag::ONE)
            .mul_down(Mag::pow2(-crate::real::signed(prec)));
        if image.is_finite() && image.rad() > allowed {
            let missing = image.rad().exponent().abs_diff(allowed.exponent());
            image = self.evaluate(a, work + missing + GUARD_BITS);
        }
        image.into_rounded(prec)
    }
}

impl<B: Embedding<Source: Send, Target = Balls> + Send> Embedding for FieldEmbedding<B> {
    fn with_precision(&self, prec: u64) -> Self {
        Self {
            shared: Arc::clone(&self.shared),
            target: Balls {
                prec,
                ..self.target
            },
        }
    }
}
