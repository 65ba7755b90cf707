//! Turns the waiting that a program asks for into real time.

use std::time::{Duration, Instant};

/// A program that is late by up to this, as drawing makes it, waits that much less. A longer pause is not made up.
const MAX_CATCH_UP: Duration = Duration::from_millis(40);

#[derive(Default)]
pub struct Pace {
    /// All the waiting that the program had asked for when last seen.
    waited: Duration,
    /// When its last wait ends.
    due: Option<Instant>,
}

impl Pace {
    /// How long the program must still be held, having asked for `waited` in all.
    pub fn delay(&mut self, waited: Duration, now: Instant) -> Duration {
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
