//! The executor: the one definition of each command, and the loop around them.

use super::Trap;
use super::encode::{Encoded, Op, Opcode};
use super::frames::{Activation, Bus, MAX_DEPTH};
use super::sequences::{LONGEST, PAUSE, TABLE};
use crate::machine::hack::ram::{self, ARG, HEAP, KEYBOARD, LCL, Ram, SCREEN, SP, STACK, THAT, THIS};
use crate::machine::hack::screen;
use crate::machine::{AccessKind, Observer, Step};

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

/// What calls and returns need, kept apart so that the rest fits in registers.
pub struct Calls<'a> {
    pub frames: &'a mut [Activation; MAX_DEPTH],
    pub innermost: usize,
    pub code: &'a Encoded,
    pub until: Step,
    /// Whether the keyboard's word is up to date.
    pub may_read_keyboard: bool,
}

pub struct Cpu<'a, O> {
    pub ram: &'a mut Ram,
    pub op: usize,
    pub fuel: u64,
    /// SP, always within the stack. Its word in the RAM is stale while the executor runs.
    pub top: usize,
    /// How many arguments the running function has.
    pub arguments: u16,
    pub observer: &'a mut O,
    pub calls: &'a mut Calls<'a>,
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

impl<O: Observer> Bus for Cpu<'_, O> {
    #[inline(always)]
    fn peek(&self, address: u16) -> u16 {
        self.ram[usize::from(address)]
    }

    #[inline(always)]
    fn load(&mut self, address: u16) -> u16 {
        self.observer.access(AccessKind::Read, ram::location(address), 1);
        self.peek(address)
    }

    #[inline(always)]
    fn store(&mut self, address: u16, value: u16) {
        self.observer.access(AccessKind::Write, ram::location(address), 1);
        self.ram[usize::from(address)] = value;
    }
}

impl<O: Observer> Cpu<'_, O> {
    /// Runs until the fuel is spent or something needs the caller. The first command is never a pause.
    #[inline(always)]
    pub fn run(&mut self, ops: &[Op]) -> Result<(), Exit> {
        loop {
            let op = &ops[self.op];
            seq_macro::seq!(ROW in 0..30 {
                match op.opcode as usize {
                    #(ROW => self.command::<ROW, 0>(op, ops)?,)*
                    _ => return Err(Exit::Other),
                }
            });
            if const { O::INLINED } {
                self.run_sequences(ops)?;
            }
            if self.fuel == 0 || ops[self.op].sequence == PAUSE {
                return Ok(());
            }
        }
    }

    /// Goes on while there is a sequence to run, and fuel for the longest.
    #[inline(always)]
    fn run_sequences(&mut self, ops: &[Op]) -> Result<(), Exit> {
        while self.fuel >= LONGEST as u64 {
            let Some(window) = ops.get(self.op..self.op + LONGEST).and_then(<[Op]>::first_chunk) else {
                break;
            };
            let window: &[Op; LONGEST] = window;
            seq_macro::seq!(ROW in 0..192 {
                match window[0].sequence {
                    #(ROW => if const { TABLE.rows[ROW].length == 0 } { break } else { self.sequence::<ROW>(window, ops)? },)*
                    _ => break,
                }
            });
        }
        Ok(())
    }

    /// It has one caller, so it is inlined without being forced; and then LLVM first simplifies it on its own.
    #[inline]
    fn sequence<const ROW: usize>(&mut self, window: &[Op; LONGEST], ops: &[Op]) -> Result<(), Exit> {
        seq_macro::seq!(INDEX in 0..5 {
            if const { INDEX < TABLE.rows[ROW].length } {
                self.command::<ROW, INDEX>(&window[INDEX], ops)?;
            }
        });
        Ok(())
    }

    /// Does command `INDEX` of a row. The `match` is on a constant, so each copy holds one arm.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn command<const ROW: usize, const INDEX: usize>(&mut self, op: &Op, ops: &[Op]) -> Result<(), Exit> {
        let opcode = const { TABLE.rows[ROW].opcodes[INDEX] };
        let mut next = self.op + 1;
        match const { TABLE.rows[ROW].opcodes[INDEX] } {
            Opcode::PushConstant => self.push(|_| op.number)?,
            Opcode::PushLocal => self.push_from(self.in_stack(LCL, op.number)?, None)?,
            Opcode::PushArgument => self.push_from(self.argument(op.number)?, None)?,
            Opcode::PushThis => self.push_from(self.field(op.number)?, Some(THIS))?,
            Opcode::PushThat => self.push_that(op.number)?,
            Opcode::PushFixed => self.push_from(op.number, None)?,
            Opcode::PopLocal => self.pop_to(self.in_stack(LCL, op.number)?, None)?,
            Opcode::PopArgument => self.pop_to(self.argument(op.number)?, None)?,
            Opcode::PopThis => self.pop_to(self.field(op.number)?, Some(THIS))?,
            Opcode::PopThat => self.pop_to(self.element(op.number)?, Some(THAT))?,
            Opcode::PopFixed => self.pop_to(op.number, None)?,
            Opcode::SetThis => self.set_pointer(THIS, |value| value as i16 <= 0 || HEAP.contains(&value))?,
            Opcode::SetThat => {
                self.set_pointer(THAT, |value| (HEAP.start..=KEYBOARD).contains(&value) || value == 0)?;
            }
            Opcode::Neg | Opcode::Not => {
                let at = self.operands(1)?;
                let value = compute(opcode, 0, self.load(at));
                self.store(at, value);
            }
            Opcode::Add | Opcode::Sub | Opcode::Eq | Opcode::Gt | Opcode::Lt | Opcode::And | Opcode::Or => {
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
            Opcode::Call => next = self.call(op, ops)?,
            Opcode::Return => next = self.leave(ops)?,
            Opcode::Other | Opcode::End => return Err(Exit::Other),
        }
        self.op = next;
        self.fuel -= 1;
        match self.observer.executed(op.pc) {
            true if opcode != Opcode::Halt => Err(Exit::Observed),
            _ if opcode == Opcode::Halt => Err(Exit::Halted),
            _ => Ok(()),
        }
    }

    #[inline(always)]
    fn set_top(&mut self, top: usize) {
        self.observer.access(AccessKind::Write, ram::location(SP), 1);
        self.top = top;
    }

    /// The address of the first of the top `count` words.
    #[inline(always)]
    fn operands(&self, count: usize) -> Result<u16, Trap> {
        let first = self.top.wrapping_sub(count);
        require((STACK.start.into()..STACK.end.into()).contains(&first), Trap::StackUnderflow)?;
        Ok(first as u16)
    }

    #[inline(always)]
    fn push(&mut self, value: impl FnOnce(&mut Self) -> u16) -> Result<(), Trap> {
        require((STACK.start.into()..usize::from(STACK.end) - 1).contains(&self.top), Trap::StackOverflow)?;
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
            if address == KEYBOARD && !std::mem::take(&mut self.calls.may_read_keyboard) {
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
                self.observer.access(AccessKind::Write, first, count);
            }
        }
        self.set_top(self.top - 1);
        Ok(())
    }

    #[inline(always)]
    fn follow(&mut self, pointer: Option<u16>) {
        if let Some(pointer) = pointer {
            self.observer.access(AccessKind::Address, ram::location(pointer), 1);
        }
    }

    #[inline(always)]
    fn set_pointer(&mut self, pointer: u16, allows: impl FnOnce(u16) -> bool) -> Result<(), Trap> {
        require(allows(self.peek(self.operands(1)?)), Trap::BadPointer)?;
        self.pop_to(pointer, None)
    }

    #[inline(always)]
    fn in_stack(&self, pointer: u16, index: u16) -> Result<u16, Trap> {
        let address = self.peek(pointer).wrapping_add(index);
        require(STACK.contains(&address), Trap::OutsideSegment).map(|()| address)
    }

    #[inline(always)]
    fn argument(&self, index: u16) -> Result<u16, Trap> {
        require(index < self.arguments, Trap::OutsideSegment)?;
        self.in_stack(ARG, index)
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
        self.calls.until - self.fuel
    }

    #[inline(always)]
    fn frame(&mut self) -> &mut Activation {
        &mut self.calls.frames[self.calls.innermost % MAX_DEPTH]
    }

    #[inline(always)]
    fn enter(&mut self, locals: u16) -> Result<(), Trap> {
        require(self.step() == self.frame().entered, Trap::MissingReturn)?;
        if locals > 0 {
            let end = self.top + usize::from(locals);
            require(end < STACK.end.into(), Trap::StackOverflow)?;
            self.ram[self.top..end].fill(0);
            self.observer.access(AccessKind::Clear, ram::location(self.top as u16), locals.into());
            self.set_top(end);
        }
        Ok(())
    }

    #[inline(always)]
    fn call(&mut self, op: &Op, ops: &[Op]) -> Result<usize, Trap> {
        require(self.calls.innermost + 1 < MAX_DEPTH, Trap::StackOverflow)?;
        let pointers = [LCL, ARG, THIS, THAT].map(|pointer| self.peek(pointer));
        let top = self.push_frame(self.top as u16, op.number, ops[self.op + 1].pc.0 as u16)?;
        self.set_top(top.into());
        let (call, entered) = (self.op as u32, self.step() + 1);
        let caller = self.frame();
        (caller.call, caller.pointers) = (call, pointers);
        self.calls.innermost += 1;
        *self.frame() = Activation { entered, arguments: op.number, ..Activation::default() };
        self.arguments = op.number;
        Ok(op.target as usize)
    }

    #[inline(always)]
    fn leave(&mut self, ops: &[Op]) -> Result<usize, Exit> {
        if self.frame().serves_os != 0 {
            return Err(Exit::Other);
        }
        let address = self.return_address()?;
        let caller = self.calls.innermost.saturating_sub(1);
        let mut next = self.calls.frames[caller % MAX_DEPTH].call as usize + 1;
        // Asking the call first also serves a program too long for its addresses to fit a word.
        if self.calls.innermost == 0 || ops[next].pc.0 as u16 != address {
            std::hint::cold_path();
            let landings = &self.calls.code.landings;
            require(usize::from(address) + 1 < landings.len(), Trap::BadReturnAddress)?;
            next = landings[usize::from(address)] as usize;
        }
        let top = self.pop_frame(self.top as u16);
        self.set_top(top.into());
        self.observer.returned(self.calls.innermost);
        self.calls.innermost = caller;
        self.arguments = self.frame().arguments;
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
