//! The panes of a debugger, with their focus and layout. It reads the debugger, and asks for any change to it
//! with a [`Request`].

mod actions;
mod border;
mod layout;
mod sides;
mod timeline;

use std::mem::take;

use ratatui::prelude::*;

use self::layout::Set;
use self::timeline::Timeline;
use super::config::{Action, Theme};
use super::message::Message;
use super::panes::{Answer, Highlights, PaneId, Panes, View};
use super::request::Request;
use crate::debugger::{Debugger, Effect, Side};
use crate::display::Image;
use crate::session::{Layout, Session};
use crate::sorting;
use crate::vm::Role;

/// The side of a comparison that does not have the focus.
struct Other {
    panes: Panes,
    highlights: Highlights,
}

/// How many questions back one can go.
const MAX_ANSWERS: usize = 100;

/// In a lower window the screen's pane is too small to play in, and so it is zoomed.
const ROOMY_HEIGHT: u16 = 40;

#[derive(Default)]
pub struct Workspace {
    pub panes: Panes,
    pub focus: PaneId,
    pub layout: Layout,
    pub timeline: Timeline,
    pub highlights: Highlights,
    /// Where the panes were last drawn, borders included.
    areas: Vec<(PaneId, Rect)>,
    is_zoomed_for_play: bool,
    /// The pane in which an array was last opened.
    opened_from: PaneId,
    /// The side that `panes` and `highlights` are of, which has the focus.
    pub side: Side,
    other: Option<Other>,
    other_areas: Vec<(PaneId, Rect)>,
}

impl Workspace {
    /// Makes new panes for a new program.
    pub fn reset(&mut self, layout: Layout, debugger: &Debugger) {
        self.layout = layout;
        self.show_side(Side::Program);
        self.other = None;
        self.panes = Panes::new(&debugger.program);
        let zoomed = self.layout.zoomed.as_deref();
        self.panes.screen.is_used = zoomed == Some(PaneId::Screen.name());
        self.focus = self
            .open_panes(debugger)
            .into_iter()
            .find(|pane| zoomed == Some(pane.name()))
            .unwrap_or_default();
    }

    /// Brings the panes to the debugger's step, whose instruction had the effect `changed`.
    fn follow(&mut self, changed: Effect, debugger: &Debugger) {
        self.highlights.changed = changed;
        self.panes.console.follow_end();
        self.panes.screen.follow(debugger);
        self.follow_frame(debugger);
    }

    /// Brings the code and the tables to the debugger's chosen frame.
    pub fn follow_frame(&mut self, debugger: &Debugger) {
        if debugger.can_run() {
            self.panes
                .code
                .show_instruction(&debugger.program, debugger.scope().pc());
        }
        let machine = debugger.machine();
        let has_next = debugger.can_run() && !machine.finished();
        self.highlights.destination = has_next.then(|| machine.destination()).flatten();
        let operands = has_next.then(|| machine.preview().operands);
        let cells = operands
            .iter()
            .flatten()
            .filter(|operand| operand.length.is_none());
        self.highlights.operands = cells.map(|cell| cell.location).collect();

        // The user's own selection stays, so that a value can be followed while stepping.
        let view = self.highlights.view(debugger);
        for table in machine.tables() {
            if self.focus != PaneId::Table(table.role) {
                self.panes.table(table.role).follow(view);
            }
        }
        self.follow_arrays(debugger);
    }

    fn follow_arrays(&mut self, debugger: &Debugger) {
        let block = self.panes.table(Role::Blocks).cursor.selected;
        let view = self.highlights.view(debugger);
        self.panes
            .arrays
            .follow(view.focused(self.focus == PaneId::Arrays), block);
    }

    pub fn set_theme(&mut self, theme: &Theme) {
        self.highlights.theme = theme.clone();
        if let Some(other) = &mut self.other {
            other.highlights.theme = theme.clone();
        }
    }

    pub fn draw(&mut self, session: &Session, shows_focus: bool, area: Rect, buffer: &mut Buffer) {
        let debugger = session.on(self.side);
        let open = self.open_panes(debugger);
        if !open.contains(&self.focus) {
            self.focus = PaneId::Code;
        }
        let view = self.highlights.view(debugger);
        let own = Set {
            panes: &mut self.panes,
            view,
            open,
            focus: self.focus,
        };
        let other_side = self.side.other();
        let other_debugger = session.on(other_side);
        let other = self.other.as_mut().map(|other| Set {
            open: open_panes(&other.panes, &self.layout, other_debugger),
            panes: &mut other.panes,
            view: other.highlights.view(other_debugger),
            focus: PaneId::Code,
        });
        [self.areas, self.other_areas] =
            layout::arrange(area, &self.layout, own, other.map(|set| (other_side, set)));

        // Neighbours share a border, so the one in focus comes last, and all borders come before any title.
        let focus = shows_focus.then_some(self.focus);
        for &(_, area) in self.areas.iter().chain(&self.other_areas) {
            border::draw(view, area, buffer);
        }
        if let Some(&(_, area)) = self.areas.iter().find(|&&(id, _)| Some(id) == focus) {
            border::draw(view.focused(true), area, buffer);
        }
        if let Some(other) = &mut self.other {
            let view = other.highlights.view(other_debugger);
            draw_panes(&mut other.panes, &self.other_areas, view, None, buffer);
        }
        draw_panes(&mut self.panes, &self.areas, view, focus, buffer);
        self.timeline
            .draw(self.highlights.view(&session.debugger), area, buffer);
    }

    /// The machine's screen in true pixels, if it was last drawn so.
    pub fn image(&self) -> Option<&Image> {
        let is_in_sight = self.areas.iter().any(|&(id, _)| id == PaneId::Screen);
        self.panes.screen.image().filter(|_| is_in_sight)
    }

    // Focus and layout

    fn open_panes(&self, debugger: &Debugger) -> Vec<PaneId> {
        open_panes(&self.panes, &self.layout, debugger)
    }

    /// The zoom goes with the focus.
    pub fn focus_on(&mut self, pane: PaneId) {
        self.unhide(pane);
        self.focus = pane;
        if self.layout.zoomed.is_some() {
            self.zoom(pane);
        }
    }

    /// Past the last pane or before the first comes the other side, if there is one.
    fn cycle_focus(&mut self, by: isize, debugger: &Debugger) -> Option<Request> {
        let mut panes = self.open_panes(debugger);
        if self.other.is_some() {
            // Beside a reference, the lists stand in another order.
            let place = |pane| layout::LISTS_BY_USE.iter().position(|&list| list == pane);
            sorting::by_key(&mut panes[1..], |&pane| place(pane).unwrap_or(usize::MAX));
        }
        let index = panes
            .iter()
            .position(|&pane| pane == self.focus)
            .unwrap_or(0);
        let next = index as isize + by;
        if self.other.is_some() && !(0..panes.len() as isize).contains(&next) {
            return Some(Request::Cross(PaneId::Code));
        }
        self.focus_on(panes[next.rem_euclid(panes.len() as isize) as usize]);
        None
    }

    fn zoom(&mut self, pane: PaneId) {
        self.layout.zoomed = Some(pane.name().into());
    }

    fn back_to_code(&mut self) {
        self.focus = PaneId::Code;
        self.layout.zoomed = None;
    }

    fn hide(&mut self) -> Option<Message> {
        match self.focus {
            PaneId::Code => Some(
                Message::strong("The code stays.").offer(Action::NextPane, "chooses another pane"),
            ),
            PaneId::Answer => {
                self.close_answers();
                None
            }
            PaneId::Arrays if self.panes.arrays.is_opened => {
                self.close_array();
                None
            }
            pane => {
                self.layout.hidden.push(pane.name().into());
                self.back_to_code();
                Some(Message::strong("").offer(Action::ShowAll, "shows all the panes again"))
            }
        }
    }

    fn unhide(&mut self, pane: PaneId) {
        self.layout.hidden.retain(|name| name != pane.name());
    }

    /// Brings the machine's screen into sight, since keys now go to the program.
    pub fn show_screen(&mut self, is_played: bool) {
        self.close_answers();
        self.panes.screen.is_used = true;
        self.unhide(PaneId::Screen);
        if is_played
            && self
                .areas
                .iter()
                .all(|(_, area)| area.bottom() < ROOMY_HEIGHT)
        {
            self.is_zoomed_for_play = self.layout.zoomed.is_none();
            self.zoom(PaneId::Screen);
        }
        if is_played || self.layout.zoomed.is_some() {
            self.focus_on(PaneId::Screen);
        }
    }

    /// Unless the code is wanted, the machine's screen stays as it is, ready to be rewound.
    pub fn end_play(&mut self, wants_code: bool) {
        if wants_code && self.focus == PaneId::Screen {
            self.focus = PaneId::Code;
        }
        if take(&mut self.is_zoomed_for_play) && self.focus != PaneId::Screen {
            self.layout.zoomed = None;
        }
    }

    /// The focus goes back to where the array was opened.
    fn close_array(&mut self) {
        self.panes.arrays.is_opened = false;
        if self.focus == PaneId::Arrays {
            self.focus_on(self.opened_from);
        }
    }

    // Answers

    /// The answer in sight.
    pub fn answer(&self) -> Option<&Answer> {
        self.panes.answers.last()
    }

    /// Puts an answer over the earlier ones, and moves the focus to `focus`.
    pub fn open(&mut self, answer: Answer, focus: PaneId) {
        let answers = &mut self.panes.answers;
        answers.drain(..answers.len().saturating_sub(MAX_ANSWERS));
        answers.push(answer);
        if self.focus != PaneId::Answer {
            self.layout.zoomed = None;
        }
        self.focus = focus;
    }

    pub fn close_answers(&mut self) {
        self.panes.answers.clear();
        if self.focus == PaneId::Answer {
            self.back_to_code();
        }
    }

    /// Lists the errors, warnings and findings, and shows the first one's line. Returns whether there are any.
    pub fn list_problems(&mut self, debugger: &Debugger) -> bool {
        let Some((answer, first)) = Answer::all_problems(debugger) else {
            return false;
        };
        self.close_answers();
        self.open(answer, PaneId::Answer);
        if let Some(span) = first {
            self.panes.code.show(debugger.program.sources.line(span));
        }
        true
    }
}

/// The panes that the program has and the user has not hidden.
fn open_panes(panes: &Panes, layout: &Layout, debugger: &Debugger) -> Vec<PaneId> {
    let is_open = |pane: &PaneId| match pane {
        PaneId::Code => true,
        PaneId::Answer => !panes.answers.is_empty(),
        _ if layout.hidden.iter().any(|name| name == pane.name()) => false,
        PaneId::Table(role) => debugger.machine().has_table(*role),
        PaneId::Arrays => !panes.arrays.is_empty(),
        PaneId::Screen => panes.screen.is_used,
        PaneId::Breakpoints | PaneId::Stack | PaneId::Console => debugger.can_run(),
    };
    PaneId::ALL.into_iter().filter(is_open).collect()
}

fn draw_panes(
    panes: &mut Panes,
    areas: &[(PaneId, Rect)],
    mut view: View,
    focus: Option<PaneId>,
    buffer: &mut Buffer,
) {
    for &(id, area) in areas {
        view.is_focused = Some(id) == focus;
        if let Some(pane) = panes.get(id) {
            border::draw_inside(pane, view, area, buffer);
        }
    }
}
