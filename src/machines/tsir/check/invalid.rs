//! The diagnostics for TSIR statements that cannot be run.

use crate::machines::tsir::ir::{BUILT_INS, FORMS, MAX_ARGUMENTS, Mistake, Module, Problem};
use crate::source::printable::shorten;
use crate::source::{Diagnostic, Span, did_you_mean, lookalike};

/// Advice may take a search of the whole program, so it is only for what will be shown.
pub fn describe(mistake: &Mistake, module: &Module, with_advice: bool) -> Diagnostic {
    if let Some(found) = lookalike::first_in(&module.sources, mistake.statement) {
        return found.error(0);
    }
    let word = shorten(module.sources.text(mistake.span), 60);
    let (code, message) = match mistake.problem {
        Problem::UnknownMnemonic => (
            "unknown-instruction",
            format!("`{word}` is not an instruction"),
        ),
        Problem::UnknownLabel => ("unknown-label", format!("there is no label `{word}`")),
        Problem::UnknownProcedure => (
            "unknown-procedure",
            format!("there is no procedure `{word}`"),
        ),
        Problem::TooFewOperands => ("operand", format!("`{word}` lacks an operand")),
        Problem::TooManyArguments => (
            "operand",
            format!("a call has at most {MAX_ARGUMENTS} arguments"),
        ),
        Problem::NotRegister => ("operand", format!("`{word}` is not a register")),
        Problem::NotValue => (
            "operand",
            format!("`{word}` is neither a register nor a decimal integer"),
        ),
        Problem::HugeLiteral => ("operand", format!("{word} does not fit in 64 bits")),
    };
    let fault = mistake.span.error(code, message);
    match mistake.problem {
        _ if !with_advice => fault,
        Problem::UnknownMnemonic => fault.maybe_help(instead_of_mnemonic(mistake, module, &word)),
        Problem::UnknownLabel | Problem::UnknownProcedure => {
            advise_on_name(fault, mistake.problem, module, &word)
        }
        Problem::TooFewOperands => fault.maybe_help(usage(&word)),
        Problem::NotRegister if word.parse::<i64>().is_ok() => fault.help(format!(
            "only `mov` takes a literal: put {word} in a register first"
        )),
        Problem::NotRegister | Problem::NotValue => {
            fault.help("a register is `r` and a number, such as `r12`")
        }
        Problem::TooManyArguments | Problem::HugeLiteral => fault,
    }
}

fn advise_on_name(fault: Diagnostic, problem: Problem, module: &Module, word: &str) -> Diagnostic {
    let symbols = module
        .outline
        .labels
        .iter()
        .chain(&module.outline.functions);
    let names = symbols.clone().map(|symbol| &*symbol.name);
    let misspelt = symbols
        .filter(|symbol| lookalike::is_plainly(&symbol.name, word))
        .find_map(|symbol| lookalike::first_in(&module.sources, symbol.span));
    if let Some(found) = misspelt {
        fault.at(found.span, found.error(0).message)
    } else if let Some(label) = find(module, Problem::UnknownMnemonic, word) {
        fault
            .at(label.span, "this lacks its colon")
            .help(format!("write `{word}:`"))
    } else if names
        .clone()
        .any(|name| name.strip_suffix(':') == Some(word))
    {
        fault.help(format!("write `proc {word}` without a colon"))
    } else if problem == Problem::UnknownLabel {
        fault
            .help(format!(
                "`{word}:` is missing; emit it before the instruction to go to"
            ))
            .maybe_help(did_you_mean(word, names))
    } else {
        fault
            .help("the built-ins are `iget`, `iput`, `mem` and `rel`")
            .maybe_help(did_you_mean(
                word,
                names.chain(BUILT_INS.map(|(name, _)| name)),
            ))
    }
}

fn usage(statement: &str) -> Option<String> {
    let mnemonic = statement.split([' ', ',']).next()?;
    let (_, _, operands) = FORMS.iter().find(|form| form.0 == mnemonic)?;
    Some(match mnemonic {
        "call" => "write `call PROCEDURE, r1, ...`; a built-in takes one register".into(),
        _ => format!("the form is `{mnemonic} {operands}`"),
    })
}

fn instead_of_mnemonic(mistake: &Mistake, module: &Module, word: &str) -> Option<String> {
    let rest = module
        .sources
        .text(Span {
            start: mistake.span.end,
            ..mistake.statement
        })
        .trim_start();
    let help = match word {
        "cmp!=" | "cmp<>" => {
            "tsvm has no such test and does nothing here; use `cmp=` and swap `jz` with `jnz`"
        }
        _ if rest.starts_with(':') || find(module, Problem::UnknownLabel, word).is_some() => {
            &format!("a label ends in a colon, with no blank before it: `{word}:`")
        }
        _ if word.contains([':', ',']) => "put a blank after a label's colon, and after a mnemonic",
        _ if word.starts_with("//") => "a comment starts with `#`",
        "return" => "did you mean `ret`?",
        _ => {
            let mnemonics = FORMS.iter().map(|form| form.0).chain(["proc"]);
            let as_label = rest
                .is_empty()
                .then(|| format!("if it is a label, write `{word}:`"));
            return did_you_mean(word, mnemonics).or(as_label);
        }
    };
    Some(help.into())
}

/// Another mistake about the same word. A label without its colon makes two: where it stands and
/// where it is used.
fn find<'a>(module: &'a Module, problem: Problem, word: &str) -> Option<&'a Mistake> {
    module
        .mistakes
        .iter()
        .find(|other| other.problem == problem && module.sources.text(other.span) == word)
}
