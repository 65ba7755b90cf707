//! Record and replay: a run of a program that can be taken to any of its steps.
//!
//! A machine is deterministic, so its state at a step follows from the program and the [`Tape`] of what came in
//! from outside. A [`Timeline`] keeps snapshots along the run, and reaches a step by restoring the last one before
//! it and running on from there. Nothing here knows the rest of the debugger, so timelines can be used on their
//! own, and side by side.

mod null_machine;
mod player;
mod progress;
mod schedule;
pub mod search;
mod snapshots;
mod stop_set;
mod tape;
mod timeline;

pub use player::Player;
pub use progress::{Activity, Interrupted, Progress};
pub use schedule::{SCALE, TimeSlice};
pub use stop_set::{Activation, StopEvent, StopSet, Watch};
pub use tape::{Change, Event, Tape, Target};
pub use timeline::{Effect, MAX_OUTPUT_BYTES, Options, Timeline, bisect};
