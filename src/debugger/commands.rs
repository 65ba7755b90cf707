//! The command table. Commands return data, and the front end shows it.

use super::{CommandError, Debugger, Point, Reason, Trigger};
use crate::machine::{Form, FrameId, Role, Step, Variable};
use crate::source::did_you_mean;

pub enum Reply {
    Moved(Reason),
    Lines(Vec<String>),
    Output(Vec<u8>),
    Quit,
}

/// `None` if the arguments do not have the command's form.
type Outcome = Option<Result<Reply, CommandError>>;

pub struct Command {
    pub name: &'static str,
    pub alias: &'static str,
    pub arguments: &'static str,
    pub help: &'static str,
    run: fn(&mut Debugger, &str) -> Outcome,
}

const fn command(
    [name, alias, arguments, help]: [&'static str; 4],
    run: fn(&mut Debugger, &str) -> Outcome,
) -> Command {
    Command { name, alias, arguments, help, run }
}

static COMMANDS: [Command; 20] = [
    command(["step", "s", "[N]", "Do one instruction"], |debugger, text| {
        moved(debugger.forward(debugger.machine().step().saturating_add(count(text)?), 0))
    }),
    command(["next", "n", "[N]", "Step over calls"], |debugger, text| {
        repeat(debugger, text, Debugger::step_over)
    }),
    command(["finish", "fin", "", "Run until the frame returns"], |debugger, _| {
        moved(debugger.forward(Step::MAX, debugger.frame.0 + 1))
    }),
    command(["continue", "c", "[N]", "Run to the next stop"], |debugger, text| {
        repeat_stops(debugger, text, |debugger| debugger.forward(Step::MAX, 0))
    }),
    command(["reverse-step", "rs", "[N]", "Undo one instruction"], |debugger, text| {
        moved(debugger.backward(debugger.machine().step().saturating_sub(count(text)?)))
    }),
    command(["reverse-next", "rn", "[N]", "Step back over calls"], |debugger, text| {
        repeat(debugger, text, Debugger::step_back_over)
    }),
    command(["reverse-finish", "rf", "", "Go back to the frame's call"], |debugger, _| {
        match debugger.frame {
            FrameId(0) => {
                Some(Err(CommandError::Outermost(debugger.program.call_text(debugger.machine(), FrameId(0)))))
            }
            frame => moved(debugger.back_to_call(frame)),
        }
    }),
    command(["reverse-continue", "rc", "[N]", "Go back to the previous stop"], |debugger, text| {
        repeat_stops(debugger, text, |debugger| debugger.backward(0))
    }),
    command(["goto", "", "STEP|start|end", "Jump to a step"], |debugger, text| match text {
        "start" => moved(debugger.goto(0)),
        "end" => moved(debugger.goto(Step::MAX)),
        _ => moved(debugger.goto(text.parse().ok()?)),
    }),
    command(["break", "b", "PLACE", "Stop before a label, function or line"], |debugger, text| {
        Some(
            debugger
                .place(given(text)?)
                .map(|pcs| debugger.add_point(format!("break {text}"), Trigger::Reach(pcs))),
        )
    }),
    command(["watch", "", "CELL", "Stop at each write to a cell or array"], |debugger, text| {
        Some(debugger.variable(given(text)?).map(|variable| {
            let owner = variable.frame.filter(|_| !text.starts_with('*'));
            let owner = owner.map(|frame| (frame, debugger.machine().frame(frame).entered));
            debugger.add_point(format!("watch {text}"), Trigger::Write(variable.extent(), owner))
        }))
    }),
    command(["delete", "d", "[N]", "Remove one breakpoint or watch, or all"], |debugger, text| {
        if text.is_empty() {
            debugger.points.clear();
        } else if debugger.points.remove(&text.parse().ok()?).is_none() {
            return Some(Err(CommandError::unknown("breakpoint or watch", text)));
        }
        lines([])
    }),
    command(["print", "p", "[/d|f|c|x] CELL", "Show a value"], print),
    command(["when", "", "", "Show the step and line"], |debugger, _| lines([debugger.when()])),
    command(["backtrace", "bt", "", "List the frames"], |debugger, _| {
        lines((0..debugger.machine().depth()).rev().map(|frame| debugger.frame_text(FrameId(frame))))
    }),
    command(["frame", "f", "N", "Choose a frame; 0 is the innermost"], |debugger, text| {
        let Some(frame) = debugger.machine().innermost().0.checked_sub(text.parse().ok()?) else {
            return Some(Err(CommandError::unknown("frame", text)));
        };
        debugger.frame = FrameId(frame);
        lines([debugger.frame_text(debugger.frame)])
    }),
    command(["output", "", "", "Show the output so far"], |debugger, _| {
        Some(Ok(Reply::Output(debugger.timeline.io.output.written().to_vec())))
    }),
    command(["info", "i", "breakpoints|locals|temporals", "List them"], info),
    command(["help", "h", "", "List the commands"], |_, _| {
        lines(
            COMMANDS
                .iter()
                .map(|one| format!("{:<36}{}", format!("{} {}", one.name, one.arguments), one.help)),
        )
    }),
    command(["quit", "q", "", "Skip the remaining commands"], |_, _| Some(Ok(Reply::Quit))),
];

impl Debugger {
    /// Does one line. A command may be shortened to its alias, or to a prefix that no other has.
    pub fn execute(&mut self, line: &str) -> Result<Reply, CommandError> {
        let line = line.trim();
        let (name, text) = line.split_at(line.find([' ', '\t', '/']).unwrap_or(line.len()));
        let prefixed: Vec<&Command> = COMMANDS.iter().filter(|one| one.name.starts_with(name)).collect();
        let aliased = COMMANDS.iter().find(|one| !name.is_empty() && one.alias == name);
        let Some(command) = aliased.or((prefixed.len() == 1).then(|| prefixed[0])) else {
            let nearest = did_you_mean(name, COMMANDS.iter().map(|one| one.name));
            return Err(CommandError::Unknown { kind: "command", name: name.to_owned(), nearest });
        };
        let is_spare = command.arguments.is_empty() && !text.is_empty();
        let outcome = if is_spare { None } else { (command.run)(self, text.trim()) };
        let reply = outcome.ok_or(CommandError::Usage(command.name, command.arguments))??;
        if let Reply::Moved(_) = reply {
            self.frame = self.machine().innermost();
        }
        Ok(reply)
    }

    /// `2: watch x`
    pub fn point_text(&self, id: u32) -> String {
        format!("{id}: {}", self.points.get(&id).map_or("", |point| &point.text))
    }

    fn add_point(&mut self, text: String, trigger: Trigger) -> Reply {
        self.last_id += 1;
        self.points.insert(self.last_id, Point { text, trigger });
        Reply::Lines(vec![self.point_text(self.last_id)])
    }

    fn frame_text(&self, frame: FrameId) -> String {
        let (machine, program) = (self.machine(), &self.program);
        let line = program.sources.describe(program.line(machine.frame(frame).pc));
        format!("#{} {}, {line}", machine.innermost().0 - frame.0, program.call_text(machine, frame))
    }

    fn value_text(&self, variable: &Variable, form: Option<Form>) -> Option<String> {
        const SHOWN: u32 = 100;
        let scalar =
            |cell: &Variable| cell.value.map(|value| value.shown_as(form.unwrap_or(value.form)).to_string());
        let Some(length) = variable.length else { return scalar(variable) };
        let element = |index: u32| {
            scalar(&self.machine().cell(variable.location.plus((index * variable.size).into()))?)
        };
        let elements: Vec<String> = (0..length.min(SHOWN)).filter_map(element).collect();
        Some(format!("[{}{}]", elements.join(", "), if length > SHOWN { ", …" } else { "" }))
    }
}

fn print(debugger: &mut Debugger, text: &str) -> Outcome {
    let forms = [("/d", Form::Integer), ("/f", Form::Float), ("/c", Form::Character), ("/x", Form::Hex)];
    let chosen =
        forms.into_iter().find_map(|(flag, form)| Some((Some(form), text.strip_prefix(flag)?.trim())));
    let (form, text) = chosen.unwrap_or((None, text));
    Some(debugger.variable(given(text)?).and_then(|variable| {
        let value =
            debugger.value_text(&variable, form).ok_or_else(|| CommandError::Undefined(text.into()))?;
        Ok(Reply::Lines(vec![format!("{text} = {value}")]))
    }))
}

fn info(debugger: &mut Debugger, text: &str) -> Outcome {
    let role = match given(text)? {
        text if "breakpoints".starts_with(text) => {
            return lines(debugger.points.keys().map(|&id| debugger.point_text(id)));
        }
        text if "locals".starts_with(text) => Role::Locals,
        text if "temporals".starts_with(text) => Role::Temporals,
        _ => return None,
    };
    let (machine, frame) = (debugger.machine(), debugger.frame);
    let rows = (0..machine.rows(role, frame).count).filter_map(|index| machine.row(role, frame, index));
    lines(rows.filter_map(|row| Some(format!("{} = {}", row.name, debugger.value_text(&row, None)?))))
}

fn given(text: &str) -> Option<&str> {
    Some(text).filter(|text| !text.is_empty())
}

fn count(text: &str) -> Option<u64> {
    given(text).map_or(Some(1), |text| text.parse().ok().filter(|&count| count > 0))
}

fn moved(reason: Reason) -> Outcome {
    Some(Ok(Reply::Moved(reason)))
}

fn lines(lines: impl IntoIterator<Item = String>) -> Outcome {
    Some(Ok(Reply::Lines(lines.into_iter().collect())))
}

/// Repeats a move until something stops it.
fn repeat(debugger: &mut Debugger, text: &str, once: fn(&mut Debugger) -> Reason) -> Outcome {
    repeat_while(debugger, count(text)?, once, |reason| *reason == Reason::Arrived)
}

/// Repeats a move for as long as breakpoints and watches stop it.
fn repeat_stops(debugger: &mut Debugger, text: &str, once: fn(&mut Debugger) -> Reason) -> Outcome {
    repeat_while(debugger, count(text)?, once, |reason| matches!(reason, Reason::Point(_)))
}

fn repeat_while(
    debugger: &mut Debugger,
    mut times: u64,
    once: fn(&mut Debugger) -> Reason,
    goes_on: fn(&Reason) -> bool,
) -> Outcome {
    loop {
        let from = debugger.machine().step();
        let reason = once(debugger);
        times -= 1;
        if times == 0 || !goes_on(&reason) || debugger.machine().step() == from {
            return moved(reason);
        }
    }
}
