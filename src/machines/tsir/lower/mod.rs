//! From the tree to the [`Module`]. Only a repeated label or a missing `main` stops a program from starting.

mod frames;
mod instruction;
mod mistake;

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::rc::Rc;

pub use mistake::Mistake;
use tree_sitter::Tree;

use super::ir::{Action, Instruction, MAX_FRAME, Module, Operand};
use crate::source::syntax::Syntax;
use crate::source::{Diagnostic, FileId, Sources, Span, nearest};
use crate::vm::{Lowered, Outline, Pc, Symbol};

/// tsvm keeps this many bytes of a word.
const TSVM_WORD: usize = 31;

#[derive(Default)]
struct Lowering<'a> {
    outline: Outline,
    names: HashMap<&'a str, (Pc, Span)>,
    instructions: Vec<Instruction>,
    operands: Vec<Operand>,
    wrong: Vec<Mistake>,
    diagnostics: Vec<Diagnostic>,
}

pub fn lower(sources: &Sources, trees: &[Tree]) -> Lowered {
    let root = Syntax::root(&trees[0], FileId(0), sources.first().text());
    // The grammar takes any words. What it can still miss is a `proc` that ends the file, which means nothing.
    let statements = || {
        root.children()
            .filter(|statement| !statement.node.is_extra() && !statement.node.has_error())
    };
    let mut lowering = Lowering::default();
    statements().for_each(|statement| lowering.declare(statement));
    for statement in
        statements().filter(|statement| !matches!(statement.kind(), "label" | "procedure"))
    {
        lowering.instruction(statement);
    }
    lowering.finish(sources)
}

impl<'a> Lowering<'a> {
    fn declare(&mut self, statement: Syntax<'a>) {
        match (statement.kind(), statement.field("name")) {
            ("label", _) => self.name(
                &statement.text()[..statement.text().len() - 1],
                statement.span(),
                true,
            ),
            ("procedure", Some(name)) => self.name(name.text(), name.span(), false),
            ("procedure", None) => {
                let keyword = Span {
                    end: statement.span().start + 4,
                    ..statement.span()
                };
                self.warn(Diagnostic::warning("syntax", "`proc` has no name").at(keyword, ""));
            }
            _ => self.outline.instructions.push(statement.span()),
        }
    }

    fn name(&mut self, name: &'a str, span: Span, is_label: bool) {
        let pc = Pc(self.outline.instructions.len() as u32);
        let symbols = if is_label {
            &mut self.outline.labels
        } else {
            &mut self.outline.functions
        };
        symbols.push(Symbol {
            name: name.to_owned(),
            pc,
            span,
        });
        match self.names.entry(name) {
            Entry::Vacant(entry) => _ = entry.insert((pc, span)),
            Entry::Occupied(first) => {
                let message = format!("`{name}` is defined twice");
                let repeat = match is_label {
                    true => Diagnostic::error("duplicate-label", message)
                        .help("labels and procedures share one namespace for the whole file"),
                    false => Diagnostic::warning("duplicate-procedure", message)
                        .help("calls go to the first"),
                };
                self.diagnostics.push(
                    repeat
                        .at(span, "again here")
                        .at(first.get().1, "first here"),
                );
            }
        }
        if is_label && name.len() >= TSVM_WORD {
            let message = format!(
                "tsvm keeps only {TSVM_WORD} bytes of a word, so it loses this label's colon"
            );
            self.warn(
                Diagnostic::warning("long-label", message)
                    .at(span, "")
                    .help("make the name shorter"),
            );
        } else if !is_label && instruction::built_in(name).is_some() {
            let message = format!("`call {name}` runs the built-in, never this procedure");
            self.warn(
                Diagnostic::warning("built-in-name", message)
                    .at(span, "")
                    .help("give it another name"),
            );
        }
    }

    fn warn(&mut self, warning: Diagnostic) {
        self.diagnostics.push(warning);
    }

    fn finish(mut self, sources: &Sources) -> Lowered {
        let text = sources.first().text();
        if let Some(&last) = self
            .outline
            .instructions
            .last()
            .filter(|last| last.end as usize == text.len())
            && sources.text(last) == "ret"
        {
            let warning = Diagnostic::warning(
                "final-newline",
                "tsvm drops a `ret` that has nothing after it",
            );
            self.warn(warning.at(last, "").help("end the file with a line break"));
        }
        let Some(&(main, _)) = self.names.get("main") else {
            self.diagnostics.push(self.missing_main());
            return Lowered {
                outline: self.outline,
                diagnostics: self.diagnostics,
                code: None,
            };
        };
        let Self {
            outline,
            mut instructions,
            operands,
            wrong,
            mut diagnostics,
            ..
        } = self;
        let end = operands.len() as u32;
        instructions.push(Instruction {
            action: Action::End,
            operands: end..end,
            link: 0,
        });
        let frames = frames::lay_out(&instructions, &operands, main);
        let is_too_large = |&layout: &u32| frames.layouts[layout as usize].len() > MAX_FRAME;
        if let Some(pc) = frames.layout_of.iter().position(is_too_large) {
            let message =
                format!("this procedure has more than {MAX_FRAME} registers, which is the limit");
            diagnostics
                .push(Diagnostic::error("limit", message).at(outline.span(Pc(pc as u32)), ""));
        }
        let sources = sources.clone();
        let module = Module {
            sources,
            outline: outline.clone(),
            instructions,
            operands,
            frames,
            main,
            wrong,
        };
        Lowered {
            outline,
            diagnostics,
            code: Some(Rc::new(module)),
        }
    }

    fn missing_main(&self) -> Diagnostic {
        let error = Diagnostic::error("missing-main", "there is no `proc main` to start at");
        let procedures = &self.outline.functions;
        let near = nearest("main", procedures.iter().map(|procedure| &*procedure.name));
        match procedures
            .iter()
            .find(|procedure| Some(&*procedure.name) == near)
        {
            Some(near) if near.name == "main:" => error
                .at(near.span, "the colon is part of this name")
                .help("write `proc main` without a colon"),
            Some(near) => error.at(near.span, "is this meant to be `main`?"),
            None => error
                .at(Span::default(), "")
                .help("the run starts at the procedure called `main`"),
        }
    }
}
