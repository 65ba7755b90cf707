//! Runs a program that has a screen and a keyboard in real time: it holds the user's keys down for the program, lets
//! the program's waits take their time, and breaks off whenever a frame is due. Its owner draws and reads the terminal.

use std::mem::take;
use std::time::{Duration, Instant};

use crossterm::event::KeyEvent;

use super::keypad::Keypad;
use super::pace::Pace;
use crate::vm::Inspect;

/// How long a program runs before it is drawn again.
const FRAME: Duration = Duration::from_millis(25);

/// A program that can be run a little at a time, with or without a debugger around it.
pub trait Playable {
    fn machine(&self) -> &dyn Inspect;

    /// All the waiting that the program has asked for so far.
    fn waited(&self) -> Duration;

    /// Puts a key's code in the keyboard cell, or 0 for no key.
    fn hold_key(&mut self, code: u16);

    /// Runs for a moment, and no further than the program's next wait.
    fn run_slice(&mut self) -> Progress;
}

#[derive(PartialEq)]
pub enum Progress {
    Running,
    WantsKey,
    /// The owner has something to attend to: the end of the run, a breakpoint, an event.
    Stopped,
}

#[derive(Default)]
pub struct Player {
    keypad: Keypad,
    pace: Pace,
    frame_end: Option<Instant>,
    /// The program cannot go on without a key.
    pub wants_key: bool,
}

impl Player {
    /// Runs until the frame is over, or the program stops or must wait for time to pass or for a key.
    pub fn play(&mut self, program: &mut impl Playable) {
        loop {
            if let Some(code) = self.keypad.change(program.machine(), Instant::now()) {
                program.hold_key(code);
            }
            let progress = program.run_slice();
            self.wants_key = progress == Progress::WantsKey;
            if progress == Progress::Stopped
                || self.frame_left().is_zero()
                || self.delay(program.waited()).is_some()
                || self.is_blocked()
            {
                return;
            }
        }
    }

    pub fn start_frame(&mut self) {
        self.frame_end = Some(Instant::now() + FRAME);
    }

    pub fn frame_left(&self) -> Duration {
        self.frame_end.map_or(Duration::ZERO, |end| {
            end.saturating_duration_since(Instant::now())
        })
    }

    /// How long the program must still be held, if at all, having asked to wait for `waited` in all.
    pub fn delay(&mut self, waited: Duration) -> Option<Duration> {
        Some(self.pace.delay(waited, Instant::now())).filter(|delay| !delay.is_zero())
    }

    /// Whether the program wants a key and the user has typed none.
    pub fn is_blocked(&self) -> bool {
        self.wants_key && self.keypad.is_idle()
    }

    pub fn key_event(&mut self, event: KeyEvent, machine: &dyn Inspect) {
        self.keypad.event(event, machine, Instant::now());
    }

    /// Forgets the keys that were typed, and says whether the program sees one held down.
    pub fn drop_keys(&mut self) -> bool {
        self.wants_key = false;
        take(&mut self.keypad).is_down()
    }
}
