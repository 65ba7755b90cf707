//! The two sides together, and what it means for them to hold the same state. Only the cells that either has
//! written since they last agreed are looked at.

use std::rc::Rc;

use super::cpu::Cpu;
use super::model::{Model, STATIC_CELLS};
use super::texts::Texts;
use crate::machines::hack::frames::Bus;
use crate::machines::hack::ram::{SP, STATICS, TEMP};
use crate::sorting;
use crate::vm::Meeting;

/// Where the assembly has the top of the stack between two commands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Top {
    InRam,
    /// SP does not count it. Optimising translators do this.
    InD,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Difference {
    /// As the model has it.
    pub cell: u16,
    pub wanted: u16,
    /// `None` for a static that has been stored nowhere.
    pub found: Option<u16>,
}

/// A static, and the word that the translator has chosen for it.
#[derive(Clone, Copy)]
pub struct Home {
    pub cell: u16,
    pub word: u16,
    /// The `pop` that first stored it there.
    pub op: usize,
}

#[derive(Clone)]
pub struct Sides {
    pub texts: Rc<Texts>,
    pub cpu: Cpu,
    pub vm: Model,
    /// By the static's address in the emulator.
    homes: Vec<Option<Home>>,
    /// By the word.
    tenants: Vec<Option<Home>>,
    /// The cell that was in D when the two last agreed, and that the RAM still lacks.
    carried: Option<u16>,
}

impl Sides {
    pub fn new(texts: Rc<Texts>, cpu: Cpu, vm: Model) -> Self {
        let statics_end = texts
            .module
            .classes
            .last()
            .map_or(0, |class| class.statics.end);
        Self {
            texts,
            cpu,
            vm,
            homes: vec![None; statics_end.min(STATIC_CELLS.into())],
            tenants: vec![None; STATICS.end.into()],
            carried: None,
        }
    }

    /// Where they last agreed.
    pub fn meeting(&self) -> Meeting {
        Meeting {
            program: self.cpu.agreed.step,
            reference: self.vm.agreed.step,
        }
    }

    #[inline(always)]
    pub fn home(&self, cell: u16) -> Option<Home> {
        *self
            .homes
            .get(usize::from(cell.checked_sub(STATIC_CELLS)?))?
    }

    #[inline(always)]
    pub fn tenant(&self, word: u16) -> Option<Home> {
        *self.tenants.get(usize::from(word))?
    }

    /// The CPU's word for a cell of the model.
    pub fn word_of(&self, cell: u16) -> Option<u16> {
        match cell {
            STATIC_CELLS.. => self.home(cell).map(|home| home.word),
            _ => Some(cell),
        }
    }

    /// The word that the CPU has just put a new static's value in. One that looks like scratch is the last choice.
    pub fn new_home(&self, cell: u16) -> Option<u16> {
        let words = || {
            self.cpu.ram.written().filter(|&word| {
                STATICS.contains(&word)
                    && self.tenant(word).is_none()
                    && self.cpu.ram.peek(word) == self.vm.ram.peek(cell)
            })
        };
        let likely = words().find(|&word| !self.texts.is_scratch(word));
        likely.or_else(|| words().next_back())
    }

    /// Whether `accepts` holds of every difference. Some may come twice.
    #[inline(always)]
    pub fn differ_only_by(&self, top: Top, mut accepts: impl FnMut(Difference) -> bool) -> bool {
        let mut check = |cell| self.difference(cell, top).is_none_or(&mut accepts);
        // A word that both have written the same way, as is usual, needs no closer look.
        let is_same = |address| self.cpu.ram.peek(address) == self.vm.ram.peek(address);
        if !check(SP) || top == Top::InD && !check(self.vm.top() - 1) {
            return false;
        }
        for cell in self.vm.ram.written() {
            if cell != SP && (cell >= STATIC_CELLS || !is_same(cell)) && !check(cell) {
                return false;
            }
        }
        for word in self.cpu.ram.written() {
            let agrees = match self.tenant(word) {
                Some(home) => check(home.cell),
                None => word == SP || is_same(word) || check(word),
            };
            if !agrees {
                return false;
            }
        }
        self.carried.is_none_or(check)
    }

    /// A `temp` that the assembly uses as scratch does no harm until the VM code reads it, so it is let pass.
    pub fn agree(&self, top: Top) -> bool {
        self.differ_only_by(top, |one| self.is_borrowed(one))
    }

    pub fn is_borrowed(&self, difference: Difference) -> bool {
        TEMP.contains(&difference.cell) && !self.vm.ram.has_written(difference.cell)
    }

    /// Each once, by rising cell.
    pub fn differences(&self, top: Top) -> Vec<Difference> {
        let mut all = Vec::new();
        self.differ_only_by(top, |one| {
            all.push(one);
            true
        });
        sorting::by_key(&mut all, |one| one.cell);
        all.dedup();
        all
    }

    #[inline(always)]
    fn difference(&self, cell: u16, top: Top) -> Option<Difference> {
        let found = match (cell, top) {
            (SP, _) => Some(self.cpu.ram.peek(SP).wrapping_add((top == Top::InD).into())),
            (STATIC_CELLS.., _) => {
                let word = self.word_of(cell).or_else(|| self.new_home(cell));
                word.map(|word| self.cpu.ram.peek(word))
            }
            _ if self.vm.is_free(cell, self.vm.top()) || self.vm.now.return_cell == Some(cell) => {
                return None;
            }
            (_, Top::InD) if cell + 1 == self.vm.top() => Some(self.cpu.now.d),
            _ => Some(self.cpu.ram.peek(cell)),
        };
        let wanted = self.vm.ram.peek(cell);
        (found != Some(wanted)).then_some(Difference {
            cell,
            wanted,
            found,
        })
    }

    /// How many of the cells that the VM has written the CPU has not. They may hold the right value by chance.
    pub fn unwritten(&self, top: Top) -> usize {
        let is_unwritten = |&cell: &u16| {
            let is_in_d = top == Top::InD && cell + 1 == self.vm.top();
            let is_exempt = cell == SP || is_in_d || self.vm.is_free(cell, self.vm.top());
            !is_exempt
                && self
                    .word_of(cell)
                    .is_some_and(|word| !self.cpu.ram.has_written(word))
        };
        self.vm.ram.written().filter(is_unwritten).count()
    }

    /// Gives a home to the statics that the VM has just written for the first time.
    pub fn house_statics(&mut self) {
        for cell in self.vm.ram.written().filter(|&cell| cell >= STATIC_CELLS) {
            if let (None, Some(word)) = (self.home(cell), self.new_home(cell)) {
                let home = Some(Home {
                    cell,
                    word,
                    op: self.vm.agreed.op,
                });
                self.homes[usize::from(cell - STATIC_CELLS)] = home;
                self.tenants[usize::from(word)] = home;
            }
        }
    }

    /// Makes the present state the one at which they last agreed.
    #[inline(always)]
    pub fn keep(&mut self, top: Top) {
        if let Some(cell) = self.vm.now.return_cell {
            self.vm.ram.words[usize::from(cell)] = self.cpu.ram.peek(cell);
        }
        self.carried = (top == Top::InD).then(|| self.vm.top() - 1);
        self.cpu.keep();
        self.vm.keep();
    }

    pub fn undo(&mut self) {
        self.cpu.undo();
        self.vm.undo();
    }
}
