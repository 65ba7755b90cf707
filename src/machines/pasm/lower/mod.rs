//! From the tree to the [`Module`], reporting all that the course's machine would refuse.

mod instruction;
mod literal;
mod operand;

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use tree_sitter::Tree;

use super::ir::{Action, Function, Instruction, Module};
use super::layout::Layout;
use crate::source::syntax::Syntax;
use crate::source::{Diagnostic, FileId, Sources, Span};
use crate::vm::{Lowered, Outline, Pc, Symbol};

/// What Pascal calls the code outside all functions.
const MAIN: &str = "program";

struct Lowering<'a> {
    sources: &'a Sources,
    labels: Vec<Symbol>,
    /// Positions in `labels`, by the name in lower case.
    label_index: HashMap<String, usize>,
    diagnostics: Vec<Diagnostic>,
}

/// An instruction, and what follows it on its line.
#[derive(Clone, Copy)]
struct Statement<'a> {
    syntax: Syntax<'a>,
    unexpected: Option<Syntax<'a>>,
    comment: Option<Span>,
}

pub fn lower(sources: &Sources, trees: &[Tree]) -> Lowered {
    let (module, outline, diagnostics) = module(sources, trees);
    Lowered {
        outline,
        diagnostics,
        code: Some(Rc::new(module)),
    }
}

pub fn module(sources: &Sources, trees: &[Tree]) -> (Module, Outline, Vec<Diagnostic>) {
    let mut lowering = Lowering {
        sources,
        labels: vec![],
        label_index: HashMap::new(),
        diagnostics: vec![],
    };
    let statements = lowering.scan(Syntax::root(&trees[0], FileId(0), sources.first().text()));
    let instructions: Vec<Instruction> = statements
        .iter()
        .map(|&one| lowering.instruction(one))
        .collect();
    let Lowering {
        labels,
        mut diagnostics,
        ..
    } = lowering;
    if instructions.is_empty() && diagnostics.is_empty() {
        let error = Diagnostic::error("missing-exit", "the program has no instructions");
        diagnostics.push(
            error
                .at(Span::default(), "")
                .help("the shortest program is `exit`"),
        );
    }

    let symbols = function_symbols(&instructions, &labels);
    let ends = symbols
        .iter()
        .skip(1)
        .map(|next| next.pc.index())
        .chain([instructions.len()]);
    let function = |(symbol, end): (&Symbol, usize)| Function {
        name: symbol.name.clone(),
        instructions: symbol.pc.index()..end,
        layout: Layout::of(&instructions[symbol.pc.index()..end], true, sources),
    };
    let functions = symbols.iter().zip(ends).map(function).collect();
    let branches = (0..)
        .map(Pc)
        .zip(&instructions)
        .filter(|(_, one)| one.action.is_branch());
    let outline = Outline {
        instructions: instructions.iter().map(|one| one.span).collect(),
        functions: symbols
            .into_iter()
            .filter(|symbol| symbol.span != Span::default())
            .collect(),
        labels,
        branches: branches.map(|(pc, _)| pc).collect(),
        built_in_calls: Vec::new(),
    };
    let globals = Layout::of(&instructions, false, sources);
    (
        Module {
            instructions,
            functions,
            globals,
        },
        outline,
        diagnostics,
    )
}

impl<'a> Lowering<'a> {
    /// Defines the labels and finds the instructions.
    fn scan(&mut self, root: Syntax<'a>) -> Vec<Statement<'a>> {
        let mut statements: Vec<Statement> = Vec::new();
        let mut last_label: Option<Syntax> = None;
        let row = |syntax: Syntax| syntax.node.start_position().row;
        for child in root.children() {
            let pc = Pc(statements.len() as u32);
            match (
                child.kind(),
                statements
                    .last_mut()
                    .filter(|last| row(last.syntax) == row(child)),
            ) {
                ("label", _) => {
                    if last_label
                        .replace(child)
                        .is_some_and(|last| row(last) == row(child))
                    {
                        self.syntax_error(
                            child,
                            "a line has room for one label",
                            "start a new line here",
                        );
                    }
                    self.define(child, pc);
                }
                ("instruction", _) => {
                    statements.push(Statement {
                        syntax: child,
                        unexpected: None,
                        comment: None,
                    });
                }
                ("comment", Some(statement)) => statement.comment = Some(child.span()),
                ("comment", None) => {}
                (_, Some(statement)) => statement.unexpected = Some(child),
                (_, None) => self.syntax_error(
                    child,
                    "expected a label or an instruction",
                    "a line is `label: mnemonic.i a,b,c ;comment`, and each part may be left out",
                ),
            }
        }
        statements
    }

    fn define(&mut self, label: Syntax, pc: Pc) {
        let name = label.text().trim_end_matches(':').trim_end();
        let (key, span) = (name.to_ascii_lowercase(), label.span());
        let is_well_formed = name.starts_with(|first: char| first.is_ascii_alphabetic())
            && name.bytes().all(|byte| byte.is_ascii_alphanumeric());
        if !is_well_formed || key == "bp" {
            let error = Diagnostic::error("invalid-label", format!("`{name}` cannot be a label"))
                .at(span, "");
            self.diagnostics.push(
                error.help("a label is a letter and then letters and digits, other than `bp`"),
            );
        }
        if let Some(first) = self.label_index.get(&key).map(|&index| &self.labels[index]) {
            let error = Diagnostic::error(
                "duplicate-label",
                format!("the label `{name}` is defined twice"),
            )
            .at(span, "again here")
            .at(first.span, "first here");
            self.diagnostics
                .push(error.maybe_help((first.name != name).then(|| "labels ignore case".into())));
        } else {
            self.label_index.insert(key, self.labels.len());
            self.labels.push(Symbol {
                name: name.into(),
                pc,
                span,
            });
        }
    }

    fn syntax_error(&mut self, at: Syntax, message: impl Into<String>, help: impl Into<String>) {
        self.diagnostics.push(
            Diagnostic::error("syntax", message)
                .at(at.span(), "")
                .help(help),
        );
    }
}

/// A function starts where a `call` goes, or at a labelled `enter`. Compilers put the main program last,
/// with a jump to it first; that jump is a function without a span, which the outline leaves out.
fn function_symbols(instructions: &[Instruction], labels: &[Symbol]) -> Vec<Symbol> {
    let label_at = |pc: usize| {
        labels[..labels.partition_point(|one| one.pc.index() <= pc)]
            .last()
            .filter(|one| one.pc.index() == pc)
    };
    let unlabelled = |name: String, pc: usize| {
        Some(Symbol {
            name,
            pc: Pc(pc as u32),
            span: instructions.get(pc)?.span,
        })
    };
    let calls = instructions
        .iter()
        .filter(|one| one.action == Action::Call)
        .filter_map(Instruction::target);
    let called = calls.filter_map(|pc| {
        label_at(pc)
            .cloned()
            .or_else(|| unlabelled(format!("at{pc}"), pc))
    });
    let main = instructions
        .first()
        .filter(|first| first.action == Action::Jump)
        .and_then(Instruction::target);
    let main = unlabelled(MAIN.into(), main.unwrap_or(0));
    let entering = labels.iter().filter(|label| {
        instructions
            .get(label.pc.index())
            .is_some_and(|one| one.action == Action::Enter)
    });
    let start = Symbol {
        name: MAIN.into(),
        pc: Pc(0),
        span: Span::default(),
    };

    // Of several at one place, the last stays.
    let all = [start]
        .into_iter()
        .chain(entering.cloned())
        .chain(main)
        .chain(called);
    all.map(|symbol| (symbol.pc, symbol))
        .collect::<BTreeMap<_, _>>()
        .into_values()
        .collect()
}
