//! Programs made from the table of rows itself, so that no row goes untested.

use fastrand::Rng;

use crate::machines::differential;
use crate::machines::pasm::encode::{Op, Shape, encode};
use crate::machines::pasm::ir::{Action, Mode, Type, Usage};
use crate::machines::pasm::{KIND, lower};
use crate::source::Sources;
use crate::vm::Sample;
use crate::vm::engine::Instruction;

/// Integers at 0 and 4, reals at 8 and 16, pointers to those at 24 to 36, and a frame to run in.
const SET_UP: &str = "mov.i #3,0\nmov.i #-2,4\nmov.r #1.5,8\nmov.r #4,16\nmov.i #0,24\nmov.i #4,28\nmov.i #8,32\n\
                      mov.i #16,36\nagain: call.i #inner\njump.i #again\ninner: enter.i #16\n";

#[test]
fn every_row_runs_as_its_steps() {
    let rows: Vec<_> = Op::SEQUENCES.sequences().collect();
    for seed in 0..differential::seeds(rows.len() as u64) {
        let mut rng = Rng::with_seed(seed);
        let (number, shapes) = &rows[seed as usize % rows.len()];
        let lines = shapes
            .iter()
            .enumerate()
            .map(|(index, &shape)| instruction(shape, index, &mut rng));
        let text = format!(
            "{SET_UP}{}write.i 0\nout: leave\nreturn\n",
            lines.collect::<String>()
        );

        let sources = Sources::single("sample", &text);
        let module = lower::module(&sources, &KIND.grammar.parse_all(&sources).unwrap()).0;
        let first = SET_UP.lines().count();
        assert_eq!(
            encode(&module.instructions, []).rows()[first],
            *number,
            "{text}"
        );
        differential::check(
            &KIND,
            &Sample {
                text,
                input: String::new(),
            },
            &mut rng,
        );
    }
}

/// A `jump` or `call` goes over an `exit` to the row's next instruction.
fn instruction(shape: Shape, index: usize, rng: &mut Rng) -> String {
    let operand = |(&usage, mode): (&Usage, Mode)| {
        let converts = matches!(shape.action, Action::IntToReal | Action::RealToInt)
            && usage == Usage::Destination;
        let is_real = (shape.ty == Type::Real) != converts;
        let which = rng.usize(..2);
        match (usage, mode) {
            (Usage::Target, _) if shape.always_jumps() => format!("#on{index}"),
            (Usage::Target, _) => "#out".to_owned(),
            (_, Mode::Immediate) => format!("#{}", 4 * rng.u8(..3)),
            (_, Mode::Direct) => [[0, 4], [8, 16]][usize::from(is_real)][which].to_string(),
            (_, Mode::Indirect) => {
                format!("*{}", [[24, 28], [32, 36]][usize::from(is_real)][which])
            }
        }
    };
    let operands: Vec<String> = shape
        .action
        .usages()
        .iter()
        .zip(shape.modes)
        .map(operand)
        .collect();
    let suffix = if operands.is_empty() {
        ""
    } else {
        shape.ty.suffix()
    };
    let landing = if shape.always_jumps() {
        format!("exit\non{index}:\n")
    } else {
        String::new()
    };
    format!(
        "{}{suffix} {}\n{landing}",
        shape.action.mnemonic(),
        operands.join(",")
    )
}
