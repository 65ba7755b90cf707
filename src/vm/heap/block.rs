//! A block of a heap, and the record of its release.

use bytemuck::{Pod, Zeroable};

use crate::source::{Diagnostic, Sources};
use crate::vm::{Outline, Pc};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Block {
    pub start: u32,
    pub words: u32,
    /// The words after it that no other block may have.
    pub guard: u16,
    /// The bytes at the end of its last word that were not asked for.
    pub slack: u16,
    /// A generation number, which tells it from other blocks that have had its addresses.
    pub stamp: u32,
    /// The instruction that allocated it.
    pub origin: u32,
}

impl Block {
    pub fn end(&self) -> u32 {
        self.start + self.words
    }

    pub fn reserved_end(&self) -> u32 {
        self.end() + u32::from(self.guard)
    }

    pub fn contains(&self, word: u32) -> bool {
        (self.start..self.end()).contains(&word)
    }

    /// `malloc@12`, after the line that allocated it.
    pub fn name(&self, allocator: &str, outline: &Outline, sources: &Sources) -> String {
        format!(
            "{allocator}@{}",
            sources.line(outline.span(Pc(self.origin))).number
        )
    }

    /// Adds the place of its allocation to a diagnostic.
    pub fn explain(&self, diagnostic: Diagnostic, outline: &Outline) -> Diagnostic {
        diagnostic.at(outline.span(Pc(self.origin)), "it was allocated here")
    }
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Release {
    pub block: Block,
    /// The instruction that released it.
    pub(super) by: u32,
}

impl Release {
    /// Adds the places of the allocation and the release to a diagnostic; `verb` is the machine's
    /// word for it.
    pub fn explain(&self, diagnostic: Diagnostic, outline: &Outline, verb: &str) -> Diagnostic {
        self.block
            .explain(diagnostic, outline)
            .at(outline.span(Pc(self.by)), format!("it was {verb} here"))
    }
}
