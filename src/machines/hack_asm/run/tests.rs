//! Programs made from the table of sequences itself, so that no row goes untested.

use fastrand::Rng;

use crate::machines::differential;
use crate::machines::hack::ram::{KEYBOARD, SCREEN};
use crate::machines::hack_asm::KIND;
use crate::machines::hack_asm::encode::Shape;
use crate::machines::hack_asm::word::Word;
use crate::vm::Sample;
use crate::vm::engine::{Instruction, ThreadedCode};

const D_FROM_A: Word = Word(0b1110_1100_0001_0000);
const M_FROM_D: Word = Word(0b1110_0011_0000_1000);
/// No row names this computation, `-A`. Its low six bits are its destinations and its jump.
const UNUSUAL: u16 = 0b1110_1100_1100_0000;

#[test]
fn every_idiom_runs_as_its_steps() {
    let rows: Vec<_> = Word::SEQUENCES.sequences().collect();
    for seed in 0..differential::seeds(rows.len() as u64) {
        let mut rng = Rng::with_seed(seed);
        let (number, shapes) = &rows[seed as usize % rows.len()];
        let row: Vec<Word> = shapes.iter().map(|&shape| word(shape, &mut rng)).collect();
        let alone = ThreadedCode::new(row.iter().copied(), Word(0), [], []);
        assert_eq!(alone.rows()[0], *number, "{shapes:?}");

        let mut words = Vec::new();
        for pointer in 0..4 {
            words.extend([Word(300 + rng.u16(..3)), D_FROM_A, Word(pointer), M_FROM_D]);
        }
        // The row is done a few times, with what it has left each time.
        words.extend(row.repeat(8));
        let sample = Sample {
            text: words
                .iter()
                .map(|word| format!("{:016b}\n", word.0))
                .collect(),
            input: "keys".into(),
        };
        differential::check(&KIND, &sample, &mut rng);
    }
}

fn word(shape: Shape, rng: &mut Rng) -> Word {
    // As targets, most of them are past the end, so that few programs loop for ever.
    let operands = [1, 2, 3, 20, 300, 301, 302, 500, SCREEN.start, KEYBOARD];
    match shape {
        Shape::Load => Word(rng.choice(operands).unwrap()),
        Shape::Compute => Word(UNUSUAL | rng.u16(..8) << 3),
        Shape::Branch => Word(UNUSUAL | rng.u16(1..7)),
        Shape::Jump => Word(UNUSUAL | 7),
        Shape::Exactly(word) => word,
    }
}
