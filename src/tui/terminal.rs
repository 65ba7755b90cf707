//! Taking the terminal over, and handing it back whatever happens.

use std::io::{self, Stdout};
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicBool, Ordering};

use crossterm::event::{
    DisableMouseCapture, EnableMouseCapture, KeyboardEnhancementFlags as Flags,
    PopKeyboardEnhancementFlags, PushKeyboardEnhancementFlags,
};
use crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute};
use ratatui::prelude::*;
use ratatui::widgets::Clear;

use super::events::Events;
use super::text;

static IS_TAKEN: AtomicBool = AtomicBool::new(false);

pub struct Terminal {
    pub events: Events,
    /// Never dropped: its `drop` only shows the cursor, and panics if the terminal has gone.
    inner: ManuallyDrop<ratatui::Terminal<CrosstermBackend<io::BufWriter<Stdout>>>>,
    /// What is on the screen, kept to draw progress over while the debugger is too busy to be asked.
    last: Buffer,
    has_mouse: bool,
    has_releases: bool,
}

impl Terminal {
    pub fn take() -> io::Result<Self> {
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            hand_back();
            report(panic);
        }));
        let backend = CrosstermBackend::new(io::BufWriter::new(io::stdout()));
        let terminal = Self {
            events: Events::listen()?,
            inner: ManuallyDrop::new(ratatui::Terminal::new(backend)?),
            last: Buffer::default(),
            has_mouse: false,
            has_releases: false,
        };
        take_over()?;
        Ok(terminal)
    }

    pub fn draw(&mut self, draw: impl FnOnce(&mut Frame)) -> io::Result<()> {
        self.last.clone_from(self.inner.draw(draw)?.buffer);
        Ok(())
    }

    /// Shows the last frame with another bottom line.
    pub fn draw_progress(&mut self, line: Line) -> io::Result<()> {
        let draw = |frame: &mut Frame| {
            let area = frame.area();
            if self.last.area == area {
                frame.buffer_mut().clone_from(&self.last);
            }
            let bottom = text::last_row(area);
            Clear.render(bottom, frame.buffer_mut());
            line.render(bottom, frame.buffer_mut());
        };
        self.inner.draw(draw).map(drop)
    }

    pub fn set_mouse(&mut self, is_wanted: bool) -> io::Result<()> {
        match (std::mem::replace(&mut self.has_mouse, is_wanted), is_wanted) {
            (false, true) => execute!(io::stdout(), EnableMouseCapture),
            (true, false) => execute!(io::stdout(), DisableMouseCapture),
            _ => Ok(()),
        }
    }

    /// Asks to be told when keys are released, or no longer. A terminal that cannot tell ignores this.
    pub fn report_releases(&mut self, are_wanted: bool) {
        let flags = Flags::DISAMBIGUATE_ESCAPE_CODES | Flags::REPORT_EVENT_TYPES;
        _ = match (
            std::mem::replace(&mut self.has_releases, are_wanted),
            are_wanted,
        ) {
            (false, true) => execute!(io::stdout(), PushKeyboardEnhancementFlags(flags)),
            (true, false) => execute!(io::stdout(), PopKeyboardEnhancementFlags),
            _ => Ok(()),
        };
    }

    /// Stops the process as Ctrl-Z does, and returns when the shell brings it back.
    pub fn suspend(&mut self) -> io::Result<()> {
        self.report_releases(false);
        hand_back();
        #[cfg(unix)]
        signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGTSTP)?;
        take_over()?;
        self.has_mouse = false;
        // Resizing forgets what was drawn, and unlike `clear` does not ask the terminal for its cursor.
        self.inner.resize(self.last.area)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.report_releases(false);
        hand_back();
    }
}

fn take_over() -> io::Result<()> {
    terminal::enable_raw_mode()?;
    IS_TAKEN.store(true, Ordering::Relaxed);
    execute!(
        io::stdout(),
        EnterAlternateScreen,
        terminal::Clear(terminal::ClearType::All)
    )
}

fn hand_back() {
    if IS_TAKEN.swap(false, Ordering::Relaxed) {
        _ = execute!(
            io::stdout(),
            DisableMouseCapture,
            LeaveAlternateScreen,
            cursor::Show
        );
        _ = terminal::disable_raw_mode();
    }
}
