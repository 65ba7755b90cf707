//! The values of t-code's literals, as the bits of a word.

use crate::source::{Checked, Diagnostic, Syntax};

/// tvm takes this for `'\'` and a stray quote, complains of that, and runs.
const ESCAPED_QUOTE: &str = r"'\''";

pub fn integer(node: Syntax) -> Checked<u32> {
    let number: i32 = node.text().parse().map_err(|_| {
        node.error("literal-range", "this integer does not fit in 32 bits")
            .help(
                "the largest is 2147483647; for the lowest integer, subtract 1 from `- 2147483647`",
            )
    })?;
    Ok(number as u32)
}

pub fn float(node: Syntax) -> Checked<u32> {
    let number = node.text().parse().unwrap_or(f32::NAN);
    let is_zero = node.text().bytes().all(|byte| matches!(byte, b'0' | b'.'));
    let error = if node.kind() == "invalid_real" {
        let help = match number.to_string() {
            _ if !number.is_finite() => "write it out in full".into(),
            digits if digits.contains('.') => format!("write `{digits}`"),
            digits => format!("write `{digits}.0`"),
        };
        node.error(
            "invalid-literal",
            "a float is digits, a point and more digits",
        )
        .help(help)
    } else if number.is_normal() || is_zero {
        return Ok(number.to_bits());
    } else {
        node.error("literal-range", "this float does not fit in 32 bits")
            .help("floats go from about 1.2e-38 to 3.4e+38")
    };
    Err(error.into())
}

/// A character's value, as tvm takes it: only `d = '\n'` and `d = '\t'` have their escapes
/// translated.
pub fn character(node: Syntax, is_assigned: bool) -> Checked<u32> {
    if node.kind() != "character" && node.text() != ESCAPED_QUOTE {
        let help = r"the escapes are '\n', '\t' and '\\'; for another character, write its code as an integer";
        return Err(node
            .error(
                "invalid-literal",
                "t-code has no such escape in a character",
            )
            .help(help)
            .into());
    }
    Ok(match node.text() {
        r"'\n'" if is_assigned => b'\n'.into(),
        r"'\t'" if is_assigned => b'\t'.into(),
        text => text.as_bytes().get(1).map_or(0, |&byte| byte as i8 as u32),
    })
}

/// The warning for an escape that [`character`] leaves as a backslash.
pub fn untranslated_escape(node: Syntax, is_assigned: bool) -> Option<Diagnostic> {
    let text = node.text();
    let help = match text {
        ESCAPED_QUOTE => "a quote needs no escape: write `'''`".to_owned(),
        r#"'\"'"# => "write `'\"'`, without the backslash".to_owned(),
        r"'\n'" | r"'\t'" if !is_assigned => format!("emit `%1 = {text}` first, and use `%1` here"),
        _ => return None,
    };
    let warning = node.span().warning(
        "tvm-trap",
        format!("tvm reads `{text}` here as a backslash"),
    );
    let warning = warning.label("its value is 92").help(help);
    Some(match text {
        ESCAPED_QUOTE => warning.reference_text("token recognition error"),
        _ => warning,
    })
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
        let escaped = if byte == b'\\' { rest.next() } else { None };
        bytes.push(match escaped {
            None => byte,
            Some(b'n') => b'\n',
            Some(b't') => b'\t',
            Some(plain @ (b'\\' | b'"' | b'\'' | b'r' | b'b' | b'f')) => plain,
            Some(_) => {
                let error = node
                    .error(
                        "invalid-literal",
                        "this string has an escape that t-code lacks",
                    )
                    .help(r#"the escapes are \n, \t, \\, \" and \'; write \\ for a backslash"#);
                return Err(error.into());
            }
        });
    }
    Ok(bytes)
}
