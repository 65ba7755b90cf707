//! The table of workloads. To add one, put its files in `benches/workloads` and give it a row here.

use std::path::{Path, PathBuf};

use self::Larger::{Input, Text};
use self::ReferenceRun::{FirstRelease, Same, Script, ShortInput};

/// It reads `NAME.in` and must print `NAME.out`, where those exist. `NAME.lua` is its twin in Lua.
pub struct Workload {
    /// A file or folder within `benches/workloads`, named `MACHINE-TOPIC`.
    pub program: &'static str,
    pub larger: Larger,
    pub reference: Option<Reference>,
    /// For a program that prints nothing, a cell and the value that it must end with.
    pub result: Option<(&'static str, i64)>,
    /// A place that is not reached before the last steps.
    pub idle_break: &'static str,
    /// A cell that is not written after step [`WATCH_FROM`].
    pub idle_watch: &'static str,
    /// A place in the inner loop, with a condition that never holds.
    pub inner_break: &'static str,
    /// Commands given at step [`WATCH_FROM`] that stop nothing either.
    pub other_watches: &'static [&'static str],
}

/// What makes a workload run about ten times as long.
pub enum Larger {
    Input(&'static str),
    /// The first text in the program is replaced by the second. The lines that have breakpoints must stay put.
    Text(&'static str, &'static str),
}

pub struct Reference {
    pub run: ReferenceRun,
    /// Its seconds on a 2-core AMD EPYC, shown when its path is not given.
    pub seconds: f64,
    /// How many times as fast as the reference `run` should be.
    pub speed_up: f64,
}

/// How the machine's reference runs a workload.
pub enum ReferenceRun {
    /// With the same program and input as tdbg.
    Same,
    /// With this input, as it is too slow for `NAME.in`. Its time is then scaled by the steps.
    ShortInput(&'static str),
    /// Through this test script.
    Script(&'static str),
    /// The time to beat is that of tdbg's first release.
    FirstRelease,
}

pub const WATCH_FROM: u64 = 1;

pub const ALL: &[Workload] = &[
    Workload {
        program: "tcode-fib.t",
        larger: Input("37"),
        reference: Some(Reference {
            run: ShortInput("24"),
            seconds: 55.0,
            speed_up: 150.0,
        }),
        result: None,
        idle_break: "30",
        idle_watch: "n",
        inner_break: "fib if n < 0",
        other_watches: &["rwatch *900", "watch *50 if *50 < 0"],
    },
    Workload {
        program: "tcode-sieve.t",
        larger: Input("200"),
        reference: Some(Reference {
            run: ShortInput("1"),
            seconds: 78.0,
            speed_up: 150.0,
        }),
        result: None,
        idle_break: "endwhile4",
        idle_watch: "*200004",
        inner_break: "while2 if j < 0",
        other_watches: &[
            "rwatch *200004",
            "watch count if count < 0",
            "watch j if j < 0",
        ],
    },
    Workload {
        program: "tcode-matmul.t",
        larger: Input("300"),
        reference: Some(Reference {
            run: ShortInput("1"),
            seconds: 82.0,
            speed_up: 150.0,
        }),
        result: None,
        idle_break: "main:endwhile2",
        idle_watch: "*10810",
        inner_break: "multiply:while1 if sum < 0",
        other_watches: &["rwatch *20000"],
    },
    Workload {
        program: "tcode-queens.t",
        larger: Input("10"),
        reference: None,
        result: None,
        idle_break: "main:endwhile1",
        idle_watch: "*900",
        inner_break: "safe:while1 if r < 0",
        other_watches: &["rwatch *900", "watch cols if cols[0] > 99"],
    },
    Workload {
        program: "tcode-ackermann.t",
        larger: Input("80"),
        reference: None,
        result: None,
        idle_break: "main:endwhile1",
        idle_watch: "*9000",
        inner_break: "ack if m < 0 and n == 1",
        other_watches: &["rwatch *9000"],
    },
    Workload {
        program: "tcode-sort.t",
        larger: Input("300"),
        reference: None,
        result: None,
        idle_break: "main:endwhile1",
        idle_watch: "*900",
        inner_break: "sort:while2 if v[j] < 0",
        other_watches: &["rwatch *900", "watch v if v[0] < 0"],
    },
    Workload {
        program: "tsir-fib.tsir",
        larger: Input("38"),
        reference: Some(Reference {
            run: Same,
            seconds: 3.8,
            speed_up: 10.0,
        }),
        result: None,
        idle_break: "17",
        idle_watch: "r0",
        inner_break: "fib if r0 < 0",
        other_watches: &["rwatch r0"],
    },
    Workload {
        program: "tsir-sieve.tsir",
        larger: Input("1000000 50"),
        reference: Some(Reference {
            run: Same,
            seconds: 5.5,
            speed_up: 10.0,
        }),
        result: None,
        idle_break: "54",
        idle_watch: "r0",
        inner_break: "strike if r6 < 0",
        other_watches: &["rwatch r0 if r0 < 0"],
    },
    Workload {
        program: "ilvm-collatz.ilvm",
        larger: Text(
            "block 4 {",
            "block 4 { r4 = r1 == 109999; r8 = r9 < 9; r4 = r4 * r8; ifz r4 { goto(5); } else { r9 = r9 + 1; goto(0); } } block 5 {",
        ),
        reference: Some(Reference {
            run: Same,
            seconds: 0.5,
            speed_up: 2.0,
        }),
        result: None,
        idle_break: "45",
        idle_watch: "*1000",
        inner_break: "11 if r3 < 0",
        other_watches: &["rwatch *1000", "watch r3 if r3 < 0"],
    },
    Workload {
        program: "ilvm-sieve.ilvm",
        larger: Text(
            "block 7 {",
            "block 7 { r6 = 2999990 < r9; r31 = r30 < 9; r6 = r6 * r31; ifz r6 { goto(8); } else { r30 = r30 + 1; r3 = r2; r4 = 2; goto(1); } } block 8 {",
        ),
        reference: Some(Reference {
            run: Same,
            seconds: 0.6,
            speed_up: 2.0,
        }),
        result: None,
        idle_break: "86",
        idle_watch: "r20",
        inner_break: "47 if r5 < 0",
        other_watches: &["rwatch *1023", "watch r10 if r10 < 0"],
    },
    Workload {
        program: "pasm-fib.asm",
        larger: Input("38"),
        reference: Some(Reference {
            run: Same,
            seconds: 2.7,
            speed_up: 8.0,
        }),
        result: None,
        idle_break: "29",
        idle_watch: "*100",
        inner_break: "fib if sp < 0",
        other_watches: &["rwatch *100"],
    },
    Workload {
        program: "pasm-sieve.asm",
        larger: Text(
            "jl.i 4,0,#segment\n        write.i 12\n        write.i 16\n        write.i 20\n        exit",
            "jump.i #next\ndone: write.i 12\nexit\nnext: jl.i 4,0,#segment\nadd.i 44,#1,44\nmov.i #2,4\nmov.i #64,8\njl.i 44,#10,#segment\njump.i #done",
        ),
        reference: Some(Reference {
            run: Same,
            seconds: 3.2,
            speed_up: 8.0,
        }),
        result: None,
        idle_break: "34",
        idle_watch: "*3800",
        inner_break: "mark if [36] < 0",
        other_watches: &["rwatch *3800", "watch [12] if [12] < 0"],
    },
    Workload {
        program: "hack-fib",
        larger: Text("constant 100", "constant 1000"),
        reference: Some(Reference {
            run: Script("hack-fib/FibVME.tst"),
            seconds: 10.3,
            speed_up: 30.0,
        }),
        result: Some(("RAM[3002]", -17884)),
        idle_break: "END",
        idle_watch: "RAM[3003]",
        inner_break: "Main.fib if argument[0] < 0",
        other_watches: &["rwatch RAM[3003]"],
    },
    Workload {
        program: "hack-sieve",
        larger: Text("constant 140", "constant 1400"),
        reference: Some(Reference {
            run: Script("hack-sieve/SieveVME.tst"),
            seconds: 7.8,
            speed_up: 30.0,
        }),
        result: Some(("RAM[3002]", 4712)),
        idle_break: "END",
        idle_watch: "RAM[3003]",
        inner_break: "MARK if local[1] < 0",
        other_watches: &["rwatch RAM[3003]", "watch THAT if THAT < 0"],
    },
    Workload {
        program: "hack-asm-fib.asm",
        larger: Text("@20\n", "@200\n"),
        reference: Some(Reference {
            run: FirstRelease,
            seconds: 0.91,
            speed_up: 3.0,
        }),
        result: Some(("RAM[3002]", -16684)),
        idle_break: "Sys.init$END",
        idle_watch: "RAM[3003]",
        inner_break: "Main.fib if arg0 < 0",
        other_watches: &["rwatch RAM[3003]"],
    },
    Workload {
        program: "hack-asm-sieve.asm",
        larger: Text("@25\n", "@250\n"),
        reference: Some(Reference {
            run: FirstRelease,
            seconds: 0.45,
            speed_up: 3.0,
        }),
        result: Some(("RAM[3002]", -29586)),
        idle_break: "Sys.init$END",
        idle_watch: "RAM[3003]",
        inner_break: "Main.sieve$MARK if THAT < 0",
        other_watches: &["rwatch RAM[3003]", "watch THAT if THAT < 0"],
    },
    Workload {
        program: "hack-asm-routines.asm",
        larger: Text("@20\n", "@200\n"),
        reference: Some(Reference {
            run: FirstRelease,
            seconds: 0.68,
            speed_up: 3.0,
        }),
        result: Some(("RAM[3002]", -16684)),
        idle_break: "Sys.init$END",
        idle_watch: "RAM[3003]",
        inner_break: "Main.fib if D == -9999",
        other_watches: &["rwatch RAM[3003]"],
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
