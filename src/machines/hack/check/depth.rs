//! Counts the words on a function's working stack, which is what lies above its locals, along every
//! path through the function.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::machines::hack::ir::{Action, Function, Module, Routine};

/// The depths that the paths to a command come with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Depth {
    pub least: usize,
    pub most: usize,
}

impl Depth {
    /// `most` in and after a loop that pushes more than it pops.
    pub const UNBOUNDED: usize = usize::MAX;

    /// A missing operand counts as having been there, so that one mistake is found once.
    fn after(self, action: Action) -> Self {
        let count = |depth: usize| match depth {
            Self::UNBOUNDED => depth,
            _ => depth.saturating_sub(action.pops().into()) + usize::from(action.pushes()),
        };
        Self {
            least: count(self.least),
            most: count(self.most),
        }
    }

    /// A loop that changes the depth may do so any number of times.
    fn joined(self, other: Self, is_loop: bool) -> Self {
        let mut joined = Self {
            least: self.least.min(other.least),
            most: self.most.max(other.most),
        };
        if is_loop && other.least < self.least {
            joined.least = 0;
        }
        if is_loop && other.most > self.most {
            joined.most = Self::UNBOUNDED;
        }
        joined
    }
}

/// The count for one function. Its lists start at the `function` command.
pub struct Depths<'a> {
    module: &'a Module,
    body: Range<usize>,
    before: Vec<Option<Depth>>,
    /// Whether a loop changes the depth. How deep the stack is then depends on how often it goes
    /// round, which the text does not show.
    pub has_uneven_loop: bool,
}

impl<'a> Depths<'a> {
    pub fn count(module: &'a Module, function: &Function) -> Self {
        let body = function.commands.clone();
        let first = body.start;
        let mut depths = Self {
            module,
            before: vec![None; body.len()],
            body,
            has_uneven_loop: false,
        };
        depths.before[0] = Some(Depth { least: 0, most: 0 });
        // In the order of the text, so that a loop is entered with all that comes before it known.
        let mut changed = BTreeSet::from([first]);
        while let Some(position) = changed.pop_first()
            && let Some(depth) = depths.before[position - first]
        {
            let after = depth.after(module.commands[position].action);
            for next in depths.successors(position) {
                let is_loop = next < position;
                let known = depths.before[next - first];
                let joined = known.map_or(after, |known| known.joined(after, is_loop));
                if known != Some(joined) {
                    depths.has_uneven_loop |= is_loop && known.is_some();
                    depths.before[next - first] = Some(joined);
                    changed.insert(next);
                }
            }
        }
        depths
    }

    /// The commands that some path leads to, each with the depth before it.
    pub fn reached(&self) -> impl DoubleEndedIterator<Item = (usize, Depth)> {
        let positions = self.body.clone().zip(&self.before);
        positions.filter_map(|(position, &depth)| Some((position, depth?)))
    }

    /// The commands that push a word which no path ever takes off the stack.
    pub fn unused_pushes(&self) -> Vec<(usize, Depth)> {
        // Each jump back that carries a word takes one more sweep. A loop that pops more than it
        // pushes never settles, and might take any word.
        const MAX_SWEEPS: usize = 8;
        // How many of the words that are there before a command are taken by it or later.
        let mut taken = vec![0; self.body.len()];
        let taken_after = |taken: &[usize], position: usize| {
            let successors = self.successors(position);
            successors.fold(0, |most, next| taken[next - self.body.start].max(most))
        };
        for _ in 0..MAX_SWEEPS {
            let mut is_settled = true;
            for (position, _) in self.reached().rev() {
                let action = self.module.commands[position].action;
                let from_below =
                    taken_after(&taken, position).saturating_sub(action.pushes().into());
                let count = usize::from(action.pops()) + from_below;
                is_settled &=
                    std::mem::replace(&mut taken[position - self.body.start], count) == count;
            }
            if is_settled {
                let is_unused = |&(position, _): &(usize, Depth)| {
                    self.module.commands[position].action.pushes() > 0
                        && self.successors(position).next().is_some()
                        && taken_after(&taken, position) == 0
                };
                return self.reached().filter(is_unused).collect();
            }
        }
        Vec::new()
    }

    fn successors(&self, position: usize) -> impl Iterator<Item = usize> + use<> {
        let command = &self.module.commands[position];
        let goes_on = match command.action {
            Action::Goto(_) | Action::Return => false,
            Action::Call(..) => {
                ![Routine::Halt.name(), Routine::Error.name()].contains(&&*command.name)
            }
            _ => true,
        };
        let next = Some(position + 1).filter(|&next| goes_on && next < self.body.end);
        next.into_iter().chain(command.action.label())
    }
}
