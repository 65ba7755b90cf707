//! Random programs for the property tests.

use fastrand::Rng;

use crate::source::generator::Generator;
use crate::vm::Sample;

const PROCEDURES: usize = 4;
/// Random instructions use the registers below this. r20 points at a region, and loops count in r30
/// and up.
const SCRATCH: usize = 6;

pub fn sample(rng: &mut Rng) -> Sample {
    let input = (0..400).map(|_| format!("{} ", rng.i32(-50..50))).collect();
    let text = Generator::generate(rng, Procedure(0), |generator| {
        (0..PROCEDURES).for_each(|index| generator.procedure(index))
    });
    Sample { text, input }
}

/// The number of the procedure that is being written. It calls only later ones.
struct Procedure(usize);

impl Generator<'_, Procedure> {
    fn procedure(&mut self, index: usize) {
        self.state = Procedure(index);
        self.line(if index == 0 {
            "proc main".into()
        } else {
            format!("proc p{index}")
        });
        self.line("mov r20, 68; call mem, r20");
        for register in 1..SCRATCH - 1 {
            let value = self.rng.i32(-9..30);
            self.line(format!("mov r{register}, {value}"));
        }
        self.statements(0);
        let release = if self.one_in(4) {
            "nop"
        } else {
            "call rel, r20"
        };
        self.line(format!("call iput, r1\n{release}\nmov r0, r2\nret"));
    }

    fn statements(&mut self, depth: usize) {
        for _ in 0..self.rng.usize(2..8 - 2 * depth) {
            self.statement(depth);
        }
    }

    fn statement(&mut self, depth: usize) {
        let [d, a, b] = [(); 3].map(|()| format!("r{}", self.rng.usize(..SCRATCH)));
        let test = self.pick(&["cmp<", "cmp<=", "cmp>", "cmp>=", "cmp=", "cmp=="]);
        let arithmetic = self.pick(&["add", "sub", "mul"]);
        let number = self.rng.i32(1..9);
        let transfer = self.pick(&["ld", "st"]);
        let label = format!("L{}", self.label());
        let Procedure(procedure) = self.state;
        let line = match self.rng.u8(..14) {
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
                    [d, a, b].into_iter().take(self.rng.usize(..4)).collect();
                format!(
                    "call p{}, {}",
                    self.rng.usize(procedure + 1..PROCEDURES),
                    arguments.join(", ")
                )
            }
            8 | 9 if depth < 2 => {
                let jump = self.pick(&["jz", "jnz"]);
                self.line(format!("{test} {d}, {a}, {b}\n{jump} {d}, {label}"));
                self.statements(depth + 1);
                format!("{label}:")
            }
            10 | 11 if depth < 2 => {
                let counter = format!("r{}", 30 + depth);
                self.line(format!(
                    "mov {counter}, 3\n{label}:\njz {counter}, {label}.end"
                ));
                self.statements(depth + 1);
                format!("mov r23, 1\nsub {counter}, {counter}, r23\njmp {label}\n{label}.end:")
            }
            12 if self.one_in(10) => self
                .pick(&["ld r1, r2", "div r1, r2, r5", "call rel, r20"])
                .into(),
            _ => format!("{arithmetic} {d}, {a}, {b}"),
        };
        self.line(line);
    }
}
