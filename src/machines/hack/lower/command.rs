//! Lowers one line of VM code to a command, with its label or function not yet resolved.

use crate::machines::hack::ir::{Action, Callee, Command, Operator, Segment};
use crate::source::{Checked, Diagnostic, Span, Syntax, did_you_mean, look_up};

const KEYWORDS: [&str; 8] = [
    "push", "pop", "label", "goto", "if-goto", "function", "call", "return",
];

/// A command, and the number of locals if it is a `function`. A `function` with a bad number is
/// still given, so that its name is not missed elsewhere.
pub fn read(line: Syntax, diagnostics: &mut Vec<Diagnostic>) -> Option<(Command, u16)> {
    let action = action(line)
        .map_err(|error| diagnostics.push(*error))
        .ok()??;
    let mut locals = 0;
    if action == Action::Function(0) {
        locals = number(line, "the number of locals").unwrap_or_else(|error| {
            diagnostics.push(*error);
            u16::MAX
        });
    }
    diagnostics.extend(extra_words(line, action));
    Some((
        Command {
            action,
            name: line.field_text("name").into(),
            span: line.span(),
        },
        locals,
    ))
}

/// `None` for a node that is no command, such as a comment.
fn action(line: Syntax) -> Checked<Option<Action>> {
    let named = |wanted, action| operand(line, "name", wanted).and(Ok(action));
    Ok(Some(match line.kind() {
        "push" => Action::Push(segment(line)?, index(line)?),
        "pop" => match (segment(line)?, index(line)?) {
            (Segment::Constant, _) => {
                let error = line.error("pop-constant", "a constant cannot be written");
                return Err(error.help("to drop a value, write `pop temp 0`").into());
            }
            (segment, index) => Action::Pop(segment, index),
        },
        "arithmetic"
            if let Some(operator) = look_up(&Operator::NAMED, line.field_text("operator")) =>
        {
            Action::Compute(operator)
        }
        "return" => Action::Return,
        "label" => named("a label", Action::Label)?,
        "goto" => named("a label", Action::Goto(0))?,
        "if_goto" => named("a label", Action::IfGoto(0))?,
        "function" => named("a name and the number of locals", Action::Function(0))?,
        "call" => {
            operand(line, "name", "a function and the number of arguments")?;
            Action::Call(Callee::Missing, number(line, "the number of arguments")?)
        }
        "unknown" if let Some(word) = line.field("name") => {
            return Err(unknown_command(word).into());
        }
        _ => return Ok(None),
    }))
}

fn operand<'a>(line: Syntax<'a>, field: &str, wanted: &str) -> Checked<Syntax<'a>> {
    line.field(field).ok_or_else(|| {
        let message = format!("`{}` needs {wanted}", line.excerpt());
        line.error("missing-operand", message)
            .label("the line ends too early")
            .into()
    })
}

fn index(line: Syntax) -> Checked<u16> {
    number(
        line,
        if is_constant(line) {
            "a value"
        } else {
            "an index"
        },
    )
}

fn is_constant(line: Syntax) -> bool {
    line.field_text("segment") == "constant"
}

fn number(line: Syntax, wanted: &str) -> Checked<u16> {
    let node = operand(line, "number", wanted)?;
    let help = match node.text().parse::<i32>() {
        Ok(number @ 0..32_768) => return Ok(number as u16),
        _ if !is_constant(line) => None,
        Ok(number @ -32_767..0) => {
            Some(format!("write `push constant {}` and then `neg`", -number))
        }
        Ok(32_768 | -32_768) => {
            Some("for -32768, write `push constant 32767` and then `not`".into())
        }
        _ => None,
    };
    let error = node.error(
        "bad-number",
        format!("`{}` is not a number from 0 to 32767", node.excerpt()),
    );
    Err(error
        .label(format!("expected {wanted}"))
        .maybe_help(help)
        .into())
}

fn segment(line: Syntax) -> Checked<Segment> {
    const OTHER_NAMES: [(&str, &str); 5] = [
        ("field", "this"),
        ("var", "local"),
        ("lcl", "local"),
        ("arg", "argument"),
        ("const", "constant"),
    ];
    let node = operand(line, "segment", "a segment and an index")?;
    Segment::named(node.text()).ok_or_else(|| {
        let names = Segment::NAMED.map(|(name, _)| name);
        node.error(
            "unknown-segment",
            format!("there is no segment `{}`", node.excerpt()),
        )
        .label("expected a segment")
        .help(format!("the segments are {}", names.join(", ")))
        .maybe_help(did_you_mean(node.text(), names))
        .maybe_help(
            look_up(&OTHER_NAMES, node.text()).map(|name| format!("the VM calls it `{name}`")),
        )
        .into()
    })
}

fn unknown_command(word: Syntax) -> Diagnostic {
    let commands = KEYWORDS
        .into_iter()
        .chain(Operator::NAMED.map(|(name, _)| name));
    let message = format!("there is no command `{}`", word.excerpt());
    let error = word
        .error("unknown-command", message)
        .label("expected a command");
    match word.text() {
        "mul" | "mult" | "multiply" | "*" => error.help("write `call Math.multiply 2`"),
        "div" | "divide" | "/" => error.help("write `call Math.divide 2`"),
        "if" => error.help("write `if-goto` as one word"),
        text if text.starts_with(['#', ';']) => error.help("a comment starts with `//`"),
        text => error.maybe_help(did_you_mean(text, commands)),
    }
}

fn extra_words(line: Syntax, action: Action) -> Option<Diagnostic> {
    let extra = line.children().filter(|child| child.kind() == "spare");
    let span = extra.map(Syntax::span).reduce(Span::to)?;
    let diagnostic = match action {
        Action::Compute(_) | Action::Return => span
            .warning(
                "spare-operand",
                "this command takes its operands from the stack",
            )
            .label("ignored"),
        _ => span
            .error("spare-operand", "this command has too many operands")
            .label("expected the end of the line"),
    };
    Some(diagnostic.help("write one command a line; a comment starts with `//`"))
}
