//! The state of the Hack computer.

use std::collections::BTreeMap;
use std::rc::Rc;

use bytemuck::{Pod, Zeroable};

use super::check;
use super::frames::Call;
use super::ir::Rom;
use super::word::Word;
use crate::machines::hack::keyboard::{CycleDetector, KeyScript};
use crate::machines::hack::ram::Ram;
use crate::source::Diagnostic;
use crate::vm::engine::{Position, ThreadedCode};
use crate::vm::{Location, Pc};

pub const A: Location = Location::register(0);
pub const D: Location = Location::register(1);
pub const PC: Location = Location::register(2);

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Registers {
    pub a: u16,
    pub d: u16,
}

impl Registers {
    /// The result of a computing instruction, and where it jumps if it does.
    #[inline(always)]
    pub fn outcome(self, word: Word, ram: &Ram) -> (u16, Option<u16>) {
        let result = word.compute(
            self.d,
            if word.reads_m() {
                ram[usize::from(self.a)]
            } else {
                self.a
            },
        );
        // Unlike the chip, the course's emulator jumps to the new A.
        let target = if word.writes_a() { result } else { self.a };
        (
            result,
            (word.may_jump() && word.jumps_on(result)).then_some(target),
        )
    }
}

pub struct Computer {
    pub rom: Rc<Rom>,
    pub code: ThreadedCode<Word>,
    pub position: Position,
    pub registers: Registers,
    pub ram: Box<Ram>,
    pub calls: Vec<Call>,
    /// How often the keyboard has been read.
    pub polls: u64,
    pub key_script: KeyScript,
    pub cycle_detector: CycleDetector,
    pub sanitize: bool,
    /// Mistakes seen in the text, which the sanitizer reports when the run gets to them.
    pub mistakes: BTreeMap<Pc, Diagnostic>,
}

impl Computer {
    pub fn new(rom: Rc<Rom>, sanitize: bool) -> Self {
        let mistakes = if sanitize {
            check::mistakes(&rom)
        } else {
            BTreeMap::new()
        };
        let halts = (0..rom.words.len()).filter(|&pc| rom.halts_at(pc));
        let pauses = halts.chain(mistakes.keys().map(|pc| pc.index()));
        Self {
            code: ThreadedCode::new(rom.words.iter().copied(), Word::default(), pauses, []),
            rom,
            position: Position::default(),
            registers: Registers::default(),
            ram: bytemuck::zeroed_box(),
            calls: Vec::new(),
            polls: 0,
            key_script: KeyScript::default(),
            cycle_detector: CycleDetector::default(),
            sanitize,
            mistakes,
        }
    }
}
