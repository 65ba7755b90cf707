//! Runs a program that has a screen and a keyboard in real time: it holds the user's keys down for the program, lets
//! the program's waits take their time, and breaks off whenever a frame is due. Its owner draws and reads the terminal.

use std::mem::take;
use std::time::{Duration, Instant};

use super::keypad::Keypad;

/// How long a program runs before it is drawn again.
const FRAME: Duration = Duration::from_millis(25);

/// How a slice of a run ended.
pub enum Slice {
    /// The program can go on. It has asked for this much waiting in all.
    Running(Duration),
    WantsKey,
    /// The owner has something to attend to: the end of the run, a breakpoint, an event.
    Stopped,
}

#[derive(Default)]
pub struct Player {
    pub keypad: Keypad,
    pace: Pace,
    frame_end: Option<Instant>,
    /// The program cannot go on without a key.
    pub wants_key: bool,
}

impl Player {
    /// Runs until the frame is over, or the program stops or must wait for time to pass or for a key.
    ///
    /// `run_slice` gives the machine the keypad's change, if there is one, and then runs it for a moment, no further
    /// than its next wait.
    pub fn play(&mut self, mut run_slice: impl FnMut(&mut Keypad) -> Slice) {
        loop {
            let slice = run_slice(&mut self.keypad);
            self.wants_key = matches!(slice, Slice::WantsKey);
            let must_return = match slice {
                Slice::Running(waited) => self.delay(waited).is_some(),
                Slice::WantsKey => self.is_blocked(),
                Slice::Stopped => true,
            };
            if must_return || self.frame_left().is_zero() {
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

    /// Forgets the keys that were typed, and says whether the program sees one held down.
    pub fn drop_keys(&mut self) -> bool {
        self.wants_key = false;
        take(&mut self.keypad).is_down
    }
}

/// A program that is late by up to this, as drawing makes it, waits that much less. A longer pause is not made up.
const MAX_CATCH_UP: Duration = Duration::from_millis(40);

/// Turns the waiting that a program asks for into real time.
#[derive(Default)]
struct Pace {
    /// All the waiting that the program had asked for when last seen.
    waited: Duration,
    /// When its last wait ends.
    due: Option<Instant>,
}

impl Pace {
    /// How long the program must still be held, having asked for `waited` in all.
    fn delay(&mut self, waited: Duration, now: Instant) -> Duration {
        if waited != self.waited {
            let start = self
                .due
                .filter(|&due| now.saturating_duration_since(due) <= MAX_CATCH_UP)
                .unwrap_or(now);
            self.due = Some(start + waited.saturating_sub(self.waited));
            self.waited = waited;
        }
        self.due
            .map_or(Duration::ZERO, |due| due.saturating_duration_since(now))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn frames_keep_their_rate_and_a_pause_is_not_made_up() {
        let start = Instant::now();
        let ms = Duration::from_millis;
        let mut pace = Pace::default();
        assert_eq!(pace.delay(ms(50), start), ms(50));
        assert_eq!(pace.delay(ms(50), start + ms(20)), ms(30));
        assert_eq!(pace.delay(ms(100), start + ms(55)), ms(45));
        assert_eq!(pace.delay(ms(150), start + ms(5000)), ms(50));
    }
}
