//! The executor.

use std::collections::BTreeMap;
use std::rc::Rc;

use bytemuck::{Pod, Zeroable};

use super::check;
use super::frames::{self, Call};
use super::ir::{ROM_WORDS, Rom};
use super::word::Word;
use crate::machines::hack::ram::{self, KEYBOARD, Ram, SCREEN};
use crate::machines::hack::screen;
use crate::machines::hack::typist::{self, Rut, Starved, Typist};
use crate::source::{Diagnostic, Severity};
use crate::vm::{AccessKind, Execute, Io, Location, Observer, Pc, Run, Step, Stop};

pub const A: Location = Location::register(0);
pub const D: Location = Location::register(1);
pub const PC: Location = Location::register(2);

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Registers {
    pub step: Step,
    /// How often the keyboard has been read.
    pub looks: u64,
    pub pc: u32,
    pub a: u16,
    pub d: u16,
}

/// Why the inner loop hands over.
enum Exit {
    /// Also before an instruction that uses the keyboard, or jumps past the program.
    Pause,
    Observed,
    BadAddress,
    BadTarget(u16),
}

pub struct Computer {
    pub rom: Rc<Rom>,
    pub registers: Registers,
    pub ram: Box<Ram>,
    pub calls: Vec<Call>,
    pub typist: Typist,
    rut: Rut,
    sanitize: bool,
    /// Mistakes seen in the text, which the sanitizer reports when the run gets to them.
    mistakes: BTreeMap<Pc, Diagnostic>,
    breakpoints: Vec<Pc>,
    /// The ROM without the words before which the inner loop must pause.
    code: Vec<Option<Word>>,
}

impl Computer {
    pub fn new(rom: Rc<Rom>, sanitize: bool) -> Self {
        let mut computer = Self {
            mistakes: if sanitize {
                check::mistakes(&rom)
            } else {
                BTreeMap::new()
            },
            rom,
            registers: Registers::default(),
            ram: bytemuck::zeroed_box(),
            calls: Vec::new(),
            typist: Typist::default(),
            rut: Rut::default(),
            sanitize,
            breakpoints: Vec::new(),
            code: Vec::new(),
        };
        computer.guard(&[]);
        computer
    }

    /// The result of a computing instruction, and where it jumps if it does.
    #[inline(always)]
    pub fn outcome(word: Word, Registers { a, d, .. }: Registers, ram: &Ram) -> (u16, Option<u16>) {
        let result = word.compute(
            d,
            if word.reads_m() {
                ram[usize::from(a)]
            } else {
                a
            },
        );
        // Unlike the chip, the course's emulator jumps to the new A.
        (
            result,
            (word.may_jump() && word.jumps_on(result)).then_some(if word.writes_a() {
                result
            } else {
                a
            }),
        )
    }

    fn guard(&mut self, breakpoints: &[Pc]) {
        self.breakpoints = breakpoints.to_vec();
        let words = self.rom.words.iter().enumerate();
        self.code = words
            .map(|(pc, &word)| (!self.rom.halts_at(pc)).then_some(word))
            .collect();
        for pc in self.mistakes.keys().chain(breakpoints) {
            self.code.get_mut(pc.index()).map(Option::take);
        }
    }

    /// Does `first` whatever it is, and goes on for as long as nothing needs the caller.
    #[inline(never)]
    fn run_words<O: Observer>(&mut self, first: Word, until: Step, observer: &mut O) -> Exit {
        let (mut now, mut word, mut is_first) = (self.registers, first, true);
        let (ram, code) = (&mut *self.ram, &self.code[..]);
        let exit = loop {
            let mut next = now.pc + 1;
            if let Some(constant) = word.constant() {
                now.a = constant;
                observer.access(AccessKind::Write, A, 1);
            } else {
                if now.a >= KEYBOARD && word.uses_m() {
                    std::hint::cold_path();
                    if now.a > KEYBOARD {
                        break Exit::BadAddress;
                    } else if !is_first {
                        break Exit::Pause;
                    }
                }
                let (result, target) = Self::outcome(word, now, ram);
                if let Some(target) =
                    target.filter(|&target| usize::from(target) > code.len().min(ROM_WORDS - 1))
                {
                    std::hint::cold_path();
                    if usize::from(target) >= ROM_WORDS {
                        break Exit::BadTarget(target);
                    } else if !is_first {
                        break Exit::Pause;
                    }
                }
                let previous = self.rom.words.get((now.pc as usize).wrapping_sub(1));
                let is_a_named =
                    previous.is_some_and(|previous| previous.constant() == Some(now.a));
                now.looks += u64::from(is_first && now.a == KEYBOARD && word.reads_m());
                store(word, result, is_a_named, &mut now, ram, observer);
                if let Some(target) = target {
                    next = target.into();
                    if word.always_jumps() {
                        frames::follow(
                            &mut self.calls,
                            &self.rom,
                            ram,
                            (target, now.step + 1),
                            observer,
                        );
                    }
                }
            }
            observer.access(AccessKind::Write, PC, 1);
            let is_observed = observer.executed(Pc(now.pc));
            (now.pc, now.step, is_first) = (next, now.step + 1, false);
            match code.get(next as usize) {
                _ if is_observed => break Exit::Observed,
                Some(&Some(following)) if now.step < until => word = following,
                _ => break Exit::Pause,
            }
        };
        self.registers = now;
        exit
    }

    /// Brings the keyboard's word up to date for an instruction that is about to read it.
    fn poll(&mut self, io: &mut Io, observer: &mut impl Observer) -> Result<(), Stop> {
        let Registers { pc, d, .. } = self.registers;
        let key = self.typist.look(pc, io, || {
            self.rut.is_stuck(pc << 16 | u32::from(d), &self.ram)
        });
        match key {
            Ok(Some(key)) => {
                self.ram[usize::from(KEYBOARD)] = key;
                observer.access(AccessKind::Input, ram::location(KEYBOARD), 1);
                Ok(())
            }
            Ok(None) => Ok(()),
            Err(Starved::ForNow) => Err(Stop::WantsInput),
            Err(Starved::ForGood) => Err(typist::no_more_keys(self.rom.span(pc as usize)).into()),
        }
    }

    fn finding(&self, word: Word) -> Option<Diagnostic> {
        let pc = Pc(self.registers.pc);
        self.mistakes.get(&pc).cloned().or_else(|| {
            let target = Self::outcome(word, self.registers, &self.ram).1?;
            let is_past = (self.rom.words.len() + 1..ROM_WORDS).contains(&target.into());
            // Only a note, since the course's scripts end a function by a return to nowhere.
            let note = Diagnostic::new(
                Severity::Note,
                "jump-past-end",
                format!("this jumps to {target}, past the program"),
            );
            is_past.then(|| {
                note.at(self.rom.span(pc.index()), "the run ends here")
                    .help("is a return address wrong?")
            })
        })
    }

    fn fault(&self, code: &'static str, message: String) -> Diagnostic {
        let Registers { pc, a, d, .. } = self.registers;
        Diagnostic::error(code, message).at(
            self.rom.span(pc as usize),
            format!("A = {}, D = {}", a as i16, d as i16),
        )
    }
}

/// Each destination is told the reads anew, since an observer takes reads to feed the next write only. Where
/// the line before names the address, as in `@sum` and `M=D`, A explains nothing and is left out.
#[inline(always)]
fn store<O: Observer>(
    word: Word,
    result: u16,
    is_a_named: bool,
    now: &mut Registers,
    ram: &mut Ram,
    observer: &mut O,
) {
    let address = now.a;
    let report_address = |observer: &mut O| {
        if !is_a_named {
            observer.access(AccessKind::Address, A, 1);
        }
    };
    let report_reads = |observer: &mut O| {
        if word.reads_d() {
            observer.access(AccessKind::Read, D, 1);
        }
        if word.reads_a() {
            observer.access(AccessKind::Read, A, 1);
        } else if word.reads_m() {
            report_address(observer);
            observer.access(AccessKind::Read, ram::location(address), 1);
        }
    };
    let mut report_write = |location: Location, size: u32, is_memory: bool| {
        report_reads(observer);
        if is_memory && !word.reads_m() {
            report_address(observer);
        }
        observer.access(AccessKind::Write, location, size);
    };
    if word.writes_m() {
        let changed = std::mem::replace(&mut ram[usize::from(address)], result) ^ result;
        report_write(ram::location(address), 1, true);
        if SCREEN.contains(&address) {
            screen::pixel_runs(address, changed)
                .for_each(|(first, length)| report_write(first, length, true));
        }
    }
    if word.writes_d() {
        now.d = result;
        report_write(D, 1, false);
    }
    if word.writes_a() {
        now.a = result;
        report_write(A, 1, false);
    }
    if word.may_jump() {
        report_reads(observer);
        report_address(observer);
    }
}

impl Execute for Computer {
    fn execute<O: Observer>(&mut self, io: &mut Io, run: Run, observer: &mut O) -> Stop {
        if self.breakpoints != run.breakpoints {
            self.guard(run.breakpoints);
        }
        let first_step = self.registers.step;
        loop {
            let (step, pc) = (self.registers.step, Pc(self.registers.pc));
            if self.rom.halts_at(pc.index()) {
                return Stop::Finished;
            } else if step >= run.until {
                return Stop::Budget;
            } else if step > first_step && run.breaks_at(pc) {
                return Stop::Breakpoint;
            }
            let word = self.rom.words[pc.index()];
            if self.sanitize
                && !io.findings.contains(&pc)
                && let Some(finding) = self.finding(word)
            {
                io.findings.insert(pc);
                return Stop::Finding(Box::new(finding));
            } else if word.reads_m()
                && self.registers.a == KEYBOARD
                && let Err(stop) = self.poll(io, observer)
            {
                return stop;
            }
            let fault = match self.run_words(word, run.until, observer) {
                Exit::Pause => continue,
                Exit::Observed => return Stop::Observed,
                Exit::BadAddress => {
                    let message = format!(
                        "`M` is RAM[{}], which does not exist",
                        self.registers.a as i16
                    );
                    self.fault("out-of-bounds", message)
                        .help(format!("addresses go from 0 to {KEYBOARD}"))
                }
                Exit::BadTarget(target) => self.fault(
                    "bad-jump",
                    format!("this jumps to {}, which is outside the ROM", target as i16),
                ),
            };
            return Stop::Fault(Box::new(fault));
        }
    }
}
