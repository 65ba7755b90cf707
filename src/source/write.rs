//! Writing a file so that a failure does not cost the old one, and so that every name of it leads to the new.

use std::fs;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::folder_of;

/// More links in a row than this are taken for a loop, as Linux takes them.
const MAX_LINKS: usize = 40;

/// What a path names, once its symbolic links have been followed.
enum Target {
    /// One that this process was started with, such as `/dev/stdout`, by its number.
    Descriptor(u32),
    /// It need not exist yet.
    File(PathBuf),
}

/// Writes to a file, a pipe, a device or a descriptor.
pub fn carefully(path: &Path, bytes: impl AsRef<[u8]>) -> io::Result<()> {
    let bytes = bytes.as_ref();
    match follow(path)? {
        // Opening its file anew would empty it, and lose the place at which the shell has it open.
        Target::Descriptor(1) => io::stdout()
            .write_all(bytes)
            .and_then(|()| io::stdout().flush()),
        Target::Descriptor(2) => io::stderr().write_all(bytes),
        Target::Descriptor(_) => fs::File::options()
            .append(true)
            .open(path)?
            .write_all(bytes),
        Target::File(path) => match path.metadata() {
            Err(_) => replace(&path, bytes, None),
            Ok(old) if !old.is_file() => fs::write(path, bytes),
            Ok(old) if has_other_names(&path) || old.permissions().readonly() => {
                overwrite(&path, bytes)
            }
            Ok(old) => match replace(&path, bytes, Some(old.permissions())) {
                // The folder is read-only, or the file is mounted by itself, as in a container.
                Err(error) if forbids_renaming(&error) => overwrite(&path, bytes),
                result => result,
            },
        },
    }
}

/// As [`carefully`], but a read-only file is spared even if the user is root.
pub fn unless_read_only(path: &Path, bytes: impl AsRef<[u8]>) -> io::Result<()> {
    if path
        .metadata()
        .is_ok_and(|old| old.permissions().readonly())
    {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    carefully(path, bytes)
}

/// Whether what is written to `path` is added to an output that is already open, such as `/dev/stdout`.
pub fn is_descriptor(path: &Path) -> bool {
    matches!(follow(path), Ok(Target::Descriptor(_)))
}

/// Whether it is a file with hard links.
pub fn has_other_names(path: &Path) -> bool {
    cfg_select! {
        unix => {
            use std::os::unix::fs::MetadataExt;
            path.metadata().is_ok_and(|file| file.nlink() > 1)
        }
        _ => {
            _ = path;
            false
        }
    }
}

/// Whether both exist, and writing one would change the other.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    #[cfg(unix)]
    let identity = |path: &Path| {
        use std::os::unix::fs::MetadataExt;
        path.metadata().map(|file| (file.dev(), file.ino())).ok()
    };
    #[cfg(not(unix))]
    let identity = |path: &Path| path.canonicalize().ok();
    identity(one).is_some_and(|one| Some(one) == identity(other))
}

/// One link at a time, since the last may lead to no file yet, and a descriptor looks like a link to its file.
fn follow(path: &Path) -> io::Result<Target> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let folder = folder_of(&path);
        let number = path
            .file_name()
            .and_then(|name| name.to_str()?.parse().ok());
        if let Some(number) = number
            && is_same_file(folder, "/dev/fd".as_ref())
        {
            return Ok(Target::Descriptor(number));
        }
        match path.read_link() {
            Ok(next) => path = folder.join(next),
            Err(_) => return Ok(Target::File(path)),
        }
    }
    Err(io::Error::other("it is a loop of symbolic links"))
}

/// Writes beside the file and renames, so that whatever happens the file is either the old or the new.
fn replace(path: &Path, bytes: &[u8], permissions: Option<fs::Permissions>) -> io::Result<()> {
    let mut file = tempfile::Builder::new()
        .prefix(".tdbg")
        .make_in(folder_of(path), |name| fs::File::create_new(name))?;
    file.as_file_mut().write_all(bytes)?;
    if let Some(permissions) = permissions {
        file.as_file().set_permissions(permissions)?;
    }
    file.as_file().sync_all()?;
    file.persist(path)?;
    Ok(())
}

fn forbids_renaming(error: &io::Error) -> bool {
    use io::ErrorKind::{PermissionDenied, ReadOnlyFilesystem, ResourceBusy};
    matches!(
        error.kind(),
        PermissionDenied | ReadOnlyFilesystem | ResourceBusy
    )
}

/// Writes into the file itself. What makes it longer goes first, so that a full disk leaves it as it was.
fn overwrite(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = fs::File::options().write(true).open(path)?;
    let old_length = file.seek(SeekFrom::End(0))?;
    let (start, growth) = bytes.split_at(old_length.min(bytes.len() as u64) as usize);
    if let Err(error) = file.write_all(growth).and_then(|()| file.sync_all()) {
        _ = file.set_len(old_length);
        return Err(error);
    }
    file.rewind()?;
    file.write_all(start)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}
