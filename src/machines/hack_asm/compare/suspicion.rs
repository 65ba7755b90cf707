//! What has looked odd on the way, and may turn out to be the cause of a later difference.

use super::blame::{Mistake, Sort};
use super::sides::Sides;
use crate::machines::hack::encode::Opcode;
use crate::machines::hack::ir::Action;
use crate::source::Diagnostic;
use crate::vm::{Meeting, Step};

/// A wrong turn shows within this many commands.
const DOUBT_LASTS: u64 = 16;
/// After this many harmless oddities, the translator is taken to optimise.
const MOST_ODDITIES: usize = 3;

#[derive(Clone)]
pub struct Suspect {
    pub diagnostic: Diagnostic,
    /// Just before its command.
    pub at: Meeting,
    pub op: usize,
}

struct Doubt {
    suspect: Suspect,
    is_wrong_value: bool,
    /// The VM's step up to which it holds. After that, the first stretch that is not odd ends it.
    until: Step,
}

#[derive(Default)]
pub struct Suspicion {
    doubt: Option<Doubt>,
    /// The first command that left a wrong value, which nothing came of.
    harmless: Option<Suspect>,
    oddities: usize,
    pub has_top_in_d: bool,
}

impl Suspicion {
    /// Whether each command can be expected to have code of its own, which leaves its state in the RAM.
    pub fn is_plain(&self) -> bool {
        !self.has_top_in_d && self.oddities < MOST_ODDITIES
    }

    pub fn has_doubt(&self) -> bool {
        self.doubt.is_some()
    }

    /// Takes note of a stretch that has not been kept yet: a state that its first command did not reach, and a turn
    /// that the CPU did not take. Of several doubts the earliest stays.
    pub fn note(
        &mut self,
        sides: &Sides,
        state: Option<Mistake>,
        route: Option<Diagnostic>,
        is_regular: bool,
    ) {
        let step = sides.vm.agreed.step;
        if is_regular && route.is_none() {
            return self.lapse(step);
        }
        let until = step + if route.is_some() { DOUBT_LASTS } else { 0 };
        if let Some(doubt) = &mut self.doubt {
            doubt.until = doubt.until.max(until);
            return;
        }
        let is_wrong_value = state
            .as_ref()
            .is_some_and(|mistake| mistake.sort == Sort::Value);
        self.doubt = state
            .map(|mistake| mistake.diagnostic)
            .or(route)
            .map(|diagnostic| Doubt {
                suspect: Suspect {
                    diagnostic,
                    at: sides.meeting(),
                    op: sides.vm.agreed.op,
                },
                is_wrong_value,
                until,
            });
    }

    /// All has gone well up to the VM's `step`.
    pub fn lapse(&mut self, step: Step) {
        if let Some(doubt) = self.doubt.take_if(|doubt| step >= doubt.until) {
            self.oddities += 1;
            if doubt.is_wrong_value {
                self.harmless.get_or_insert(doubt.suspect);
            }
        }
    }

    pub fn take_doubt(&mut self) -> Option<Suspect> {
        self.doubt.take().map(|doubt| doubt.suspect)
    }

    pub fn harmless(&self) -> Option<&Suspect> {
        self.harmless.as_ref().filter(|_| !self.has_top_in_d)
    }

    /// Adds other commands that may be at fault, to a mistake of the next one.
    pub fn widen(&self, sides: &Sides, mistake: Mistake, previous: Option<usize>) -> Diagnostic {
        use Opcode::*;
        let Sides { texts, vm, .. } = sides;
        let position = vm.position(vm.now.op);
        let mut diagnostic = mistake.diagnostic;
        let is_alike = |&op: &usize| op != vm.now.op && vm.opcode(op) == vm.opcode(vm.now.op);
        if let Some(op) = self.harmless().map(|one| one.op).filter(is_alike) {
            return diagnostic.at(
                texts.command(vm.position(op)),
                "this was wrong too, with no lasting effect",
            );
        }
        if texts.is_announced(position, sides.cpu.agreed.pc) || diagnostic.labels.len() > 3 {
            return diagnostic;
        }
        // Without comments, what ran first may still have been the code of the command before.
        let is_label = position > 0 && texts.module.command(position - 1).action == Action::Label;
        let is_clear = mistake.sort == Sort::Stuck || diagnostic.help.is_some();
        let previous = previous
            .filter(|&op| !is_clear || matches!(vm.opcode(op), Function | Goto | IfGoto | Call));
        let others = previous.map(|op| vm.position(op)).into_iter();
        for other in others.chain((is_label && !is_clear).then(|| position - 1)) {
            diagnostic = diagnostic.at(
                texts.command(other),
                "or the mistake is in the code for this, just before",
            );
        }
        diagnostic
    }
}
