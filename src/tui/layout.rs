//! Which panes there are, and where each goes in a window of any size. Neighbours share a border.

use ratatui::layout::{Constraint, Direction, Layout as Splitter, Rect, Spacing};

use crate::session::Layout;
use crate::vm::Role;

const MIN_CODE_WIDTH: u16 = 24;
const MIN_COLUMN_WIDTH: u16 = 19;
const MAX_COLUMN_WIDTH: u16 = 44;
/// A border above and below, and two rows.
const MIN_HEIGHT: u16 = 4;
/// From this width, an answer stands beside the output instead of covering it.
const ROOMY_WIDTH: u16 = 130;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pane {
    Code,
    Table(Role),
    Points,
    Stack,
    Screen,
    Console,
    Answer,
}

impl Pane {
    /// In the order of Tab.
    pub const ALL: [Self; 10] = [
        Self::Code,
        Self::Table(Role::Temporals),
        Self::Table(Role::Locals),
        Self::Points,
        Self::Stack,
        Self::Table(Role::Blocks),
        Self::Table(Role::Memory),
        Self::Screen,
        Self::Console,
        Self::Answer,
    ];

    /// As saved sessions have it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Code => "code",
            Self::Table(Role::Temporals) => "temporals",
            Self::Table(Role::Locals) => "variables",
            Self::Table(Role::Blocks) => "blocks",
            Self::Table(Role::Memory) => "memory",
            Self::Points => "breakpoints",
            Self::Stack => "stack",
            Self::Screen => "screen",
            Self::Console => "output",
            Self::Answer => "answer",
        }
    }

    /// Which column beside the code it is in.
    fn column(self) -> Option<usize> {
        match self {
            Self::Table(Role::Temporals | Role::Locals) | Self::Points => Some(0),
            Self::Stack | Self::Table(Role::Blocks | Role::Memory) => Some(1),
            Self::Code | Self::Screen | Self::Console | Self::Answer => None,
        }
    }

    /// Its share of its column's height.
    fn weight(self, wanted: Wanted) -> u16 {
        match self {
            Self::Points => wanted.points.clamp(2, 7) as u16,
            Self::Stack => 3,
            Self::Table(Role::Memory) => 5,
            _ => 4,
        }
    }
}

/// The rows in the panes whose height follows their content.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub answer: u16,
    pub points: usize,
}

/// Places `panes` in `area`. Those that do not fit are left out, but never the one in focus.
pub fn arrange(
    area: Rect,
    panes: &[Pane],
    focus: Pane,
    wanted: Wanted,
    layout: &Layout,
) -> Vec<(Pane, Rect)> {
    if layout.zoomed.is_some() || area.height < 2 * MIN_HEIGHT {
        return vec![(focus, area)];
    }
    let has = |pane: Pane| panes.contains(&pane);
    let mut below: Vec<Pane> = [Pane::Answer, Pane::Screen, Pane::Console]
        .into_iter()
        .filter(|&pane| has(pane))
        .collect();
    keep_some(
        &mut below,
        if area.width >= ROOMY_WIDTH { 2 } else { 1 },
        |&pane| pane == focus,
    );
    let rows_wanted = if below.contains(&Pane::Screen) {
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
    let heights = [Constraint::Fill(1)]
        .into_iter()
        .chain((!below.is_empty()).then_some(Constraint::Length(height)));
    let rows = split(area, Direction::Vertical, heights);

    let mut placed = upper(rows[0], panes, focus, wanted, layout.wider);
    if let Some(&row) = rows.get(1) {
        let widths = below
            .iter()
            .map(|&pane| Constraint::Fill(if pane == Pane::Console { 1 } else { 2 }));
        placed.extend(
            below
                .iter()
                .copied()
                .zip(split(row, Direction::Horizontal, widths)),
        );
    }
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

fn upper(area: Rect, panes: &[Pane], focus: Pane, wanted: Wanted, wider: i16) -> Vec<(Pane, Rect)> {
    let in_column = |column: usize| {
        panes
            .iter()
            .copied()
            .filter(|pane| pane.column() == Some(column))
            .collect()
    };
    let mut columns: Vec<Vec<Pane>> = [0, 1]
        .map(in_column)
        .into_iter()
        .filter(|column: &Vec<Pane>| !column.is_empty())
        .collect();
    let room = area.width.saturating_sub(MIN_CODE_WIDTH) / MIN_COLUMN_WIDTH;
    if room == 0 && focus.column().is_some() {
        return vec![(focus, area)];
    }
    keep_some(&mut columns, room.into(), |column| column.contains(&focus));

    let count = columns.len() as u16;
    let usual_width = (area.width / 4 + 2).clamp(MIN_COLUMN_WIDTH, MAX_COLUMN_WIDTH) * count;
    let width = usual_width
        .saturating_add_signed(wider.saturating_neg())
        .min(area.width.saturating_sub(MIN_CODE_WIDTH));
    let width = (width / count.max(1)).max(MIN_COLUMN_WIDTH / 2);
    let widths = [Constraint::Fill(1)]
        .into_iter()
        .chain(columns.iter().map(|_| Constraint::Length(width)));
    let areas = split(area, Direction::Horizontal, widths);

    let mut placed = vec![(Pane::Code, areas[0])];
    for (mut column, &area) in columns.into_iter().zip(&areas[1..]) {
        keep_some(
            &mut column,
            usize::from((area.height - 1) / MIN_HEIGHT).max(1),
            |&pane| pane == focus,
        );
        let heights = column
            .iter()
            .map(|pane| Constraint::Fill(pane.weight(wanted)));
        placed.extend(
            column
                .iter()
                .copied()
                .zip(split(area, Direction::Vertical, heights)),
        );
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

fn split(
    area: Rect,
    direction: Direction,
    sizes: impl IntoIterator<Item = Constraint>,
) -> Vec<Rect> {
    Splitter::new(direction, sizes)
        .spacing(Spacing::Overlap(1))
        .split(area)
        .to_vec()
}
