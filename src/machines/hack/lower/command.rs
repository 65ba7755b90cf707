//! One line of the tree as a command, with its names not yet resolved.

use crate::machines::hack::ir::{Action, Callee, Command, Operator, Segment};
use crate::source::syntax::Syntax;
use crate::source::{Diagnostic, Span, did_you_mean, printable};

const WORDS: [&str; 8] = [
    "push", "pop", "label", "goto", "if-goto", "function", "call", "return",
];

/// A command, and the number of locals if it is a `function`. A line with an error still gives what it can,
/// so that its name is not missed elsewhere.
pub fn read(node: Syntax, diagnostics: &mut Vec<Diagnostic>) -> Option<(Command, u16)> {
    let mut line = Line { node, diagnostics };
    let (mut name, mut locals) = ("", 0);
    let action = match node.kind() {
        "push" => line
            .cell()
            .map(|(segment, index)| Action::Push(segment, index))?,
        "pop" => line.pop()?,
        "arithmetic" => {
            let written = node.field("operator")?.text();
            Action::Compute(Operator::NAMED.iter().find(|(name, _)| *name == written)?.1)
        }
        "return" => Action::Return,
        kind @ ("label" | "goto" | "if_goto") => {
            name = line.operand("name", "a label")?.text();
            match kind {
                "label" => Action::Label,
                "goto" => Action::Goto(0),
                _ => Action::IfGoto(0),
            }
        }
        "function" => {
            name = line
                .operand("name", "a name and the number of locals")?
                .text();
            locals = line.number("the number of locals").unwrap_or(u16::MAX);
            Action::Function(0)
        }
        "call" => {
            name = line
                .operand("name", "a function and the number of arguments")?
                .text();
            Action::Call(Callee::Missing, line.number("the number of arguments")?)
        }
        "unknown" => return line.unknown(),
        _ => return None,
    };
    line.spare_words(action);
    Some((
        Command {
            action,
            name: name.into(),
            span: node.span(),
        },
        locals,
    ))
}

fn shown(node: Syntax) -> String {
    printable::shorten(node.text(), 40)
}

struct Line<'a, 'b> {
    node: Syntax<'a>,
    diagnostics: &'b mut Vec<Diagnostic>,
}

impl<'a> Line<'a, '_> {
    fn fail<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.diagnostics.push(error);
        None
    }

    fn operand(&mut self, field: &str, wanted: &str) -> Option<Syntax<'a>> {
        self.node.field(field).or_else(|| {
            let error = Diagnostic::error(
                "missing-operand",
                format!("`{}` needs {wanted}", shown(self.node)),
            );
            self.fail(error.at(self.node.span(), "the line ends too early"))
        })
    }

    fn number(&mut self, wanted: &str) -> Option<u16> {
        let node = self.operand("number", wanted)?;
        if let Ok(number @ 0..) = node.text().parse::<i16>() {
            return Some(number as u16);
        }
        let is_constant = self
            .node
            .field("segment")
            .is_some_and(|segment| segment.text() == "constant");
        let help = match node.text().parse::<i32>() {
            Ok(number @ -32_767..0) => {
                Some(format!("write `push constant {}` and then `neg`", -number))
            }
            Ok(32_768 | -32_768) => {
                Some("for -32768, write `push constant 32767` and then `not`".into())
            }
            _ => None,
        };
        let error = Diagnostic::error(
            "bad-number",
            format!("`{}` is not a number from 0 to 32767", shown(node)),
        );
        self.fail(
            error
                .at(node.span(), format!("expected {wanted}"))
                .maybe_help(help.filter(|_| is_constant)),
        )
    }

    fn cell(&mut self) -> Option<(Segment, u16)> {
        let node = self.operand("segment", "a segment and an index")?;
        let Some(segment) = Segment::named(node.text()) else {
            let names = Segment::NAMED.map(|(name, _)| name);
            let meant = match node.text() {
                "field" => Some("this"),
                "var" | "lcl" => Some("local"),
                "arg" => Some("argument"),
                "const" => Some("constant"),
                _ => None,
            };
            let error = Diagnostic::error(
                "unknown-segment",
                format!("there is no segment `{}`", shown(node)),
            )
            .at(node.span(), "expected a segment")
            .help(format!("the segments are {}", names.join(", ")))
            .maybe_help(did_you_mean(node.text(), names))
            .maybe_help(meant.map(|name| format!("the VM calls it `{name}`")));
            return self.fail(error);
        };
        Some((
            segment,
            self.number(if segment == Segment::Constant {
                "a value"
            } else {
                "an index"
            })?,
        ))
    }

    fn pop(&mut self) -> Option<Action> {
        match self.cell()? {
            (Segment::Constant, _) => self.fail(
                Diagnostic::error("pop-constant", "a constant cannot be written")
                    .at(self.node.span(), "")
                    .help("to drop a value, write `pop temp 0`"),
            ),
            (segment, index) => Some(Action::Pop(segment, index)),
        }
    }

    fn unknown<T>(&mut self) -> Option<T> {
        let word = self.node.field("name")?;
        let commands = WORDS
            .into_iter()
            .chain(Operator::NAMED.map(|(name, _)| name));
        let help = match word.text() {
            "mul" | "mult" | "multiply" | "*" => Some("write `call Math.multiply 2`".into()),
            "div" | "divide" | "/" => Some("write `call Math.divide 2`".into()),
            "if" => Some("write `if-goto` as one word".into()),
            text if text.starts_with(['#', ';']) => Some("a comment starts with `//`".into()),
            text => did_you_mean(text, commands),
        };
        let error = Diagnostic::error(
            "unknown-command",
            format!("there is no command `{}`", shown(word)),
        );
        self.fail(error.at(word.span(), "expected a command").maybe_help(help))
    }

    fn spare_words(&mut self, action: Action) {
        let spare = self
            .node
            .children()
            .filter(|child| child.kind() == "spare")
            .map(Syntax::span);
        let Some(span) = spare.reduce(Span::to) else {
            return;
        };
        let diagnostic = match action {
            Action::Compute(_) | Action::Return => Diagnostic::warning(
                "spare-operand",
                "this command takes its operands from the stack",
            )
            .at(span, "ignored"),
            _ => Diagnostic::error("spare-operand", "this command has too many operands")
                .at(span, "expected the end of the line"),
        };
        self.diagnostics
            .push(diagnostic.help("write one command a line; a comment starts with `//`"));
    }
}
