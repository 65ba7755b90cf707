//! The arrays that the chosen frame has or points into, one grid below another.

use std::mem::take;
use std::ops::Range;

use ratatui::prelude::*;

use super::grid::{Grid, element_text};
use super::table::pointee;
use super::{Pane, View};
use crate::debugger::Debugger;
use crate::tui::config::Motion;
use crate::tui::request::Request;
use crate::tui::room::{Claim, share};
use crate::tui::text::{self, grouped};
use crate::vm::{Location, Role, Step, Variable};

/// How many of a frame's variables are looked through for arrays.
const VARIABLES_SEARCHED: usize = 64;
/// How many of the heap's blocks are shown: the selected one and its neighbours.
const BLOCKS_SHOWN: usize = 6;
/// A longer block would crowd out the others, so it is shown only when it is selected.
const MAX_NEIGHBOUR_LENGTH: u32 = 256;
/// The row of indices and one of values.
const MIN_GRID_HEIGHT: u16 = 2;
/// How many elements a search looks at, so that it ends soon in an array of any length.
const ELEMENTS_SEARCHED: usize = 300_000;

#[derive(Default)]
pub struct Arrays {
    grids: Vec<Grid>,
    /// The grid that has the selection.
    chosen: usize,
    /// The user has opened the chosen grid, which then has the pane to itself.
    pub is_opened: bool,
    /// The step that was last followed.
    step: Step,
}

impl Arrays {
    pub fn is_empty(&self) -> bool {
        self.grids.is_empty()
    }

    /// Lists the arrays afresh, with the heap's blocks around the row `block`, and turns to the elements being written
    /// or read.
    pub fn follow(&mut self, view: View, block: usize) {
        let debugger = view.debugger;
        let chosen = self.grids.get(self.chosen).map(|grid| grid.array.extent());
        let mut arrays = arrays_in_scope(debugger, block);
        // Those from before stay while they live, if one is opened or the frame has none. So a call does not close the pane.
        let still_alive = |grid: &Grid| {
            let array = array_around(debugger, &debugger.machine().cell(grid.array.location)?);
            array.filter(|array| array.extent() == grid.array.extent())
        };
        if arrays.is_empty() {
            arrays.extend(self.grids.iter().filter_map(still_alive));
        }
        let opened = self
            .grids
            .get(self.chosen)
            .filter(|_| self.is_opened)
            .and_then(still_alive);
        self.is_opened = opened.is_some();
        arrays.extend(opened);

        let mut earlier = take(&mut self.grids);
        for array in arrays {
            if position_of(&self.grids, &array.extent()).is_none() {
                let kept = position_of(&earlier, &array.extent()).map(|at| earlier.swap_remove(at));
                let mut grid = kept.unwrap_or_else(|| Grid::new(array.clone()));
                grid.array = array;
                self.grids.push(grid);
            }
        }
        self.chosen = chosen
            .and_then(|extent| position_of(&self.grids, &extent))
            .unwrap_or(0);
        let has_moved = std::mem::replace(&mut self.step, debugger.step()) != debugger.step();
        if has_moved || !view.is_focused {
            let touched = view
                .touched()
                .chain(view.highlights.lately_written.iter().copied());
            self.turn_to(&touched.collect::<Vec<_>>(), view.is_focused);
        }
    }

    /// Selects in each grid the first of `cells` that it has. The user's own selection stays while that one is in sight.
    fn turn_to(&mut self, cells: &[Location], is_focused: bool) {
        for (index, grid) in self.grids.iter_mut().enumerate() {
            let Some(element) = cells.iter().find_map(|&cell| grid.index_of(cell)) else {
                continue;
            };
            if !is_focused || !grid.in_sight().contains(&element) {
                grid.selected = element;
            }
            if !is_focused && !self.is_opened {
                self.chosen = index;
            }
        }
    }

    /// Whether a move to `step` may have passed over writes to elements that are out of sight.
    pub fn may_have_missed_writes(&self, step: Step) -> bool {
        step.0.abs_diff(self.step.0) > 1 && self.grids.iter().any(Grid::is_cut_short)
    }

    /// Opens the array that `variable` is, is part of or points into, and says whether there is one.
    pub fn open(&mut self, variable: &Variable, debugger: &Debugger) -> bool {
        let cell = pointee(debugger, variable).unwrap_or(variable.clone());
        let Some(array) = array_around(debugger, &cell) else {
            return false;
        };
        self.chosen = position_of(&self.grids, &array.extent()).unwrap_or(self.grids.len());
        if self.chosen == self.grids.len() {
            self.grids.push(Grid::new(array));
        }
        let grid = &mut self.grids[self.chosen];
        if let Some(element @ 1..) = grid.index_of(cell.location) {
            grid.selected = element;
        }
        self.is_opened = true;
        true
    }

    /// The array that has the selection.
    pub fn array(&self) -> Option<Variable> {
        Some(self.grids.get(self.chosen)?.array.clone())
    }

    /// The grids that `height` rows can hold, which include the chosen one.
    fn in_sight(&self, height: u16) -> Range<usize> {
        let most = if self.is_opened {
            1
        } else {
            usize::from(height / MIN_GRID_HEIGHT).max(1)
        };
        let start = (self.chosen / most * most).min(self.grids.len().saturating_sub(most));
        start..self.grids.len().min(start + most)
    }

    fn title(&self, view: View, shown: usize) -> String {
        match self.grids.get(self.chosen) {
            Some(grid) if self.is_opened || view.is_focused => format!(
                "{} · {} elements · [{}] = {}",
                grid.name(),
                grouped(grid.length() as u64),
                grid.selected,
                element_text(view, &grid.array, grid.selected)
            ),
            _ if shown < self.grids.len() => format!("Arrays, {shown} of {}", self.grids.len()),
            _ => "Arrays".into(),
        }
    }
}

impl Pane for Arrays {
    fn need(&mut self, view: View, room: Size) -> Size {
        let in_sight = self.in_sight(room.height);
        let grids = &mut self.grids[in_sight];
        let margins = label_width(grids) + 1;
        let mut need = Size::new(0, text::cells(grids.len().saturating_sub(1)));
        for grid in grids {
            let own = grid.need(view, usize::from(room.width).saturating_sub(margins));
            need.width = need.width.max(own.width + text::cells(margins));
            need.height = need.height.saturating_add(own.height).min(room.height);
        }
        need
    }

    fn draw(&mut self, view: View, mut area: Rect, buffer: &mut Buffer) -> String {
        self.grids
            .iter_mut()
            .for_each(|grid| grid.area = Rect::ZERO);
        let in_sight = self.in_sight(area.height);
        let grids = &mut self.grids[in_sight.clone()];
        let label_width = label_width(grids).min(usize::from(area.width) / 3);

        let cells_width = usize::from(area.width).saturating_sub(label_width + 1);
        let claims: Vec<_> = grids
            .iter_mut()
            .map(|grid| {
                Claim::new(grid.need(view, cells_width).height, 1)
                    .without_spare()
                    .at_least(MIN_GRID_HEIGHT)
            })
            .collect();
        let gap = gap(claims.len(), area.height);
        let heights = share(
            area.height - gap * (claims.len() as u16).saturating_sub(1),
            &claims,
        );
        for ((index, grid), height) in in_sight.clone().zip(grids).zip(heights) {
            let view = view.focused(view.is_focused && index == self.chosen);

            grid.draw(
                view,
                label_width,
                Rect {
                    height: height.min(area.height),
                    ..area
                },
                buffer,
            );
            area = text::without_top(area, height + gap);
        }
        self.title(view, in_sight.len())
    }

    /// Rows run on from one grid into the next.
    fn go(&mut self, motion: Motion, _: &Debugger) {
        let count = self.grids.len();
        let Some(grid) = self.grids.get_mut(self.chosen) else {
            return;
        };
        let last = grid.length().saturating_sub(1);
        let row = grid.selected / grid.row_length;
        let last_row = last / grid.row_length;
        match motion {
            Motion::Rows(1..) if row == last_row && !self.is_opened => {
                self.chosen = (self.chosen + 1).min(count - 1)
            }
            Motion::Rows(..=-1) if row == 0 && !self.is_opened => {
                self.chosen = self.chosen.saturating_sub(1)
            }
            Motion::Columns(by) => {
                grid.selected = grid.selected.saturating_add_signed(by).min(last)
            }
            Motion::Top => grid.selected = 0,
            Motion::Bottom => grid.selected = last,
            _ => {
                let row = motion.apply(row, grid.area.height).min(last_row);
                grid.selected = (row * grid.row_length + grid.selected % grid.row_length).min(last);
            }
        }
    }

    /// `[7]` finds the element with that index, and other text the next with that value.
    fn find(&mut self, needle: &str, view: View) -> bool {
        let Some(grid) = self.grids.get_mut(self.chosen) else {
            return false;
        };
        let length = grid.length();
        let found = match needle.strip_prefix('[') {
            Some(index) => index
                .trim_end_matches(']')
                .parse()
                .ok()
                .filter(|&index| index < length),
            None => (1..=length.min(ELEMENTS_SEARCHED))
                .map(|offset| (grid.selected + offset) % length)
                .find(|&index| {
                    element_text(view, &grid.array, index)
                        .split(' ')
                        .any(|word| word == needle)
                }),
        };
        grid.selected = found.unwrap_or(grid.selected);
        found.is_some()
    }

    fn click(&mut self, at: Position, _: &Debugger) -> Option<Request> {
        let mut grids = self.grids.iter().enumerate();
        let (chosen, element) =
            grids.find_map(|(index, grid)| Some((index, grid.index_at(at)?)))?;
        self.chosen = chosen;
        self.grids[chosen].selected = element;
        None
    }

    fn variable(&self, debugger: &Debugger) -> Option<Variable> {
        let grid = self.grids.get(self.chosen)?;
        let scope = debugger.scope();
        let cell = scope.element(&grid.array, grid.selected as u32)?;
        Some(Variable {
            name: scope.short_name(&cell),
            ..cell
        })
    }
}

/// The blank rows between `count` grids, which a low pane does without.
fn gap(count: usize, height: u16) -> u16 {
    u16::from(usize::from(height) + 1 >= count * usize::from(MIN_GRID_HEIGHT + 1))
}

fn label_width(grids: &[Grid]) -> usize {
    grids.iter().map(Grid::label_width).max().unwrap_or(0)
}

fn position_of(grids: &[Grid], extent: &Range<Location>) -> Option<usize> {
    grids.iter().position(|grid| grid.array.extent() == *extent)
}

fn arrays_in_scope(debugger: &Debugger, block: usize) -> Vec<Variable> {
    let scope = debugger.scope();
    let mut arrays = Vec::new();
    for variable in scope.rows(Role::Locals).take(VARIABLES_SEARCHED) {
        arrays.extend(match pointee(debugger, &variable) {
            Some(cell) => array_around(debugger, &cell),
            None => variable.length.map(|_| variable),
        });
    }
    let first = block / BLOCKS_SHOWN * BLOCKS_SHOWN;
    for row in first..scope.row_count(Role::Blocks).min(first + BLOCKS_SHOWN) {
        let array = scope.machine.row(Role::Blocks, scope.frame, row);
        arrays.extend(
            array.filter(|array| row == block || array.length <= Some(MAX_NEIGHBOUR_LENGTH)),
        );
    }
    arrays.retain(|array| array.length > Some(0));
    arrays
}

/// `cell` itself if it is an array, or else the variable or block that it is an element of.
fn array_around(debugger: &Debugger, cell: &Variable) -> Option<Variable> {
    if cell.length.is_some() {
        return Some(cell.clone()).filter(|array| array.length > Some(0));
    }
    let machine = debugger.machine();
    let frame = cell.frame.unwrap_or(debugger.frame());
    let mut roles = [Role::Locals, Role::Blocks]
        .into_iter()
        .filter(|&role| machine.has_table(role));
    roles.find_map(|role| {
        let mut array = machine.row(role, frame, machine.row_of(role, frame, cell.location)?)?;
        if role == Role::Locals && frame != debugger.frame() {
            let function = debugger
                .program
                .outline
                .function_name(machine.frame(frame).pc);
            array.name = format!("{function}.{}", array.name);
        }
        array.length.map(|_| array)
    })
}
