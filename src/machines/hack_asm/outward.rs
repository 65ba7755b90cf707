//! Hack assembly in the terms that all machines share. Where an instruction jumps or writes is in A, and so is read
//! from the instructions that lead straight to it.

use super::ir::{Reference, Rom};
use crate::machines::hack::ram::STATICS;
use crate::vm::{Operation, Pc};

pub fn operation(rom: &Rom, pc: Pc) -> Operation {
    let word = rom.words[pc.index()];
    if !word.may_jump() {
        return Operation::Other;
    }
    let target = known_a(rom, pc).filter(|_| !word.writes_a());
    match target.map(|address| Pc(address.into())) {
        None => Operation::ComputedJump,
        Some(target) if word.is_branch() => Operation::Branch(target),
        Some(target) => call(rom, pc, target).unwrap_or(Operation::Jump(target)),
    }
}

/// The registers are left out, since a translator's code writes them all the time.
pub fn destination(rom: &Rom, pc: Pc) -> Option<String> {
    let address = rom.words[pc.index()]
        .writes_m()
        .then(|| known_a(rom, pc))??;
    (address >= STATICS.start).then(|| format!("*{address}"))
}

/// A jump is a call if the code before it takes the address after it. A routine that all calls share is also given
/// the address of the function.
fn call(rom: &Rom, jump: Pc, target: Pc) -> Option<Operation> {
    let mut labels = straight_before(rom, jump)
        .filter(|&index| rom.references[index] == Reference::Label)
        .map(|index| Pc(rom.words[index].0.into()));
    let next = Pc(jump.0 + 1);
    let is_function = |&pc: &Pc| {
        rom.outline
            .function_at(pc)
            .is_some_and(|function| function.pc == pc)
    };
    let others = labels
        .clone()
        .filter(|&label| label != next && label != target);
    let callee = others.filter(is_function).last().unwrap_or(target);
    (target != next && labels.any(|label| label == next)).then_some(Operation::Call(Some(callee)))
}

/// The constant that A holds whenever the instruction at `pc` runs.
fn known_a(rom: &Rom, pc: Pc) -> Option<u16> {
    let mut before = straight_before(rom, pc).map(|index| rom.words[index]);
    before
        .find(|word| word.constant().is_some() || word.writes_a())?
        .constant()
}

/// The instructions that always run just before the one at `pc`, nearest first.
fn straight_before(rom: &Rom, pc: Pc) -> impl Iterator<Item = usize> + Clone {
    const MAX_SEARCHED: usize = 100;
    let labels = &rom.outline.labels;
    let last_label = labels[..labels.partition_point(|label| label.pc <= pc)].last();
    let start = last_label.map_or(0, |label| label.pc.index());
    (start..pc.index())
        .rev()
        .take(MAX_SEARCHED)
        .take_while(|&index| !rom.words[index].always_jumps())
}
