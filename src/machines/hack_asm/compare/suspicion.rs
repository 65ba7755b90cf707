//! What has looked odd on the way, and may turn out to be the cause of a later difference.

use super::blame::{Mistake, Sort};
use super::sides::Sides;
use crate::machines::hack::encode::Opcode;
use crate::machines::hack::ir::Action;
use crate::source::Diagnostic;
use crate::vm::{Meeting, Step};

/// A wrong turn or a wrong value shows within this many commands.
const DOUBT_LASTS: u64 = 16;
/// After this many commands that do not leave the VM's state, the translator is taken to optimise.
const MOST_ODDITIES: usize = 4;

#[derive(Clone)]
pub struct Suspect {
    pub diagnostic: Diagnostic,
    /// Just before its command.
    pub at: Meeting,
    pub op: usize,
}

struct Doubt {
    suspect: Suspect,
    /// `None` for a wrong turn.
    sort: Option<Sort>,
    /// The VM's step up to which it holds.
    until: Step,
}

#[derive(Default)]
pub struct Suspicion {
    doubt: Option<Doubt>,
    /// The first command that did not leave the VM's state, though the two came to agree again.
    outlived: Option<Doubt>,
    oddities: usize,
    pub has_top_in_d: bool,
}

impl Suspicion {
    /// Whether each command can be expected to have code of its own, which leaves its state in the RAM.
    pub fn is_plain(&self) -> bool {
        !self.has_top_in_d && !self.is_used_to_oddities()
    }

    pub fn is_used_to_oddities(&self) -> bool {
        self.oddities >= MOST_ODDITIES
    }

    pub fn has_doubt(&self) -> bool {
        self.doubt.is_some()
    }

    /// Takes note of a stretch that has not been kept yet: a state that its first command did not reach, and a turn
    /// that the CPU did not take. Of several doubts the earliest stays.
    pub fn note(&mut self, sides: &Sides, state: Option<Mistake>, route: Option<Diagnostic>) {
        let step = sides.vm.agreed.step;
        let sort = state.as_ref().map(|mistake| mistake.sort);
        let Some(diagnostic) = state.map(|mistake| mistake.diagnostic).or(route) else {
            return self.lapse(step);
        };
        self.oddities += usize::from(sort.is_some());
        let suspect = Suspect {
            diagnostic,
            at: sides.meeting(),
            op: sides.vm.agreed.op,
        };
        self.doubt
            .get_or_insert(Doubt {
                suspect,
                sort,
                until: step,
            })
            .until = step + DOUBT_LASTS;
    }

    /// All has gone well up to the VM's `step`.
    pub fn lapse(&mut self, step: Step) {
        let doubt = self.doubt.take_if(|doubt| step >= doubt.until);
        if self.outlived.is_none() {
            self.outlived = doubt.filter(|doubt| doubt.sort.is_some());
        }
    }

    pub fn take_doubt(&mut self) -> Option<Suspect> {
        self.doubt.take().map(|doubt| doubt.suspect)
    }

    /// The first command that left a wrong value, if nothing has come of it.
    pub fn harmless(&self) -> Option<&Suspect> {
        let doubt = self.outlived.as_ref().or(self.doubt.as_ref())?;
        (doubt.sort == Some(Sort::Value) && !self.is_used_to_oddities()).then_some(&doubt.suspect)
    }

    /// Adds other commands that may be at fault, to a mistake of the next one.
    pub fn widen(&self, sides: &Sides, mistake: Mistake, previous: Option<usize>) -> Diagnostic {
        use Opcode::*;
        let Sides { texts, vm, .. } = sides;
        let position = vm.position(vm.now.op);
        let mut diagnostic = mistake.diagnostic;
        if mistake.sort == Sort::Turn {
            return diagnostic;
        }
        if let Some(Doubt { suspect, .. }) = self
            .outlived
            .as_ref()
            .filter(|_| !self.is_used_to_oddities())
        {
            let label =
                "this did not leave the VM's state either, though the two agreed again later";
            return diagnostic.at(texts.command(vm.position(suspect.op)), label);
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
