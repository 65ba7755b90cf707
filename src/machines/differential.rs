//! The property that lets a machine have a fast path: wherever a run stops, single steps would have come to
//! the same state, and would have found no earlier reason to stop.

use fastrand::Rng;

use crate::source::Sources;
use crate::vm::condition::{Binary, Condition, Place, Term};
use crate::vm::{
    Access, AccessLog, ConditionalWatch, Counts, Form, Kind, Location, Observe, Pc, Program, Run,
    Running, Sample, Saver, Snapshot, Step, Stop, Watcher,
};

/// A sample that runs for longer is cut short here.
const MAX_STEPS: Step = Step(5000);

#[test]
fn every_machine_runs_as_it_steps() {
    for kind in crate::machines::ALL {
        for seed in 0..seeds(60) {
            let mut rng = Rng::with_seed(seed);
            check(kind, &(kind.sample)(&mut rng), &mut rng);
        }
    }
}

/// `TDBG_SEEDS=100000 cargo test` searches for longer.
pub fn seeds(usual: u64) -> u64 {
    std::env::var("TDBG_SEEDS").map_or(usual, |seeds| seeds.parse().unwrap())
}

/// Runs a program with and without the sanitizer, in random stretches and with random reasons to stop.
pub fn check(kind: &'static Kind, sample: &Sample, rng: &mut Rng) {
    for sanitize in [false, true] {
        let start = || {
            let program = Program::new(kind, Sources::single("sample", &sample.text));
            let mut running = Running::new(program, &sample.input, sanitize);
            running.io.is_unattended = false;
            running
        };
        let mut race = Race {
            fast: start(),
            slow: start(),
            accesses: Vec::new(),
            tested: None,
        };
        if let Err(difference) = race.run(rng) {
            let step = race.slow.machine.step();
            panic!(
                "{}, sanitize: {sanitize}, step {step}: {difference}\n{}\n{}",
                kind.name, sample.text, sample.input
            );
        }
    }
}

fn state(side: &Running) -> (Step, usize, &[u8], Snapshot) {
    let mut saver = Saver::sharing_with(None);
    side.machine.save(&mut saver);
    (
        side.machine.step(),
        side.io.input.position,
        side.io.output.written(),
        saver.finish(),
    )
}

fn single_step(side: &mut Running) -> (Stop, Vec<Access>) {
    let mut log = AccessLog::default();
    let run = Run::until(side.machine.step() + 1);
    (
        side.machine.run(&mut side.io, run, Observe::Log(&mut log)),
        log.0,
    )
}

struct Race {
    fast: Running,
    slow: Running,
    /// All so far, as places worth watching.
    accesses: Vec<Access>,
    /// The one condition of this stretch is that this cell is less than this number.
    tested: Option<(Location, i64)>,
}

impl Race {
    fn run(&mut self, rng: &mut Rng) -> Result<(), String> {
        let instructions = self.fast.program.outline.instructions.len() as u32;
        while self.fast.machine.step() < MAX_STEPS {
            let longest = [3, 12, 40, 600][rng.usize(..4)];
            let until = self.fast.machine.step() + rng.u64(1..=longest);
            let count = if rng.bool() { 0 } else { rng.usize(1..5) };
            let mut breakpoints: Vec<Pc> =
                (0..count).map(|_| Pc(rng.u32(..instructions))).collect();
            breakpoints.sort();
            breakpoints.dedup();
            let fence = if rng.u8(..8) == 0 {
                self.fast.io.output.position + rng.usize(..4)
            } else {
                usize::MAX
            };
            self.fast.io.output.fence = fence;
            self.slow.io.output.fence = fence;

            let condition = self.condition(rng);
            let tested = breakpoints.iter().filter(|_| rng.u8(..4) > 0);
            let conditions: Vec<_> = tested
                .filter_map(|&pc| Some((pc, condition.clone()?)))
                .collect();
            let run = Run {
                until,
                breakpoints: &breakpoints,
                conditions: &conditions,
            };
            let mut watcher = Watcher::default();
            let mut counts = Counts::default();
            let observe = if rng.u8(..6) == 0 {
                counts.0.resize(instructions as usize, 0);
                Observe::Count(&mut counts)
            } else {
                watcher = self.watcher(condition, rng);
                Observe::Watch(&mut watcher)
            };
            let stop = self.fast.machine.run(&mut self.fast.io, run, observe);
            self.catch_up(run, &watcher, counts, &stop)
                .map_err(|why| format!("{why}; {run:?} {watcher:?} {stop:?}"))?;
            if matches!(stop, Stop::Finished | Stop::Fault(_)) {
                break;
            }
        }
        Ok(())
    }

    fn condition(&mut self, rng: &mut Rng) -> Option<Condition> {
        let access = rng.choice(&self.accesses).filter(|_| rng.bool());
        self.tested = access.map(|access| (access.location, rng.i64(-1..4)));
        let (location, limit) = self.tested?;
        let cell = Term::Cell(Place::Fixed(location));
        Some(Condition::new(match rng.bool() {
            true => Term::binary(Binary::Less, cell, Term::integer(limit)),
            false => Term::binary(Binary::Greater, Term::integer(limit), cell),
        }))
    }

    /// Whether the slow side is at a step where the condition surely holds.
    fn condition_holds(&self) -> bool {
        self.tested.is_some_and(|(location, limit)| {
            let cell = self.slow.machine.cell(location);
            cell.and_then(|cell| cell.value)
                .is_some_and(|value| match value.form {
                    Form::Float => value.as_float() < limit as f64,
                    _ => value.bits < limit,
                })
        })
    }

    /// Half of them watch nothing.
    fn watcher(&self, condition: Option<Condition>, rng: &mut Rng) -> Watcher {
        let mut watcher = Watcher::default();
        for _ in 0..[0, 0, 1, 3][rng.usize(..4)] {
            let range = rng.choice(&self.accesses).map(|access| access.extent());
            match rng.u8(..8) {
                0 => watcher.below_depth = self.fast.machine.depth(),
                1 | 2 => watcher.reads.extend(range),
                3..6 if let Some((cells, condition)) = range.clone().zip(condition.clone()) => {
                    watcher.conditional.push(ConditionalWatch {
                        cells,
                        sees_reads: rng.bool(),
                        condition,
                    });
                }
                _ => watcher.writes.extend(range),
            }
        }
        watcher
    }

    /// Takes single steps to where the fast side has stopped. `counts` is empty unless that side was counting.
    fn catch_up(
        &mut self,
        run: Run,
        watcher: &Watcher,
        mut counts: Counts,
        stop: &Stop,
    ) -> Result<(), String> {
        let require = |holds: bool, otherwise: &str| {
            if holds {
                Ok(())
            } else {
                Err(otherwise.to_owned())
            }
        };
        let is_sure_hit = |access: &Access| {
            let ranges = if access.kind.writes() {
                &watcher.writes
            } else {
                &watcher.reads
            };
            ranges.iter().any(|range| access.touches(range))
        };
        let is_hit = |access: &Access| {
            let mut watches = watcher.conditional.iter();
            is_sure_hit(access)
                || watches.any(|watch| {
                    watch.sees_reads != access.kind.writes() && access.touches(&watch.cells)
                })
        };
        let mut last_passed = None;
        let first = self.slow.machine.step();
        let last = self.fast.machine.step();
        let mut hits = Vec::new();
        let mut is_observed = false;
        for step in (first.0..last.0).map(Step) {
            require(!is_observed, "it ran through a watch")?;
            if !hits.is_empty() {
                last_passed = Some(step - 1);
            }
            let pc = self.slow.machine.pc();
            let may_pass =
                run.conditions.iter().any(|&(at, _)| at == pc) && !self.condition_holds();
            require(
                step == first || !run.breaks_at(pc) || may_pass,
                "it ran through a breakpoint",
            )?;
            if let Some(count) = counts.0.get_mut(self.slow.machine.pc().index()) {
                *count = count.wrapping_sub(1);
            }
            let (single, accesses) = single_step(&mut self.slow);
            require(
                self.slow.machine.step() > step,
                &format!("it ran through {single:?}"),
            )?;
            hits = accesses.iter().copied().filter(is_hit).collect();
            is_observed = hits.iter().any(is_sure_hit)
                || !hits.is_empty() && self.condition_holds()
                || self.slow.machine.depth() < watcher.below_depth;
            self.accesses.extend(accesses);
        }
        require(counts.0.iter().all(|&left| left == 0), "the counts differ")?;
        if !hits.is_empty() && watcher.hits.is_empty() {
            last_passed = Some(last - 1);
        }
        require(
            watcher.last_passed == last_passed,
            "it did not note what it passed",
        )?;
        let is_justified = match stop {
            Stop::Finished => {
                self.slow.machine.finished() || single_step(&mut self.slow).0 == *stop
            }
            Stop::Observed => (is_observed || !hits.is_empty()) && hits == watcher.hits,
            _ if is_observed || !watcher.hits.is_empty() => false,
            Stop::Budget => last == run.until,
            Stop::Breakpoint => last > first && run.breaks_at(self.slow.machine.pc()),
            _ => single_step(&mut self.slow).0 == *stop,
        };
        require(
            is_justified && last <= run.until,
            "single steps do not stop so",
        )?;
        require(state(&self.fast) == state(&self.slow), "the states differ")
    }
}
