//! What a register holds: a number and, for the sanitizer, whether the program ever wrote it.

use bytemuck::{Pod, Zeroable};

/// A bit for each byte of a word that was never written and, above those, the operand that first
/// read it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Mark(u32);

impl Mark {
    pub const WRITTEN: Self = Self(0);
    /// Of a fresh register or region: nothing has read it yet.
    pub const FRESH: Self = Self(0xff);

    /// An operand takes two bytes of the file at least, so its index fits.
    pub fn read_by(operand: usize) -> Self {
        Self((operand as u32 + 1) << 8 | Self::FRESH.0)
    }

    pub fn reader(self) -> Option<usize> {
        (self.0 as usize >> 8).checked_sub(1)
    }

    #[inline(always)]
    pub fn is_written(self) -> bool {
        self == Self::WRITTEN
    }

    pub fn unwritten_bytes(self) -> u8 {
        self.0 as u8
    }

    pub fn with_unwritten_bytes(self, bytes: u8) -> Self {
        if bytes == 0 {
            Self::WRITTEN
        } else {
            Self(self.0 & !Self::FRESH.0 | u32::from(bytes))
        }
    }

    /// This, unless it has nothing to tell.
    pub fn or(self, other: Self) -> Self {
        if self.is_written() { other } else { self }
    }
}

pub trait Word: Pod {
    const TRACKED: bool;

    fn new(value: i64, mark: Mark) -> Self;

    fn value(self) -> i64;

    fn mark(self) -> Mark;

    #[inline(always)]
    fn written(value: i64) -> Self {
        Self::new(value, Mark::WRITTEN)
    }

    #[inline(always)]
    fn fresh() -> Self {
        Self::new(0, Mark::FRESH)
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct Plain(i64);

impl Word for Plain {
    const TRACKED: bool = false;

    #[inline(always)]
    fn new(value: i64, _: Mark) -> Self {
        Self(value)
    }

    #[inline(always)]
    fn value(self) -> i64 {
        self.0
    }

    #[inline(always)]
    fn mark(self) -> Mark {
        Mark::WRITTEN
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed(4))]
pub struct Tracked(i64, Mark);

impl Word for Tracked {
    const TRACKED: bool = true;

    #[inline(always)]
    fn new(value: i64, mark: Mark) -> Self {
        Self(value, mark)
    }

    #[inline(always)]
    fn value(self) -> i64 {
        self.0
    }

    #[inline(always)]
    fn mark(self) -> Mark {
        self.1
    }
}
