//! A test script whose program comes from the user's compiler, in place of the file that the script names.

use std::path::{Path, PathBuf};

use crate::machines;
use crate::machines::extras::{Files, Recipe};
use crate::session::load;
use crate::session::script::ScriptFile;
use crate::source::Sources;
use crate::vm::{Kind, Program};

pub struct CompiledScript<'a> {
    script: &'a ScriptFile,
    recipe: Recipe,
    machine: Option<&'static Kind>,
    /// The file or folder to give to the compiler.
    pub source: PathBuf,
    sources: Option<Sources>,
}

impl<'a> CompiledScript<'a> {
    /// `None` if the script's program has no source beside it, and so was written by hand.
    pub fn of(script: &'a ScriptFile, machine: Option<&'static Kind>) -> Option<Self> {
        let folder = Path::new(".").join(&script.folder);
        let names = load::names(&load::entries(&folder).ok()?);
        let recipe = (script.language.survey)(script.text.first(), &names).recipe?;
        let source = match &recipe.source {
            Some(name) => script.folder.join(name),
            // A compiler names its output after the folder, which it cannot do with `.`.
            None if script.folder.file_name().is_none() => folder.canonicalize().ok()?,
            None => script.folder.clone(),
        };
        Some(Self {
            script,
            recipe,
            machine,
            source,
            sources: None,
        })
    }

    /// Takes what the compiler made of [`Self::source`], unless that shows it to be the tool of a later stage, which
    /// has no part in this script.
    pub fn accept(mut self, sources: Sources) -> Option<Self> {
        let is_later = |kind: &&Kind| Some(kind.name) == self.recipe.later_machine;
        if machines::candidates(&sources).iter().any(is_later) {
            return None;
        }
        self.sources = Some(sources);
        Some(self)
    }

    pub fn has_made(&self, program: &Program) -> bool {
        self.sources.as_ref() == Some(&program.sources)
    }

    fn compiled(&self, name: Option<&str>) -> Option<&Sources> {
        let is_its_program = name == self.recipe.program.as_deref();
        self.sources.as_ref().filter(|_| is_its_program)
    }
}

impl Files for CompiledScript<'_> {
    fn load(&self, name: Option<&str>) -> Result<Program, String> {
        match self.compiled(name) {
            Some(sources) => load::compiled_program(sources.clone(), self.machine)
                .map_err(|error| error.to_string()),
            None => self.script.load(name),
        }
    }

    fn read(&self, name: &str) -> Result<String, String> {
        Files::read(self.script, name)
    }

    fn exists(&self, name: &str) -> bool {
        self.compiled(Some(name)).is_some() || self.script.exists(name)
    }
}
