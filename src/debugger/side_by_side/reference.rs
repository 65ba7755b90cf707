//! [`Reference`]: the second run, and how each side follows the other.

use std::rc::Rc;
use std::time::{Duration, Instant};

use super::meetings::{Meetings, StartLockstep};
use super::stretch::{Divided, Stretch, trace};
use crate::debugger::replay::{Interrupted, SCALE};
use crate::debugger::{Activity, Change, Debugger, Event, Options, Side, Tape};
use crate::source::Diagnostic;
use crate::vm::{Assignment, Conditions, Meeting, Outcome, Pair, Pc, Step, Verdict};

/// The steps that the reference runs at a time, when it has far to go.
const STEPS_AT_ONCE: u64 = (1 << 20) / SCALE;
/// How long following may keep a key waiting.
const MAX_BUSY_TIME: Duration = Duration::from_millis(25);
/// No statement is followed for longer than this.
pub const MAX_STATEMENT_STEPS: u64 = 1000;

pub struct Reference {
    pub debugger: Debugger,
    pub pair: Rc<Pair>,
    /// The side that commands are for.
    pub side: Side,
    /// The side that the last reply is about.
    pub speaker: Side,
    /// Nobody has asked for it yet: it is only the source that the program was compiled from. Then it adds nothing to
    /// a command's text.
    pub is_implied: bool,
    /// The step of the program that was followed last, and the reference's step for it.
    pub(super) at: Meeting,
    /// What is left of a move by statements: its command for one instruction, and how many statements.
    pub(super) stepping: Option<(&'static str, u64)>,
    pub(super) meetings: Meetings,
    /// Whether the comparison has got as far as the step that was followed last.
    is_compared: bool,
    divided: Option<Divided>,
    /// Just past the parting, once either side has gone there.
    pub(super) aftermath: Option<Meeting>,
    start: StartLockstep,
    max_steps: Step,
    /// The program's, as it was when the comparison began.
    tape: Tape,
}

/// How the present step stands to the comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// The reference has yet to catch up with the program.
    Behind,
    InStep,
    AtParting,
    PastParting,
    /// The comparison has ended before this step, with no difference.
    NotCompared,
}

impl Reference {
    /// `start` compares the two programs of `pair`, the first of which is that of `program`, for up to `max_steps`.
    pub fn new(program: &Debugger, pair: Rc<Pair>, start: StartLockstep, max_steps: Step) -> Self {
        let meetings = Meetings::new(Rc::clone(&start), conditions(program, max_steps));
        let options = Options {
            history_bytes: program.options.history_bytes / 2,
            ..program.options.clone()
        };
        Self {
            debugger: Debugger::new(
                Rc::clone(&pair.reference),
                tape_of_reference(program, &meetings),
                options,
            ),
            pair,
            side: Side::Program,
            speaker: Side::Program,
            is_implied: false,
            at: Meeting::default(),
            stepping: None,
            meetings,
            is_compared: false,
            divided: None,
            aftermath: None,
            start,
            max_steps,
            tape: program.tape().clone(),
        }
    }

    /// The outcome, if the two are known to part.
    pub fn parting(&self) -> Option<&Rc<Outcome>> {
        self.meetings.parting()
    }

    pub fn standing(&self, program: &Debugger) -> Standing {
        let here = Meeting {
            program: program.step(),
            reference: self.debugger.step(),
        };
        if here != self.at || !self.is_compared || *program.tape() != self.tape {
            return Standing::Behind;
        }
        let Some(outcome) = &self.meetings.outcome else {
            return Standing::InStep;
        };
        let is_past = here.program > outcome.at.program || here.reference > outcome.at.reference;
        match outcome.verdict {
            Verdict::Differ | Verdict::LeftOpen if is_past => Standing::PastParting,
            Verdict::Differ | Verdict::LeftOpen if here == outcome.at => Standing::AtParting,
            Verdict::NotCompared => Standing::NotCompared,
            Verdict::AgreeSoFar if is_past => Standing::NotCompared,
            _ => Standing::InStep,
        }
    }

    /// Takes the reference to the step that matches the program's.
    pub fn follow(&mut self, program: &mut Debugger) -> Result<(), Interrupted> {
        program.options.progress.start();
        while !self.follow_once(program)? {
            self.report()?;
        }
        Ok(())
    }

    /// Does a few milliseconds of that, and says whether there was any to do.
    pub fn follow_a_little(&mut self, program: &mut Debugger) -> bool {
        let is_behind = self.standing(program) == Standing::Behind;
        let started = Instant::now();
        program.options.progress.start();
        while self.follow_once(program) == Ok(false) && started.elapsed() < MAX_BUSY_TIME {}
        is_behind
    }

    /// Whether the reference has arrived.
    fn follow_once(&mut self, program: &mut Debugger) -> Result<bool, Interrupted> {
        self.follow_tape(program);
        let step = program.step();
        if self.at.program != step {
            let Some(reference) = self.step_for(program, step)? else {
                return Ok(false);
            };
            self.at = Meeting {
                program: step,
                reference,
            };
        } else if !self.is_compared && self.meetings.around(Side::Program, step).is_none() {
            return Ok(false);
        }
        self.is_compared = true;
        if !self.approach(self.at.reference)? {
            return Ok(false);
        }
        self.debugger.place_at(self.at.reference)?;
        self.at.reference = self.debugger.step();
        Ok(true)
    }

    /// New input or a `set` makes another run of the program, which is compared from its start.
    pub(super) fn follow_tape(&mut self, program: &Debugger) {
        if *program.tape() != self.tape {
            self.tape = program.tape().clone();
            self.meetings =
                Meetings::new(Rc::clone(&self.start), conditions(program, self.max_steps));
            self.divided = None;
            self.aftermath = None;
            self.is_compared = false;
            self.debugger
                .replace_tape(tape_of_reference(program, &self.meetings));
        }
    }

    /// Runs the reference a little towards a step, and says whether that is now quick to reach.
    fn approach(&mut self, goal: Step) -> Result<bool, Interrupted> {
        let next = self.debugger.furthest() + STEPS_AT_ONCE;
        if goal <= next {
            return Ok(true);
        }
        self.debugger.place_at(next)?;
        Ok(self.debugger.step() < next)
    }

    /// The reference's step for one of the program's: just before the next thing that it does. `None` asks to be
    /// called again.
    fn step_for(
        &mut self,
        program: &mut Debugger,
        step: Step,
    ) -> Result<Option<Step>, Interrupted> {
        let Some(stretch) = self.try_stretch_at(program, Side::Program, step)? else {
            return Ok(None);
        };
        if let Some(parting) = self.parting().cloned()
            && step > parting.at.program
        {
            return Ok(Some(
                self.past_parting(program, &parting)?
                    .reference
                    .max(self.at.reference),
            ));
        }
        Ok(Some(
            match self.meetings.outcome.as_ref().map(|outcome| outcome.at) {
                Some(end) if step >= end.program => end.reference,
                _ if step == Step::START => Step::START,
                _ => stretch.last(Side::Reference),
            },
        ))
    }

    /// The steps at which the reference has finished the statement where they part, and the program the lines that are
    /// blamed. There the two sides' values can be held against each other.
    pub(super) fn past_parting(
        &mut self,
        program: &mut Debugger,
        parting: &Outcome,
    ) -> Result<Meeting, Interrupted> {
        if let Some(known) = self.aftermath {
            return Ok(known);
        }
        let Pair {
            program: code,
            reference: source,
            ..
        } = &*self.pair;
        let is_blamed = |pc| {
            let span = code.outline.span(pc);
            let mut places = parting.diagnostics.iter().filter_map(Diagnostic::span);
            places.any(|place| {
                place.file == span.file && place.bytes().contains(&(span.start as usize))
            })
        };
        let is_in_statement = |pc| !source.outline.starts_statement(pc);
        let past = Meeting {
            program: first_step_outside(program, parting.at.program, is_blamed)?,
            reference: first_step_outside(
                &mut self.debugger,
                parting.at.reference,
                is_in_statement,
            )?,
        };
        Ok(*self.aftermath.insert(past))
    }

    /// The program's step for the reference's present one: at the start of a statement, the start of its code.
    pub(super) fn step_of_program(&mut self, program: &mut Debugger) -> Result<Step, Interrupted> {
        let step = self.debugger.step();
        let stretch = self.stretch_at(program, Side::Reference, step)?;
        let is_at_event = step == stretch.last(Side::Reference) && !self.is_at_statement();
        Ok(match self.meetings.outcome.clone() {
            Some(outcome) if step > outcome.at.reference && self.parting().is_some() => self
                .past_parting(program, &outcome)?
                .program
                .max(self.at.program),
            Some(outcome) if step >= outcome.at.reference => outcome.at.program,
            _ if is_at_event => stretch.last(Side::Program),
            _ => stretch.from.program,
        })
    }

    /// Takes the program to the step that matches the reference's.
    pub(super) fn lead(&mut self, program: &mut Debugger) -> Result<(), Interrupted> {
        if self.debugger.step() != self.at.reference {
            let step = self.step_of_program(program)?;
            program.place_at(step)?;
            program.give_up_move();
            self.at = Meeting {
                program: program.step(),
                reference: self.debugger.step(),
            };
        }
        Ok(())
    }

    pub(super) fn is_at_statement(&self) -> bool {
        self.pair
            .reference
            .outline
            .starts_statement(self.debugger.machine().pc())
    }

    /// The closest meetings on either side of a step.
    pub(super) fn stretch_at(
        &mut self,
        program: &mut Debugger,
        side: Side,
        step: Step,
    ) -> Result<Stretch, Interrupted> {
        let present = self.debugger.step();
        loop {
            if let Some(stretch) = self.try_stretch_at(program, side, step)? {
                self.debugger.place_at(present)?;
                return Ok(stretch);
            }
            self.report()?;
        }
    }

    fn try_stretch_at(
        &mut self,
        program: &mut Debugger,
        side: Side,
        step: Step,
    ) -> Result<Option<Stretch>, Interrupted> {
        let Some(whole) = self.meetings.around(side, step) else {
            return Ok(None);
        };
        if !self.approach(whole.from.reference)? {
            return Ok(None);
        }
        if self
            .divided
            .as_ref()
            .is_none_or(|divided| divided.whole != whole)
        {
            self.divided = Some(whole.divide(program, &mut self.debugger)?);
        }
        Ok(self
            .divided
            .as_ref()
            .map(|divided| divided.part_at(side, step)))
    }

    /// Compares to the end, and goes to where the two part if they do.
    pub(super) fn seek_parting(
        &mut self,
        program: &mut Debugger,
    ) -> Result<Rc<Outcome>, Interrupted> {
        self.follow_tape(program);
        let outcome = loop {
            if let Some(outcome) = &self.meetings.outcome {
                break Rc::clone(outcome);
            }
            self.meetings.advance();
            self.report()?;
        };
        if self.parting().is_some() {
            program.place_at(outcome.at.program)?;
            self.at = outcome.at;
        }
        self.follow(program)?;
        Ok(outcome)
    }

    /// Puts the reference back at a step that it had beside the program's present one.
    pub fn return_to(&mut self, program: &Debugger, step: Step) {
        self.at = Meeting {
            program: program.step(),
            reference: step,
        };
    }

    fn report(&self) -> Result<(), Interrupted> {
        self.debugger
            .options
            .progress
            .report(Activity::Searching, self.meetings.reached)
    }
}

/// The first step after `start` whose instruction is not `inside`.
fn first_step_outside(
    debugger: &mut Debugger,
    start: Step,
    inside: impl Fn(Pc) -> bool,
) -> Result<Step, Interrupted> {
    let pcs = trace(debugger, start..start + MAX_STATEMENT_STEPS)?;
    let rest = pcs.into_iter().skip(1).take_while(|&pc| inside(pc));
    Ok(start + 1 + rest.count() as u64)
}

/// What the program's run gets from outside, as a comparison takes it. A test script's run ends where the script does.
fn conditions(program: &Debugger, max_steps: Step) -> Conditions {
    let tape = program.tape();
    let machine = program.machine();
    let assignment = |event: &Event| {
        let Change::Set(target, value) = &event.change else {
            return None;
        };
        let location = target
            .location()
            .or_else(|| target.clone().locate(machine))?;
        let name = machine
            .cell(location)
            .map(|cell| cell.name)
            .unwrap_or_default();
        Some(Assignment {
            step: event.step,
            name,
            location,
            value: *value,
        })
    };
    Conditions {
        input: tape.input_after(tape.events.len()),
        is_unattended: program.io().is_unattended,
        assignments: tape.events.iter().filter_map(assignment).collect(),
        settings: program.options.settings,
        max_steps: program
            .breakpoints
            .script_end
            .as_ref()
            .map_or(max_steps, |end| end.step),
    }
}

/// It has all the program's input from the start.
fn tape_of_reference(program: &Debugger, meetings: &Meetings) -> Tape {
    let setup = meetings.reference_setup().into_iter().map(Event::from);
    program.tape().input_only().with_setup(setup.collect())
}
