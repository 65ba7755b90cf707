//! Whether a wrong value has any consequence: a forward slice, which the textbooks also call taint tracking.

use std::collections::HashSet;

use super::subject::Subject;
use crate::vm::{AccessKind, AccessLog, Location, Observe, Operation, Program, Stop};

/// A value that is still about after this many steps is taken to matter.
const MAX_STEPS: u64 = 200_000;

/// Whether the value now in `cell` never goes into the output, a branch or an address, for the rest of the run.
pub fn is_never_used(program: &Program, mut subject: Subject, cell: Location) -> bool {
    let mut tainted = HashSet::from([cell]);
    let give_up = subject.step() + MAX_STEPS;
    while !tainted.is_empty() && !subject.machine.finished() {
        let operation = program.operation(subject.machine.pc());
        let mut log = AccessLog::default();
        let stop = subject.run(subject.step() + 1, Observe::Log(&mut log));
        subject.io.output.clear();
        if subject.step() > give_up || matches!(stop, Stop::Fault(_) | Stop::WantsInput) {
            return false;
        }

        let mut is_tainted = false;
        for access in log.0 {
            let cells = (0..access.size).map(|offset| access.location.plus(offset.into()));
            if !access.kind.writes() {
                let reads_taint = cells.into_iter().any(|cell| tainted.contains(&cell));
                let decides = access.kind == AccessKind::Address
                    || matches!(operation, Operation::Branch(_) | Operation::Write(_));
                if reads_taint && decides {
                    return false;
                }
                is_tainted |= reads_taint;
            } else if is_tainted && access.kind == AccessKind::Write {
                tainted.extend(cells);
            } else {
                cells.for_each(|cell| _ = tainted.remove(&cell));
            }
        }
    }
    true
}
