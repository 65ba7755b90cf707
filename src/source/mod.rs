//! Program text: decoding, positions, parsing, highlighting and diagnostics. Knows no machine.
//!
//! A machine's front end walks its tree with [`Syntax`], keeps its names in a [`SymbolTable`], and
//! reports what is wrong as [`Diagnostic`]s.

pub mod decode;
mod diagnostic;
pub mod difference;
mod foreign;
#[cfg(test)]
pub mod generator;
pub mod lookalike;
pub mod printable;
pub mod report;
mod suggest;
mod symbols;
pub mod syntax;
mod text;
mod tree;
mod versions;
pub mod write;

use std::path::Path;

pub use diagnostic::{Checked, Diagnostic, Label, Severity};
pub use difference::Expected;
pub use foreign::Foreign;
pub use suggest::{did_you_mean, did_you_mean_if_shown, nearest};
pub use symbols::{Duplicate, SymbolTable, is_identifier, look_up};
pub use syntax::Syntax;
pub use text::{FileId, Line, Source, Sources, Span};
pub use tree::Tree;
pub use versions::Versions;

/// The parent of a bare name is the empty path, which cannot be opened.
pub fn folder_of(file: &Path) -> &Path {
    file.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}
