//! Lowers a syntax tree of the Pascal machine to a [`Module`], reporting all that the course's
//! machine would refuse.
//!
//! As in any assembler, a first pass defines the labels and a second reads the instructions.

mod instruction;
mod labels;
mod literal;
mod operand;

use self::instruction::Statement;
use self::labels::Labels;
use super::ir::{Action, Function, Instruction, Module};
use super::layout;
use crate::sorting;
use crate::source::{Diagnostic, Sources, Span, Syntax, Tree};
use crate::vm::{Lowered, Outline, Symbol};

/// What Pascal calls the code outside all functions.
const MAIN: &str = "program";

pub fn lower(sources: &Sources, trees: &[Tree]) -> Lowered {
    let (module, outline, diagnostics) = module(sources, trees);
    Lowered::new(outline, diagnostics, module)
}

pub fn module(sources: &Sources, trees: &[Tree]) -> (Module, Outline, Vec<Diagnostic>) {
    let mut labels = Labels::default();
    let mut diagnostics = Vec::new();
    let mut outline = Outline::default();
    let mut instructions = Vec::new();
    for statement in scan(
        Syntax::first_root(sources, trees),
        &mut labels,
        &mut diagnostics,
    ) {
        let instruction = instruction::lower(statement, &labels, &mut diagnostics);
        outline.add_instruction(instruction.span, instruction.action.is_branch());
        instructions.push(instruction);
    }
    if instructions.is_empty() && diagnostics.is_empty() {
        let error = Span::default().error("missing-exit", "the program has no instructions");
        diagnostics.push(error.help("the shortest program is `exit`"));
    }

    outline.labels = labels.symbols;
    outline.functions = function_symbols(&instructions, &outline.labels);
    let mut functions = Vec::new();
    for (index, symbol) in outline.functions.iter().enumerate() {
        let end = outline
            .functions
            .get(index + 1)
            .map_or(instructions.len(), |next| next.pc.index());
        let body = symbol.pc.index()..end;
        functions.push(Function {
            name: symbol.name.clone(),
            layout: layout::infer(&instructions[body.clone()], true, sources),
            instructions: body,
        });
    }
    outline
        .functions
        .retain(|symbol| symbol.span != Span::default());
    let globals = layout::infer(&instructions, false, sources);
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

/// The first pass: defines the labels and finds the instructions.
fn scan<'a>(
    root: Syntax<'a>,
    labels: &mut Labels,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Statement<'a>> {
    let mut statements: Vec<Statement> = Vec::new();
    let mut last_label_row = None;
    for child in root.children() {
        let on_this_line = statements
            .last_mut()
            .filter(|last| last.syntax.row() == child.row());
        match (child.kind(), on_this_line) {
            ("label", _) => {
                if last_label_row.replace(child.row()) == Some(child.row()) {
                    diagnostics.push(
                        child
                            .error("syntax", "a line has room for one label")
                            .help("start a new line here"),
                    );
                }
                labels.define(child, statements.len(), diagnostics);
            }
            ("instruction", _) => statements.push(Statement {
                syntax: child,
                unexpected: None,
                comment: None,
            }),
            ("comment", Some(statement)) => statement.comment = Some(child.span()),
            ("comment", None) => {}
            (_, Some(statement)) => statement.unexpected = Some(child),
            (_, None) => {
                let help =
                    "a line is `label: mnemonic.i a,b,c ;comment`, and each part may be left out";
                diagnostics.push(
                    child
                        .error("syntax", "expected a label or an instruction")
                        .help(help),
                );
            }
        }
    }
    statements
}

/// A function starts where a `call` goes, or at a labelled `enter`. Compilers put the main program
/// last, with a jump to it first; that jump is a function without a span, which the outline leaves
/// out.
fn function_symbols(instructions: &[Instruction], labels: &[Symbol]) -> Vec<Symbol> {
    let unlabelled =
        |name: &str, pc: usize| Some(Symbol::new(name, pc, instructions.get(pc)?.span));
    let mut symbols = vec![Symbol::new(MAIN, 0, Span::default())];
    for label in labels {
        if instructions
            .get(label.pc.index())
            .is_some_and(|one| one.action == Action::Enter)
        {
            symbols.push(label.clone());
        }
    }
    let first_jump = instructions
        .first()
        .filter(|first| first.action == Action::Jump);
    symbols.extend(unlabelled(
        MAIN,
        first_jump.and_then(Instruction::target).unwrap_or(0),
    ));
    let calls = instructions.iter().filter(|one| one.action == Action::Call);
    for pc in calls.filter_map(Instruction::target) {
        match labels[..labels.partition_point(|one| one.pc.index() <= pc)].last() {
            Some(label) if label.pc.index() == pc => symbols.push(label.clone()),
            _ => symbols.extend(unlabelled(&format!("at{pc}"), pc)),
        }
    }
    // Of several at one place, the last stays.
    symbols.reverse();
    sorting::by_key(&mut symbols, |symbol| symbol.pc);
    symbols.dedup_by_key(|symbol| symbol.pc);
    symbols
}
