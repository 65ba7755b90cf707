//! The panes that one side of the screen can have.

use crate::vm::Role;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum PaneId {
    #[default]
    Code,
    Table(Role),
    Breakpoints,
    Stack,
    Arrays,
    Screen,
    Console,
    Answer,
}

impl PaneId {
    /// In the order of Tab.
    pub const ALL: [Self; 11] = [
        Self::Code,
        Self::Table(Role::Temporals),
        Self::Table(Role::Locals),
        Self::Breakpoints,
        Self::Stack,
        Self::Table(Role::Blocks),
        Self::Table(Role::Memory),
        Self::Arrays,
        Self::Screen,
        Self::Console,
        Self::Answer,
    ];

    /// Its name in a saved session.
    pub fn name(self) -> &'static str {
        match self {
            Self::Code => "code",
            Self::Table(Role::Temporals) => "temporals",
            Self::Table(Role::Locals) => "variables",
            Self::Table(Role::Blocks) => "blocks",
            Self::Table(Role::Memory) => "memory",
            Self::Breakpoints => "breakpoints",
            Self::Stack => "stack",
            Self::Arrays => "arrays",
            Self::Screen => "screen",
            Self::Console => "output",
            Self::Answer => "answer",
        }
    }
}
