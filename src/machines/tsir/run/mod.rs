//! Runs TSIR: `cpu` has the common instructions, which the engine does, and `rare` all that those decline.

mod cpu;
mod rare;

use std::cell::Cell;

use self::cpu::Borrowed;
use super::state::Tsvm;
use super::word::Word;
use crate::vm::engine::{Context, Engine, Execute};
use crate::vm::{Observer, Stop};

impl<W: Word> Execute for Tsvm<W> {
    const HAS_EFFECTS: bool = true;
    const GUARDS_READS: bool = true;

    fn advance(&mut self, context: &mut Context<impl Observer>) -> Result<(), Stop> {
        let base = self.activation().base;
        let end = self.activation().end();
        let all_registers = Cell::from_mut(&mut self.registers[..]).as_slice_of_cells();
        let Some(window) = cpu::window(all_registers, base) else {
            unreachable!("a frame has its window")
        };
        let state = Borrowed {
            base,
            all_registers,
            end,
            frames: std::mem::take(&mut self.frames),
            words: &mut self.memory.words,
            stamps: &self.memory.stamps,
            marks: &mut self.memory.marks,
            slots: &self.module.frames.slots,
            module: &self.module,
        };
        let mut engine = Engine::new(state, window, self.position, &mut self.code, context);
        let outcome = engine.run(false);
        self.position = engine.position;
        self.frames = engine.state.frames;
        if outcome?.is_some() {
            self.do_rare(context.io, context.observer)
        } else {
            Ok(())
        }
    }
}
