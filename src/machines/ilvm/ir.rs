//! An ILVM program as one list of statements. The first arm of an `ifz` follows it, and no arm
//! falls through.

use crate::machines::extras::Parameter;
use crate::source::{Sources, Span};
use crate::vm::{Outline, Pc, Settings};

/// The registers and the different literals that one program may have.
pub const MAX_SLOTS: usize = 1 << 20;
pub const MAX_HEAP_WORDS: u64 = 1 << 26;
/// r0 to r64, as in the manual.
pub const USUAL_REGISTERS: u32 = 65;
const USUAL_HEAP_WORDS: u64 = 1024;

pub const HEAP_WORDS: Parameter = Parameter {
    name: "heap_words",
    short: Some('m'),
    long: "memory-limit",
    help: "For ILVM: the words in the heap [default: 1024]",
};
pub const REGISTERS: Parameter = Parameter {
    name: "registers",
    short: Some('r'),
    long: "num-registers",
    help: "For ILVM: the number of registers [default: 65]",
};

/// What `-m` and `-r` set.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub heap_words: u64,
    pub registers: u64,
}

impl Limits {
    pub fn of(settings: Settings) -> Self {
        Self {
            heap_words: settings
                .parameter(HEAP_WORDS.name)
                .unwrap_or(USUAL_HEAP_WORDS),
            registers: settings
                .parameter(REGISTERS.name)
                .unwrap_or(USUAL_REGISTERS.into()),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    Copy,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Equal,
    Less,
    Load,
    Store,
    IfZero,
    /// To a block that was found when the program was loaded.
    Goto,
    GotoComputed,
    Allocate,
    Free,
    Print,
    PrintWord,
    PrintArray,
    Exit,
    Abort,
    /// In place of a statement that the limits do not allow.
    Refused,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Register(u32),
    Literal(i32),
}

#[derive(Clone, Copy, Debug)]
pub struct Operand {
    pub place: Place,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Instruction {
    pub action: Action,
    pub target: Option<Operand>,
    /// In the order of the text, so a store has its address first.
    pub sources: [Option<Operand>; 2],
    /// Where `Goto` goes, or the second arm of `IfZero`.
    pub link: Pc,
    /// What `PrintWord` prints.
    pub word: Span,
}

impl Instruction {
    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        self.target
            .into_iter()
            .chain(self.sources.into_iter().flatten())
    }

    pub fn register_beyond(&self, limits: Limits) -> Option<(u32, Span)> {
        self.operands().find_map(|operand| match operand.place {
            Place::Register(number) if u64::from(number) >= limits.registers => {
                Some((number, operand.span))
            }
            _ => None,
        })
    }
}

pub struct Module {
    pub sources: Sources,
    pub outline: Outline,
    pub instructions: Vec<Instruction>,
    /// Sorted by number.
    pub blocks: Vec<(i32, Pc)>,
    /// Sorted, so the registers come first. A place's slot is its index here.
    pub places: Vec<Place>,
    /// The slots of the registers that the text names.
    pub named_registers: Vec<u32>,
}

impl Module {
    pub fn block(&self, number: i32) -> Option<Pc> {
        let index = self
            .blocks
            .binary_search_by_key(&number, |&(number, _)| number)
            .ok()?;
        Some(self.blocks[index].1)
    }

    pub fn slot(&self, place: Place) -> Option<u32> {
        self.places
            .binary_search(&place)
            .ok()
            .map(|slot| slot as u32)
    }

    /// The slots before those of the literals.
    pub fn register_count(&self) -> usize {
        self.places
            .partition_point(|place| matches!(place, Place::Register(_)))
    }
}
