//! A picture in a terminal's cells: pixels as braille dots, and letters as letters.

use std::ops::Range;

use ratatui::prelude::*;

use crate::vm::{Picture, TextGrid};

/// A braille character has 2 by 4 dots, which are about square. These are their bits, by row.
const DOTS: [[u8; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];

struct Cell {
    symbol: char,
    /// The pixel that `why` is asked about for this cell: one that has ink, if any has.
    pixel: (usize, usize),
}

pub struct Drawing {
    pub size: Size,
    cells: Vec<Cell>,
}

/// Letters of one row with no more than a single space between them. They stay side by side at any scale.
struct Phrase {
    row: usize,
    columns: Range<usize>,
}

/// A picture with its letters rubbed out.
struct Canvas {
    width: usize,
    pixels: Vec<bool>,
    /// The rarer colour. Where a dot covers both it wins, so that thin lines survive.
    ink: bool,
}

impl Drawing {
    /// The size of a drawing in `room`: the picture's own shape, stretched if that gives each letter a cell.
    pub fn size_in(picture: &Picture, room: Size) -> Size {
        let rows = picture.grid.rows.len();
        let columns = picture.width / picture.grid.cell_width;
        let columns_per_row = (2 * picture.width / picture.height).max(1);
        let width = usize::from(room.width).min(picture.width / 2);
        // A line or two, such as a game's score, find their places in any height.
        let written = picture
            .grid
            .rows
            .iter()
            .filter(|row| row.iter().any(|&letter| letter != ' '));
        let for_text = if written.count() > 2 {
            rows.min(width * rows / columns)
        } else {
            0
        };
        let height = (width / columns_per_row)
            .max(for_text)
            .min(room.height.into());
        Size::new(
            width.min((height * columns_per_row).max(columns)) as u16,
            height as u16,
        )
    }

    pub fn new(picture: &Picture, room: Size) -> Self {
        let size = Self::size_in(picture, room);
        let (width, height) = (usize::from(size.width), usize::from(size.height));
        let canvas = Canvas::new(picture);
        let cell = |index: usize| {
            let xs = |dot| share(2 * (index % width) + dot, 2 * width, picture.width);
            let ys = |dot| share(4 * (index / width) + dot, 4 * height, picture.height);
            let middle = (xs(1).start, ys(2).start);
            if !canvas.has_ink(xs(0).start..xs(1).end, ys(0).start..ys(3).end) {
                return Cell {
                    symbol: symbol(if canvas.ink { 0 } else { u8::MAX }),
                    pixel: middle,
                };
            }
            let mut bits = 0;
            for (y, row) in DOTS.iter().enumerate() {
                for (x, bit) in row.iter().enumerate() {
                    let has_ink = canvas.has_ink(xs(x), ys(y));
                    bits |= if has_ink == canvas.ink { *bit } else { 0 };
                }
            }
            let inked = canvas.inked(xs(0).start..xs(1).end, ys(0).start..ys(3).end);
            let nearest = inked.min_by_key(|&(x, y)| x.abs_diff(middle.0) + y.abs_diff(middle.1));
            Cell {
                symbol: symbol(bits),
                pixel: nearest.unwrap_or(middle),
            }
        };
        let mut drawing = Self {
            size,
            cells: (0..width * height).map(cell).collect(),
        };
        drawing.write_letters(picture);
        drawing
    }

    /// The pixel that a cell stands for.
    pub fn pixel_at(&self, cell: Position) -> Option<(usize, usize)> {
        let index = usize::from(cell.y) * usize::from(self.size.width) + usize::from(cell.x);
        self.cells
            .get(index)
            .filter(|_| cell.x < self.size.width)
            .map(|cell| cell.pixel)
    }

    /// The first cell with a letter or an edge in it.
    pub fn first_mark(&self) -> Position {
        let index = self
            .cells
            .iter()
            .position(|cell| !" ⣿".contains(cell.symbol))
            .unwrap_or(0);
        let width = usize::from(self.size.width).max(1);
        Position::new((index % width) as u16, (index / width) as u16)
    }

    /// Without trailing spaces or trailing empty lines.
    pub fn text(&self) -> String {
        let line = |cells: &[Cell]| {
            cells
                .iter()
                .map(|cell| cell.symbol)
                .collect::<String>()
                .trim_end()
                .to_owned()
        };
        let lines: Vec<String> = self
            .cells
            .chunks(self.size.width.max(1).into())
            .map(line)
            .collect();
        lines.join("\n").trim_end().to_owned()
    }

    /// Writes the picture's text over the dots, each phrase as near to its own place as the others leave room for.
    fn write_letters(&mut self, picture: &Picture) {
        let width = usize::from(self.size.width);
        let height = usize::from(self.size.height);
        let grid = &picture.grid;
        let phrases = phrases(picture);
        let rows: Vec<&[Phrase]> = phrases
            .chunk_by(|above, below| above.row == below.row)
            .collect();
        // With fewer lines than rows of text, the last rows are the ones that a prompt is in.
        let rows = &rows[rows.len().saturating_sub(height)..];
        let mut free_line = 0;
        for (index, phrases) in rows.iter().enumerate() {
            let own_line = (2 * phrases[0].row + 1) * height / (2 * grid.rows.len());
            let line = own_line.max(free_line).min(height - (rows.len() - index));
            free_line = line + 1;
            let mut free_column = 0;
            for Phrase { row, columns } in *phrases {
                let middle =
                    (columns.start + columns.end) * grid.cell_width * width / (2 * picture.width);
                // Text from the margin stays there; other text stays centred on its place.
                let own_column = if columns.start == 0 {
                    0
                } else {
                    middle.saturating_sub(columns.len() / 2)
                };
                let start = own_column
                    .min(width.saturating_sub(columns.len()))
                    .max(free_column);
                free_column = start + columns.len() + 1;
                for (cell, column) in self.cells[line * width..][..width]
                    .iter_mut()
                    .skip(start)
                    .zip(columns.clone())
                {
                    let (xs, ys) = letter_area(picture, *row, column);
                    let black = area(xs.clone(), ys.clone())
                        .find(|&(x, y)| picture.pixels[y * picture.width + x]);
                    *cell = Cell {
                        symbol: match grid.rows[*row][column] {
                            TextGrid::BLOCK => symbol(u8::MAX),
                            letter => letter,
                        },
                        pixel: black.unwrap_or((xs.start, ys.start)),
                    };
                }
            }
        }
    }
}

impl Widget for &Drawing {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        let area = area.intersection(buffer.area);
        let rows = self.cells.chunks(self.size.width.max(1).into());
        for (y, row) in (area.y..area.bottom()).zip(rows) {
            // Most of a picture is blank, as the buffer is already.
            for (x, cell) in (area.x..area.right()).zip(row) {
                if cell.symbol != ' ' {
                    buffer[(x, y)].set_char(cell.symbol);
                }
            }
        }
    }
}

impl Canvas {
    fn new(picture: &Picture) -> Self {
        let width = picture.width;
        let mut pixels = picture.pixels.clone();
        let ink = 2 * pixels.iter().filter(|&&is_black| is_black).count() <= pixels.len();
        for (row, column) in letters(picture) {
            let (xs, ys) = letter_area(picture, row, column);
            area(xs, ys).for_each(|(x, y)| pixels[y * width + x] = !ink);
        }
        Self { width, pixels, ink }
    }

    fn has_ink(&self, xs: Range<usize>, mut ys: Range<usize>) -> bool {
        ys.any(|y| self.pixels[y * self.width..][xs.clone()].contains(&self.ink))
    }

    fn inked(&self, xs: Range<usize>, ys: Range<usize>) -> impl Iterator<Item = (usize, usize)> {
        area(xs, ys).filter(|&(x, y)| self.pixels[y * self.width + x] == self.ink)
    }
}

fn area(xs: Range<usize>, ys: Range<usize>) -> impl Iterator<Item = (usize, usize)> {
    ys.flat_map(move |y| xs.clone().map(move |x| (x, y)))
}

fn letter_area(picture: &Picture, row: usize, column: usize) -> (Range<usize>, Range<usize>) {
    let grid = &picture.grid;
    let (x, y) = (column * grid.cell_width, grid.top + row * grid.cell_height);
    (x..x + grid.cell_width, y..y + grid.cell_height)
}

/// The pixels under the dot number `dot`, when a line of `pixels` is drawn with `dots`.
fn share(dot: usize, dots: usize, pixels: usize) -> Range<usize> {
    let start = dot * pixels / dots;
    start..((dot + 1) * pixels / dots).max(start + 1)
}

/// The character with the braille dots `bits`.
fn symbol(bits: u8) -> char {
    let dots = char::from_u32(0x2800 + u32::from(bits));
    dots.filter(|_| bits != 0).unwrap_or(' ')
}

/// The row and column of each letter in a picture.
fn letters(picture: &Picture) -> impl Iterator<Item = (usize, usize)> {
    let rows = &picture.grid.rows;
    let cells = area(0..picture.width / picture.grid.cell_width, 0..rows.len());
    cells
        .map(|(column, row)| (row, column))
        .filter(|&(row, column)| rows[row][column] != ' ')
}

fn phrases(picture: &Picture) -> Vec<Phrase> {
    let mut phrases: Vec<Phrase> = Vec::new();
    for (row, column) in letters(picture) {
        match phrases.last_mut() {
            Some(last) if last.row == row && column <= last.columns.end + 1 => {
                last.columns.end = column + 1
            }
            _ => phrases.push(Phrase {
                row,
                columns: column..column + 1,
            }),
        }
    }
    phrases
}

#[cfg(test)]
mod tests {
    use super::*;

    fn picture(is_black: impl Fn(usize, usize) -> bool, lines: &[&str]) -> Picture {
        let row = |row: usize| {
            format!("{:64}", lines.get(row).unwrap_or(&""))
                .chars()
                .collect()
        };
        let grid = TextGrid {
            cell_width: 8,
            cell_height: 11,
            top: 1,
            rows: (0..23).map(row).collect(),
        };
        Picture {
            width: 512,
            height: 256,
            pixels: area(0..512, 0..256).map(|(x, y)| is_black(x, y)).collect(),
            grid,
        }
    }

    #[test]
    fn text_is_whole_and_in_order_at_any_size_that_can_hold_it() {
        let lines = ["one two", "three", "", "   four"];
        let drawn =
            |width, height| Drawing::new(&picture(|_, _| false, &lines), Size::new(width, height));
        for (width, height) in [(64, 23), (80, 22), (30, 3), (200, 60)] {
            let text = drawn(width, height).text();
            let shown: Vec<&str> = text
                .lines()
                .map(str::trim)
                .filter(|line| !line.is_empty())
                .collect();
            assert_eq!(shown, ["one two", "three", "four"], "{width}x{height}");
        }
        assert_eq!(drawn(64, 40).text(), lines.join("\n"));
        for (width, height) in [(0, 0), (1, 1), (3, 50), (50, 0)] {
            let size = drawn(width, height).size;
            assert!(size.width <= width && size.height <= height);
        }
    }

    #[test]
    fn a_score_does_not_stretch_the_picture() {
        let size =
            |lines: &[&str]| Drawing::size_in(&picture(|_, _| false, lines), Size::new(64, 40));
        assert_eq!(size(&["Score: 1"]), Size::new(64, 16));
        assert_eq!(size(&["one", "two", "three"]), Size::new(64, 23));
    }

    #[test]
    fn one_pixel_shows_on_either_colour_and_can_be_pointed_at() {
        for ink in [true, false] {
            let drawing = Drawing::new(
                &picture(|x, y| ((x, y) == (9, 2)) == ink, &[]),
                Size::new(64, 16),
            );
            assert!(drawing.text().starts_with(if ink { " ⠁" } else { "⣿⣾⣿" }));
            assert_eq!(drawing.pixel_at(Position::new(1, 0)), Some((9, 2)));
        }
    }
}
