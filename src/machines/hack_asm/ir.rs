//! An assembled Hack program.

use super::word::Word;
use crate::machines::hack::ram;
use crate::vm::Outline;

pub const ROM_WORDS: usize = 32_768;

/// What an `@` instruction names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reference {
    Number,
    Label,
    /// A position in [`Rom::variables`].
    Variable(usize),
}

#[derive(Debug, Default)]
pub struct Rom {
    pub words: Vec<Word>,
    /// One for each word.
    pub references: Vec<Reference>,
    /// The names of addresses in RAM that the program uses, predefined or not, in the order of
    /// first mention.
    pub variables: Vec<(String, u16)>,
    /// The same by rising address, without the screen; or the registers, for a program that has no
    /// names.
    pub shown: Vec<(String, u16)>,
    pub outline: Outline,
}

impl Rom {
    pub fn address_of(&self, name: &str) -> Option<u16> {
        predefined(name).or_else(|| Some(self.variables.iter().find(|(known, _)| known == name)?.1))
    }
}

/// The address of a name that every program has, such as `SP`, `R13` or `KBD`.
pub fn predefined(name: &str) -> Option<u16> {
    if let Some(address) = ram::POINTER_NAMES.iter().position(|&known| known == name) {
        return Some(address as u16);
    }
    match name {
        "SCREEN" => Some(ram::SCREEN.start),
        "KBD" => Some(ram::KEYBOARD),
        _ => {
            let number = name.strip_prefix('R')?.parse().ok()?;
            (number < ram::STATICS.start && name == format!("R{number}")).then_some(number)
        }
    }
}

/// By how much a program is too large.
pub fn overflow_text(words: usize) -> String {
    format!(
        "{words} instructions, which is {} more than the {ROM_WORDS} that the ROM holds",
        words - ROM_WORDS
    )
}
