//! The Hack computer's memory map.

use std::ops::Range;

use crate::vm::Location;

pub const WORDS: usize = 24_577;

pub const SP: u16 = 0;
pub const LCL: u16 = 1;
pub const ARG: u16 = 2;
pub const THIS: u16 = 3;
pub const THAT: u16 = 4;
pub const POINTER_NAMES: [&str; 5] = ["SP", "LCL", "ARG", "THIS", "THAT"];

pub const TEMP: Range<u16> = 5..13;
/// Where `return` leaves the old LCL, and the return address.
pub const OLD_FRAME: u16 = 13;
pub const RETURN_ADDRESS: u16 = 14;
pub const STATICS: Range<u16> = 16..256;
/// The values that SP may have.
pub const STACK: Range<u16> = 256..2048;
pub const HEAP: Range<u16> = 2048..16_384;
pub const SCREEN: Range<u16> = 16_384..24_576;
pub const KEYBOARD: u16 = 24_576;

/// The return address and the four saved pointers.
pub const FRAME_WORDS: u16 = 5;

/// It has a word for every `u16`, so that indexing needs no check; only the first [`WORDS`] are
/// ever used.
pub type Ram = [u16; 1 << 16];

/// The number that a word stands for.
#[inline(always)]
pub fn signed(word: u16) -> i32 {
    (word as i16).into()
}

pub const fn location(address: u16) -> Location {
    Location::memory(address as u64)
}

/// `None` unless `location` is a word of the RAM.
#[inline]
pub fn address(location: Location) -> Option<u16> {
    u16::try_from(location.address()?)
        .ok()
        .filter(|&address| address <= KEYBOARD)
}
