//! Numbers as C and C++ read and print them, which is what the reference machines do.

/// C's `%g`: six significant digits without trailing zeros, and an exponent outside 0.0001 to
/// 999999.
pub fn format_g(number: f64) -> String {
    const DIGITS: i32 = 6;
    if !number.is_finite() {
        let sign = if number.is_sign_negative() { "-" } else { "" };
        return format!("{sign}{}", if number.is_nan() { "nan" } else { "inf" });
    }
    // The choice of form goes by the exponent after rounding.
    let scientific = format!("{number:.*e}", DIGITS as usize - 1);
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let exponent: i32 = exponent.parse().unwrap_or(0);
    if (-4..DIGITS).contains(&exponent) {
        without_trailing_zeros(&format!("{number:.*}", (DIGITS - 1 - exponent) as usize)).to_owned()
    } else {
        format!("{}e{exponent:+03}", without_trailing_zeros(mantissa))
    }
}

fn without_trailing_zeros(digits: &str) -> &str {
    if digits.contains('.') {
        digits.trim_end_matches('0').trim_end_matches('.')
    } else {
        digits
    }
}

/// The result of an operation on `first` and `second`, with the NaN that x86 would give. Rust
/// leaves a NaN's sign open, but the references print it.
#[inline(always)]
pub fn like_x86(result: f32, first: f32, second: f32) -> f32 {
    const QUIET: u32 = 1 << 22;
    const INVALID: u32 = 0xffc0_0000;
    if !result.is_nan() {
        return result;
    }
    std::hint::cold_path();
    let operand = [first, second].into_iter().find(|operand| operand.is_nan());
    f32::from_bits(operand.map_or(INVALID, |nan| nan.to_bits() | QUIET))
}

/// The signed decimal integer that `word` starts with, saturating, and its length.
pub fn scan_integer(word: &[u8]) -> Option<(i128, usize)> {
    let start = sign_length(word);
    let end = start + digit_count(&word[start..]);
    if end == start {
        return None;
    }
    // With a sign and digits, only an overflow makes parsing fail.
    let limit = if word[0] == b'-' {
        -i128::MAX
    } else {
        i128::MAX
    };
    let number: i128 = str::from_utf8(&word[..end]).ok()?.parse().unwrap_or(limit);
    Some((number.max(-i128::MAX), end))
}

/// The decimal float that `word` starts with, and its length. As in C++, an `e` must have an
/// exponent.
pub fn scan_float<F: std::str::FromStr>(word: &[u8]) -> Option<(F, usize)> {
    let mut end = sign_length(word);
    end += digit_count(&word[end..]);
    if word.get(end) == Some(&b'.') {
        end += 1 + digit_count(&word[end + 1..]);
    }
    if matches!(word.get(end), Some(b'e' | b'E')) {
        end += 1 + sign_length(&word[end + 1..]);
        end += digit_count(&word[end..]);
    }
    Some((str::from_utf8(&word[..end]).ok()?.parse().ok()?, end))
}

fn sign_length(bytes: &[u8]) -> usize {
    usize::from(matches!(bytes.first(), Some(b'+' | b'-')))
}

fn digit_count(bytes: &[u8]) -> usize {
    bytes
        .iter()
        .take_while(|byte| byte.is_ascii_digit())
        .count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_print_as_in_c() {
        let cases = [
            (1234567.0, "1.23457e+06"),
            (100000.0, "100000"),
            (999999.5, "1e+06"),
            (100000.5, "100000"),
            (0.0001, "0.0001"),
            (0.00001234, "1.234e-05"),
            (1e100, "1e+100"),
            (-0.0, "-0"),
            (f64::NEG_INFINITY, "-inf"),
            (-f64::NAN, "-nan"),
        ];
        for (number, text) in cases {
            assert_eq!(format_g(number), text);
        }
    }

    #[test]
    fn scanning_leaves_what_follows() {
        assert_eq!(scan_integer(b"-012x"), Some((-12, 4)));
        assert_eq!(scan_integer(b"-"), None);
        assert_eq!(scan_float(b"+4.5E-1.3"), Some((0.45, 7)));
        assert_eq!(scan_float(b"5.x"), Some((5.0, 2)));
        assert_eq!([&b"1e"[..], b".", b"inf"].map(scan_float::<f32>), [None; 3]);
    }
}
