//! Where a program's instructions, functions and labels are in its text.

use std::ops::Range;

use crate::source::{Line, Sources, Span};

/// An instruction's position in its program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pc(pub u32);

impl Pc {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A name for an instruction.
#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: String,
    pub pc: Pc,
    pub span: Span,
}

impl Symbol {
    /// A name for the instruction at `index`, defined at `span`.
    pub fn new(name: impl Into<String>, index: usize, span: Span) -> Self {
        Self {
            name: name.into(),
            pc: Pc(index as u32),
            span,
        }
    }
}

/// What a user takes for one step of a program. It reaches up to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Statement {
    /// Its first instruction.
    pub pc: Pc,
    /// Of an `if` or a `while`, only the head.
    pub span: Span,
    /// The jump over an `else` is no place to stop, since it would look as if that branch were being taken.
    pub is_silent: bool,
}

/// All lists are in the order of their instructions. That is also the order of the text, except within a statement.
#[derive(Clone, Debug, Default)]
pub struct Outline {
    pub instructions: Vec<Span>,
    /// Empty on a machine whose instructions are each a statement.
    pub statements: Vec<Statement>,
    /// Each reaches up to the next.
    pub functions: Vec<Symbol>,
    pub labels: Vec<Symbol>,
    /// The conditional jumps.
    pub branches: Vec<Pc>,
    /// Functions that have no code of their own to stop in.
    pub built_in_calls: Vec<(&'static str, Pc)>,
}

impl Outline {
    /// The position of the instruction that will be added next.
    pub fn next_pc(&self) -> Pc {
        Pc(self.instructions.len() as u32)
    }

    pub fn add_instruction(&mut self, span: Span, is_branch: bool) {
        if is_branch {
            self.branches.push(self.next_pc());
        }
        self.instructions.push(span);
    }

    /// A position past the program counts as its last instruction.
    pub fn span(&self, pc: Pc) -> Span {
        self.instructions
            .get(pc.index())
            .or(self.instructions.last())
            .copied()
            .unwrap_or_default()
    }

    /// Whether the text is in a source language, whose branches are conditions and no jumps.
    pub fn has_statements(&self) -> bool {
        !self.statements.is_empty()
    }

    /// The statement that an instruction is, or is a part of.
    pub fn statement_at(&self, pc: Pc) -> Statement {
        let started = &self.statements[..self.statements_started_by(pc)];
        started.last().copied().unwrap_or_else(|| Statement {
            pc,
            span: self.span(pc),
            is_silent: false,
        })
    }

    /// The instructions of [`Self::statement_at`].
    pub fn statement_pcs(&self, pc: Pc) -> Range<Pc> {
        let end = match self.statements.get(self.statements_started_by(pc)) {
            Some(next) => next.pc,
            None if self.statements.is_empty() => Pc(pc.0 + 1),
            None => self.next_pc(),
        };
        self.statement_at(pc).pc..end
    }

    /// Whether a move by statements stops before this instruction.
    pub fn starts_statement(&self, pc: Pc) -> bool {
        let statement = self.statement_at(pc);
        statement.pc == pc && !statement.is_silent
    }

    fn statements_started_by(&self, pc: Pc) -> usize {
        self.statements
            .partition_point(|statement| statement.pc <= pc)
    }

    pub fn function_at(&self, pc: Pc) -> Option<&Symbol> {
        self.functions[..self.functions.partition_point(|function| function.pc <= pc)].last()
    }

    /// That of the first function, for an instruction before it.
    pub fn function_index(&self, pc: Pc) -> usize {
        let count = self.functions.partition_point(|function| function.pc <= pc);
        count.saturating_sub(1)
    }

    pub fn function_name(&self, pc: Pc) -> &str {
        self.function_at(pc)
            .map_or("program", |function| &function.name)
    }

    /// The start of the first statement on `line` or later in its file.
    pub fn instruction_from(&self, line: Line, sources: &Sources) -> Option<Pc> {
        let start = sources[line.file].line_bytes(line.number).start as u32;
        let is_before = |span: &Span| (span.file, span.start) < (line.file, start);
        let index = if self.statements.is_empty() {
            self.instructions.partition_point(is_before)
        } else {
            let count = self.statements.partition_point(|one| is_before(&one.span));
            let mut later = self.statements[count..].iter();
            later.find(|one| !one.is_silent)?.pc.index()
        };
        let pc = (index as u32..).map(Pc).find(|&pc| !self.is_label(pc))?;
        self.instructions
            .get(pc.index())
            .filter(|span| span.file == line.file)
            .map(|_| pc)
    }

    /// In Hack a label has a position of its own, since a jump to the label before it spends a step
    /// there.
    pub fn is_label(&self, pc: Pc) -> bool {
        let is_label = |span| {
            self.labels
                .binary_search_by_key(span, |label| label.span)
                .is_ok()
        };
        self.instructions.get(pc.index()).is_some_and(is_label)
    }

    /// The start of the first statement on `line`.
    pub fn instruction_on(&self, line: Line, sources: &Sources) -> Option<Pc> {
        self.instruction_from(line, sources)
            .filter(|&pc| sources.line(self.statement_at(pc).span) == line)
    }
}
