//! The upper part of a window with one program: the code, and beside it columns of lists above the arrays or the screen.

use ratatui::layout::{Rect, Size};

use super::parts::*;
use crate::tui::panes::PaneId;
use crate::tui::room::{Claim, share};
use crate::tui::workspace::border::FRAME;
use crate::vm::Role;

/// Above arrays or a screen, a list's need counts up to this. Memory would take any room.
const LONG_LIST: u16 = 12;

impl Set<'_> {
    /// Places the code, and beside it the lists and the `large` pane. The user has given the code `wider` more columns.
    pub(super) fn place_upper(&mut self, area: Rect, large: Option<PaneId>, wider: i16) -> Placed {
        use Role::*;
        let mut columns = vec![
            self.those_open(&[
                PaneId::Table(Temporals),
                PaneId::Table(Locals),
                PaneId::Breakpoints,
            ]),
            self.those_open(&[PaneId::Stack, PaneId::Table(Blocks), PaneId::Table(Memory)]),
        ];
        if columns[1] == [PaneId::Stack] {
            let spare = columns[0].pop_if(|pane| *pane == PaneId::Breakpoints);
            columns[1].extend(spare);
        } else if columns[0].len() < columns[1].len() {
            let stack = columns[1].remove(0);
            columns[0].push(stack);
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
        let mut columns: Vec<_> = columns
            .iter()
            .map(|panes| Column::new(self, panes, area))
            .collect();

        let code_width = self.code_width(area, &columns, large, wider);
        let parts = side_by_side(area, &[code_width, area.width - 1 - code_width]);

        let mut placed = vec![(PaneId::Code, parts[0])];
        let mut lists = parts[1];
        let large = large.map(|pane| (pane, self.take_bottom(&mut lists, pane, &columns)));
        if large.is_some() {
            spread(&mut columns, lists);
        }
        let claims: Vec<_> = columns.iter().map(Column::width).collect();
        let areas = side_by_side(lists, &share(lists.width - 1, &claims));
        for (column, area) in columns.into_iter().zip(areas) {
            placed.extend(column.place(area, self.focus));
        }
        placed.extend(large);
        placed
    }

    fn code_width(
        &mut self,
        area: Rect,
        columns: &[Column],
        large: Option<PaneId>,
        wider: i16,
    ) -> u16 {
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
        code_width.clamp(MIN_CODE_WIDTH - 1, total - MIN_LIST_WIDTH)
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
}

/// Gives the longest lists columns of their own, where `area` is too low for them and has the width. Those are the last
/// and the first, so the order of Tab stays.
fn spread(columns: &mut Vec<Column>, area: Rect) {
    let first = columns.first().map(|column| column.0[0].0);
    for pane in [PaneId::Table(Role::Memory)].into_iter().chain(first) {
        let has_pane = |column: &Column| column.0.iter().any(|&(id, _)| id == pane);
        let Some(index) = columns.iter().position(has_pane) else {
            continue;
        };
        let column = &columns[index];
        if column.0.len() == 1 || column.fits(area.height) {
            continue;
        }
        let is_first = column.0[0].0 == pane;
        let (before, after) = column
            .0
            .split_at(if is_first { 1 } else { column.0.len() - 1 });
        let mut wider = columns.clone();
        wider.splice(index..=index, [Column(before.into()), Column(after.into())]);
        let widths = wider
            .iter()
            .map(|column| column.width().need.max(MIN_LIST_WIDTH));
        if widths.sum::<u16>() < area.width {
            *columns = wider;
        }
    }
}

/// Lists that stand one above another, each with its need.
#[derive(Clone)]
struct Column(Vec<(PaneId, Size)>);

impl Column {
    fn new(set: &mut Set, panes: &[PaneId], room: Rect) -> Self {
        let with_need = |&pane: &PaneId| (pane, set.need(pane, room.as_size()));
        Self(panes.iter().map(with_need).collect())
    }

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

    /// Whether no list would scroll, except memory, which always does.
    fn fits(&self, height: u16) -> bool {
        let needs = self.0.iter().map(|&(pane, need)| match pane {
            PaneId::Table(Role::Memory) => need.height.min(LONG_LIST),
            _ => need.height,
        });
        needs.fold(0, u16::saturating_add) < height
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
