//! Runs ILVM: `cpu` has the common statements, which the engine does, and `rare` all that those
//! decline.

mod cpu;
mod rare;

use self::cpu::Borrowed;
use super::state::Ilvm;
use super::word::Word;
use crate::vm::engine::{Context, Engine, Execute};
use crate::vm::{Observer, Stop};

impl<W: Word> Execute for Ilvm<W> {
    const GUARDS_READS: bool = true;

    fn advance(&mut self, context: &mut Context<impl Observer>) -> Result<(), Stop> {
        let Some(slots) = self.slots.first_chunk_mut() else {
            unreachable!("there are always as many slots")
        };
        let state = Borrowed {
            register_count: self.register_count as u32,
            words: &mut self.words,
            owners: &self.owners,
            blocks: &self.blocks,
        };
        let mut engine = Engine::new(state, slots, self.position, &mut self.code, context);
        let outcome = engine.run(false);
        self.position = engine.position;
        if outcome?.is_some() {
            self.do_rare(context.io, context.observer)
        } else {
            Ok(())
        }
    }
}
