//! Writing a file so that a failure does not cost the old one.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use super::folder_of;

/// Writes beside the file and renames, so that whatever happens the file is either the old or the
/// new.
pub fn atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // A link stays a link.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let permissions = fs::metadata(&path).ok().map(|old| old.permissions());
    if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    let mut file = tempfile::Builder::new()
        .prefix(".tdbg")
        .make_in(folder_of(&path), |name| fs::File::create_new(name))?;
    file.as_file_mut().write_all(bytes)?;
    if let Some(permissions) = permissions {
        file.as_file().set_permissions(permissions)?;
    }
    file.as_file().sync_all()?;
    file.persist(&path)?;
    Ok(())
}

/// For a report or a translation, which may also go to a pipe, or to a file in a folder that is
/// read-only.
pub fn carefully(path: &Path, bytes: impl AsRef<[u8]>) -> io::Result<()> {
    if path.starts_with("/dev") || fs::symlink_metadata(path).is_ok() && !path.is_file() {
        return fs::write(path, bytes);
    }
    match atomically(path, bytes.as_ref()) {
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => fs::write(path, bytes),
        result => result,
    }
}
