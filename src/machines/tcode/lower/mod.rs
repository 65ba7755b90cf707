//! Lowers a t-code syntax tree to the [`ir`](super::ir), reporting everything that is wrong on the
//! way.
//!
//! This file has the program, its functions and their labels. Lines that do not parse are first
//! taken out by [`recovery`], so that the rest can still be checked.

mod declarations;
mod error_productions;
mod instruction;
mod literal;
mod recovery;
mod state;

use self::state::Lowering;
use super::ir::{Action, Instruction, MEMORY_WORDS, Module};
use super::mistakes;
use crate::source::{
    Diagnostic, Duplicate, FileId, Sources, Span, Syntax, Tree, did_you_mean_if_shown, nearest,
};
use crate::vm::{Lowered, Outline, Symbol};

/// For one function. Each of its temporals and literals needs a slot in its frame, and an
/// instruction has three.
const MAX_INSTRUCTIONS: usize = MEMORY_WORDS / 3;

pub fn lower(sources: &Sources, trees: &[Tree]) -> Lowered {
    let (module, diagnostics) = module(sources, trees);
    Lowered::new(outline(&module), diagnostics, module)
}

pub fn module(sources: &Sources, trees: &[Tree]) -> (Module, Vec<Diagnostic>) {
    let source = sources.first();
    let repair = recovery::repair(source, &trees[0]);
    let mut lowering = Lowering {
        diagnostics: repair.diagnostics,
        skipped_words: repair.skipped_words,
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
    let mut outline = Outline {
        labels: module.labels.clone(),
        ..Outline::default()
    };
    for function in &module.functions {
        outline.functions.push(Symbol::new(
            &function.name,
            function.instructions.start,
            function.name_span,
        ));
    }
    for instruction in &module.instructions {
        outline.add_instruction(instruction.span, instruction.action == Action::IfFalse);
    }
    outline
}

impl<'a> Lowering<'a> {
    fn program(&mut self, root: Syntax<'a>) {
        for node in root.children() {
            match node.kind() {
                "function" => self.function(node),
                _ => self.check_comment(node),
            }
        }
        self.resolve_calls();
        match self.functions.get("main") {
            Some(main) => self.module.main = main,
            None if self.skipped_words.contains("main") => {}
            None => self.report(self.no_main(root)),
        }
        self.check_dialect();
    }

    fn function(&mut self, node: Syntax<'a>) {
        let Some(name) = node.field("name") else {
            return;
        };
        self.define_function(name);
        let first_instruction = self.module.instructions.len();
        let first_label = self.module.labels.len();
        self.scope.function.name = name.text().into();
        self.scope.function.name_span = name.span();

        let mut last = name;
        for child in node.children() {
            match child.kind() {
                "identifier" | "ERROR" => {}
                "comment" | "invalid_comment" => self.check_comment(child),
                "parameters" | "variables" => self.section(child, last),
                "label" => self.label(child),
                _ => self.instruction(child),
            }
            if !child.node.is_extra() {
                last = child;
            }
        }
        let last = last.span();
        let end = node.field("end").map(Syntax::span);
        if end.is_none() {
            self.report_unclosed("function", name.span(), last);
        }
        self.module.instructions.push(Instruction {
            action: Action::End,
            span: end.unwrap_or(Span {
                start: last.end,
                ..last
            }),
            target: None,
            operands: vec![],
            link: 0,
        });
        self.resolve_jumps();

        let mut function = std::mem::take(&mut self.scope).function;
        function.instructions = first_instruction..self.module.instructions.len();
        function.labels = first_label..self.module.labels.len();
        if function.instructions.len() > MAX_INSTRUCTIONS {
            let message = format!("a function may have at most {MAX_INSTRUCTIONS} instructions");
            self.report(
                name.error("limit", message)
                    .label("this one has more")
                    .help("split it"),
            );
        }
        self.module.functions.push(function);
    }

    fn define_function(&mut self, name: Syntax<'a>) {
        let text = name.text();
        if let Some(duplicate) =
            self.functions
                .define(text, self.module.functions.len(), name.span())
        {
            let error = Diagnostic::error(
                "duplicate-function",
                format!("there are two functions called `{text}`"),
            )
            .help("give one of them another name")
            .reference_text(format!("ERROR - function '{text}' declared more than once"));
            self.report(duplicate.locate(error, "defined again here", "first defined here"));
        }
    }

    fn label(&mut self, node: Syntax<'a>) {
        let Some(name) = node.field("name") else {
            return;
        };
        let text = name.text();
        if node.field("colon").is_none() {
            let error = name.error("missing-colon", format!("the label `{text}` has no colon"));
            self.report(
                error
                    .label("a colon must follow")
                    .help(format!("write `label {text} :`")),
            );
        }
        if let Some(Duplicate { first, again }) =
            self.scope
                .labels
                .define(text, self.module.labels.len(), name.span())
        {
            self.report(mistakes::duplicate_label(text, first, again));
        }
        self.module.labels.push(Symbol::new(
            text,
            self.module.instructions.len(),
            name.span(),
        ));
        self.check_inner_comments(node);
    }

    fn resolve_jumps(&mut self) {
        for jump in &self.scope.jumps {
            let name = jump.name.text();
            if let Some(index) = self.scope.labels.get(name) {
                self.module.instructions[jump.instruction].link = index;
            } else if !self.skipped_words.contains(name) {
                let message = format!("`{}` has no label `{name}`", self.scope.function.name);
                let error = jump
                    .name
                    .error("unknown-label", message)
                    .label("jumps to nothing")
                    .help(format!(
                        "emit `label {name} :` in this function; labels are local to theirs"
                    ))
                    .maybe_help(did_you_mean_if_shown(
                        name,
                        self.scope.labels.names(),
                        &self.diagnostics,
                    ))
                    .reference_text(format!("ERROR - Jump to undeclared label {name}"));
                self.diagnostics.push(error);
            }
        }
    }

    fn resolve_calls(&mut self) {
        for call in &self.calls {
            let name = call.name.text();
            if let Some(index) = self.functions.get(name) {
                self.module.instructions[call.instruction].link = index;
            } else if !self.skipped_words.contains(name) {
                let error = call
                    .name
                    .error("unknown-function", format!("there is no function `{name}`"))
                    .label("calls nothing")
                    .help(format!("emit `function {name}` … `endfunction`"))
                    .maybe_help(did_you_mean_if_shown(
                        name,
                        self.functions.names(),
                        &self.diagnostics,
                    ))
                    .reference_text(format!("ERROR - Calling undeclared subroutine {name}"));
                self.diagnostics.push(error);
            }
        }
    }

    fn no_main(&self, root: Syntax) -> Diagnostic {
        let error = Diagnostic::error("no-main", "there is no function `main` to start in")
            .help("a program needs `function main` … `endfunction`")
            .reference_text("ERROR - 'main' function not declared");
        match nearest("main", self.functions.names()).and_then(|name| self.functions.get(name)) {
            Some(index) => error.at(
                self.module.functions[index].name_span,
                "should this be `main`?",
            ),
            None => error.at(root.span().prefix(0), ""),
        }
    }
}
