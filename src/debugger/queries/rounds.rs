//! Loops in a tree of causes: a value that comes from its own earlier value, by the same instructions each time.
//!
//! A tree holds only the last few rounds of a loop. The earlier ones are counted in a log of the steps before those.

use super::logbook::Logbook;
use super::{Explanation, Moment};
use crate::debugger::replay::{Interrupted, Timeline};
use crate::vm::{Access, Pc, Step};

/// How far back rounds are counted, and for how many loops. More would be felt as a delay.
const STEPS_SEARCHED: u64 = 10_000;
const LOOPS_COUNTED: usize = 6;

#[derive(Clone, Copy, Debug)]
pub struct Loop {
    pub rounds: u64,
    /// Otherwise there may be more.
    pub is_all: bool,
    /// The node of the earliest round that the tree has.
    pub earliest: usize,
}

impl Explanation {
    /// The rounds from `node` back, if there are several. `path` leads from the root to its parent, and has the round
    /// that came after them.
    pub fn loop_at(&self, node: usize, path: &[usize]) -> Option<Loop> {
        let cycle = self.cycle(node, path)?;
        let mut found = Loop {
            rounds: 1,
            is_all: true,
            earliest: node,
        };
        let mut reached = node;
        for (index, &pc) in cycle.iter().enumerate().cycle().take(self.nodes.len()) {
            let mut children = self.causes_of(reached).children.iter();
            let Some(&child) = children.find(|&&child| self.pc_of(child) == Some(pc)) else {
                break;
            };
            reached = child;
            if index + 1 == cycle.len() {
                found.rounds += 1;
                found.earliest = child;
            }
        }
        let end = self.causes_of(reached);
        match end.earlier_rounds {
            Some((rounds, is_all)) if reached == found.earliest => {
                found.rounds += rounds;
                found.is_all = is_all;
            }
            _ => found.is_all = !end.has_more,
        }
        (found.earliest != node).then_some(found)
    }

    /// The instructions of one round, latest first, which end with that of `node`.
    fn cycle(&self, node: usize, path: &[usize]) -> Option<Vec<Pc>> {
        let pc = self.pc_of(node)?;
        let later = path
            .iter()
            .rposition(|&above| self.pc_of(above) == Some(pc))?;
        let between = path[later + 1..]
            .iter()
            .filter_map(|&above| self.pc_of(above));
        Some(between.chain([pc]).collect())
    }

    fn pc_of(&self, node: usize) -> Option<Pc> {
        Some(self.nodes[node].origin.moment()?.pc)
    }
}

/// Counts the rounds that `tree` leaves out of its loops, and comes back to the present step.
pub fn count_earlier(tree: &mut Explanation, timeline: &mut Timeline) -> Result<(), Interrupted> {
    let now = timeline.step();
    let mut logbook = Logbook::default();
    let mut counted = 0;
    let mut path = Vec::new();
    for (node, depth) in tree.walk() {
        path.truncate(depth);
        if tree.nodes[node].has_more
            && counted < LOOPS_COUNTED
            && let Some(cycle) = tree.cycle(node, &path)
            && let Some(at) = tree.nodes[node].origin.moment()
        {
            tree.nodes[node].earlier_rounds =
                Some(rounds_before(at, &cycle, timeline, &mut logbook)?);
            counted += 1;
        }
        path.push(node);
    }
    timeline.seek(now).map(drop)
}

/// How often the value made `at` had been round `cycle` before, and whether that is certainly all.
fn rounds_before(
    at: Moment,
    cycle: &[Pc],
    timeline: &mut Timeline,
    logbook: &mut Logbook,
) -> Result<(u64, bool), Interrupted> {
    let first = at.step.0.saturating_sub(STEPS_SEARCHED);
    // What the earliest instruction found so far has read. One of these must come from the next of the cycle.
    let mut operands: Vec<Access> = Vec::new();
    let mut links = 0;
    for step in (first..=at.step.0).rev().map(Step) {
        logbook.log_before(timeline, step + 1)?;
        let Some(logged) = logbook.get(step) else {
            break;
        };
        let count = operands.len();
        for write in logged.accesses.iter().filter(|access| access.kind.writes()) {
            operands.retain(|operand| !write.touches(&operand.extent()));
        }
        let is_link = operands.len() < count && logged.at.pc == cycle[links % cycle.len()];
        if is_link || step == at.step {
            links += usize::from(is_link);
            operands.clone_from(&logged.accesses);
            operands.retain(|access| !access.kind.writes());
        }
        if operands.is_empty() {
            break;
        }
    }
    Ok((
        (links / cycle.len()) as u64,
        operands.is_empty() || first == 0,
    ))
}
