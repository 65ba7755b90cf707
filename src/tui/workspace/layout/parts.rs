//! What every layout is made of: panes with their needs, and areas cut so that neighbours share a border.

use ratatui::layout::{Rect, Size};

use crate::tui::panes::{PaneId, Panes, View};
use crate::tui::workspace::border::FRAME;
use crate::vm::Role;

pub const MIN_CODE_WIDTH: u16 = 24;
pub const MIN_LIST_WIDTH: u16 = 18;
/// A border and two rows.
pub const MIN_HEIGHT: u16 = 3;

/// Where room is short, the last are left out first.
pub const LISTS_BY_USE: [PaneId; 6] = [
    PaneId::Table(Role::Locals),
    PaneId::Table(Role::Temporals),
    PaneId::Stack,
    PaneId::Breakpoints,
    PaneId::Table(Role::Memory),
    PaneId::Table(Role::Blocks),
];

pub type Placed = Vec<(PaneId, Rect)>;

/// The panes of one side, which are to be placed.
pub struct Set<'a> {
    pub panes: &'a mut Panes,
    pub view: View<'a>,
    pub open: Vec<PaneId>,
    pub focus: PaneId,
}

impl Set<'_> {
    /// What a pane needs, with its border, if it can have as much as `room`.
    pub fn need(&mut self, id: PaneId, room: Size) -> Size {
        let inside = Size::new(
            room.width.saturating_sub(FRAME.width),
            room.height.saturating_sub(FRAME.height),
        );
        let need = self.panes.need(id, self.view, inside);
        Size::new(
            need.width + FRAME.width - 1,
            need.height.max(1) + FRAME.height - 1,
        )
    }

    pub fn those_open(&self, panes: &[PaneId]) -> Vec<PaneId> {
        let open = panes
            .iter()
            .copied()
            .filter(|pane| self.open.contains(pane));
        open.collect()
    }
}

/// Drops items from the end until `count` are left, sparing one.
pub fn keep_some<T>(items: &mut Vec<T>, count: usize, is_spared: impl Fn(&T) -> bool) {
    while items.len() > count
        && let Some(last) = items.iter().rposition(|item| !is_spared(item))
    {
        items.remove(last);
    }
}

pub fn side_by_side(area: Rect, widths: &[u16]) -> Vec<Rect> {
    let mut x = area.x;
    let next = |&width: &u16| {
        x += width;
        Rect::new(x - width, area.y, width + 1, area.height)
    };
    widths.iter().map(next).collect()
}

pub fn stacked(area: Rect, heights: &[u16]) -> Vec<Rect> {
    let mut y = area.y;
    let next = |&height: &u16| {
        y += height;
        Rect::new(area.x, y - height, area.width, height + 1)
    };
    heights.iter().map(next).collect()
}
