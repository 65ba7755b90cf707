//! Older names of the debugger's items, each defined by the one that replaces it.

#![allow(dead_code, unused_imports)]

use super::command::{self, Arguments, Command, SideEffect};
use super::queries::Profile;
pub use super::replay::{Interrupted, Progress as Pulse};
pub use super::stops::BreakpointTable as Points;
pub use super::{
    Breakpoint as Point, BreakpointId as PointId, BreakpointKind as PointKind,
    BreakpointSpec as PointSpec, ErrorKind as Mistake, Spanned as Words, Unrestored as Lost,
};
use super::{Comparison, Debugger, Origin, Reason, Reply, Result, describe};
use crate::source::{Diagnostic, Sources};
use crate::vm::{FrameId, Pc, Variable};

#[rustfmt::skip]
impl Debugger {
    pub fn execute(&mut self, line: &str) -> Result<Reply> { command::execute(self, line) }
    pub fn complete(&self, line: &str) -> (usize, Vec<String>) { command::complete(self, line) }
    pub fn act(&mut self, action: impl FnOnce(&mut Self) -> Result<Reply>) -> Result<Reply> { self.perform(action) }
    pub fn settle(&mut self, action: impl FnOnce(&mut Self) -> Result<Reply>) -> Result<Reply> { self.perform_without_undo(action) }
    pub fn adopt(&mut self, specs: Vec<(PointId, PointSpec)>, old: &Sources) -> Vec<Lost> { self.restore_breakpoints(specs, old) }
    pub fn survey(&self) -> Option<&Profile> { self.profile() }
    pub fn extend_survey(&mut self) -> bool { self.extend_profile() }
    pub fn short_name(&self, cell: &Variable) -> String { self.scope().short_name(cell) }
    pub fn describe<'a>(&self, reply: &'a Reply) -> (Vec<String>, Option<&'a Diagnostic>) { describe::reply(self, reply) }
    pub fn when(&self) -> String { describe::position(self) }
    pub fn frame_text(&self, frame: FrameId) -> String { describe::frame(self, frame) }
    pub fn displayed(&self) -> impl Iterator<Item = String> { describe::displays(self) }
    pub fn point_text(id: PointId, spec: &PointSpec) -> String { describe::breakpoint(id, spec) }
    pub fn line_text(&self, pc: Pc) -> String { describe::line(&self.program, pc) }
    pub fn origin_text(&self, origin: Origin) -> String { describe::origin(&self.program, origin) }
    pub fn finding_text(&self, comparison: &Comparison) -> Option<String> { describe::finding(&self.program, comparison) }
}

#[rustfmt::skip]
impl Reason {
    pub fn text(&self) -> Option<String> { describe::stop_reason(self) }
}

#[rustfmt::skip]
impl PartialEq<&str> for Arguments {
    fn eq(&self, usage: &&str) -> bool { self.usage() == *usage }
}
