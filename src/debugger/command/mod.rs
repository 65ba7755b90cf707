//! The command language of the prompt, the keys, `-e` and `-x`.
//!
//! `table` declares every command. `sequence` divides a line into commands, `naming` finds each in the table, and
//! `foreign` has hints for those of other debuggers. The other files carry them out, and return data that a front end
//! shows.

mod asking;
mod complete;
mod definition;
mod examining;
mod foreign;
mod info;
mod listing;
mod looking;
mod moving;
mod naming;
mod sequence;
mod stopping;
mod table;

pub use complete::complete;
use definition::lines;
pub use definition::{Arguments, Command, Group, Reach, SideEffect};
pub use info::Topic;
pub use sequence::{commands_in, for_breakpoint, repetition, reversed};
pub use table::{GROUPS, TERMS, help};

use super::{CommandError, Debugger, ErrorKind, Reply, Result};

/// Does one command line. If the line is wrong, nothing changes.
pub fn execute(debugger: &mut Debugger, line: &str) -> Result<Reply> {
    let (command, args) = Command::split(line)?;
    if !debugger.can_run() && command.needs_run() {
        return Err(
            CommandError::from(ErrorKind::Broken).or_help("mend them and `reload`".to_owned())
        );
    }
    let run = |debugger: &mut Debugger| (command.run)(debugger, args);
    let result = if command.arguments == Arguments::Nothing && !args.is_empty() {
        Err(args.quoted_in(ErrorKind::Unexpected))
    } else if command.side_effect == Some(SideEffect::Undoes) {
        debugger.perform_without_undo(run)
    } else {
        debugger.perform(run)
    };
    let result = result.map_err(|error| foreign::explain(command.name, line, error));
    result.map_err(|error| match error.kind {
        ErrorKind::Expected(_) | ErrorKind::Unexpected(_) => {
            error.or_help(format!("usage: {}", command.usage()))
        }
        _ => error,
    })
}
