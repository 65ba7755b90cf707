//! A comparison of stack code from its start to its outcome.

use std::rc::Rc;

use super::event::{Event, Passed};
use super::explain::stack::{self, Judgement};
use super::matcher::{Matcher, Parting};
use super::stack::follower::{Detail, Follower};
use super::stack::leeway::Leeway;
use super::stack::pairing::{Pairing, Translation};
use super::stream::Stream;
use super::subject::Recipe;
use crate::source::Diagnostic;
use crate::source::printable::counted;
use crate::vm::{Assignment, Conditions, Lockstep, Meeting, Outcome, Pair, Program, Step, Verdict};

/// A diagnosis looks back over no more meetings than this.
const MEETINGS_KEPT: usize = 1 << 14;

pub struct StackLockstep {
    runs: Runs,
    matcher: Matcher,
}

/// All that it takes to start the two runs again.
struct Runs {
    pair: Rc<Pair>,
    pairing: Rc<Pairing>,
    conditions: Conditions,
}

impl Runs {
    fn recipes(&self) -> [Recipe<'_>; 2] {
        [&self.pair.program, &self.pair.reference].map(|program: &Rc<Program>| Recipe {
            program,
            conditions: &self.conditions,
            assignments: &self.conditions.assignments,
            sanitize: false,
        })
    }

    fn start(&self, detail: Detail) -> Matcher {
        let [program, reference] = self.recipes();
        let stream = |recipe, translation: &Translation| {
            Stream::of_stack_code(recipe, |first| Follower::new(translation, first, detail))
        };
        let mut matcher = Matcher::new(
            stream(program, &self.pairing.ours),
            stream(reference, &self.pairing.theirs),
        );
        matcher.leeway = Some(Leeway::new(Rc::clone(&self.pairing)));
        matcher
    }

    /// Where the two part if their locals and arguments count too, and the last meetings before that.
    fn first_slip(&self) -> (Parting, Vec<Meeting>) {
        let mut matcher = self.start(Detail::All);
        let mut meetings = Vec::new();
        let mut until = Step::START;
        loop {
            until += MEETINGS_KEPT as u64;
            if let Some(parting) = matcher.advance(until, Some(&mut meetings)) {
                return (parting, meetings);
            }
            meetings.drain(..meetings.len().saturating_sub(MEETINGS_KEPT));
        }
    }

    /// Whether the two have polled the keyboard equally often, and have been given different keys for all that. A
    /// key goes down when one place polls twice, and a compiler may write the condition of a loop in two places.
    fn have_other_keys(&self, parting: Parting) -> bool {
        let [program, reference] = self.recipes();
        let keyboard = |recipe: Recipe, step: Step| {
            let machine = recipe.start_at(step + 1).machine;
            let devices = machine.devices()?;
            Some((devices.polls(), machine.cell(devices.keyboard())?.value))
        };
        let both =
            keyboard(program, parting.actual.step).zip(keyboard(reference, parting.expected.step));
        both.is_some_and(|((polls, key), (their_polls, their_key))| {
            polls == their_polls && key != their_key
        })
    }
}

impl StackLockstep {
    pub fn new(pair: Rc<Pair>, pairing: Pairing, conditions: Conditions) -> Self {
        let runs = Runs {
            pair,
            pairing: Rc::new(pairing),
            conditions,
        };
        Self {
            matcher: runs.start(Detail::Lasting),
            runs,
        }
    }

    fn conclude_agreement(&self, verdict: Verdict, parting: Parting) -> Outcome {
        let mut outcome = self.matcher.agreement(&self.runs.pair, verdict, parting);
        outcome.diagnostics.extend(self.excess());
        outcome
    }

    /// A warning, if the program has asked for a larger block than the reference.
    fn excess(&self) -> Option<Diagnostic> {
        let [actual, expected] = self.matcher.leeway.as_ref()?.first_excess?;
        let [program, reference] = self.runs.recipes();
        let span = |recipe: Recipe, step| {
            recipe
                .program
                .outline
                .span(recipe.start_at(step).machine.pc())
        };
        let words = |event| match event {
            Event::Argument {
                value: Passed::Scalar(size),
                ..
            } => counted(size, "word"),
            _ => String::new(),
        };
        let warning = Diagnostic::warning("larger-block", "the code asks for more memory than the reference does")
            .at(span(program, actual.step), format!("asks for {}", words(actual.event)))
            .at(
                self.runs.pair.in_reference(span(reference, expected.step)),
                format!("asks for {}", words(expected.event)),
            )
            .help("that does no harm while memory lasts; an object needs a word for each field, and none for statics");
        Some(warning.in_full())
    }

    fn conclude_parting(&self, parting: Parting) -> Outcome {
        let runs = &self.runs;
        let (slip, meetings) = runs.first_slip();

        let Judgement {
            verdict,
            at,
            diagnostics,
        } = stack::judge(&stack::Case {
            pair: &runs.pair,
            pairing: &runs.pairing,
            recipes: runs.recipes(),
            slip,
            meetings: &meetings,
            parting,
            fault: self.matcher.fault_at(parting),
        });
        self.matcher.outcome(verdict, at, diagnostics)
    }
}

impl Lockstep for StackLockstep {
    fn advance(&mut self, until: Step, meetings: Option<&mut Vec<Meeting>>) -> Option<Outcome> {
        let is_followed = meetings.is_some();
        let parting = self.matcher.advance(until, meetings)?;
        let conditions = &self.runs.conditions;
        if let Some(verdict) = parting.agreement(!conditions.input.closed) {
            return Some(self.conclude_agreement(verdict, parting));
        } else if conditions.settings.times_keys_by_count || !self.runs.have_other_keys(parting) {
            return Some(self.conclude_parting(parting));
        } else if is_followed {
            // Whoever follows the meetings has runs of their own, whose keys cannot be changed.
            return Some(self.conclude_agreement(Verdict::AgreeSoFar, parting));
        }
        self.runs.conditions.settings.times_keys_by_count = true;
        self.matcher = self.runs.start(Detail::Lasting);
        self.advance(until, None)
    }

    fn reference_setup(&self) -> Vec<Assignment> {
        self.runs.conditions.assignments.clone()
    }
}
