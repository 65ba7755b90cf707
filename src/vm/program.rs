//! A loaded program of any machine: its text, tree, errors and, if it has no errors, its code.

use std::cell::{OnceCell, RefCell};
use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::rc::Rc;

use super::{
    Code, Counts, FrameId, FrameLayout, Inspect, Kind, Lowered, Machine, Operation, Outline, Pc,
    Settings, StackCode,
};
use crate::sorting;
use crate::source::syntax::Highlight;
use crate::source::{
    Diagnostic, FileId, Label, Line, Sources, Span, Syntax, Tree, lookalike, printable,
};

pub struct Program {
    pub kind: &'static Kind,
    pub sources: Sources,
    pub outline: Outline,
    trees: Vec<Tree>,
    /// Most lines of one frame are in the next too, and their queries would be a fifth of its cost.
    recent_highlights: RefCell<HashMap<Span, Vec<Highlight>>>,
    code: Option<Rc<dyn Code>>,
    /// What parsing and lowering found, errors first.
    load_diagnostics: Vec<Diagnostic>,
    /// Those and the warnings of [`Code::check`], which is run only if someone asks.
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
    pub fn new(kind: &'static Kind, sources: Sources) -> Self {
        let (trees, lowered) = load(kind, &sources);
        let Lowered {
            outline,
            mut diagnostics,
            code,
        } = lowered;
        lookalike::report(&mut diagnostics, &sources, &trees, |plain| {
            let (trees, lowered) = load(kind, plain);
            (trees, lowered.diagnostics)
        });
        sort(&mut diagnostics);
        let code = code.filter(|_| !diagnostics.iter().any(Diagnostic::is_error));
        Self {
            kind,
            sources,
            outline,
            trees,
            recent_highlights: RefCell::default(),
            code,
            load_diagnostics: diagnostics,
            all_diagnostics: OnceCell::new(),
        }
    }

    /// Frees the trees, which are most of a program's memory and serve only for highlights from
    /// here on.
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

    /// The warnings about code that tdbg accepts but the course's own machine objects to as it loads
    /// it. Even a plain run shows these.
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
            // An analysis may come upon a look-alike that loading has named already.
            let mut named = HashSet::new();
            all.retain(|one| one.code != lookalike::CODE || named.insert(one.span()));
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

    pub fn operation(&self, pc: Pc) -> Operation {
        let code = self.code.as_ref().filter(|_| pc < self.outline.next_pc());
        code.map_or(Operation::Halt, |code| code.operation(pc))
    }

    pub fn destination(&self, pc: Pc) -> Option<String> {
        self.code.as_ref()?.destination(pc)
    }

    pub fn layouts(&self) -> Vec<FrameLayout> {
        self.code.iter().flat_map(|code| code.layouts()).collect()
    }

    pub fn stack_code(&self) -> Option<StackCode> {
        self.code.as_ref()?.stack_code()
    }

    pub fn reference_counts(&self, counts: &Counts) -> Option<String> {
        self.code.as_ref()?.reference_counts(counts)
    }

    pub fn highlights(&self, file: FileId, bytes: Range<usize>) -> Vec<Highlight> {
        /// Several screens' worth.
        const MAX_KEPT: usize = 1000;
        let Some(tree) = self.trees.get(file.0 as usize) else {
            return Vec::new();
        };
        let mut recent = self.recent_highlights.borrow_mut();
        if recent.len() == MAX_KEPT {
            recent.clear();
        }
        let find = || {
            self.kind
                .grammar
                .highlights(tree, &self.sources[file], bytes.clone())
        };
        recent
            .entry(Span::new(file, bytes.clone()))
            .or_insert_with(find)
            .clone()
    }

    /// The smallest node of the tree that covers `span`.
    pub fn syntax_at(&self, span: Span) -> Option<Syntax<'_>> {
        let tree = self.trees.get(span.file.0 as usize)?;
        Syntax::root(tree, span.file, self.sources[span.file].text()).covering(span)
    }

    pub fn line(&self, pc: Pc) -> Line {
        self.sources.line(self.outline.span(pc))
    }

    /// Where the statement of an instruction starts, which is where a breakpoint on it is.
    pub fn statement_line(&self, pc: Pc) -> Line {
        self.sources.line(self.outline.statement_at(pc).span)
    }

    pub fn instruction_text(&self, pc: Pc) -> String {
        self.sources.excerpt(self.outline.span(pc))
    }

    /// A frame's function with its arguments, as in `fact(n=2)`.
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
        let call = |frame| {
            entry(
                frame,
                format!("in {}", self.call_text(machine, FrameId(frame))),
            )
        };
        let mut frames = (0..machine.depth()).rev();
        diagnostic.stack = frames.by_ref().take(INNER).map(call).collect();
        let skipped = frames.len().saturating_sub(OUTER);
        if skipped > 1 {
            diagnostic
                .stack
                .push(entry(frames.len() - 1, format!("… {skipped} more calls")));
            frames = (0..OUTER).rev();
        }
        diagnostic.stack.extend(frames.map(call));
    }
}

/// There are no trees if the text is too large or too broken to parse.
fn load(kind: &'static Kind, sources: &Sources) -> (Vec<Tree>, Lowered) {
    match kind.grammar.parse_all(sources) {
        Ok(trees) => {
            let lowered = (kind.lower)(sources, &trees);
            (trees, lowered)
        }
        Err(error) => {
            let lowered = Lowered {
                outline: Outline::default(),
                diagnostics: vec![*error],
                code: None,
            };
            (Vec::new(), lowered)
        }
    }
}

fn sort(diagnostics: &mut [Diagnostic]) {
    sorting::by_key(diagnostics, |diagnostic| {
        (std::cmp::Reverse(diagnostic.severity), diagnostic.span())
    });
}
