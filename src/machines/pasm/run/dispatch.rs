//! Threaded dispatch: each row of the table has a function, which ends by calling that of the next instruction.
//!
//! An optimised build turns those calls into jumps. Only speed depends on that, since a chain of calls ends after
//! [`SLICE`] steps.

use seq_macro::seq;

use super::cpu::{Context, Cpu, Exit};
use super::encode::{self, Window};
use super::rows::{LONGEST, NO_SHAPE, PAUSE, Shape, TABLE};
use crate::vm::known::{Known, Nothing, Numbered};
use crate::vm::{Observer, Step};

const SLICE: Step = if cfg!(debug_assertions) { 128 } else { 4096 };

/// Takes the fields of a [`Cpu`] one by one, since a struct would be passed in memory.
type Handler<'a, O> = fn(&mut Context<'a, O>, &'a Window, usize, i64, i32, i32);

impl<'a, O: Observer> Context<'a, O> {
    /// Runs until step `until`, or until something needs the caller. The first instruction is never a pause.
    pub fn run(&mut self, until: Step) -> Result<(), Exit> {
        loop {
            let (ops, mut cpu) = (self.ops, self.cpu::<false, true>(0));
            let outcome = cpu.perform::<Nothing>(&ops[cpu.pc]);
            cpu.stop();
            outcome?;
            // A row may overdraw the fuel, so the last steps are taken singly.
            if const { O::INLINED }
                && let Some(fuel) = (until - self.state.step)
                    .min(SLICE)
                    .checked_sub(LONGEST as Step)
            {
                if const { O::IS_BLIND } && !self.sanitize {
                    self.cpu::<true, false>(fuel).go_on();
                } else {
                    self.cpu::<true, true>(fuel).go_on();
                }
            }
            if self.state.step == until || ops[self.state.pc as usize].row == PAUSE {
                return Ok(());
            }
        }
    }

    fn cpu<const HASTY: bool, const CHECKED: bool>(
        &mut self,
        fuel: Step,
    ) -> Cpu<'_, 'a, O, HASTY, CHECKED> {
        self.state.step += fuel;
        Cpu {
            pc: self.state.pc as usize,
            sp: self.state.sp,
            bp: self.state.bp,
            fuel: fuel as i64,
            context: self,
        }
    }
}

impl<'a, O: Observer, const CHECKED: bool> Cpu<'_, 'a, O, true, CHECKED> {
    const HANDLERS: [Handler<'a, O>; 256] = seq!(ROW in 0..256 {
        [#(if TABLE.rows[ROW].length == 0 {
            Self::pause
        } else {
            seq!(INDEX in 0..5 { Self::row::<#({ TABLE.rows[ROW].ids[INDEX] },)*> })
        },)*]
    });

    fn pause(context: &mut Context<'a, O>, _: &'a Window, pc: usize, fuel: i64, sp: i32, bp: i32) {
        Cpu::<_, true, CHECKED> {
            pc,
            sp,
            bp,
            fuel,
            context,
        }
        .stop();
    }

    seq!(INDEX in 0..5 {
        /// Does the instructions of one row, each with its shape known.
        fn row<#(const SHAPE~INDEX: u8,)*>(
            context: &mut Context<'a, O>, window: &'a Window, pc: usize, fuel: i64, sp: i32, bp: i32,
        ) {
            let mut cpu = Cpu::<_, true, CHECKED> { pc, sp, bp, fuel, context };
            let mut rest = window.as_slice();
            #(if const { SHAPE~INDEX != NO_SHAPE } {
                match cpu.perform::<Numbered<SHAPE~INDEX>>(&rest[0]) {
                    Ok(false) => rest = &rest[1..],
                    Ok(true) if const { matches!(Numbered::<SHAPE~INDEX>::SHAPE, Some(shape) if Shape::leads_away(shape)) } => {
                        let Some(target) = encode::window(cpu.context.ops, cpu.pc) else { return cpu.stop() };
                        rest = target;
                    }
                    Ok(true) => return cpu.go_on(),
                    // An instruction that fails has had no effect, so `run` can give it to the general code.
                    Err(_) => return cpu.stop(),
                }
            })*
            _ = rest;
            cpu.go_on();
        }
    });

    #[inline(always)]
    fn go_on(self) {
        let Some(window) = encode::window(self.context.ops, self.pc).filter(|_| self.fuel >= 0)
        else {
            return self.stop();
        };
        let Self {
            context,
            pc,
            sp,
            bp,
            fuel,
        } = self;
        let handlers = &Self::HANDLERS;
        handlers[usize::from(window[0].row)](context, window, pc, fuel, sp, bp);
    }
}

impl<O, const HASTY: bool, const CHECKED: bool> Cpu<'_, '_, O, HASTY, CHECKED> {
    #[inline(always)]
    fn stop(self) {
        std::hint::cold_path();
        let state = &mut self.context.state;
        state.step = state.step.wrapping_sub_signed(self.fuel);
        (state.pc, state.sp, state.bp) = (self.pc as u32, self.sp, self.bp);
    }
}
