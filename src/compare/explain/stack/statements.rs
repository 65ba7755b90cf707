//! The statements of one function, recovered from its stack code.
//!
//! The code of a statement runs straight through, so following the stack along the text gives each instruction its
//! operands. What is left is the tree that the compiler had, and two compilers' trees can be compared.

use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::ops::{Range, RangeInclusive};

use crate::compare::stack::pairing::{Translation, drops_result};
use crate::sorting;
use crate::vm::{Pc, Place, StackOp};

/// A digest of a tree. It leaves out what compilers are free in: the order of the operands of `+`, the spelling of a
/// constant, the way that a value takes through scratch, and the `not`s before a branch.
pub type Shape = u64;

/// Instructions are known by their indices in the whole program.
pub struct Statements {
    body: Range<usize>,
    nodes: Vec<Node>,
    /// In the order of the text. The last instruction of each is its root.
    pub all: Vec<RangeInclusive<usize>>,
}

pub struct Node {
    /// With the reference's numbers.
    pub op: StackOp,
    /// `None` where the stack has run short. An element's address comes first.
    pub operands: Vec<Option<usize>>,
    /// The last instruction that has it for an operand.
    pub user: Option<usize>,
    pub shape: Shape,
    /// Its value, if it is a number with at most some signs before it.
    pub constant: Option<i32>,
}

/// The instructions whose values are waiting to be used.
#[derive(Default)]
struct Pending {
    stack: Vec<usize>,
    scratch: HashMap<u16, usize>,
    cursor: Option<usize>,
}

impl Pending {
    /// Does the instruction at `index`, and gives its operands.
    fn apply(&mut self, index: usize, op: StackOp) -> Vec<Option<usize>> {
        let count = match op {
            StackOp::Store(..) | StackOp::Branch(_) | StackOp::Return => 1,
            StackOp::Operator {
                operands: count, ..
            }
            | StackOp::Call {
                arguments: count, ..
            } => count,
            _ => 0,
        };
        let mut operands: Vec<_> = (0..count).map(|_| self.stack.pop()).collect();
        match op {
            StackOp::Load(Place::Element, _) | StackOp::Store(Place::Element, _) => {
                operands.push(self.cursor)
            }
            StackOp::Load(Place::Scratch, number) => {
                operands.extend(self.scratch.get(&number).copied().map(Some))
            }
            _ => {}
        }
        operands.reverse();
        match op {
            StackOp::Store(Place::Scratch, number) => _ = self.scratch.insert(number, index),
            StackOp::Store(Place::Cursor, _) => self.cursor = Some(index),
            StackOp::Constant(_)
            | StackOp::Load(..)
            | StackOp::Operator { .. }
            | StackOp::Call { .. } => {
                self.stack.push(index);
            }
            _ => *self = Self::default(),
        }
        operands
    }
}

impl Statements {
    /// Of the function with this index, or else of the code before the first.
    pub fn new(translation: &Translation, function: Option<usize>) -> Self {
        let code = &translation.code;
        let body = function.map_or(0..code.ops.len(), |index| {
            code.functions[index].body.clone()
        });
        let mut statements = Self {
            body: body.clone(),
            nodes: Vec::new(),
            all: Vec::new(),
        };
        let mut pending = Pending::default();
        for index in body.clone() {
            let op = translation.op_in_common(function, index);
            statements.add(index, op, pending.apply(index, op));
        }

        // Some compilers leave the result of a call that is a whole statement on the stack.
        let is_dropped = |index: usize| {
            matches!(code.ops[index], StackOp::Call { .. }) && drops_result(&code.ops[index + 1..])
        };
        let leaves_results = !(0..code.ops.len()).any(is_dropped);
        let mut first = body.start;
        for index in body {
            let node = statements.node(index);
            let is_root = match node.op {
                StackOp::Mark | StackOp::Jump(_) => {
                    first = index + 1;
                    false
                }
                StackOp::Store(Place::Scratch, _) => {
                    let is_parked = matches!(
                        code.ops.get(index + 1),
                        Some(StackOp::Store(Place::Cursor, _))
                    );
                    node.user.is_none() && !is_parked
                }
                StackOp::Call { .. } => node.user.is_none() && leaves_results,
                StackOp::Store(place, _) => place != Place::Cursor,
                StackOp::Branch(_) | StackOp::Return => true,
                StackOp::Constant(_) | StackOp::Load(..) | StackOp::Operator { .. } => false,
            };
            if is_root {
                statements.all.push(first..=index);
                first = index + 1;
            }
        }
        statements
    }

    fn add(&mut self, index: usize, op: StackOp, operands: Vec<Option<usize>>) {
        for &operand in operands.iter().flatten() {
            self.nodes[operand - self.body.start].user = Some(index);
        }
        let only = operands.first().copied().flatten();
        let inner = only.and_then(|only| self.node(only).constant);
        let constant = match op {
            StackOp::Constant(value) => Some(value),
            StackOp::Operator { symbol: "neg", .. } => inner.map(|value| -value),
            StackOp::Operator { symbol: "not", .. } => inner.map(|value| !value),
            _ => None,
        };
        let shape_of = |operand: Option<usize>| operand.map_or(0, |index| self.node(index).shape);
        let mut shapes: Vec<Shape> = operands.iter().copied().map(shape_of).collect();
        if commutes(op) {
            sorting::ascending(&mut shapes);
        }
        let shape = match op {
            _ if constant.is_some() => digest(constant),
            _ if only_carries(op) && only.is_some() => shapes[0],
            StackOp::Branch(_) => {
                digest(("branch", shape_of(only.map(|only| self.without_nots(only)))))
            }
            _ => digest((op, shapes)),
        };
        self.nodes.push(Node {
            op,
            operands,
            user: None,
            shape,
            constant,
        });
    }

    pub fn has(&self, index: usize) -> bool {
        self.body.contains(&index)
    }

    pub fn start(&self) -> usize {
        self.body.start
    }

    pub fn node(&self, index: usize) -> &Node {
        &self.nodes[index - self.body.start]
    }

    /// The instruction that makes the value which the one at `index` carries, or else that one.
    pub fn source(&self, mut index: usize) -> usize {
        while only_carries(self.node(index).op)
            && let [Some(operand)] = self.node(index).operands[..]
        {
            index = operand;
        }
        index
    }

    pub fn without_nots(&self, mut index: usize) -> usize {
        while let StackOp::Operator { symbol: "not", .. } = self.node(index).op
            && let [Some(operand)] = self.node(index).operands[..]
        {
            index = operand;
        }
        index
    }

    /// The number of the statement that has an instruction.
    pub fn number_of(&self, index: usize) -> Option<usize> {
        let number = self
            .all
            .partition_point(|statement| *statement.end() < index);
        self.all.get(number)?.contains(&index).then_some(number)
    }

    pub fn shape(&self, number: usize) -> Shape {
        self.node(*self.all[number].end()).shape
    }

    pub fn count_of(&self, shape: Shape) -> usize {
        (0..self.all.len())
            .filter(|&number| self.shape(number) == shape)
            .count()
    }

    /// The number of the statement that runs next when control comes to `pc`.
    pub fn landing(&self, pc: Pc) -> Option<usize> {
        let onwards = |&index: &usize| match self.has(index).then(|| self.node(index).op)? {
            StackOp::Mark => Some(index + 1),
            StackOp::Jump(target) => Some(target.index()),
            _ => None,
        };
        let way = std::iter::successors(Some(pc.index()), onwards);
        self.number_of(way.take(self.nodes.len() + 1).last()?)
    }
}

pub fn commutes(op: StackOp) -> bool {
    matches!(
        op,
        StackOp::Operator {
            symbol: "+" | "*" | "==" | "and" | "or",
            ..
        }
    )
}

fn only_carries(op: StackOp) -> bool {
    matches!(
        op,
        StackOp::Load(Place::Scratch, _) | StackOp::Store(Place::Scratch | Place::Cursor, _)
    )
}

fn digest(value: impl Hash) -> Shape {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}
