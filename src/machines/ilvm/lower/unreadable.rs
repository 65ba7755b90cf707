//! Says what is wrong where the tree has errors.
//!
//! tree-sitter's error nodes cover whatever was cheapest to skip. The tokens are sound, though, so they are
//! compared with the forms that a statement can have: the first that fits none is the place to show.

use super::statement::later_dialect;
use crate::source::printable::shorten;
use crate::source::syntax::Syntax;
use crate::source::{Diagnostic, Sources, Span, did_you_mean};

const OUTSIDE: [&str; 1] = ["block NUMBER {"];
const INSIDE: [&str; 17] = [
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
    let mut reader = Reader {
        sources,
        tokens: &tokens,
        next: 0,
        open: Vec::new(),
        errors: Vec::new(),
    };
    while reader.next < tokens.len() {
        reader.phrase();
    }
    reader.close_block();
    if reader.errors.is_empty() {
        reader.errors.push(
            Diagnostic::error("syntax", "this does not belong here").at(first_error.span(), ""),
        );
    }
    reader.errors
}

struct Reader<'a> {
    sources: &'a Sources,
    tokens: &'a [Syntax<'a>],
    next: usize,
    /// The braces that are still to be closed.
    open: Vec<Span>,
    errors: Vec<Diagnostic>,
}

impl Reader<'_> {
    fn phrase(&mut self) {
        let rest = &self.tokens[self.next..];
        if rest[0].kind() == "block" {
            self.close_block();
        }
        let forms: &[&str] = if self.open.is_empty() {
            &OUTSIDE
        } else {
            &INSIDE
        };
        let agreement = |form: &str| {
            form.split(' ')
                .zip(rest)
                .take_while(|&(part, &token)| fits(part, token))
                .count()
        };
        let length = forms.iter().map(|form| agreement(form)).max().unwrap_or(0);
        let closest = forms.iter().filter(|form| agreement(form) == length);
        let wanted: Option<Vec<&str>> = closest.map(|form| form.split(' ').nth(length)).collect();
        let was_outside = self.open.is_empty();
        self.pass(length);
        if let Some(wanted) = wanted {
            self.errors.push(self.unexpected(&wanted, length));
            if self.next_kind() == Some("else") && length == 0 && self.open.len() > 1 {
                self.open.pop();
            }
            self.recover(length, was_outside);
        }
    }

    fn next_kind(&self) -> Option<&str> {
        self.tokens.get(self.next).map(|token| token.kind())
    }

    fn pass(&mut self, count: usize) {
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
            let error = Diagnostic::error("syntax", "this `{` is never closed").at(brace, "");
            self.errors
                .push(error.help("a `}` is missing here or in one of the arms inside"));
        }
        self.open.clear();
    }

    /// Goes to where the next phrase is likely to start.
    fn recover(&mut self, agreed: usize, was_outside: bool) {
        let rest = &self.tokens[self.next..];
        let first = usize::from(agreed == 0);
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
        self.pass(skipped);
        if was_outside {
            self.open.clear();
        }
    }

    fn starts_line(&self, index: usize) -> bool {
        self.tokens[index - 1].node.end_position().row
            < self.tokens[index].node.start_position().row
    }

    fn unexpected(&self, wanted: &[&str], agreed: usize) -> Diagnostic {
        let expected = match wanted {
            ["block"] => "`block`".to_owned(),
            _ if self.next_kind() == Some("else") && agreed == 0 => "`}`".to_owned(),
            _ if agreed == 0 => "a statement".to_owned(),
            _ if wanted.contains(&";") => "`;`".to_owned(),
            _ => describe(wanted[0]),
        };
        let found = self
            .tokens
            .get(self.next)
            .filter(|_| agreed == 0 || !self.starts_line(self.next));
        let Some(found) = found else {
            let last = self.tokens[self.next - 1];
            let message = format!("expected {expected} after `{}`", shorten(last.text(), 40));
            return Diagnostic::error("syntax", message).at(last.span(), "");
        };
        let span = self.whole_word(found.span());
        let word = shorten(self.sources.text(span), 40);
        let help = match (found.kind(), &*word) {
            (_, "print_str") => return later_dialect(&word, span),
            (_, "memsize") => Some("only later versions of ILVM have `memsize`".to_owned()),
            (_, "if") => Some("the test is `ifz v { ... } else { ... }`".to_owned()),
            ("}", _) if self.open.is_empty() => {
                Some("there is one `}` too many before this".to_owned())
            }
            (";", _) if agreed == 0 => Some("no `;` follows a `}` or another `;`".to_owned()),
            (_, "-") if wanted.contains(&"VALUE") => {
                Some("to negate r1, write `0 - r1`".to_owned())
            }
            _ if word.starts_with('"') && found.kind() != "string" => {
                Some("this quote is never closed".to_owned())
            }
            ("integer", _) if wanted == ["REGISTER"] => {
                Some(format!("put {word} in a register first"))
            }
            _ if word.starts_with('#')
                || self.sources.first().text()[span.start as usize..].starts_with("/*") =>
            {
                Some("a comment starts with `//`".to_owned())
            }
            _ if fits("OPERATOR", *found) && agreed > 1 => Some(
                "a statement has one operator at most; put each result in a register".to_owned(),
            ),
            _ => did_you_mean(&word, KEYWORDS),
        };
        let message = match span.start < found.span().start {
            true => format!("ILVM has no word `{word}`"),
            false => format!("expected {expected}, found `{word}`"),
        };
        Diagnostic::error("syntax", message)
            .at(span, "")
            .maybe_help(help)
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

fn fits(part: &str, token: Syntax) -> bool {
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

fn describe(part: &str) -> String {
    match part {
        "REGISTER" => "a register".to_owned(),
        "NUMBER" => "a number".to_owned(),
        "VALUE" => "a register or a number".to_owned(),
        _ => format!("`{part}`"),
    }
}
