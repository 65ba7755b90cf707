//! Random programs for property tests, in the style of a Pascal compiler but with a share of
//! oddities.

use fastrand::Rng;

use super::ir::Type;
use crate::source::generator::Generator;
use crate::vm::Sample;

/// Four integers start at 0, four reals at 16, an array at 200, and the counters of loops come
/// last.
const INT_POINTER: u32 = 48;
const REAL_POINTER: u32 = 52;
const COUNTERS: u32 = 300;

#[derive(Default)]
struct Progress {
    /// The functions written so far, which are the only ones that may be called.
    functions: u32,
    is_in_main: bool,
}

pub fn sample(rng: &mut Rng) -> Sample {
    let mut words: Vec<String> = (0..rng.usize(..30))
        .map(|_| rng.i32(-20..100).to_string())
        .collect();
    words.extend(
        rng.choice(["2.5 7", "x 1", "99999999999", "4-5", ""])
            .map(Into::into),
    );
    Sample {
        text: Generator::generate(rng, Progress::default(), Generator::<Progress>::program),
        input: words.join(" ") + "\n",
    }
}

impl Generator<'_, Progress> {
    fn program(&mut self) {
        self.line("jump.i #main");
        for _ in 0..self.rng.u32(..4) {
            self.line(format!(
                "f{}:\nenter.i #32\nmov.i #bp-4,bp-28",
                self.state.functions
            ));
            self.block(1);
            let result = self.source(Type::Int);
            self.line(format!("mov.i {result},*bp+8\nleave\nreturn"));
            self.state.functions += 1;
        }
        self.state.is_in_main = true;
        self.line(format!(
            "main:\nmov.i #4,{INT_POINTER}\nmov.i #24,{REAL_POINTER}"
        ));
        for _ in 0..3 {
            self.block(2);
        }
        self.line("write.i 0\nwrite.r 16\nexit");
    }

    fn block(&mut self, nesting: u32) {
        for _ in 0..self.rng.u32(1..6) {
            let ty = if self.one_in(4) {
                Type::Real
            } else {
                Type::Int
            };
            match self.rng.u32(..12) {
                0 | 1 if nesting > 0 => self.conditional(ty, nesting),
                2 if nesting > 0 => self.counting_loop(nesting),
                3 | 4 if self.state.functions > 0 => self.call(),
                _ => self.simple(ty),
            }
        }
    }

    fn simple(&mut self, ty: Type) {
        let a = self.source(ty);
        let b = self.source(ty);
        let d = self.cell(ty);
        let suffix = ty.suffix();
        let integer = self.cell(Type::Int);
        let real = self.cell(Type::Real);
        let divisor = self.rng.u32(1..9);
        let line = match self.rng.u32(..16) {
            0 => format!("read{suffix} {d}"),
            1 | 2 => format!("write{suffix} {a}"),
            3 | 4 => format!("mov{suffix} {a},{d}"),
            5 => format!("inttoreal {integer},{real}"),
            6 => format!("realtoint {real},{integer}"),
            7 if ty == Type::Int => format!(
                "{} {a},{b},{d}\nnot {d},{integer}",
                self.pick(&["and", "or"])
            ),
            8 if self.one_in(4) => {
                format!("{}{suffix} {a},{b},{d}", self.pick(&["div", "mod"]))
            }
            8 | 9 => format!("{}{suffix} {a},#{divisor},{d}", self.pick(&["div", "mod"])),
            10 if ty == Type::Int => format!("add.i {a},{b},{d}\nmov.i {d},{integer}"),
            11 => format!("sub.i #{divisor},#1,12\nmul.i 12,#4,12\nadd.i #200,12,{INT_POINTER}"),
            _ => format!("{}{suffix} {a},{b},{d}", self.pick(&["add", "sub", "mul"])),
        };
        self.line(line);
    }

    fn conditional(&mut self, ty: Type, nesting: u32) {
        let jump = self.pick(&["je", "jne", "jl", "jle", "jg", "jge"]);
        let a = self.source(ty);
        let b = self.source(ty);
        let flag = self.cell(Type::Int);
        let [holds, test, end] = [(); 3].map(|()| self.label());
        self.line(format!(
            "{jump}{} {a},{b},#l{holds}\nmov.i #0,{flag}\njump.i #l{test}",
            ty.suffix()
        ));
        self.line(format!(
            "l{holds}:\nmov.i #1,{flag}\nl{test}:\nje.i {flag},#0,#l{end}"
        ));
        self.block(nesting - 1);
        self.line(format!("l{end}:"));
    }

    fn counting_loop(&mut self, nesting: u32) {
        let label = self.label();
        let rounds = self.rng.u32(1..5);
        let counter = COUNTERS + 4 * label;
        self.line(format!("mov.i #0,{counter}\nl{label}:"));
        self.block(nesting - 1);
        self.line(format!(
            "add.i {counter},#1,{counter}\njl.i {counter},#{rounds},#l{label}"
        ));
    }

    fn call(&mut self) {
        for _ in 0..2 {
            let addresses: &[&str] = if self.state.is_in_main {
                &["#0", "#4"]
            } else {
                &["#bp-4", "#bp-8", "bp+12", "#8"]
            };
            let address = self.pick(addresses);
            self.line(format!("push.i {address}"));
        }
        let function = self.rng.u32(..self.state.functions);
        self.line(format!("call.i #f{function}\nincsp.i #8"));
    }

    fn source(&mut self, ty: Type) -> String {
        match (self.rng.u32(..3), ty) {
            (0, Type::Int) => format!("#{}", self.rng.i32(-3..20)),
            (0, Type::Real) => format!(
                "#{}",
                self.pick(&["0", "1.5", "-2.25", "1e10", "3", "1e-7"])
            ),
            _ => self.cell(ty),
        }
    }

    fn cell(&mut self, ty: Type) -> String {
        // Now and then a cell is used with the wrong type.
        let is_real = self.one_in(60) || ty == Type::Real;
        match (!self.state.is_in_main && self.rng.bool(), is_real) {
            (true, false) => self
                .pick(&["bp-4", "bp-8", "*bp+8", "*bp+12", "*bp-28"])
                .into(),
            (true, true) => self.pick(&["bp-16", "bp-24"]).into(),
            (false, _) if self.one_in(4) => {
                format!("*{}", if is_real { REAL_POINTER } else { INT_POINTER })
            }
            (false, false) => (4 * self.rng.u32(..4)).to_string(),
            (false, true) => (16 + 8 * self.rng.u32(..4)).to_string(),
        }
    }
}
