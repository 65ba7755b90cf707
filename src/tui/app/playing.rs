//! Playing a program that has a screen and a keyboard.

use crossterm::event::{KeyCode, KeyEventKind};

use super::stage::Stage;
use super::tasks::Tasks;
use crate::tui::config::{Action, Key};
use crate::tui::events::Event;
use crate::tui::message::Message;
use crate::tui::run::Keys;

pub fn play(stage: &mut Stage, tasks: &mut Tasks) {
    stage.send_keys(Keys::Played);
    if !stage.run.is_running {
        tasks.execute(stage, "continue");
    }
    stage.stop_playing_if_stopped();
}

pub fn handle(stage: &mut Stage, tasks: &mut Tasks, event: Event) {
    match event {
        Event::Key(key) if key.is_redraw() => stage.wants_redraw = true,
        Event::Key(key) => press(stage, tasks, key),
        Event::Release(key) => forward(stage, key, KeyEventKind::Release),
        Event::Paste(text) => stage
            .run
            .player
            .keypad
            .paste(&text, stage.session.debugger.machine()),
        _ => {}
    }
}

fn press(stage: &mut Stage, tasks: &mut Tasks, key: Key) {
    let is_played = stage.run.keys == Keys::Played;
    let interrupts =
        key.is_suspend() || key.is_cancel() && !(is_played && key.code == KeyCode::Esc);
    if !interrupts {
        return forward(stage, key, KeyEventKind::Press);
    }
    stage.wants_suspend = key.is_suspend();
    tasks.interrupt(stage);
    if is_played {
        stage.status.clear();
        stage.status.add(
            Message::strong("Paused.")
                .offer(Action::Play, "plays on")
                .offer(Action::EarlierPicture, "rewinds"),
        );
    }
}

fn forward(stage: &mut Stage, key: Key, kind: KeyEventKind) {
    stage
        .run
        .player
        .keypad
        .event(key.event(kind), stage.session.debugger.machine());
}
