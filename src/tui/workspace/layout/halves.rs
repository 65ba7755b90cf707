//! The upper part of a window with two sides: the program on the left, and its reference on the right.

use ratatui::layout::Rect;

use super::parts::*;
use crate::debugger::Side;
use crate::tui::panes::PaneId;
use crate::tui::room::{Claim, share};

const ROOMY_LIST_WIDTH: u16 = 25;
/// A lower half of a comparison has only its code.
const MIN_HALF_HEIGHT: u16 = 12;

/// Returns the places of the panes of `own` and of `other`, in the same order as their `large` panes are given.
pub fn place(
    area: Rect,
    wider: i16,
    mut own: Set,
    other_side: Side,
    mut other: Set,
    large: [Option<PaneId>; 2],
) -> [Placed; 2] {
    let total = area.width - 1;
    let left = (total / 2).saturating_add_signed(wider);
    let left = left.clamp(MIN_CODE_WIDTH - 1, total + 1 - MIN_CODE_WIDTH);
    let mut halves = side_by_side(area, &[left, total - left]);
    if other_side == Side::Program {
        halves.reverse();
    }
    // The lists of both sides are equally high, so that they can be read across.
    let need = own
        .half_lists_height(area)
        .max(other.half_lists_height(area));
    let most = area.height / if large == [None; 2] { 3 } else { 4 };
    let height = need.min(most).max(MIN_HEIGHT);
    [
        own.place_half(halves[0], height, large[0]),
        other.place_half(halves[1], height, large[1]),
    ]
}

impl Set<'_> {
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
                .map(|&pane| {
                    Claim::new(self.need(pane, parts[1].as_size()).width, 1)
                        .at_least(MIN_LIST_WIDTH)
                })
                .collect();
            let areas = side_by_side(parts[1], &share(area.width - 1, &claims));
            placed.splice(..0, lists.into_iter().zip(areas));
        }
        placed.insert(0, (PaneId::Code, area));
        placed
    }
}
