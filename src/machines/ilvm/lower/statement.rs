//! Lowers one ILVM statement. After an error it still gives an instruction, so that the rest can be
//! checked.

use crate::machines::ilvm::ir::{Action, Instruction, Operand, Place};
use crate::source::{Diagnostic, Span, Syntax};
use crate::vm::Pc;

pub fn lower(statement: Syntax, errors: &mut Vec<Diagnostic>) -> Instruction {
    let string = statement.children().find(|node| node.kind() == "string");
    let word = string.map(|string| quoted_word(string, errors));
    let action = match statement.kind() {
        "copy" => Action::Copy,
        "unary" | "binary" => statement
            .field("operator")
            .map_or(Action::Copy, |node| operator(node, errors)),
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
    let mut operands = statement
        .children()
        .filter_map(|node| operand(node, errors));
    Instruction {
        action,
        target: statement.field("target").and_then(|_| operands.next()),
        sources: [operands.next(), operands.next()],
        link: Pc(0),
        word: word.unwrap_or_default(),
    }
}

/// The span of a statement without the arms that it may have.
pub fn head(statement: Syntax) -> Span {
    if statement.kind() == "ifz"
        && let Some(condition) = statement.parts().next()
    {
        return statement.to(condition);
    }
    statement.span()
}

fn operand(node: Syntax, errors: &mut Vec<Diagnostic>) -> Option<Operand> {
    let place = match node.kind() {
        _ if node.node.is_missing() => return None,
        "register" => Place::Register(node.text()[1..].parse().unwrap_or_else(|_| {
            errors.push(too_large(node));
            0
        })),
        "integer" => Place::Literal(integer(node, errors)?),
        _ => return None,
    };
    Some(Operand {
        place,
        span: node.span(),
    })
}

pub fn integer(node: Syntax, errors: &mut Vec<Diagnostic>) -> Option<i32> {
    let number = node.text().parse().ok();
    if number.is_none() {
        errors.push(too_large(node).help(format!("a word goes from {} to {}", i32::MIN, i32::MAX)));
    }
    number
}

fn too_large(node: Syntax) -> Diagnostic {
    node.error(
        "literal",
        format!("{} does not fit in 32 bits", node.excerpt()),
    )
}

/// The span between the quotes.
fn quoted_word(string: Syntax, errors: &mut Vec<Diagnostic>) -> Span {
    let text = string.text().trim_matches('"');
    if text.is_empty() || !text.chars().all(char::is_alphanumeric) {
        let error = string.error("syntax", "a quoted word is one or more letters or digits");
        errors.push(error.help("it has no blanks, signs or escapes; print each word on its own"));
    }
    let span = string.span();
    Span {
        start: span.start + 1,
        end: span.end.saturating_sub(1),
        ..span
    }
}

fn operator(node: Syntax, errors: &mut Vec<Diagnostic>) -> Action {
    let text = node.text();
    let unknown = |help| {
        node.error("syntax", format!("ILVM has no operator `{text}`"))
            .help(help)
    };
    errors.push(match text {
        "+" => return Action::Add,
        "-" => return Action::Subtract,
        "*" => return Action::Multiply,
        "/" => return Action::Divide,
        "%" => return Action::Remainder,
        "==" => return Action::Equal,
        "<" => return Action::Less,
        ">" => unknown("write `a > b` as `b < a`"),
        ">=" => unknown("compute `a < b`, then compare that with 0"),
        "<=" => unknown("compute `b < a`, then compare that with 0"),
        "!=" => unknown("compute `a == b`, then compare that with 0"),
        "&&" | "||" => unknown("use `ifz`, or `*` and `+` on values that are 0 or 1"),
        _ => later_dialect(text, node.span()),
    });
    Action::Add
}

pub fn later_dialect(word: &str, span: Span) -> Diagnostic {
    span.error(
        "dialect",
        format!("`{word}` belongs to the 2026 dialect of ILVM, which tdbg does not run"),
    )
    .help(
        "that dialect starts r0 and the heap elsewhere; tdbg runs ILVM 0.2, with `+ - * / % == <`",
    )
}
