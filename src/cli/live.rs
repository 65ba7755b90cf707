//! `tdbg run` on a terminal, for a machine with a screen: the picture as it changes, real keys and real time.

use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use crossterm::event::KeyEventKind;
use ratatui::prelude::*;
use ratatui::widgets::{Block, Borders};

use crate::display::{Drawing, Keypad, Player, Slice};
use crate::session::runner::{Ending, Host, Runner, Watching};
use crate::source::Diagnostic;
use crate::tui::{self, Event, Terminal};
use crate::vm::{Form, Io, Observe, Picture, Run, Stop, Value};

/// Steps between two looks at the clock and the terminal.
const SLICE: u64 = 1 << 14;

/// Whether the output is a terminal that can show pictures, and the run is not being traced or counted.
pub fn is_possible(runner: &Runner) -> bool {
    !tui::is_dumb() && io::stdout().is_terminal() && matches!(runner.watching, Watching::Nothing)
}

/// `has_keys` says that the host has a file of keys. If keys come from a file or a pipe, the program does not wait
/// for the user to type more.
pub fn run(runner: &mut Runner, host: &mut impl Host, has_keys: bool) -> io::Result<Ending> {
    let io = Io {
        is_unattended: has_keys || !io::stdin().is_terminal(),
        is_paced: true,
        ..Io::default()
    };
    let mut live = Live {
        runner,
        io,
        host,
        terminal: None,
        shown: None,
        findings: Vec::new(),
        ending: None,
    };
    let ending = live.play();
    live.terminal = None;
    tui::obey_signal();

    // What stays in the scrollback is the last picture.
    let (columns, rows) = crossterm::terminal::size().unwrap_or((80, 24));
    let text = live.picture().map(|picture| match picture.is_only_text() {
        true => picture.grid.text(),
        false => Drawing::new(&picture, Size::new(columns, rows.saturating_sub(1))).text() + "\n",
    });
    _ = io::stdout().write_all(text.unwrap_or_default().as_bytes());
    live.findings
        .into_iter()
        .for_each(|finding| live.host.finding(finding));
    ending
}

struct Live<'a, 'b> {
    runner: &'a mut Runner<'b>,
    host: &'a mut dyn Host,
    io: Io,
    /// It is taken for the first frame, so a program that ends at once does not make the terminal flash.
    terminal: Option<Terminal>,
    /// The picture on the terminal, and the terminal's size when it was drawn.
    shown: Option<(Picture, Size)>,
    /// They are reported when the terminal has been handed back.
    findings: Vec<Diagnostic>,
    ending: Option<Ending>,
}

impl Live<'_, '_> {
    fn play(&mut self) -> io::Result<Ending> {
        let mut player = Player::default();
        player.start_frame();
        loop {
            if player.delay(self.waited()).is_none() {
                player.play(|keypad| self.run_slice(keypad));
            }
            if let Some(ending) = self.ending.take() {
                return Ok(ending);
            }
            if player.frame_left().is_zero() || player.is_blocked() {
                self.draw()?;
                player.start_frame();
            }
            let delay = player
                .delay(self.waited())
                .unwrap_or_default()
                .min(player.frame_left());
            let Some(terminal) = &mut self.terminal else {
                std::thread::sleep(delay);
                continue;
            };
            if !terminal.events.has_next() {
                terminal.events.sleep(if player.is_blocked() {
                    Duration::MAX
                } else {
                    delay
                });
            }
            let machine = &*self.runner.machine;
            while let Some(event) = terminal.events.next() {
                match event {
                    Event::Terminate => return Ok(Ending::Abandoned),
                    Event::Key(key) if key.control() == Some('c') => return Ok(Ending::Abandoned),
                    Event::Key(key) if key.is_redraw() => {
                        terminal.redraw()?;
                        self.shown = None;
                    }
                    Event::Paste(text) => player.keypad.paste(&text, machine),
                    Event::Key(key) if !key.is_suspend() => {
                        player.keypad.event(key.event(KeyEventKind::Press), machine)
                    }
                    Event::Release(key) => player
                        .keypad
                        .event(key.event(KeyEventKind::Release), machine),
                    Event::Key(_) | Event::Suspend => {
                        player.keypad.release_all();
                        terminal.suspend()?;
                        self.shown = None;
                    }
                    _ => {}
                }
            }
        }
    }

    fn picture(&self) -> Option<Picture> {
        Some(self.runner.machine.devices()?.picture())
    }

    fn draw(&mut self) -> io::Result<()> {
        let Some(picture) = self.picture() else {
            return Ok(());
        };
        let terminal = match &mut self.terminal {
            Some(terminal) => terminal,
            None => self.terminal.insert(Terminal::take()?),
        };
        terminal.report_releases(true);
        let wanted = (picture, crossterm::terminal::size()?.into());
        if self.shown.as_ref() == Some(&wanted) {
            return Ok(());
        }
        let (picture, _) = self.shown.insert(wanted);
        terminal.draw(|frame| draw_framed(picture, frame))
    }

    fn waited(&self) -> Duration {
        self.runner
            .machine
            .devices()
            .map_or(Duration::ZERO, |devices| devices.waited())
    }

    fn run_slice(&mut self, keypad: &mut Keypad) -> Slice {
        let runner = &mut *self.runner;
        if let Some(code) = keypad.change(&*runner.machine)
            && let Some(devices) = runner.machine.devices()
        {
            let cell = devices.keyboard();
            runner
                .machine
                .set(cell, Value::new(code.into(), 16, Form::Integer));
        }
        self.io.output.clear();
        let until = runner.max_steps.min(runner.machine.step() + SLICE);
        match runner
            .machine
            .run(&mut self.io, Run::until(until), Observe::Nothing)
        {
            Stop::Finished => self.ending = Some(Ending::Finished),
            Stop::Fault(fault) => self.ending = Some(Ending::Fault(runner.with_stack(fault))),
            Stop::Finding(finding) => self.findings.push(*runner.with_stack(finding)),
            Stop::WantsInput if self.io.is_unattended && !self.io.input.closed => {
                self.host.supply(&mut self.io.input)
            }
            Stop::WantsInput => return Slice::WantsKey,
            _ if runner.machine.step() >= runner.max_steps => {
                self.ending = Some(Ending::Fault(runner.out_of_steps()))
            }
            _ => {}
        }
        // A key must reach the program at once, not at the end of the frame.
        let has_event = self
            .terminal
            .as_mut()
            .is_some_and(|terminal| terminal.events.has_next());
        if self.ending.is_some() || has_event {
            Slice::Stopped
        } else {
            Slice::Running(self.waited())
        }
    }
}

/// Draws a picture in the middle of the terminal, with a border and a hint.
fn draw_framed(picture: &Picture, frame: &mut Frame) {
    // The last row is for the hint.
    let mut room = frame.area().as_size();
    room.height = room.height.saturating_sub(1);
    let drawing = Drawing::new(picture, room);
    let Size { width, height } = drawing.size;
    // The border's sides are left out where they would cost a column.
    let is_framed = width + 2 <= room.width && height < room.height;
    let (borders, margin) = if is_framed {
        (Borders::ALL, 2)
    } else {
        (Borders::BOTTOM, 0)
    };
    let outer = frame.area().centered(
        Constraint::Length(width + margin),
        Constraint::Length(height + margin.max(1)),
    );
    let hint = Line::from(" keys go to the program · Ctrl-C quits ").centered();
    let block = Block::new()
        .borders(borders)
        .title_bottom(hint.dim())
        .border_style(Style::new().dim());
    frame.render_widget(&drawing, block.inner(outer));
    frame.render_widget(block, outer);
}
