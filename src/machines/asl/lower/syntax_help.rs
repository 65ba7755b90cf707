//! Puts a syntax error into words, with what to write instead where the mistake is a common one.

use crate::source::{Diagnostic, Syntax, did_you_mean};

const KEYWORDS: [&str; 24] = [
    "func", "endfunc", "var", "array", "of", "int", "float", "bool", "char", "if", "then", "else",
    "endif", "while", "do", "endwhile", "return", "read", "write", "and", "or", "not", "true",
    "false",
];

pub fn is_keyword(word: &str) -> bool {
    KEYWORDS.contains(&word)
}

pub fn is_open_quote(token: Syntax) -> bool {
    token.text().starts_with(['"', '\'']) && !matches!(token.kind(), "string" | "character")
}

/// `phrase` has the tokens that could be read, `found` is the one that could not, and `rest` is the text from there.
pub fn unexpected(
    expected: &str,
    phrase: &[Syntax],
    found: Option<Syntax>,
    rest: &str,
) -> Diagnostic {
    if let [word] = phrase
        && let Some(help) = instead_of_word(word.text())
    {
        return word
            .error(
                "syntax",
                format!("`{}` starts no statement", word.excerpt()),
            )
            .help(help);
    }
    // What is missing at the end of a line is shown there.
    let on_line = found.filter(|found| {
        phrase
            .last()
            .is_none_or(|last| last.last_row() == found.row())
    });
    let Some(found) = on_line else {
        let last = phrase[phrase.len() - 1];
        return last.error(
            "syntax",
            format!("expected {expected} after `{}`", last.excerpt()),
        );
    };
    if is_open_quote(found) {
        return found
            .span()
            .prefix(1)
            .error("syntax", "this quote is never closed");
    }
    let word = found.text();
    let previous = phrase.last().map_or("", |token| token.text());
    let starts = |signs: &[&str]| signs.iter().any(|sign| rest.starts_with(sign));
    let error = found.error(
        "syntax",
        format!("expected {expected}, found `{}`", found.excerpt()),
    );
    let help = match expected {
        _ if starts(&["/*", "#"]) || previous == "/" && word == "*" => "a comment starts with `//`",
        _ if starts(&["&", "|", "!"]) && !starts(&["!="]) => {
            "the logical operators are `and`, `or` and `not`"
        }
        _ if starts(&["{", "}"]) => {
            "ASL has no braces: a block ends with `endif`, `endwhile` or `endfunc`"
        }

        _ if starts(&["."]) => "a float has digits on both sides of its point, as in `0.5`",
        _ if previous == "<" && word == ">" => "write `!=`",
        "`then`" | "`do`" | "`)`" if word == "=" => "a comparison is written `==`",
        "`=`" if starts(&[":=", "=="]) => "an assignment is written `x = 1;`",
        "`=`" if starts(&["++", "--", "+=", "-=", "*=", "/="]) => {
            "write it out, as in `i = i + 1;`"
        }
        "`;`" if word == "," => "`read` and `write` take one thing each",
        "a statement" if word == ";" => {
            "only a simple statement ends with `;`, not a declaration or a block"
        }
        "a statement" | "a name" if ["int", "float", "bool", "char"].contains(&word) => {
            "a type comes after its names, as in `var x, y : int` and `func f(n : int) : bool`"
        }
        "a name" if is_keyword(word) => &format!("`{word}` is a word of ASL; choose another name"),
        "a type" | "a basic type" => {
            "the basic types are `int`, `float`, `bool` and `char`; an array is `array[10] of int`"
        }
        "`func`" if word == "var" => "ASL has no global variables",
        "`func`" => "a function is `func name(a : int) ... endfunc`, and all else is inside one",
        _ => return error.maybe_help(did_you_mean(word, KEYWORDS).filter(|_| !is_keyword(word))),
    };
    error.help(help)
}

/// For a name at the start of a statement that goes no further.
fn instead_of_word(word: &str) -> Option<String> {
    match word {
        "elif" | "elsif" | "elseif" => Some("write `else if`, and an `endif` for each `if`".into()),
        "end" => Some("a block ends with `endif`, `endwhile` or `endfunc`".into()),
        "print" => Some("did you mean `write`?".into()),
        // Any short name is near some keyword.
        _ if word.len() < 4 || is_keyword(word) => None,
        _ => did_you_mean(word, KEYWORDS),
    }
}
