//! A moment of a run. A number of steps, such as the distance between two moments, is a plain
//! `u64`.

use std::fmt;
use std::ops::{Add, AddAssign, Sub};

use bytemuck::{Pod, Zeroable};

/// Step N is the state after N instructions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct Step(pub u64);

impl Step {
    pub const START: Self = Self(0);
    /// Later than any run gets.
    pub const MAX: Self = Self(u64::MAX);

    pub fn previous(self) -> Option<Self> {
        self.0.checked_sub(1).map(Self)
    }
}

/// Goes no further than [`Step::MAX`].
impl Add<u64> for Step {
    type Output = Self;

    #[inline(always)]
    fn add(self, steps: u64) -> Self {
        Self(self.0.saturating_add(steps))
    }
}

impl AddAssign<u64> for Step {
    #[inline(always)]
    fn add_assign(&mut self, steps: u64) {
        self.0 += steps;
    }
}

/// Goes no further back than [`Step::START`].
impl Sub<u64> for Step {
    type Output = Self;

    fn sub(self, steps: u64) -> Self {
        Self(self.0.saturating_sub(steps))
    }
}

/// The number of steps since an earlier one.
impl Sub for Step {
    type Output = u64;

    #[inline(always)]
    fn sub(self, earlier: Self) -> u64 {
        self.0 - earlier.0
    }
}

impl fmt::Display for Step {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}
