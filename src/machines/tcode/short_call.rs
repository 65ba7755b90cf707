//! Calls with fewer words on the whole stack than parameters.
//!
//! tvm runs such a call. Its first parameters lie below address 0, and only touching one faults.
//! No instruction tests for that as it runs. Instead, the first short call of a function has the
//! program encoded again, with a pause at each instruction that names such a parameter.

use super::encode::Encoded;
use super::ir::{MEMORY_WORDS, Operand};
use super::state::Tvm;
use super::word::Word;
use crate::vm::{FrameId, Inspect};

impl<W: Word> Tvm<W> {
    /// Lets the next instruction, a short call, go on. `false` if its frame could never fit.
    pub fn prepare_for_short_call(&mut self) -> bool {
        let index = self.next_instruction().link;
        let callee = &self.module.functions[index];
        let fits = callee.frame_words() as usize <= MEMORY_WORDS;
        if fits {
            self.allow_missing(index, callee.parameter_count - self.registers.top);
        }
        fits
    }

    /// For a restored state, whose calls this machine may not have made itself.
    pub fn prepare_for_short_frames(&mut self) {
        for frame in (0..self.depth()).map(FrameId) {
            let activation = *self.activation(frame);
            if let missing @ 1.. = activation.missing_parameters() {
                self.allow_missing(self.module.function_index(activation.pc as usize), missing);
            }
        }
    }

    /// The operand of the next instruction that lies below address 0.
    pub fn missing_argument(&self) -> Option<&Operand> {
        match self.registers.frame.missing_parameters() {
            0 => None,
            missing => self.next_instruction().among_first_variables(missing),
        }
    }

    fn allow_missing(&mut self, function: usize, missing: u32) {
        let callees = &self.encoded.callees;
        if callees[function].may_lack < missing {
            let mut may_lack: Vec<u32> = callees.iter().map(|callee| callee.may_lack).collect();
            may_lack[function] = missing;
            self.encoded = Encoded::new(&self.module, &self.suspects, &may_lack);
        }
    }
}
