//! Lowers one instruction: its mnemonic, its type suffix and the list of its operands.

use super::labels::Labels;
use super::operand;
use crate::machines::pasm::ir::{Action, Instruction, Type, Usage};
use crate::source::printable::counted;
use crate::source::{Checked, Diagnostic, Span, Syntax, did_you_mean};

const MAX_OPERANDS: usize = 3;

/// An instruction, and what follows it on its line.
#[derive(Clone, Copy)]
pub struct Statement<'a> {
    pub syntax: Syntax<'a>,
    pub unexpected: Option<Syntax<'a>>,
    pub comment: Option<Span>,
}

/// A wrong instruction becomes an `exit`, so that the others keep their numbers.
pub fn lower(
    statement: Statement,
    labels: &Labels,
    diagnostics: &mut Vec<Diagnostic>,
) -> Instruction {
    let span = statement.syntax.span();
    let mut read = || -> Checked<_> {
        let action = action(statement.syntax, diagnostics)?;
        let ty = suffix_type(action, statement.syntax)?;
        let written = written_operands(action, statement)?;
        let mut operands = Vec::with_capacity(written.len());
        for (syntax, &usage) in written.into_iter().zip(action.usages()) {
            operands.push(operand::lower(
                syntax,
                action,
                usage,
                ty,
                labels,
                diagnostics,
            )?);
        }
        Ok((action, ty, operands))
    };
    let (action, ty, operands) = read().unwrap_or_else(|error| {
        diagnostics.push(*error);
        (Action::Exit, Type::Int, vec![])
    });
    let instruction = Instruction {
        action,
        ty,
        operands,
        span,
        comment: statement.comment,
    };
    if let Some(help) = instruction.help_if_invalid() {
        diagnostics.push(
            span.warning("invalid-instruction", "the machine faults if it gets here")
                .help(help),
        );
    }
    instruction
}

fn action(syntax: Syntax, diagnostics: &mut Vec<Diagnostic>) -> Checked<Action> {
    let mnemonic = syntax.field("mnemonic").unwrap_or(syntax);
    let word = mnemonic.text();
    if let Some(action) = Action::named(word) {
        return Ok(action);
    }
    let mut error = mnemonic.error(
        "unknown-instruction",
        format!("there is no instruction `{word}`"),
    );
    let whole = syntax.text();
    if whole.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        error = error.help(format!("if this is a label, write `{whole}:`"));
    }
    Err(Box::new(match &*word.to_ascii_lowercase() {
        "inscp" => {
            let warning = mnemonic
                .span()
                .warning("misprint", "the course's machine refuses `inscp`")
                .label("run as `incsp`")
                .help("write `incsp`; the manual misprints it")
                .reference_text("Unknown opcode");
            diagnostics.push(warning);
            return Ok(Action::IncSp);
        }
        "pop" => {
            error.help("there is no `pop`: read the cell through `bp`, and drop it with `incsp`")
        }
        "neg" => error.help("subtract from zero: `sub.i #0,a,d`"),
        "halt" | "end" | "stop" => error.help("a program ends with `exit`"),
        "ret" => error.help("did you mean `return`?"),
        _ => error.maybe_help(did_you_mean(word, Action::MNEMONICS.map(|(name, _)| name))),
    }))
}

fn suffix_type(action: Action, syntax: Syntax) -> Checked<Type> {
    let mnemonic = action.mnemonic();
    let wrong = |at: Syntax, message: String| {
        let help = match action.only_type() {
            Some(only) => format!("write `{mnemonic}{}`", only.suffix()),
            None => format!("write `{mnemonic}.i` for integers, or `{mnemonic}.r` for reals"),
        };
        Box::new(at.error("type-suffix", message).help(help))
    };
    let Some(suffix) = syntax.field("suffix") else {
        let at = syntax.field("mnemonic").unwrap_or(syntax);
        return action
            .only_type()
            .ok_or_else(|| wrong(at, format!("`{mnemonic}` needs a type suffix")));
    };
    match suffix.field_text("type") {
        "i" | "I" => Ok(Type::Int),
        "r" | "R" => match action {
            Action::Leave | Action::Return | Action::Exit => Ok(Type::Int),
            Action::Jump | Action::Call | Action::Enter | Action::IncSp => {
                Err(wrong(suffix, format!("`{mnemonic}` takes only an integer")))
            }
            _ => Ok(Type::Real),
        },
        _ => Err(wrong(
            suffix,
            format!("`{}` is not a type suffix", suffix.text()),
        )),
    }
}

/// As many operands as `action` takes. Like the course's machine, this ignores all from a third
/// comma on.
fn written_operands(action: Action, statement: Statement) -> Checked<Vec<Syntax>> {
    let usage = || format!("write `{}`", form(action));
    let expected = |at: Syntax, what| at.error("syntax", format!("expected {what}")).help(usage());
    let mut operands = Vec::new();
    let mut commas = Vec::new();
    for child in statement.syntax.children() {
        match child.kind() {
            _ if commas.len() == MAX_OPERANDS => break,
            "operand" => operands.push(child),
            "comma" if operands.len() == commas.len() => {
                return Err(expected(child, "an operand before this comma").into());
            }
            "comma" => commas.push(child),
            _ => {}
        }
    }
    let count = operands.len();
    let wanted = action.usages().len();
    if commas.len() < MAX_OPERANDS {
        if let Some(rest) = statement.unexpected {
            let mut error = expected(
                rest,
                match count < wanted {
                    true if count == commas.len() => "an operand",
                    true => "a comma and another operand",
                    false => "the end of the line",
                },
            );
            if rest.text().starts_with(['+', '-']) && count > commas.len() {
                error = error
                    .help("only `bp` takes an offset; a compiler must add other numbers itself");
            } else if rest.text().starts_with("//") {
                error = error.help("a comment starts with `;`");
            }
            return Err(error.into());
        } else if let Some(&comma) = commas.last()
            && count == commas.len()
        {
            return Err(expected(comma, "an operand after this comma").into());
        }
    }
    if count != wanted {
        let message = format!(
            "`{}` takes {}, not {count}",
            action.mnemonic(),
            counted(wanted, "operand")
        );
        return Err(statement
            .syntax
            .error("operand-count", message)
            .help(usage())
            .into());
    }
    Ok(operands)
}

/// `add.i VALUE,VALUE,CELL`
fn form(action: Action) -> String {
    let operands = action.usages().iter().map(|usage| match usage {
        Usage::Source => "VALUE",
        Usage::Destination => "CELL",
        Usage::Target => "#LABEL",
    });
    let suffix = if action.only_type().is_some() {
        ""
    } else {
        ".i"
    };
    format!(
        "{}{suffix} {}",
        action.mnemonic(),
        operands.collect::<Vec<_>>().join(",")
    )
    .trim_end()
    .into()
}
