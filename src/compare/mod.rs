//! Runs a program beside its reference, and explains where the two first part. It knows no machine.
//!
//! Two correct translations share no instruction, temporal or label, but they make the same calls, change the same
//! variables and write the same bytes. Those are the *events* of a run, and only they are compared.
//!
//! - `subject` is a machine that is fed its input, and `stream` turns what it does into the events of `event`,
//!   with the help of `call_stack`.
//! - `names` says which functions and variables of the two sides are the same ones.
//! - `matcher` takes the two streams in step until they end or part.
//! - `trace` runs the last stretch again an instruction at a time, and `explain` puts that into a diagnosis.
//! - `taint` tells whether a later difference comes from an earlier one, and `lockstep` decides the outcome.
//! - `stack` and `stack_lockstep` have what differs for stack code, which declares no variables.

mod call_stack;
mod event;
mod explain;
mod lockstep;
mod matcher;
mod names;
mod stack;
mod stack_lockstep;
mod stream;
mod subject;
mod taint;
mod trace;

pub use lockstep::by_events;
