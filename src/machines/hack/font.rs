//! Letter shapes, for drawing text and for reading it back from the screen.

use std::collections::HashMap;
use std::sync::LazyLock;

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
        let band = &lines[index / 16 * HEIGHT + 1..][..HEIGHT - 1];
        for (bits, line) in glyph.iter_mut().zip(band) {
            for (x, pixel) in line
                .bytes()
                .skip(index % 16 * PITCH)
                .take(PITCH)
                .enumerate()
            {
                *bits |= u8::from(pixel == b'#') << (x + 1);
            }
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
pub struct Font(pub HashMap<Glyph, char>);

impl Font {
    pub fn letter(&self, glyph: &Glyph) -> Option<char> {
        if *glyph == [0; HEIGHT] {
            return None;
        }
        self.0.get(glyph).copied()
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
