//! A run that can be taken to any of its steps, by snapshots and replay.

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Instant;

use super::cadence::{self, Cadence, SCALE, Slice};
use super::history::History;
use super::player::Player;
use super::pulse::{Activity, Interrupted, Pulse};
use super::tape::{Change, Event, Tape};
use super::traps::{Sprung, Traps};
use crate::source::Diagnostic;
use crate::vm::{Access, AccessLog, Io, Machine, Observe, Pc, Run, Saver, Step, Stop};

/// A long replay leaves snapshots this far before its goal, which makes the next steps back cheap.
const LADDER: [Step; 2] = [(1 << 18) / SCALE, (1 << 12) / SCALE];
const CHEAP_REPLAY: Step = 1 << 24;
/// To restore a larger state and replay from it would hold up the answer to Esc.
const PROMPT_BYTES: usize = 4 << 20;
const BULKY_BYTES: usize = 64 << 20;
pub const MAX_OUTPUT_BYTES: usize = 256 << 20;

/// What an instruction touched, and the bytes of output that it wrote.
#[derive(Clone, Debug, Default)]
pub struct Effect {
    pub accesses: Vec<Access>,
    pub output: Range<usize>,
}

pub struct Timeline {
    player: Player,
    tape: Tape,
    history: History,
    slice: Slice,
    cadence: Cadence,
    /// The last snapshot before the state first grew past [`BULKY_BYTES`].
    small_until: Step,
    /// The size of the state at the last snapshot, if that did not fit in the history.
    refused_bytes: usize,
    /// A move does its last instruction with a log, which spares the screen a replay. The step is the one after.
    last_effect: Option<(Step, Effect)>,
    /// By the step before their instruction. A machine makes each only once, so a replay looks here.
    findings: BTreeMap<Step, (Pc, Diagnostic)>,
    /// The last step known, and how much input had been read there.
    furthest: (Step, usize),
    pub pulse: Pulse,
}

impl Timeline {
    pub fn new(machine: Box<dyn Machine>, tape: Tape, history_bytes: usize, pulse: Pulse) -> Self {
        let mut player = Player::new(machine, &tape);
        player.io.output.fence = MAX_OUTPUT_BYTES;
        let history = History::new(player.snapshot(Saver::sharing_with(None)), history_bytes);
        Self {
            player,
            tape,
            history,
            slice: Slice::default(),
            cadence: Cadence::default(),
            small_until: Step::MAX,
            refused_bytes: 0,
            last_effect: None,
            findings: BTreeMap::new(),
            furthest: (0, 0),
            pulse,
        }
    }

    pub fn machine(&self) -> &dyn Machine {
        &*self.player.machine
    }

    pub fn io(&self) -> &Io {
        &self.player.io
    }

    pub fn tape(&self) -> &Tape {
        &self.tape
    }

    pub fn findings(&self) -> &BTreeMap<Step, (Pc, Diagnostic)> {
        &self.findings
    }

    pub fn step(&self) -> Step {
        self.player.step()
    }

    pub fn furthest(&self) -> Step {
        self.furthest.0
    }

    /// How far a second machine could follow without taking much memory.
    pub fn furthest_while_small(&self) -> Step {
        self.furthest().min(self.small_until)
    }

    /// Whether later steps have read, or refused, input that is unread now.
    pub fn future_reads(&self) -> bool {
        self.furthest.1 > self.io().input.position
    }

    /// Puts a change on the tape at the present step, and drops the future that it did not have, except for
    /// what every run is set up with.
    pub fn change(&mut self, change: Change) {
        let step = self.step();
        self.tape
            .events
            .truncate(self.tape.events.partition_point(|event| event.step <= step));
        self.tape.events.push(Event { step, change });
        self.tape.events.extend(
            self.tape
                .setup
                .iter()
                .filter(|event| event.step > step)
                .cloned(),
        );
        self.player.catch_up(&self.tape);
        self.forget_future();
    }

    /// Drops what a search found out past the present, unless the user had been further: to the step `known`.
    pub fn forget_search(&mut self, known: Step) {
        if known <= self.step() && self.step() < self.furthest() {
            self.forget_future();
        }
    }

    fn forget_future(&mut self) {
        let step = self.step();
        self.player.io.output.forget_future();
        self.history.forget_after(step);
        if self.small_until > step {
            self.small_until = Step::MAX;
        }
        self.last_effect.take_if(|(after, _)| *after > step);
        for (pc, _) in self.findings.split_off(&step).values() {
            self.player.io.findings.remove(pc);
        }
        self.furthest = (step, self.io().input.position);
    }

    /// Runs towards `until`, but no further than a trap. It may return [`Stop::Budget`] before either.
    pub fn advance_to_trap(&mut self, until: Step, traps: &mut Traps) -> Stop {
        let step = self.step();
        traps.aim(self.machine(), step + self.slice.0);
        if until != step + 1 {
            return self.advance(
                until,
                &traps.breakpoints,
                Observe::Watch(&mut traps.watcher),
            );
        }
        let pc = self.machine().pc();
        let stop = self.advance_logged();
        if let Some(effect) = self.last_effect().filter(|_| self.step() > step) {
            traps.watcher.review(pc, &effect.accesses);
        }
        stop
    }

    /// Does one instruction, and keeps its effect.
    fn advance_logged(&mut self) -> Stop {
        let step = self.step();
        let (stop, effect) = self.log_step();
        if self.step() > step {
            self.last_effect = Some((self.step(), effect));
        }
        match stop {
            Stop::Observed if self.machine().finished() => Stop::Finished,
            Stop::Observed => Stop::Budget,
            stop => stop,
        }
    }

    fn log_step(&mut self) -> (Stop, Effect) {
        let (written, mut log) = (self.io().output.position, AccessLog::default());
        let stop = self.advance(self.step() + 1, &[], Observe::Log(&mut log));
        (
            stop,
            Effect {
                accesses: log.0,
                output: written..self.io().output.position,
            },
        )
    }

    /// That of the instruction before the present step, if a move ended with it.
    pub fn last_effect(&self) -> Option<&Effect> {
        self.last_effect
            .as_ref()
            .filter(|(after, _)| *after == self.step())
            .map(|(_, effect)| effect)
    }

    /// Runs at most a slice, taking a snapshot if one is due.
    fn advance(&mut self, until: Step, breakpoints: &[Pc], observe: Observe) -> Stop {
        let step = self.step();
        let (last, snapshot) = self.history.before(step);
        let spacing = cadence::spacing(snapshot.state_bytes().max(self.refused_bytes));
        // When memory is too small to keep a snapshot, the last one can be far behind.
        let due = step + spacing - (step - last) % spacing;
        let run = Run {
            until: until.min(due).min(step + self.slice.0),
            breakpoints,
        };
        let started = Instant::now();
        let stop = self.player.run(&self.tape, run, observe);
        let time = started.elapsed();
        self.slice.fit(self.step() - step, time);
        if self.cadence.ran(last, time) || self.step() == due {
            self.record(0);
        }
        if self.step() > self.furthest.0 {
            self.furthest = (self.step(), self.io().input.position);
        }
        if matches!(stop, Stop::Fault(_)) && self.player.faults_on_input() {
            // Text that a read refuses counts as read, so that new input takes its place.
            self.furthest.1 = self.io().input.position + 1;
        }
        if let Stop::Finding(finding) = &stop {
            self.findings
                .insert(self.step(), (self.machine().pc(), (**finding).clone()));
        }
        stop
    }

    /// Makes runs end early after each step that asks to wait.
    pub fn set_paced(&mut self, is_paced: bool) {
        self.player.io.is_paced = is_paced;
    }

    /// Goes to `goal`, or says why the run ends before it.
    pub fn seek(&mut self, goal: Step) -> Result<Stop, Interrupted> {
        let (start, snapshot) = self.history.before(goal);
        if goal < self.step() || start > self.step() {
            self.player.restore(snapshot, &self.tape);
            self.cadence.restart_at(start);
        }
        for distance in LADDER {
            if goal - self.step() > 2 * distance && self.replay(goal - distance)? == Stop::Budget {
                self.record(cadence::spacing(self.history.before(goal).1.state_bytes()) / 2);
            }
        }
        self.replay(goal)
    }

    /// Goes to just before the instruction that writes a byte of the output; that is [`Stop::OutputFence`].
    pub fn seek_output(&mut self, byte: usize) -> Result<Stop, Interrupted> {
        let (mut low, mut high) = (0, self.furthest());
        while low < high {
            let middle = high - (high - low) / 2;
            let is_early = Player::output_length(self.history.before(middle).1) <= byte;
            (low, high) = if is_early {
                (middle, high)
            } else {
                (low, middle - 1)
            };
        }
        self.seek(self.history.before(low).0)?;
        self.player.io.output.fence = byte.min(MAX_OUTPUT_BYTES);
        let stop = self.replay(Step::MAX);
        self.player.io.output.fence = MAX_OUTPUT_BYTES;
        stop
    }

    /// Runs on to `goal`, past any findings.
    pub fn replay(&mut self, goal: Step) -> Result<Stop, Interrupted> {
        loop {
            let stop = match goal.saturating_sub(self.step()) {
                0 => self.advance(goal, &[], Observe::Nothing),
                1 => self.advance_logged(),
                _ => self.advance(goal - 1, &[], Observe::Nothing),
            };
            match stop {
                Stop::Budget if self.step() < goal => {
                    self.pulse.beat(Activity::Searching, self.step())?
                }
                Stop::Finding(_) => {}
                stop => return Ok(stop),
            }
        }
    }

    /// Whether a replay up to `step` is short enough to make unasked, and with no way to call it off.
    pub fn is_cheap_to_reach(&self, step: Step) -> bool {
        let (start, snapshot) = self.history.before(step);
        let is_large = snapshot.state_bytes().max(self.refused_bytes) > PROMPT_BYTES;
        step - start <= CHEAP_REPLAY && !(is_large && self.pulse.is_called_off())
    }

    /// Does the instruction at `step`. Of one that faults, this has what it read before that.
    pub fn effect_of(&mut self, step: Step) -> Result<Effect, Interrupted> {
        self.seek(step)?;
        loop {
            let (stop, effect) = self.log_step();
            if !matches!(stop, Stop::Finding(_)) {
                return Ok(effect);
            }
        }
    }

    /// Replays the instructions from `start` up to `end`, or to where the run ends, telling `visit` of each
    /// trap sprung and of the step before its instruction.
    pub fn scan(
        &mut self,
        (start, end): (Step, Step),
        traps: &mut Traps,
        mut visit: impl FnMut(&dyn Machine, Step, Sprung),
    ) -> Result<(), Interrupted> {
        self.seek(start)?;
        let mut is_new_step = true;
        while self.step() < end {
            let from = self.step();
            if is_new_step
                && traps
                    .breakpoints
                    .binary_search(&self.machine().pc())
                    .is_ok()
            {
                visit(self.machine(), from, Sprung::Reached);
            }
            let stop = self.advance_to_trap(end, traps);
            is_new_step = self.step() > from;
            if is_new_step && !traps.watcher.hits.is_empty() {
                visit(
                    self.machine(),
                    self.step() - 1,
                    Sprung::Touched(&traps.watcher.hits, traps.watcher.pc),
                );
            }
            if !matches!(
                stop,
                Stop::Budget | Stop::Breakpoint | Stop::Observed | Stop::Finding(_)
            ) {
                break;
            }
            self.pulse.beat(Activity::Searching, self.step())?;
        }
        Ok(())
    }

    /// The last trap sprung from `floor` up to `end` that `judge` accepts. It scans one stretch between
    /// snapshots at a time, latest first, and leaves the machine anywhere.
    pub fn search_back<T>(
        &mut self,
        (floor, mut end): (Step, Step),
        traps: &mut Traps,
        mut judge: impl FnMut(&dyn Machine, Sprung) -> Option<T>,
    ) -> Result<Option<(Step, T)>, Interrupted> {
        while end > floor {
            let (start, mut last) = (self.history.before(end - 1).0.max(floor), None);
            self.scan((start, end), traps, |machine, step, sprung| {
                last = judge(machine, sprung)
                    .map(|verdict| (step, verdict))
                    .or(last.take());
            })?;
            if last.is_some() {
                return Ok(last);
            }
            end = start;
        }
        Ok(None)
    }

    /// Once it is old, the snapshot stays only if it is `min_gap` steps past the one before it.
    fn record(&mut self, min_gap: Step) {
        let (step, started) = (self.step(), Instant::now());
        let (last, previous) = self.history.before(step);
        // A replay passes steps that have their snapshot already.
        if last == step {
            return;
        }
        let is_wanted = || self.pulse.beat(Activity::Recording, step).is_ok();
        let taken = self
            .player
            .snapshot(Saver::sharing_with(Some(previous)).only_while(&is_wanted));
        let bytes = taken.state_bytes();
        if bytes > BULKY_BYTES {
            self.small_until = self.small_until.min(last);
        }
        if taken.is_whole() {
            self.history.add(step, taken, min_gap);
            self.refused_bytes = if self.history.before(step).0 == step {
                0
            } else {
                bytes
            };
            self.cadence.took_snapshot(started.elapsed());
        }
    }
}

#[cfg(test)]
mod tests {
    use std::ops::ControlFlow;

    use super::*;
    use crate::debugger::Options;
    use crate::source::Sources;
    use crate::vm::Program;

    #[test]
    fn a_move_that_is_called_off_neither_takes_nor_restores_a_large_snapshot() {
        let text = "proc main\nmov r1, 16000000\ncall mem, r1\nagain: jmp again\n";
        let program = Program::new(
            crate::machines::named("tsir").unwrap(),
            Sources::single("large", text),
        );
        let options = Options {
            history_bytes: 1 << 28,
            ..Options::default()
        };
        let mut timeline = options.timeline(&program, Tape::new(Vec::new(), true));
        timeline.pulse.listen(|_, _| ControlFlow::Break(()));
        let call_off =
            |timeline: &Timeline| while timeline.pulse.beat(Activity::Running, 0).is_ok() {};
        let keeps_a_snapshot = |timeline: &mut Timeline| {
            timeline.advance(timeline.step() + 10, &[], Observe::Nothing);
            timeline.record(0);
            timeline.history.before(timeline.step()).0 == timeline.step()
        };

        call_off(&timeline);
        assert!(!keeps_a_snapshot(&mut timeline));
        timeline.pulse.listen(|_, _| ControlFlow::Continue(()));
        assert!(keeps_a_snapshot(&mut timeline) && timeline.is_cheap_to_reach(20));
        timeline.pulse.listen(|_, _| ControlFlow::Break(()));
        call_off(&timeline);
        assert!(!timeline.is_cheap_to_reach(20));
    }
}
