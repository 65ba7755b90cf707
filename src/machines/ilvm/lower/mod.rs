//! From the tree to the [`Module`]: blocks, and the rule that each body ends in exactly one way out.

mod statement;
mod unreadable;

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::rc::Rc;

use tree_sitter::Tree;

use super::ir::{Action, Instruction, MAX_SLOTS, Module, Place, USUAL_REGISTERS};
use crate::source::syntax::Syntax;
use crate::source::{Diagnostic, FileId, Sources, Span};
use crate::vm::{Lowered, Outline, Pc, Symbol};

/// Of `ifz` inside `ifz`.
const MAX_NESTING: usize = 10_000;

#[derive(Default)]
struct Lowering {
    outline: Outline,
    instructions: Vec<Instruction>,
    blocks: BTreeMap<i32, (Pc, Span)>,
    diagnostics: Vec<Diagnostic>,
}

/// A body that is still to be lowered.
struct Pending<'a> {
    body: Syntax<'a>,
    nesting: usize,
    /// The `ifz` whose second arm it is.
    otherwise_of: Option<Pc>,
}

pub fn lower(sources: &Sources, trees: &[Tree]) -> Lowered {
    let root = Syntax::root(&trees[0], FileId(0), sources.first().text());
    let mut lowering = Lowering {
        diagnostics: unreadable::explain(root, sources),
        ..Lowering::default()
    };
    root.children()
        .filter(|node| node.kind() == "block")
        .for_each(|block| lowering.block(block));
    if !root.node.has_error() && !lowering.blocks.contains_key(&0) {
        let first = lowering
            .outline
            .functions
            .first()
            .map_or(Span::default(), |block| block.span);
        lowering.report(
            Diagnostic::error("missing-main", "there is no `block 0` to start in").at(first, ""),
        );
    }
    lowering.finish(sources)
}

impl Lowering {
    fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    fn next_pc(&self) -> Pc {
        Pc(self.instructions.len() as u32)
    }

    fn block(&mut self, block: Syntax) {
        let (Some(literal), Some(body)) = (block.field("number"), block.field("body")) else {
            return;
        };
        let (pc, span) = (self.next_pc(), block.span().to(literal.span()));
        if let Some(number) = self.integer(literal) {
            self.outline.functions.push(Symbol {
                name: format!("block {number}"),
                pc,
                span,
            });
            match self.blocks.entry(number) {
                Entry::Vacant(entry) => _ = entry.insert((pc, span)),
                Entry::Occupied(first) => {
                    let error = Diagnostic::error(
                        "duplicate-block",
                        format!("there are two blocks numbered {number}"),
                    );
                    self.diagnostics
                        .push(error.at(span, "again here").at(first.get().1, "first here"));
                }
            }
        }
        // No recursion, since the nesting is the program's to choose.
        let mut pending = vec![Pending {
            body,
            nesting: 0,
            otherwise_of: None,
        }];
        while let Some(Pending {
            body,
            nesting,
            otherwise_of,
        }) = pending.pop()
        {
            if let Some(test) = otherwise_of {
                self.instructions[test.index()].link = self.next_pc();
            }
            let Some(ifz) = self.body(body) else { continue };
            let test = Pc(self.next_pc().0 - 1);
            if nesting == MAX_NESTING {
                let error = Diagnostic::error(
                    "limit",
                    format!("`ifz` is nested more than {MAX_NESTING} deep"),
                );
                return self.report(
                    error
                        .at(self.outline.span(test), "")
                        .help("move inner arms into blocks of their own"),
                );
            }
            let arm = |name, otherwise_of| {
                Some(Pending {
                    body: ifz.field(name)?,
                    nesting: nesting + 1,
                    otherwise_of,
                })
            };
            pending.extend(
                [arm("else", Some(test)), arm("then", None)]
                    .into_iter()
                    .flatten(),
            );
        }
    }

    /// Lowers the statements of a body, and gives the `ifz` that it ends in.
    fn body<'a>(&mut self, body: Syntax<'a>) -> Option<Syntax<'a>> {
        let is_readable = !body.node.has_error();
        let mut statements = body
            .children()
            .filter(|node| !node.node.is_extra() && !node.node.is_error());
        let last = statements.find(|&statement| {
            self.statement(statement);
            matches!(statement.kind(), "goto" | "exit" | "abort" | "ifz")
        });
        let brace = Span {
            start: body.span().end.saturating_sub(1),
            ..body.span()
        };
        let end = self.outline.span(self.next_pc());
        let error = match (last, statements.next()) {
            _ if !is_readable => None,
            (None, _) => Some(
                Diagnostic::error(
                    "missing-end",
                    "control reaches this `}`, but nothing falls through in ILVM",
                )
                .at(brace, "")
                .help("end each block and each arm with `goto`, `exit`, `abort` or `ifz`"),
            ),
            (Some(last), _) if last.kind() == "ifz" && last.field("else").is_none() => Some(
                Diagnostic::error("syntax", "this `ifz` has no `else`")
                    .at(end, "")
                    .help("write `ifz v { ... } else { ... }`"),
            ),
            (Some(last), Some(next)) => Some(
                Diagnostic::error(
                    "unreachable",
                    format!("nothing may follow `{}`", last.kind()),
                )
                .at(statement::head(next), "this can never run")
                .at(end, "control leaves here")
                .help("put what follows in a block of its own, and `goto` it"),
            ),
            (Some(_), None) => None,
        };
        self.diagnostics.extend(error);
        last.filter(|last| last.kind() == "ifz")
    }

    fn finish(mut self, sources: &Sources) -> Lowered {
        for instruction in self
            .instructions
            .iter_mut()
            .filter(|one| one.action == Action::GotoComputed)
        {
            if let Some(Place::Literal(number)) =
                instruction.sources[0].map(|operand| operand.place)
                && let Some(&(block, _)) = self.blocks.get(&number)
            {
                (instruction.action, instruction.link) = (Action::Goto, block);
            }
        }
        let Self {
            outline,
            instructions,
            blocks,
            mut diagnostics,
        } = self;
        let named = sorted(
            instructions
                .iter()
                .flat_map(Instruction::operands)
                .map(|operand| operand.place),
        );
        let places = sorted(
            (0..USUAL_REGISTERS)
                .map(Place::Register)
                .chain(named.iter().copied()),
        );
        if places.len() > MAX_SLOTS {
            let message =
                format!("the program has more than {MAX_SLOTS} different registers and literals");
            diagnostics.push(Diagnostic::error("limit", message).at(Span::default(), ""));
        }
        let registers = named
            .iter()
            .take_while(|place| matches!(place, Place::Register(_)));
        let module = Module {
            sources: sources.clone(),
            outline: outline.clone(),
            instructions,
            blocks: blocks
                .into_iter()
                .map(|(number, (pc, _))| (number, pc))
                .collect(),
            named_registers: registers
                .map(|one| places.partition_point(|other| other < one) as u32)
                .collect(),
            places,
        };
        Lowered {
            outline,
            diagnostics,
            code: Some(Rc::new(module)),
        }
    }
}

fn sorted(places: impl Iterator<Item = Place>) -> Vec<Place> {
    let mut places: Vec<Place> = places.collect();
    places.sort_unstable();
    places.dedup();
    places
}
