//! Findings: the mistakes that `check` has seen in the text, and a jump past the program.

use super::ir::ROM_WORDS;
use super::state::Computer;
use super::word::Word;
use crate::source::{Diagnostic, Severity};
use crate::vm::Inspect;

impl Computer {
    /// `word` is the next instruction.
    pub fn examine(&self, word: Word) -> Option<Diagnostic> {
        if let Some(mistake) = self.mistakes.get(&self.pc()) {
            return Some(mistake.clone());
        }
        let target = self
            .destination(word)
            .filter(|&target| (self.rom.words.len() + 1..ROM_WORDS).contains(&target.into()))?;
        // Only a note, since the course's scripts end a function by a return to nowhere.
        let note = Diagnostic::new(
            Severity::Note,
            "jump-past-end",
            format!("this jumps to {target}, past the program"),
        );
        Some(
            note.at(self.rom.outline.span(self.pc()), "the run ends here")
                .help("is a return address wrong?"),
        )
    }
}
