//! The loop that reads a real terminal's events, gives them to the [`App`], and draws its frames.

use std::cell::RefCell;
use std::io;
use std::mem::take;
use std::ops::ControlFlow;
use std::rc::Rc;

use super::app::{App, Start};
use super::config::{Config, QUIT};
use super::events::{Event, obey_signal};
use super::status::hints;
use super::terminal::Terminal;
use crate::debugger::Activity;
use crate::session::Session;
use crate::vm::Step;

/// What the loop shares with the callback by which the debugger reports on a long move.
struct Shared {
    terminal: Terminal,
    /// The user has asked to interrupt the move, and the app has yet to be told.
    is_interrupted: bool,
    /// Keys go to the program, so Esc does not interrupt a run.
    is_playing: bool,
}

/// Shows the debugger until the user quits.
pub fn run(start: Start) -> io::Result<Session> {
    let shared = Rc::new(RefCell::new(Shared {
        terminal: Terminal::take()?,
        is_interrupted: false,
        is_playing: false,
    }));
    // The session outlives this function, and must not keep the terminal with it.
    let weak = Rc::downgrade(&shared);
    let config = start.config.clone();
    let mut app = App::new(start);
    app.session
        .debugger
        .options
        .progress
        .listen(move |activity, step| match weak.upgrade() {
            Some(shared) => shared.borrow_mut().on_progress(activity, step, &config),
            None => ControlFlow::Break(()),
        });
    let result = serve(&mut app, &shared);
    app.finish();
    drop(shared);
    obey_signal();
    result.map(|()| app.session)
}

/// `shared` is never borrowed while the app works, since a long move borrows it too.
fn serve(app: &mut App, shared: &RefCell<Shared>) -> io::Result<()> {
    while !app.is_done {
        if take(&mut shared.borrow_mut().is_interrupted) {
            app.interrupt();
        }
        // Events that are waiting come before drawing, so that a held key never lags.
        let mut event = shared.borrow_mut().next_event(app);
        if event.is_none() {
            app.prepare();
            shared.borrow_mut().draw(app)?;
            if let Some(delay) = app.delay() {
                let mut shared = shared.borrow_mut();
                shared.terminal.events.sleep(delay);
                if !shared.is_playing {
                    shared.check_interrupt(&app.config);
                }
            } else if !app.work() {
                event = Some(shared.borrow_mut().terminal.events.wait());
            }
        }
        if let Some(event) = event {
            app.handle(event);
        }
        if take(&mut app.wants_suspend) {
            shared.borrow_mut().terminal.suspend()?;
        }
    }
    Ok(())
}

impl Shared {
    /// While the app is busy, events stay queued, except for the key that starts play.
    fn next_event(&mut self, app: &App) -> Option<Event> {
        if app.is_busy() && !app.run.is_playing() {
            let key = app.run.play_key(app.debugger(), &app.config)?;
            self.terminal.events.take(Event::Key(key))
        } else {
            self.terminal.events.next()
        }
    }

    fn draw(&mut self, app: &mut App) -> io::Result<()> {
        self.is_playing = app.run.is_playing();
        self.terminal.set_mouse(app.config.mouse)?;
        self.terminal.report_releases(self.is_playing);
        self.terminal.draw(|frame| app.draw(frame))?;
        self.terminal.events.watch(app.session.origin());
        Ok(())
    }

    fn check_interrupt(&mut self, config: &Config) {
        self.is_interrupted |= self
            .terminal
            .events
            .wants_interrupt(config.keymap.key_for(&QUIT));
    }

    /// Says whether a long move may go on.
    fn on_progress(&mut self, activity: Activity, step: Step, config: &Config) -> ControlFlow<()> {
        if !self.is_playing || activity != Activity::Running {
            self.check_interrupt(config);
        }
        // A run forwards is always paused: the loop draws it in full and then resumes it.
        if self.is_interrupted || activity == Activity::Running {
            return ControlFlow::Break(());
        }
        let hint = match activity {
            Activity::Searching => hints::progress("searching", step, &config.theme),
            Activity::Compiling => {
                hints::while_busy("compiling…", "Esc", "interrupts", &config.theme)
            }
            Activity::Running | Activity::Recording => return ControlFlow::Continue(()),
        };
        _ = self.terminal.draw_progress(hint);
        ControlFlow::Continue(())
    }
}
