//! The Hack screen's words, read as pixels and as text.

use super::font::{self, Font, Glyph};
use super::ram::{Ram, SCREEN};
use crate::vm::{Location, Picture, TextGrid, Value, Variable};

pub const WIDTH: usize = 512;
pub const HEIGHT: usize = 256;
pub const ROWS: usize = 23;
pub const COLUMNS: usize = 64;
/// The line of pixels at which the OS puts the first row of text.
pub const TEXT_TOP: usize = 1;

/// Each pixel is a register, so that `why` and watches can tell it from the other 15 in its word.
/// Lower slots are left to the machine.
const FIRST_PIXEL: u64 = 64;

pub fn pixel(x: usize, y: usize) -> Location {
    Location::register(FIRST_PIXEL + (y * WIDTH + x) as u64)
}

/// The word and the bit that hold the pixel at `location`.
pub fn bit_of(location: Location) -> Option<(u16, u16)> {
    let index = location
        .slot()?
        .checked_sub(FIRST_PIXEL)
        .filter(|&index| index < (WIDTH * HEIGHT) as u64)?;
    Some((SCREEN.start + (index / 16) as u16, 1 << (index % 16)))
}

/// `pixel.X.Y`
pub fn pixel_named(name: &str) -> Option<Location> {
    let (x, y) = name.strip_prefix("pixel.")?.split_once('.')?;
    Some(pixel(
        x.parse().ok().filter(|&x| x < WIDTH)?,
        y.parse().ok().filter(|&y| y < HEIGHT)?,
    ))
}

pub fn pixel_cell(ram: &Ram, location: Location) -> Option<Variable> {
    let (address, bit) = bit_of(location)?;
    let index = (location.slot()? - FIRST_PIXEL) as usize;
    let value = Value::integer(ram[usize::from(address)] & bit != 0, 16);
    Some(Variable::new(
        format!("pixel.{}.{}", index % WIDTH, index / WIDTH),
        location,
        value,
    ))
}

/// The first pixel and the length of each run of ones in `mask`, laid over the screen's word at
/// `address`.
pub fn pixel_runs(address: u16, mask: u16) -> impl Iterator<Item = (Location, u32)> {
    let mut rest = u32::from(mask);
    std::iter::from_fn(move || {
        let first = (rest != 0).then(|| rest.trailing_zeros())?;
        let length = (rest >> first).trailing_ones();
        rest &= u32::MAX << (first + length);
        Some((
            pixel(usize::from(address - SCREEN.start) * 16 + first as usize, 0),
            length,
        ))
    })
}

/// The screen within `ram`, with its text read in the program's font if it has one.
pub fn picture(ram: &[u16], own_font: Option<&Font>) -> Picture {
    let words = &ram[SCREEN.start.into()..SCREEN.end.into()];
    let pixels = words
        .iter()
        .flat_map(|word| (0..16).map(move |bit| word >> bit & 1 != 0))
        .collect();
    let font = own_font.unwrap_or(&font::BUILT_IN);
    let mut grid = read_text(words, font, TEXT_TOP);
    if own_font.is_some() {
        // A student's `Output` may start its rows at another line than ours does: take the one that
        // reads best.
        let letters = |grid: &TextGrid| {
            grid.rows
                .iter()
                .flatten()
                .filter(|&&letter| letter != ' ')
                .count()
        };
        for top in [0, 2, 3] {
            grid = std::cmp::max_by_key(read_text(words, font, top), grid, letters);
        }
    }
    Picture {
        width: WIDTH,
        height: HEIGHT,
        pixels,
        grid,
    }
}

fn read_text(words: &[u16], font: &Font, top: usize) -> TextGrid {
    let letter = |row: usize, column: usize| {
        let glyph: Glyph = std::array::from_fn(|line| {
            words[(top + row * font::HEIGHT + line) * WIDTH / 16 + column / 2].to_le_bytes()
                [column % 2]
        });
        font.letter(&glyph).unwrap_or(' ')
    };
    let rows = (0..ROWS)
        .map(|row| (0..COLUMNS).map(|column| letter(row, column)).collect())
        .collect();
    TextGrid {
        cell_width: font::WIDTH,
        cell_height: font::HEIGHT,
        top,
        rows,
    }
}
