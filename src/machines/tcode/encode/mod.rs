//! The dense form of a program: operands as slots, labels as positions, and a frame's first state ready to copy.

mod sequences;

use foldhash::HashMap;
use std::ops::Range;

pub use sequences::{Mode, Shape};

use super::check;
use super::ir::{self, Action, Function, MEMORY_WORDS, Module, Operand, Place, Type};
use super::suspects::Suspects;
use super::word::{Word, tag};
use crate::vm::engine::{Instruction, Table, ThreadedCode};

/// How many words a [`Slot`] can tell apart.
pub const WINDOW: usize = MEMORY_WORDS;

/// A word of the running activation: a variable by its offset in the frame, or a temporal by its number.
/// A literal operand is an extra temporal that the call sets, so there is no third case to test for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Slot(pub u32);

impl Slot {
    const TEMPORAL: u32 = 1 << 31;
    const LITERAL: u32 = 1 << 30;

    pub fn temporal(index: usize) -> Self {
        Self(Self::TEMPORAL | index as u32)
    }

    pub fn variable(offset: u32) -> Self {
        Self(offset.min(WINDOW as u32))
    }

    #[inline(always)]
    pub fn is_temporal(self) -> bool {
        self.0 & Self::TEMPORAL != 0
    }

    #[inline(always)]
    pub fn is_literal(self) -> bool {
        self.0 & Self::LITERAL != 0
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize % WINDOW
    }
}

/// One instruction. What `d`, `a` and `b` hold depends on the action:
///
/// | Action | `d` | `a` | `b` |
/// |---|---|---|---|
/// | a store | the value | the base | the index |
/// | `Constant` | the target | the bits | how they were made |
/// | `Push`, `Address` | as for others | as for others | whether the sanitizer has flagged it |
/// | a jump | the position to go to | the condition | |
/// | `Call` | the function | the size of the caller's temporals | |
/// | `Return` | the words to pop | | |
/// | `WriteString` | the string | | |
/// | others | the target | the first operand | the second |
#[derive(Clone, Copy, Debug)]
#[repr(C, packed(2))]
pub struct Op {
    pub action: Action,
    pub d: Slot,
    pub a: Slot,
    pub b: Slot,
}

impl Instruction for Op {
    type Shape = Shape;

    const SEQUENCES: &Table<Shape> = &sequences::SEQUENCES;

    #[inline(always)]
    fn shape(&self) -> Shape {
        sequences::plain(self.action)
    }

    fn generalize(shape: Shape) -> Shape {
        sequences::plain(shape.action)
    }

    fn fits(&self, shape: Shape, previous: Option<&Self>) -> bool {
        let fits = |mode: Mode, slot: Slot| match mode {
            Mode::Any => true,
            Mode::Temp => slot.is_temporal() && slot.index() <= u16::MAX.into(),
            Mode::Var => !slot.is_temporal(),
            Mode::Last => previous.map(|previous| previous.d) == Some(slot),
        };
        self.action == shape.action
            && fits(shape.d, self.d)
            && fits(shape.a, self.a)
            && fits(shape.b, self.b)
    }

    fn successor(&self, index: usize) -> usize {
        if self.action == Action::Goto {
            self.d.0 as usize
        } else {
            index + 1
        }
    }
}

/// Clearing this many temporals outright is faster than counting them.
pub const FEW: usize = 16;
/// The others are copied this many at a time, which may also overwrite some that are not in use.
pub const CHUNK: usize = 8;
/// A call zeroes up to this many scalars without a loop.
pub const FEW_LOCALS: u32 = 8;

/// What a call needs to know about a function. The alignment makes its size a power of two, so that finding one takes a
/// shift: all that follows the call waits for that.
#[repr(align(128))]
pub struct Callee<W> {
    pub entry: u32,
    pub parameters: u32,
    pub locals: u32,
    /// The temporals, undefined, and then the literals.
    pub temporals: Box<[W]>,
    /// The same from chunk `first_chunk` on. It is empty if they are [`FEW`] and none is a literal.
    pub chunks: Box<[[W; CHUNK]]>,
    pub first_chunk: u16,
    /// The stretches of its locals that are one-word variables, which a call zeroes.
    pub scalars: Box<[Range<u32>]>,
    /// The other stretches, which keep whatever was there.
    pub arrays: Box<[Range<u32>]>,
    /// How many of its parameters a call may lack: the instructions that name those are pauses.
    pub may_lack: u32,
    /// It has at most [`FEW_LOCALS`], and no arrays.
    pub has_few_locals: bool,
}

pub struct Encoded<W> {
    pub code: ThreadedCode<Op>,
    pub callees: Vec<Callee<W>>,
    /// For each instruction that takes a variable's address, the size of that variable.
    pub extents: Vec<u32>,
}

impl Type {
    pub fn tag(self) -> u8 {
        match self {
            Self::Integer => tag::INTEGER,
            Self::Float => tag::FLOAT,
            Self::Character => tag::CHARACTER,
        }
    }
}

impl<W: Word> Encoded<W> {
    /// `may_lack` has [`Callee::may_lack`] for each function, or is empty.
    pub fn new(module: &Module, suspects: &Suspects, may_lack: &[u32]) -> Self {
        let mut ops = Vec::new();
        let mut callees: Vec<Callee<W>> = module
            .functions
            .iter()
            .map(|function| encode_function(module, function, &mut ops))
            .collect();
        for &pc in &suspects.flagged {
            ops[pc].b = Slot(1);
        }
        let extent = |pc: usize| {
            let base = module.instructions[pc]
                .operands
                .first()
                .filter(|_| ops[pc].action.takes_address())?;
            Some(module.function_at(pc).declaration(base.place)?.words)
        };
        let extents = (0..ops.len()).map(|pc| extent(pc).unwrap_or(0)).collect();

        // Only a single step tests that a temporal is set, so a sequence needs the proof that it is.
        let unproven = check::unproven_reads(module);
        let unfusable = (0..ops.len()).filter(|&pc| unproven[pc]);
        let mut pauses: Vec<usize> = suspects.pauses.iter().map(|pc| pc.index()).collect();
        for (index, &count) in may_lack.iter().enumerate() {
            callees[index].may_lack = count;
            let names_one = |&pc: &usize| {
                module.instructions[pc]
                    .among_first_variables(count)
                    .is_some()
            };
            pauses.extend(
                module.functions[index]
                    .instructions
                    .clone()
                    .filter(names_one),
            );
        }
        let end = ops[ops.len() - 1];
        Self {
            code: ThreadedCode::new(ops, end, pauses, unfusable),
            callees,
            extents,
        }
    }
}

/// Appends the function's instructions to `ops`.
fn encode_function<W: Word>(module: &Module, function: &Function, ops: &mut Vec<Op>) -> Callee<W> {
    let mut temporals = vec![W::undefined(); function.temporals.len()];
    let mut literals = HashMap::default();
    for pc in function.instructions.clone() {
        let instruction = &module.instructions[pc];
        let slot = |operand: &Operand| match operand.place {
            Place::Temporal(index) => Slot::temporal(index),
            Place::Variable(index) => Slot::variable(function.variables[index].offset),
            Place::Literal(bits, kind) => {
                // Equal operands of arithmetic share a slot. Others keep their origin, for the sanitizer.
                let is_shared = matches!(instruction.action, Action::Unary(_) | Action::Binary(_));
                let index = literals
                    .entry((bits, kind, (!is_shared).then_some(pc)))
                    .or_insert_with(|| {
                        temporals.push(W::new(bits, kind.tag(), pc));
                        temporals.len() as u32 - 1
                    });
                Slot(Slot::TEMPORAL | Slot::LITERAL | *index)
            }
            Place::Undeclared => Slot::default(),
        };
        let [d, a, b] = fields(module, function, instruction, slot);
        let action = if instruction.undeclared().is_some() {
            Action::Undeclared
        } else {
            instruction.action
        };
        ops.push(Op { action, d, a, b });
    }
    for call in ops[function.instructions.clone()]
        .iter_mut()
        .filter(|op| op.action == Action::Call)
    {
        call.a = Slot(temporals.len() as u32);
    }
    let arrays = stretches(function, |words| words > 1);
    let cleared = function.temporals.len().min(FEW);
    let first_chunk = cleared / CHUNK;
    let copied = if temporals.len() > cleared {
        &temporals[first_chunk * CHUNK..]
    } else {
        &[]
    };
    let padded = |chunk: &[W]| std::array::from_fn(|index| chunk[index.min(chunk.len() - 1)]);
    Callee {
        entry: function.instructions.start as u32,
        parameters: function.parameter_count,
        locals: function.local_words,
        may_lack: 0,
        has_few_locals: function.local_words <= FEW_LOCALS && arrays.is_empty(),
        chunks: copied.chunks(CHUNK).map(padded).collect(),
        first_chunk: first_chunk as u16,
        temporals: temporals.into(),
        scalars: stretches(function, |words| words == 1),
        arrays,
    }
}

/// Where the variables of some sizes lie among a function's locals, with neighbours joined.
fn stretches(function: &Function, has_size: fn(u32) -> bool) -> Box<[Range<u32>]> {
    let mut stretches: Vec<Range<u32>> = Vec::new();
    for variable in &function.variables {
        if !variable.is_parameter && has_size(variable.words) {
            let start = variable.offset - function.parameter_count;
            let end = start.saturating_add(variable.words);
            match stretches.last_mut() {
                Some(last) if last.end == start => last.end = end,
                _ => stretches.push(start..end),
            }
        }
    }
    stretches.into()
}

fn fields(
    module: &Module,
    function: &Function,
    instruction: &ir::Instruction,
    mut slot: impl FnMut(&Operand) -> Slot,
) -> [Slot; 3] {
    let number = |number: usize| Slot(number as u32);
    let none = Slot::default();
    let target = instruction.target.as_ref().map_or(none, &mut slot);
    if let (
        Action::Constant,
        [
            Operand {
                place: Place::Literal(bits, kind),
                ..
            },
        ],
    ) = (instruction.action, &instruction.operands[..])
    {
        return [target, Slot(*bits), Slot(kind.tag().into())];
    }
    let [first, second, third] =
        [0, 1, 2].map(|index| instruction.operands.get(index).map_or(none, &mut slot));
    match instruction.action {
        Action::StoreElement | Action::StoreIndexed => [third, first, second],
        Action::Store => [second, first, none],
        Action::Goto | Action::IfFalse => [number(module.jump_target(instruction)), first, none],
        Action::Call | Action::WriteString => [number(instruction.link), none, none],
        Action::Return => [Slot(function.local_words), none, none],
        _ => [target, first, second],
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn four_instructions_and_their_rows_fit_a_cache_line() {
        assert_eq!(size_of::<super::Op>(), 14);
    }
}
