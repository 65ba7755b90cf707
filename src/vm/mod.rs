//! What the debugger asks of a machine, and the parts that all machines share.
//!
//! A machine does no I/O and knows no terminal. It runs up to a given step and says why it stopped,
//! and it describes its state as plain data. It is deterministic: the same program and [`Io`] give
//! the same steps.

pub mod condition;
mod devices;
mod effect;
pub mod engine;
mod findings;
#[cfg(test)]
mod harness;
pub mod heap;
mod io;
mod kind;
mod lockstep;
mod machine;
pub mod number;
mod observe;
mod operation;
mod outline;
mod program;
mod snapshot;
mod stack_code;
mod step;
mod stop;
pub mod stream;
mod value;
mod view;

pub use devices::{Devices, Key, Picture, TextGrid};
pub use effect::{Declared, Effect, Effects, FrameLayout, Novelty, Purpose};
pub use findings::Findings;
#[cfg(test)]
pub use harness::Running;
pub use io::{Input, Io, Output, Upcoming};
#[cfg(test)]
pub use kind::Sample;
pub use kind::{Code, Kind, Lowered, Settings};
pub use lockstep::{Assignment, Conditions, Lockstep, Meeting, Outcome, Pair, Verdict};
pub use machine::{Machine, Trace};
pub use observe::{
    Access, AccessKind, AccessLog, ConditionalWatch, Counts, Interest, Observe, Observer, Watcher,
};
pub use operation::{Operation, Operator};
pub use outline::{Outline, Pc, Statement, Symbol};
pub use program::Program;
pub use snapshot::{Loader, Saver, Snapshot};
pub use stack_code::{Place, Service, StackCode, StackFunction, StackOp};
pub use step::Step;
pub use stop::{Run, Stop};
pub use value::{Form, FrameId, Location, Value, Variable};
pub use view::{Frame, Inspect, MAX_BLOCKS_LISTED, Preview, Role, Rows, Table};
