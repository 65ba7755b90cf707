//! Random programs for the property tests. They have every kind of statement, type and operator.

use fastrand::Rng;

use super::ir::Basic::{self, Bool, Char, Float, Int};
use crate::source::generator::Generator;
use crate::vm::Sample;

const LENGTH: usize = 3;
/// All functions have the same names to work with: what one does not take as a parameter, it declares.
const FUNCTIONS: [(&str, &str, Option<Basic>); 3] = [
    ("f", "fuel : int, p : float, v : array[3] of int", Some(Int)),
    (
        "g",
        "fuel : int, p : float, w : array[3] of float",
        Some(Float),
    ),
    ("h", "fuel : int, p : float, v : array[3] of int", None),
];

/// Loops are counted and recursion has fuel, so every program ends. A few fault, or rely on what ASL leaves open.
pub fn sample(rng: &mut Rng) -> Sample {
    let state = State {
        is_careless: rng.u8(..4) == 0,
        ..State::default()
    };
    let text = Generator::generate(rng, state, Generator::<State>::program);
    let count = if state.is_careless {
        rng.usize(..40)
    } else {
        600
    };
    let input = (0..count).map(|_| format!("{} ", rng.i32(0..10))).collect();
    Sample { text, input }
}

#[derive(Clone, Copy, Default)]
struct State {
    is_careless: bool,
    /// Of the function that is being written.
    result: Option<Basic>,
    /// Whether the fuel has been tested.
    may_call: bool,
}

impl Generator<'_, State> {
    fn program(&mut self) {
        for (name, parameters, result) in FUNCTIONS {
            self.function(name, parameters, result);
        }
        self.function("main", "", None);
    }

    fn function(&mut self, name: &str, parameters: &str, result: Option<Basic>) {
        self.state.result = result;
        let suffix = result.map_or(String::new(), |basic| format!(" : {}", basic.name()));
        self.line(format!("func {name}({parameters}){suffix}"));
        self.line("var n, m, i0, i1 : int\nvar x : float\nvar b : bool\nvar c : char");
        let arrays = [("u", Int), ("v", Int), ("w", Float)];
        let own: Vec<_> = arrays
            .iter()
            .filter(|(array, _)| !parameters.contains(&format!("{array} :")))
            .collect();
        for (array, basic) in &own {
            self.line(format!("var {array} : array[{LENGTH}] of {}", basic.name()));
        }
        if name == "main" {
            self.line("var fuel : int\nvar p : float\nfuel = 2;\np = 1.5;");
        }
        let first = self.rng.usize(1..9);
        self.line(format!("c = 'k';\nn = {first};"));
        for (array, _) in own {
            for index in 0..LENGTH {
                if !self.is_careless() {
                    self.line(format!("{array}[{index}] = {};", first + 2 * index));
                }
            }
        }
        if name == "main" {
            (0..3).for_each(|_| self.calls(1));
        }
        self.block(0);
        if self.rng.bool() {
            self.calls(1);
        }
        self.line("write p; write u[2]; write v[2]; write w[0];");
        if result.is_some() && !self.is_careless() {
            self.exit();
        }
        self.line("endfunc");
    }

    fn is_careless(&mut self) -> bool {
        self.state.is_careless && self.one_in(12)
    }

    fn block(&mut self, depth: u32) {
        for _ in 0..self.rng.usize(2..5) {
            self.statement(depth);
        }
    }

    fn statement(&mut self, depth: u32) {
        let basic = self.pick(&[Int, Int, Int, Float, Float, Bool, Char]);
        let line = match self.rng.u32(..if depth < 2 { 13 } else { 8 }) {
            0..=3 => format!("{} = {};", self.place(basic), self.convertible(basic, 2)),
            4 | 5 => format!(
                "write {}; write {};",
                self.expression(basic, 1),
                self.pick(&["' '", r#"", ""#, r#""\n""#])
            ),
            6 if basic != Bool || self.state.is_careless => format!("read {};", self.place(basic)),
            6 | 7 => self.pick(&["u = v;", "v = u;"]).into(),
            8 | 9 => return self.conditional(depth),
            10 => return self.calls(depth + 1),
            _ => {
                let bound = self.rng.u32(1..4);
                self.line(format!("i{depth} = 0;\nwhile i{depth} < {bound} do"));
                self.block(depth + 1);
                format!("i{depth} = i{depth} + 1;\nendwhile")
            }
        };
        self.line(line);
    }

    fn conditional(&mut self, depth: u32) {
        let condition = self.expression(Bool, 2);
        self.line(format!("if {condition} then"));
        self.block(depth + 1);
        if self.one_in(4) {
            self.exit();
        }
        if self.rng.bool() {
            self.line("else");
            self.block(depth + 1);
        }
        self.line("endif");
    }

    fn calls(&mut self, depth: u32) {
        self.line("if fuel > 0 then");
        let call = match self.rng.u8(..4) {
            0 => self.call("h", "v"),
            1 => self.call("f", "v"),
            2 => format!("m = {}", self.call("f", "u")),
            _ => format!("x = {}", self.call("g", "w")),
        };
        self.line(format!("{call};"));
        self.state.may_call = true;
        self.statement(depth.max(2));
        self.state.may_call = false;
        self.line("endif");
    }

    fn call(&mut self, name: &str, array: &str) -> String {
        format!("{name}(fuel - 1, {}, {array})", self.convertible(Float, 0))
    }

    fn exit(&mut self) {
        let value = self.state.result.map(|basic| self.convertible(basic, 1));
        self.line(format!("return {};", value.unwrap_or_default()));
    }

    fn place(&mut self, basic: Basic) -> String {
        let (scalars, arrays): (&[&str], &[&str]) = match basic {
            Int => (&["n", "m"], &["u", "v"]),
            Float => (&["x", "p"], &["w"]),
            Bool => return "b".into(),
            Char => return "c".into(),
        };
        if !self.one_in(3) {
            return self.pick(scalars).into();
        }
        let index = match self.is_careless() {
            true => self.expression(Int, 1),
            false => self.pick(&["0", "1", "2", "i0 % 3", "(i1 + 1) % 3"]).into(),
        };
        format!("{}[{index}]", self.pick(arrays))
    }

    /// An int may stand for a float.
    fn convertible(&mut self, basic: Basic, depth: u32) -> String {
        let is_converted = basic == Float && self.one_in(3);
        self.expression(if is_converted { Int } else { basic }, depth)
    }

    fn expression(&mut self, basic: Basic, depth: u32) -> String {
        if depth == 0 || basic == Char || self.one_in(5) {
            return match basic {
                _ if !self.one_in(3) => self.place(basic),
                Int => self.rng.u32(..20).to_string(),
                Float => format!("{}.25", self.rng.u32(..9)),
                Bool => self.rng.bool().to_string(),
                Char => self.pick(&["'a'", "'z'", r"'\n'"]).into(),
            };
        }
        let inner = depth - 1;
        let (left, operator, right) = match (basic, self.rng.u8(..8)) {
            (Int, 0 | 1) if self.state.may_call => return self.call("f", "u"),
            (Float, 0 | 1) if self.state.may_call => return self.call("g", "w"),
            (Bool, 0) => return format!("not {}", self.expression(Bool, inner)),
            (_, 0) => return format!("-{}", self.expression(basic, inner)),
            (Bool, 1 | 2) => (
                self.expression(Bool, inner),
                self.pick(&["and", "or", "==", "!="]),
                self.expression(Bool, inner),
            ),
            (Bool, _) => {
                let compared = self.pick(&[Int, Int, Float, Char]);
                let operator = self.pick(&["==", "!=", "<", "<=", ">", ">="]);
                (
                    self.convertible(compared, inner),
                    operator,
                    self.expression(compared, inner),
                )
            }
            (_, 1 | 2) => {
                let operator = if basic == Int {
                    self.pick(&["/", "%"])
                } else {
                    "/"
                };
                let divisor = if self.is_careless() {
                    self.place(basic)
                } else {
                    self.rng.u32(2..7).to_string()
                };
                (self.expression(basic, inner), operator, divisor)
            }
            _ => (
                self.expression(basic, inner),
                self.pick(&["+", "-", "*"]),
                self.convertible(basic, inner),
            ),
        };
        format!("({left} {operator} {right})")
    }
}
