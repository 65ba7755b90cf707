//! What a pane or the prompt asks for when an event needs more than its own state.

use super::message::Message;
use super::pane_id::PaneId;
use crate::debugger::Side;
use crate::source::Line;
use crate::vm::{FrameId, Step, Variable};

pub enum Request {
    /// A line of the command language.
    Execute(String),
    /// Several, each once the one before it has ended.
    ExecuteAll(Vec<String>),
    /// Opens the prompt on the start of a command.
    Prompt(String),
    Say(Message),
    Search(String),
    /// Goes to the place of an answer's row. `undo` comes back only from a chosen one, not each that the cursor passes.
    Visit {
        target: Target,
        is_chosen: bool,
    },
    ChooseFrame(FrameId),
    /// Moves the focus to a pane of the other side.
    Cross(PaneId),
    WhyValue(Variable),
    /// About the instruction at a step, with the words that name its result.
    WhyInstruction(Step, String),
    /// One or more lines for the program, or with `None` the end of its input.
    Input {
        line: Option<String>,
        is_awaited: bool,
    },
    /// The user gives no input to a program that is waiting for some.
    RefuseInput,
}

/// The place that a row of an answer stands for.
#[derive(Clone, Copy)]
pub enum Target {
    Step(Step),
    Line(Line),
    /// A line of the given side, whichever side the answer is on.
    LineOf(Side, Line),
}
