//! `tdbg run` on a terminal, for a machine with a screen: the picture as it changes, real keys and real time.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use crossterm::event::KeyEventKind;
use ratatui::layout::{Constraint, Layout, Size};
use ratatui::style::Stylize;
use ratatui::text::Line;
use ratatui::widgets::{Block, Borders};

use super::console;
use super::runner::{Ending, Host, Runner, Watching};
use crate::display::{Drawing, Keypad, Pace};
use crate::source::Diagnostic;
use crate::tui::{self, Event, Events, Terminal};
use crate::vm::{Form, Io, Observe, Picture, Run, Step, Stop, Value};

const FRAME: Duration = Duration::from_millis(25);
/// A program that waits for a key draws nothing until it has one.
const IDLE: Duration = Duration::from_secs(3600);
/// Steps between two looks at the clock and the terminal.
const SLICE: Step = 1 << 14;

pub fn is_possible(runner: &Runner) -> bool {
    let is_capable = std::env::var_os("TERM").is_none_or(|name| name != "dumb");
    is_capable && io::stdout().is_terminal() && matches!(runner.watching, Watching::Nothing)
}

/// `has_keys` says that the host has a file of keys. With those, or with piped ones, no more are waited for.
pub fn run(runner: &mut Runner, host: &mut impl Host, has_keys: bool) -> io::Result<Ending> {
    let is_unattended = has_keys || !io::stdin().is_terminal();
    let io = Io {
        is_unattended,
        is_paced: true,
        ..Io::default()
    };
    let mut live = Live {
        runner,
        io,
        keypad: Keypad::default(),
        window: None,
        findings: Vec::new(),
    };
    let ending = live.play(host);
    live.window = None;
    tui::obey_signal();

    // What stays in the scrollback is the last picture.
    let (columns, rows) = crossterm::terminal::size().unwrap_or((80, 24));
    let text = live.picture().map(|picture| match picture.is_only_text() {
        true => picture.grid.text(),
        false => Drawing::new(&picture, Size::new(columns, rows.saturating_sub(1))).text() + "\n",
    });
    console::out(text.unwrap_or_default());
    live.findings
        .into_iter()
        .for_each(|finding| host.finding(finding));
    ending
}

struct Live<'a, 'b> {
    runner: &'a mut Runner<'b>,
    io: Io,
    keypad: Keypad,
    /// It opens with the first frame, so a program that ends at once does not make the terminal flash.
    window: Option<Window>,
    findings: Vec<Diagnostic>,
}

impl Live<'_, '_> {
    fn play(&mut self, host: &mut impl Host) -> io::Result<Ending> {
        let mut next_frame = Instant::now() + FRAME;
        let mut pace = Pace::default();
        loop {
            let waited = self
                .runner
                .machine
                .devices()
                .map(|devices| devices.waited())
                .unwrap_or_default();
            let mut rest = pace.delay(waited, Instant::now());
            if rest.is_zero() {
                match self.advance() {
                    Stop::Finished => return Ok(Ending::Finished),
                    Stop::Fault(fault) => return Ok(Ending::Fault(self.runner.with_stack(fault))),
                    Stop::Finding(finding) => self.findings.push(*self.runner.with_stack(finding)),
                    Stop::WantsInput if self.io.is_unattended && !self.io.input.closed => {
                        host.supply(&mut self.io.input);
                    }
                    Stop::WantsInput if self.keypad.is_idle() => {
                        self.draw()?;
                        (rest, next_frame) = (IDLE, Instant::now() + IDLE);
                    }
                    _ if self.runner.machine.step() >= self.runner.max_steps => {
                        return Ok(Ending::Fault(self.runner.out_of_steps()));
                    }
                    _ => {}
                }
            }
            if Instant::now() >= next_frame {
                self.draw()?;
                next_frame = Instant::now() + FRAME;
            }
            let rest = rest.min(next_frame.saturating_duration_since(Instant::now()));
            let Some(window) = &mut self.window else {
                std::thread::sleep(rest);
                continue;
            };
            let event = window.events.next().or_else(|| {
                window.events.rest(rest);
                window.events.next()
            });
            let event = match event {
                Some(Event::Terminate) => return Ok(Ending::Abandoned),
                Some(Event::Key(key)) if key.control() == Some('c') => {
                    return Ok(Ending::Abandoned);
                }
                Some(Event::Key(key)) if key.control() != Some('z') => {
                    key.event(KeyEventKind::Press)
                }
                Some(Event::Release(key)) => key.event(KeyEventKind::Release),
                Some(Event::Key(_) | Event::Suspend) => {
                    window.suspend()?;
                    continue;
                }
                _ => continue,
            };
            self.keypad
                .event(event, &*self.runner.machine, Instant::now());
            next_frame = next_frame.min(Instant::now() + FRAME);
        }
    }

    fn advance(&mut self) -> Stop {
        let machine = &mut self.runner.machine;
        let keyboard = machine.devices().map(|devices| devices.keyboard());
        if let Some((cell, code)) = keyboard.zip(self.keypad.change(&**machine, Instant::now())) {
            machine.set(cell, Value::new(code.into(), 16, Form::Integer));
        }
        self.io.output.clear();
        let until = self.runner.max_steps.min(machine.step() + SLICE);
        machine.run(&mut self.io, Run::until(until), Observe::Nothing)
    }

    fn picture(&self) -> Option<Picture> {
        self.runner
            .machine
            .devices()
            .map(|devices| devices.picture())
    }

    fn draw(&mut self) -> io::Result<()> {
        let Some(picture) = self.picture() else {
            return Ok(());
        };
        let window = self.window.take().map_or_else(Window::open, Ok)?;
        self.window.insert(window).draw(&picture)
    }
}

struct Window {
    terminal: Terminal,
    events: Events,
    shown: Option<(Picture, Size)>,
}

impl Window {
    fn open() -> io::Result<Self> {
        let (events, mut terminal) = (Events::listen()?, Terminal::take()?);
        terminal.set_releases(true);
        Ok(Self {
            terminal,
            events,
            shown: None,
        })
    }

    fn suspend(&mut self) -> io::Result<()> {
        self.terminal.suspend()?;
        self.terminal.set_releases(true);
        self.shown = None;
        Ok(())
    }

    fn draw(&mut self, picture: &Picture) -> io::Result<()> {
        let size = Size::from(crossterm::terminal::size()?);
        if self
            .shown
            .as_ref()
            .is_some_and(|(old, old_size)| old == picture && *old_size == size)
        {
            return Ok(());
        }
        self.shown = Some((picture.clone(), size));
        self.terminal.draw(|frame| {
            let [room, _] =
                Layout::vertical([Constraint::Fill(1), Constraint::Length(1)]).areas(frame.area());
            let drawing = Drawing::new(picture, room.as_size());
            let Size { width, height } = drawing.size;
            // The frame's sides are left out where they would cost a column.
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
                .border_style(ratatui::style::Style::new().dim());
            frame.render_widget(&drawing, block.inner(outer));
            frame.render_widget(block, outer);
        })
    }
}
