//! Lowers an ILVM syntax tree to a [`Module`]: its blocks, and the rule that each body ends in
//! exactly one way out.

mod statement;
mod syntax_errors;

use super::ir::{Action, Instruction, MAX_SLOTS, Module, Place, USUAL_REGISTERS};
use crate::source::{Diagnostic, Sources, Span, SymbolTable, Syntax, Tree};
use crate::vm::{Lowered, Outline, Pc, Symbol};

/// Of `ifz` inside `ifz`.
const MAX_NESTING: usize = 10_000;

#[derive(Default)]
struct Lowering {
    outline: Outline,
    instructions: Vec<Instruction>,
    blocks: SymbolTable<i32, Pc>,
    diagnostics: Vec<Diagnostic>,
}

/// A body that is still to be lowered.
struct Pending<'a> {
    body: Syntax<'a>,
    nesting: usize,
    /// The `ifz` whose `else` arm it is.
    else_of: Option<Pc>,
}

pub fn lower(sources: &Sources, trees: &[Tree]) -> Lowered {
    let root = Syntax::first_root(sources, trees);
    let mut lowering = Lowering {
        diagnostics: syntax_errors::explain(root, sources),
        ..Lowering::default()
    };
    for block in root.children().filter(|node| node.kind() == "block") {
        lowering.block(block);
    }
    if !root.node.has_error() && lowering.blocks.get(&0).is_none() {
        let first = lowering
            .outline
            .functions
            .first()
            .map_or(Span::default(), |block| block.span);
        lowering
            .diagnostics
            .push(first.error("missing-main", "there is no `block 0` to start in"));
    }
    lowering.resolve_gotos();
    lowering.finish(sources)
}

impl Lowering {
    fn block(&mut self, block: Syntax) {
        let (Some(literal), Some(body)) = (block.field("number"), block.field("body")) else {
            return;
        };
        let pc = self.outline.next_pc();
        let span = block.to(literal);
        if let Some(number) = statement::integer(literal, &mut self.diagnostics) {
            self.outline
                .functions
                .push(Symbol::new(format!("block {number}"), pc.index(), span));
            if let Some(duplicate) = self.blocks.define(number, pc, span) {
                self.diagnostics.push(duplicate.error(
                    "duplicate-block",
                    format!("there are two blocks numbered {number}"),
                ));
            }
        }
        // A stack of our own in place of recursion, since the program chooses how deep it nests.
        let mut pending = vec![Pending {
            body,
            nesting: 0,
            else_of: None,
        }];
        while let Some(next) = pending.pop() {
            if let Some(test) = next.else_of {
                self.instructions[test.index()].link = self.outline.next_pc();
            }
            let Some(ifz) = self.body(next.body) else {
                continue;
            };
            let test = Pc(self.outline.next_pc().0 - 1);
            if next.nesting == MAX_NESTING {
                let error = self.outline.span(test).error(
                    "limit",
                    format!("`ifz` is nested more than {MAX_NESTING} deep"),
                );
                return self
                    .diagnostics
                    .push(error.help("move inner arms into blocks of their own"));
            }
            // The `then` arm goes on top, so that its code follows the test.
            for (arm, else_of) in [("else", Some(test)), ("then", None)] {
                if let Some(body) = ifz.field(arm) {
                    pending.push(Pending {
                        body,
                        nesting: next.nesting + 1,
                        else_of,
                    });
                }
            }
        }
    }

    /// Lowers the statements of a body, and gives the `ifz` that it ends in.
    fn body<'a>(&mut self, body: Syntax<'a>) -> Option<Syntax<'a>> {
        let mut statements = body.parts().filter(|node| !node.node.is_error());
        let mut way_out = None;
        for node in statements.by_ref() {
            let instruction = statement::lower(node, &mut self.diagnostics);
            self.outline
                .add_instruction(statement::head(node), instruction.action == Action::IfZero);
            self.instructions.push(instruction);
            if matches!(node.kind(), "goto" | "exit" | "abort" | "ifz") {
                way_out = Some(node);
                break;
            }
        }
        if !body.node.has_error() {
            self.diagnostics
                .extend(check_ending(body, way_out, statements.next()));
        }
        way_out.filter(|last| last.kind() == "ifz")
    }

    /// Makes a direct jump of each `goto` whose operand is the number of a block.
    fn resolve_gotos(&mut self) {
        for instruction in &mut self.instructions {
            if instruction.action == Action::GotoComputed
                && let Some(operand) = instruction.sources[0]
                && let Place::Literal(number) = operand.place
                && let Some(block) = self.blocks.get(&number)
            {
                instruction.action = Action::Goto;
                instruction.link = block;
            }
        }
    }

    fn finish(mut self, sources: &Sources) -> Lowered {
        let operands = self.instructions.iter().flat_map(Instruction::operands);
        let named = sorted(operands.map(|operand| operand.place));
        let places = sorted(
            (0..USUAL_REGISTERS)
                .map(Place::Register)
                .chain(named.iter().copied()),
        );
        if places.len() > MAX_SLOTS {
            let message =
                format!("the program has more than {MAX_SLOTS} different registers and literals");
            self.diagnostics
                .push(Span::default().error("limit", message));
        }
        let registers = named
            .iter()
            .take_while(|place| matches!(place, Place::Register(_)));
        let module = Module {
            sources: sources.clone(),
            outline: self.outline.clone(),
            instructions: self.instructions,
            blocks: sorted(self.blocks.into_entries()),
            named_registers: registers
                .map(|one| places.partition_point(|other| other < one) as u32)
                .collect(),
            places,
        };
        Lowered::new(self.outline, self.diagnostics, module)
    }
}

/// `way_out` is the first statement of `body` that control cannot pass, and `next` the one after
/// it.
fn check_ending(body: Syntax, way_out: Option<Syntax>, next: Option<Syntax>) -> Option<Diagnostic> {
    let Some(last) = way_out else {
        let brace = Span {
            start: body.span().end.saturating_sub(1),
            ..body.span()
        };
        let error = brace.error(
            "missing-end",
            "control reaches this `}`, but nothing falls through in ILVM",
        );
        return Some(
            error.help("end each block and each arm with `goto`, `exit`, `abort` or `ifz`"),
        );
    };
    Some(if last.kind() == "ifz" && last.field("else").is_none() {
        statement::head(last)
            .error("syntax", "this `ifz` has no `else`")
            .help("write `ifz v { ... } else { ... }`")
    } else {
        statement::head(next?)
            .error(
                "unreachable",
                format!("nothing may follow `{}`", last.kind()),
            )
            .label("this can never run")
            .at(statement::head(last), "control leaves here")
            .help("put what follows in a block of its own, and `goto` it")
    })
}

/// Without repeats.
fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    items.sort_unstable();
    items.dedup();
    items
}
