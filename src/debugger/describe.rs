//! The debugger's state and answers as plain text, for every front end.

use super::explanation::Moment;
use super::writes::Write;
use super::{
    Cause, Comparison, Debugger, Explanation, Hit, Link, Origin, Outcome, PointId, PointSpec,
    Reason, Reply, Writes,
};
use crate::source::Diagnostic;
use crate::source::printable::counted;
use crate::vm::{FrameId, Pc, Variable};

impl Debugger {
    /// `step 12 in fact, line 34`, or `step 80, finished`.
    pub fn when(&self) -> String {
        let (machine, step) = (self.machine(), self.step());
        match () {
            () if !self.can_run() => "the program has errors".to_owned(),
            () if machine.finished() => format!("step {step}, finished"),
            () => format!(
                "step {step} in {}, {}",
                self.program.outline.function_name(machine.pc()),
                self.line_text(machine.pc())
            ),
        }
    }

    pub fn line_text(&self, pc: Pc) -> String {
        self.program.sources.describe(self.program.line(pc))
    }

    /// `#0 fact(n=3), line 38`
    pub fn frame_text(&self, frame: FrameId) -> String {
        let machine = self.machine();
        let call = self.program.call_text(machine, frame);
        format!(
            "#{} {call}, {}",
            machine.innermost().0 - frame.0,
            self.line_text(machine.frame(frame).pc)
        )
    }

    /// `2: watch x`, and what is unusual about it.
    pub fn point_text(id: PointId, spec: &PointSpec) -> String {
        let disabled = if spec.is_enabled { "" } else { ", disabled" };
        let ignored = if spec.ignore > 0 {
            format!(", ignoring {}", counted(spec.ignore, "hit"))
        } else {
            String::new()
        };
        format!("{}: {spec}{disabled}{ignored}", id.0)
    }

    /// A cell's name, without its function if that is the one running.
    pub fn short_name(&self, cell: &Variable) -> String {
        let function = self.program.outline.function_name(self.machine().pc());
        let own = cell
            .name
            .strip_prefix(function)
            .and_then(|name| name.strip_prefix('.'));
        own.filter(|_| cell.frame == Some(self.machine().innermost()))
            .unwrap_or(&cell.name)
            .to_owned()
    }

    /// Each `display` expression that has a value here.
    pub fn displayed(&self) -> impl Iterator<Item = String> {
        self.displays.iter().filter_map(|shown| {
            Some(format!(
                "{} = {}",
                shown.text,
                self.scope().show(shown, None).ok()?
            ))
        })
    }

    /// A reply's lines, and the fault or finding that goes with them.
    pub fn describe<'a>(&self, reply: &'a Reply) -> (Vec<String>, Option<&'a Diagnostic>) {
        let (mut lines, reason) = match reply {
            Reply::Lines(lines) => return (lines.clone(), None),
            Reply::Writes(writes) => return (self.writes_lines(writes), None),
            Reply::Output(_) | Reply::Request(_) => return (Vec::new(), None),
            Reply::Moved(reason) => (Vec::new(), Some(reason)),
            Reply::Restarted(_, notes) => (notes.clone(), None),
            Reply::Why(explanation) => (self.explanation_lines(explanation), None),
            Reply::Compared(comparison) => (self.comparison_lines(comparison), comparison.reason()),
        };
        lines.extend(reason.and_then(Reason::text));
        lines.push(self.when());
        lines.extend(self.displayed());
        (lines, reason.and_then(Reason::problem))
    }

    /// `line 34: f = n * %3`, with the step apart.
    pub fn origin_text(&self, origin: Origin) -> String {
        let place = |at: Moment| {
            format!(
                "{}: {}",
                self.line_text(at.pc),
                self.program.instruction_text(at.pc)
            )
        };
        match origin {
            Origin::Instruction(at) => place(at),
            Origin::Input(at) => format!("{} (from the input)", place(at)),
            Origin::Repeated(at) => format!("{} (explained elsewhere)", place(at)),
            Origin::Cleared(at) => format!("never written since {}", place(at)),
            Origin::Set(_) => "changed with `set`".to_owned(),
            Origin::NeverWritten => "never written".to_owned(),
        }
    }

    fn explanation_lines(&self, explanation: &Explanation) -> Vec<String> {
        let line = |(index, depth): (usize, usize)| {
            let cause = &explanation.nodes[index];
            let step = cause
                .origin
                .step()
                .map_or(String::new(), |step| format!("step {step}, "));
            let more = if cause.has_more { " …" } else { "" };
            format!(
                "{:1$}{2}  <- {step}{3}{more}",
                "",
                2 * depth,
                cause.title(),
                self.origin_text(cause.origin)
            )
        };
        explanation.walk(|_| false).into_iter().map(line).collect()
    }

    fn writes_lines(&self, writes: &Writes) -> Vec<String> {
        let line = |write: &Write| {
            let place = write
                .origin
                .moment()
                .map_or("set".to_owned(), |at| self.line_text(at.pc));
            format!(
                "step {}, {place}: {}",
                write.origin.step().unwrap_or(0),
                writes.subject(write)
            )
        };
        writes
            .remark()
            .into_iter()
            .chain(writes.listed.iter().map(line))
            .collect()
    }

    fn comparison_lines(&self, comparison: &Comparison) -> Vec<String> {
        let mut lines = vec![comparison.headline()];
        if comparison.expected != comparison.actual {
            lines.extend(
                comparison
                    .sides()
                    .map(|(side, common, rest)| format!("  {side} {common}{rest}")),
            );
        }
        lines.extend(self.finding_text(comparison));
        lines
    }

    pub fn finding_text(&self, comparison: &Comparison) -> Option<String> {
        let (step, finding) = comparison
            .finding
            .as_ref()
            .filter(|_| comparison.outcome != Outcome::Matches)?;
        let line = self
            .program
            .sources
            .describe(self.program.sources.line(finding.span()?));
        Some(format!(
            "on the way, at step {step}, {line}: {}",
            finding.headline()
        ))
    }
}

impl Reason {
    /// What to say besides where the move ended and any problem.
    pub fn text(&self) -> Option<String> {
        match self {
            Self::Arrived | Self::Problem(_) => None,
            Self::Point(point) => {
                let (Hit(id, error), spec) = &**point;
                let error = error.as_ref().map_or(String::new(), |error| {
                    format!(" (its condition failed: {error})")
                });
                Some(format!(
                    "stopped by {}{error}",
                    Debugger::point_text(*id, spec)
                ))
            }
            Self::WantsInput => {
                Some("the program wants input; give it with `input TEXT`".to_owned())
            }
            Self::Interrupted => Some("interrupted".to_owned()),
        }
    }

    pub fn problem(&self) -> Option<&Diagnostic> {
        if let Self::Problem(problem) = self {
            Some(problem)
        } else {
            None
        }
    }
}

impl Comparison {
    pub fn reason(&self) -> Option<&Reason> {
        if let Outcome::Stopped(reason) = &self.outcome {
            Some(reason)
        } else {
            None
        }
    }
}

impl Cause {
    pub fn title(&self) -> String {
        match self.link {
            Link::Address => format!("at {}", self.subject),
            Link::Value | Link::Decision => self.subject.clone(),
        }
    }
}

impl Writes {
    /// `a[2] = 7`
    pub fn subject(&self, write: &Write) -> String {
        let index = write
            .index
            .map_or(String::new(), |index| format!("[{index}]"));
        let value = write
            .value
            .map_or("no value".to_owned(), |value| value.to_string());
        let cleared = if matches!(write.origin, Origin::Cleared(_)) {
            " (new)"
        } else {
            ""
        };
        format!("{}{index} = {value}{cleared}", self.name)
    }

    pub fn remark(&self) -> Option<String> {
        match self.left_out {
            0 if self.listed.is_empty() => Some(format!("{} was never written", self.name)),
            0 => None,
            count => Some(format!("{} not listed", counted(count, "earlier write"))),
        }
    }
}
