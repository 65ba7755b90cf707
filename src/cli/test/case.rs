//! One test case, and what to say when it fails.

use std::fmt::Write;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use similar::{ChangeTag, TextDiff};

use crate::cli::Error;
use crate::cli::args::{Checks, Common};
use crate::cli::runner::{Ending, Host, Runner, Watching};
use crate::source::report::Reporter;
use crate::source::{Diagnostic, Expected, Severity, decode, printable};
use crate::vm::{Input, Step};

/// A few seconds, and several times what the longest of the benchmarks takes.
pub const DEFAULT_MAX_STEPS: Step = 1_000_000_000;
/// Output past the expected length that is still kept for the diff.
const SURPLUS: usize = 4096;

pub enum Case {
    /// `path` is a file or a folder.
    Program {
        name: PathBuf,
        path: PathBuf,
        expected: PathBuf,
    },
    Script(PathBuf),
}

#[derive(Default)]
pub struct Failure {
    pub summary: String,
    pub details: String,
    /// The program has asked for input.
    pub has_read: bool,
}

impl<E: Into<Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self {
            summary: error.into().to_string(),
            ..Self::default()
        }
    }
}

impl Case {
    pub fn name(&self) -> String {
        let (Self::Program { name: path, .. } | Self::Script(path)) = self;
        path.display().to_string()
    }

    pub fn run(&self, checks: Checks, common: Common) -> Result<(), Failure> {
        let (path, outcome) = match self {
            Self::Program { path, expected, .. } => {
                (path, run_program(path, expected, checks, common))
            }
            Self::Script(path) => (path, super::script::run(path, checks, common)),
        };
        outcome.map_err(|mut failure| {
            if !failure.details.is_empty() {
                let command = debug_command(self, path, failure.has_read, common);
                _ = write!(failure.details, "debug it: {command}");
            }
            failure
        })
    }
}

fn run_program(
    path: &Path,
    expected_file: &Path,
    checks: Checks,
    common: Common,
) -> Result<(), Failure> {
    let expected = Expected::read(expected_file)?;
    let input = input_of(expected_file)
        .as_deref()
        .map(decode::read_input)
        .transpose()?
        .unwrap_or_default();
    let program = crate::machines::read(path, common.machine)?;
    let explain = |diagnostic: &Diagnostic| Failure {
        summary: diagnostic.headline(),
        details: Reporter {
            format: common.format,
            ..Reporter::PLAIN
        }
        .render(diagnostic, &program.sources),
        ..Failure::default()
    };
    let Some(machine) = program.start(common.settings(checks.sanitize)) else {
        return Err(explain(&program.errors()[0]));
    };

    let mut host = Recorder {
        input: Some(input),
        output: Vec::new(),
        limit: expected.max_length() + SURPLUS,
        finding: None,
    };
    let max_steps = checks.max_steps.unwrap_or(DEFAULT_MAX_STEPS);
    let ending = Runner {
        program: &program,
        machine,
        max_steps,
        watching: Watching::Nothing,
    }
    .run(&mut host);

    let agreement = expected.compare(&host.output);
    let difference = if expected.matches(&host.output) {
        String::new()
    } else {
        diff(agreement.expected, &host.output, agreement.length)
    };
    let failure = match (ending, &host.finding) {
        (_, Some(finding)) => explain(finding),
        (Ending::Fault(fault), _) => explain(&fault),
        (Ending::Finished, _) if difference.is_empty() => return Ok(()),
        (ending, _) => {
            let problem = match agreement.length {
                length if length == host.output.len() => "the output is too short",
                length if length < agreement.expected.len() => "the output differs",
                _ => "the output is too long",
            };
            let stopped = if matches!(ending, Ending::Abandoned) {
                "; stopped there, as it goes on and on"
            } else {
                ""
            };
            Failure {
                summary: format!("{problem} at byte {}{stopped}", agreement.length),
                ..Failure::default()
            }
        }
    };
    Err(Failure {
        details: difference + &failure.details,
        has_read: host.input.is_none(),
        ..failure
    })
}

fn input_of(expected: &Path) -> Option<PathBuf> {
    Some(expected.with_extension("in")).filter(|path| path.exists())
}

/// The command that opens the debugger where the case goes wrong, quoted for a POSIX shell.
fn debug_command(case: &Case, program: &Path, has_read: bool, common: Common) -> String {
    let mut words = vec!["tdbg".to_owned(), printable::shell_word(program)];
    if let Case::Program { expected, .. } = case {
        // With no input at all the screen would ask for some, where the test met its end.
        let nothing = has_read.then(|| if cfg!(windows) { "NUL" } else { "/dev/null" }.into());
        words.extend(
            input_of(expected)
                .or(nothing)
                .map(|input| format!("-i {}", printable::shell_word(&input))),
        );
        words.push(format!("--expect {}", printable::shell_word(expected)));
    }
    words.extend(common.options());
    words.join(" ")
}

/// A few lines from the first that differs, which is the one that holds byte `agreed`.
fn diff(expected: &[u8], actual: &[u8], agreed: usize) -> String {
    const COMPARED: usize = 2000;
    const SHOWN: usize = 8;
    let line_start = memchr::memrchr(b'\n', &actual[..agreed]).map_or(0, |at| at + 1);
    let start = line_start.max(agreed.saturating_sub(40));
    let window = |bytes: &[u8]| {
        String::from_utf8_lossy(&bytes[start.min(bytes.len())..bytes.len().min(start + COMPARED)])
            .into_owned()
    };
    let (expected, actual_text) = (window(expected), window(actual));

    let line = memchr::memchr_iter(b'\n', &actual[..line_start]).count() + 1;
    let mut text = format!("from line {line} (- expected, + actual):\n");
    let changes = TextDiff::from_lines(&expected, &actual_text);
    let mut shown = [0; 3];
    for change in changes.iter_all_changes() {
        let (sign, count) = match change.tag() {
            ChangeTag::Delete => ('-', &mut shown[0]),
            ChangeTag::Insert => ('+', &mut shown[1]),
            ChangeTag::Equal => (' ', &mut shown[2]),
        };
        *count += 1;
        if *count <= SHOWN / 2 {
            let end = if change.missing_newline() {
                " (no line end)"
            } else {
                ""
            };
            _ = writeln!(
                text,
                "{sign} {}{end}",
                printable::shorten(change.value().trim_end_matches('\n'), 90)
            );
        } else if sign == ' ' {
            break;
        }
    }
    text
}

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
