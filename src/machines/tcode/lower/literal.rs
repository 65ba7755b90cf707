//! The values of literals.

use crate::source::Diagnostic;
use crate::source::syntax::Syntax;

pub type Checked<T> = Result<T, Box<Diagnostic>>;

fn refuse<T>(
    code: &'static str,
    node: Syntax,
    message: &str,
    help: impl Into<String>,
) -> Checked<T> {
    Err(Box::new(
        Diagnostic::error(code, message)
            .at(node.span(), "")
            .help(help),
    ))
}

pub fn integer(node: Syntax) -> Checked<u32> {
    let help = "the largest is 2147483647; for the lowest integer, subtract 1 from `- 2147483647`";
    match node.text().parse::<i32>() {
        Ok(number) => Ok(number as u32),
        Err(_) => refuse(
            "literal-range",
            node,
            "this integer does not fit in 32 bits",
            help,
        ),
    }
}

pub fn float(node: Syntax) -> Checked<u32> {
    let is_zero = node.text().bytes().all(|byte| matches!(byte, b'0' | b'.'));
    let help = "floats go from about 1.2e-38 to 3.4e+38";
    match node.text().parse::<f32>() {
        Ok(number) if number.is_normal() || is_zero => Ok(number.to_bits()),
        _ => refuse(
            "literal-range",
            node,
            "this float does not fit in 32 bits",
            help,
        ),
    }
}

pub fn invalid_float(node: Syntax) -> Checked<u32> {
    let spelt_out = node
        .text()
        .parse::<f32>()
        .ok()
        .filter(|number| number.is_finite())
        .map(|number| number.to_string());
    let help = match spelt_out {
        Some(digits) if digits.contains('.') => format!("write `{digits}`"),
        Some(digits) => format!("write `{digits}.0`"),
        None => "write it out in full".to_owned(),
    };
    refuse(
        "invalid-literal",
        node,
        "a float is digits, a point and more digits",
        help,
    )
}

/// A character's value, as tvm takes it: only `d = '\n'` and `d = '\t'` have their escapes translated.
pub fn character(node: Syntax, is_assigned: bool) -> u32 {
    match node.text() {
        r"'\n'" if is_assigned => b'\n'.into(),
        r"'\t'" if is_assigned => b'\t'.into(),
        text => text.as_bytes().get(1).map_or(0, |&byte| byte as i8 as u32),
    }
}

/// The warning for an escape that [`character`] leaves as a backslash.
pub fn escape_trap(node: Syntax, is_assigned: bool) -> Option<Diagnostic> {
    let help = match node.text() {
        r#"'\"'"# => "write `'\"'`, without the backslash".to_owned(),
        text @ (r"'\n'" | r"'\t'") if !is_assigned => {
            format!("emit `%1 = {text}` first, and use `%1` here")
        }
        _ => return None,
    };
    let message = format!("tvm reads `{}` here as a backslash", node.text());
    Some(
        Diagnostic::warning("tvm-trap", message)
            .at(node.span(), "its value is 92")
            .help(help),
    )
}

pub fn invalid_character(node: Syntax) -> Checked<u32> {
    let help = match node.text() {
        r"'\''" => "a quote needs no escape: write `'''`",
        _ => {
            r"the escapes are '\n', '\t' and '\\'; for another character, write its code as an integer"
        }
    };
    refuse(
        "invalid-literal",
        node,
        "t-code has no such escape in a character",
        help,
    )
}

pub fn string(node: Syntax) -> Checked<Vec<u8>> {
    let text = node.text().as_bytes();
    let mut rest = text
        .get(1..text.len().saturating_sub(1))
        .unwrap_or_default()
        .iter()
        .copied();
    let mut bytes = Vec::new();
    while let Some(byte) = rest.next() {
        bytes.push(
            match (byte, if byte == b'\\' { rest.next() } else { None }) {
                (_, None) => byte,
                (_, Some(b'n')) => b'\n',
                (_, Some(b't')) => b'\t',
                (_, Some(plain @ (b'\\' | b'"' | b'\'' | b'r' | b'b' | b'f'))) => plain,
                (_, Some(_)) => {
                    let help = r#"the escapes are \n, \t, \\, \" and \'; write \\ for a backslash"#;
                    return refuse(
                        "invalid-literal",
                        node,
                        "this string has an escape that t-code lacks",
                        help,
                    );
                }
            },
        );
    }
    Ok(bytes)
}
