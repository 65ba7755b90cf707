//! Follows the words that a function pushes along every path, to find the call whose pushes and
//! pops do not add up.
//!
//! A call is *irregular* if it does not have as many fresh pushes before it, and pops after it, as
//! its callee has parameters. That alone is fine: a result may stay on the stack as the next call's
//! argument. But once the stack is out of balance, the first irregular call on the way there is the
//! one to blame.
//!
//! A call nested in the arguments of another hides a missing push, since it takes a word of the
//! outer one. It gives itself away if the room for a result is then not where its callee has the
//! result.

use super::flow::Flow;
use super::order;
use crate::machines::tcode::ir::{Action, Function, Module, Place};
use crate::machines::tcode::mistakes;
use crate::sorting;
use crate::source::printable::counted;
use crate::source::{Diagnostic, Span};

/// A path with more words pushed is not followed; the sanitizer still checks it as it runs.
const MAX_PUSHED: usize = 1000;
/// Nor is a function followed further once the paths stored for its blocks hold this many words in
/// all.
const MAX_STORED_WORDS: usize = 2_000_000;

#[derive(Default)]
pub struct StackUse {
    /// Each with the first instruction that may go wrong by it.
    pub findings: Vec<(usize, Diagnostic)>,
    /// The pushes that make room for a result.
    pub result_pushes: Vec<usize>,
}

/// A word on the stack.
#[derive(Clone, Copy)]
struct StackSlot {
    /// The instruction that pushed it.
    push: usize,
    /// The call that took it as a parameter.
    call: Option<usize>,
}

#[derive(Clone, Copy)]
struct CallSite {
    pc: usize,
    /// How many of its arguments no earlier call has taken.
    fresh: usize,
    popped: usize,
}

/// What is known at one point of one path through the function.
#[derive(Clone, Default)]
struct Path {
    words: Vec<StackSlot>,
    /// The last call, while pops may still step it.
    open_call: Option<CallSite>,
    /// The first irregular call since the stack was last empty.
    irregular: Option<CallSite>,
    /// The calls of the present statement so far. It ends when the stack is empty and a value is
    /// put to use.
    nested: Vec<NestedCall>,
}

#[derive(Clone, Copy)]
struct NestedCall {
    pc: usize,
    /// The room for a result is not where the callee has its result.
    is_misaligned: bool,
    /// The push of its first parameter.
    first_push: usize,
}

struct Analysis<'a> {
    module: &'a Module,
    found: StackUse,
    misordered: Vec<(usize, Diagnostic)>,
    /// Words pile up on some path, and no call is to blame.
    piles_up: bool,
    /// Some path takes more words than it pushed.
    underflows: bool,
}

pub fn analyse(module: &Module, function: &Function, flow: &Flow) -> StackUse {
    let mut analysis = Analysis {
        module,
        found: StackUse::default(),
        misordered: Vec::new(),
        piles_up: false,
        underflows: false,
    };
    let mut on_entry: Vec<Option<Path>> = vec![None; flow.blocks.len()];
    let mut pending = vec![(0, Path::default())];
    let mut stored_words = 0;
    while stored_words <= MAX_STORED_WORDS
        && let Some((index, mut path)) = pending.pop()
    {
        stored_words += path.words.len() + path.nested.len();
        let block = &flow.blocks[index];
        if let Some(earlier) = &on_entry[index] {
            if earlier.words.len() != path.words.len() {
                let label = module.labels[module.labels_at(block.instructions.start)].first();
                let place = label.map_or(function.name_span, |label| label.span);
                analysis.uneven_paths(earlier, &path, place);
            }
            continue;
        }
        on_entry[index] = Some(path.clone());
        if block
            .instructions
            .clone()
            .all(|pc| analysis.step(&mut path, pc))
        {
            for &next in block.successors.iter().rev() {
                pending.push((next, path.clone()));
            }
        }
    }
    let mut found = analysis.found;
    if analysis.piles_up && analysis.underflows {
        // One loop may push what another pops, which only a run can show.
        found.findings.clear();
    }
    // A missing push also puts the others out of order.
    if !analysis.underflows {
        found.findings.extend(analysis.misordered);
    }
    sorting::by_key(&mut found.findings, |&(pc, _)| pc);
    found.findings.dedup_by_key(|&mut (pc, _)| pc);
    found
}

impl Analysis<'_> {
    fn span(&self, pc: usize) -> Span {
        self.module.span(pc)
    }

    fn parameters(&self, call: usize) -> usize {
        self.module.callee(call).parameter_count as usize
    }

    /// Takes a path through one instruction, and says whether to go on.
    fn step(&mut self, path: &mut Path, pc: usize) -> bool {
        let instruction = &self.module.instructions[pc];
        match instruction.action {
            Action::Push | Action::Reserve => {
                self.close_call(path);
                path.words.push(StackSlot {
                    push: pc,
                    call: None,
                });
            }
            Action::Pop | Action::Drop => self.pop(path, pc),
            Action::Call => self.call(path, pc),
            Action::Return | Action::End => self.check_empty(path, pc),
            Action::Goto | Action::IfFalse => self.close_call(path),
            _ => {}
        }
        let computes = instruction
            .target
            .is_some_and(|target| matches!(target.place, Place::Temporal(_)));
        if path.words.is_empty() && !computes {
            path.nested.clear();
        }
        path.words.len().max(path.nested.len()) <= MAX_PUSHED
    }

    /// Ends the pops of the last call.
    fn close_call(&self, path: &mut Path) {
        path.irregular = if path.words.is_empty() {
            None
        } else {
            self.first_irregular(path)
        };
        path.open_call = None;
    }

    fn first_irregular(&self, path: &Path) -> Option<CallSite> {
        let is_irregular = |site: &CallSite| {
            let parameters = self.parameters(site.pc);
            site.fresh != parameters || site.popped != parameters
        };
        path.irregular.or(path.open_call.filter(is_irregular))
    }

    fn pop(&mut self, path: &mut Path, pc: usize) {
        if let Some(site) = &mut path.open_call {
            site.popped += 1;
        }
        if path.words.pop().is_none() {
            let symptom = "takes a word that this function did not push";
            let finding = self
                .blame_call(path, self.span(pc), symptom)
                .unwrap_or_else(|| {
                    let warning = self
                        .span(pc)
                        .warning("stack-balance", format!("this `popparam` {symptom}"))
                        .label("nothing is pushed here")
                        .help("emit one `popparam` for each `pushparam`, and no more");
                    (pc, warning)
                });
            self.found.findings.push(finding);
            self.underflows = true;
            *path = Path::default();
        }
    }

    fn call(&mut self, path: &mut Path, pc: usize) {
        self.close_call(path);
        let parameters = self.parameters(pc);
        let height = path.words.len();
        if height < parameters {
            self.found.findings.push(self.short_call(path, pc));
            self.underflows = true;
            // Goes on as if they had been pushed. Whether the pops match them is no longer worth
            // knowing.
            let pops = self.module.instructions[pc + 1..]
                .iter()
                .take_while(|one| one.action.is_pop());
            *path = Path {
                words: vec![
                    StackSlot {
                        push: pc,
                        call: Some(pc)
                    };
                    pops.count()
                ],
                ..Path::default()
            };
            return;
        }
        let taken = &mut path.words[height - parameters..];
        let fresh = taken.iter().filter(|word| word.call.is_none()).count();
        if let Some(slot) = taken.first()
            && slot.call.is_none()
            && self.module.callee(pc).has_result()
        {
            self.found.result_pushes.push(slot.push);
        }
        taken.iter_mut().for_each(|word| word.call = Some(pc));
        let pushes: Vec<usize> = taken.iter().map(|word| word.push).collect();
        path.open_call = Some(CallSite {
            pc,
            fresh,
            popped: 0,
        });
        if let Some(&first_push) = pushes.first() {
            path.nested.push(NestedCall {
                pc,
                is_misaligned: self.is_misaligned(pc, &pushes),
                first_push,
            });
        }
        let below = path.words[..height - parameters].last();
        let below = below
            .filter(|word| word.call.is_none())
            .map(|word| word.push);
        if fresh == parameters
            && let Some(finding) = order::room_pushed_late(self.module, pc, below, &pushes)
                .or_else(|| order::result_popped_early(self.module, pc))
        {
            self.misordered.push((pc, finding));
        }
    }

    fn is_misaligned(&self, call: usize, pushes: &[usize]) -> bool {
        let push = |index: usize| &self.module.instructions[pushes[index]];
        (self.module.callee(call).has_result() && !push(0).makes_room())
            || (1..pushes.len()).any(|index| push(index).action == Action::Reserve)
    }

    /// The call at `pc` has too few words. The push may be missing from it, or from a call in its
    /// arguments.
    fn short_call(&self, path: &Path, pc: usize) -> (usize, Diagnostic) {
        const MAX_SUSPECTS: usize = 3;
        let culprit = path.nested.iter().position(|inner| inner.is_misaligned);
        let mut first = pc;
        let mut finding = mistakes::too_few_pushes(self.module, pc, path.words.len());
        let mut suspects = path.nested[..culprit.unwrap_or(path.nested.len())].to_vec();
        if let Some(index) = culprit {
            let inner = path.nested[index];
            first = inner.pc;
            finding =
                mistakes::too_few_pushes(self.module, inner.pc, self.parameters(inner.pc) - 1)
                    .at(
                        self.span(inner.first_push),
                        "it takes this word, which is meant for an outer call",
                    )
                    .at(self.span(pc), "so this call runs short");
            suspects.retain(|other| other.first_push >= inner.first_push);
        }
        // Where two pushes of room belong side by side, nothing tells which of them is missing.
        sorting::by_key(&mut suspects, |inner| inner.first_push);
        for inner in suspects.iter().take(MAX_SUSPECTS) {
            finding = finding.at(
                self.span(inner.pc),
                "or this inner call lacks a push, and took one of them",
            );
            first = first.min(inner.pc);
        }
        (first, finding)
    }

    fn check_empty(&mut self, path: &Path, pc: usize) {
        let Some(first) = path.words.first() else {
            return;
        };
        let symptom = format!("{} still pushed here", counted(path.words.len(), "word"));
        self.report_leftover(path, first.push, self.span(pc), &symptom);
    }

    /// Two paths reach a label with different heights.
    fn uneven_paths(&mut self, one: &Path, other: &Path, label: Span) {
        let (low, high) = if one.words.len() < other.words.len() {
            (one, other)
        } else {
            (other, one)
        };
        let symptom = format!(
            "one way here leaves {} more than another",
            counted(high.words.len() - low.words.len(), "word")
        );
        self.piles_up |= self.first_irregular(high).is_none();
        self.report_leftover(high, high.words[low.words.len()].push, label, &symptom);
    }

    /// The call that a push leads up to, with no jump or label between.
    fn call_after(&self, push: usize) -> Option<usize> {
        let is_straight = |&pc: &usize| {
            !self.module.instructions[pc].action.ends_block()
                && self.module.labels_at(pc).is_empty()
        };
        (push + 1..)
            .take_while(is_straight)
            .find(|&pc| self.module.instructions[pc].action == Action::Call)
    }

    /// The word of `push` is still on the stack at `place`.
    fn report_leftover(&mut self, path: &Path, push: usize, place: Span, symptom: &str) {
        if let Some(finding) = self.blame_call(path, place, symptom) {
            return self.found.findings.push(finding);
        }
        let mut finding = self
            .span(push)
            .warning(
                "stack-balance",
                "this word is pushed, but no call takes it and nothing pops it",
            )
            .label("pushed here");
        if let Some(call) = self.call_after(push) {
            finding = finding.at(
                self.span(call),
                mistakes::parameters_of(self.module.callee(call)),
            );
        }
        let help = "push one word for each parameter, `_result` included, and pop as many";
        self.found
            .findings
            .push((push, finding.at(place, symptom).help(help)));
    }

    /// Lays a `symptom` that shows at `place` on the first irregular call of `path`, if it has one.
    fn blame_call(&self, path: &Path, place: Span, symptom: &str) -> Option<(usize, Diagnostic)> {
        let site = self.first_irregular(path)?;
        let finding = match site.fresh < self.parameters(site.pc) {
            true => mistakes::too_few_pushes(self.module, site.pc, site.fresh),
            false => mistakes::wrong_pops(self.module, site.pc, site.popped),
        };
        Some((site.pc, finding.at(place, symptom)))
    }
}
