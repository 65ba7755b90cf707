//! `tdbg run`: runs a program on the process's own stdin and stdout.

use std::io::{self, BufWriter, Read, Stderr, Write};
use std::ops::ControlFlow;
use std::time::Instant;

use super::args::{Common, RunArgs};
use super::error::{Error, Verdict, check_output};
use super::{console, live, profile};
use crate::machines::extras::Wording;
use crate::session::load;
use crate::session::runner::{Ending, Host, Runner, Watching};
use crate::source::report::{MAX_SHOWN, Reporter};
use crate::source::{Diagnostic, Severity, Sources, decode, printable};
use crate::vm::{Counts, Input, Step};

/// With `wording`, what goes wrong is first said in the words of the tool that tdbg stands in for.
pub fn run(args: &RunArgs, common: Common, wording: Option<&Wording>) -> Result<Verdict, Error> {
    let program = load::program(&args.program, common.machine)?.without_highlights();
    let reporter = console::reporter(common.format);
    let Some(machine) = program.start(common.settings(args.checks.sanitize)) else {
        if let Some(wording) = wording {
            console::err((wording.load_errors)(program.errors()));
        }
        console::err(reporter.render_all(program.errors(), &program.sources));
        return Ok(Verdict::Wrong);
    };
    let refusals = program.refusals();
    console::err(reporter.render_all(&refusals, &program.sources));
    args.devices.require_devices(&program, &*machine)?;
    let watching = match (args.debug, args.profile || args.counts) {
        (true, _) => Watching::Trace,
        (_, true) => Watching::Counts(Counts(vec![0; program.outline.instructions.len()])),
        _ => Watching::Nothing,
    };
    let mut runner = Runner {
        program: &program,
        machine,
        max_steps: args.checks.max_steps.map_or(Step::MAX, Step),
        watching,
    };
    let mut host = Terminal {
        input_file: args.devices.input(args.input.as_deref())?,
        has_read: false,
        stderr: BufWriter::new(io::stderr()),
        reporter,
        sources: &program.sources,
        refusals,
        findings: 0,
        write_error: None,
    };
    let started = Instant::now();
    let ending = match runner.machine.devices().is_some() && live::is_possible(&runner) {
        true => live::run(
            &mut runner,
            &mut host,
            args.devices.keys.is_some() || args.input.is_some(),
        )
        .map_err(Error::Terminal)?,
        false => runner.run(&mut host),
    };
    _ = host.stderr.flush();

    if let Ending::Fault(fault) = &ending {
        if let Some(text) = &fault.reference_output {
            _ = host.output(text.as_bytes());
        }
        if let Some(text) = wording.and_then(|wording| (wording.fault)(fault)) {
            console::err(printable::lines(text) + "\n");
        }
        console::err(reporter.render(fault, &program.sources));
    }
    if let Watching::Counts(counts) = &runner.watching {
        if args.profile {
            console::err(profile::table(&program, counts));
        }
        if args.counts && matches!(ending, Ending::Finished) {
            let lacking = || format!("{} has no counts for -s; try --stats\n", program.kind.name);
            console::err(program.reference_counts(counts).unwrap_or_else(lacking));
        }
    }
    if args.stats {
        console::err(profile::stats(runner.machine.step().0, started.elapsed()));
    }
    args.devices.save_screen(&*runner.machine)?;
    let is_right = host.findings == 0 && !matches!(ending, Ending::Fault(_));
    check_output(host.write_error, Verdict::right_if(is_right))
}

/// Appends what stdin has now, and says how much that was; 0 at its end.
fn read_some(bytes: &mut Vec<u8>) -> usize {
    let mut buffer = vec![0; 1 << 16];
    let length = loop {
        match io::stdin().read(&mut buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => break result.unwrap_or(0),
        }
    };
    bytes.extend(&buffer[..length]);
    length
}

struct Terminal<'a> {
    input_file: Option<Vec<u8>>,
    has_read: bool,
    stderr: BufWriter<Stderr>,
    reporter: Reporter,
    sources: &'a Sources,
    /// The warnings shown before the run, which the sanitizer may come to again.
    refusals: Vec<Diagnostic>,
    findings: usize,
    write_error: Option<io::Error>,
}

impl Host for Terminal<'_> {
    fn output(&mut self, bytes: &[u8]) -> ControlFlow<()> {
        if !bytes.is_empty() {
            _ = self.stderr.flush();
            self.write_error = self.write_error.take().or(console::write_out(bytes).err());
        }
        if self.write_error.is_some() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn supply(&mut self, input: &mut Input) {
        _ = self.stderr.flush();
        if let Some(bytes) = self.input_file.take() {
            *input = Input::complete(bytes);
            return;
        }
        input.bytes.drain(..std::mem::take(&mut input.position));
        let mut buffer = Vec::new();
        let length = read_some(&mut buffer);
        while !self.has_read && decode::may_become_mark(&buffer) && read_some(&mut buffer) > 0 {}
        // Input that starts with a byte-order mark is a redirected file, which is read whole and decoded.
        if !std::mem::replace(&mut self.has_read, true)
            && decode::marked_encoding(&buffer).is_some()
        {
            _ = io::stdin()
                .take(decode::MAX_DATA_BYTES)
                .read_to_end(&mut buffer);
            buffer = decode::input(&buffer).into_owned();
        }
        input.closed = length == 0;
        input.bytes.extend(buffer);
    }

    fn finding(&mut self, finding: Diagnostic) {
        self.findings += usize::from(finding.severity > Severity::Note);
        let is_repeat =
            |shown: &Diagnostic| shown.code == finding.code && shown.span() == finding.span();
        if self.refusals.iter().any(is_repeat) {
            return;
        }
        if self.findings <= MAX_SHOWN {
            _ = self.stderr.flush();
            console::err(self.reporter.render(&finding, self.sources));
        } else if self.findings == MAX_SHOWN + 1 {
            console::err(self.reporter.render_too_many(self.sources));
        }
    }

    fn trace(&mut self, text: &[u8]) {
        if let Err(error) = self.stderr.write_all(text) {
            self.write_error = Some(error);
        }
    }
}
