//! `why`: where a value came from. The textbook name of the answer is a backward dynamic slice.
//!
//! A question is "which instruction last wrote this cell?". All open questions are watched at once, in a single
//! search back through the run. Each answer is an instruction, whose own operands become new questions from there.

use std::collections::HashMap;
use std::ops::Range;

use super::endless::{self, EndlessLoop};
use super::{Explanation, Link, Moment, Origin};
use crate::debugger::Scope;
use crate::debugger::replay::{Activation, Interrupted, StopSet, Timeline, search};
use crate::vm::{Access, AccessKind, FrameId, Location, Outline, Step, Variable};

/// Past this size a tree gets no new branches; any node can be asked about in turn.
const MAX_NODES: usize = 250;
const MAX_OPERANDS: usize = 12;
/// How often one instruction may appear along a branch, as it does in a loop or a recursion.
const MAX_REPEATS: usize = 6;
/// How many constants in a row get the jump that chose them.
const MAX_DECISIONS: usize = 3;
/// How many callers are searched for the jump that led to an instruction.
const CALLERS_SEARCHED: usize = 8;
const ROOT: usize = 0;

/// A node whose cells' last write is still to be found.
struct Question {
    node: usize,
    cells: Range<Location>,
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
        }
    }

    /// Explains a cell, or the last write to an array, and goes to just before that write if there is one.
    pub fn explain_value(mut self, variable: &Variable) -> Result<Explanation, Interrupted> {
        self.tree.nodes[ROOT].cell = variable.length.is_none().then_some(variable.location);
        if variable.value.is_some() || variable.length.is_some() {
            self.questions.push(Question {
                node: ROOT,
                cells: variable.extent(),
            });
        }
        let now = self.timeline.step();
        self.finish(now)
    }

    /// Explains what the instruction at `step` works with and why it runs, and goes to just before it.
    pub fn explain_instruction(mut self, step: Step) -> Result<Explanation, Interrupted> {
        self.ask_about_instruction(ROOT, step)?;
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
        self.timeline.seek(step)?;
        self.timeline.forget_search(self.known);
        Ok(self.tree)
    }

    /// Searches back from `cursor` until no question is open, or the run has no more writes to answer them.
    fn answer_all(&mut self, mut cursor: Step) -> Result<(), Interrupted> {
        while !self.questions.is_empty() {
            let asked = self.questions.iter().map(|question| question.cells.clone());
            if let Some(endless) = &self.endless
                && !asked.clone().any(|cells| endless.may_write(&cells))
            {
                cursor = cursor.min(endless.start);
            }
            // A `set` is a write that no instruction makes, so the search goes back only as far as the last one.
            let is_asked = |cell| asked.clone().any(|cells| cells.contains(&cell));
            let set = self
                .timeline
                .tape()
                .sets_by(cursor)
                .find(|&(_, cell, _)| is_asked(cell));
            let floor = set.map_or(Step::START, |(step, ..)| step);
            if let Some(step) = search::last_write(self.timeline, floor..cursor, asked)? {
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
                self.questions.clear();
            }
        }
        Ok(())
    }

    /// Answers the questions about the cells that the instruction at `step` writes.
    fn answer_with(&mut self, step: Step) -> Result<(), Interrupted> {
        let (at, accesses) = self.examine(step)?;
        let mut answered = Vec::new();
        self.questions.retain(|Question { node, cells }| {
            let last_write = accesses
                .iter()
                .rposition(|access| access.kind.writes() && access.touches(cells));
            answered.extend(last_write.map(|index| (*node, index)));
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

    /// Makes `node` stand for the instruction at `step`, and asks about all that it reads.
    fn ask_about_instruction(&mut self, node: usize, step: Step) -> Result<(), Interrupted> {
        let (at, mut accesses) = self.examine(step)?;
        accesses.retain(|access| !access.kind.writes());
        // An instruction that faults touches nothing, but its operands are known.
        if accesses.is_empty() {
            for Variable { location, size, .. } in self.timeline.machine().preview().operands {
                accesses.push(Access {
                    kind: AccessKind::Read,
                    location,
                    size,
                });
            }
        }
        self.tree.nodes[node].origin = Origin::Instruction(at);
        self.ask_about_operands(node, at, &accesses);
        Ok(())
    }

    /// What the instruction at `step` touches. The machine is left before it.
    fn examine(&mut self, step: Step) -> Result<(Moment, Vec<Access>), Interrupted> {
        let accesses = self.timeline.effect_of(step)?.accesses;
        self.timeline.seek(step)?;
        let pc = self.timeline.machine().pc();
        Ok((Moment { step, pc }, accesses))
    }

    /// Adds a child and a question for each cell read, values before addresses. The machine must be at `at`.
    fn ask_about_operands(&mut self, node: usize, at: Moment, operands: &[Access]) {
        if self.tree.nodes.len() >= MAX_NODES || self.tree.repeats(node, at.pc) > MAX_REPEATS {
            self.tree.nodes[node].has_more = !operands.is_empty();
            return;
        }
        let scope = Scope::innermost(self.timeline.machine(), self.outline);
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
                let cell = scope.machine.cell(operand.location);
                let name = cell
                    .as_ref()
                    .map_or("a cell".to_owned(), |cell| scope.short_name(cell));
                let value = cell.and_then(|cell| cell.value);
                let node = self.tree.add(Some(node), link, subject(&name, value));
                self.tree.nodes[node].cell = Some(operand.location);
                if value.is_some() {
                    self.questions.push(Question {
                        node,
                        cells: operand.extent(),
                    });
                }
            }
        }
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
        if self.outline.branches.is_empty() {
            return Ok(None);
        }
        // Only the jumps of the calls that are running at `step` count, not those of calls that have returned.
        self.timeline.seek(step)?;
        let machine = self.timeline.machine();
        let frames = (0..machine.depth()).rev().take(CALLERS_SEARCHED);
        let calls: Vec<_> = frames
            .map(|frame| Activation::of(machine, FrameId(frame)))
            .collect();
        let floor = calls
            .last()
            .map_or(Step::START, |outermost| outermost.entered);
        let mut jumps = StopSet::at(self.outline.branches.clone());
        let found = search::find_last(self.timeline, floor..step, &mut jumps, |machine, _| {
            calls
                .contains(&Activation::of(machine, machine.innermost()))
                .then_some(())
        })?;
        let Some((jump, ())) = found else {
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

        self.timeline.seek(jump)?;
        let subject = match self.timeline.machine().preview().jumps {
            Some(true) if self.outline.has_statements() => "after a false condition",
            _ if self.outline.has_statements() => "after a true condition",
            Some(true) => "after a jump taken",
            _ => "after a jump not taken",
        };
        let node = self
            .tree
            .add(Some(parent), Link::Decision, subject.to_owned());
        self.ask_about_instruction(node, jump)?;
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
