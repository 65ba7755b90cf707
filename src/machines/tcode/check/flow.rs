//! The control-flow graph of a function: its basic blocks, and the jumps between them.

use std::ops::Range;

use crate::machines::tcode::ir::{Action, Function, Module, Place, Unary};

#[derive(Debug, Default)]
pub struct Block {
    pub instructions: Range<usize>,
    pub successors: Vec<usize>,
    /// Only those that are reachable.
    pub predecessors: Vec<usize>,
    pub is_reachable: bool,
}

/// Block 0 is the entry.
pub struct Flow {
    pub blocks: Vec<Block>,
}

/// What to assume about conditional jumps.
#[derive(PartialEq)]
pub enum Conditions {
    /// A jump on a constant, as in `while true`, goes only one way.
    Folded,
    Unknown,
}

impl Flow {
    pub fn new(module: &Module, function: &Function, conditions: Conditions) -> Self {
        // A leader is the first instruction of a block. The last entry is the end of the function.
        let mut leaders = vec![function.instructions.start];
        for pc in function.instructions.clone() {
            if module.instructions[pc].action.ends_block() {
                leaders.push(pc + 1);
            }
        }
        leaders.extend(
            module.labels[function.labels.clone()]
                .iter()
                .map(|label| label.pc.index()),
        );
        leaders.sort_unstable();
        leaders.dedup();

        let mut blocks = Vec::new();
        for bounds in leaders.windows(2) {
            let instructions = bounds[0]..bounds[1];
            let last = &module.instructions[bounds[1] - 1];
            let next = blocks.len() + 1;
            let target = || leaders.partition_point(|&leader| leader < module.jump_target(last));
            let successors = match last.action {
                Action::Return | Action::Halt | Action::End => vec![],
                Action::Goto => vec![target()],
                Action::IfFalse
                    if conditions == Conditions::Folded
                        && let Some(holds) = constant_condition(module, &instructions) =>
                {
                    vec![if holds { next } else { target() }]
                }
                Action::IfFalse => vec![next, target()],
                _ => vec![next],
            };
            blocks.push(Block {
                instructions,
                successors,
                ..Block::default()
            });
        }
        let mut flow = Self { blocks };
        flow.link_from_entry();
        flow
    }

    /// Marks the blocks that can be reached, and gives them their predecessors.
    fn link_from_entry(&mut self) {
        let mut pending = vec![0];
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut self.blocks[index].is_reachable, true) {
                for next in self.blocks[index].successors.clone() {
                    self.blocks[next].predecessors.push(index);
                    pending.push(next);
                }
            }
        }
    }

    /// The last block is the one that holds `endfunction`.
    pub fn reaches_end(&self) -> bool {
        self.blocks.last().is_some_and(|last| last.is_reachable)
    }
}

/// The value of the condition that ends a block, if the block sets it to a literal or its negation.
fn constant_condition(module: &Module, block: &Range<usize>) -> Option<bool> {
    let (jump, mut before) = module.instructions[block.clone()].split_last()?;
    let mut place = jump.operands[0].place;
    let mut is_negated = false;
    while let Place::Temporal(_) = place {
        let last_write = before
            .iter()
            .rposition(|instruction| instruction.writes(place))?;
        match before[last_write].action {
            Action::Constant => {}
            Action::Unary(Unary::Not) => is_negated ^= true,
            _ => return None,
        }
        place = before[last_write].operands.first()?.place;
        before = &before[..last_write];
    }
    match place {
        Place::Literal(bits, _) => Some((bits != 0) != is_negated),
        _ => None,
    }
}
