//! The command line, as clap reads it. The comments on fields and variants are the text of `--help`.

use std::num::NonZero;
use std::path::PathBuf;

use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};
use clap::{
    Arg, ArgAction, ArgMatches, Args, ColorChoice, CommandFactory, Parser, Subcommand, ValueHint,
};

use super::console;
use crate::display::FileFormat;
use crate::machines;
use crate::machines::extras::Parameter;
use crate::session::compile::{self, CommandLine, Compiler};
use crate::source::decode::STDIN;
use crate::source::report::Format;
use crate::vm::{Kind, Settings};

pub const EXAMPLES: &str = "\
Examples:
  tdbg prog.t -i prog.in                      debug it
  tdbg prog.t -i prog.in --expect prog.out    go to where its output goes wrong
  tdbg prog.t --batch -b loop -e c -e bt      stop at a label and list the calls
  tdbg run prog.t < prog.in                   just run it
  tdbg run --sanitize prog.t                  look for the compiler's mistake
  tdbg diff prog.t -i prog.in                 find where it parts from prog.asl
  tdbg test tests/                            run each program that has a NAME.out
  tdbg test --compile './asl {}' tests/       compile each source that has one, and run that";

const STATUS: &str = "Exit status: 0 success, 1 the program is wrong, 2 wrong usage.";

/// A debugger for teaching machines that steps backwards as easily as forwards
#[derive(Parser)]
#[command(name = "tdbg", bin_name = "tdbg", version, before_help = EXAMPLES, after_help = STATUS)]
#[command(arg_required_else_help = true, subcommand_negates_reqs = true)]
#[command(override_usage = "tdbg [OPTIONS] <PROGRAM>\n       tdbg <COMMAND> [OPTIONS] ...")]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub debug: DebugArgs,
    #[command(flatten)]
    pub common: Common,
}

impl Cli {
    /// How many of the files to read are the standard input.
    pub fn uses_of_stdin(&self) -> usize {
        let debug = &self.debug;
        let mut paths: Vec<&PathBuf> = debug.script.iter().collect();
        paths.extend(
            [
                &debug.program,
                &debug.input,
                &debug.devices.keys,
                &debug.expect,
            ]
            .into_iter()
            .flatten(),
        );
        match &self.command {
            Some(Command::Run(run)) => {
                paths.push(&run.program);
                paths.extend(run.input.iter().chain(&run.devices.keys));
            }
            Some(Command::Diff(diff)) => {
                paths.push(&diff.program);
                paths.extend(
                    [&diff.reference, &diff.input, &diff.keys]
                        .into_iter()
                        .flatten(),
                );
            }
            Some(Command::Check(check)) => paths.extend(&check.programs),
            _ => {}
        }
        paths.into_iter().filter(|&path| path == STDIN).count()
    }
}

#[derive(Args, Clone, Copy)]
pub struct Common {
    /// The machine, if the program's content does not tell
    #[arg(long, global = true, value_parser = machine_parser())]
    pub machine: Option<&'static Kind>,
    /// How diagnostics are written
    #[arg(long, global = true, value_enum, default_value_t)]
    pub format: Format,
    /// The numbers given for the options that machines declare for themselves.
    #[arg(skip)]
    parameters: &'static [(&'static str, u64)],
}

impl Common {
    pub fn read_parameters(&mut self, matches: &ArgMatches) {
        let given =
            machines::parameters().filter_map(|one| Some((one.name, *matches.get_one(one.name)?)));
        self.parameters = Vec::from_iter(given).leak();
    }

    pub fn settings(self, sanitize: bool) -> Settings {
        Settings {
            sanitize,
            parameters: self.parameters,
            ..Settings::default()
        }
    }
}

/// [`Cli`] with the machines' own options.
pub fn definition() -> clap::Command {
    // Left to itself, clap colours even a dumb terminal if `CI` is set.
    let colour = if console::allows_colour() {
        ColorChoice::Auto
    } else {
        ColorChoice::Never
    };
    Cli::command()
        .color(colour)
        .args(machines::parameters().map(option_for))
}

fn option_for(parameter: &Parameter) -> Arg {
    let option = Arg::new(parameter.name)
        .long(parameter.long)
        .help(parameter.help)
        .global(true)
        .value_parser(clap::value_parser!(u64));
    if parameter.short.is_none() {
        option
            .action(ArgAction::Set)
            .num_args(0)
            .default_missing_value("1")
    } else {
        option.short(parameter.short).value_name("N")
    }
}

/// A file to read, or `-` for the standard input.
fn readable() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().map(|path| if path == *"-" { STDIN.into() } else { path })
}

fn machine_parser() -> impl TypedValueParser<Value = &'static Kind> {
    PossibleValuesParser::new(machines::ALL.map(|kind| kind.name))
        .try_map(|name| machines::named(&name).ok_or("unknown machine"))
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a program as its reference machine does
    Run(RunArgs),
    /// Report every error and warning without running
    Check(CheckArgs),
    /// Run each program that has a NAME.out, with NAME.in as its input, and each Hack .tst script
    Test(TestArgs),
    /// Run a program beside its source, or beside another program, and show where they first part
    Diff(DiffArgs),
    #[command(about = machines::extra(|extras| &extras.translator).next().map(|one| one.help))]
    Translate(TranslateArgs),
    /// Serve an editor over the Debug Adapter Protocol, on stdio
    Dap,
    /// Print a shell's completion script
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    Man,
}

#[derive(Args)]
pub struct DebugArgs {
    /// The program to debug, a saved session, or with --compile a source
    #[arg(required = true, value_hint = ValueHint::AnyPath, value_parser = readable())]
    pub program: Option<PathBuf>,
    #[command(flatten)]
    pub compile: CompileArgs,
    /// The program's input
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::AnyPath, value_parser = readable())]
    pub input: Option<PathBuf>,
    #[command(flatten)]
    pub devices: DeviceArgs,
    /// Run to the instruction that writes the first byte differing from FILE
    #[arg(long, value_name = "FILE", value_hint = ValueHint::AnyPath, value_parser = readable())]
    pub expect: Option<PathBuf>,
    /// Show REFERENCE beside the program, and stop where the two part
    #[arg(long, value_name = "REFERENCE", value_hint = ValueHint::AnyPath, value_parser = readable())]
    pub against: Option<PathBuf>,
    /// Set a breakpoint on a label, function or line
    #[arg(short, long = "break", value_name = "PLACE")]
    pub breakpoint: Vec<String>,
    /// Do a debugger command at the start
    #[arg(short, long, value_name = "COMMAND")]
    pub exec: Vec<String>,
    /// Do the debugger commands in a file
    #[arg(short = 'x', long, value_name = "FILE", value_hint = ValueHint::AnyPath, value_parser = readable())]
    pub script: Vec<PathBuf>,
    /// Do the commands without a screen, print their results, and exit
    #[arg(long)]
    pub batch: bool,
    /// Leave the mouse to the terminal
    #[arg(long)]
    pub no_mouse: bool,
    /// Memory for snapshots; with less, going back is slower but still exact
    #[arg(long, value_name = "N", default_value_t = 256)]
    pub history_mb: u32,
    /// Stop at compiler mistakes as the program runs (the default)
    #[arg(long, overrides_with = "no_sanitize")]
    pub sanitize: bool,
    /// Do not look for compiler mistakes, which is faster
    #[arg(long)]
    pub no_sanitize: bool,
}

/// The options that the debugger and `test` share.
#[derive(Args, Default)]
pub struct CompileArgs {
    /// Compile sources with this, as in './asl {}'; it prints the program, or writes it to {out}
    #[arg(long, value_name = "COMMAND", value_hint = ValueHint::CommandString)]
    compile: Option<CommandLine>,
    /// The time that the compiler may take for one source
    #[arg(long, value_name = "SECONDS", requires = "compile", default_value_t = compile::DEFAULT_SECONDS)]
    compile_timeout: u64,
}

impl CompileArgs {
    pub fn compiler(&self) -> Option<Compiler> {
        Some(Compiler {
            command: self.compile.clone()?,
            seconds: self.compile_timeout,
        })
    }
}

/// The options that `run` and `test` share.
#[derive(Args, Clone, Copy)]
pub struct Checks {
    /// Look for compiler mistakes as the program runs, and fail if there are any
    #[arg(long, overrides_with = "no_sanitize")]
    pub sanitize: bool,
    /// Do not look for them (the default)
    #[arg(long)]
    no_sanitize: bool,
    /// Fault after N steps; for `test` the default is a billion
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
}

/// The options for a machine with a keyboard and a screen.
#[derive(Args)]
pub struct DeviceArgs {
    /// Hack: decimal key codes to press in turn
    #[arg(long, value_name = "FILE", conflicts_with = "input", value_hint = ValueHint::AnyPath, value_parser = readable())]
    pub keys: Option<PathBuf>,
    /// Hack: write the final screen as .txt, .pbm or .png
    #[arg(long, value_name = "FILE", value_hint = ValueHint::AnyPath, value_parser = PathBufValueParser::new().try_map(screen_file))]
    pub screen: Option<(PathBuf, FileFormat)>,
}

fn screen_file(path: PathBuf) -> Result<(PathBuf, FileFormat), &'static str> {
    FileFormat::of(&path)
        .map(|format| (path, format))
        .ok_or("the name must end in .txt, .pbm or .png")
}

#[derive(Args)]
pub struct RunArgs {
    /// The program to run: a file, a folder of Hack VM code, or - for stdin
    #[arg(value_hint = ValueHint::AnyPath, value_parser = readable())]
    pub program: PathBuf,
    /// The program's input, instead of stdin
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::AnyPath, value_parser = readable())]
    pub input: Option<PathBuf>,
    #[command(flatten)]
    pub devices: DeviceArgs,
    #[command(flatten)]
    pub checks: Checks,
    /// Trace each step on stderr, for t-code as tvm does
    #[arg(long, conflicts_with = "profile")]
    pub debug: bool,
    /// Print the number of steps and the speed on stderr
    #[arg(long)]
    pub stats: bool,
    /// Print the steps by function and by line on stderr
    #[arg(long)]
    pub profile: bool,
    #[arg(short = 's', long, conflicts_with = "debug")]
    #[arg(help = machines::extra(|extras| &extras.counts_help).next().copied())]
    pub counts: bool,
}

#[derive(Args)]
pub struct DiffArgs {
    /// The program to judge: a file, a folder of Hack VM code, or a .tst script
    #[arg(value_hint = ValueHint::AnyPath, value_parser = readable())]
    pub program: PathBuf,
    /// What it should do; by default its source, which is NAME.asl or the .vm files beside it
    #[arg(value_hint = ValueHint::AnyPath, value_parser = readable())]
    pub reference: Option<PathBuf>,
    /// The input of both, instead of stdin
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::AnyPath, value_parser = readable())]
    pub input: Option<PathBuf>,
    /// Hack: decimal key codes to press in turn
    #[arg(long, value_name = "FILE", conflicts_with = "input", value_hint = ValueHint::AnyPath, value_parser = readable())]
    pub keys: Option<PathBuf>,
    /// Stop comparing after N steps; the default is a billion
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
}

#[derive(Args)]
pub struct CheckArgs {
    /// The programs to check; - is stdin
    #[arg(required = true, value_name = "PROGRAM", value_hint = ValueHint::AnyPath, value_parser = readable())]
    pub programs: Vec<PathBuf>,
    /// Fail on warnings too
    #[arg(long)]
    pub deny_warnings: bool,
}

#[derive(Args)]
pub struct TranslateArgs {
    /// X.vm gives X.asm; a folder X gives X/X.asm, with start-up code
    #[arg(value_hint = ValueHint::AnyPath, value_parser = readable())]
    pub path: PathBuf,
    /// Write the assembly here instead; - is stdout
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
pub struct TestArgs {
    /// Programs, scripts or with --compile sources, or folders to search for them
    #[arg(required_unless_present = "translator_tests", value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Hack: write tdbg's own tests for a VM translator to this folder, and run them
    #[arg(long, value_name = "FOLDER", requires = "compile")]
    pub translator_tests: Option<PathBuf>,
    /// Cases to run at once; one for each processor by default
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZero<usize>>,
    /// Also write a JUnit XML report
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
    #[command(flatten)]
    pub compile: CompileArgs,
    #[command(flatten)]
    pub checks: Checks,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_switch_takes_no_value_and_is_given_as_one() {
        let switch = Parameter::switch("odd", "");
        let given = |line: &str| {
            let definition = Cli::command().arg(option_for(&switch));
            let matches = definition.try_get_matches_from(line.split(' ')).unwrap();
            matches.get_one::<u64>("odd").copied()
        };
        for line in ["tdbg --odd p", "tdbg run --odd p", "tdbg test p --odd"] {
            assert_eq!(given(line), Some(1), "{line}");
        }
        assert_eq!(given("tdbg run p"), None);
        assert_eq!(switch.as_typed(1), "--odd");
    }
}
