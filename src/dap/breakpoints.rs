//! The client's breakpoints. It sends each set whole, so those that have not changed are kept with their hits.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::client::Client;
use super::error::{Error, Result};
use super::protocol::{
    AccessType, BreakpointStatus, SetBreakpointsArguments, SetDataBreakpointsArguments,
    SetFunctionBreakpointsArguments, StopReason,
};
use super::stack::id_of;
use super::wire::Events;
use crate::debugger::{
    Breakpoint, BreakpointId, BreakpointKind, BreakpointSpec, Debugger, Options, Side, Spanned,
    Tape, Trigger, places,
};
use crate::session::{Session, load};
use crate::source::{FileId, Line};
use crate::vm::{FrameId, Program};

#[derive(Default)]
pub struct Breakpoints {
    sets: BTreeMap<Set, Vec<Entry>>,
    last_id: u64,
    pub client: Client,
    /// The program runs without debugging, so none is placed.
    pub are_ignored: bool,
}

/// What one request replaces.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Set {
    File(PathBuf),
    /// A file of a saved session, by its `sourceReference`.
    Text(u32),
    Functions,
    Data,
}

/// A breakpoint as the client asks for it.
#[derive(PartialEq)]
struct Wanted {
    target: Target,
    condition: Option<String>,
    hit_condition: Option<String>,
    message: Option<String>,
}

#[derive(PartialEq)]
enum Target {
    Line(usize),
    Place(String),
    /// A `dataId`, which is the depth of a frame and an expression.
    Data(String, &'static [BreakpointKind]),
}

/// A client's breakpoint, and those of the debugger that stand for it.
struct Entry {
    wanted: Wanted,
    /// As the client was last told.
    status: BreakpointStatus,
    side: Side,
    ids: Vec<BreakpointId>,
}

/// The session is `None` before `launch`; breakpoints are then kept until there is one.
impl Breakpoints {
    pub fn set_lines(
        &mut self,
        session: Option<&mut Session>,
        arguments: SetBreakpointsArguments,
    ) -> Result {
        let set = match (arguments.source.source_reference, arguments.source.path) {
            (Some(reference @ 1..), _) => Set::Text(reference),
            (_, path) => Set::File(path.ok_or(Error::NoSuch("source path"))?.into()),
        };
        let at = |line: u64| {
            Target::Line((line as usize).saturating_add(1 - self.client.first_line as usize))
        };
        let wanted = match arguments.breakpoints {
            Some(all) => all
                .into_iter()
                .map(|one| Wanted {
                    message: one.log_message.filter(|text| !text.is_empty()),
                    ..Wanted::new(at(one.line.into()), one.condition, one.hit_condition)
                })
                .collect(),
            None => arguments
                .lines
                .into_iter()
                .flatten()
                .map(|line| Wanted::new(at(line), None, None))
                .collect(),
        };
        // Before `launch`, the file itself can still say where its instructions are.
        let mut preview = None;
        if let Set::File(path) = &set
            && session.is_none()
            && path.is_file()
            && let Ok(program) = load::program(path, None)
        {
            preview = Some(Session::new(
                Debugger::new(program, Tape::default(), Options::default()),
                None,
            ));
        }
        self.replace(session.or(preview.as_mut()), set, wanted)
    }

    pub fn set_functions(
        &mut self,
        session: Option<&mut Session>,
        arguments: SetFunctionBreakpointsArguments,
    ) -> Result {
        let wanted = arguments
            .breakpoints
            .into_iter()
            .map(|one| Wanted::new(Target::Place(one.name), one.condition, one.hit_condition));
        self.replace(session, Set::Functions, wanted.collect())
    }

    pub fn set_data(
        &mut self,
        session: Option<&mut Session>,
        arguments: SetDataBreakpointsArguments,
    ) -> Result {
        let wanted = arguments.breakpoints.into_iter().map(|one| {
            let kinds: &[_] = match one.access_type {
                Some(AccessType::Read) => &[BreakpointKind::ReadWatch],
                Some(AccessType::ReadWrite) => &[BreakpointKind::Watch, BreakpointKind::ReadWatch],
                _ => &[BreakpointKind::Watch],
            };
            Wanted::new(
                Target::Data(one.data_id, kinds),
                one.condition,
                one.hit_condition,
            )
        });
        self.replace(session, Set::Data, wanted.collect())
    }

    fn replace(
        &mut self,
        mut session: Option<&mut Session>,
        set: Set,
        wanted: Vec<Wanted>,
    ) -> Result {
        let mut old = self.sets.remove(&set).unwrap_or_default();
        let mut entries = Vec::new();
        for wanted in wanted {
            let is_kept = |entry: &Entry| entry.wanted == wanted && entry.is_in(session.as_deref());
            if let Some(index) = old.iter().position(is_kept) {
                entries.push(old.swap_remove(index));
                continue;
            }
            self.last_id += 1;
            let status = BreakpointStatus {
                id: self.last_id,
                ..Default::default()
            };
            let mut entry = Entry {
                wanted,
                status,
                side: Side::Program,
                ids: Vec::new(),
            };
            entry.place(
                &set,
                unless_ignored(session.as_deref_mut(), self.are_ignored),
                self.client,
            );
            entries.push(entry);
        }
        if let Some(session) = session {
            for entry in &old {
                session
                    .on_mut(entry.side)
                    .breakpoints
                    .all
                    .retain(|id, _| !entry.ids.contains(id));
            }
        }
        let response =
            json!({ "breakpoints": Vec::from_iter(entries.iter().map(|entry| &entry.status)) });
        self.sets.insert(set, entries);
        Ok(response)
    }

    /// Puts every breakpoint into a new debugger, and tells the client of those that change.
    pub fn place_all(&mut self, session: &mut Session, events: &Events) {
        self.place_some(session, events, |_| true);
    }

    /// A new reference may have the files of those that had no place so far.
    pub fn place_unverified(&mut self, session: &mut Session, events: &Events) {
        self.place_some(session, events, |entry| !entry.status.verified);
    }

    fn place_some(&mut self, session: &mut Session, events: &Events, is_due: fn(&Entry) -> bool) {
        for (set, entries) in &mut self.sets {
            for entry in entries.iter_mut().filter(|entry| is_due(entry)) {
                let before = (entry.status.verified, entry.status.line);
                entry.place(
                    set,
                    unless_ignored(Some(session), self.are_ignored),
                    self.client,
                );
                if before != (entry.status.verified, entry.status.line) {
                    events.raise(
                        "breakpoint",
                        json!({ "reason": "changed", "breakpoint": entry.status }),
                    );
                }
            }
        }
    }

    /// What the client calls a stop at a breakpoint, and its own ids for that.
    pub fn stop_for(&self, id: BreakpointId, spec: &BreakpointSpec) -> (StopReason, Vec<u64>) {
        let mut reason = match spec.kind {
            BreakpointKind::Watch | BreakpointKind::ReadWatch => StopReason::DataBreakpoint,
            _ => StopReason::Breakpoint,
        };
        for (set, entries) in &self.sets {
            if let Some(entry) = entries.iter().find(|entry| entry.ids.contains(&id)) {
                if *set == Set::Functions {
                    reason = StopReason::FunctionBreakpoint;
                }
                return (reason, vec![entry.status.id]);
            }
        }
        (reason, Vec::new())
    }
}

/// The session that breakpoints go into, or why there is none.
fn unless_ignored(session: Option<&mut Session>, are_ignored: bool) -> Result<&mut Session> {
    if are_ignored {
        Err(Error::NoDebug)
    } else {
        session.ok_or(Error::NotLaunched)
    }
}

impl Wanted {
    fn new(target: Target, condition: Option<String>, hit_condition: Option<String>) -> Self {
        let given = |text: Option<String>| text.filter(|text| !text.trim().is_empty());
        Self {
            target,
            condition: given(condition),
            hit_condition: given(hit_condition),
            message: None,
        }
    }
}

impl Entry {
    /// The console's `delete` may have taken its breakpoints.
    fn is_in(&self, session: Option<&Session>) -> bool {
        self.status.verified
            && session.is_some_and(|session| {
                self.ids
                    .iter()
                    .all(|id| session.on(self.side).breakpoints.all.contains_key(id))
            })
    }

    fn place(&mut self, set: &Set, session: Result<&mut Session>, client: Client) {
        self.ids.clear();
        let placed = session.and_then(|session| self.add_to(set, session));
        self.status.verified = placed.is_ok();
        self.status.message = placed.as_ref().err().map(Error::to_string);
        // One that has no place stays where it was asked for. Given no line, Helix would move it to the first.
        let line = match (placed, &self.wanted.target) {
            (Ok(line), _) => line.map(|line| line.number),
            (_, Target::Line(number)) => Some(*number),
            _ => None,
        };
        self.status.line = line.map(|number| (number as u32).saturating_sub(1 - client.first_line));
    }

    /// Returns the line that it really stops at.
    fn add_to(&mut self, set: &Set, session: &mut Session) -> Result<Option<Line>> {
        let has_file = |side| file_of(set, side, &session.on(side).program).is_ok();
        let is_in_reference = !has_file(Side::Program) && has_file(Side::Reference);
        self.side = if is_in_reference {
            Side::Reference
        } else {
            Side::Program
        };
        let debugger = session.on(self.side);
        let hits = Hits::parse(self.wanted.hit_condition.as_deref().unwrap_or("1"))?;
        let breaks = if hits.is_once {
            &[BreakpointKind::Once]
        } else {
            &[BreakpointKind::Break]
        };
        let program = &debugger.program;
        let mut scope = debugger.scope();
        let (mut text, kinds): (String, &[BreakpointKind]) = match &self.wanted.target {
            Target::Line(number) => (
                places::of_line(
                    &program.sources,
                    Line {
                        file: file_of(set, self.side, program)?,
                        number: *number,
                    },
                ),
                breaks,
            ),
            Target::Place(place) => (place.clone(), breaks),
            Target::Data(id, kinds) => {
                let parts = id
                    .split_once(':')
                    .and_then(|(depth, text)| Some((depth.parse().ok()?, text)));
                let (depth, text) = parts
                    .filter(|(depth, _)| *depth < scope.machine.depth())
                    .ok_or(Error::NoSuch("such variable"))?;
                scope.frame = FrameId(depth);
                (text.to_owned(), kinds)
            }
        };
        if let Some(condition) = &self.wanted.condition {
            text = format!("{text} if {condition}");
        }
        let breakpoints: Vec<Breakpoint> = kinds
            .iter()
            .map(|&kind| Breakpoint::new(kind, Spanned::new(&text), program, scope))
            .collect::<Result<_, _>>()?;
        let line = breakpoints
            .iter()
            .find_map(|breakpoint| match &breakpoint.trigger {
                Trigger::Instructions(pcs) => pcs.first().map(|&pc| program.statement_line(pc)),
                _ => None,
            });

        for mut breakpoint in breakpoints {
            breakpoint.spec.ignore = hits.first - 1;
            breakpoint.spec.ignore_again = hits.every - 1;
            breakpoint.spec.message = self.wanted.message.clone();
            let id = session.add_breakpoint(self.side, breakpoint);
            self.ids.push(id);
        }
        Ok(line)
    }
}

fn file_of(set: &Set, side: Side, program: &Program) -> Result<FileId> {
    let is_it = |file: FileId| match set {
        Set::File(path) => path.canonicalize().is_ok_and(|path| {
            Path::new(program.sources[file].name())
                .canonicalize()
                .is_ok_and(|own| own == path)
        }),
        _ => *set == Set::Text(id_of(side, file.0 as usize)),
    };
    program
        .sources
        .iter()
        .map(|(file, _)| file)
        .find(|&file| is_it(file))
        .ok_or(Error::NoSuch("such file in the program"))
}

/// Which hits stop, as a hit condition such as `>= 5` or `% 5` says.
struct Hits {
    first: u64,
    every: u64,
    is_once: bool,
}

impl Hits {
    fn parse(text: &str) -> Result<Self> {
        let (operator, number) =
            text.split_at(text.find(|next: char| next.is_ascii_digit()).unwrap_or(0));
        let number: u64 = number.trim().parse().map_err(|_| Error::HitCondition)?;
        let mut hits = Self {
            first: number.max(1),
            every: 1,
            is_once: false,
        };
        match operator.trim() {
            "" | ">=" => {}
            ">" => hits.first = number.saturating_add(1),
            "=" | "==" => hits.is_once = true,
            "%" => hits.every = hits.first,
            _ => return Err(Error::HitCondition),
        }
        Ok(hits)
    }
}
