//! What the function in which a run parts from the other has done lately, statement by statement.

use std::ops::{Range, RangeInclusive};

use super::statements::{Shape, Statements};
use crate::compare::event::{Ending, Event, Occurrence};
use crate::compare::explain::side::STEPS_WHEN_STUCK;
use crate::compare::stack::pairing::Translation;
use crate::compare::subject::Recipe;
use crate::source::Span;
use crate::vm::{
    FrameId, Machine, Observe, Pc, Place, Program, Role, StackFunction, StackOp, Step,
};

/// Those within the function's calls count too.
const STEPS_RETRACED: u64 = 20_000;

pub struct Trail<'a> {
    pub program: &'a Program,
    pub translation: &'a Translation,
    pub occurrence: Occurrence,
    pub statements: Statements,
    /// The function's own instructions as they ran. The last is the event's, or the call that led to it.
    pub visits: Vec<Visit>,
    turns: Vec<Stretch>,
    /// Whether it goes back to the start of the call.
    pub is_whole: bool,
}

#[derive(Clone, Copy)]
pub struct Visit {
    pub step: Step,
    pub index: usize,
    /// On top of the stack after it, if it has ended.
    value: Option<i64>,
}

struct Stretch {
    statement: usize,
    visits: Range<usize>,
}

/// One run of a statement.
#[derive(Clone, Copy)]
pub struct Turn<'a> {
    pub trail: &'a Trail<'a>,
    position: usize,
}

/// An instruction, with the tree of its operands and the values that they had in one [`Turn`].
#[derive(Clone, Copy)]
pub struct Term<'a> {
    pub trail: &'a Trail<'a>,
    pub index: usize,
    visits: &'a [Visit],
}

impl<'a> Trail<'a> {
    pub fn new(
        recipe: Recipe<'a>,
        translation: &'a Translation,
        mut occurrence: Occurrence,
        agreed: Step,
    ) -> Self {
        if occurrence.event == Event::End(Ending::Stuck) {
            occurrence.step = agreed + STEPS_WHEN_STUCK;
        }
        let machine = recipe.start_at(occurrence.step).machine;
        let function_of = |frame| translation.function_at(machine.frame(frame).pc);
        let is_shown = |&frame: &FrameId| {
            function_of(frame).is_none_or(|one| !translation.roles[one].is_opaque)
        };
        let mut frames = (0..machine.depth()).rev().map(FrameId);
        let frame = frames.find(is_shown).unwrap_or(machine.innermost());
        let entered = machine.frame(frame).entered;
        let start = entered.max(occurrence.step - STEPS_RETRACED);
        let mut visits = retrace(recipe, start..=occurrence.step, frame);
        // A function that lacks its `return` runs on into the next.
        let first = visits
            .first()
            .map_or(machine.frame(frame).pc, |visit| Pc(visit.index as u32));
        let statements = Statements::new(translation, translation.function_at(first));
        visits.retain(|visit| statements.has(visit.index));
        if visits.is_empty() {
            let index = machine.frame(frame).pc.index();
            visits.push(Visit {
                step: occurrence.step,
                index,
                value: None,
            });
        }
        Self {
            program: recipe.program,
            translation,
            occurrence,
            turns: stretches(&visits, &statements),
            statements,
            visits,
            is_whole: start == entered,
        }
    }

    pub fn event(&self) -> Event {
        self.occurrence.event
    }

    pub fn last_visit(&self) -> Visit {
        self.visits[self.visits.len() - 1]
    }

    /// The instruction of the last visit.
    pub fn focus(&self) -> Term<'_> {
        let visit = self.last_visit();
        let turn = self.turn_at(visit.step);
        turn.map_or(self.term(visit.index), |turn| turn.root().at(visit.index))
    }

    /// An instruction without values.
    pub fn term(&self, index: usize) -> Term<'_> {
        Term {
            trail: self,
            index,
            visits: &[],
        }
    }

    pub fn function_name(&self) -> &str {
        self.program
            .outline
            .function_name(Pc(self.last_visit().index as u32))
    }

    pub fn span(&self, index: usize) -> Span {
        self.program.outline.span(Pc(index as u32))
    }

    pub fn turn(&self, position: usize) -> Option<Turn<'_>> {
        (position < self.turns.len()).then_some(Turn {
            trail: self,
            position,
        })
    }

    pub fn last_turn(&self) -> Option<Turn<'_>> {
        self.turn(self.turns.len().checked_sub(1)?)
    }

    /// The turn in which the function itself ran an instruction at `step`.
    pub fn turn_at(&self, step: Step) -> Option<Turn<'_>> {
        let visit = self
            .visits
            .binary_search_by_key(&step, |visit| visit.step)
            .ok()?;
        let position = self.turns.partition_point(|turn| turn.visits.end <= visit);
        self.turn(position)
            .filter(|turn| turn.stretch().visits.contains(&visit))
    }
}

fn retrace(recipe: Recipe, steps: RangeInclusive<Step>, frame: FrameId) -> Vec<Visit> {
    let top = |machine: &dyn Machine| Some(machine.row(Role::Temporals, frame, 0)?.value?.bits);
    let mut subject = recipe.start_at(*steps.start());
    let mut visits: Vec<Visit> = Vec::new();
    // A run that cannot go on stays at its step, so it is the tries that are counted.
    for _ in 0..*steps.end() - *steps.start() + 3 {
        let machine = &*subject.machine;
        let step = machine.step();
        let index = machine.pc().index();
        if machine.innermost() == frame && visits.last().is_none_or(|last| last.index != index) {
            if let Some(last) = visits.last_mut() {
                last.value = top(machine);
            }
            if step <= *steps.end() {
                visits.push(Visit {
                    step,
                    index,
                    value: None,
                });
            }
        }
        if step > *steps.end() {
            break;
        }
        subject.run(step + 1, Observe::Nothing);
        subject.io.output.clear();
    }
    visits
}

fn stretches(visits: &[Visit], statements: &Statements) -> Vec<Stretch> {
    let mut stretches: Vec<Stretch> = Vec::new();
    for (position, visit) in visits.iter().enumerate() {
        let Some(statement) = statements.number_of(visit.index) else {
            continue;
        };
        match stretches.last_mut() {
            Some(last)
                if last.statement == statement
                    && visit.index > *statements.all[statement].start() =>
            {
                last.visits.end = position + 1;
            }
            _ => stretches.push(Stretch {
                statement,
                visits: position..position + 1,
            }),
        }
    }
    stretches
}

impl<'a> Turn<'a> {
    fn stretch(self) -> &'a Stretch {
        &self.trail.turns[self.position]
    }

    /// Of its statement.
    pub fn number(self) -> usize {
        self.stretch().statement
    }

    pub fn instructions(self) -> RangeInclusive<usize> {
        self.trail.statements.all[self.number()].clone()
    }

    pub fn shape(self) -> Shape {
        self.trail.statements.shape(self.number())
    }

    /// What the statement does, such as a store, or a call whose result it drops.
    pub fn root(self) -> Term<'a> {
        Term {
            trail: self.trail,
            index: self.trail.statements.source(*self.instructions().end()),
            visits: &self.trail.visits[self.stretch().visits.clone()],
        }
    }

    pub fn next(self) -> Option<Self> {
        self.trail.turn(self.position + 1)
    }

    pub fn previous(self) -> Option<Self> {
        self.trail.turn(self.position.checked_sub(1)?)
    }

    pub fn is_last(self) -> bool {
        self.next().is_none()
    }

    /// The first jump that ran between the turn before and this one.
    pub fn jump_before(self) -> Option<Term<'a>> {
        let start = self.previous().map_or(0, |turn| turn.stretch().visits.end);
        let between = &self.trail.visits[start..self.stretch().visits.start];
        let mut terms = between.iter().map(|visit| Term {
            index: visit.index,
            visits: between,
            trail: self.trail,
        });
        terms.find(|term| matches!(term.op(), StackOp::Jump(_)))
    }

    /// For a branch, whether it has jumped.
    pub fn jumps(self) -> Option<bool> {
        Some(self.root().operand(0)?.value()? != 0)
    }

    /// For a branch, what it tests, without the `not`s that the compiler may have added.
    pub fn condition(self) -> Option<Term<'a>> {
        let root = self.root();
        let tested = root
            .operand(0)
            .filter(|_| matches!(root.op(), StackOp::Branch(_)))?;
        Some(root.at(self.trail.statements.without_nots(tested.index)))
    }
}

impl<'a> Term<'a> {
    /// Another instruction of the same turn.
    pub fn at(self, index: usize) -> Self {
        Self { index, ..self }
    }

    pub fn op(self) -> StackOp {
        self.trail.statements.node(self.index).op
    }

    pub fn shape(self) -> Shape {
        self.trail.statements.node(self.index).shape
    }

    pub fn is_like(self, other: Self) -> bool {
        self.shape() == other.shape()
    }

    pub fn constant(self) -> Option<i32> {
        self.trail.statements.node(self.index).constant
    }

    pub fn user(self) -> Option<Self> {
        Some(self.at(self.trail.statements.node(self.index).user?))
    }

    /// `None` for one that is missing.
    pub fn operands(self) -> Vec<Option<Self>> {
        let statements = &self.trail.statements;
        let operands = statements.node(self.index).operands.iter();
        operands
            .map(|&operand| Some(self.at(statements.source(operand?))))
            .collect()
    }

    /// Whether one of its operands is like `part`.
    pub fn has_operand(self, part: Self) -> bool {
        self.operands()
            .into_iter()
            .flatten()
            .any(|one| one.is_like(part))
    }

    /// For a load of scratch, the store that it is meant to read.
    pub fn parked_by(self) -> Option<Self> {
        let store = *self.trail.statements.node(self.index).operands.first()?;
        matches!(self.op(), StackOp::Load(Place::Scratch, _)).then_some(self.at(store?))
    }

    pub fn operand(self, position: usize) -> Option<Self> {
        *self.operands().get(position)?
    }

    fn visit(self) -> Option<Visit> {
        let position = self
            .visits
            .binary_search_by_key(&self.index, |visit| visit.index);
        Some(self.visits[position.ok()?])
    }

    /// Just before it, if it has run.
    pub fn step(self) -> Option<Step> {
        Some(self.visit()?.step)
    }

    /// What it gives, or what it stores, tests or returns.
    pub fn value(self) -> Option<i64> {
        match self.op() {
            StackOp::Store(..) | StackOp::Branch(_) | StackOp::Return => {
                let taken = *self.trail.statements.node(self.index).operands.last()?;
                self.at(taken?).value()
            }
            _ => self.visit()?.value,
        }
    }

    /// Whether both values are known, and differ.
    pub fn differs_from(self, other: Self) -> bool {
        self.value()
            .zip(other.value())
            .is_some_and(|(ours, theirs)| ours != theirs)
    }

    /// The instructions of its statement.
    pub fn statement(self) -> impl Iterator<Item = Self> {
        let statements = &self.trail.statements;
        let number = statements.number_of(self.index);
        let instructions = number.map_or(self.index..=self.index, |number| {
            statements.all[number].clone()
        });
        instructions.map(move |index| self.at(index))
    }

    /// Whether it is the last instruction of its statement.
    pub fn is_root(self) -> bool {
        let statements = &self.trail.statements;
        statements
            .number_of(self.index)
            .is_none_or(|number| *statements.all[number].end() == self.index)
    }

    /// Whether it lacks an operand, or gives a word that nothing takes.
    pub fn is_loose(self) -> bool {
        self.operands().iter().any(Option::is_none) || self.user().is_none() && !self.is_root()
    }

    pub fn callee(self) -> Option<&'a StackFunction> {
        let code = &self.trail.translation.code;
        match code.ops[self.index] {
            StackOp::Call { function, .. } => Some(&code.functions[function? as usize]),
            _ => None,
        }
    }

    pub fn span(self) -> Span {
        self.trail.span(self.index)
    }

    /// Its text, in backticks.
    pub fn quote(self) -> String {
        format!(
            "`{}`",
            self.trail.program.instruction_text(Pc(self.index as u32))
        )
    }
}
