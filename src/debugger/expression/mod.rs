//! The expressions of `print`, `watch`, `why` and conditions.

mod arithmetic;
mod evaluate;
mod parse;

use std::ops::Range;

pub use evaluate::Scope;

use super::CommandError;
use super::words::Words;
use crate::vm::Value;

/// A parsed expression with its text.
#[derive(Clone, Debug)]
pub struct Expression {
    pub text: String,
    /// Where the text was in its command.
    start: usize,
    root: Node,
}

#[derive(Clone, Debug)]
struct Node {
    /// In the expression's text.
    bytes: Range<usize>,
    shape: Shape,
}

#[derive(Clone, Debug)]
enum Shape {
    Literal(Value),
    Name,
    Unary(Unary, Box<Node>),
    Binary(Binary, Box<[Node; 2]>),
    Index(Box<[Node; 2]>),
    /// The base, the first index, and the one after the last.
    Slice(Box<[Node; 3]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Unary {
    Negate,
    Not,
    Contents,
    Address,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Binary {
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Expression {
    pub fn parse(words: Words) -> Result<Self, CommandError> {
        Ok(Self {
            text: words.text.to_owned(),
            start: words.start,
            root: parse::parse(words)?,
        })
    }

    /// The names that it uses.
    pub fn names(&self) -> Vec<Words<'_>> {
        let (mut names, mut pending) = (Vec::new(), vec![&self.root]);
        while let Some(node) = pending.pop() {
            match &node.shape {
                Shape::Literal(_) => {}
                Shape::Name => names.push(self.words(node)),
                Shape::Unary(_, operand) => pending.push(operand),
                Shape::Binary(_, operands) | Shape::Index(operands) => pending.extend(&**operands),
                Shape::Slice(operands) => pending.extend(&**operands),
            }
        }
        names
    }

    /// Whether it is `*ADDRESS`, which names a place in memory and not what owns it now.
    pub fn is_address(&self) -> bool {
        matches!(self.root.shape, Shape::Unary(Unary::Contents, _))
    }

    fn words(&self, node: &Node) -> Words<'_> {
        Words {
            text: &self.text,
            start: self.start,
        }
        .part(node.bytes.clone())
    }
}

pub fn is_name_part(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '.' | '$' | '@')
}
