//! The executor: the one definition of each command.

use super::Trap;
use super::encode::{Op, Opcode};
use super::sequences::TABLE;
use crate::machines::hack::frames::{self, Activation, Bus, MAX_DEPTH};
use crate::machines::hack::os::{Routine, math};
use crate::machines::hack::ram::{
    self, FRAME_WORDS, HEAP, KEYBOARD, Ram, SCREEN, SP, STACK, THAT, THIS,
};
use crate::machines::hack::screen;
use crate::vm::{AccessKind, Observer, Step};

/// Why the executor hands over. Except after `Observed` and `Halted`, the next command has had no effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Pause,
    Observed,
    Halted,
    /// The next command calls the OS, returns to it, or always faults.
    Other,
    /// The next command reads the keyboard.
    Keyboard,
    Trap(Trap),
}

impl From<Trap> for Exit {
    fn from(trap: Trap) -> Self {
        Self::Trap(trap)
    }
}

/// The part of the executor's state that is not worth a register.
pub struct Context<'a, O> {
    pub ops: &'a [Op],
    pub landings: &'a [u32],
    pub frames: &'a mut [Activation; MAX_DEPTH],
    pub innermost: usize,
    /// How many arguments the running function has.
    pub arguments: u16,
    /// Whether the keyboard's word is up to date.
    pub may_read_keyboard: bool,
    pub observer: &'a mut O,
    /// The step at which the fuel will be spent.
    pub step: Step,
    /// Where the last [`Cpu`] stopped, and why.
    pub op: usize,
    pub top: usize,
    pub exit: Exit,
}

pub struct Cpu<'c, 'a, O> {
    pub ram: &'c mut Ram,
    pub op: usize,
    pub fuel: u64,
    /// SP, always within the stack. Its word in the RAM is stale while the executor runs.
    pub top: usize,
    pub context: &'c mut Context<'a, O>,
}

/// A unary operator takes `right`.
#[inline(always)]
pub fn compute(operator: Opcode, left: u16, right: u16) -> u16 {
    let truth = |holds: bool| u16::from(holds).wrapping_neg();
    match operator {
        Opcode::Add => left.wrapping_add(right),
        Opcode::Sub => left.wrapping_sub(right),
        Opcode::And => left & right,
        Opcode::Or => left | right,
        Opcode::Eq => truth(left == right),
        Opcode::Gt => truth(left as i16 > right as i16),
        Opcode::Lt => truth((left as i16) < right as i16),
        Opcode::Neg => right.wrapping_neg(),
        _ => !right,
    }
}

impl<O: Observer> Bus for Cpu<'_, '_, O> {
    #[inline(always)]
    fn peek(&self, address: u16) -> u16 {
        self.ram[usize::from(address)]
    }

    #[inline(always)]
    fn load(&mut self, address: u16) -> u16 {
        self.context
            .observer
            .access(AccessKind::Read, ram::location(address), 1);
        self.peek(address)
    }

    #[inline(always)]
    fn store(&mut self, address: u16, value: u16) {
        self.context
            .observer
            .access(AccessKind::Write, ram::location(address), 1);
        self.ram[usize::from(address)] = value;
    }

    /// The four words move as one. A processor that reads them together just after writing them singly stalls.
    #[inline(always)]
    fn copy_pointers(&mut self, from: u16, to: u16) {
        for offset in 0..4 {
            self.load(from + offset);
            self.context
                .observer
                .access(AccessKind::Write, ram::location(to + offset), 1);
        }
        let from = usize::from(from);
        self.ram.copy_within(from..from + 4, to.into());
    }

    #[inline(always)]
    fn aim(&mut self, local: u16, argument: u16) {
        self.context
            .observer
            .access(AccessKind::Write, ram::location(ram::LCL), 1);
        self.context
            .observer
            .access(AccessKind::Write, ram::location(ram::ARG), 1);
        let kept = bytemuck::cast::<_, u64>(frames::pointers(self.ram))
            & bytemuck::cast::<_, u64>([0, 0, !0, !0_u16]);
        let pointers: [u16; 4] =
            bytemuck::cast(kept | bytemuck::cast::<_, u64>([local, argument, 0, 0]));
        self.ram[ram::LCL.into()..][..4].copy_from_slice(&pointers);
    }
}

impl<O: Observer> Cpu<'_, '_, O> {
    /// Does command `INDEX` of a row. The `match` is on a constant, so each copy holds one arm.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn command<const ROW: usize, const INDEX: usize>(&mut self, op: &Op) -> Result<(), Exit> {
        let opcode = const { TABLE.rows[ROW].opcodes[INDEX] };
        let mut next = self.op + 1;
        match const { TABLE.rows[ROW].opcodes[INDEX] } {
            Opcode::PushConstant => self.push(|_| op.number)?,
            Opcode::PushVariable => self.push_from(self.variable(op)?, None)?,
            Opcode::PushThis => self.push_from(self.field(op.number)?, Some(THIS))?,
            Opcode::PushThat => self.push_that(op.number)?,
            Opcode::PushFixed => self.push_from(op.number, None)?,
            Opcode::PopVariable => self.pop_to(self.variable(op)?, None)?,
            Opcode::PopThis => self.pop_to(self.field(op.number)?, Some(THIS))?,
            Opcode::PopThat => self.pop_to(self.element(op.number)?, Some(THAT))?,
            Opcode::PopFixed => self.pop_to(op.number, None)?,
            Opcode::SetThis => {
                self.set_pointer(THIS, |value| value as i16 <= 0 || HEAP.contains(&value))?
            }
            Opcode::SetThat => {
                self.set_pointer(THAT, |value| {
                    (HEAP.start..=KEYBOARD).contains(&value) || value == 0
                })?;
            }
            Opcode::Neg | Opcode::Not => {
                let at = self.operands(1)?;
                let value = compute(opcode, 0, self.load(at));
                self.store(at, value);
            }
            Opcode::Add
            | Opcode::Sub
            | Opcode::Eq
            | Opcode::Gt
            | Opcode::Lt
            | Opcode::And
            | Opcode::Or => {
                let at = self.operands(2)?;
                let value = compute(opcode, self.load(at), self.load(at + 1));
                self.store(at, value);
                self.set_top(self.top - 1);
            }
            Opcode::Goto | Opcode::Halt => next = op.target as usize,
            Opcode::IfGoto => {
                let at = self.operands(1)?;
                self.set_top(self.top - 1);
                if self.load(at) != 0 {
                    // Keeps this a branch: with a conditional move, the next dispatch would wait for the test.
                    std::hint::cold_path();
                    next = op.target as usize;
                }
            }
            Opcode::Function => self.enter(op.number)?,
            Opcode::Call => next = self.call(op)?,
            Opcode::Math if self.observes_calls() => return Err(Exit::Other),
            Opcode::Math => self.call_math(op).ok_or(Exit::Other)?,
            Opcode::Return => next = self.leave()?,
            Opcode::Other | Opcode::End => return Err(Exit::Other),
        }
        self.op = next;
        self.fuel -= 1;
        match self.context.observer.executed(op.pc) {
            true if opcode != Opcode::Halt => Err(Exit::Observed),
            _ if opcode == Opcode::Halt => Err(Exit::Halted),
            _ => Ok(()),
        }
    }

    /// Whether the observer might care about what a call from here writes, and so needs the OS's own account.
    #[inline(always)]
    fn observes_calls(&self) -> bool {
        let covers = |first: u16, words: u16| {
            self.context
                .observer
                .interest()
                .covers(ram::location(first), words.into())
        };
        !O::IS_BLIND
            && (!O::INLINED
                || covers(ram::LCL, ram::RETURN_ADDRESS)
                || covers(self.top as u16 - 2, 2 + FRAME_WORDS + 1))
    }

    #[inline(always)]
    fn set_top(&mut self, top: usize) {
        if !O::INLINED {
            self.context
                .observer
                .access(AccessKind::Write, ram::location(SP), 1);
        }
        self.top = top;
    }

    /// The address of the first of the top `count` words.
    #[inline(always)]
    fn operands(&self, count: usize) -> Result<u16, Trap> {
        let first = self.top.wrapping_sub(count);
        require(
            (STACK.start.into()..STACK.end.into()).contains(&first),
            Trap::StackUnderflow,
        )?;
        Ok(first as u16)
    }

    #[inline(always)]
    fn push(&mut self, value: impl FnOnce(&mut Self) -> u16) -> Result<(), Trap> {
        require(
            (STACK.start.into()..usize::from(STACK.end) - 1).contains(&self.top),
            Trap::StackOverflow,
        )?;
        let value = value(self);
        self.store(self.top as u16, value);
        self.set_top(self.top + 1);
        Ok(())
    }

    /// `through` is the pointer that the program itself has aimed, if it chose the address.
    #[inline(always)]
    fn push_from(&mut self, address: u16, through: Option<u16>) -> Result<(), Trap> {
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
            self.ram[usize::from(SP)] = self.top as u16;
            if address == KEYBOARD && !std::mem::take(&mut self.context.may_read_keyboard) {
                return Err(Exit::Keyboard);
            }
        }
        Ok(self.push_from(address, Some(THAT))?)
    }

    #[inline(always)]
    fn pop_to(&mut self, address: u16, through: Option<u16>) -> Result<(), Trap> {
        let at = self.operands(1)?;
        let old = self.peek(address);
        self.follow(through);
        self.copy(at, address);
        if through == Some(THAT) && SCREEN.contains(&address) {
            for (first, count) in screen::pixel_runs(address, old ^ self.peek(address)) {
                self.follow(through);
                self.load(at);
                self.context
                    .observer
                    .access(AccessKind::Write, first, count);
            }
        }
        self.set_top(self.top - 1);
        Ok(())
    }

    #[inline(always)]
    fn follow(&mut self, pointer: Option<u16>) {
        if let Some(pointer) = pointer {
            self.context
                .observer
                .access(AccessKind::Address, ram::location(pointer), 1);
        }
    }

    #[inline(always)]
    fn set_pointer(&mut self, pointer: u16, allows: impl FnOnce(u16) -> bool) -> Result<(), Trap> {
        require(allows(self.peek(self.operands(1)?)), Trap::BadPointer)?;
        self.pop_to(pointer, None)
    }

    #[inline(always)]
    fn variable(&self, op: &Op) -> Result<u16, Trap> {
        require(
            op.arguments_needed <= self.context.arguments,
            Trap::OutsideSegment,
        )?;
        let address = self.peek(op.pointer).wrapping_add(op.number);
        require(STACK.contains(&address), Trap::OutsideSegment).map(|()| address)
    }

    #[inline(always)]
    fn field(&self, index: u16) -> Result<u16, Trap> {
        let address = self.peek(THIS).wrapping_add(index);
        require(HEAP.contains(&address), Trap::OutsideSegment).map(|()| address)
    }

    #[inline(always)]
    fn element(&self, index: u16) -> Result<u16, Trap> {
        let address = self.peek(THAT).wrapping_add(index);
        require(address <= KEYBOARD, Trap::OutsideSegment).map(|()| address)
    }

    #[inline(always)]
    fn step(&self) -> Step {
        self.context.step - self.fuel
    }

    #[inline(always)]
    fn frame(&mut self) -> &mut Activation {
        &mut self.context.frames[self.context.innermost % MAX_DEPTH]
    }

    #[inline(always)]
    fn enter(&mut self, locals: u16) -> Result<(), Trap> {
        require(self.step() == self.frame().entered, Trap::MissingReturn)?;
        if locals > 0 {
            let end = self.top + usize::from(locals);
            require(end < STACK.end.into(), Trap::StackOverflow)?;
            self.ram[self.top..end].fill(0);
            self.context.observer.access(
                AccessKind::Clear,
                ram::location(self.top as u16),
                locals.into(),
            );
            self.set_top(end);
        }
        Ok(())
    }

    #[inline(always)]
    fn call(&mut self, op: &Op) -> Result<usize, Trap> {
        require(self.context.innermost + 1 < MAX_DEPTH, Trap::StackOverflow)?;
        let pointers = frames::pointers(self.ram);
        let top = self.push_frame(
            self.top as u16,
            op.number,
            self.context.ops[self.op + 1].pc.0 as u16,
        )?;
        self.set_top(top.into());
        let (call, entered) = (self.op as u32, self.step() + 1);
        let caller = self.frame();
        (caller.call, caller.pointers) = (call, pointers);
        self.context.innermost += 1;
        *self.frame() = Activation {
            entered,
            arguments: op.number,
            ..Activation::default()
        };
        self.context.arguments = op.number;
        Ok(op.target as usize)
    }

    /// Leaves the state as the OS would, some twenty times sooner. Whatever might fail is left to the OS.
    #[inline(always)]
    fn call_math(&mut self, op: &Op) -> Option<()> {
        let at = self
            .operands(2)
            .ok()
            .filter(|at| at + 2 + FRAME_WORDS + 1 < STACK.end)?;
        let routine = *Routine::ALL.get(op.target as usize)?;
        let result = math::compute(routine, self.peek(at) as i16, self.peek(at + 1) as i16).ok()?;
        let (call, pointers) = (self.op as u32, frames::pointers(self.ram));
        (self.frame().call, self.frame().pointers) = (call, pointers);
        let top = self
            .push_frame(at + 2, 2, self.context.ops[self.op + 1].pc.0 as u16)
            .ok()?;
        self.store(top, result as u16);
        self.top = self.pop_frame(top + 1).into();
        Some(())
    }

    #[inline(always)]
    fn leave(&mut self) -> Result<usize, Exit> {
        if self.frame().serves_os != 0 {
            return Err(Exit::Other);
        }
        let address = self.return_address()?;
        let caller = self.context.innermost.saturating_sub(1);
        let mut next = self.context.frames[caller % MAX_DEPTH].call as usize + 1;
        // Asking the call first also serves a program too long for its addresses to fit a word.
        if self.context.innermost == 0 || self.context.ops[next].pc.0 as u16 != address {
            std::hint::cold_path();
            let landings = self.context.landings;
            require(
                usize::from(address) + 1 < landings.len(),
                Trap::BadReturnAddress,
            )?;
            next = landings[usize::from(address)] as usize;
        }
        let top = self.pop_frame(self.top as u16);
        self.set_top(top.into());
        self.context.observer.returned(self.context.innermost);
        self.context.innermost = caller;
        self.context.arguments = self.frame().arguments;
        Ok(next)
    }
}

#[inline(always)]
fn require(holds: bool, trap: Trap) -> Result<(), Trap> {
    if holds {
        Ok(())
    } else {
        std::hint::cold_path();
        Err(trap)
    }
}
