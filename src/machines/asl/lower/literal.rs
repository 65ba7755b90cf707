//! The values of literals.

use crate::source::{Checked, Span, Syntax};

pub fn integer(node: Syntax) -> Checked<u32> {
    let number: i32 = node.text().parse().map_err(|_| {
        node.error("literal-range", "this integer does not fit in 32 bits")
            .help("the largest is 2147483647; for the lowest, write `-2147483647 - 1`")
    })?;
    Ok(number as u32)
}

pub fn float(node: Syntax) -> Checked<u32> {
    let number = node
        .text()
        .parse()
        .ok()
        .filter(|number: &f32| number.is_finite());
    let error = || {
        node.error("literal-range", "this float does not fit in 32 bits")
            .help("the largest is about 3.4e+38")
    };
    Ok(number.ok_or_else(error)?.to_bits())
}

/// What is between the quotes of a string or a character.
pub struct Quoted {
    pub bytes: Vec<u8>,
    /// The first escape or letter that compilers disagree on.
    pub oddity: Option<Span>,
}

pub fn quoted(node: Syntax) -> Checked<Quoted> {
    let is_string = node.kind() == "string";
    let text = node.text();
    let start = node.span().start as usize;
    let mut quoted = Quoted {
        bytes: Vec::new(),
        oddity: None,
    };
    let mut letters = text[..text.len() - 1].char_indices().skip(1);
    while let Some((at, first)) = letters.next() {
        let escaped = if first == '\\' {
            letters.next().map(|(_, letter)| letter)
        } else {
            None
        };
        let length = first.len_utf8() + escaped.map_or(0, char::len_utf8);
        let span = Span::new(node.span().file, start + at..start + at + length);
        let letter = match escaped {
            None => first,
            Some('n') => '\n',
            Some('t') => '\t',
            Some(plain @ ('\\' | '\'' | '"')) => plain,
            // tvm's `writes` drops the backslash of these.
            Some(plain @ ('b' | 'f' | 'r')) if is_string => plain,
            Some('b') => '\x08',
            Some('f') => '\x0c',
            Some('r') => '\r',
            Some(_) => {
                let error = span.error("invalid-literal", "ASL has no such escape");
                return Err(error
                    .help(r#"the escapes are \n, \t, \\, \" and \'"#)
                    .into());
            }
        };
        if !letter.is_ascii() || !matches!(escaped, None | Some('n' | 't' | '\\')) {
            quoted.oddity.get_or_insert(span);
        }
        quoted.bytes.extend(letter.encode_utf8(&mut [0; 4]).bytes());
    }
    if !is_string && quoted.bytes.len() != 1 {
        let error = node.error("invalid-literal", "a char is one ASCII character");
        return Err(error
            .help("a longer text goes in double quotes, after `write`")
            .into());
    }
    Ok(quoted)
}
