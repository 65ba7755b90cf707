//! What a file in a folder of tests is, told from its name and its content.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::machines::extras::Folders;
use crate::machines::{self, has_extension};
use crate::session::{self, load};
use crate::source::Foreign;
use crate::vm::Kind;

/// The better one first: where both are there, NAME.out is most likely what some run wrote.
pub const EXPECTED_EXTENSIONS: [&str; 2] = ["expected", "out"];

/// Backups, logs, documents, and what a compiler dumps of its work.
const BY_PRODUCT_EXTENSIONS: &[&str] = &[
    "bak",
    "backup",
    "old",
    "orig",
    "rej",
    "save",
    "swp",
    "log",
    "err",
    "stderr",
    "diff",
    "trace",
    "md",
    "html",
    "xml",
    "pdf",
    "png",
    "pbm",
    "tex",
    "aux",
    "toc",
    "bib",
    "bbl",
    "blg",
    "fls",
    "fdb_latexmk",
    "ast",
    "dot",
    "tokens",
    "interp",
    "sym",
    "lst",
];
/// Scripts and grammars. They often have a NAME.out that is their log, such as PLY's `parser.out`.
const TOOL_EXTENSIONS: &[&str] = &["py", "sh", "bash", "bat", "ps1", "y", "l", "g4", "mk"];
/// What some tool wrote: beside a program the output of a run, and else perhaps that of a compiler.
pub const RESULT_EXTENSIONS: [&str; 5] = ["actual", "output", "result", "stdout", "tmp"];

/// What a file or a folder that has the name of an expected output may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It has a machine's extension, whatever is in it, or it loads.
    Program,
    /// Code with errors.
    Faulty,
    /// What a compiler leaves when it fails: nothing, or its messages.
    Wreck,
    /// In a language that tdbg knows to be compiled.
    Source,
    /// Any other text, which may be a source too.
    Text,
    /// Most likely a part of the compiler or of its build, though some courses compile Python.
    Tool,
    /// Code, but not for the machine that the user named.
    OtherMachine,
    Binary,
}

impl Role {
    pub fn of(path: &Path, machine: Option<&'static Kind>) -> Self {
        if path.is_dir() {
            let has_code = machines::folders().any(|one| has_entry(path, one, one.extension));
            return if has_code {
                Self::Program
            } else {
                Self::Source
            };
        } else if machines::has_code_extension(path) {
            return Self::Program;
        }
        let Ok(sources) = load::sources(path) else {
            return Self::Binary;
        };
        let candidates = machines::candidates(&sources);
        let is_wanted = |kind: &&Kind| machine.is_none_or(|machine| machine.name == kind.name);
        if !candidates.is_empty() && load::is_valid_program(path) {
            let is_for_us = candidates.iter().any(is_wanted);
            return if is_for_us {
                Self::Program
            } else {
                Self::OtherMachine
            };
        }
        match machines::foreign(&sources) {
            _ if has_extension(path, TOOL_EXTENSIONS) => Self::Tool,
            Some(Foreign::Source(_)) => Self::Source,
            Some(_) => Self::Wreck,
            None if sources.first().text().trim().is_empty() => Self::Wreck,
            None if candidates.is_empty() => Self::Text,
            None => Self::Faulty,
        }
    }
}

/// Whether a file may be a program or a source, and is not one of the things that lie around those.
pub fn may_be_tested(path: &Path) -> bool {
    let name = path.as_os_str().as_encoded_bytes();
    let is_backup = name.ends_with(b"~") || name.ends_with(b"#");
    let is_data = has_extension(path, &["in"]) || has_extension(path, &EXPECTED_EXTENSIONS);
    let is_session = has_extension(path, &["ron"]) && session::is_session(path);
    !(is_backup || is_data || is_session || has_extension(path, BY_PRODUCT_EXTENSIONS))
}

/// Whether a folder's files make one program, or will once they are compiled.
pub fn is_program_folder(folder: &Path) -> bool {
    let starts_here = |folders: &Folders| {
        has_entry(folder, folders, folders.extension)
            || has_entry(folder, folders, folders.source_extension)
    };
    let is_script = |file: &std::path::PathBuf| load::script_language(file).is_some();
    machines::folders().any(starts_here)
        && !load::entries(folder).is_ok_and(|files| files.iter().any(is_script))
}

fn has_entry(folder: &Path, folders: &Folders, extension: &str) -> bool {
    let mut entries = folders.entry_files.iter();
    entries.any(|name| folder.join(name).with_extension(extension).is_file())
}

/// Whether a file named like an expected output is something else: a C compiler's `a.out`, or a script's table.
pub fn is_stray_output(path: &Path) -> bool {
    const HEAD: u64 = 512;
    // ELF, and Mach-O for one processor and for several.
    const EXECUTABLES: [&[u8]; 3] = [b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe"];
    let mut head = Vec::new();
    _ = File::open(path).and_then(|file| file.take(HEAD).read_to_end(&mut head));
    let text = String::from_utf8_lossy(&head);
    EXECUTABLES.iter().any(|magic| head.starts_with(magic))
        || machines::scripts().any(|scripts| (scripts.is_own_output)(&text))
}
