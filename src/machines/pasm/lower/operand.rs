//! Lowers one operand: its addressing mode and its expression.

use super::labels::Labels;
use super::literal::{self, BadInteger};
use crate::machines::pasm::ir::{Action, Expression, Mode, Operand, Type, Usage};
use crate::machines::pasm::memory;
use crate::source::{Checked, Diagnostic, Syntax, did_you_mean_if_shown};

/// `suffix` is the type of the instruction. An error is returned, and a warning added to
/// `diagnostics`.
pub fn lower(
    syntax: Syntax,
    action: Action,
    usage: Usage,
    suffix: Type,
    labels: &Labels,
    diagnostics: &mut Vec<Diagnostic>,
) -> Checked<Operand> {
    let ty = action.operand_type(suffix, usage);
    let mode = match syntax.field_text("mode") {
        "#" => Mode::Immediate,
        "" => Mode::Direct,
        _ => Mode::Indirect,
    };
    let value = syntax.field("value").ok_or_else(|| {
        syntax.error(
            "syntax",
            format!(
                "expected a number, a label or `bp` after `{}`",
                syntax.text()
            ),
        )
    })?;
    // The course's machine lets `read #1` pass, and faults if it gets there.
    if mode == Mode::Immediate && usage == Usage::Destination && action != Action::Read {
        let error = syntax
            .error(
                "immediate-destination",
                "a result cannot be stored in a number",
            )
            .label("the last operand receives the result")
            .help(format!(
                "the cell at that address is `{}`, without `#`",
                value.text()
            ));
        return Err(error.into());
    }
    let expression = match value.kind() {
        _ if mode == Mode::Immediate && ty == Type::Real => Expression::real(real(value)?),
        "name" => Expression::absolute(label(value, usage, labels, diagnostics)?),
        "relative" => Expression::relative(offset(value)?),
        _ => Expression::absolute(integer(value.text(), value)?),
    };
    let operand = Operand {
        mode,
        expression,
        is_label: value.kind() == "name",
        usage,
        ty,
        span: syntax.span(),
    };
    // These may never fetch their second operand.
    if !matches!(action, Action::And | Action::Or) {
        diagnostics.extend(lint(&operand, syntax.text(), value.text()));
    }
    Ok(operand)
}

/// Warns of an operand that is legal, but hardly meant. `value` is its `text` without the mode.
fn lint(operand: &Operand, text: &str, value: &str) -> Option<Diagnostic> {
    let Operand {
        mode,
        expression,
        span,
        ..
    } = *operand;
    if mode == Mode::Direct && operand.usage == Usage::Target && operand.is_label {
        let message = format!(
            "`{text}` takes the target from data memory, at address {}",
            expression.offset
        );
        return Some(
            span.warning("missing-hash", message)
                .help(format!("to go to the label, write `#{text}`")),
        );
    }
    let cell_type = if mode == Mode::Direct {
        operand.ty
    } else {
        Type::Int
    };
    let is_absolute = mode != Mode::Immediate && !expression.is_relative();
    (is_absolute && memory::index(expression.offset, cell_type).is_none()).then(|| {
        span.warning("out-of-bounds", format!("`{text}` is outside memory"))
            .label(format!("memory has {} bytes", memory::SIZE))
            .help(format!(
                "the number itself is `#{value}`, and a local is `bp-N`"
            ))
    })
}

fn label(value: Syntax, usage: Usage, labels: &Labels, reported: &[Diagnostic]) -> Checked<i32> {
    let name = value.text();
    if let Some(label) = labels.find(name) {
        return Ok(label.pc.0 as i32);
    }
    let known = labels.symbols.iter().map(|label| &*label.name);
    let error = value.error("unknown-label", format!("there is no label `{name}`"));
    let error = match usage {
        Usage::Target => error
            .label(format!("`{name}:` is missing"))
            .help(format!("emit `{name}:` before the instruction to go to")),
        Usage::Source | Usage::Destination => error.label("not defined").help(
            "a variable is written as its address, such as `4` or `bp-8`, and not by its name",
        ),
    };
    Err(error
        .maybe_help(did_you_mean_if_shown(name, known, reported))
        .into())
}

fn real(value: Syntax) -> Checked<f64> {
    literal::real(value.text()).ok_or_else(|| {
        let help = match value.kind() {
            "number" => "write a real as in `#2.5` or `#1e-3`",
            _ => "an address is an integer, even that of a real; use the suffix `.i`",
        };
        value
            .error(
                "invalid-literal",
                format!("`{}` is not a real", value.text()),
            )
            .help(help)
            .into()
    })
}

/// The number in `bp`, `bp+N` or `bp-N`.
fn offset(value: Syntax) -> Checked<i32> {
    let sign = value.field_text("sign");
    match value.field("offset") {
        _ if sign.is_empty() => Ok(0),
        Some(digits) if !digits.text().starts_with(['+', '-']) => {
            integer(&format!("{sign}{}", digits.text()), digits)
        }
        _ => {
            let error = value.error("syntax", format!("expected digits after `bp{sign}`"));
            Err(error
                .help("an offset has one sign: `bp-8` or `bp+8`")
                .into())
        }
    }
}

fn integer(text: &str, at: Syntax) -> Checked<i32> {
    literal::integer(text).map_err(|problem| {
        let error = |fault| at.error("invalid-literal", format!("`{text}` {fault}"));
        Box::new(match problem {
            BadInteger::TooLarge => {
                error("does not fit in 32 bits").help("integers go from -2147483648 to 2147483647")
            }
            BadInteger::NotOctal => {
                error("is not an octal number").help("a leading 0 means octal; leave it out")
            }
            BadInteger::Malformed => error("is not an integer").help(match literal::real(text) {
                Some(_) => "a real needs `#` before it, and the suffix `.r` on its instruction",
                None => "write an integer as in `12`, `-3` or `0x1f`",
            }),
        })
    })
}
