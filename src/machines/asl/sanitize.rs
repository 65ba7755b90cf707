//! Findings: the places where a run relies on something that ASL leaves open, so that correct compilers differ.
//!
//! The instructions themselves test the values that they work on. What takes more than that is listed before the
//! run, as a [`Doubt`], and the engine pauses there.

use super::doubts::Doubt;
use super::ir::{ElementTarget, Operand};
use super::reach::Reach;
use super::state::Interpreter;
use super::trap::Open;
use crate::source::{Diagnostic, Severity, Span};
use crate::vm::{Inspect, Io, Stop};

const CODE: &str = "left-open";

fn relies_on(span: Span, what: impl std::fmt::Display) -> Diagnostic {
    span.warning(CODE, format!("the source relies on {what}"))
}

impl Interpreter {
    pub fn finding(&self, open: Open) -> Diagnostic {
        let span = self.module.span(self.next_pc());
        let values = self.preview().values_text();
        match open {
            Open::UnsetElement => {
                let instruction = self.next_instruction();
                let name = self.named_element(instruction).map(|element| element.name).unwrap_or_default();
                let mut finding = relies_on(span, format!("`{name}`, which was never written")).label(values);
                if let Some((_, array)) = self.element(instruction).and_then(|address| self.owner(address)) {
                    finding = finding.at(array.span, "an array starts with no values");
                }
                finding.help("tdbg reads it as 0, but in tvm it is whatever was left on the stack")
            }
            Open::MissingResult => {
                let name = &self.function(self.innermost()).name;
                relies_on(span, format!("the result of `{name}`, which ends without a `return`"))
                    .at(self.module.span(self.activation().call as usize), "its result is used here")
                    .help("tdbg gives 0, as most compilers do, but others fault")
            }
            Open::NanOrder => relies_on(span, "what `>` or `>=` gives for a NaN")
                .label(values)
                .help("tdbg gives false, but half of the compilers negate `<=` or `<`, and give true"),
            Open::OddBool => relies_on(span, "a bool that is neither 0 nor 1")
                .label(values)
                .help("`read` keeps any number in a bool; it is true as a condition, yet not equal to `true`"),
        }
    }

    /// Stops the run if a doubt about the next instruction proves right.
    pub fn settle_doubts(&self, io: &mut Io) -> Result<(), Stop> {
        let next = self.next_pc();
        let first = self.doubts.partition_point(|&(pc, _)| pc < next);
        let doubts = self.doubts[first..]
            .iter()
            .take_while(|&&(pc, _)| pc == next);
        io.findings.report(self.pc(), |_| {
            let findings = doubts.filter_map(|(_, doubt)| self.settle(doubt));
            findings.min_by_key(|finding| std::cmp::Reverse(finding.severity))
        })
    }

    fn settle(&self, doubt: &Doubt) -> Option<Diagnostic> {
        match doubt {
            Doubt::Character(span) => {
                let text = self.module.sources.text(*span);
                let finding = relies_on(*span, format!("what `{text}` stands for"));
                Some(
                    finding
                        .help(r"only plain ASCII, `\n`, `\t` and `\\` come through every compiler"),
                )
            }
            Doubt::Held { load, call } => self.changed_while_held(*load, *call),
            Doubt::Sides(target, sides) => self.order_of_sides(target, sides),
        }
    }

    fn changed_while_held(&self, load: usize, call: usize) -> Option<Diagnostic> {
        let instruction = &self.module.instructions[load];
        let now = self.cells[self.element(instruction)? as usize];
        (self.bits(instruction.target) != now.bits()).then(|| {
            let text = self.module.text(load);
            relies_on(
                self.module.span(load),
                format!("`{text}` being taken before a call that changes it"),
            )
            .at(self.module.span(call), "it has another value after this")
            .help("tdbg goes from left to right, as most compilers do; copy it to a variable first")
        })
    }

    fn order_of_sides(
        &self,
        target: &ElementTarget,
        [index, value]: &[Reach; 2],
    ) -> Option<Diagnostic> {
        let share = |some: &[Operand], others: &[Operand]| {
            some.iter().any(|&one| {
                others
                    .iter()
                    .any(|&other| self.bits(one) == self.bits(other))
            })
        };
        let clash = if index.writes_output && value.writes_output {
            "both write output"
        } else if index.reads_input && value.reads_input {
            "both read input"
        } else if share(&index.changed, &value.passed)
            || share(&index.changed, &value.loaded)
            || share(&value.changed, &index.passed)
        {
            "one can change an array that the other uses"
        } else if index.calls && value.calls {
            let note = Diagnostic::new(
                Severity::Note,
                CODE,
                "ASL leaves open which of these calls comes first",
            );
            return Some(note.at(
                self.module.span(target.value.end - 1),
                "the index and the value both have one",
            ));
        } else {
            return None;
        };
        let finding = relies_on(
            self.module.span(target.value.end - 1),
            "the index being evaluated before the value",
        );
        Some(
            finding
                .label(clash)
                .help("tdbg does so, as most compilers do; put the index in a variable first"),
        )
    }
}
