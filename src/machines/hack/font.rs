//! Letter shapes, for drawing text and for reading it back from the screen.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::ir::{Action, Command, Segment};
use crate::vm::TextGrid;

pub const WIDTH: usize = 8;
pub const HEIGHT: usize = 11;

/// Lines from the top; bit 0 is the leftmost pixel.
pub type Glyph = [u8; HEIGHT];

const FIRST: u16 = b' ' as u16;
/// The printable ASCII characters, and then the block that stands for all others.
const COUNT: usize = 96;

/// `font.txt` has bands of 16 glyphs: a line of captions and ten of pixels.
static GLYPHS: LazyLock<[Glyph; COUNT]> = LazyLock::new(|| {
    const PITCH: usize = 6;
    let lines: Vec<&str> = include_str!("font.txt").lines().collect();
    std::array::from_fn(|index| {
        let mut glyph = [0; HEIGHT];
        for (bits, line) in glyph
            .iter_mut()
            .zip(&lines[index / 16 * HEIGHT + 1..][..HEIGHT - 1])
        {
            let pixels = line
                .bytes()
                .skip(index % 16 * PITCH)
                .take(PITCH)
                .enumerate();
            *bits = pixels
                .map(|(x, pixel)| u8::from(pixel == b'#') << (x + 1))
                .sum();
        }
        glyph
    })
});

pub static BUILT_IN: LazyLock<Font> = LazyLock::new(|| {
    Font(
        ('!'..='~')
            .chain([TextGrid::BLOCK])
            .map(|letter| (glyph(letter as u16), letter))
            .collect(),
    )
});

pub fn glyph(code: u16) -> Glyph {
    GLYPHS[usize::from(code.wrapping_sub(FIRST)).min(COUNT - 1)]
}

/// The visible characters by their shapes.
#[derive(Debug)]
pub struct Font(HashMap<Glyph, char>);

impl Font {
    /// The course's `Output` class, and each student's, define a letter by calling `Output.create` with its code
    /// and its lines as constants.
    pub fn defined_by(commands: &[Command]) -> Option<Self> {
        let constant = |command: &Command| match command.action {
            Action::Push(Segment::Constant, value) => u8::try_from(value).ok(),
            _ => None,
        };
        let definition = |window: &[Command]| {
            let (call, pushes) = window
                .split_last()
                .filter(|(call, _)| &*call.name == "Output.create")?;
            let numbers: Vec<u8> = pushes.iter().map(constant).collect::<Option<_>>()?;
            let is_letter =
                matches!(call.action, Action::Call(..)) && numbers[0].is_ascii_graphic();
            let glyph = Glyph::try_from(&numbers[1..])
                .ok()
                .filter(|glyph| is_letter && *glyph != [0; HEIGHT])?;
            Some((glyph, char::from(numbers[0])))
        };
        let letters: HashMap<Glyph, char> = commands
            .windows(HEIGHT + 2)
            .filter_map(definition)
            .collect();
        (!letters.is_empty()).then_some(Self(letters))
    }

    pub fn letter(&self, glyph: &Glyph) -> Option<char> {
        if *glyph == [0; HEIGHT] {
            None
        } else {
            self.0.get(glyph).copied()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_letter_has_a_shape_of_its_own() {
        for letter in '!'..='~' {
            assert_eq!(BUILT_IN.letter(&glyph(letter as u16)), Some(letter));
        }
        assert_eq!(glyph(FIRST), [0; HEIGHT]);
        assert_eq!(
            [0, 200].map(|code| (glyph(code)[0], BUILT_IN.letter(&glyph(code)))),
            [(0b11_1110, Some(TextGrid::BLOCK)); 2]
        );
    }
}
