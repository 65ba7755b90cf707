//! Programs made from the table of sequences itself, so that no row goes untested.

use std::collections::HashSet;
use std::fmt::Write;

use fastrand::Rng;

use crate::machines::differential;
use crate::machines::tcode::encode::{Encoded, Mode, Op, Shape};
use crate::machines::tcode::ir::Action;
use crate::machines::tcode::state::MAX_DEPTH;
use crate::machines::tcode::word::Plain;
use crate::machines::tcode::{KIND, lower};
use crate::source::Sources;
use crate::vm::engine::Instruction;
use crate::vm::{Program, Running, Sample, Stop};

#[test]
fn every_sequence_runs_as_its_steps() {
    let rows: Vec<_> = Op::SEQUENCES.sequences().collect();
    let mut unchosen: HashSet<u8> = rows.iter().map(|&(index, _)| index).collect();
    for seed in 0..differential::seeds(3 * rows.len() as u64) {
        let mut rng = Rng::with_seed(seed);
        let sample = Writer::program(&rows[seed as usize % rows.len()].1, &mut rng);
        differential::check(&KIND, &sample, &mut rng);
        for row in encoded(&sample.text).code.rows() {
            unchosen.remove(&row);
        }
    }
    assert!(unchosen.is_empty(), "no program used rows {unchosen:?}");
}

#[test]
fn short_calls_and_stale_arrays_run_as_their_steps() {
    let text = "
        function inner params n integer endparams vars i integer a integer 3 j integer endvars
          j = a[i]  a[i] = n  writei j  return
        endfunction
        function short params r integer n integer endparams vars x integer endvars
          x = n + 1  pushparam x  call inner  popparam
          %1 = n < 30  ifFalse %1 goto touch
          n = x  return
          label touch :  %1 = 1  r = %1  return
        endfunction
        function main pushparam 0  label again :  call short  goto again endfunction";
    let sample = Sample {
        text: text.into(),
        input: String::new(),
    };
    for seed in 0..differential::seeds(20) {
        differential::check(&KIND, &sample, &mut Rng::with_seed(seed));
    }
}

#[test]
fn a_second_call_starts_with_nothing_of_the_first() {
    for count in 1..40 {
        let each = |line: fn(usize) -> String| (0..count).map(line).collect::<String>();
        let text = format!(
            "function f vars {} endvars {} {} return endfunction
             function main call f  call f  return endfunction",
            each(|index| format!("v{index} integer\n")),
            each(|index| format!("%{index} = v{index} + 7\n")),
            each(|index| format!("v{index} = %{index}\n")),
        );
        let mut running = Running::new(
            Program::new(&KIND, Sources::single("twice", text)),
            "",
            false,
        );
        let one_call = 2 * count as u64 + 2;
        running.run_to(one_call + 1);
        for index in 0..count {
            assert_eq!(running.named(&format!("v{index}")), Some(0));
            assert_eq!(running.named(&format!("%{index}")), None);
        }
        running.run_to(2 * one_call - 1);
        assert_eq!(running.named(&format!("v{}", count - 1)), Some(7));
    }
}

#[test]
fn endless_recursion_faults_at_the_limit() {
    let sources = Sources::single("deep", "function main\n call main\n return\nendfunction");
    let mut running = Running::new(Program::new(&KIND, sources), "", false);
    assert!(matches!(running.run_to(u64::MAX), Stop::Fault(_)));
    assert_eq!(running.machine.depth(), MAX_DEPTH);
}

#[test]
fn equal_literals_do_not_widen_a_frame() {
    let text = format!(
        "function main\nvars x integer endvars\n{}return\nendfunction",
        "x = x + 1\nx = x * 2\n".repeat(50)
    );
    assert_eq!(encoded(&text).callees[0].temporals.len(), 2);
}

fn encoded(text: &str) -> Encoded<Plain> {
    let sources = Sources::single("sample", text);
    Encoded::new(
        &lower::module(&sources, &KIND.grammar.parse_all(&sources).unwrap()).0,
        &Default::default(),
        &[],
    )
}

struct Writer<'a> {
    rng: &'a mut Rng,
    text: String,
    /// What the previous instruction wrote.
    last: String,
    labels: u32,
}

impl Writer<'_> {
    /// Calls a function over and over that does `row` a few times, each with other operands. Few
    /// names are used, so they often alias; and values drift, so that some divisions and addresses
    /// fault.
    fn program(row: &[Shape], rng: &mut Rng) -> Sample {
        let mut writer = Writer {
            rng,
            text: String::new(),
            last: String::new(),
            labels: 0,
        };
        writer.line("function leaf\nvars v integer endvars\nv = v + 1\nreturn\nendfunction");
        writer
            .line("function body\nparams x integer endparams\nvars y integer z integer a integer 9 endvars");
        writer.line("readi y\nreadi z\nreadi %1\nreadi %2\n%3 = &a\n%4 = 1.5");
        for _ in 0..3 {
            writer.row(row);
        }
        writer.line("return\nendfunction");
        writer
            .line("function main\nlabel again :\nreadi %1\npushparam %1\ncall body\npopparam %2\nwritei %2");
        writer.line("readi %1\nifFalse %1 goto end\ngoto again\nlabel end :\nreturn\nendfunction");
        let text = writer.text;
        Sample {
            text,
            input: (0..40).map(|_| format!("{} ", rng.i32(-1..9))).collect(),
        }
    }

    fn line(&mut self, line: &str) {
        _ = writeln!(self.text, "{line}");
    }

    fn row(&mut self, shapes: &[Shape]) {
        let end = self.label();
        let count = |actions: [Action; 2]| {
            shapes
                .iter()
                .filter(|shape| actions.contains(&shape.action))
                .count()
        };
        self.line(&"pushparam y\n".repeat(count([Action::Pop, Action::Drop])));
        // A jump target keeps the row from being swallowed by a sequence that starts earlier.
        let start = self.label();
        self.line(&format!("ifFalse 0 goto {start}\nlabel {start} :"));
        for &shape in shapes {
            let instruction = self.instruction(shape, &end);
            self.line(&instruction);
        }
        self.line(&format!(
            "writeln\n{}label {end} :",
            "popparam z\n".repeat(count([Action::Push, Action::Reserve]))
        ));
    }

    fn label(&mut self) -> String {
        self.labels += 1;
        format!("l{}", self.labels)
    }

    fn pick(&mut self, choices: &str) -> String {
        self.rng
            .choice(choices.split(' ').collect::<Vec<_>>())
            .unwrap()
            .to_owned()
    }

    fn place(&mut self, mode: Mode) -> String {
        match mode {
            Mode::Last => self.last.clone(),
            Mode::Temp => self.pick("%1 %2 %3 %4"),
            Mode::Var => self.pick("x y z"),
            Mode::Any => self.pick("x y z %1 %2 %3"),
        }
    }

    fn value(&mut self, mode: Mode) -> String {
        if mode == Mode::Any && self.rng.u8(..6) == 0 {
            self.pick("0 1 7")
        } else {
            self.place(mode)
        }
    }

    fn pointer(&mut self, mode: Mode) -> String {
        if mode == Mode::Last {
            self.last.clone()
        } else {
            self.pick("%3 %3 %3 %1")
        }
    }

    fn instruction(&mut self, shape: Shape, end: &str) -> String {
        let d = self.place(shape.d);
        let a = self.value(shape.a);
        let b = self.value(shape.b);
        let word = shape.action.word();
        let pointer = self.pointer(shape.a);
        let index = self.place(shape.b);
        self.last.clone_from(&d);
        match shape.action {
            Action::Constant => format!("{d} = {}", self.pick("0 1 2 3 5 8 2147483647 2.5 'c'")),
            Action::Copy => format!("{d} = {}", if a.parse::<u8>().is_ok() { "x" } else { &a }),
            Action::Unary(_) => format!("{d} = {word} {a}"),
            Action::Binary(_) => format!("{d} = {a} {word} {b}"),
            Action::Address => {
                self.last = self.place(Mode::Temp);
                format!("{} = &{}", self.last.clone(), self.pick("a y"))
            }
            Action::LoadElement => format!("{d} = a[{b}]"),
            Action::StoreElement => format!("a[{index}] = {d}"),
            Action::LoadIndexed => format!("{d} = {pointer}[{b}]"),
            Action::StoreIndexed => format!("{pointer}[{index}] = {d}"),
            Action::Load => format!("{d} = *{pointer}"),
            Action::Store => format!("*{pointer} = {d}"),
            Action::Push | Action::Write(_) => format!("{word} {a}"),
            Action::Pop | Action::Read(_) => format!("{word} {d}"),
            Action::Call => "call leaf".into(),
            Action::Goto => format!("goto {0}\nhalt \"skipped\"\nlabel {0} :", self.label()),
            Action::IfFalse => format!("ifFalse {a} goto {end}"),
            Action::WriteString => "writes \"text\"".into(),
            _ => word.into(),
        }
    }
}
