//! What each instruction means. An instruction checks everything before it changes anything.

use std::cell::Cell;
use std::ops::Range;

use super::arithmetic;
use crate::machines::asl::ir::{
    Action, Area, Basic, Binary, Instruction, MEMORY_WORDS, Module, Operand,
};
use crate::machines::asl::state::{Activation, CELLS, MAX_DEPTH, Word, location_of};
use crate::machines::asl::trap::{Exit, Open, Trap};
use crate::vm::AccessKind::{self, Address, Clear, Input, Read, Write};
use crate::vm::engine::{Cpu, Flow, Known, Processor, bail, match_possible};
use crate::vm::stream::{self, Unread};
use crate::vm::{Effect, Novelty, Observer};

/// The machine's state while the engine runs it.
pub struct Borrowed<'a> {
    /// Those of the running frame.
    pub bases: [u32; 4],
    pub frames: Vec<Activation>,
    pub module: &'a Module,
    pub sanitizes: bool,
}

impl<'a> Processor for Borrowed<'a> {
    type Instruction = Instruction;
    /// The compiler knows the length, so indexing it needs no check.
    type Registers = &'a [Cell<Word>; CELLS];
    type Forwarded = ();
    type Exit = Exit;

    const DECLINED: Exit = Exit::Declined;
    const RECORDS_FUSED: bool = true;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn execute<K: Known<Instruction>, O: Observer, const FUSED: bool>(
        cpu: &mut Cpu<Self, O, FUSED>,
        op: &Instruction,
    ) -> Result<Flow, Exit> {
        match_possible!(K::SHAPE.unwrap_or(op.action), K::SHAPE, {
            Action::Copy => {
                let bits = cpu.get(op.a, Read);
                cpu.set(op.target, bits)?;
            },
            Action::Unary(operator) => {
                let bits = cpu.get(op.a, Read);
                cpu.set(op.target, arithmetic::unary(operator, bits))?;
            },
            Action::Integers(operator) => cpu.integers(operator, op)?,
            Action::Bools(operator) => {
                cpu.rely_on(Open::OddBool, cpu.peek(op.a) | cpu.peek(op.b) > 1)?;
                cpu.integers(operator, op)?;
            },
            Action::Floats(operator) => {
                let x = f32::from_bits(cpu.get(op.a, Read));
                let y = f32::from_bits(cpu.get(op.b, Read));
                let is_greater = matches!(operator, Binary::Greater | Binary::GreaterOrEqual);
                cpu.rely_on(Open::NanOrder, is_greater && (x.is_nan() || y.is_nan()))?;
                cpu.set(op.target, arithmetic::floats(operator, x, y))?;
            },
            Action::Load => {
                let address = cpu.element(op)?;
                let word = cpu.load(address, Read);
                cpu.rely_on(Open::UnsetElement, word == Word::UNSET)?;
                cpu.set(op.target, word.bits())?;
            },
            Action::Store => {
                let address = cpu.element(op)?;
                let bits = cpu.get(op.target, Read);
                cpu.store(address, Word::new(bits), Write)?;
            },
            Action::CopyArray => {
                let from = cpu.peek(op.a);
                let to = cpu.peek(op.target);
                // This is in no sequence, so no store can decline.
                for index in 0..op.link {
                    let word = cpu.load(from + index, Read);
                    cpu.store(to + index, word, Write)?;
                }
            },
            Action::Read(basic) => cpu.read(cpu.cell_of(op.target), basic)?,
            Action::ReadElement(basic) => {
                let address = cpu.element(op)?;
                cpu.read(address, basic)?;
            },
            Action::Write(basic) => {
                let bits = cpu.get(op.a, Read);
                stream::write(&mut cpu.io().output, basic.form(), bits).or(Err(Exit::OutputFence))?;
            },
            Action::WriteString => {
                let string = &cpu.state.module.strings[op.link as usize];
                cpu.io().output.write(string).or(Err(Exit::OutputFence))?;
            },
            Action::Jump => return Ok(Flow::Jump(op.link as usize)),
            Action::Branch => {
                if cpu.get(op.a, Read) == 0 {
                    return Ok(Flow::Jump(op.link as usize));
                }
            },
            Action::Call => return cpu.call(op),
            Action::Return => {
                let bits = cpu.get(op.a, Read);
                return cpu.leave(Some(bits), true);
            },
            Action::Leave => return cpu.leave(None, false),
            Action::FallOff => {
                let call = cpu.state.frames.last().map_or(0, |frame| frame.call as usize);
                cpu.rely_on(Open::MissingResult, cpu.state.module.instructions[call].fills.is_some())?;
                return cpu.leave(None, true);
            },
        });
        Ok(Flow::Next)
    }
}

/// See [`Action::Call`].
const RESULT: Operand = Operand::new(Area::Register, 0);

impl<O: Observer, const FUSED: bool> Cpu<'_, '_, Borrowed<'_>, O, FUSED> {
    #[inline(always)]
    fn cell_of(&self, operand: Operand) -> u32 {
        self.state.bases[operand.area_index()] + operand.offset()
    }

    #[inline(always)]
    fn at(&self, cell: u32) -> &Cell<Word> {
        &self.registers[cell as usize % CELLS]
    }

    /// An operand's bits, or an array's address. The observer is not told, since in the source's terms an array
    /// parameter is no value, but another name for the array.
    #[inline(always)]
    fn peek(&self, operand: Operand) -> u32 {
        let cell = self.cell_of(operand);
        if operand.area_index() == Area::Array as usize {
            cell
        } else {
            self.at(cell).get().bits()
        }
    }

    #[inline(always)]
    fn load(&mut self, cell: u32, kind: AccessKind) -> Word {
        self.report(kind, location_of(cell), 1);
        self.at(cell).get()
    }

    /// For a scalar.
    #[inline(always)]
    fn get(&mut self, operand: Operand, kind: AccessKind) -> u32 {
        let cell = self.cell_of(operand);
        if !FUSED && operand.area() != Area::Literal {
            self.report(kind, location_of(cell), 1);
        }
        self.at(cell).get().bits()
    }

    #[inline(always)]
    fn store(&mut self, cell: u32, word: Word, kind: AccessKind) -> Result<(), Exit> {
        self.access(kind, location_of(cell), 1)?;
        let old = self.at(cell).replace(word);
        if O::RECORDS && cell < MEMORY_WORDS {
            let novelty = match word {
                Word::UNSET => Novelty::Unspecified,
                _ if word == old => Novelty::Same,
                _ => Novelty::New,
            };
            self.record(Effect::Write {
                address: cell,
                bits: word.bits() as i32,
                novelty,
            });
        }
        Ok(())
    }

    #[inline(always)]
    fn set(&mut self, target: Operand, bits: u32) -> Result<(), Exit> {
        self.store(self.cell_of(target), Word::new(bits), Write)
    }

    /// One of the sanitizer's tests.
    #[inline(always)]
    fn rely_on(&self, open: Open, does_so: bool) -> Result<(), Exit> {
        if does_so && self.state.sanitizes {
            self.suspect(Exit::Open(open))?;
        }
        Ok(())
    }

    #[inline(always)]
    fn integers(&mut self, operator: Binary, op: &Instruction) -> Result<(), Exit> {
        let a = self.get(op.a, Read);
        let b = self.get(op.b, Read);
        match arithmetic::integers(operator, a as i32, b as i32) {
            Some(result) => self.set(op.target, result as u32),
            None => bail(Exit::Trap(Trap::Division)),
        }
    }

    /// The address of `a[b]`.
    #[inline(always)]
    fn element(&mut self, op: &Instruction) -> Result<u32, Exit> {
        let index = self.get(op.b, Address);
        if index >= op.link {
            return bail(Exit::Trap(Trap::Bounds));
        }
        Ok(self.peek(op.a) + index)
    }

    fn read(&mut self, cell: u32, basic: Basic) -> Result<(), Exit> {
        match stream::read(&mut self.io().input, basic.form()) {
            Ok(bits) => self.store(cell, Word::new(bits), Input),
            Err(Unread::Pending) => Err(Exit::WantsInput),
            Err(Unread::Bad) => Err(Exit::Trap(Trap::BadInput)),
        }
    }

    #[inline(always)]
    fn call(&mut self, op: &Instruction) -> Result<Flow, Exit> {
        let module = self.state.module;
        let call = &module.calls[op.link as usize];
        let callee = &module.functions[call.callee];
        let frames = &self.state.frames;
        let base = frames.last().map_or(0, |caller| caller.end);
        let frame = Activation {
            entered: self.next_step(),
            call: self.pc as u32,
            base,
            end: base + callee.words,
            registers: self.cell_of(op.target),
        };
        if frames.len() == MAX_DEPTH
            || frame.end > MEMORY_WORDS
            || frame.registers + callee.registers >= CELLS as u32
        {
            return bail(Exit::Trap(Trap::StackOverflow));
        } else if FUSED && frames.len() == frames.capacity() {
            return bail(Exit::Declined);
        } else if callee.words > 0 {
            self.guard(location_of(base), callee.words)?;
        }
        self.state.frames.push(frame);

        self.record(Effect::Call {
            function: call.callee as u32,
            base,
        });
        let mut next = base;
        if callee.result.is_some() {
            self.record(Effect::Argument { bits: 0 });
            self.at(next).set(Word::new(0));
            next += 1;
        }
        for (index, &argument) in call.arguments.iter().enumerate() {
            if !FUSED && !callee.variables[index].is_reference() {
                self.get(argument, Read);
            }
            let bits = self.peek(argument);
            self.record(Effect::Argument { bits: bits as i32 });
            self.report(Write, location_of(next), 1);
            self.at(next).set(Word::new(bits));
            next += 1;
        }
        if next < frame.end {
            self.report(Clear, location_of(next), frame.end - next);
            start_locals(
                &self.registers[base as usize..frame.end as usize],
                next - base,
                &callee.arrays,
            );
        }
        self.state.bases = frame.bases();
        Ok(Flow::Jump(callee.instructions.start))
    }

    /// A function that owes a result and has none gives 0.
    #[inline(always)]
    fn leave(&mut self, result: Option<u32>, owes_result: bool) -> Result<Flow, Exit> {
        let [.., caller, callee] = self.state.frames[..] else {
            // The frame of `main` stays, to be looked at.
            return Ok(Flow::Halt(self.pc));
        };
        let depth = self.state.frames.len() - 1;
        self.guard_return(depth)?;
        if owes_result {
            self.set(RESULT, result.unwrap_or(0))?;
        }
        self.report_return(depth);
        self.record(Effect::Return {
            result: result.map(u32::cast_signed),
        });
        self.state.frames.pop();
        self.state.bases = caller.bases();
        Ok(Flow::Jump(callee.call as usize + 1))
    }
}

/// Out of line, so that its loops are compiled once.
#[inline(never)]
fn start_locals(frame: &[Cell<Word>], first: u32, arrays: &[Range<u32>]) {
    for cell in &frame[first as usize..] {
        cell.set(Word::new(0));
    }
    for array in arrays {
        for cell in &frame[array.start as usize..array.end as usize] {
            cell.set(Word::UNSET);
        }
    }
}
