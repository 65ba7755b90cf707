//! The Jack OS's `Math` class.

use super::Routine;

/// The result, or an error code.
#[inline]
pub fn compute(routine: Routine, x: i16, y: i16) -> Result<i16, i16> {
    match routine {
        Routine::Min => Ok(x.min(y)),
        Routine::Max => Ok(x.max(y)),
        Routine::Multiply => Ok(x.wrapping_mul(y)),
        Routine::Divide if y == 0 => Err(3),
        Routine::Divide => Ok(x.wrapping_div(y)),
        Routine::Sqrt => x.checked_isqrt().ok_or(4),
        Routine::Abs => Ok(x.wrapping_abs()),
        _ => unreachable!("only `Math` computes"),
    }
}
