//! Finds the trail of a value: the instructions that moved it from where it was made to where it is
//! used.
//!
//! A word remembers the instruction that made it, but has room for only a hash of those that passed
//! it on. With both ends known, a breadth-first search backwards through the program finds a way
//! between them that gives exactly that hash. There may be several, so a move is kept only if no
//! such way avoids it: a trail can have gaps, but what it names has happened.

use std::collections::{HashSet, VecDeque};

use super::ir::{Action, Binary, Declaration, Instruction, Module, Operand, Place};
use super::word::Passers;
use crate::sorting;

/// More places than this on a value's way would bury the ones that matter.
pub const MAX_MOVES: usize = 8;
/// The searches for one trail give up after this many states, which is ample for real programs.
const MAX_STATES: usize = 100_000;

/// An instruction that makes a value or passes it on.
pub struct Move<'a> {
    pub pc: usize,
    pub instruction: &'a Instruction,
    /// The variable or parameter that gets the value.
    pub receiver: Option<&'a Declaration>,
}

/// The use of a value whose trail is wanted.
pub struct Query<'a> {
    /// The value is in `place` when the instruction at `pc` runs.
    pub pc: usize,
    pub place: Place,
    /// The calls that have not returned, sorted.
    pub open_calls: &'a [usize],
    pub source: Source<'a>,
}

/// Where a trail starts.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    /// The instruction that made the value, and those that passed it on if they are known.
    Origin(usize, Option<Passers>),
    /// The only instruction of some kind that the value can be an offset from, as an address would
    /// be.
    Base(&'a dyn Fn(usize) -> bool),
}

/// The edges of a program that cannot be seen from the instruction that they lead to.
pub struct Trails {
    /// Sorted pairs of where control arrives, and the jump or call that it comes from.
    jumps: Vec<(usize, usize)>,
    calls: Vec<(usize, usize)>,
    /// Sorted pairs of a function and one of its `return`s.
    returns: Vec<(usize, usize)>,
    stores: Vec<usize>,
    /// The variables whose address is taken. No pointer leads to any other.
    addressed: HashSet<Array>,
}

/// A variable, with the index of its function.
type Array = (usize, Place);

/// What has the value at some point of its trail.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Place(Place),
    /// A word on the stack, with this many above it.
    Pushed(usize),
    /// The word that the instruction is about to write through an index or a pointer, with the
    /// array that it is later loaded from, if the load names one.
    Stored(Option<Array>),
}

/// Where the value is just after the instruction at `pc`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct State {
    pc: usize,
    holder: Holder,
}

impl Trails {
    pub fn new(module: &Module) -> Self {
        let mut jumps = Vec::new();
        let mut calls = Vec::new();
        let mut returns = Vec::new();
        let mut stores = Vec::new();
        let mut addressed = HashSet::new();
        for (pc, instruction) in module.instructions.iter().enumerate() {
            match instruction.action {
                Action::Goto | Action::IfFalse => jumps.push((module.jump_target(instruction), pc)),
                Action::Call => calls.push((module.callee(pc).instructions.start, pc)),
                Action::Return => returns.push((module.function_index(pc), pc)),
                action if action.is_store() => stores.push(pc),
                Action::Address => {
                    addressed.insert((module.function_index(pc), instruction.operands[0].place));
                }
                _ => {}
            }
        }
        sorting::ascending(&mut jumps);
        sorting::ascending(&mut calls);
        Self {
            jumps,
            calls,
            returns,
            stores,
            addressed,
        }
    }

    /// The moves that certainly led from a source to the use, the source first. Empty if the way
    /// cannot be told.
    pub fn find<'a>(&self, module: &'a Module, query: &Query) -> Vec<Move<'a>> {
        let search = |any_call: bool| {
            let mut search = Search {
                trails: self,
                module,
                query,
                any_call,
                states_left: MAX_STATES,
            };
            search.certain_moves().ok().flatten()
        };
        let moves = match query.source {
            Source::Origin(..) => search(true),
            // With no hash to go by, an argument is first looked for in the calls that are open.
            Source::Base(_) => search(false).or_else(|| search(true)),
        };
        moves.unwrap_or_default()
    }
}

struct Search<'a, 'b> {
    trails: &'b Trails,
    module: &'a Module,
    query: &'b Query<'b>,
    any_call: bool,
    states_left: usize,
}

/// A search has run out of states.
struct GaveUp;

impl<'a> Search<'a, '_> {
    /// `None` if there is no way at all.
    fn certain_moves(&mut self) -> Result<Option<Vec<Move<'a>>>, GaveUp> {
        let Some(way) = self.shortest_way(&|_| false)? else {
            return Ok(None);
        };
        let mut certain = Vec::new();
        for (state, mut step) in self.moves(&way) {
            if self.shortest_way(&|other| other.pc == state.pc)?.is_some() {
                if certain.is_empty() {
                    // The source itself is in doubt.
                    break;
                }
                continue;
            }
            // A store through a pointer has its receiver from the load, which may be another.
            if matches!(state.holder, Holder::Stored(Some(_)))
                && self.named_array(state.pc).is_none()
                && self.shortest_way(&|other| other == state)?.is_some()
            {
                step.receiver = None;
            }
            certain.push(step);
        }
        Ok(Some(certain))
    }

    /// The states from a source to the use, on a way that has no move which `is_avoided`.
    fn shortest_way(
        &mut self,
        is_avoided: &dyn Fn(State) -> bool,
    ) -> Result<Option<Vec<State>>, GaveUp> {
        let wanted = match self.query.source {
            Source::Origin(_, passers) => passers,
            Source::Base(_) => None,
        };
        // Each state with the index of the one that follows it in time.
        let mut reached: Vec<(State, Option<usize>)> = Vec::new();
        let mut seen = HashSet::new();
        let first = self.before(self.query.pc, Holder::Place(self.query.place));
        let mut pending: VecDeque<_> = first
            .into_iter()
            .map(|state| (state, Passers::default(), None))
            .collect();
        while let Some((state, mut met, later)) = pending.pop_front() {
            if (self.is_written(state) && is_avoided(state)) || !seen.insert((state, met)) {
                continue;
            }
            if let Some(wanted) = wanted
                && self.passes_on(state)
            {
                if !wanted.may_include(state.pc) {
                    continue;
                }
                met = met.with(state.pc);
            }
            reached.push((state, later));
            let index = reached.len() - 1;
            if self.is_source(state) && wanted.is_none_or(|wanted| wanted == met) {
                let way = std::iter::successors(Some(index), |&index| reached[index].1);
                return Ok(Some(way.map(|index| reached[index].0).collect()));
            }
            let earlier = self.earlier(state);
            self.states_left = self.states_left.checked_sub(earlier.len()).ok_or(GaveUp)?;
            pending.extend(earlier.into_iter().map(|state| (state, met, Some(index))));
        }
        Ok(None)
    }

    /// The moves along a way, each with its state.
    fn moves(&self, way: &[State]) -> Vec<(State, Move<'a>)> {
        let mut moves: Vec<(State, Move)> = Vec::new();
        let receive = |moves: &mut [(State, Move<'a>)], (function, place): Array| {
            if let Some((_, step)) = moves.last_mut() {
                step.receiver = step
                    .receiver
                    .or(self.module.functions[function].declaration(place));
            }
        };
        let at = |pc: usize, place: Place| (self.module.function_index(pc), place);
        for &state in way {
            if self.is_written(state) {
                let step = Move {
                    pc: state.pc,
                    instruction: &self.module.instructions[state.pc],
                    receiver: None,
                };
                moves.push((state, step));
            }
            let receiver = match state.holder {
                Holder::Place(place) => Some(at(state.pc, place)),
                Holder::Stored(loaded_from) => self.named_array(state.pc).or(loaded_from),
                Holder::Pushed(_) => None,
            };
            if let Some(receiver) = receiver {
                receive(&mut moves, receiver);
            }
        }
        receive(&mut moves, at(self.query.pc, self.query.place));
        moves
    }

    fn is_source(&self, state: State) -> bool {
        self.is_written(state)
            && match self.query.source {
                Source::Origin(pc, _) => pc == state.pc,
                Source::Base(is_wanted) => is_wanted(state.pc),
            }
    }

    /// Whether the instruction would have joined the value's [`Passers`].
    fn passes_on(&self, state: State) -> bool {
        let instruction = &self.module.instructions[state.pc];
        self.is_written(state)
            && instruction.moved().is_some()
            && instruction.action != Action::Constant
    }

    /// Whether it is this instruction that puts the value there.
    fn is_written(&self, State { pc, holder }: State) -> bool {
        let instruction = &self.module.instructions[pc];
        match holder {
            Holder::Place(place) => instruction.writes(place),
            Holder::Pushed(above) => above == 0 && instruction.action.is_push(),
            Holder::Stored(_) => true,
        }
    }

    /// Where the value may have been before the instruction of `state`.
    fn earlier(&self, state: State) -> Vec<State> {
        let State { pc, holder } = state;
        let instruction = &self.module.instructions[pc];
        if self.is_written(state) {
            return self.sources(pc);
        }
        match (holder, instruction.action) {
            (Holder::Pushed(above), action) if action.is_push() => {
                self.before(pc, Holder::Pushed(above - 1))
            }
            (Holder::Pushed(above), action) if action.is_pop() => {
                self.before(pc, Holder::Pushed(above + 1))
            }
            (Holder::Pushed(above), Action::Call)
                if above < self.module.callee(pc).parameter_count as usize =>
            {
                let parameter = self.module.callee(pc).parameter_count as usize - 1 - above;
                let holder = Holder::Place(Place::Variable(parameter));
                paired(&self.trails.returns, instruction.link)
                    .map(|pc| State { pc, holder })
                    .collect()
            }
            // A variable's name also stands for its first element.
            (Holder::Place(place), Action::StoreElement)
                if instruction.operands[0].place == place =>
            {
                let mut states = self.before(pc, holder);
                states.push(State {
                    pc,
                    holder: Holder::Stored(None),
                });
                states
            }
            _ => self.before(pc, holder),
        }
    }

    /// Where the value that an instruction writes was before, if the instruction only moves it.
    fn sources(&self, pc: usize) -> Vec<State> {
        let instruction = &self.module.instructions[pc];
        let operand = |operand: &Operand| match operand.place {
            Place::Literal(..) | Place::Undeclared => Vec::new(),
            place => self.before(pc, Holder::Place(place)),
        };
        match instruction.action {
            Action::Binary(Binary::Add) if matches!(self.query.source, Source::Base(_)) => {
                instruction.operands.iter().flat_map(operand).collect()
            }
            Action::Pop => self.before(pc, Holder::Pushed(0)),
            action if action.is_load() => {
                let holder = Holder::Stored(self.named_array(pc));
                let stores = self
                    .trails
                    .stores
                    .iter()
                    .filter(|&&store| self.may_alias(store, pc));
                stores.map(|&pc| State { pc, holder }).collect()
            }
            _ => instruction.moved().map(operand).unwrap_or_default(),
        }
    }

    /// Whether a load may read what a store wrote.
    fn may_alias(&self, store: usize, load: usize) -> bool {
        match (self.named_array(store), self.named_array(load)) {
            (Some(written), Some(read)) => written == read,
            (Some(array), None) | (None, Some(array)) => self.trails.addressed.contains(&array),
            (None, None) => true,
        }
    }

    fn named_array(&self, access: usize) -> Option<Array> {
        let instruction = &self.module.instructions[access];
        let is_named = instruction.action.takes_address();
        is_named.then(|| {
            (
                self.module.function_index(access),
                instruction.operands[0].place,
            )
        })
    }

    /// The states in which `holder` has the value when control comes to `pc`.
    fn before(&self, pc: usize, holder: Holder) -> Vec<State> {
        let function = self.module.function_at(pc);
        let mut states = self.in_function(pc, holder);
        if let Holder::Place(Place::Variable(index)) = holder
            && let Some(above) = (function.parameter_count as usize).checked_sub(index + 1)
        {
            let is_likely =
                |call: &usize| self.any_call || self.query.open_calls.binary_search(call).is_ok();
            let calls = paired(&self.trails.calls, pc).filter(is_likely);
            states.extend(calls.flat_map(|call| self.in_function(call, Holder::Pushed(above))));
        }
        states
    }

    fn in_function(&self, pc: usize, holder: Holder) -> Vec<State> {
        let previous = pc
            .checked_sub(1)
            .filter(|&pc| self.module.instructions[pc].action.falls_through());
        previous
            .into_iter()
            .chain(paired(&self.trails.jumps, pc))
            .map(|pc| State { pc, holder })
            .collect()
    }
}

/// What `key` is paired with in sorted `pairs`.
fn paired(pairs: &[(usize, usize)], key: usize) -> impl Iterator<Item = usize> {
    let start = pairs.partition_point(|&(first, _)| first < key);
    pairs[start..]
        .iter()
        .take_while(move |&&(first, _)| first == key)
        .map(|&(_, second)| second)
}
