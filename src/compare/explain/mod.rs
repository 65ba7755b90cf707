//! The diagnosis of two runs that part: what should have happened, which lines did otherwise, and if it is clear, the
//! mistake in the compiler.
//!
//! `side` retraces each run. Then `paths` looks for a wrong turn, `omissions` for missing code, `values` for a wrong
//! computation, `stores` for a value in the wrong place and `screen` for a wrong pixel, each giving a `cause`. `words`
//! has the sentences, and `lines` picks what is shown.

mod cause;
mod lines;
mod omissions;
mod paths;
mod screen;
mod side;
pub mod stack;
mod stores;
mod values;
mod words;

pub use side::STEPS_WHEN_STUCK;

use self::cause::{Cause, label};
use self::paths::Paths;
use self::screen::Pixel;
use self::side::Side;
use self::values::Computation;
use self::words::Words;
use super::event::{Ending, Event};
use super::matcher::Parting;
use super::names::Names;
use super::subject::Recipe;
use crate::source::{Diagnostic, Severity};
use crate::vm::{Form, Meeting, Operation, Pair, Pc, Step};

/// Both runs, retraced up to where they part.
pub struct Scene<'a> {
    pair: &'a Pair,
    names: &'a Names,
    ours: Side<'a>,
    theirs: Side<'a>,
}

/// A diagnostic, and the steps just before the instructions that it is about.
#[derive(Clone)]
pub struct Diagnosis {
    pub at: Meeting,
    pub diagnostic: Diagnostic,
    /// Whether the two runs leave no doubt about the mistake.
    pub is_sure: bool,
    /// Whether it is missing code that no wrong value can account for.
    pub is_omission: bool,
    /// Whether the two have taken different paths, or read the input differently, and not just got different values.
    pub is_of_path: bool,
}

impl<'a> Scene<'a> {
    pub fn new(
        pair: &'a Pair,
        names: &'a Names,
        [program, reference]: [Recipe<'a>; 2],
        parting: Parting,
    ) -> Self {
        let mut ours = Side::new(program, parting.actual, parting.agreed.program);
        let mut theirs = Side::new(reference, parting.expected, parting.agreed.reference);
        // If one side writes 12 and the other 123, they part within the instructions that wrote those.
        let is_within_number = |side: &Side| {
            let writes_number = matches!(
                side.entry().operation,
                Operation::Write(Some(Form::Integer | Form::Float))
            );
            writes_number && side.occurrence.step < side.agreed
        };
        match (is_within_number(&ours), is_within_number(&theirs)) {
            (true, false) => theirs.turn_to_last_agreed(),
            (false, true) => ours.turn_to_last_agreed(),
            _ if ours.event().has_target_of(theirs.event()) => {}
            _ => {
                _ = ours
                    .turn_to_idle_write(&theirs)
                    .or_else(|| theirs.turn_to_idle_write(&ours))
            }
        }
        Self {
            pair,
            names,
            ours,
            theirs,
        }
    }

    /// That of the program's event.
    pub fn instruction(&self) -> Pc {
        self.ours.entry().pc
    }

    /// A warning, if the runs part because the source does what its language leaves open. `fault` is the source's.
    pub fn left_open(&self, fault: Option<&Diagnostic>) -> Option<Diagnosis> {
        let theirs = &self.theirs;
        if !self.pair.has_source() {
            return None;
        }
        let bears_on_it = |(step, finding): &&(Step, Diagnostic)| {
            let is_in_slice = theirs.slice.contains(&theirs.trace.index_of(*step));
            // A mere note is about the order of calls.
            let is_about_event = finding.severity > Severity::Note
                || matches!(
                    [self.ours.event(), theirs.event()],
                    [Event::Call(_), Event::Call(_)]
                        | [Event::Argument { .. }, Event::Argument { .. }]
                );
            let statement = |index| theirs.program().outline.statement_at(theirs.at(index).pc);
            let is_in_statement =
                statement(theirs.trace.index_of(*step)) == statement(theirs.focus);
            let index = theirs.trace.index_of(*step);
            // An element that was never written matters only to what is made of it.
            if theirs.at(index).operation == Operation::Move
                && !theirs.at(index).elements.is_empty()
            {
                let mut branches = theirs.window().filter(|&branch| theirs.is_branch(branch));
                return is_in_slice
                    || branches.any(|branch| {
                        theirs
                            .trace
                            .slice(branch, None, theirs.agreed)
                            .contains(&index)
                    });
            }
            is_about_event
                && (*step >= theirs.agreed
                    || is_in_slice
                    || is_in_statement && finding.severity == Severity::Note)
        };
        let finding = theirs.trace.findings.iter().find(bears_on_it);
        let warning = match (finding, fault, theirs.event()) {
            (Some((_, finding)), ..) => finding.clone(),
            (_, Some(fault), Event::End(Ending::Fault)) => Diagnostic {
                message: format!("the source itself faults: {}", fault.message),
                ..fault.clone()
            },
            (
                ..,
                Event::Return {
                    function,
                    result: None,
                },
            ) if self.names.function(function).result.is_some()
                && self.ours.event() == Event::End(Ending::Fault) =>
            {
                let name = &self.names.function(function).name;
                let message = format!(
                    "the source relies on `{name}` being allowed to end without a `return`"
                );
                theirs.span(theirs.focus).warning("left-open", message)
            }
            _ => return None,
        };
        let text = format!(
            "the code {}, which cannot be judged",
            self.words().deed(&self.ours)
        );
        let warning = self.pair.about_reference(warning.into_warning());
        Some(Diagnosis {
            at: self.events(),
            is_sure: true,
            is_omission: false,
            is_of_path: false,
            diagnostic: warning.at(self.ours.span(self.ours.focus), text).in_full(),
        })
    }

    /// `upcoming` has the reference's events after the one that was expected.
    pub fn difference(&self, upcoming: &[Event]) -> Diagnosis {
        let words = self.words();
        let are_screens = matches!(
            [self.ours.event(), self.theirs.event()],
            [Event::Screen(_), Event::Screen(_)]
        );
        if are_screens && let Some(pixel) = Pixel::first_to_differ(&self.ours, &self.theirs) {
            return self.difference_at(&pixel);
        }
        let cause = self.cause(upcoming);
        let ours = &self.ours;

        let mut diagnostic = Diagnostic::error("differs", words.headline())
            .at(cause.in_program.span, cause.in_program.text)
            .maybe_help(cause.help)
            .in_full();
        let event_span = ours.span(ours.maker.unwrap_or(ours.focus));
        let mut add = |span, text: &str| {
            if diagnostic.labels.iter().all(|label| label.span != span) {
                diagnostic.labels.push(label(span, text));
            }
        };
        let is_on_way = cause.slice.is_none() || cause.step.is_none();
        if ours.event() != Event::End(Ending::Stuck) && is_on_way {
            add(event_span, &words.deed(ours));
        }
        let stretches = match &cause.slice {
            Some(slice) => lines::of_value(ours, slice),
            None => lines::since_agreement(ours),
        };
        let text = match cause.slice {
            Some(_) => "computes the value",
            None => "ran since the two last agreed",
        };
        stretches.into_iter().for_each(|stretch| add(stretch, text));

        let theirs = &self.theirs;
        let statement = theirs.statement(theirs.maker.unwrap_or(theirs.focus));
        let is_elsewhere =
            |span| theirs.program().sources.line(span) != theirs.program().sources.line(statement);
        let needs_statement = is_elsewhere(cause.in_reference.span);
        add(
            self.pair.in_reference(cause.in_reference.span),
            &cause.in_reference.text,
        );
        if needs_statement {
            add(self.pair.in_reference(statement), &words.deed(theirs));
        }
        let events = self.events();
        Diagnosis {
            at: Meeting {
                program: cause.step.unwrap_or(events.program),
                ..events
            },
            is_sure: cause.is_sure,
            is_omission: cause.is_omission,
            is_of_path: cause.step.is_some()
                || ours
                    .slice
                    .iter()
                    .any(|&index| matches!(ours.at(index).operation, Operation::Read(_))),
            diagnostic,
        }
    }

    fn difference_at(&self, pixel: &Pixel) -> Diagnosis {
        let Cause {
            in_program,
            in_reference,
            ..
        } = pixel.cause(&self.ours, &self.theirs);
        let diagnostic = Diagnostic::error("differs", pixel.headline())
            .at(in_program.span, in_program.text)
            .at(self.pair.in_reference(in_reference.span), in_reference.text);
        Diagnosis {
            at: self.events(),
            diagnostic: diagnostic.in_full(),
            is_sure: false,
            is_omission: false,
            is_of_path: false,
        }
    }

    fn cause(&self, upcoming: &[Event]) -> Cause {
        let ours = &self.ours;
        let theirs = &self.theirs;
        // Without variables to compare, much may have happened unseen, and nothing can be paired.
        if !self.names.has_variables() && !self.pair.has_source() {
            return self.plain_cause();
        }
        let paths = Paths::new(ours, theirs);
        let has_same_target = ours.event().has_target_of(theirs.event());
        let is_of_one_kind = match (ours.event(), theirs.event()) {
            (Event::Output(_), Event::Output(_)) => true,
            (Event::Change { cell, .. }, Event::Change { cell: other, .. }) => {
                cell.is_in_variable_of(other)
            }
            _ => false,
        };
        // Values are small numbers, so two different statements can work on the same ones by chance.
        let is_same_statement = has_same_target
            || matches!(ours.entry().operation, Operation::Read(_))
                && ours.event() == Event::End(Ending::Fault)
            || is_of_one_kind
                && theirs
                    .variables_in(&theirs.slice)
                    .is_subset(&ours.variables_in(&ours.slice));
        let wrong_value = || {
            let [ours, theirs] = [ours, theirs].map(Computation::of_event);
            values::first_mistake(ours, theirs, false)
                .filter(|_| is_same_statement && self.ours.maker.is_some())
        };
        paths
            .wrong_branch()
            .or_else(|| self.array_too_small())
            .or_else(|| paths.missing_else())
            .or_else(|| paths.missing_return())
            .or_else(|| {
                wrong_value().filter(|cause| cause.is_sure || self.help_from_events().is_none())
            })
            .or_else(|| paths.missing_jump())
            .or_else(|| paths.skipped_call())
            .or_else(|| Some(self.plain_cause()).filter(|cause| cause.help.is_some()))
            .or_else(|| {
                paths
                    .missing_statement(upcoming)
                    .filter(|_| !has_same_target)
            })
            .unwrap_or_else(|| self.plain_cause())
    }

    fn array_too_small(&self) -> Option<Cause> {
        let cell = self.theirs.event().changed()?;
        let words = self.names.variable(cell).words_in_program;
        let help = "wrong size: an array must be declared with a word for each of its elements";
        (cell.index >= words).then(|| self.plain_cause().help(help).sure())
    }

    /// The two events themselves.
    fn plain_cause(&self) -> Cause {
        let words = self.words();
        let ours = &self.ours;
        let theirs = &self.theirs;
        let cause = Cause::new(
            label(
                ours.span(ours.maker.unwrap_or(ours.focus)),
                words.deed(ours),
            ),
            label(
                theirs.statement(theirs.maker.unwrap_or(theirs.focus)),
                words.deed(theirs),
            ),
        );
        Cause {
            help: self.help_from_events().map(String::from),
            ..cause
        }
    }

    fn help_from_events(&self) -> Option<&'static str> {
        let ours = &self.ours;
        let theirs = &self.theirs;
        match (ours.event(), theirs.event()) {
            (Event::Argument { function, .. }, _) => {
                stores::help_for_argument(ours, theirs, self.names.function(function))
            }
            (
                Event::Return {
                    result: Some(_), ..
                },
                Event::Return { .. },
            ) if ours.maker.is_none() => Some(
                "missing result: a return statement must store its value in the first parameter",
            ),
            _ => stores::help_for_change(ours, theirs),
        }
    }

    fn events(&self) -> Meeting {
        Meeting {
            program: self.ours.entry().step,
            reference: self.theirs.entry().step,
        }
    }

    fn words(&self) -> Words<'_> {
        Words {
            names: self.names,
            ours: &self.ours,
            theirs: &self.theirs,
        }
    }
}
