//! The columns of a script's output, and comparing its lines with a `.cmp` file's.

use super::variable::{Reading, Variable};
use crate::source::Span;

pub struct Column {
    pub variable: Variable,
    format: Format,
    /// The blanks before the value, its own width, and the blanks after it.
    left: usize,
    width: usize,
    right: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Binary,
    Decimal,
    Hex,
    Text,
}

impl Column {
    /// `RAM[0]%D1.6.1` is a variable, a format and the three widths.
    pub fn parse(text: &str, span: Span) -> Option<Self> {
        let (name, layout) = text.split_once('%').unwrap_or((text, "B1.1.1"));
        let format = match layout.chars().next()? {
            'B' => Format::Binary,
            'D' => Format::Decimal,
            'X' => Format::Hex,
            'S' => Format::Text,
            _ => return None,
        };
        let numbers = layout[1..]
            .split('.')
            .map(|digits| digits.parse::<u8>().ok().map(usize::from));
        let [left, width, right] = numbers.collect::<Option<Vec<_>>>()?.try_into().ok()?;
        Some(Self {
            variable: Variable::new(name, span),
            format,
            left,
            width,
            right,
        })
    }

    pub fn heading(&self) -> String {
        format!(
            "{:^room$.room$}",
            self.variable.text,
            room = self.left + self.width + self.right
        )
    }

    /// The word that a cell of a compare file stands for, if it shows a whole one.
    pub fn word_in(&self, cell: &str) -> Option<i16> {
        let digits = cell.trim();
        let word = match (self.format, digits.len()) {
            (Format::Binary, 16) => u16::from_str_radix(digits, 2),
            (Format::Hex, 4) => u16::from_str_radix(digits, 16),
            (Format::Binary | Format::Hex, _) => return None,
            (Format::Decimal | Format::Text, _) => return digits.parse().ok(),
        };
        word.ok().map(u16::cast_signed)
    }

    pub fn cell(&self, reading: &Reading) -> String {
        let text = match (reading, self.format) {
            (Reading::Number(number), Format::Hex) => format!("{:04x}", *number as u16),
            (Reading::Number(number), Format::Binary) => format!("{:016b}", *number as u16),
            (Reading::Number(number), _) => number.to_string(),
            (Reading::Text(text), _) => text.clone(),
        };
        let Self {
            left, width, right, ..
        } = *self;
        let end: String = text
            .chars()
            .skip(text.chars().count().saturating_sub(width))
            .collect();
        let field = if self.format == Format::Text {
            format!("{end:<width$}")
        } else {
            format!("{end:>width$}")
        };
        format!("{:left$}{field}{:right$}", "", "")
    }
}

pub fn line(cells: &[String]) -> String {
    cells
        .iter()
        .fold("|".to_owned(), |line, cell| line + cell + "|")
}

/// A `*` in `pattern` matches any one character.
pub fn matches(text: &str, pattern: &str) -> bool {
    text.chars().count() == pattern.chars().count()
        && text
            .chars()
            .zip(pattern.chars())
            .all(|(got, wanted)| got == wanted || wanted == '*')
}

/// `RAM[256] is 14, expected 15` for each cell whose value differs; nothing if only the layout
/// does.
pub fn differences(columns: &[Column], cells: &[String], pattern: &str) -> Vec<String> {
    let wanted: Vec<&str> = pattern
        .trim_start_matches('|')
        .split_terminator('|')
        .collect();
    if wanted.len() != cells.len() {
        return Vec::new();
    }
    let differs = |got: &str, wanted: &str| !matches(got, wanted) && got.trim() != wanted.trim();
    let triples = columns
        .iter()
        .zip(cells)
        .zip(wanted)
        .filter(|((_, got), wanted)| differs(got, wanted));
    let describe = |((column, got), wanted): ((&Column, &String), &str)| {
        format!(
            "{} is {}, expected {}",
            column.variable.text,
            got.trim(),
            wanted.trim()
        )
    };
    triples.map(describe).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_name_loses_its_end_and_a_long_value_its_start() {
        let shown = |text, number| {
            let column = Column::parse(text, Span::default()).unwrap();
            line(&[column.heading(), column.cell(&Reading::Number(number))])
        };
        assert_eq!(shown("RAM[17000]%D2.6.1", -5), "|RAM[17000|      -5 |");
        assert_eq!(shown("sp%D1.3.1", 12345), "| sp  | 345 |");
        assert_eq!(shown("sp%X0.5.0", -2), "| sp  | fffe|");
        assert_eq!(shown("sp%S0.4.0", 7), "| sp |7   |");
        assert_eq!(shown("sp", 5), "|sp | 1 |");
    }
}
