//! Writes the text of a random program, for the property tests.

use std::fmt::{Display, Write};

use fastrand::Rng;

/// Each machine's `sample.rs` adds the constructs of its language as methods, for a `State` of its
/// own.
pub struct Generator<'a, State> {
    pub rng: &'a mut Rng,
    pub state: State,
    text: String,
    labels: u32,
}

impl<'a, State> Generator<'a, State> {
    /// The text that `program` writes.
    pub fn generate(rng: &'a mut Rng, state: State, program: fn(&mut Self)) -> String {
        let mut generator = Self {
            rng,
            state,
            text: String::new(),
            labels: 0,
        };
        program(&mut generator);
        generator.text
    }

    pub fn line(&mut self, line: impl Display) {
        _ = writeln!(self.text, "{line}");
    }

    /// A number that no other label has.
    pub fn label(&mut self) -> u32 {
        self.labels += 1;
        self.labels
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    pub fn one_in(&mut self, times: u32) -> bool {
        self.rng.u32(..times) == 0
    }
}
