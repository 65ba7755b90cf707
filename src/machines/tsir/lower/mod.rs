//! Lowers a TSIR syntax tree to a [`Module`], in two passes: one for the names, and one for the
//! instructions.
//!
//! As in tsvm, only a repeated label or a missing `main` stops a program from starting. Any other
//! bad statement becomes an instruction that faults.

mod frames;
mod instruction;

use self::instruction::Lowering;
use super::ir::{Action, BUILT_INS, Instruction, MAX_FRAME, Module};
use crate::source::{Diagnostic, Sources, Span, Syntax, Tree, look_up, nearest};
use crate::vm::{Lowered, Outline, Pc, Symbol};

/// tsvm keeps this many bytes of a word.
const TSVM_WORD: usize = 31;

pub fn lower(sources: &Sources, trees: &[Tree]) -> Lowered {
    let root = Syntax::first_root(sources, trees);
    // The grammar takes any words. What it can still miss is a `proc` that ends the file, which
    // means nothing.
    let statements = || root.parts().filter(|statement| !statement.node.has_error());
    let mut lowering = Lowering::default();
    let mut outline = Outline::default();
    for statement in statements() {
        match statement.kind() {
            "label" => lowering.define_label(statement, &mut outline),
            "procedure" => lowering.define_procedure(statement, &mut outline),
            _ => outline.instructions.push(statement.span()),
        }
    }
    let mut instructions = Vec::new();
    for statement in statements().filter(|one| !matches!(one.kind(), "label" | "procedure")) {
        let pc = Pc(instructions.len() as u32);
        let instruction = lowering.instruction(statement);
        if instruction.action.is_branch() {
            outline.branches.push(pc);
        } else if let Some((name, _)) = BUILT_INS
            .iter()
            .find(|(_, action)| *action == instruction.action)
        {
            outline.built_in_calls.push((name, pc));
        }
        instructions.push(instruction);
    }

    let Lowering {
        names,
        operands,
        mistakes,
        mut diagnostics,
    } = lowering;
    let end = operands.len() as u32;
    instructions.push(Instruction {
        action: Action::End,
        operands: end..end,
        link: 0,
    });
    if let Some(&last) = outline.instructions.last()
        && last.end as usize == sources.first().text().len()
        && sources.text(last) == "ret"
    {
        let warning = last.warning(
            "final-newline",
            "tsvm drops a `ret` that has nothing after it",
        );
        diagnostics.push(warning.help("end the file with a line break"));
    }
    let Some(main) = names.get("main") else {
        diagnostics.push(missing_main(&outline.functions));
        return Lowered {
            outline,
            diagnostics,
            code: None,
        };
    };
    let frames = frames::lay_out(&instructions, &operands, main);
    let is_too_large = |&layout: &u32| frames.layouts[layout as usize].len() > MAX_FRAME;
    if let Some(pc) = frames.layout_of.iter().position(is_too_large) {
        let message =
            format!("this procedure has more than {MAX_FRAME} registers, which is the limit");
        diagnostics.push(outline.span(Pc(pc as u32)).error("limit", message));
    }
    let module = Module {
        sources: sources.clone(),
        outline: outline.clone(),
        instructions,
        operands,
        frames,
        main,
        mistakes,
    };
    Lowered::new(outline, diagnostics, module)
}

impl<'a> Lowering<'a> {
    fn define_label(&mut self, label: Syntax<'a>, outline: &mut Outline) {
        let name = &label.text()[..label.text().len() - 1];
        let span = label.span();
        outline
            .labels
            .push(Symbol::new(name, outline.instructions.len(), span));
        if let Some(duplicate) = self.names.define(name, outline.next_pc(), span) {
            let error = duplicate.error("duplicate-label", format!("`{name}` is defined twice"));
            self.diagnostics
                .push(error.help("labels and procedures share one namespace for the whole file"));
        }
        if name.len() >= TSVM_WORD {
            let message = format!(
                "tsvm keeps only {TSVM_WORD} bytes of a word, so it loses this label's colon"
            );
            self.diagnostics.push(
                span.warning("long-label", message)
                    .help("make the name shorter"),
            );
        }
    }

    fn define_procedure(&mut self, statement: Syntax<'a>, outline: &mut Outline) {
        let Some(node) = statement.field("name") else {
            let keyword = statement.span().prefix("proc".len());
            return self
                .diagnostics
                .push(keyword.warning("syntax", "`proc` has no name"));
        };
        let name = node.text();
        let span = node.span();
        outline
            .functions
            .push(Symbol::new(name, outline.instructions.len(), span));
        if let Some(duplicate) = self.names.define(name, outline.next_pc(), span) {
            let error =
                duplicate.error("duplicate-procedure", format!("`{name}` is defined twice"));
            self.diagnostics
                .push(error.into_warning().help("calls go to the first"));
        }
        if look_up(&BUILT_INS, name).is_some() {
            let message = format!("`call {name}` runs the built-in, never this procedure");
            self.diagnostics.push(
                span.warning("built-in-name", message)
                    .help("give it another name"),
            );
        }
    }
}

fn missing_main(procedures: &[Symbol]) -> Diagnostic {
    let error = Diagnostic::error("missing-main", "there is no `proc main` to start at");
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
