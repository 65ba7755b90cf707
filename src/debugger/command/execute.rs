//! Doing one command line.

use super::{Arguments, Command, SideEffect};
use crate::debugger::{CommandError, Debugger, ErrorKind, Reply, Result};

/// If the line is wrong, nothing changes.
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
    result.map_err(|error| match error.kind {
        ErrorKind::Expected(_) | ErrorKind::Unexpected(_) => {
            error.or_help(format!("usage: {}", command.usage()))
        }
        _ => error,
    })
}
