//! The options for a machine with a keyboard and a screen: `--keys` reads key codes from a file, and `--screen` writes
//! the last picture to one.

use std::path::Path;

use super::args::DeviceArgs;
use super::error::Error;
use crate::source::{decode, printable, write};
use crate::vm::{Inspect, Program};

impl DeviceArgs {
    pub fn require_devices(&self, program: &Program, machine: &dyn Inspect) -> Result<(), Error> {
        let is_wanted = self.keys.is_some() || self.screen.is_some();
        if is_wanted && machine.devices().is_none() {
            Err(Error::NoDevices(program.kind.name))
        } else {
            Ok(())
        }
    }

    pub fn input(&self, file: Option<&Path>) -> Result<Option<Vec<u8>>, Error> {
        input(file, self.keys.as_deref())
    }

    pub fn save_screen(&self, machine: &dyn Inspect) -> Result<(), Error> {
        let Some(((path, format), devices)) = self.screen.as_ref().zip(machine.devices()) else {
            return Ok(());
        };
        let written = format
            .encode(&devices.picture())
            .and_then(|bytes| write::carefully(path, bytes));
        written.map_err(|error| Error::Write(path.clone(), error))
    }
}

/// The bytes of the input file, or a byte for each key.
pub fn input(file: Option<&Path>, keys: Option<&Path>) -> Result<Option<Vec<u8>>, Error> {
    let Some(path) = keys else {
        return Ok(file.map(decode::read_input).transpose()?);
    };
    let text = decode::read_text(path, decode::MAX_TEXT_BYTES)?;
    let mut keys = Vec::new();
    for (line, text) in (1..).zip(text.lines()) {
        for word in text.split([' ', '\t', ',']).filter(|word| !word.is_empty()) {
            let Ok(code @ 32..=152) = word.parse() else {
                let word = printable::shorten(word, 20);
                return Err(Error::BadKey {
                    path: path.into(),
                    line,
                    word,
                });
            };
            keys.push(code);
        }
    }
    Ok(Some(keys))
}
