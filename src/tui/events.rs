//! Keys, signals and changes on disk, gathered in one queue. Each source waits in a thread of its own.

use std::collections::VecDeque;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
#[cfg(unix)]
use std::sync::atomic::{AtomicI32, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::Duration;

use crossterm::event::{self as terminal, KeyCode, KeyEventKind, MouseEvent, MouseEventKind};

use super::background::{Heard, Listener};
use super::config::{Background, Key};
use super::watcher::Watcher;

/// How soon it is noticed that the terminal has closed.
const HANGUP_INTERVAL: Duration = Duration::from_millis(500);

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

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    Key(Key),
    /// A key was let go. This matters only to a program that is being played.
    Release(Key),
    /// Its lines end in `\n`, and it has no other control characters than that and tabs.
    Paste(String),
    Mouse(MouseEvent),
    Resized,
    /// The terminal has told its colour.
    Background(Background),
    FilesChanged,
    Suspend,
    /// The process was told to end, or its terminal has gone.
    Terminate,
}

impl Event {
    /// Whether it is the user's doing, and so has its turn among the keys.
    pub fn is_input(&self) -> bool {
        matches!(self, Self::Key(_) | Self::Paste(_) | Self::Mouse(_))
    }
}

pub struct Events {
    sender: Sender<Event>,
    receiver: Receiver<Event>,
    queue: VecDeque<Event>,
    watcher: Option<Watcher>,
    /// It is noted at the start, since a folder that has been removed no longer has a name.
    working_folder: Option<PathBuf>,
}

impl Events {
    pub fn listen() -> io::Result<Self> {
        let (sender, receiver) = mpsc::channel();
        #[cfg(unix)]
        listen_for_signals(sender.clone())?;
        listen_for_hangup(sender.clone())?;
        let keys = sender.clone();
        thread::Builder::new().spawn(move || {
            let mut listener = Listener::default();
            let send = |event| _ = keys.send(event);
            while let Ok(event) = terminal::read() {
                match translate(event) {
                    Some(Event::Key(key)) => match listener.hear(key) {
                        Heard::Keys(typed) => typed.into_iter().map(Event::Key).for_each(send),
                        Heard::Answer(background) => send(Event::Background(background)),
                    },
                    other => other.into_iter().for_each(send),
                }
            }
            _ = keys.send(Event::Terminate);
        })?;
        Ok(Self {
            sender,
            receiver,
            queue: VecDeque::new(),
            watcher: None,
            working_folder: std::env::current_dir().ok(),
        })
    }

    /// Reports changes to these files and folders from now on, and to no others.
    pub fn watch(&mut self, paths: Vec<PathBuf>) {
        if self.watcher.as_ref().is_none_or(|old| old.paths != paths) {
            let sender = self.sender.clone();
            let report = move || _ = sender.send(Event::FilesChanged);
            self.watcher = Some(Watcher::start(paths, self.working_folder.clone(), report));
        }
    }

    /// Queues keys that were read before the listening began.
    pub fn add_earlier(&mut self, keys: Vec<Key>) {
        self.queue.extend(keys.into_iter().map(Event::Key));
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
            dropped.retain(|event| !event.is_input());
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

    /// Queues the events that have come. Changes to the files count as one.
    fn gather(&mut self) {
        for event in self.receiver.try_iter() {
            if event != Event::FilesChanged || !self.queue.contains(&event) {
                self.queue.push_back(event);
            }
        }
    }
}

fn translate(event: terminal::Event) -> Option<Event> {
    match event {
        // The kitty keyboard protocol also reports Shift and the like by themselves.
        terminal::Event::Key(key) if matches!(key.code, KeyCode::Modifier(_)) => None,
        terminal::Event::Key(key) if key.kind == KeyEventKind::Release => {
            Some(Event::Release(key.into()))
        }
        terminal::Event::Key(key) => Some(Event::Key(key.into())),
        terminal::Event::Paste(text) => {
            let mut text = text.replace("\r\n", "\n").replace('\r', "\n");
            text.retain(|character| !character.is_control() || matches!(character, '\n' | '\t'));
            Some(Event::Paste(text))
        }
        terminal::Event::Mouse(mouse) if mouse.kind != MouseEventKind::Moved => {
            Some(Event::Mouse(mouse))
        }
        terminal::Event::Resize(..) => Some(Event::Resized),
        _ => None,
    }
}

/// No SIGHUP comes under `setsid` or from some shells, and crossterm then reads the dead terminal for ever without
/// telling. But a terminal that has closed no longer answers that it is one.
fn listen_for_hangup(sender: Sender<Event>) -> io::Result<()> {
    let reads_stdin = io::stdin().is_terminal();
    let watch = move || {
        while io::stdout().is_terminal() && io::stdin().is_terminal() == reads_stdin {
            thread::sleep(HANGUP_INTERVAL);
        }
        _ = sender.send(Event::Terminate);
    };
    thread::Builder::new().spawn(watch).map(drop)
}

#[cfg(unix)]
fn listen_for_signals(sender: Sender<Event>) -> io::Result<()> {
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
    use crossterm::event::KeyEvent;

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

    #[test]
    fn a_paste_has_plain_line_ends_and_no_escapes() {
        assert_eq!(
            translate(terminal::Event::Paste("a\r\nb\rc\n\t\x1b\x03d".into())),
            Some(Event::Paste("a\nb\nc\n\td".into()))
        );
    }
}
