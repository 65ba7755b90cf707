//! `destination=computation;jump`

use crate::machines::hack_asm::word::{COMPUTATIONS, DESTINATIONS, JUMPS, Word};
use crate::source::syntax::Syntax;
use crate::source::{Diagnostic, printable};

type Assembled<T> = Result<T, Box<Diagnostic>>;

pub fn word(syntax: Syntax) -> Assembled<Word> {
    if let Some(word) = Word::from_binary(syntax.text()) {
        return Ok(word);
    }
    let destinations = syntax.field("destination").map_or(Ok(0), destinations)?;
    let Some(computation) = syntax.field("computation") else {
        return Err(error(
            "syntax",
            syntax,
            "expected a computation after `=`".into(),
            "write one, as in `D=M`",
        ));
    };
    let (control, is_from_m) = control(computation)?;
    let jump = syntax.field("jump").map_or(Ok(0), jump)?;
    Ok(Word::computing(control, is_from_m, destinations, jump))
}

fn destinations(syntax: Syntax) -> Assembled<u16> {
    let text = without_blanks(syntax).replace('=', "");
    let add = |bits: u16, letter: char| {
        let bit = 1 << DESTINATIONS.iter().position(|&known| known == letter)?;
        (bits & bit == 0).then_some(bits | bit)
    };
    text.chars().try_fold(0, add).ok_or_else(|| {
        let help =
            "a result goes to `A`, `D`, `M` or several of them; for a variable, write `@name` and then `M=`";
        error("invalid-destination", syntax, format!("`{}` cannot receive a result", shown(&text)), help)
    })
}

fn control(syntax: Syntax) -> Assembled<(u16, bool)> {
    // `NOTD` is an older spelling that the course's tools still take.
    let text = without_blanks(syntax).replace("NOT", "!");
    let find = |text: &str| {
        COMPUTATIONS
            .iter()
            .find(|(known, _)| *known == text.replace('M', "A"))
    };
    if let Some(&(_, control)) = find(&text) {
        return Ok((control, text.contains('M')));
    }
    let words: Vec<&str> = syntax.text().split_whitespace().collect();
    let help = match &text[..] {
        _ if find(&text.to_uppercase()).is_some() => "registers are written in capitals",
        _ if JUMPS.contains(&&text[..]) => "a jump needs a computation before it, as in `0;JMP`",
        _ if matches!(
            words[..],
            [
                "push" | "pop" | "call" | "function" | "label" | "goto" | "if-goto",
                _,
                ..
            ]
        ) =>
        {
            "this is VM code; a comment starts with `//`"
        }
        "1+D" | "1+A" | "1+M" => "the 1 comes last, as in `D+1`",
        _ if text.contains('A') && text.contains('M') => {
            "one instruction cannot read both `A` and `M`; go through `D`"
        }
        _ if text.contains(|digit: char| digit.is_ascii_digit()) => {
            "the ALU's only constants are 0, 1 and -1; load another with `@N` and use `A`"
        }
        _ => {
            "it can negate, invert, add or subtract 1, and join `D` to `A` or `M` with `+`, `-`, `&` or `|`"
        }
    };
    Err(error(
        "invalid-computation",
        syntax,
        format!("the ALU cannot compute `{}`", shown(syntax.text())),
        help,
    ))
}

fn jump(name: Syntax) -> Assembled<u16> {
    (1..)
        .zip(JUMPS)
        .find(|&(_, known)| known == name.text())
        .map(|(code, _)| code)
        .ok_or_else(|| {
            let message = format!("there is no jump `{}`", shown(name.text()));
            error(
                "invalid-jump",
                name,
                message,
                &format!("the jumps are {}", JUMPS.join(", ")),
            )
        })
}

fn without_blanks(syntax: Syntax) -> String {
    syntax.text().split_whitespace().collect()
}

fn shown(text: &str) -> String {
    printable::shorten(text, 40)
}

fn error(code: &'static str, at: Syntax, message: String, help: &str) -> Box<Diagnostic> {
    Box::new(
        Diagnostic::error(code, message)
            .at(at.span(), "")
            .help(help),
    )
}
