//! The names that a script reads and sets.

use super::emulator::Emulator;
use super::error::{Error, Result};
use crate::machines::hack::ir::Segment;
use crate::machines::hack::ram::{self, SP, TEMP};
use crate::source::Span;
use crate::vm::{Inspect, Location};

pub struct Variable {
    pub text: String,
    pub span: Span,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Reading {
    Number(i64),
    Text(String),
}

impl Variable {
    pub fn new(text: &str, span: Span) -> Self {
        Self {
            text: text.to_owned(),
            span,
        }
    }

    pub fn read(&self, emulator: &Emulator) -> Result<Reading> {
        let machine = &*emulator.machine;
        Ok(match self.text.as_str() {
            "currentFunction" => Reading::Text(emulator.function().to_owned()),
            "line" => Reading::Text(format!(
                "{}.{}",
                emulator.function(),
                emulator.index_in_function()
            )),
            "time" => Reading::Number(emulator.time as i64),
            _ => Reading::Number(word(machine, self.location(machine)?)),
        })
    }

    pub fn location(&self, machine: &dyn Inspect) -> Result<Location> {
        let unknown = || Error::at(self.span, format!("there is no variable `{}`", self.text));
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
            false => Err(Error::at(
                self.span,
                format!("`{}` is outside the {}", self.text, array.name),
            )),
        }
    }
}

fn word(machine: &dyn Inspect, location: Location) -> i64 {
    machine
        .cell(location)
        .and_then(|cell| cell.value)
        .map_or(0, |value| value.bits)
}
