//! The diagnosis of two runs of stack code that part.
//!
//! Both were compiled from one source, and stack code keeps the shape of its source. So `statements` recovers the
//! trees of the function in which they part, and `trail` the order in which they ran, with their values. `paths` finds
//! the statement that is to blame, and `terms` the instruction. `mistakes`, `order` and `strings` know the patterns,
//! each giving a `blame`, and `words` has the sentences.

mod blame;
mod mistakes;
mod order;
mod paths;
mod statements;
mod strings;
mod terms;
mod trail;
mod words;

use self::blame::{Blame, Mark, Standing};
use self::trail::Trail;
use self::words::Words;
use crate::compare::event::{Ending, Event};
use crate::compare::matcher::Parting;
use crate::compare::stack::pairing::Pairing;
use crate::compare::subject::Recipe;
use crate::sorting;
use crate::source::{Diagnostic, Label, Severity, Span};
use crate::vm::{Meeting, Pair, StackOp, Verdict};

/// Of a longer statement, only the lines nearest to the mistake are shown.
const MAX_LINES: usize = 16;

pub struct Case<'a> {
    pub pair: &'a Pair,
    pub pairing: &'a Pairing,
    pub recipes: [Recipe<'a>; 2],
    /// Where the two first differ, if only in a local.
    pub slip: Parting,
    /// The last ones before that.
    pub meetings: &'a [Meeting],
    /// Where they first differ in what counts.
    pub parting: Parting,
    /// The program's, if that is how it parts.
    pub fault: Option<&'a Diagnostic>,
}

pub struct Judgement {
    pub verdict: Verdict,
    pub at: Meeting,
    pub diagnostics: Vec<Diagnostic>,
}

pub fn judge(case: &Case) -> Judgement {
    let [ours, theirs] = &case.trails(case.slip);
    let words = Words {
        pairing: case.pairing,
        ours,
        theirs,
    };
    let events = Meeting {
        program: ours.occurrence.step,
        reference: theirs.occurrence.step,
    };
    let is_same_function = ours.function_name() == theirs.function_name();
    let found = is_same_function
        .then(|| paths::blame(ours, theirs, case.meetings))
        .flatten();
    if found.is_none()
        && is_same_function
        && let Some(verdict) = same_ending(ours, theirs)
    {
        return Judgement {
            verdict,
            at: events,
            diagnostics: Vec::new(),
        };
    }
    let blame = reference_failure(&words).or(found).unwrap_or_else(|| {
        Blame::symptom(
            ours.focus().mark(words.deed(ours)),
            theirs.focus().mark(words.deed(theirs)),
        )
    });
    let at = Meeting {
        program: blame.ours.term.step().unwrap_or(events.program),
        reference: blame.theirs.term.step().unwrap_or(events.reference),
    };
    let difference = case.describe(&blame, &words);
    if blame.standing == Standing::LeftOpen {
        let warning = Diagnostic {
            code: "left-open",
            ..difference.into_warning()
        };
        return Judgement {
            verdict: Verdict::LeftOpen,
            at,
            diagnostics: vec![warning],
        };
    }

    let mut diagnostics = case.complaints(&blame);
    let place = if blame.standing == Standing::Mistake {
        0
    } else {
        diagnostics.len().min(1)
    };
    diagnostics.insert(place, difference);
    diagnostics.extend(case.consequence());
    Judgement {
        verdict: Verdict::Differ,
        at,
        diagnostics,
    }
}

/// For two runs in which nothing wrong has been found. Each machine decides for itself when its program will wait or
/// idle for ever, so one may give up before the other.
fn same_ending(ours: &Trail, theirs: &Trail) -> Option<Verdict> {
    let either = |ending| {
        [ours, theirs]
            .into_iter()
            .find(|one| one.event() == Event::End(ending))
    };
    let is_at_jump = |trail: &Trail| matches!(trail.focus().op(), StackOp::Jump(_));
    if either(Ending::WantsInput).is_some() {
        Some(Verdict::WantsInput)
    } else {
        (either(Ending::Stuck).is_some() && either(Ending::Finished).is_some_and(is_at_jump))
            .then_some(Verdict::Agree)
    }
}

/// The reference stops in a function of the library that the program comes back from.
fn reference_failure<'a>(words: &Words<'a>) -> Option<Blame<'a>> {
    let [ours, theirs] = [words.ours, words.theirs];
    let callee = theirs
        .focus()
        .callee()
        .filter(|callee| callee.service.is_some())?;
    let has_failed = matches!(theirs.event(), Event::End(Ending::Finished | Ending::Fault));
    (has_failed && matches!(ours.event(), Event::Allocation { .. })).then(|| {
        Blame::symptom(ours.focus().mark(words.deed(ours)), theirs.focus().mark("fails"))
            .left_open(format!("the reference itself stops in `{}`", callee.name))
            .help("some compilers ask for 0 words for an object with no fields, which is refused; give the class a field")
    })
}

impl<'a> Case<'a> {
    fn trails(&self, parting: Parting) -> [Trail<'a>; 2] {
        let [program, reference] = self.recipes;
        [
            Trail::new(
                program,
                &self.pairing.ours,
                parting.actual,
                parting.agreed.program,
            ),
            Trail::new(
                reference,
                &self.pairing.theirs,
                parting.expected,
                parting.agreed.reference,
            ),
        ]
    }

    fn describe(&self, blame: &Blame, words: &Words) -> Diagnostic {
        let headline = blame.headline.clone().unwrap_or_else(|| words.headline());
        let mut diagnostic = Diagnostic::error("differs", headline)
            .maybe_help(blame.help.clone())
            .in_full();
        let labels = |mark: &Mark, trail: &Trail| {
            let mut labels = vec![Label {
                span: mark.span,
                text: mark.text.clone(),
            }];
            let focus = trail.focus();
            let is_plain = trail.event() != Event::End(Ending::Stuck) && blame.headline.is_none();
            if is_plain && focus.index != mark.term.index {
                labels.push(Label {
                    span: focus.span(),
                    text: words.deed(trail),
                });
            }
            labels.extend(statement_around(mark).map(|span| Label {
                span,
                text: "the statement".into(),
            }));
            labels
        };
        diagnostic.labels = labels(&blame.ours, words.ours);
        for mut label in labels(&blame.theirs, words.theirs) {
            label.span = self.pair.in_reference(label.span);
            diagnostic.labels.push(label);
        }
        diagnostic
    }

    /// What the machine itself has against the program, and not against the reference too.
    fn complaints(&self, blame: &Blame) -> Vec<Diagnostic> {
        let [program, reference] = self.recipes;
        let their_findings = Vec::from_iter(
            reference
                .findings_by(self.parting.expected.step)
                .map(|(_, finding)| finding),
        );
        let is_ours_alone = |finding: &Diagnostic| {
            their_findings
                .iter()
                .all(|their| their.code != finding.code)
        };
        let our_findings = program
            .findings_by(self.parting.actual.step)
            .map(|(_, finding)| finding);
        let mut our_findings: Vec<_> = our_findings.filter(is_ours_alone).collect();

        let term = blame.ours.term;
        let mut near: Vec<Span> = term.statement().map(|one| one.span()).collect();
        if let StackOp::Jump(target) | StackOp::Branch(target) = term.op() {
            near.push(term.trail.span(target.index()));
        }
        let is_near = |one: &Diagnostic| one.labels.iter().any(|label| near.contains(&label.span));
        let is_new = |one: &&Diagnostic| self.fault.is_none_or(|fault| fault.span() != one.span());
        sorting::by_key(&mut our_findings, |finding| !is_near(finding));
        let warnings = self
            .pair
            .program
            .diagnostics()
            .iter()
            .filter(|one| is_near(one));
        let finding = our_findings.iter().chain(warnings).find(is_new);

        let mut complaints: Vec<Diagnostic> =
            finding.into_iter().chain(self.fault).cloned().collect();
        sorting::by_key(&mut complaints, |complaint| !is_near(complaint));
        complaints
    }

    /// If the slip is only in a local, a note on where it comes to light.
    fn consequence(&self) -> Option<Diagnostic> {
        let is_later = self.slip.actual.step < self.parting.actual.step
            && self.slip.expected.step < self.parting.expected.step;
        if !is_later || self.fault.is_some() {
            return None;
        }
        let [ours, theirs] = &self.trails(self.parting);
        let words = Words {
            pairing: self.pairing,
            ours,
            theirs,
        };
        let note = Diagnostic::new(
            Severity::Note,
            "differs",
            format!("later, {}", words.headline()),
        );
        Some(note.at(ours.focus().span(), words.deed(ours)))
    }
}

/// As much of a mark's statement as fits, unless the mark is all of it.
fn statement_around(mark: &Mark) -> Option<Span> {
    let term = mark.term;
    let source = &term.trail.program.sources[mark.span.file];
    let line = |span: Span| source.line_at(span.start as usize);
    let mut nearest_first: Vec<Span> = term.statement().map(|one| one.span()).collect();
    sorting::by_key(&mut nearest_first, |&span| {
        line(span).abs_diff(line(term.span()))
    });
    let mut shown = term.span();
    for span in nearest_first {
        let wider = if span.start < shown.start {
            span.to(shown)
        } else {
            shown.to(span)
        };
        if source.line_at(wider.end as usize) - line(wider) >= MAX_LINES {
            break;
        }
        shown = wider;
    }
    (shown != term.span()).then_some(shown)
}
