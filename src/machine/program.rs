//! A loaded program of any machine: its text, tree, errors and, if it has no errors, its code.

use std::cell::OnceCell;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use tree_sitter::Tree;

use super::{Counts, FrameId, Inspect, Kind, Machine, Outline, Pc, Settings, hack};
use crate::source::decode::{self, ReadError};
use crate::source::printable::shell_word;
use crate::source::syntax::Highlight;
use crate::source::{Diagnostic, FileId, Foreign, Label, Line, Source, Sources, printable};

/// A program in a machine's own form.
pub trait Code {
    /// A machine before its first instruction.
    fn start(self: Rc<Self>, settings: Settings) -> Box<dyn Machine>;

    /// The warnings that take an analysis, which a plain run does not wait for.
    fn check(&self) -> Vec<Diagnostic> {
        Vec::new()
    }

    /// The warnings that depend on how the machine is set up.
    fn check_against(&self, _settings: Settings) -> Vec<Diagnostic> {
        Vec::new()
    }

    /// What the reference prints for `-s`, if it has that.
    fn reference_counts(&self, _counts: &Counts) -> Option<String> {
        None
    }
}

/// What a machine makes of the trees of a program.
pub struct Lowered {
    pub outline: Outline,
    pub diagnostics: Vec<Diagnostic>,
    /// Used only if no diagnostic is an error.
    pub code: Option<Rc<dyn Code>>,
}

#[derive(Debug, thiserror::Error)]
pub enum LoadError {
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error("{} is empty; did the compiler write anything?", .0.display())]
    Empty(PathBuf),
    #[error("{} is a folder with no .vm files; compile its Jack classes first, or name a program's file", .0.display())]
    NoFiles(PathBuf),
    #[error("{0} is a test script; `tdbg test {0}` runs it, and `tdbg {0}` debugs it")]
    Script(String),
    #[error("cannot tell which machine {} is for; name it with --machine {}", .0.display(), .1.join("|"))]
    Ambiguous(PathBuf, Vec<&'static str>),
    #[error("{} {}", .0.display(), .1)]
    Foreign(PathBuf, Foreign),
}

pub struct Program {
    pub kind: &'static Kind,
    pub sources: Sources,
    pub outline: Outline,
    trees: Vec<Tree>,
    code: Option<Rc<dyn Code>>,
    load_diagnostics: Vec<Diagnostic>,
    all_diagnostics: OnceCell<Vec<Diagnostic>>,
}

impl std::fmt::Debug for Program {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            out,
            "{} program {}",
            self.kind.name,
            self.sources.first().name()
        )
    }
}

impl Program {
    /// Reads a program, telling the machine from its content unless `kind` names it.
    pub fn read(path: &Path, kind: Option<&'static Kind>) -> Result<Self, LoadError> {
        let is_script = path
            .extension()
            .is_some_and(|extension| extension == hack::script::EXTENSION);
        if is_script && kind.is_none() && !Self::loads(path) {
            return Err(LoadError::Script(shell_word(path)));
        }
        Self::read_as_code(path, kind)
    }

    /// Whether a file is a program with no errors, whatever its name suggests.
    pub fn loads(path: &Path) -> bool {
        path.is_file()
            && Self::read_as_code(path, None).is_ok_and(|program| program.errors().is_empty())
    }

    fn read_as_code(path: &Path, kind: Option<&'static Kind>) -> Result<Self, LoadError> {
        let sources = Self::read_sources(path)?;
        if sources
            .iter()
            .all(|(_, source)| source.text().trim().is_empty())
        {
            return Err(LoadError::Empty(path.into()));
        }
        let names = |kinds: &[&Kind]| kinds.iter().map(|kind| kind.name).collect();
        let foreign = Kind::foreign(&sources);
        let loaded = match kind.map_or_else(|| Kind::candidates(&sources), |kind| vec![kind])[..] {
            [kind] => Ok(Self::new(kind, sources)),
            [] => Err(LoadError::Ambiguous(path.into(), names(&Kind::ALL))),
            ref several => Err(LoadError::Ambiguous(path.into(), names(several))),
        };
        match foreign.filter(|_| {
            !loaded
                .as_ref()
                .is_ok_and(|program| program.errors().is_empty())
        }) {
            Some(foreign) => Err(LoadError::Foreign(path.into(), foreign)),
            None => loaded,
        }
    }

    /// A file, or the files of Hack VM code in a folder, in the order of their names.
    pub fn read_sources(path: &Path) -> Result<Sources, LoadError> {
        let mut paths = vec![path.to_owned()];
        if path.is_dir() {
            let entries = path
                .read_dir()
                .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
            paths = entries.map_err(|error| ReadError::Io(path.into(), error))?;
            paths.retain(|path| {
                let is_hidden = path
                    .file_name()
                    .is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
                !is_hidden
                    && path
                        .extension()
                        .is_some_and(|last| last.eq_ignore_ascii_case(hack::EXTENSION))
                    && !path.is_dir()
            });
            paths.sort();
            let bytes: u64 = paths
                .iter()
                .filter_map(|path| Some(path.metadata().ok()?.len()))
                .sum();
            if bytes > decode::MAX_TEXT_BYTES {
                return Err(ReadError::TooLarge(path.into(), decode::MAX_TEXT_BYTES).into());
            }
        }
        let read = |path: &PathBuf| {
            Ok(Source::new(
                path.to_string_lossy(),
                decode::read_text(path, decode::MAX_TEXT_BYTES)?,
            ))
        };
        let files = paths.iter().map(read).collect::<Result<_, ReadError>>()?;
        Sources::new(files).ok_or_else(|| LoadError::NoFiles(path.into()))
    }

    pub fn new(kind: &'static Kind, sources: Sources) -> Self {
        let (lowered, trees) = match kind.grammar.parse_all(&sources) {
            Ok(trees) => ((kind.lower)(&sources, &trees), trees),
            Err(error) => (
                Lowered {
                    outline: Outline::default(),
                    diagnostics: vec![*error],
                    code: None,
                },
                vec![],
            ),
        };
        let Lowered {
            outline,
            mut diagnostics,
            code,
        } = lowered;
        sort(&mut diagnostics);
        let code = code.filter(|_| !diagnostics.iter().any(Diagnostic::is_error));
        Self {
            kind,
            sources,
            outline,
            trees,
            code,
            load_diagnostics: diagnostics,
            all_diagnostics: OnceCell::new(),
        }
    }

    /// Frees the trees, which are most of a program's memory and serve only for highlights from here on.
    pub fn without_highlights(self) -> Self {
        Self {
            trees: Vec::new(),
            ..self
        }
    }

    /// `None` if the program has errors.
    pub fn start(&self, settings: Settings) -> Option<Box<dyn Machine>> {
        Some(Rc::clone(self.code.as_ref()?).start(settings))
    }

    pub fn errors(&self) -> &[Diagnostic] {
        &self.load_diagnostics[..self.load_diagnostics.partition_point(Diagnostic::is_error)]
    }

    /// The warnings about what the reference would refuse to load, which even a plain run shows.
    pub fn refusals(&self) -> Vec<Diagnostic> {
        let warnings = &self.load_diagnostics[self.errors().len()..];
        warnings
            .iter()
            .filter(|warning| warning.reference_text.is_some())
            .cloned()
            .collect()
    }

    /// The errors and then the warnings, each in the order of the text.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        self.all_diagnostics.get_or_init(|| {
            let mut all = self.load_diagnostics.clone();
            all.extend(self.code.iter().flat_map(|code| code.check()));
            sort(&mut all);
            all
        })
    }

    /// [`Self::diagnostics`] and the warnings that depend on `settings`.
    pub fn diagnostics_with(&self, settings: Settings) -> Vec<Diagnostic> {
        let mut all = self.diagnostics().to_vec();
        all.extend(
            self.code
                .iter()
                .flat_map(|code| code.check_against(settings)),
        );
        sort(&mut all);
        all
    }

    pub fn reference_counts(&self, counts: &Counts) -> Option<String> {
        self.code.as_ref()?.reference_counts(counts)
    }

    pub fn highlights(&self, file: FileId, bytes: Range<usize>) -> Vec<Highlight> {
        let tree = self.trees.get(file.0 as usize);
        tree.map(|tree| {
            self.kind
                .grammar
                .highlights(tree, &self.sources[file], bytes)
        })
        .unwrap_or_default()
    }

    pub fn line(&self, pc: Pc) -> Line {
        self.sources.line(self.outline.span(pc))
    }

    pub fn instruction_text(&self, pc: Pc) -> String {
        self.sources.excerpt(self.outline.span(pc))
    }

    /// `fact(n=2)`
    pub fn call_text(&self, machine: &dyn Inspect, frame: FrameId) -> String {
        let name = printable::line(self.outline.function_name(machine.frame(frame).pc));
        let arguments = machine.arguments(frame).into_iter();
        let arguments: Vec<String> = arguments
            .filter_map(|argument| Some(format!("{}={}", argument.name, argument.value?)))
            .collect();
        if arguments.is_empty() {
            name
        } else {
            format!("{name}({})", arguments.join(", "))
        }
    }

    /// Adds the present call stack to a fault or finding, leaving out the middle of a deep one.
    pub fn add_call_stack(&self, diagnostic: &mut Diagnostic, machine: &dyn Inspect) {
        const INNER: usize = 7;
        const OUTER: usize = 2;
        let entry = |frame: usize, text: String| Label {
            span: self.outline.span(machine.frame(FrameId(frame)).pc),
            text,
        };
        let call = |frame: usize| {
            entry(
                frame,
                format!("in {}", self.call_text(machine, FrameId(frame))),
            )
        };
        let depth = machine.depth();
        diagnostic.stack = if depth <= INNER + OUTER + 1 {
            (0..depth).rev().map(call).collect()
        } else {
            let gap = entry(
                depth - INNER - 1,
                format!("… {} more calls", depth - INNER - OUTER),
            );
            (depth - INNER..depth)
                .rev()
                .map(call)
                .chain([gap])
                .chain((0..OUTER).rev().map(call))
                .collect()
        };
    }
}

fn sort(diagnostics: &mut [Diagnostic]) {
    diagnostics
        .sort_by_key(|diagnostic| (std::cmp::Reverse(diagnostic.severity), diagnostic.span()));
}
