//! The formulas of defined names, and the nodes that stand for them.

use super::Parser;
use crate::notation::lexer::TokenKind;
use crate::notation::limits::too_deep;
use crate::notation::quoted;
use crate::notation::tree::{Expr, Holds, Id};
use crate::notation::vocabulary::Function;
use crate::{Error, Number, Result};

/// Written out, the formulas may add this many nodes, and this many more for each token.
const EXPANSION: (u64, u64) = (1 << 20, 256);

/// A parsed formula, with the recursion and the nodes that evaluating it takes.
#[derive(Clone, Copy)]
pub(super) struct Formula {
    root: Id,
    function: Function,
    depth: usize,
    size: u64,
}

impl Parser<'_> {
    /// Parses the formula of a definition, which has `value` if all its constants are constants.
    pub fn definition(&mut self, index: u32, value: Option<&Number>) -> Result<()> {
        let nodes = self.tree.len();
        self.least_room = self.room;
        let [root] = self.items(TokenKind::End)?[..] else {
            let place = self.cursor.previous().span();
            return Err(Error::invalid("this is more than one formula here").at(place));
        };
        let size = std::mem::take(&mut self.expansion) + (self.tree.len() - nodes) as u64;
        // A letter like `i` or `e` may have become the variable or the parameter.
        let value = value
            .filter(|_| self.tree[root].holds == Holds::NOTHING && !self.tree.has_parameter(root));
        let (function, depth, size) = match value {
            Some(value) => (self.tree.remember(value.clone()), 0, 0),
            None => (Function::Identity, self.room - self.least_room + 1, size),
        };
        let formula = Formula {
            root,
            function,
            depth,
            size,
        };
        self.formulas.insert(index, formula);
        Ok(())
    }

    pub(super) fn defined(&mut self, index: u32) -> Result<Id> {
        let (name, token) = (self.cursor.word(), self.cursor.next());
        let formula = self.formulas[&index];
        let room = self.room.checked_sub(formula.depth);
        self.out_of_room = room.is_none();
        let room = room.ok_or_else(|| too_deep().at(token.span()))?;
        self.least_room = self.least_room.min(room);
        self.expansion += formula.size;
        if self.expansion > EXPANSION.0 + EXPANSION.1 * self.cursor.tokens.len() as u64 {
            let message = format!(
                "written out, {} makes the text longer than the limit on definitions allows",
                quoted(name)
            );
            return Err(Error::limit(message).at(token.span()));
        }
        let call = Expr::Call(formula.function, [formula.root].into());
        Ok(self.push(call, token.start))
    }
}
