//! Calls of named functions. Those that are only syntax become the nodes that they spell.

use super::Parser;
use crate::notation::lexer::{Bracket, OPEN, TokenKind};
use crate::notation::quoted;
use crate::notation::tree::{Expr, Holds, Id, Operand};
use crate::notation::vocabulary::{self, Function, is_letter, is_reserved};
use crate::{Error, Result};

impl Parser<'_> {
    /// The function that the name at the cursor calls.
    pub(super) fn callee(&self) -> Option<Function> {
        let (name, after) = (self.cursor.word(), self.cursor.ahead(1));
        let opens = matches!(after.kind(), TokenKind::Open(_));
        match vocabulary::function(name) {
            // Bare, it is Euler's constant in Maple and LaTeX.
            Some(Function::Gamma)
                if !opens
                    || after.kind() == TokenKind::Open(Bracket::Curly)
                        && after.ahead(1).kind() != OPEN =>
            {
                None
            }
            Some(function) => Some(function),
            // `log2(8)` is no product with log 2.
            None if name == "log2" && opens => Some(Function::Unsupported),
            None if self.cursor.is_call() => vocabulary::function_before_bracket(name),
            None if name == "D" && opens => Some(Function::Derivative),
            None if name == "S" && after.sees(&[OPEN, TokenKind::Number]) => {
                Some(Function::Identity)
            }
            None => (opens && !is_letter(name) && !is_reserved(name) && name != "_Z")
                .then_some(Function::Unsupported),
        }
    }

    pub(super) fn call(&mut self, function: Function) -> Result<Id> {
        let name = self.cursor.word();
        let start = self.cursor.next().start;
        let arguments = match (function, self.cursor.kind()) {
            (_, kind) if matches!(name, "frac" | "binom") && kind != OPEN => {
                self.nested(|parser| Ok(vec![parser.primary()?, parser.primary()?]))?
            }
            (_, TokenKind::Open(_)) => self.bracketed()?,
            _ => vec![self.nested(Self::power)?],
        };
        if name == "sqrt"
            && self.cursor.previous().kind == TokenKind::Close(Bracket::Square)
            && self.cursor.kind() == TokenKind::Open(Bracket::Curly)
        {
            // LaTeX's `\sqrt[3]{2}`.
            let degree = self.push(Expr::List(arguments.into()), start);
            let exponent = self.push(
                Expr::Product(
                    [Operand {
                        id: degree,
                        inverse: true,
                    }]
                    .into(),
                ),
                start,
            );
            let base = self.primary()?;
            return Ok(self.push(Expr::Power { base, exponent }, start));
        }
        let call = self.apply(function, arguments, start)?;
        // `DifferentialRoot[…][x]` is still the same function.
        if function == Function::Solver
            && self.cursor.ahead(1).word() == self.roles.variable
            && self.cursor.inside(1).is_some()
        {
            self.cursor = self.cursor.ahead(3);
        }
        Ok(call)
    }

    /// Python's `.diff(x, 2)` and `.subs(x, 0)`.
    pub(super) fn method(&mut self, receiver: Id, start: u32) -> Result<Id> {
        let function = self.cursor.ahead(1).name().and_then(vocabulary::function);
        let Some(function @ (Function::Derivative | Function::Substitution)) = function else {
            return Err(self.unexpected());
        };
        self.cursor = self.cursor.ahead(2);
        let mut arguments = self.bracketed()?;
        arguments.insert(0, receiver);
        self.apply(function, arguments, start)
    }

    fn apply(&mut self, function: Function, arguments: Vec<Id>, start: u32) -> Result<Id> {
        let expr = match (function, &arguments[..]) {
            (Function::Derivative, [of, variables @ ..]) => {
                let order = if variables.is_empty() {
                    1
                } else {
                    self.order_of(variables)?
                };
                Expr::Derivative { of: *of, order }
            }
            (Function::Substitution, &[function, variable, point])
                if self.is_variable(variable) =>
            {
                Expr::At { function, point }
            }
            (Function::Equality, [_, _]) => Expr::Equality(arguments.into()),
            (Function::Fraction, &[top, bottom]) => Expr::Product(
                [
                    Operand {
                        id: top,
                        inverse: false,
                    },
                    Operand {
                        id: bottom,
                        inverse: true,
                    },
                ]
                .into(),
            ),
            _ => Expr::Call(function, arguments.into()),
        };
        Ok(self.push(expr, start))
    }

    fn is_variable(&self, id: Id) -> bool {
        matches!(self.tree[id].expr, Expr::Name) && self.tree[id].holds == Holds::VARIABLE
    }

    /// The order that `x, x`, `x, 2`, `{x, 2}` or `2` asks for.
    fn order_of(&self, variables: &[Id]) -> Result<u32> {
        let mut order = 0u32;
        let mut rest = variables;
        while let [first, others @ ..] = rest {
            rest = others;
            let count = if self.is_variable(*first) {
                let count = others.first().and_then(|id| self.tree.count(*id));
                rest = &others[usize::from(count.is_some())..];
                count.unwrap_or(1)
            } else if let Expr::List(items) = &self.tree[*first].expr {
                self.order_of(items)?
            } else if let Some(count) = self.tree.count(*first).filter(|_| variables.len() == 1) {
                count
            } else if self
                .tree
                .source(*first)
                .bytes()
                .all(|byte| byte.is_ascii_digit())
                && self.tree.count(*first).is_none()
            {
                u32::MAX
            } else {
                let message = format!(
                    "{} is neither the variable {} nor an order of derivation; write it like diff(y(x), x, 2)",
                    quoted(self.tree.source(*first)),
                    quoted(self.roles.variable)
                );
                return Err(Error::invalid(message).at(self.tree[*first].span()));
            };
            order = order.saturating_add(count);
        }
        Ok(order)
    }
}
