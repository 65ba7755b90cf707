//! The table of workloads. To add one, put its files in `benches/workloads` and give it a row here.

use std::path::{Path, PathBuf};

use self::ReferenceRun::{Same, Script, ShortInput};

/// It reads `NAME.in` and must print `NAME.out`, where those exist. `NAME.lua` is its twin in Lua.
pub struct Workload {
    /// A file or folder within `benches/workloads`, named `MACHINE-TOPIC`.
    pub program: &'static str,
    pub reference_run: ReferenceRun,
    /// The reference's seconds on a 2-core AMD EPYC, shown when its path is not given.
    pub reference_seconds: f64,
    /// How many times as fast as the reference `run` should be.
    pub speed_up: f64,
    /// A place that is not reached before the last steps.
    pub idle_break: &'static str,
    /// A cell that is not written after step [`WATCH_FROM`].
    pub idle_watch: &'static str,
}

/// How the machine's reference runs a workload.
pub enum ReferenceRun {
    /// With the same program and input as tdbg.
    Same,
    /// With this input, as it is too slow for `NAME.in`. Its time is then scaled by the steps.
    ShortInput(&'static str),
    /// Through this test script.
    Script(&'static str),
}

pub const WATCH_FROM: u64 = 1;

pub const ALL: &[Workload] = &[
    Workload {
        program: "tcode-fib.t",
        reference_run: ShortInput("24"),
        reference_seconds: 55.0,
        speed_up: 150.0,
        idle_break: "30",
        idle_watch: "n",
    },
    Workload {
        program: "tcode-sieve.t",
        reference_run: ShortInput("1"),
        reference_seconds: 78.0,
        speed_up: 150.0,
        idle_break: "endwhile4",
        idle_watch: "*200004",
    },
    Workload {
        program: "tcode-matmul.t",
        reference_run: ShortInput("1"),
        reference_seconds: 82.0,
        speed_up: 150.0,
        idle_break: "main:endwhile2",
        idle_watch: "*10810",
    },
    Workload {
        program: "tsir-fib.tsir",
        reference_run: Same,
        reference_seconds: 3.8,
        speed_up: 10.0,
        idle_break: "17",
        idle_watch: "r0",
    },
    Workload {
        program: "tsir-sieve.tsir",
        reference_run: Same,
        reference_seconds: 5.5,
        speed_up: 10.0,
        idle_break: "54",
        idle_watch: "r0",
    },
    Workload {
        program: "ilvm-collatz.ilvm",
        reference_run: Same,
        reference_seconds: 0.5,
        speed_up: 2.0,
        idle_break: "45",
        idle_watch: "*1000",
    },
    Workload {
        program: "ilvm-sieve.ilvm",
        reference_run: Same,
        reference_seconds: 0.6,
        speed_up: 2.0,
        idle_break: "86",
        idle_watch: "r20",
    },
    Workload {
        program: "pasm-fib.asm",
        reference_run: Same,
        reference_seconds: 2.7,
        speed_up: 8.0,
        idle_break: "29",
        idle_watch: "*100",
    },
    Workload {
        program: "pasm-sieve.asm",
        reference_run: Same,
        reference_seconds: 3.2,
        speed_up: 8.0,
        idle_break: "34",
        idle_watch: "*3800",
    },
    Workload {
        program: "hack-fib",
        reference_run: Script("hack-fib/FibVME.tst"),
        reference_seconds: 10.3,
        speed_up: 30.0,
        idle_break: "END",
        idle_watch: "RAM[3003]",
    },
    Workload {
        program: "hack-sieve",
        reference_run: Script("hack-sieve/SieveVME.tst"),
        reference_seconds: 7.8,
        speed_up: 30.0,
        idle_break: "END",
        idle_watch: "RAM[3003]",
    },
];

pub fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/workloads")
}

impl Workload {
    pub fn name(&self) -> &str {
        self.program.split('.').next().unwrap_or_default()
    }

    /// As `--reference` takes it.
    pub fn machine(&self) -> &str {
        self.program.rsplit_once('-').unwrap_or_default().0
    }

    /// The contents of `NAME.extension`, if there is such a file.
    pub fn file(&self, extension: &str) -> Option<String> {
        std::fs::read_to_string(folder().join(format!("{}.{extension}", self.name()))).ok()
    }
}
