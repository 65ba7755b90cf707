//! A stretch of a run, done again an instruction at a time, with what each one read and wrote.

use std::collections::BTreeSet;
use std::ops::Range;

use super::subject::{Recipe, Subject};
use crate::source::Diagnostic;
use crate::vm::{
    Access, AccessKind, AccessLog, Findings, Location, Observe, Operation, Pc, Step, Stop, Value,
    Variable,
};

/// Of an instruction that copies a whole array, only the first cells are kept.
const MAX_CELLS: usize = 64;

pub struct Trace {
    /// One for each step, in order. The last may be one that could not be done.
    pub entries: Vec<Entry>,
    /// Also those that an instruction has had before the trace began.
    pub findings: Vec<(Step, Diagnostic)>,
}

/// One instruction as it ran.
pub struct Entry {
    pub step: Step,
    pub pc: Pc,
    pub operation: Operation,
    /// The number of frames before it.
    pub depth: usize,
    /// The named values that it works with.
    pub operands: Vec<Variable>,
    /// All the values that it computes with, literals too.
    pub inputs: Vec<Value>,
    pub accesses: Vec<Access>,
    /// The cells that it wrote, with their new values.
    pub results: Vec<Variable>,
    /// The elements of arrays that it read.
    pub elements: Vec<Variable>,
    pub output: Vec<u8>,
    /// The instruction that came next.
    pub next: Pc,
}

impl Entry {
    pub fn result(&self) -> Option<Value> {
        self.results.last()?.value
    }

    pub fn writes(&self, cell: Location) -> bool {
        let mut writes = self.accesses.iter().filter(|access| access.kind.writes());
        writes.any(|access| access.extent().contains(&cell))
    }

    /// Whether it gives true or false.
    pub fn is_test(&self) -> bool {
        const TESTS: [&str; 9] = ["==", "!=", "<", "<=", ">", ">=", "and", "or", "not"];
        matches!(self.operation, Operation::Compute(operator) if TESTS.contains(&operator.symbol))
    }

    pub fn jumps(&self) -> bool {
        self.next.0 != self.pc.0 + 1
    }

    /// Of all its reads, or only of those that went into its write to `cell`.
    fn reads(&self, cell: Option<Location>) -> impl Iterator<Item = &Access> {
        let is_wanted = |access: &Access| {
            access.kind.writes() && cell.is_some_and(|cell| access.extent().contains(&cell))
        };
        let write = self.accesses.iter().rposition(is_wanted);
        let earlier = self.accesses[..write.unwrap_or(self.accesses.len())].iter();
        earlier
            .rev()
            .filter(|access| access.kind != AccessKind::Clear)
            .take_while(move |access| write.is_none() || !access.kind.writes())
            .filter(|access| !access.kind.writes())
    }
}

impl Trace {
    /// Records the instructions at `steps`.
    pub fn record(recipe: Recipe, steps: Range<Step>) -> Self {
        let mut subject = recipe.start_at(steps.start);
        subject.io.findings = Findings::default();
        let mut trace = Self {
            entries: Vec::new(),
            findings: Vec::new(),
        };
        while subject.step() < steps.end && trace.add_step(recipe, &mut subject) {}
        trace
    }

    /// Says whether the run can go on.
    fn add_step(&mut self, recipe: Recipe, subject: &mut Subject) -> bool {
        let step = subject.step();
        let pc = subject.machine.pc();
        let depth = subject.machine.depth();
        let operands = subject.machine.preview().operands;
        let inputs = subject.machine.inputs();
        let mut log = AccessLog::default();
        let stop = subject.run(step + 1, Observe::Log(&mut log));
        if let Stop::Finding(finding) = stop {
            self.findings.push((step, *finding));
            return true;
        }
        let is_done = subject.step() > step;
        let is_result = |access: &&Access| {
            is_done && matches!(access.kind, AccessKind::Write | AccessKind::Input)
        };
        let written = log.0.iter().filter(is_result).take(MAX_CELLS);
        let reads = log.0.iter().filter(|access| {
            access.kind == AccessKind::Read && access.location.address().is_some()
        });
        let elements = reads
            .take(MAX_CELLS)
            .filter_map(|read| subject.machine.cell(read.location));
        self.entries.push(Entry {
            step,
            pc,
            operation: recipe.program.operation(pc),
            depth,
            operands,
            inputs,
            results: written
                .filter_map(|access| subject.machine.cell(access.location))
                .collect(),
            elements: elements.filter(|cell| cell.name.ends_with(']')).collect(),
            accesses: log.0,
            output: subject.io.output.written().into(),
            next: subject.machine.pc(),
        });
        subject.io.output.clear();
        is_done && !subject.machine.finished()
    }

    /// The index of the entry for `step`, or of the nearest one. There must be an entry.
    pub fn index_of(&self, step: Step) -> usize {
        let count = self.entries.partition_point(|entry| entry.step < step);
        count.min(self.entries.len() - 1)
    }

    /// The last entry before the one at `index` that wrote `cell`.
    pub fn writer(&self, index: usize, cell: Location) -> Option<usize> {
        let earlier = &self.entries[..index];
        earlier.iter().rposition(|entry| entry.writes(cell))
    }

    /// The entries that went into what the one at `root` did, or wrote to `cell`: its backward slice, itself included,
    /// in order. Memory that was written before `agreed` is known to be right, so the slice ends there.
    pub fn slice(&self, root: usize, cell: Option<Location>, agreed: Step) -> Vec<usize> {
        let mut found = BTreeSet::from([root]);
        let mut open = vec![(root, cell)];
        while let Some((index, cell)) = open.pop() {
            for read in self.entries[index].reads(cell).take(MAX_CELLS) {
                let is_register = read.location.slot().is_some();
                let writer = self.writer(index, read.location).filter(|&writer| {
                    let writer = &self.entries[writer];
                    let is_transfer =
                        matches!(writer.operation, Operation::Call(_) | Operation::Return);
                    !is_transfer && (is_register || writer.step >= agreed)
                });
                if let Some(writer) = writer.filter(|&writer| found.insert(writer)) {
                    open.push((writer, Some(read.location)));
                }
            }
        }
        found.into_iter().collect()
    }

    /// The next entry of `slice` that reads what the one at `index` wrote.
    pub fn user(&self, index: usize, slice: &[usize]) -> Option<usize> {
        let cell = self.entries[index].results.last()?.location;
        let reads_it = |later: &usize| {
            let mut reads = self.entries[*later].reads(None);
            reads.any(|read| read.location == cell) && self.writer(*later, cell) == Some(index)
        };
        slice.iter().copied().find(reads_it)
    }
}
