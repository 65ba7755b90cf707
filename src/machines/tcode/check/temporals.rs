//! Finds reads of temporals that some path leaves unset.
//!
//! This is liveness analysis, one temporal at a time. Compilers use a temporal just after setting
//! it, so each is live in few blocks, and the whole takes time in step with the program; a set of
//! all temporals for each block would not.

use super::flow::Flow;
use crate::machines::tcode::ir::{Function, Module, Place};
use crate::source::{Diagnostic, Span};

/// Blocks visited before giving up on a function, which only a contrived one comes near.
const MAX_VISITS: usize = 20_000_000;

#[derive(Clone, Copy)]
pub struct Read {
    pub pc: usize,
    span: Span,
    block: usize,
    temporal: usize,
}

#[derive(Clone, Default)]
struct Uses {
    /// The blocks that set the temporal, in order.
    writers: Vec<usize>,
    first_write: Option<usize>,
    /// The upward-exposed reads: those with no write before them in their own block.
    exposed: Vec<Read>,
}

pub fn warnings(module: &Module, function: &Function, flow: &Flow) -> Vec<Diagnostic> {
    let uses = collect_uses(module, function, flow);
    let mut reads = search(&uses, flow).unwrap_or_default();
    reads.dedup_by_key(|read| read.temporal);
    let warning = |read: Read| {
        let name = &function.temporals[read.temporal];
        let warning = |message| {
            read.span
                .warning("undefined-temporal", message)
                .label("read here")
        };
        match uses[read.temporal].first_write {
            Some(pc) => warning(format!("`{name}` can be read before it is set"))
                .at(
                    module.span(pc),
                    "set here, but not on every path to the read",
                )
                .help(format!(
                    "emit the code that computes `{name}` before the jump that skips it"
                )),
            None => warning(format!(
                "`{name}` is read, but `{}` never sets it",
                function.name
            ))
            .help(format!(
                "emit the instruction that computes `{name}`; a call does not pass temporals"
            )),
        }
    };
    reads.into_iter().map(warning).collect()
}

/// `None` if the function is too tangled to tell.
pub fn unset_reads(module: &Module, function: &Function, flow: &Flow) -> Option<Vec<Read>> {
    search(&collect_uses(module, function, flow), flow)
}

fn collect_uses(module: &Module, function: &Function, flow: &Flow) -> Vec<Uses> {
    let mut uses = vec![Uses::default(); function.temporals.len()];
    for (index, block) in flow.blocks.iter().enumerate() {
        for pc in block.instructions.clone() {
            let instruction = &module.instructions[pc];
            for operand in instruction.values() {
                if block.is_reachable
                    && let Place::Temporal(temporal) = operand.place
                    && uses[temporal].writers.last() != Some(&index)
                {
                    uses[temporal].exposed.push(Read {
                        pc,
                        span: operand.span,
                        block: index,
                        temporal,
                    });
                }
            }
            if let Some(target) = instruction.target
                && let Place::Temporal(temporal) = target.place
            {
                uses[temporal].writers.push(index);
                uses[temporal].first_write.get_or_insert(pc);
            }
        }
    }
    uses
}

fn search(uses: &[Uses], flow: &Flow) -> Option<Vec<Read>> {
    // Marked with the temporal's number, so that they need no clearing between temporals.
    let mut live_on_entry = vec![usize::MAX; flow.blocks.len()];
    let mut unset_on_entry = live_on_entry.clone();
    let mut found = Vec::new();
    let mut visits = 0;
    for (temporal, uses) in uses.iter().enumerate() {
        let sets = |block: usize| uses.writers.binary_search(&block).is_ok();

        // Backwards from the reads, up to the writes.
        let mut pending: Vec<usize> = uses.exposed.iter().map(|read| read.block).collect();
        while let Some(block) = pending.pop() {
            if std::mem::replace(&mut live_on_entry[block], temporal) != temporal {
                visits += flow.blocks[block].predecessors.len();
                pending.extend(
                    flow.blocks[block]
                        .predecessors
                        .iter()
                        .filter(|&&before| !sets(before)),
                );
            }
        }
        if visits > MAX_VISITS {
            return None;
        }

        // Forwards from the entry, through the blocks where it is live and until it is set.
        pending.push(0);
        while let Some(block) = pending.pop() {
            let is_new = live_on_entry[block] == temporal
                && std::mem::replace(&mut unset_on_entry[block], temporal) != temporal;
            if is_new && !sets(block) {
                pending.extend(&flow.blocks[block].successors);
            }
        }
        found.extend(
            uses.exposed
                .iter()
                .filter(|read| unset_on_entry[read.block] == temporal),
        );
    }
    Some(found)
}
