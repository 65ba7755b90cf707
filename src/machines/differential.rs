//! The property that lets a machine have a fast path: wherever a run stops, single steps would have come to
//! the same state, and would have found no earlier reason to stop.

use fastrand::Rng;

use crate::source::Sources;
use crate::vm::AccessLog;
use crate::vm::{
    Access, Input, Io, Kind, Machine, Observe, Pc, Program, Run, Sample, Saver, Settings, Snapshot,
    Step, Stop, Watcher,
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
    let program = Program::new(kind, Sources::single("sample", &sample.text));
    assert_eq!(program.errors(), [], "{}", sample.text);
    for sanitize in [false, true] {
        let mut settings = Settings::default();
        settings.sanitize |= sanitize;
        let start = || Side {
            machine: program.start(settings).unwrap(),
            io: Io {
                input: Input::complete(sample.input.clone().into()),
                ..Io::default()
            },
        };
        let mut race = Race {
            fast: start(),
            slow: start(),
            accesses: Vec::new(),
        };
        if let Err(difference) = race.run(program.outline.instructions.len() as u32, rng) {
            let step = race.slow.machine.step();
            panic!(
                "{}, {settings:?}, step {step}: {difference}\n{}\n{}",
                kind.name, sample.text, sample.input
            );
        }
    }
}

struct Side {
    machine: Box<dyn Machine>,
    io: Io,
}

impl Side {
    fn state(&self) -> (Step, usize, &[u8], Snapshot) {
        let mut saver = Saver::sharing_with(None);
        self.machine.save(&mut saver);
        (
            self.machine.step(),
            self.io.input.position,
            self.io.output.written(),
            saver.finish(),
        )
    }

    fn single_step(&mut self) -> (Stop, Vec<Access>) {
        let (mut log, run) = (AccessLog::default(), Run::until(self.machine.step() + 1));
        (
            self.machine.run(&mut self.io, run, Observe::Log(&mut log)),
            log.0,
        )
    }
}

struct Race {
    fast: Side,
    slow: Side,
    /// All so far, as places worth watching.
    accesses: Vec<Access>,
}

impl Race {
    fn run(&mut self, instructions: u32, rng: &mut Rng) -> Result<(), String> {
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
            (self.fast.io.output.fence, self.slow.io.output.fence) = (fence, fence);

            let (run, mut watcher) = (
                Run {
                    until,
                    breakpoints: &breakpoints,
                },
                self.watcher(rng),
            );
            let stop = self
                .fast
                .machine
                .run(&mut self.fast.io, run, Observe::Watch(&mut watcher));
            self.catch_up(run, &watcher, &stop)
                .map_err(|why| format!("{why}; {run:?} {watcher:?} {stop:?}"))?;
            if matches!(stop, Stop::Finished | Stop::Fault(_)) {
                break;
            }
        }
        Ok(())
    }

    /// Half of them watch nothing.
    fn watcher(&self, rng: &mut Rng) -> Watcher {
        let mut watcher = Watcher::default();
        for _ in 0..[0, 0, 1, 3][rng.usize(..4)] {
            let range = rng.choice(&self.accesses).map(|access| access.extent());
            match rng.u8(..8) {
                0 => watcher.below_depth = self.fast.machine.depth(),
                1 => watcher.reads.extend(range),
                _ => watcher.writes.extend(range),
            }
        }
        watcher
    }

    /// Takes single steps to where the fast side has stopped.
    fn catch_up(&mut self, run: Run, watcher: &Watcher, stop: &Stop) -> Result<(), String> {
        let require = |holds: bool, otherwise: &str| {
            if holds {
                Ok(())
            } else {
                Err(otherwise.to_owned())
            }
        };
        let is_hit = |access: &Access| {
            let ranges = if access.kind.writes() {
                &watcher.writes
            } else {
                &watcher.reads
            };
            ranges.iter().any(|range| access.touches(range))
        };
        let (first, last) = (self.slow.machine.step(), self.fast.machine.step());
        let (mut hits, mut is_observed) = (Vec::new(), false);
        for step in (first.0..last.0).map(Step) {
            require(!is_observed, "it ran through a watch")?;
            require(
                step == first || !run.breaks_at(self.slow.machine.pc()),
                "it ran through a breakpoint",
            )?;
            let (single, accesses) = self.slow.single_step();
            require(
                self.slow.machine.step() > step,
                &format!("it ran through {single:?}"),
            )?;
            hits = accesses.iter().copied().filter(is_hit).collect();
            is_observed = !hits.is_empty() || self.slow.machine.depth() < watcher.below_depth;
            self.accesses.extend(accesses);
        }
        let is_justified = match stop {
            Stop::Finished => self.slow.machine.finished() || self.slow.single_step().0 == *stop,
            Stop::Observed => is_observed && hits == watcher.hits,
            _ if is_observed => false,
            Stop::Budget => last == run.until,
            Stop::Breakpoint => last > first && run.breaks_at(self.slow.machine.pc()),
            _ => self.slow.single_step().0 == *stop,
        };
        require(
            is_justified && last <= run.until,
            "single steps do not stop so",
        )?;
        require(self.fast.state() == self.slow.state(), "the states differ")
    }
}
