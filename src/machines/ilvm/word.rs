//! What a register or heap word holds: a number and, for the sanitizer, the block that it points
//! into.

use bytemuck::{Pod, Zeroable};

/// The stamp of the block that a value came from, or 0 for a plain number.
///
/// Stamps are added and subtracted along with their values, so `p + 1` and `p + (q - p)` come out
/// right with no test. The low bits are 1 in a block's stamp, and so count the pointers that went
/// into a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Stamp(pub u32);

impl Stamp {
    pub const NONE: Self = Self(0);
    const COUNT_BITS: u32 = 4;

    pub fn of_allocation(serial: u32) -> Self {
        Self(serial << Self::COUNT_BITS | 1)
    }

    #[inline(always)]
    pub fn is_pointer(self) -> bool {
        self.0 % (1 << Self::COUNT_BITS) == 1
    }
}

pub trait Word: Pod {
    const TRACKED: bool;

    fn new(value: i32, stamp: Stamp) -> Self;

    fn value(self) -> i32;

    fn stamp(self) -> Stamp;

    #[inline(always)]
    fn number(value: i32) -> Self {
        Self::new(value, Stamp::NONE)
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self::new(
            self.value().wrapping_add(other.value()),
            Stamp(self.stamp().0.wrapping_add(other.stamp().0)),
        )
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        Self::new(
            self.value().wrapping_sub(other.value()),
            Stamp(self.stamp().0.wrapping_sub(other.stamp().0)),
        )
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct Plain(i32);

impl Word for Plain {
    const TRACKED: bool = false;

    #[inline(always)]
    fn new(value: i32, _: Stamp) -> Self {
        Self(value)
    }

    #[inline(always)]
    fn value(self) -> i32 {
        self.0
    }

    #[inline(always)]
    fn stamp(self) -> Stamp {
        Stamp::NONE
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Tracked(i32, Stamp);

impl Word for Tracked {
    const TRACKED: bool = true;

    #[inline(always)]
    fn new(value: i32, stamp: Stamp) -> Self {
        Self(value, stamp)
    }

    #[inline(always)]
    fn value(self) -> i32 {
        self.0
    }

    #[inline(always)]
    fn stamp(self) -> Stamp {
        self.1
    }
}
