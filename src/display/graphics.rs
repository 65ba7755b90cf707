//! A picture in a terminal's true pixels, by the kitty graphics protocol or as sixels.

use std::fmt::Write;
use std::io;
use std::ops::Range;
use std::rc::Rc;

use ratatui::layout::{Position, Rect, Size};

use super::export::FileFormat;
use crate::vm::Picture;

/// xterm draws no larger image than 1000 pixels each way, unless it is told to.
const MAX_SIXEL_WIDTH: usize = 1000;
const SIXEL_HEIGHT: usize = 6;
/// The most that kitty takes in one piece, before it is encoded.
const KITTY_CHUNK_BYTES: usize = 3072;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    Kitty,
    Sixel,
}

/// A picture enlarged a whole number of times, so that all its pixels are equal.
#[derive(Clone, PartialEq, Eq)]
pub struct Image {
    picture: Rc<Picture>,
    scale: usize,
    /// The size of a cell, in the terminal's pixels.
    cell: Size,
    /// The cells that it covers.
    pub area: Rect,
    /// The one of them, counted from its corner, that has a frame around it.
    pub cursor: Option<Position>,
}

impl Image {
    /// The largest that fits, in the middle of `room`; `None` if the picture would have to shrink.
    pub fn within(picture: &Rc<Picture>, room: Rect, cell: Size) -> Option<Self> {
        let across = usize::from(room.width) * usize::from(cell.width) / picture.width;
        let down = usize::from(room.height) * usize::from(cell.height) / picture.height;
        let scale = Some(across.min(down)).filter(|&scale| scale > 0)?;
        let columns = (scale * picture.width).div_ceil(cell.width.into()) as u16;
        let rows = (scale * picture.height).div_ceil(cell.height.into()) as u16;
        Some(Self {
            picture: Rc::clone(picture),
            scale,
            cell,
            area: room.centered(columns.into(), rows.into()),
            cursor: None,
        })
    }

    /// The pixel that a cell stands for: a black one, if it has any.
    pub fn pixel_at(&self, cell: Position) -> (usize, usize) {
        let Picture { width, height, .. } = *self.picture;
        let [xs, ys] = self.under(cell);
        let pixel = |x: usize, y: usize| {
            (
                (x / self.scale).min(width - 1),
                (y / self.scale).min(height - 1),
            )
        };
        let mut pixels = ys
            .clone()
            .flat_map(|y| xs.clone().map(move |x| pixel(x, y)));
        let black = pixels.find(|&(x, y)| self.picture.pixels[y * width + x]);
        black.unwrap_or(pixel(xs.start, ys.start))
    }

    /// The cell of the first black pixel.
    pub fn first_mark(&self) -> Position {
        let index = self
            .picture
            .pixels
            .iter()
            .position(|&is_black| is_black)
            .unwrap_or(0);
        let x = index % self.picture.width * self.scale / usize::from(self.cell.width);
        let y = index / self.picture.width * self.scale / usize::from(self.cell.height);
        Position::new(x as u16, y as u16)
    }

    /// The columns and the lines of the terminal's pixels that a cell covers.
    fn under(&self, cell: Position) -> [Range<usize>; 2] {
        [(cell.x, self.cell.width), (cell.y, self.cell.height)].map(|(index, size)| {
            let start = usize::from(index) * usize::from(size);
            start..start + usize::from(size)
        })
    }

    /// In the terminal's pixels, with the cursor.
    fn enlarged(&self) -> Picture {
        let width = self.picture.width * self.scale;
        let height = self.picture.height * self.scale;
        let mut pixels = Vec::with_capacity(width * height);
        for line in self.picture.pixels.chunks(self.picture.width) {
            let start = pixels.len();
            for &pixel in line {
                pixels.resize(pixels.len() + self.scale, pixel);
            }
            for _ in 1..self.scale {
                pixels.extend_from_within(start..start + width);
            }
        }
        if let Some([xs, ys]) = self.cursor.map(|cell| self.under(cell)) {
            let is_edge =
                |at: usize, range: &Range<usize>| at < range.start + 2 || at + 2 >= range.end;
            for y in ys.start..ys.end.min(height) {
                for x in xs.start..xs.end.min(width) {
                    pixels[y * width + x] ^= is_edge(x, &xs) || is_edge(y, &ys);
                }
            }
        }
        Picture {
            width,
            height,
            pixels,
            grid: self.picture.grid.clone(),
        }
    }
}

impl Protocol {
    /// What draws `image` in its place, instead of any earlier one. The terminal's cursor stays where it is.
    pub fn show(self, image: &Image) -> io::Result<String> {
        let picture = image.enlarged();
        let go_to = |column: usize| {
            format!(
                "\x1b[{};{}H",
                image.area.y + 1,
                usize::from(image.area.x) + column + 1
            )
        };
        let mut text = String::from("\x1b7");
        match self {
            Self::Kitty => text += &(go_to(0) + &kitty(&FileFormat::Png.encode(&picture)?)),
            Self::Sixel => {
                let columns = (MAX_SIXEL_WIDTH / usize::from(image.cell.width)).max(1);
                let strip = columns * usize::from(image.cell.width);
                for (index, start) in (0..picture.width).step_by(strip).enumerate() {
                    text += &go_to(index * columns);
                    text += &sixels(&picture, start..picture.width.min(start + strip));
                }
            }
        }
        Ok(text + "\x1b8")
    }

    /// What takes the image away. Sixels go when their cells are written to.
    pub fn hide(self) -> &'static str {
        match self {
            Self::Kitty => "\x1b_Ga=d,d=I,i=1,q=2\x1b\\",
            Self::Sixel => "",
        }
    }
}

/// Sends and shows a PNG as image 1, asking for no reply.
fn kitty(png: &[u8]) -> String {
    let mut text = String::new();
    let count = png.len().div_ceil(KITTY_CHUNK_BYTES);
    for (index, chunk) in png.chunks(KITTY_CHUNK_BYTES).enumerate() {
        let keys = if index == 0 {
            "a=T,f=100,i=1,p=1,C=1,"
        } else {
            ""
        };
        let has_more = u8::from(index + 1 < count);
        _ = write!(text, "\x1b_G{keys}q=2,m={has_more};{}\x1b\\", base64(chunk));
    }
    text
}

fn base64(bytes: &[u8]) -> String {
    const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let mut text = String::new();
    for group in bytes.chunks(3) {
        let mut word = [0; 4];
        word[..group.len()].copy_from_slice(group);
        for index in 0..4 {
            let digit = DIGITS[(u32::from_be_bytes(word) >> (26 - 6 * index)) as usize % 64];
            text.push(if index <= group.len() {
                digit.into()
            } else {
                '='
            });
        }
    }
    text
}

/// The columns `xs` of a picture. A sixel is six pixels, one above another, and each band of them is drawn in white
/// and then in black.
fn sixels(picture: &Picture, xs: Range<usize>) -> String {
    let mut text = format!(
        "\x1bP0;1q\"1;1;{};{}#0;2;100;100;100#1;2;0;0;0",
        xs.len(),
        picture.height
    );
    for band in picture.pixels.chunks(SIXEL_HEIGHT * picture.width) {
        let mut black = vec![0; xs.len()];
        for (bit, line) in band.chunks(picture.width).enumerate() {
            for (sixel, &is_black) in black.iter_mut().zip(&line[xs.clone()]) {
                *sixel |= u8::from(is_black) << bit;
            }
        }
        let whole = (1 << (band.len() / picture.width)) - 1;
        text += "#0";
        push_run(&mut text, whole, xs.len());
        text += "$#1";
        for run in black.chunk_by(|one, next| one == next) {
            push_run(&mut text, run[0], run.len());
        }
        text.push('-');
    }
    text.pop();
    text + "\x1b\\"
}

fn push_run(text: &mut String, sixel: u8, count: usize) {
    if count > 1 {
        _ = write!(text, "!{count}");
    }
    text.push((b'?' + sixel).into());
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vm::TextGrid;

    /// Four pixels by four, black on the diagonal from the second.
    fn image(room: Rect) -> Option<Image> {
        let picture = Picture {
            width: 4,
            height: 4,
            pixels: (1..=16).map(|count| count > 1 && count % 5 == 1).collect(),
            grid: TextGrid {
                cell_width: 1,
                cell_height: 1,
                top: 0,
                rows: Vec::new(),
            },
        };
        Image::within(&Rc::new(picture), room, Size::new(2, 4))
    }

    #[test]
    fn a_picture_grows_by_whole_numbers_and_never_shrinks() {
        assert!(image(Rect::new(0, 0, 1, 9)).is_none());
        let image = image(Rect::new(3, 1, 6, 2)).unwrap();
        assert_eq!(image.area, Rect::new(4, 1, 4, 2));
        assert_eq!(image.pixel_at(image.first_mark()), (1, 1));
        assert_eq!(
            Protocol::Sixel.show(&image).unwrap(),
            "\x1b7\x1b[2;5H\x1bP0;1q\"1;1;8;8#0;2;100;100;100#1;2;0;0;0#0!8~$#1!2?!2K!2o!2?-#0!8B$#1!6?!2B\x1b\\\x1b8"
        );
    }

    #[test]
    fn kitty_gets_pieces_in_base64() {
        assert_eq!(
            ["f", "fo", "foobar"].map(|text| base64(text.as_bytes())),
            ["Zg==", "Zm8=", "Zm9vYmFy"]
        );
        let text = kitty(&[0; KITTY_CHUNK_BYTES + 3]);
        assert!(text.starts_with("\x1b_Ga=T,f=100,i=1,p=1,C=1,q=2,m=1;AAAA"));
        assert!(text.ends_with("\x1b\\\x1b_Gq=2,m=0;AAAA\x1b\\"));
    }
}
