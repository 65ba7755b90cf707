//! The cells that operands and names lead to, found without running anything.

use crate::machines::pasm::ir::{Instruction, Mode, Operand, Slot, Type, Usage, relative_name};
use crate::machines::pasm::memory;
use crate::machines::pasm::state::{Cell, Vm};
use crate::vm::condition::{Binding, Place};
use crate::vm::{FrameId, Location, Pc, Preview, Value, Variable};

impl Vm {
    pub(super) fn preview_of(&self, instruction: &Instruction) -> Preview {
        let mut operands: Vec<Variable> = Vec::new();
        for operand in instruction
            .operands
            .iter()
            .filter(|operand| operand.mode != Mode::Immediate)
        {
            let read = if operand.usage == Usage::Destination {
                None
            } else {
                self.operand_cell(operand)
            };
            let pointer = Operand {
                mode: Mode::Direct,
                ty: Type::Int,
                ..*operand
            };
            let shown = read.or_else(|| {
                self.operand_cell(&pointer)
                    .filter(|_| operand.mode == Mode::Indirect)
            });
            operands.extend(shown.filter(|shown| !operands.contains(shown)));
        }
        let jumps = || {
            let [a, b] = [0, 1].map(|index| self.operand_value(&instruction.operands[index]));
            Some(match instruction.ty {
                Type::Int => instruction.action.holds(a?.bits, b?.bits),
                Type::Real => instruction.action.holds(a?.as_float(), b?.as_float()),
            })
        };
        Preview {
            operands,
            jumps: instruction.action.is_branch().then(jumps).flatten(),
        }
    }

    /// As the next instruction would read it.
    pub fn operand_value(&self, operand: &Operand) -> Option<Value> {
        match (operand.mode, operand.ty) {
            (Mode::Immediate, Type::Real) => Some(Value::float(operand.expression.as_real(), 64)),
            (Mode::Immediate, _) => Some(Value::integer(
                operand.expression.value(self.registers.bp),
                32,
            )),
            _ => self.operand_cell(operand)?.value,
        }
    }

    /// Whether an operand of the next instruction goes through or to the cell at `at`.
    pub fn reaches(&self, operand: &Operand, at: usize) -> bool {
        let address = operand.expression.value(self.registers.bp);
        operand.mode != Mode::Immediate
            && (address == at as i32
                || (operand.mode == Mode::Indirect && self.follow(address) == Some(at as i32)))
    }

    fn operand_cell(&self, operand: &Operand) -> Option<Variable> {
        let address = operand.expression.value(self.registers.bp);
        let is_indirect = operand.mode == Mode::Indirect;
        let at = self.resolve(address, is_indirect, operand.ty)?;
        let variable = self.variable(Cell { at, ty: operand.ty }, None);
        let name = match (is_indirect, operand.expression.is_relative()) {
            (false, false) => return Some(variable),
            (false, true) => operand.expression_text(),
            (true, _) => format!("*{}", operand.expression_text()),
        };
        Some(Variable { name, ..variable })
    }

    /// Where a value of type `ty` is, given its address or that of a pointer to it.
    fn resolve(&self, address: i32, is_indirect: bool, ty: Type) -> Option<usize> {
        let address = if is_indirect {
            self.follow(address)?
        } else {
            address
        };
        memory::index(address, ty)
    }

    /// The address that the cell at `address` holds.
    fn follow(&self, address: i32) -> Option<i32> {
        Some(self.memory.load(memory::index(address, Type::Int)?))
    }

    /// What the arguments of a frame stand for: a Pascal name if there is one, and a value in place
    /// of an address.
    pub(super) fn parameters(
        &self,
        frame: FrameId,
        only_references: bool,
    ) -> impl Iterator<Item = Variable> {
        let slots = self
            .function(frame)
            .layout
            .arguments()
            .filter(move |(_, slot)| slot.is_reference || !only_references);
        slots.filter_map(move |(offset, slot)| {
            let unnamed = || {
                format!(
                    "{}{}",
                    if slot.is_reference { "*" } else { "" },
                    relative_name(offset)
                )
            };
            let variable = self.slot_variable(self.base(frame)?.wrapping_add(offset), slot)?;
            Some(Variable {
                name: slot.name.clone().unwrap_or_else(unnamed),
                remark: "",
                ..variable
            })
        })
    }

    fn slot_variable(&self, address: i32, slot: &Slot) -> Option<Variable> {
        let at = self.resolve(address, slot.is_reference, Type::Int)?;
        Some(self.variable(self.cell_at(at, slot.ty), None))
    }

    /// As [`Vm::named`], for a plain Pascal name in the function that has `pc`.
    pub(super) fn bind(&self, pc: Pc, name: &str) -> Option<Binding> {
        let name = name.trim_start_matches('$');
        let (place, slot) = match self.module.function_at(pc.index()).layout.find(name) {
            Some((offset, slot)) => (Place::Local(offset as u32), slot),
            None => {
                let (address, slot) = self.module.globals.find(name)?;
                (Place::Fixed(Location::at(address.into())?), slot)
            }
        };
        Some(Binding {
            is_reference: slot.is_reference,
            ..Binding::cell(place)
        })
    }

    /// A Pascal name, or a cell as the panes name it: `bp-8`, `*bp+12`, `[12]`, `gcd.bp-8`.
    pub(super) fn named(&self, frame: FrameId, name: &str) -> Option<Variable> {
        let is_named = |frame: &FrameId, function: &str| {
            self.function(*frame).name.eq_ignore_ascii_case(function)
        };
        let (frame, plain) = match name.split_once('.') {
            Some((function, plain)) => (
                (0..=frame.0)
                    .rev()
                    .map(FrameId)
                    .find(|one| is_named(one, function))?,
                plain,
            ),
            None => (frame, name),
        };
        let plain = plain.trim_start_matches('$').to_ascii_lowercase();
        let local = || {
            let (offset, slot) = self.function(frame).layout.find(&plain)?;
            self.slot_variable(self.base(frame)?.wrapping_add(offset), slot)
        };
        let global = || {
            self.module
                .globals
                .find(&plain)
                .and_then(|(address, slot)| self.slot_variable(address, slot))
        };
        let by_address = || {
            let (cell, is_reference) = plain
                .strip_prefix('*')
                .map_or((&plain[..], false), |cell| (cell, true));
            let address = match cell
                .strip_prefix("bp")
                .filter(|offset| offset.starts_with(['+', '-']))
            {
                Some(offset) => self
                    .base(frame)
                    .unwrap_or(self.bp(frame))
                    .wrapping_add(offset.parse().ok()?),
                None => cell.strip_prefix('[')?.strip_suffix(']')?.parse().ok()?,
            };
            self.slot_variable(
                address,
                &Slot {
                    is_reference,
                    ..Slot::default()
                },
            )
        };
        Some(Variable {
            name: name.into(),
            ..local().or_else(global).or_else(by_address)?
        })
    }
}
