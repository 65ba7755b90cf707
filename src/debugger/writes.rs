//! The writes to a cell so far, for `history`.

use std::collections::VecDeque;

use super::Debugger;
use super::explanation::{Moment, Origin};
use super::pulse::Interrupted;
use super::traps::{Sprung, Traps};
use crate::vm::{Access, AccessKind, FrameId, Location, Step, Value, Variable};

/// Of more writes than this, the latest are listed.
const MAX_LISTED: usize = 10_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Writes {
    pub name: String,
    /// Oldest first.
    pub listed: Vec<Write>,
    pub left_out: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Write {
    pub origin: Origin,
    /// Which element, in an array.
    pub index: Option<u64>,
    pub value: Option<Value>,
}

impl Debugger {
    /// Every write up to the present; of a local, only those to its own activation.
    pub fn writes_to(&mut self, name: &str, variable: &Variable) -> Result<Writes, Interrupted> {
        let (now, cells) = (self.step(), variable.extent());
        let mut traps = Traps::on_writes([cells.clone()]);
        let start = self.birth(variable, &mut traps)?;
        let index_of = |cell: Location| {
            let offset = cell.max(cells.start).distance_from(cells.start);
            variable.length.map(|_| offset / u64::from(variable.size))
        };

        let (mut found, mut left_out) = (VecDeque::new(), 0);
        self.timeline
            .scan((start, now), &mut traps, |machine, step, sprung| {
                let Sprung::Touched(accesses, pc) = sprung else {
                    return;
                };
                // Of two writes to a cell by one instruction, only the last is ever seen.
                let is_last = |&(index, access): &(usize, &Access)| {
                    accesses[index + 1..]
                        .iter()
                        .all(|later| later.location != access.location)
                };
                for (_, access) in accesses.iter().enumerate().filter(is_last) {
                    let (at, cell) = (Moment { step, pc }, access.location.max(cells.start));
                    let origin = match access.kind {
                        AccessKind::Clear => Origin::Cleared(at),
                        AccessKind::Input => Origin::Input(at),
                        _ => Origin::Instruction(at),
                    };
                    let index = index_of(cell).filter(|_| access.kind != AccessKind::Clear);
                    found.push_back(Write {
                        origin,
                        index,
                        value: machine.cell(cell).and_then(|cell| cell.value),
                    });
                    if found.len() > MAX_LISTED {
                        found.pop_front();
                        left_out += 1;
                    }
                }
            })?;
        self.timeline.seek(now)?;
        // What a local's cell held before its call made it anew was not a parameter after all.
        if start > 0
            && found
                .get(1)
                .is_some_and(|write| matches!(write.origin, Origin::Cleared(_)))
        {
            found.pop_front();
        }

        let first = found
            .front()
            .filter(|_| left_out > 0)
            .and_then(|write| write.origin.step())
            .unwrap_or(start);
        let sets = self
            .timeline
            .tape()
            .sets_by(now)
            .filter(|(step, cell, _)| *step >= first && cells.contains(cell));
        let mut listed: Vec<Write> = sets
            .map(|(step, cell, value)| Write {
                origin: Origin::Set(step),
                index: index_of(cell),
                value: Some(value),
            })
            .collect();
        listed.reverse();
        listed.extend(found);
        listed.sort_by_key(|write| write.origin.step());
        Ok(Writes {
            name: name.to_owned(),
            listed,
            left_out,
        })
    }

    /// The step from which writes to its cells are writes to `variable`. For a local that is its call, or for a
    /// parameter in memory the push before that.
    fn birth(&mut self, variable: &Variable, traps: &mut Traps) -> Result<Step, Interrupted> {
        let Some(frame) = variable.frame.filter(|&frame| frame > FrameId(0)) else {
            return Ok(0);
        };
        let entered = self.machine().frame(frame).entered;
        let call = entered.saturating_sub(1);
        if variable.location.address().is_none() {
            return Ok(call);
        }
        let floor = self.machine().frame(FrameId(frame.0 - 1)).entered;
        Ok(self
            .timeline
            .search_back((floor, entered), traps, |_, _| Some(()))?
            .map_or(call, |(step, ())| step))
    }
}
