//! Bringing breakpoints and watches from another session, or from another version of the program.

use std::fmt;

use super::points::{Anchor, Point, PointId, PointKind, PointSpec};
use super::pulse::Interrupted;
use super::traps::Traps;
use super::words::Words;
use super::{Debugger, Mistake, places};
use crate::source::{Sources, Versions};
use crate::vm::{FrameId, Step};

/// How far a changed program is run to find the call that a watch belongs to.
const STEPS_SEARCHED: Step = 20_000_000;

/// A point that could not be kept.
#[derive(Clone, Debug)]
pub struct Lost {
    pub id: PointId,
    pub spec: PointSpec,
    reason: Mistake,
}

impl Lost {
    /// The function that a watch is waiting for a call of.
    pub fn awaited(&self) -> Option<&str> {
        if let Mistake::NotCalled(function) = &self.reason {
            Some(function)
        } else {
            None
        }
    }
}

impl fmt::Display for Lost {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.awaited() {
            Some(function) => write!(
                out,
                "`{}` waits until a move ends in `{function}`",
                self.spec
            ),
            None => write!(out, "could not keep `{}`: {}", self.spec, self.reason),
        }
    }
}

impl Debugger {
    /// Adds points that were made for the text `old`.
    pub fn adopt(&mut self, specs: Vec<(PointId, PointSpec)>, old: &Sources) -> Vec<Lost> {
        let (now, frame, mut lost) = (self.step(), self.frame, Vec::new());
        let known = self.furthest();
        let mut versions = (!old.has_texts_of(&self.program.sources)).then(|| Versions::new(old));
        for (id, spec) in specs {
            match self.remake(&spec, versions.as_mut()) {
                Ok(point) => self.points.insert(id, point),
                Err(reason) => lost.push(Lost { id, spec, reason }),
            }
        }
        _ = self.timeline.seek(now);
        self.timeline.forget_search(known);
        self.frame = frame;
        lost
    }

    fn remake(
        &mut self,
        spec: &PointSpec,
        versions: Option<&mut Versions>,
    ) -> Result<Point, Mistake> {
        let (mut spec, is_same_program) = (spec.clone(), versions.is_none());
        if let Some(versions) =
            versions.filter(|_| matches!(spec.kind, PointKind::Break | PointKind::Once))
            && let Some(line) = places::line(versions.old, &spec.target)
        {
            let line = versions
                .follow(line, &self.program.sources)
                .ok_or(Mistake::InstructionGone)?;
            spec.target = places::of_line(&self.program.sources, line);
        }
        if let Some(anchor) = &spec.anchor {
            let functions = &self.program.outline.functions;
            if anchor.frame > FrameId(0)
                && functions
                    .iter()
                    .all(|function| function.name != anchor.function)
            {
                return Err(Mistake::Unknown("function", anchor.function.clone()));
            }
            let frame = self.find_again(anchor, is_same_program)?;
            self.frame = frame.ok_or_else(|| Mistake::NotCalled(anchor.function.clone()))?;
        }
        let point = Point::new(
            spec.kind,
            Words::new(&spec.arguments()),
            &self.program,
            self.scope(),
        );
        let mut point = point.map_err(|error| error.mistake)?;
        point.spec = PointSpec {
            anchor: point.spec.anchor,
            ..spec
        };
        Ok(point)
    }

    /// Goes to the anchor's own step if its function is running there, or else to that function's first call.
    fn find_again(
        &mut self,
        anchor: &Anchor,
        is_same_program: bool,
    ) -> Result<Option<FrameId>, Interrupted> {
        self.timeline.seek(if is_same_program {
            anchor.step
        } else {
            anchor.step.min(STEPS_SEARCHED)
        })?;
        let (machine, outline) = (self.machine(), &self.program.outline);
        if anchor.frame.0 < machine.depth()
            && outline.function_name(machine.frame(anchor.frame).pc) == anchor.function
        {
            return Ok(Some(anchor.frame));
        }
        let Some(function) = outline
            .functions
            .iter()
            .find(|function| function.name == anchor.function)
        else {
            return Ok(None);
        };
        let (mut traps, mut first) = (Traps::at(vec![function.pc]), None);
        let (mut start, mut end) = (0, 1 << 10);
        while first.is_none() && start < STEPS_SEARCHED {
            self.timeline.scan((start, end), &mut traps, |_, step, _| {
                _ = first.get_or_insert(step)
            })?;
            (start, end) = (end, 2 * end);
        }
        let Some(step) = first else { return Ok(None) };
        self.timeline.seek(step)?;
        Ok(Some(self.machine().innermost()))
    }
}
