//! The generators of the tower, and their order in it.

use std::cmp::Ordering;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use super::{Element, Polynomial};
use crate::Number;

#[derive(Debug)]
pub(super) enum GeneratorKind {
    /// A simple root of the modulus, whose leading coefficient is in Q(i).
    Root { value: Number, modulus: Polynomial },
    /// A number that is treated as a variable. What holds for a variable holds for it.
    Constant(Number),
    /// The small real ε > 0.
    Parameter,
    /// The power series in ε that annuls the monic modulus, and is its simple root `start` at 0.
    Branch { start: Element, modulus: Polynomial },
}

/// Generators are ordered by tier first, so that ε lies above all numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Tier {
    Algebraic,
    Transcendental,
    Parameter,
    Branch,
}

#[derive(Debug)]
pub(super) struct Generator {
    pub kind: GeneratorKind,
    pub tier: Tier,
    /// Above that of each generator in the modulus.
    level: u32,
    hash: u64,
}

impl Generator {
    pub fn new(kind: GeneratorKind) -> Arc<Self> {
        let (tier, hash) = match &kind {
            GeneratorKind::Root { value, .. } => (Tier::Algebraic, value.fingerprint()),
            GeneratorKind::Constant(value) => (Tier::Transcendental, value.fingerprint()),
            GeneratorKind::Parameter => (Tier::Parameter, 0),
            GeneratorKind::Branch { start, modulus } => {
                let mut hasher = DefaultHasher::new();
                (start, modulus).hash(&mut hasher);
                (Tier::Branch, hasher.finish())
            }
        };
        let mut generator = Self {
            kind,
            tier,
            level: 0,
            hash,
        };
        let below = generator.modulus().and_then(Polynomial::top).cloned();
        if let Some(below) = below {
            generator.tier = tier.max(below.tier);
            generator.level = below.level + 1;
        }
        Arc::new(generator)
    }

    pub fn modulus(&self) -> Option<&Polynomial> {
        match &self.kind {
            GeneratorKind::Root { modulus, .. } | GeneratorKind::Branch { modulus, .. } => {
                Some(modulus)
            }
            GeneratorKind::Constant(_) | GeneratorKind::Parameter => None,
        }
    }

    /// The value, unless it depends on the parameter.
    pub fn value(&self) -> Option<&Number> {
        match &self.kind {
            GeneratorKind::Root { value, .. } | GeneratorKind::Constant(value) => Some(value),
            GeneratorKind::Parameter | GeneratorKind::Branch { .. } => None,
        }
    }
}

/// Equal generators have the same value, though one may know a shorter modulus.
impl Ord for Generator {
    fn cmp(&self, other: &Self) -> Ordering {
        let key = |g: &Self| (g.tier, g.level, g.hash, g.modulus().is_some());
        key(self)
            .cmp(&key(other))
            .then_with(|| match (&self.kind, &other.kind) {
                _ if std::ptr::eq(self, other) => Ordering::Equal,
                (
                    GeneratorKind::Branch {
                        start: a,
                        modulus: p,
                    },
                    GeneratorKind::Branch {
                        start: b,
                        modulus: q,
                    },
                ) if (a, p) != (b, q) => std::ptr::from_ref(self).cmp(&std::ptr::from_ref(other)),
                _ => (self.value().zip(other.value()))
                    .map_or(Ordering::Equal, |(a, b)| a.cmp_formulas(b)),
            })
    }
}

impl PartialOrd for Generator {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Generator {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Generator {}

impl Hash for Generator {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}
