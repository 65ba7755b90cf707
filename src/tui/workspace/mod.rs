//! The panes of a debugger, with their focus and layout. It reads the debugger, and asks for any change to it
//! with a [`Request`].

mod border;
mod layout;
mod sides;
mod timeline;

use std::mem::take;

use ratatui::prelude::*;

use self::layout::Wanted;

use self::timeline::Timeline;
use super::config::{Action, Look, Motion};
use super::message::Message;
use super::panes::{Answer, Breakpoints, Highlights, PaneId, Panes, View};
use super::request::Request;
use crate::debugger::{Debugger, Effect, Side};
use crate::session::{Layout, Session};
use crate::vm::{Role, Variable};

/// The side of a comparison that does not have the focus.
struct Other {
    panes: Panes,
    highlights: Highlights,
}

/// How many questions back one can go.
const MAX_ANSWERS: usize = 100;
const MAX_RESIZE: isize = 400;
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
        for table in debugger.machine().tables() {
            // The user's own selection stays, so that a value can be followed while stepping.
            if self.focus != PaneId::Table(table.role) {
                self.panes
                    .table(table.role)
                    .follow(&self.highlights.changed, debugger);
            }
        }
    }

    pub fn draw(&mut self, session: &Session, shows_focus: bool, area: Rect, buffer: &mut Buffer) {
        let debugger = session.on(self.side);
        let open = self.open_panes(debugger);
        if !open.contains(&self.focus) {
            self.focus = PaneId::Code;
        }
        let view = self.highlights.view(debugger);
        let wanted = Wanted {
            answer: self.answer().map_or(0, |answer| {
                answer.rows_wanted(view, layout::answer_width(area.width))
            }),
            breakpoints: Breakpoints::count(debugger),
        };
        let other_debugger = session.on(self.side.other());
        let other_open = self
            .other
            .as_ref()
            .map(|other| open_panes(&other.panes, &self.layout, other_debugger));
        let other = other_open
            .as_deref()
            .map(|panes| (self.side.other(), panes));
        [self.areas, self.other_areas] =
            layout::arrange(area, &open, self.focus, wanted, &self.layout, other);
        // Neighbours share a border, so all borders come before any title.
        for &(_, area) in self.areas.iter().chain(&self.other_areas) {
            border::draw(view, area, buffer);
        }
        if let Some(other) = &mut self.other {
            draw_panes(
                &mut other.panes,
                &self.other_areas,
                other.highlights.view(other_debugger),
                None,
                buffer,
            );
        }
        draw_panes(
            &mut self.panes,
            &self.areas,
            view,
            shows_focus.then_some(self.focus),
            buffer,
        );
        self.timeline
            .draw(self.highlights.view(&session.debugger), area, buffer);
    }

    // Keys and the mouse

    /// Does an action that is about the panes or what is selected in them. `count` was typed before its key.
    pub fn act(
        &mut self,
        action: Action,
        count: Option<u64>,
        debugger: &Debugger,
    ) -> Option<Request> {
        let times = count.unwrap_or(1).min(isize::MAX as u64) as isize;
        match action {
            Action::Move(Motion::Top | Motion::Bottom)
                if count.is_some() && self.focus == PaneId::Code =>
            {
                self.panes
                    .code
                    .show_number(times as usize, &debugger.program)
            }
            Action::Move(Motion::Columns(1..))
                if self.focus == PaneId::Answer && self.answer()?.is_cut_short() =>
            {
                return self.why(debugger);
            }
            Action::Move(motion) => return self.go(self.focus, motion.times(times), debugger),
            Action::ToggleBreakpoint => return Some(self.panes.code.toggle_breakpoint(debugger)),
            Action::RunToCursor => {
                return Some(Request::Execute(format!(
                    "until {}",
                    self.panes.code.place(&debugger.program)
                )));
            }
            Action::Why => return self.why(debugger),
            Action::Watch => return self.command_on_selection("watch", debugger),
            Action::History => return self.command_on_selection("history", debugger),
            Action::Set => {
                let target = self
                    .selected_expression(debugger)
                    .map(|target| target + " = ");
                return Some(Request::Prompt(format!(
                    "set {}",
                    target.unwrap_or_default()
                )));
            }
            Action::CycleForm => match self.selected_variable(debugger) {
                Some(variable) if self.focus != PaneId::Stack => {
                    self.highlights.cycle_form(variable)
                }
                _ => return select_first("a value"),
            },
            Action::Delete => {
                let request = self
                    .panes
                    .breakpoints
                    .delete(debugger)
                    .filter(|_| self.focus == PaneId::Breakpoints);
                return request.or_else(|| select_first("a breakpoint, watch or display"));
            }
            Action::Choose => return self.choose(debugger),
            Action::EarlierAnswer if self.panes.answers.len() > 1 => {
                self.panes.answers.pop();
                return self.panes.get(PaneId::Answer)?.on_select(debugger);
            }
            Action::NextPane => return self.cycle_focus(1, debugger),
            Action::PreviousPane => return self.cycle_focus(-1, debugger),
            Action::Zoom if self.layout.zoomed.is_some() => self.layout.zoomed = None,
            Action::Zoom => self.zoom(self.focus),
            Action::Hide => return self.hide().map(Request::Say),
            Action::ShowAll => self.layout = Layout::default(),
            Action::Widen(columns) => resize(&mut self.layout.wider, times.saturating_mul(columns)),
            Action::Heighten(rows) => resize(&mut self.layout.taller, times * rows),
            _ => {}
        }
        None
    }

    pub fn go(&mut self, id: PaneId, motion: Motion, debugger: &Debugger) -> Option<Request> {
        let pane = self.panes.get(id)?;
        pane.go(motion, debugger);
        pane.on_select(debugger)
    }

    /// A shared border counts as the lower pane's, whose title it has.
    pub fn pane_at(&self, at: Position) -> Option<(PaneId, Rect)> {
        self.areas
            .iter()
            .copied()
            .rfind(|(_, area)| area.contains(at))
    }

    pub fn click(
        &mut self,
        id: PaneId,
        area: Rect,
        at: Position,
        debugger: &Debugger,
    ) -> Option<Request> {
        self.focus_on(id);
        let pane = self
            .panes
            .get(id)
            .filter(|_| border::inside(area).contains(at))?;
        pane.click(at, debugger)
    }

    /// Finds `text` in the pane in focus. With no text, finds the last search's next match.
    pub fn search(&mut self, text: String, debugger: &Debugger) -> Option<Request> {
        if !text.is_empty() {
            self.highlights.search = text;
        }
        let needle = &self.highlights.search;
        let pane = self.panes.get(self.focus).filter(|_| !needle.is_empty())?;
        if pane.find(needle, self.highlights.view(debugger)) {
            return pane.on_select(debugger);
        }
        Some(Request::Say(Message::new(
            format!("`{needle}` is not in this pane."),
            Look::Warning,
        )))
    }

    /// Esc takes away one thing at a time. Returns whether there was any.
    pub fn dismiss(&mut self) -> bool {
        if self.layout.zoomed.is_some() {
            self.layout.zoomed = None;
        } else if self.answer().is_some() {
            self.close_answers();
        } else if !self.highlights.search.is_empty() || self.focus != PaneId::Code {
            self.highlights.search.clear();
            self.focus = PaneId::Code;
        } else {
            return false;
        }
        true
    }

    // The selection

    fn selected_variable(&mut self, debugger: &Debugger) -> Option<Variable> {
        self.panes.get(self.focus)?.variable(debugger)
    }

    fn selected_expression(&mut self, debugger: &Debugger) -> Option<String> {
        debugger
            .scope()
            .expression_for(&self.selected_variable(debugger)?)
    }

    /// With nothing selected, the prompt asks for the expression.
    fn command_on_selection(&mut self, command: &str, debugger: &Debugger) -> Option<Request> {
        Some(match self.selected_expression(debugger) {
            Some(expression) => Request::Execute(format!("{command} {expression}")),
            None => Request::Prompt(format!("{command} ")),
        })
    }

    /// With nothing selected, it asks about the next instruction.
    fn why(&mut self, debugger: &Debugger) -> Option<Request> {
        let request = self.panes.get(self.focus)?.why(debugger);
        request.or(Some(Request::Execute("why".into())))
    }

    /// What Enter does.
    fn choose(&mut self, debugger: &Debugger) -> Option<Request> {
        match self.focus {
            PaneId::Breakpoints => self.panes.breakpoints.toggle(debugger),
            PaneId::Screen | PaneId::Console => self.why(debugger),
            PaneId::Answer => {
                self.back_to_code();
                self.answer()?.visit(true)
            }
            PaneId::Table(role) => {
                let row = self.panes.table(role).row_in_memory(debugger)?;
                self.focus_on(PaneId::Table(Role::Memory));
                self.panes.table(Role::Memory).cursor.selected = row;
                None
            }
            PaneId::Code | PaneId::Stack => None,
        }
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
            panes[1..].sort_by_key(|&pane| place(pane).unwrap_or(usize::MAX));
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

fn select_first(what: &str) -> Option<Request> {
    let message = Message::strong(&format!("Select {what} first."));
    Some(Request::Say(
        message.offer(Action::NextPane, "goes to the next pane"),
    ))
}

fn resize(extra: &mut i16, by: isize) {
    *extra = by
        .saturating_add((*extra).into())
        .clamp(-MAX_RESIZE, MAX_RESIZE) as i16;
}
