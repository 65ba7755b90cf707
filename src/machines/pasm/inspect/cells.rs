//! Divides the bytes of memory into cells, and names each after the frame or the variable that it
//! is in.

use std::ops::Range;

use crate::machines::pasm::ir::{Function, Slot, Type, relative_name};
use crate::machines::pasm::memory::{self, Activation, SIZE};
use crate::machines::pasm::state::{Cell, Vm};
use crate::vm::{FrameId, Inspect, Location, Value, Variable};

impl Vm {
    /// The globals in use and then the whole stack, by rising address.
    pub(super) fn all_cells(&self) -> &[Cell] {
        self.cells.get_or_init(|| {
            let top = self.top();
            let mut cells = Vec::new();
            let mut at = 0;
            // What earlier calls left between the globals and the stack is not in use.
            let unused = self.memory.globals_end as usize..top;
            let is_stored = |at: usize| self.memory.type_at(at).is_some() && !unused.contains(&at);
            let starts_cell = |at: usize| at == top || is_stored(at) || self.slot_at(at).is_some();
            while at + 4 <= SIZE {
                if at < top && !starts_cell(at) {
                    at += 1;
                    continue;
                }
                let cell = self.cell_at(at, None);
                cells.push(cell);
                // What an earlier call left behind may lie across the cells of this one.
                at = (at + 1..cell.end())
                    .find(|&next| starts_cell(next))
                    .unwrap_or(cell.end());
            }
            cells
        })
    }

    pub(super) fn cells_in(&self, addresses: Range<usize>) -> &[Cell] {
        let all = self.all_cells();
        let position = |address| all.partition_point(|cell| cell.at < address);
        &all[position(addresses.start)..position(addresses.end.max(addresses.start))]
    }

    /// It has the type last stored there, or else the one that the text expects. An integer must
    /// fit at `at`.
    pub(super) fn cell_at(&self, at: usize, expected: Option<Type>) -> Cell {
        let ty = self
            .memory
            .type_at(at)
            .or(expected)
            .or_else(|| Some(self.slot_at(at)?.cell_type()));
        Cell {
            at,
            ty: ty
                .filter(|&ty| memory::index(at as i32, ty).is_some())
                .unwrap_or(Type::Int),
        }
    }

    /// Where the globals end and the stack begins.
    pub(super) fn top(&self) -> usize {
        self.registers.sp.clamp(0, SIZE as i32) as usize
    }

    pub(super) fn function(&self, frame: FrameId) -> &Function {
        self.module.function_at(self.frame(frame).pc.index())
    }

    pub(super) fn bp(&self, frame: FrameId) -> i32 {
        self.memory
            .frames
            .get(frame.0)
            .map_or(self.registers.bp, |callee| callee.caller_bp)
    }

    /// The call that made a frame; the outermost has none.
    pub(super) fn call(&self, frame: FrameId) -> Option<&Activation> {
        self.memory.frames.get(frame.0.checked_sub(1)?)
    }

    fn sp(&self, frame: FrameId) -> i32 {
        self.memory
            .frames
            .get(frame.0)
            .map_or(self.registers.sp, |callee| callee.slot as i32 + 4)
    }

    /// The BP that a frame has between its `enter` and its `leave`, if it has those.
    pub(super) fn base(&self, frame: FrameId) -> Option<i32> {
        memory::frame_base(self.bp(frame), self.call(frame))
    }

    /// From the last thing that a frame pushed, up to the first of its arguments.
    pub(super) fn extent(&self, frame: FrameId) -> Range<usize> {
        let call = self.call(frame);
        let end = call.map_or(SIZE, |call| {
            call.slot as usize + 4 + self.function(frame).layout.argument_bytes() as usize
        });
        self.sp(frame).clamp(0, SIZE as i32) as usize..end.min(SIZE)
    }

    /// The frame that a stack address is in. Arguments are the callee's.
    fn owner(&self, at: usize) -> Option<FrameId> {
        let pusher = self
            .memory
            .frames
            .partition_point(|call| at < call.slot as usize + 4);
        let callee = Some(FrameId(pusher + 1))
            .filter(|&callee| callee.0 < self.depth() && at < self.extent(callee).end);
        (at >= self.top()).then_some(callee.unwrap_or(FrameId(pusher)))
    }

    fn slot_at(&self, at: usize) -> Option<&Slot> {
        match self.owner(at) {
            Some(frame) => self
                .function(frame)
                .layout
                .0
                .get(&(at as i32).wrapping_sub(self.base(frame)?)),
            None => self.module.globals.0.get(&(at as i32)),
        }
    }

    /// `bp-8` in `frame` or else in its owner; a global's Pascal name; or `[12]`.
    fn name_in(&self, frame: Option<FrameId>, at: usize) -> String {
        let global = || {
            self.slot_at(at)
                .filter(|slot| !slot.is_reference)?
                .name
                .clone()
        };
        match frame {
            Some(frame) => self
                .base(frame)
                .map(|base| relative_name((at as i32).wrapping_sub(base))),
            None => global(),
        }
        .unwrap_or_else(|| format!("[{at}]"))
    }

    pub fn name_at(&self, at: usize) -> String {
        self.qualified(self.cell_at(at, None)).name
    }

    /// A cell as `frame` knows it, or as its owner does.
    pub(super) fn variable(&self, cell: Cell, frame: Option<FrameId>) -> Variable {
        let owner = self.owner(cell.at);
        let value = match cell.ty {
            Type::Int => Value::integer(self.memory.load::<i32>(cell.at), 32),
            Type::Real => Value::float(self.memory.load(cell.at), 64),
        };
        let name = self.name_in(owner.and(frame).or(owner), cell.at);
        let variable = Variable::new(name, Location::memory(cell.at as u64), value);
        Variable {
            size: cell.ty.size(),
            frame: owner,
            remark: self.remark(cell.at, owner),
            ..variable
        }
    }

    /// `gcd.bp-4`
    pub(super) fn qualified(&self, cell: Cell) -> Variable {
        let variable = self.variable(cell, None);
        match variable.frame.filter(|&frame| self.base(frame).is_some()) {
            Some(frame) => Variable {
                name: format!("{}.{}", self.function(frame).name, variable.name),
                ..variable
            },
            None => variable,
        }
    }

    fn remark(&self, at: usize, owner: Option<FrameId>) -> &'static str {
        let Some(frame) = owner else { return "" };
        if self
            .call(frame)
            .is_some_and(|call| call.slot as usize == at)
        {
            "return"
        } else if self.bp(frame) == at as i32 {
            "saved bp"
        } else if at == self.top() {
            "top"
        } else {
            ""
        }
    }
}
