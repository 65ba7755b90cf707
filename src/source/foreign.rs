//! Recognises files that are given as a program by mistake: a compiler's input, or its error
//! messages.

use super::printable;

const LINES_SAMPLED: usize = 5000;

/// Each message completes a sentence that starts with the file's name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Foreign {
    /// What a student's compiler takes, by the name of its language.
    #[error("is {0} source; compile it, and give tdbg what the compiler writes")]
    Source(&'static str),
    /// What a compiler wrote instead of code, with the first such line.
    #[error("holds a compiler's error messages, not code: {0}")]
    Messages(String),
    #[error("has a terminal's colour codes in it; write it without colours")]
    Coloured,
    #[error("is rich text (RTF); save it as plain text")]
    RichText,
}

impl Foreign {
    /// Only for a text that does not load, since a program's strings and comments can look like
    /// anything. `is_code` tells a line that is typical of some machine.
    pub fn recognise(text: &str, is_code: impl Fn(&str) -> bool) -> Option<Self> {
        let lines = || {
            text.lines()
                .map(str::trim)
                .filter(|line| !line.is_empty())
                .take(LINES_SAMPLED)
        };
        let has = |word| lines().any(|line| after_word(line, word).is_some());
        let has_header = |word| {
            lines().any(|line| after_word(line, word).is_some_and(|rest| rest.contains('(')))
        };

        if text.starts_with("{\\rtf") {
            Some(Self::RichText)
        } else if has_header("func") && lines().any(|line| line.ends_with("endfunc")) {
            Some(Self::Source("ASL"))
        } else if has("class")
            && ["function", "method", "constructor"]
                .into_iter()
                .any(has_header)
        {
            Some(Self::Source("Jack"))
        } else if has("program") && has("begin") {
            Some(Self::Source("Pascal"))
        } else if let Some(line) = lines().find(|line| is_message(line))
            && !lines().any(is_code)
        {
            Some(Self::Messages(printable::shorten(line, 100)))
        } else {
            lines()
                .any(|line| line.starts_with("\x1b["))
                .then_some(Self::Coloured)
        }
    }
}

fn after_word<'a>(line: &'a str, word: &str) -> Option<&'a str> {
    line.strip_prefix(word)
        .filter(|rest| rest.is_empty() || rest.starts_with(char::is_whitespace))
}

fn is_message(line: &str) -> bool {
    const SIGNS: [&str; 13] = [
        "error:",
        "error at line",
        "(line ",
        "panicked at",
        "syntax error",
        "semantic errors",
        "errors have been found",
        "mismatched input",
        "no such file",
        "segmentation fault",
        "terminate called",
        "exception in thread",
        "traceback (most recent",
    ];
    let line = line[..line.floor_char_boundary(200)].to_lowercase();
    let has_line_number = after_word(&line, "line")
        .is_some_and(|rest| rest.trim_start().starts_with(char::is_numeric));
    // `error:` is also a fine label.
    let is_sentence =
        line.starts_with(char::is_alphanumeric) && line.split_whitespace().count() > 1;
    has_line_number || (is_sentence && SIGNS.iter().any(|sign| line.contains(sign)))
}
