//! Compiles a random Jack program in any of the ways that correct compilers do.

use fastrand::Rng;

const FUNCTIONS: usize = 3;
/// Besides the counters of loops, which come after them.
const VARIABLES: usize = 3;
const MAX_NESTING: usize = 2;
const LOCALS: usize = VARIABLES + MAX_NESTING;

/// What a compiler is free to choose.
#[derive(Clone, Copy, Debug, Default)]
pub struct Habits {
    jumps_to_then: bool,
    negates_one: bool,
    pushes_index_first: bool,
    reverses_locals: bool,
    clears_locals: bool,
    doubles_by_adding: bool,
    first_static: usize,
    spare_words: usize,
    void_result: usize,
    scratch: usize,
}

impl Habits {
    pub fn random(rng: &mut Rng) -> Self {
        Self {
            jumps_to_then: rng.bool(),
            negates_one: rng.bool(),
            pushes_index_first: rng.bool(),
            reverses_locals: rng.bool(),
            clears_locals: rng.bool(),
            doubles_by_adding: rng.bool(),
            first_static: rng.usize(..3),
            spare_words: rng.usize(..2),
            void_result: rng.usize(..2),
            scratch: rng.usize(..3),
        }
    }

    pub fn spare_words(&self) -> usize {
        self.spare_words
    }
}

/// The commands of `Main.vm`. The seed chooses the program.
pub fn compile(seed: u64, habits: Habits) -> Vec<String> {
    let mut compiler = Compiler {
        rng: Rng::with_seed(seed),
        habits,
        commands: Vec::new(),
        method: 0,
        labels: 0,
    };
    compiler.class();
    compiler.commands
}

struct Compiler {
    rng: Rng,
    habits: Habits,
    commands: Vec<String>,
    /// The one that is being compiled. It calls only later ones.
    method: usize,
    labels: usize,
}

impl Compiler {
    /// `commands` has `; ` between them.
    fn emit(&mut self, commands: &str) {
        self.commands.extend(commands.split("; ").map(String::from));
    }

    fn class(&mut self) {
        let Habits {
            first_static,
            spare_words,
            void_result,
            ..
        } = self.habits;
        let size = 2 + spare_words;
        self.emit(&format!(
            "function Main.main 0; push constant {size}; call Memory.alloc 1; pop pointer 0; \
             push constant 4; call Array.new 1; pop static {first_static}; \
             push pointer 0; push constant 5; call Main.m0 2; call Output.printInt 1; pop temp 0; \
             push constant {void_result}; return"
        ));
        for method in 0..FUNCTIONS {
            self.method = method;
            self.emit(&format!(
                "function Main.m{method} {LOCALS}; push argument 0; pop pointer 0"
            ));
            for local in (0..LOCALS)
                .filter(|_| self.habits.clears_locals)
                .collect::<Vec<_>>()
            {
                self.emit(&format!("push constant 0; pop local {local}"));
            }
            self.block(0);
            self.expression(2);
            self.emit("return");
        }
    }

    fn local(&self, number: usize) -> String {
        let reverses = self.habits.reverses_locals && !self.habits.clears_locals;
        format!(
            "local {}",
            if reverses {
                LOCALS - 1 - number
            } else {
                number
            }
        )
    }

    fn variable(&mut self) -> String {
        match self.rng.usize(..6) {
            0 => "argument 1".into(),
            1 => format!("this {}", self.rng.usize(..2)),
            2 => format!("static {}", self.habits.first_static + self.rng.usize(1..3)),
            _ => {
                let number = self.rng.usize(..VARIABLES);
                self.local(number)
            }
        }
    }

    fn address(&mut self) {
        let array = format!("push static {}", self.habits.first_static);
        let index = format!("push {}; push constant 3; and", self.variable());
        match self.habits.pushes_index_first {
            true => self.emit(&format!("{index}; {array}; add")),
            false => self.emit(&format!("{array}; {index}; add")),
        }
    }

    fn expression(&mut self, depth: usize) {
        match self.rng.usize(..if depth == 0 { 4 } else { 11 }) {
            0 | 1 => {
                let number = self.rng.usize(1..30);
                self.emit(&format!("push constant {number}"));
            }
            2 | 3 => {
                let variable = self.variable();
                self.emit(&format!("push {variable}"));
            }
            4 => {
                self.address();
                self.emit("pop pointer 1; push that 0");
            }
            5 if self.method + 1 < FUNCTIONS => {
                self.emit("push pointer 0");
                self.expression(depth - 1);
                self.emit(&format!("call Main.m{} 2", self.method + 1));
            }
            6 => {
                let variable = self.variable();
                match self.habits.doubles_by_adding {
                    true => self.emit(&format!("push {variable}; push {variable}; add")),
                    false => self.emit(&format!(
                        "push {variable}; push constant 2; call Math.multiply 2"
                    )),
                }
            }
            7 if self.habits.negates_one => self.emit("push constant 1; neg"),
            7 => self.emit("push constant 0; not"),
            _ => self.binary(depth, ["add", "sub", "or"]),
        }
    }

    fn binary(&mut self, depth: usize, operators: [&str; 3]) {
        self.expression(depth - 1);
        self.expression(depth - 1);
        let operator = operators[self.rng.usize(..3)];
        self.emit(operator);
    }

    fn block(&mut self, nesting: usize) {
        (0..self.rng.usize(2..5)).for_each(|_| self.statement(nesting));
    }

    fn statement(&mut self, nesting: usize) {
        self.labels += 1;
        let label = self.labels;
        let scratch = self.habits.scratch;
        match self.rng.usize(..8) {
            0 if nesting < MAX_NESTING => {
                self.binary(2, ["lt", "gt", "eq"]);
                match self.habits.jumps_to_then {
                    true => self.emit(&format!(
                        "if-goto THEN{label}; goto ELSE{label}; label THEN{label}"
                    )),
                    false => self.emit(&format!("not; if-goto ELSE{label}")),
                }
                self.block(nesting + 1);
                self.emit(&format!("goto END{label}; label ELSE{label}"));
                self.block(nesting + 1);
                self.emit(&format!("label END{label}"));
            }
            1 if nesting < MAX_NESTING => {
                let counter = self.local(VARIABLES + nesting);
                self.emit(&format!(
                    "push constant 2; pop {counter}; label LOOP{label}; \
                     push {counter}; push constant 0; gt; not; if-goto END{label}"
                ));
                self.block(nesting + 1);
                self.emit(&format!(
                    "push {counter}; push constant 1; sub; pop {counter}; goto LOOP{label}; label END{label}"
                ));
            }
            2 => {
                self.address();
                self.expression(2);
                self.emit(&format!(
                    "pop temp {scratch}; pop pointer 1; push temp {scratch}; pop that 0"
                ));
            }
            3 | 4 => {
                self.expression(2);
                self.emit(&format!("call Output.printInt 1; pop temp {scratch}"));
            }
            _ => {
                self.expression(2);
                let variable = self.variable();
                self.emit(&format!("pop {variable}"));
            }
        }
    }
}
