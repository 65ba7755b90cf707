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

mod halves;
mod parts;
mod upper;

use ratatui::layout::{Rect, Size};

use self::parts::*;
pub use self::parts::{LISTS_BY_USE, Set};
use crate::debugger::Side;
use crate::session::Layout;
use crate::tui::panes::{Answer, PaneId};
use crate::tui::room::{Claim, share};

/// From this width, an answer stands beside the output instead of covering it.
const ROOMY_WIDTH: u16 = 130;
/// From this size, the arrays or the screen have a place below the lists.
const ROOMY_WINDOW: Size = Size::new(96, 26);
const ROOMY_HALF_HEIGHT: u16 = 38;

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
    let other_large = other
        .as_ref()
        .and_then(|(_, other)| other.large_pane(area, true));
    let (top, below) = own.place_bottom_row(area, large, layout.taller);
    let [mut placed, others] = match other {
        Some((side, other)) => {
            halves::place(top, layout.wider, own, side, other, [large, other_large])
        }
        None => [own.place_upper(top, large, layout.wider), Vec::new()],
    };
    placed.extend(below);
    [placed, others]
}

impl Set<'_> {
    /// The screen or the arrays, if the window has room for one of them among the upper panes.
    fn large_pane(&self, window: Rect, is_half: bool) -> Option<PaneId> {
        let wants_arrays = self.focus == PaneId::Arrays
            || self.panes.arrays.is_opened && self.focus != PaneId::Screen;
        let (candidates, height): (&[_], _) = match (is_half, wants_arrays) {
            (true, _) => (&[PaneId::Arrays], ROOMY_HALF_HEIGHT),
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
            let need = self.need(pane, Size::new(width + 1, most + 1)).height;
            // A reply that nearly fits is shown whole. Enter may replace it with the next, as it does a `list`.
            let is_reply =
                pane == PaneId::Answer && self.panes.answers.last().is_some_and(Answer::is_text);
            let is_whole = is_reply && need <= area.height * 2 / 3;
            height = height.max(if is_whole { need } else { need.min(most) });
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
}
