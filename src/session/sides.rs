//! What a front end asks of a session that may have two sides. Without a reference, every side is the program.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::{Error, Session, against};
use crate::debugger::{
    Breakpoint, BreakpointId, CommandError, Debugger, Reason, Reply, Side, describe,
};
use crate::source::{Diagnostic, Sources};
use crate::vm::{Location, Program};

/// A reply as text.
pub struct Description<'a> {
    pub lines: Vec<String>,
    pub problems: &'a [Diagnostic],
    /// What the problems point into.
    pub sources: &'a Sources,
}

impl Session {
    /// The side that commands are for.
    pub fn side(&self) -> Side {
        self.reference
            .as_ref()
            .map_or(Side::Program, |reference| reference.side)
    }

    pub fn choose_side(&mut self, side: Side) {
        if let Some(reference) = &mut self.reference {
            reference.side = side;
        }
    }

    /// Whether there is a reference that the user has asked for.
    pub fn shows_reference(&self) -> bool {
        self.reference.as_ref().is_some_and(|one| !one.is_implied)
    }

    /// Whether the reference's files have the names of its texts, as those out of a saved session do not.
    pub fn has_reference_on_disk(&self) -> bool {
        let first = Path::new(self.on(Side::Reference).program.sources.first().name());
        self.reference_path
            .as_ref()
            .is_some_and(|path| first.starts_with(path) || path == Path::new("."))
    }

    /// The side that the last reply is about.
    pub fn speaker(&self) -> Side {
        self.reference
            .as_ref()
            .map_or(Side::Program, |reference| reference.speaker)
    }

    pub fn on(&self, side: Side) -> &Debugger {
        match &self.reference {
            Some(reference) if side == Side::Reference => &reference.debugger,
            _ => &self.debugger,
        }
    }

    /// It is not for moving, which the other side would not follow.
    pub fn on_mut(&mut self, side: Side) -> &mut Debugger {
        match &mut self.reference {
            Some(reference) if side == Side::Reference => &mut reference.debugger,
            _ => &mut self.debugger,
        }
    }

    /// The cells of one side's variables whose values differ from the other's.
    pub fn differing(&self, side: Side) -> Vec<Range<Location>> {
        let pairs = self
            .reference
            .iter()
            .flat_map(|reference| reference.differences(&self.debugger));
        pairs
            .map(|[ours, theirs]| if side == Side::Program { ours } else { theirs }.extent())
            .collect()
    }

    /// The two sides' breakpoints share their numbers.
    pub fn add_breakpoint(&mut self, side: Side, breakpoint: Breakpoint) -> BreakpointId {
        if let Some(reference) = &self.reference {
            self.debugger
                .breakpoints
                .number_after(&reference.debugger.breakpoints);
        }
        let id = self.debugger.breakpoints.next_id();
        self.on_mut(side).breakpoints.insert(id, breakpoint);
        id
    }

    /// Does something that has no command, and may move.
    pub fn perform(
        &mut self,
        side: Side,
        action: impl FnOnce(&mut Debugger) -> Result<Reply, CommandError>,
    ) -> Result<Reply, CommandError> {
        match &mut self.reference {
            Some(reference) => reference.perform(side, &mut self.debugger, action),
            None => self.debugger.perform_without_undo(action),
        }
    }

    /// Waits for the reference to catch up, unless nobody has asked for it or the user interrupts.
    pub fn follow(&mut self) {
        if let Some(reference) = self.reference.as_mut().filter(|one| !one.is_implied) {
            _ = reference.follow(&mut self.debugger);
        }
    }

    pub fn describe<'a>(&'a mut self, reply: &'a Reply) -> Description<'a> {
        let is_stop = matches!(reply, Reply::Moved(_));
        if is_stop && self.last_stop.is_silent {
            return Description {
                lines: Vec::new(),
                problems: &[],
                sources: &self.debugger.program.sources,
            };
        }
        if reply.has_moved() {
            self.follow();
        }
        let mut remark = self.last_stop.remark.take_if(|_| is_stop);
        let speaker = self.on(self.speaker());
        let (mut lines, problem) = describe::reply(speaker, reply);
        // As in gdb, a watch's values come before the position, and a call's result after it.
        let is_watch =
            matches!(reply, Reply::Moved(Reason::Breakpoint(halt)) if halt.touch.is_some());
        lines.extend(remark.take_if(|_| is_watch));
        let mut problems = problem.map(std::slice::from_ref).unwrap_or_default();
        let mut sources = &speaker.program.sources;
        let reference = self.reference.as_ref().filter(|one| !one.is_implied);
        if let (Reply::Outcome(outcome), Some(reference)) = (reply, reference) {
            lines.extend(reference.verdict(&self.debugger, outcome));
            problems = &outcome.diagnostics;
            sources = &reference.pair.sources;
        }
        if reply.has_moved() {
            lines.push(describe::position(&self.debugger));
            lines.extend(remark);
            lines.extend(describe::displays(&self.debugger));
            lines.extend(
                reference
                    .iter()
                    .flat_map(|one| one.position(&self.debugger)),
            );
        }
        Description {
            lines,
            problems,
            sources,
        }
    }

    /// Sets the file or folder at `path` beside the program, in place of any other reference.
    pub fn set_reference(&mut self, path: PathBuf) -> Result<(), Error> {
        let mut new = against::read(&self.debugger, &path)?;
        let is_same = |own: &PathBuf| own.canonicalize().ok() == path.canonicalize().ok();
        if let Some(old) = self.reference.take()
            && self.reference_path.as_ref().is_some_and(is_same)
        {
            against::carry_over(old, &mut new);
            new.is_implied = false;
        }
        self.reference = Some(new);
        self.reference_path = Some(path);
        self.saved_reference = None;
        self.notes.clear();
        Ok(())
    }

    /// Goes to where the program parts from the reference at `path`, or else from the one that it has, or else from
    /// its source.
    pub(super) fn against(&mut self, path: Option<PathBuf>) -> Result<Reply, Error> {
        match (path, &self.reference) {
            (None, Some(_)) => {}
            (Some(path), _) => self.set_reference(path)?,
            (None, None) => {
                let find = || against::find(self.origin(), self.debugger.program.kind);
                self.set_reference(self.reference_path.clone().map_or_else(find, Ok)?)?
            }
        }
        let reference = self
            .reference
            .as_mut()
            .ok_or(Error::NothingToCompare(None))?;
        self.seeks_parting = true;
        Ok(reference.go_to_parting(&mut self.debugger)?)
    }

    pub(super) fn drop_reference(&mut self) -> Reply {
        self.reference_path = None;
        self.seeks_parting = false;
        let name = self.reference.take().map(|reference| reference.name());
        Reply::Lines(Vec::from_iter(
            name.map(|name| format!("no longer comparing with {name}")),
        ))
    }

    /// A program that is compiled from a source which tdbg can run has that as its reference.
    pub(super) fn imply_reference(&mut self) {
        let is_source =
            |path: &&Path| against::source_machine(path, self.debugger.program.kind).is_some();
        self.reference_path = self
            .origin()
            .filter(is_source)
            .filter(|_| self.has_compiler())
            .map(Path::to_owned);
        self.notes = self.read_reference_again();
    }

    /// For a new version of the program. If the file is gone, the text that was read before stays.
    pub(super) fn read_reference_again(&mut self) -> Vec<String> {
        let old = self.reference.take();
        let read = match (self.reference_path.as_deref(), &old) {
            (Some(path), _) if path.is_file() || path.is_dir() => {
                against::read(&self.debugger, path)
            }
            (_, Some(old)) => {
                let program = &old.debugger.program;
                against::attach(
                    &self.debugger,
                    Program::new(program.kind, program.sources.clone()),
                )
            }
            (_, None) => return Vec::new(),
        };
        match read {
            Ok(mut new) => {
                new.is_implied = !self.seeks_parting;
                let notes = old.map(|old| against::carry_over(old, &mut new));
                self.reference = Some(new);
                notes.unwrap_or_default()
            }
            Err(error) => {
                let path = self.reference_path.as_deref().and_then(Path::file_name);
                vec![format!(
                    "going on without {} as the reference, because {error}",
                    path.unwrap_or_default().display()
                )]
            }
        }
    }
}
