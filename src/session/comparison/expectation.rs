//! Whether a test's expected output is what its source gives. If not, no compiler could pass the test.

use std::ops::ControlFlow;

use crate::session::runner::{Ending, Host, Runner, Watching};
use crate::source::difference::{Difference, DifferenceKind};
use crate::source::{Diagnostic, Expected, printable};
use crate::vm::{Conditions, Input, Io, Observe, Pair, Run, Settings, Stop};

/// A warning at the statement where the source's own output departs from `expected`, the content of the file `name`.
/// `None` also if the reference is not a source, or does not say what its output is.
pub fn wrong_expectation(
    pair: &Pair,
    conditions: &Conditions,
    expected: &Expected,
    name: &str,
) -> Option<Diagnostic> {
    let source = &*pair.reference;
    let settings = Settings {
        sanitize: true,
        ..conditions.settings
    };
    let mut machine = source.start(settings)?;
    if !pair.has_source() || machine.devices().is_some() {
        return None;
    }
    let mut runner = Runner {
        program: source,
        machine: source.start(settings)?,
        max_steps: conditions.max_steps,
        watching: Watching::Nothing,
    };
    let mut collector = Collector {
        input: &conditions.input.bytes,
        output: Vec::new(),
        limit: expected.max_length(),
        is_left_open: false,
    };
    let ending = runner.run(&mut collector);
    let difference = Difference::between(expected, &collector.output);
    if difference.kind == DifferenceKind::Matches
        || collector.is_left_open
        || matches!(ending, Ending::Fault(_))
    {
        return None;
    }

    // With the fence at the first wrong byte, a second run stops at the statement that writes it.
    let mut io = Io {
        input: Input::complete(conditions.input.bytes.clone()),
        ..Io::default()
    };
    io.output.fence = difference.byte;
    let stop = machine.run(&mut io, Run::until(conditions.max_steps), Observe::Nothing);
    let rest_of_line = |output: &[u8]| {
        let rest = output.get(difference.line_start..).unwrap_or_default();
        let line = rest.split_inclusive(|&byte| byte == b'\n').next();
        printable::shorten(&printable::quoted(line.unwrap_or_default()), 60)
    };
    let message = format!(
        "the source itself does not give {name}: line {} of its output is {}, and {} is expected",
        difference.line,
        rest_of_line(&collector.output),
        rest_of_line(difference.expected),
    );
    let label = match stop {
        Stop::OutputFence => "this writes the first byte that differs",
        _ => "it ends here",
    };
    let warning = Diagnostic::warning("wrong-expectation", message)
        .at(source.outline.span(machine.pc()), label)
        .help(format!("a correct compiler fails this test too; check that {name} and the input belong to this source"));
    Some(pair.about_reference(warning))
}

struct Collector<'a> {
    input: &'a [u8],
    output: Vec<u8>,
    limit: usize,
    is_left_open: bool,
}

impl Host for Collector<'_> {
    fn output(&mut self, bytes: &[u8]) -> ControlFlow<()> {
        self.output.extend_from_slice(bytes);
        if self.output.len() > self.limit {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn supply(&mut self, input: &mut Input) {
        *input = Input::complete(self.input.into());
    }

    fn finding(&mut self, _finding: Diagnostic) {
        self.is_left_open = true;
    }
}
