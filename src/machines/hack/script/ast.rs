//! A parsed test script.

use super::column::Column;
use super::variable::Variable;
use crate::source::Span;

pub struct Statement {
    pub action: Action,
    pub span: Span,
}

pub enum Action {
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
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Clock {
    Vm,
    Cpu,
}

pub struct Condition {
    pub left: Operand,
    /// The orders of the two sides for which it holds.
    pub holds_if: &'static [std::cmp::Ordering],
    pub right: Operand,
}

pub enum Operand {
    Number(i16),
    /// Or, if the machine has none of this name, text such as `Main.main`.
    Variable(Variable),
}

impl Statement {
    /// Whether this or a statement within it loads a program or sets a value.
    pub fn prepares(&self) -> bool {
        self.has(|action| matches!(action, Action::Set(..) | Action::Load(_)))
    }

    /// Whether this or a statement within it writes a line of values.
    pub fn outputs(&self) -> bool {
        self.has(|action| matches!(action, Action::Output))
    }

    fn has(&self, is_sought: fn(&Action) -> bool) -> bool {
        match &self.action {
            Action::Repeat(_, body) | Action::While(_, body) => {
                body.iter().any(|one| one.has(is_sought))
            }
            action => is_sought(action),
        }
    }
}
