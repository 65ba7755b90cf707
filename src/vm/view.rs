//! How a machine describes its state. Everything is fetched a row at a time, so that drawing a pane
//! costs the same however large the program or its stack is.

use super::condition::Binding;
use super::{Devices, FrameId, Loader, Location, Pc, Saver, Step, Value, Variable};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    /// The next instruction, or the call that is waiting to return.
    pub pc: Pc,
    /// The first step at which it existed. No two activations share it.
    pub entered: Step,
}

/// What a [`Table`] lists, which decides its pane. Each machine has its own title for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Temporals,
    Locals,
    /// The ranges of a heap, each an array.
    Blocks,
    Memory,
}

/// A heap's pane lists no more ranges than this, since finding one means passing those before it.
pub const MAX_BLOCKS_LISTED: usize = 1000;

/// A list of variables that gets a pane.
#[derive(Clone, Copy, Debug)]
pub struct Table {
    pub title: &'static str,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Rows {
    pub count: usize,
    /// The row to show first for this frame.
    pub focus: usize,
}

impl Rows {
    /// A list that is shown from its top.
    pub fn new(count: usize) -> Self {
        Self { count, focus: 0 }
    }
}

/// What the next instruction is about to work with.
#[derive(Clone, Debug, Default)]
pub struct Preview {
    pub operands: Vec<Variable>,
    /// For a conditional jump, whether it will be taken.
    pub jumps: Option<bool>,
}

impl Preview {
    /// `r1 = 3, r2 = 0`
    pub fn values_text(&self) -> String {
        let shown = |operand: &Variable| Some(format!("{} = {}", operand.name, operand.value?));
        self.operands
            .iter()
            .filter_map(shown)
            .collect::<Vec<_>>()
            .join(", ")
    }
}

/// The half of a machine that describes, saves and restores its state without running anything.
pub trait Inspect {
    fn step(&self) -> Step;

    fn finished(&self) -> bool;

    /// Whether, having finished, it would let further steps pass rather than have nothing to
    /// execute.
    fn idles_at_end(&self) -> bool {
        true
    }

    /// The number of frames. It is never 0: the last frame stays to be looked at after the end.
    fn depth(&self) -> usize;

    fn frame(&self, frame: FrameId) -> Frame;

    /// The first few parameters of a frame.
    fn arguments(&self, _frame: FrameId) -> Vec<Variable> {
        Vec::new()
    }

    /// One for each [`Role`] that the machine has.
    fn tables(&self) -> &'static [Table];

    fn has_table(&self, role: Role) -> bool {
        self.tables().iter().any(|table| table.role == role)
    }

    fn rows(&self, role: Role, frame: FrameId) -> Rows;

    fn row(&self, role: Role, frame: FrameId, index: usize) -> Option<Variable>;

    /// The row that shows `location`.
    fn row_of(&self, role: Role, frame: FrameId, location: Location) -> Option<usize>;

    /// Whether a table should turn to a cell that has just been written, or is about to be read.
    fn follows(&self, _role: Role, _location: Location) -> bool {
        true
    }

    fn lookup(&self, frame: FrameId, name: &str) -> Option<Variable>;

    /// What [`Inspect::lookup`] finds in the innermost frame whenever `pc` is next, for a condition that the engine
    /// tests. A name that has none is only slower.
    fn binding(&self, _pc: Pc, _name: &str) -> Option<Binding> {
        None
    }

    /// One cell, named by its owner: `main.a[3]`.
    fn cell(&self, location: Location) -> Option<Variable>;

    /// What [`Inspect::cell`] holds. A machine can spare itself the name, since a grid asks for hundreds of these.
    fn value_at(&self, location: Location) -> Option<Value> {
        self.cell(location)?.value
    }

    fn preview(&self) -> Preview;

    /// The cell that the next instruction stores to through an index or a pointer, on a machine that has arrays.
    fn destination(&self) -> Option<Location> {
        None
    }

    /// The values that the next instruction computes with, in the order of the text and with its literals.
    fn inputs(&self) -> Vec<Value> {
        let operands = self.preview().operands.into_iter();
        operands.filter_map(|operand| operand.value).collect()
    }

    /// What the next instruction gives to the caller, given that it returns. `None` if it gives nothing, or if the
    /// machine cannot tell.
    fn result(&self) -> Option<Value> {
        self.inputs().first().copied()
    }

    /// Changes a cell from outside the program; does nothing if there is no such cell.
    fn set(&mut self, location: Location, value: Value);

    fn save(&self, saver: &mut Saver);

    /// Reads what [`Inspect::save`] wrote, in the same order.
    fn restore(&mut self, loader: &mut Loader);

    fn devices(&self) -> Option<&dyn Devices> {
        None
    }

    /// The stack pointer, on a machine that keeps it in no cell.
    fn stack_top(&self) -> Option<Location> {
        None
    }

    /// Whether some frame may have `name` though no program's text does, as on a machine that declares nothing and
    /// names a frame's cells by their positions.
    fn names_by_position(&self, _name: &str) -> bool {
        false
    }

    fn innermost(&self) -> FrameId {
        FrameId(self.depth() - 1)
    }

    /// The next instruction.
    fn pc(&self) -> Pc {
        self.frame(self.innermost()).pc
    }
}
