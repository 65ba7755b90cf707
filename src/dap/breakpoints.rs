//! The client's breakpoints. It sends each set whole, so those that have not changed are kept with their hits.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use dapts::{
    Breakpoint, DataBreakpointAccessType as AccessType, DataBreakpointInfoArguments,
    SetBreakpointsArguments, SetDataBreakpointsArguments, SetFunctionBreakpointsArguments,
    StoppedEventReason,
};
use serde_json::{Value, json};

use super::{Error, Server};
use crate::debugger::{
    Debugger, Expression, Options, Point, PointId, PointKind, PointSpec, Scope, Tape, Trigger,
    Words, places,
};
use crate::source::{FileId, Line};
use crate::vm::{FrameId, Program};

#[derive(Default)]
pub struct Breakpoints {
    sets: BTreeMap<Set, Vec<Entry>>,
    last_id: u64,
}

/// What one request replaces.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Set {
    File(PathBuf),
    /// A file of a saved session, by its `sourceReference`.
    Text(u32),
    Functions,
    Data,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Wanted {
    target: Target,
    condition: Option<String>,
    hit_condition: Option<String>,
    message: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Target {
    Line(usize),
    Place(String),
    /// A `dataId`, which is the depth of a frame and an expression.
    Data(String, &'static [PointKind]),
}

struct Entry {
    wanted: Wanted,
    /// As the client was last told.
    status: Breakpoint,
    points: Vec<PointId>,
    /// How many hits are passed after each stop.
    skips: u64,
}

impl Server {
    pub(super) fn set_line_breakpoints(
        &mut self,
        arguments: SetBreakpointsArguments,
    ) -> Result<Value, Error> {
        let set = match (arguments.source.source_reference, arguments.source.path) {
            (Some(reference @ 1..), _) => Set::Text(reference),
            (_, path) => Set::File(path.ok_or(Error::NoSuch("source path"))?.into()),
        };
        let at =
            |line: u64| Target::Line((line as usize).saturating_add(1 - self.first_line as usize));
        let wanted = match arguments.breakpoints {
            Some(all) => all
                .into_iter()
                .map(|one| Wanted {
                    message: one.log_message,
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
        Ok(self.replace(set, wanted))
    }

    pub(super) fn set_function_breakpoints(
        &mut self,
        arguments: SetFunctionBreakpointsArguments,
    ) -> Result<Value, Error> {
        let wanted = arguments
            .breakpoints
            .into_iter()
            .map(|one| Wanted::new(Target::Place(one.name), one.condition, one.hit_condition));
        Ok(self.replace(Set::Functions, wanted.collect()))
    }

    pub(super) fn data_breakpoint_info(
        &mut self,
        arguments: DataBreakpointInfoArguments,
    ) -> Result<Value, Error> {
        let found = match arguments
            .variables_reference
            .filter(|&reference| reference > 0)
        {
            Some(reference) => self
                .child(reference, &arguments.name)
                .map(|(scope, cell)| (scope, scope.expression_for(&cell))),
            None => self.scope_of(arguments.frame_id).and_then(|scope| {
                scope.place(&Expression::parse(Words::new(&arguments.name))?)?;
                Ok((scope, Some(arguments.name.clone())))
            }),
        };
        Ok(match found {
            Ok((scope, Some(text))) => {
                json!({ "dataId": format!("{}:{text}", scope.frame.0), "description": text, "accessTypes": ["write", "read", "readWrite"] })
            }
            Ok(_) => json!({ "dataId": null, "description": "it has no name to watch it by" }),
            Err(error) => json!({ "dataId": null, "description": error.to_string() }),
        })
    }

    pub(super) fn set_data_breakpoints(
        &mut self,
        arguments: SetDataBreakpointsArguments,
    ) -> Result<Value, Error> {
        let kinds = |access: Option<AccessType>| match access {
            Some(AccessType::Read) => &[PointKind::ReadWatch][..],
            Some(AccessType::ReadWrite) => &[PointKind::Watch, PointKind::ReadWatch],
            _ => &[PointKind::Watch],
        };
        let wanted = arguments.breakpoints.into_iter().map(|one| {
            Wanted::new(
                Target::Data(one.data_id, kinds(one.access_type)),
                one.condition,
                one.hit_condition,
            )
        });
        Ok(self.replace(Set::Data, wanted.collect()))
    }

    fn replace(&mut self, set: Set, wanted: Vec<Wanted>) -> Value {
        // Before `launch`, the file itself can still say where its instructions are.
        let mut preview = match &set {
            Set::File(path) if self.session.is_none() && path.is_file() => {
                crate::machines::read(path, None)
                    .ok()
                    .map(|program| Debugger::new(program, Tape::default(), Options::default()))
            }
            _ => None,
        };
        let mut debugger = self
            .session
            .as_mut()
            .map(|session| &mut session.debugger)
            .or(preview.as_mut());
        let (mut old, mut entries) = (
            self.breakpoints.sets.remove(&set).unwrap_or_default(),
            Vec::new(),
        );
        for wanted in wanted {
            entries.push(
                match old
                    .iter()
                    .position(|entry| entry.wanted == wanted && entry.is_in(debugger.as_deref()))
                {
                    Some(index) => old.swap_remove(index),
                    None => {
                        self.breakpoints.last_id += 1;
                        let status = Breakpoint {
                            id: Some(self.breakpoints.last_id),
                            ..Breakpoint::default()
                        };
                        let mut entry = Entry {
                            wanted,
                            status,
                            points: Vec::new(),
                            skips: 0,
                        };
                        entry.place(&set, debugger.as_deref_mut(), self.first_line);
                        entry
                    }
                },
            );
        }
        if let Some(debugger) = debugger {
            old.iter()
                .flat_map(|entry| &entry.points)
                .for_each(|id| _ = debugger.points.all.remove(id));
        }
        let response =
            json!({ "breakpoints": entries.iter().map(|entry| &entry.status).collect::<Vec<_>>() });
        self.breakpoints.sets.insert(set, entries);
        response
    }

    /// Puts every breakpoint into a session that has just been made, and tells the client of changes.
    pub(super) fn place_breakpoints(&mut self) {
        if self.launch.as_ref().is_some_and(|launch| launch.no_debug) {
            return;
        }
        for (set, entries) in &mut self.breakpoints.sets {
            for entry in entries {
                let before = (entry.status.verified, entry.status.line);
                entry.place(
                    set,
                    self.session.as_mut().map(|session| &mut session.debugger),
                    self.first_line,
                );
                if before != (entry.status.verified, entry.status.line) {
                    self.outbox.raise(
                        "breakpoint",
                        json!({ "reason": "changed", "breakpoint": entry.status }),
                    );
                }
            }
        }
    }

    /// What the client calls a stop at a point, and its own ids for it.
    pub(super) fn breakpoint_hit(
        &mut self,
        id: PointId,
        spec: &PointSpec,
    ) -> (StoppedEventReason, Vec<u64>) {
        let mut entries = self
            .breakpoints
            .sets
            .iter()
            .flat_map(|(set, entries)| entries.iter().map(move |entry| (set, entry)));
        let found = entries.find(|(_, entry)| entry.points.contains(&id));
        if let (Some((_, entry)), Some(session)) = (found, &mut self.session) {
            session
                .debugger
                .points
                .all
                .entry(id)
                .and_modify(|point| point.spec.ignore = entry.skips);
        }
        let reason = match (found, spec.kind) {
            (_, PointKind::Watch | PointKind::ReadWatch) => StoppedEventReason::DataBreakpoint,
            (Some((Set::Functions, _)), _) => StoppedEventReason::FunctionBreakpoint,
            _ => StoppedEventReason::Breakpoint,
        };
        (
            reason,
            found
                .and_then(|(_, entry)| entry.status.id)
                .into_iter()
                .collect(),
        )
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
    /// The console's `delete` may have taken its points.
    fn is_in(&self, debugger: Option<&Debugger>) -> bool {
        self.status.verified
            && debugger.is_some_and(|debugger| {
                self.points
                    .iter()
                    .all(|id| debugger.points.all.contains_key(id))
            })
    }

    fn place(&mut self, set: &Set, debugger: Option<&mut Debugger>, first_line: u32) {
        self.points.clear();
        let placed = debugger
            .ok_or(Error::NotLaunched)
            .and_then(|debugger| self.add_points(set, debugger));
        self.status.verified = placed.is_ok();
        self.status.message = placed.as_ref().err().map(Error::to_string);
        self.status.line = placed
            .ok()
            .flatten()
            .map(|line| line.number as u32 - 1 + first_line);
    }

    /// Returns the line that it really stops at.
    fn add_points(&mut self, set: &Set, debugger: &mut Debugger) -> Result<Option<Line>, Error> {
        let hits = Hits::parse(self.wanted.hit_condition.as_deref().unwrap_or("1"))?;
        let breaks = if hits.is_once {
            &[PointKind::Once]
        } else {
            &[PointKind::Break]
        };
        let (program, mut scope) = (&debugger.program, debugger.scope());
        let (target, kinds): (String, &[PointKind]) = match &self.wanted.target {
            Target::Line(number) => (
                places::of_line(
                    &program.sources,
                    Line {
                        file: file_of(set, program)?,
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
                scope = Scope {
                    frame: FrameId(depth),
                    ..scope
                };
                (text.to_owned(), kinds)
            }
        };
        let text = self
            .wanted
            .condition
            .as_ref()
            .map_or(target.clone(), |condition| {
                format!("{target} if {condition}")
            });
        let points: Vec<Point> = kinds
            .iter()
            .map(|&kind| Point::new(kind, Words::new(&text), program, scope))
            .collect::<Result<_, _>>()?;
        let line = points.iter().find_map(|point| match &point.trigger {
            Trigger::Reach(pcs) => pcs.first().map(|&pc| program.line(pc)),
            Trigger::Touch { .. } => None,
        });
        for mut point in points {
            (point.spec.ignore, point.spec.message, self.skips) =
                (hits.first - 1, self.wanted.message.clone(), hits.every - 1);
            let id = debugger.points.next_id();
            debugger.points.insert(id, point);
            self.points.push(id);
        }
        Ok(line)
    }
}

fn file_of(set: &Set, program: &Program) -> Result<FileId, Error> {
    let is_it = |file: FileId| match set {
        Set::File(path) => path.canonicalize().is_ok_and(|path| {
            Path::new(program.sources[file].name())
                .canonicalize()
                .is_ok_and(|own| own == path)
        }),
        _ => *set == Set::Text(file.0 + 1),
    };
    program
        .sources
        .iter()
        .map(|(file, _)| file)
        .find(|&file| is_it(file))
        .ok_or(Error::NoSuch("such file in the program"))
}

/// Which hits stop.
struct Hits {
    first: u64,
    every: u64,
    is_once: bool,
}

impl Hits {
    fn parse(text: &str) -> Result<Self, Error> {
        let (operator, number) =
            text.split_at(text.find(|next: char| next.is_ascii_digit()).unwrap_or(0));
        let number: u64 = number.trim().parse().map_err(|_| Error::HitCondition)?;
        let from = Self {
            first: number.max(1),
            every: 1,
            is_once: false,
        };
        match operator.trim() {
            "" | ">=" => Ok(from),
            ">" => Ok(Self {
                first: number.saturating_add(1),
                ..from
            }),
            "=" | "==" => Ok(Self {
                is_once: true,
                ..from
            }),
            "%" => Ok(Self {
                every: from.first,
                ..from
            }),
            _ => Err(Error::HitCondition),
        }
    }
}
