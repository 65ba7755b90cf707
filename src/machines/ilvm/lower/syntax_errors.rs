//! Explains the syntax errors of an ILVM program.
//!
//! tree-sitter's error nodes cover whatever was cheapest to skip. The tokens are sound, though, so
//! they are compared with the forms that a statement can have: the first that fits none is the
//! place to show. Reading then goes on from the likely start of the next statement, which textbooks
//! call panic-mode recovery.

use super::statement::later_dialect;
use crate::source::printable::shorten;
use crate::source::{Diagnostic, Sources, Span, Syntax, did_you_mean};

const TOP_LEVEL_FORMS: [&str; 1] = ["block NUMBER {"];
const STATEMENT_FORMS: [&str; 17] = [
    "REGISTER = VALUE ;",
    "REGISTER = VALUE OPERATOR VALUE ;",
    "REGISTER = * VALUE ;",
    "REGISTER = malloc ( VALUE ) ;",
    "* REGISTER = VALUE ;",
    "free ( REGISTER ) ;",
    "print ( VALUE ) ;",
    "print ( WORD ) ;",
    "print ( array ( VALUE , VALUE ) ) ;",
    "goto ( VALUE ) ;",
    "exit ( VALUE ) ;",
    "abort ;",
    "ifz VALUE {",
    "} else {",
    "}",
    // Lowering explains this one, and while tree-sitter recovers it reads `r1 -1` as the next.
    "REGISTER = ~ VALUE ;",
    "REGISTER = VALUE SIGNED ;",
];
const KEYWORDS: [&str; 10] = [
    "block", "malloc", "free", "print", "array", "goto", "exit", "abort", "ifz", "else",
];

pub fn explain(root: Syntax, sources: &Sources) -> Vec<Diagnostic> {
    let Some(first_error) = root.errors().next() else {
        return Vec::new();
    };
    let tokens: Vec<Syntax> = root
        .tokens()
        .filter(|token| token.kind() != "comment")
        .collect();
    let mut recognizer = Recognizer {
        sources,
        tokens: &tokens,
        next: 0,
        open: Vec::new(),
        errors: Vec::new(),
    };
    while recognizer.next < tokens.len() {
        recognizer.phrase();
    }
    recognizer.close_block();
    if recognizer.errors.is_empty() {
        recognizer
            .errors
            .push(first_error.error("syntax", "this does not belong here"));
    }
    recognizer.errors
}

struct Recognizer<'a> {
    sources: &'a Sources,
    tokens: &'a [Syntax<'a>],
    next: usize,
    /// The braces that are still to be closed.
    open: Vec<Span>,
    errors: Vec<Diagnostic>,
}

impl Recognizer<'_> {
    /// Reads as many tokens as fit some form, and reports an error unless they complete one.
    fn phrase(&mut self) {
        let rest = &self.tokens[self.next..];
        if rest[0].kind() == "block" {
            self.close_block();
        }
        let forms: &[&str] = if self.open.is_empty() {
            &TOP_LEVEL_FORMS
        } else {
            &STATEMENT_FORMS
        };
        let matching = |form: &str| {
            form.split(' ')
                .zip(rest)
                .take_while(|&(part, &token)| matches_part(part, token))
                .count()
        };
        let length = forms.iter().map(|form| matching(form)).max().unwrap_or(0);
        let closest = forms.iter().filter(|form| matching(form) == length);
        let wanted: Option<Vec<&str>> = closest.map(|form| form.split(' ').nth(length)).collect();
        let was_outside = self.open.is_empty();
        self.advance(length);
        if let Some(wanted) = wanted {
            self.errors.push(self.unexpected(&wanted, length));
            if self.next_kind() == Some("else") && length == 0 && self.open.len() > 1 {
                self.open.pop();
            }
            self.synchronize(length, was_outside);
        }
    }

    fn next_kind(&self) -> Option<&str> {
        self.tokens.get(self.next).map(|token| token.kind())
    }

    fn advance(&mut self, count: usize) {
        for token in &self.tokens[self.next..self.next + count] {
            match token.kind() {
                "{" => self.open.push(token.span()),
                "}" => _ = self.open.pop(),
                _ => {}
            }
        }
        self.next += count;
    }

    fn close_block(&mut self) {
        if let Some(&brace) = self.open.last() {
            let error = brace.error("syntax", "this `{` is never closed");
            self.errors
                .push(error.help("a `}` is missing here or in one of the arms inside"));
        }
        self.open.clear();
    }

    /// Goes to where the next phrase is likely to start.
    fn synchronize(&mut self, matched: usize, was_outside: bool) {
        let rest = &self.tokens[self.next..];
        let first = usize::from(matched == 0);
        let starts_phrase = |&index: &usize| match rest[index].kind() {
            "block" => true,
            _ if was_outside => false,
            kind => {
                kind == "}"
                    || self.starts_line(self.next + index)
                    || matches!(self.tokens[self.next + index - 1].kind(), ";" | "{")
            }
        };
        let skipped = (first..rest.len())
            .find(starts_phrase)
            .unwrap_or(rest.len());
        self.advance(skipped);
        if was_outside {
            self.open.clear();
        }
    }

    fn starts_line(&self, index: usize) -> bool {
        self.tokens[index - 1].last_row() < self.tokens[index].row()
    }

    /// `wanted` has the parts that could have come after the `matched` tokens.
    fn unexpected(&self, wanted: &[&str], matched: usize) -> Diagnostic {
        let expected = match wanted {
            ["block"] => "`block`",
            _ if self.next_kind() == Some("else") && matched == 0 => "`}`",
            _ if matched == 0 => "a statement",
            _ if wanted.contains(&";") => "`;`",
            ["REGISTER", ..] => "a register",
            ["NUMBER", ..] => "a number",
            ["VALUE", ..] => "a register or a number",
            _ => &format!("`{}`", wanted[0]),
        };
        let found = self
            .tokens
            .get(self.next)
            .filter(|_| matched == 0 || !self.starts_line(self.next));
        let Some(found) = found else {
            let last = self.tokens[self.next - 1];
            let message = format!("expected {expected} after `{}`", last.excerpt());
            return last.error("syntax", message);
        };
        let span = self.whole_word(found.span());
        let word = shorten(self.sources.text(span), 40);
        let message = match span.start < found.span().start {
            true => format!("ILVM has no word `{word}`"),
            false => format!("expected {expected}, found `{word}`"),
        };
        let error = span.error("syntax", message);
        let is_comment = word.starts_with('#')
            || self.sources.first().text()[span.start as usize..].starts_with("/*");
        let help = match (found.kind(), &*word) {
            (_, "print_str") => return later_dialect(&word, span),
            (_, "memsize") => "only later versions of ILVM have `memsize`",
            (_, "if") => "the test is `ifz v { ... } else { ... }`",
            ("}", _) if self.open.is_empty() => "there is one `}` too many before this",
            (";", _) if matched == 0 => "no `;` follows a `}` or another `;`",
            (_, "-") if wanted.contains(&"VALUE") => "to negate r1, write `0 - r1`",
            _ if word.starts_with('"') && found.kind() != "string" => "this quote is never closed",
            ("integer", _) if wanted == ["REGISTER"] => &format!("put {word} in a register first"),
            _ if is_comment => "a comment starts with `//`",
            _ if matches_part("OPERATOR", *found) && matched > 1 => {
                "a statement has one operator at most; put each result in a register"
            }
            _ => return error.maybe_help(did_you_mean(&word, KEYWORDS)),
        };
        error.help(help)
    }

    /// The lexer takes `printf` for `print` and a stray letter, but a reader sees one word.
    fn whole_word(&self, span: Span) -> Span {
        let is_letter = |letter: char| letter.is_alphanumeric() || letter == '_';
        let (before, after) = self.sources.first().text().split_at(span.start as usize);
        if !after.starts_with(is_letter) {
            return span;
        }
        let start = before.trim_end_matches(char::is_alphabetic).len();
        let end = before.len()
            + after
                .find(|letter| !is_letter(letter))
                .unwrap_or(after.len());
        Span::new(span.file, start..end)
    }
}

fn matches_part(part: &str, token: Syntax) -> bool {
    let kind = token.kind();
    match part {
        "REGISTER" => kind == "register",
        "NUMBER" => kind == "integer",
        "VALUE" => matches!(kind, "register" | "integer"),
        "WORD" => kind == "string",
        "SIGNED" => kind == "integer" && token.text().starts_with(['+', '-']),
        "OPERATOR" => {
            token.text() != "="
                && token
                    .text()
                    .chars()
                    .all(|sign| "+-*/%=<>!&|^".contains(sign))
        }
        _ => part == token.text(),
    }
}
