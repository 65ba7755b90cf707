//! The events of one run, made a few thousand steps at a time.
//!
//! A machine reports calls, returns and writes by their addresses. A [`CallStack`] follows its frames to give those
//! their names. Input and output need no help from the machine, since a run can be made to pause at each.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use super::call_stack::CallStack;
use super::event::{Ending, Event, Occurrence};
use super::names::Frame;
use super::stack::follower::Follower;
use super::subject::{Recipe, Subject};
use crate::source::Diagnostic;
use crate::vm::{Effects, Input, Observe, Pc, Step, Stop};

/// Few enough that their events stay in the processor's cache.
const STEPS_AT_ONCE: u64 = 1024;

/// A game may never end, so it is compared until it has polled the keyboard this often since its last key, ...
const MAX_IDLE_POLLS: u64 = 50_000;
/// ... or has made this much [effort](crate::vm::Devices::effort) since then: about half a second's worth.
const MAX_IDLE_EFFORT: u64 = 30_000_000;

/// What a run had done when it last took a key.
#[derive(Default)]
struct LastKey {
    keys: usize,
    polls: u64,
    effort: u64,
}

pub struct Stream {
    subject: Subject,
    max_steps: Step,
    stack: CallStack,
    /// Takes the place of `stack` for stack code.
    follower: Option<Follower>,
    last_key: LastKey,
    effects: Effects,
    events: Vec<Occurrence>,
    /// How many of `events` have been taken.
    taken: usize,
    /// Input that is handed over an item at a time, so that each read is seen.
    withheld: Option<Input>,
    /// After [`Ending::Fault`].
    pub fault: Option<Diagnostic>,
}

impl Stream {
    pub fn new(recipe: Recipe, frames: Vec<Frame>, max_steps: Step, sees_input: bool) -> Self {
        let mut subject = recipe.start();
        let main = recipe.program.outline.function_index(subject.machine.pc());
        Self {
            withheld: sees_input.then(|| std::mem::take(&mut subject.io.input)),
            subject,
            max_steps,
            stack: CallStack::new(frames, main, !recipe.program.outline.has_statements()),
            follower: None,
            last_key: LastKey::default(),
            effects: Effects::default(),
            events: Vec::new(),
            taken: 0,
            fault: None,
        }
    }

    /// `follower` is given the first instruction.
    pub fn of_stack_code(recipe: Recipe, follower: impl FnOnce(Pc) -> Follower) -> Self {
        let stream = Self::new(recipe, Vec::new(), recipe.conditions.max_steps, false);
        Self {
            follower: Some(follower(stream.subject.machine.pc())),
            ..stream
        }
    }

    /// How far the machine has run, which may be past events that are still to be taken.
    pub fn step(&self) -> Step {
        self.subject.step()
    }

    /// Whether it is in a library that makes no events, however much it does.
    pub fn is_in_opaque_call(&self) -> bool {
        self.follower
            .as_ref()
            .is_some_and(Follower::is_in_opaque_call)
    }

    /// The events that have been made and not yet taken.
    #[inline]
    pub fn ready(&self) -> &[Occurrence] {
        &self.events[self.taken..]
    }

    #[inline]
    pub fn take(&mut self, count: usize) {
        self.taken += count;
    }

    /// Runs a little further. The events so far must have been taken.
    pub fn refill(&mut self) {
        self.events.clear();
        self.taken = 0;
        let until = self.max_steps.min(self.step() + STEPS_AT_ONCE);
        while self.step() < until {
            if let Err(ending) = self.run(until) {
                return self.end(ending);
            }
        }
        if self.step() >= self.max_steps || self.follower.is_some() && self.has_played_enough() {
            self.end(Ending::StepLimit);
        }
    }

    fn has_played_enough(&mut self) -> bool {
        let Some(devices) = self.subject.machine.devices() else {
            return false;
        };
        let now = LastKey {
            keys: self.subject.io.input.position,
            polls: devices.polls(),
            effort: devices.effort(),
        };
        if now.keys != self.last_key.keys {
            self.last_key = now;
            return false;
        }
        now.polls - self.last_key.polls > MAX_IDLE_POLLS
            || now.effort - self.last_key.effort > MAX_IDLE_EFFORT
    }

    /// Gives up on a run that has gone on for too long without an event.
    pub fn end(&mut self, ending: Ending) {
        let is_last_instruction = ending == Ending::Finished;
        let step = self.step() - u64::from(is_last_instruction);
        if matches!(ending, Ending::Finished | Ending::WantsInput) {
            self.add_screen(step);
        }
        self.events.push(Occurrence::new(step, Event::End(ending)));
    }

    fn run(&mut self, until: Step) -> Result<(), Ending> {
        let has_screen = self.subject.machine.devices().is_some();
        // With its fence here, the machine pauses before it writes. What a screen shows is not output.
        self.subject.io.output.fence = if has_screen { usize::MAX } else { 0 };
        let mut stop = self.record(until);
        if stop == Stop::OutputFence {
            let step = self.step();
            self.subject.io.output.fence = usize::MAX;
            stop = self.record(step + 1);
            let bytes = self.subject.io.output.written().iter();
            self.events
                .extend(bytes.map(|&byte| Occurrence::new(step, Event::Output(byte))));
        }
        self.subject.io.output.clear();
        match stop {
            Stop::Finished => Err(Ending::Finished),
            Stop::WantsInput => self.hand_over_input(),
            Stop::Fault(_) if self.subject.has_run_out_of_input() => Err(Ending::WantsInput),
            Stop::Fault(fault) => {
                self.fault = Some(*fault);
                Err(Ending::Fault)
            }
            _ => Ok(()),
        }
    }

    fn record(&mut self, until: Step) -> Stop {
        self.effects.0.clear();
        let stop = self.subject.run(until, Observe::Record(&mut self.effects));
        match &mut self.follower {
            Some(follower) => follower.follow(&self.effects.0, &mut self.events),
            None => self.stack.follow(&self.effects.0, &mut self.events),
        }
        stop
    }

    /// An item is a word with the blank that ends it, or one key.
    fn hand_over_input(&mut self) -> Result<(), Ending> {
        let step = self.step();
        let withheld = self.withheld.as_mut().ok_or(Ending::WantsInput)?;
        let rest = &withheld.bytes[withheld.position..];
        if rest.is_empty() {
            self.subject.io.input.closed = withheld.closed;
            self.withheld = None;
            return Ok(());
        }
        let ends_word = |two: &[u8]| !two[0].is_ascii_whitespace() && two[1].is_ascii_whitespace();
        let length = match self.subject.machine.devices() {
            Some(_) => 1,
            None => (rest.windows(2).position(ends_word)).map_or(rest.len(), |last| last + 2),
        };
        self.subject.io.input.bytes.extend(&rest[..length]);
        withheld.position += length;
        self.add_screen(step);
        self.events.push(Occurrence::new(step, Event::Input));
        Ok(())
    }

    fn add_screen(&mut self, step: Step) {
        // Stack code draws only by calls and stores, which are events themselves.
        if self.follower.is_none()
            && let Some(devices) = self.subject.machine.devices()
        {
            let hasher = BuildHasherDefault::<DefaultHasher>::default();
            let pixels = devices.picture().pixels;
            let digest = if pixels.contains(&true) {
                hasher.hash_one(pixels) as u32 | 1
            } else {
                0
            };
            self.events
                .push(Occurrence::new(step, Event::Screen(digest)));
        }
    }
}
