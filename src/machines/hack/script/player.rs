//! Does what a test script says, one statement after another.

use std::collections::HashMap;
use std::rc::Rc;

use super::ast::{Action, Clock, Condition, Operand, Statement};
use super::column::{self, Column};
use super::emulator::Emulator;
use super::error::{Error, Result};
use super::quota::Quota;
use super::variable::Reading;
use super::{parse, survey};
use crate::machines::extras::{
    Check, Failure, MAX_STEPS_COMPARED, MAX_STEPS_SEARCHED, OutputFile, ScriptRun, SetUp, Symptoms,
    Transcript,
};
use crate::machines::hack::platform::VM_NAME;
use crate::source::{Diagnostic, Sources, Span, printable};
use crate::vm::{Assignment, Conditions, Input, Location, Program, Step, Value};

/// Rounds of loops that may pass with the machine standing still.
const MAX_IDLE_ROUNDS: u64 = 1_000_000;
/// A command of a script takes about as long as this many steps of a machine.
const STEPS_PER_COMMAND: u64 = 20;
const MAX_COMMANDS: u64 = 50_000_000;
/// Each takes about a millisecond, to carry the RAM over.
const MAX_LOADS: u64 = 3000;
const MAX_LOADS_IF_ENDLESS: u64 = 1000;

/// Stops at the first line that differs, which is then the last in the output.
pub fn test(run: ScriptRun, transcript: &mut Transcript) -> Result<(), Failure> {
    let script =
        parse::statements(run.script.first().text()).map_err(|error| error.explain(run))?;
    let mut player = Player::new(run);
    let result = player.block(&script);
    if let (Ok(()), Some((name, lines))) = (&result, &mut player.expected) {
        // The course's emulators let this pass.
        let left = lines.filter(|line| !line.is_empty()).count();
        if left > 0 {
            let rows = printable::counted(left, "row");
            player.notes.push(format!(
                "the script ends with {rows} of {name} not compared"
            ));
        }
    }
    transcript.outputs = player.outputs;
    transcript.notes = player.notes;
    transcript.has_program = !player.programs.is_empty();
    let (failure, program, problem) = match (result, &player.emulator) {
        (Ok(()), _) => return Ok(()),
        (Err(Error::Program(problem, program)), _) => {
            transcript.way_to_failure = Some("continue");
            (Failure::named(&problem), program, Some(*problem))
        }
        (Err(Error::Mismatch(failure)), Some(emulator)) => {
            transcript.way_to_failure = Some("goto end");
            (failure, Rc::clone(&emulator.program), None)
        }
        (Err(error), _) => return Err(error.explain(run)),
    };
    let emulator = player.emulator.filter(|_| program.errors().is_empty());
    let steps = emulator.as_ref().map_or(Step::MAX, |one| Step(one.time));
    let note = emulator.and_then(|emulator| emulator.note);
    transcript.symptoms = Some(Symptoms {
        conditions: conditions(run, &program, steps),
        finding: note
            .map(|note| *note)
            .or_else(|| hidden_finding(run, &script, &program)),
        problem,
        program,
    });
    Err(failure)
}

/// What the script gives to `program`, which it has run for `steps`.
fn conditions(mut run: ScriptRun, program: &Program, steps: Step) -> Conditions {
    let max_steps = run.max_steps.min(steps);
    run.settings.sanitize = false;
    run.max_steps = run.max_steps.min(MAX_STEPS_COMPARED);
    let set_up = set_up(run).ok();
    let set_up = set_up.filter(|set_up| set_up.program.sources == program.sources);
    Conditions {
        input: Input::complete(Vec::new()),
        is_unattended: false,
        assignments: set_up.map(|set_up| set_up.assignments).unwrap_or_default(),
        settings: run.settings,
        max_steps,
    }
}

/// What the sanitizer would have found in `program` before the script failed.
fn hidden_finding(
    mut run: ScriptRun,
    script: &[Statement],
    program: &Program,
) -> Option<Diagnostic> {
    if std::mem::replace(&mut run.settings.sanitize, true) {
        return None;
    }
    run.max_steps = run.max_steps.min(MAX_STEPS_SEARCHED);
    match Player::new(run).block(script) {
        Err(Error::Program(finding, its_program))
            if finding.code != "step-limit" && its_program.sources == program.sources =>
        {
            Some(*finding)
        }
        _ => None,
    }
}

/// Plays up to the first comparison of cells that fails, or else as far as the script sets or compares anything.
pub fn set_up(run: ScriptRun) -> Result<SetUp, Failure> {
    let explain = |error: Error| error.explain(run);
    let script = parse::statements(run.script.first().text()).map_err(explain)?;
    let count_to_last = |is_sought| {
        script
            .iter()
            .rposition(is_sought)
            .map_or(0, |last| last + 1)
    };
    let prepared = count_to_last(Statement::prepares as fn(&Statement) -> bool);
    let compared = count_to_last(Statement::outputs).max(prepared);
    let mut player = Player::new(run);
    player.assignments = Some(Vec::new());
    let played = player.block(&script[..prepared]).and_then(|()| {
        match player.block(&script[prepared..compared]) {
            // The program is ready, so a mistake in the rest of the script need not keep it from the debugger.
            Err(Error::Script(_)) => player.check = None,
            played => played?,
        }
        Ok(())
    });
    let program = match played {
        Ok(()) | Err(Error::Mismatch(_)) => {
            Rc::clone(&player.emulator(Span::default()).map_err(explain)?.program)
        }
        // The debugger is there to show what is wrong with a program.
        Err(Error::Program(_, program)) => {
            player.record_first_sets(&script, &program);
            player.check = None;
            program
        }
        Err(error) => return Err(explain(error)),
    };
    player.emulator = None;
    player.programs.clear();
    Ok(SetUp {
        program: Rc::into_inner(program).expect("only the player shared the program"),
        assignments: player.assignments.unwrap_or_default(),
        check: player.check,
    })
}

struct Player<'a> {
    run: ScriptRun<'a>,
    emulator: Option<Emulator>,
    columns: &'a [Column],
    /// The compare file's name, and its lines that are still to come.
    expected: Option<(&'a str, std::vec::IntoIter<String>)>,
    /// Written since the compare file was named.
    lines: usize,
    /// Rounds of loops since the machine last did a step.
    idle_rounds: u64,
    /// In a `repeat` with no count. Only there are sets limited, unless they are being recorded.
    is_endless: bool,
    commands: Quota,
    endless_loads: Quota,
    loads: Quota,
    sets: Quota,
    output_bytes: Quota,
    /// Recorded only by [`set_up`], as is the latest comparison.
    assignments: Option<Vec<Assignment>>,
    check: Option<Check>,
    /// What it does next may depend on the program: it has waited in a `while`, or set a value after a step.
    follows_program: bool,
    outputs: Vec<OutputFile>,
    notes: Vec<String>,
    /// By the name that each was loaded with, so that a loop does not parse them again.
    programs: HashMap<Option<&'a str>, Rc<Program>>,
}

impl<'a> Player<'a> {
    fn new(run: ScriptRun<'a>) -> Self {
        let max_steps = run.max_steps.0;
        Self {
            run,
            emulator: None,
            columns: &[],
            expected: None,
            lines: 0,
            idle_rounds: 0,
            is_endless: false,
            commands: Quota::of(MAX_COMMANDS.max(max_steps / STEPS_PER_COMMAND), "commands"),
            endless_loads: Quota::of(MAX_LOADS_IF_ENDLESS, "loads"),
            loads: Quota::of(max_steps.clamp(MAX_LOADS_IF_ENDLESS, MAX_LOADS), "loads"),
            sets: Quota::of(4_000_000, "values set"),
            output_bytes: Quota::of(64_000_000, "bytes of output"),
            assignments: None,
            check: None,
            follows_program: false,
            outputs: Vec::new(),
            notes: Vec::new(),
            programs: HashMap::new(),
        }
    }

    fn block(&mut self, statements: &'a [Statement]) -> Result {
        statements
            .iter()
            .try_for_each(|statement| self.statement(statement))
    }

    fn statement(&mut self, statement: &'a Statement) -> Result {
        let span = statement.span;
        self.commands.spend(1, span)?;
        match &statement.action {
            Action::Load(name) => {
                self.endless_loads.spend(self.is_endless.into(), span)?;
                self.loads.spend(1, span)?;
                let mut new = self.load(name.as_deref(), span)?;
                if let Some(old) = &self.emulator {
                    new.earlier_steps = old.earlier_steps + old.machine.step().0;
                }
                if let Some(old) = self.emulator.replace(new) {
                    for (location, value) in old.kept_words() {
                        self.assign("RAM", location, value);
                    }
                }
            }
            Action::CompareTo(name) if self.assignments.is_some() && self.lacks(name) => {}
            Action::OutputList(columns) if self.assignments.is_some() => {
                self.columns = columns;
                self.next_expected();
            }
            Action::Output if self.assignments.is_some() => self.record_check(span)?,
            Action::OutputFile(name) => self.outputs.push(OutputFile {
                name: name.clone(),
                text: String::new(),
            }),
            Action::CompareTo(name) => {
                let file = self.locate(name);
                let text = self
                    .run
                    .files
                    .read(&file)
                    .map_err(|problem| Error::at(span, problem))?;
                // One of the web IDE's own compare files has an indented row.
                let lines: Vec<String> = text.lines().map(|line| line.trim().to_owned()).collect();
                self.expected = Some((name, lines.into_iter()));
                self.lines = 0;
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
                let columns = self.columns;
                let emulator = self.emulator(span)?;
                let cells = columns
                    .iter()
                    .map(|column| Ok(column.cell(&column.variable.read(emulator)?)));
                let cells = cells.collect::<Result<Vec<_>>>()?;
                self.emit(&cells, span, columns)?;
            }
            Action::Set(variable, number) => {
                self.sets
                    .spend((self.is_endless || self.assignments.is_some()).into(), span)?;
                let location = variable.location(&*self.emulator(span)?.machine)?;
                self.assign(&variable.text, location, Value::integer(*number, 16));
            }
            Action::Step(clock) => self.advance(*clock, 1, span)?,
            Action::Repeat(count, body) => match (count, &body[..]) {
                // A loop that only steps is one run, at the full speed of the machine.
                (
                    _,
                    [
                        Statement {
                            action: Action::Step(clock),
                            span,
                        },
                    ],
                ) => {
                    self.advance(*clock, count.unwrap_or(u64::MAX), *span)?;
                }
                (Some(count), _) => (0..*count).try_for_each(|_| {
                    self.block(body)
                        .and_then(|()| self.count_round(span, *count))
                })?,
                (None, _) => loop {
                    self.is_endless = true;
                    self.block(body)?;
                    self.count_round(span, u64::MAX)?;
                },
            },
            Action::While(condition, body) => {
                self.follows_program = true;
                while self.holds(condition, span)? {
                    self.block(body)?;
                    self.count_round(span, u64::MAX)?;
                }
            }
            Action::Nothing => {}
        }
        Ok(())
    }

    /// Assembly with errors can still be compared up to them. An empty program takes the values in its place.
    fn record_first_sets(&mut self, script: &'a [Statement], program: &Program) {
        if program.errors().is_empty() || program.kind.name == VM_NAME {
            return;
        }
        let empty = Program::new(program.kind, Sources::single("", "@0"));
        self.emulator = Emulator::start(Rc::new(empty), self.run.settings).ok();
        for statement in script {
            match statement.action {
                Action::Set(..) => _ = self.statement(statement),
                Action::Step(_) | Action::Repeat(..) | Action::While(..) => break,
                _ => {}
            }
        }
    }

    fn assign(&mut self, name: &str, location: Location, value: Value) {
        let Some(Emulator { machine, .. }) = &mut self.emulator else {
            return;
        };
        machine.set(location, value);
        self.follows_program |= machine.step() > Step::START;
        self.check = None;
        if let Some(assignments) = &mut self.assignments {
            assignments.push(Assignment {
                step: machine.step(),
                name: name.to_owned(),
                location,
                value,
            });
        }
    }

    /// `rounds` is how many the loop asks for; a loop that is sure to end soon may idle all it
    /// likes.
    fn count_round(&mut self, span: Span, rounds: u64) -> Result {
        self.commands.spend(1, span)?;
        self.idle_rounds += 1;
        let limit = if rounds == u64::MAX {
            MAX_IDLE_ROUNDS
        } else {
            self.run.max_steps.0.max(MAX_IDLE_ROUNDS)
        };
        if self.idle_rounds > limit {
            return Err(Error::at(
                span,
                "this loop goes on and on, with the program halted or never stepped",
            ));
        }
        Ok(())
    }

    fn load(&mut self, name: Option<&'a str>, span: Span) -> Result<Emulator> {
        self.assignments.iter_mut().for_each(Vec::clear);
        self.check = None;
        if !self.programs.contains_key(&name) {
            let program = self.read_program(name, span)?;
            self.programs.insert(name, Rc::new(program));
        }
        Emulator::start(Rc::clone(&self.programs[&name]), self.run.settings)
    }

    fn read_program(&mut self, name: Option<&str>, span: Span) -> Result<Program> {
        let files = self.run.files;
        let implied = || survey::implied_program(self.run.script.first());
        let name = name.map(str::to_owned).or_else(implied);
        let name = name.map(|name| self.locate(&name));
        files.load(name.as_deref()).map_err(|mut problem| {
            if name.is_some_and(|name| name.ends_with(".asm") && !files.exists(&name)) {
                problem += "; translate the VM code first, or name the translator with --compile";
            }
            Error::at(span, problem)
        })
    }

    /// The name of the file that is there for one that the script names.
    fn locate(&mut self, name: &str) -> String {
        let files = self.run.files;
        if files.exists(name) {
            return name.into();
        }
        let mut others = survey::other_names(name).into_iter();
        let Some(other) = others.find(|other| files.exists(other)) else {
            return name.into();
        };
        let note = format!("there is no {name}, so {other} is taken");
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
        other
    }

    /// Loads the implied program, if the script has loaded none.
    fn emulator(&mut self, span: Span) -> Result<&mut Emulator> {
        let emulator = self
            .emulator
            .take()
            .map_or_else(|| self.load(None, span), Ok)?;
        Ok(self.emulator.insert(emulator))
    }

    /// A name that is no variable is text, if the other side is text:
    /// `currentFunction = Main.main`.
    fn holds(&mut self, condition: &Condition, span: Span) -> Result<bool> {
        let emulator = self.emulator(span)?;
        let read = |operand: &Operand| match operand {
            Operand::Number(number) => Ok(Reading::Number((*number).into())),
            Operand::Variable(variable) => variable
                .read(emulator)
                .map_err(|error| (variable.text.clone(), error)),
        };
        let (left, right) = match (read(&condition.left), read(&condition.right)) {
            (Ok(left), Ok(right)) => (left, right),
            (Ok(left @ Reading::Text(_)), Err((text, _))) => (left, Reading::Text(text)),
            (Err((text, _)), Ok(right @ Reading::Text(_))) => (Reading::Text(text), right),
            (Err((_, error)), _) | (_, Err((_, error))) => return Err(error),
        };
        Ok(condition.holds_if.contains(&left.cmp(&right)))
    }

    fn advance(&mut self, clock: Clock, steps: u64, span: Span) -> Result {
        let max_steps = self.run.max_steps;
        let emulator = self.emulator(span)?;
        match (clock, emulator.is_vm()) {
            (Clock::Cpu, true) => return Err(Error::at(span, "VM code steps with `vmstep`")),
            (Clock::Vm, false) => return Err(Error::at(span, "assembly steps with `ticktock`")),
            _ => {}
        }
        if emulator.advance(steps, max_steps)? > Step::START {
            self.idle_rounds = 0;
        }
        Ok(())
    }

    /// Whether there is no file to read for one that the script names.
    fn lacks(&mut self, name: &str) -> bool {
        let file = self.locate(name);
        !self.run.files.exists(&file)
    }

    /// The compare file's next line, and the words that say where it is.
    fn next_expected(&mut self) -> Option<(String, String)> {
        self.lines += 1;
        let (name, lines) = self.expected.as_mut()?;
        Some((lines.next()?, format!("line {} of {name}", self.lines)))
    }

    /// Keeps what a line of output would be compared with, and fails if a cell is wrong.
    fn record_check(&mut self, span: Span) -> Result {
        let Some((line, place)) = self.next_expected() else {
            return Ok(());
        };
        let columns = self.columns;
        let fits_any_version = !self.follows_program;
        let emulator = self.emulator(span)?;
        let mut cells = Vec::new();
        let mut is_wrong = false;
        for (column, text) in columns.iter().zip(line.trim_start_matches('|').split('|')) {
            if let Ok(location) = column.variable.location(&*emulator.machine)
                && let Ok(actual) = column.variable.read(emulator)
                && let Some(expected) = column.word_in(text).map(i64::from)
            {
                let differs = column.cell(&actual).trim() != text.trim();
                // A column that is too narrow can agree though the numbers do not.
                if differs != (actual == Reading::Number(expected)) {
                    cells.push((column.variable.text.clone(), location, expected));
                    is_wrong |= differs;
                }
            }
        }
        // Another version of the program may use the steps that this one lets pass after its halt.
        let step = if fits_any_version {
            Step(emulator.time)
        } else {
            emulator.machine.step()
        };
        self.check = Some(Check {
            step,
            place,
            cells,
            fits_any_version,
        });
        if is_wrong {
            return Err(Error::Mismatch(Failure {
                summary: String::new(),
                details: String::new(),
            }));
        }
        Ok(())
    }

    /// Writes a line of output and compares it.
    /// `columns` are those that the cells hold values of.
    fn emit(&mut self, cells: &[String], span: Span, columns: &[Column]) -> Result {
        let actual = column::line(cells);
        self.lines += 1;
        if let Some(OutputFile { text, .. }) = self.outputs.last_mut() {
            *text += &actual;
            text.push('\n');
        }
        self.output_bytes.spend(actual.len() as u64 + 1, span)?;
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
        let emulator = self.emulator.as_ref();
        let steps = printable::counted(
            emulator.map_or(0, |emulator| emulator.machine.step().0),
            "step",
        );
        let place = self.run.script.describe(self.run.script.line(span));
        let [expected, actual] = [expected, actual].map(|line| printable::shorten(&line, 400));
        let details = format!(
            "at {place} of the script, after {steps} (- expected, + actual):\n- {expected}\n+ {actual}\n"
        );
        // A diagnostic cuts a message that is too long.
        let summary = Diagnostic::error("mismatch", message).message;
        Err(Error::Mismatch(Failure { summary, details }))
    }
}
