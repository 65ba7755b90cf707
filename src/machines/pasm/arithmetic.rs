//! Arithmetic and number input, with the results that the course's x86-64 machine has.

use super::ir::Action;
use super::memory::Scalar;
use crate::vm::number;

pub trait Number: Scalar {
    /// `None` where the processor traps.
    fn calculate(self, action: Action, other: Self) -> Option<Self>;

    /// The number that `word` starts with and its length; or what a failed read stores.
    fn scan(word: &[u8]) -> Result<(Self, usize), Self>;

    /// Appends it as `write` prints it.
    fn print(self, text: &mut Vec<u8>);
}

impl Number for i32 {
    #[inline(always)]
    fn calculate(self, action: Action, other: Self) -> Option<Self> {
        match action {
            Action::Add => Some(self.wrapping_add(other)),
            Action::Sub => Some(self.wrapping_sub(other)),
            Action::Mul => Some(self.wrapping_mul(other)),
            Action::Div => self.checked_div(other),
            _ => self.checked_rem(other),
        }
    }

    /// The reference reads an `unsigned`, so large magnitudes wrap.
    fn scan(word: &[u8]) -> Result<(Self, usize), Self> {
        let (number, length) = number::scan_integer(word).ok_or(0)?;
        if number.abs() <= u32::MAX.into() {
            Ok((number as i32, length))
        } else {
            Err(-1)
        }
    }

    fn print(self, text: &mut Vec<u8>) {
        text.extend(itoa::Buffer::new().format(self).bytes());
    }
}

impl Number for f64 {
    #[inline(always)]
    fn calculate(self, action: Action, other: Self) -> Option<Self> {
        let result = match action {
            Action::Add => self + other,
            Action::Sub => self - other,
            Action::Mul => self * other,
            Action::Div => self / other,
            _ => cut_to_32_bits(self)
                .checked_rem(cut_to_32_bits(other))?
                .into(),
        };
        Some(if result.is_nan() {
            x86_nan(self, other)
        } else {
            result
        })
    }

    fn scan(word: &[u8]) -> Result<(Self, usize), Self> {
        let (number, length) = number::scan_float::<f64>(word).ok_or(0.0)?;
        if number.is_finite() {
            Ok((number, length))
        } else {
            Err(f64::MAX.copysign(number))
        }
    }

    fn print(self, text: &mut Vec<u8>) {
        text.extend(number::format_g(self).bytes());
    }
}

/// Rust leaves the sign of a NaN open, but the machine prints it.
#[inline(always)]
fn x86_nan(first: f64, second: f64) -> f64 {
    const QUIET: u64 = 1 << 51;
    const INVALID: u64 = 0xfff8 << 48;
    std::hint::cold_path();
    let operand = [first, second].into_iter().find(|operand| operand.is_nan());
    f64::from_bits(operand.map_or(INVALID, |nan| nan.to_bits() | QUIET))
}

#[inline(always)]
pub fn cut_to_32_bits(number: f64) -> i32 {
    if number.abs() < -f64::from(i32::MIN) {
        number as i32
    } else {
        i32::MIN
    }
}

/// The low half of the number cut to 64 bits, or 0 if it has more.
#[inline(always)]
pub fn real_to_int(number: f64) -> i32 {
    if number.abs() < -(i64::MIN as f64) {
        number as i64 as i32
    } else {
        0
    }
}
