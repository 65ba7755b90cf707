//! The inner loop: threaded dispatch, in safe Rust.
//!
//! Each row of a machine's table has a function, its *handler*, which does the row's instructions and ends by calling
//! the handler of the next. An optimised build turns those calls into jumps, with the arguments staying in registers.
//! Only speed depends on that: a chain of calls ends after [`CHAIN_STEPS`], so the host's stack is safe either way.

use bytemuck::{Pod, Zeroable};
use seq_macro::seq;

use super::code::{self, Hook, Instruction, ThreadedCode, Window};
use super::cpu::{Cpu, Flow, Host, Known, Processor, jump_to};
use super::table::{COUNT, LONGEST, PAUSE, ROWS, TEST};
use crate::vm::{Effects, Io, Observer, Pc, Run, Step, Stop};

const CHAIN_STEPS: u64 = if cfg!(debug_assertions) { 128 } else { 4096 };

const _: () = assert!(CHAIN_STEPS as usize <= Effects::SPARE);

/// Where a run is.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Position {
    pub step: Step,
    /// The index of the next instruction in the [`ThreadedCode`].
    pub pc: u32,
    /// A `bool`, in a form that a snapshot can hold.
    pub halted: u32,
}

impl Position {
    pub fn before(pc: u32) -> Self {
        Self {
            pc,
            ..Self::default()
        }
    }

    /// Counts a step, and tells the observer that the instruction at `done` has run. A machine calls this for an
    /// instruction that it does outside the engine.
    #[inline(always)]
    pub fn complete(
        &mut self,
        done: Pc,
        flow: Flow,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        self.step += 1;
        let is_observed = observer.executed(done);
        match flow {
            Flow::Next => self.pc += 1,
            Flow::Jump(target) => self.pc = jump_to(target) as u32,
            Flow::Halt(last) => {
                self.pc = last as u32;
                self.halted = 1;
                return Err(Stop::Finished);
            }
        }
        if is_observed {
            Err(Stop::Observed)
        } else {
            Ok(())
        }
    }
}

/// All that a run has from outside the machine.
pub struct Context<'a, O> {
    pub io: &'a mut Io,
    pub run: Run<'a>,
    pub observer: &'a mut O,
    /// The step before an instruction that the run has set out to do, and so is past any breakpoint on.
    pub(super) begun: Step,
}

/// One stretch of a run, for which a machine lends the engine its state.
pub struct Engine<'a, P: Processor, O> {
    pub state: P,
    pub position: Position,
    /// `None` while an instruction has them.
    pub(super) registers: Option<P::Registers>,
    pub(super) host: Host<'a, P::Instruction, O>,
    pub(super) hooks: &'a mut [Hook],
    pub(super) started: &'a mut Vec<usize>,
    /// The index of the last row that was counted in this chain, or else `usize::MAX`, and the fuel before it.
    pub(super) last_start: (usize, i64),
    pub(super) run: Run<'a>,
    begun: &'a mut Step,
}

/// Its arguments fill the six registers that x86-64 passes arguments in.
type Handler<'a, P, O> = fn(
    &mut Engine<'a, P, O>,
    usize,
    i64,
    <P as Processor>::Registers,
    &'a Window<<P as Processor>::Instruction>,
);

/// [`Processor::execute`] for one shape.
type Executor<P, O> = fn(
    &mut Cpu<P, O, true>,
    &<P as Processor>::Instruction,
) -> Result<Flow, <P as Processor>::Exit>;

struct AnyShape;

impl<I: Instruction> Known<I> for AnyShape {
    const SHAPE: Option<I::Shape> = None;
}

struct ShapeNumber<const NUMBER: usize>;

impl<I: Instruction, const NUMBER: usize> Known<I> for ShapeNumber<NUMBER> {
    const SHAPE: Option<I::Shape> = I::SEQUENCES.shapes[NUMBER];
}

impl<'a, P: Processor, O: Observer> Engine<'a, P, O> {
    const USES_LONG_ROWS: bool = O::IS_BLIND;

    #[inline(always)]
    pub fn new(
        state: P,
        registers: P::Registers,
        position: Position,
        code: &'a mut ThreadedCode<P::Instruction>,
        context: &'a mut Context<O>,
    ) -> Self {
        let run = context.run;
        let is_counting = !context.observer.counts().is_empty();
        let code = code.patched_for(run, is_counting);
        let host = Host {
            entries: code.entries,
            io: context.io,
            interest: context.observer.interest(),
            observer: context.observer,
            horizon: Step::START,
            is_retry: false,
        };
        Self {
            state,
            position,
            registers: Some(registers),
            host,
            hooks: code.hooks,
            started: code.started,
            last_start: (usize::MAX, 0),
            run,
            begun: &mut context.begun,
        }
    }

    /// Runs until the budget is spent or a pause is reached, which gives `None`, or until an instruction cannot be
    /// done, which gives its exit. The first instruction is run even if it is marked as a pause. With `is_retry`,
    /// the machine has just handled its exit.
    #[inline(never)]
    pub fn run(&mut self, is_retry: bool) -> Result<Option<P::Exit>, Stop> {
        self.host.is_retry = is_retry;
        let outcome = loop {
            match self.single_step() {
                Ok(None) => {}
                Err(Stop::Observed) if const { !O::IS_BLIND } && self.passes_watches() => {}
                outcome => break outcome,
            }
            self.host.is_retry = false;
            if const { !O::RECORDS || P::RECORDS_FUSED } && self.host.observer.allows_fast_path() {
                self.run_chain();
            }
            if self.position.step == self.run.until || self.is_at_pause() {
                break Ok(None);
            }
        };
        if const { O::COUNTS } {
            self.settle_counts();
        }
        outcome
    }

    #[inline(always)]
    pub fn take_registers(&mut self) -> P::Registers {
        self.registers
            .take()
            .unwrap_or_else(|| unreachable!("no instruction is running"))
    }

    /// Once an instruction has had its finding, the sanitizer's pause there has done its work, so only a breakpoint
    /// still stops the engine.
    #[inline(always)]
    fn is_at_pause(&self) -> bool {
        let index = self.position.pc as usize;
        self.host.entries.get(index).is_none_or(|entry| {
            let pc = entry.instruction.pc(index);
            match entry.row {
                PAUSE => self.run.breaks_at(pc) || !self.host.io.findings.has(pc),
                TEST => !self.passes_breakpoint(index),
                _ => false,
            }
        })
    }

    #[inline(always)]
    fn single_step(&mut self) -> Result<Option<P::Exit>, Stop> {
        let registers = self.take_registers();
        let index = self.position.pc as usize;
        let instruction = &self.host.entries[index].instruction;
        self.host.horizon = self.position.step;
        let mut cpu = self.cpu::<false>(index, 0, registers);
        let outcome = P::execute::<AnyShape, O, false>(&mut cpu, instruction);
        self.registers = Some(cpu.registers);
        match outcome {
            Ok(flow) => self
                .position
                .complete(instruction.pc(index), flow, self.host.observer)
                .map(|()| None),
            Err(exit) => {
                *self.begun = self.position.step;
                Ok(Some(exit))
            }
        }
    }

    /// Runs fused sequences for as long as there are any.
    #[inline(always)]
    fn run_chain(&mut self) {
        // A row that begins with fuel left may overdraw it, so the last steps of a run are single ones.
        let steps = (self.run.until - self.position.step).min(CHAIN_STEPS);
        if let Some(fuel) = steps.checked_sub(LONGEST as u64) {
            let registers = self.take_registers();
            self.host.horizon = self.position.step + fuel;
            self.dispatch(self.position.pc as usize, fuel as i64, registers);
            if const { O::COUNTS } {
                self.uncount_undone();
            }
        }
    }

    #[inline(always)]
    fn dispatch(&mut self, pc: usize, fuel: i64, registers: P::Registers) {
        let Some(window) = code::window(self.host.entries, pc).filter(|_| fuel >= 0) else {
            return self.end_chain(pc, fuel, registers);
        };
        self.enter_row(
            window[0].row,
            window[0].short_row,
            pc,
            fuel,
            registers,
            window,
        );
    }

    #[inline(always)]
    pub(super) fn enter_row(
        &mut self,
        row: u8,
        short_row: u8,
        pc: usize,
        fuel: i64,
        registers: P::Registers,
        window: &'a Window<P::Instruction>,
    ) {
        let row = if Self::USES_LONG_ROWS { row } else { short_row };
        let handlers = &Self::HANDLERS;
        handlers[usize::from(row)](self, pc, fuel, registers, window);
    }

    /// Being cold, it also tells the optimiser that each test which leads here seldom fails.
    #[cold]
    #[inline(never)]
    pub(super) fn end_chain(&mut self, pc: usize, fuel: i64, registers: P::Registers) {
        self.position.step = Step(self.host.horizon.0.wrapping_sub_signed(fuel));
        self.position.pc = pc as u32;
        self.registers = Some(registers);
    }

    #[inline(always)]
    fn cpu<const FUSED: bool>(
        &mut self,
        pc: usize,
        fuel: i64,
        registers: P::Registers,
    ) -> Cpu<'_, 'a, P, O, FUSED> {
        Cpu {
            pc,
            fuel,
            registers,
            forwarded: Zeroable::zeroed(),
            state: &mut self.state,
            host: &mut self.host,
        }
    }

    // Only the functions that end up in a constant which the code uses are compiled. So an empty row costs nothing,
    // and neither does an entry of `EXECUTORS` that no row picks.
    const HANDLERS: [Handler<'a, P, O>; ROWS] = seq!(ROW in 0..256 {
        [#(
            if Self::has_handler(ROW) { Self::handler::<ROW> }
            else if ROW == TEST && !O::RECORDS { Self::test }
            else if ROW == COUNT && O::COUNTS { Self::count }
            else { Self::empty_row },
        )*]
    });

    const EXECUTORS: [Executor<P, O>; ROWS] = seq!(NUMBER in 0..256 {
        [#(P::execute::<ShapeNumber<NUMBER>, O, true>,)*]
    });

    const fn has_handler(row: usize) -> bool {
        let length = P::Instruction::SEQUENCES.rows[row].length;
        length > 0 && (Self::USES_LONG_ROWS || length <= P::Instruction::LONGEST_OBSERVED)
    }

    fn empty_row(
        &mut self,
        pc: usize,
        fuel: i64,
        registers: P::Registers,
        _: &Window<P::Instruction>,
    ) {
        self.end_chain(pc, fuel, registers);
    }

    /// Does the instructions of one row. All that depends on `ROW` is constant, so each `execute` is inlined.
    fn handler<const ROW: usize>(
        &mut self,
        pc: usize,
        fuel: i64,
        registers: P::Registers,
        window: &'a Window<P::Instruction>,
    ) {
        let mut cpu = self.cpu::<true>(pc, fuel, registers);
        // The instructions that follow in the text. A jump leaves none.
        let mut ahead = window.as_slice();
        'row: {
            seq!(INDEX in 0..8 {
                if const { INDEX < P::Instruction::SEQUENCES.rows[ROW].length } {
                    if ahead.is_empty() {
                        let Some(target) = code::window(cpu.host.entries, cpu.pc) else { break 'row };
                        ahead = target;
                    }
                    let instruction = &ahead[0].instruction;
                    let execute = const { Self::EXECUTORS[P::Instruction::SEQUENCES.rows[ROW].numbers[INDEX]] };
                    let Ok(flow @ (Flow::Next | Flow::Jump(_))) = execute(&mut cpu, instruction) else {
                        break 'row;
                    };
                    cpu.fuel -= 1;
                    (cpu.pc, ahead) = match flow {
                        Flow::Jump(target) => (jump_to(target), &[][..]),
                        _ => (cpu.pc + 1, &ahead[1..]),
                    };
                }
            });
            _ = ahead; // The last instruction's update is never read.
            let Cpu {
                pc,
                fuel,
                registers,
                ..
            } = cpu;
            return self.dispatch(pc, fuel, registers);
        }
        // An instruction that fails or would halt has had no effect, so a single step can do it again.
        let Cpu {
            pc,
            fuel,
            registers,
            ..
        } = cpu;
        self.end_chain(pc, fuel, registers);
    }
}
