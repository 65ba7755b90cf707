//! Messages for the grammar's error productions: common mistakes, such as `a > b` or a `//`
//! comment, that it parses on purpose although tvm refuses them, so that each can be explained
//! exactly.

use crate::machines::tcode::ir::{Action, Instruction, Operand, Place};
use crate::source::{Diagnostic, Span, Syntax};

pub fn operator(binary: Syntax) -> Option<Diagnostic> {
    let operator = binary.field("operator")?;
    let [d, a, b] = ["target", "left", "right"].map(|field| binary.field_text(field));
    let point = if operator.text().ends_with('.') {
        "."
    } else {
        ""
    };
    let help = match operator.text().trim_end_matches('.') {
        ">" => format!("swap the operands: `{d} = {b} <{point} {a}`"),
        ">=" => format!("swap the operands: `{d} = {b} <={point} {a}`"),
        "&&" => format!("write `{d} = {a} and {b}`"),
        "||" => format!("write `{d} = {a} or {b}`"),
        "%" => {
            format!("compute the remainder: `%q = {a} / {b}`, `%q = %q * {b}`, `{d} = {a} - %q`")
        }
        _ => format!("compare and negate: `{d} = {a} =={point} {b}`, then `{d} = not {d}`"),
    };
    Some(unknown_operator(operator.span(), operator.text()).help(help))
}

pub fn unknown_operator(span: Span, operator: &str) -> Diagnostic {
    span.error(
        "unknown-operator",
        format!("t-code has no `{operator}` operator"),
    )
}

pub fn comment(node: Syntax) -> Diagnostic {
    let words = node.text().trim_start_matches([';', '/', '#']);
    let marker = node.span().prefix(node.text().len() - words.len());
    if words.trim().is_empty() && node.text().starts_with(';') {
        marker
            .error(
                "invalid-comment",
                "an instruction does not end in a semicolon",
            )
            .help("remove it")
    } else {
        foreign_comment(marker).help("write `;;;`")
    }
}

/// For the marker of another language's comments.
pub fn foreign_comment(marker: Span) -> Diagnostic {
    marker.error("invalid-comment", "a comment starts with three semicolons")
}

/// What to write for a word that another language has as the name of a type.
pub fn instead_of_type(word: &str) -> Option<&'static str> {
    Some(match word.to_lowercase().as_str() {
        "int" | "integer" => "write `integer`",
        "bool" | "boolean" => "write `boolean`",
        "char" | "character" => "write `character`",
        "real" | "double" | "float" => "write `float`",
        "void" => "a procedure has no `_result`: leave this declaration out",
        _ => return None,
    })
}

pub fn unknown_type(word: Syntax) -> Diagnostic {
    let help = instead_of_type(word.text())
        .unwrap_or("the types are integer, float, character and boolean");
    word.error(
        "unknown-type",
        format!("t-code has no type `{}`", word.text()),
    )
    .help(help)
}

/// Some positions take only a temporal, only a variable, or no literal.
pub fn misplaced_operand(instruction: &Instruction, node: Syntax) -> Option<Diagnostic> {
    let is_temporal = |place: Place| matches!(place, Place::Temporal(_));
    let text = |field| node.field_text(field);
    let error = |operand: &Operand, message| operand.span.error("invalid-operand", message);
    let first = instruction.operands.first()?;
    Some(match instruction.action {
        Action::Address if is_temporal(first.place) => error(first, "a temporal has no address")
            .help(format!(
                "if `{}` holds the address, just copy it",
                text("value")
            )),
        Action::Address if !is_temporal(instruction.target?.place) => error(
            &instruction.target?,
            "an address can only be put in a temporal",
        )
        .help(format!(
            "write `%p = &{}`, then `{} = %p`",
            text("value"),
            text("target")
        )),
        Action::Load | Action::Store if !is_temporal(first.place) => {
            error(first, "`*` takes a temporal").help(format!(
                "write `%p = {}` first, then use `*%p`",
                text("pointer")
            ))
        }
        Action::StoreElement | Action::StoreIndexed
            if matches!(instruction.operands.get(1)?.place, Place::Literal(..)) =>
        {
            error(
                &instruction.operands[1],
                "the index of a store cannot be a literal",
            )
            .help(format!(
                "write `%i = {}`, then `{}[%i] = {}`",
                text("index"),
                text("base"),
                text("value")
            ))
        }
        _ => return None,
    })
}
