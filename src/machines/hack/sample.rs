//! Random programs for property tests.

use fastrand::Rng;

use super::ir::Operator;
use crate::source::generator::Generator;
use crate::source::{Source, Sources};
use crate::vm::Sample;

const FUNCTIONS: usize = 4;
const ARGUMENTS: usize = 2;
/// Besides the counters of loops, which come after them.
const LOCALS: usize = 3;
const MAX_NESTING: usize = 2;

/// The program must be loaded from a file named `sample`.
pub fn sample(rng: &mut Rng) -> Sample {
    Sample {
        text: program(rng, true),
        input: "12\nkeys\n".repeat(40),
    }
}

/// One that can also be translated for the CPU.
pub fn without_os(rng: &mut Rng) -> String {
    program(rng, false)
}

/// A file for each class, from text that has `; ` between its commands.
pub fn sources(files: &[(&str, &str)]) -> Sources {
    let source =
        |(class, text): &(&str, &str)| Source::new(format!("{class}.vm"), text.replace("; ", "\n"));
    Sources::new(files.iter().map(source).collect()).unwrap()
}

fn program(rng: &mut Rng, has_os: bool) -> String {
    Generator::generate(
        rng,
        Progress {
            function: 0,
            has_os,
        },
        Generator::<Progress>::program,
    )
}

struct Progress {
    /// The function that is being written. It calls only later ones.
    function: usize,
    has_os: bool,
}

impl Generator<'_, Progress> {
    fn program(&mut self) {
        if self.state.has_os {
            self.lines(
                "call Memory.init 0; pop temp 0; push constant 44; call Array.new 1; pop static 4",
            );
            self.lines("push constant 9; call String.new 1; pop static 5");
        } else {
            self.lines("push constant 2048; pop static 4");
        }
        self.lines(
            "push constant 1; push constant 2; call sample.f0 2; pop temp 1; label END; goto END",
        );
        for function in 0..FUNCTIONS {
            self.state.function = function;
            self.lines(&format!(
                "function sample.f{function} {}",
                LOCALS + MAX_NESTING + function
            ));
            self.lines("push static 4; pop pointer 0; push static 4; pop pointer 1");
            self.block(0);
            self.expression(2);
            self.lines("return");
        }
    }

    /// `commands` has `; ` between them.
    fn lines(&mut self, commands: &str) {
        self.line(commands.replace("; ", "\n"));
    }

    fn cell(&mut self) -> String {
        let (segment, count) = self.pick(&[
            ("local", LOCALS),
            ("local", LOCALS),
            ("argument", ARGUMENTS),
            ("this", 12),
            ("that", 12),
            ("temp", 8),
            ("static", 4),
        ]);
        format!("{segment} {}", self.rng.usize(..count))
    }

    fn expression(&mut self, depth: usize) {
        let (operands, command) = match self.rng.usize(..if depth == 0 { 4 } else { 12 }) {
            0 => (
                0,
                format!("push constant {}", self.pick(&[0, 1, 2, 7, 300, 32_767])),
            ),
            1..4 => (0, format!("push {}", self.cell())),
            4 if self.state.function + 1 < FUNCTIONS => (
                ARGUMENTS,
                format!(
                    "call sample.f{} {ARGUMENTS}",
                    self.rng.usize(self.state.function + 1..FUNCTIONS)
                ),
            ),
            5 if self.state.has_os => (
                2,
                format!("call Math.{} 2", self.pick(&["multiply", "min", "max"])),
            ),
            _ => {
                let (name, operator) = self.pick(&Operator::NAMED);
                (operator.operand_count().into(), name.to_owned())
            }
        };
        (0..operands).for_each(|_| self.expression(depth - 1));
        self.lines(&command);
    }

    /// An expression from 0 to `mask`.
    fn small(&mut self, mask: u16) {
        self.expression(1);
        self.lines(&format!("push constant {mask}; and"));
    }

    fn block(&mut self, nesting: usize) {
        (0..self.rng.usize(1..5)).for_each(|_| self.statement(nesting));
    }

    fn statement(&mut self, nesting: usize) {
        let label = self.label();
        match self.rng.usize(..12) {
            0 | 1 if nesting < MAX_NESTING => {
                self.expression(2);
                self.lines(&format!(
                    "if-goto THEN{label}; goto END{label}; label THEN{label}"
                ));
                self.block(nesting + 1);
                self.lines(&format!("label END{label}"));
            }
            2 | 3 if nesting < MAX_NESTING => {
                let counter = format!("local {}", LOCALS + nesting);
                let rounds = self.rng.usize(1..4);
                self.lines(&format!(
                    "push constant 0; pop {counter}; label LOOP{label}"
                ));
                self.lines(&format!(
                    "push {counter}; push constant {rounds}; lt; not; if-goto END{label}"
                ));
                self.block(nesting + 1);
                self.lines(&format!(
                    "push {counter}; push constant 1; add; pop {counter}"
                ));
                self.lines(&format!("goto LOOP{label}; label END{label}"));
            }
            4 => {
                self.small(31);
                let base = self.pick(&["push static 4", "push constant 16384"]);
                self.lines(&format!("{base}; add; pop pointer 1"));
            }
            5 | 6 if self.state.has_os => self.os_call(),
            7 if self.state.has_os => self.short_lived_array(),
            _ => {
                self.expression(2);
                let cell = self.cell();
                self.lines(&format!("pop {cell}"));
            }
        }
    }

    /// Now and then it is misused, in a way that leaves the heap's list whole.
    fn short_lived_array(&mut self) {
        const RELEASE: &str = "push static 6; call Array.dispose 1; pop temp 0";
        self.lines("push constant 2; call Array.new 1; pop static 6; push static 6; pop pointer 1");
        let before = self.pick(&["push that 1; pop that 0", "push that 2; pop that 2"]);
        let after = self.pick(&[
            "push temp 1; pop temp 2",
            "push that 0; pop that 1",
            RELEASE,
        ]);
        self.lines(&format!(
            "{before}; {RELEASE}; {after}; push static 4; pop pointer 1"
        ));
    }

    fn os_call(&mut self) {
        let (operands, commands) = match self.rng.usize(..8) {
            0 => (4, "call Screen.drawLine 4"),
            1 => (1, "call Screen.setColor 1"),
            2 => (1, "call Output.printInt 1"),
            3 => (
                1,
                "pop temp 0; push static 5; push temp 0; call String.setInt 2; pop temp 0; push static 5; call Output.printString 1",
            ),
            4 => (0, "call Keyboard.keyPressed 0"),
            5 => (0, "call Keyboard.readChar 0"),
            6 => (1, "call Sys.wait 1"),
            _ => (2, "call Math.divide 2"),
        };
        (0..operands).for_each(|_| self.small(63));
        let cell = self.cell();
        self.lines(&format!("{commands}; pop {cell}"));
    }
}
