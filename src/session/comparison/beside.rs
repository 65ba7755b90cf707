//! Finding the source that a program was compiled from, among the files beside it.

use std::path::{Path, PathBuf};

use crate::machines::{self, has_extension};
use crate::session::{Error, load};
use crate::source::folder_of;
use crate::vm::{Kind, Program};

/// The source of the program at `path`, which is for the machine `kind`, and the file or folder that it is in. It may
/// have errors.
pub fn source_beside(path: &Path, kind: &Kind) -> Result<(PathBuf, Program), Error> {
    let source_kind = machines::compiled_from(kind)
        .filter(|_| !load::is_stream(path))
        .ok_or(Error::NoReference(None))?;
    let extension = source_kind.extensions[0];
    let namesake = path.with_extension(extension);
    let folder = folder_of(path);
    let mut sources = load::entries(folder)?;
    sources.retain(|file| has_extension(file, &[extension]) && !file.is_dir());
    let is_named = |file: &Path, name: &str| file.file_name().is_some_and(|own| own == name);
    let own = sources
        .iter()
        .find(|file| file.file_stem() == path.file_stem())
        .and_then(|file| file.file_name());

    let folders = machines::folders().find(|folders| folders.extension == extension);
    let is_whole_folder = folders.is_some_and(|folders| {
        let is_entry = |file: &PathBuf| folders.entry_files.iter().any(|name| is_named(file, name));
        sources.iter().any(is_entry) || own.is_none() && !sources.is_empty()
    });
    let found = match own {
        _ if is_whole_folder => folder.to_owned(),
        Some(name) => path.with_file_name(name),
        None => return Err(Error::NoReference(Some(namesake))),
    };
    let source = load::program(&found, Some(source_kind))?;
    Ok((found, source))
}
