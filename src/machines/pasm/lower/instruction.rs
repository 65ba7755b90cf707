//! An instruction's mnemonic, its suffix and the number of its operands.

use super::{Lowering, Statement};
use crate::machines::pasm::ir::{Action, Instruction, Type, Usage};
use crate::source::printable::counted;
use crate::source::syntax::Syntax;
use crate::source::{Diagnostic, nearest};

const MAX_OPERANDS: usize = 3;

impl Lowering<'_> {
    /// A wrong instruction becomes an `exit`, so that the others keep their numbers.
    pub(super) fn instruction(&mut self, statement: Statement) -> Instruction {
        let (span, comment) = (statement.syntax.span(), statement.comment);
        let blank = Instruction {
            action: Action::Exit,
            ty: Type::Int,
            operands: vec![],
            span,
            comment,
        };
        self.fill(statement, blank.clone()).unwrap_or_else(|error| {
            self.diagnostics.push(*error);
            blank
        })
    }

    fn fill(
        &mut self,
        statement: Statement,
        blank: Instruction,
    ) -> Result<Instruction, Box<Diagnostic>> {
        let action = self.action(statement)?;
        let ty = suffix_type(action, statement.syntax)?;
        let written = written_operands(action, statement)?;
        let mut operands = Vec::with_capacity(written.len());
        for (syntax, &usage) in written.into_iter().zip(action.usages()) {
            operands.push(self.operand(syntax, action, usage, action.operand_type(ty, usage))?);
        }
        let instruction = Instruction {
            action,
            ty,
            operands,
            ..blank
        };
        if let Some(help) = instruction.impossibility() {
            let warning =
                Diagnostic::warning("invalid-instruction", "the machine faults if it gets here");
            self.diagnostics
                .push(warning.at(instruction.span, "").help(help));
        }
        Ok(instruction)
    }

    fn action(&mut self, statement: Statement) -> Result<Action, Box<Diagnostic>> {
        let mnemonic = statement
            .syntax
            .field("mnemonic")
            .unwrap_or(statement.syntax);
        let word = mnemonic.text();
        if word.eq_ignore_ascii_case("inscp") {
            let warning = Diagnostic::warning("misprint", "the course's machine refuses `inscp`")
                .at(mnemonic.span(), "run as `incsp`")
                .help("write `incsp`; the manual misprints it")
                .reference_text("Unknown opcode");
            self.diagnostics.push(warning);
            return Ok(Action::IncSp);
        }
        Action::named(word).ok_or_else(|| {
            let whole = statement.syntax.text();
            let help = match word.to_ascii_lowercase().as_str() {
                "pop" => Some(
                    "there is no `pop`: read the cell through `bp`, and drop it with `incsp`"
                        .into(),
                ),
                "neg" => Some("subtract from zero: `sub.i #0,a,d`".into()),
                "halt" | "end" | "stop" => Some("a program ends with `exit`".into()),
                "ret" => Some("did you mean `return`?".into()),
                _ => nearest(word, Action::MNEMONICS.map(|(name, _)| name))
                    .map(|name| format!("did you mean `{name}`?")),
            };
            let as_label = || format!("if this is a label, write `{whole}:`");
            let help = help.or(whole
                .bytes()
                .all(|byte| byte.is_ascii_alphanumeric())
                .then(as_label));
            let error = Diagnostic::error(
                "unknown-instruction",
                format!("there is no instruction `{word}`"),
            );
            Box::new(error.at(mnemonic.span(), "").maybe_help(help))
        })
    }
}

fn suffix_type(action: Action, syntax: Syntax) -> Result<Type, Box<Diagnostic>> {
    let mnemonic = action.mnemonic();
    let wrong = |at: Syntax, message: String| {
        let help = match action.only_type() {
            Some(only) => format!("write `{mnemonic}{}`", only.suffix()),
            None => format!("write `{mnemonic}.i` for integers, or `{mnemonic}.r` for reals"),
        };
        Box::new(
            Diagnostic::error("type-suffix", message)
                .at(at.span(), "")
                .help(help),
        )
    };
    let Some(suffix) = syntax.field("suffix") else {
        let at = syntax.field("mnemonic").unwrap_or(syntax);
        return action
            .only_type()
            .ok_or_else(|| wrong(at, format!("`{mnemonic}` needs a type suffix")));
    };
    match (suffix.field("type").map(Syntax::text), action) {
        (Some("i" | "I"), _) | (Some("r" | "R"), Action::Leave | Action::Return | Action::Exit) => {
            Ok(Type::Int)
        }
        (Some("r" | "R"), Action::Jump | Action::Call | Action::Enter | Action::IncSp) => {
            Err(wrong(suffix, format!("`{mnemonic}` takes only an integer")))
        }
        (Some("r" | "R"), _) => Ok(Type::Real),
        _ => Err(wrong(
            suffix,
            format!("`{}` is not a type suffix", suffix.text()),
        )),
    }
}

/// As many operands as `action` takes. Like the course's machine, this ignores all from a third comma on.
fn written_operands(action: Action, statement: Statement) -> Result<Vec<Syntax>, Box<Diagnostic>> {
    let wrong = |code, at: Syntax, message: String| {
        Box::new(
            Diagnostic::error(code, message)
                .at(at.span(), "")
                .help(format!("write `{}`", form(action))),
        )
    };
    let (mut operands, mut commas) = (Vec::new(), Vec::new());
    for child in statement.syntax.children() {
        match child.kind() {
            "operand" if commas.len() < MAX_OPERANDS => operands.push(child),
            "comma" if commas.len() < MAX_OPERANDS && operands.len() == commas.len() => {
                return Err(wrong(
                    "syntax",
                    child,
                    "expected an operand before this comma".into(),
                ));
            }
            "comma" => commas.push(child),
            _ => {}
        }
    }
    let wanted = action.usages().len();
    if commas.len() < MAX_OPERANDS {
        if let Some(rest) = statement.unexpected {
            let is_sum = rest.text().starts_with(['+', '-']) && operands.len() > commas.len();
            let help = match rest.text() {
                _ if is_sum => {
                    Some("only `bp` takes an offset; a compiler must add other numbers itself")
                }
                text if text.starts_with("//") => Some("a comment starts with `;`"),
                _ => None,
            };
            let message = match operands.len() {
                count if count == commas.len() && count < wanted => "expected an operand",
                count if count < wanted => "expected a comma and another operand",
                _ => "expected the end of the line",
            };
            return Err(Box::new(
                wrong("syntax", rest, message.into()).maybe_help(help.map(Into::into)),
            ));
        } else if let Some(&comma) = commas.last().filter(|_| operands.len() == commas.len()) {
            return Err(wrong(
                "syntax",
                comma,
                "expected an operand after this comma".into(),
            ));
        }
    }
    if operands.len() != wanted {
        let message = format!(
            "`{}` takes {}, not {}",
            action.mnemonic(),
            counted(wanted, "operand"),
            operands.len()
        );
        return Err(wrong("operand-count", statement.syntax, message));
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
