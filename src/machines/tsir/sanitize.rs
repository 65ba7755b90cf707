//! Findings: an unwritten value that decides a jump or is printed, and regions that are never
//! released.

use std::collections::HashMap;

use super::ir::Action;
use super::memory::bytes_in;
use super::state::Tsvm;
use super::word::Word;
use crate::sorting;
use crate::source::printable::counted;
use crate::source::{Diagnostic, Severity};
use crate::vm::{Inspect, Io, Pc, Stop};

impl<W: Word> Tsvm<W> {
    /// Stops the run if the next instruction deserves a finding.
    pub fn examine(&self, io: &mut Io) -> Result<(), Stop> {
        io.findings
            .report(self.pc(), |_| match self.next_instruction().action {
                Action::JumpIfZero | Action::JumpUnlessZero => {
                    self.unwritten("this jump depends on")
                }
                Action::Put => self.unwritten("this prints"),
                Action::Return => self.leaks(),
                _ => None,
            })
    }

    fn unwritten(&self, effect: &str) -> Option<Diagnostic> {
        let module = &self.module;
        let mark = self.operand(0).mark();
        if mark.is_written() {
            return None;
        }
        let finding = self
            .here(
                "uninitialized",
                format!("{effect} a value that was never written"),
            )
            .help("tdbg reads it as 0, but in tsvm it is whatever was left there");
        let Some(reader) = mark.reader() else {
            let number = module.operands[self.next_instruction().operands.start as usize].number;
            return Some(Diagnostic {
                message: format!("{effect} r{number}, which this call never wrote"),
                ..finding
            });
        };
        let pc = module
            .instructions
            .partition_point(|one| one.operands.end as usize <= reader);
        let operand = module.operands[reader];
        let early = |verb| format!("r{} was {verb} here before it was written", operand.number);
        Some(match module.instructions[pc].action {
            Action::Load => finding.at(
                module.outline.instructions[pc],
                "this loaded memory that was never stored to",
            ),
            Action::Return => finding.at(operand.span, "this returned r0, which was never written"),
            Action::Call => finding.at(operand.span, early("passed")),
            _ => finding.at(operand.span, early("read")),
        })
    }

    fn leaks(&self) -> Option<Diagnostic> {
        const PLACES_SHOWN: usize = 10;

        let mut by_origin: HashMap<u32, (usize, u32)> = HashMap::new();
        for region in self.memory.heap.blocks() {
            let (count, bytes) = by_origin.entry(region.origin).or_default();
            *count += 1;
            *bytes += bytes_in(region);
        }
        let total: usize = by_origin.values().map(|(count, _)| count).sum();
        let message = format!(
            "the program ends with {} never released",
            counted(total, "region")
        );
        let mut note = Diagnostic::new(Severity::Note, "leak", message)
            .help("`call rel, p` releases the region at p");
        for (origin, (count, bytes)) in sorting::distinct(by_origin).into_iter().take(PLACES_SHOWN)
        {
            let text = format!(
                "{} in {} allocated here",
                counted(bytes, "byte"),
                counted(count, "region")
            );
            note = note.at(self.module.outline.span(Pc(origin)), text);
        }
        (total > 0).then_some(note)
    }
}
