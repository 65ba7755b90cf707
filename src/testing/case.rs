//! One test case: getting its program, running it, and the command that debugs it.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::compilations::Compilations;
use super::diagnosis::Diagnosis;
use super::leniency::{self, Oversight};
use super::program;
use super::source::Source;
use crate::machines;
use crate::machines::extras::{Failure, Parameter, Scripts, Skip, Symptoms, Transcript};
use crate::session::compile::{Compiled, CompiledScript};
use crate::session::load;
use crate::session::script::ScriptFile;
use crate::source::printable::shell_word;
use crate::source::report::Reporter;
use crate::source::{Expected, Sources, decode, folder_of};
use crate::vm::{Conditions, Input, Kind, Settings, Step};

const NULL_DEVICE: &str = if cfg!(windows) { "NUL" } else { "/dev/null" };

pub struct Case {
    pub name: PathBuf,
    /// The NAME.CASE of one of a program's further cases.
    pub variant: Option<String>,
    /// A script, or the file or folder of a program or a source.
    pub path: PathBuf,
    pub judge: Judge,
}

/// What says whether a case passes.
pub enum Judge {
    Output {
        expected: PathBuf,
        input: Option<PathBuf>,
    },
    Script(&'static Scripts),
    /// It fails: this output is expected of a source that has not been compiled.
    NoProgram(PathBuf),
    Skip(Skip),
}

/// How every case is run.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    pub machine: Option<&'static Kind>,
    pub settings: Settings,
    pub max_steps: Step,
    pub reporter: Reporter,
    pub compilations: Option<&'a Compilations>,
}

pub struct Outcome {
    pub name: String,
    pub time: Duration,
    pub status: Status,
    /// Troubles that do not fail the case.
    pub notes: Vec<String>,
    /// Diagnostics that do not fail it either, as they are shown.
    pub warnings: String,
}

pub enum Status {
    Passed,
    Failed(Box<Failed>),
    Skipped(Skip),
}

pub struct Failed {
    pub failure: Failure,
    pub diagnosis: Diagnosis,
    /// The compiler's messages, and the command that debugs the case.
    pub closing: String,
}

impl Case {
    pub fn new(path: &Path, judge: Judge) -> Self {
        Self {
            name: path.into(),
            variant: None,
            path: path.into(),
            judge,
        }
    }

    pub fn run(&self, options: Options) -> Outcome {
        let started = Instant::now();
        let mut attempt = Attempt {
            path: &self.path,
            options,
            notes: Vec::new(),
            warnings: String::new(),
            compiler_messages: None,
            debugger_options: None,
            diagnosis: Diagnosis::default(),
        };
        let result = match &self.judge {
            Judge::Output { expected, input } => attempt.run_program(expected, input.as_deref()),
            Judge::Script(language) => attempt.run_script(language),
            Judge::NoProgram(expected) => Err(Failure {
                summary: format!(
                    "there is no program for {}; compile this source, or name its compiler with --compile",
                    expected.display()
                ),
                details: String::new(),
            }),
            Judge::Skip(_) => Ok(()),
        };
        let notes = std::mem::take(&mut attempt.notes);
        let warnings = std::mem::take(&mut attempt.warnings);
        let status = match (&self.judge, result) {
            (Judge::Skip(skip), _) => Status::Skipped(*skip),
            (_, Ok(())) => Status::Passed,
            (_, Err(failure)) => Status::Failed(Box::new(attempt.conclude(failure))),
        };
        let name = self.name.display();
        Outcome {
            name: match &self.variant {
                Some(variant) => format!("{name} ({variant})"),
                None => name.to_string(),
            },
            time: started.elapsed(),
            status,
            notes,
            warnings,
        }
    }
}

/// A case as it runs, with what there is to tell if it fails.
struct Attempt<'a> {
    path: &'a Path,
    options: Options<'a>,
    notes: Vec<String>,
    warnings: String,
    /// Once the program has come from a compiler.
    compiler_messages: Option<String>,
    /// Once there is a program to debug, the options that repeat the case, quoted for a POSIX shell.
    debugger_options: Option<Vec<String>>,
    diagnosis: Diagnosis,
}

impl Attempt<'_> {
    fn run_program(&mut self, expected_file: &Path, input: Option<&Path>) -> Result<(), Failure> {
        let options = self.options;
        let expected = Expected::read(expected_file)?;
        let bytes = input.map(decode::read_input).transpose()?;
        let program = match options.compilations {
            Some(compilations) => {
                let sources = self.keep_messages(compilations.of(self.path)?);
                load::compiled_program(sources, options.machine)?
            }
            None => load::code(self.path, options.machine)?,
        };
        let conditions = Conditions {
            input: Input::complete(bytes.unwrap_or_default()),
            is_unattended: true,
            assignments: Vec::new(),
            settings: options.settings,
            max_steps: options.max_steps,
        };
        let tried = program::run(program, conditions, &expected);
        let Some((failure, symptoms)) = tried.failure else {
            return Ok(());
        };
        let is_only_finding = tried.has_finding && tried.is_output_right;
        let mut source = match options.compilations {
            _ if is_only_finding => None,
            Some(_) => Source::compiled(self.path, &symptoms.program),
            None => Source::beside(self.path, &symptoms.program),
        };
        if let Some(source) = &mut source {
            source.expected = Some((&expected, expected_file));
        }
        let way_to_failure =
            self.diagnose(&symptoms, source)
                .unwrap_or_else(|| match tried.has_finding {
                    true => "-e continue".to_owned(),
                    false => format!("--expect {}", shell_word(expected_file)),
                });
        // With no input at all the debugger would ask for some, where the test met its end.
        let input = input.or(tried.has_read.then_some(Path::new(NULL_DEVICE)));
        let input = input.map(|input| format!("-i {}", shell_word(input)));
        self.debugger_options = Some(input.into_iter().chain([way_to_failure]).collect());
        Err(failure)
    }

    fn run_script(&mut self, language: &'static Scripts) -> Result<(), Failure> {
        let options = self.options;
        let script = ScriptFile::read(self.path, language, options.machine)?;
        let compiled = self.compile_for(&script)?;
        let mut run = script.run(options.settings, options.max_steps, options.reporter);
        if let Some(compiled) = &compiled {
            run.files = compiled;
        }
        let mut transcript = Transcript::default();
        let mut result = (language.test)(run, &mut transcript);
        if result.is_ok() && compiled.is_some() {
            match leniency::oversight(self.path, language, run) {
                Some(Oversight::Mistake(symptoms)) => {
                    transcript.symptoms = Some(*symptoms);
                    result = Err(Failure { summary: "the compared cells are right, but the program does not do what its source says".into(), details: String::new() });
                }
                Some(Oversight::Warnings(text)) => self.warnings = text,
                None => {}
            }
        }
        for note in transcript.notes {
            self.notes.push(format!("{}: {note}", self.path.display()));
        }
        for output in transcript.outputs {
            // The comparison is the test, so it stands even where nothing can be written.
            if let Err(problem) = script.write(&output) {
                let path = script.folder.join(output.name);
                let note = format!("{} is not written: {problem}", path.display());
                self.notes.push(note);
            }
        }
        let against = transcript.symptoms.and_then(|symptoms| {
            let source = self.source_of(&script, compiled.as_ref(), &symptoms);
            self.diagnose(&symptoms, source)
        });
        let command = transcript.way_to_failure;
        let option =
            against.or(command.map(|command| format!("-e {}", shell_word(command.as_ref()))));
        self.debugger_options = transcript.has_program.then(|| Vec::from_iter(option));
        result
    }

    /// The source of the program that a script has failed in. One that was written by hand has none, though other
    /// sources may lie beside it.
    fn source_of(
        &self,
        script: &ScriptFile,
        compiled: Option<&CompiledScript>,
        symptoms: &Symptoms,
    ) -> Option<Source<'static>> {
        let program = &symptoms.program;
        match compiled.filter(|compiled| compiled.has_made(program)) {
            Some(compiled) if compiled.source.is_dir() => {
                Source::compiled(folder_of(self.path), program)
            }
            Some(compiled) => Source::compiled(&compiled.source, program),
            None => {
                CompiledScript::of(script, self.options.machine)?;
                Source::beside(program.sources.first().name().as_ref(), program)
            }
        }
    }

    /// Returns the debugger's option that opens the comparison, if that shows where the case goes wrong.
    fn diagnose(&mut self, symptoms: &Symptoms, source: Option<Source>) -> Option<String> {
        self.diagnosis = Diagnosis::of(symptoms, source.as_ref(), self.options.reporter);
        let source = source.filter(|_| self.diagnosis.has_parting)?;
        Some(format!("--against {}", shell_word(&source.path)))
    }

    fn compile_for<'s>(
        &mut self,
        script: &'s ScriptFile,
    ) -> Result<Option<CompiledScript<'s>>, Failure> {
        let Some(compilations) = self.options.compilations else {
            return Ok(None);
        };
        let Some(waiting) = CompiledScript::of(script, self.options.machine) else {
            self.notes.push(format!(
                "{}: nothing is compiled, since the script's program has no source beside it",
                self.path.display()
            ));
            return Ok(None);
        };
        let sources = self.keep_messages(compilations.of(&waiting.source)?);
        let compiled = waiting.accept(sources);
        if compiled.is_none() {
            self.compiler_messages = None;
            self.notes.push(format!(
                "{}: the compiler writes for another machine, so the script runs the files that are there",
                self.path.display()
            ));
        }
        Ok(compiled)
    }

    fn keep_messages(&mut self, compiled: Compiled) -> Sources {
        self.compiler_messages = Some(compiled.messages);
        compiled.sources
    }

    fn conclude(self, failure: Failure) -> Failed {
        let mut closing = self.compiler_messages.clone().unwrap_or_default();
        if let Some(own_options) = &self.debugger_options {
            closing += &format!("debug it: {}", self.command(own_options));
        }
        Failed {
            failure,
            diagnosis: self.diagnosis,
            closing,
        }
    }

    /// The command that opens the debugger where the case goes wrong.
    fn command(&self, own_options: &[String]) -> String {
        let options = self.options;
        let compiled = options
            .compilations
            .filter(|_| self.compiler_messages.is_some());
        let mut words = vec!["tdbg".to_owned(), shell_word(self.path)];
        words.extend(compiled.map(|compilations| compilations.compiler.as_typed()));
        words.extend_from_slice(own_options);
        words.extend(
            options
                .machine
                .map(|kind| format!("--machine {}", kind.name)),
        );
        let given = |one: &Parameter| Some(one.as_typed(options.settings.parameter(one.name)?));
        words.extend(machines::parameters().filter_map(given));
        words.join(" ")
    }
}
