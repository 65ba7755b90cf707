//! What has looked odd on the way, and may turn out to be the cause of a later difference.

use super::blame::{Mistake, Sort};
use super::sides::Sides;
use crate::machines::hack::encode::Opcode;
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

    /// Adds the other commands that may be at fault for `suspect`, which is the next.
    pub fn widen(&self, sides: &Sides, suspect: &mut Suspect, previous: Option<usize>) {
        use Opcode::*;
        let Sides { texts, vm, .. } = sides;
        let is_unseen = |&op: &usize| {
            let is_empty_function = vm.opcode(op) == Function && vm.ops[op].number == 0;
            (is_empty_function || matches!(vm.opcode(op), Goto | IfGoto | Call))
                && !texts.is_announced(vm.position(suspect.op), sides.cpu.agreed.pc)
        };
        let alike = self
            .harmless()
            .map(|one| one.op)
            .filter(|&op| op != suspect.op && vm.opcode(op) == vm.opcode(suspect.op));
        let other = match (alike, previous.filter(is_unseen)) {
            (Some(op), _) => (op, "this was wrong too, with no lasting effect"),
            (_, Some(op)) => (
                op,
                "a mistake in this command, just before, could also show only now",
            ),
            _ => return,
        };
        suspect.diagnostic = suspect
            .diagnostic
            .clone()
            .at(texts.command(vm.position(other.0)), other.1);
    }
}
