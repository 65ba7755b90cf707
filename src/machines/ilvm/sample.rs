//! Random ILVM programs for the property tests.

use fastrand::Rng;

use crate::source::generator::Generator;
use crate::vm::Sample;

const BLOCKS: usize = 6;
/// Random statements use the registers below this. r20 and r21 point at heap blocks, and r30 counts
/// the rounds.
const SCRATCH: usize = 6;

pub fn sample(rng: &mut Rng) -> Sample {
    Sample {
        text: Generator::generate(rng, Block(0), Generator::<Block>::program),
        input: String::new(),
    }
}

/// The number of the block that is being written.
struct Block(usize);

impl Generator<'_, Block> {
    /// Each block goes to a later one, and the last goes round again a few times.
    fn program(&mut self) {
        let rounds = self.rng.usize(3..20);
        self.line(format!(
            "block 0 {{\nr20 = malloc(8);\nr21 = malloc(3);\nr30 = {rounds};\ngoto(1);\n}}"
        ));
        for block in 1..BLOCKS {
            self.state = Block(block);
            let body = self.body(0);
            self.line(format!("block {block} {{\n{body}}}"));
        }
        self.line(format!(
            "block {BLOCKS} {{\nr30 = r30 - 1;\nifz r30 {{\nexit(r1);\n}} else {{\ngoto(1);\n}}\n}}"
        ));
    }

    fn body(&mut self, depth: usize) -> String {
        let statements: String = (0..self.rng.usize(..6))
            .map(|_| self.statement() + "\n")
            .collect();
        let Block(block) = self.state;
        let next = self.rng.usize(block + 1..=BLOCKS.min(block + 2));
        let end = match self.rng.u8(..4) {
            0 | 1 if depth < 3 => {
                let then = self.body(depth + 1);
                let otherwise = self.body(depth + 1);
                let test = format!(
                    "{} {} {}",
                    self.register(),
                    self.pick(&["<", "=="]),
                    self.value()
                );
                format!("r10 = {test};\nifz r10 {{\n{then}}} else {{\n{otherwise}}}")
            }
            2 => format!("r11 = {next} + 0;\ngoto(r11);"),
            _ => format!("goto({next});"),
        };
        statements + &end + "\n"
    }

    fn statement(&mut self) -> String {
        let d = self.register();
        let a = self.value();
        let b = self.value();
        let number = self.rng.usize(1..8);
        match self.rng.u8(..12) {
            0 => format!("{d} = {a};"),
            1 => format!("{d} = {a} {} {number};", self.pick(&["/", "%"])),
            2 | 3 => format!("r22 = r20 + {number};\n*r22 = {a};"),
            4 => format!(
                "r22 = {} + {number};\n{d} = *r22;",
                self.pick(&["r20", "r20", "r21", "900"])
            ),
            5 => format!("free(r21);\nr21 = malloc({number});\n*r21 = {a};"),
            6 => format!(
                "print({});",
                self.pick(&[&*a, &d, "\"word\"", "array(r20, 2)"])
            ),
            7 if self.one_in(20) => self
                .pick(&["r1 = *r2;", "r1 = 7 / r2;", "free(r20);"])
                .into(),
            _ => format!(
                "{d} = {a} {} {b};",
                self.pick(&["+", "+", "-", "*", "<", "=="])
            ),
        }
    }

    fn register(&mut self) -> String {
        format!("r{}", self.rng.usize(..SCRATCH))
    }

    fn value(&mut self) -> String {
        if self.one_in(3) {
            self.rng.i32(-9..30).to_string()
        } else {
            self.register()
        }
    }
}
