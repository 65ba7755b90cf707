//! The panes. Each is a [`Pane`]: it draws from a read-only [`View`], keeps only its own selection, and asks for
//! anything else with a request.

mod answer;
mod breakpoints;
mod code;
mod console;
mod cursor;
mod page;
mod pane;
mod screen;
mod stack;
mod table;
mod tree;

use std::collections::HashMap;

pub use answer::Answer;
pub use breakpoints::Breakpoints;
pub use pane::{Highlights, Pane, View};

use self::code::Code;
use self::console::Console;
use self::screen::Screen;
use self::stack::Stack;
use self::table::Table;
pub use super::pane_id::PaneId;
use crate::vm::{Program, Role};

/// One pane of each kind.
#[derive(Default)]
pub struct Panes {
    pub code: Code,
    pub breakpoints: Breakpoints,
    pub screen: Screen,
    pub console: Console,
    /// The one in sight is last; those before it are the questions that led to it.
    pub answers: Vec<Answer>,
    stack: Stack,
    tables: HashMap<Role, Table>,
}

impl Panes {
    pub fn new(program: &Program) -> Self {
        Self {
            code: Code::new(program),
            ..Self::default()
        }
    }

    /// Only an answer can be absent.
    pub fn get(&mut self, id: PaneId) -> Option<&mut dyn Pane> {
        Some(match id {
            PaneId::Code => &mut self.code,
            PaneId::Table(role) => self.table(role),
            PaneId::Breakpoints => &mut self.breakpoints,
            PaneId::Stack => &mut self.stack,
            PaneId::Screen => &mut self.screen,
            PaneId::Console => &mut self.console,
            PaneId::Answer => self.answers.last_mut()?,
        })
    }

    pub fn table(&mut self, role: Role) -> &mut Table {
        self.tables.entry(role).or_insert(Table {
            role,
            cursor: Default::default(),
        })
    }
}
