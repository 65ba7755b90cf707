//! What every machine declares: its name, how to recognise and lower its programs, and how to start
//! one.

use std::rc::Rc;

use super::{Counts, FrameLayout, Machine, Operation, Outline, Pc, StackCode};
use crate::source::syntax::Grammar;
use crate::source::{Diagnostic, Sources, Tree, look_up};

/// What tdbg knows about a machine before it has a program.
pub struct Kind {
    /// As `--machine` takes it.
    pub name: &'static str,
    pub extensions: &'static [&'static str],
    pub grammar: Grammar,
    /// Whether a line, without its indentation, is typical of this machine and of no other.
    pub is_typical: fn(&str) -> bool,
    /// Lowers the tree of each file.
    pub lower: fn(&Sources, &[Tree]) -> Lowered,
    /// Makes a random program that loads, and ends or faults within some thousands of steps.
    #[cfg(test)]
    pub sample: fn(&mut fastrand::Rng) -> Sample,
}

/// A program in a machine's own form.
pub trait Code {
    /// A machine before its first instruction.
    fn start(self: Rc<Self>, settings: Settings) -> Box<dyn Machine>;

    /// The warnings that take an analysis, which a plain run does not wait for.
    fn check(&self) -> Vec<Diagnostic> {
        Vec::new()
    }

    /// The warnings that depend on how the machine is set up.
    fn check_against(&self, _settings: Settings) -> Vec<Diagnostic> {
        Vec::new()
    }

    /// What the instruction at `pc` does.
    fn operation(&self, _pc: Pc) -> Operation {
        Operation::Other
    }

    /// The debugger's expression for the cell that the instruction at `pc` writes, if the text alone tells which.
    fn destination(&self, _pc: Pc) -> Option<String> {
        None
    }

    /// One for each of the outline's functions, in their order, on a machine that reports effects.
    fn layouts(&self) -> Vec<FrameLayout> {
        Vec::new()
    }

    /// In place of those, on a stack machine that reports effects.
    fn stack_code(&self) -> Option<StackCode> {
        None
    }

    /// The statistics of a run as the course's own machine prints them for `-s`, if it has that
    /// option.
    fn reference_counts(&self, _counts: &Counts) -> Option<String> {
        None
    }
}

/// What a machine makes of the trees of a program.
pub struct Lowered {
    pub outline: Outline,
    pub diagnostics: Vec<Diagnostic>,
    /// Used only if no diagnostic is an error.
    pub code: Option<Rc<dyn Code>>,
}

impl Lowered {
    pub fn new(outline: Outline, diagnostics: Vec<Diagnostic>, code: impl Code + 'static) -> Self {
        Self {
            outline,
            diagnostics,
            code: Some(Rc::new(code)),
        }
    }
}

/// A generated program and its input.
#[cfg(test)]
#[derive(Clone, Debug)]
pub struct Sample {
    pub text: String,
    pub input: String,
}

/// Choices that change how a machine runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    pub sanitize: bool,
    /// A listed key goes down or up at each poll of the keyboard, wherever the program polls from.
    pub times_keys_by_count: bool,
    /// The numbers that were given for machines' own options, by name. The list is leaked, once for
    /// each command line or saved session, so that settings can be copied freely.
    pub parameters: &'static [(&'static str, u64)],
}

impl Settings {
    pub fn parameter(self, name: &str) -> Option<u64> {
        look_up(self.parameters, name)
    }
}
