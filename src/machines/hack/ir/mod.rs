//! A program of the Hack VM, with its names resolved.

mod routine;

use std::ops::Range;

pub use self::routine::{Routine, class_of};
use super::font::Font;
use super::ram;
use crate::source::{FileId, Span, look_up};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Segment {
    Constant,
    Local,
    Argument,
    This,
    That,
    Pointer,
    Temp,
    Static,
}

impl Segment {
    pub const NAMED: [(&'static str, Self); 8] = [
        ("constant", Self::Constant),
        ("local", Self::Local),
        ("argument", Self::Argument),
        ("this", Self::This),
        ("that", Self::That),
        ("pointer", Self::Pointer),
        ("temp", Self::Temp),
        ("static", Self::Static),
    ];

    pub fn named(name: &str) -> Option<Self> {
        look_up(&Self::NAMED, name)
    }

    pub fn name(self) -> &'static str {
        Self::NAMED[self as usize].0
    }

    /// The cell that says where the segment is, for those that move.
    pub fn pointer(self) -> Option<u16> {
        match self {
            Self::Local => Some(ram::LCL),
            Self::Argument => Some(ram::ARG),
            Self::This => Some(ram::THIS),
            Self::That => Some(ram::THAT),
            Self::Constant | Self::Pointer | Self::Temp | Self::Static => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Sub,
    Neg,
    Eq,
    Gt,
    Lt,
    And,
    Or,
    Not,
}

impl Operator {
    pub const NAMED: [(&'static str, Self); 9] = [
        ("add", Self::Add),
        ("sub", Self::Sub),
        ("neg", Self::Neg),
        ("eq", Self::Eq),
        ("gt", Self::Gt),
        ("lt", Self::Lt),
        ("and", Self::And),
        ("or", Self::Or),
        ("not", Self::Not),
    ];

    pub fn operand_count(self) -> u16 {
        if matches!(self, Self::Neg | Self::Not) {
            1
        } else {
            2
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    /// An index into [`Module::functions`].
    Function(usize),
    BuiltIn(Routine),
    /// Nothing has this name.
    Missing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Push(Segment, u16),
    Pop(Segment, u16),
    Compute(Operator),
    Label,
    /// Jumps hold the position of their `label` command.
    Goto(usize),
    IfGoto(usize),
    /// An index into [`Module::functions`].
    Function(usize),
    /// With the number of arguments.
    Call(Callee, u16),
    Return,
}

impl Action {
    /// How many words it takes off the working stack.
    pub fn pops(self) -> u16 {
        match self {
            Self::Pop(..) | Self::IfGoto(_) | Self::Return => 1,
            Self::Compute(operator) => operator.operand_count(),
            Self::Call(_, arguments) => arguments,
            Self::Push(..) | Self::Label | Self::Goto(_) | Self::Function(_) => 0,
        }
    }

    /// How many words it then puts there.
    pub fn pushes(self) -> u16 {
        matches!(self, Self::Push(..) | Self::Compute(_) | Self::Call(..)).into()
    }

    /// The position of the label that it may jump to.
    pub fn label(self) -> Option<usize> {
        match self {
            Self::Goto(label) | Self::IfGoto(label) => Some(label),
            _ => None,
        }
    }

    /// For a jump back from `position`, the commands from its label up to it.
    pub fn loop_closed_at(self, position: usize) -> Option<Range<usize>> {
        Some(self.label()?..position).filter(|body| !body.is_empty())
    }
}

#[derive(Clone, Debug)]
pub struct Command {
    pub action: Action,
    /// The label or function as written; empty if the command names none.
    pub name: Box<str>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    pub locals: u16,
    /// From its `function` command to the next one, or to the end of its file.
    pub commands: Range<usize>,
}

/// One file.
#[derive(Clone, Debug)]
pub struct Class {
    /// The file's name up to its first dot.
    pub name: String,
    /// Addresses; they may run past the static area, and even past the RAM.
    pub statics: Range<usize>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Start {
    /// At this command, with no frame.
    At(usize),
    /// With a hidden call of the built-in `Sys.init`.
    #[default]
    Boot,
}

#[derive(Debug, Default)]
pub struct Module {
    /// Labels included, so that a position here is both a [`Pc`](crate::vm::Pc) and the emulator's
    /// return address.
    pub commands: Vec<Command>,
    pub functions: Vec<Function>,
    /// One for each file, in the order of the files.
    pub classes: Vec<Class>,
    pub start: Start,
    /// The letters that the program's own `Output` class defines, for reading the screen as text.
    pub own_font: Option<Font>,
}

impl Module {
    pub fn function_at(&self, position: usize) -> Option<&Function> {
        let begun = self
            .functions
            .partition_point(|function| function.commands.start <= position);
        self.functions[..begun]
            .last()
            .filter(|function| function.commands.contains(&position))
    }

    /// An index into [`Module::functions`].
    pub fn function_named(&self, name: &str) -> Option<usize> {
        self.functions
            .iter()
            .position(|function| function.name == name)
    }

    pub fn class(&self, file: FileId) -> &Class {
        &self.classes[file.0 as usize]
    }

    pub fn has_class(&self, name: &str) -> bool {
        self.classes.iter().any(|class| class.name == name)
    }

    /// The emulator finds a function's statics by its name, and refuses one whose class it does not
    /// know.
    pub fn is_well_named(&self, function: &Function) -> bool {
        function
            .name
            .split_once('.')
            .is_some_and(|(class, _)| self.has_class(class))
    }

    /// A position past the program counts as its last command.
    pub fn command(&self, position: usize) -> &Command {
        &self.commands[position.min(self.commands.len() - 1)]
    }

    /// The address of a cell in a segment that does not move, as seen from the command at
    /// `position`.
    pub fn fixed_address(&self, position: usize, segment: Segment, index: u16) -> Option<u16> {
        let area = match segment {
            Segment::Pointer => usize::from(ram::THIS)..usize::from(ram::TEMP.start),
            Segment::Temp => usize::from(ram::TEMP.start)..usize::from(ram::TEMP.end),
            Segment::Static => self.class(self.command(position).span.file).statics.clone(),
            _ => return None,
        };
        let address = area.start + usize::from(index);
        (address < area.end.min(ram::WORDS)).then_some(address as u16)
    }

    /// Whether the program may get blocks from the built-in allocator.
    pub fn uses_built_in_heap(&self) -> bool {
        use Routine::{Alloc, ArrayNew, ReadLine, StringNew};
        let allocates = |command: &Command| {
            matches!(
                command.action,
                Action::Call(Callee::BuiltIn(Alloc | ArrayNew | StringNew | ReadLine), _)
            )
        };
        self.resolve(Alloc) == Callee::BuiltIn(Alloc) && self.commands.iter().any(allocates)
    }

    /// What a call of `routine` reaches: a class that the program supplies replaces ours as a
    /// whole.
    pub fn resolve(&self, routine: Routine) -> Callee {
        match self.function_named(routine.name()) {
            Some(index) => Callee::Function(index),
            None if routine == Routine::Main || self.has_class(routine.class()) => Callee::Missing,
            None => Callee::BuiltIn(routine),
        }
    }
}
