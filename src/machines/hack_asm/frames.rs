//! The CPU has no calls, but code translated from the VM makes frames in RAM by a fixed convention.
//! They are recognised by that, whatever the translator calls its labels, and nothing that a
//! program does depends on it.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::ir::Rom;
use crate::machines::hack::ram::{ARG, FRAME_WORDS, LCL, Ram, SP, STACK};
use crate::vm::{FrameId, Step};

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Call {
    pub entered: Step,
    pub return_address: u32,
    /// The callee's LCL. It rises from call to call, which bounds their number.
    pub base: u32,
}

impl Call {
    #[inline(always)]
    pub fn returns_to(&self, target: u16) -> bool {
        self.return_address == u32::from(target)
    }
}

/// Notes a call or a return in an unconditional jump to `target`, which ends at `step`.
#[inline(always)]
pub fn follow(calls: &mut Vec<Call>, rom: &Rom, ram: &Ram, target: u16, step: Step) {
    let base = ram[usize::from(LCL)];
    let innermost = calls.last();
    if innermost.is_some_and(|call| call.returns_to(target) && call.base > u32::from(base)) {
        calls.pop();
    } else if base == ram[usize::from(SP)]
        && (STACK.start + FRAME_WORDS..STACK.end).contains(&base)
        && innermost.is_none_or(|call| call.base < base.into())
    {
        // A return address is just after the jump of its call.
        let return_address = ram[usize::from(base - FRAME_WORDS)];
        if rom
            .words
            .get(usize::from(return_address).wrapping_sub(1))
            .is_some_and(|word| word.always_jumps())
        {
            calls.push(Call {
                entered: step,
                return_address: return_address.into(),
                base: base.into(),
            });
        }
    }
}

/// From the frame's ARG, which its callee has saved if it has one, up to its return address.
#[inline]
pub fn argument_addresses(calls: &[Call], ram: &Ram, frame: FrameId) -> Range<u16> {
    let Some(call) = calls.get(frame.0.wrapping_sub(1)) else {
        return 0..0;
    };
    let saved_arg = |callee_base: u16| callee_base - FRAME_WORDS + ARG;
    let holder = match calls.get(frame.0) {
        Some(callee) => saved_arg(callee.base as u16),
        None if u32::from(ram[usize::from(LCL)]) == call.base => ARG,
        None => return 0..0,
    };
    let first = ram[usize::from(holder)];
    let end = call.base as u16 - FRAME_WORDS;
    // Halfway through a `return`, ARG is already the caller's.
    let floor = calls
        .get(frame.0.wrapping_sub(2))
        .map_or(STACK.start, |caller| caller.base as u16);
    if first >= floor { first..end } else { 0..0 }
}
