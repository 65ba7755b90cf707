//! Recording one round of a loop: its instructions, and which cells each value comes from.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use crate::debugger::replay::{Activity, Interrupted, Timeline};
use crate::vm::{Access, AccessKind, Devices, Inspect, Location, Outline, Pc, Step};

/// A path counts as a loop once it has been taken this often. Telling what changes from round to round takes three.
const ROUNDS_SEEN: usize = 3;

/// One execution of an instruction, without its values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Executed {
    pub pc: Pc,
    pub next: Pc,
    /// The number of frames after it.
    pub depth: usize,
    pub reads: Vec<Access>,
    pub writes: Vec<Write>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Write {
    pub cells: Access,
    pub sources: Vec<Access>,
}

/// Records instructions. Text lands somewhere else on a screen each time that it is printed, so a screen counts
/// as output: writes to it are left out, and all reads of it are of one cell, whose value is unknown.
pub struct Recorder<'a> {
    outline: &'a Outline,
    pub screen: Vec<Range<Location>>,
}

impl<'a> Recorder<'a> {
    pub fn new(machine: &dyn Inspect, outline: &'a Outline) -> Self {
        Self {
            outline,
            screen: machine
                .devices()
                .map_or_else(Vec::new, Devices::screen_cells),
        }
    }

    pub fn is_on_screen(&self, cell: Location) -> bool {
        self.screen.iter().any(|cells| cells.contains(&cell))
    }

    /// Does the next instruction. `None` if it takes input, or if the run ends.
    pub fn step(&self, timeline: &mut Timeline) -> Result<Option<Executed>, Interrupted> {
        timeline.report(Activity::Searching)?;
        let step = timeline.step();
        let pc = timeline.machine().pc();
        let read = timeline.io().input.position;
        let accesses = timeline.effect_of(step)?.accesses;
        let goes_on = timeline.step() > step && !timeline.machine().finished();
        let takes_input = timeline.io().input.position != read
            || accesses.iter().any(|one| one.kind == AccessKind::Input);
        Ok((goes_on && !takes_input).then(|| self.executed(pc, &accesses, timeline.machine())))
    }

    /// `machine` has just done the instruction at `pc`.
    pub fn executed(&self, pc: Pc, accesses: &[Access], machine: &dyn Inspect) -> Executed {
        let mut reads = Vec::new();
        let mut writes = Vec::new();
        let mut sources = Vec::new();
        for &(mut access) in accesses {
            let is_on_screen = self.is_on_screen(access.location);
            if !access.kind.writes() {
                if is_on_screen {
                    access.location = self.screen[0].start;
                }
                add_once(&mut reads, access);
                add_once(&mut sources, access);
            } else if is_on_screen {
                sources.clear();
            } else {
                let sources = match access.kind {
                    AccessKind::Clear => Vec::new(),
                    _ => std::mem::take(&mut sources),
                };
                let cells = access;
                add_once(&mut writes, Write { cells, sources });
            }
        }
        // A built-in function may put anything that it has read into any cell.
        if self.is_built_in_call(pc) {
            for write in &mut writes {
                write.sources.clone_from(&reads);
            }
        }
        Executed {
            pc,
            next: machine.pc(),
            depth: machine.depth(),
            reads,
            writes,
        }
    }

    fn is_built_in_call(&self, pc: Pc) -> bool {
        let calls = &self.outline.built_in_calls;
        calls.binary_search_by_key(&pc, |&(_, call)| call).is_ok()
    }

    /// The path that the next `steps` steps take over and over, touching the same cells. `None` if there is none,
    /// or if a value changes for a reason that is in no cell, as when an allocator hands out block after block.
    pub fn round(
        &self,
        timeline: &mut Timeline,
        steps: u64,
    ) -> Result<Option<Vec<Executed>>, Interrupted> {
        let start = timeline.step();
        let mut path = Vec::new();
        for _ in 0..steps {
            let Some(executed) = self.step(timeline)? else {
                return Ok(None);
            };
            path.push(executed);
        }
        let length = period(&path);
        if length == 0 || length * ROUNDS_SEEN > path.len() {
            return Ok(None);
        }
        path.truncate(length);
        Ok(changes_follow_from_cells(timeline, start, &path)?.then_some(path))
    }
}

fn add_once<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}

/// The shortest distance at which `items` repeat, by the failure function of Knuth, Morris and Pratt.
fn period<T: PartialEq>(items: &[T]) -> usize {
    let mut borders = vec![0; items.len()];
    let mut border = 0;
    for index in 1..items.len() {
        while border > 0 && items[index] != items[border] {
            border = borders[border - 1];
        }
        border += usize::from(items[index] == items[border]);
        borders[index] = border;
    }
    items.len() - border
}

/// Whether each value that differs from the round before comes from a cell that differs too.
fn changes_follow_from_cells(
    timeline: &mut Timeline,
    start: Step,
    round: &[Executed],
) -> Result<bool, Interrupted> {
    timeline.seek(start)?;
    let mut values = HashMap::new();
    let mut changed = Cells::default();
    for count in 1..=ROUNDS_SEEN {
        for (index, executed) in round.iter().enumerate() {
            timeline.replay(timeline.step() + 1)?;
            let follows = |write: &Write| write.sources.iter().any(|&one| changed.overlap(one));
            let followed: Vec<bool> = executed.writes.iter().map(follows).collect();
            for (write, follows) in executed.writes.iter().zip(followed) {
                let value = bits(timeline.machine(), write.cells.location);
                let earlier = values.insert((index, write.cells.location), (count, value));
                match earlier {
                    // The instruction has written this cell twice.
                    Some((same, _)) if same == count => {}
                    Some((_, old)) if old != value && count == ROUNDS_SEEN && !follows => {
                        return Ok(false);
                    }
                    Some((_, old)) if old != value => changed.insert(write.cells),
                    _ => changed.remove(write.cells),
                }
            }
        }
        timeline.report(Activity::Searching)?;
    }
    Ok(true)
}

pub fn bits(machine: &dyn Inspect, cell: Location) -> Option<i64> {
    Some(machine.cell(cell)?.value?.bits)
}

/// A set of cells, which may differ in size and lie across each other.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cells(BTreeMap<Location, Location>);

impl Cells {
    pub fn insert(&mut self, access: Access) {
        let Range { start, end } = access.extent();
        let known = self.0.entry(start).or_insert(end);
        *known = end.max(*known);
    }

    /// Takes out those that `access` covers whole.
    pub fn remove(&mut self, access: Access) {
        let cells = access.extent();
        let covered = self.0.extract_if(cells.clone(), |_, end| *end <= cells.end);
        covered.for_each(drop);
    }

    pub fn overlap(&self, access: Access) -> bool {
        // No more cells than this, which is the size of the largest, can lie across one address.
        const MAX_ACROSS: usize = 8;
        let cells = access.extent();
        let mut nearest = self.0.range(..cells.end).rev().take(MAX_ACROSS);
        nearest.any(|(_, &end)| end > cells.start)
    }

    pub fn starts(&self) -> impl Iterator<Item = Location> {
        self.0.keys().copied()
    }
}

/// The cells whose values at the start of a round can ever reach a read that `matters`, through the sources that
/// are `followed`. This is liveness analysis, on the one path that the loop takes.
pub fn inputs(
    round: &[Executed],
    matters: impl Fn(&Executed, usize) -> bool,
    followed: impl Fn(&Access) -> bool,
) -> Cells {
    let mut inputs = Cells::default();
    loop {
        let mut live = inputs.clone();
        for executed in round.iter().rev() {
            for write in executed.writes.iter().rev() {
                if live.overlap(write.cells) {
                    live.remove(write.cells);
                    let sources = write.sources.iter().copied().filter(&followed);
                    sources.for_each(|source| live.insert(source));
                }
            }
            for (index, &read) in executed.reads.iter().enumerate() {
                if matters(executed, index) {
                    live.insert(read);
                }
            }
        }
        live.0.extend(&inputs.0);
        if live == inputs {
            return inputs;
        }
        inputs = live;
    }
}
