//! Does what a script says.

use std::rc::Rc;

use super::variable::{Reading, Subject};
use super::{Action, Clock, Column, Condition, Operand, Script, Statement, column};
use crate::machines::hack;
use crate::machines::hack::ram;
use crate::source::{Diagnostic, Severity, Span, printable};
use crate::vm::{
    Form, Input, Io, Location, Machine, Observe, Pc, Program, Run, Settings, Step, Stop, Value,
};

/// Rounds of loops that may pass with the machine standing still.
const MAX_IDLE_ROUNDS: u64 = 1_000_000;

/// What a script may do only so much of, since a loop around it may never end.
struct Allowance {
    left: usize,
    limit: usize,
    what: &'static str,
}

impl Allowance {
    fn of(limit: usize, what: &'static str) -> Self {
        Self {
            left: limit,
            limit,
            what,
        }
    }

    fn take(&mut self, amount: usize, span: Span) -> Result<(), Failure> {
        let excess = || {
            error(
                span,
                format!(
                    "the script goes past the limit of {} {}",
                    self.limit, self.what
                ),
            )
        };
        self.left = self.left.checked_sub(amount).ok_or_else(excess)?;
        Ok(())
    }
}

/// The files beside a script. An error is a sentence for the user.
pub trait Files {
    /// With no name, the whole folder.
    fn load(&self, name: Option<&str>) -> Result<Program, String>;

    fn read(&self, name: &str) -> Result<String, String>;
}

pub enum Failure {
    /// Its places are in the script.
    Script(Box<Diagnostic>),
    /// A line is not the expected one. Its places are in the script; the note is what the machine remarked
    /// on the way, such as the OS error that halted it.
    Mismatch {
        diagnostic: Box<Diagnostic>,
        expected: String,
        actual: String,
        note: Option<(Box<Diagnostic>, Rc<Program>)>,
    },
    /// A load error or a fault.
    Program(Box<Diagnostic>, Rc<Program>),
}

impl From<Box<Diagnostic>> for Failure {
    fn from(diagnostic: Box<Diagnostic>) -> Self {
        Self::Script(diagnostic)
    }
}

/// A `set` that has been done.
#[derive(Clone, Debug)]
pub struct Assignment {
    pub step: Step,
    pub name: String,
    pub location: Location,
    pub value: Value,
}

struct Loaded {
    program: Rc<Program>,
    machine: Box<dyn Machine>,
    io: Io,
    last_executed: Option<Pc>,
    /// The steps that the script has asked for, those after a halt included.
    time: Step,
    note: Option<Box<Diagnostic>>,
}

pub struct Player<'a> {
    files: &'a dyn Files,
    settings: Settings,
    max_steps: Step,
    loaded: Option<Loaded>,
    columns: &'a [Column],
    /// The compare file's name, and its lines that are still to come.
    expected: Option<(&'a str, std::vec::IntoIter<String>)>,
    lines: usize,
    idle_rounds: u64,
    /// In a `repeat` with no count. Loads and sets count only there, and sets also while they are kept.
    is_endless: bool,
    loads: Allowance,
    sets: Allowance,
    output_bytes: Allowance,
    /// Kept only by [`Player::set_up`], which compares nothing.
    assignments: Option<Vec<Assignment>>,
    /// Each output file's name and text.
    pub outputs: Vec<(&'a str, String)>,
}

impl<'a> Player<'a> {
    pub fn new(files: &'a dyn Files, settings: Settings, max_steps: Step) -> Self {
        Self {
            files,
            settings,
            max_steps,
            loaded: None,
            columns: &[],
            expected: None,
            lines: 0,
            idle_rounds: 0,
            is_endless: false,
            loads: Allowance::of(1000, "loads"),
            sets: Allowance::of(4_000_000, "values set"),
            output_bytes: Allowance::of(64_000_000, "bytes of output"),
            assignments: None,
            outputs: Vec::new(),
        }
    }

    /// Stops at the first line that differs, which is the last in the output.
    pub fn play(&mut self, script: &'a Script) -> Result<(), Failure> {
        self.block(&script.statements)
    }

    /// The program that the script loads last, and what it sets in it at which steps.
    pub fn set_up(mut self, script: &'a Script) -> Result<(Rc<Program>, Vec<Assignment>), Failure> {
        let prepares = |one: &Statement| {
            one.has(&|action| matches!(action, Action::Set(..) | Action::Load(_)))
        };
        let count = script
            .statements
            .iter()
            .rposition(prepares)
            .map_or(0, |last| last + 1);
        self.assignments = Some(Vec::new());
        match self.block(&script.statements[..count]) {
            // The debugger is there to show these.
            Err(Failure::Program(_, program)) => {
                Ok((program, self.assignments.unwrap_or_default()))
            }
            Err(failure) => Err(failure),
            Ok(()) => {
                let program = Rc::clone(&self.loaded(Span::default())?.program);
                Ok((program, self.assignments.unwrap_or_default()))
            }
        }
    }

    fn block(&mut self, statements: &'a [Statement]) -> Result<(), Failure> {
        statements
            .iter()
            .try_for_each(|statement| self.statement(statement))
    }

    fn statement(&mut self, statement: &'a Statement) -> Result<(), Failure> {
        let span = statement.span;
        match &statement.action {
            Action::Load(name) => {
                self.loads.take(self.is_endless.into(), span)?;
                let new = self.load(name.as_deref(), span)?;
                let kept = self
                    .loaded
                    .replace(new)
                    .map(|old| old.kept_words())
                    .unwrap_or_default();
                kept.into_iter()
                    .for_each(|(location, value)| self.assign("RAM", location, value));
            }
            Action::CompareTo(_) | Action::OutputList(_) | Action::Output
                if self.assignments.is_some() => {}
            Action::OutputFile(name) => self.outputs.push((name, String::new())),
            Action::CompareTo(name) => {
                let text = self
                    .files
                    .read(name)
                    .map_err(|problem| error(span, problem))?;
                let lines: Vec<String> = text
                    .lines()
                    .map(|line| line.trim_end().to_owned())
                    .collect();
                (self.expected, self.lines) = (Some((name.as_str(), lines.into_iter())), 0);
            }
            Action::OutputList(columns) => {
                self.columns = columns;
                self.emit(
                    &columns.iter().map(Column::heading).collect::<Vec<_>>(),
                    span,
                    &[],
                )?;
            }
            Action::Output => {
                let (columns, subject) = (self.columns, self.loaded(span)?.subject());
                let cells = columns
                    .iter()
                    .map(|column| Ok(column.cell(&column.variable.read(&subject)?)));
                let cells = cells.collect::<Result<Vec<_>, Failure>>()?;
                self.emit(&cells, span, columns)?;
            }
            Action::Set(variable, number) => {
                self.sets
                    .take((self.is_endless || self.assignments.is_some()).into(), span)?;
                let location = variable.location(&*self.loaded(span)?.machine)?;
                self.assign(
                    &variable.text,
                    location,
                    Value::new((*number).into(), 16, Form::Integer),
                );
            }
            Action::Step(clock) => self.advance(*clock, 1, span)?,
            Action::Repeat(count, body) => match (count, &body[..]) {
                (
                    _,
                    [
                        Statement {
                            action: Action::Step(clock),
                            span,
                        },
                    ],
                ) => {
                    self.advance(*clock, count.unwrap_or(Step::MAX), *span)?;
                }
                (Some(count), _) => (0..*count).try_for_each(|_| {
                    self.block(body)
                        .and_then(|()| self.count_round(span, *count))
                })?,
                (None, _) => loop {
                    self.is_endless = true;
                    self.block(body)?;
                    self.count_round(span, Step::MAX)?;
                },
            },
            Action::While(condition, body) => {
                while self.holds(condition, span)? {
                    self.block(body)?;
                    self.count_round(span, Step::MAX)?;
                }
            }
            Action::Nothing => {}
        }
        Ok(())
    }

    fn assign(&mut self, name: &str, location: Location, value: Value) {
        let Some(Loaded { machine, .. }) = &mut self.loaded else {
            return;
        };
        machine.set(location, value);
        if let Some(assignments) = &mut self.assignments {
            assignments.push(Assignment {
                step: machine.step(),
                name: name.to_owned(),
                location,
                value,
            });
        }
    }

    /// `rounds` is how many the loop asks for; a loop that is sure to end soon may idle all it likes.
    fn count_round(&mut self, span: Span, rounds: u64) -> Result<(), Failure> {
        self.idle_rounds += 1;
        let limit = if rounds == Step::MAX {
            MAX_IDLE_ROUNDS
        } else {
            self.max_steps.max(MAX_IDLE_ROUNDS)
        };
        if self.idle_rounds > limit {
            return Err(error(
                span,
                "this loop goes on and on, with the program halted or never stepped",
            ));
        }
        Ok(())
    }

    fn load(&mut self, name: Option<&str>, span: Span) -> Result<Loaded, Failure> {
        self.assignments.iter_mut().for_each(Vec::clear);
        let program = Rc::new(
            self.files
                .load(name)
                .map_err(|problem| error(span, problem))?,
        );
        let Some(machine) = program.start(self.settings) else {
            return Err(Failure::Program(
                Box::new(program.errors()[0].clone()),
                program,
            ));
        };
        let io = Io {
            input: Input::complete(Vec::new()),
            ..Io::default()
        };
        Ok(Loaded {
            program,
            machine,
            io,
            last_executed: None,
            time: 0,
            note: None,
        })
    }

    /// A script that loads nothing is about its folder.
    fn loaded(&mut self, span: Span) -> Result<&mut Loaded, Failure> {
        let loaded = self
            .loaded
            .take()
            .map_or_else(|| self.load(None, span), Ok)?;
        Ok(self.loaded.insert(loaded))
    }

    fn holds(&mut self, condition: &Condition, span: Span) -> Result<bool, Failure> {
        let subject = self.loaded(span)?.subject();
        let read = |operand: &Operand| match operand {
            Operand::Number(number) => Ok(Reading::Number((*number).into())),
            Operand::Variable(variable) => variable
                .read(&subject)
                .map_err(|error| (variable.text.clone(), error)),
        };
        let (left, right) = match (read(&condition.left), read(&condition.right)) {
            (Ok(left), Ok(right)) => (left, right),
            (Ok(left @ Reading::Text(_)), Err((text, _))) => (left, Reading::Text(text)),
            (Err((text, _)), Ok(right @ Reading::Text(_))) => (Reading::Text(text), right),
            (Err((_, error)), _) | (_, Err((_, error))) => return Err(error.into()),
        };
        Ok(condition.holds_if.contains(&left.cmp(&right)))
    }

    fn advance(&mut self, clock: Clock, steps: Step, span: Span) -> Result<(), Failure> {
        let max_steps = self.max_steps;
        let loaded = self.loaded(span)?;
        let is_vm = loaded.is_vm();
        if is_vm != (clock == Clock::Vm) {
            let wanted = if is_vm {
                "VM code steps with `vmstep`"
            } else {
                "assembly steps with `ticktock`"
            };
            return Err(error(span, wanted));
        }
        let start = loaded.machine.step();
        let goal = start.saturating_add(steps);
        loaded.time = loaded.time.saturating_add(steps);
        if steps > 0 {
            loaded.run_to((goal - 1).min(max_steps))?;
            let (pc, step) = (loaded.machine.pc(), loaded.machine.step());
            loaded.run_to(goal.min(max_steps))?;
            if loaded.machine.step() > step {
                loaded.last_executed = Some(pc);
            }
        }
        let (machine, end) = (&loaded.machine, loaded.machine.step());
        if end < goal && machine.finished() && !machine.idles_at_end() {
            let message =
                format!("the script steps past the program's last command, after {end} steps");
            return Err(loaded.fault(
                Diagnostic::error("past-the-end", message),
                "the last command",
            ));
        } else if end < goal && end >= max_steps && !machine.finished() {
            let limit = Diagnostic::error(
                "step-limit",
                format!("the script has not ended after {end} steps"),
            );
            return Err(loaded.fault(limit.help("raise --max-steps"), "it was here"));
        } else if end > start {
            self.idle_rounds = 0;
        }
        Ok(())
    }

    /// `columns` are those that the cells hold values of.
    fn emit(&mut self, cells: &[String], span: Span, columns: &[Column]) -> Result<(), Failure> {
        let actual = column::line(cells);
        self.lines += 1;
        if let Some((_, text)) = self.outputs.last_mut() {
            *text += &actual;
            text.push('\n');
        }
        self.output_bytes.take(actual.len() + 1, span)?;
        let Some((name, lines)) = &mut self.expected else {
            return Ok(());
        };
        let expected = lines.next().unwrap_or_default();
        if column::matches(&actual, &expected) {
            return Ok(());
        }
        let differences = column::differences(columns, cells, &expected);
        let problem = match &differences[..] {
            [] if expected.is_empty() => "the compare file has no such line".to_owned(),
            [] if columns.is_empty() => "the headings differ".to_owned(),
            [] => "the columns are laid out differently".to_owned(),
            _ => differences.join("; "),
        };
        let message = format!(
            "comparison failure at line {} of {name}: {problem}",
            self.lines
        );
        let step = self
            .loaded
            .as_ref()
            .map_or(0, |loaded| loaded.machine.step());
        let diagnostic = Diagnostic::error("mismatch", message)
            .at(span, format!("after {}", printable::counted(step, "step")));
        let note = self
            .loaded
            .take()
            .and_then(|loaded| Some((loaded.note?, loaded.program)));
        Err(Failure::Mismatch {
            diagnostic: Box::new(diagnostic),
            expected,
            actual,
            note,
        })
    }
}

impl Loaded {
    fn is_vm(&self) -> bool {
        self.program.kind.name == hack::KIND.name
    }

    /// What a further `load` leaves in the RAM: all but the VM's SP.
    fn kept_words(&self) -> Vec<(Location, Value)> {
        let addresses = u16::from(self.is_vm())..=ram::KEYBOARD;
        let cells = addresses.filter_map(|address| self.machine.cell(ram::location(address)));
        cells
            .filter_map(|cell| Some((cell.location, cell.value.filter(|value| value.bits != 0)?)))
            .collect()
    }

    fn subject(&self) -> Subject<'_> {
        Subject {
            program: &self.program,
            machine: &*self.machine,
            last_executed: self.last_executed,
            time: self.time,
        }
    }

    /// A program that has halted, or waits for a key, lets the steps pass.
    fn run_to(&mut self, step: Step) -> Result<(), Failure> {
        loop {
            let stop = self
                .machine
                .run(&mut self.io, Run::until(step), Observe::Nothing);
            self.io.output.clear();
            match stop {
                Stop::Finding(mut note) if note.severity == Severity::Note => {
                    self.program.add_call_stack(&mut note, &*self.machine);
                    self.note = Some(note);
                }
                Stop::Finding(fault) | Stop::Fault(fault) => return Err(self.with_stack(*fault)),
                _ => return Ok(()),
            }
        }
    }

    fn fault(&self, diagnostic: Diagnostic, label: &str) -> Failure {
        self.with_stack(diagnostic.at(self.program.outline.span(self.machine.pc()), label))
    }

    fn with_stack(&self, mut diagnostic: Diagnostic) -> Failure {
        self.program.add_call_stack(&mut diagnostic, &*self.machine);
        Failure::Program(Box::new(diagnostic), Rc::clone(&self.program))
    }
}

fn error(span: Span, message: impl Into<String>) -> Failure {
    Failure::Script(Box::new(Diagnostic::error("script", message).at(span, "")))
}
