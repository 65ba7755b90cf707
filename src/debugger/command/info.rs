//! `info` and its topics.

use regex::Regex;

use super::lines;
use crate::debugger::{Debugger, ErrorKind, Reply, Result, Spanned, describe, places};
use crate::vm::{FrameId, Role};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Topic {
    Breakpoints,
    Table(Role),
    /// The temporals, or the locals of a machine that has none.
    Registers,
    Arguments,
    Displays,
    Marks,
    Frame,
    Line,
    Functions,
}

/// A prefix means the first that has it.
pub const TOPICS: [(&str, Topic); 12] = [
    ("breakpoints", Topic::Breakpoints),
    ("watchpoints", Topic::Breakpoints),
    ("locals", Topic::Table(Role::Locals)),
    ("registers", Topic::Registers),
    ("temporals", Topic::Table(Role::Temporals)),
    ("heap", Topic::Table(Role::Blocks)),
    ("args", Topic::Arguments),
    ("display", Topic::Displays),
    ("marks", Topic::Marks),
    ("frame", Topic::Frame),
    ("line", Topic::Line),
    ("functions", Topic::Functions),
];

impl Topic {
    /// The topic that the arguments of `info` start with, and the rest of them.
    pub fn split(args: Spanned) -> Result<(Self, Spanned)> {
        let (word, rest) = args.required("what to list")?.first_and_rest();
        match TOPICS.iter().find(|(name, _)| name.starts_with(word.text)) {
            Some(&(_, topic @ (Self::Line | Self::Functions | Self::Frame))) => Ok((topic, rest)),
            Some(&(_, topic)) if rest.is_empty() => Ok((topic, rest)),
            Some((
                _,
                Self::Registers | Self::Arguments | Self::Table(Role::Locals | Role::Temporals),
            )) => {
                let help = format!("`print {}` shows one value", rest.first_and_rest().0.text);
                Err(rest.quoted_in(ErrorKind::Unexpected).or_help(help))
            }
            Some(_) => Err(rest.quoted_in(ErrorKind::Unexpected)),
            None => Err(word.quoted_in(ErrorKind::Unexpected)),
        }
    }
}

pub fn info(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    let (topic, rest) = Topic::split(args)?;
    let scope = debugger.scope();
    let has = |role| scope.machine.has_table(role);
    let line = |row| scope.equation(&row);
    let table = |role| lines(scope.rows(role).filter_map(line));
    match topic {
        Topic::Breakpoints => {
            let all = debugger.breakpoints.all.iter();
            lines(all.flat_map(|(&id, breakpoint)| describe::listed(debugger, id, breakpoint)))
        }
        Topic::Table(Role::Blocks) if !has(Role::Blocks) => Err(args.error(ErrorKind::NoHeap)),
        Topic::Table(role) => table(role),
        Topic::Registers if has(Role::Temporals) => table(Role::Temporals),
        Topic::Registers => table(Role::Locals),
        Topic::Arguments => lines(
            scope
                .machine
                .arguments(scope.frame)
                .into_iter()
                .filter_map(line),
        ),
        Topic::Displays => lines(
            (1..)
                .zip(&debugger.displays)
                .map(|(number, shown)| format!("{number}: {shown}")),
        ),
        Topic::Marks => lines(
            debugger
                .marks
                .iter()
                .map(|(name, step)| format!("{name} is step {step}")),
        ),
        Topic::Frame => frame(debugger, rest),
        Topic::Line => place(debugger, rest),
        Topic::Functions => functions(debugger, rest),
    }
}

fn frame(debugger: &Debugger, number: Spanned) -> Result<Reply> {
    let machine = debugger.machine();
    let frame = super::looking::numbered_frame(debugger, number)?;
    let call = machine.frame(frame);
    let mut shown = vec![
        describe::frame(debugger, frame),
        format!("  at: {}", debugger.program.instruction_text(call.pc)),
        format!("  entered at step {}", call.entered),
    ];
    if let Some(caller) = frame.0.checked_sub(1) {
        shown.push(format!(
            "  called by {}",
            describe::frame(debugger, FrameId(caller))
        ));
    }
    if frame < machine.innermost() {
        shown.push(format!(
            "  caller of {}",
            describe::frame(debugger, FrameId(frame.0 + 1))
        ));
    }
    lines(shown)
}

fn place(debugger: &Debugger, place: Spanned) -> Result<Reply> {
    let program = &debugger.program;
    let pcs = match place.is_empty() {
        true => vec![debugger.scope().pc()],
        false => places::resolve(program, place, debugger.scope())?,
    };
    let mut shown = Vec::new();
    if let Some(asked) = places::line(&program.sources, place.text)
        && !place.text.starts_with('+')
        && asked != program.statement_line(pcs[0])
    {
        shown.push(format!(
            "{} starts no instruction",
            program.sources.describe(asked)
        ));
    }
    for pc in pcs {
        let statement = program.outline.statement_at(pc);
        let line = program.sources.line(statement.span);
        shown.push(format!(
            "line {} of {} is at instruction {} <{}>: {}",
            line.number,
            program.sources[line.file].file_name(),
            statement.pc.0,
            describe::offset(&program.outline, statement.pc),
            program.sources.excerpt(statement.span)
        ));
    }
    lines(shown)
}

fn functions(debugger: &Debugger, pattern: Spanned) -> Result<Reply> {
    let regex = Regex::new(pattern.text).map_err(|_| pattern.expected("a regular expression"))?;
    let program = &debugger.program;
    let mut shown = Vec::new();
    for function in &program.outline.functions {
        if regex.is_match(&function.name) {
            let line = program
                .sources
                .describe(program.sources.line(function.span));
            shown.push(format!("{}, {line}", function.name));
        }
    }
    if shown.is_empty() {
        shown.push(match pattern.text {
            "" => "the program has no functions".to_owned(),
            pattern => format!("no function matches `{pattern}`"),
        });
    }
    lines(shown)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_prefix_of_a_released_topic_still_means_it() {
        let released = "breakpoints watchpoints locals registers temporals heap args display marks";
        let topic = |word| Topic::split(Spanned::new(word)).unwrap().0;
        for name in released.split(' ') {
            assert!(
                (1..name.len()).all(|length| topic(&name[..length]) == topic(name)),
                "{name}"
            );
        }
    }
}
