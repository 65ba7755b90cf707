//! Observers, which are told of the reads and writes of a run. Watches, `why` and the profiler are all built on them.

use std::ops::Range;

use super::condition::Condition;
use super::{Effect, Effects, Location, Pc, Step};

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

/// The engine is generic over this, so what an observer ignores compiles away.
pub trait Observer {
    /// It cares about no access, so fused instructions need not guard their writes.
    const IS_BLIND: bool = false;
    /// It cares about reads, so fused instructions must guard those too.
    const SEES_READS: bool = false;
    /// It may have [`Observer::counts`].
    const COUNTS: bool = false;
    /// It is told of every [`Effect`], of fused instructions too.
    const RECORDS: bool = false;

    /// Whether fused sequences may run, which report no access. Otherwise every step is a single one.
    fn allows_fast_path(&self) -> bool {
        true
    }

    /// What it must be told of even on the fast path.
    fn interest(&self) -> Interest {
        Interest::default()
    }

    #[inline(always)]
    fn access(&mut self, _kind: AccessKind, _location: Location, _size: u32) {}

    #[inline(always)]
    fn effect(&mut self, _step: Step, _effect: Effect, _is_fused: bool) {}

    /// A return has left `depth` frames.
    #[inline(always)]
    fn returned(&mut self, _depth: usize) {}

    /// Ends each single step; `true` stops the run with [`Stop::Observed`](super::Stop).
    #[inline(always)]
    fn executed(&mut self, _pc: Pc) -> bool {
        false
    }

    /// Takes back the stop that it has asked for on reaching `step`, if that hangs on conditions which are all false.
    #[inline(always)]
    fn dismiss(&mut self, _step: Step, _is_false: impl Fn(&Condition) -> bool) -> bool {
        false
    }

    /// Where the engine adds up the fused instructions that it does, by their places; empty if it should not.
    #[inline(always)]
    fn counts(&mut self) -> &mut [u64] {
        &mut []
    }
}

/// A filter for accesses and returns that is cheap to test. It may let through more than an observer wants, never less.
#[derive(Clone, Copy, Debug, Default)]
pub struct Interest {
    memory: Hull,
    registers: Hull,
    /// Returns that leave fewer frames than this.
    pub below_depth: usize,
}

/// A hull around some ranges of locations: all from the lowest of them to the highest.
#[derive(Clone, Copy, Debug, Default)]
struct Hull {
    first: u64,
    length: u64,
    /// A Bloom filter with a bit for each location of the ranges, modulo 64. It rules out most cells between them.
    residues: u64,
}

impl Interest {
    #[inline(always)]
    pub fn covers(&self, location: Location, size: u32) -> bool {
        let Hull {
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
        let touched = u64::MAX >> 63_u64.saturating_sub(reach);
        residues.rotate_right(location.key() as u32 % 64) & touched != 0
    }
}

/// The observers that a [`Machine`](super::Machine) can be asked for.
pub enum Observe<'a> {
    Nothing,
    Watch(&'a mut Watcher),
    Log(&'a mut AccessLog),
    Count(&'a mut Counts),
    /// Only some machines have effects to report.
    Record(&'a mut Effects),
}

/// Stops a run after an instruction that touches one of some ranges, or that returns far enough.
#[derive(Clone, Debug, Default)]
pub struct Watcher {
    pub writes: Vec<Range<Location>>,
    pub reads: Vec<Range<Location>>,
    pub conditional: Vec<ConditionalWatch>,
    /// The step before the last instruction that the run has passed because of their conditions.
    pub last_passed: Option<Step>,
    /// Stop once a return leaves fewer frames than this.
    pub below_depth: usize,
    /// What the last instruction touched, after [`Stop::Observed`](super::Stop).
    pub hits: Vec<Access>,
    /// That instruction.
    pub pc: Pc,
}

/// A run may pass an access to these cells if the condition is false after it.
#[derive(Clone, Debug)]
pub struct ConditionalWatch {
    pub cells: Range<Location>,
    /// Whether it is for reads instead of writes.
    pub sees_reads: bool,
    pub condition: Condition,
}

/// What the running instruction has done so far means for the run.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Verdict {
    GoOn,
    TestConditions,
    Stop,
}

impl Watcher {
    /// One for which every access is a hit.
    pub(super) fn of_everything() -> Self {
        let first_register = Location::register(0);
        let all = vec![
            Location::memory(0)..first_register,
            first_register..Location::register(u32::MAX.into()),
        ];
        Self {
            writes: all.clone(),
            reads: all,
            ..Self::default()
        }
    }

    /// Finds the hits of an instruction that was run with a log instead.
    pub fn review(&mut self, pc: Pc, accesses: &[Access]) {
        self.pc = pc;
        accesses.iter().for_each(|&access| _ = self.examine(access));
    }

    pub(super) fn is_idle(&self) -> bool {
        self.writes.is_empty()
            && self.reads.is_empty()
            && self.conditional.is_empty()
            && self.below_depth == 0
    }

    pub(super) fn sees_reads(&self) -> bool {
        !self.reads.is_empty() || self.conditional.iter().any(|watch| watch.sees_reads)
    }

    fn interest(&self) -> Interest {
        let hull = |of_registers: bool| {
            let ranges = self
                .writes
                .iter()
                .chain(&self.reads)
                .chain(self.conditional.iter().map(|watch| &watch.cells))
                .filter(|range| range.start.slot().is_some() == of_registers);
            let bounds = ranges.map(|range| (range.start.key(), range.end.key()));
            let keys = bounds
                .clone()
                .flat_map(|(start, end)| (start..end).take(64));
            let residues = keys.fold(0, |bits, key| bits | 1 << (key % 64));
            let (first, end) = bounds
                .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
                .unwrap_or_default();
            Hull {
                first,
                length: end.saturating_sub(first),
                residues,
            }
        };
        Interest {
            memory: hull(false),
            registers: hull(true),
            below_depth: self.below_depth,
        }
    }

    #[inline(never)]
    fn examine(&mut self, access: Access) -> Verdict {
        let is_write = access.kind.writes();
        let ranges = if is_write { &self.writes } else { &self.reads };
        let sets_off =
            |watch: &ConditionalWatch| watch.sees_reads != is_write && access.touches(&watch.cells);
        let verdict = if ranges.iter().any(|range| access.touches(range)) {
            Verdict::Stop
        } else if self.conditional.iter().any(sets_off) {
            Verdict::TestConditions
        } else {
            return Verdict::GoOn;
        };
        self.hits.push(access);
        verdict
    }
}

/// A [`Watcher`] at work. Most accesses are dismissed by one comparison with its [`Interest`].
pub(super) struct Probe<'a, const SEES_READS: bool> {
    interest: Interest,
    pub(super) is_fast: bool,
    pub(super) verdict: Verdict,
    watcher: &'a mut Watcher,
}

impl<'a, const SEES_READS: bool> Probe<'a, SEES_READS> {
    /// Fused instructions do not guard their accesses to `busy_cells`.
    pub(super) fn new(watcher: &'a mut Watcher, busy_cells: &[Location]) -> Self {
        watcher.hits.clear();
        let interest = watcher.interest();
        Self {
            interest,
            is_fast: !busy_cells.iter().any(|&cell| interest.covers(cell, 1)),
            verdict: Verdict::GoOn,
            watcher,
        }
    }
}

impl<const SEES_READS: bool> Observer for Probe<'_, SEES_READS> {
    const SEES_READS: bool = SEES_READS;

    fn allows_fast_path(&self) -> bool {
        self.is_fast
    }

    fn interest(&self) -> Interest {
        self.interest
    }

    #[inline(always)]
    fn access(&mut self, kind: AccessKind, location: Location, size: u32) {
        if (SEES_READS || kind.writes()) && self.interest.covers(location, size) {
            let access = Access {
                kind,
                location,
                size,
            };
            self.verdict = self.verdict.max(self.watcher.examine(access));
        }
    }

    #[inline(always)]
    fn returned(&mut self, depth: usize) {
        if depth < self.interest.below_depth {
            self.verdict = Verdict::Stop;
        }
    }

    #[inline(always)]
    fn executed(&mut self, pc: Pc) -> bool {
        let stops = self.verdict != Verdict::GoOn;
        if stops {
            self.watcher.pc = pc;
        }
        stops
    }

    #[inline(always)]
    fn dismiss(&mut self, step: Step, is_false: impl Fn(&Condition) -> bool) -> bool {
        if self.verdict == Verdict::Stop {
            return false;
        }
        for watch in &self.watcher.conditional {
            if !is_false(&watch.condition) {
                return false;
            }
        }
        self.verdict = Verdict::GoOn;
        self.watcher.hits.clear();
        self.watcher.last_passed = Some(step - 1);
        true
    }
}

impl Observer for Effects {
    const IS_BLIND: bool = true;
    const RECORDS: bool = true;

    fn allows_fast_path(&self) -> bool {
        self.0.capacity() - self.0.len() >= Self::SPARE
    }

    #[inline(always)]
    fn effect(&mut self, step: Step, effect: Effect, is_fused: bool) {
        let is_only_one = matches!(
            effect,
            Effect::Write { .. } | Effect::Store { .. } | Effect::Return { .. }
        );
        if is_fused && is_only_one {
            // A push that cannot grow the list makes no call, so the handler need not save its registers.
            assert!(self.0.len() != self.0.capacity());
        } else {
            self.0.reserve(Self::SPARE + 1);
        }
        self.0.push((step, effect));
    }
}

/// Every access of one instruction, in order.
#[derive(Clone, Debug, Default)]
pub struct AccessLog(pub Vec<Access>);

/// How often each instruction has run.
#[derive(Clone, Debug, Default)]
pub struct Counts(pub Vec<u64>);

impl Observer for Counts {
    const IS_BLIND: bool = true;
    const COUNTS: bool = true;

    #[inline(always)]
    fn executed(&mut self, pc: Pc) -> bool {
        if let Some(count) = self.0.get_mut(pc.index()) {
            // The engine may have taken one off for now; see its `uncount_undone`.
            *count = count.wrapping_add(1);
        }
        false
    }

    #[inline(always)]
    fn counts(&mut self) -> &mut [u64] {
        &mut self.0
    }
}
