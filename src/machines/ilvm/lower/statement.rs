//! One statement, and what can be wrong with it.

use super::Lowering;
use crate::machines::ilvm::ir::{Action, Instruction, Operand, Place};
use crate::source::printable::shorten;
use crate::source::syntax::Syntax;
use crate::source::{Diagnostic, Span};
use crate::vm::Pc;

/// A statement without the arms that it may have.
pub fn head(statement: Syntax) -> Span {
    let condition = (statement.kind() == "ifz")
        .then(|| statement.children().find(|node| !node.node.is_extra()));
    condition.flatten().map_or(statement.span(), |condition| {
        statement.span().to(condition.span())
    })
}

pub fn later_dialect(word: &str, span: Span) -> Diagnostic {
    Diagnostic::error(
        "dialect",
        format!("`{word}` belongs to the 2026 dialect of ILVM, which tdbg does not run"),
    )
    .at(span, "")
    .help(
        "that dialect starts r0 and the heap elsewhere; tdbg runs ILVM 0.2, with `+ - * / % == <`",
    )
}

impl Lowering {
    pub(super) fn statement(&mut self, statement: Syntax) {
        let word = statement
            .children()
            .find(|node| node.kind() == "string")
            .map(|string| self.word(string));
        let action = match statement.kind() {
            "copy" => Action::Copy,
            "unary" | "binary" => statement
                .field("operator")
                .map_or(Action::Copy, |operator| self.operator(operator)),
            "load" => Action::Load,
            "store" => Action::Store,
            "malloc" => Action::Allocate,
            "free" => Action::Free,
            "print" if word.is_some() => Action::PrintWord,
            "print" => Action::Print,
            "print_array" => Action::PrintArray,
            "ifz" => Action::IfZero,
            "goto" => Action::GotoComputed,
            "exit" => Action::Exit,
            _ => Action::Abort,
        };
        let mut operands = statement.children().filter_map(|node| self.operand(node));
        let target = statement.field("target").and_then(|_| operands.next());
        let sources = [operands.next(), operands.next()];
        if action == Action::IfZero {
            self.outline.branches.push(self.next_pc());
        }
        self.outline.instructions.push(head(statement));
        self.instructions.push(Instruction {
            action,
            target,
            sources,
            link: Pc(0),
            word: word.unwrap_or_default(),
        });
    }

    fn operand(&mut self, node: Syntax) -> Option<Operand> {
        let place = match node.kind() {
            _ if node.node.is_missing() => return None,
            "register" => Place::Register(
                node.text()[1..]
                    .parse()
                    .unwrap_or_else(|_| self.too_large(node)),
            ),
            "integer" => Place::Literal(self.integer(node)?),
            _ => return None,
        };
        Some(Operand {
            place,
            span: node.span(),
        })
    }

    pub(super) fn integer(&mut self, node: Syntax) -> Option<i32> {
        node.text().parse().map_err(|_| self.too_large(node)).ok()
    }

    /// Reports a number, and gives one to go on with.
    fn too_large(&mut self, node: Syntax) -> u32 {
        let error = Diagnostic::error(
            "literal",
            format!("{} does not fit in 32 bits", shorten(node.text(), 40)),
        );
        let range = (node.kind() == "integer")
            .then(|| format!("a word goes from {} to {}", i32::MIN, i32::MAX));
        self.report(error.at(node.span(), "").maybe_help(range));
        0
    }

    /// The text between the quotes.
    fn word(&mut self, string: Syntax) -> Span {
        let (span, text) = (string.span(), string.text().trim_matches('"'));
        if text.is_empty() || !text.chars().all(char::is_alphanumeric) {
            let error =
                Diagnostic::error("syntax", "a quoted word is one or more letters or digits");
            self.report(
                error
                    .at(span, "")
                    .help("it has no blanks, signs or escapes; print each word on its own"),
            );
        }
        Span {
            start: span.start + 1,
            end: span.end.saturating_sub(1),
            ..span
        }
    }

    fn operator(&mut self, operator: Syntax) -> Action {
        let (text, span) = (operator.text(), operator.span());
        let help = match text {
            "+" => return Action::Add,
            "-" => return Action::Subtract,
            "*" => return Action::Multiply,
            "/" => return Action::Divide,
            "%" => return Action::Remainder,
            "==" => return Action::Equal,
            "<" => return Action::Less,
            ">" => "write `a > b` as `b < a`",
            ">=" => "compute `a < b`, then compare that with 0",
            "<=" => "compute `b < a`, then compare that with 0",
            "!=" => "compute `a == b`, then compare that with 0",
            "&&" | "||" => "use `ifz`, or `*` and `+` on values that are 0 or 1",
            _ => {
                self.report(later_dialect(text, span));
                return Action::Add;
            }
        };
        self.report(
            Diagnostic::error("syntax", format!("ILVM has no operator `{text}`"))
                .at(span, "")
                .help(help),
        );
        Action::Add
    }
}
