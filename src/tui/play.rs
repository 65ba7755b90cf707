//! Running a program that has a screen: in real time, and with the user's keys.

use std::time::{Duration, Instant};

use crossterm::event::{KeyCode, KeyEventKind};
use ratatui::text::Line;

use super::app::App;
use super::config::{Key, Look};
use super::layout::Pane;
use super::text::{self, plain};
use crate::debugger::{CommandError, Debugger, Pacing, Reply};
use crate::display::{Keypad, Pace};

/// The longest that a run goes on without being drawn.
const FRAME: Duration = Duration::from_millis(30);
/// In a lower window the screen's pane is too small to play in, and so it is zoomed.
const ROOMY_HEIGHT: u16 = 40;

const NO_DEVICES: &str = "This machine has no screen or keyboard.";

/// Where keys go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Keys {
    #[default]
    Debugger,
    /// To the program, which has asked for one. Esc interrupts, as in any run.
    Awaited,
    /// To the program, Esc too.
    Played,
}

#[derive(Default)]
pub(super) struct Play {
    keys: Keys,
    keypad: Keypad,
    pace: Pace,
    /// The program cannot go on without a key.
    is_blocked: bool,
    has_zoomed: bool,
}

impl App {
    /// Whether keys go to the program.
    pub fn is_playing(&self) -> bool {
        self.play.keys != Keys::Debugger
    }

    /// The key that turns a run under way into play.
    pub fn play_key(&self) -> Option<Key> {
        let can_play =
            self.is_running && !self.is_playing() && self.debugger().machine().devices().is_some();
        self.config.keymap.key_for("play").filter(|_| can_play)
    }

    /// How long a run must be left alone, unless an event comes.
    pub fn rest(&mut self) -> Option<Duration> {
        let delay = self
            .play
            .pace
            .delay(self.session.debugger.paced_time(), Instant::now());
        (self.is_running && !delay.is_zero()).then_some(delay.min(4 * FRAME))
    }

    pub(super) fn awaits_key(&self) -> bool {
        self.play.is_blocked && self.play.keypad.is_idle()
    }

    pub(super) fn play(&mut self) {
        if self.debugger().machine().devices().is_none() {
            return self.say(NO_DEVICES, Look::Warning);
        }
        self.close_answers();
        self.send_keys(Keys::Played);
        if !self.is_running {
            self.execute("continue");
        }
        if !self.is_running {
            self.stop_playing(false);
        }
    }

    /// Moves from one of the program's waits to another.
    pub(super) fn wind(
        &mut self,
        action: impl FnOnce(&mut Debugger) -> Result<Reply, CommandError>,
    ) {
        match self.debugger().machine().devices() {
            Some(_) => self.perform(action),
            None => self.say(NO_DEVICES, Look::Warning),
        }
    }

    /// The program has asked for a key.
    pub(super) fn await_key(&mut self) {
        if !self.is_playing() {
            self.close_answers();
            self.send_keys(Keys::Awaited);
        }
        (self.is_running, self.play.is_blocked) = (true, true);
    }

    fn send_keys(&mut self, keys: Keys) {
        self.message.clear();
        (self.play.keys, self.panes.screen.is_used) = (keys, true);
        self.session.debugger.pacing = if keys == Keys::Played {
            Pacing::Always
        } else {
            Pacing::NewSteps
        };
        let is_roomy = self
            .areas
            .iter()
            .any(|(_, area)| area.bottom() >= ROOMY_HEIGHT);
        if keys == Keys::Played && !is_roomy {
            self.play.has_zoomed = self
                .session
                .layout
                .zoomed
                .replace(Pane::Screen.name().to_owned())
                .is_none();
        }
        if keys == Keys::Played || self.session.layout.zoomed.is_some() {
            self.focus_on(Pane::Screen);
        }
        self.session
            .layout
            .hidden
            .retain(|name| name != Pane::Screen.name());
    }

    /// After a pause the screen stays as it is, to be rewound; after a breakpoint or a fault the code matters.
    pub(super) fn stop_playing(&mut self, is_paused: bool) {
        let play = std::mem::take(&mut self.play);
        self.play.pace = play.pace;
        self.session.debugger.pacing = Pacing::NewSteps;
        let has_finished = self.debugger().machine().finished();
        if play.keypad.is_down() && !has_finished {
            self.session.debugger.hold_key(0);
        }
        if play.keys == Keys::Played && !is_paused && !has_finished && self.focus == Pane::Screen {
            self.focus = Pane::Code;
        }
        if play.has_zoomed && self.focus != Pane::Screen {
            self.session.layout.zoomed = None;
        }
    }

    pub(super) fn forward_key(&mut self, key: Key, kind: KeyEventKind) {
        let is_for_program = key.code == KeyCode::Esc && self.play.keys == Keys::Played;
        if kind == KeyEventKind::Press
            && (key.is_cancel() && !is_for_program || key.control() == Some('z'))
        {
            self.wants_suspend = key.control() == Some('z');
            let was_played = self.play.keys == Keys::Played;
            self.interrupt();
            if was_played {
                self.message.clear();
                self.advise(
                    "Paused.",
                    &[("play", "plays on"), ("earlier-picture", "rewinds")],
                );
            }
        } else {
            self.play.keypad.event(
                key.event(kind),
                self.session.debugger.machine(),
                Instant::now(),
            );
        }
    }

    /// Goes on with a run until it must be drawn, must rest, or ends.
    pub(super) fn run_a_while(&mut self) {
        let started = Instant::now();
        loop {
            if let Some(code) = self
                .play
                .keypad
                .change(self.session.debugger.machine(), Instant::now())
            {
                let note = self.session.debugger.hold_key(code);
                self.say_all(note, Look::Warning);
            }
            self.play.is_blocked = false;
            self.resume();
            if !self.is_running {
                return self.stop_playing(false);
            } else if started.elapsed() >= FRAME || self.rest().is_some() || self.awaits_key() {
                return;
            }
        }
    }

    /// The bottom line while a program with a screen runs.
    pub(super) fn play_hints(&self) -> Option<Line<'static>> {
        let (doing, key, effect) = match self.play.keys {
            Keys::Played => ("Keys go to the program.", "Ctrl-C".to_owned(), "pauses"),
            Keys::Awaited => ("Keys go to the program.", "Esc".to_owned(), "interrupts"),
            Keys::Debugger => (
                "Running; Esc interrupts.",
                self.play_key()?.to_string(),
                "sends keys to the program",
            ),
        };
        let style = |look| self.config.theme.style(look);
        let doing = text::span(format!("{doing}  "), style(Look::Strong));
        Some(Line::from(vec![
            doing,
            text::span(key, style(Look::Key)),
            plain(format!(" {effect}")),
        ]))
    }
}
