//! What to say about a folder that is given as a program and is none.

use std::path::{Path, PathBuf};

use crate::machines::{self, has_extension};
use crate::source::printable::shell_word;

/// Completes "FOLDER is a folder", from what it holds.
pub fn describe(folder: &Path, entries: &[PathBuf]) -> String {
    let has_any = |extension| entries.iter().any(|file| has_extension(file, &[extension]));
    if let Some(folders) = machines::folders().find(|folders| has_any(folders.source_extension)) {
        return format!(
            "with no .{} files; {}, or name the compiler with --compile",
            folders.extension, folders.advice
        );
    }
    let is_script =
        |file: &Path| machines::scripts().any(|scripts| has_extension(file, &[scripts.extension]));
    let programs: Vec<PathBuf> = (entries.iter())
        .filter(|file| !file.is_dir() && (machines::has_code_extension(file) || is_script(file)))
        .cloned()
        .collect();
    let test = format!("`tdbg test {}` runs a folder's tests", shell_word(folder));
    match &programs[..] {
        [] if entries.is_empty() => "with nothing in it".into(),
        [] => format!(
            "that holds {}; name a program's file ({test})",
            listed(entries)
        ),
        [one] => format!(
            "that holds {}; name that file, {} ({test})",
            listed(&programs),
            shell_word(one)
        ),
        _ => format!(
            "that holds {}; name one of them ({test})",
            listed(&programs)
        ),
    }
}

fn listed(paths: &[PathBuf]) -> String {
    const MAX_LISTED: usize = 5;
    let name = |path: &PathBuf| {
        let slash = if path.is_dir() { "/" } else { "" };
        format!("{}{slash}", path.file_name().unwrap_or_default().display())
    };
    let names: Vec<String> = paths.iter().take(MAX_LISTED).map(name).collect();
    match paths.len() - names.len() {
        0 => names.join(", "),
        more => format!("{} and {more} more", names.join(", ")),
    }
}
