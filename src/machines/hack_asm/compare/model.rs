//! The VM's side: what each command must do to the RAM, by the course's standard mapping.
//!
//! It runs the emulator's own ops, so it counts steps as that does. It differs in that it can take its steps back,
//! has no built-in OS, and leaves the addresses of statics and of code to the translator.

use std::rc::Rc;

use super::memory::Memory;
use crate::machines::hack::encode::{Encoded, Op, Opcode, compute};
use crate::machines::hack::frames::{Bus, MAX_DEPTH};
use crate::machines::hack::ir::Module;
use crate::machines::hack::ram::{KEYBOARD, SP, STACK, STATICS, TEMP, THAT, THIS};
use crate::vm::Step;

/// Statics are kept this far above their addresses in the emulator, which is past the end of the RAM.
pub const STATIC_CELLS: u16 = 0x8000;

/// Why the next command is not done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    Ended,
    /// The two sides must agree before there is another call or return.
    SecondTransfer,
    /// It calls the built-in OS, or always faults.
    Service,
    OutsideStack,
    /// It uses this word, which is the translator's own, or does not exist.
    ForeignWord(u16),
    MissingReturn,
    NoFrame,
}

#[derive(Clone, Copy, Default)]
pub struct Registers {
    pub step: Step,
    /// The next command, by its index among the ops. It is no label.
    pub op: usize,
    pub depth: usize,
    pub has_ended: bool,
    is_entering: bool,
    pub has_transferred: bool,
    /// Where a call has just put its return address, which may be any number.
    pub return_cell: Option<u16>,
}

#[derive(Clone)]
pub struct Model {
    pub ops: Rc<[Op]>,
    /// The op after the last command. Those after it stand for labels.
    end: usize,
    pub now: Registers,
    /// As they were when the two sides last agreed.
    pub agreed: Registers,
    pub ram: Memory,
    /// For each depth, the call that is waiting there.
    pub calls: Vec<usize>,
    /// The words from SP up to here mean nothing. A script may put segments above them.
    pub ceiling: u16,
    /// Whether `lt` and `gt` give the wrong answer where a subtraction would overflow.
    pub subtracts: bool,
    /// Whether `goto` and `if-goto` go the way that they should not.
    pub is_contrary: bool,
}

impl Model {
    /// It is about to do the command at `position`, after `step` steps.
    pub fn new(module: &Module, position: usize, step: Step) -> Self {
        let encoded = Encoded::new(module, false, std::iter::empty());
        let ops = (0..=module.commands.len()).map(|index| encoded.code.at(index as u32));
        let mut model = Self {
            ops: ops.collect(),
            end: encoded.end as usize,
            now: Registers {
                step,
                is_entering: true,
                ..Registers::default()
            },
            agreed: Registers::default(),
            ram: Memory::new(),
            calls: vec![0; MAX_DEPTH],
            ceiling: STACK.end,
            subtracts: false,
            is_contrary: false,
        };
        model.go_to(encoded.landings[position] as usize);
        model.keep();
        model
    }

    /// An op's position among the module's commands.
    pub fn position(&self, op: usize) -> usize {
        { self.ops[op].pc }.index()
    }

    pub fn opcode(&self, op: usize) -> Opcode {
        self.ops[op].opcode
    }

    /// The command that a jump or a call leads to.
    pub fn target(&self, op: usize) -> usize {
        match self.ops[op].target as usize {
            label if label > self.end => self.ops[label].target as usize,
            command => command,
        }
    }

    #[inline(always)]
    pub fn top(&self) -> u16 {
        self.ram.peek(SP)
    }

    /// Whether a word is the translator's to use as it likes, given the stack pointer.
    #[inline(always)]
    pub fn is_free(&self, address: u16, top: u16) -> bool {
        let ceiling = if top <= self.ceiling {
            self.ceiling
        } else {
            STACK.end
        };
        (top..ceiling).contains(&address) || (TEMP.end..STACK.start).contains(&address)
    }

    /// The cell that a push or pop names, in the present state.
    #[inline(always)]
    pub fn cell(&self, op: Op) -> Option<u16> {
        use Opcode::*;
        let through = |pointer: u16| self.ram.peek(pointer).wrapping_add(op.number);
        Some(match op.opcode {
            PushVariable | PopVariable => through(op.pointer.into()),
            PushThis | PopThis => through(THIS),
            PushThat | PopThat => through(THAT),
            PushFixed | PopFixed if op.number >= STATICS.start => STATIC_CELLS + op.number,
            PushFixed | PopFixed | SetThis | SetThat => op.number,
            _ => return None,
        })
    }

    /// The two words on top of the stack, the upper one last.
    pub fn operands(&self) -> [u16; 2] {
        [2, 1].map(|depth| self.ram.peek(self.top().wrapping_sub(depth)))
    }

    /// Whether the next command is a comparison that a subtraction cannot decide.
    pub fn overflows(&self) -> bool {
        let [x, y] = self.operands().map(|word| word as i16);
        matches!(self.opcode(self.now.op), Opcode::Lt | Opcode::Gt)
            && (x.checked_sub(y).is_none() || y.checked_sub(x).is_none())
    }

    /// Whether the next command reads the keyboard.
    #[inline(always)]
    pub fn is_at_keyboard(&self) -> bool {
        let op = self.ops[self.now.op];
        op.opcode == Opcode::PushThat && self.cell(op) == Some(KEYBOARD)
    }

    /// Does one command, and says whether it jumped. After a refusal it must be undone.
    #[inline(always)]
    pub fn step(&mut self) -> Result<bool, Refusal> {
        use Opcode::*;
        if self.now.has_ended {
            return Err(Refusal::Ended);
        }
        let op = self.ops[self.now.op];
        let was_entering = std::mem::take(&mut self.now.is_entering);
        let mut target = None;
        match op.opcode {
            PushConstant => self.push(op.number)?,
            PushVariable | PushThis | PushThat | PushFixed => {
                self.push(self.ram.peek(self.own_cell(op)?))?
            }
            PopVariable | PopThis | PopThat | PopFixed | SetThis | SetThat => {
                let cell = self.own_cell(op)?;
                let value = self.pop()?;
                self.ram.store(cell, value);
            }
            Neg | Not => {
                let at = self.below_top(1)?;
                self.ram.store(at, compute(op.opcode, 0, self.ram.peek(at)));
            }
            Add | Sub | Eq | Gt | Lt | And | Or => {
                let at = self.below_top(2)?;
                let result = compute(op.opcode, self.ram.peek(at), self.ram.peek(at + 1));
                let is_inverted = self.subtracts && self.overflows();
                self.ram
                    .store(at, if is_inverted { !result } else { result });
                self.ram.store(SP, at + 1);
            }
            Goto | Halt | IfGoto | IfHalt => {
                let should_jump = matches!(op.opcode, Goto | Halt) || self.pop()? != 0;
                if should_jump != self.is_contrary {
                    target = Some(op.target as usize);
                    self.now.has_ended = matches!(op.opcode, Halt | IfHalt);
                }
            }
            Function if was_entering => (0..op.number).try_for_each(|_| self.push(0))?,
            Function => return Err(Refusal::MissingReturn),
            Call => target = Some(self.call(op)?),
            Return => target = Some(self.leave()?),
            _ => return Err(Refusal::Service),
        }
        self.now.step += 1;
        self.go_to(target.unwrap_or(self.now.op + 1));
        Ok(target.is_some())
    }

    /// Passes a label that costs a step of its own.
    #[inline(always)]
    fn go_to(&mut self, op: usize) {
        self.now.op = op;
        if op > self.end {
            self.now.op = self.ops[op].target as usize;
            self.now.step += u64::from(!self.now.has_ended);
        }
        self.now.has_ended |= self.now.op == self.end;
    }

    #[inline(always)]
    fn own_cell(&self, op: Op) -> Result<u16, Refusal> {
        use Opcode::*;
        let cell = self.cell(op).ok_or(Refusal::Service)?;
        let is_own = matches!(op.opcode, PushFixed | PopFixed | SetThis | SetThat)
            || (STACK.start..=KEYBOARD).contains(&cell) && !self.is_free(cell, self.top());
        is_own.then_some(cell).ok_or(Refusal::ForeignWord(cell))
    }

    #[inline(always)]
    fn below_top(&self, depth: u16) -> Result<u16, Refusal> {
        let address = self.top().wrapping_sub(depth);
        STACK
            .contains(&address)
            .then_some(address)
            .ok_or(Refusal::OutsideStack)
    }

    #[inline(always)]
    fn push(&mut self, value: u16) -> Result<(), Refusal> {
        let top = self.top();
        if top >= STACK.end - 1 {
            return Err(Refusal::OutsideStack);
        }
        self.ram.store(top, value);
        self.ram.store(SP, top + 1);
        Ok(())
    }

    #[inline(always)]
    fn pop(&mut self) -> Result<u16, Refusal> {
        let at = self.below_top(1)?;
        self.ram.store(SP, at);
        Ok(self.ram.peek(at))
    }

    fn call(&mut self, op: Op) -> Result<usize, Refusal> {
        self.begin_transfer()?;
        let top = self.top();
        let new_top = self.ram.push_frame(top, op.number, 0);
        self.ram
            .store(SP, new_top.map_err(|_| Refusal::OutsideStack)?);
        *self
            .calls
            .get_mut(self.now.depth)
            .ok_or(Refusal::OutsideStack)? = self.now.op;
        self.now.depth += 1;
        self.now.is_entering = true;
        self.now.return_cell = Some(top);
        Ok(op.target as usize)
    }

    /// The outermost function returns to code that is not the VM's, so that is the end.
    fn leave(&mut self) -> Result<usize, Refusal> {
        self.begin_transfer()?;
        self.ram.return_address().map_err(|_| Refusal::NoFrame)?;
        let top = self.ram.pop_frame(self.top());
        self.ram.store(SP, top);
        let Some(depth) = self.now.depth.checked_sub(1) else {
            return Ok(self.end);
        };
        self.now.depth = depth;
        Ok(self.calls[depth] + 1)
    }

    fn begin_transfer(&mut self) -> Result<(), Refusal> {
        match std::mem::replace(&mut self.now.has_transferred, true) {
            true => Err(Refusal::SecondTransfer),
            false => Ok(()),
        }
    }

    #[inline(always)]
    pub fn keep(&mut self) {
        // Copying the whole just after a write to a part would stall the host.
        self.agreed = self.now;
        for registers in [&mut self.now, &mut self.agreed] {
            registers.has_transferred = false;
            registers.return_cell = None;
        }
        self.ram.keep();
    }

    pub fn undo(&mut self) {
        self.now = self.agreed;
        self.ram.undo();
    }
}
