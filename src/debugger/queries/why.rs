//! `why`: where a value came from. The textbook name of the answer is a backward dynamic slice.
//!
//! A question is "which instruction last wrote this cell?". All open questions are watched at once, in a single
//! search back through the run. Each answer is an instruction, whose own operands become new questions from there.

use std::collections::HashMap;
use std::ops::Range;

use super::endless::{self, EndlessLoop};
use super::logbook::{Logbook, Logged};
use super::{Explanation, Link, Moment, Origin, decision};
use crate::debugger::Scope;
use crate::debugger::replay::{Interrupted, Timeline, search};
use crate::sorting;
use crate::vm::{Access, AccessKind, Location, Outline, Step, Variable};

/// Past this size a tree gets no new branches; any node can be asked about in turn.
const MAX_NODES: usize = 250;
const MAX_OPERANDS: usize = 12;
/// How often one instruction may appear along a branch, as it does in a loop or a recursion.
const MAX_REPEATS: usize = 6;
/// How many constants in a row get the jump that chose them.
const MAX_DECISIONS: usize = 3;

const ROOT: usize = 0;

/// A node whose cells' last write is still to be found.
struct Question {
    node: usize,
    cells: Range<Location>,
    asked_at: Step,
}

/// Builds one [`Explanation`].
pub struct Slicer<'a> {
    timeline: &'a mut Timeline,
    outline: &'a Outline,
    /// How far the run had been taken before the question.
    known: Step,
    tree: Explanation,
    questions: Vec<Question>,
    /// The node that holds the causes of each write met so far.
    explained: HashMap<(Step, Location), usize>,
    /// A loop that the run has been in for very long. A search for a cell that it never writes skips all of that.
    endless: Option<EndlessLoop>,
    /// Cells, with steps in which the search has found no write to them. A later search for them skips those too.
    unwritten: Vec<(Range<Location>, Range<Step>)>,
    logbook: Logbook,
    /// Nodes that get their subjects once the machine is taken to these steps. That is done for several at a time.
    unnamed: Vec<(Step, usize)>,
}

impl<'a> Slicer<'a> {
    /// `subject` is the text of the root.
    pub fn new(timeline: &'a mut Timeline, outline: &'a Outline, subject: String) -> Self {
        let mut tree = Explanation { nodes: Vec::new() };
        tree.add(None, Link::Value, subject);
        Self {
            known: timeline.furthest(),
            timeline,
            outline,
            tree,
            questions: Vec::new(),
            explained: HashMap::new(),
            endless: None,
            unwritten: Vec::new(),
            logbook: Logbook::default(),
            unnamed: Vec::new(),
        }
    }

    /// Explains a cell, or the last write to an array, and goes to just before that write if there is one.
    pub fn explain_value(mut self, variable: &Variable) -> Result<Explanation, Interrupted> {
        self.tree.nodes[ROOT].cell = variable.length.is_none().then_some(variable.location);
        let now = self.timeline.step();
        if variable.value.is_some() || variable.length.is_some() {
            self.questions.push(Question {
                node: ROOT,
                cells: variable.extent(),
                asked_at: now,
            });
        }
        self.finish(now)
    }

    /// Explains what the instruction at `step` works with and why it runs, and goes to just before it.
    pub fn explain_instruction(mut self, step: Step) -> Result<Explanation, Interrupted> {
        self.logbook.log_before(self.timeline, step)?;
        self.timeline.seek(step)?;
        let pc = self.timeline.machine().pc();
        let operands = self.timeline.machine().preview().operands;
        let mut accesses = self.timeline.effect_of(step)?.accesses;
        // An instruction that faults touches nothing, but its operands are known.
        if accesses.iter().all(|access| access.kind.writes()) {
            accesses.extend(operands.iter().map(|operand| Access {
                kind: AccessKind::Read,
                location: operand.location,
                size: operand.size,
            }));
        }
        self.ask_about_instruction(ROOT, Moment { step, pc }, accesses);
        self.name_nodes()?;
        self.finish(step)
    }

    /// Answers the questions asked at `step`, adds why the root ran, and goes to the root if it has a step.
    fn finish(mut self, mut step: Step) -> Result<Explanation, Interrupted> {
        self.endless = endless::entered_before(self.timeline, self.outline, step)?;
        self.answer_all(step)?;
        match self.tree.nodes[ROOT].origin {
            Origin::Instruction(root) | Origin::Input(root) => {
                step = root.step;
                self.add_decisions(step)?;
            }
            Origin::Set(set_at) => step = set_at,
            _ => {}
        }
        self.name_nodes()?;
        self.timeline.seek(step)?;
        self.timeline.forget_search(self.known);
        Ok(self.tree)
    }

    /// Searches back from `cursor` until no question is open, or the run has no more writes to answer them.
    fn answer_all(&mut self, mut cursor: Step) -> Result<(), Interrupted> {
        while !self.questions.is_empty() {
            // A `set` is a write that no instruction makes, so the search goes back only as far as the last one.
            let is_asked = |cell| self.questions.iter().any(|one| one.cells.contains(&cell));
            let set = self
                .timeline
                .tape()
                .sets_by(cursor)
                .find(|&(_, cell, _)| is_asked(cell));
            let floor = set.map_or(Step::START, |(step, ..)| step);
            if let Some(step) = self.last_write(floor..cursor)? {
                self.answer_with(step)?;
                cursor = step;
            } else if let Some((step, cell, _)) = set {
                for question in self
                    .questions
                    .extract_if(.., |question| question.cells.contains(&cell))
                {
                    self.tree.nodes[question.node].origin = Origin::Set(step);
                }
                cursor = step;
            } else {
                let never_written = self
                    .questions
                    .drain(..)
                    .map(|one| (one.cells, floor..one.asked_at));
                self.unwritten.extend(never_written);
            }
        }
        Ok(())
    }

    /// The last of `steps` that writes to the cells of any question.
    fn last_write(&mut self, mut steps: Range<Step>) -> Result<Option<Step>, Interrupted> {
        let answers = |logged: &Logged| {
            let mut writes = logged.accesses.iter().filter(|one| one.kind.writes());
            writes.any(|write| self.questions.iter().any(|one| write.touches(&one.cells)))
        };
        if let Some(write) = self.logbook.find_last(&mut steps, answers) {
            return Ok(Some(write.step));
        }
        self.name_nodes()?;
        while !steps.is_empty() {
            let mut start = steps.start;
            let mut watched = Vec::new();
            for Question { cells, .. } in &self.questions {
                match self.unwritten_since(cells, steps.end) {
                    Some(since) => start = start.max(since),
                    None => watched.push(cells.clone()),
                }
            }
            if !watched.is_empty() {
                start = start.max(self.timeline.snapshot_before(steps.end - 1));
                if let Some(step) = search::last_write(self.timeline, start..steps.end, watched)? {
                    return Ok(Some(step));
                }
            }
            steps.end = start;
        }
        Ok(None)
    }

    /// An earlier step, if it is known that nothing writes to `cells` from there up to `end`.
    fn unwritten_since(&self, cells: &Range<Location>, end: Step) -> Option<Step> {
        let in_loop = self
            .endless
            .as_ref()
            .filter(|endless| !endless.may_write(cells));
        let searched = self
            .unwritten
            .iter()
            .filter(|(known, steps)| known == cells && end <= steps.end);
        let starts = searched
            .map(|(_, steps)| steps.start)
            .chain(in_loop.map(|endless| endless.start));
        starts.min().filter(|&start| start < end)
    }

    /// Where the instruction at `step` is, and what it touches.
    fn examine(&mut self, step: Step) -> Result<(Moment, Vec<Access>), Interrupted> {
        self.logbook.log_before(self.timeline, step + 1)?;
        let Some(logged) = self.logbook.get(step) else {
            unreachable!("it has just been logged")
        };
        Ok((logged.at, logged.accesses.clone()))
    }

    /// Answers the questions about the cells that the instruction at `step` writes.
    fn answer_with(&mut self, step: Step) -> Result<(), Interrupted> {
        let (at, accesses) = self.examine(step)?;
        let mut answered = Vec::new();
        self.questions.retain(|question| {
            let last_write = accesses
                .iter()
                .rposition(|access| access.kind.writes() && access.touches(&question.cells));
            if let Some(index) = last_write {
                answered.push((question.node, index));
                self.unwritten
                    .push((question.cells.clone(), step + 1..question.asked_at));
            }
            last_write.is_none()
        });
        for (node, index) in answered {
            let write = accesses[index];
            // The operands of a write are what the instruction has read since its previous write.
            let earlier = accesses[..index]
                .iter()
                .rev()
                .filter(|access| access.kind != AccessKind::Clear);
            let mut operands: Vec<Access> = earlier
                .take_while(|access| !access.kind.writes())
                .copied()
                .collect();
            operands.reverse();
            let is_first = *self.explained.entry((step, write.location)).or_insert(node) == node;
            self.tree.nodes[node].origin = match Origin::of_write(write.kind, at) {
                Origin::Instruction(_) if !is_first && !operands.is_empty() => Origin::Repeated(at),
                origin => origin,
            };
            if is_first && write.kind != AccessKind::Clear {
                self.ask_about_operands(node, at, &operands);
            }
        }
        Ok(())
    }

    /// Makes `node` stand for an instruction, and asks about all that it reads.
    fn ask_about_instruction(&mut self, node: usize, at: Moment, mut accesses: Vec<Access>) {
        accesses.retain(|access| !access.kind.writes());
        self.tree.nodes[node].origin = Origin::Instruction(at);
        self.ask_about_operands(node, at, &accesses);
    }

    /// Adds a child and a question for each cell read, values before addresses.
    fn ask_about_operands(&mut self, node: usize, at: Moment, operands: &[Access]) {
        if self.tree.nodes.len() >= MAX_NODES || self.tree.repeats(node, at.pc) > MAX_REPEATS {
            self.tree.nodes[node].has_more = !operands.is_empty();
            return;
        }

        let mut seen = Vec::new();
        for (kind, link) in [
            (AccessKind::Read, Link::Value),
            (AccessKind::Address, Link::Address),
        ] {
            for operand in operands {
                if operand.kind != kind
                    || seen.len() == MAX_OPERANDS
                    || seen.contains(&operand.location)
                {
                    continue;
                }
                seen.push(operand.location);
                let node = self.tree.add(Some(node), link, String::new());
                self.tree.nodes[node].cell = Some(operand.location);
                self.unnamed.push((at.step, node));
                self.questions.push(Question {
                    node,
                    cells: operand.extent(),
                    asked_at: at.step,
                });
            }
        }
    }

    /// Gives the new nodes their subjects, in one pass forwards. A cell that has no value has no cause either.
    fn name_nodes(&mut self) -> Result<(), Interrupted> {
        sorting::ascending(&mut self.unnamed);
        for (step, node) in std::mem::take(&mut self.unnamed) {
            self.timeline.seek(step)?;
            let scope = Scope::innermost(self.timeline.machine(), self.outline);
            let cause = &mut self.tree.nodes[node];
            let Some(location) = cause.cell else {
                cause.subject = decision::in_words(scope).to_owned();
                continue;
            };
            let cell = scope.machine.cell(location);
            let name = cell
                .as_ref()
                .map_or("a cell".to_owned(), |cell| scope.short_name(cell));
            let value = cell.and_then(|cell| cell.value);
            cause.subject = subject(&name, value);
            if value.is_none() {
                self.questions.retain(|question| question.node != node);
            }
        }
        Ok(())
    }

    /// Adds control dependences. A wrong comparison changes no value, only which instructions run, so no chain of
    /// values leads to it. Therefore the root gets the conditional jump that led to it as a child. So does a
    /// constant that is all there is to a value, such as a flag.
    fn add_decisions(&mut self, root: Step) -> Result<(), Interrupted> {
        let mut constant = self
            .tree
            .constant_behind(ROOT)
            .filter(|&(node, _)| node != ROOT);
        if let Some(decision) = self.add_decision(ROOT, root)? {
            constant = constant.or(self.tree.constant_behind(decision));
        }
        for _ in 0..MAX_DECISIONS {
            let Some((node, step)) = constant else { break };
            constant = self
                .add_decision(node, step)?
                .and_then(|decision| self.tree.constant_behind(decision));
        }
        Ok(())
    }

    /// Gives `parent` the last conditional jump before `step` as a child, if it is not in the tree already.
    fn add_decision(&mut self, parent: usize, step: Step) -> Result<Option<usize>, Interrupted> {
        let Some(jump) = decision::last_jump(self.timeline, self.outline, &mut self.logbook, step)?
        else {
            return Ok(None);
        };
        if self
            .tree
            .nodes
            .iter()
            .any(|node| node.origin.step() == Some(jump))
        {
            return Ok(None);
        }

        let (at, accesses) = self.examine(jump)?;
        let node = self.tree.add(Some(parent), Link::Decision, String::new());
        self.unnamed.push((jump, node));
        self.ask_about_instruction(node, at, accesses);
        self.answer_all(jump)?;
        Ok(Some(node))
    }
}

/// `x = 5`
pub fn subject(name: &str, value: Option<impl std::fmt::Display>) -> String {
    match value {
        Some(value) => format!("{name} = {value}"),
        None => format!("{name} has no value"),
    }
}
