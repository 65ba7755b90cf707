//! Parses an expression by precedence climbing.

use super::syntax::{Expression, Node, NodeKind, Unary};
use crate::debugger::{CommandError, ErrorKind, Result, Spanned};
use crate::vm::condition::Binary;
use crate::vm::{Form, Value};

/// This bounds the depth of the tree, and so the stack that parsing and evaluation take.
const MAX_OPERANDS: usize = 200;
const NOT_LEVEL: u8 = 3;
const UNARY_LEVEL: u8 = 7;

/// For gdb's `*a@5`.
pub(super) const SLICE_HELP: &str = "a slice, as in `a[0..5]`, names several elements";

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
    ("*", Unary::Deref, UNARY_LEVEL),
    ("&", Unary::Address, UNARY_LEVEL),
];

impl Expression {
    /// Parses a text that is not part of a command.
    pub fn of(text: &str) -> Result<Self> {
        Self::parse(Spanned::new(text))
    }

    pub fn parse(source: Spanned) -> Result<Self> {
        let mut parser = Parser {
            source,
            at: 0,
            operands: 0,
        };
        let root = parser.expression(0)?;
        let rest = source.skip(parser.at);
        if rest.text.starts_with('=') {
            return Err(rest
                .part(0..1)
                .quoted_in(ErrorKind::Unexpected)
                .or_help("`==` compares, and `set` changes a cell".to_owned()));
        } else if rest.text.starts_with('@') {
            return Err(rest
                .quoted_in(ErrorKind::Unexpected)
                .or_help(SLICE_HELP.to_owned()));
        } else if rest.text.starts_with("::") {
            let help = format!(
                "a dot follows the function, as in `{}`",
                source.text.replace("::", ".")
            );
            return Err(rest
                .part(0..2)
                .quoted_in(ErrorKind::Unexpected)
                .or_help(help));
        } else if !rest.is_empty() {
            return Err(rest.quoted_in(ErrorKind::Unexpected));
        }
        Ok(Self {
            text: source.text.to_owned(),
            start: source.start,
            root,
        })
    }
}

pub fn is_name_part(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '.' | '$' | '@')
}

struct Parser<'a> {
    source: Spanned<'a>,
    /// The offset in `source` of what is still to be read.
    at: usize,
    /// How many operands have been read.
    operands: usize,
}

impl<'a> Parser<'a> {
    /// An expression whose operators all bind tighter than `level`.
    fn expression(&mut self, level: u8) -> Result<Node> {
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
            left = self.node(start, NodeKind::Binary(operator, Box::new([left, right])));
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Node> {
        self.operands += 1;
        if self.operands > MAX_OPERANDS {
            return Err(self.source.error(ErrorKind::TooLong));
        }
        let start = self.next_start();
        if let Some(&(_, operator, level)) = UNARY.iter().find(|(spelling, ..)| self.eat(spelling))
        {
            let operand = self.expression(level)?;
            return Ok(self.node(start, NodeKind::Unary(operator, Box::new(operand))));
        }
        let mut node = self.atom()?;
        while self.eat("[") {
            let index = self.expression(0)?;
            let kind = match self.eat("..") {
                true => NodeKind::Slice(Box::new([node, index, self.expression(0)?])),
                false => NodeKind::Index(Box::new([node, index])),
            };
            self.expect("]", "`]`")?;
            node = self.node(start, kind);
        }
        Ok(node)
    }

    fn atom(&mut self) -> Result<Node> {
        if self.eat("(") {
            let inner = self.expression(0)?;
            self.expect(")", "`)`")?;
            return Ok(inner);
        } else if self.eat("[") {
            // Where `*12` means something else in the program's text, the panes call that cell `[12]`.
            let start = self.at - 1;
            let address = self.expression(0)?;
            self.expect("]", "`]`")?;
            return Ok(self.node(start, NodeKind::Unary(Unary::Deref, Box::new(address))));
        }
        let start = self.at;
        let rest = self.rest();
        let token = match rest.chars().next() {
            Some('\'') => character(rest),
            Some('0'..='9' | '.') => number(rest),
            Some(first) if first == '%' || is_name_part(first) => {
                Some((word_length(rest), NodeKind::Name))
            }
            _ => None,
        };
        let (length, kind) =
            token.ok_or_else(|| self.missing("a name, a number or a character"))?;
        self.at += length;
        Ok(self.node(start, kind))
    }

    fn node(&self, start: usize, kind: NodeKind) -> Node {
        Node {
            bytes: start..self.at,
            kind,
        }
    }

    fn rest(&self) -> &'a str {
        &self.source.text[self.at..]
    }

    /// Skips blanks, and returns where the next token starts.
    fn next_start(&mut self) -> usize {
        self.at = self.source.text.len() - self.rest().trim_start().len();
        self.at
    }

    /// Reads `token` if it comes next.
    fn eat(&mut self, token: &str) -> bool {
        self.next_start();
        let is_word = token.starts_with(is_name_part) && token != "..";
        let rest = self.rest().strip_prefix(token);
        let found = rest.is_some_and(|rest| !(is_word && rest.starts_with(is_name_part)));
        self.at += if found { token.len() } else { 0 };
        found
    }

    fn expect(&mut self, token: &str, what: &'static str) -> Result<()> {
        if self.eat(token) {
            Ok(())
        } else {
            Err(self.missing(what))
        }
    }

    fn missing(&self, what: &'static str) -> CommandError {
        let (next, _) = self.source.skip(self.at).first_and_rest();
        next.expected(what)
    }
}

/// The length of the first character and the name characters after it, up to the `..` of a slice.
fn word_length(text: &str) -> usize {
    let ends = |&(at, next): &(usize, char)| !is_name_part(next) || text[at..].starts_with("..");
    text.char_indices()
        .skip(1)
        .find(ends)
        .map_or(text.len(), |(at, _)| at)
}

/// The number that `text` starts with, and its length.
fn number(text: &str) -> Option<(usize, NodeKind)> {
    let mut length = word_length(text);
    let is_hex = text.starts_with("0x");
    if !is_hex && text[..length].ends_with(['e', 'E']) && text[length..].starts_with(['+', '-']) {
        length += word_length(&text[length..]);
    }
    let text = &text[..length];
    let value = if is_hex {
        Value::new(
            u64::from_str_radix(&text[2..], 16).ok()? as i64,
            64,
            Form::Integer,
        )
    } else if text.bytes().all(|byte| byte.is_ascii_digit()) {
        Value::new(text.parse().ok()?, 64, Form::Integer)
    } else {
        Value::float(text.parse().ok()?, 64)
    };
    Some((length, NodeKind::Literal(value)))
}

/// The quoted character that `text` starts with, and its length.
fn character(text: &str) -> Option<(usize, NodeKind)> {
    let (length, byte) = match *text.as_bytes() {
        [_, b'\\', b'n', b'\'', ..] => (4, b'\n'),
        [_, b'\\', b't', b'\'', ..] => (4, b'\t'),
        [_, b'\\', byte, b'\'', ..] => (4, byte),
        [_, byte, b'\'', ..] => (3, byte),
        _ => return None,
    };
    Some((
        length,
        NodeKind::Literal(Value::new(byte.into(), 64, Form::Character)),
    ))
}
