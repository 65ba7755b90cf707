//! Gives each register a slot in its frame.
//!
//! Compilers often number their registers through the whole file, so a frame has only those that
//! its code names. A jump keeps the frame and may go anywhere, so "its code" is all that is joined
//! by jumps and by falling through, whatever the `proc` lines say.

use crate::machines::tsir::ir::{Action, Frames, Instruction, NO_LAYOUT, Operand};
use crate::vm::Pc;

pub fn lay_out(instructions: &[Instruction], operands: &[Operand], main: Pc) -> Frames {
    let calls = || {
        instructions
            .iter()
            .filter(|instruction| instruction.action == Action::Call)
    };
    let entries = calls().map(|call| call.link as usize).chain([main.index()]);
    let layout_of = group(instructions, entries);
    let mut layouts = vec![vec![0]; layout_of.iter().max().map_or(0, |&last| last as usize + 1)];
    // Arguments take the first slots, so a call need not look for them.
    for call in calls() {
        layouts[layout_of[call.link as usize] as usize].extend(0..call.operands.len() as u64);
    }
    let reached = || {
        instructions
            .iter()
            .zip(&layout_of)
            .filter(|&(_, &layout)| layout != NO_LAYOUT)
    };
    for (instruction, &layout) in reached() {
        layouts[layout as usize].extend(
            operands[instruction.operand_indices()]
                .iter()
                .map(|one| one.number),
        );
    }
    for layout in &mut layouts {
        layout.sort_unstable();
        layout.dedup();
    }
    let mut slots = vec![0; operands.len()];
    for (instruction, &layout) in reached() {
        for index in instruction.operand_indices() {
            slots[index] = layouts[layout as usize]
                .partition_point(|&other| other < operands[index].number)
                as u32;
        }
    }
    Frames {
        layouts,
        layout_of,
        slots,
    }
}

/// Numbers the instructions so that those that can run in one frame have the same number.
fn group(instructions: &[Instruction], entries: impl Iterator<Item = usize>) -> Vec<u32> {
    let mut groups = vec![NO_LAYOUT; instructions.len()];
    // A union-find forest: each group points at one that it has been merged into, or at itself.
    let mut merged_into = vec![NO_LAYOUT];
    for entry in entries {
        if groups[entry] != NO_LAYOUT {
            continue;
        }
        let new = merged_into.len() as u32;
        merged_into.push(new);
        let mut pending = vec![entry];
        while let Some(pc) = pending.pop() {
            if groups[pc] == NO_LAYOUT {
                groups[pc] = new;
                pending.extend(instructions[pc].successors(pc));
            } else {
                let old = root(&mut merged_into, groups[pc]);
                merged_into[old as usize] = new;
            }
        }
    }
    groups
        .into_iter()
        .map(|group| root(&mut merged_into, group))
        .collect()
}

/// The group that `group` has ended up in. Each step also halves the path for later searches.
fn root(merged_into: &mut [u32], mut group: u32) -> u32 {
    while merged_into[group as usize] != group {
        let grandparent = merged_into[merged_into[group as usize] as usize];
        merged_into[group as usize] = grandparent;
        group = grandparent;
    }
    group
}
