//! Parses an expression by precedence climbing.

use super::{Binary, Node, Shape, Unary, is_name_part};
use crate::debugger::words::Words;
use crate::debugger::{CommandError, Mistake};
use crate::vm::{Form, Value};

/// This bounds the depth of the tree, and so the stack that parsing and evaluation take.
const MAX_OPERANDS: usize = 200;
const NOT_LEVEL: u8 = 3;
const UNARY_LEVEL: u8 = 7;

/// Longer spellings come before their prefixes. A higher level binds tighter.
const BINARY: [(&str, Binary, u8); 15] = [
    ("or", Binary::Or, 1),
    ("||", Binary::Or, 1),
    ("and", Binary::And, 2),
    ("&&", Binary::And, 2),
    ("==", Binary::Equal, 4),
    ("!=", Binary::Unequal, 4),
    ("<=", Binary::AtMost, 4),
    (">=", Binary::AtLeast, 4),
    ("<", Binary::Less, 4),
    (">", Binary::Greater, 4),
    ("+", Binary::Add, 5),
    ("-", Binary::Subtract, 5),
    ("*", Binary::Multiply, 6),
    ("/", Binary::Divide, 6),
    ("%", Binary::Remainder, 6),
];

const UNARY: [(&str, Unary, u8); 5] = [
    ("not", Unary::Not, NOT_LEVEL),
    ("!", Unary::Not, UNARY_LEVEL),
    ("-", Unary::Negate, UNARY_LEVEL),
    ("*", Unary::Contents, UNARY_LEVEL),
    ("&", Unary::Address, UNARY_LEVEL),
];

type Parsed = Result<Node, CommandError>;

pub(super) fn parse(words: Words) -> Parsed {
    let mut parser = Parser {
        words,
        at: 0,
        operands: 0,
    };
    let root = parser.expression(0)?;
    match words.part(parser.at..words.text.len()) {
        rest if rest.is_empty() => Ok(root),
        rest if rest.text.starts_with('=') => Err(rest
            .part(0..1)
            .fault(Mistake::Unexpected("=".into()))
            .or_help(Some("`==` compares".into()))),
        rest => Err(rest.fault(Mistake::Unexpected(rest.text.to_owned()))),
    }
}

struct Parser<'a> {
    words: Words<'a>,
    at: usize,
    operands: usize,
}

impl<'a> Parser<'a> {
    fn expression(&mut self, level: u8) -> Parsed {
        let start = self.next_start();
        let mut left = self.operand()?;
        while let Some(&(_, operator, own_level)) = BINARY
            .iter()
            .find(|&&(spelling, _, own_level)| own_level > level && self.eat(spelling))
        {
            // t-code marks its float operators with a dot; here the operands decide.
            if self.rest().starts_with(". ") {
                self.at += 1;
            }
            let right = self.expression(own_level)?;
            left = self.node(start, Shape::Binary(operator, Box::new([left, right])));
        }
        Ok(left)
    }

    fn operand(&mut self) -> Parsed {
        self.operands += 1;
        if self.operands > MAX_OPERANDS {
            return Err(self.words.fault(Mistake::TooLong));
        }
        let start = self.next_start();
        if let Some(&(_, operator, level)) = UNARY.iter().find(|(spelling, ..)| self.eat(spelling))
        {
            let operand = self.expression(level)?;
            return Ok(self.node(start, Shape::Unary(operator, Box::new(operand))));
        }
        let mut node = self.atom()?;
        while self.eat("[") {
            let index = self.expression(0)?;
            let shape = match self.eat("..") {
                true => Shape::Slice(Box::new([node, index, self.expression(0)?])),
                false => Shape::Index(Box::new([node, index])),
            };
            self.expect("]", "`]`")?;
            node = self.node(start, shape);
        }
        Ok(node)
    }

    fn atom(&mut self) -> Parsed {
        if self.eat("(") {
            let inner = self.expression(0)?;
            self.expect(")", "`)`")?;
            return Ok(inner);
        } else if self.eat("[") {
            // Where `*12` means something else in the program's text, the panes call that cell `[12]`.
            let (start, address) = (self.at - 1, self.expression(0)?);
            self.expect("]", "`]`")?;
            return Ok(self.node(start, Shape::Unary(Unary::Contents, Box::new(address))));
        }
        let (start, rest) = (self.at, self.rest());
        let (length, shape) = match rest.chars().next() {
            Some('\'') => character(rest).map(|(length, value)| (length, Shape::Literal(value))),
            Some('0'..='9' | '.') => {
                number(rest).map(|(length, value)| (length, Shape::Literal(value)))
            }
            Some(first) if first == '%' || is_name_part(first) => {
                Some((word_length(rest), Shape::Name))
            }
            _ => None,
        }
        .ok_or_else(|| self.missing("a name, a number or a character"))?;
        self.at += length;
        Ok(self.node(start, shape))
    }

    fn node(&self, start: usize, shape: Shape) -> Node {
        Node {
            bytes: start..self.at,
            shape,
        }
    }

    fn rest(&self) -> &'a str {
        &self.words.text[self.at..]
    }

    fn next_start(&mut self) -> usize {
        self.at = self.words.text.len() - self.rest().trim_start().len();
        self.at
    }

    fn eat(&mut self, token: &str) -> bool {
        self.next_start();
        let is_word = token.starts_with(is_name_part) && token != "..";
        let rest = self.rest().strip_prefix(token);
        let found = rest.is_some_and(|rest| !(is_word && rest.starts_with(is_name_part)));
        self.at += if found { token.len() } else { 0 };
        found
    }

    fn expect(&mut self, token: &str, what: &'static str) -> Result<(), CommandError> {
        if self.eat(token) {
            Ok(())
        } else {
            Err(self.missing(what))
        }
    }

    fn missing(&self, what: &'static str) -> CommandError {
        self.words
            .part(self.at..self.words.text.len())
            .first_and_rest()
            .0
            .fault(Mistake::Expected(what))
    }
}

/// The first character and the name characters after it, up to the `..` of a slice.
fn word_length(text: &str) -> usize {
    let ends = |&(at, next): &(usize, char)| !is_name_part(next) || text[at..].starts_with("..");
    text.char_indices()
        .skip(1)
        .find(ends)
        .map_or(text.len(), |(at, _)| at)
}

fn number(text: &str) -> Option<(usize, Value)> {
    let mut length = word_length(text);
    if let Some(digits) = text[..length].strip_prefix("0x") {
        return Some((
            length,
            Value::new(
                u64::from_str_radix(digits, 16).ok()? as i64,
                64,
                Form::Integer,
            ),
        ));
    }
    if text[..length].ends_with(['e', 'E']) && text[length..].starts_with(['+', '-']) {
        length += word_length(&text[length..]);
    }
    let text = &text[..length];
    let value = match text.bytes().all(|byte| byte.is_ascii_digit()) {
        true => Value::new(text.parse().ok()?, 64, Form::Integer),
        false => Value::float(text.parse().ok()?, 64),
    };
    Some((length, value))
}

fn character(text: &str) -> Option<(usize, Value)> {
    let (length, byte) = match *text.as_bytes() {
        [_, b'\\', b'n', b'\'', ..] => (4, b'\n'),
        [_, b'\\', b't', b'\'', ..] => (4, b'\t'),
        [_, b'\\', byte, b'\'', ..] => (4, byte),
        [_, byte, b'\'', ..] => (3, byte),
        _ => return None,
    };
    Some((length, Value::new(byte.into(), 64, Form::Character)))
}
