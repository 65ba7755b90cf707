//! The names whose words depend on a pointer, in the form in which the engine finds them for a condition.

use super::frames::Activation;
use super::ram::{ARG, HEAP, KEYBOARD, SP, STACK, THAT, THIS};

/// `argument`, `local`, `this` or `that` from some index on, or `top`.
#[derive(Clone, Copy)]
pub struct Relative {
    pub pointer: u16,
    pub offset: u16,
}

impl Relative {
    pub fn number(self) -> u32 {
        u32::from(self.offset) << 16 | u32::from(self.pointer)
    }

    #[inline(always)]
    pub fn from_number(number: u32) -> Self {
        Self {
            pointer: number as u16,
            offset: (number >> 16) as u16,
        }
    }

    /// The address of an element, if the pointer holds `start` and the running function has so many `arguments`.
    #[inline(always)]
    pub fn address(self, index: u32, start: u16, arguments: u16) -> Option<u16> {
        let index = self.offset.checked_add(index.try_into().ok()?)?;
        let area = match self.pointer {
            SP => return start.checked_sub(1).filter(|top| STACK.contains(top)),
            THIS => HEAP,
            THAT => 1..KEYBOARD + 1,
            ARG if index >= arguments || arguments == Activation::UNCALLED => return None,
            _ => STACK,
        };
        let address = start.checked_add(index)?;
        (area.start <= start && address < area.end).then_some(address)
    }
}
