//! What `--stats` and `--profile` print.

use std::collections::HashMap;
use std::fmt::Write;
use std::time::Duration;

use crate::sorting;
use crate::source::printable;
use crate::vm::{Counts, Pc, Program};

const ROWS: usize = 20;

pub fn stats(steps: u64, time: Duration) -> String {
    let seconds = time.as_secs_f64();
    format!(
        "{steps} steps in {seconds:.3} s ({:.1} M steps/s)\n",
        steps as f64 / seconds.max(1e-9) / 1e6
    )
}

pub fn table(program: &Program, counts: &Counts) -> String {
    let total: u64 = counts.0.iter().sum();
    let mut by_function = HashMap::new();
    let mut by_line = HashMap::new();
    for (pc, &count) in (0..)
        .map(Pc)
        .zip(&counts.0)
        .filter(|&(_, &count)| count > 0)
    {
        *by_function
            .entry(program.outline.function_name(pc))
            .or_insert(0) += count;
        by_line
            .entry(program.statement_line(pc))
            .or_insert((0, pc))
            .0 += count;
    }
    let functions = sorting::distinct(by_function)
        .into_iter()
        .map(|(name, count)| (count, printable::line(name)));
    let lines = sorting::distinct(by_line)
        .into_iter()
        .map(|(line, (count, pc))| {
            let function = printable::line(program.outline.function_name(pc));
            (
                count,
                format!(
                    "{} in {function}: {}",
                    program.sources.describe(line),
                    program
                        .sources
                        .excerpt(program.outline.statement_at(pc).span)
                ),
            )
        });
    section("function", functions.collect(), total)
        + "\n"
        + &section("line", lines.collect(), total)
}

fn section(heading: &str, mut rows: Vec<(u64, String)>, total: u64) -> String {
    sorting::by_key(&mut rows, |&(count, _)| std::cmp::Reverse(count));
    let mut text = format!("{:>13}  {:>6}  {heading}\n", "steps", "share");
    for (count, name) in rows.iter().take(ROWS) {
        _ = writeln!(
            text,
            "{count:>13}  {:>5.1}%  {name}",
            *count as f64 * 100.0 / total as f64
        );
    }
    if rows.len() > ROWS {
        _ = writeln!(text, "{:>21}  … and {} more", "", rows.len() - ROWS);
    }
    text
}
