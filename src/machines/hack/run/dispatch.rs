//! Threaded dispatch: each row of the table has a function, which ends by calling that of the next command.
//!
//! An optimised build turns those calls into jumps. Only speed depends on that, since a chain of calls ends after
//! [`SLICE`] steps.

use seq_macro::seq;

use super::cpu::{Context, Cpu, Exit};
use super::encode::{Op, Opcode};
use super::sequences::{LONGEST, PAUSE, ROWS, TABLE};
use crate::machines::hack::ram::Ram;
use crate::vm::{Observer, Step};

const SLICE: u64 = if cfg!(debug_assertions) { 128 } else { 4096 };

type Window = [Op; LONGEST];

/// Takes the fields of a [`Cpu`] one by one, since a struct would be passed in memory.
type Handler<'a, O> = fn(&mut Context<'a, O>, &Window, &mut Ram, usize, u64, usize);

impl<'a, O: Observer> Context<'a, O> {
    /// Runs until step `until`, or until something needs the caller. The first command is never a pause.
    pub fn run(&mut self, ram: &mut Ram, until: Step) -> Exit {
        while let Some(window) = window(self.ops, self.op) {
            let fuel = (until - self.step).min(SLICE);
            self.step += fuel;
            Self::HANDLERS[window[0].opcode as usize](self, window, ram, self.op, fuel, self.top);
            if self.exit != Exit::Pause || self.step == until || self.ops[self.op].sequence == PAUSE
            {
                break;
            }
        }
        self.exit
    }

    /// An observer that is not worth the sequences gets their first commands.
    const HANDLERS: [Handler<'a, O>; ROWS] = seq!(ROW in 0..128 {
        [#(if TABLE.rows[ROW].length == 0 {
            Self::pause
        } else if O::INLINED {
            Self::sequence::<ROW>
        } else {
            Self::sequence::<{ TABLE.rows[ROW].opcodes[0] as usize }>
        },)*]
    });

    fn pause(&mut self, _: &Window, ram: &mut Ram, op: usize, fuel: u64, top: usize) {
        Cpu {
            ram,
            op,
            fuel,
            top,
            context: self,
        }
        .stop(Exit::Pause);
    }

    fn sequence<const ROW: usize>(
        &mut self,
        ops: &Window,
        ram: &mut Ram,
        op: usize,
        fuel: u64,
        top: usize,
    ) {
        let mut cpu = Cpu {
            ram,
            op,
            fuel,
            top,
            context: self,
        };
        seq!(INDEX in 0..5 {
            if const { INDEX < TABLE.rows[ROW].length } && let Err(exit) = cpu.command::<ROW, INDEX>(&ops[INDEX]) {
                return cpu.stop(exit);
            }
        });
        // What a call comes to is known, which saves a dispatch.
        if const { TABLE.rows[ROW].ends_in_call() }
            && let Some(entry) = cpu
                .context
                .ops
                .get(cpu.op)
                .filter(|entry| entry.sequence != PAUSE && cpu.fuel > 0)
            && let Err(exit) = cpu.command::<{ Opcode::Function as usize }, 0>(entry)
        {
            return cpu.stop(exit);
        }
        match window(cpu.context.ops, cpu.op) {
            Some(next) if cpu.fuel >= LONGEST as u64 => {
                let handler = Self::HANDLERS[usize::from(next[0].sequence) % ROWS];
                handler(cpu.context, next, cpu.ram, cpu.op, cpu.fuel, cpu.top);
            }
            _ => cpu.stop(Exit::Pause),
        }
    }
}

impl<O> Cpu<'_, '_, O> {
    #[inline(always)]
    fn stop(self, exit: Exit) {
        std::hint::cold_path();
        self.context.step -= self.fuel;
        (self.context.op, self.context.top, self.context.exit) = (self.op, self.top, exit);
    }
}

#[inline(always)]
fn window(ops: &[Op], op: usize) -> Option<&Window> {
    // As a `u32`, the position cannot overflow, which leaves one check.
    let start = op as u32 as usize;
    ops.get(start..start + LONGEST)?.first_chunk()
}
