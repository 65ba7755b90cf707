//! Compares a translator's assembly with the VM code that it came from, by their states.
//!
//! The VM does a command, and the CPU runs until it holds the same state. The first command whose state is never
//! reached is the guilty one.
//!
//! - `model` and `cpu` are the two `sides`, each with a `memory` that can be undone. `texts` has their programs.
//! - After `start_up`, the `walk` goes from one agreement to the next. In new code it makes a `search` of a `trace`.
//! - `blame` and `wording` tell what a wrong command did, and `route` what a wrong jump did, at the `places` that
//!   matter. `suspicion` keeps these until a difference shows, unless a `rival` explanation proves them at once.
//! - `ending` has the other outcomes.

mod blame;
mod cpu;
mod ending;
mod memory;
mod model;
mod places;
mod rival;
mod route;
mod search;
mod sides;
mod start_up;
mod suspicion;
#[cfg(test)]
mod tests;
mod texts;
mod trace;
mod walk;
mod wording;

use std::rc::Rc;

use self::cpu::Cpu;
use self::model::{Model, STATIC_CELLS};
use self::sides::Sides;
use self::start_up::{Failure, StartUp};
use self::suspicion::Suspect;
use self::texts::Texts;
use self::walk::Walk;
use super::word::JumpTarget;
use crate::machines::hack::encode::Opcode;
use crate::machines::hack::frames::Bus;
use crate::machines::hack::ir::{Routine, Start};
use crate::machines::hack::keyboard::{CycleDetector, KeyScript};
use crate::machines::hack::ram::{self, KEYBOARD, POINTER_NAMES, SP, STATICS, TEMP};
use crate::source::{Diagnostic, Severity, printable};
use crate::vm::{
    Assignment, Conditions, Io, Lockstep, Meeting, Outcome, Pair, Step, Value, Verdict,
};

/// The VM is in an endless loop for which the CPU has no code, if it gets this far ahead.
const LONGEST_LEAD: u64 = 1000;
const NO_STACK: &str = "no-stack";

pub fn start(pair: Rc<Pair>, conditions: Conditions) -> Box<dyn Lockstep> {
    match Comparison::new(pair, conditions) {
        Ok(comparison) => Box::new(comparison),
        Err(outcome) => Box::new(Decided(outcome)),
    }
}

/// The pointers that the course's scripts set, if the assembly has no start-up code and needs none.
pub fn usual_setup(pair: Rc<Pair>, conditions: Conditions) -> Vec<Assignment> {
    const POINTERS: [u16; POINTER_NAMES.len()] = [256, 300, 400, 3000, 3010];
    let lacks_stack = Comparison::new(pair, conditions)
        .is_err_and(|outcome| outcome.diagnostics.iter().any(|one| one.code == NO_STACK));
    let pointers = (SP..).zip(POINTERS).filter(|_| lacks_stack);
    pointers
        .map(|(address, word)| assignment(address, word))
        .collect()
}

/// A comparison that is over before its first command.
struct Decided(Outcome);

impl Lockstep for Decided {
    fn advance(&mut self, _: Step, _: Option<&mut Vec<Meeting>>) -> Option<Outcome> {
        Some(self.0.clone())
    }
}

fn decided(verdict: Verdict, diagnostics: Vec<Diagnostic>) -> Outcome {
    Outcome {
        verdict,
        at: Meeting::default(),
        extent: extent(0),
        diagnostics,
    }
}

fn extent(commands: u64) -> String {
    printable::counted(commands, "VM command")
}

/// Many times as many as any of the course's tests has.
const COMMANDS_BEFORE_STRIDES: u64 = 1_000_000;
/// After a stride has failed, this many commands are compared one by one, which finds why.
const COMMANDS_AFTER_STUMBLE: u64 = 200;
const STEPS_KEPT_FOR_END: u64 = 100_000;

struct Comparison {
    walk: Walk,
    max_steps: Step,
    setup: Vec<Assignment>,
    /// It is kept back to see whether `call`, which start-up code mostly shares its code with, is wrong too.
    start_up_error: Option<Diagnostic>,
    has_begun: bool,
    /// The count of commands from which on strides are taken.
    next_stride: u64,
    /// The last meeting at which the CPU had moved.
    progress: Meeting,
    io: Io,
    key_script: KeyScript,
    cycle_detector: CycleDetector,
}

impl Comparison {
    fn new(pair: Rc<Pair>, conditions: Conditions) -> Result<Self, Outcome> {
        let errors = pair.program.errors().to_vec();
        let not_compared = |error| decided(Verdict::NotCompared, vec![error]);
        let texts = Texts::new(pair)
            .filter(|texts| (1..=super::ir::ROM_WORDS).contains(&texts.rom.words.len()));
        let texts = Rc::new(texts.ok_or_else(|| decided(Verdict::NotCompared, errors.clone()))?);
        let module = &texts.module;
        // The built-in `Sys.init` takes one step to call `Main.main`, unless it has the program's own OS to set up.
        let has_own_os = module
            .classes
            .iter()
            .any(|class| Routine::is_class(&class.name));
        let (position, step) = match (module.start, module.function_named(Routine::Main.name())) {
            (Start::At(position), _) => (position, Step::START),
            (Start::Boot, Some(main)) if !has_own_os => {
                (module.functions[main].commands.start, Step(1))
            }
            (Start::Boot, _) => {
                return Err(not_compared(ending::needs_os(texts.command(0), "Sys.init")));
            }
        };
        let cpu = Cpu::new(&texts, JumpTarget::of(conditions.settings));
        let mut sides = Sides::new(texts.clone(), cpu, Model::new(module, position, step));

        // What a script sets later on would fall in the middle of a command, so the comparison ends there.
        let (first, later): (Vec<_>, Vec<_>) = conditions
            .assignments
            .iter()
            .partition(|one| one.step == Step::START);
        let mut given = [None; POINTER_NAMES.len()];
        for (address, word) in first
            .iter()
            .filter_map(|one| Some((ram::address(one.location)?, one.value.bits as u16)))
        {
            sides.cpu.ram.words[usize::from(address)] = word;
            if STATICS.contains(&address) {
                sides.vm.ram.words[usize::from(STATIC_CELLS + address)] = word;
            } else if let Some(pointer) = given.get_mut(usize::from(address)) {
                *pointer = Some(word);
            }
        }
        let is_boot = module.start == Start::Boot;
        let is_called = is_boot || module.function_named(Routine::SysInit.name()).is_some();
        let start_up_error = match (StartUp {
            sides: &mut sides,
            is_called,
            given,
        })
        .run()
        {
            Ok(()) => None,
            Err(_) if is_boot => {
                return Err(not_compared(ending::needs_os(
                    texts.command(position),
                    "Sys.init",
                )));
            }
            Err(Failure::WrongState(error)) => Some(*error),
            Err(Failure::NoWayIn(error)) => {
                return Err(decided(Verdict::Differ, with_errors(&texts, vec![*error])));
            }
            Err(Failure::NoStack) => {
                let error = texts.instruction(0).error(
                    NO_STACK,
                    "the two cannot be compared, since nothing sets SP",
                );
                return Err(not_compared(error.help(
                    "name a test script that does, such as X.tst, in place of the assembly",
                )));
            }
        };
        Ok(Self {
            max_steps: later
                .iter()
                .map(|one| one.step)
                .fold(conditions.max_steps, Step::min),
            setup: if is_boot {
                Vec::new()
            } else {
                setup(&sides.vm)
            },
            start_up_error,
            has_begun: false,
            next_stride: COMMANDS_BEFORE_STRIDES,
            progress: sides.meeting(),
            io: Io {
                input: conditions.input,
                is_unattended: conditions.is_unattended,
                ..Io::default()
            },
            key_script: KeyScript::default(),
            cycle_detector: CycleDetector::default(),
            walk: Walk::new(sides),
        })
    }

    /// Goes to the next agreement, and adds the meetings before it.
    #[inline(always)]
    fn step(&mut self, mut meetings: Option<&mut Vec<Meeting>>) -> Option<Outcome> {
        if meetings.is_none() && self.stride() {
            return None;
        }
        if self.walk.sides.vm.is_at_keyboard() && self.poll_keyboard().is_none() {
            return Some(self.outcome(Verdict::WantsInput, None));
        }
        let count = meetings.as_ref().map_or(0, |meetings| meetings.len());
        if self
            .walk
            .follow(|meeting| meetings.iter_mut().for_each(|all| all.push(meeting)))
            .is_none()
        {
            meetings.iter_mut().for_each(|all| all.truncate(count));
            return self.explore(meetings);
        }
        if self.walk.suspicion.has_doubt() {
            self.walk.suspicion.lapse(self.walk.sides.vm.now.step);
        }
        None
    }

    /// Takes a [stride](Walk::stride) if that is allowed here and works.
    #[inline(always)]
    fn stride(&mut self) -> bool {
        let walk = &mut self.walk;
        let is_near_end = walk.sides.cpu.now.step + STEPS_KEPT_FOR_END > self.max_steps;
        if walk.commands < self.next_stride || is_near_end || walk.suspicion.has_doubt() {
            return false;
        }
        let has_worked = walk.stride().is_some();
        if !has_worked {
            walk.sides.undo();
            self.next_stride = walk.commands + COMMANDS_AFTER_STUMBLE;
        }
        has_worked
    }

    #[cold]
    fn explore(&mut self, mut meetings: Option<&mut Vec<Meeting>>) -> Option<Outcome> {
        let sides = &mut self.walk.sides;
        sides.undo();
        let attempt = sides.vm.step();
        sides.undo();
        let here = sides.meeting();
        if here.program > self.progress.program {
            self.progress = here;
        }
        if sides.vm.now.has_ended || here.reference > self.progress.reference + LONGEST_LEAD {
            return Some(
                match ending::mistake_at_end(&mut self.walk, self.max_steps) {
                    Some(suspect) => self.difference(suspect),
                    None => self.outcome(Verdict::Agree, None),
                },
            );
        }
        if let Err(refusal) = attempt {
            let (verdict, diagnostic) = ending::refusal(sides, refusal);
            return Some(self.outcome(verdict, Some(diagnostic)));
        }
        let explored = self
            .walk
            .explore(|meeting| meetings.iter_mut().for_each(|all| all.push(meeting)));
        explored.err().map(|suspect| self.difference(*suspect))
    }

    /// Shows both sides the same key. `None` if they wait for one that does not come.
    #[cold]
    fn poll_keyboard(&mut self) -> Option<()> {
        let Sides { cpu, vm, .. } = &mut self.walk.sides;
        let site = vm.now.op as u32;
        let is_stuck = || self.cycle_detector.is_stuck(site, &cpu.ram.words);
        if let Some(key) = self.key_script.poll(site, &mut self.io, is_stuck).ok()? {
            cpu.ram.words[usize::from(KEYBOARD)] = key;
            vm.ram.words[usize::from(KEYBOARD)] = key;
        }
        Some(())
    }

    /// The last command ends after the last step.
    fn cut_short(&self, at: Meeting) -> Outcome {
        let Sides { texts, vm, .. } = &self.walk.sides;
        let note = self.walk.previous.map(|op| {
            let message = format!(
                "the run is stopped after {} instructions, before the VM code has ended",
                self.max_steps
            );
            Diagnostic::new(Severity::Note, "cut-short", message)
                .at(texts.command(vm.position(op)), "it gets as far as this")
        });
        let mut outcome = self.outcome(Verdict::AgreeSoFar, note);
        if outcome.verdict == Verdict::AgreeSoFar {
            outcome.at = at;
        }
        outcome
    }

    fn difference(&self, suspect: Suspect) -> Outcome {
        let Sides { texts, vm, .. } = &self.walk.sides;
        let mut outcome = self.outcome(Verdict::Differ, Some(suspect.diagnostic));
        match &self.start_up_error {
            None => outcome.at = suspect.at,
            Some(error) if vm.opcode(suspect.op) == Opcode::Call => {
                let error = error.clone().at(
                    texts.command(vm.position(suspect.op)),
                    "this call goes wrong too",
                );
                outcome.diagnostics = with_errors(texts, vec![error]);
            }
            Some(_) => {}
        }
        outcome
    }

    fn outcome(&self, verdict: Verdict, diagnostic: Option<Diagnostic>) -> Outcome {
        let Walk {
            sides,
            suspicion,
            borrowers,
            overflow,
            commands,
            ..
        } = &self.walk;
        if let Some(error) = &self.start_up_error {
            return decided(
                Verdict::Differ,
                with_errors(&sides.texts, vec![error.clone()]),
            );
        }
        let mut diagnostics = Vec::from_iter(diagnostic);
        if verdict != Verdict::Differ {
            let harmless = suspicion
                .harmless()
                .into_iter()
                .chain(borrowers.iter().flatten().take(1));
            diagnostics.extend(harmless.map(|suspect| {
                let message = format!(
                    "{}; nothing comes of it in this run",
                    suspect.diagnostic.message
                );
                Diagnostic {
                    message,
                    ..suspect.diagnostic.clone().into_warning()
                }
            }));
            diagnostics.extend(overflow.clone());
        }
        let is_broken = !sides.texts.pair.program.errors().is_empty();
        Outcome {
            verdict: if is_broken && verdict != Verdict::Differ {
                Verdict::NotCompared
            } else {
                verdict
            },
            at: sides.meeting(),
            extent: extent(*commands),
            diagnostics: with_errors(&sides.texts, diagnostics),
        }
    }
}

impl Lockstep for Comparison {
    fn advance(&mut self, until: Step, mut meetings: Option<&mut Vec<Meeting>>) -> Option<Outcome> {
        if !std::mem::replace(&mut self.has_begun, true) && self.start_up_error.is_none() {
            meetings.iter_mut().for_each(|all| all.push(self.progress));
        }
        loop {
            // A run of the VM alone has another future, once the model has followed the assembly in a mistake.
            if self.start_up_error.is_some() || self.walk.overflow.is_some() {
                meetings = None;
            }
            let before = self.walk.sides.meeting();
            if before.program > until {
                return None;
            }
            if let Some(outcome) = self.step(meetings.as_deref_mut()) {
                return Some(outcome);
            }
            let after = self.walk.sides.meeting();
            if after.program > self.max_steps {
                return Some(self.cut_short(before));
            }
            meetings.iter_mut().for_each(|all| all.push(after));
        }
    }

    fn reference_setup(&self) -> Vec<Assignment> {
        self.setup.clone()
    }
}

/// The cells of the model's first state that a VM which has just started lacks.
fn setup(vm: &Model) -> Vec<Assignment> {
    let word = |address: u16| match address {
        _ if STATICS.contains(&address) => vm.ram.peek(STATIC_CELLS + address),
        _ if (TEMP.end..STATICS.start).contains(&address) => 0,
        _ => vm.ram.peek(address),
    };
    (SP..=KEYBOARD)
        .filter(|&address| word(address) != 0)
        .map(|address| assignment(address, word(address)))
        .collect()
}

fn assignment(address: u16, word: u16) -> Assignment {
    Assignment {
        step: Step::START,
        name: format!("RAM[{address}]"),
        location: ram::location(address),
        value: Value::integer(word, 16),
    }
}

/// Puts the assembler's first error in front, unless the comparison has come upon one of its errors.
fn with_errors(texts: &Texts, mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let errors = texts.pair.program.errors();
    let first = diagnostics.first().and_then(Diagnostic::span);
    if !errors.iter().any(|error| error.span() == first) {
        diagnostics.splice(..0, texts.first_error());
    }
    diagnostics
}
