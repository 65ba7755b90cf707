//! Where a value came from.
//!
//! All open questions ("who last wrote this cell?") are watched at once in a single sweep back through the
//! run. Each answer is an instruction, whose own operands become new questions from there on.

use std::collections::HashMap;
use std::ops::Range;

use super::Debugger;
use super::explanation::{Explanation, Link, Moment, Origin};
use super::pulse::Interrupted;
use super::traps::{Activation, Sprung, Traps};
use crate::vm::{Access, AccessKind, FrameId, Inspect, Location, Step, Value, Variable};

/// Past this size a tree gets no new branches; any node can be asked about in turn.
const MAX_NODES: usize = 250;
const MAX_OPERANDS: usize = 12;
/// How often one instruction may appear along a branch, as it does in a loop or a recursion.
const MAX_ROUNDS: usize = 6;
/// How many constants in a row get the jump that chose them.
const MAX_DECISIONS: usize = 3;
/// How many callers are searched for the jump that led to an instruction.
const CALLERS_SEARCHED: usize = 8;

/// A node whose cells' last write is still to be found.
struct Question {
    node: usize,
    cells: Range<Location>,
}

struct Sweep<'a> {
    debugger: &'a mut Debugger,
    /// How far the run had been taken before.
    known: Step,
    tree: Explanation,
    questions: Vec<Question>,
    /// The node that holds the causes of each write met so far.
    explained: HashMap<(Step, Location), usize>,
}

impl Debugger {
    /// Explains a cell, or the last write to an array, and goes to just before that write if there is one.
    pub fn why_value(
        &mut self,
        name: &str,
        variable: &Variable,
    ) -> Result<Explanation, Interrupted> {
        let now = self.step();
        let subject = subject(name, self.scope().text_of(variable, None));
        let mut sweep = Sweep::new(self, subject);
        if variable.value.is_some() || variable.length.is_some() {
            sweep.questions.push(Question {
                node: 0,
                cells: variable.extent(),
            });
        }
        sweep.finish(now)
    }

    /// Explains what the instruction at `step` works with and why it runs, and goes to just before it.
    pub fn why_instruction(
        &mut self,
        step: Step,
        subject: String,
    ) -> Result<Explanation, Interrupted> {
        let mut sweep = Sweep::new(self, subject);
        sweep.explain_instruction(0, step)?;
        sweep.finish(step)
    }
}

impl<'a> Sweep<'a> {
    fn new(debugger: &'a mut Debugger, subject: String) -> Self {
        let mut tree = Explanation { nodes: Vec::new() };
        tree.add(None, Link::Value, subject);
        Self {
            known: debugger.furthest(),
            debugger,
            tree,
            questions: Vec::new(),
            explained: HashMap::new(),
        }
    }

    /// Answers the questions asked at `asked`, adds why the root ran, and goes to the root if it has a step.
    fn finish(mut self, asked: Step) -> Result<Explanation, Interrupted> {
        self.answer_all(asked)?;
        let mut goal = asked;
        match self.tree.nodes[0].origin {
            Origin::Instruction(root) | Origin::Input(root) => {
                self.add_decisions(root.step)?;
                goal = root.step;
            }
            Origin::Set(step) => goal = step,
            _ => {}
        }
        self.debugger.timeline.seek(goal)?;
        self.debugger.timeline.forget_search(self.known);
        Ok(self.tree)
    }

    fn answer_all(&mut self, mut cursor: Step) -> Result<(), Interrupted> {
        while !self.questions.is_empty() {
            let is_asked = |cell: Location| {
                self.questions
                    .iter()
                    .any(|question| question.cells.contains(&cell))
            };
            let set = self
                .debugger
                .timeline
                .tape()
                .sets_by(cursor)
                .find(|&(_, cell, _)| is_asked(cell));
            let writes = self.questions.iter().map(|question| question.cells.clone());
            let mut traps = Traps::on_writes(writes);
            let floor = set.map_or(0, |(step, ..)| step);
            let found =
                self.debugger
                    .timeline
                    .search_back((floor, cursor), &mut traps, |_, _| Some(()))?;
            match (found, set) {
                (Some((step, ())), _) => {
                    self.answer_with(step)?;
                    cursor = step;
                }
                (None, Some((step, cell, _))) => {
                    for question in self
                        .questions
                        .extract_if(.., |question| question.cells.contains(&cell))
                    {
                        self.tree.nodes[question.node].origin = Origin::Set(step);
                    }
                    cursor = step;
                }
                (None, None) => self.questions.clear(),
            }
        }
        Ok(())
    }

    /// Answers the questions about the cells that the instruction at `step` writes.
    fn answer_with(&mut self, step: Step) -> Result<(), Interrupted> {
        let (at, accesses) = self.examine(step)?;
        let last_write = |cells: &Range<Location>| {
            accesses
                .iter()
                .rposition(|access| access.kind.writes() && access.touches(cells))
        };
        let answered = self
            .questions
            .extract_if(.., |question| last_write(&question.cells).is_some());
        for Question { node, cells } in answered.collect::<Vec<_>>() {
            let Some(index) = last_write(&cells) else {
                continue;
            };
            let write = accesses[index];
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
            self.tree.nodes[node].origin = match write.kind {
                AccessKind::Clear => Origin::Cleared(at),
                AccessKind::Input => Origin::Input(at),
                _ if is_first || operands.is_empty() => Origin::Instruction(at),
                _ => Origin::Repeated(at),
            };
            if is_first && write.kind != AccessKind::Clear {
                self.ask_about(node, at, &operands);
            }
        }
        Ok(())
    }

    fn explain_instruction(&mut self, node: usize, step: Step) -> Result<(), Interrupted> {
        let (at, mut accesses) = self.examine(step)?;
        accesses.retain(|access| !access.kind.writes());
        // An instruction that faults touches nothing, but its operands are known.
        if accesses.is_empty() {
            let operands = self.debugger.machine().preview().operands.into_iter();
            accesses.extend(operands.map(|Variable { location, size, .. }| Access {
                kind: AccessKind::Read,
                location,
                size,
            }));
        }
        self.tree.nodes[node].origin = Origin::Instruction(at);
        self.ask_about(node, at, &accesses);
        Ok(())
    }

    /// What the instruction at `step` touches. The machine is left before it.
    fn examine(&mut self, step: Step) -> Result<(Moment, Vec<Access>), Interrupted> {
        let accesses = self.debugger.timeline.effect_of(step)?.accesses;
        self.debugger.timeline.seek(step)?;
        Ok((
            Moment {
                step,
                pc: self.debugger.machine().pc(),
            },
            accesses,
        ))
    }

    /// Adds a child for each cell read, values before addresses. The machine must be at `at`.
    fn ask_about(&mut self, node: usize, at: Moment, operands: &[Access]) {
        if self.tree.nodes.len() >= MAX_NODES || self.tree.rounds(node, at.pc) > MAX_ROUNDS {
            self.tree.nodes[node].has_more = !operands.is_empty();
            return;
        }
        let mut distinct: Vec<Access> = Vec::new();
        for kind in [AccessKind::Read, AccessKind::Address] {
            for operand in operands.iter().filter(|operand| operand.kind == kind) {
                if distinct.len() < MAX_OPERANDS
                    && distinct
                        .iter()
                        .all(|seen| seen.location != operand.location)
                {
                    distinct.push(*operand);
                }
            }
        }
        for operand in distinct {
            let machine = self.debugger.machine();
            let cell = machine.cell(operand.location);
            let name = cell
                .as_ref()
                .map_or("a cell".to_owned(), |cell| self.debugger.short_name(cell));
            let value = cell.and_then(|cell| cell.value);
            let link = if operand.kind == AccessKind::Address {
                Link::Address
            } else {
                Link::Value
            };
            let child = self.tree.add(
                Some(node),
                link,
                subject(&name, value.as_ref().map(Value::to_string)),
            );
            if value.is_some() {
                self.questions.push(Question {
                    node: child,
                    cells: operand.extent(),
                });
            }
        }
    }

    /// A wrong comparison changes no value, only which instructions run, and these are the way to it. The root
    /// gets the jump that led to it. So does a constant that is all there is to a value, such as a flag.
    fn add_decisions(&mut self, root: Step) -> Result<(), Interrupted> {
        let mut constant = self.tree.constant_behind(0).filter(|&(node, _)| node != 0);
        if let Some(decision) = self.add_decision(0, root)? {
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
        self.debugger.timeline.seek(step)?;
        let machine: &dyn Inspect = self.debugger.machine();
        let frames = (0..machine.depth())
            .rev()
            .take(CALLERS_SEARCHED)
            .map(FrameId);
        let calls: Vec<Activation> = frames.map(|frame| Activation::of(machine, frame)).collect();
        let floor = calls.last().map_or(0, |outermost| outermost.entered);
        let mut traps = Traps::at(self.debugger.program.outline.branches.clone());
        if traps.breakpoints.is_empty() {
            return Ok(None);
        }
        let found =
            self.debugger
                .timeline
                .search_back((floor, step), &mut traps, |machine, sprung| {
                    let is_ours = calls.contains(&Activation::of(machine, machine.innermost()));
                    (matches!(sprung, Sprung::Reached) && is_ours).then_some(())
                })?;
        let is_new = |&(jump, ()): &(Step, ())| {
            self.tree
                .nodes
                .iter()
                .all(|node| node.origin.step() != Some(jump))
        };
        let Some((jump, ())) = found.filter(is_new) else {
            return Ok(None);
        };
        self.debugger.timeline.seek(jump)?;
        let is_taken = self.debugger.machine().preview().jumps == Some(true);
        let subject = if is_taken {
            "after a jump taken"
        } else {
            "after a jump not taken"
        };
        let node = self
            .tree
            .add(Some(parent), Link::Decision, subject.to_owned());
        self.explain_instruction(node, jump)?;
        self.answer_all(jump)?;
        Ok(Some(node))
    }
}

fn subject(name: &str, value: Option<String>) -> String {
    value.map_or_else(
        || format!("{name} has no value"),
        |value| format!("{name} = {value}"),
    )
}
