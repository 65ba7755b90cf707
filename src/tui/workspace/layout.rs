//! Where each pane goes in a window of any size: the code, up to two columns of lists beside it, and a row of wide
//! panes below. Neighbours share a border.

use ratatui::layout::{
    Constraint::{Fill, Length},
    Layout as Splitter, Rect, Spacing,
};

use crate::session::Layout;
use crate::tui::panes::PaneId;
use crate::vm::Role;

const MIN_CODE_WIDTH: u16 = 24;
const MIN_COLUMN_WIDTH: u16 = 19;
const MAX_COLUMN_WIDTH: u16 = 44;
/// A border above and below, and two rows.
const MIN_HEIGHT: u16 = 4;
/// From this width, an answer stands beside the output instead of covering it.
const ROOMY_WIDTH: u16 = 130;

/// Which of the two columns beside the code a pane is in.
fn column_of(pane: PaneId) -> Option<usize> {
    match pane {
        PaneId::Table(Role::Temporals | Role::Locals) | PaneId::Breakpoints => Some(0),
        PaneId::Stack | PaneId::Table(Role::Blocks | Role::Memory) => Some(1),
        _ => None,
    }
}

/// A pane's share of its column's height.
fn weight(pane: PaneId, wanted: Wanted) -> u16 {
    match pane {
        PaneId::Breakpoints => wanted.breakpoints.clamp(2, 7) as u16,
        PaneId::Stack => 3,
        PaneId::Table(Role::Memory) => 5,
        _ => 4,
    }
}

/// How many rows there are in the panes whose height follows their content.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub answer: u16,
    pub breakpoints: usize,
}

/// Places `panes` in `area`. Those that do not fit are left out, but never the one in focus.
pub fn arrange(
    area: Rect,
    panes: &[PaneId],
    focus: PaneId,
    wanted: Wanted,
    layout: &Layout,
) -> Vec<(PaneId, Rect)> {
    if layout.zoomed.is_some() || area.height < 2 * MIN_HEIGHT {
        return vec![(focus, area)];
    }
    let mut below = vec![PaneId::Answer, PaneId::Screen, PaneId::Console];
    below.retain(|pane| panes.contains(pane));
    keep_some(
        &mut below,
        if area.width >= ROOMY_WIDTH { 2 } else { 1 },
        |&pane| pane == focus,
    );
    let rows_wanted = if below.contains(&PaneId::Screen) {
        u16::MAX
    } else {
        wanted.answer
    };
    let usual_height = rows_wanted
        .saturating_add(2)
        .min(area.height * 12 / 25)
        .max(area.height / 4)
        .max(MIN_HEIGHT);
    let height = usual_height
        .saturating_add_signed(layout.taller)
        .clamp(MIN_HEIGHT - 1, area.height - MIN_HEIGHT + 1);
    if below.is_empty() {
        return upper(area, panes, focus, wanted, layout.wider);
    }
    let rows = split(area, Splitter::vertical([Fill(1), Length(height)]));
    let widths = below
        .iter()
        .map(|&pane| Fill(if pane == PaneId::Console { 1 } else { 2 }));
    let areas = split(rows[1], Splitter::horizontal(widths));
    let mut placed = upper(rows[0], panes, focus, wanted, layout.wider);
    placed.extend(below.into_iter().zip(areas));
    placed
}

/// About the width of an answer's text in a window.
pub fn answer_width(window: u16) -> u16 {
    if window >= ROOMY_WIDTH {
        window / 3 * 2
    } else {
        window
    }
    .saturating_sub(2)
}

/// Places the code and the columns beside it. The user has given the code `wider` more columns.
fn upper(
    area: Rect,
    panes: &[PaneId],
    focus: PaneId,
    wanted: Wanted,
    wider: i16,
) -> Vec<(PaneId, Rect)> {
    let mut columns = vec![Vec::new(); 2];
    for &pane in panes {
        if let Some(column) = column_of(pane) {
            columns[column].push(pane);
        }
    }
    columns.retain(|column| !column.is_empty());
    let room = area.width.saturating_sub(MIN_CODE_WIDTH) / MIN_COLUMN_WIDTH;
    if room == 0 && column_of(focus).is_some() {
        return vec![(focus, area)];
    }
    keep_some(&mut columns, room.into(), |column| column.contains(&focus));

    let count = columns.len() as u16;
    let usual_width = (area.width / 4 + 2).clamp(MIN_COLUMN_WIDTH, MAX_COLUMN_WIDTH) * count;
    let width = usual_width
        .saturating_add_signed(wider.saturating_neg())
        .min(area.width.saturating_sub(MIN_CODE_WIDTH));
    let width = (width / count.max(1)).max(MIN_COLUMN_WIDTH / 2);
    let widths = [Fill(1), Length(width), Length(width)];
    let areas = split(area, Splitter::horizontal(&widths[..=columns.len()]));

    let mut placed = vec![(PaneId::Code, areas[0])];
    for (mut column, &area) in columns.into_iter().zip(&areas[1..]) {
        keep_some(
            &mut column,
            usize::from((area.height - 1) / MIN_HEIGHT).max(1),
            |&pane| pane == focus,
        );
        let heights = column.iter().map(|&pane| Fill(weight(pane, wanted)));
        let areas = split(area, Splitter::vertical(heights));
        placed.extend(column.into_iter().zip(areas));
    }
    placed
}

/// Drops items from the end until `count` are left, sparing one.
fn keep_some<T>(items: &mut Vec<T>, count: usize, is_spared: impl Fn(&T) -> bool) {
    while items.len() > count
        && let Some(last) = items.iter().rposition(|item| !is_spared(item))
    {
        items.remove(last);
    }
}

fn split(area: Rect, splitter: Splitter) -> Vec<Rect> {
    splitter.spacing(Spacing::Overlap(1)).split(area).to_vec()
}
