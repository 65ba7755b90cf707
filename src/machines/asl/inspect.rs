//! Describes the state of an ASL run to the debugger, as frames and named values, and saves and restores it for
//! snapshots.

use super::ir::{
    Action, Area, Basic, Declaration, Function, Instruction, MEMORY_WORDS, Operand, Unary,
};
use super::state::{Interpreter, Word, location_of};
use crate::source::printable::shorten;
use crate::vm::{
    Form, Frame, FrameId, Inspect, Loader, Location, Pc, Preview, Role, Rows, Saver, Step, Table,
    Value, Variable,
};

/// Of an expression's text, as the name of its register.
const NAME_WIDTH: usize = 32;

impl Interpreter {
    /// The next instruction of a frame, or the call that it waits in.
    fn pc_of(&self, frame: FrameId) -> usize {
        let callee = self.frames.get(frame.0 + 1);
        callee.map_or(self.position.pc, |callee| callee.call) as usize
    }

    pub fn function(&self, frame: FrameId) -> &Function {
        self.module.function_at(self.pc_of(frame))
    }

    fn value(&self, cell: u32, basic: Basic) -> Option<Value> {
        let word = self.cells[cell as usize];
        (word != Word::UNSET).then(|| basic.value(word.bits()))
    }

    fn frame_of_address(&self, address: u32) -> Option<FrameId> {
        let index = self.frames.partition_point(|frame| frame.end <= address);
        (index < self.frames.len()).then_some(FrameId(index))
    }

    /// The first cell of a variable. That of an array parameter is in some caller's frame.
    fn start_of(&self, frame: FrameId, declaration: &Declaration) -> u32 {
        let cell = self.frames[frame.0].base + declaration.offset;
        if declaration.is_reference() {
            self.cells[cell as usize].bits()
        } else {
            cell
        }
    }

    fn variable(&self, frame: FrameId, declaration: &Declaration) -> Variable {
        let start = self.start_of(frame, declaration);
        let value = self.value(start, declaration.declared.basic);
        Variable {
            length: declaration.declared.length,
            frame: self.frame_of_address(start),
            ..Variable::new(&declaration.name, location_of(start), value)
        }
    }

    /// A register of the frame's statement, named after the expression that it is for.
    fn register(&self, frame: FrameId, index: usize) -> Option<Variable> {
        let pc = self.pc_of(frame);
        let filler = self.module.fillers(pc).nth(index)?;
        let instruction = &self.module.instructions[filler];
        let mut name = shorten(&self.module.text(filler), NAME_WIDTH);
        if instruction.action == Action::Unary(Unary::ToFloat) {
            name = format!("float({name})");
        }
        let cell = self.frames[frame.0].cell_of(instruction.target);
        let value = instruction
            .fills
            .filter(|_| filler < pc)
            .and_then(|basic| self.value(cell, basic));
        Some(Variable::new(name, location_of(cell), value).in_frame(frame))
    }

    /// `None` for a literal.
    pub fn operand(&self, operand: Operand) -> Option<Variable> {
        let frame = self.innermost();
        match operand.area() {
            Area::Register => self.register(frame, operand.offset() as usize),
            _ => Some(self.variable(frame, self.function(frame).declaration(operand)?)),
        }
    }

    /// The frame and the variable that hold a word of memory.
    pub fn owner(&self, address: u32) -> Option<(FrameId, &Declaration)> {
        let frame = self.frame_of_address(address)?;
        let function = self.function(frame);
        let index = function.owner_of(address - self.frames[frame.0].base)?;
        Some((frame, &function.variables[index]))
    }

    fn memory_cell(&self, address: u32) -> Option<Variable> {
        let (frame, declaration) = self.owner(address)?;
        let mut name = format!("{}.{}", self.function(frame).name, declaration.name);
        let mut value = self.value(address, declaration.declared.basic);
        if declaration.is_reference() {
            value = value.map(|value| value.shown_as(Form::Address));
        } else if declaration.declared.length.is_some() {
            name += &format!("[{}]", address - self.start_of(frame, declaration));
        }
        Some(Variable::new(name, location_of(address), value).in_frame(frame))
    }

    /// The element that an instruction of the running statement works on, as in `v[3]`.
    pub fn named_element(&self, instruction: &Instruction) -> Option<Variable> {
        let array = self.operand(instruction.a)?;
        Some(Variable {
            name: format!("{}[{}]", array.name, self.bits(instruction.b)),
            ..self.memory_cell(self.element(instruction)?)?
        })
    }

    /// The cell after the last register that has its value.
    fn registers_end(&self) -> usize {
        let pc = self.next_pc();
        let filled = self.module.fillers(pc).take_while(|&filler| filler < pc);
        self.activation().registers as usize + filled.count()
    }
}

impl Inspect for Interpreter {
    fn step(&self) -> Step {
        self.position.step
    }

    fn finished(&self) -> bool {
        self.position.halted != 0
    }

    fn depth(&self) -> usize {
        self.frames.len()
    }

    fn frame(&self, frame: FrameId) -> Frame {
        Frame {
            pc: Pc(self.pc_of(frame) as u32),
            entered: self.frames[frame.0].entered,
        }
    }

    fn arguments(&self, frame: FrameId) -> Vec<Variable> {
        const SHOWN: usize = 8;
        let parameters = self.function(frame).parameters().iter();
        let scalars = parameters.filter(|one| !one.is_reference()).take(SHOWN);
        scalars.map(|one| self.variable(frame, one)).collect()
    }

    fn tables(&self) -> &'static [Table] {
        &[
            Table {
                title: "Expressions",
                role: Role::Temporals,
            },
            Table {
                title: "Variables",
                role: Role::Locals,
            },
        ]
    }

    fn rows(&self, role: Role, frame: FrameId) -> Rows {
        Rows::new(match role {
            Role::Temporals => self.module.fillers(self.pc_of(frame)).count(),
            Role::Locals => self.function(frame).variables.len(),
            Role::Memory | Role::Blocks => 0,
        })
    }

    fn row(&self, role: Role, frame: FrameId, index: usize) -> Option<Variable> {
        match role {
            Role::Temporals => self.register(frame, index),
            Role::Locals => Some(self.variable(frame, self.function(frame).variables.get(index)?)),
            Role::Memory | Role::Blocks => None,
        }
    }

    fn row_of(&self, role: Role, frame: FrameId, location: Location) -> Option<usize> {
        match role {
            Role::Temporals => {
                let first = self.frames[frame.0].registers - MEMORY_WORDS;
                let index = location.slot()?.checked_sub(first.into())? as usize;
                (index < self.rows(role, frame).count).then_some(index)
            }
            Role::Locals => {
                let address = location.address()?;
                self.function(frame).variables.iter().position(|one| {
                    let index = address.wrapping_sub(self.start_of(frame, one).into());
                    index < one.declared.length.unwrap_or(1).into()
                })
            }
            Role::Memory | Role::Blocks => None,
        }
    }

    fn lookup(&self, frame: FrameId, name: &str) -> Option<Variable> {
        let mut variables = self.function(frame).variables.iter();
        Some(self.variable(frame, variables.find(|one| one.name == name)?))
    }

    fn cell(&self, location: Location) -> Option<Variable> {
        let Some(slot) = location.slot() else {
            return self.memory_cell(location.address()?.try_into().ok()?);
        };
        let cell = slot + u64::from(MEMORY_WORDS);
        let count = self
            .frames
            .partition_point(|frame| u64::from(frame.registers) <= cell);
        let frame = FrameId(count.checked_sub(1)?);
        self.register(frame, self.row_of(Role::Temporals, frame, location)?)
    }

    fn destination(&self) -> Option<Location> {
        let instruction = self.next_instruction();
        match instruction.action {
            Action::Store | Action::ReadElement(_) => {
                Location::at(self.element(instruction)?.into())
            }
            _ => None,
        }
    }

    fn preview(&self) -> Preview {
        let instruction = self.next_instruction();
        let inputs = self.module.inputs(instruction).into_iter();
        let mut operands: Vec<Variable> = inputs.filter_map(|input| self.operand(input)).collect();
        operands.retain(|operand| operand.length.is_none());
        operands.dedup();
        if instruction.action == Action::Load {
            operands.extend(self.named_element(instruction));
        }
        Preview {
            operands,
            jumps: (instruction.action == Action::Branch).then(|| self.bits(instruction.a) == 0),
        }
    }

    fn inputs(&self) -> Vec<Value> {
        let operands = self.module.inputs(self.next_instruction()).into_iter();
        let value = |operand: Operand| match self.operand(operand) {
            Some(variable) => variable.value.filter(|_| variable.length.is_none()),
            None => self.module.literals.get(operand.offset() as usize).copied(),
        };
        operands.filter_map(value).collect()
    }

    /// The value is converted to the variable's type. An array parameter stays bound to its array, and a register is
    /// left alone, since no name reaches one.
    fn set(&mut self, location: Location, value: Value) {
        let address = location
            .address()
            .and_then(|address| u32::try_from(address).ok());
        let Some(address) = address else { return };
        let Some((_, owner)) = self
            .owner(address)
            .filter(|(_, owner)| !owner.is_reference())
        else {
            return;
        };
        let number = match value.form {
            Form::Float => value.as_float(),
            _ => value.bits as f64,
        };
        let bits = match owner.declared.basic {
            Basic::Float => (number as f32).to_bits(),
            _ => number as i64 as u32,
        };
        self.cells[address as usize] = Word::new(bits);
    }

    fn save(&self, saver: &mut Saver) {
        saver.value(&self.position);
        saver.slice(&self.frames);
        saver.slice(&self.cells[..self.activation().end as usize]);
        saver.slice(&self.cells[self.frames[0].registers as usize..self.registers_end()]);
    }

    fn restore(&mut self, loader: &mut Loader) {
        self.position = loader.value();
        loader.vec(&mut self.frames);
        loader.prefix(&mut self.cells);
        loader.prefix(&mut self.cells[self.frames[0].registers as usize..]);
    }
}
