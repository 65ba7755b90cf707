//! What all the tests of the real binary start from.

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

pub const TDBG: &str = env!("CARGO_BIN_EXE_tdbg");
pub const GCD: &str = include_str!("../../examples/gcd.t");

/// A folder to run tdbg in, which is removed after the test.
pub struct Folder(TempDir);

impl Folder {
    /// Each file is a name and a text.
    pub fn new(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, text) in files {
            folder.write(name, text);
        }
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
}
