//! Showing that a loop is endless.
//!
//! Only some values steer a loop: those that decide a jump, choose a cell, or could make an instruction fault.
//! If all the cells that they come from hold the same after some rounds as before, the next rounds take the same
//! path and leave those cells the same again, and so on for ever. Other cells, such as a counter, may do as they like.

use std::collections::HashSet;
use std::ops::Range;

use super::round::{self, Cells, Executed, Recorder};
use crate::debugger::replay::{Activity, Interrupted, Timeline};
use crate::vm::{AccessKind, Location, Outline, Pc, Step, Value};

/// The most steps that the steering cells may take to come back to their values.
const MAX_CYCLE_STEPS: u64 = 1 << 21;

pub struct EndlessLoop {
    /// A step at which a round begins.
    pub start: Step,
    pub(super) round: Vec<Executed>,
    /// After this many rounds, all that steers it is as it was.
    pub(super) rounds: u64,
    pub prints: bool,
    /// It looks at the keyboard, so it is endless only as long as no key is pressed.
    pub(super) polls: bool,
    screen: Vec<Range<Location>>,
}

impl EndlessLoop {
    pub fn contains(&self, pc: Pc) -> bool {
        self.round.iter().any(|executed| executed.pc == pc)
    }

    pub fn may_write(&self, cells: &Range<Location>) -> bool {
        let mut writes = self.round.iter().flat_map(|executed| &executed.writes);
        let overlaps =
            |screen: &Range<Location>| screen.start < cells.end && cells.start < screen.end;
        writes.any(|write| write.cells.touches(cells)) || self.screen.iter().any(overlaps)
    }
}

/// Looks at the next `effort` steps for a loop, and at as many of its rounds.
pub fn prove(
    timeline: &mut Timeline,
    outline: &Outline,
    effort: u64,
) -> Result<Option<EndlessLoop>, Interrupted> {
    let start = timeline.step();
    let tape = timeline.tape();
    // A `set` or a key that is still to come may end any loop.
    if tape.count_by(start) < tape.events.len() {
        return Ok(None);
    }
    let written = timeline.io().output.position;
    let polled = polls(timeline);
    let recorder = Recorder::new(timeline.machine(), outline);
    let Some(round) = recorder.round(timeline, effort)? else {
        return Ok(None);
    };
    let mut prover = Prover {
        timeline,
        outline,
        recorder,
        start,
        round,
        effort,
        risky: HashSet::new(),
    };
    // Most loops do end, and are known by their jumps alone.
    if prover.cycle()?.is_none() {
        return Ok(None);
    }
    prover.find_risky_reads()?;
    let Some(rounds) = prover.cycle()? else {
        return Ok(None);
    };
    if !prover.keeps_its_path(rounds)? {
        return Ok(None);
    }
    let round = prover.round;
    let screen = prover.recorder.screen;
    Ok(Some(EndlessLoop {
        start,
        round,
        rounds,
        prints: timeline.io().output.position > written,
        polls: polls(timeline) != polled,
        screen,
    }))
}

fn polls(timeline: &Timeline) -> Option<u64> {
    Some(timeline.machine().devices()?.polls())
}

struct Prover<'a> {
    timeline: &'a mut Timeline,
    outline: &'a Outline,
    recorder: Recorder<'a>,
    start: Step,
    round: Vec<Executed>,
    effort: u64,
    /// The reads, by instruction and position, at which some value would make the instruction do something else.
    risky: HashSet<(Pc, usize)>,
}

impl Prover<'_> {
    /// After how many rounds the cells that steer the loop are as they were at its start.
    fn cycle(&mut self) -> Result<Option<u64>, Interrupted> {
        let steers = |executed: &Executed, index: usize| {
            executed.reads[index].kind == AccessKind::Address
                || self.outline.branches.binary_search(&executed.pc).is_ok()
                || self.risky.contains(&(executed.pc, index))
        };
        let cells = round::inputs(&self.round, steers, |_| true);
        self.timeline.seek(self.start)?;
        let mut first = Vec::new();
        for cell in cells.starts() {
            match round::bits(self.timeline.machine(), cell) {
                Some(bits) if !self.recorder.is_on_screen(cell) => first.push((cell, Some(bits))),
                _ => return Ok(None),
            }
        }
        let top = self.timeline.machine().stack_top();
        let length = self.round.len() as u64;
        for rounds in 1..=self.effort.min(MAX_CYCLE_STEPS / length) {
            self.timeline.replay(self.start + rounds * length)?;
            self.timeline.report(Activity::Searching)?;
            let machine = self.timeline.machine();
            // A stack that shrinks runs out in the end, even if no value on it is ever read.
            if machine.pc() != self.round[0].pc || machine.stack_top() != top {
                break;
            } else if first
                .iter()
                .all(|&(cell, old)| round::bits(machine, cell) == old)
            {
                return Ok(Some(rounds));
            }
        }
        Ok(None)
    }

    /// Tries each instruction with the values at which machines draw their lines: a divisor of zero, a size that
    /// is negative or too large, an address of nothing. A cell that the loop never writes needs no trying.
    fn find_risky_reads(&mut self) -> Result<(), Interrupted> {
        let mut written = Cells::default();
        let writes = self.round.iter().flat_map(|executed| &executed.writes);
        writes.for_each(|write| written.insert(write.cells));
        let mut tried = HashSet::new();
        for (offset, executed) in (0..).zip(&self.round) {
            for (index, &read) in executed.reads.iter().enumerate() {
                if !written.overlap(read) || !tried.insert((executed.pc, index)) {
                    continue;
                }
                self.timeline.seek(self.start + offset)?;
                self.timeline.report(Activity::Searching)?;
                let cell = self.timeline.machine().cell(read.location);
                let is_harmless = |value| {
                    let same = self
                        .timeline
                        .try_with(read.location, value, |machine, accesses| {
                            self.recorder.executed(executed.pc, accesses, machine) == *executed
                        });
                    same == Some(true)
                };
                let value = cell.and_then(|cell| cell.value);
                if !value.is_some_and(|value| extremes(value).into_iter().all(is_harmless)) {
                    self.risky.insert((executed.pc, index));
                }
            }
        }
        Ok(())
    }

    fn keeps_its_path(&mut self, rounds: u64) -> Result<bool, Interrupted> {
        self.timeline.seek(self.start)?;
        for expected in (0..rounds).flat_map(|_| &self.round) {
            if self.recorder.step(self.timeline)?.as_ref() != Some(expected) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Zero, minus one, and the least and greatest values of the same width.
fn extremes(Value { width, form, .. }: Value) -> [Value; 4] {
    let least = i64::MIN >> (64 - width);
    [0, -1, least, !least].map(|bits| Value::new(bits, width, form))
}
