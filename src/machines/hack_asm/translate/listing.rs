//! The assembly written so far.

use std::fmt::Write;

#[derive(Default)]
pub struct Listing {
    pub text: String,
    pub words: usize,
}

impl Listing {
    /// Adds instructions and labels that are separated by blanks, each on a line of its own.
    pub fn add(&mut self, code: impl AsRef<str>) {
        for item in code.as_ref().split_whitespace() {
            let is_label = item.starts_with('(');
            _ = writeln!(self.text, "{}{item}", if is_label { "" } else { "    " });
            self.words += usize::from(!is_label);
        }
    }

    pub fn comment(&mut self, text: &str) {
        _ = writeln!(self.text, "// {text}");
    }
}

/// The shortest code that puts a number in D.
pub fn load_constant(number: u16) -> String {
    if number <= 1 {
        format!("D={number}")
    } else {
        format!("@{number} D=A")
    }
}
