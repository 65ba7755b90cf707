//! Watches, `why` and the profiler are observers of the one executor that each machine has.

use std::ops::Range;

use super::{Execute, Io, Location, Pc, Run, Stop};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AccessKind {
    /// The value goes into the instruction's next write, or its output or jump.
    Read,
    /// The value only chooses which cell is read or written.
    Address,
    Write,
    /// The machine zeroes cells that the program has not written yet, as a call does with variables.
    Clear,
    /// As `Write`, of a value from the program's input.
    Input,
}

impl AccessKind {
    pub fn writes(self) -> bool {
        matches!(self, Self::Write | Self::Clear | Self::Input)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access {
    pub kind: AccessKind,
    pub location: Location,
    /// In address units.
    pub size: u32,
}

impl Access {
    pub fn extent(self) -> Range<Location> {
        self.location..self.location.plus(self.size.into())
    }

    pub fn touches(self, range: &Range<Location>) -> bool {
        self.location < range.end && range.start < self.extent().end
    }
}

/// An executor is generic over this, so the empty observer `()` compiles away.
pub trait Observer {
    /// Whether it is worth compiling a machine's fast path for this observer.
    const INLINED: bool = true;
    /// It cares about nothing.
    const IS_BLIND: bool = false;

    /// All that an [`Observer::INLINED`] one cares about. A fast path need not report an instruction outside it.
    fn interest(&self) -> Interest {
        Interest::default()
    }

    #[inline(always)]
    fn access(&mut self, _kind: AccessKind, _location: Location, _size: u32) {}

    /// A return has left `depth` frames.
    #[inline(always)]
    fn returned(&mut self, _depth: usize) {}

    /// Ends each instruction that is done; `true` stops the run with [`Stop::Observed`].
    #[inline(always)]
    fn executed(&mut self, _pc: Pc) -> bool {
        false
    }
}

impl Observer for () {
    const IS_BLIND: bool = true;
}

/// Some writes and returns, cheap to test for, and perhaps more than were asked for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Interest {
    memory: Stretch,
    registers: Stretch,
    /// Returns that leave fewer frames than this.
    pub below_depth: usize,
}

/// The keys of the locations from the lowest of some ranges to the highest.
#[derive(Clone, Copy, Debug, Default)]
struct Stretch {
    first: u64,
    length: u64,
    /// A bit for each key of those ranges, modulo 64. It spares most of the cells between two of them.
    residues: u64,
}

impl Interest {
    #[inline(always)]
    pub fn covers(&self, location: Location, size: u32) -> bool {
        let Stretch {
            first,
            length,
            residues,
        } = if location.slot().is_some() {
            self.registers
        } else {
            self.memory
        };
        let reach = u64::from(size).saturating_sub(1);
        if (location.key() + reach).wrapping_sub(first) >= length + reach {
            return false;
        }
        std::hint::cold_path();
        reach > 0 || residues >> (location.key() % 64) & 1 != 0
    }
}

/// The observers that a [`Machine`](super::Machine) can be asked for.
pub enum Observe<'a> {
    Nothing,
    Watch(&'a mut Watcher),
    Log(&'a mut AccessLog),
    Count(&'a mut Counts),
}

impl Observe<'_> {
    pub(super) fn drive<M: Execute>(self, machine: &mut M, io: &mut Io, run: Run) -> Stop {
        match self {
            Self::Nothing => machine.execute(io, run, &mut ()),
            Self::Watch(watcher) if watcher.is_idle() => machine.execute(io, run, &mut ()),
            Self::Watch(watcher) => {
                let interest = watcher.interest();
                if watcher.reads.is_empty()
                    && !M::BUSY_CELLS.iter().any(|&cell| interest.covers(cell, 1))
                {
                    machine.execute(io, run, &mut Probe::<false>::new(watcher, interest))
                } else {
                    machine.execute(io, run, &mut Probe::<true>::new(watcher, interest))
                }
            }
            Self::Log(log) => machine.execute(io, run, log),
            Self::Count(counts) => machine.execute(io, run, counts),
        }
    }
}

/// Stops a run after an instruction that touches one of some ranges, or that returns far enough.
#[derive(Clone, Debug, Default)]
pub struct Watcher {
    pub writes: Vec<Range<Location>>,
    pub reads: Vec<Range<Location>>,
    /// Stop once a return leaves fewer frames than this.
    pub below_depth: usize,
    /// What the last instruction touched, after [`Stop::Observed`].
    pub hits: Vec<Access>,
    /// That instruction.
    pub pc: Pc,
}

impl Watcher {
    /// Finds the hits of an instruction that was run with a log instead.
    pub fn review(&mut self, pc: Pc, accesses: &[Access]) {
        self.pc = pc;
        accesses.iter().for_each(|&access| _ = self.examine(access));
    }

    fn is_idle(&self) -> bool {
        self.writes.is_empty() && self.reads.is_empty() && self.below_depth == 0
    }

    fn interest(&self) -> Interest {
        let stretch = |of_registers: bool| {
            let ranges = self
                .writes
                .iter()
                .chain(&self.reads)
                .filter(|range| range.start.slot().is_some() == of_registers);
            let bounds = ranges.map(|range| (range.start.key(), range.end.key()));
            let keys = bounds
                .clone()
                .flat_map(|(start, end)| (start..end).take(64));
            let residues = keys.fold(0, |bits, key| bits | 1 << (key % 64));
            let (first, end) = bounds
                .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
                .unwrap_or_default();
            Stretch {
                first,
                length: end.saturating_sub(first),
                residues,
            }
        };
        Interest {
            memory: stretch(false),
            registers: stretch(true),
            below_depth: self.below_depth,
        }
    }

    #[cold]
    #[inline(never)]
    fn examine(&mut self, access: Access) -> bool {
        let ranges = if access.kind.writes() {
            &self.writes
        } else {
            &self.reads
        };
        let hit = ranges.iter().any(|range| access.touches(range));
        if hit {
            self.hits.push(access);
        }
        hit
    }
}

/// A [`Watcher`] at work. Most accesses are dismissed by one comparison with its [`Interest`].
struct Probe<'a, const READS: bool> {
    interest: Interest,
    hit: bool,
    watcher: &'a mut Watcher,
}

impl<'a, const READS: bool> Probe<'a, READS> {
    fn new(watcher: &'a mut Watcher, interest: Interest) -> Self {
        watcher.hits.clear();
        Self {
            interest,
            hit: false,
            watcher,
        }
    }
}

impl<const READS: bool> Observer for Probe<'_, READS> {
    const INLINED: bool = !READS;

    fn interest(&self) -> Interest {
        self.interest
    }

    #[inline(always)]
    fn access(&mut self, kind: AccessKind, location: Location, size: u32) {
        if (READS || kind.writes()) && self.interest.covers(location, size) {
            self.hit |= self.watcher.examine(Access {
                kind,
                location,
                size,
            });
        }
    }

    #[inline(always)]
    fn returned(&mut self, depth: usize) {
        self.hit |= depth < self.interest.below_depth;
    }

    #[inline(always)]
    fn executed(&mut self, pc: Pc) -> bool {
        if self.hit {
            self.watcher.pc = pc;
        }
        self.hit
    }
}

/// Every access of one instruction, in order.
#[derive(Clone, Debug, Default)]
pub struct AccessLog(pub Vec<Access>);

impl Observer for AccessLog {
    const INLINED: bool = false;

    fn access(&mut self, kind: AccessKind, location: Location, size: u32) {
        self.0.push(Access {
            kind,
            location,
            size,
        });
    }

    fn executed(&mut self, _pc: Pc) -> bool {
        true
    }
}

/// How often each instruction has run.
#[derive(Clone, Debug, Default)]
pub struct Counts(pub Vec<u64>);

impl Observer for Counts {
    const INLINED: bool = false;

    #[inline(always)]
    fn executed(&mut self, pc: Pc) -> bool {
        if let Some(count) = self.0.get_mut(pc.index()) {
            *count += 1;
        }
        false
    }
}
