//! Follows the words that a function pushes along every path, to find the call whose pushes and pops do not
//! add up.
//!
//! A call is *irregular* if it does not have as many fresh pushes before it, and pops after it, as its callee
//! has parameters. That alone is fine: a result may stay on the stack as the next call's argument. But once
//! the stack is out of balance, the first irregular call on the way there is the one to blame.
//!
//! A call nested in the arguments of another hides a missing push, since it takes a word of the outer one. It
//! gives itself away if the room for a result is then not where its callee has the result.

use super::flow::Flow;
use super::order;
use crate::machines::tcode::ir::{Action, Function, Module, Place};
use crate::machines::tcode::mistakes;
use crate::source::printable::counted;
use crate::source::{Diagnostic, Span};

/// A path with more words pushed is not followed; the sanitizer still checks it as it runs.
const MAX_PUSHED: usize = 1000;
/// Nor is a function followed further once its blocks remember this many between them.
const MAX_REMEMBERED: usize = 2_000_000;

#[derive(Default)]
pub struct StackUse {
    /// Each with the first instruction that may go wrong by it.
    pub findings: Vec<(usize, Diagnostic)>,
    /// The pushes that make room for a result.
    pub result_pushes: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Word {
    push: usize,
    /// The call that took it as a parameter.
    call: Option<usize>,
}

#[derive(Clone, Copy)]
struct CallSite {
    pc: usize,
    fresh: usize,
    popped: usize,
}

#[derive(Clone, Default)]
struct Path {
    words: Vec<Word>,
    /// The last call, while pops may still follow it.
    open_call: Option<CallSite>,
    irregular: Option<CallSite>,
    /// The calls of the present statement so far. It ends when the stack is empty and a value is put to use.
    nested: Vec<Nested>,
}

#[derive(Clone, Copy)]
struct Nested {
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
    runs_short: bool,
}

pub fn analyse(module: &Module, function: &Function, flow: &Flow) -> StackUse {
    let mut analysis = Analysis {
        module,
        found: StackUse::default(),
        misordered: Vec::new(),
        piles_up: false,
        runs_short: false,
    };
    let mut on_entry: Vec<Option<Path>> = vec![None; flow.blocks.len()];
    let mut pending = vec![(0, Path::default())];
    let mut remembered = 0;
    while let Some((index, mut path)) = pending.pop().filter(|_| remembered <= MAX_REMEMBERED) {
        remembered += path.words.len() + path.nested.len();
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
            .all(|pc| analysis.follow(&mut path, pc))
        {
            pending.extend(
                block
                    .successors
                    .iter()
                    .rev()
                    .map(|&next| (next, path.clone())),
            );
        }
    }
    let mut found = analysis.found;
    if analysis.piles_up && analysis.runs_short {
        // One loop may push what another pops, which only a run can show.
        found.findings.clear();
    }
    // A missing push also puts the others out of order.
    if !analysis.runs_short {
        found.findings.extend(analysis.misordered);
    }
    found.findings.sort_by_key(|&(pc, _)| pc);
    found.findings.dedup_by_key(|&mut (pc, _)| pc);
    found
}

impl Analysis<'_> {
    fn span(&self, pc: usize) -> Span {
        self.module.instructions[pc].span
    }

    /// Takes a path through one instruction, and says whether to go on.
    fn follow(&mut self, path: &mut Path, pc: usize) -> bool {
        let instruction = &self.module.instructions[pc];
        match instruction.action {
            Action::Push | Action::Reserve => {
                self.close_call(path);
                path.words.push(Word {
                    push: pc,
                    call: None,
                });
            }
            Action::Pop | Action::Drop => self.pop(path, pc),
            Action::Call => self.call(path, pc),
            Action::Return | Action::End => self.leave(path, pc),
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

    fn close_call(&self, path: &mut Path) {
        path.irregular = self.first_irregular(path);
        path.open_call = None;
        if path.words.is_empty() {
            path.irregular = None;
        }
    }

    fn first_irregular(&self, path: &Path) -> Option<CallSite> {
        let is_irregular = |site: &CallSite| {
            let parameters = self.module.callee(site.pc).parameter_count as usize;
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
            let finding = match self.first_irregular(path) {
                Some(site) => self.blame(site, self.span(pc), symptom),
                None => (
                    pc,
                    warning(
                        format!("this `popparam` {symptom}"),
                        self.span(pc),
                        "nothing is pushed here",
                    )
                    .help("emit one `popparam` for each `pushparam`, and no more"),
                ),
            };
            self.found.findings.push(finding);
            self.runs_short = true;
            *path = Path::default();
        }
    }

    fn call(&mut self, path: &mut Path, pc: usize) {
        self.close_call(path);
        let (parameters, height) = (
            self.module.callee(pc).parameter_count as usize,
            path.words.len(),
        );
        if height < parameters {
            self.found.findings.push(self.short_call(path, pc));
            self.runs_short = true;
            // Goes on as if they had been pushed. Whether the pops match them is no longer worth knowing.
            let pops = self.module.instructions[pc + 1..]
                .iter()
                .take_while(|one| one.action.is_pop());
            *path = Path {
                words: vec![
                    Word {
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
        if let Some(slot) = taken
            .first()
            .filter(|slot| slot.call.is_none() && self.module.callee(pc).has_result())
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
            path.nested.push(Nested {
                pc,
                is_misaligned: self.is_misaligned(pc, &pushes),
                first_push,
            });
        }
        let misordered = order::room_pushed_late(self.module, pc, &pushes);
        let misordered = misordered.or_else(|| order::result_popped_early(self.module, pc));
        self.misordered.extend(
            misordered
                .filter(|_| fresh == parameters)
                .map(|finding| (pc, finding)),
        );
    }

    fn is_misaligned(&self, call: usize, pushes: &[usize]) -> bool {
        let push = |index: usize| &self.module.instructions[pushes[index]];
        (self.module.callee(call).has_result() && !push(0).makes_room())
            || (1..pushes.len()).any(|index| push(index).action == Action::Reserve)
    }

    /// The call at `pc` has too few words. The push may be missing from it, or from a call in its arguments.
    fn short_call(&self, path: &Path, pc: usize) -> (usize, Diagnostic) {
        const MAX_SUSPECTS: usize = 3;
        let culprit = path.nested.iter().position(|inner| inner.is_misaligned);
        let (mut first, mut finding, since) = match culprit.map(|index| path.nested[index]) {
            None => (
                pc,
                mistakes::too_few_pushes(self.module, pc, path.words.len()),
                0,
            ),
            Some(inner) => {
                let own = self.module.callee(inner.pc).parameter_count as usize - 1;
                let finding = mistakes::too_few_pushes(self.module, inner.pc, own)
                    .at(
                        self.span(inner.first_push),
                        "it takes this word, which is meant for an outer call",
                    )
                    .at(self.span(pc), "so this call runs short");
                (inner.pc, finding, inner.first_push)
            }
        };
        // Where two pushes of room belong side by side, nothing tells which of them is missing.
        let mut suspects = path.nested[..culprit.unwrap_or(path.nested.len())].to_vec();
        suspects.retain(|inner| inner.first_push >= since);
        suspects.sort_by_key(|inner| inner.first_push);
        for inner in suspects.iter().take(MAX_SUSPECTS) {
            finding = finding.at(
                self.span(inner.pc),
                "or this inner call lacks a push, and took one of them",
            );
            first = first.min(inner.pc);
        }
        (first, finding)
    }

    fn leave(&mut self, path: &Path, pc: usize) {
        let Some(first) = path.words.first() else {
            return;
        };
        let symptom = format!("{} still pushed here", counted(path.words.len(), "word"));
        let finding = match self.first_irregular(path) {
            Some(site) => self.blame(site, self.span(pc), &symptom),
            None => self.unpopped(first.push, self.span(pc), &symptom),
        };
        self.found.findings.push(finding);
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
        let site = self.first_irregular(high);
        self.piles_up |= site.is_none();
        self.found.findings.push(match site {
            Some(site) => self.blame(site, label, &symptom),
            None => self.unpopped(high.words[low.words.len()].push, label, &symptom),
        });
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

    fn unpopped(&self, push: usize, place: Span, symptom: &str) -> (usize, Diagnostic) {
        let mut finding = warning(
            "this word is pushed, but no call takes it and nothing pops it",
            self.span(push),
            "pushed here",
        );
        if let Some(call) = self.call_after(push) {
            finding = finding.at(
                self.span(call),
                mistakes::parameters_of(self.module.callee(call)),
            );
        }
        (
            push,
            finding
                .at(place, symptom)
                .help("push one word for each parameter, `_result` included, and pop as many"),
        )
    }

    fn blame(&self, site: CallSite, place: Span, symptom: &str) -> (usize, Diagnostic) {
        let finding = match site.fresh < self.module.callee(site.pc).parameter_count as usize {
            true => mistakes::too_few_pushes(self.module, site.pc, site.fresh),
            false => mistakes::wrong_pops(self.module, site.pc, site.popped),
        };
        (site.pc, finding.at(place, symptom))
    }
}

fn warning(message: impl Into<String>, span: Span, label: &str) -> Diagnostic {
    Diagnostic::warning("stack-balance", message).at(span, label)
}
