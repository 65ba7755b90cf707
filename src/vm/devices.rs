//! A screen, a keyboard and a clock, for the machines that have them.

use std::ops::Range;
use std::time::Duration;

use super::Location;

pub trait Devices {
    fn picture(&self) -> Picture;

    /// A cell that is 1 while the pixel is black, and is written by each instruction that draws it.
    fn pixel(&self, x: usize, y: usize) -> Location;

    /// The cells that the screen shows: its words of memory, and its pixels.
    fn screen_cells(&self) -> Vec<Range<Location>>;

    /// The cell that holds the code of the key that is down, or 0.
    fn keyboard(&self) -> Location;

    fn key_code(&self, key: Key) -> Option<u16>;

    /// How often the program has polled the keyboard so far.
    fn polls(&self) -> u64;

    /// How long the program has asked to wait so far. The machine itself never waits.
    fn waited(&self) -> Duration;

    /// About how many words its built-in functions have read and written, since one step may draw a whole screen.
    fn effort(&self) -> u64;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Character(char),
    Enter,
    Backspace,
    Left,
    Up,
    Right,
    Down,
    Home,
    End,
    PageUp,
    PageDown,
    Insert,
    Delete,
    Escape,
    Function(u8),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture {
    pub width: usize,
    pub height: usize,
    /// Line by line; `true` is black.
    pub pixels: Vec<bool>,
    pub grid: TextGrid,
}

impl Picture {
    /// Whether every black pixel belongs to a letter.
    pub fn is_only_text(&self) -> bool {
        let letter_at = |x: usize, y: usize| {
            let row = self
                .grid
                .rows
                .get(y.checked_sub(self.grid.top)? / self.grid.cell_height)?;
            row.get(x / self.grid.cell_width)
                .filter(|&&letter| letter != ' ')
        };
        let mut black = self
            .pixels
            .iter()
            .enumerate()
            .filter(|&(_, &is_black)| is_black);
        black.all(|(index, _)| letter_at(index % self.width, index / self.width).is_some())
    }
}

/// The letters that can be read in a picture.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextGrid {
    pub cell_width: usize,
    pub cell_height: usize,
    /// The line of pixels at which the first row begins.
    pub top: usize,
    /// A cell that holds no letter is a space.
    pub rows: Vec<Vec<char>>,
}

impl TextGrid {
    /// A cursor, or a code that has no letter. It is drawn with the text, but is no part of it.
    pub const BLOCK: char = '█';

    /// Without trailing spaces or trailing empty rows.
    pub fn text(&self) -> String {
        let line = |row: &Vec<char>| {
            row.iter()
                .collect::<String>()
                .replace(Self::BLOCK, " ")
                .trim_end()
                .to_owned()
                + "\n"
        };
        let mut text: String = self.rows.iter().map(line).collect();
        text.truncate(text.trim_end().len());
        if text.is_empty() { text } else { text + "\n" }
    }
}
