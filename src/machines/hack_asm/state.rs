//! The state of the Hack computer.

use std::collections::BTreeMap;
use std::rc::Rc;

use bytemuck::{Pod, Zeroable};

use super::check;
use super::frames::Call;
use super::halts::Halts;
use super::ir::Rom;
use super::word::{JumpTarget, Word};
use crate::machines::hack::keyboard::{CycleDetector, KeyScript};
use crate::machines::hack::ram::Ram;
use crate::source::Diagnostic;
use crate::vm::engine::{Position, ThreadedCode};
use crate::vm::{Location, Pc};

pub const A: Location = Location::register(0);
pub const D: Location = Location::register(1);
pub const PC: Location = Location::register(2);
/// The number by which a compiled condition knows `M`.
pub const ADDRESSED: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Registers {
    pub a: u16,
    pub d: u16,
}

impl Registers {
    /// The result of a computing instruction, and where it jumps if it does.
    #[inline(always)]
    pub fn outcome(self, word: Word, ram: &Ram, jump_target: JumpTarget) -> (u16, Option<u16>) {
        let result = word.compute(
            self.d,
            if word.reads_m() {
                ram[usize::from(self.a)]
            } else {
                self.a
            },
        );
        let new_a = if word.writes_a() { result } else { self.a };
        let target = jump_target.choose(self.a, new_a);
        (
            result,
            (word.may_jump() && word.jumps_on(result)).then_some(target),
        )
    }
}

pub struct Computer {
    pub rom: Rc<Rom>,
    pub code: ThreadedCode<Word>,
    pub jump_target: JumpTarget,
    pub halts: Halts,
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
    pub fn new(rom: Rc<Rom>, sanitize: bool, jump_target: JumpTarget) -> Self {
        let mistakes = if sanitize {
            check::mistakes(&rom, jump_target)
        } else {
            BTreeMap::new()
        };
        let halts = Halts::find(&rom, jump_target);
        let pauses = halts.places().chain(mistakes.keys().map(|pc| pc.index()));
        // Fused jumps go to the new A without asking, so that the choice costs them nothing.
        let unfusable = (0..rom.words.len())
            .filter(|&pc| jump_target == JumpTarget::OldA && rom.words[pc].jumps_and_writes_a());
        Self {
            code: ThreadedCode::new(
                rom.words.iter().copied(),
                Word::default(),
                pauses,
                unfusable,
            ),
            jump_target,
            halts,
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

    /// Where `word` would jump if it were done now.
    pub fn destination(&self, word: Word) -> Option<u16> {
        self.registers.outcome(word, &self.ram, self.jump_target).1
    }
}
