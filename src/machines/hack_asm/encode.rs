//! Machine words as the engine's instructions, and the sequences of them that it does with one dispatch.
//!
//! Of the thousands of computing instructions, programs use a few dozen. A row that names one exactly has nothing to
//! decode. Translators differ in how they push, pop and reach a segment, so the rows cross each way of getting a
//! value with each way of using it.

use self::Shape::*;
use super::word::{COMPUTATIONS, DESTINATIONS, JUMPS, Word};
use crate::vm::engine::{self, Instruction, each, numbered};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    /// `@value`
    Load,
    /// This and the next two stand for the computing instructions that no row names. This one never jumps.
    Compute,
    Branch,
    Jump,
    Exactly(Word),
}

impl Shape {
    /// Never `Exactly`.
    #[inline(always)]
    pub fn kind_of(word: Word) -> Self {
        if word.constant().is_some() {
            Load
        } else if word.always_jumps() {
            Jump
        } else if word.may_jump() {
            Branch
        } else {
            Compute
        }
    }
}

impl Instruction for Word {
    type Shape = Shape;

    const SEQUENCES: &Table = &SEQUENCES;
    const LONGEST_OBSERVED: usize = 4;

    fn shape(&self) -> Shape {
        match Shape::kind_of(*self) {
            Load => Load,
            _ if Self::SEQUENCES.shapes.contains(&Some(Exactly(*self))) => Exactly(*self),
            kind => kind,
        }
    }

    fn generalize(shape: Shape) -> Shape {
        match shape {
            Exactly(word) if word.constant().is_some() => Load,
            _ => shape,
        }
    }

    fn fits(&self, shape: Shape, _previous: Option<&Self>) -> bool {
        shape == Exactly(*self) || shape == Shape::kind_of(*self)
    }
}

type Table = engine::Table<Shape>;

/// Those that come after an `@`.
const AFTER_LOAD: &[&str] = &[
    "D=A", "D=M", "M=D", "A=M", "M=0", "M=1", "M=-1", "M=M+1", "M=M-1", "D=M+1", "D=M-1", "M=D+1",
    "A=M+1", "A=M-1", "AM=M+1", "AM=M-1", "MD=M+1", "MD=M-1", "D=D+A", "D=D-A", "A=D+A", "A=D-A",
    "D=D+M", "D=D-M", "D=M-D", "M=D+M", "M=M-D", "A=D+M", "A=M-D", "D=D&M", "D;JEQ", "D;JNE",
    "D;JLT", "D;JLE", "D;JGT", "D;JGE", "0;JMP",
];
const OTHERS: &[&str] = &[
    "A=D", "A=A+1", "A=A-1", "D=0", "D=1", "D=-1", "D=D+1", "D=D-1", "D=A+1", "D=!D", "D=-D",
    "D=D|M", "M=!M", "M=-M", "M=D&M", "M=D|M", "M=D-A", "A=D-M",
];

const PUSHES: &[&str] = &[
    "@SP A=M M=D @SP M=M+1",
    "@SP M=M+1 A=M-1 M=D",
    "@SP AM=M+1 A=A-1 M=D",
    "@SP AM=M+1 M=D",
];
const POPS: &[&str] = &[
    "@SP AM=M-1 D=M",
    "@SP M=M-1 A=M D=M",
    "@SP M=M-1 @SP A=M D=M",
];
/// Each leaves the address of the top word in A, with or without taking it off the stack.
const REACHES: &[&str] = &["A=A-1", "@SP A=M-1", "@SP AM=M-1", "@SP M=M-1 A=M"];

const SEQUENCES: Table = {
    let mut table = Table::new();
    table.add_each(&[&[Load, Compute, Branch, Jump]]);
    table.add_each(&[&[Load], &[Compute, Branch, Jump]]);
    add_crossed(&mut table, &["", "@"], AFTER_LOAD);
    add_crossed(&mut table, &[""], OTHERS);

    add_crossed(
        &mut table,
        &["@"],
        &["A=M D=M", "A=M M=D", "A=M 0;JMP", "A=M-1 D=M", "AM=M-1 D=M"],
    );
    add_crossed(
        &mut table,
        &[
            "@ D=A",
            "@ D=M",
            "@ AM=M-1 D=M",
            "@ A=D-A D=M",
            "@ D=D+A",
            "@ D=D-A",
        ],
        &["@ M=D"],
    );
    add_crossed(&mut table, &["@ D=A", "@ M=D"], &["@ 0;JMP"]);
    // The address of a word in a segment, and that word.
    add_crossed(
        &mut table,
        &["@ D=M @"],
        &["D=D+A", "D=D-A", "A=D+A D=M", "A=D-A D=M", "D=D+A A=D D=M"],
    );
    add_crossed(
        &mut table,
        &["@ D=A @"],
        &["D=D+M", "D=M-D", "A=D+M D=M", "A=M-D D=M"],
    );

    add_crossed(&mut table, &["", "@ D=A", "@ D=M"], PUSHES);
    add_crossed(&mut table, POPS, &["", "@ M=D", "@ A=M M=D", "@ D;JNE"]);
    add_crossed(&mut table, REACHES, &["M=D+M", "M=M-D", "D=M-D", "D=D+M"]);
    add_crossed(
        &mut table,
        &["@SP AM=M-1 D=M A=A-1"],
        &["M=D+M", "M=M-D", "D=M-D"],
    );
    add_crossed(&mut table, &["@SP A=M", "@SP A=M-1"], &["M=0", "M=-1"]);
    numbered!(table, |shape| key(shape))
};

/// Adds a row for each head followed by each tail.
const fn add_crossed(table: &mut Table, heads: &[&str], tails: &[&str]) {
    each!(head in heads => each!(tail in tails => {
        let mut row = [Load; engine::LONGEST];
        let mut length = 0;
        each!(text in [head, tail] => {
            let mut rest = text.as_bytes();
            while !rest.is_empty() {
                let (instruction, after) = split(rest, b' ');
                row[length] = match instruction {
                    b"@" => Load,
                    b"@SP" => Exactly(Word(0)),
                    _ => Exactly(assemble(instruction)),
                };
                length += 1;
                rest = after;
            }
        });
        table.add(row.split_at(length).0);
    }));
}

/// `DEST=COMP` or `COMP;JUMP`. The real assembler cannot run while tdbg is compiled.
const fn assemble(text: &[u8]) -> Word {
    let (text, jump) = split(text, b';');
    let (written, computed) = match split(text, b'=') {
        (computed, []) => (&[] as &[u8], computed),
        both => both,
    };
    let mut destinations = 0;
    each!(bit in [0, 1, 2] => destinations |= (has(written, DESTINATIONS[bit] as u8) as u16) << bit);
    let mut code = 0;
    each!(index in [0, 1, 2, 3, 4, 5, 6] => if spells(jump, JUMPS[index]) {
        code = index as u16 + 1;
    });
    each!((name, control) in COMPUTATIONS => if spells(computed, name) {
        return Word::computing(control, has(computed, b'M'), destinations, code);
    });
    panic!("there is no such computation")
}

/// What comes before the first `separator`, and what after it.
const fn split(text: &[u8], separator: u8) -> (&[u8], &[u8]) {
    let mut at = 0;
    while at < text.len() && text[at] != separator {
        at += 1;
    }
    match text.split_at(at) {
        (before, [_, after @ ..]) => (before, after),
        whole => whole,
    }
}

const fn has(text: &[u8], letter: u8) -> bool {
    split(text, letter).0.len() < text.len()
}

/// Whether `text` is `name`, in which `A` stands for `M` too.
const fn spells(text: &[u8], name: &str) -> bool {
    let name = name.as_bytes();
    let mut at = 0;
    while at < text.len()
        && at < name.len()
        && (text[at] == name[at] || text[at] == b'M' && name[at] == b'A')
    {
        at += 1;
    }
    at == text.len() && at == name.len()
}

const fn key(shape: Shape) -> u64 {
    match shape {
        Load => 0,
        Compute => 1,
        Branch => 2,
        Jump => 3,
        Exactly(word) => 4 + word.0 as u64,
    }
}
