//! Literals as C's `strtol` and `strtod` read them.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BadInteger {
    Malformed,
    /// It starts with 0 and has an 8 or a 9.
    NotOctal,
    TooLarge,
}

pub fn integer(text: &str) -> Result<i32, BadInteger> {
    let (is_negative, unsigned) = split_sign(text);
    let (digits, radix) = match strip_hex_prefix(unsigned) {
        Some(digits) => (digits, 16),
        None => (unsigned, if unsigned.starts_with('0') { 8 } else { 10 }),
    };
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        let is_decimal = radix == 8 && digits.bytes().all(|digit| digit.is_ascii_digit());
        return Err(if is_decimal {
            BadInteger::NotOctal
        } else {
            BadInteger::Malformed
        });
    }
    let magnitude = i64::from_str_radix(digits, radix).map_err(|_| BadInteger::TooLarge)?;
    i32::try_from(if is_negative { -magnitude } else { magnitude })
        .map_err(|_| BadInteger::TooLarge)
}

pub fn real(text: &str) -> Option<f64> {
    let (is_negative, unsigned) = split_sign(text);
    let magnitude = match strip_hex_prefix(unsigned) {
        Some(digits) => hex_real(digits)?,
        None if unsigned.to_ascii_lowercase().starts_with("nan(") => f64::NAN,
        None => unsigned.parse().ok()?,
    };
    Some(magnitude.copysign(if is_negative { -1.0 } else { 1.0 }))
}

/// `1.8p1`
fn hex_real(text: &str) -> Option<f64> {
    let (digits, exponent) = text.split_once(['p', 'P']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mut exponent = i64::from(exponent.parse::<i32>().ok()?) - 4 * fraction.len() as i64;
    let mut mantissa = 0_u64;
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u64::from(digit.to_digit(16)?);
        if mantissa >> 60 == 0 {
            mantissa = mantissa << 4 | digit;
        } else {
            // Digits past a double's precision only decide a tie in rounding.
            mantissa |= u64::from(digit != 0);
            exponent += 4;
        }
    }
    // In two halves, since a power of two may be out of range where the product is not.
    let exponent = exponent.clamp(-2000, 2000) as i32;
    let scaled = mantissa as f64 * 2_f64.powi(exponent / 2) * 2_f64.powi(exponent - exponent / 2);
    (whole.len() + fraction.len() > 0).then_some(scaled)
}

fn split_sign(text: &str) -> (bool, &str) {
    (
        text.starts_with('-'),
        text.strip_prefix(['+', '-']).unwrap_or(text),
    )
}

fn strip_hex_prefix(text: &str) -> Option<&str> {
    text.strip_prefix("0x").or(text.strip_prefix("0X"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_have_three_bases() {
        assert_eq!(
            ["010", "-0x1F", "+12", "0", "-2147483648"].map(integer),
            [8, -31, 12, 0, i32::MIN].map(Ok)
        );
        assert_eq!(integer("08"), Err(BadInteger::NotOctal));
        assert_eq!(integer("0xffffffff"), Err(BadInteger::TooLarge));
        assert_eq!(
            ["0x", "1.5", "0x-1"].map(integer),
            [Err(BadInteger::Malformed); 3]
        );
    }

    #[test]
    fn reals_are_never_octal() {
        let texts = [
            "010",
            ".5",
            "5.",
            "1E2",
            "0x1.8p1",
            "0x.8",
            "-Infinity",
            "0x1p-1074",
            "0x0p9999",
        ];
        let numbers = [
            10.0,
            0.5,
            5.0,
            100.0,
            3.0,
            0.5,
            f64::NEG_INFINITY,
            5e-324,
            0.0,
        ];
        assert_eq!(texts.map(real), numbers.map(Some));
        assert_eq!(["1e", "0x", "0x1p", "lab"].map(real), [None; 4]);
        assert!(real("-nan(1)").is_some_and(|nan| nan.is_nan() && nan.is_sign_negative()));
    }
}
