//! The graph of a formula. Nothing here recurses, since formulas may be very deep.

use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use midrad::Complex;
use rug::Rational;

use super::Number;
use super::evaluate::{Memo, ROUGH_BITS};
use super::family::RootFamily;
use crate::Constant;
use crate::context::Context;
use crate::elementary::Trigonometric;
use crate::exact::{Poly, Scalar};

/// An operation on the operands x and y.
#[derive(PartialEq, Hash)]
pub(super) enum Kind {
    Scalar(Scalar),
    /// An input ball, kept as the node's rough value.
    Ball,
    Constant(Constant),
    Gamma(Rational),
    /// The root with this index.
    Root(Arc<RootFamily>, usize),
    /// a·x + b.
    Affine(Box<(Scalar, Scalar)>),
    Polynomial(Poly),
    Add,
    Mul,
    Div,
    /// The sum of the products of the operands, two by two. They are not all algebraic.
    Dot,
    Conj,
    Re,
    Im,
    Power(u64),
    /// The principal root of this order.
    Radical(u64),
    Exp,
    Log,
    Trigonometric(Trigonometric),
    /// Γ(x), where x is no short fraction.
    ComplexGamma,
    /// ψ⁽ᵏ⁾(x).
    Polygamma(u32),
    Zeta(u64),
}

impl Kind {
    /// Whether the operation can leave the algebraic numbers.
    pub fn is_transcendental(&self) -> bool {
        use Kind::*;
        matches!(
            self,
            Ball | Constant(_)
                | Gamma(_)
                | Exp
                | Log
                | Trigonometric(_)
                | ComplexGamma
                | Polygamma(_)
                | Zeta(_)
        )
    }

    /// The operands, or for a root the coefficients of its polynomial.
    fn algebraic_parts<'a>(&'a self, operands: &'a [Number]) -> &'a [Number] {
        match self {
            Self::Root(family, _) => family.numbers(),
            _ => operands,
        }
    }
}

pub(super) struct Node {
    pub kind: Kind,
    pub operands: Vec<Number>,
    /// An enclosure. If it is real, all others are made real too.
    pub rough: Complex,
    pub exact: bool,
    pub algebraic: bool,
    pub depth: u64,
    /// The operations in the formula written out, of which the very many saturate.
    pub size: u64,
    /// Equal for equal formulas.
    pub hash: u64,
    pub memo: Memo,
}

impl Drop for Node {
    fn drop(&mut self) {
        let mut orphans = std::mem::take(&mut self.operands);
        while let Some(number) = orphans.pop() {
            if let Some(mut node) = Arc::into_inner(number.0) {
                orphans.append(&mut node.operands);
            }
        }
    }
}

impl Number {
    pub(super) fn operation(kind: Kind, operands: Vec<Number>) -> Self {
        let values: Vec<_> = operands.iter().map(Self::rough).collect();
        let rough = kind.apply(&operands, &values, ROUGH_BITS, &Context::default());
        Self::new(
            kind,
            operands,
            rough.unwrap_or_else(|_| Complex::indeterminate()),
        )
    }

    /// A node, or a scalar if the enclosure is a short exact number.
    pub(super) fn new(kind: Kind, operands: Vec<Number>, rough: Complex) -> Self {
        if rough.is_exact()
            && !matches!(kind, Kind::Scalar(_))
            && let [Some(re), Some(im)] =
                [rough.re(), rough.im()].map(|x| x.mid_rational_within(1 << 16))
        {
            return Scalar::new(re, im).into();
        }

        let mut hasher = DefaultHasher::new();
        match &kind {
            Kind::Scalar(_) | Kind::Ball => rough.hash(&mut hasher),
            _ => kind.hash(&mut hasher),
        }
        // Sums and products do not depend on the order of their operands.
        let mut operands = operands;
        if kind == Kind::Mul && operands[0].0.hash > operands[1].0.hash {
            operands.swap(0, 1);
        }
        match kind {
            Kind::Add => hasher.write_u64(operands[0].0.hash.wrapping_add(operands[1].0.hash)),
            _ => operands.iter().for_each(|x| hasher.write_u64(x.0.hash)),
        }
        let parts = kind.algebraic_parts(&operands);
        Self(Arc::new(Node {
            algebraic: !kind.is_transcendental() && parts.iter().all(|x| x.0.algebraic),
            exact: kind != Kind::Ball && parts.iter().all(Self::is_exact),
            depth: operands.iter().map(|x| x.0.depth + 1).max().unwrap_or(0),
            size: operands
                .iter()
                .fold(1, |size, x| x.0.size.saturating_add(size)),
            hash: hasher.finish(),
            memo: Memo::default(),
            kind,
            operands,
            rough,
        }))
    }

    pub(super) fn algebraic_parts(&self) -> &[Self] {
        self.0.kind.algebraic_parts(&self.0.operands)
    }

    fn address(&self) -> *const Node {
        Arc::as_ptr(&self.0)
    }

    /// Whether the formulas are equal, and so the numbers. A ball equals only its own clones.
    pub(super) fn same(&self, other: &Self) -> bool {
        self.matches(other, false)
    }

    /// Whether the formulas are equal if equal balls stand for the same number.
    pub(crate) fn is_written_like(&self, other: &Self) -> bool {
        self.matches(other, true)
    }

    fn matches(&self, other: &Self, balls_too: bool) -> bool {
        if self.0.hash != other.0.hash {
            return false;
        }
        if self.address() == other.address() {
            return true;
        }
        let (mut pending, mut seen) = (vec![(self, other)], HashSet::new());
        while let Some((a, b)) = pending.pop() {
            if a.address() == b.address() || !seen.insert((a.address(), b.address())) {
                continue;
            }
            let other_ball = a.0.kind == Kind::Ball && !(balls_too && a.rough() == b.rough());
            if a.0.hash != b.0.hash || a.0.kind != b.0.kind || other_ball {
                return false;
            }
            match (&a.0.operands[..], &b.0.operands[..]) {
                ([x, y], [u, v]) if a.0.kind == Kind::Add && x.0.hash != u.0.hash => {
                    pending.extend([(x, v), (y, u)])
                }
                (left, right) => pending.extend(left.iter().zip(right)),
            }
        }
        true
    }

    /// The distinct formulas inside this one, each after its `parts`, with their positions.
    pub(super) fn steps<'a>(
        &'a self,
        parts: impl Fn(&'a Self) -> &'a [Self],
    ) -> Vec<Instruction<'a>> {
        Self::shared_steps([self], parts).0
    }

    /// The [`steps`](Self::steps) of several formulas, and the position of each of these.
    pub(super) fn shared_steps<'a>(
        numbers: impl IntoIterator<Item = &'a Self>,
        parts: impl Fn(&'a Self) -> &'a [Self],
    ) -> (Vec<Instruction<'a>>, Vec<usize>) {
        let numbers: Vec<_> = numbers.into_iter().collect();
        let mut steps: Vec<Instruction<'a>> = Vec::new();
        let mut positions: HashMap<*const Node, usize> = HashMap::new();
        let mut by_hash: HashMap<u64, usize> = HashMap::new();
        let mut pending: Vec<_> = numbers.iter().rev().map(|x| (*x, false)).collect();
        while let Some((number, expanded)) = pending.pop() {
            if positions.contains_key(&number.address()) {
                continue;
            }
            if !expanded {
                pending.push((number, true));
                // The deeper operand goes first, so that few values wait at a time.
                let start = pending.len();
                pending.extend(parts(number).iter().map(|part| (part, false)));
                pending[start..].sort_by_key(|(part, _)| part.0.depth);
                continue;
            }
            let inputs: Vec<_> = parts(number)
                .iter()
                .map(|part| positions[&part.address()])
                .collect();
            let node = &number.0;
            let twin = by_hash.get(&node.hash).copied().filter(|&k| {
                let other = &steps[k].number.0;
                let alike =
                    other.kind == node.kind && other.rough.is_real() == node.rough.is_real();
                alike && node.kind != Kind::Ball && steps[k].inputs == inputs
            });
            positions.insert(number.address(), twin.unwrap_or(steps.len()));
            if twin.is_none() {
                by_hash.insert(node.hash, steps.len());
                steps.push(Instruction { number, inputs });
            }
        }
        let places = numbers.iter().map(|x| positions[&x.address()]).collect();
        (steps, places)
    }
}

/// A formula, and the positions of its parts among the earlier steps.
pub(super) struct Instruction<'a> {
    pub number: &'a Number,
    pub inputs: Vec<usize>,
}
