//! Finds the font that a program defines for itself, so that the text on its screen can be read
//! back.
//!
//! The course's `Output` class, and each student's, define a letter by pushing its code and its
//! lines as constants, and calling `Output.create`.

use crate::machines::hack::font::{Font, Glyph, HEIGHT};
use crate::machines::hack::ir::{Action, Command, Segment};

pub fn find(commands: &[Command]) -> Option<Font> {
    let font = Font(commands.windows(HEIGHT + 2).filter_map(letter).collect());
    (!font.0.is_empty()).then_some(font)
}

fn letter(commands: &[Command]) -> Option<(Glyph, char)> {
    let (call, pushes) = commands.split_last()?;
    if &*call.name != "Output.create" || !matches!(call.action, Action::Call(..)) {
        return None;
    }
    let mut numbers = [0; HEIGHT + 1];
    for (number, push) in numbers.iter_mut().zip(pushes) {
        let Action::Push(Segment::Constant, value) = push.action else {
            return None;
        };
        *number = u8::try_from(value).ok()?;
    }
    let [code, glyph @ ..] = numbers;
    (code.is_ascii_graphic() && glyph != [0; HEIGHT]).then_some((glyph, code.into()))
}
