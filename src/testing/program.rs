//! Running a program on a case's input, and noting the symptoms if it fails.

use std::ops::ControlFlow;
use std::rc::Rc;

use super::output;
use crate::machines::extras::{Failure, MAX_STEPS_SEARCHED, Symptoms};
use crate::session::runner::{Ending, Host, Runner, Watching};
use crate::source::difference::{Difference, DifferenceKind};
use crate::source::{Diagnostic, Expected, Severity};
use crate::vm::{Conditions, Input, Program, Settings, Step};

/// Output past the expected length that is still kept for the diff.
const SURPLUS: usize = 4096;

pub struct Tried {
    pub failure: Option<(Failure, Symptoms)>,
    pub has_read: bool,
    pub has_finding: bool,
    pub is_output_right: bool,
}

pub fn run(program: Program, conditions: Conditions, expected: &Expected) -> Tried {
    let mut recorder = Recorder::new(&conditions, expected, false);
    let ending = recorder.record(&program, conditions.settings, conditions.max_steps);
    let mut wrong = output::judge(expected, &recorder.output).err();
    let mut tried = Tried {
        failure: None,
        has_read: recorder.has_read,
        has_finding: recorder.finding.is_some(),
        is_output_right: wrong.is_none(),
    };
    let fault = match ending {
        None => {
            wrong = None;
            program.errors().first().cloned()
        }
        Some(Ending::Fault(fault)) => Some(*fault),
        Some(Ending::Finished) => None,
        // The recorder gives up only on output that is longer than any right one.
        Some(Ending::Abandoned) => {
            if let Some(wrong) = &mut wrong {
                wrong.summary += "; stopped there, as it goes on and on";
            }
            None
        }
    };
    let problem = recorder.finding.or(fault);
    let failure = match (&problem, wrong) {
        (None, None) => return tried,
        (None, Some(wrong)) => wrong,
        (Some(problem), wrong) => Failure {
            details: wrong.map(|wrong| wrong.details).unwrap_or_default(),
            ..Failure::named(problem)
        },
    };
    let finding = match conditions.settings.sanitize {
        true => None,
        false => hidden_finding(&program, &conditions, expected),
    };
    let symptoms = Symptoms {
        finding: finding.or(recorder.note),
        problem,
        program: Rc::new(program),
        conditions,
    };
    tried.failure = Some((failure, symptoms));
    tried
}

/// What the sanitizer finds while the output is still right.
pub fn hidden_finding(
    program: &Program,
    conditions: &Conditions,
    expected: &Expected,
) -> Option<Diagnostic> {
    let settings = Settings {
        sanitize: true,
        ..conditions.settings
    };
    let mut recorder = Recorder::new(conditions, expected, true);
    recorder.record(
        program,
        settings,
        conditions.max_steps.min(MAX_STEPS_SEARCHED),
    );
    let before = &recorder.output[..recorder.length_at_finding];
    let kind = Difference::between(expected, before).kind;
    let was_right = matches!(kind, DifferenceKind::Matches | DifferenceKind::TooShort);
    recorder.finding.filter(|_| was_right)
}

/// Feeds a case its input, and keeps its output and its first finding.
struct Recorder<'a> {
    input: &'a [u8],
    has_read: bool,
    output: Vec<u8>,
    limit: usize,
    stops_at_finding: bool,
    finding: Option<Diagnostic>,
    /// Of the output.
    length_at_finding: usize,
    /// The first remark that is no failure in itself, such as an error that the program's OS reports.
    note: Option<Diagnostic>,
}

impl<'a> Recorder<'a> {
    fn new(conditions: &'a Conditions, expected: &Expected, stops_at_finding: bool) -> Self {
        Self {
            input: &conditions.input.bytes,
            has_read: false,
            output: Vec::new(),
            limit: expected.max_length() + SURPLUS,
            stops_at_finding,
            finding: None,
            length_at_finding: 0,
            note: None,
        }
    }

    /// `None` if the program has errors.
    fn record(&mut self, program: &Program, settings: Settings, max_steps: Step) -> Option<Ending> {
        let mut runner = Runner {
            program,
            machine: program.start(settings)?,
            max_steps,
            watching: Watching::Nothing,
        };
        Some(runner.run(self))
    }
}

impl Host for Recorder<'_> {
    fn output(&mut self, bytes: &[u8]) -> ControlFlow<()> {
        self.output.extend_from_slice(bytes);
        if self.output.len() > self.limit || self.stops_at_finding && self.finding.is_some() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn supply(&mut self, input: &mut Input) {
        self.has_read = true;
        *input = Input::complete(std::mem::take(&mut self.input).into());
    }

    fn finding(&mut self, finding: Diagnostic) {
        if finding.severity == Severity::Note {
            self.note.get_or_insert(finding);
        } else if self.finding.is_none() {
            self.finding = Some(finding);
            self.length_at_finding = self.output.len();
        }
    }
}
