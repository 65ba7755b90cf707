//! What a machine may have besides its code: other names for tdbg, options, programs that are folders, test
//! scripts and a translator.
//!
//! A machine declares these in its own folder, and the rest of tdbg finds them through the registry. They
//! are data and pure functions; reading and writing files is left to the caller.

use std::rc::Rc;

use crate::source::report::Reporter;
use crate::source::{Diagnostic, Source, Sources};
use crate::vm::{Assignment, Conditions, Kind, Location, Lockstep, Pair, Program, Settings, Step};

/// How far a failed test is run again under the sanitizer, to look for the cause: under a second's worth.
pub const MAX_STEPS_SEARCHED: Step = Step(20_000_000);
/// How far it is compared with its source: a second or two.
pub const MAX_STEPS_COMPARED: Step = Step(100_000_000);

pub struct Extras {
    pub alias: Option<Alias>,
    pub parameters: &'static [Parameter],
    /// The help of `run -s`, for a machine that implements [`crate::vm::Code::reference_counts`].
    pub counts_help: Option<&'static str>,
    pub folders: Option<Folders>,
    pub scripts: Option<Scripts>,
    pub translator: Option<Translator>,
    pub references: &'static [Reference],
}

impl Extras {
    pub const NONE: Self = Self {
        alias: None,
        parameters: &[],
        counts_help: None,
        folders: None,
        scripts: None,
        translator: None,
        references: &[],
    };
}

/// A name that tdbg can be installed under, to stand in for one of the course's own tools.
pub struct Alias {
    pub name: &'static str,
    /// The subcommand and options that the name stands for.
    pub arguments: &'static [&'static str],
    pub wording: Option<Wording>,
}

/// What the course's tool prints when things go wrong, which the course's scripts look for.
pub struct Wording {
    pub load_errors: fn(&[Diagnostic]) -> String,
    pub fault: fn(&Diagnostic) -> Option<&str>,
}

/// An option that takes a number, or else a [switch](Self::switch).
pub struct Parameter {
    /// Its name in [`Settings`] and in a saved session, whose format needs a field for it unless it is a switch.
    pub name: &'static str,
    /// `None` for a switch.
    pub short: Option<char>,
    pub long: &'static str,
    pub help: &'static str,
}

impl Parameter {
    /// `--NAME`, which takes no value and is given as 1.
    pub const fn switch(name: &'static str, help: &'static str) -> Self {
        Self {
            name,
            short: None,
            long: name,
            help,
        }
    }

    /// The words of a command line that give it this value.
    pub fn as_typed(&self, value: u64) -> String {
        match self.short {
            Some(short) => format!("-{short} {value}"),
            None => format!("--{}", self.long),
        }
    }
}

/// How the files of a folder make one program.
pub struct Folders {
    pub extension: &'static str,
    /// Of the files that those are compiled from, one from each.
    pub source_extension: &'static str,
    /// The files that such a program can start in.
    pub entry_files: &'static [&'static str],
    /// Whether a file with this stem replaces code that the machine has built in.
    pub replaces_built_in: fn(&str) -> bool,
    /// What to do about a folder that has only sources.
    pub advice: &'static str,
    /// Parts code that came with no name, as from a pipe, into files with the names that it needs.
    pub split: fn(&str) -> Vec<OutputFile>,
}

/// A sort of reference that a machine's programs can be compared with. Any program can also be compared by its
/// events with another for its own machine.
pub struct Reference {
    pub program: &'static Kind,
    /// If it is another machine, its files beside a program are that program's source, and its reference by default.
    pub reference: &'static Kind,
    /// `None` to compare their events.
    pub lockstep: Option<StartLockstep>,
    /// For a program that counts on a test script for its first state, and has none.
    pub usual_setup: Option<UsualSetup>,
}

/// The reference has no errors, but the program may have.
pub type StartLockstep = fn(Rc<Pair>, Conditions) -> Box<dyn Lockstep>;

/// What a script would put in the program's cells. It is nothing if the program can start under these conditions.
pub type UsualSetup = fn(Rc<Pair>, Conditions) -> Vec<Assignment>;

/// What `tdbg translate` does.
pub struct Translator {
    pub help: &'static str,
    /// Of the file that it writes.
    pub extension: &'static str,
    /// Follows the name of an output file that is also an input.
    pub overwrite_error: &'static str,
    pub translate: fn(&Sources, Unit) -> Translation,
    /// Sources with test scripts, for checking a student's own translator.
    pub tests: fn() -> Vec<OutputFile>,
}

/// What is translated: a file may be only part of a program, while a folder is all of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    File,
    Folder,
}

pub struct Translation {
    /// `None` if a diagnostic is an error.
    pub assembly: Option<String>,
    pub diagnostics: Vec<Diagnostic>,
}

/// A language of test scripts, which load a program, step it and judge its state themselves.
pub struct Scripts {
    /// What a message calls one.
    pub description: &'static str,
    pub extension: &'static str,
    /// Beside NAME with one of these extensions, NAME.out is what a script wrote, not what is expected.
    pub own_extensions: &'static [&'static str],
    /// A script's output may not replace a file with one of these.
    pub protected_extensions: &'static [&'static str],
    /// Whether a text starts as only a script's output does.
    pub is_own_output: fn(&str) -> bool,
    /// Takes a script and the names of the files beside it.
    pub survey: fn(&Source, &[String]) -> Survey,
    /// Runs a script as a test. The transcript is filled even if it fails.
    pub test: fn(ScriptRun, &mut Transcript) -> Result<(), Failure>,
    /// Runs a script to learn what it sets in its program and where it ends, for the debugger to take over.
    pub set_up: fn(ScriptRun) -> Result<SetUp, Failure>,
}

/// What is known of a script before it runs.
pub struct Survey {
    pub skip: Option<Skip>,
    /// The names of the files that it writes.
    pub outputs: Vec<String>,
    /// `None` if its program has no source beside it.
    pub recipe: Option<Recipe>,
}

/// Why a test is not run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Skip {
    /// Follows a count, as in `3 interactive`.
    pub reason: &'static str,
    /// For a line about each such test. Those that come in dozens have none.
    pub explanation: Option<&'static str>,
}

/// How a compiler makes a script's program. In place of a name, `None` is the script's folder.
pub struct Recipe {
    pub source: Option<String>,
    /// As the script loads it.
    pub program: Option<String>,
    /// A compiler that writes for this machine takes the script's program, and does not make it.
    pub later_machine: Option<&'static str>,
}

/// What a script's run leaves, besides its verdict.
#[derive(Default)]
pub struct Transcript {
    pub outputs: Vec<OutputFile>,
    pub notes: Vec<String>,
    /// Whether it came as far as a program, which can then be debugged.
    pub has_program: bool,
    /// If it was the program that failed.
    pub symptoms: Option<Symptoms>,
    /// The debugger's command that goes to where the program failed.
    pub way_to_failure: Option<&'static str>,
}

/// A script and all that it needs to run.
#[derive(Clone, Copy)]
pub struct ScriptRun<'a> {
    pub script: &'a Sources,
    pub files: &'a dyn Files,
    pub settings: Settings,
    pub max_steps: Step,
    pub reporter: Reporter,
}

/// The files beside a script. An error is a sentence for the user.
pub trait Files {
    /// With no name, the whole folder.
    fn load(&self, name: Option<&str>) -> Result<Program, String>;

    fn read(&self, name: &str) -> Result<String, String>;

    fn exists(&self, name: &str) -> bool;
}

pub struct OutputFile {
    pub name: String,
    pub text: String,
}

/// The program that a script loads last, and what it sets in it.
pub struct SetUp {
    pub program: Program,
    pub assignments: Vec<Assignment>,
    /// The first comparison that fails, or else the last.
    pub check: Option<Check>,
}

/// A script's comparison of cells with what they should hold.
pub struct Check {
    pub step: Step,
    /// `line 2 of Up.cmp`
    pub place: String,
    /// The name, the cell and the value expected.
    pub cells: Vec<(String, Location, i64)>,
    /// Whether the script would get to this step in the same way with any version of the program.
    pub fits_any_version: bool,
}

/// Why a test or a script failed.
#[derive(Debug)]
pub struct Failure {
    /// One line.
    pub summary: String,
    pub details: String,
}

impl Failure {
    pub fn of(diagnostic: &Diagnostic, sources: &Sources, reporter: Reporter) -> Self {
        Self {
            summary: diagnostic.headline(),
            details: reporter.render(diagnostic, sources),
        }
    }

    /// For a `problem` of the program's, which is left to its [`Symptoms`] to show.
    pub fn named(problem: &Diagnostic) -> Self {
        Self {
            summary: problem.headline(),
            details: String::new(),
        }
    }
}

/// What a failed test has seen of its program, from which the failure is explained.
pub struct Symptoms {
    pub program: Rc<Program>,
    /// What it ran on, and for how long at most.
    pub conditions: Conditions,
    /// The error, fault or finding that failed the test. There is none if only a result is wrong.
    pub problem: Option<Diagnostic>,
    /// What the sanitizer finds, or the machine has remarked, before the results go wrong.
    pub finding: Option<Diagnostic>,
}

impl<E: std::error::Error> From<E> for Failure {
    fn from(error: E) -> Self {
        Self {
            summary: error.to_string(),
            details: String::new(),
        }
    }
}
