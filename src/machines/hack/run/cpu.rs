//! What each command means. A command checks everything before it changes anything.

use crate::machines::hack::encode::{Op, Opcode, compute};
use crate::machines::hack::frames::{self, Activation, Bus, MAX_DEPTH};
use crate::machines::hack::os::{Marks, Routine, math};
use crate::machines::hack::ram::{
    self, FRAME_WORDS, HEAP, KEYBOARD, Ram, SCREEN, SP, STACK, THAT, THIS,
};
use crate::machines::hack::relative::Relative;
use crate::machines::hack::trap::Trap;
use crate::machines::hack::{outward, screen};
use crate::vm::engine::{Cpu, Flow, Known, Processor, bail, match_possible};
use crate::vm::{AccessKind, Effect, Location, Novelty, Observer, Place, Value};

/// Why the engine came back. The command has had no effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// It calls the OS, returns to it, or always faults.
    Service,
    /// It reads the keyboard, whose word must first be brought up to date.
    Keyboard,
    /// It may misuse the heap, which the sanitizer must first look into.
    Suspect,
    /// A fused command leaves the matter to a single step.
    Declined,
    Trap(Trap),
}

impl From<Trap> for Exit {
    fn from(trap: Trap) -> Self {
        Self::Trap(trap)
    }
}

/// The machine's state while the engine runs it.
pub struct Borrowed<'a> {
    pub landings: &'a [u32],
    pub marks: Marks<'a>,
    pub frames: &'a mut [Activation; MAX_DEPTH],
    pub innermost: usize,
    /// How many arguments the running function has.
    pub arguments: u16,
}

pub struct Stack<'a> {
    pub ram: &'a mut Ram,
    /// SP, always within the stack. Its word in the RAM is stale while the engine runs.
    pub top: usize,
}

impl Stack<'_> {
    #[inline(always)]
    fn word(&self, address: u16) -> u16 {
        match address {
            SP => self.top as u16,
            _ => self.ram[usize::from(address)],
        }
    }
}

impl<'a> Processor for Borrowed<'a> {
    type Instruction = Op;
    type Registers = Stack<'a>;
    type Forwarded = ();
    type Exit = Exit;

    const DECLINED: Exit = Exit::Declined;
    const RECORDS_FUSED: bool = true;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn execute<K: Known<Op>, O: Observer, const FUSED: bool>(
        cpu: &mut Cpu<Self, O, FUSED>,
        op: &Op,
    ) -> Result<Flow, Exit> {
        use Opcode::*;
        let opcode = K::SHAPE.unwrap_or(op.opcode);
        match_possible!(opcode, K::SHAPE, {
            PushConstant => cpu.push(|_| op.number)?,
            PushVariable => cpu.push_from(cpu.variable(op)?, None)?,
            PushThis => cpu.push_from(cpu.field(op.number)?, Some(THIS))?,
            PushThat => cpu.push_that(op.number)?,
            PushFixed => cpu.push_from(op.number, None)?,
            PopVariable => cpu.assign(op, opcode, cpu.variable(op)?, None)?,
            PopThis => cpu.assign(op, opcode, cpu.field(op.number)?, Some(THIS))?,
            PopThat => cpu.assign(op, opcode, cpu.element(op.number)?, Some(THAT))?,
            PopFixed => cpu.assign(op, opcode, op.number, None)?,
            CheckedPushThis => cpu.push_from(cpu.readable(cpu.field(op.number)?)?, Some(THIS))?,
            CheckedPushThat => {
                cpu.readable(cpu.element(op.number)?)?;
                cpu.push_that(op.number)?;
            },
            CheckedPopThis => cpu.assign(op, opcode, cpu.writable(THIS, cpu.field(op.number)?)?, Some(THIS))?,
            CheckedPopThat => cpu.assign(op, opcode, cpu.writable(THAT, cpu.element(op.number)?)?, Some(THAT))?,
            SetThis => cpu.set_pointer(THIS, |value| value as i16 <= 0 || HEAP.contains(&value))?,
            SetThat => {
                cpu.set_pointer(THAT, |value| (HEAP.start..=KEYBOARD).contains(&value) || value == 0)?;
            },
            Neg | Not => {
                let at = cpu.operands(1)?;
                cpu.guard_words(at, 1)?;
                let value = compute(opcode, 0, cpu.load(at));
                cpu.store(at, value);
            },
            Add | Sub | Eq | Gt | Lt | And | Or => {
                let at = cpu.operands(2)?;
                cpu.guard_words(at, 1)?;
                let value = compute(opcode, cpu.load(at), cpu.load(at + 1));
                cpu.store(at, value);
                cpu.set_top(cpu.registers.top - 1);
            },
            Goto => return Ok(Flow::Jump(op.target as usize)),
            Halt => return Ok(Flow::Halt(op.target as usize)),
            IfGoto => {
                if cpu.pop_condition()? {
                    return Ok(Flow::Jump(op.target as usize));
                }
            },
            IfHalt => {
                if cpu.pop_condition()? {
                    return Ok(Flow::Halt(op.target as usize));
                }
            },
            Function => cpu.enter(op.number)?,
            Call => return cpu.call(op),
            Math => cpu.call_math(op).ok_or(Exit::Service)?,
            Return => return cpu.leave(),
            Service | End => return Err(Exit::Service),
        });
        Ok(Flow::Next)
    }

    #[inline(always)]
    fn locate(&self, stack: &Stack, number: u32, index: u32) -> Option<Location> {
        let relative = Relative::from_number(number);
        let address = relative.address(index, stack.word(relative.pointer), self.arguments);
        address.map(ram::location)
    }

    #[inline(always)]
    fn peek(&self, stack: &Stack, location: Location) -> Option<Value> {
        Some(Value::integer(stack.word(ram::address(location)?), 16))
    }
}

/// A command guards all that it will read or write before it uses the bus.
impl<O: Observer, const FUSED: bool> Bus for Cpu<'_, '_, Borrowed<'_>, O, FUSED> {
    #[inline(always)]
    fn peek(&self, address: u16) -> u16 {
        self.registers.ram[usize::from(address)]
    }

    #[inline(always)]
    fn load(&mut self, address: u16) -> u16 {
        self.report(AccessKind::Read, ram::location(address), 1);
        self.peek(address)
    }

    #[inline(always)]
    fn store(&mut self, address: u16, value: u16) {
        self.report(AccessKind::Write, ram::location(address), 1);
        self.registers.ram[usize::from(address)] = value;
    }

    /// The four words move as one. A processor that reads them together just after writing them singly stalls.
    #[inline(always)]
    fn copy_pointers(&mut self, from: u16, to: u16) {
        for offset in 0..4 {
            self.load(from + offset);
            self.report(AccessKind::Write, ram::location(to + offset), 1);
        }
        let pointers = *self.four_words(from);
        *self.four_words(to) = pointers;
    }

    #[inline(always)]
    fn set_bases(&mut self, local: u16, argument: u16) {
        self.report(AccessKind::Write, ram::location(ram::LCL), 1);
        self.report(AccessKind::Write, ram::location(ram::ARG), 1);
        let kept = bytemuck::cast::<_, u64>(frames::pointers(self.registers.ram))
            & bytemuck::cast::<_, u64>([0, 0, !0, !0_u16]);
        let pointers: [u16; 4] =
            bytemuck::cast(kept | bytemuck::cast::<_, u64>([local, argument, 0, 0]));
        *self.four_words(ram::LCL) = pointers;
    }
}

impl<O: Observer, const FUSED: bool> Cpu<'_, '_, Borrowed<'_>, O, FUSED> {
    #[inline(always)]
    fn four_words(&mut self, first: u16) -> &mut [u16; 4] {
        self.registers.ram[first.into()..]
            .first_chunk_mut()
            .unwrap_or_else(|| unreachable!("frames are in the stack"))
    }

    #[inline(always)]
    fn guard_words(&self, first: u16, count: u16) -> Result<(), Exit> {
        self.guard(ram::location(first), count.into())
    }

    #[inline(always)]
    fn guard_reads(&self, first: u16, count: u16) -> Result<(), Exit> {
        self.guard_read(ram::location(first), count.into())
    }

    #[inline(always)]
    fn set_top(&mut self, top: usize) {
        self.report(AccessKind::Write, ram::location(SP), 1);
        self.registers.top = top;
    }

    /// What a call saves as the return address, if it is to return to the op at `index`.
    #[inline(always)]
    fn address_of(&self, index: usize) -> u16 {
        self.instruction_at(index).map_or(0, |op| op.pc.0 as u16)
    }

    /// The address of the first of the top `count` words.
    #[inline(always)]
    fn operands(&self, count: usize) -> Result<u16, Exit> {
        let first = self.registers.top.wrapping_sub(count);
        require(
            (STACK.start.into()..STACK.end.into()).contains(&first),
            Trap::StackUnderflow,
        )?;
        self.guard_reads(first as u16, count as u16)?;
        Ok(first as u16)
    }

    #[inline(always)]
    fn push(&mut self, value: impl FnOnce(&mut Self) -> u16) -> Result<(), Exit> {
        require(
            (STACK.start.into()..usize::from(STACK.end) - 1).contains(&self.registers.top),
            Trap::StackOverflow,
        )?;
        self.guard_words(self.registers.top as u16, 1)?;
        let value = value(self);
        self.store(self.registers.top as u16, value);
        self.set_top(self.registers.top + 1);
        Ok(())
    }

    /// `through` is the pointer that the program itself has aimed, if it chose the address.
    #[inline(always)]
    fn push_from(&mut self, address: u16, through: Option<u16>) -> Result<(), Exit> {
        self.guard_reads(address, 1)?;
        through.map_or(Ok(()), |pointer| self.guard_reads(pointer, 1))?;
        self.push(|cpu| {
            cpu.follow(through);
            cpu.load(address)
        })
    }

    #[inline(always)]
    fn push_that(&mut self, index: u16) -> Result<(), Exit> {
        let address = self.element(index)?;
        if address == SP || address == KEYBOARD {
            std::hint::cold_path();
            self.registers.ram[usize::from(SP)] = self.registers.top as u16;
            if address == KEYBOARD && !self.is_retry() {
                return Err(Exit::Keyboard);
            }
        }
        self.push_from(address, Some(THAT))
    }

    /// A `pop` to anything but a pointer.
    #[inline(always)]
    fn assign(
        &mut self,
        op: &Op,
        opcode: Opcode,
        address: u16,
        through: Option<u16>,
    ) -> Result<(), Exit> {
        if const { !O::RECORDS } {
            return self.pop_to(address, through);
        }
        let old = self.peek(address);
        self.pop_to(address, through)?;
        let (place, index) = match through {
            Some(THIS) => (Place::Field, op.number),
            Some(_) => (Place::Element, op.number),
            None if opcode == Opcode::PopFixed && address < ram::STATICS.start => return Ok(()),
            None if opcode == Opcode::PopFixed => (Place::Static, op.target as u16),
            None if u16::from(op.pointer) == ram::ARG => (Place::Argument, op.number),
            None => (Place::Local, op.number),
        };
        let new = self.peek(address);
        self.record(Effect::Store {
            place,
            index,
            address: address.into(),
            bits: ram::signed(new),
            novelty: if new == old {
                Novelty::Same
            } else {
                Novelty::New
            },
        });
        Ok(())
    }

    #[inline(always)]
    fn pop_to(&mut self, address: u16, through: Option<u16>) -> Result<(), Exit> {
        let at = self.operands(1)?;
        let is_drawing = through == Some(THAT) && SCREEN.contains(&address);
        self.guard_words(address, 1)?;
        through.map_or(Ok(()), |pointer| self.guard_reads(pointer, 1))?;
        if is_drawing {
            screen::pixel_runs(address, u16::MAX)
                .try_for_each(|(first, count)| self.guard(first, count))?;
        }
        let old = self.peek(address);
        self.follow(through);
        self.copy(at, address);
        if is_drawing {
            for (first, count) in screen::pixel_runs(address, old ^ self.peek(address)) {
                self.follow(through);
                self.load(at);
                self.report(AccessKind::Write, first, count);
            }
        }
        self.set_top(self.registers.top - 1);
        Ok(())
    }

    #[inline(always)]
    fn pop_condition(&mut self) -> Result<bool, Exit> {
        let at = self.operands(1)?;
        self.set_top(self.registers.top - 1);
        Ok(self.load(at) != 0)
    }

    #[inline(always)]
    fn follow(&mut self, pointer: Option<u16>) {
        if let Some(pointer) = pointer {
            self.report(AccessKind::Address, ram::location(pointer), 1);
        }
    }

    #[inline(always)]
    fn set_pointer(&mut self, pointer: u16, allows: impl FnOnce(u16) -> bool) -> Result<(), Exit> {
        require(allows(self.peek(self.operands(1)?)), Trap::BadPointer)?;
        self.pop_to(pointer, None)
    }

    #[inline(always)]
    fn variable(&self, op: &Op) -> Result<u16, Exit> {
        require(
            op.arguments_needed <= self.state.arguments,
            Trap::OutsideSegment,
        )?;
        let address = self.peek(op.pointer.into()).wrapping_add(op.number);
        require(STACK.contains(&address), Trap::OutsideSegment).map(|()| address)
    }

    #[inline(always)]
    fn field(&self, index: u16) -> Result<u16, Exit> {
        let address = self.peek(THIS).wrapping_add(index);
        require(HEAP.contains(&address), Trap::OutsideSegment).map(|()| address)
    }

    #[inline(always)]
    fn element(&self, index: u16) -> Result<u16, Exit> {
        let address = self.peek(THAT).wrapping_add(index);
        require(address <= KEYBOARD, Trap::OutsideSegment).map(|()| address)
    }

    #[inline(always)]
    fn readable(&self, address: u16) -> Result<u16, Exit> {
        self.vouch(self.state.marks.allow_read(address))
            .map(|()| address)
    }

    /// `pointer` is the one that `address` is counted from.
    #[inline(always)]
    fn writable(&self, pointer: u16, address: u16) -> Result<u16, Exit> {
        self.vouch(self.state.marks.allow_write(self.peek(pointer), address))
            .map(|()| address)
    }

    /// Leaves an access that may be unsound, unless the sanitizer has just looked at it.
    #[inline(always)]
    fn vouch(&self, is_sound: bool) -> Result<(), Exit> {
        if is_sound || self.is_retry() {
            Ok(())
        } else {
            bail(Exit::Suspect)
        }
    }

    #[inline(always)]
    fn frame(&mut self) -> &mut Activation {
        &mut self.state.frames[self.state.innermost % MAX_DEPTH]
    }

    #[inline(always)]
    fn enter(&mut self, locals: u16) -> Result<(), Exit> {
        require(self.step() == self.frame().entered, Trap::MissingReturn)?;
        if locals > 0 {
            let end = self.registers.top + usize::from(locals);
            require(end < STACK.end.into(), Trap::StackOverflow)?;
            self.access(
                AccessKind::Clear,
                ram::location(self.registers.top as u16),
                locals.into(),
            )?;
            self.registers.ram[self.registers.top..end].fill(0);
            self.set_top(end);
        }
        Ok(())
    }

    #[inline(always)]
    fn call(&mut self, op: &Op) -> Result<Flow, Exit> {
        require(self.state.innermost + 1 < MAX_DEPTH, Trap::StackOverflow)?;
        let top = self.registers.top as u16;
        self.guard_words(top, FRAME_WORDS)?;
        self.guard_words(ram::LCL, 2)?;
        self.guard_reads(THIS, 2)?;
        let pointers = frames::pointers(self.registers.ram);
        let top = self.push_frame(top, op.number, self.address_of(self.pc + 1))?;
        self.set_top(top.into());
        self.note_call(pointers);
        if const { O::RECORDS } {
            self.record_call(op);
        }
        let entered = self.next_step();
        self.state.innermost += 1;
        *self.frame() = Activation {
            entered,
            arguments: op.number,
            ..bytemuck::Zeroable::zeroed()
        };
        self.state.arguments = op.number;
        Ok(Flow::Jump(op.target as usize))
    }

    #[inline(always)]
    fn record_call(&mut self, op: &Op) {
        let base = self.peek(ram::ARG);
        let function = self
            .instruction_at(op.target as usize)
            .map_or(0, |start| start.target);
        self.record(Effect::Call {
            function,
            base: base.into(),
        });
        for offset in 0..op.number {
            let bits = ram::signed(self.peek(base.wrapping_add(offset)));
            self.record(Effect::Argument { bits });
        }
    }

    #[inline(always)]
    fn note_call(&mut self, pointers: [u16; 4]) {
        self.frame().call = self.pc as u32;
        self.frame().pointers = pointers;
    }

    /// Leaves the state as the OS would, some twenty times sooner. Whatever might fail is left to the OS, and so is
    /// telling an observer what was read and written.
    #[inline(always)]
    fn call_math(&mut self, op: &Op) -> Option<()> {
        const WORDS_USED: u16 = 2 + FRAME_WORDS + 1;
        let at = self
            .operands(2)
            .ok()
            .filter(|at| at + WORDS_USED < STACK.end && (FUSED || O::IS_BLIND))?;
        self.guard_words(at, WORDS_USED).ok()?;
        self.guard_words(ram::LCL, ram::RETURN_ADDRESS).ok()?;
        let routine = *Routine::ALL.get(op.target as usize)?;
        if O::RECORDS && outward::operator_of(routine).is_none() {
            return None;
        }
        let result = math::compute(routine, self.peek(at) as i16, self.peek(at + 1) as i16).ok()?;
        self.note_call(frames::pointers(self.registers.ram));
        let top = self
            .push_frame(at + 2, 2, self.address_of(self.pc + 1))
            .ok()?;
        self.store(top, result as u16);
        self.registers.top = self.pop_frame(top + 1).into();
        Some(())
    }

    #[inline(always)]
    fn leave(&mut self) -> Result<Flow, Exit> {
        if self.frame().serves_os != 0 {
            return Err(Exit::Service);
        }
        let address = self.return_address()?;
        let caller = self.state.innermost.saturating_sub(1);
        let mut next = self.state.frames[caller % MAX_DEPTH].call as usize + 1;
        // Asking the call first also serves a program too long for its addresses to fit a word.
        if self.state.innermost == 0 || self.address_of(next) != address {
            std::hint::cold_path();
            let landings = self.state.landings;
            require(
                usize::from(address) + 1 < landings.len(),
                Trap::BadReturnAddress,
            )?;
            next = landings[usize::from(address)] as usize;
        }
        self.guard_return(self.state.innermost)?;
        self.guard_words(ram::LCL, 4)?;
        self.guard_words(ram::OLD_FRAME, 2)?;
        self.guard_words(self.peek(ram::ARG), 1)?;
        self.guard_reads(self.peek(ram::LCL).wrapping_sub(FRAME_WORDS), FRAME_WORDS)?;
        self.guard_reads(self.registers.top as u16 - 1, 1)?;

        let top = self.pop_frame(self.registers.top as u16);
        self.set_top(top.into());
        self.report_return(self.state.innermost);
        if const { O::RECORDS } {
            let result = Some(ram::signed(self.peek(top.wrapping_sub(1))));
            self.record(Effect::Return { result });
        }
        self.state.innermost = caller;
        self.state.arguments = self.frame().arguments;
        Ok(Flow::Jump(next))
    }
}

#[inline(always)]
fn require(holds: bool, trap: Trap) -> Result<(), Exit> {
    if holds {
        Ok(())
    } else {
        bail(Exit::Trap(trap))
    }
}
