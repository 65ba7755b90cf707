//! The limits that keep a script from running for hours.

use super::error::{Error, Result};
use crate::source::Span;

/// A limit on how much of something a script may do, since a loop around it may never end.
pub struct Quota {
    used: u64,
    limit: u64,
    what: &'static str,
}

impl Quota {
    pub fn of(limit: u64, what: &'static str) -> Self {
        Self {
            used: 0,
            limit,
            what,
        }
    }

    pub fn spend(&mut self, amount: u64, span: Span) -> Result {
        self.used += amount;
        if self.used > self.limit {
            let message = format!(
                "the script goes past the limit of {} {}",
                self.limit, self.what
            );
            return Err(Error::at(span, message));
        }
        Ok(())
    }
}
