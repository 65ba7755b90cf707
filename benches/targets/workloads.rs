//! The table of workloads. To add one, put its files in `benches/workloads` and give it a row here.

use std::path::{Path, PathBuf};

/// It reads `NAME.in` and must print `NAME.out`, where those exist. `NAME.lua` is its twin in Lua.
pub struct Workload {
    pub name: &'static str,
    /// As `--machine` and `--reference` take it.
    pub machine: &'static str,
    /// What the debugger opens, within `benches/workloads`.
    pub program: &'static str,
    /// The arguments that make tdbg run it, in that folder.
    pub run: &'static [&'static str],
    /// The same for the machine's reference.
    pub reference: &'static [&'static str],
    /// For a reference that is too slow for `NAME.in`; its time is then scaled by the steps.
    pub short_input: Option<&'static str>,
    /// The reference's seconds on a 2-core AMD EPYC, shown when its path is not given.
    pub baseline: f64,
    /// How many times as fast as the reference `run` should be.
    pub speed_up: f64,
    /// A place that is not reached before the last steps.
    pub idle_break: &'static str,
    /// A cell that is not written after step [`WATCH_FROM`].
    pub idle_watch: &'static str,
}

pub const WATCH_FROM: u64 = 1;

pub const ALL: &[Workload] = &[
    Workload {
        name: "tcode-fib",
        machine: "tcode",
        program: "tcode-fib.t",
        run: &["run", "tcode-fib.t"],
        reference: &["tcode-fib.t"],
        short_input: Some("24"),
        baseline: 55.0,
        speed_up: 150.0,
        idle_break: "30",
        idle_watch: "n",
    },
    Workload {
        name: "tcode-sieve",
        machine: "tcode",
        program: "tcode-sieve.t",
        run: &["run", "tcode-sieve.t"],
        reference: &["tcode-sieve.t"],
        short_input: Some("1"),
        baseline: 78.0,
        speed_up: 150.0,
        idle_break: "endwhile4",
        idle_watch: "*200004",
    },
    Workload {
        name: "tcode-matmul",
        machine: "tcode",
        program: "tcode-matmul.t",
        run: &["run", "tcode-matmul.t"],
        reference: &["tcode-matmul.t"],
        short_input: Some("1"),
        baseline: 82.0,
        speed_up: 150.0,
        idle_break: "main:endwhile2",
        idle_watch: "*10810",
    },
    Workload {
        name: "tsir-fib",
        machine: "tsir",
        program: "tsir-fib.tsir",
        run: &["run", "tsir-fib.tsir"],
        reference: &["tsir-fib.tsir"],
        short_input: None,
        baseline: 3.8,
        speed_up: 10.0,
        idle_break: "17",
        idle_watch: "r0",
    },
    Workload {
        name: "tsir-sieve",
        machine: "tsir",
        program: "tsir-sieve.tsir",
        run: &["run", "tsir-sieve.tsir"],
        reference: &["tsir-sieve.tsir"],
        short_input: None,
        baseline: 5.5,
        speed_up: 10.0,
        idle_break: "54",
        idle_watch: "r0",
    },
    Workload {
        name: "ilvm-collatz",
        machine: "ilvm",
        program: "ilvm-collatz.ilvm",
        run: &["run", "ilvm-collatz.ilvm"],
        reference: &["ilvm-collatz.ilvm"],
        short_input: None,
        baseline: 0.5,
        speed_up: 2.0,
        idle_break: "45",
        idle_watch: "*1000",
    },
    Workload {
        name: "ilvm-sieve",
        machine: "ilvm",
        program: "ilvm-sieve.ilvm",
        run: &["run", "ilvm-sieve.ilvm"],
        reference: &["ilvm-sieve.ilvm"],
        short_input: None,
        baseline: 0.6,
        speed_up: 2.0,
        idle_break: "86",
        idle_watch: "r20",
    },
    Workload {
        name: "pasm-fib",
        machine: "pasm",
        program: "pasm-fib.asm",
        run: &["run", "pasm-fib.asm"],
        reference: &["pasm-fib.asm"],
        short_input: None,
        baseline: 2.7,
        speed_up: 8.0,
        idle_break: "29",
        idle_watch: "*100",
    },
    Workload {
        name: "pasm-sieve",
        machine: "pasm",
        program: "pasm-sieve.asm",
        run: &["run", "pasm-sieve.asm"],
        reference: &["pasm-sieve.asm"],
        short_input: None,
        baseline: 3.2,
        speed_up: 8.0,
        idle_break: "34",
        idle_watch: "*3800",
    },
    Workload {
        name: "hack-fib",
        machine: "hack",
        program: "hack-fib",
        run: &["run", "hack-fib"],
        reference: &["hack-fib/FibVME.tst"],
        short_input: None,
        baseline: 10.3,
        speed_up: 30.0,
        idle_break: "END",
        idle_watch: "RAM[3003]",
    },
    Workload {
        name: "hack-sieve",
        machine: "hack",
        program: "hack-sieve",
        run: &["run", "hack-sieve"],
        reference: &["hack-sieve/SieveVME.tst"],
        short_input: None,
        baseline: 7.8,
        speed_up: 30.0,
        idle_break: "END",
        idle_watch: "RAM[3003]",
    },
];

pub fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/workloads")
}

impl Workload {
    /// The contents of `NAME.extension`, if there is such a file.
    pub fn file(&self, extension: &str) -> Option<String> {
        std::fs::read_to_string(folder().join(format!("{}.{extension}", self.name))).ok()
    }
}
