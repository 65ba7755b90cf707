//! Taking the terminal over, and handing it back whatever happens.

use std::io::{self, Stdout, Write};
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicBool, Ordering};

use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
    KeyboardEnhancementFlags as Flags, PopKeyboardEnhancementFlags, PushKeyboardEnhancementFlags,
};
use crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute};
use ratatui::prelude::*;

use super::background::Question;
use super::events::Events;
use super::text;
use crate::display::{Image, Protocol};

// These are statics so that a panic can hand the terminal back.
static IS_TAKEN: AtomicBool = AtomicBool::new(false);
static HAS_RELEASES: AtomicBool = AtomicBool::new(false);

/// Whether the terminal says that it understands no escape sequences, as that of Emacs's `M-x shell` does.
pub fn is_dumb() -> bool {
    std::env::var_os("TERM").is_some_and(|name| name == "dumb")
}

pub struct Terminal {
    pub events: Events,
    /// Never dropped: its `drop` only shows the cursor, and panics if the terminal has gone.
    inner: ManuallyDrop<ratatui::Terminal<CrosstermBackend<io::BufWriter<Stdout>>>>,
    /// The size of the last frame, and its bottom row.
    area: Rect,
    bottom: Buffer,
    /// What has been written over that row since, while the debugger was too busy to be asked for a frame.
    progress: Option<Buffer>,
    has_mouse: bool,
    question: Option<Question>,
    pub graphics: Option<Protocol>,
    /// The image that is on the screen.
    image: Option<Image>,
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
            area: Rect::ZERO,
            bottom: Buffer::default(),
            progress: None,
            has_mouse: false,
            question: None,
            graphics: None,
            image: None,
        };
        take_over()?;
        Ok(terminal)
    }

    /// The answer comes as an event, if at all.
    pub fn ask_for_background(&mut self) -> io::Result<()> {
        self.question = Some(Question::ask()?);
        Ok(())
    }

    pub fn draw(&mut self, draw: impl FnOnce(&mut Frame)) -> io::Result<()> {
        // A frame is sent as its difference from the last one, so the screen must be showing that.
        if let Some(progress) = self.progress.take() {
            self.inner
                .backend_mut()
                .draw(progress.diff(&self.bottom).into_iter())?;
        }
        let frame = self.inner.draw(draw)?;
        let row = text::last_row(frame.area);
        self.bottom = Buffer {
            area: row,
            content: row.positions().map(|at| frame.buffer[at].clone()).collect(),
        };
        // A change of size has cleared the screen.
        if std::mem::replace(&mut self.area, frame.area) != self.area {
            self.show(None)?;
        }
        Ok(())
    }

    /// Lays an image over the last frame, or takes it away.
    pub fn show(&mut self, image: Option<&Image>) -> io::Result<()> {
        let Some(protocol) = self.graphics.filter(|_| image != self.image.as_ref()) else {
            return Ok(());
        };
        self.image = image.cloned();
        let text = image.map_or(Ok(protocol.hide().into()), |image| protocol.show(image))?;
        let backend = self.inner.backend_mut();
        backend.write_all(text.as_bytes())?;
        Write::flush(backend)
    }

    /// Shows the last frame with another bottom line.
    pub fn draw_progress(&mut self, line: Line) -> io::Result<()> {
        let mut row = Buffer::empty(self.bottom.area);
        text::put(&mut row, self.bottom.area, line);
        let shown = self.progress.as_ref().unwrap_or(&self.bottom);
        self.inner
            .backend_mut()
            .draw(shown.diff(&row).into_iter())?;
        self.progress = Some(row);
        self.inner.hide_cursor()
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
        set_keyboard_protocol(are_wanted);
    }

    /// Makes the next frame be drawn whole, over whatever another program has written.
    pub fn redraw(&mut self) -> io::Result<()> {
        self.show(None)?;
        self.progress = None;
        // Resizing forgets what was drawn, and unlike `clear` does not ask the terminal for its cursor.
        self.inner.resize(self.area)
    }

    /// Stops the job as Ctrl-Z does, and returns when the shell brings it back. Says whether there is such a shell.
    #[cfg(unix)]
    pub fn suspend(&mut self) -> io::Result<bool> {
        use rustix::process::{Signal, getpgrp, getsid, kill_current_process_group};
        // A shell gives each job a group of its own. The session's first group, as under `xterm -e`, is nobody's job.
        if getsid(None) == Ok(getpgrp()) {
            return Ok(false);
        }
        hand_back();
        // The shell waits for the process that it started, which may be `make` or a script, so all must stop. SIGTSTP
        // would only come back to our own listener.
        kill_current_process_group(Signal::STOP)?;
        take_over()?;
        self.has_mouse = false;
        self.redraw()?;
        Ok(true)
    }

    #[cfg(not(unix))]
    pub fn suspend(&mut self) -> io::Result<bool> {
        Ok(false)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.question.iter().for_each(Question::await_answer);
        hand_back();
    }
}

/// Switches the kitty keyboard protocol on or off.
fn set_keyboard_protocol(is_on: bool) {
    // Unless all keys are escape codes, Enter and Backspace have no release, or one that looks like a second press.
    // Without the alternate keys, `!` would then come as Shift and `1`.
    let flags = Flags::DISAMBIGUATE_ESCAPE_CODES
        | Flags::REPORT_EVENT_TYPES
        | Flags::REPORT_ALL_KEYS_AS_ESCAPE_CODES
        | Flags::REPORT_ALTERNATE_KEYS;
    _ = match (HAS_RELEASES.swap(is_on, Ordering::Relaxed), is_on) {
        (false, true) => execute!(io::stdout(), PushKeyboardEnhancementFlags(flags)),
        (true, false) => execute!(io::stdout(), PopKeyboardEnhancementFlags),
        _ => Ok(()),
    };
}

fn take_over() -> io::Result<()> {
    terminal::enable_raw_mode()?;
    IS_TAKEN.store(true, Ordering::Relaxed);
    // An old Windows console lacks it, and its pastes stay keys.
    _ = execute!(io::stdout(), EnableBracketedPaste);
    execute!(
        io::stdout(),
        EnterAlternateScreen,
        terminal::Clear(terminal::ClearType::All)
    )
}

fn hand_back() {
    if IS_TAKEN.swap(false, Ordering::Relaxed) {
        // First, since the alternate screen has a keyboard mode of its own.
        set_keyboard_protocol(false);
        _ = execute!(
            io::stdout(),
            DisableMouseCapture,
            LeaveAlternateScreen,
            cursor::Show,
            DisableBracketedPaste
        );
        _ = terminal::disable_raw_mode();
    }
}
