//! The panes. Each is a [`Pane`]: it draws from a read-only [`View`], keeps only its own selection, and asks for
//! anything else with a request.

mod answer;
mod arrays;
mod breakpoints;
mod code;
mod console;
mod cursor;
mod grid;
mod page;
mod pane;
mod screen;
mod stack;
mod table;
mod trace;
mod tree;

use std::collections::HashMap;

use ratatui::layout::Size;

pub use answer::Answer;

pub use pane::{Highlights, Pane, View};
pub use table::pointee;

use self::arrays::Arrays;
use self::breakpoints::Breakpoints;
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
    pub arrays: Arrays,
    pub screen: Screen,
    pub console: Console,
    /// The one in sight is last; those before it are the questions that led to it.
    pub answers: Vec<Answer>,
    stack: Stack,
    tables: HashMap<Role, Table>,
    /// The most that each list has needed so far.
    needs: HashMap<PaneId, Size>,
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
            PaneId::Arrays => &mut self.arrays,
            PaneId::Screen => &mut self.screen,
            PaneId::Console => &mut self.console,
            PaneId::Answer => self.answers.last_mut()?,
        })
    }

    /// The size that a pane asks for. A list keeps the room that it has once needed, so that the borders do not move
    /// to and fro with each call and return.
    pub fn need(&mut self, id: PaneId, view: View, room: Size) -> Size {
        let need = self
            .get(id)
            .map_or(Size::ZERO, |pane| pane.need(view, room));
        if !matches!(
            id,
            PaneId::Table(_) | PaneId::Stack | PaneId::Breakpoints | PaneId::Console
        ) {
            return need;
        }
        let most = self.needs.entry(id).or_default();
        *most = Size::new(most.width.max(need.width), most.height.max(need.height));
        *most
    }

    pub fn table(&mut self, role: Role) -> &mut Table {
        self.tables.entry(role).or_insert(Table {
            role,
            cursor: Default::default(),
        })
    }
}
