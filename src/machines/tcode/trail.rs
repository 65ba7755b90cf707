//! Finds the trail of a value: the instructions that moved it from where it was made to where it is
//! used.
//!
//! A word remembers the instruction that made it, but has room for only a hash of those that passed
//! it on. With both ends known, a breadth-first search backwards through the program finds the
//! shortest way between them that fits the hash.

use std::collections::{HashSet, VecDeque};

use super::ir::{Action, Binary, Declaration, Instruction, Module, Operand, Place};

/// More places than this on a value's way would bury the ones that matter.
pub const MAX_MOVES: usize = 8;
/// A search gives up after this many states, which is ample for real programs.
const MAX_STATES: usize = 20_000;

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
    /// The instruction that made the value, and whether another may have passed it on.
    Origin(usize, &'a dyn Fn(usize) -> bool),
    /// The nearest instruction of some kind that the value is an offset from, as an address would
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
}

/// What has the value at some point of its trail.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Place(Place),
    /// A word on the stack, with this many above it.
    Pushed(usize),
    /// The word that the instruction is about to write through an index or a pointer.
    Stored,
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
        for (pc, instruction) in module.instructions.iter().enumerate() {
            match instruction.action {
                Action::Goto | Action::IfFalse => jumps.push((module.jump_target(instruction), pc)),
                Action::Call => calls.push((module.callee(pc).instructions.start, pc)),
                Action::Return => returns.push((module.function_index(pc), pc)),
                Action::Store | Action::StoreElement | Action::StoreIndexed => stores.push(pc),
                _ => {}
            }
        }
        jumps.sort_unstable();
        calls.sort_unstable();
        Self {
            jumps,
            calls,
            returns,
            stores,
        }
    }

    /// The shortest way from a source to the use, the source first. Empty if there is none.
    pub fn find<'a>(&self, module: &'a Module, query: &Query) -> Vec<Move<'a>> {
        // An argument most likely came through a call that is still open; else an earlier one
        // stored it.
        let search = |any_call: bool| {
            Search {
                trails: self,
                module,
                query,
                any_call,
            }
            .run()
        };
        search(false).or_else(|| search(true)).unwrap_or_default()
    }
}

struct Search<'a, 'b> {
    trails: &'b Trails,
    module: &'a Module,
    query: &'b Query<'b>,
    any_call: bool,
}

impl<'a> Search<'a, '_> {
    fn run(&self) -> Option<Vec<Move<'a>>> {
        // Each state with the index of the one that follows it in time.
        let mut reached: Vec<(State, Option<usize>)> = Vec::new();
        let mut seen = HashSet::new();
        let first = self.before(self.query.pc, Holder::Place(self.query.place));
        let mut pending: VecDeque<_> = first.into_iter().map(|state| (state, None)).collect();
        while let Some((state, later)) = pending.pop_front() {
            if !seen.insert(state) {
                continue;
            }
            reached.push((state, later));
            let index = reached.len() - 1;
            let is_source = || match self.query.source {
                Source::Origin(pc, _) => pc == state.pc,
                Source::Base(is_wanted) => is_wanted(state.pc),
            };
            if self.is_written(state) && is_source() {
                let way = std::iter::successors(Some(index), |&index| reached[index].1);
                return Some(self.moves(way.map(|index| reached[index].0)));
            }
            if reached.len() + pending.len() > MAX_STATES {
                break;
            }
            pending.extend(
                self.earlier(state)
                    .into_iter()
                    .map(|state| (state, Some(index))),
            );
        }
        None
    }

    fn moves(&self, way: impl Iterator<Item = State>) -> Vec<Move<'a>> {
        let mut moves: Vec<Move> = Vec::new();
        let receive = |moves: &mut [Move<'a>], pc: usize, place: Place| {
            if let Some(step) = moves.last_mut() {
                step.receiver = step
                    .receiver
                    .or(self.module.function_at(pc).declaration(place));
            }
        };
        for state in way {
            let instruction = &self.module.instructions[state.pc];
            if self.is_written(state) {
                if instruction.action == Action::LoadElement {
                    // This names the array that a store through a pointer did not.
                    receive(&mut moves, state.pc, instruction.operands[0].place);
                }
                moves.push(Move {
                    pc: state.pc,
                    instruction,
                    receiver: None,
                });
            }
            match state.holder {
                Holder::Place(place) => receive(&mut moves, state.pc, place),
                Holder::Stored => receive(&mut moves, state.pc, instruction.operands[0].place),
                Holder::Pushed(_) => {}
            }
        }
        receive(&mut moves, self.query.pc, self.query.place);
        moves
    }

    /// Whether it is this instruction that puts the value there.
    fn is_written(&self, State { pc, holder }: State) -> bool {
        let instruction = &self.module.instructions[pc];
        match holder {
            Holder::Place(place) => instruction.writes(place),
            Holder::Pushed(above) => above == 0 && instruction.action.is_push(),
            Holder::Stored => true,
        }
    }

    /// Where the value may have been before the instruction of `state`.
    fn earlier(&self, state: State) -> Vec<State> {
        let State { pc, holder } = state;
        let instruction = &self.module.instructions[pc];
        if self.is_written(state) {
            let is_ruled_out = match self.query.source {
                Source::Origin(_, may_have_passed) => !may_have_passed(pc),
                Source::Base(_) => false,
            };
            return if is_ruled_out && instruction.moved().is_some() {
                Vec::new()
            } else {
                self.sources(pc)
            };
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
                    holder: Holder::Stored,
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
            Action::Load | Action::LoadElement | Action::LoadIndexed => {
                let stores = self
                    .trails
                    .stores
                    .iter()
                    .filter(|&&store| self.may_alias(store, pc));
                stores
                    .map(|&pc| State {
                        pc,
                        holder: Holder::Stored,
                    })
                    .collect()
            }
            _ => instruction.moved().map(operand).unwrap_or_default(),
        }
    }

    /// Whether a load may read what a store wrote. Only two that both name their array can be told
    /// apart.
    fn may_alias(&self, store: usize, load: usize) -> bool {
        let array = |pc: usize| {
            let instruction = &self.module.instructions[pc];
            let named = instruction.action.takes_address();
            named.then(|| {
                (
                    self.module.function_index(pc),
                    instruction.operands[0].place,
                )
            })
        };
        array(store)
            .zip(array(load))
            .is_none_or(|(written, read)| written == read)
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
