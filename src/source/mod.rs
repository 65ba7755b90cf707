//! Program text: decoding, positions, parsing, highlighting and diagnostics. Knows no machine.

pub mod decode;
mod diagnostic;
mod expected;
mod foreign;
pub mod printable;
pub mod report;
mod suggest;
pub mod syntax;
mod text;
mod versions;
pub mod write;

use std::path::Path;

pub use diagnostic::{Diagnostic, Label, Severity};
pub use expected::Expected;
pub use foreign::Foreign;
pub use suggest::{did_you_mean, nearest};
pub use text::{FileId, Line, Source, Sources, Span};
pub use versions::Versions;

/// The parent of a bare name is the empty path, which cannot be opened.
pub fn folder_of(file: &Path) -> &Path {
    file.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}
