//! What each word of the RAM is called.

use std::ops::Range;

use super::layout::Layout;
use crate::machines::hack::ir::Segment;
use crate::machines::hack::ram::{
    self, ARG, KEYBOARD, LCL, POINTER_NAMES, SCREEN, SP, STACK, TEMP, THAT, THIS,
};
use crate::machines::hack::relative::Relative;
use crate::machines::hack::state::Vm;
use crate::vm::condition::{Binding, Place};
use crate::vm::{Form, FrameId, Inspect, Value, Variable};

impl Layout {
    fn name(&self, address: u16, function: Option<&str>) -> Option<String> {
        const SAVED: [&str; 5] = [
            "return address",
            "saved LCL",
            "saved ARG",
            "saved THIS",
            "saved THAT",
        ];
        let index_in = |part: &Range<u16>| part.contains(&address).then(|| address - part.start);
        if let Some(index) = index_in(&self.saved) {
            return Some(SAVED[usize::from(index)].to_owned());
        }
        let cell = match index_in(&self.locals) {
            Some(index) => format!("local[{index}]"),
            None => format!("argument[{}]", index_in(&self.arguments)?),
        };
        Some(match function {
            Some(name) => format!("{name}.{cell}"),
            None => cell,
        })
    }
}

/// Locals and arguments die with their frame; the other segments outlive it.
pub fn owner(segment: Segment, frame: FrameId) -> Option<FrameId> {
    matches!(segment, Segment::Local | Segment::Argument).then_some(frame)
}

impl Vm {
    pub(super) fn variable(&self, name: impl Into<String>, address: u16) -> Variable {
        // A pointer that is 0 has not been set, and SP points to nothing yet.
        let is_pointer = (LCL..=THAT).contains(&address) && self.word(address) != 0;
        let form = if is_pointer {
            Form::Address
        } else {
            Form::Integer
        };
        Variable::new(
            name,
            ram::location(address),
            Value::new(self.word(address).into(), 16, form),
        )
    }

    pub(super) fn array(&self, name: &str, addresses: Range<u16>) -> Option<Variable> {
        (!addresses.is_empty()).then(|| {
            self.variable(name, addresses.start)
                .spanning(name, addresses.len() as u32)
        })
    }

    pub(super) fn segment_cell(
        &self,
        frame: FrameId,
        segment: Segment,
        index: u16,
        address: u16,
    ) -> Variable {
        let cell = self.variable(format!("{}[{index}]", segment.name()), address);
        Variable {
            frame: owner(segment, frame),
            ..cell
        }
    }

    pub(super) fn stack_cell(&self, address: u16) -> Variable {
        let top = self.word(SP);
        let of_program = (0..self.depth()).rev().map(FrameId).find_map(|frame| {
            let layout = self.layout(frame);
            let function = self.module.function_at(self.position(frame.0));
            // A function's locals exist once its first command has run; a script may put segments
            // anywhere.
            let exists = address < top || layout.saved.is_empty() || self.finished();
            let name = layout
                .name(address, function.map(|function| &*function.name))
                .filter(|_| exists)?;
            Some(self.variable(name, address).in_frame(frame))
        });
        let of_built_in = || {
            let mut frames = self.built_in_frames().into_iter();
            frames.find_map(|(routine, layout)| layout.name(address, Some(routine.name())))
        };
        let cell = match of_program {
            Some(cell) => cell,
            None if address < top => {
                self.variable(of_built_in().unwrap_or_else(|| "pushed".into()), address)
            }
            None => self.variable("free", address),
        };
        Variable {
            remark: if address + 1 == top { "top" } else { "" },
            ..cell
        }
    }

    pub(super) fn memory_cell(&self, address: u16) -> Variable {
        let index = usize::from(address);
        let name = match address {
            ..=THAT => POINTER_NAMES[index].to_owned(),
            _ if TEMP.contains(&address) => format!("temp[{}]", address - TEMP.start),
            ram::OLD_FRAME..16 => format!("R{address}"),
            _ if STACK.contains(&address) => return self.stack_cell(address),
            KEYBOARD => "KBD".to_owned(),
            _ if SCREEN.contains(&address) => format!("SCREEN[{}]", address - SCREEN.start),
            _ => match self
                .module
                .classes
                .iter()
                .find(|class| class.statics.contains(&index))
            {
                Some(class) => format!("{}.{}", class.name, index - class.statics.start),
                None => format!("RAM[{address}]"),
            },
        };
        self.variable(name, address)
    }

    pub(super) fn stack_height(&self) -> usize {
        (self.word(SP).clamp(STACK.start, STACK.end) - STACK.start).into()
    }

    /// What `name` stands for at the command at `position`.
    pub(super) fn bind(&self, position: usize, name: &str) -> Option<Binding> {
        let number = |pointer, offset| Relative { pointer, offset }.number();
        let any_length = ram::WORDS as u32;
        Some(match Segment::named(name) {
            Some(Segment::Local) => {
                let locals = self.module.function_at(position)?.locals;
                Binding::array(Place::Local(number(LCL, 0)), locals.into())
            }
            Some(Segment::Argument) => Binding::array(Place::Local(number(ARG, 0)), any_length),
            Some(Segment::This) => Binding::array(Place::Moving(number(THIS, 0)), any_length),
            Some(Segment::That) => Binding::array(Place::Moving(number(THAT, 0)), any_length),
            Some(Segment::Static) => self.array(name, self.statics_at(position)?)?.into(),
            None if name == "top" => Binding::cell(Place::Moving(number(SP, 0))),
            None if let Some(Ok(index)) = name.strip_prefix("arg").map(str::parse) => {
                Binding::cell(Place::Local(number(ARG, index)))
            }
            _ => self.lookup(self.innermost(), name)?.into(),
        })
    }

    /// `Main.3` is static 3 of `Main.vm`, as in the assembly that a translator writes.
    pub(super) fn static_named(&self, name: &str) -> Option<u16> {
        let (class, index) = name.split_once('.')?;
        let mut statics = self
            .module
            .classes
            .iter()
            .find(|known| known.name == class)?
            .statics
            .clone();
        statics
            .nth(index.parse().ok()?)
            .filter(|&address| address < ram::WORDS)
            .map(|address| address as u16)
    }
}
