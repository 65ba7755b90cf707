//! Turns the executor's suspicions into findings.
//!
//! The executor only tests cheap conditions on [`Tracked`](super::run::Tracked) words. When one fails, or it
//! comes to an instruction that is suspect from its text alone, the code here looks at the whole state.

mod calls;
mod pointers;
mod trail;
mod values;

use std::cell::OnceCell;
use std::collections::HashMap;

use self::trail::{Hop, Quest, Source, Trails};
use super::ir::{Action, Function, Module, Place};
use super::run::{Suspicion, Tvm, Word};
use super::{check, mistakes};
use crate::source::Diagnostic;
use crate::vm::{Inspect, Io, Pc};

/// Explaining one can take a walk through the whole program, and nobody reads this many.
const MAX_FINDINGS: usize = 1000;
/// More places than this on a value's way would bury the ones that matter.
const MAX_HOPS: usize = 8;

#[derive(Default)]
pub struct Sanitizer {
    /// The instructions to look at each time that they run, sorted.
    pub suspects: Vec<Pc>,
    /// The pushes that make room for a result, and each `&` of a parameter.
    pub flagged: Vec<usize>,
    /// What `check` says, to be reported if the run gets there. Sorted.
    foreseen: Vec<(Pc, Diagnostic)>,
    /// Made for the first finding that needs them.
    trails: OnceCell<Trails>,
}

impl Sanitizer {
    pub fn new(module: &Module) -> Self {
        let stack = check::stack_use(module);
        let mut foreseen = module.traps.clone();
        foreseen.extend(
            stack
                .findings
                .into_iter()
                .map(|(pc, finding)| (Pc(pc as u32), finding)),
        );
        foreseen.extend(
            module
                .functions
                .iter()
                .flat_map(|function| ambiguous_jumps(module, function)),
        );
        foreseen.sort_by_key(|&(pc, _)| pc);

        // `&p` is right if `p` is a plain value, so it gets a test in the executor instead of a pause.
        let (mut flagged, indexings): (Vec<usize>, Vec<usize>) = (0..module.instructions.len())
            .filter(|&pc| pointers::addresses_parameter(module, pc))
            .partition(|&pc| module.instructions[pc].action == Action::Address);
        flagged.extend(stack.result_pushes);
        let mut suspects: Vec<Pc> = indexings.into_iter().map(|pc| Pc(pc as u32)).collect();
        suspects.extend(foreseen.iter().map(|&(pc, _)| pc));
        suspects.sort_unstable();
        Self {
            suspects,
            flagged,
            foreseen,
            trails: OnceCell::new(),
        }
    }
}

/// The jumps to a label that the function defines again further down, unless it is at the same place.
fn ambiguous_jumps(module: &Module, function: &Function) -> Vec<(Pc, Diagnostic)> {
    let labels = module.labels[function.labels.clone()].iter();
    let last: HashMap<&str, _> = labels.map(|label| (label.name.as_str(), label)).collect();
    let finding = |pc: usize| {
        let jump = Some(&module.instructions[pc])
            .filter(|one| matches!(one.action, Action::Goto | Action::IfFalse))?;
        let first = &module.labels[jump.link];
        let again = last
            .get(first.name.as_str())
            .filter(|again| again.pc != first.pc)?;
        let finding = mistakes::duplicate_label(&first.name, first.span, again.span);
        Some((Pc(pc as u32), finding.at(jump.span, "also this one")))
    };
    function.instructions.clone().filter_map(finding).collect()
}

impl<W: Word> Tvm<W> {
    /// A finding about the next instruction that has not been made before.
    pub fn examine(&self, suspicion: Option<Suspicion>, io: &mut Io) -> Option<Box<Diagnostic>> {
        let pc = self.pc();
        // One finding a place: a second is nearly always the same mistake seen from another side.
        if io.findings.contains(&pc) || io.findings.len() >= MAX_FINDINGS {
            return None;
        }
        let finding = match suspicion {
            None => self.foreseen(pc).or_else(|| self.parameter_as_array()),
            Some(Suspicion::NotInteger) => self.wrong_value(false),
            Some(Suspicion::NotFloat) => self.wrong_value(true),
            Some(Suspicion::Bounds) => self.bad_access(),
            Some(Suspicion::Parameter) => self.parameter_as_array(),
            Some(Suspicion::Stack) => self.imbalance(io),
            Some(Suspicion::Depth) => Some(self.too_deep_for_tvm()),
        }?;
        io.findings.insert(pc);
        Some(Box::new(finding))
    }

    fn foreseen(&self, pc: Pc) -> Option<Diagnostic> {
        let foreseen = &self.sanitizer.foreseen;
        Some(
            foreseen[foreseen.binary_search_by_key(&pc, |&(pc, _)| pc).ok()?]
                .1
                .clone(),
        )
    }

    /// How `word`, which an operand of the next instruction has, came from the instruction that made it.
    fn way_of(&self, word: W, place: Place) -> Vec<Hop<'_>> {
        let Some(origin) = word.origin() else {
            return Vec::new();
        };
        self.trail(
            self.pc().index(),
            place,
            Source::Origin(origin, &|pc| word.may_have_passed(pc)),
        )
    }

    /// How the value that `place` has at `pc` came from a source; see [`Trails::find`].
    fn trail(&self, pc: usize, place: Place, source: Source) -> Vec<Hop<'_>> {
        const CALLS_FOLLOWED: usize = 1000;
        let callers = self.callers.iter().rev().take(CALLS_FOLLOWED);
        let mut open_calls: Vec<usize> = callers.map(|caller| caller.pc as usize).collect();
        open_calls.sort_unstable();
        let quest = Quest {
            pc,
            place,
            open_calls: &open_calls,
            source,
        };
        self.sanitizer
            .trails
            .get_or_init(|| Trails::new(&self.module))
            .find(&self.module, &quest)
    }
}
