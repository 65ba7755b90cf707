//! The CPU has no calls, but code translated from the VM makes frames in RAM by a fixed convention.
//! They are recognised by that, whatever the translator calls its labels, and nothing that a
//! program does depends on it.

use bytemuck::{Pod, Zeroable};

use super::ir::Rom;
use crate::machines::hack::ram::{FRAME_WORDS, LCL, Ram, SP, STACK};
use crate::vm::Step;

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
