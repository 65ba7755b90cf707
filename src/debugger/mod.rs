//! The debugger: history, breakpoints, watches and commands, for any machine.

mod commands;
mod history;
mod motion;
mod places;
mod timeline;

use std::collections::BTreeMap;
use std::ops::Range;

pub use commands::Reply;
pub use motion::Reason;

use self::timeline::Timeline;
use crate::machine::{FrameId, Input, Location, Machine, Pc, Program, Step};

#[derive(Debug, thiserror::Error)]
pub enum CommandError {
    #[error("there is no {kind} `{name}`{}", .nearest.as_ref().map_or(String::new(), |hint| format!("; {hint}")))]
    Unknown { kind: &'static str, name: String, nearest: Option<String> },
    #[error("usage: {0} {1}")]
    Usage(&'static str, &'static str),
    #[error("`{0}` has no value yet")]
    Undefined(String),
    #[error("`{0}` has no caller")]
    Outermost(String),
}

impl CommandError {
    fn unknown(kind: &'static str, name: &str) -> Self {
        Self::Unknown { kind, name: name.to_owned(), nearest: None }
    }
}

/// A breakpoint or a watch, and what the user called it.
struct Point {
    text: String,
    trigger: Trigger,
}

enum Trigger {
    Reach(Vec<Pc>),
    /// A watch on a local belongs to one activation, known by its frame and the step that entered it.
    Write(Range<Location>, Option<(FrameId, Step)>),
}

pub struct Debugger {
    pub program: Program,
    timeline: Timeline,
    points: BTreeMap<u32, Point>,
    last_id: u32,
    /// The frame that names are looked up in.
    frame: FrameId,
}

impl Debugger {
    pub fn new(program: Program, machine: Box<dyn Machine>, input: Vec<u8>, history_bytes: usize) -> Self {
        let timeline = Timeline::new(machine, Input::complete(input), history_bytes);
        Self { program, timeline, points: BTreeMap::new(), last_id: 0, frame: FrameId(0) }
    }

    pub fn machine(&self) -> &dyn Machine {
        &*self.timeline.machine
    }

    /// `step 12 in fact, line 34`, or `step 80, finished`.
    pub fn when(&self) -> String {
        let (machine, program) = (self.machine(), &self.program);
        if machine.finished() {
            return format!("step {}, finished", machine.step());
        }
        let line = program.sources.describe(program.line(machine.pc()));
        format!("step {} in {}, {line}", machine.step(), program.outline.function_name(machine.pc()))
    }
}
