//! The mistakes that the depth of the stack shows: a command that finds too few words, and a word
//! that nothing takes. The emulator notices neither.

use std::collections::BTreeMap;

use super::depth::{Depth, Depths};
use crate::machines::hack::ir::{Action, Function, Module};
use crate::source::Diagnostic;
use crate::source::printable::counted;

pub const RETURN_HELP: &str = "a function with no result ends with `push constant 0` and `return`";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StackMistake {
    /// Every path comes with too few words, and with `depth` at most.
    Short { depth: usize },
    /// One path comes with only `depth` words, and another with enough.
    ShortOnOnePath { depth: usize },
    /// It depends on how often a loop goes round, so only a run can tell.
    PerhapsShort,
    /// The word that it pushes is still there at this `return`.
    Unused { at_return: usize },
    /// It leaves one more word each time that this jump goes back.
    PilesUp { at_jump: usize },
}

/// Each by the position of its command. Code outside a function is left alone, since a script may
/// fill its stack.
pub fn mistakes(module: &Module) -> BTreeMap<usize, StackMistake> {
    let mut found = BTreeMap::new();
    for function in &module.functions {
        let depths = Depths::count(module, function);
        let count = found.len();
        found.extend(short_commands(module, &depths));
        if found.len() == count {
            found.extend(first_unused(module, &depths));
        }
    }
    found
}

fn short_commands(module: &Module, depths: &Depths) -> impl Iterator<Item = (usize, StackMistake)> {
    depths
        .reached()
        .filter_map(|(position, Depth { least, most })| {
            let needed = usize::from(module.commands[position].action.pops());
            let mistake = if least >= needed {
                return None;
            } else if most < needed {
                StackMistake::Short { depth: most }
            } else if depths.has_uneven_loop {
                StackMistake::PerhapsShort
            } else {
                StackMistake::ShortOnOnePath { depth: least }
            };
            Some((position, mistake))
        })
}

/// Two habits do no harm, and are no mistakes: leaving the result of a `do` for `return` to drop,
/// and leaving words for a test script in a function that never returns.
fn first_unused(module: &Module, depths: &Depths) -> Option<(usize, StackMistake)> {
    let action = |position: usize| module.commands[position].action;
    let positions = || depths.reached().map(|(position, _)| position);
    let returns: Vec<usize> = positions()
        .filter(|&at| action(at) == Action::Return)
        .collect();
    let loops: Vec<_> = positions()
        .filter_map(|jump| action(jump).loop_closed_at(jump))
        .collect();
    depths
        .unused_pushes()
        .into_iter()
        .find_map(|(position, depth)| {
            let mistake = if depth.most == Depth::UNBOUNDED
                && let Some(around) = loops.iter().find(|one| one.contains(&position))
            {
                StackMistake::PilesUp {
                    at_jump: around.end,
                }
            } else if matches!(action(position), Action::Call(..)) {
                return None;
            } else {
                let at_return = *returns.get(returns.partition_point(|&at| at < position))?;
                StackMistake::Unused { at_return }
            };
            Some((position, mistake))
        })
}

impl StackMistake {
    /// What can be said of the command at `position` without a run.
    pub fn warning(self, module: &Module, position: usize) -> Option<Diagnostic> {
        let command = &module.commands[position];
        let span_of = |position: usize| module.commands[position].span;
        let unused = |message| {
            let help = match command.action {
                Action::Call(..) => {
                    "every call leaves a result; drop that of a `do` with `pop temp 0`"
                }
                _ => {
                    "is an operator or a `pop` missing after it, or does a call count too few arguments?"
                }
            };
            command.span.warning("unused-value", message).help(help)
        };
        Some(match self {
            Self::Short { depth } => underflow(module, position, depth, "")?,
            Self::ShortOnOnePath { depth } => underflow(module, position, depth, " on one path")?,
            Self::PerhapsShort => return None,
            Self::Unused { at_return } => unused("nothing takes this value off the stack")
                .at(span_of(at_return), "it is still there, under the result"),
            Self::PilesUp { at_jump } => {
                unused("this value stays on the stack, each time round the loop")
                    .at(span_of(at_jump), "the stack grows until it is full")
            }
        })
    }
}

/// For a command that finds only `depth` words on its function's working stack; `when` qualifies that.
pub fn underflow(module: &Module, position: usize, depth: usize, when: &str) -> Option<Diagnostic> {
    let command = &module.commands[position];
    let Function { name, locals, .. } = module.function_at(position)?;
    let has = match depth {
        0 => "none".to_owned(),
        _ => format!("only {depth}"),
    };
    let needed = counted(command.action.pops(), "word");
    let message = format!("this takes {needed} from the stack, but `{name}` has {has} there{when}");
    let victim = match locals.checked_sub(1) {
        Some(last) => format!("so it takes `local {last}`"),
        None => "so it takes a word from below the function's own".to_owned(),
    };
    let help = match command.action {
        Action::Return => RETURN_HELP,
        Action::Call(..) => {
            "push each argument that the call counts; a method's object is the first"
        }
        _ => "a `push` is missing before this, or an earlier command took a word too many",
    };
    let warning = command.span.warning("stack-underflow", message);
    Some(warning.label(victim).help(help))
}
