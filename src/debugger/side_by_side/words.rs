//! Where the two sides stand, as plain text for every front end.

use std::path::Path;

use super::{Reference, Standing};
use crate::debugger::replay::Interrupted;
use crate::debugger::{Debugger, Side, describe};
use crate::vm::{Outcome, Variable, Verdict};

impl Reference {
    /// Its file, or the folder of its files.
    pub fn name(&self) -> String {
        let sources = &self.pair.reference.sources;
        let first = sources.first();
        let is_plain = sources.iter().len() == 1
            && first.file_name() != self.pair.program.sources.first().file_name();
        let folder = Path::new(first.name()).parent().and_then(Path::file_name);
        match folder {
            _ if is_plain => first.file_name().to_owned(),
            Some(folder) => format!("{}/", folder.display()),
            None => "the reference".to_owned(),
        }
    }

    /// What tells its files from the program's, if they have the same names.
    pub fn file_prefix(&self) -> String {
        let [ours, theirs] =
            [&self.pair.program, &self.pair.reference].map(|side| side.sources.first().file_name());
        match self.name() {
            _ if ours != theirs => String::new(),
            folder if folder.ends_with('/') => folder,
            _ => "reference ".to_owned(),
        }
    }

    /// What follows the program's position: the reference's statement, and the values that differ.
    pub fn position(&self, program: &Debugger) -> Vec<String> {
        let standing = self.standing(program);
        let mut lines = Vec::new();
        if standing != Standing::Behind {
            lines.push(format!("reference: {}", self.statement()));
            lines.extend(
                describe::displays(&self.debugger).map(|line| format!("reference: {line}")),
            );
        }
        lines.extend(self.remark(program));
        lines.extend(self.differences_in_words(program));
        lines
    }

    /// `x is 1 here and 2 in the reference`
    pub fn differences_in_words(&self, program: &Debugger) -> Vec<String> {
        let describe = |[ours, theirs]: [Variable; 2]| {
            let scope = self.debugger.scope();
            let name = scope
                .expression_for(&theirs)
                .unwrap_or_else(|| theirs.name.clone());
            let own = program.scope().text_of(&ours, None)?;
            Some(format!(
                "{name} is {own} here and {} in the reference",
                scope.text_of(&theirs, None)?
            ))
        };
        self.differences(program)
            .into_iter()
            .filter_map(describe)
            .collect()
    }

    /// `fact.asl:12: if n != 0 then`
    fn statement(&self) -> String {
        let machine = self.debugger.machine();
        if machine.finished() {
            return "finished".to_owned();
        }
        let program = &self.pair.reference;
        let span = program.outline.statement_at(machine.pc()).span;
        let file = program.sources[span.file].file_name();
        format!(
            "{file}:{}: {}",
            program.sources.line(span).number,
            program.sources.excerpt(span)
        )
    }

    /// What there is to say if the two are not simply in step.
    pub fn remark(&self, program: &Debugger) -> Option<String> {
        let end = self
            .meetings
            .outcome
            .as_ref()
            .map(|outcome| outcome.at.program)
            .unwrap_or_default();
        Some(match self.standing(program) {
            Standing::InStep => return None,
            Standing::Behind => format!(
                "the reference is catching up, and has been compared to step {}",
                self.meetings.reached.min(program.step())
            ),
            Standing::AtParting => "they part here".to_owned(),
            Standing::PastParting => {
                format!("they parted at step {end}, so the reference no longer follows")
            }
            Standing::NotCompared => {
                format!("they were compared only to step {end}, so the reference no longer follows")
            }
        })
    }

    /// What the comparison found, besides its diagnostics.
    pub fn verdict(&self, program: &Debugger, outcome: &Outcome) -> Option<String> {
        let Outcome { extent, at, .. } = outcome;
        let name = self.name();
        Some(match outcome.verdict {
            Verdict::Agree => format!("the program agrees with {name} in {extent}"),
            Verdict::AgreeSoFar => format!("the program agrees with {name} up to step {}, in {extent}", at.program),
            Verdict::WantsInput => format!("the program agrees with {name} until both want input, in {extent}"),
            Verdict::NotCompared => format!("the program cannot be compared with {name}"),
            _ if program.tape().own_sets().any(|set| set.step <= at.program) => {
                "this run has values that were set or keys that were pressed, which may be why they part; `restart` drops those".to_owned()
            }
            Verdict::Differ | Verdict::LeftOpen => return None,
        })
    }

    pub(super) fn chosen_side(&self) -> String {
        match self.side {
            Side::Program => "commands are now for the program".to_owned(),
            Side::Reference => "commands are now for the reference".to_owned(),
        }
    }

    pub(super) fn list_instructions(
        &mut self,
        program: &mut Debugger,
    ) -> Result<Vec<String>, Interrupted> {
        let (start, pcs) = self.instructions(program)?;
        let mut lines = vec![self.statement()];
        if pcs.is_empty() {
            lines.push(
                self.remark(program)
                    .unwrap_or("no instruction runs for it".to_owned()),
            );
        }
        let code = &program.program;
        for (step, pc) in (start.0..).zip(pcs) {
            lines.push(format!(
                "  step {step}, {}: {}",
                describe::line(code, pc),
                code.instruction_text(pc)
            ));
        }
        Ok(lines)
    }
}
