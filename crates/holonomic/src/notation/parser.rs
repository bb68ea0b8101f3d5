//! The grammar, by recursive descent.
//!
//! ```text
//! items    = relation { separator relation }
//! relation = ball { ("=" | ">" | …) ball }
//! ball     = [sum] ["+/-" sum]
//! sum      = {sign} product { sign {sign} product }
//! product  = power { ["*" | "/"] power }
//! power    = postfix ["^" {sign} power]
//! postfix  = primary { "'" | "^(k)" | argument | "_" primary | "." call | "!" }
//! primary  = number | name | call | bracket items bracket
//! ```

mod calls;
mod defined;

use std::collections::HashMap;
use std::ops::Range;

use super::lexer::{Bracket, CLOSE, Comparison, Cursor, OPEN, Token, TokenKind};
use super::limits::too_deep;
use super::roles::Roles;
use super::tree::{Expr, Holds, Id, Operand, SyntaxTree};
use super::unknown::numbered_order;
use super::vocabulary::{self, ConstantName, Function};
use super::{Mode, quoted};
use crate::{Error, Result};

pub(super) struct Parser<'a> {
    cursor: Cursor<'a>,
    mode: Mode,
    roles: Roles<'a>,
    /// The levels of recursion that the stack has room for.
    room: usize,
    /// The least room that the present formula has left.
    least_room: usize,
    pub out_of_room: bool,
    formulas: HashMap<u32, defined::Formula>,
    /// The nodes that the defined names of the present formula stand for.
    expansion: u64,
    pub tree: SyntaxTree<'a>,
    pub notes: Vec<String>,
}

impl<'a> Parser<'a> {
    pub fn new(
        text: &'a str,
        tokens: &'a [Token],
        mode: Mode,
        roles: Roles<'a>,
        room: usize,
    ) -> Self {
        let cursor = Cursor {
            text,
            tokens,
            place: 0,
        };
        Self {
            cursor,
            mode,
            roles,
            room,
            least_room: room,
            out_of_room: false,
            formulas: HashMap::new(),
            expansion: 0,
            tree: SyntaxTree::new(text),
            notes: Vec::new(),
        }
    }

    /// The items up to `closer`, which is taken too.
    pub fn items(&mut self, closer: TokenKind) -> Result<Vec<Id>> {
        // Sentences are loose with commas, but a gap in a list would shift its entries.
        let loose = self.mode != Mode::Numbers && closer == TokenKind::End;
        let mut items = Vec::new();
        loop {
            while self.cursor.eat(TokenKind::Break) || loose && self.cursor.eat(TokenKind::Comma) {}
            if self.cursor.eat(closer) {
                return Ok(items);
            }
            items.push(self.relation()?);
            if self.cursor.kind() != closer && !self.cursor.kind().is_separator() {
                return Err(self.unexpected());
            }
            while self.cursor.eat(TokenKind::Break) {}
            self.cursor.eat(TokenKind::Comma);
        }
    }

    fn span_from(&self, start: u32) -> Range<u32> {
        start..self.cursor.previous().end.max(start)
    }

    fn push(&mut self, expr: Expr, start: u32) -> Id {
        let own = match expr {
            Expr::Equality(_) | Expr::Inequality(..) => Holds::RELATION,
            _ => Holds::NOTHING,
        };
        self.tree.push(expr, self.span_from(start), own)
    }

    /// Takes one level of room, which the caller gives back.
    fn descend(&mut self) -> Result<()> {
        self.out_of_room = self.room == 0;
        self.room = self
            .room
            .checked_sub(1)
            .ok_or_else(|| too_deep().at(self.cursor.token().span()))?;
        self.least_room = self.least_room.min(self.room);
        Ok(())
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.descend()?;
        let result = parse(self);
        self.room += 1;
        result
    }

    fn relation(&mut self) -> Result<Id> {
        let start = self.cursor.token().start;
        let first = self.ball()?;
        let TokenKind::Compare(sign) = self.cursor.kind() else {
            return Ok(first);
        };
        self.cursor.next();
        let mut sides = vec![first, self.ball()?];
        if sign != Comparison::Equal {
            return Ok(self.push(Expr::Inequality(first, sign, sides[1]), start));
        }
        while self.cursor.eat(TokenKind::Compare(sign)) {
            sides.push(self.ball()?);
        }
        Ok(self.push(Expr::Equality(sides.into()), start))
    }

    fn ball(&mut self) -> Result<Id> {
        let start = self.cursor.token().start;
        let middle = if self.cursor.kind() == TokenKind::PlusMinus {
            None
        } else {
            Some(self.sum()?)
        };
        if let Some(middle) = middle.filter(|_| self.cursor.kind() != TokenKind::PlusMinus) {
            return Ok(middle);
        }
        self.cursor.next();
        let radius = self.sum()?;
        Ok(self.push(Expr::Ball { middle, radius }, start))
    }

    /// Takes any signs, and says whether they negate.
    fn signs(&mut self) -> bool {
        let mut negative = false;
        while matches!(self.cursor.kind(), TokenKind::Plus | TokenKind::Minus) {
            negative ^= self.cursor.next().kind == TokenKind::Minus;
        }
        negative
    }

    fn sum(&mut self) -> Result<Id> {
        let start = self.cursor.token().start;
        let mut terms = Vec::new();
        loop {
            let inverse = self.signs();
            let id = self.product()?;
            let more = matches!(self.cursor.kind(), TokenKind::Plus | TokenKind::Minus);
            if terms.is_empty() && !inverse && !more {
                return Ok(id);
            }
            terms.push(Operand { id, inverse });
            if !more {
                return Ok(self.push(Expr::Sum(terms.into()), start));
            }
        }
    }

    fn product(&mut self) -> Result<Id> {
        let start = self.cursor.token().start;
        let first = self.power()?;
        let mut factors = Vec::new();
        let mut last = Operand {
            id: first,
            inverse: false,
        };
        loop {
            let (before, token) = (self.cursor.previous(), self.cursor.token());
            let next = match token.kind {
                TokenKind::Star | TokenKind::Slash => {
                    self.cursor.next();
                    Operand {
                        id: self.signed_power()?,
                        inverse: token.kind == TokenKind::Slash,
                    }
                }
                TokenKind::Number if before.kind == TokenKind::Number => {
                    let message = "two numbers stand side by side; remove what splits the number, or put `*` or a comma between them";
                    return Err(
                        Error::invalid(message).at(before.start as usize..token.end as usize)
                    );
                }
                TokenKind::Number
                | TokenKind::Name
                | TokenKind::Unknown
                | TokenKind::Defined(_)
                | TokenKind::Parameter
                | TokenKind::Operator(..)
                | TokenKind::Open(_) => {
                    let id = self.power()?;
                    if last.inverse && before.end == token.start {
                        self.check_glued_divisor(&factors, last.id, id, start)?;
                    }
                    Operand { id, inverse: false }
                }
                _ if factors.is_empty() => return Ok(first),
                _ => {
                    factors.push(last);
                    return Ok(self.push(Expr::Product(factors.into()), start));
                }
            };
            factors.push(std::mem::replace(&mut last, next));
        }
    }

    /// People mean either (1/2)·x or 1/(2x) by `1/2x`.
    fn check_glued_divisor(
        &mut self,
        earlier: &[Operand],
        divisor: Id,
        factor: Id,
        start: u32,
    ) -> Result<()> {
        let tree = &self.tree;
        let is_literal = |id: Id| matches!(tree[id].expr, Expr::Literal);
        let is_unit = vocabulary::constant(tree.source(factor)) == Some(ConstantName::I);
        if tree[factor].holds.acts() || is_unit && is_literal(divisor) {
            return Ok(());
        }
        let span = start as usize..self.cursor.previous().end as usize;
        let text = quoted(&tree.text[span.clone()]);
        if self.mode == Mode::Differential
            && is_literal(divisor)
            && matches!(earlier, [top] if is_literal(top.id))
        {
            if self.notes.is_empty() {
                self.notes.push(format!(
                    "in {text} only {} divides; put a longer denominator in parentheses",
                    quoted(tree.source(divisor))
                ));
            }
            return Ok(());
        }
        let message = format!(
            "{text} is ambiguous; put the whole denominator in parentheses, or write `*` after it"
        );
        Err(Error::invalid(message).at(span))
    }

    fn signed_power(&mut self) -> Result<Id> {
        let start = self.cursor.token().start;
        let inverse = self.signs();
        let id = self.power()?;
        Ok(if inverse {
            self.push(Expr::Sum([Operand { id, inverse }].into()), start)
        } else {
            id
        })
    }

    fn power(&mut self) -> Result<Id> {
        let start = self.cursor.token().start;
        let base = self.postfix()?;
        if !self.cursor.eat(TokenKind::Caret) {
            return Ok(base);
        }
        let exponent = self.nested(Self::signed_power)?;
        let power = self.push(Expr::Power { base, exponent }, start);
        // The exponent of `9^9^9^9` would itself take seconds to compute.
        if self
            .tree
            .estimate(exponent, &mut 32)
            .is_some_and(f64::is_infinite)
            && !self.tree.source(exponent).contains('/')
        {
            return Err(
                Error::limit("this exponent is past every limit of size and memory")
                    .at(self.tree[exponent].span()),
            );
        }
        Ok(power)
    }

    fn postfix(&mut self) -> Result<Id> {
        let start = self.cursor.token().start;
        let mut id = self.primary()?;
        let room = self.room;
        while let Some(outer) = self.suffix(id, start)? {
            id = outer;
            self.descend()?;
        }
        self.room = room;
        Ok(id)
    }

    fn suffix(&mut self, id: Id, start: u32) -> Result<Option<Id>> {
        let expr = match self.cursor.kind() {
            TokenKind::Prime | TokenKind::Caret => match self.derivative_mark(id) {
                Some(order) => Expr::Derivative { of: id, order },
                None => return Ok(None),
            },
            TokenKind::Open(Bracket::Curly) if self.cursor.ahead(1).kind() != OPEN => {
                return Ok(None);
            }
            TokenKind::Open(_) if self.is_function(id) => Expr::At {
                function: id,
                point: self.primary()?,
            },
            TokenKind::Underscore if self.mode == Mode::Sequence && self.is_function(id) => {
                self.cursor.next();
                Expr::At {
                    function: id,
                    point: self.primary()?,
                }
            }
            TokenKind::Bang if self.cursor.previous().kind != TokenKind::Bang => {
                self.cursor.next();
                Expr::Call(Function::Factorial, [id].into())
            }
            TokenKind::Dot if self.cursor.ahead(2).kind() == OPEN => {
                return self.method(id, start).map(Some);
            }
            _ => return Ok(None),
        };
        Ok(Some(self.push(expr, start)))
    }

    /// Takes primes, raised or not, or the `^(4)` of the unknown.
    fn derivative_mark(&mut self, id: Id) -> Option<u32> {
        if self.mode == Mode::Differential
            && matches!(self.tree[id].expr, Expr::Unknown)
            && let Some((order, after)) = numbered_order(self.cursor)
        {
            self.cursor = after;
            return Some(order);
        }
        let mut cursor = self.cursor;
        let braced = cursor.eat(TokenKind::Caret) && cursor.eat(TokenKind::Open(Bracket::Curly));
        let mut order = 0;
        while cursor.eat(TokenKind::Prime) {
            order += 1;
        }
        if order == 0 || braced && !cursor.eat(TokenKind::Close(Bracket::Curly)) {
            return None;
        }
        self.cursor = cursor;
        Some(order)
    }

    /// Whether the node is the unknown or a derivative of it, still without an argument.
    fn is_function(&self, id: Id) -> bool {
        match &self.tree[id].expr {
            Expr::Unknown => true,
            Expr::Derivative { of, .. } => self.is_function(*of),
            Expr::Product(factors) => match factors[..] {
                [left, right] => {
                    !right.inverse
                        && self.tree.power_of_derivation(left.id).is_some()
                        && self.is_function(right.id)
                }
                _ => false,
            },
            _ => false,
        }
    }

    fn primary(&mut self) -> Result<Id> {
        let token = self.cursor.token();
        let (expr, holds) = match token.kind {
            TokenKind::Number => (Expr::Literal, Holds::NOTHING),
            TokenKind::Unknown => (Expr::Unknown, Holds::UNKNOWN),
            TokenKind::Defined(index) => return self.defined(index),
            TokenKind::Parameter => {
                self.tree.parameter = Some(self.cursor.word());
                (Expr::Name, Holds::NOTHING)
            }
            TokenKind::Operator(generator, power) => {
                (Expr::Operator(generator, power), Holds::OPERATOR)
            }
            TokenKind::Name if self.cursor.word() == self.roles.variable => {
                (Expr::Name, Holds::VARIABLE)
            }
            TokenKind::Name => match self.callee() {
                Some(function) => return self.call(function),
                None => (Expr::Name, Holds::NOTHING),
            },
            TokenKind::Open(_) => {
                let items = self.bracketed()?;
                return Ok(match items[..] {
                    [item] if self.cursor.previous().kind == CLOSE => item,
                    _ => self.push(Expr::List(items.into()), token.start),
                });
            }
            _ => return Err(self.unexpected()),
        };
        self.cursor.next();
        Ok(self.tree.push(expr, token.start..token.end, holds))
    }

    fn bracketed(&mut self) -> Result<Vec<Id>> {
        let TokenKind::Open(bracket) = self.cursor.kind() else {
            return Err(self.unexpected());
        };
        self.cursor.next();
        self.nested(|parser| parser.items(TokenKind::Close(bracket)))
    }

    fn unexpected(&self) -> Error {
        let (before, token) = (self.cursor.previous(), self.cursor.token());
        let shown = |token: Token| quoted(&self.cursor.text[token.span()]);
        let (message, span) = match token.kind {
            TokenKind::Dot => (
                "this dot is neither a decimal point nor a full stop; write a product with `*`"
                    .to_owned(),
                token.span(),
            ),
            TokenKind::Underscore => (
                "only a sequence or an operator takes a subscript; put in the value of this symbol"
                    .to_owned(),
                before.start as usize..token.end as usize,
            ),
            TokenKind::Comma
                if before.kind.is_separator() || matches!(before.kind, TokenKind::Open(_)) =>
            {
                (
                    "nothing stands before this comma; fill the gap or remove the comma".to_owned(),
                    token.span(),
                )
            }
            TokenKind::Comma | TokenKind::Break | TokenKind::End | TokenKind::Close(_) => (
                format!("a number or a name must follow {}", shown(before)),
                before.span(),
            ),
            TokenKind::Compare(_) if !before.kind.is_separator() => (
                format!(
                    "{} is out of place; separate statements with commas",
                    shown(token)
                ),
                token.span(),
            ),
            _ => (
                format!(
                    "{} is out of place; a number or a name must stand before it",
                    shown(token)
                ),
                token.span(),
            ),
        };
        Error::invalid(message).at(span)
    }
}
