//! What one of the two runs did on its way from the last agreement to the event where they part.

use std::collections::HashSet;
use std::ops::Range;

use crate::compare::event::{Ending, Event, Occurrence};
use crate::compare::subject::Recipe;
use crate::compare::trace::{Entry, Trace};
use crate::sorting;
use crate::source::Span;
use crate::vm::{Form, Novelty, Operation, Pc, Program, Step, Value, Variable};

/// A temporal can hold a value across calls, so the trace begins well before the last agreement.
const STEPS_TRACED: u64 = 4000;
/// Enough to go round a loop that is stuck.
pub const STEPS_WHEN_STUCK: u64 = 200;

pub struct Side<'a> {
    pub recipe: Recipe<'a>,
    pub trace: Trace,
    pub occurrence: Occurrence,
    /// The step after the last event that matched.
    pub agreed: Step,
    /// The entry of the event's instruction.
    pub focus: usize,
    /// The entry that put the event's value in its place, such as the push of an argument; `None` if none did.
    pub maker: Option<usize>,
    /// The entries that went into that value, or else into the event's instruction.
    pub slice: Vec<usize>,
}

impl<'a> Side<'a> {
    pub fn new(recipe: Recipe<'a>, mut occurrence: Occurrence, agreed: Step) -> Self {
        if occurrence.event == Event::End(Ending::Stuck) {
            occurrence.step = agreed + STEPS_WHEN_STUCK;
        }
        let trace = Trace::record(recipe, occurrence.step - STEPS_TRACED..occurrence.step + 1);
        let mut side = Self {
            recipe,
            focus: trace.index_of(occurrence.step),
            trace,
            occurrence,
            agreed,
            maker: None,
            slice: Vec::new(),
        };
        side.find_slice();
        side
    }

    fn find_slice(&mut self) {
        let cell = self.occurrence.cell();
        let entry = self.entry();
        self.maker = match cell {
            Some(cell) if !entry.writes(cell) => {
                // A result that was stored before this call began is not this call's.
                let is_return = entry.operation == Operation::Return;
                let is_in_call = |&maker: &usize| {
                    let mut since = self.trace.entries[maker..].iter();
                    !is_return || since.all(|later| later.depth >= entry.depth)
                };
                self.trace.writer(self.focus, cell).filter(is_in_call)
            }
            _ => Some(self.focus),
        };
        self.slice = match self.maker {
            Some(maker) => self.trace.slice(maker, cell, self.agreed),
            None => self.trace.slice(self.focus, None, self.agreed),
        };
    }

    /// Turns to the instruction of the last event that matched, which wrote only part of what it should have.
    pub fn turn_to_last_agreed(&mut self) {
        self.focus = self.trace.index_of(self.agreed - 1);
        self.occurrence = Occurrence::new(self.entry().step, Event::Output(0));
        self.find_slice();
    }

    /// A write of the value that is there already is no event. If this side has made one where `other` makes a
    /// change, it turns to that.
    pub fn turn_to_idle_write(&mut self, other: &Side) -> Option<()> {
        let cell = other.event().changed()?;
        let name = &other.made()?.name;
        let writes = |side: &Side| -> Vec<(usize, Variable)> {
            let written = |index| {
                Some((
                    index,
                    side.at(index)
                        .results
                        .iter()
                        .find(|one| one.name == *name)?
                        .clone(),
                ))
            };
            side.window().filter_map(written).collect()
        };
        let (index, variable) = writes(self)
            .into_iter()
            .nth(writes(other).len().checked_sub(1)?)?;
        let event = Event::Change {
            cell,
            bits: variable.value?.bits as i32,
        };
        self.occurrence = Occurrence {
            novelty: Novelty::Same,
            ..Occurrence::new(self.at(index).step, event).at(variable.location.address()? as i32)
        };
        self.focus = index;
        self.find_slice();
        Some(())
    }

    pub fn is_idle_write(&self) -> bool {
        self.occurrence.novelty == Novelty::Same
    }

    pub fn program(&self) -> &'a Program {
        self.recipe.program
    }

    pub fn event(&self) -> Event {
        self.occurrence.event
    }

    /// The cell that holds the event's value, as the instruction that made it left it.
    pub fn made(&self) -> Option<&Variable> {
        let maker = self.at(self.maker?);
        let cell = self.occurrence.cell();
        let mut results = maker.results.iter();
        results.find(|result| Some(result.location) == cell)
    }

    pub fn value(&self) -> Option<Value> {
        self.made()?.value
    }

    pub fn entry(&self) -> &Entry {
        &self.trace.entries[self.focus]
    }

    pub fn at(&self, index: usize) -> &Entry {
        &self.trace.entries[index]
    }

    /// The entries since the last agreement, the event's own included.
    pub fn window(&self) -> Range<usize> {
        self.trace.index_of(self.agreed).min(self.focus)..self.focus + 1
    }

    /// The entries that go into the whole of the event's statement: for a call, those of all its arguments.
    pub fn event_entries(&self) -> Vec<usize> {
        let mut entries = self.slice.clone();
        if matches!(self.event(), Event::Call(_)) {
            let is_named = |cell: &Variable| cell.frame.is_some();
            let pushes = self.window().filter(|&index| {
                let results = &self.at(index).results;
                !results.is_empty() && !results.iter().any(is_named)
            });
            entries.extend(pushes.flat_map(|push| self.trace.slice(push, None, self.agreed)));
        }
        sorting::ascending(&mut entries);
        entries
    }

    /// The names of the scalar variables that some entries read.
    pub fn variables_in(&self, slice: &[usize]) -> HashSet<String> {
        let operands = slice.iter().flat_map(|&index| &self.at(index).operands);
        let is_letter = |letter: char| letter.is_alphanumeric() || letter == '_';
        let variables = operands
            .filter(|one| one.location.address().is_some() && one.name.chars().all(is_letter))
            .filter(|one| one.value.is_some_and(|value| value.form != Form::Address));
        variables.map(|variable| variable.name.clone()).collect()
    }

    /// All the conditional jumps in the function of an entry.
    pub fn branches_of_function(&self, index: usize) -> &'a [Pc] {
        let outline = &self.program().outline;
        let function = outline.function_index(self.at(index).pc);
        let before = |limit| {
            outline
                .branches
                .partition_point(|&pc| outline.function_index(pc) < limit)
        };
        &outline.branches[before(function)..before(function + 1)]
    }

    pub fn is_branch(&self, index: usize) -> bool {
        matches!(self.at(index).operation, Operation::Branch(_))
    }

    pub fn span(&self, index: usize) -> Span {
        self.program().outline.span(self.at(index).pc)
    }

    /// In a source, the whole statement that an entry is part of.
    pub fn statement(&self, index: usize) -> Span {
        self.program().outline.statement_at(self.at(index).pc).span
    }

    /// An entry's text, in backticks.
    pub fn quote(&self, index: usize) -> String {
        format!("`{}`", self.program().instruction_text(self.at(index).pc))
    }
}
