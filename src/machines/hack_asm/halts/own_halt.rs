//! Finds the loop of a translated `Sys.halt`. That is the end of a Jack program, even if the loop
//! counts, tests a variable or waits.

use std::ops::Range;

use crate::machines::hack::ir::Routine;
use crate::machines::hack_asm::ir::{Reference, Rom};

/// The jumps back within the function's last loop. An earlier loop may do real work, such as
/// clearing the locals.
pub fn last_jumps(rom: &Rom) -> Vec<usize> {
    let Some(body) = body(rom) else {
        return Vec::new();
    };
    let target_behind = |pc: usize| {
        let word = rom.words[pc];
        let target = label_loaded(rom, pc.checked_sub(1)?)?;
        let is_plain_jump = word.may_jump() && !word.writes_a() && !word.uses_m();
        (is_plain_jump && (body.start..pc).contains(&target)).then_some(target)
    };
    let Some(start) = body.clone().rev().find_map(target_behind) else {
        return Vec::new();
    };
    (start..body.end)
        .filter(|&pc| target_behind(pc).is_some())
        .collect()
}

/// The function's instructions. Routines that all functions share may follow it under any name, so
/// it also ends at the first label that other code uses.
fn body(rom: &Rom) -> Option<Range<usize>> {
    let functions = &rom.outline.functions;
    let index = functions
        .iter()
        .rposition(|function| function.name == Routine::Halt.name())?;
    let start = functions[index].pc.index();
    let limit = functions
        .get(index + 1)
        .map_or(rom.words.len(), |next| next.pc.index());
    let used_elsewhere = (0..start)
        .chain(limit..rom.words.len())
        .filter_map(|pc| label_loaded(rom, pc));
    let end = used_elsewhere
        .filter(|&label| label > start)
        .fold(limit, usize::min);
    Some(start..end)
}

fn label_loaded(rom: &Rom, pc: usize) -> Option<usize> {
    (rom.references[pc] == Reference::Label).then(|| rom.words[pc].0.into())
}
