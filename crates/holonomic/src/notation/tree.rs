//! The syntax tree. Nodes live in one list, so dropping a deep tree does not recurse.

use std::collections::HashSet;
use std::ops::{BitOr, Index, Range};

use super::lexer::{Comparison, OperatorSymbol};
use super::vocabulary::{self, Function};
use crate::Number;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Id(u32);

/// A term of a sum or a factor of a product.
#[derive(Clone, Copy, Debug)]
pub(super) struct Operand {
    pub id: Id,
    /// It is subtracted, or divided by.
    pub inverse: bool,
}

#[derive(Debug)]
pub(super) enum Expr {
    Literal,
    Name,
    Unknown,
    Operator(OperatorSymbol, u32),
    Sum(Box<[Operand]>),
    Product(Box<[Operand]>),
    Power {
        base: Id,
        exponent: Id,
    },
    Derivative {
        of: Id,
        order: u32,
    },
    /// A function at an argument, or a sequence at an index.
    At {
        function: Id,
        point: Id,
    },
    Call(Function, Box<[Id]>),
    Ball {
        middle: Option<Id>,
        radius: Id,
    },
    /// Items in brackets. One item in parentheses is no list.
    List(Box<[Id]>),
    /// Two or more sides, all joined by `=`.
    Equality(Box<[Id]>),
    Inequality(Id, Comparison, Id),
}

/// What a subtree holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Holds(u8);

impl Holds {
    pub const NOTHING: Self = Self(0);
    pub const VARIABLE: Self = Self(1);
    pub const OPERATOR: Self = Self(2);
    /// The unknown, bare or at an argument that varies.
    pub const UNKNOWN: Self = Self(4);
    /// The unknown at a fixed point.
    pub const VALUE: Self = Self(8);
    pub const RELATION: Self = Self(16);

    pub fn any(self, of: Self) -> bool {
        self.0 & of.0 != 0
    }

    /// Whether it takes part in the equation as more than a coefficient.
    pub fn acts(self) -> bool {
        self.any(Self::OPERATOR | Self::UNKNOWN)
    }
}

impl BitOr for Holds {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[derive(Debug)]
pub(super) struct SyntaxNode {
    pub expr: Expr,
    pub holds: Holds,
    span: Range<u32>,
}

impl SyntaxNode {
    pub fn span(&self) -> Range<usize> {
        self.span.start as usize..self.span.end as usize
    }
}

pub(super) struct SyntaxTree<'a> {
    pub text: &'a str,
    /// The name of the parameter, if the text uses it.
    pub parameter: Option<&'a str>,
    nodes: Vec<SyntaxNode>,
    /// The numbers that defined names stand for.
    values: Vec<Number>,
}

impl<'a> SyntaxTree<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            parameter: None,
            nodes: Vec::new(),
            values: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The function whose calls have this value.
    pub fn remember(&mut self, value: Number) -> Function {
        self.values.push(value);
        Function::Defined(self.values.len() as u32 - 1)
    }

    /// The value of [`Function::Defined`].
    pub fn value(&self, index: u32) -> &Number {
        &self.values[index as usize]
    }

    /// Adds a node, which holds what its children hold, and `own`.
    pub fn push(&mut self, expr: Expr, span: Range<u32>, own: Holds) -> Id {
        let of = |id: &Id| self[*id].holds;
        let inherited = match &expr {
            Expr::Literal
            | Expr::Name
            | Expr::Unknown
            | Expr::Operator(..)
            | Expr::Call(Function::Root | Function::IndexedRoot, _) => Holds::NOTHING,
            Expr::Sum(operands) | Expr::Product(operands) => operands
                .iter()
                .fold(own, |all, operand| all | of(&operand.id)),
            Expr::Call(_, items) | Expr::List(items) | Expr::Equality(items) => {
                items.iter().map(of).fold(own, BitOr::bitor)
            }
            Expr::Power {
                base: a,
                exponent: b,
            }
            | Expr::Inequality(a, _, b) => of(a) | of(b),
            Expr::Derivative { of: inner, .. } => of(inner),
            Expr::At { point, .. } if of(point) == Holds::NOTHING => Holds::VALUE,
            Expr::At { function, point } => of(function) | of(point),
            Expr::Ball { middle, radius } => middle.iter().map(of).fold(of(radius), BitOr::bitor),
        };
        self.nodes.push(SyntaxNode {
            expr,
            holds: own | inherited,
            span,
        });
        Id(self.nodes.len() as u32 - 1)
    }

    pub fn source(&self, id: Id) -> &'a str {
        &self.text[self[id].span()]
    }

    /// The node inside any brackets that only group it.
    pub fn ungrouped(&self, mut id: Id) -> Id {
        while let Expr::List(items) | Expr::Call(Function::Identity, items) = &self[id].expr
            && let [item] = items[..]
        {
            id = item;
        }
        id
    }

    /// The value of a literal made of digits that fit.
    pub fn count(&self, id: Id) -> Option<u32> {
        let id = self.ungrouped(id);
        match self[id].expr {
            Expr::Literal => self.source(id).parse().ok(),
            Expr::Call(Function::Defined(index), _) => {
                self.value(index).as_scalar()?.as_integer()?.to_u32()
            }
            _ => None,
        }
    }

    /// The k of a node that is D^k.
    pub fn power_of_derivation(&self, id: Id) -> Option<u32> {
        match self[id].expr {
            Expr::Operator(OperatorSymbol::Derivation, order) => Some(order),
            Expr::Power { base, exponent } => Some(
                self.power_of_derivation(base)?
                    .saturating_mul(self.count(exponent)?),
            ),
            _ => None,
        }
    }

    /// The nodes of the names in a subtree, from left to right. The variable of a root's polynomial
    /// is not among them, nor is a name inside a defined number.
    pub fn free_names(&self, id: Id) -> Vec<Id> {
        let (mut names, mut pending, mut formulas) = (Vec::new(), vec![id], HashSet::new());
        while let Some(id) = pending.pop() {
            let start = pending.len();
            match &self[id].expr {
                Expr::Name => names.push(id),
                Expr::Literal
                | Expr::Unknown
                | Expr::Operator(..)
                | Expr::Call(Function::Defined(_), _) => {}
                Expr::Call(Function::Root | Function::IndexedRoot, items) => {
                    pending.extend(items.iter().skip(1))
                }
                // All uses of a definition share its formula.
                Expr::Call(Function::Identity, items) => {
                    pending.extend(items.iter().filter(|item| formulas.insert(**item)))
                }
                Expr::Call(_, items) | Expr::List(items) | Expr::Equality(items) => {
                    pending.extend(items)
                }
                Expr::Sum(operands) | Expr::Product(operands) => {
                    pending.extend(operands.iter().map(|operand| operand.id))
                }
                Expr::Power {
                    base: a,
                    exponent: b,
                }
                | Expr::At {
                    function: a,
                    point: b,
                }
                | Expr::Inequality(a, _, b) => pending.extend([a, b]),
                Expr::Derivative { of, .. } => pending.push(*of),
                Expr::Ball { middle, radius } => pending.extend(middle.iter().chain([radius])),
            }
            pending[start..].reverse();
        }
        names
    }

    /// The text of the [`free_names`](Self::free_names).
    pub fn names_in(&self, id: Id) -> impl Iterator<Item = &'a str> {
        self.free_names(id).into_iter().map(|id| self.source(id))
    }

    /// Whether the node of a name is a constant like `pi`.
    pub fn is_constant(&self, id: Id) -> bool {
        let name = self.source(id);
        self.parameter != Some(name) && vocabulary::constant(name).is_some()
    }

    /// Whether the subtree holds the parameter. This walks the whole subtree.
    pub fn has_parameter(&self, id: Id) -> bool {
        self.parameter
            .is_some_and(|parameter| self.names_in(id).any(|name| name == parameter))
    }

    /// A guess of the value of short arithmetic on literals.
    pub fn estimate(&self, id: Id, fuel: &mut u32) -> Option<f64> {
        *fuel = fuel.checked_sub(1)?;
        let id = self.ungrouped(id);
        match &self[id].expr {
            Expr::Literal => self.source(id).parse().ok(),
            Expr::Power { base, exponent } => Some(
                self.estimate(*base, fuel)?
                    .powf(self.estimate(*exponent, fuel)?),
            ),
            Expr::Sum(terms) => terms
                .iter()
                .map(|term| {
                    self.estimate(term.id, fuel)
                        .map(|x| if term.inverse { -x } else { x })
                })
                .sum(),
            Expr::Product(factors) => factors
                .iter()
                .map(|factor| {
                    self.estimate(factor.id, fuel)
                        .map(|x| if factor.inverse { x.recip() } else { x })
                })
                .product(),
            _ => None,
        }
    }
}

impl Index<Id> for SyntaxTree<'_> {
    type Output = SyntaxNode;
    fn index(&self, id: Id) -> &SyntaxNode {
        &self.nodes[id.0 as usize]
    }
}

/// Combines at least one item pairwise, so that long sums and products cost near linear time.
pub(super) fn fold_balanced<I, T, E>(
    items: &[I],
    leaf: &impl Fn(&I) -> Result<T, E>,
    combine: &impl Fn(T, T) -> Result<T, E>,
) -> Result<T, E> {
    // Like a binary counter: the k-th item merges as many partial results as k has final zeros.
    let mut partial: Vec<T> = Vec::new();
    let (last, others) = items.split_last().expect("sums and products are not empty");
    for (k, item) in others.iter().enumerate() {
        let mut value = leaf(item)?;
        for earlier in partial
            .drain(partial.len() - k.trailing_ones() as usize..)
            .rev()
        {
            value = combine(earlier, value)?;
        }
        partial.push(value);
    }
    partial
        .into_iter()
        .try_rfold(leaf(last)?, |later, earlier| combine(earlier, later))
}
