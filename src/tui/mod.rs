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

use self::app::App;
use self::events::{Event, Events};
use self::terminal::Terminal;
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
}

/// Shows the debugger until the user quits.
pub fn run(start: Start) -> io::Result<()> {
    let events = Events::listen()?;
    let console = Rc::new(RefCell::new(Console { terminal: Terminal::take()?, events, is_stopped: false }));
    let (shared, config) = (Rc::downgrade(&console), start.config.clone());
    start.session.debugger.options.pulse.listen(move |activity, step| {
        let Some(console) = shared.upgrade() else { return ControlFlow::Break(()) };
        let console = &mut *console.borrow_mut();
        console.is_stopped |= console.events.wants_stop(config.keymap.key_for("quit"));
        // A run forwards pauses to be drawn in full, and is then resumed.
        if console.is_stopped || activity == Activity::Running {
            return ControlFlow::Break(());
        }
        _ = console.terminal.draw_progress(status::progress("searching", step, &config.theme));
        ControlFlow::Continue(())
    });
    let mut app = App::new(start);
    let result = serve(&mut app, &console);
    app.finish();
    result
}

fn serve(app: &mut App, console: &RefCell<Console>) -> io::Result<()> {
    while !app.is_done {
        if std::mem::take(&mut console.borrow_mut().is_stopped) {
            app.interrupt();
        }
        let mut event = if app.is_busy() { None } else { console.borrow_mut().events.next() };
        // Keys that are waiting come before drawing, so that a held key never lags.
        if event.is_none() {
            app.prepare();
            let Console { terminal, events, .. } = &mut *console.borrow_mut();
            terminal.set_mouse(app.config.mouse)?;
            terminal.draw(|frame| app.draw(frame))?;
            events.watch(app.session.origin());
        }
        if event.is_none() && !app.work() {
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
