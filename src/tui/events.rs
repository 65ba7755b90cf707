//! Keys, signals and changes on disk, gathered in one queue. Each source blocks in a thread of its own, so an
//! idle debugger uses no CPU.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
#[cfg(unix)]
use std::sync::atomic::{AtomicI32, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::Duration;

use crossterm::event::{self as terminal, KeyEventKind, MouseEvent, MouseEventKind};
use notify::{RecommendedWatcher, RecursiveMode, Watcher};

use super::config::Key;

/// The signal that told the process to end, or 0.
#[cfg(unix)]
static ENDING_SIGNAL: AtomicI32 = AtomicI32::new(0);

/// Ends the process by the signal that asked for it, if one did, so that its parent can tell.
pub fn obey_signal() {
    #[cfg(unix)]
    if let signal @ 1.. = ENDING_SIGNAL.load(Ordering::Relaxed) {
        _ = signal_hook::low_level::emulate_default_handler(signal);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Key(Key),
    /// A key was let go. This matters only to a program that is being played.
    Release(Key),
    Mouse(MouseEvent),
    Resized,
    ProgramChanged,
    Suspend,
    /// The process was told to end, or its terminal has gone.
    Terminate,
}

pub struct Events {
    sender: Sender<Event>,
    receiver: Receiver<Event>,
    queue: VecDeque<Event>,
    watched: Option<(PathBuf, Option<RecommendedWatcher>)>,
}

impl Events {
    pub fn listen() -> std::io::Result<Self> {
        let (sender, receiver) = mpsc::channel();
        #[cfg(unix)]
        listen_for_signals(sender.clone())?;
        let keys = sender.clone();
        thread::Builder::new().spawn(move || {
            while let Ok(event) = terminal::read() {
                translate(event).map(|event| keys.send(event));
            }
            _ = keys.send(Event::Terminate);
        })?;
        Ok(Self {
            sender,
            receiver,
            queue: VecDeque::new(),
            watched: None,
        })
    }

    /// Reports changes to a program's file or folder from now on. Compilers often replace a file instead of
    /// writing to it, so it is the folder that is watched.
    pub fn watch(&mut self, program: Option<&Path>) {
        if self.watched.as_ref().map(|(path, _)| &**path) == program {
            return;
        }
        self.watched = program.map(|program| (program.to_owned(), self.watcher(program)));
    }

    fn watcher(&self, program: &Path) -> Option<RecommendedWatcher> {
        let program = program.canonicalize().ok()?;
        let folder = if program.is_dir() {
            &program
        } else {
            program.parent()?
        }
        .to_owned();
        let sender = self.sender.clone();
        let report = move |change: notify::Result<notify::Event>| {
            let is_ours = |path: &PathBuf| path.starts_with(&program);
            if change
                .is_ok_and(|change| !change.kind.is_access() && change.paths.iter().any(is_ours))
            {
                _ = sender.send(Event::ProgramChanged);
            }
        };
        let mut watcher = notify::recommended_watcher(report).ok()?;
        watcher.watch(&folder, RecursiveMode::NonRecursive).ok()?;
        Some(watcher)
    }

    pub fn wait(&mut self) -> Event {
        self.next()
            .or_else(|| self.receiver.recv().ok())
            .unwrap_or(Event::Terminate)
    }

    /// Waits for that long, or until there is a new event.
    pub fn sleep(&mut self, time: Duration) {
        self.queue.extend(self.receiver.recv_timeout(time));
    }

    /// Takes one event out of its turn, if it has come.
    pub fn take(&mut self, wanted: Event) -> Option<Event> {
        self.gather();
        self.queue
            .remove(self.queue.iter().position(|&event| event == wanted)?)
    }

    pub fn has_next(&mut self) -> bool {
        self.gather();
        !self.queue.is_empty()
    }

    pub fn next(&mut self) -> Option<Event> {
        self.gather();
        self.queue.pop_front()
    }

    /// Whether the user wants a long move to stop: by Esc, Ctrl-C, Ctrl-Z, a signal, or `quit` as the first key. Other keys
    /// stay queued until the move ends, except that Esc and Ctrl-C drop those typed before them.
    pub fn wants_interrupt(&mut self, quit: Option<Key>) -> bool {
        self.gather();
        let cancel = self
            .queue
            .iter()
            .position(|event| matches!(event, Event::Key(key) if key.is_cancel()));
        if let Some(position) = cancel {
            let mut dropped: Vec<_> = self.queue.drain(..=position).collect();
            dropped.retain(|event| !matches!(event, Event::Key(_) | Event::Mouse(_)));
            self.queue.extend(dropped);
            return true;
        }
        let first_key = self
            .queue
            .iter()
            .find(|event| matches!(event, Event::Key(_)));
        let is_quit = quit.is_some_and(|quit| first_key == Some(&Event::Key(quit)));
        let is_urgent = |event: &Event| match event {
            Event::Key(key) => key.is_suspend(),
            _ => matches!(event, Event::Terminate | Event::Suspend),
        };
        is_quit || self.queue.iter().any(is_urgent)
    }

    /// Queues the events that have come. A compiler writes its file in many pieces, which count as one change.
    fn gather(&mut self) {
        for event in self.receiver.try_iter() {
            if event != Event::ProgramChanged || !self.queue.contains(&event) {
                self.queue.push_back(event);
            }
        }
    }
}

fn translate(event: terminal::Event) -> Option<Event> {
    match event {
        terminal::Event::Key(key) if key.kind == KeyEventKind::Release => {
            Some(Event::Release(key.into()))
        }
        terminal::Event::Key(key) => Some(Event::Key(key.into())),
        terminal::Event::Mouse(mouse) if mouse.kind != MouseEventKind::Moved => {
            Some(Event::Mouse(mouse))
        }
        terminal::Event::Resize(..) => Some(Event::Resized),
        _ => None,
    }
}

#[cfg(unix)]
fn listen_for_signals(sender: Sender<Event>) -> std::io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
    let mut signals =
        signal_hook::iterator::Signals::new([SIGTERM, SIGHUP, SIGINT, SIGQUIT, SIGTSTP])?;
    let forward = move || {
        for signal in signals.forever() {
            _ = sender.send(if signal == SIGTSTP {
                Event::Suspend
            } else {
                ENDING_SIGNAL.store(signal, Ordering::Relaxed);
                Event::Terminate
            });
        }
    };
    thread::Builder::new().spawn(forward).map(drop)
}

#[cfg(test)]
mod tests {
    use crossterm::event::{KeyCode, KeyEvent};

    use super::*;

    #[test]
    fn a_release_is_not_a_press() {
        let key = |kind| {
            translate(terminal::Event::Key(KeyEvent {
                kind,
                ..KeyCode::Char('s').into()
            }))
        };
        assert!(matches!(key(KeyEventKind::Press), Some(Event::Key(_))));
        assert!(matches!(
            key(KeyEventKind::Release),
            Some(Event::Release(_))
        ));
    }
}
