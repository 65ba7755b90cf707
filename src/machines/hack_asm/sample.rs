//! Random Hack programs for the property tests: loose instructions, or a recursion translated from
//! the VM.

use fastrand::Rng;

use super::translate::translate;
use super::word::{COMPUTATIONS, JUMPS};
use crate::machines::extras::Unit;
use crate::machines::hack::sample::sources;
use crate::source::generator::Generator;
use crate::vm::Sample;

pub fn sample(rng: &mut Rng) -> Sample {
    let program = if rng.u32(..4) == 0 {
        Generator::recursion
    } else {
        Generator::loops
    };
    Sample {
        text: Generator::generate(rng, Assembly, program),
        input: "some keys\n".repeat(20),
    }
}

struct Assembly;

impl Generator<'_, Assembly> {
    fn recursion(&mut self) {
        let depth = self.rng.u32(..6);
        let operator = self.pick(&["add", "sub", "or", "gt"]);
        let recurse = "push argument 0; push constant 1; sub; call Sys.f 1";
        let commands = format!(
            "function Sys.init 0; push constant {depth}; call Sys.f 1; pop static 0; label END; goto END; \
             function Sys.f 1; push argument 0; push constant 2; lt; if-goto LEAF; {recurse}; {recurse}; {operator}; return; \
             label LEAF; push argument 0; return"
        );
        let sources = sources(&[("Sys", &commands)]);
        self.line(
            translate(&sources, Unit::Folder)
                .assembly
                .unwrap_or_default(),
        );
    }

    fn loops(&mut self) {
        for block in 0..self.rng.u32(1..8) {
            let rounds = self.rng.u32(1..6);
            self.line(format!("@{rounds}\nD=A\n@rounds\nM=D\n(LOOP{block})"));
            for _ in 0..self.rng.u32(1..12) {
                let place = self.pick(&["x", "y", "R3", "R4", "300", "16384", "16417", "KBD"]);
                self.line(format!("@{place}"));
                self.compute(&["M", "D", "MD", "AD", "AM"]);
                match self.rng.u32(..40) {
                    0 => self.compute(&["D"]),
                    1..10 => {
                        let label = self.label();
                        let jump = self.pick(&JUMPS);
                        self.line(format!("@SKIP{label}\nD;{jump}\n@x\nM=M+1\n(SKIP{label})"));
                    }
                    _ => {}
                }
            }
            self.line(format!("@rounds\nMD=M-1\n@LOOP{block}\nD;JGT"));
        }
        if self.pick(&[false, true]) {
            self.line("(END)\n@END\n0;JMP");
        }
    }

    fn compute(&mut self, destinations: &[&str]) {
        let (computation, _) = self.pick(&COMPUTATIONS);
        let source = if self.one_in(4) { "A" } else { "M" };
        let destination = self.pick(destinations);
        self.line(format!(
            "{destination}={}",
            computation.replace('A', source)
        ));
    }
}
