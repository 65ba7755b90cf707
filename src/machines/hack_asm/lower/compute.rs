//! Assembles a computing instruction, `destination=computation;jump`.

use crate::machines::hack_asm::word::{COMPUTATIONS, DESTINATIONS, JUMPS, Word};
use crate::source::{Checked, Syntax, look_up, printable};

pub fn word(syntax: Syntax) -> Checked<Word> {
    if let Some(word) = Word::from_binary(syntax.text()) {
        return Ok(word);
    }
    let destinations = syntax.field("destination").map_or(Ok(0), destinations)?;
    let computation = syntax.field("computation").ok_or_else(|| {
        syntax
            .error("syntax", "expected a computation after `=`")
            .help("write one, as in `D=M`")
    })?;
    let (control, is_from_m) = control(computation)?;
    let jump = syntax.field("jump").map_or(Ok(0), jump)?;
    Ok(Word::computing(control, is_from_m, destinations, jump))
}

fn destinations(syntax: Syntax) -> Checked<u16> {
    let text = without_blanks(syntax).replace('=', "");
    let mut bits = 0;
    for letter in text.chars() {
        match DESTINATIONS.iter().position(|&known| known == letter) {
            Some(index) if bits & 1 << index == 0 => bits |= 1 << index,
            _ => {
                let message = format!(
                    "`{}` cannot receive a result",
                    printable::shorten(&text, 40)
                );
                let help = "a result goes to `A`, `D`, `M` or several of them; for a variable, write `@name` and then `M=`";
                return Err(syntax
                    .error("invalid-destination", message)
                    .help(help)
                    .into());
            }
        }
    }
    Ok(bits)
}

/// The control bits of the ALU, and whether it reads M in place of A.
fn control(syntax: Syntax) -> Checked<(u16, bool)> {
    // `NOTD` is an older spelling that the course's tools still take.
    let text = without_blanks(syntax).replace("NOT", "!");
    let find = |text: &str| look_up(&COMPUTATIONS, &text.replace('M', "A"));
    if let Some(control) = find(&text) {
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
    let message = format!("the ALU cannot compute `{}`", syntax.excerpt());
    Err(syntax
        .error("invalid-computation", message)
        .help(help)
        .into())
}

fn jump(name: Syntax) -> Checked<u16> {
    let text = without_blanks(name);
    let index = JUMPS
        .iter()
        .position(|&known| known == text)
        .ok_or_else(|| {
            name.error(
                "invalid-jump",
                format!("there is no jump `{}`", name.excerpt()),
            )
            .help(format!("the jumps are {}", JUMPS.join(", ")))
        })?;
    Ok(index as u16 + 1)
}

fn without_blanks(syntax: Syntax) -> String {
    syntax.text().split_whitespace().collect()
}
