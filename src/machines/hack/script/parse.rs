//! Parses a test script. Commands end in `,`, `;` or `!`, and comments are as in C.

use std::cmp::Ordering::{Equal, Greater, Less};
use std::iter::Peekable;

use super::ast::{Action, Clock, Condition, Operand, Statement};
use super::column::Column;
use super::error::{Error, Result};
use super::variable::Variable;
use crate::source::{FileId, Span, did_you_mean, printable};

const COMMANDS: [&str; 14] = [
    "load",
    "output-file",
    "compare-to",
    "output-list",
    "output",
    "set",
    "vmstep",
    "ticktock",
    "repeat",
    "while",
    "echo",
    "clear-echo",
    "breakpoint",
    "clear-breakpoints",
];
/// Bounds the parser's recursion. The course's emulator allows no nested loops at all.
const MAX_NESTING: usize = 16;

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub text: &'a str,
    span: Span,
}

impl Token<'_> {
    pub fn is_word(&self) -> bool {
        !self.text.starts_with([',', ';', '!', '{', '}'])
    }

    fn unquoted(self) -> String {
        self.text.trim_matches('"').to_owned()
    }

    fn unexpected(self, wanted: &str) -> Error {
        Error::at(self.span, self.instead_of(wanted))
    }

    fn instead_of(self, wanted: &str) -> String {
        match self.text {
            "" => format!("expected {wanted}, found the end of the script"),
            text => format!(
                "expected {wanted}, found `{}`",
                printable::shorten(text, 40)
            ),
        }
    }
}

pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let is_comparison = |letter: char| "<>=".contains(letter);
    let mut rest = text;
    std::iter::from_fn(move || {
        loop {
            rest = rest.trim_start();
            let closing = match rest.get(..2) {
                Some("//") => "\n",
                Some("/*") => "*/",
                _ => break,
            };
            rest = rest[2..].split_once(closing).map_or("", |(_, after)| after);
        }
        let ends_word = |&(at, letter): &(usize, char)| {
            letter.is_whitespace()
                || ",;!{}<>=\"".contains(letter)
                || ["//", "/*"].iter().any(|mark| rest[at..].starts_with(mark))
        };
        let length = match rest.chars().next()? {
            '"' => rest[1..].find(['"', '\n']).map(|at| at + 2),
            ',' | ';' | '!' | '{' | '}' => Some(1),
            '<' | '>' | '=' => rest.find(|letter| !is_comparison(letter)),
            _ => rest.char_indices().find(ends_word).map(|(at, _)| at),
        };
        let start = text.len() - rest.len();
        let (word, after) = rest.split_at(length.unwrap_or(rest.len()));
        rest = after;
        Some(Token {
            text: word,
            span: Span::new(FileId(0), start..start + word.len()),
        })
    })
}

pub fn statements(text: &str) -> Result<Vec<Statement>> {
    let length = text.trim_end().len();
    let end = Token {
        text: "",
        span: Span::new(FileId(0), length..length),
    };
    Parser {
        tokens: tokens(text).peekable(),
        end,
    }
    .block(0)
}

struct Parser<'a, I: Iterator<Item = Token<'a>>> {
    tokens: Peekable<I>,
    end: Token<'a>,
}

impl<'a, I: Iterator<Item = Token<'a>>> Parser<'a, I> {
    fn next(&mut self) -> Token<'a> {
        self.tokens.next().unwrap_or(self.end)
    }

    fn word(&mut self, wanted: &str) -> Result<Token<'a>> {
        self.tokens
            .next_if(Token::is_word)
            .ok_or_else(|| self.next().unexpected(wanted))
    }

    fn block(&mut self, nesting: usize) -> Result<Vec<Statement>> {
        let mut statements = Vec::new();
        loop {
            let token = self.next();
            match token.text {
                "" if nesting == 0 => return Ok(statements),
                "}" if nesting > 0 => return Ok(statements),
                "" => return Err(token.unexpected("`}`")),
                "," | ";" | "!" => {}
                _ => statements.push(Statement {
                    action: self.action(token, nesting)?,
                    span: token.span,
                }),
            }
        }
    }

    fn body(&mut self, nesting: usize) -> Result<Vec<Statement>> {
        match self.next() {
            opening if opening.text != "{" => Err(opening.unexpected("`{`")),
            opening if nesting == MAX_NESTING => {
                Err(opening.unexpected("fewer loops within each other"))
            }
            _ => self.block(nesting + 1),
        }
    }

    fn action(&mut self, command: Token, nesting: usize) -> Result<Action> {
        let action = match command.text.to_lowercase().as_str() {
            "load" => Action::Load(self.tokens.next_if(Token::is_word).map(Token::unquoted)),
            "output-file" => Action::OutputFile(self.word("a file's name")?.unquoted()),
            "compare-to" => Action::CompareTo(self.word("a file's name")?.unquoted()),
            "output-list" => {
                let column = |word: Token| {
                    Column::parse(word.text, word.span)
                        .ok_or_else(|| word.unexpected("a column like `RAM[0]%D1.6.1`"))
                };
                let words = std::iter::from_fn(|| self.tokens.next_if(Token::is_word));
                Action::OutputList(words.map(column).collect::<Result<_>>()?)
            }
            "output" => Action::Output,
            "set" => {
                let name = self.word("a variable")?;
                let value = self.word("a value")?;
                let number =
                    number(value.text).ok_or_else(|| value.unexpected("a number of 16 bits"))?;
                Action::Set(Variable::new(name.text, name.span), number)
            }
            "vmstep" => Action::Step(Clock::Vm),
            "ticktock" => Action::Step(Clock::Cpu),
            "repeat" => {
                let count = self.tokens.next_if(Token::is_word);
                let count = count.map(|word| {
                    word.text
                        .parse()
                        .map_err(|_| word.unexpected("a count or `{`"))
                });
                return Ok(Action::Repeat(count.transpose()?, self.body(nesting)?));
            }
            "while" => return Ok(Action::While(self.condition()?, self.body(nesting)?)),
            "echo" => self.word("a text in quotes").map(|_| Action::Nothing)?,
            "breakpoint" => self
                .word("a variable")
                .and_then(|_| self.word("a value"))
                .map(|_| Action::Nothing)?,
            "clear-echo" | "clear-breakpoints" => Action::Nothing,
            _ => {
                let help = did_you_mean(command.text, COMMANDS);
                let error = command
                    .span
                    .error("script", command.instead_of("a command"));
                return Err(Error::Script(error.maybe_help(help).into()));
            }
        };
        match self.tokens.next_if(Token::is_word) {
            Some(spare) => Err(spare.unexpected("`,` or `;`")),
            None => Ok(action),
        }
    }

    fn condition(&mut self) -> Result<Condition> {
        let operand = |word: Token| {
            let variable = || Operand::Variable(Variable::new(&word.unquoted(), word.span));
            number(word.text).map_or_else(variable, Operand::Number)
        };
        let left = operand(self.word("a variable or a number")?);
        let comparison = self.next();
        let holds_if: &[_] = match comparison.text {
            "=" => &[Equal],
            "<>" => &[Less, Greater],
            "<" => &[Less],
            ">" => &[Greater],
            "<=" => &[Less, Equal],
            ">=" => &[Greater, Equal],
            _ => return Err(comparison.unexpected("one of = <> < > <= >=")),
        };
        Ok(Condition {
            left,
            holds_if,
            right: operand(self.word("a variable or a number")?),
        })
    }
}

fn number(text: &str) -> Option<i16> {
    let decimal = |digits: &str| {
        digits
            .parse()
            .or_else(|_| digits.parse().map(u16::cast_signed))
            .ok()
    };
    match text.split_at_checked(2) {
        Some(("%X", digits)) => u16::from_str_radix(digits, 16).ok().map(u16::cast_signed),
        Some(("%B", digits)) => u16::from_str_radix(digits, 2).ok().map(u16::cast_signed),
        Some(("%D", digits)) => decimal(digits),
        _ => decimal(text),
    }
}
