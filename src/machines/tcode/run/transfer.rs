//! Reading and writing values, with the exits that those can come to.

use crate::machines::tcode::ir::Type;
use crate::machines::tcode::trap::{Exit, Trap};
use crate::vm::stream::{self, Unread};
use crate::vm::{Input, Output};

#[inline(never)]
pub fn read(input: &mut Input, kind: Type) -> Result<u32, Exit> {
    stream::read(input, kind.form()).map_err(|unread| match unread {
        Unread::Pending => Exit::WantsInput,
        Unread::Bad => Exit::Trap(Trap::BadInput),
    })
}

#[inline(never)]
pub fn write(output: &mut Output, kind: Type, bits: u32) -> Result<(), Exit> {
    stream::write(output, kind.form(), bits).or(Err(Exit::OutputFence))
}

#[inline(never)]
pub fn write_bytes(output: &mut Output, bytes: &[u8]) -> Result<(), Exit> {
    output.write(bytes).or(Err(Exit::OutputFence))
}
