//! The names that a script reads and sets.

use crate::machines::hack::ir::Segment;
use crate::machines::hack::ram::{self, SP, TEMP};
use crate::source::{Diagnostic, Span};
use crate::vm::{FrameId, Inspect, Location, Pc, Program, Step};

#[derive(Debug)]
pub struct Variable {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reading {
    Number(i64),
    Text(String),
}

/// A machine as a script sees it.
pub struct Subject<'a> {
    pub program: &'a Program,
    pub machine: &'a dyn Inspect,
    pub last_executed: Option<Pc>,
    pub time: Step,
}

impl Variable {
    pub fn new(text: &str, span: Span) -> Self {
        Self {
            text: text.to_owned(),
            span,
        }
    }

    pub fn read(&self, subject: &Subject) -> Result<Reading, Box<Diagnostic>> {
        Ok(match self.text.as_str() {
            "currentFunction" => Reading::Text(subject.function().to_owned()),
            "line" => Reading::Text(format!(
                "{}.{}",
                subject.function(),
                subject.index_in_function()
            )),
            "time" => Reading::Number(subject.time as i64),
            _ => Reading::Number(word(subject.machine, self.location(subject.machine)?)),
        })
    }

    pub fn location(&self, machine: &dyn Inspect) -> Result<Location, Box<Diagnostic>> {
        let error =
            |message: String| Box::new(Diagnostic::error("script", message).at(self.span, ""));
        let unknown = || error(format!("there is no variable `{}`", self.text));
        let lookup = |name| machine.lookup(machine.innermost(), name);
        let pointer = |name| {
            Segment::named(name)
                .and_then(Segment::pointer)
                .map(ram::location)
        };

        let Some((name, index)) = self
            .text
            .strip_suffix(']')
            .and_then(|rest| rest.split_once('['))
        else {
            let own = || {
                lookup(&self.text)
                    .filter(|found| found.length.is_none())
                    .map(|found| found.location)
            };
            let stack_pointer = (self.text == "sp").then_some(ram::location(SP));
            return stack_pointer
                .or_else(|| pointer(&self.text))
                .or_else(own)
                .ok_or_else(unknown);
        };
        let index = i64::from(index.parse::<u16>().map_err(|_| unknown())?);
        let (array, index) = match (name, pointer(name)) {
            // A script reaches past the end of a segment, to make up a frame.
            (_, Some(pointer)) => (lookup("RAM"), word(machine, pointer) + index),
            ("temp", _) => (lookup("RAM"), i64::from(TEMP.start) + index),
            _ => (lookup(name), index),
        };
        let array = array.ok_or_else(unknown)?;
        match (0..i64::from(array.length.unwrap_or(0))).contains(&index) {
            true => Ok(array.location.plus(index as u64)),
            false => Err(error(format!(
                "`{}` is outside the {}",
                self.text, array.name
            ))),
        }
    }
}

fn word(machine: &dyn Inspect, location: Location) -> i64 {
    machine
        .cell(location)
        .and_then(|cell| cell.value)
        .map_or(0, |value| value.bits)
}

impl Subject<'_> {
    /// For the emulator a function begins once its `function` command has run.
    fn function(&self) -> &str {
        let frames = (0..self.machine.depth())
            .rev()
            .map(|frame| self.machine.frame(FrameId(frame)));
        let begun = frames
            .into_iter()
            .find(|frame| frame.entered < self.machine.step());
        begun
            .and_then(|frame| self.program.outline.function_at(frame.pc))
            .map_or("", |function| &function.name)
    }

    /// That of the last command executed, not counting labels.
    fn index_in_function(&self) -> usize {
        let (outline, last) = (
            &self.program.outline,
            self.last_executed.unwrap_or_default(),
        );
        let first = outline
            .function_at(last)
            .map_or(0, |function| function.pc.0);
        (first..last.0)
            .filter(|&pc| !outline.is_label(Pc(pc)))
            .count()
    }
}
