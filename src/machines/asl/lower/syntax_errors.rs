//! Finds the syntax errors of an ASL program.
//!
//! tree-sitter's error nodes cover whatever was cheapest to skip. The tokens are sound, though, so they are read
//! again, a phrase at a time: a function's head, a declaration, a simple statement, or a word that opens or closes a
//! block. After an error, reading goes on from the likely start of the next phrase.

use super::extensions;
use super::syntax_help::{self, is_keyword};
use crate::machines::asl::ir::Binary;
use crate::source::{Diagnostic, Sources, Syntax, look_up};

/// What should have come next.
type Reading = Result<(), &'static str>;

const PHRASE_STARTS: [&str; 11] = [
    "func", "endfunc", "var", "if", "else", "endif", "while", "endwhile", "return", "read", "write",
];

pub fn explain(root: Syntax, sources: &Sources) -> Vec<Diagnostic> {
    let tokens: Vec<Syntax> = root
        .tokens()
        .filter(|token| token.kind() != "comment")
        .collect();
    let mut reader = Reader {
        text: sources.first().text(),
        tokens: &tokens,
        next: 0,
        open: Vec::new(),
        has_statements: false,
        errors: Vec::new(),
    };
    while reader.next < tokens.len() {
        let start = reader.next;
        if let Err(expected) = reader.phrase() {
            let found = tokens.get(reader.next).copied();
            let rest = found.map_or("", |found| &reader.text[found.span().start as usize..]);
            let phrase = &tokens[start..reader.next];
            // What follows an extension cannot be judged.
            if let Some(extension) =
                found.and_then(|found| extensions::recognise(phrase, found, rest))
            {
                reader.errors.push(extension);
                return reader.errors;
            }
            reader
                .errors
                .push(syntax_help::unexpected(expected, phrase, found, rest));
            // Nor can what follows an open quote.
            if found.is_some_and(syntax_help::is_open_quote) {
                return reader.errors;
            }
            reader.synchronize(start);
        }
    }
    reader.close_down_to(0);
    if reader.errors.is_empty() {
        let place = root.errors().next().unwrap_or(root);
        reader
            .errors
            .push(place.error("syntax", "this does not belong here"));
    }
    reader.errors
}

struct Reader<'a> {
    text: &'a str,
    tokens: &'a [Syntax<'a>],
    next: usize,
    /// The `func`, `if`, `else` and `while` that are still to be closed.
    open: Vec<Syntax<'a>>,
    /// Whether the function's declarations are over.
    has_statements: bool,
    errors: Vec<Diagnostic>,
}

impl<'a> Reader<'a> {
    fn peek(&self) -> &'a str {
        self.tokens.get(self.next).map_or("", |token| token.text())
    }

    fn take_if(&mut self, is_wanted: bool) -> bool {
        self.next += usize::from(is_wanted);
        is_wanted
    }

    fn take(&mut self, word: &str) -> bool {
        self.take_if(self.peek() == word)
    }

    fn take_kind(&mut self, kinds: &[&str]) -> bool {
        let token = self.tokens.get(self.next);
        self.take_if(
            token.is_some_and(|token| kinds.contains(&token.kind()) && !is_keyword(token.text())),
        )
    }

    /// `quoted` is a word between backticks.
    fn expect(&mut self, quoted: &'static str) -> Reading {
        self.take(quoted.trim_matches('`'))
            .then_some(())
            .ok_or(quoted)
    }

    fn name(&mut self) -> Reading {
        self.take_kind(&["name"]).then_some(()).ok_or("a name")
    }

    fn phrase(&mut self) -> Reading {
        let first = self.tokens[self.next];
        if self.take("func") {
            self.close_down_to(0);
            self.open.push(first);
            self.has_statements = false;
            return self.function_head();
        } else if self.open.is_empty() {
            return Err("`func`");
        } else if self.take("var") {
            if self.has_statements {
                let error =
                    first.error("syntax", "a variable is declared after the first statement");
                self.errors
                    .push(error.help("move this line to the top of its function"));
            }
            return self.variables();
        }
        let is_name = first.kind() == "name" && !is_keyword(first.text());
        if !is_name && !self.take_if(PHRASE_STARTS.contains(&first.text())) {
            return Err("a statement");
        }
        match first.text() {
            "endfunc" => self.close(first, &["func"]),
            "endwhile" => self.close(first, &["while"]),
            "endif" => self.close(first, &["if", "else"]),
            "else" => {
                self.close(first, &["if"]);
                self.open.push(first);
            }
            "if" | "while" => {
                self.open.push(first);
                self.expression()?;
                self.expect(if first.text() == "if" {
                    "`then`"
                } else {
                    "`do`"
                })?;
            }
            word => {
                self.simple_statement(word)?;
                self.expect("`;`")?;
            }
        }
        self.has_statements = true;
        Ok(())
    }

    fn function_head(&mut self) -> Reading {
        self.name()?;
        self.expect("`(`")?;
        let mut has_more = !self.take(")");
        while has_more {
            self.name()?;
            self.expect("`:`")?;
            self.declared_type()?;
            has_more = self.take(",");
            if !has_more && !self.take(")") {
                return Err("`,` or `)`");
            }
        }
        if self.take(":") {
            self.declared_type()
        } else {
            Ok(())
        }
    }

    fn variables(&mut self) -> Reading {
        self.name()?;
        while self.take(",") {
            self.name()?;
        }
        self.expect("`:`")?;
        self.declared_type()
    }

    fn declared_type(&mut self) -> Reading {
        let mut expected = "a type";
        if self.take("array") {
            self.expect("`[`")?;
            self.take_kind(&["integer"])
                .then_some(())
                .ok_or("the number of elements")?;
            self.expect("`]`")?;
            self.expect("`of`")?;
            expected = "a basic type";
        }
        let is_basic = ["int", "float", "bool", "char"].contains(&self.peek());
        self.take_if(is_basic).then_some(()).ok_or(expected)
    }

    /// Up to the `;`. A keyword at its start has been read.
    fn simple_statement(&mut self, first: &str) -> Reading {
        match first {
            "return" if self.peek() == ";" => Ok(()),
            "return" if PHRASE_STARTS.contains(&self.peek()) => Err("`;`"),
            "return" | "write" => self.expression(),
            "read" => self.place(),
            _ if self
                .tokens
                .get(self.next + 1)
                .is_some_and(|next| next.text() == "(") =>
            {
                self.operands(false)
            }
            _ => {
                self.place()?;
                self.expect("`=`")?;
                self.expression()
            }
        }
    }

    fn place(&mut self) -> Reading {
        self.name()?;
        if self.take("[") {
            self.expression()?;
            self.expect("`]`")?;
        }
        Ok(())
    }

    fn expression(&mut self) -> Reading {
        self.operands(true)
    }

    /// One operand, or with `takes_operators` a whole expression. It keeps its own stack, so any depth is safe.
    fn operands(&mut self, takes_operators: bool) -> Reading {
        const IN_CALL: &str = "`,` or `)`";
        let mut closers = Vec::new();
        loop {
            while self.take("not") || self.take("-") || self.take("+") {}
            if self.take("(") {
                closers.push("`)`");
                continue;
            } else if self.take_kind(&["name"]) {
                if self.take("[") {
                    closers.push("`]`");
                    continue;
                } else if self.take("(") && !self.take(")") {
                    closers.push(IN_CALL);
                    continue;
                }
            } else if !(self.take_kind(&["integer", "float", "character", "string"])
                || self.take("true")
                || self.take("false"))
            {
                return Err("a value");
            }
            loop {
                let is_operator = look_up(&Binary::ALL, self.peek()).is_some();
                if self.take_if(is_operator && (takes_operators || !closers.is_empty())) {
                    break;
                }
                match closers.last() {
                    None => return Ok(()),
                    Some(&IN_CALL) if self.take(",") => break,
                    Some(&IN_CALL) => self.expect("`)`").or(Err(IN_CALL))?,
                    Some(closer) => self.expect(closer)?,
                }
                closers.pop();
            }
        }
    }

    /// Ends the innermost block that starts with one of `openers`.
    fn close(&mut self, word: Syntax, openers: &[&str]) {
        // A search without a bound would be quadratic in a file of stray words.
        const SEARCHED: usize = 100;
        let mut innermost = self.open.iter().enumerate().rev().take(SEARCHED);
        if let Some((depth, _)) = innermost.find(|(_, opener)| openers.contains(&opener.text())) {
            self.close_down_to(depth + 1);
            self.open.pop();
            return;
        }
        let mut error = word.error(
            "syntax",
            format!("this `{}` belongs to no `{}`", word.text(), openers[0]),
        );
        if let Some(opener) = self.open.pop_if(|opener| opener.text() != "func") {
            error = error.at(
                opener.span(),
                format!("this ends with `{}`", closer_of(opener)),
            );
        }
        self.errors.push(error);
    }

    /// Reports the innermost of the blocks that are still open above `depth`.
    fn close_down_to(&mut self, depth: usize) {
        if let Some(&opener) = self.open[depth..].last() {
            let closer = closer_of(opener);
            let error = opener.error(
                "syntax",
                format!("this `{}` has no `{closer}`", opener.text()),
            );
            let is_chained = self.open[depth..]
                .iter()
                .any(|opener| opener.text() == "else");
            self.errors.push(error.help(match is_chained {
                true => "each `if` needs its own `endif`, also after `else`".into(),
                false => format!("`{closer}` is missing here or in one of the blocks inside"),
            }));
        }
        self.open.truncate(depth);
    }

    /// Goes to where the phrase after the one at `start` is likely to begin.
    fn synchronize(&mut self, start: usize) {
        let is_head = ["if", "while"].contains(&self.tokens[start].text());
        let starts_phrase = |&index: &usize| {
            let token = self.tokens[index];
            let previous = self.tokens[index - 1];
            match token.text() {
                "func" => true,
                _ if self.open.is_empty() => false,
                word => {
                    PHRASE_STARTS.contains(&word)
                        || previous.text() == ";"
                        || is_head && ["then", "do"].contains(&previous.text())
                        || token.kind() == "name" && previous.last_row() < token.row()
                }
            }
        };
        let mut later = self.next.max(start + 1)..self.tokens.len();
        self.next = later.find(starts_phrase).unwrap_or(self.tokens.len());
    }
}

fn closer_of(opener: Syntax) -> &'static str {
    match opener.text() {
        "func" => "endfunc",
        "while" => "endwhile",
        _ => "endif",
    }
}
