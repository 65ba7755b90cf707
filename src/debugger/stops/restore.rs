//! Setting breakpoints again that were made in another session, or for another version of the program.
//!
//! A breakpoint on a line follows that line through the edits. A watchpoint needs a frame in which its expression
//! means what it did, so the run is searched for one.

use std::fmt;

use super::{
    Anchor, Breakpoint, BreakpointId, BreakpointKind, BreakpointSpec, BreakpointTable, places,
};
use crate::debugger::replay::{StopSet, Timeline, search};
use crate::debugger::{ErrorKind, Scope};
use crate::source::{Sources, Versions};
use crate::vm::{FrameId, Program, Step};

/// How far a changed program is run to find the call that a watch belongs to.
const STEPS_SEARCHED: Step = Step(20_000_000);

/// A breakpoint that could not be set again.
#[derive(Clone, Debug)]
pub struct Unrestored {
    pub id: BreakpointId,
    pub spec: BreakpointSpec,
    failure: Failure,
}

#[derive(Clone, Debug)]
enum Failure {
    InstructionGone,
    /// The function of a watch was not called as far as the run was searched.
    NotCalled(String),
    Error(ErrorKind),
}

impl<K: Into<ErrorKind>> From<K> for Failure {
    fn from(kind: K) -> Self {
        Self::Error(kind.into())
    }
}

impl Unrestored {
    pub fn into_error(self) -> ErrorKind {
        match self.failure {
            Failure::Error(kind) => kind,
            Failure::NotCalled(function) => ErrorKind::Unknown("call of", function),
            Failure::InstructionGone => ErrorKind::Unknown("place", self.spec.target),
        }
    }

    /// The function that a watch is waiting for a call of.
    pub fn awaited(&self) -> Option<&str> {
        match &self.failure {
            Failure::NotCalled(function) => Some(function),
            _ => None,
        }
    }
}

impl fmt::Display for Unrestored {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let spec = &self.spec;
        match &self.failure {
            Failure::InstructionGone => {
                write!(out, "could not keep `{spec}`: its instruction is gone")
            }
            Failure::NotCalled(function) => {
                write!(out, "`{spec}` waits until a move ends in `{function}`")
            }
            Failure::Error(error) => write!(out, "could not keep `{spec}`: {error}"),
        }
    }
}

/// Adds to `table` the breakpoints that were made for the text `old`, and returns those that it cannot. Names
/// are looked up in `frame`.
pub fn restore(
    specs: Vec<(BreakpointId, BreakpointSpec)>,
    old: &Sources,
    table: &mut BreakpointTable,
    program: &Program,
    timeline: &mut Timeline,
    frame: FrameId,
) -> Vec<Unrestored> {
    let bookmark = timeline.bookmark();
    let versions = (!old.has_texts_of(&program.sources)).then(|| Versions::new(old));
    let mut resolver = Resolver {
        program,
        timeline,
        frame,
        versions,
    };
    let mut unrestored = Vec::new();
    for (id, spec) in specs {
        match resolver.resolve(spec.clone()) {
            Ok(breakpoint) => table.insert(id, breakpoint),
            Err(failure) => unrestored.push(Unrestored { id, spec, failure }),
        }
    }
    _ = timeline.return_to(bookmark);
    unrestored
}

struct Resolver<'a> {
    program: &'a Program,
    timeline: &'a mut Timeline,
    frame: FrameId,
    /// The text that the breakpoints were made for, if it is not the program's.
    versions: Option<Versions<'a>>,
}

impl Resolver<'_> {
    fn resolve(&mut self, mut spec: BreakpointSpec) -> Result<Breakpoint, Failure> {
        let Program {
            sources, outline, ..
        } = self.program;
        let is_place = matches!(spec.kind, BreakpointKind::Break | BreakpointKind::Once);
        // An offset is kept as the line that it led to. A session that has `+2` itself meant line 2 by it.
        if is_place && let Some(number) = spec.target.strip_prefix('+') {
            spec.target = number.to_owned();
        }
        if is_place
            && let Some(versions) = &mut self.versions
            && let Some(line) = places::line(versions.old, &spec.target)
        {
            let line = versions
                .follow(line, sources)
                .ok_or(Failure::InstructionGone)?;
            spec.target = places::of_line(sources, line);
        }
        if let Some(anchor) = &spec.anchor {
            self.frame = self.seek_frame(anchor)?;
        }
        let machine = self.timeline.machine();
        let scope = Scope {
            machine,
            outline,
            frame: self.frame.min(machine.innermost()),
        };
        let mut breakpoint =
            Breakpoint::of_spec(&spec, self.program, scope).map_err(|error| error.kind)?;
        breakpoint.spec = BreakpointSpec {
            anchor: breakpoint.spec.anchor,
            hits: 0,
            ..spec
        };
        Ok(breakpoint)
    }

    /// Goes to the anchor's own step if its function is running there, or else to that function's first call.
    fn seek_frame(&mut self, anchor: &Anchor) -> Result<FrameId, Failure> {
        let outline = &self.program.outline;
        let name = &anchor.function;
        let function = outline
            .functions
            .iter()
            .find(|function| function.name == *name);
        if function.is_none() && anchor.frame > FrameId(0) {
            return Err(ErrorKind::Unknown("function", name.clone()).into());
        }
        let limit = if self.versions.is_some() {
            STEPS_SEARCHED
        } else {
            Step::MAX
        };
        self.timeline.seek(anchor.step.min(limit))?;
        let machine = self.timeline.machine();
        if anchor.frame.0 < machine.depth()
            && outline.function_name(machine.frame(anchor.frame).pc) == name
        {
            return Ok(anchor.frame);
        }

        if let Some(function) = function
            && let Some(step) = search::find_first(
                self.timeline,
                Step::START..STEPS_SEARCHED,
                &mut StopSet::at(vec![function.pc]),
            )?
        {
            self.timeline.seek(step)?;
            return Ok(self.timeline.machine().innermost());
        }
        Err(Failure::NotCalled(name.clone()))
    }
}
