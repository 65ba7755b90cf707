//! The executor's loop.

use super::cpu::{Cpu, Exit};
use super::encode::Op;
use super::sequences::{Element, LONGEST, Nothing, PAUSE, TABLE};
use super::word::Word;
use crate::machine::Observer;
use crate::machine::tcode::ir::Action;

impl<W: Word, O: Observer> Cpu<'_, W, O> {
    /// Runs until the fuel is spent or something needs the caller. The first instruction is never a pause.
    #[inline(always)]
    pub fn run(&mut self, ops: &[Op]) -> Result<(), Exit> {
        let mut is_first = true;
        loop {
            let op = &ops[self.pc];
            if self.fuel == 0 || (op.sequence == PAUSE && !is_first) {
                return Ok(());
            }
            is_first = false;
            self.execute::<Nothing>(op)?;
            self.run_sequences(ops)?;
        }
    }

    /// Goes on while there is a sequence to run, and fuel for the longest.
    #[inline(always)]
    fn run_sequences(&mut self, ops: &[Op]) -> Result<(), Exit> {
        if const { !O::INLINED } {
            return Ok(());
        }
        while self.fuel >= LONGEST as u64 {
            let Some(window) = ops.get(self.pc..).and_then(<[Op]>::first_chunk::<LONGEST>) else { break };
            seq_macro::seq!(ROW in 0..256 {
                match window[0].sequence {
                    #(ROW => if const { TABLE.rows[ROW].length == 0 } { break } else { self.sequence::<ROW>(window, ops)? },)*
                }
            });
        }
        Ok(())
    }

    /// All that depends on `ROW` is constant, so this unrolls into the instructions of that row.
    ///
    /// It has one caller, so it is inlined without being forced; and then LLVM first simplifies it on its own.
    #[inline]
    fn sequence<const ROW: usize>(&mut self, window: &[Op; LONGEST], ops: &[Op]) -> Result<(), Exit> {
        let mut rest = window.as_slice();
        seq_macro::seq!(INDEX in 0..8 {
            if const { INDEX < TABLE.rows[ROW].length } {
                self.execute::<Element<ROW, INDEX>>(&rest[0])?;
                let jumped = const { matches!(TABLE.rows[ROW].shapes[INDEX].action, Action::Goto) };
                rest = if jumped { &ops[self.pc..self.pc + LONGEST] } else { &rest[1..] };
            }
        });
        _ = rest;
        Ok(())
    }
}
