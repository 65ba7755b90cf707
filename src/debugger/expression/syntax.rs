//! The syntax tree of an expression.

use std::ops::Range;

use crate::debugger::Spanned;
use crate::vm::Value;
use crate::vm::condition::Binary;

/// A parsed expression with its text.
#[derive(Clone, Debug)]
pub struct Expression {
    pub text: String,
    /// Where the text was in its command.
    pub start: usize,
    pub root: Node,
}

#[derive(Clone, Debug)]
pub struct Node {
    /// In the expression's text.
    pub bytes: Range<usize>,
    pub kind: NodeKind,
}

#[derive(Clone, Debug)]
pub enum NodeKind {
    Literal(Value),
    Name,
    Unary(Unary, Box<Node>),
    Binary(Binary, Box<[Node; 2]>),
    Index(Box<[Node; 2]>),
    /// The base, the first index, and the one after the last.
    Slice(Box<[Node; 3]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Negate,
    Not,
    /// `*ADDRESS`
    Deref,
    /// `&CELL`
    Address,
}

impl Node {
    fn first_cell(&self) -> Option<&Self> {
        match &self.kind {
            NodeKind::Name | NodeKind::Index(_) | NodeKind::Unary(Unary::Deref, _) => Some(self),
            NodeKind::Unary(Unary::Negate | Unary::Not, operand) => operand.first_cell(),
            NodeKind::Binary(_, operands) => operands.iter().find_map(Self::first_cell),
            _ => None,
        }
    }
}

impl Expression {
    /// The names that it uses, last first.
    pub fn names(&self) -> Vec<Spanned<'_>> {
        let mut names = Vec::new();
        let mut pending = vec![&self.root];
        while let Some(node) = pending.pop() {
            match &node.kind {
                NodeKind::Literal(_) => {}
                NodeKind::Name => names.push(self.source(node)),
                NodeKind::Unary(_, operand) => pending.push(operand),
                NodeKind::Binary(_, operands) | NodeKind::Index(operands) => {
                    pending.extend(&**operands)
                }
                NodeKind::Slice(operands) => pending.extend(&**operands),
            }
        }
        names
    }

    /// If it is a test, such as `a[i] == 3`, the first cell that it tests.
    pub fn tested_cell(&self) -> Option<Spanned<'_>> {
        let is_test =
            matches!(self.root.kind, NodeKind::Binary(operator, _) if !operator.is_arithmetic());
        self.root
            .first_cell()
            .filter(|_| is_test)
            .map(|cell| self.source(cell))
    }

    /// The text of a node.
    pub fn source(&self, node: &Node) -> Spanned<'_> {
        Spanned {
            text: &self.text,
            start: self.start,
        }
        .part(node.bytes.clone())
    }
}
