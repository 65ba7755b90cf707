//! Where each pane goes in a window of any size, by what its content needs.
//!
//! ```text
//! ┌ code ─────┬ lists ─┬ lists ─┐    ┌ code ────────┬ reference ───┐
//! │           ├────────┼────────┤    │              │              │
//! │           ├ arrays, screen ─┤    ├ list ┬ list ─┼ list ┬ list ─┤
//! ├ answer ───┴────────┬ output ┤    ├ answer ──────┴──────┬ output┤
//! └────────────────────┴────────┘    └─────────────────────┴───────┘
//! ```
//!
//! Neighbours share a border, so the sizes here count one border for each pane. In a small window the arrays and the
//! screen go to the bottom row.

use ratatui::layout::{Rect, Size};

use super::border::FRAME;
use crate::debugger::Side;
use crate::session::Layout;
use crate::tui::panes::{PaneId, Panes, View};
use crate::tui::room::{Claim, share};
use crate::vm::Role;

const MIN_CODE_WIDTH: u16 = 24;
const MIN_LIST_WIDTH: u16 = 18;
const ROOMY_LIST_WIDTH: u16 = 25;
/// A border and two rows.
const MIN_HEIGHT: u16 = 3;
/// Above arrays or a screen, a list's need counts up to this. Memory would take any room.
const LONG_LIST: u16 = 12;
/// From this width, an answer stands beside the output instead of covering it.
const ROOMY_WIDTH: u16 = 130;
/// From this size, the arrays or the screen have a place below the lists.
const ROOMY_WINDOW: Size = Size::new(96, 26);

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

/// The panes of one side, which are to be placed.
pub struct Set<'a> {
    pub panes: &'a mut Panes,
    pub view: View<'a>,
    pub open: Vec<PaneId>,
    pub focus: PaneId,
}

/// Places the panes of `own` in `area`. Those that do not fit are left out, but never the one in focus. With a second
/// side, it also returns the places of that one's panes.
pub fn arrange(
    area: Rect,
    layout: &Layout,
    mut own: Set,
    other: Option<(Side, Set)>,
) -> [Placed; 2] {
    if layout.zoomed.is_some() || area.height < 2 * MIN_HEIGHT + 2 || area.width < MIN_CODE_WIDTH {
        return [vec![(own.focus, area)], Vec::new()];
    }
    let other = other.filter(|_| area.width >= 2 * MIN_CODE_WIDTH);
    let large = own.large_pane(area, other.is_some());
    let (top, below) = own.place_bottom_row(area, large, layout.taller);
    let [mut placed, others] = match other {
        Some((side, mut other)) => {
            let total = top.width - 1;
            let left = (total / 2).saturating_add_signed(layout.wider);
            let left = left.clamp(MIN_CODE_WIDTH - 1, total + 1 - MIN_CODE_WIDTH);
            let mut halves = side_by_side(top, &[left, total - left]);
            if side == Side::Program {
                halves.reverse();
            }
            let other_large = other.large_pane(area, true);
            // The lists of both sides are equally high, so that they can be read across.
            let most = top.height
                / if large.or(other_large).is_some() {
                    4
                } else {
                    3
                };
            let height = own
                .half_lists_height(top)
                .max(other.half_lists_height(top))
                .min(most)
                .max(MIN_HEIGHT);
            [
                own.place_half(halves[0], height, large),
                other.place_half(halves[1], height, other_large),
            ]
        }
        None => [own.place_upper(top, large, layout.wider), Vec::new()],
    };
    placed.extend(below);
    [placed, others]
}

impl Set<'_> {
    /// What a pane needs, with its border, if it can have as much as `room`.
    fn need(&mut self, id: PaneId, room: Size) -> Size {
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

    fn those_open(&self, panes: &[PaneId]) -> Vec<PaneId> {
        let open = panes
            .iter()
            .copied()
            .filter(|pane| self.open.contains(pane));
        open.collect()
    }

    /// The screen or the arrays, if the window has room for one of them among the upper panes.
    fn large_pane(&self, window: Rect, is_half: bool) -> Option<PaneId> {
        let wants_arrays = self.focus == PaneId::Arrays
            || self.panes.arrays.is_opened && self.focus != PaneId::Screen;
        let (candidates, height): (&[_], _) = match (is_half, wants_arrays) {
            (true, _) => (&[PaneId::Arrays], ROOMY_WINDOW.height + MIN_HALF_HEIGHT),
            (false, true) => (&[PaneId::Arrays, PaneId::Screen], ROOMY_WINDOW.height),
            (false, false) => (&[PaneId::Screen, PaneId::Arrays], ROOMY_WINDOW.height),
        };
        let has_room = window.width >= ROOMY_WINDOW.width && window.height >= height;
        self.those_open(candidates)
            .first()
            .copied()
            .filter(|_| has_room)
    }

    /// Places the wide panes at the bottom of `area`, and returns what is left of it. The user has given them
    /// `taller` more rows.
    fn place_bottom_row(
        &mut self,
        area: Rect,
        large: Option<PaneId>,
        taller: i16,
    ) -> (Rect, Placed) {
        let mut row = self.those_open(&[
            PaneId::Answer,
            PaneId::Arrays,
            PaneId::Screen,
            PaneId::Console,
        ]);
        row.retain(|&pane| match pane {
            _ if Some(pane) == large => false,
            _ if pane == self.focus => true,
            PaneId::Arrays => self.panes.arrays.is_opened,
            // What such a program prints is on its screen.
            PaneId::Console => large != Some(PaneId::Screen),
            _ => true,
        });
        let count = if area.width >= ROOMY_WIDTH { 2 } else { 1 };
        keep_some(&mut row, count, |&pane| pane == self.focus);
        if row.is_empty() {
            return (area, Vec::new());
        }
        let claims: Vec<_> = row
            .iter()
            .map(|&pane| Claim::new(0, if pane == PaneId::Console { 1 } else { 2 }))
            .collect();
        let widths = share(area.width - 1, &claims);
        let mut height = (area.height / 10 + 1).max(MIN_HEIGHT);
        for (&pane, &width) in row.iter().zip(&widths) {
            let most = if pane == PaneId::Console {
                area.height / 4
            } else {
                area.height * 12 / 25
            };
            height = height.max(
                self.need(pane, Size::new(width + 1, most + 1))
                    .height
                    .min(most),
            );
        }
        let total = area.height - 1;
        let height = height
            .saturating_add_signed(taller)
            .clamp(MIN_HEIGHT - 1, total - MIN_HEIGHT);
        let parts = stacked(area, &[total - height, height]);
        (
            parts[0],
            row.into_iter()
                .zip(side_by_side(parts[1], &widths))
                .collect(),
        )
    }

    /// Places the code, and beside it the lists and the `large` pane. The user has given the code `wider` more columns.
    fn place_upper(&mut self, area: Rect, large: Option<PaneId>, wider: i16) -> Placed {
        use Role::*;
        let mut columns = vec![
            self.those_open(&[
                PaneId::Table(Temporals),
                PaneId::Table(Locals),
                PaneId::Breakpoints,
            ]),
            self.those_open(&[PaneId::Stack, PaneId::Table(Blocks), PaneId::Table(Memory)]),
        ];
        if columns[1] == [PaneId::Stack]
            && columns[0]
                .pop_if(|pane| *pane == PaneId::Breakpoints)
                .is_some()
        {
            columns[1].push(PaneId::Breakpoints);
        }
        columns.retain(|column| !column.is_empty());
        let room = area.width.saturating_sub(MIN_CODE_WIDTH) / MIN_LIST_WIDTH;
        if room == 0 && LISTS_BY_USE.contains(&self.focus) {
            return vec![(self.focus, area)];
        }
        keep_some(&mut columns, room.into(), |column| {
            column.contains(&self.focus)
        });
        if columns.is_empty() && large.is_none() {
            return vec![(PaneId::Code, area)];
        }
        let columns: Vec<_> = columns
            .iter()
            .map(|panes| self.column(panes, area))
            .collect();

        let total = area.width - 1;
        let lists_width = columns
            .iter()
            .map(|column| column.width().need)
            .sum::<u16>();
        let large_room = Size::new(area.width * 7 / 10, area.height * 3 / 4);
        let large_width = large.map_or(0, |pane| self.need(pane, large_room).width);
        let code = Claim::new(self.need(PaneId::Code, area.as_size()).width, 5);
        let rest = Claim::new(
            lists_width.max(large_width),
            if large.is_some() { 7 } else { 6 },
        );
        let instructions = self.panes.code.least_width(self.view) + FRAME.width - 1;
        let claims = [
            code.at_least(instructions.min(total / 2).max(MIN_CODE_WIDTH)),
            rest.at_least(MIN_LIST_WIDTH * columns.len() as u16),
        ];
        let code_width = share(total, &claims)[0].saturating_add_signed(wider);
        let code_width = code_width.clamp(MIN_CODE_WIDTH - 1, total - MIN_LIST_WIDTH);
        let parts = side_by_side(area, &[code_width, total - code_width]);

        let mut placed = vec![(PaneId::Code, parts[0])];
        let mut lists = parts[1];
        let large = large.map(|pane| (pane, self.take_bottom(&mut lists, pane, &columns)));
        let claims: Vec<_> = columns.iter().map(Column::width).collect();
        let areas = side_by_side(lists, &share(lists.width - 1, &claims));
        for (column, area) in columns.into_iter().zip(areas) {
            placed.extend(column.place(area, self.focus));
        }
        placed.extend(large);
        placed
    }

    fn column(&mut self, panes: &[PaneId], room: Rect) -> Column {
        Column(
            panes
                .iter()
                .map(|&pane| (pane, self.need(pane, room.as_size())))
                .collect(),
        )
    }

    /// Takes the place of the `large` pane from the bottom of `area`, and leaves the rest to `columns`.
    fn take_bottom(&mut self, area: &mut Rect, large: PaneId, columns: &[Column]) -> Rect {
        let Some(lists_height) = columns.iter().map(Column::height).max() else {
            return *area;
        };
        let need = self.need(large, area.as_size()).height;
        let claims = match large {
            PaneId::Screen => [
                Claim::new(0, 1).at_least(lists_height.min(area.height / 3)),
                Claim::new(need, 1).without_spare(),
            ],
            _ => [
                Claim::new(lists_height, 3),
                Claim::new(need.max(area.height / 4), 2).without_spare(),
            ],
        };
        let parts = stacked(*area, &share(area.height - 1, &claims));
        *area = parts[0];
        parts[1]
    }

    fn half_lists_height(&mut self, area: Rect) -> u16 {
        let lists = self.those_open(&LISTS_BY_USE[..2]);
        let needs = lists
            .into_iter()
            .map(|pane| self.need(pane, area.as_size()).height);
        needs.fold(area.height / 5, u16::max)
    }

    /// Places one side of a comparison: its code, a row of lists below that, and then the `large` pane.
    fn place_half(&mut self, mut area: Rect, lists_height: u16, large: Option<PaneId>) -> Placed {
        let mut lists = self.those_open(&LISTS_BY_USE);
        let room = ((area.width - 1) / MIN_LIST_WIDTH)
            .min(2)
            .max(area.width / ROOMY_LIST_WIDTH);
        let count = if area.height >= MIN_HALF_HEIGHT {
            room
        } else {
            0
        };
        keep_some(&mut lists, count.into(), |&pane| pane == self.focus);

        let mut placed = Vec::new();
        if let Some(pane) = large.filter(|_| area.height >= MIN_HALF_HEIGHT + lists_height) {
            let height = self.need(pane, area.as_size()).height.min(area.height / 4);
            let parts = stacked(area, &[area.height - 1 - height, height]);
            area = parts[0];
            placed.push((pane, parts[1]));
        } else if large == Some(self.focus) {
            lists = vec![self.focus];
        }
        if !lists.is_empty() {
            let parts = stacked(area, &[area.height - 1 - lists_height, lists_height]);
            area = parts[0];
            let claims: Vec<_> = lists
                .iter()
                .map(|&pane| self.column(&[pane], parts[1]).width())
                .collect();
            let areas = side_by_side(parts[1], &share(area.width - 1, &claims));
            placed.splice(..0, lists.into_iter().zip(areas));
        }
        placed.insert(0, (PaneId::Code, area));
        placed
    }
}

/// Lists that stand one above another, each with its need.
struct Column(Vec<(PaneId, Size)>);

impl Column {
    fn width(&self) -> Claim {
        let need = self.0.iter().map(|(_, need)| need.width).max();
        Claim::new(need.unwrap_or(0), 1).at_least(MIN_LIST_WIDTH)
    }

    fn height(&self) -> u16 {
        let heights = self
            .0
            .iter()
            .map(|(_, need)| need.height.clamp(MIN_HEIGHT, LONG_LIST));
        heights.sum()
    }

    fn place(mut self, area: Rect, focus: PaneId) -> Placed {
        let count = usize::from(area.height / MIN_HEIGHT).max(1);
        keep_some(&mut self.0, count, |&(pane, _)| pane == focus);
        let claim = |&(pane, need): &(PaneId, Size)| match pane {
            PaneId::Breakpoints => Claim::new(need.height, 1).at_least(MIN_HEIGHT - 1),
            // There is always more memory, so it makes do with the rows that the others leave.
            PaneId::Table(Role::Memory) => Claim::new(need.height, 2).at_least(MIN_HEIGHT),
            _ => Claim::new(need.height.max(area.height / 6), 2).at_least(MIN_HEIGHT),
        };
        let claims: Vec<_> = self.0.iter().map(claim).collect();
        let areas = stacked(area, &share(area.height - 1, &claims));
        self.0
            .into_iter()
            .map(|(pane, _)| pane)
            .zip(areas)
            .collect()
    }
}

/// Drops items from the end until `count` are left, sparing one.
fn keep_some<T>(items: &mut Vec<T>, count: usize, is_spared: impl Fn(&T) -> bool) {
    while items.len() > count
        && let Some(last) = items.iter().rposition(|item| !is_spared(item))
    {
        items.remove(last);
    }
}

fn side_by_side(area: Rect, widths: &[u16]) -> Vec<Rect> {
    let mut x = area.x;
    let next = |&width: &u16| {
        x += width;
        Rect::new(x - width, area.y, width + 1, area.height)
    };
    widths.iter().map(next).collect()
}

fn stacked(area: Rect, heights: &[u16]) -> Vec<Rect> {
    let mut y = area.y;
    let next = |&height: &u16| {
        y += height;
        Rect::new(area.x, y - height, area.width, height + 1)
    };
    heights.iter().map(next).collect()
}
