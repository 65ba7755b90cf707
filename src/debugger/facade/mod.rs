//! [`Debugger`]: one run of a program, with the user's breakpoints, marks and chosen frame.
//!
//! It owns the state and hands each part what it needs. The work is done in `replay`, `stops`, `control` and
//! `queries`.

mod changes;
mod tallies;
mod undo;

use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Duration;

use self::tallies::Tallies;
use self::undo::UndoStack;
use super::control::{Goal, RunControl, pacing};
use super::cursors::{Examined, Listed};
use super::queries::skipped::add_skipped_write;
use super::queries::why::{self, Slicer};
use super::queries::{Explanation, Profile, expect, remark, rounds};
use super::replay::{Activation, Activity, Interrupted, Timeline};
use super::stops::{self, BreakpointTable};
use super::{
    BreakpointId, BreakpointSpec, Display, Effect, ErrorKind, Options, Pacing, Reason, Reply,
    Result, Scope, Tape, Unrestored,
};
use crate::source::{Diagnostic, Expected, Sources};
use crate::vm::{FrameId, Io, Location, Machine, Pc, Program, Step, Variable};

pub struct Debugger {
    pub program: Rc<Program>,
    pub options: Options,
    pub breakpoints: BreakpointTable,
    /// What `display` shows after each move.
    pub displays: Vec<Display>,
    /// Where `list` and `x` go on from.
    pub(super) listed: Option<Listed>,
    pub(super) examined: Option<Examined>,
    pub marks: BTreeMap<String, Step>,
    pub pacing: Pacing,
    paced_time: Duration,
    /// A run forwards pauses after this many steps, as if it had been interrupted.
    pub(super) max_steps_at_once: u64,
    pub(super) timeline: Timeline,
    /// The frame that names are looked up in.
    frame: FrameId,
    undo_stack: UndoStack,
    /// What is left of a move that can be resumed.
    unfinished: Option<Goal>,
    /// The call whose result `finish` is to show, and an instruction of its function.
    awaited_return: Option<(Activation, Pc)>,
    tallies: Tallies,
}

impl Debugger {
    /// A program with errors can be looked at and given breakpoints, but not run.
    pub fn new(program: impl Into<Rc<Program>>, tape: Tape, options: Options) -> Self {
        let program = program.into();
        let timeline = Timeline::new(&program, tape, &options);
        Self {
            frame: timeline.machine().innermost(),
            timeline,
            program,
            options,
            breakpoints: BreakpointTable::default(),
            displays: Vec::new(),
            listed: None,
            examined: None,
            marks: BTreeMap::new(),
            pacing: Pacing::Never,
            paced_time: Duration::ZERO,
            max_steps_at_once: u64::MAX,
            undo_stack: UndoStack::default(),
            unfinished: None,
            awaited_return: None,
            tallies: Tallies::default(),
        }
    }

    // The state.

    pub fn can_run(&self) -> bool {
        self.program.errors().is_empty()
    }

    pub fn machine(&self) -> &dyn Machine {
        self.timeline.machine()
    }

    pub fn io(&self) -> &Io {
        self.timeline.io()
    }

    pub fn tape(&self) -> &Tape {
        self.timeline.tape()
    }

    pub fn step(&self) -> Step {
        self.timeline.step()
    }

    /// The last step that has been run.
    pub fn furthest(&self) -> Step {
        self.timeline.furthest()
    }

    /// The sanitizer's findings so far, each with the step before its instruction.
    pub fn findings(&self) -> impl Iterator<Item = (Step, &Diagnostic)> {
        self.timeline
            .findings()
            .iter()
            .map(|(&step, (_, finding))| (step, finding))
    }

    /// Whether a problem that stopped a move is one that the run can go on from.
    pub fn is_finding(&self, problem: &Diagnostic) -> bool {
        self.findings().any(|(_, finding)| {
            finding.span() == problem.span() && finding.message == problem.message
        })
    }

    /// Whether the run ends here because of what the next instruction finds in the input.
    pub fn refuses_input(&self) -> bool {
        self.step() == self.furthest() && self.timeline.future_reads()
    }

    /// Whether the user has changed the run at this step.
    pub fn is_changed_here(&self) -> bool {
        let Tape { events, setup, .. } = self.tape();
        let past = &events[..events.partition_point(|event| event.step <= self.step())];
        past.last()
            .is_some_and(|last| last.step == self.step() && !setup.contains(last))
    }

    pub fn frame(&self) -> FrameId {
        self.frame.min(self.machine().innermost())
    }

    /// Innermost first, so that a frame's position is the number that the user knows it by.
    pub fn frames(&self) -> impl Iterator<Item = FrameId> + use<> {
        (0..self.machine().depth()).rev().map(FrameId)
    }

    /// How many calls out from the innermost the chosen frame is.
    pub fn frame_number(&self) -> usize {
        self.machine().innermost().0 - self.frame().0
    }

    pub fn choose_frame(&mut self, frame: FrameId) {
        self.frame = frame;
    }

    pub fn scope(&self) -> Scope<'_> {
        Scope {
            machine: self.machine(),
            outline: &self.program.outline,
            frame: self.frame(),
        }
    }

    // Moving.

    /// Does something that may move, so that `undo` can take it back.
    pub fn perform(&mut self, action: impl FnOnce(&mut Self) -> Result<Reply>) -> Result<Reply> {
        let origin = self.step();
        let result = self.perform_without_undo(action);
        self.note_move_from(origin);
        result
    }

    /// Lets `undo` come back to `origin`.
    pub fn note_move_from(&mut self, origin: Step) {
        if self.step() != origin {
            self.undo_stack.push(origin);
        }
    }

    /// Makes the last move, which began at `step`, a part of the one that led there.
    pub fn join_moves_at(&mut self, step: Step) {
        self.undo_stack.join_at(step);
    }

    /// Does something that may move. An interruption becomes a reply, a failure leaves the run as it was, and after
    /// a move the innermost frame is the chosen one.
    pub fn perform_without_undo(
        &mut self,
        action: impl FnOnce(&mut Self) -> Result<Reply>,
    ) -> Result<Reply> {
        let origin = self.step();
        let bookmark = self.timeline.bookmark();
        self.options.progress.start();
        let result = match action(self) {
            Err(error) if error.kind == Interrupted.into() => Ok(Reply::Moved(Reason::Interrupted)),
            Err(error) => match self.timeline.return_to(bookmark) {
                Ok(()) => Err(error),
                Err(Interrupted) => Ok(Reply::Moved(Reason::Interrupted)),
            },
            result => result,
        };
        if self.step() != origin {
            self.frame = self.machine().innermost();
            if !matches!(
                result,
                Ok(Reply::Moved(
                    Reason::Interrupted | Reason::Waiting(_) | Reason::WantsInput
                ))
            ) {
                self.unfinished = None;
            }
        }
        result
    }

    pub(super) fn control(&mut self) -> RunControl<'_> {
        RunControl {
            program: &self.program,
            timeline: &mut self.timeline,
            breakpoints: &mut self.breakpoints,
            pacing: self.pacing,
        }
    }

    /// Moves towards `goal`, and keeps what is left of it if the move can be resumed.
    pub(super) fn go(&mut self, mut goal: Goal) -> Result<Reply> {
        let pause = self.step() + self.max_steps_at_once;
        let end = self.control().go_until(&mut goal, pause);
        self.unfinished = Some(goal);
        let reason = end?;
        match reason {
            Reason::Waiting(time) => self.paced_time += time,
            Reason::WantsInput | Reason::Interrupted => {}
            _ => self.unfinished = None,
        }
        Ok(Reply::Moved(reason))
    }

    /// Has the move that follows end with a remark on what the chosen frame returns.
    pub(super) fn await_return(&mut self) {
        self.awaited_return = Some((
            Activation::of(self.machine(), self.frame()),
            self.scope().pc(),
        ));
    }

    /// What to add to the `reason` for which a move has just ended.
    pub fn remark_on(&mut self, reason: &Reason) -> Result<Option<String>, Interrupted> {
        let is_over = !self.is_under_way();
        let outline = &self.program.outline;
        match (reason, self.awaited_return.take_if(|_| is_over)) {
            (Reason::Breakpoint(halt), _) if halt.touch.is_some() => {
                remark::change(&mut self.timeline, outline, halt)
            }
            (_, Some((call, pc))) => {
                remark::returned(&mut self.timeline, call, outline.function_name(pc))
            }
            _ => Ok(None),
        }
    }

    /// Jumps to a step, or as near as the run goes.
    pub fn goto(&mut self, step: Step) -> Result<Reply> {
        self.go(Goal::Jump(step))
    }

    pub(super) fn undo(&mut self) -> Result<Reply> {
        let step = self.undo_stack.pop().ok_or(ErrorKind::NothingToUndo)?;
        self.goto(step)
    }

    /// Goes to a step as no move of the user's does: nothing is reported, and `undo` does not know of it.
    pub(super) fn place_at(&mut self, step: Step) -> Result<(), Interrupted> {
        if step != self.step() {
            self.timeline.seek(step)?;
            self.frame = self.machine().innermost();
        }
        Ok(())
    }

    pub(super) fn give_up_move(&mut self) {
        self.unfinished = None;
    }

    /// Whether there is a move to resume.
    pub fn is_under_way(&self) -> bool {
        self.unfinished.is_some()
    }

    /// Goes on with a move that was interrupted or wanted input.
    pub fn resume(&mut self) -> Option<Reply> {
        let goal = self.unfinished.take()?;
        self.perform_without_undo(|debugger| debugger.go(goal)).ok()
    }

    /// The breakpoint on the next instruction, which a move forwards would leave without stopping.
    pub fn stop_here(&mut self) -> Option<Reason> {
        self.control().stop_here()
    }

    /// The total length of the program's waits that moves have paused for.
    pub fn paced_time(&self) -> Duration {
        self.paced_time
    }

    pub fn earlier_picture(&mut self, times: u64) -> Result<Reply> {
        pacing::earlier_picture(&mut self.timeline, times)?;
        Ok(Reply::Moved(Reason::Arrived))
    }

    pub fn later_picture(&mut self, times: u64) -> Result<Reply> {
        pacing::later_picture(&mut self.timeline, times)?;
        Ok(Reply::Moved(Reason::Arrived))
    }

    /// Sets breakpoints that were made for the text `old`, and returns those that it cannot.
    pub fn restore_breakpoints(
        &mut self,
        specs: Vec<(BreakpointId, BreakpointSpec)>,
        old: &Sources,
    ) -> Vec<Unrestored> {
        stops::restore(
            specs,
            old,
            &mut self.breakpoints,
            &self.program,
            &mut self.timeline,
            self.frame,
        )
    }

    /// Gives a breakpoint other terms. Its names mean what they did where it was set.
    pub(super) fn replace_breakpoint(
        &mut self,
        id: BreakpointId,
        spec: BreakpointSpec,
    ) -> Result<(), ErrorKind> {
        let program = Rc::clone(&self.program);
        self.tallies.hit_counter = None;
        let failed = self
            .restore_breakpoints(vec![(id, spec)], &program.sources)
            .pop();
        failed.map_or(Ok(()), |failed| Err(failed.into_error()))
    }

    // Questions.

    /// What the last instruction wrote; nothing if finding out would take long.
    pub fn last_writes(&mut self) -> Effect {
        self.timeline.last_writes()
    }

    /// The cells that the last few instructions wrote, latest first; none if finding out would take long.
    pub fn lately_written(&mut self) -> Vec<Location> {
        self.timeline.lately_written()
    }

    /// The first cell that a test script finds wrong at this step.
    pub(super) fn wrong_cell(&self) -> Option<Variable> {
        let end = self.breakpoints.script_end.as_ref();
        let end = end.filter(|end| end.is_reached(self.machine()))?;
        let (cell, _) = end.wrong_cells(self.machine()).into_iter().next()?;
        Some(cell)
    }

    pub fn why_value(&mut self, name: &str, variable: &Variable) -> Result<Reply> {
        let subject = why::subject(name, self.scope().text_of(variable, None));
        let asked = self.step();
        let tree = self.slicer(subject).explain_value(variable)?;
        self.complete(tree, asked)
    }

    pub fn why_instruction(&mut self, step: Step, subject: String) -> Result<Reply> {
        let tree = self.slicer(subject).explain_instruction(step)?;
        self.complete(tree, step)
    }

    fn complete(&mut self, mut tree: Explanation, asked: Step) -> Result<Reply> {
        add_skipped_write(&mut tree, asked, &mut self.timeline, &self.program)?;
        tree.explain_at_first_sight();
        if self.options.counts_rounds {
            rounds::count_earlier(&mut tree, &mut self.timeline)?;
        }
        Ok(Reply::Why(tree))
    }

    fn slicer(&mut self, subject: String) -> Slicer<'_> {
        Slicer::new(&mut self.timeline, &self.program.outline, subject)
    }

    pub fn compare_output(&mut self, expected: &Expected) -> Result<Reply> {
        let comparison = expect::compare_output(&mut self.timeline, &self.program, expected)?;
        Ok(Reply::Compared(Box::new(comparison)))
    }

    pub fn profile(&self) -> Option<&Profile> {
        self.tallies.profile.as_ref()
    }

    /// Does a few milliseconds of profiling, and says whether there was any to do.
    pub fn extend_profile(&mut self) -> bool {
        self.tallies
            .extend_profile(&self.program, &self.timeline, &self.options)
    }

    /// How often the run has hit a breakpoint up to this step; `None` until [`Debugger::count_hits`] has got there.
    pub fn hits(&self, id: BreakpointId) -> Option<u64> {
        self.tallies.hits_by(id, self.step())
    }

    /// Does a few milliseconds of counting hits, and says whether there was any to do.
    pub fn count_hits(&mut self) -> bool {
        let table = &self.breakpoints;
        !table.all.is_empty()
            && self.can_run()
            && self
                .tallies
                .count_hits(&self.program, &self.timeline, &self.options, table)
    }

    /// Puts each breakpoint's hits where a saved session takes them from.
    pub(super) fn note_hits(&mut self) {
        while self.count_hits() && self.timeline.report(Activity::Searching).is_ok() {}
        let step = self.step();
        for (&id, breakpoint) in &mut self.breakpoints.all {
            breakpoint.spec.hits = self.tallies.hits_by(id, step).unwrap_or(0);
        }
    }
}
