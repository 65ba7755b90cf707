//! The two runs of a comparison.

use std::ops::{Index, IndexMut};

use crate::vm::{Meeting, Step};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Side {
    #[default]
    Program,
    Reference,
}

impl Side {
    pub fn other(self) -> Self {
        match self {
            Self::Program => Self::Reference,
            Self::Reference => Self::Program,
        }
    }
}

impl Index<Side> for Meeting {
    type Output = Step;

    fn index(&self, side: Side) -> &Step {
        match side {
            Side::Program => &self.program,
            Side::Reference => &self.reference,
        }
    }
}

impl IndexMut<Side> for Meeting {
    fn index_mut(&mut self, side: Side) -> &mut Step {
        match side {
            Side::Program => &mut self.program,
            Side::Reference => &mut self.reference,
        }
    }
}
