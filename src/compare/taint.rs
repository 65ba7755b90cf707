//! Which later instructions work with a wrong value: a forward slice, which the textbooks also call taint tracking.

use foldhash::HashMap;

use super::subject::Subject;
use crate::vm::{AccessKind, AccessLog, Location, Observe, Pc, Step};

/// Every step is a logged one, so values are followed for only this many: a fraction of a second.
const MAX_STEPS: u64 = 1_000_000;

/// Tells wrong values apart. The earlier one is the less.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin(pub usize);

pub struct Taint {
    subject: Subject,
    cells: HashMap<Location, Origin>,
    give_up: Step,
    /// The last instruction that has been followed, and the wrong value that it worked with.
    last: (Pc, Option<Origin>),
}

/// The run has gone on for too long to be followed.
pub struct TooFar;

impl Taint {
    /// Follows a run from where it is, with no wrong value yet.
    pub fn new(subject: Subject) -> Self {
        Self {
            give_up: subject.step() + MAX_STEPS,
            last: (subject.machine.pc(), None),
            cells: HashMap::default(),
            subject,
        }
    }

    pub fn add(&mut self, cell: Location, origin: Origin) {
        self.cells.insert(cell, origin);
    }

    pub fn of(&self, cell: Location) -> Option<Origin> {
        self.cells.get(&cell).copied()
    }

    pub fn last_instruction(&self) -> Pc {
        self.last.0
    }

    /// Runs until the instruction at `last` is done, and gives the earliest wrong value that any instruction from
    /// `first` on has worked with.
    pub fn follow(&mut self, first: Step, last: Step) -> Result<Option<Origin>, TooFar> {
        if last > self.give_up {
            return Err(TooFar);
        }
        let mut earliest = self.last.1.filter(|_| self.subject.step() > last);
        while self.subject.step() <= last {
            let step = self.subject.step();
            self.step();
            if step >= first {
                earliest = earlier(earliest, self.last.1);
            }
            if self.subject.step() == step {
                break;
            }
        }
        Ok(earliest)
    }

    fn step(&mut self) {
        let subject = &mut self.subject;
        let pc = subject.machine.pc();
        let mut log = AccessLog::default();
        let step = subject.step();
        subject.run(step + 1, Observe::Log(&mut log));
        subject.io.output.clear();
        let mut read = None;
        if subject.step() == step {
            // An instruction that faults touches nothing, but its operands are known.
            for operand in subject.machine.preview().operands {
                read = earlier(read, self.of(operand.location));
            }
        }
        for access in log.0 {
            for cell in (0..access.size).map(|offset| access.location.plus(offset.into())) {
                match (access.kind, read) {
                    (AccessKind::Read | AccessKind::Address, _) => {
                        read = earlier(read, self.of(cell))
                    }
                    (AccessKind::Write, Some(origin)) => self.add(cell, origin),
                    _ => _ = self.cells.remove(&cell),
                }
            }
        }
        self.last = (pc, read);
    }
}

fn earlier(one: Option<Origin>, other: Option<Origin>) -> Option<Origin> {
    one.into_iter().chain(other).min()
}
