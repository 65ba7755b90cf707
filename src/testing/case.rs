//! Running one test case, and what to say when it fails.

use std::fmt::Write;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use similar::{ChangeTag, TextDiff};

use crate::machines;
use crate::machines::extras::{Failure, Scripts};
use crate::session::load;
use crate::session::runner::{Ending, Host, Runner, Watching};
use crate::session::script::ScriptFile;
use crate::source::difference::{Difference, DifferenceKind};
use crate::source::printable::{self, shell_word};
use crate::source::report::Reporter;
use crate::source::{Diagnostic, Expected, Severity, decode};
use crate::vm::{Input, Kind, Settings, Step};

/// Output past the expected length that is still kept for the diff.
const SURPLUS: usize = 4096;
const NULL_DEVICE: &str = if cfg!(windows) { "NUL" } else { "/dev/null" };

pub struct Case {
    pub name: PathBuf,
    /// A script, or a program's file or folder.
    pub path: PathBuf,
    pub judge: Judge,
}

/// What says whether a case passes.
pub enum Judge {
    /// The file of expected output, NAME.out. The input is NAME.in, if there is one.
    Output(PathBuf),
    Script(&'static Scripts),
}

/// How every case is run.
#[derive(Clone, Copy)]
pub struct Options {
    pub machine: Option<&'static Kind>,
    pub settings: Settings,
    pub max_steps: Step,
    pub reporter: Reporter,
}

pub struct Outcome {
    pub name: String,
    pub time: Duration,
    pub failure: Option<Failure>,
    /// Troubles that do not fail the case.
    pub notes: Vec<String>,
}

impl Case {
    pub fn run(&self, options: Options) -> Outcome {
        let started = Instant::now();
        let mut notes = Vec::new();
        // The command that opens the debugger where the case goes wrong, quoted for a POSIX shell.
        let mut command = format!("tdbg {}", shell_word(&self.path));
        let result = match &self.judge {
            Judge::Output(expected) => run_program(&self.path, expected, options, &mut command),
            Judge::Script(language) => run_script(&self.path, language, options, &mut notes),
        };
        let mut failure = result.err();
        // With no details, a file could not be read, and there is nothing to debug.
        if let Some(Failure { details, .. }) = &mut failure
            && !details.is_empty()
        {
            _ = write!(details, "debug it: {command}{}", options.as_typed());
        }
        Outcome {
            name: self.name.display().to_string(),
            time: started.elapsed(),
            failure,
            notes,
        }
    }
}

impl Options {
    /// The options of the command line that choose and set up the machine, each after a blank.
    fn as_typed(self) -> String {
        let machine = self.machine.map(|kind| format!(" --machine {}", kind.name));
        let parameters = machines::parameters().filter_map(|one| {
            let value = self.settings.parameter(one.name)?;
            Some(format!(" {}", one.as_typed(value)))
        });
        machine.into_iter().chain(parameters).collect()
    }
}

fn run_script(
    path: &Path,
    language: &'static Scripts,
    options: Options,
    notes: &mut Vec<String>,
) -> Result<(), Failure> {
    let script = ScriptFile::read(path, language, options.machine)?;
    let mut outputs = Vec::new();
    let run = script.run(options.settings, options.max_steps, options.reporter);
    let result = (language.test)(run, &mut outputs);
    for output in outputs {
        // The comparison is the test, so it stands even where nothing can be written.
        if let Err(problem) = script.write(&output) {
            let path = script.folder.join(output.name);
            notes.push(format!("{} is not written: {problem}", path.display()));
        }
    }
    result
}

/// Adds the case's input and expected output to the debugger's `command`.
fn run_program(
    path: &Path,
    expected_file: &Path,
    options: Options,
    command: &mut String,
) -> Result<(), Failure> {
    let expected = Expected::read(expected_file)?;
    let input_file = Some(expected_file.with_extension("in")).filter(|file| file.exists());
    let input = input_file.as_deref().map(decode::read_input).transpose()?;
    let program = load::program(path, options.machine)?;
    let mut recorder = Recorder {
        input: Some(input.unwrap_or_default()),
        output: Vec::new(),
        limit: expected.max_length() + SURPLUS,
        finding: None,
    };
    let ending = program.start(options.settings).map(|machine| {
        Runner {
            program: &program,
            machine,
            max_steps: options.max_steps,
            watching: Watching::Nothing,
        }
        .run(&mut recorder)
    });

    // With no input at all the debugger would ask for some, where the test met its end.
    let has_read = recorder.input.is_none();
    if let Some(input) = input_file.or(has_read.then(|| NULL_DEVICE.into())) {
        _ = write!(command, " -i {}", shell_word(&input));
    }
    _ = write!(command, " --expect {}", shell_word(expected_file));

    let explain = |problem: &Diagnostic| Failure::of(problem, &program.sources, options.reporter);
    let ending = ending.ok_or_else(|| explain(&program.errors()[0]))?;
    let verdict = judge_output(&expected, &recorder.output);
    match (recorder.finding.map(Box::new), ending) {
        (Some(problem), _) | (None, Ending::Fault(problem)) => {
            let mut failure = explain(&problem);
            if let Err(wrong) = verdict {
                failure.details.insert_str(0, &wrong.details);
            }
            Err(failure)
        }
        (None, Ending::Finished) => verdict,
        // The recorder gives up only on output that is longer than any right one.
        (None, Ending::Abandoned) => verdict.map_err(|mut failure| {
            failure.summary += "; stopped there, as it goes on and on";
            failure
        }),
    }
}

fn judge_output(expected: &Expected, output: &[u8]) -> Result<(), Failure> {
    let difference = Difference::between(expected, output);
    let problem = match difference.kind {
        DifferenceKind::Matches => return Ok(()),
        DifferenceKind::Differs => "differs",
        DifferenceKind::TooLong => "is too long",
        DifferenceKind::TooShort => "is too short",
    };
    Err(Failure {
        summary: format!("the output {problem} at byte {}", difference.byte),
        details: diff(&difference, output),
    })
}

/// A few lines of each side, from the first that differs.
fn diff(difference: &Difference, output: &[u8]) -> String {
    const BYTES_COMPARED: usize = 2000;
    /// Of each sort: removed, added and equal.
    const LINES_SHOWN: usize = 4;
    let start = difference
        .line_start
        .max(difference.byte.saturating_sub(40));
    let [expected, actual] = [difference.expected, output].map(|bytes| {
        String::from_utf8_lossy(
            &bytes[start.min(bytes.len())..bytes.len().min(start + BYTES_COMPARED)],
        )
    });
    let mut text = format!("from line {} (- expected, + actual):\n", difference.line);
    let mut counts = [0; 3];
    for change in TextDiff::from_lines(&*expected, &*actual).iter_all_changes() {
        let tag = change.tag();
        counts[tag as usize] += 1;
        if counts[tag as usize] <= LINES_SHOWN {
            let line = printable::shorten(change.value().trim_end_matches('\n'), 90);
            let end = if change.missing_newline() {
                " (no line end)"
            } else {
                ""
            };
            _ = writeln!(text, "{tag} {line}{end}");
        } else if tag == ChangeTag::Equal {
            break;
        }
    }
    text
}

/// Feeds a case its input, and keeps its output and its first finding.
struct Recorder {
    /// Until the program asks for it.
    input: Option<Vec<u8>>,
    output: Vec<u8>,
    limit: usize,
    finding: Option<Diagnostic>,
}

impl Host for Recorder {
    fn output(&mut self, bytes: &[u8]) -> ControlFlow<()> {
        self.output.extend_from_slice(bytes);
        if self.output.len() > self.limit {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn supply(&mut self, input: &mut Input) {
        *input = Input::complete(self.input.take().unwrap_or_default());
    }

    fn finding(&mut self, finding: Diagnostic) {
        if finding.severity > Severity::Note {
            self.finding.get_or_insert(finding);
        }
    }
}
