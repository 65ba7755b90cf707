//! Reading and writing 32-bit values as C++'s streams do. These stay out of line, to keep fused sequences small.

use super::{Form, Input, Output, Stop, Upcoming, number};
use crate::source::printable::quoted;

/// Why nothing was read.
pub enum Unread {
    /// It depends on input that has not come yet.
    Pending,
    /// The input has ended, or has no such value next.
    Bad,
}

/// Skips white space first, also for a character.
#[inline(never)]
pub fn read(input: &mut Input, form: Form) -> Result<u32, Unread> {
    let scanned = match form {
        Form::Character => Some((ready(input.byte())? as i8 as u32, 1)),
        Form::Float => number::scan_float::<f32>(ready(input.word())?)
            .and_then(|(number, length)| number.is_finite().then(|| (number.to_bits(), length))),
        _ => number::scan_integer(ready(input.word())?)
            .and_then(|(number, length)| Some((i32::try_from(number).ok()? as u32, length))),
    };
    let (bits, length) = scanned.ok_or(Unread::Bad)?;
    input.take(length);
    Ok(bits)
}

fn ready<T>(upcoming: Upcoming<T>) -> Result<T, Unread> {
    match upcoming {
        Upcoming::Ready(item) => Ok(item),
        Upcoming::End => Err(Unread::Bad),
        Upcoming::Pending => Err(Unread::Pending),
    }
}

/// What is wrong with the input that [`read`] has refused; `None` if it has ended.
pub fn refusal(input: &Input, form: Form) -> Option<String> {
    const SHOWN: usize = 40;
    let word = ready(input.word()).ok()?;
    let problem = match form {
        Form::Float if number::scan_float::<f32>(word).is_some() => "too large for a float",
        Form::Float => "not a float",
        _ if number::scan_integer(word).is_some() => "too large for 32 bits",
        _ => "not an integer",
    };
    let word = quoted(&word[..word.len().min(SHOWN)]);
    Some(format!("the next input is {word}, which is {problem}"))
}

/// Fails only at the output's fence.
#[inline(never)]
pub fn write(output: &mut Output, form: Form, bits: u32) -> Result<(), Stop> {
    match form {
        Form::Character => output.write(&[bits as u8]),
        Form::Float => {
            // Widening need not keep the sign of a NaN.
            let sign = if (bits as i32) < 0 { -1.0 } else { 1.0 };
            let number = f64::from(f32::from_bits(bits)).copysign(sign);
            output.write(number::format_g(number).as_bytes())
        }
        _ => output.write(itoa::Buffer::new().format(bits as i32).as_bytes()),
    }
}
