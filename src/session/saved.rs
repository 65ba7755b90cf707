//! Converts between a live debugger and the types of the saved-session format.

use super::format::{self, Data, Saved};
use super::pending::PendingBreakpoints;
use crate::debugger::{
    Anchor, BreakpointId, BreakpointKind, BreakpointSpec, Change, Debugger, Display, Event,
    Options, Reason, Reply, Scope, Spanned, Tape, Target, Unrestored, command, describe,
};
use crate::machines;
use crate::sorting;
use crate::source::{Source, Sources, printable};
use crate::vm::{Form, FrameId, Program, Role, Settings, Step, Value, Variable};

const FRAMES_SUMMARISED: usize = 8;
const ROWS_SUMMARISED: usize = 16;
/// The frames and the variables that a digest covers.
const COVERED: usize = 100;

/// The debugger's part of a saved session. The layout, the expected output, the path and the reference are the caller's.
pub fn capture(debugger: &Debugger, pending: &PendingBreakpoints) -> Saved {
    let settings = debugger.options.settings;
    let tape = debugger.tape();
    let capture_events = |events: &[Event]| events.iter().map(format::Event::from).collect();
    Saved {
        version: format::VERSION,
        summary: summary(debugger),
        machine: debugger.program.kind.name.to_owned(),
        settings: format::Settings {
            sanitize: settings.sanitize,
            heap_words: settings.parameter("heap_words"),
            registers: settings.parameter("registers"),
            switches: switches()
                .filter(|name| settings.parameter(name).is_some())
                .map(String::from)
                .collect(),
        },
        step: debugger.step().0,
        frame: debugger.frame_number(),
        digest: Some(digest(debugger, &locals(debugger))),
        points: capture_breakpoints(debugger, pending),
        displays: debugger.displays.iter().map(Display::to_string).collect(),
        marks: sorting::tree(
            debugger
                .marks
                .iter()
                .map(|(name, step)| (name.clone(), step.0)),
        ),
        layout: Default::default(),
        input: tape.given[..].into(),
        input_closed: tape.is_closed,
        events: capture_events(&tape.events),
        setup: capture_events(&tape.setup),
        expected: None,
        path: None,
        files: capture_files(&debugger.program.sources),
        reference: None,
    }
}

fn switches() -> impl Iterator<Item = &'static str> {
    machines::parameters()
        .filter(|parameter| parameter.short.is_none())
        .map(|parameter| parameter.name)
}

/// A debugger at step 0, and where it is to go. An error says how the file is damaged.
pub fn restore(saved: Saved, mut options: Options) -> Result<(Debugger, Position), String> {
    let kind = machines::named(&saved.machine)
        .ok_or_else(|| format!("there is no machine `{}`", saved.machine))?;
    let sources = restore_files(saved.files).ok_or("it has no program")?;
    let tape = Tape {
        given: saved.input.into(),
        is_closed: saved.input_closed,
        events: restore_events(saved.events)?,
        setup: restore_events(saved.setup)?,
    };
    let parameters = [
        ("heap_words", saved.settings.heap_words),
        ("registers", saved.settings.registers),
    ];
    let given = parameters
        .into_iter()
        .filter_map(|(name, value)| Some((name, value?)));
    let is_on = |name: &&str| saved.settings.switches.iter().any(|switch| switch == name);
    let given = given.chain(switches().filter(is_on).map(|name| (name, 1)));
    options.settings = Settings {
        sanitize: saved.settings.sanitize,
        parameters: Vec::from_iter(given).leak(),
        ..Settings::default()
    };
    let mut debugger = Debugger::new(Program::new(kind, sources), tape, options);
    debugger.marks = sorting::tree(
        saved
            .marks
            .into_iter()
            .map(|(name, step)| (name, Step(step))),
    );
    for text in &saved.displays {
        let display = Display::parse(Spanned::new(text))
            .map_err(|error| format!("in the display `{text}`, {error}"))?;
        debugger.displays.push(display);
    }
    let position = Position {
        step: Step(saved.step),
        frame: saved.frame,
        digest: saved.digest,
        breakpoints: restore_specs(saved.points),
    };
    Ok((debugger, position))
}

fn restore_events(events: Vec<format::Event>) -> Result<Vec<Event>, String> {
    let events: Vec<Event> = events
        .into_iter()
        .map(Event::try_from)
        .collect::<Result<_, _>>()?;
    if !events.is_sorted_by_key(|event| event.step) {
        return Err("its events are not in the order of their steps".into());
    }
    Ok(events)
}

/// The part of a saved session that takes a replay.
pub struct Position {
    step: Step,
    frame: usize,
    digest: Option<String>,
    breakpoints: Vec<(BreakpointId, BreakpointSpec)>,
}

impl Position {
    /// Returns what is not as it was saved.
    pub fn reach(self, debugger: &mut Debugger) -> Vec<String> {
        let reply = debugger.perform_without_undo(|debugger| debugger.goto(self.step));
        let warning = if let Ok(Reply::Moved(Reason::Interrupted)) = reply {
            Some(format!("interrupted on the way to step {}", self.step))
        } else if debugger.step() != self.step {
            Some(format!(
                "warning: the run stops before the saved step {}",
                self.step
            ))
        } else {
            let differs = self
                .digest
                .is_some_and(|saved| !has_digest(debugger, &saved));
            differs.then(|| "warning: the state differs from the one that was saved".into())
        };
        let unrestored =
            debugger.restore_breakpoints(self.breakpoints, &debugger.program.sources.clone());
        debugger.choose_frame(FrameId(
            debugger.machine().innermost().0.saturating_sub(self.frame),
        ));
        warning
            .into_iter()
            .chain(unrestored.iter().map(Unrestored::to_string))
            .collect()
    }
}

fn summary(debugger: &Debugger) -> Vec<String> {
    let scope = debugger.scope();
    let frames = debugger
        .frames()
        .take(FRAMES_SUMMARISED)
        .map(|frame| describe::frame(debugger, frame));
    let locals = scope.rows(Role::Locals).take(ROWS_SUMMARISED);
    let locals = locals.filter_map(|row| scope.equation(&row));
    let output = format!(
        "{} of output",
        printable::counted(debugger.io().output.position, "byte")
    );
    let lines = [describe::position(debugger)]
        .into_iter()
        .chain(frames)
        .chain(locals)
        .chain([output]);
    lines.map(|line| printable::shorten(&line, 100)).collect()
}

fn locals(debugger: &Debugger) -> Vec<Variable> {
    let scope = Scope::innermost(debugger.machine(), &debugger.program.outline);
    scope.rows(Role::Locals).take(COVERED).collect()
}

/// A digest has the first element of each local array. The first release zeroed those in every call, so it saved 0
/// for one that the call had not written. That alone is no difference in the run.
fn has_digest(debugger: &mut Debugger, saved: &str) -> bool {
    let mut locals = locals(debugger);
    if digest(debugger, &locals) == saved {
        return true;
    }
    for array in locals.iter_mut().filter(|local| local.length.is_some()) {
        if let Some(first) = array.value.as_mut().filter(|first| first.bits != 0)
            && is_unwritten_in_call(debugger, &format!("{}[0]", array.name))
        {
            first.bits = 0;
        }
    }
    digest(debugger, &locals) == saved
}

fn is_unwritten_in_call(debugger: &mut Debugger, element: &str) -> bool {
    let machine = debugger.machine();
    let entered = machine.frame(machine.innermost()).entered;
    let Ok(Reply::Writes(writes)) = command::execute(debugger, &format!("history {element}"))
    else {
        return false;
    };
    writes
        .listed
        .iter()
        .all(|write| write.origin.step() < Some(entered))
}

/// Covers what the user can see and nothing of how it is stored, so that it is the same in every release.
fn digest(debugger: &Debugger, locals: &[Variable]) -> String {
    let machine = debugger.machine();
    let io = debugger.io();
    let frames = debugger.frames().take(COVERED);
    let lines = frames.map(|frame| debugger.program.line(machine.frame(frame).pc).number as i64);
    let locals = locals.iter().filter_map(|row| Some(row.value?.bits));
    let numbers = [machine.depth() as i64, io.input.position as i64]
        .into_iter()
        .chain(lines)
        .chain(locals);
    format!(
        "{:016x}",
        fnv(numbers
            .flat_map(i64::to_le_bytes)
            .chain(io.output.written().iter().copied()))
    )
}

/// FNV-1a, which unlike the standard hasher is fixed for good.
pub fn fnv(bytes: impl Iterator<Item = u8>) -> u64 {
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
    })
}

pub fn capture_files(sources: &Sources) -> Vec<format::File> {
    let file = |source: &Source| format::File {
        name: source.file_name().to_owned(),
        lines: source.text().split('\n').map(str::to_owned).collect(),
    };
    sources.iter().map(|(_, source)| file(source)).collect()
}

pub fn restore_files(files: Vec<format::File>) -> Option<Sources> {
    Sources::new(
        files
            .into_iter()
            .map(|file| Source::new(file.name, file.lines.join("\n")))
            .collect(),
    )
}

/// With the watches that are still waiting for their call.
pub fn capture_breakpoints(
    debugger: &Debugger,
    pending: &PendingBreakpoints,
) -> Vec<format::Point> {
    let breakpoint = |(id, spec): (BreakpointId, BreakpointSpec)| format::Point {
        id: id.0,
        kind: match spec.kind {
            BreakpointKind::Break => format::PointKind::Break,
            BreakpointKind::Once => format::PointKind::Tbreak,
            BreakpointKind::Watch => format::PointKind::Watch,
            BreakpointKind::ReadWatch => format::PointKind::Rwatch,
        },
        target: spec.target,
        condition: spec.condition,
        disabled: !spec.is_enabled,
        ignore: spec.ignore,
        hits: spec.hits,
        commands: spec.commands,
        stops_at_return: spec.stops_at_return,
        anchor: spec.anchor.map(|anchor| format::Anchor {
            step: anchor.step.0,
            depth: anchor.frame.0,
            function: anchor.function,
        }),
    };
    let waiting = pending
        .iter()
        .filter(|unrestored| unrestored.awaited().is_some())
        .map(|unrestored| (unrestored.id, unrestored.spec.clone()));
    // An editor owns its log points, and sets them again itself.
    let own = debugger
        .breakpoints
        .specs()
        .into_iter()
        .filter(|(_, spec)| spec.message.is_none());
    own.chain(waiting).map(breakpoint).collect()
}

pub fn restore_specs(breakpoints: Vec<format::Point>) -> Vec<(BreakpointId, BreakpointSpec)> {
    let spec = |breakpoint: format::Point| BreakpointSpec {
        kind: match breakpoint.kind {
            format::PointKind::Break => BreakpointKind::Break,
            format::PointKind::Tbreak => BreakpointKind::Once,
            format::PointKind::Watch => BreakpointKind::Watch,
            format::PointKind::Rwatch => BreakpointKind::ReadWatch,
        },
        target: breakpoint.target,
        condition: breakpoint.condition,
        is_enabled: !breakpoint.disabled,
        ignore: breakpoint.ignore,
        ignore_again: 0,
        hits: breakpoint.hits,
        message: None,
        commands: breakpoint.commands,
        stops_at_return: breakpoint.stops_at_return,
        anchor: breakpoint.anchor.map(|anchor| Anchor {
            step: Step(anchor.step),
            frame: FrameId(anchor.depth),
            function: anchor.function,
        }),
    };
    breakpoints
        .into_iter()
        .map(|breakpoint| (BreakpointId(breakpoint.id), spec(breakpoint)))
        .collect()
}

impl From<&[u8]> for Data {
    fn from(bytes: &[u8]) -> Self {
        match str::from_utf8(bytes) {
            Ok(text) => Self::Text(text.to_owned()),
            Err(_) => Self::Latin1(bytes.iter().copied().map(char::from).collect()),
        }
    }
}

impl From<Data> for Vec<u8> {
    fn from(data: Data) -> Self {
        match data {
            Data::Text(text) => text.into_bytes(),
            Data::Latin1(text) => text.chars().map(|character| character as u8).collect(),
        }
    }
}

impl From<&Event> for format::Event {
    fn from(&Event { step, ref change }: &Event) -> Self {
        match change {
            Change::Input { keep, text } => Self::Input {
                step: step.0,
                keep: *keep,
                text: text[..].into(),
            },
            Change::EndOfInput => Self::EndOfInput { step: step.0 },
            Change::Set(target, Value { bits, width, form }) => {
                let cell = match target {
                    Target::Memory(address) => format::Cell::Memory(*address),
                    Target::Register { frame, name, .. } => format::Cell::Register {
                        depth: frame.0,
                        name: name.clone(),
                    },
                };
                let form = match form {
                    Form::Float => format::Form::Float,
                    Form::Character => format::Form::Character,
                    _ => format::Form::Integer,
                };
                Self::Set {
                    step: step.0,
                    cell,
                    bits: *bits,
                    width: *width,
                    form,
                }
            }
        }
    }
}

impl TryFrom<format::Event> for Event {
    type Error = String;

    fn try_from(event: format::Event) -> Result<Self, String> {
        let (step, change) = match event {
            format::Event::Input { step, keep, text } => (
                step,
                Change::Input {
                    keep,
                    text: text.into(),
                },
            ),
            format::Event::EndOfInput { step } => (step, Change::EndOfInput),
            format::Event::Set { width, .. } if ![16, 32, 64].contains(&width) => {
                return Err(format!("no value has {width} bits"));
            }
            format::Event::Set {
                step,
                cell,
                bits,
                width,
                form,
            } => {
                let target = match cell {
                    format::Cell::Memory(address) => Target::Memory(address),
                    format::Cell::Register { depth, name } => {
                        Target::register(FrameId(depth), name)
                    }
                };
                let form = match form {
                    format::Form::Integer => Form::Integer,
                    format::Form::Float => Form::Float,
                    format::Form::Character => Form::Character,
                };
                (step, Change::Set(target, Value::new(bits, width, form)))
            }
        };
        Ok(Self {
            step: Step(step),
            change,
        })
    }
}
