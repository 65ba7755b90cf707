//! The course's test scripts (`.tst`), for any machine that has an array named `RAM`.

mod column;
mod parse;
mod player;
mod variable;

pub use player::{Assignment, Failure, Files, Player};

use self::column::Column;
use self::variable::Variable;
use crate::source::{Diagnostic, Span};

pub const EXTENSION: &str = "tst";

#[derive(Debug)]
pub struct Script {
    statements: Vec<Statement>,
}

#[derive(Debug)]
struct Statement {
    action: Action,
    span: Span,
}

#[derive(Debug)]
enum Action {
    /// With no name, the script's folder.
    Load(Option<String>),
    OutputFile(String),
    CompareTo(String),
    OutputList(Vec<Column>),
    Output,
    Set(Variable, i16),
    Step(Clock),
    /// With no count, for ever.
    Repeat(Option<u64>, Vec<Statement>),
    While(Condition, Vec<Statement>),
    /// A command for the emulator's window, such as `echo`.
    Nothing,
}

/// The command that steps, which tells the emulator that a script is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Clock {
    Vm,
    Cpu,
}

#[derive(Debug)]
struct Condition {
    left: Operand,
    /// The orders of the two sides for which it holds.
    holds_if: &'static [std::cmp::Ordering],
    right: Operand,
}

#[derive(Debug)]
enum Operand {
    Number(i16),
    /// Or, if the machine has none of this name, text such as `Main.main`.
    Variable(Variable),
}

impl Script {
    pub fn parse(text: &str) -> Result<Self, Box<Diagnostic>> {
        parse::statements(text).map(|statements| Self { statements })
    }

    /// The course's folders also hold scripts for its hardware simulator.
    pub fn is_for_a_program(text: &str) -> bool {
        let words: Vec<String> = parse::tokens(text)
            .map(|token| token.text.to_lowercase())
            .collect();
        let is_program = |word: &String| word.ends_with(".vm") || word.ends_with(".asm");
        !words.iter().any(|word| word.ends_with(".hdl"))
            && words
                .iter()
                .any(|word| word == "vmstep" || word == "ticktock" || is_program(word))
    }
}

impl Statement {
    /// Whether this or a statement within it has an action that `is_wanted`.
    fn has(&self, is_wanted: &impl Fn(&Action) -> bool) -> bool {
        match &self.action {
            Action::Repeat(_, body) | Action::While(_, body) => {
                body.iter().any(|inner| inner.has(is_wanted))
            }
            action => is_wanted(action),
        }
    }
}
