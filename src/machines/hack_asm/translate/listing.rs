//! The assembly written so far.

use std::fmt::Write;

#[derive(Default)]
pub struct Listing {
    pub text: String,
    pub words: usize,
}

impl Listing {
    /// Adds instructions and labels that are separated by blanks, each on a line of its own.
    pub fn add(&mut self, code: &str) {
        for item in code.split_whitespace() {
            let is_label = item.starts_with('(');
            _ = writeln!(self.text, "{}{item}", if is_label { "" } else { "    " });
            self.words += usize::from(!is_label);
        }
    }

    pub fn comment(&mut self, text: &str) {
        _ = writeln!(self.text, "// {text}");
    }
}
