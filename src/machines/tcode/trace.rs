//! The trace of `tvm --debug`, byte for byte. tvm counts and shows labels as if they were
//! instructions.

use std::io::Write;
use std::ops::Range;

use super::ir::{Action, Function, Instruction, Place, Type};
use super::state::Tvm;
use super::word::Word;
use crate::sorting;
use crate::vm::{Inspect, Io, Location, Machine, Observe, Run, Step, Stop, Trace};

impl<W: Word> Tvm<W> {
    pub fn trace_step(&mut self, io: &mut Io, trace: &mut Trace) -> Stop {
        let module = std::rc::Rc::clone(&self.module);
        let pc = self.pc().index();
        let function = module.function_at(pc);
        let instruction = &module.instructions[pc];
        if self.step() == Step::START {
            self.trace_entry(&mut trace.before);
        }
        let position = tvm_position(function, pc, module.labels_at(pc).end);
        _ = writeln!(
            trace.before,
            "VM_DEBUG:    PC={position}.    {}",
            self.spelling(instruction)
        );
        let jumps = instruction.action == Action::Goto || self.preview().jumps == Some(true);
        let before_return = (instruction.action == Action::Return).then(|| self.state());

        let step = self.step();
        let stop = self.run(io, Run::until(step + 1), Observe::Nothing);
        if self.step() == step {
            return stop;
        }
        let out = &mut trace.after;
        if let Some(state) = before_return {
            _ = writeln!(out, "{state}VM_DEBUG:    PC={position}. return found");
            _ = writeln!(
                out,
                "VM_DEBUG: Exiting {}. stack={}",
                function.name,
                self.stack(self.registers.top)
            );
        }
        if instruction.action == Action::Call {
            self.trace_entry(out);
        } else if !self.finished() {
            _ = write!(out, "{}", self.state());
            let labels = module.labels_at(self.pc().index());
            self.trace_labels(
                out,
                if jumps {
                    instruction.link..labels.end
                } else {
                    labels
                },
            );
        }
        stop
    }

    fn trace_entry(&self, out: &mut Vec<u8>) {
        let frame = self.registers.frame;
        let function = self.function(self.innermost());
        let (parameters, variables) = function
            .variables
            .split_at(function.parameter_count as usize);
        _ = writeln!(
            out,
            "VM_DEBUG: Entering {}. stack={}",
            function.name,
            self.stack(frame.base.wrapping_add(function.parameter_count))
        );
        for parameter in parameters.iter().rev() {
            _ = writeln!(
                out,
                "VM_DEBUG:    Found param {}={}",
                parameter.name,
                self.number_at(frame.base.wrapping_add(parameter.offset))
            );
        }
        for variable in variables {
            _ = writeln!(out, "VM_DEBUG:    Added variable {}", variable.name);
        }
        _ = writeln!(
            out,
            "VM_DEBUG:    Starting function execution. {}",
            self.stack(self.registers.top)
        );
        self.trace_labels(out, self.module.labels_at(self.pc().index()));
    }

    fn trace_labels(&self, out: &mut Vec<u8>, labels: Range<usize>) {
        for index in labels {
            let position = tvm_position(self.function(self.innermost()), self.pc().index(), index);
            _ = write!(
                out,
                "VM_DEBUG:    PC={position}. label {} :\n{}",
                self.module.labels[index].name,
                self.state()
            );
        }
    }

    fn number_at(&self, address: u32) -> i32 {
        self.word(Location::memory(address.into()))
            .map_or(0, |word| word.bits() as i32)
    }

    fn stack(&self, top: u32) -> String {
        format!(
            "[{})",
            (0..top)
                .map(|address| self.number_at(address).to_string())
                .collect::<Vec<_>>()
                .join(",")
        )
    }

    fn state(&self) -> String {
        let function = self.function(self.innermost());
        let visible = function
            .variables
            .iter()
            .enumerate()
            .filter(|(_, variable)| !variable.is_hidden);
        let variables =
            self.listing(visible.map(|(index, variable)| (&variable.name, Place::Variable(index))));
        let temporals = self.listing(function.temporals.iter().zip((0..).map(Place::Temporal)));
        let indent = "VM_DEBUG:           ";
        format!(
            "{indent}{}\n{indent}{{{variables}}} {{{temporals}}}\n",
            self.stack(self.registers.top)
        )
    }

    fn listing<'a>(&self, places: impl Iterator<Item = (&'a String, Place)>) -> String {
        let mut set: Vec<(&String, u32)> = places
            .filter_map(|(name, place)| Some((name, self.operand(place)?.bits())))
            .collect();
        sorting::ascending(&mut set);
        set.iter()
            .map(|(name, bits)| format!("{name}={}", *bits as i32))
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// An instruction as tvm lists it.
    fn spelling(&self, instruction: &Instruction) -> String {
        let module = &self.module;
        let d = instruction
            .target
            .map_or("", |target| module.text(target.span));
        let [a, b, c] = [0, 1, 2].map(|index| {
            instruction
                .operands
                .get(index)
                .map_or("", |operand| module.text(operand.span))
        });
        let word = instruction.action.word();
        let whole = module.text(instruction.span);
        let string = whole.find('"').map_or("", |quote| &whole[quote..]);
        match instruction.action {
            Action::Constant => match instruction.operands[0].place {
                Place::Literal(bits, Type::Character) if a.starts_with("'\\") => {
                    format!("{d} = '{}'", bits as u8 as char)
                }
                _ => format!("{d} = {a}"),
            },
            Action::Copy | Action::Undeclared => format!("{d} = {a}"),
            Action::Unary(_) => format!("{d} = {word} {a}"),
            Action::Binary(_) => format!("{d} = {a} {word} {b}"),
            Action::Address | Action::Load => format!("{d} = {word}{a}"),
            Action::Store => format!("*{a} = {b}"),
            Action::LoadElement | Action::LoadIndexed => format!("{d} = {a}[{b}]"),
            Action::StoreElement | Action::StoreIndexed => format!("{a}[{b}] = {c}"),
            Action::Push | Action::Reserve | Action::Write(_) => format!("{word} {a}"),
            Action::Pop | Action::Drop | Action::Read(_) => format!("{word} {d}"),
            Action::Call => format!("call {}", module.functions[instruction.link].name),
            Action::Goto => format!("goto {}", module.labels[instruction.link].name),
            Action::IfFalse => format!("ifFalse {a} goto {}", module.labels[instruction.link].name),
            Action::WriteString => format!("writes {string}"),
            Action::Halt => format!("halt \"{string}\""),
            Action::Return | Action::WriteLine => word.to_owned(),
            Action::End => "????".to_owned(),
        }
    }
}

/// tvm's number for what comes after `pc` instructions and `labels` labels of the whole program.
fn tvm_position(function: &Function, pc: usize, labels: usize) -> usize {
    (pc - function.instructions.start) + (labels - function.labels.start)
}
