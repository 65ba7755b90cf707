//! Random programs for the property tests, shaped like a compiler's output.

use fastrand::Rng;

use crate::source::generator::Generator;
use crate::vm::Sample;

const SCALARS: [&str; 3] = ["x", "y", "z"];
const ARRAY_LENGTH: usize = 4;

/// Loops are counted and recursion has fuel, so every program ends, a few of them by a fault.
pub fn sample(rng: &mut Rng) -> Sample {
    let text = Generator::generate(rng, Function::default(), Generator::<Function>::program);
    let input = (0..rng.usize(0..200))
        .map(|_| format!("{} ", rng.i32(-9..100)))
        .collect();
    Sample { text, input }
}

/// The function that is being written.
#[derive(Default)]
struct Function {
    temporals: u32,
    is_main: bool,
}

impl Generator<'_, Function> {
    fn program(&mut self) {
        self.function(
            "f",
            "params _result integer fuel integer p integer array endparams",
        );
        self.function("main", "");
    }

    fn function(&mut self, name: &str, parameters: &str) {
        self.state = Function {
            temporals: 0,
            is_main: name == "main",
        };
        self.line(format!("function {name}\n{parameters}"));
        self.line(format!(
            "vars x integer y integer z integer a integer {ARRAY_LENGTH}"
        ));
        self.line("i0 integer i1 integer endvars");
        self.block(0);
        let result = self.expression(1);
        self.line(if self.state.is_main {
            format!("writei {result}")
        } else {
            format!("_result = {result}")
        });
        self.line("return\nendfunction");
    }

    /// Computes `value` into a new temporal.
    fn temporal(&mut self, value: impl std::fmt::Display) -> String {
        self.state.temporals += 1;
        let name = format!("%{}", self.state.temporals);
        self.line(format!("{name} = {value}"));
        name
    }

    fn element(&mut self) -> String {
        let index = self.rng.usize(..ARRAY_LENGTH);
        let index = self.temporal(index);
        let base = if self.state.is_main || self.rng.bool() {
            "a".to_owned()
        } else {
            self.temporal("p")
        };
        format!("{base}[{index}]")
    }

    fn expression(&mut self, depth: u32) -> String {
        let value = match self.rng.u32(..if depth == 0 { 3 } else { 8 }) {
            0 => return self.pick(&SCALARS).to_owned(),
            1 => self.rng.u32(..20).to_string(),
            2 => self.element(),
            3 => format!(
                "{} {}",
                self.pick(&["-", "not"]),
                self.expression(depth - 1)
            ),
            4 if self.one_in(8) => {
                format!("{} / {}", self.expression(0), self.expression(depth - 1))
            }
            _ => {
                let operator = self.pick(&["+", "+", "-", "*", "<", "<=", "==", "and", "or"]);
                format!(
                    "{} {operator} {}",
                    self.expression(depth - 1),
                    self.expression(depth - 1)
                )
            }
        };
        self.temporal(value)
    }

    fn block(&mut self, depth: u32) {
        for _ in 0..self.rng.usize(2..6) {
            self.statement(depth);
        }
    }

    fn statement(&mut self, depth: u32) {
        let target = self.pick(&SCALARS);
        let line = match self.rng.u32(..if depth < 2 { 10 } else { 7 }) {
            0 | 1 => format!("{target} = {}", self.expression(2)),
            2 => format!("{} = {}", self.element(), self.expression(1)),
            3 => format!("writei {}\nwriteln", self.expression(1)),
            4 => format!("{} {target}", self.pick(&["readi", "readi", "readc"])),
            5 => format!(
                "*{} = {}",
                self.temporal(format!("&{target}")),
                self.expression(1)
            ),
            6 => {
                let integer = self.expression(0);
                let float = self.temporal(format!("float {integer}"));
                format!("writef {}", self.temporal(format!("{float} /. 2.5")))
            }
            7 => self.call(target),
            8 => {
                let condition = self.expression(1);
                let end = self.label();
                self.line(format!("ifFalse {condition} goto l{end}"));
                self.block(depth + 1);
                format!("label l{end} :")
            }
            _ => self.counted_loop(depth),
        };
        self.line(line);
    }

    fn call(&mut self, target: &str) -> String {
        let end = self.label();
        let fuel = if self.state.is_main { "2" } else { "fuel" };
        self.line(format!("ifFalse {fuel} goto l{end}\npushparam"));
        let fuel = self.temporal(format!("{fuel} - 1"));
        let array = self.temporal("&a");
        format!(
            "pushparam {fuel}\npushparam {array}\ncall f\npopparam\npopparam\npopparam {target}\nlabel l{end} :"
        )
    }

    fn counted_loop(&mut self, depth: u32) -> String {
        let counter = format!("i{depth}");
        let start = self.label();
        let end = self.label();
        self.line(format!("{counter} = 0\nlabel l{start} :"));
        let bound = self.rng.u32(1..5);
        let bound = self.temporal(bound);
        let condition = self.temporal(format!("{counter} < {bound}"));
        self.line(format!("ifFalse {condition} goto l{end}"));
        self.block(depth + 1);
        let one = self.temporal("1");
        let next = self.temporal(format!("{counter} + {one}"));
        format!("{counter} = {next}\ngoto l{start}\nlabel l{end} :")
    }
}
