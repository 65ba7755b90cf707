//! A run that can be taken to any of its steps.
//!
//! [`Timeline::advance`] is the one place where the machine runs, and takes snapshots as it goes.
//! [`Timeline::seek`] is the one place where such a snapshot is restored.

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Instant;

use super::null_machine::NullMachine;
use super::schedule::{SCALE, SnapshotSchedule, spacing};
use super::snapshots::SnapshotStore;
use super::{Activity, Change, Interrupted, Player, Progress, StopSet, Tape, TimeSlice};
use crate::source::Diagnostic;
use crate::vm::{
    Access, AccessLog, Counts, Io, Location, Machine, Observe, Pc, Program, Run, Saver, Settings,
    Step, Stop, Value,
};

/// A long replay takes snapshots this many steps before its goal, which makes the next steps back cheap. Each is
/// worth its time only for a state of up to so many bytes.
const APPROACHES: [(u64, usize); 3] = [
    ((1 << 18) / SCALE, 32 << 20),
    ((1 << 15) / SCALE, 64 << 10),
    ((1 << 12) / SCALE, usize::MAX),
];
/// How many steps count as the last few: enough for a round of most loops.
const LATE_STEPS: u64 = 64;
/// The longest replay, in steps, that is made without the user asking for it.
const CHEAP_REPLAY: u64 = 1 << 24;
/// Restoring a larger state than this, and replaying from it, would delay the response to an interruption.
const QUICK_RESTORE_BYTES: usize = 4 << 20;
/// A state larger than this is too large to hold twice.
const LARGE_STATE_BYTES: usize = 64 << 20;
pub const MAX_OUTPUT_BYTES: usize = 256 << 20;

/// How a program is run.
#[derive(Clone, Default)]
pub struct Options {
    pub settings: Settings,
    /// The memory that snapshots may take.
    pub history_bytes: usize,
    pub progress: Progress,
    /// Whether `why` counts the rounds of its loops, for a front end that folds them.
    pub counts_rounds: bool,
}

/// What an instruction touched, and the bytes of output that it wrote.
#[derive(Clone, Debug, Default)]
pub struct Effect {
    pub accesses: Vec<Access>,
    pub output: Range<usize>,
}

/// A step, and how much of the run was known there. A search that returns to it leaves no trace.
#[derive(Clone, Copy)]
pub struct Bookmark {
    step: Step,
    furthest: Step,
    furthest_read: usize,
    output_bytes: usize,
    findings: usize,
}

pub struct Timeline {
    player: Player,
    tape: Tape,
    snapshots: SnapshotStore,
    slice: TimeSlice,
    schedule: SnapshotSchedule,
    /// The last snapshot before the state first grew past [`LARGE_STATE_BYTES`].
    small_until: Step,
    /// The size of the state at the last snapshot if the store had no room for it, and otherwise 0.
    refused_bytes: usize,
    /// The effect of the last instruction of a move, with the step after it. Keeping it saves a replay when a
    /// front end shows what has just changed.
    last_effect: Option<(Step, Effect)>,
    /// The sanitizer's findings, by the step before their instruction. A machine reports each only once, so a
    /// replay has to look them up here.
    findings: BTreeMap<Step, (Pc, Diagnostic)>,
    /// The last step that has been run.
    furthest: Step,
    /// How much input had been read by then.
    furthest_read: usize,
    /// The step at which the program finishes, once that has been run.
    end: Option<Step>,
    progress: Progress,
}

impl Timeline {
    /// A run at step 0. That of a program with errors is finished from the start.
    pub fn new(program: &Program, tape: Tape, options: &Options) -> Self {
        let machine = program
            .start(options.settings)
            .unwrap_or_else(|| Box::new(NullMachine));
        let mut player = Player::new(machine, &tape);
        player.io.output.fence = MAX_OUTPUT_BYTES;
        let start = player.snapshot(Saver::sharing_with(None));
        Self {
            player,
            tape,
            snapshots: SnapshotStore::new(start, options.history_bytes),
            slice: TimeSlice::default(),
            schedule: SnapshotSchedule::default(),
            small_until: Step::MAX,
            refused_bytes: 0,
            last_effect: None,
            findings: BTreeMap::new(),
            furthest: Step::START,
            furthest_read: 0,
            end: None,
            progress: options.progress.clone(),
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
        self.furthest
    }

    pub fn is_known_to_finish(&self) -> bool {
        self.end.is_some()
    }

    /// How far a second machine could follow the run before its state grows large.
    pub fn furthest_while_small(&self) -> Step {
        self.furthest.min(self.small_until)
    }

    /// Whether later steps have read, or refused, input that is unread now.
    pub fn future_reads(&self) -> bool {
        self.furthest_read > self.io().input.position
    }

    /// The step of the last snapshot at or before `step`.
    pub fn snapshot_before(&self, step: Step) -> Step {
        self.snapshots.before(step).0
    }

    /// Roughly what restoring a snapshot near `step` has to go through.
    pub fn state_bytes_at(&self, step: Step) -> usize {
        let (_, snapshot) = self.snapshots.before(step);
        snapshot.state_bytes().max(self.refused_bytes)
    }

    /// Lets the front end show the present step, and interrupt the move.
    pub fn report(&self, activity: Activity) -> Result<(), Interrupted> {
        self.progress.report(activity, self.step())
    }

    /// Puts a change on the tape at the present step. The later steps, which ran without it, are forgotten.
    pub fn change(&mut self, change: Change) {
        self.tape.record(self.step(), change);
        self.player.play_due_events(&self.tape);
        self.forget_future();
    }

    /// Forgets the steps past the present if only a search has run them. `known` is what [`Timeline::furthest`]
    /// was before the search.
    pub fn forget_search(&mut self, known: Step) {
        if known <= self.step() && self.step() < self.furthest {
            self.forget_future();
        }
    }

    pub fn bookmark(&self) -> Bookmark {
        Bookmark {
            step: self.step(),
            furthest: self.furthest,
            furthest_read: self.furthest_read,
            output_bytes: self.io().output.known().len(),
            findings: self.findings.len(),
        }
    }

    /// Goes back to a bookmark of this tape, and forgets what has been learnt since.
    pub fn return_to(&mut self, bookmark: Bookmark) -> Result<(), Interrupted> {
        if self.step() != bookmark.step {
            self.seek(bookmark.step)?;
        }
        self.forget_since(bookmark);
        Ok(())
    }

    fn forget_future(&mut self) {
        let step = self.step();
        self.forget_since(Bookmark {
            step,
            furthest: step,
            furthest_read: self.io().input.position,
            output_bytes: self.io().output.position,
            findings: self.findings.range(..step).count(),
        });
    }

    /// Forgets what has been learnt since a bookmark. The present step must not be past what was known then.
    pub fn forget_since(&mut self, bookmark: Bookmark) {
        let output = &mut self.player.io.output;
        let position = std::mem::replace(&mut output.position, bookmark.output_bytes);
        output.forget_future();
        output.position = position;
        self.furthest = bookmark.furthest;
        self.furthest_read = bookmark.furthest_read;
        self.end.take_if(|end| *end > bookmark.furthest);
        self.snapshots.forget_after(self.furthest);
        if self.small_until > self.furthest {
            self.small_until = Step::MAX;
        }
        self.last_effect
            .take_if(|(after, _)| *after > self.furthest);
        while self.findings.len() > bookmark.findings
            && let Some((_, (pc, _))) = self.findings.pop_last()
        {
            self.player.io.findings.remove(&pc);
        }
    }

    fn set_furthest(&mut self) {
        self.furthest = self.step();
        self.furthest_read = self.io().input.position;
    }

    /// Runs towards `until`, but no further than one of `stops`. It may return [`Stop::Budget`] before either.
    pub fn advance_to_stop(&mut self, until: Step, stops: &mut StopSet) -> Stop {
        let step = self.step();
        stops.arm(self.machine(), step + self.slice.0);
        if until != step + 1 {
            let run = Run {
                until,
                breakpoints: &stops.breakpoints,
                conditions: &stops.conditions,
            };
            return self.advance(run, Observe::Watch(&mut stops.watcher));
        }
        // A single step is logged instead of watched, so that its effect is known afterwards.
        let pc = self.machine().pc();
        let stop = self.advance_logged();
        if self.step() > step
            && let Some(effect) = self.last_effect()
        {
            stops.watcher.review(pc, &effect.accesses);
        }
        stop
    }

    /// Does one instruction, and keeps its effect as the last one.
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

    /// Does one instruction, and returns its effect.
    fn log_step(&mut self) -> (Stop, Effect) {
        let written = self.io().output.position;
        let mut log = AccessLog::default();
        let stop = self.advance(Run::until(self.step() + 1), Observe::Log(&mut log));
        let effect = Effect {
            accesses: log.0,
            output: written..self.io().output.position,
        };
        (stop, effect)
    }

    /// The effect of the instruction before the present step, if a move ended with it.
    fn last_effect(&self) -> Option<&Effect> {
        let (after, effect) = self.last_effect.as_ref()?;
        (*after == self.step()).then_some(effect)
    }

    /// What the last instruction wrote; nothing if finding out would take long.
    pub fn last_writes(&mut self) -> Effect {
        let mut effect = self
            .last_effect()
            .cloned()
            .or_else(|| self.repeat_last_steps(1).pop())
            .unwrap_or_default();
        effect.accesses.retain(|access| access.kind.writes());
        effect
    }

    /// The cells that the last few instructions wrote, latest first; none if finding out would take long.
    pub fn lately_written(&mut self) -> Vec<Location> {
        let effects = self.repeat_last_steps(LATE_STEPS);
        let accesses = effects.iter().flat_map(|effect| &effect.accesses).rev();
        accesses
            .filter(|access| access.kind.writes())
            .map(|access| access.location)
            .collect()
    }

    /// Does the last `count` instructions again, if that is cheap, and returns their effects.
    fn repeat_last_steps(&mut self, count: u64) -> Vec<Effect> {
        let end = self.step();
        let start = end - count;
        if !self.is_cheap_to_reach(start) {
            return Vec::new();
        }
        // Nothing may interrupt this, since the machine must end where it began.
        let progress = std::mem::take(&mut self.progress);
        let effects = (start.0..end.0)
            .filter_map(|step| self.effect_of(Step(step)).ok())
            .collect();
        self.progress = progress;
        effects
    }

    /// Runs at most one time slice, taking a snapshot if one is due.
    fn advance(&mut self, run: Run, observe: Observe) -> Stop {
        let step = self.step();
        let (last, snapshot) = self.snapshots.before(step);
        let spacing = spacing(snapshot.state_bytes().max(self.refused_bytes));
        // When memory is too small to keep a snapshot, the last one can be far behind.
        let due = step + spacing - (step - last) % spacing;
        let run = Run {
            until: run.until.min(due).min(step + self.slice.0),
            ..run
        };
        let started = Instant::now();
        let stop = self.player.run(&self.tape, run, observe);
        let time = started.elapsed();
        self.slice.adapt(self.step() - step, time);
        if self.schedule.note_run(last, time) || self.step() == due {
            self.take_snapshot(0);
        }
        if matches!(stop, Stop::Finished) {
            self.end = Some(self.step());
        }
        if self.step() > self.furthest {
            self.set_furthest();
        }
        if matches!(stop, Stop::Fault(_)) && self.player.faults_on_input() {
            // Text that a read refuses counts as read, so that new input takes its place.
            self.furthest_read = self.io().input.position + 1;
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

    /// Goes to `goal`, from the last snapshot before it or from the present step, whichever is nearer. It returns
    /// [`Stop::Budget`] there, or else why the run ends earlier.
    pub fn seek(&mut self, goal: Step) -> Result<Stop, Interrupted> {
        let (start, snapshot) = self.snapshots.before(goal);
        if goal < self.step() || start > self.step() {
            self.player.restore(snapshot, &self.tape);
            self.schedule.restart_at(start);
        }
        for (distance, max_bytes) in APPROACHES {
            if goal - self.step() > 2 * distance
                && self.state_bytes_at(goal) <= max_bytes
                && self.replay(goal - distance)? == Stop::Budget
            {
                self.take_snapshot(spacing(self.snapshots.before(goal).1.state_bytes()) / 2);
            }
        }
        self.replay(goal)
    }

    /// Goes towards the instruction that writes a byte of the output. `run` runs on from an earlier step, and meets
    /// [`Stop::OutputFence`] just before that instruction.
    pub fn seek_output<T>(
        &mut self,
        byte: usize,
        run: impl FnOnce(&mut Self) -> Result<T, Interrupted>,
    ) -> Result<T, Interrupted> {
        let is_past = |step| Player::output_length(self.snapshots.before(step).1) > byte;
        let last_before = bisect(Step::START..self.furthest, |step| Ok(is_past(step + 1)))?;
        self.seek(self.snapshot_before(last_before))?;
        self.player.io.output.fence = byte.min(MAX_OUTPUT_BYTES);
        let result = run(self);
        self.player.io.output.fence = MAX_OUTPUT_BYTES;
        result
    }

    /// Runs on to `goal`, past any findings.
    pub fn replay(&mut self, goal: Step) -> Result<Stop, Interrupted> {
        loop {
            let stop = match goal.0.saturating_sub(self.step().0) {
                0 => self.advance(Run::until(goal), Observe::Nothing),
                1 => self.advance_logged(),
                _ => self.advance(Run::until(goal - 1), Observe::Nothing),
            };
            match stop {
                Stop::Budget if self.step() < goal => self.report(Activity::Searching)?,
                Stop::Finding(_) => {}
                stop => return Ok(stop),
            }
        }
    }

    /// Replays `steps`, and adds to `counts` each instruction that they do.
    pub fn count(&mut self, steps: Range<Step>, counts: &mut Counts) -> Result<(), Interrupted> {
        self.seek(steps.start)?;
        while self.step() < steps.end
            && let Stop::Budget | Stop::Finding(_) =
                self.advance(Run::until(steps.end), Observe::Count(counts))
        {
            self.report(Activity::Searching)?;
        }
        Ok(())
    }

    /// Whether a replay up to `step` is short enough to make unasked, with no way to interrupt it.
    fn is_cheap_to_reach(&self, step: Step) -> bool {
        let is_large = self.state_bytes_at(step) > QUICK_RESTORE_BYTES;
        step - self.snapshot_before(step) <= CHEAP_REPLAY
            && !(is_large && self.progress.is_interrupted())
    }

    /// Does the instruction at `step` and returns its effect: if it faults, what it read before the fault.
    pub fn effect_of(&mut self, step: Step) -> Result<Effect, Interrupted> {
        self.seek(step)?;
        loop {
            let (stop, effect) = self.log_step();
            if !matches!(stop, Stop::Finding(_)) {
                return Ok(effect);
            }
        }
    }

    /// Shows `look` what the next instruction would do if `cell` held `value`; `None` if it would end the run.
    /// Nothing of that stays.
    pub fn try_with<T>(
        &mut self,
        cell: Location,
        value: Value,
        look: impl FnOnce(&dyn Machine, &[Access]) -> T,
    ) -> Option<T> {
        let before = self.player.snapshot(Saver::sharing_with(None));
        self.player.machine.set(cell, value);
        let accesses = self.player.step_aside();
        let seen = accesses.map(|accesses| look(self.machine(), &accesses));
        self.player.restore(&before, &self.tape);
        seen
    }

    /// Takes a snapshot of the present step; for `min_gap`, see [`SnapshotStore::add`].
    fn take_snapshot(&mut self, min_gap: u64) {
        let step = self.step();
        let started = Instant::now();
        let (last, previous) = self.snapshots.before(step);
        // A replay passes steps that have their snapshot already.
        if last == step {
            return;
        }
        let is_wanted = || self.progress.report(Activity::Recording, step).is_ok();
        let taken = self
            .player
            .snapshot(Saver::sharing_with(Some(previous)).only_while(&is_wanted));
        let bytes = taken.state_bytes();
        if bytes > LARGE_STATE_BYTES {
            self.small_until = self.small_until.min(last);
        }
        if taken.is_whole() {
            self.snapshots.add(step, taken, min_gap);
            let is_kept = self.snapshot_before(step) == step;
            self.refused_bytes = if is_kept { 0 } else { bytes };
            self.schedule.took_snapshot(started.elapsed());
        }
    }
}

/// The first of `steps` that passes `test`, or else their end. Every step after one that passes must pass too.
pub fn bisect(
    mut steps: Range<Step>,
    mut test: impl FnMut(Step) -> Result<bool, Interrupted>,
) -> Result<Step, Interrupted> {
    while !steps.is_empty() {
        let middle = steps.start + (steps.end - steps.start) / 2;
        if test(middle)? {
            steps.end = middle;
        } else {
            steps.start = middle + 1;
        }
    }
    Ok(steps.end)
}

#[cfg(test)]
mod tests {
    use std::ops::ControlFlow;

    use super::*;
    use crate::source::Sources;

    #[test]
    fn a_run_is_known_to_finish_until_its_past_changes() {
        let program = Program::new(
            crate::machines::named("tcode").unwrap(),
            Sources::single("short", "function main writeln writeln return endfunction"),
        );
        let mut timeline = Timeline::new(&program, Tape::default(), &Options::default());
        timeline.seek(Step(1)).unwrap();
        assert!(!timeline.is_known_to_finish());
        timeline.seek(Step(100)).unwrap();
        timeline.seek(Step(1)).unwrap();
        assert!(timeline.is_known_to_finish());
        timeline.change(Change::EndOfInput);
        assert!(!timeline.is_known_to_finish());
    }

    #[test]
    fn a_move_that_is_interrupted_neither_takes_nor_restores_a_large_snapshot() {
        let text = "proc main\nmov r1, 16000000\ncall mem, r1\nagain: jmp again\n";
        let program = Program::new(
            crate::machines::named("tsir").unwrap(),
            Sources::single("large", text),
        );
        let options = Options {
            history_bytes: 1 << 28,
            ..Options::default()
        };
        let mut timeline = Timeline::new(&program, Tape::new(Vec::new(), true), &options);
        let interrupt = |timeline: &Timeline| {
            timeline.progress.listen(|_, _| ControlFlow::Break(()));
            while timeline.report(Activity::Running).is_ok() {}
        };
        let keeps_a_snapshot = |timeline: &mut Timeline| {
            timeline.advance(Run::until(timeline.step() + 10), Observe::Nothing);
            timeline.take_snapshot(0);
            timeline.snapshot_before(timeline.step()) == timeline.step()
        };

        interrupt(&timeline);
        assert!(!keeps_a_snapshot(&mut timeline));
        timeline.progress.listen(|_, _| ControlFlow::Continue(()));
        assert!(keeps_a_snapshot(&mut timeline) && timeline.is_cheap_to_reach(Step(20)));
        interrupt(&timeline);
        assert!(!timeline.is_cheap_to_reach(Step(20)));
    }
}
