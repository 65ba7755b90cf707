//! The basic blocks of a function.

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

impl Flow {
    /// Leaves out the way that a jump on a constant never goes, as in `while true`.
    pub fn new(module: &Module, function: &Function) -> Self {
        Self::build(module, function, |block| constant_condition(module, block))
    }

    pub fn with_all_jumps(module: &Module, function: &Function) -> Self {
        Self::build(module, function, |_| None)
    }

    fn build(
        module: &Module,
        function: &Function,
        condition: impl Fn(&Range<usize>) -> Option<bool>,
    ) -> Self {
        let ends_block = |&pc: &usize| module.instructions[pc].action.ends_block();
        let mut starts: Vec<usize> = function
            .instructions
            .clone()
            .filter(ends_block)
            .map(|pc| pc + 1)
            .collect();
        starts.extend(
            module.labels[function.labels.clone()]
                .iter()
                .map(|label| label.pc.index()),
        );
        starts.push(function.instructions.start);
        starts.sort_unstable();
        starts.dedup();

        let block = |(index, bounds): (usize, &[usize])| {
            let (instructions, last) = (bounds[0]..bounds[1], &module.instructions[bounds[1] - 1]);
            let target = || starts.partition_point(|&start| start < module.jump_target(last));
            let successors = match last.action {
                Action::Return | Action::Halt | Action::End => vec![],
                Action::Goto => vec![target()],
                Action::IfFalse => match condition(&instructions) {
                    Some(true) => vec![index + 1],
                    Some(false) => vec![target()],
                    None => vec![index + 1, target()],
                },
                _ => vec![index + 1],
            };
            Block {
                instructions,
                successors,
                ..Block::default()
            }
        };
        let mut flow = Self {
            blocks: starts.windows(2).enumerate().map(block).collect(),
        };
        flow.link_from_entry();
        flow
    }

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
    let (mut place, mut is_negated) = (jump.operands[0].place, false);
    while let Place::Temporal(_) = place {
        let last_write = before
            .iter()
            .rposition(|instruction| instruction.writes(place))?;
        match before[last_write].action {
            Action::Constant => {}
            Action::Unary(Unary::Not) => is_negated ^= true,
            _ => return None,
        }
        (place, before) = (
            before[last_write].operands.first()?.place,
            &before[..last_write],
        );
    }
    match place {
        Place::Literal(bits, _) => Some((bits != 0) != is_negated),
        _ => None,
    }
}
