//! `history`: the writes to a cell or array so far, found by one replay with a watch on it.

use std::collections::VecDeque;

use super::{Moment, Origin};
use crate::debugger::replay::{Interrupted, StopEvent, StopSet, Timeline, search};
use crate::sorting;
use crate::source::printable::counted;
use crate::vm::{AccessKind, FrameId, Location, Step, Value, Variable};

/// Of more writes than this, the latest are listed.
const MAX_LISTED: usize = 10_000;

#[derive(Debug)]
pub struct Writes {
    pub name: String,
    /// Oldest first.
    pub listed: Vec<Write>,
    /// How many earlier writes are not listed.
    pub left_out: u64,
}

#[derive(Debug)]
pub struct Write {
    pub origin: Origin,
    /// Which element, in an array.
    pub index: Option<u64>,
    pub value: Option<Value>,
}

impl Writes {
    /// `a[2] = 7`
    pub fn subject(&self, write: &Write) -> String {
        let index = write
            .index
            .map_or(String::new(), |index| format!("[{index}]"));
        let value = write
            .value
            .map_or("no value".to_owned(), |value| value.to_string());
        let cleared = if matches!(write.origin, Origin::Cleared(_)) {
            " (new)"
        } else {
            ""
        };
        format!("{}{index} = {value}{cleared}", self.name)
    }

    /// What to say if the list is empty or incomplete.
    pub fn remark(&self) -> Option<String> {
        match self.left_out {
            0 if self.listed.is_empty() => Some(format!("{} was never written", self.name)),
            0 => None,
            count => Some(format!("{} not listed", counted(count, "earlier write"))),
        }
    }
}

/// Every write up to the present; of a local, only those to its own activation.
pub fn writes_to(
    timeline: &mut Timeline,
    name: &str,
    variable: &Variable,
) -> Result<Writes, Interrupted> {
    let now = timeline.step();
    let cells = variable.extent();
    let mut start = start_of_lifetime(timeline, variable)?;
    let index_of = |cell: Location| {
        variable
            .length
            .map(|_| cell.distance_from(cells.start) / u64::from(variable.size))
    };

    let mut found = VecDeque::new();
    let mut left_out = 0;
    let mut stops = StopSet::on_writes([cells.clone()]);
    search::scan(timeline, start..now, &mut stops, |machine, step, event| {
        let StopEvent::Access(accesses, pc) = event else {
            return;
        };
        for (index, access) in accesses.iter().enumerate() {
            // Of two writes to a cell by one instruction, only the last is ever seen.
            if accesses[index + 1..]
                .iter()
                .any(|later| later.location == access.location)
            {
                continue;
            }
            let cell = access.location.max(cells.start);
            found.push_back(Write {
                origin: Origin::of_write(access.kind, Moment { step, pc }),
                index: index_of(cell).filter(|_| access.kind != AccessKind::Clear),
                value: machine.cell(cell).and_then(|cell| cell.value),
            });
            if found.len() > MAX_LISTED {
                found.pop_front();
                left_out += 1;
            }
        }
    })?;
    timeline.seek(now)?;
    // The first write was taken for the push of a parameter. If the call then cleared the cell, the variable is
    // no parameter, and that write was to an earlier owner of the cell.
    if start > Step::START
        && let Some(Write {
            origin: Origin::Cleared(_),
            ..
        }) = found.get(1)
    {
        found.pop_front();
    }
    if left_out > 0 {
        start = found[0].origin.step().unwrap_or(start);
    }

    // The user's own changes are on the tape. Each goes before the instruction of its step.
    for (step, cell, value) in timeline.tape().sets_by(now) {
        if step >= start && cells.contains(&cell) {
            found.push_front(Write {
                origin: Origin::Set(step),
                index: index_of(cell),
                value: Some(value),
            });
        }
    }
    let mut listed = Vec::from(found);
    sorting::by_key(&mut listed, |write| write.origin.step());
    Ok(Writes {
        name: name.to_owned(),
        listed,
        left_out,
    })
}

/// The step from which writes to its cells are writes to `variable`. For a local that is its call, or for a
/// parameter in memory the push before that.
fn start_of_lifetime(timeline: &mut Timeline, variable: &Variable) -> Result<Step, Interrupted> {
    let Some(FrameId(depth @ 1..)) = variable.frame else {
        return Ok(Step::START);
    };
    let entered = timeline.machine().frame(FrameId(depth)).entered;
    let call = entered - 1;
    if variable.location.address().is_none() {
        return Ok(call);
    }
    let caller_entered = timeline.machine().frame(FrameId(depth - 1)).entered;
    let push = search::last_write(timeline, caller_entered..entered, [variable.extent()])?;
    Ok(push.unwrap_or(call))
}
