//! What the keys do that are not plain commands: focus, scrolling, search and layout.

use super::app::{App, Mode};
use super::config::{Action, Look};
use super::help::Help;
use super::layout::Pane;
use super::panes::points::{self, Entry};
use super::panes::{Motion, stack, table};
use super::prompt::{Prompt, Purpose};
use crate::session::Layout;
use crate::source::Line;
use crate::vm::{Role, Variable};

const MAX_RESIZE: i16 = 400;

impl App {
    pub(super) fn act(&mut self, action: Action, count: Option<u64>) {
        let times = count.unwrap_or(1).min(isize::MAX as u64) as isize;
        match action {
            Action::ToggleBreakpoint => self.toggle_breakpoint(),
            Action::RunToCursor => self.execute(&format!("until {}", self.place_at_cursor())),
            Action::Play => self.play(),
            Action::EarlierPicture => self.wind(|debugger| debugger.earlier_picture(times as u64)),
            Action::LaterPicture => self.wind(|debugger| debugger.later_picture(times as u64)),
            Action::Why => self.why(),
            Action::Watch => self.command_on_selection("watch"),
            Action::History => self.command_on_selection("history"),
            Action::Set => {
                let target = self
                    .selected_expression()
                    .map_or(String::new(), |target| target + " = ");
                self.prompt(Purpose::Command, &format!("set {target}"));
            }
            Action::CycleForm => self.cycle_form(),
            Action::Delete => self.delete_selected(),
            Action::Choose => self.choose(),
            Action::Earlier => self.earlier_answer(),
            Action::Problems => self.list_problems(),
            Action::NextPane => self.cycle_focus(1),
            Action::PreviousPane => self.cycle_focus(-1),
            Action::Up => self.go(self.focus, Motion::Rows(-times)),
            Action::Down => self.go(self.focus, Motion::Rows(times)),
            Action::Left => self.go(self.focus, Motion::Columns(-times)),
            Action::Right => self.go(self.focus, Motion::Columns(times)),
            Action::PageUp => self.go(self.focus, Motion::Pages(-times)),
            Action::PageDown => self.go(self.focus, Motion::Pages(times)),
            Action::Top | Action::Bottom if count.is_some() && self.focus == Pane::Code => {
                let Line { file, .. } = self.panes.code.line();
                let number =
                    (times as usize).min(self.debugger().program.sources[file].line_count());
                self.panes.code.show(Line { file, number });
            }
            Action::Top => self.go(self.focus, Motion::Top),
            Action::Bottom => self.go(self.focus, Motion::Bottom),
            Action::Follow => self.has_moved = true,
            Action::Search => self.prompt(Purpose::Search, ""),
            Action::Zoom => {
                self.session.layout.zoomed = self
                    .session
                    .layout
                    .zoomed
                    .is_none()
                    .then(|| self.focus.name().to_owned())
            }
            Action::Hide => self.hide(),
            Action::ShowAll => self.session.layout = Layout::default(),
            Action::Wider => resize(&mut self.session.layout.wider, times.saturating_mul(4)),
            Action::Narrower => resize(&mut self.session.layout.wider, times.saturating_mul(-4)),
            Action::Taller => resize(&mut self.session.layout.taller, times),
            Action::Shorter => resize(&mut self.session.layout.taller, -times),
            Action::ToggleMouse => {
                self.config.mouse ^= true;
                self.say(
                    if self.config.mouse {
                        "The mouse is on."
                    } else {
                        "The mouse is off, so the terminal can select text."
                    },
                    Look::Strong,
                );
            }
            Action::Prompt => self.prompt(Purpose::Command, ""),
            Action::Input => self.prompt(Purpose::Input { is_awaited: false }, ""),
            Action::Mark => self.prompt(Purpose::Command, "mark "),
            Action::Save => self.prompt(Purpose::Save, ""),
            Action::Load => self.prompt(Purpose::Load, ""),
            Action::Help => self.mode = Mode::Help(Help::default()),
            Action::Suspend => self.wants_suspend = true,
        }
    }

    pub(super) fn prompt(&mut self, purpose: Purpose, text: &str) {
        self.mode = Mode::Prompt(Prompt::new(purpose, text));
    }

    /// The panes that the program has and the user has not hidden.
    pub(super) fn open_panes(&self) -> Vec<Pane> {
        let debugger = self.debugger();
        let exists = |pane: &Pane| match pane {
            Pane::Code => true,
            Pane::Answer => !self.panes.answers.is_empty(),
            _ if self
                .session
                .layout
                .hidden
                .iter()
                .any(|name| name == pane.name()) =>
            {
                false
            }
            Pane::Table(role) => debugger.machine().has_table(*role),
            Pane::Screen => self.panes.screen.is_used,
            Pane::Points | Pane::Stack | Pane::Console => debugger.can_run(),
        };
        Pane::ALL.into_iter().filter(exists).collect()
    }

    pub(super) fn focus_on(&mut self, pane: Pane) {
        let layout = &mut self.session.layout;
        layout.hidden.retain(|name| name != pane.name());
        layout.zoomed = layout.zoomed.as_ref().map(|_| pane.name().to_owned());
        self.focus = pane;
    }

    fn cycle_focus(&mut self, by: isize) {
        let panes = self.open_panes();
        let index = panes
            .iter()
            .position(|&pane| pane == self.focus)
            .unwrap_or(0);
        self.focus_on(panes[(index as isize + by).rem_euclid(panes.len() as isize) as usize]);
    }

    fn hide(&mut self) {
        match self.focus {
            Pane::Code => self.advise("The code stays.", &[("next-pane", "chooses another pane")]),
            Pane::Answer => self.close_answers(),
            pane => {
                self.session.layout.hidden.push(pane.name().to_owned());
                (self.focus, self.session.layout.zoomed) = (Pane::Code, None);
                self.advise("", &[("show-all", "shows all the panes again")]);
            }
        }
    }

    pub(super) fn go(&mut self, pane: Pane, motion: Motion) {
        let debugger = &self.session.debugger;
        match pane {
            Pane::Code => self.panes.code.go(motion, &debugger.program),
            Pane::Table(role) => self
                .panes
                .cursor(pane)
                .go(motion, table::count(debugger, role)),
            Pane::Points => self.panes.cursor(pane).go(motion, points::count(debugger)),
            Pane::Stack => {
                self.panes.cursor(pane).selected =
                    debugger.machine().innermost().0 - debugger.frame().0;
                self.panes
                    .cursor(pane)
                    .go(motion, debugger.machine().depth());
            }
            Pane::Screen => self.panes.screen.go(motion),
            Pane::Console => self
                .panes
                .console
                .go(motion, debugger.io().output.written()),
            Pane::Answer => match self.panes.answers.last_mut() {
                Some(answer) if answer.is_cut_short() && matches!(motion, Motion::Columns(1..)) => {
                    return self.why();
                }
                Some(answer) => answer.go(motion),
                None => {}
            },
        }
        self.selection_changed(pane);
    }

    /// The other panes follow a selected frame, or a selected row of an answer.
    pub(super) fn selection_changed(&mut self, pane: Pane) {
        let row = self.panes.cursor(pane).selected;
        if pane == Pane::Stack {
            self.session
                .debugger
                .choose_frame(stack::frame_at(self.debugger(), row));
            self.follow_frame();
        } else if pane == Pane::Answer {
            self.visit(
                self.panes
                    .answers
                    .last()
                    .and_then(|answer| answer.target(row)),
                false,
            );
        }
    }

    pub(super) fn search(&mut self, text: String) {
        if !text.is_empty() {
            self.marking.search = text;
        }
        let (view, panes) = self.view_and_panes();
        let (debugger, needle, pane) = (view.debugger, view.search, view.focus);
        let is_found = match pane {
            _ if needle.is_empty() => return,
            Pane::Code => panes.code.find(needle, &debugger.program),
            Pane::Screen => false,
            Pane::Console => panes.console.find(needle, debugger.io().output.written()),
            Pane::Answer => panes.answers.last_mut().is_some_and(|answer| answer.find(needle, view)),
            Pane::Table(role) => panes.cursor(pane).find(table::count(debugger, role), |row| {
                let is_address = |variable: &Variable| role == Role::Memory && needle.parse().ok() == variable.location.address();
                table::row(debugger, role, row).is_some_and(|variable| variable.name.contains(needle) || is_address(&variable))
            }),
            Pane::Stack => panes.cursor(pane).find(debugger.machine().depth(), |row| {
                debugger.program.call_text(debugger.machine(), stack::frame_at(debugger, row)).contains(needle)
            }),
            Pane::Points => panes.cursor(pane).find(debugger.points.all.len(), |row| {
                matches!(points::entry(debugger, row), Some(Entry::Point(_, point)) if point.spec.to_string().contains(needle))
            }),
        };
        match is_found {
            true => self.selection_changed(pane),
            false => self.say(
                format!("`{}` is not in this pane.", self.marking.search),
                Look::Warning,
            ),
        }
    }
}

fn resize(extra: &mut i16, by: isize) {
    *extra = by
        .saturating_add((*extra).into())
        .clamp((-MAX_RESIZE).into(), MAX_RESIZE.into()) as i16;
}
