//! The debugger's state and replies as plain text, for every front end.

use super::{
    Breakpoint, BreakpointId, BreakpointSpec, Comparison, Debugger, Explanation, Origin, Reason,
    Reply, Writes,
};
use crate::source::Diagnostic;
use crate::source::printable::counted;
use crate::vm::{FrameId, Outline, Pc, Program, Step};

/// A reply's lines without the position that it has moved to, and the fault or finding that goes with them.
pub fn reply<'a>(debugger: &Debugger, reply: &'a Reply) -> (Vec<String>, Option<&'a Diagnostic>) {
    let program = &debugger.program;
    let (mut lines, reason) = match reply {
        Reply::Lines(lines) => return (lines.clone(), None),
        Reply::Writes(writes) => return (history(program, writes), None),
        Reply::Output(_) | Reply::Outcome(_) | Reply::Request(_) => return (Vec::new(), None),
        Reply::Moved(reason) => (Vec::new(), Some(reason)),
        Reply::Restarted(_, notes) => (notes.clone(), None),
        Reply::Why(tree) => (explanation(program, tree), None),
        Reply::Compared(result) => (comparison(program, result), result.cut_off.as_ref()),
    };
    lines.extend(reason.and_then(stop_reason));

    let sequel = match reply {
        Reply::Compared(result) => result.sequel.as_ref(),
        _ => None,
    };
    (lines, reason.and_then(Reason::problem).or(sequel))
}

/// `step 12 in fact, line 34`, or `step 80, finished`.
pub fn position(debugger: &Debugger) -> String {
    let machine = debugger.machine();
    let step = machine.step();
    if !debugger.can_run() {
        "the program has errors".to_owned()
    } else if machine.finished() {
        format!("step {step}, finished")
    } else {
        let function = debugger.program.outline.function_name(machine.pc());
        format!(
            "step {step} in {function}, {}",
            line(&debugger.program, machine.pc())
        )
    }
}

/// `line 34`
pub fn line(program: &Program, pc: Pc) -> String {
    program.sources.describe(program.line(pc))
}

/// `fact+3`: an instruction's function, and how far into that it is.
pub fn offset(outline: &Outline, pc: Pc) -> String {
    let start = outline.function_at(pc).map_or(0, |function| function.pc.0);
    format!("{}+{}", outline.function_name(pc), pc.0 - start)
}

/// `#0 fact(n=3), line 38`
pub fn frame(debugger: &Debugger, frame: FrameId) -> String {
    let machine = debugger.machine();
    let number = machine.innermost().0 - frame.0;
    let call = debugger.program.call_text(machine, frame);
    format!(
        "#{number} {call}, {}",
        line(&debugger.program, machine.frame(frame).pc)
    )
}

/// `2: watch x`, and what is unusual about it.
pub fn breakpoint(id: BreakpointId, spec: &BreakpointSpec) -> String {
    let mut text = format!("{}: {spec}", id.0);
    if !spec.is_enabled {
        text += ", disabled";
    }
    if spec.ignore > 0 {
        text += &format!(", ignoring {}", counted(spec.ignore, "hit"));
    }
    text
}

/// As [`breakpoint`], and whether it has ended; and then its commands.
pub fn listed(debugger: &Debugger, id: BreakpointId, listed: &Breakpoint) -> Vec<String> {
    let mut text = breakpoint(id, &listed.spec);
    if listed.has_ended(debugger.machine()) {
        text += ", whose call has returned";
    }
    let commands = listed
        .spec
        .commands
        .iter()
        .map(|line| format!("    {line}"));
    [text].into_iter().chain(commands).collect()
}

/// Each `display` expression that has a value here.
pub fn displays(debugger: &Debugger) -> impl Iterator<Item = String> {
    debugger
        .displays
        .iter()
        .filter_map(|shown| shown.equation(debugger.scope()).ok())
}

/// What to say besides where the move ended and any problem.
pub fn stop_reason(reason: &Reason) -> Option<String> {
    Some(match reason {
        Reason::Arrived
        | Reason::Problem(_)
        | Reason::Endless(_)
        | Reason::OutOfSteps(_)
        | Reason::Waiting(_) => return None,
        Reason::WatchEnded(watch) => {
            let (id, spec) = &**watch;
            format!(
                "{} has ended, since its call has returned",
                breakpoint(*id, spec)
            )
        }
        Reason::ScriptEnded(None) => "the script compares here".to_owned(),
        Reason::ScriptEnded(Some(_)) => "the script's comparison fails here".to_owned(),
        Reason::Breakpoint(halt) => {
            let mut text = format!("stopped by {}", breakpoint(halt.id, &halt.spec));
            if let Some(error) = &halt.error {
                text += &format!(" (its condition failed: {error})");
            }
            text
        }
        Reason::WantsInput => "the program wants input; give it with `input TEXT`".to_owned(),
        Reason::Interrupted => "interrupted".to_owned(),
    })
}

/// `line 34: f = n * %3`. The step is left to the caller.
pub fn origin(program: &Program, origin: Origin) -> String {
    let place = origin.moment().map_or(String::new(), |at| {
        format!(
            "{}: {}",
            line(program, at.pc),
            program.instruction_text(at.pc)
        )
    });
    match origin {
        Origin::Instruction(_) => place,
        Origin::Input(_) => place + " (from the input)",
        Origin::Repeated(_) => place + " (explained elsewhere)",
        Origin::Cleared(_) => format!("never written since {place}"),
        Origin::Set(_) => "changed with `set`".to_owned(),
        Origin::NeverWritten => "never written".to_owned(),
    }
}

fn explanation(program: &Program, tree: &Explanation) -> Vec<String> {
    let mut lines = Vec::new();
    for (index, depth) in tree.walk() {
        let cause = &tree.nodes[index];
        let indent = "  ".repeat(depth);
        let step = cause
            .origin
            .step()
            .map_or(String::new(), |step| format!("step {step}, "));
        let origin = origin(program, cause.origin);
        let more = if cause.has_more { " …" } else { "" };
        lines.push(format!(
            "{indent}{}  <- {step}{origin}{more}",
            cause.title()
        ));
    }
    lines
}

fn history(program: &Program, writes: &Writes) -> Vec<String> {
    let mut lines = Vec::from_iter(writes.remark());
    for write in &writes.listed {
        let step = write.origin.step().unwrap_or(Step::START);
        let place = write
            .origin
            .moment()
            .map_or("set".to_owned(), |at| line(program, at.pc));
        lines.push(format!("step {step}, {place}: {}", writes.subject(write)));
    }
    lines
}

fn comparison(program: &Program, comparison: &Comparison) -> Vec<String> {
    let mut lines = vec![comparison.headline()];
    if comparison.expected != comparison.actual {
        for (side, common, rest) in comparison.sides() {
            lines.push(format!("  {side} {common}{rest}"));
        }
    }
    lines.extend(finding(program, comparison));
    lines
}

/// The finding that came before a wrong output, if there was one.
pub fn finding(program: &Program, comparison: &Comparison) -> Option<String> {
    let (step, finding) = comparison
        .finding
        .as_ref()
        .filter(|_| !comparison.is_right())?;
    let line = program
        .sources
        .describe(program.sources.line(finding.span()?));
    Some(format!(
        "on the way, at step {step}, {line}: {}",
        finding.headline()
    ))
}
