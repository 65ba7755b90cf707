//! `tdbg test --translator-tests`: writes out the tests that tdbg carries for a student's translator.

use std::fs;
use std::path::Path;

use super::error::Error;
use crate::machines;
use crate::source::{folder_of, write};

/// Returns how many files were missing. One that is there stays as it is, since the user may have changed it.
pub fn write_missing(folder: &Path) -> Result<usize, Error> {
    let translators = machines::extra(|extras| &extras.translator);
    let mut count = 0;
    for file in translators.flat_map(|translator| (translator.tests)()) {
        let path = folder.join(&file.name);
        if !path.exists() {
            fs::create_dir_all(folder_of(&path))
                .and_then(|()| write::carefully(&path, &file.text))
                .map_err(|error| Error::Write(path, error))?;
            count += 1;
        }
    }
    Ok(count)
}
