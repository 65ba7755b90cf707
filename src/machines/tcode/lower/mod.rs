//! From the tree to the [`ir`](super::ir), reporting everything that is wrong on the way.

mod declarations;
mod instruction;
mod literal;
mod slips;
mod unreadable;

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use tree_sitter::Tree;

use super::ir::{Action, Function, Instruction, Label, MEMORY_WORDS, Module};
use super::mistakes;
use crate::source::report::MAX_SHOWN;
use crate::source::syntax::Syntax;
use crate::source::{Diagnostic, FileId, Sources, Span, did_you_mean};
use crate::vm::{Lowered, Outline, Pc, Symbol};

pub fn lower(sources: &Sources, trees: &[Tree]) -> Lowered {
    let (module, diagnostics) = module(sources, trees);
    Lowered {
        outline: outline(&module),
        diagnostics,
        code: Some(Rc::new(module)),
    }
}

pub fn module(sources: &Sources, trees: &[Tree]) -> (Module, Vec<Diagnostic>) {
    let source = sources.first();
    let repair = unreadable::repair(source, &trees[0]);
    let mut lowering = Lowering {
        diagnostics: repair.diagnostics,
        lost_words: repair.lost_words,
        ..Lowering::default()
    };
    lowering.program(Syntax::root(&repair.tree, FileId(0), source.text()));

    let Lowering {
        mut module,
        mut diagnostics,
        ..
    } = lowering;
    diagnostics.extend(module.traps.iter().map(|(_, trap)| trap.clone()));
    module.text = source.text().to_owned();
    (module, diagnostics)
}

fn outline(module: &Module) -> Outline {
    let entry = |function: &Function| Symbol {
        name: function.name.clone(),
        pc: Pc(function.instructions.start as u32),
        span: function.name_span,
    };
    let symbol = |label: &Label| Symbol {
        name: label.name.clone(),
        pc: label.pc,
        span: label.span,
    };
    let numbered = (0..).map(Pc).zip(&module.instructions);
    Outline {
        instructions: module
            .instructions
            .iter()
            .map(|instruction| instruction.span)
            .collect(),
        functions: module.functions.iter().map(entry).collect(),
        labels: module.labels.iter().map(symbol).collect(),
        built_in_calls: Vec::new(),
        branches: numbered
            .filter(|(_, instruction)| instruction.action == Action::IfFalse)
            .map(|(pc, _)| pc)
            .collect(),
    }
}

/// A use of a label or function, which may be defined further down.
struct Reference<'a> {
    instruction: usize,
    name: Syntax<'a>,
}

/// The names of one function.
#[derive(Default)]
struct Scope<'a> {
    function: Function,
    variables: HashMap<&'a str, usize>,
    temporals: HashMap<&'a str, usize>,
    labels: HashMap<&'a str, usize>,
    jumps: Vec<Reference<'a>>,
}

#[derive(Default)]
struct Lowering<'a> {
    module: Module,
    diagnostics: Vec<Diagnostic>,
    /// The words on lines that could not be read. They may have defined a name, so none counts as unknown.
    lost_words: HashSet<&'a str>,
    functions: HashMap<&'a str, usize>,
    calls: Vec<Reference<'a>>,
    /// The first declaration with a type, and the first without.
    forms: [Option<Span>; 2],
    scope: Scope<'a>,
}

impl<'a> Lowering<'a> {
    fn program(&mut self, root: Syntax<'a>) {
        for node in root.children() {
            match node.kind() {
                "function" => self.function(node),
                _ => self.comment(node),
            }
        }
        for call in std::mem::take(&mut self.calls) {
            let name = call.name.text();
            match self.functions.get(name) {
                Some(&index) => self.module.instructions[call.instruction].link = index,
                None => self.unknown_function(call.name),
            }
        }
        match self.functions.get("main") {
            Some(&main) => self.module.main = main,
            None if self.lost_words.contains("main") => {}
            None => self.no_main(root),
        }
        self.check_one_form();
    }

    fn function(&mut self, node: Syntax<'a>) {
        let Some(name) = node.field("name") else {
            return;
        };
        self.define_function(name);
        let (first_instruction, first_label) =
            (self.module.instructions.len(), self.module.labels.len());
        self.scope.function = Function {
            name: name.text().into(),
            name_span: name.span(),
            ..Function::default()
        };

        let mut last = name;
        for child in node.children() {
            match child.kind() {
                "identifier" | "ERROR" => {}
                "comment" | "invalid_comment" => self.comment(child),
                "parameters" | "variables" => self.section(child, last),
                "label" => self.label(child),
                _ => self.instruction(child),
            }
            if !child.node.is_extra() {
                last = child;
            }
        }
        let end = node.field("end").map(Syntax::span);
        if end.is_none() && !self.lost_words.contains("endfunction") {
            self.diagnostics
                .push(slips::unclosed("function", name.span(), last.span()));
        }
        let span = end.unwrap_or(Span {
            start: last.span().end,
            ..last.span()
        });
        self.module.instructions.push(Instruction {
            action: Action::End,
            span,
            target: None,
            operands: vec![],
            link: 0,
        });

        self.resolve_jumps();
        self.check_size(first_instruction);
        self.module.functions.push(Function {
            instructions: first_instruction..self.module.instructions.len(),
            labels: first_label..self.module.labels.len(),
            ..std::mem::take(&mut self.scope).function
        });
    }

    /// Every temporal and literal of a function needs a slot in the executor.
    fn check_size(&mut self, first_instruction: usize) {
        const MAX_INSTRUCTIONS: usize = MEMORY_WORDS / 3;
        if self.module.instructions.len() - first_instruction > MAX_INSTRUCTIONS {
            let error = Diagnostic::error(
                "limit",
                format!("a function may have at most {MAX_INSTRUCTIONS} instructions"),
            );
            self.diagnostics.push(
                error
                    .at(self.scope.function.name_span, "this one has more")
                    .help("split it"),
            );
        }
    }

    fn define_function(&mut self, name: Syntax<'a>) {
        let index = self.module.functions.len();
        let first = *self.functions.entry(name.text()).or_insert(index);
        if first != index {
            let text = name.text();
            let error = Diagnostic::error(
                "duplicate-function",
                format!("there are two functions called `{text}`"),
            )
            .at(name.span(), "defined again here")
            .at(self.module.functions[first].name_span, "first defined here")
            .help("give one of them another name")
            .reference_text(format!("ERROR - function '{text}' declared more than once"));
            self.diagnostics.push(error);
        }
    }

    fn label(&mut self, node: Syntax<'a>) {
        let Some(name) = node.field("name") else {
            return;
        };
        let text = name.text();
        if node.field("colon").is_none() {
            let error =
                Diagnostic::error("missing-colon", format!("the label `{text}` has no colon"));
            self.diagnostics.push(
                error
                    .at(name.span(), "a colon must follow")
                    .help(format!("write `label {text} :`")),
            );
        }
        let index = self.module.labels.len();
        let first = *self.scope.labels.entry(text).or_insert(index);
        if first != index {
            self.diagnostics.push(mistakes::duplicate_label(
                text,
                self.module.labels[first].span,
                name.span(),
            ));
        }
        let pc = Pc(self.module.instructions.len() as u32);
        self.module.labels.push(Label {
            name: text.into(),
            span: name.span(),
            pc,
        });
        self.inner_comments(node);
    }

    fn resolve_jumps(&mut self) {
        for jump in std::mem::take(&mut self.scope.jumps) {
            let name = jump.name.text();
            if let Some(&index) = self.scope.labels.get(name) {
                self.module.instructions[jump.instruction].link = index;
            } else if !self.lost_words.contains(name) {
                let message = format!("`{}` has no label `{name}`", self.scope.function.name);
                let error = Diagnostic::error("unknown-label", message)
                    .at(jump.name.span(), "jumps to nothing")
                    .help(format!(
                        "emit `label {name} :` in this function; labels are local to theirs"
                    ))
                    .maybe_help(self.suggest(name, &self.scope.labels))
                    .reference_text(format!("ERROR - Jump to undeclared label {name}"));
                self.diagnostics.push(error);
            }
        }
    }

    fn unknown_function(&mut self, name: Syntax) {
        let text = name.text();
        if !self.lost_words.contains(text) {
            let error =
                Diagnostic::error("unknown-function", format!("there is no function `{text}`"))
                    .at(name.span(), "calls nothing")
                    .help(format!("emit `function {text}` … `endfunction`"))
                    .maybe_help(self.suggest(text, &self.functions))
                    .reference_text(format!("ERROR - Calling undeclared subroutine {text}"));
            self.diagnostics.push(error);
        }
    }

    fn no_main(&mut self, root: Syntax) {
        let start = Span {
            end: root.span().start,
            ..root.span()
        };
        let near = crate::source::nearest("main", self.functions.keys().copied());
        let place = near.map_or(start, |name| {
            self.module.functions[self.functions[name]].name_span
        });
        let error = Diagnostic::error("no-main", "there is no function `main` to start in")
            .at(
                place,
                if near.is_some() {
                    "should this be `main`?"
                } else {
                    ""
                },
            )
            .help("a program needs `function main` … `endfunction`")
            .reference_text("ERROR - 'main' function not declared");
        self.diagnostics.push(error);
    }

    /// A search costs as much as there are names, so none is made for a diagnostic that will not be shown.
    fn suggest(&self, name: &str, known: &HashMap<&str, usize>) -> Option<String> {
        (self.diagnostics.len() < MAX_SHOWN).then(|| did_you_mean(name, known.keys().copied()))?
    }

    fn comment(&mut self, node: Syntax) {
        if node.kind() == "invalid_comment" {
            self.diagnostics.push(slips::comment(node));
        }
    }

    /// Comments in the middle of an instruction or declaration that spans lines.
    fn inner_comments(&mut self, node: Syntax) {
        if node.node.start_position().row != node.node.end_position().row {
            node.children().for_each(|child| self.comment(child));
        }
    }
}
