//! Messages for the slips that the grammar reads although tvm does not.

use crate::machines::tcode::ir::{Action, Instruction, Place};
use crate::source::syntax::Syntax;
use crate::source::{Diagnostic, Span};

pub fn operator(binary: Syntax) -> Option<Diagnostic> {
    let operator = binary.field("operator")?;
    let [d, a, b] =
        ["target", "left", "right"].map(|field| binary.field(field).map_or("", Syntax::text));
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
    let error = Diagnostic::error(
        "unknown-operator",
        format!("t-code has no `{}` operator", operator.text()),
    );
    Some(error.at(operator.span(), "").help(help))
}

pub fn comment(node: Syntax) -> Diagnostic {
    let words = node.text().trim_start_matches([';', '/', '#']);
    let marker = Span {
        end: node.span().end - words.len() as u32,
        ..node.span()
    };
    let error = if words.trim().is_empty() && node.text().starts_with(';') {
        Diagnostic::error(
            "invalid-comment",
            "an instruction does not end in a semicolon",
        )
        .help("remove it")
    } else {
        Diagnostic::error("invalid-comment", "a comment starts with three semicolons")
            .help("write `;;;`")
    };
    error.at(marker, "")
}

/// `keyword` is `function`, `params` or `vars`.
pub fn unclosed(keyword: &str, opening: Span, last: Span) -> Diagnostic {
    let error = Diagnostic::error("missing-end", format!("`end{keyword}` is missing"))
        .at(last, format!("`end{keyword}` should follow this"))
        .help(format!("close every `{keyword}` with `end{keyword}`"));
    if last == opening {
        error
    } else {
        error.at(opening, "opened here")
    }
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
    Diagnostic::error(
        "unknown-type",
        format!("t-code has no type `{}`", word.text()),
    )
    .at(word.span(), "")
    .help(help)
}

/// Some positions take only a temporal, only a variable, or no literal.
pub fn misplaced_operand(instruction: &Instruction, node: Syntax) -> Option<Diagnostic> {
    let is_temporal = |place: Place| matches!(place, Place::Temporal(_));
    let text = |field: &str| node.field(field).map_or("", Syntax::text);
    let (first, target) = (instruction.operands.first()?, instruction.target);
    let (operand, message, help) = match instruction.action {
        Action::Address if is_temporal(first.place) => (
            *first,
            "a temporal has no address",
            format!("if `{}` holds the address, just copy it", text("value")),
        ),
        Action::Address if !is_temporal(target?.place) => (
            target?,
            "an address can only be put in a temporal",
            format!(
                "write `%p = &{}`, then `{} = %p`",
                text("value"),
                text("target")
            ),
        ),
        Action::Load | Action::Store if !is_temporal(first.place) => (
            *first,
            "`*` takes a temporal",
            format!("write `%p = {}` first, then use `*%p`", text("pointer")),
        ),
        Action::StoreElement | Action::StoreIndexed
            if matches!(instruction.operands.get(1)?.place, Place::Literal(..)) =>
        {
            (
                instruction.operands[1],
                "the index of a store cannot be a literal",
                format!(
                    "write `%i = {}`, then `{}[%i] = {}`",
                    text("index"),
                    text("base"),
                    text("value")
                ),
            )
        }
        _ => return None,
    };
    Some(
        Diagnostic::error("invalid-operand", message)
            .at(operand.span, "")
            .help(help),
    )
}
