//! A picture as a file.

use std::io;
use std::path::Path;

use crate::vm::Picture;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileFormat {
    Text,
    Pbm,
    Png,
}

impl FileFormat {
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "txt" => Some(Self::Text),
            "pbm" => Some(Self::Pbm),
            "png" => Some(Self::Png),
            _ => None,
        }
    }

    pub fn encode(self, picture: &Picture) -> io::Result<Vec<u8>> {
        let Picture { width, height, .. } = *picture;
        match self {
            Self::Text => Ok(picture.grid.text().into_bytes()),
            Self::Pbm => Ok([
                format!("P4\n{width} {height}\n").into_bytes(),
                packed(picture, true),
            ]
            .concat()),
            Self::Png => {
                let mut bytes = Vec::new();
                let mut encoder = png::Encoder::new(&mut bytes, width as u32, height as u32);
                encoder.set_depth(png::BitDepth::One);
                let mut writer = encoder.write_header()?;
                writer.write_image_data(&packed(picture, false))?;
                writer.finish()?;
                Ok(bytes)
            }
        }
    }
}

/// Eight pixels a byte, leftmost in the top bit, which is `black` for a black pixel.
fn packed(picture: &Picture, black: bool) -> Vec<u8> {
    let byte = |pixels: &[bool]| {
        pixels
            .iter()
            .zip((0..8).rev())
            .map(|(&pixel, bit)| u8::from(pixel == black) << bit)
            .sum()
    };
    picture
        .pixels
        .chunks(picture.width)
        .flat_map(|line| line.chunks(8).map(byte))
        .collect()
}
