//! An operand's addressing mode and expression.

use super::Lowering;
use super::literal::{self, BadInteger};
use crate::machines::pasm::ir::{Action, Expression, Mode, Operand, Type, Usage};
use crate::machines::pasm::memory;
use crate::source::report::MAX_SHOWN;
use crate::source::syntax::Syntax;
use crate::source::{Diagnostic, did_you_mean};

type Lowered<T> = Result<T, Box<Diagnostic>>;

impl Lowering<'_> {
    pub(super) fn operand(
        &mut self,
        syntax: Syntax,
        action: Action,
        usage: Usage,
        ty: Type,
    ) -> Lowered<Operand> {
        let span = syntax.span();
        let mode = match syntax.field("mode").map(Syntax::text) {
            Some("#") => Mode::Immediate,
            Some(_) => Mode::Indirect,
            None => Mode::Direct,
        };
        let Some(value) = syntax.field("value") else {
            let message = format!(
                "expected a number, a label or `bp` after `{}`",
                syntax.text()
            );
            return Err(Box::new(Diagnostic::error("syntax", message).at(span, "")));
        };
        // The course's machine lets `read #1` pass, and faults if it gets there.
        if mode == Mode::Immediate && usage == Usage::Destination && action != Action::Read {
            let error = Diagnostic::error(
                "immediate-destination",
                "a result cannot be stored in a number",
            )
            .at(span, "the last operand receives the result")
            .help(format!(
                "the cell at that address is `{}`, without `#`",
                value.text()
            ));
            return Err(Box::new(error));
        }
        let expression = match (mode, ty, value.kind()) {
            (Mode::Immediate, Type::Real, _) => real(value)?,
            (_, _, "name") => self.label_value(value)?,
            (_, _, "relative") => relative(value)?,
            _ => Expression::absolute(integer(value.text(), value)?),
        };
        let operand = Operand {
            mode,
            expression,
            is_label: value.kind() == "name",
            usage,
            ty,
            span,
        };
        // These may never fetch their second operand.
        if !matches!(action, Action::And | Action::Or) {
            self.diagnostics.extend(self.doubt(&operand, value));
        }
        Ok(operand)
    }

    fn label_value(&self, name: Syntax) -> Lowered<Expression> {
        if let Some(&index) = self.label_index.get(&name.text().to_ascii_lowercase()) {
            return Ok(Expression::absolute(self.labels[index].pc.0 as i32));
        }
        let labels = self.labels.iter().map(|label| label.name.as_str());
        let error = Diagnostic::error(
            "unknown-label",
            format!("there is no label `{}`", name.text()),
        )
        .at(name.span(), "not defined")
        .help("a variable is written as its address, such as `4` or `bp-8`, and not by its name");
        let is_shown = self.diagnostics.len() < MAX_SHOWN;
        Err(Box::new(
            error.maybe_help(
                is_shown
                    .then(|| did_you_mean(name.text(), labels))
                    .flatten(),
            ),
        ))
    }

    /// What is legal, but hardly meant.
    fn doubt(&self, operand: &Operand, value: Syntax) -> Option<Diagnostic> {
        let Operand {
            mode,
            expression,
            is_label,
            usage,
            ty,
            span,
        } = *operand;
        let (text, cell_type) = (
            self.sources.text(span),
            if mode == Mode::Direct { ty } else { Type::Int },
        );
        if mode == Mode::Direct && usage == Usage::Target && is_label {
            let message = format!(
                "`{text}` takes the target from data memory, at address {}",
                expression.offset
            );
            let warning = Diagnostic::warning("missing-hash", message).at(span, "");
            return Some(warning.help(format!("to go to the label, write `#{text}`")));
        }
        let is_absolute = mode != Mode::Immediate && !expression.is_relative();
        (is_absolute && memory::index(expression.offset, cell_type).is_none()).then(|| {
            Diagnostic::warning("out-of-bounds", format!("`{text}` is outside memory"))
                .at(span, format!("memory has {} bytes", memory::SIZE))
                .help(format!(
                    "the number itself is `#{0}`, and a local is `bp-N`",
                    value.text()
                ))
        })
    }
}

fn real(value: Syntax) -> Lowered<Expression> {
    literal::real(value.text())
        .map(Expression::real)
        .ok_or_else(|| {
            let help = match value.kind() {
                "number" => "write a real as in `#2.5` or `#1e-3`",
                _ => "an address is an integer, even that of a real; use the suffix `.i`",
            };
            let error = Diagnostic::error(
                "invalid-literal",
                format!("`{}` is not a real", value.text()),
            );
            Box::new(error.at(value.span(), "").help(help))
        })
}

fn relative(value: Syntax) -> Lowered<Expression> {
    let Some(sign) = value.field("sign") else {
        return Ok(Expression::relative(0));
    };
    match value
        .field("offset")
        .filter(|offset| !offset.text().starts_with(['+', '-']))
    {
        Some(offset) => Ok(Expression::relative(integer(
            &format!("{}{}", sign.text(), offset.text()),
            offset,
        )?)),
        None => {
            let error = Diagnostic::error(
                "syntax",
                format!("expected digits after `bp{}`", sign.text()),
            );
            Err(Box::new(
                error
                    .at(value.span(), "")
                    .help("an offset has one sign: `bp-8` or `bp+8`"),
            ))
        }
    }
}

fn integer(text: &str, at: Syntax) -> Lowered<i32> {
    literal::integer(text).map_err(|problem| {
        let (fault, help) = match problem {
            BadInteger::TooLarge => (
                "does not fit in 32 bits",
                "integers go from -2147483648 to 2147483647",
            ),
            BadInteger::NotOctal => (
                "is not an octal number",
                "a leading 0 means octal; leave it out",
            ),
            BadInteger::Malformed if literal::real(text).is_some() => (
                "is not an integer",
                "a real needs `#` before it, and the suffix `.r` on its instruction",
            ),
            BadInteger::Malformed => (
                "is not an integer",
                "write an integer as in `12`, `-3` or `0x1f`",
            ),
        };
        Box::new(
            Diagnostic::error("invalid-literal", format!("`{text}` {fault}"))
                .at(at.span(), "")
                .help(help),
        )
    })
}
