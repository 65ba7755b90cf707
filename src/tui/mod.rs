//! The debugger's screen.
//!
//! [`App`] holds all its state and knows no terminal, so tests drive it with events and read its frames. This
//! file is the loop that connects it to a real one.

mod actions;
mod app;
mod config;
mod draw;
mod events;
mod help;
mod layout;
mod mouse;
mod panes;
mod play;
mod prompt;
#[cfg(test)]
mod reference;
mod replies;
mod selection;
mod status;
mod terminal;
#[cfg(test)]
mod tests;
mod text;
mod timeline;

use std::cell::RefCell;
use std::io;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::rc::Rc;

pub use config::Config;
pub use events::{Event, Events, obey_signal};
pub use terminal::Terminal;

use self::app::App;
use crate::debugger::Activity;
use crate::session::Session;

/// What the screen starts with.
pub struct Start {
    pub session: Session,
    pub commands: Vec<String>,
    pub config: Config,
    /// Where breakpoints and watches are kept between runs.
    pub state_folder: Option<PathBuf>,
}

/// The terminal and its events, which a long move also needs.
struct Console {
    terminal: Terminal,
    events: Events,
    /// Set when the user has called a move off.
    is_stopped: bool,
    /// Keys are the program's, so none of them calls a run off here.
    is_playing: bool,
}

/// Shows the debugger until the user quits.
pub fn run(start: Start) -> io::Result<Session> {
    let events = Events::listen()?;
    let console = Rc::new(RefCell::new(Console {
        terminal: Terminal::take()?,
        events,
        is_stopped: false,
        is_playing: false,
    }));
    let (shared, config) = (Rc::downgrade(&console), start.config.clone());
    start
        .session
        .debugger
        .options
        .pulse
        .listen(move |activity, step| {
            let Some(console) = shared.upgrade() else {
                return ControlFlow::Break(());
            };
            let console = &mut *console.borrow_mut();
            if !console.is_playing || activity != Activity::Running {
                console.is_stopped |= console.events.wants_stop(config.keymap.key_for("quit"));
            }
            // A run forwards pauses to be drawn in full, and is then resumed.
            if console.is_stopped || activity == Activity::Running {
                return ControlFlow::Break(());
            }
            if activity == Activity::Searching {
                _ = console.terminal.draw_progress(status::progress(
                    "searching",
                    step,
                    &config.theme,
                ));
            }
            ControlFlow::Continue(())
        });
    let mut app = App::new(start);
    let result = serve(&mut app, &console);
    app.finish();
    drop(console);
    obey_signal();
    result.map(|()| app.session)
}

fn serve(app: &mut App, console: &RefCell<Console>) -> io::Result<()> {
    while !app.is_done {
        if std::mem::take(&mut console.borrow_mut().is_stopped) {
            app.interrupt();
        }
        let mut event = match app.is_busy() && !app.is_playing() {
            true => app
                .play_key()
                .and_then(|key| console.borrow_mut().events.take(Event::Key(key))),
            false => console.borrow_mut().events.next(),
        };
        // Keys that are waiting come before drawing, so that a held key never lags.
        if event.is_none() {
            app.prepare();
            let Console {
                terminal,
                events,
                is_playing,
                ..
            } = &mut *console.borrow_mut();
            terminal.set_mouse(app.config.mouse)?;
            *is_playing = app.is_playing();
            terminal.set_releases(*is_playing);
            terminal.draw(|frame| app.draw(frame))?;
            events.watch(app.session.origin());
        }
        if let Some(rest) = app.rest().filter(|_| event.is_none()) {
            let Console {
                events,
                is_stopped,
                is_playing,
                ..
            } = &mut *console.borrow_mut();
            events.rest(rest);
            *is_stopped = !*is_playing && events.wants_stop(app.config.keymap.key_for("quit"));
        } else if event.is_none() && !app.work() {
            event = Some(console.borrow_mut().events.wait());
        }
        if let Some(event) = event {
            app.handle(event);
        }
        if std::mem::take(&mut app.wants_suspend) || event == Some(Event::Suspend) {
            console.borrow_mut().terminal.suspend()?;
        }
    }
    Ok(())
}
