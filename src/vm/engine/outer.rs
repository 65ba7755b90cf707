//! The outer loop, which decides between steps whether a run stops, and makes any [`Execute`] a [`Machine`].

use super::Context;
use crate::vm::observe::{Probe, Verdict};
use crate::vm::{
    Counts, Effects, Inspect, Io, Location, Machine, Observe, Observer, Run, Stop, Trace, Watcher,
};

/// The half of a machine that runs. [`Inspect`] is the other.
pub trait Execute: Inspect {
    /// Cells that so many instructions write that fused ones do not guard them. A watch on one leaves the fast path.
    const BUSY_CELLS: &[Location] = &[];
    /// Whether its instructions [record](super::Cpu::record) their effects. If not, it is not compiled for that observer.
    const HAS_EFFECTS: bool = false;
    /// Whether fused instructions [guard their reads](super::Cpu::guard_read). If not, `rwatch` takes single steps.
    const GUARDS_READS: bool = false;

    /// Runs the [`Engine`](super::Engine), and handles the exit that it comes back with: grows memory, asks the
    /// sanitizer, does a rare instruction, or stops with a fault. It is called again until the run stops.
    fn advance(&mut self, context: &mut Context<impl Observer>) -> Result<(), Stop>;

    /// Does one step as the reference would trace it, if the reference has a trace.
    fn traced_step(&mut self, _io: &mut Io, _trace: &mut Trace) -> Option<Stop> {
        None
    }
}

impl<M: Execute> Machine for M {
    fn run(&mut self, io: &mut Io, run: Run, observe: Observe) -> Stop {
        match observe {
            Observe::Watch(watcher) if !watcher.is_idle() => {
                let stop = if watcher.sees_reads() {
                    let mut probe = Probe::<true>::new(watcher, M::BUSY_CELLS);
                    probe.is_fast &= M::GUARDS_READS;
                    run_until_stop(self, io, run, &mut probe)
                } else {
                    run_until_stop(
                        self,
                        io,
                        run,
                        &mut Probe::<false>::new(watcher, M::BUSY_CELLS),
                    )
                };
                if !matches!(stop, Stop::Observed | Stop::Finished) {
                    // An instruction reports its reads before it knows that it can be done.
                    watcher.hits.clear();
                }
                stop
            }
            Observe::Record(effects) if const { M::HAS_EFFECTS } => {
                effects.0.reserve(Effects::SPARE);
                run_until_stop(self, io, run, effects)
            }
            // Counting nothing spares compiling each machine's sequences a second time.
            Observe::Nothing | Observe::Watch(_) | Observe::Record(_) => {
                run_until_stop(self, io, run, &mut Counts::default())
            }
            // A log is a watch on everything, which spares compiling each machine for one more observer.
            Observe::Log(log) => {
                let mut watcher = Watcher::of_everything();
                let mut probe = Probe::<true>::new(&mut watcher, &[]);
                // As if it had a hit already, so that it stops after one instruction.
                probe.verdict = Verdict::Stop;
                let stop = run_until_stop(self, io, run, &mut probe);
                log.0.append(&mut watcher.hits);
                stop
            }
            Observe::Count(counts) => run_until_stop(self, io, run, counts),
        }
    }

    fn run_traced(&mut self, io: &mut Io, trace: &mut Trace) -> Option<Stop> {
        self.traced_step(io, trace)
    }
}

fn run_until_stop(
    machine: &mut impl Execute,
    io: &mut Io,
    run: Run,
    observer: &mut impl Observer,
) -> Stop {
    let context = &mut Context {
        io,
        run,
        observer,
        begun: machine.step(),
    };
    loop {
        let step = machine.step();
        if machine.finished() {
            return Stop::Finished;
        } else if step >= run.until {
            return Stop::Budget;
        } else if step > context.begun && run.breaks_at(machine.pc()) {
            return Stop::Breakpoint;
        } else if let Err(stop) = machine.advance(context) {
            return stop;
        }
    }
}
