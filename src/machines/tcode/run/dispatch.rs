//! Threaded dispatch: each row of the table has a function, which ends by calling that of the next instruction.
//!
//! An optimised build turns those calls into jumps, with the arguments staying in registers. Nothing depends
//! on that but speed: a chain of calls ends after [`SLICE`] steps, so the host's stack is safe either way.

use std::hint::cold_path;

use seq_macro::seq;

use super::cpu::{Context, Cpu, Exit, Window};
use super::encode::Op;
use super::sequences::{LONGEST, NO_SHAPE, PAUSE, ROWS, Shape, TABLE};
use super::word::Word;
use crate::machines::tcode::ir::Action;
use crate::vm::known::{Known, Nothing, Numbered};
use crate::vm::{Observer, Pc, Run};

const SLICE: u64 = if cfg!(debug_assertions) { 256 } else { 4096 };
/// Under a watch, only this much of a row is fused. Many rows begin alike, so that halves the code to compile.
const WATCHED_LENGTH: usize = 2;

/// The instructions from some position on, as many as a sequence can need.
type Fetched = [Op; LONGEST];

/// Takes the fields of a [`Cpu`] one by one, since a struct would be passed in memory.
type Handler<'a, W, O> =
    fn(&mut Context<'a, W, O>, &'a Fetched, usize, i64, &'a Window<W>, &'a Window<W>);

impl<'a, W: Word, O: Observer> Context<'a, W, O> {
    /// Runs until the run's last step, or until something needs the caller. The first instruction is never a pause.
    pub fn run(&mut self, run: Run) -> Exit {
        loop {
            let (variables, Ok(temporals)) = (self.variables(), self.temporals()) else {
                return Exit::NeedsTemporals;
            };
            // A sequence may overdraw the fuel, so the last steps are taken singly.
            let fuel = (run.until - self.step)
                .saturating_sub(LONGEST as u64)
                .min(SLICE);
            self.step += fuel;
            let Some(fetched) = fetch(self.ops, self.pc) else {
                unreachable!("the code is padded")
            };
            self.general(fetched, self.pc, fuel as i64, variables, temporals);
            if self.exit != Exit::Pause || self.step == run.until || self.must_pause(run) {
                return self.exit;
            }
        }
    }

    /// A pause that is no breakpoint is the sanitizer's, and has done its work once it has made a finding.
    fn must_pause(&self, run: Run) -> bool {
        self.ops[self.pc].sequence == PAUSE
            && (run.breaks_at(Pc(self.pc as u32)) || !self.has_had_finding(self.pc))
    }
}

#[inline(always)]
fn fetch(ops: &[Op], pc: usize) -> Option<&Fetched> {
    // As a `u32`, the position cannot overflow, which leaves one check.
    let start = pc as u32 as usize;
    ops.get(start..start + LONGEST)?.first_chunk()
}

impl<'a, W: Word, O: Observer> Context<'a, W, O> {
    const HANDLERS: [Handler<'a, W, O>; ROWS] = seq!(ROW in 0..512 {
        [#(if ROW == PAUSE {
            Self::pause
        } else if !O::INLINED || TABLE.rows[ROW].length == 0 {
            Self::general
        } else if O::IS_BLIND {
            seq!(INDEX in 0..8 { Self::sequence::<#({ TABLE.rows[ROW].id(INDEX, LONGEST) },)*> })
        } else {
            seq!(INDEX in 0..8 { Self::sequence::<#({ TABLE.rows[ROW].id(INDEX, WATCHED_LENGTH) },)*> })
        },)*]
    });

    fn pause(
        &mut self,
        _: &'a Fetched,
        pc: usize,
        fuel: i64,
        variables: &'a Window<W>,
        temporals: &'a Window<W>,
    ) {
        Cpu::<_, _, false> {
            pc,
            fuel,
            variables,
            temporals,
            last: W::zeroed(),
            context: self,
        }
        .stop();
    }

    /// Does any one instruction.
    #[inline(never)]
    fn general(
        &mut self,
        fetched: &'a Fetched,
        pc: usize,
        fuel: i64,
        variables: &'a Window<W>,
        temporals: &'a Window<W>,
    ) {
        let mut cpu = Cpu::<_, _, false> {
            pc,
            fuel,
            variables,
            temporals,
            last: W::zeroed(),
            context: self,
        };
        match cpu.execute::<Nothing>(&fetched[0]) {
            Ok(()) => cpu.go_on(),
            Err(exit) => {
                cpu.context.exit = exit;
                cpu.stop();
            }
        }
    }

    seq!(INDEX in 0..8 {
        /// Does the instructions of one row, each with its shape known.
        fn sequence<#(const SHAPE~INDEX: u8,)*>(
            &mut self, fetched: &'a Fetched, pc: usize, fuel: i64, variables: &'a Window<W>, temporals: &'a Window<W>,
        ) {
            let mut cpu = Cpu::<_, _, true> { pc, fuel, variables, temporals, last: W::zeroed(), context: self };
            let mut rest = fetched.as_slice();
            'row: {
                #(if const { SHAPE~INDEX != NO_SHAPE } {
                    let Ok(()) = cpu.execute::<Numbered<SHAPE~INDEX>>(&rest[0]) else { break 'row };
                    rest = &rest[1..];
                    if const { matches!(Numbered::<SHAPE~INDEX>::SHAPE, Some(Shape { action: Action::Goto, .. })) } {
                        let Some(target) = fetch(cpu.context.ops, cpu.pc) else { break 'row };
                        rest = target;
                    }
                })*
                _ = rest;
                return cpu.go_on();
            }
            // An instruction that fails has had no effect, so `run` can give it to the general code.
            cpu.stop();
        }
    });
}

impl<W: Word, O: Observer, const FUSED: bool> Cpu<'_, '_, W, O, FUSED> {
    #[inline(always)]
    fn go_on(self) {
        let Some(fetched) = fetch(self.context.ops, self.pc).filter(|_| self.fuel >= 0) else {
            return self.stop();
        };
        let Self {
            context,
            pc,
            fuel,
            variables,
            temporals,
            ..
        } = self;
        let handlers = &Context::HANDLERS;
        handlers[usize::from(fetched[0].sequence) % ROWS](
            context, fetched, pc, fuel, variables, temporals,
        );
    }

    #[inline(always)]
    fn stop(self) {
        cold_path();
        (self.context.pc, self.context.step) = (self.pc, self.step());
    }
}
