//! `tdbg diff` on pairs that agree to their ends, beside a plain run of the slower side.

use crate::case::{Case, Size, scratch};
use crate::process::Job;
use crate::rows::{RUN, Row};
use crate::workloads::{self, Workload};
use crate::{Options, Result, forward, growth, report};

const LIMIT: f64 = 10.0;

#[derive(Clone, Copy)]
enum Pairing {
    /// t-code, and the ASL program beside it.
    WithSource,
    /// Our own translation of VM code, and that code.
    Translated,
    WithItself,
}

const PAIRS: [(&str, Pairing); 6] = [
    ("tcode-fib", Pairing::WithSource),
    ("tcode-sieve", Pairing::WithSource),
    ("tcode-matmul", Pairing::WithSource),
    ("hack-fib", Pairing::Translated),
    ("hack-sieve", Pairing::Translated),
    ("hack-fib", Pairing::WithItself),
];

pub fn measure(options: &Options) -> Result<()> {
    for (name, pairing) in PAIRS {
        let mut all = workloads::ALL.iter();
        let workload = all.find(|one| one.name() == name).ok_or(name)?;
        let against = match pairing {
            Pairing::WithSource => "against its source",
            Pairing::Translated => "translated, against its VM code",
            Pairing::WithItself => "against itself",
        };
        report::heading(&format!("Comparing {name} {against}"));
        let usual = rows(options, workload, pairing, Size::Usual)?;
        let runs = forward::measure_rows(options.runs.min(2), &usual)?;

        // A translation runs ten times as many steps already, so it is made longer only on request.
        if options.tenfold || !matches!(pairing, Pairing::Translated) {
            let steps = |size| Case::new(workload, size)?.count_steps(options);
            let factor = steps(Size::Tenfold)? as f64 / steps(Size::Usual)? as f64;
            let larger = rows(options, workload, pairing, Size::Tenfold)?;
            growth::measure(&usual[1..], &runs[1..], &larger[1..], factor)?;
        }
    }
    Ok(())
}

fn rows(options: &Options, workload: &Workload, pairing: Pairing, size: Size) -> Result<[Row; 2]> {
    let Case { mut program, input } = Case::new(workload, size)?;
    let tdbg = |arguments: &[&str]| Job::new(options.builds(), arguments, &input).ours_only();
    let mut reference = program.clone();
    match pairing {
        Pairing::WithSource => reference = format!("{}.asl", workload.name()),
        Pairing::Translated => {
            let assembly = scratch(&format!("{}-{size:?}.asm", workload.name()));
            program = assembly.to_string_lossy().into();
            tdbg(&["translate", &reference, "-o", &program]).measure()?;
        }
        Pairing::WithItself => {}
    }
    let diff = tdbg(&["diff", &program, &reference, "--max-steps", "100000000000"]);
    Ok([
        Row::new(RUN, tdbg(&["run", &program])),
        Row::new("`diff`", diff).within(LIMIT, RUN),
    ])
}
