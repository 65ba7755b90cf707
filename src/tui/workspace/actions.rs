//! What keys and the mouse do to the panes, and to what is selected in them.

use ratatui::layout::{Margin, Position, Rect};

use super::Workspace;
use crate::debugger::Debugger;
use crate::session::Layout;
use crate::tui::config::{Action, Look, Motion};
use crate::tui::message::Message;
use crate::tui::panes::{PaneId, pointee};
use crate::tui::request::Request;
use crate::vm::{Role, Variable};

const MAX_RESIZE: isize = 400;

impl Workspace {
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
                // A grid has one form for all its elements.
                Some(_) if self.focus == PaneId::Arrays => {
                    self.highlights.cycle_form(self.panes.arrays.array()?)
                }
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
        let request = pane.on_select(debugger);
        if id == PaneId::Table(Role::Blocks) {
            self.follow_arrays(debugger);
        }
        request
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
            .filter(|_| area.inner(Margin::new(1, 1)).contains(at))?;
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
        if self.panes.code.unselect_name() {
            return true;
        }
        if self.layout.zoomed.is_some() {
            self.layout.zoomed = None;
        } else if self.panes.arrays.is_opened && self.focus != PaneId::Answer {
            self.close_array();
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
            PaneId::Arrays if self.panes.arrays.is_opened => self.find_in_memory(debugger),
            PaneId::Code | PaneId::Table(_) | PaneId::Arrays => {
                let variable = self.selected_variable(debugger)?;
                if !self.panes.arrays.open(&variable, debugger) {
                    return self.find_in_memory(debugger);
                }
                self.opened_from = self.focus;
                self.close_answers();
                self.focus_on(PaneId::Arrays);
                None
            }
            PaneId::Stack => None,
        }
    }

    /// Selects the row of memory that has the selected cell, or the selected pointer's target.
    fn find_in_memory(&mut self, debugger: &Debugger) -> Option<Request> {
        let variable = self.selected_variable(debugger)?;
        let cell = pointee(debugger, &variable).unwrap_or(variable);
        let row = debugger
            .machine()
            .row_of(Role::Memory, debugger.frame(), cell.location)?;
        self.focus_on(PaneId::Table(Role::Memory));
        self.panes.table(Role::Memory).cursor.selected = row;
        None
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
