//! Playing a program that has a screen and a keyboard.

use crossterm::event::{KeyCode, KeyEventKind};

use super::App;
use crate::debugger::Side;
use crate::tui::config::{Action, Key};
use crate::tui::events::Event;
use crate::tui::message::Message;
use crate::tui::run::Keys;

impl App {
    pub(super) fn has_devices(&self) -> bool {
        self.debugger().machine().devices().is_some()
    }

    pub(super) fn play(&mut self) {
        self.send_keys(Keys::Played);
        if !self.run.is_running {
            self.execute("continue");
        }
        self.stop_playing_if_stopped();
    }

    pub(super) fn send_keys(&mut self, keys: Keys) {
        self.choose_side(Side::Program);
        self.status.clear();
        self.run.send_keys(keys, &mut self.session.debugger);
        self.workspace.show_screen(keys == Keys::Played);
        self.is_browsing = false;
        while let Some(event) = self.typed_ahead.pop_front() {
            self.handle_in_play(event);
        }
    }

    pub(super) fn stop_playing_if_stopped(&mut self) {
        if !self.run.is_running {
            // After a breakpoint or a fault, it is the code that matters.
            self.workspace
                .end_play(self.run.keys == Keys::Played && !self.debugger().machine().finished());
            self.run.stop(&mut self.session.debugger);
        }
    }

    pub(super) fn handle_in_play(&mut self, event: Event) {
        match event {
            Event::Key(key) if key.is_redraw() => self.wants_redraw = true,
            Event::Key(key) => self.press_in_play(key),
            Event::Release(key) => self.forward(key, KeyEventKind::Release),
            Event::Paste(text) => self
                .run
                .player
                .keypad
                .paste(&text, self.session.debugger.machine()),
            _ => {}
        }
    }

    fn press_in_play(&mut self, key: Key) {
        let is_played = self.run.keys == Keys::Played;
        let interrupts =
            key.is_suspend() || key.is_cancel() && !(is_played && key.code == KeyCode::Esc);
        if !interrupts {
            return self.forward(key, KeyEventKind::Press);
        }
        self.wants_suspend = key.is_suspend();
        self.interrupt();
        if is_played {
            self.status.clear();
            self.status.add(
                Message::strong("Paused.")
                    .offer(Action::Play, "plays on")
                    .offer(Action::EarlierPicture, "rewinds"),
            );
        }
    }

    fn forward(&mut self, key: Key, kind: KeyEventKind) {
        self.run
            .player
            .keypad
            .event(key.event(kind), self.session.debugger.machine());
    }
}
