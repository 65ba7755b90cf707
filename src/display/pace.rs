//! Turns the waiting that a program asks for into real time.

use std::time::{Duration, Instant};

/// Time lost to drawing is made up, but not a pause or a long computation.
const MAX_CATCH_UP: Duration = Duration::from_millis(40);

pub struct Pace {
    waited: Duration,
    due: Instant,
}

impl Pace {
    /// `waited` is what the program has asked for before now.
    pub fn new(waited: Duration, now: Instant) -> Self {
        Self { waited, due: now }
    }

    /// How long the program must still be held, having asked for `waited` in all.
    pub fn delay(&mut self, waited: Duration, now: Instant) -> Duration {
        if waited != self.waited {
            let start = if now.saturating_duration_since(self.due) > MAX_CATCH_UP { now } else { self.due };
            (self.due, self.waited) = (start + waited.saturating_sub(self.waited), waited);
        }
        self.due.saturating_duration_since(now)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn frames_keep_their_rate_and_a_pause_is_not_made_up() {
        let (start, ms) = (Instant::now(), Duration::from_millis);
        let mut pace = Pace::new(ms(900), start);
        assert_eq!(pace.delay(ms(950), start), ms(50));
        assert_eq!(pace.delay(ms(950), start + ms(20)), ms(30));
        assert_eq!(pace.delay(ms(1000), start + ms(55)), ms(45));
        assert_eq!(pace.delay(ms(1050), start + ms(5000)), ms(50));
    }
}
