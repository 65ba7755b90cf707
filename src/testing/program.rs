//! Running a program on a case's input, and finding what may explain a wrong output.

use std::ops::ControlFlow;

use super::output;
use crate::machines::extras::{Failure, MAX_STEPS_SEARCHED};
use crate::session::runner::{Ending, Host, Runner, Watching};
use crate::source::difference::{Difference, DifferenceKind};
use crate::source::report::Reporter;
use crate::source::{Diagnostic, Expected, Severity};
use crate::vm::{Input, Program, Settings, Step};

/// Output past the expected length that is still kept for the diff.
const SURPLUS: usize = 4096;

pub struct Trial<'a> {
    pub program: &'a Program,
    pub input: &'a [u8],
    pub expected: &'a Expected,
    pub settings: Settings,
    pub max_steps: Step,
    pub reporter: Reporter,
}

pub struct Tried {
    pub verdict: Result<(), Failure>,
    pub has_read: bool,
    pub has_finding: bool,
}

impl Trial<'_> {
    pub fn run(&self) -> Tried {
        let mut recorder = Recorder::new(self, false);
        let verdict = match self.record(self.settings, self.max_steps, &mut recorder) {
            Some(ending) => self.judge(ending, &recorder),
            None => Err(self.explain(&self.program.errors()[0])),
        };
        Tried {
            verdict,
            has_read: recorder.has_read,
            has_finding: recorder.finding.is_some(),
        }
    }

    /// `None` if the program has errors.
    fn record(&self, settings: Settings, max_steps: Step, host: &mut Recorder) -> Option<Ending> {
        let mut runner = Runner {
            program: self.program,
            machine: self.program.start(settings)?,
            max_steps,
            watching: Watching::Nothing,
        };
        Some(runner.run(host))
    }

    fn explain(&self, problem: &Diagnostic) -> Failure {
        Failure::of(problem, &self.program.sources, self.reporter)
    }

    fn judge(&self, ending: Ending, recorder: &Recorder) -> Result<(), Failure> {
        let verdict = output::judge(self.expected, &recorder.output);
        let fault = match &ending {
            Ending::Fault(fault) => Some(&**fault),
            Ending::Finished | Ending::Abandoned => None,
        };
        let problem = recorder.finding.as_ref().or(fault);
        let mut failure = match (problem, verdict) {
            (None, Ok(())) => return Ok(()),
            (None, Err(mut wrong)) => {
                // The recorder gives up only on output that is longer than any right one.
                if matches!(ending, Ending::Abandoned) {
                    wrong.summary += "; stopped there, as it goes on and on";
                }
                wrong
            }
            (Some(problem), verdict) => {
                let mut failure = self.explain(problem);
                if let Err(wrong) = verdict {
                    failure.details.insert_str(0, &wrong.details);
                }
                failure
            }
        };
        let finding = self.hidden_finding().or_else(|| recorder.note.clone());
        failure.add_suspects(problem, finding, self.program, self.settings, self.reporter);
        Err(failure)
    }

    /// What the sanitizer would have found while the output was still right.
    fn hidden_finding(&self) -> Option<Diagnostic> {
        if self.settings.sanitize {
            return None;
        }
        let mut settings = self.settings;
        settings.sanitize = true;
        let mut recorder = Recorder::new(self, true);
        self.record(
            settings,
            self.max_steps.min(MAX_STEPS_SEARCHED),
            &mut recorder,
        );
        let before = &recorder.output[..recorder.length_at_finding];
        let kind = Difference::between(self.expected, before).kind;
        let was_right = matches!(kind, DifferenceKind::Matches | DifferenceKind::TooShort);
        recorder.finding.filter(|_| was_right)
    }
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
    fn new(trial: &Trial<'a>, stops_at_finding: bool) -> Self {
        Self {
            input: trial.input,
            has_read: false,
            output: Vec::new(),
            limit: trial.expected.max_length() + SURPLUS,
            stops_at_finding,
            finding: None,
            length_at_finding: 0,
            note: None,
        }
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
