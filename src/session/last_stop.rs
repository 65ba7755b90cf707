//! What goes with a stop besides its reply: a remark on it, and what its breakpoints' commands ask for and print.

use crate::debugger::command::{self, SideEffect};
use crate::debugger::{Debugger, Halt, Side};
use crate::vm::Step;

#[derive(Default)]
pub struct LastStop {
    /// A watch's old and new value, or the value that a call has returned.
    pub remark: Option<String>,
    /// Its breakpoints' commands begin with `silent`.
    pub is_silent: bool,
    pub(super) transcript: Vec<String>,
    /// The move that the commands end in, if the run has paused before it.
    pub(super) onward: Option<Onward>,
}

pub(super) struct Onward {
    pub line: String,
    pub side: Side,
    /// The program's step. The move is no longer due anywhere else.
    pub from: Step,
}

/// What the breakpoints of a stop ask for.
#[derive(Default)]
pub(super) struct Orders {
    pub is_silent: bool,
    pub commands: Vec<String>,
    /// The run goes on only if every one of them says so.
    pub onward: Option<String>,
}

impl Orders {
    pub fn of(halt: &Halt, program: &Debugger) -> Self {
        // A change is a part of the run. It is not made again on coming back to its step, nor on the way back.
        let may_change = !halt.is_backward && !program.is_changed_here();
        let mut commands = Vec::new();
        let mut moves = Vec::new();
        for list in &halt.commands {
            let mut onward = None;
            for line in list {
                let Ok(command) = command::for_breakpoint(line) else {
                    continue;
                };
                // As in gdb, the commands after a move are not done.
                if command.heeds_breakpoints() {
                    onward = match halt.is_backward {
                        true => command::reversed(line),
                        false => Some(line.clone()),
                    };
                    break;
                }
                let changes = matches!(
                    command.side_effect,
                    Some(SideEffect::SetsCell | SideEffect::GivesInput)
                );
                if may_change || !changes {
                    commands.push(line.clone());
                }
            }
            moves.push(onward);
        }
        let is_silent = |list: &Vec<String>| list.first().is_some_and(|first| first == "silent");
        Self {
            is_silent: halt.commands.iter().all(is_silent),
            commands,
            onward: moves
                .into_iter()
                .reduce(|first, other| other.and(first))
                .flatten(),
        }
    }
}
