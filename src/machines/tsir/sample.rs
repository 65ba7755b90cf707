//! Random programs for the property tests.

use fastrand::Rng;

use crate::vm::Sample;

const PROCEDURES: usize = 4;
/// Random instructions use the registers below this. r20 points at a region, and loops count in r30 and up.
const SCRATCH: usize = 6;

pub fn sample(random: &mut Rng) -> Sample {
    let input = (0..400)
        .map(|_| format!("{} ", random.i32(-50..50)))
        .collect();
    let mut writer = Writer {
        random,
        lines: Vec::new(),
        labels: 0,
    };
    for index in 0..PROCEDURES {
        writer.procedure(index);
    }
    Sample {
        text: writer.lines.join("\n") + "\n",
        input,
    }
}

struct Writer<'a> {
    random: &'a mut Rng,
    lines: Vec<String>,
    labels: usize,
}

impl Writer<'_> {
    fn procedure(&mut self, index: usize) {
        self.lines.push(if index == 0 {
            "proc main".into()
        } else {
            format!("proc p{index}")
        });
        self.lines.push("mov r20, 68; call mem, r20".into());
        for register in 1..SCRATCH - 1 {
            self.lines
                .push(format!("mov r{register}, {}", self.random.i32(-9..30)));
        }
        self.statements(index, 0);
        let release = if self.random.u8(..4) == 0 {
            "nop"
        } else {
            "call rel, r20"
        };
        self.lines
            .push(format!("call iput, r1\n{release}\nmov r0, r2\nret"));
    }

    fn statements(&mut self, procedure: usize, depth: usize) {
        for _ in 0..self.random.usize(2..8 - 2 * depth) {
            self.statement(procedure, depth);
        }
    }

    fn statement(&mut self, procedure: usize, depth: usize) {
        let [d, a, b] = [(); 3].map(|()| format!("r{}", self.random.usize(..SCRATCH)));
        let test = self.pick(&["cmp<", "cmp<=", "cmp>", "cmp>=", "cmp=", "cmp=="]);
        let arithmetic = self.pick(&["add", "sub", "mul"]);
        let (number, transfer) = (self.random.i32(1..9), self.pick(&["ld", "st"]));
        self.labels += 1;
        let label = format!("L{}", self.labels);
        let line = match self.random.u8(..14) {
            0 => format!("mov {d}, {a}"),
            1 => format!("mov {b}, {number}\n{arithmetic} {d}, {a}, {b}"),
            2 => format!(
                "mov {b}, {number}\n{} {d}, {a}, {b}",
                self.pick(&["div", "mod"])
            ),
            3 | 4 => format!(
                "mov r21, {}\nmov r22, {}\nmul r21, r21, r22\nadd r21, r21, r20\n{transfer} {d}, r21",
                number - 1,
                self.pick(&["8", "8", "3"])
            ),
            5 => format!("call {}, {d}", self.pick(&["iget", "iput"])),
            6 | 7 if procedure + 1 < PROCEDURES && depth < 2 => {
                let arguments: Vec<String> =
                    [d, a, b].into_iter().take(self.random.usize(..4)).collect();
                format!(
                    "call p{}, {}",
                    self.random.usize(procedure + 1..PROCEDURES),
                    arguments.join(", ")
                )
            }
            8 | 9 if depth < 2 => {
                let jump = self.pick(&["jz", "jnz"]);
                self.lines
                    .push(format!("{test} {d}, {a}, {b}\n{jump} {d}, {label}"));
                self.statements(procedure, depth + 1);
                format!("{label}:")
            }
            10 | 11 if depth < 2 => {
                let counter = format!("r{}", 30 + depth);
                self.lines.push(format!(
                    "mov {counter}, 3\n{label}:\njz {counter}, {label}.end"
                ));
                self.statements(procedure, depth + 1);
                format!("mov r23, 1\nsub {counter}, {counter}, r23\njmp {label}\n{label}.end:")
            }
            12 if self.random.u8(..10) == 0 => self
                .pick(&["ld r1, r2", "div r1, r2, r5", "call rel, r20"])
                .into(),
            _ => format!("{arithmetic} {d}, {a}, {b}"),
        };
        self.lines.push(line);
    }

    fn pick(&mut self, words: &[&'static str]) -> &'static str {
        words[self.random.usize(..words.len())]
    }
}
