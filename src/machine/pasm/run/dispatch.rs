//! Threaded dispatch: each row of the table has a function, which ends by calling that of the next instruction.
//!
//! An optimised build turns those calls into jumps. Only speed depends on that, since a chain of calls ends after
//! [`SLICE`] steps.

use seq_macro::seq;

use super::cpu::{Context, Cpu, Exit};
use super::encode::{self, Window};
use super::rows::{Known, LONGEST, NO_SHAPE, Nothing, Numbered, PAUSE, TABLE};
use crate::machine::{Observer, Step};

const SLICE: u64 = if cfg!(debug_assertions) { 128 } else { 4096 };
/// Under a watch, only this much of a row is fused. Many rows begin alike, so there is less code to compile.
const WATCHED_LENGTH: usize = 2;

/// Takes the fields of a [`Cpu`] one by one, since a struct would be passed in memory.
type Handler<'a, O> = fn(&mut Context<'a, O>, &'a Window, usize, u64, i32, i32);

impl<'a, O: Observer> Context<'a, O> {
    /// Runs until step `until`, or until something needs the caller. The first instruction is never a pause.
    pub fn run(&mut self, until: Step) -> Result<(), Exit> {
        loop {
            let (ops, mut cpu) = (self.ops, self.cpu::<false>(1));
            let outcome = cpu.perform::<Nothing>(&ops[cpu.pc]);
            cpu.stop();
            outcome?;
            if const { O::INLINED } {
                self.cpu::<true>((until - self.state.step).min(SLICE)).go_on();
            }
            if self.is_observed {
                return Err(Exit::Observed);
            } else if self.state.step == until || ops[self.state.pc as usize].row == PAUSE {
                return Ok(());
            }
        }
    }

    fn cpu<const HASTY: bool>(&mut self, fuel: u64) -> Cpu<'_, 'a, O, HASTY> {
        self.state.step += fuel;
        Cpu { pc: self.state.pc as usize, sp: self.state.sp, bp: self.state.bp, fuel, context: self }
    }

    const HANDLERS: [Handler<'a, O>; 256] = seq!(ROW in 0..256 {
        [#(if !O::INLINED || TABLE.rows[ROW].length == 0 {
            Self::pause
        } else if O::IS_BLIND {
            seq!(INDEX in 0..5 { Self::row::<#({ TABLE.rows[ROW].id(INDEX, LONGEST) },)*> })
        } else {
            seq!(INDEX in 0..5 { Self::row::<#({ TABLE.rows[ROW].id(INDEX, WATCHED_LENGTH) },)*> })
        },)*]
    });

    fn pause(&mut self, _: &'a Window, pc: usize, fuel: u64, sp: i32, bp: i32) {
        Cpu::<_, true> { pc, sp, bp, fuel, context: self }.stop();
    }

    seq!(INDEX in 0..5 {
        /// Does the instructions of one row, each with its shape known.
        fn row<#(const SHAPE~INDEX: u8,)*>(&mut self, window: &'a Window, pc: usize, fuel: u64, sp: i32, bp: i32) {
            let mut cpu = Cpu::<_, true> { pc, sp, bp, fuel, context: self };
            let mut rest = window.as_slice();
            #(if const { SHAPE~INDEX != NO_SHAPE } {
                match cpu.perform::<Numbered<SHAPE~INDEX>>(&rest[0]) {
                    Ok(false) => rest = &rest[1..],
                    Ok(true) if const { matches!(Numbered::<SHAPE~INDEX>::SHAPE, Some(shape) if shape.leads_away()) } => {
                        let Some(target) = encode::window(cpu.context.ops, cpu.pc) else { return cpu.stop() };
                        rest = target;
                    }
                    Ok(true) => return cpu.go_on(),
                    // An instruction that stops for any other reason has done nothing, and `run` will find out why.
                    Err(exit) => {
                        if !O::IS_BLIND {
                            cpu.context.is_observed = exit == Exit::Observed;
                        }
                        return cpu.stop();
                    }
                }
            })*
            _ = rest;
            cpu.go_on();
        }
    });
}

impl<O: Observer, const HASTY: bool> Cpu<'_, '_, O, HASTY> {
    #[inline(always)]
    fn go_on(self) {
        let Some(window) = encode::window(self.context.ops, self.pc).filter(|_| self.fuel >= LONGEST as u64)
        else {
            return self.stop();
        };
        let Self { context, pc, sp, bp, fuel } = self;
        let handlers = &Context::HANDLERS;
        handlers[usize::from(window[0].row)](context, window, pc, fuel, sp, bp);
    }

    #[inline(always)]
    fn stop(self) {
        std::hint::cold_path();
        let state = &mut self.context.state;
        (state.step, state.pc, state.sp, state.bp) =
            (state.step - self.fuel, self.pc as u32, self.sp, self.bp);
    }
}
