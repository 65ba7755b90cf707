//! Reading and writing values. These stay out of line, to keep the fused sequences small.

use crate::machines::tcode::ir::Type;
use crate::machines::tcode::trap::{Exit, Trap};
use crate::vm::{Input, Output, Upcoming, number};

#[inline(never)]
pub fn read(input: &mut Input, kind: Type) -> Result<u32, Exit> {
    let scanned = match kind {
        Type::Character => ready(input.byte())?.map(|byte| (byte as i8 as u32, 1)),
        Type::Integer => ready(input.word())?
            .and_then(number::scan_integer)
            .and_then(|(number, length)| Some((i32::try_from(number).ok()? as u32, length))),
        Type::Float => ready(input.word())?
            .and_then(number::scan_float::<f32>)
            .and_then(|(number, length)| number.is_finite().then(|| (number.to_bits(), length))),
    };
    let (bits, length) = scanned.ok_or(Exit::Trap(Trap::BadInput))?;
    input.take(length);
    Ok(bits)
}

fn ready<T>(upcoming: Upcoming<T>) -> Result<Option<T>, Exit> {
    match upcoming {
        Upcoming::Ready(item) => Ok(Some(item)),
        Upcoming::End => Ok(None),
        Upcoming::Pending => Err(Exit::WantsInput),
    }
}

#[inline(never)]
pub fn write(output: &mut Output, kind: Type, bits: u32) -> Result<(), Exit> {
    match kind {
        Type::Integer => write_bytes(output, itoa::Buffer::new().format(bits as i32).as_bytes()),
        Type::Character => write_bytes(output, &[bits as u8]),
        Type::Float => {
            // Widening need not keep the sign of a NaN.
            let sign = if (bits as i32) < 0 { -1.0 } else { 1.0 };
            write_bytes(
                output,
                number::format_g(f64::from(f32::from_bits(bits)).copysign(sign)).as_bytes(),
            )
        }
    }
}

#[inline(never)]
pub fn write_bytes(output: &mut Output, bytes: &[u8]) -> Result<(), Exit> {
    output.write(bytes).or(Err(Exit::OutputFence))
}
