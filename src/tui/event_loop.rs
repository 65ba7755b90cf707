//! The loop that reads a real terminal's events, gives them to the [`App`], and draws its frames.

use std::cell::RefCell;
use std::io;
use std::mem::take;
use std::ops::ControlFlow;
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::app::{App, Start};
use super::config::{Config, QUIT, Theme};
use super::events::{Event, obey_signal};
use super::probe;
use super::status::hints;
use super::terminal::Terminal;
use crate::debugger::Activity;
use crate::session::Session;
use crate::vm::Step;

/// Keys wait for a run that is shorter than this. They were typed ahead, for the place where it stops.
const SHORT_RUN: Duration = Duration::from_millis(300);

/// What the loop shares with the callback by which the debugger reports on a long move.
struct Shared {
    terminal: Terminal,
    /// That of the last frame.
    theme: Theme,
    /// The user has asked to interrupt the move, and the app has yet to be told.
    is_interrupted: bool,
    /// When the app last became busy, if it still is.
    busy_since: Option<Instant>,
    /// The app gets the keys although the program runs, and so itself decides whether Esc interrupts.
    app_has_keys: bool,
}

/// Shows the debugger until the user quits.
pub fn run(start: Start) -> io::Result<Session> {
    let has_screen = start.session.debugger.machine().devices().is_some();
    let (graphics, keys) = (has_screen && start.config.pixels)
        .then(probe::graphics)
        .unwrap_or_default();
    let mut terminal = Terminal::take()?;
    terminal.graphics = graphics;
    terminal.events.add_earlier(keys);
    if start.config.wants_background() {
        terminal.ask_for_background()?;
    }
    let shared = Rc::new(RefCell::new(Shared {
        terminal,
        theme: start.config.theme.clone(),
        is_interrupted: false,
        busy_since: None,
        app_has_keys: false,
    }));
    // The session outlives this function, and must not keep the terminal with it.
    let weak = Rc::downgrade(&shared);
    let config = start.config.clone();
    let mut app = App::new(start);
    app.stage
        .session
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
    result.map(|()| app.stage.session)
}

/// `shared` is never borrowed while the app works, since a long move borrows it too.
fn serve(app: &mut App, shared: &RefCell<Shared>) -> io::Result<()> {
    while !app.stage.is_done {
        if take(&mut shared.borrow_mut().is_interrupted) {
            app.interrupt();
        }
        // Events that are waiting come before drawing, so that a held key never lags.
        let mut event = shared.borrow_mut().next_event(app);
        if event.is_none() {
            app.stage.prepare();
            shared.borrow_mut().draw(app)?;
            if let Some(delay) = app.delay() {
                shared.borrow_mut().sleep(delay, &app.stage.config);
            } else if !app.work() {
                event = Some(shared.borrow_mut().terminal.events.wait());
            }
        }
        if let Some(event) = event {
            app.handle(event);
        }
        if take(&mut app.stage.wants_redraw) {
            shared.borrow_mut().terminal.redraw()?;
        }
        if take(&mut app.stage.wants_suspend) && !shared.borrow_mut().terminal.suspend()? {
            app.stage.refuse_suspend();
        }
    }
    Ok(())
}

impl Shared {
    /// While the app is busy, events stay queued, unless it is with a run that has lasted or is being played.
    fn next_event(&mut self, app: &App) -> Option<Event> {
        if !app.is_busy() && !app.stage.run.is_running {
            self.busy_since = None;
            self.app_has_keys = false;
            return self.terminal.events.next();
        }
        let has_lasted = self.busy_since.get_or_insert_with(Instant::now).elapsed() >= SHORT_RUN;
        self.app_has_keys = app.stage.run.is_playing() || app.stage.run.is_running && has_lasted;
        self.app_has_keys.then(|| self.terminal.events.next())?
    }

    /// Lets a program's wait pass, or part of it.
    fn sleep(&mut self, delay: Duration, config: &Config) {
        self.terminal.events.sleep(delay.min(SHORT_RUN));
        if !self.app_has_keys {
            self.check_interrupt(config);
        }
    }

    fn draw(&mut self, app: &mut App) -> io::Result<()> {
        // Before the frame, since whoever sees that may go on to remove the working folder.
        self.terminal
            .events
            .watch(app.stage.session.files_on_disk());
        self.theme.clone_from(&app.stage.config.theme);
        self.terminal.set_mouse(app.stage.config.mouse)?;
        self.terminal.report_releases(app.stage.run.is_playing());
        app.stage
            .set_cell_size(self.terminal.graphics.and_then(|_| probe::cell_size()));
        self.terminal.draw(|frame| app.draw(frame))?;
        self.terminal.show(app.stage.image())
    }

    fn check_interrupt(&mut self, config: &Config) {
        self.is_interrupted |= self
            .terminal
            .events
            .wants_interrupt(config.keymap.key_for(&QUIT));
    }

    /// Says whether a long move may go on.
    fn on_progress(&mut self, activity: Activity, step: Step, config: &Config) -> ControlFlow<()> {
        if !self.app_has_keys || matches!(activity, Activity::Searching | Activity::Compiling) {
            self.check_interrupt(config);
        }
        // A run forwards is always paused: the loop draws it in full and then resumes it.
        if self.is_interrupted || activity == Activity::Running {
            return ControlFlow::Break(());
        }
        let hint = match activity {
            Activity::Searching => hints::progress("searching", step, &self.theme),
            Activity::Compiling => {
                hints::while_busy("compiling…", "Esc", "interrupts", &self.theme)
            }
            Activity::Running | Activity::Recording => return ControlFlow::Continue(()),
        };
        _ = self.terminal.draw_progress(hint);
        ControlFlow::Continue(())
    }
}
