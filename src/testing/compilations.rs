//! Compiling each source once, however many cases it has. Two runs of a compiler might also write the same file.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::machines::extras::Failure;
use crate::session::CompileError;
use crate::session::compile::{Compiled, Compiler};

type Compilation = OnceLock<Result<Compiled, CompileError>>;

pub struct Compilations {
    pub compiler: Compiler,
    by_source: Mutex<HashMap<PathBuf, Arc<Compilation>>>,
}

impl Compilations {
    pub fn new(compiler: Compiler) -> Self {
        Self {
            compiler,
            by_source: Mutex::default(),
        }
    }

    pub fn of(&self, source: &Path) -> Result<Compiled, Failure> {
        let mut by_source = self
            .by_source
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let compilation = Arc::clone(by_source.entry(source.into()).or_default());
        drop(by_source);
        let result = compilation.get_or_init(|| self.compiler.compile(source, &|| false));
        result.clone().map_err(|error| Failure {
            summary: error.problem.to_string(),
            details: error.details(),
        })
    }
}
