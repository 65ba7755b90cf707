//! The machine's state as named values.

use std::ops::Range;
use std::time::Duration;

use super::ir::{Action, Callee, Segment};
use super::ram::{
    self, ARG, FRAME_WORDS, HEAP, KEYBOARD, LCL, POINTER_NAMES, SCREEN, SP, STACK, TEMP, THAT, THIS,
};
use super::run::{Activation, Vm, mode};
use super::screen;
use crate::machine::{
    Devices, Form, Frame, FrameId, Inspect, Key, Loader, Location, Pc, Picture, Preview, Role, Rows, Saver,
    Step, Table, Value, Variable,
};

/// How much of a segment a pane lists; expressions reach all of it.
const MAX_LISTED: u16 = 256;

/// Where a frame's parts are.
struct Layout {
    arguments: Range<u16>,
    /// The return address and the saved pointers; empty if it was not called.
    saved: Range<u16>,
    locals: Range<u16>,
}

impl Vm {
    /// LCL, ARG, THIS or THAT as `frame` has it.
    fn pointer(&self, frame: FrameId, pointer: u16) -> u16 {
        let is_in_os = matches!(self.registers.mode, mode::KEY | mode::HALTED);
        if frame == self.innermost() && !is_in_os {
            self.word(pointer)
        } else {
            self.frames[frame.0].pointers[usize::from(pointer - LCL)]
        }
    }

    /// One more than the highest index of `segment` in the frame's function, or in its file outside any.
    fn indices_used(&self, frame: FrameId, segment: Segment) -> u16 {
        let position = self.position(frame.0);
        let nearby = position.saturating_sub(1000)..self.module.commands.len().min(position + 1000);
        let scope = self.module.function_at(position).map_or(nearby, |function| function.commands.clone());
        let counts = self.module.commands[scope].iter().filter_map(|command| match command.action {
            Action::Push(used, index) | Action::Pop(used, index) if used == segment => Some(index + 1),
            _ => None,
        });
        counts.max().unwrap_or(0)
    }

    fn layout(&self, frame: FrameId) -> Layout {
        let (local, argument) = (self.pointer(frame, LCL), self.pointer(frame, ARG));
        let in_stack = |start: u16, count: u16| match STACK.contains(&start) {
            true => start..start.saturating_add(count).min(STACK.end),
            false => 0..0,
        };
        let function = self.module.function_at(self.position(frame.0));
        let locals =
            function.map_or_else(|| self.indices_used(frame, Segment::Local), |function| function.locals);
        let (arguments, saved) = match self.frames[frame.0].arguments {
            Activation::UNCALLED => (self.indices_used(frame, Segment::Argument), 0..0),
            count => (count, in_stack(local.wrapping_sub(FRAME_WORDS), FRAME_WORDS)),
        };
        Layout { arguments: in_stack(argument, arguments), saved, locals: in_stack(local, locals) }
    }

    /// The addresses that `segment` can reach from `frame`.
    fn segment(&self, frame: FrameId, segment: Segment) -> Range<u16> {
        let up_to_end =
            |start: u16, area: Range<u16>| if area.contains(&start) { start..area.end } else { 0..0 };
        let clipped = |address: usize| address.min(ram::WORDS) as u16;
        match segment {
            Segment::Local => self.layout(frame).locals,
            Segment::Argument => self.layout(frame).arguments,
            Segment::This => up_to_end(self.pointer(frame, THIS), HEAP),
            Segment::That => up_to_end(self.pointer(frame, THAT), 1..KEYBOARD + 1),
            Segment::Pointer => THIS..THAT + 1,
            Segment::Temp => TEMP,
            Segment::Static => {
                let statics =
                    &self.module.class(self.module.commands[self.position(frame.0)].span.file).statics;
                clipped(statics.start)..clipped(statics.end)
            }
            Segment::Constant => 0..0,
        }
    }

    /// The cells of the segments pane: all arguments and locals, and what the function uses of the rest.
    fn listed(&self, frame: FrameId) -> impl Iterator<Item = (Segment, u16, u16)> {
        use Segment::*;
        [Argument, Local, This, That, Static, Temp].into_iter().flat_map(move |segment| {
            let count = if matches!(segment, Argument | Local) {
                MAX_LISTED
            } else {
                self.indices_used(frame, segment)
            };
            let addresses = self.segment(frame, segment).take(count.min(MAX_LISTED).into());
            addresses.zip(0..).map(move |(address, index)| (segment, index, address))
        })
    }

    fn variable(&self, name: impl Into<String>, address: u16) -> Variable {
        // A pointer that is 0 has not been set, and SP points to nothing yet.
        let is_pointer = (LCL..=THAT).contains(&address) && self.word(address) != 0;
        let form = if is_pointer { Form::Address } else { Form::Integer };
        Variable::new(name, ram::location(address), Some(Value::new(self.word(address).into(), 16, form)))
    }

    fn array(&self, name: &str, addresses: Range<u16>) -> Option<Variable> {
        let length = Some(addresses.len() as u32);
        (!addresses.is_empty()).then(|| Variable { length, ..self.variable(name, addresses.start) })
    }

    fn segment_cell(&self, frame: FrameId, segment: Segment, index: u16, address: u16) -> Variable {
        let cell = self.variable(format!("{}[{index}]", segment.name()), address);
        if matches!(segment, Segment::Local | Segment::Argument) { cell.in_frame(frame) } else { cell }
    }

    fn stack_cell(&self, address: u16) -> Variable {
        const SAVED: [&str; 5] = ["return address", "saved LCL", "saved ARG", "saved THIS", "saved THAT"];
        let top = self.word(SP);
        let owned = (0..self.depth()).rev().map(FrameId).find_map(|frame| {
            let Layout { arguments, saved, locals } = self.layout(frame);
            let function = self.module.function_at(self.position(frame.0));
            let owner = function.map(|function| format!("{}.", function.name)).unwrap_or_default();
            // A function's locals exist once its first command has run; a script may put segments anywhere.
            let name = match address {
                _ if address >= top && !saved.is_empty() && !self.finished() => return None,
                _ if saved.contains(&address) => SAVED[usize::from(address - saved.start)].to_owned(),
                _ if locals.contains(&address) => format!("{owner}local[{}]", address - locals.start),
                _ if arguments.contains(&address) => {
                    format!("{owner}argument[{}]", address - arguments.start)
                }
                _ => return None,
            };
            Some(self.variable(name, address).in_frame(frame))
        });
        let cell =
            owned.unwrap_or_else(|| self.variable(if address < top { "pushed" } else { "free" }, address));
        Variable { remark: if address + 1 == top { "top" } else { "" }, ..cell }
    }

    fn memory_cell(&self, address: u16) -> Variable {
        let index = usize::from(address);
        let name = match address {
            ..=THAT => POINTER_NAMES[index].to_owned(),
            _ if TEMP.contains(&address) => format!("temp[{}]", address - TEMP.start),
            ram::OLD_FRAME..16 => format!("R{address}"),
            _ if STACK.contains(&address) => return self.stack_cell(address),
            KEYBOARD => "KBD".to_owned(),
            _ if SCREEN.contains(&address) => format!("SCREEN[{}]", address - SCREEN.start),
            _ => match self.module.classes.iter().find(|class| class.statics.contains(&index)) {
                Some(class) => format!("{}.{}", class.name, index - class.statics.start),
                None => format!("RAM[{address}]"),
            },
        };
        self.variable(name, address)
    }

    fn stack_height(&self) -> usize {
        (self.word(SP).clamp(STACK.start, STACK.end) - STACK.start).into()
    }

    /// `Main.3` is static 3 of `Main.vm`, as in the assembly that a translator writes.
    fn static_named(&self, name: &str) -> Option<u16> {
        let (class, index) = name.split_once('.')?;
        let mut statics = self.module.classes.iter().find(|known| known.name == class)?.statics.clone();
        statics.nth(index.parse().ok()?).filter(|&address| address < ram::WORDS).map(|address| address as u16)
    }
}

impl Inspect for Vm {
    fn step(&self) -> Step {
        self.registers.step
    }

    fn finished(&self) -> bool {
        self.has_ended()
    }

    fn idles_at_end(&self) -> bool {
        !self.has_run_out()
    }

    fn depth(&self) -> usize {
        usize::from(self.registers.innermost) + 1
    }

    fn frame(&self, frame: FrameId) -> Frame {
        Frame { pc: Pc(self.position(frame.0) as u32), entered: self.frames[frame.0].entered }
    }

    fn arguments(&self, frame: FrameId) -> Vec<Variable> {
        const SHOWN: usize = 8;
        let addresses = self.layout(frame).arguments.take(SHOWN).enumerate();
        addresses
            .map(|(index, address)| self.variable(format!("arg{index}"), address).in_frame(frame))
            .collect()
    }

    fn tables(&self) -> &'static [Table] {
        &[
            Table { title: "Working stack", role: Role::Temporals },
            Table { title: "Segments", role: Role::Locals },
            Table { title: "RAM", role: Role::Memory },
        ]
    }

    fn rows(&self, role: Role, frame: FrameId) -> Rows {
        match role {
            Role::Temporals => {
                let callee =
                    (frame != self.innermost()).then(|| self.layout(FrameId(frame.0 + 1)).saved.start);
                let count = self.stack_height();
                Rows {
                    count,
                    focus: callee.map_or(0, |end| self.word(SP).saturating_sub(end).into()).min(count),
                }
            }
            Role::Locals => Rows { count: self.listed(frame).count() + POINTER_NAMES.len(), focus: 0 },
            Role::Memory => {
                let object = Some(self.pointer(frame, THIS)).filter(|this| HEAP.contains(this));
                Rows { count: ram::WORDS, focus: object.unwrap_or(HEAP.start).into() }
            }
        }
    }

    fn row(&self, role: Role, frame: FrameId, index: usize) -> Option<Variable> {
        match role {
            Role::Temporals => {
                Some(self.stack_cell(STACK.start + self.stack_height().checked_sub(index + 1)? as u16))
            }
            Role::Locals => match self.listed(frame).nth(index) {
                Some((segment, index, address)) => Some(self.segment_cell(frame, segment, index, address)),
                None => {
                    let pointer = index - self.listed(frame).count();
                    Some(self.variable(*POINTER_NAMES.get(pointer)?, pointer as u16))
                }
            },
            Role::Memory => self.cell(Location::at(index.try_into().ok()?)?),
        }
    }

    fn row_of(&self, role: Role, frame: FrameId, location: Location) -> Option<usize> {
        let address = location.address().filter(|&address| address < ram::WORDS as u64)? as u16;
        match role {
            Role::Temporals => {
                self.stack_height().checked_sub(usize::from(address.checked_sub(STACK.start)?) + 1)
            }
            Role::Locals if address <= THAT => Some(self.listed(frame).count() + usize::from(address)),
            Role::Locals => self.listed(frame).position(|(.., listed)| listed == address),
            Role::Memory => Some(address.into()),
        }
    }

    fn lookup(&self, frame: FrameId, name: &str) -> Option<Variable> {
        if let Some(segment) = Segment::named(name) {
            let array = self.array(name, self.segment(frame, segment))?;
            return Some(if matches!(segment, Segment::Local | Segment::Argument) {
                array.in_frame(frame)
            } else {
                array
            });
        }
        let address = match name {
            "RAM" => return self.array(name, 0..KEYBOARD + 1),
            "SCREEN" => return self.array(name, SCREEN),
            "sp" => SP,
            "KBD" => KEYBOARD,
            "top" => self.word(SP).checked_sub(1).filter(|address| STACK.contains(address))?,
            _ if let Some(pixel) = screen::pixel_named(name) => return self.cell(pixel),
            _ if let Some(index) = name.strip_prefix("arg").and_then(|index| index.parse().ok()) => {
                return Some(self.variable(name, self.layout(frame).arguments.nth(index)?).in_frame(frame));
            }
            _ if let Some(number) = name.strip_prefix('R').and_then(|number| number.parse().ok()) => {
                Some(number).filter(|&number| number < ram::STATICS.start)?
            }
            _ if let Some(pointer) = POINTER_NAMES.iter().position(|known| *known == name) => pointer as u16,
            _ => self.static_named(name)?,
        };
        Some(self.variable(name, address))
    }

    fn cell(&self, location: Location) -> Option<Variable> {
        match location.address() {
            Some(address) => (address < ram::WORDS as u64).then(|| self.memory_cell(address as u16)),
            None => screen::pixel_cell(&self.ram[..], location),
        }
    }

    fn preview(&self) -> Preview {
        if self.registers.mode != mode::COMMAND {
            return Preview::default();
        }
        let (frame, action) = (self.innermost(), self.module.commands[self.next_position()].action);
        let (count, names): (u16, &[&str]) = match action {
            Action::Push(segment, index) => {
                let address = self.segment(frame, segment).nth(index.into());
                let cell = address.map(|address| self.segment_cell(frame, segment, index, address));
                return Preview { operands: cell.into_iter().collect(), jumps: None };
            }
            Action::Pop(..) | Action::IfGoto(_) | Action::Return => (1, &["top"]),
            Action::Compute(operator) if operator.operand_count() == 2 => (2, &["x", "y"]),
            Action::Compute(_) => (1, &["y"]),
            Action::Call(Callee::BuiltIn(routine), count) => (count, routine.parameters()),
            Action::Call(_, count) => (count, &["arg0", "arg1", "arg2", "arg3"]),
            Action::Label | Action::Goto(_) | Action::Function(_) => (0, &[]),
        };
        let top = self.word(SP);
        let addresses =
            (top.saturating_sub(count)..top).zip(names).filter(|(address, _)| STACK.contains(address));
        Preview {
            operands: addresses.map(|(address, &name)| self.variable(name, address)).collect(),
            jumps: matches!(action, Action::IfGoto(_)).then(|| self.word(top.wrapping_sub(1)) != 0),
        }
    }

    fn set(&mut self, location: Location, value: Value) {
        screen::set_cell(&mut self.ram[..], location, value);
    }

    fn save(&self, saver: &mut Saver) {
        self.save_state(saver);
    }

    fn restore(&mut self, loader: &mut Loader) {
        self.restore_state(loader);
    }

    fn devices(&self) -> Option<&dyn Devices> {
        Some(self)
    }
}

impl Devices for Vm {
    fn picture(&self) -> Picture {
        screen::picture(&self.ram[..], self.module.own_font.as_ref())
    }

    fn pixel(&self, x: usize, y: usize) -> Location {
        screen::pixel(x, y)
    }

    fn keyboard(&self) -> Location {
        ram::location(KEYBOARD)
    }

    fn key_code(&self, key: Key) -> Option<u16> {
        screen::key_code(key)
    }

    fn looks(&self) -> Option<u64> {
        Some(self.os.registers.looks)
    }

    fn waited(&self) -> Duration {
        Duration::from_millis(self.os.registers.waited_ms)
    }
}
