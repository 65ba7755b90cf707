//! Where each pane goes in a window of any size: the code, up to two columns of lists beside it, and a row of wide
//! panes below. With a reference, each side has half of the upper part. Neighbours share a border.

use ratatui::layout::{
    Constraint::{Fill, Length},
    Layout as Splitter, Rect, Spacing,
};

use crate::debugger::Side;
use crate::session::Layout;
use crate::tui::panes::PaneId;
use crate::vm::Role;

const MIN_CODE_WIDTH: u16 = 24;
const MIN_COLUMN_WIDTH: u16 = 19;
const ROOMY_COLUMN_WIDTH: u16 = 26;
const MAX_COLUMN_WIDTH: u16 = 44;
/// A border above and below, and two rows.
const MIN_HEIGHT: u16 = 4;
/// From this width, an answer stands beside the output instead of covering it.
const ROOMY_WIDTH: u16 = 130;

/// A lower half of a comparison has only its code.
const MIN_HALF_HEIGHT: u16 = 12;
/// Where room is short, the last are left out first.
pub const LISTS_BY_USE: [PaneId; 6] = [
    PaneId::Table(Role::Locals),
    PaneId::Table(Role::Temporals),
    PaneId::Stack,
    PaneId::Breakpoints,
    PaneId::Table(Role::Memory),
    PaneId::Table(Role::Blocks),
];

type Placed = Vec<(PaneId, Rect)>;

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

/// Places `panes` in `area`. Those that do not fit are left out, but never the one in focus. With a second side, it
/// also returns the places of that one's panes.
pub fn arrange(
    area: Rect,
    panes: &[PaneId],
    focus: PaneId,
    wanted: Wanted,
    layout: &Layout,
    other: Option<(Side, &[PaneId])>,
) -> [Placed; 2] {
    if layout.zoomed.is_some() || area.height < 2 * MIN_HEIGHT {
        return [vec![(focus, area)], Vec::new()];
    }
    let (top, below) = lower(area, panes, focus, wanted, layout);
    let [mut placed, others] = match other {
        Some((side, other_panes)) if area.width >= 2 * MIN_CODE_WIDTH => {
            let width = (top.width / 2 + 1)
                .saturating_add_signed(layout.wider)
                .clamp(MIN_CODE_WIDTH, top.width - MIN_CODE_WIDTH + 1);
            let halves = split(top, Splitter::horizontal([Length(width), Fill(1)]));
            let half_of = |side| halves[usize::from(side == Side::Reference)];
            [
                half(half_of(side.other()), panes, focus),
                half(half_of(side), other_panes, PaneId::Code),
            ]
        }
        _ => [upper(top, panes, focus, wanted, layout.wider), Vec::new()],
    };
    placed.extend(below);
    [placed, others]
}

/// Places the wide panes at the bottom of `area`, and returns what is left of it.
fn lower(
    area: Rect,
    panes: &[PaneId],
    focus: PaneId,
    wanted: Wanted,
    layout: &Layout,
) -> (Rect, Placed) {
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
        return (area, Vec::new());
    }
    let rows = split(area, Splitter::vertical([Fill(1), Length(height)]));
    let widths = below
        .iter()
        .map(|&pane| Fill(if pane == PaneId::Console { 1 } else { 2 }));
    let areas = split(rows[1], Splitter::horizontal(widths));
    (rows[0], below.into_iter().zip(areas).collect())
}

/// Places one side of a comparison: its code, and a row of lists below that.
fn half(area: Rect, panes: &[PaneId], focus: PaneId) -> Placed {
    let mut lists = LISTS_BY_USE.to_vec();
    lists.retain(|pane| panes.contains(pane));
    let has_room = area.height >= MIN_HALF_HEIGHT;
    let room = if has_room {
        ((area.width - 1) / MIN_COLUMN_WIDTH)
            .min(2)
            .max(area.width / ROOMY_COLUMN_WIDTH)
    } else {
        0
    };
    keep_some(&mut lists, room.into(), |&pane| pane == focus);
    if lists.is_empty() {
        return vec![(PaneId::Code, area)];
    }
    let height = (area.height / 3 + 1).max(MIN_HEIGHT);
    let rows = split(area, Splitter::vertical([Fill(1), Length(height)]));
    let widths = lists.iter().map(|&pane| {
        Fill(if pane == PaneId::Table(Role::Locals) {
            5
        } else {
            4
        })
    });
    let areas = split(rows[1], Splitter::horizontal(widths));
    [(PaneId::Code, rows[0])]
        .into_iter()
        .chain(lists.into_iter().zip(areas))
        .collect()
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
fn upper(area: Rect, panes: &[PaneId], focus: PaneId, wanted: Wanted, wider: i16) -> Placed {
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
