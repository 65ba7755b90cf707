//! Follows the words that a function pushes along every path, to find the call whose pushes and pops do not
//! add up.
//!
//! A call is *irregular* if it does not have as many fresh pushes before it, and pops after it, as its callee
//! has parameters. That alone is fine: a result may stay on the stack as the next call's argument. But once
//! the stack is out of balance, the first irregular call on the way there is the one to blame.

use super::flow::Flow;
use crate::machine::tcode::ir::{Action, Function, Module};
use crate::source::printable::counted;
use crate::source::{Diagnostic, Span};

/// A path with more words pushed is not followed; the sanitizer still checks it as it runs.
const MAX_PUSHED: usize = 1000;

#[derive(Default)]
pub struct StackUse {
    /// Each with the instruction to blame.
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
}

struct Analysis<'a> {
    module: &'a Module,
    found: StackUse,
    /// Words pile up on some path, and no call is to blame.
    piles_up: bool,
    runs_short: bool,
}

pub fn analyse(module: &Module, function: &Function, flow: &Flow) -> StackUse {
    let mut analysis = Analysis { module, found: StackUse::default(), piles_up: false, runs_short: false };
    let mut on_entry: Vec<Option<Path>> = vec![None; flow.blocks.len()];
    let mut pending = vec![(0, Path::default())];
    while let Some((index, mut path)) = pending.pop() {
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
        if block.instructions.clone().all(|pc| analysis.follow(&mut path, pc)) {
            pending.extend(block.successors.iter().rev().map(|&next| (next, path.clone())));
        }
    }
    let mut found = analysis.found;
    if analysis.piles_up && analysis.runs_short {
        // One loop may push what another pops, which only a run can show.
        found.findings.clear();
    }
    found.findings.sort_by_key(|&(pc, _)| pc);
    found.findings.dedup_by_key(|&mut (pc, _)| pc);
    found
}

impl Analysis<'_> {
    fn callee(&self, call: usize) -> &Function {
        &self.module.functions[self.module.instructions[call].link]
    }

    fn span(&self, pc: usize) -> Span {
        self.module.instructions[pc].span
    }

    /// Takes a path through one instruction, and says whether to go on.
    fn follow(&mut self, path: &mut Path, pc: usize) -> bool {
        match self.module.instructions[pc].action {
            Action::Push | Action::Reserve => {
                self.close_call(path);
                path.words.push(Word { push: pc, call: None });
            }
            Action::Pop | Action::Drop => self.pop(path, pc),
            Action::Call => self.call(path, pc),
            Action::Return | Action::End => self.leave(path, pc),
            Action::Goto | Action::IfFalse => self.close_call(path),
            _ => {}
        }
        path.words.len() <= MAX_PUSHED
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
            let parameters = self.callee(site.pc).parameter_count as usize;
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
                    warning(format!("this `popparam` {symptom}"), self.span(pc), "nothing is pushed here")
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
        let (parameters, height) = (self.callee(pc).parameter_count as usize, path.words.len());
        if height < parameters {
            let mut finding =
                self.blame(CallSite { pc, fresh: height, popped: parameters }, self.span(pc), "");
            // An inner call that lacked a push has taken one of this call's words.
            // A jump can lead back from the push to the call, and then no text lies between them.
            let since_push = path.words.first().and_then(|word| self.module.instructions.get(word.push..pc));
            if let Some(inner) = since_push.into_iter().flatten().rfind(|one| one.action == Action::Call) {
                finding.1 = finding.1.at(inner.span, "or this inner call lacks a push, and took one of them");
            }
            self.found.findings.push(finding);
            self.runs_short = true;
            // Goes on as if they had been pushed. Whether the pops match them is no longer worth knowing.
            let pops =
                self.module.instructions[pc + 1..].iter().take_while(|one| one.action.word() == "popparam");
            *path = Path { words: vec![Word { push: pc, call: Some(pc) }; pops.count()], ..Path::default() };
            return;
        }
        let taken = &mut path.words[height - parameters..];
        let fresh = taken.iter().filter(|word| word.call.is_none()).count();
        if let Some(slot) = taken.first().filter(|slot| slot.call.is_none() && self.callee(pc).has_result()) {
            self.found.result_pushes.push(slot.push);
        }
        taken.iter_mut().for_each(|word| word.call = Some(pc));
        path.open_call = Some(CallSite { pc, fresh, popped: 0 });
    }

    fn leave(&mut self, path: &Path, pc: usize) {
        let Some(first) = path.words.first() else { return };
        let symptom = format!("{} still pushed here", counted(path.words.len(), "word"));
        let finding = match self.first_irregular(path) {
            Some(site) => self.blame(site, self.span(pc), &symptom),
            None => self.unpopped(first.push, self.span(pc), &symptom),
        };
        self.found.findings.push(finding);
    }

    /// Two paths reach a label with different heights.
    fn uneven_paths(&mut self, one: &Path, other: &Path, label: Span) {
        let (low, high) = if one.words.len() < other.words.len() { (one, other) } else { (other, one) };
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
            let action = self.module.instructions[pc].action;
            !matches!(action, Action::Goto | Action::IfFalse | Action::Return | Action::End)
                && self.module.labels_at(pc).is_empty()
        };
        (push + 1..).take_while(is_straight).find(|&pc| self.module.instructions[pc].action == Action::Call)
    }

    fn unpopped(&self, push: usize, place: Span, symptom: &str) -> (usize, Diagnostic) {
        let mut finding = warning(
            "this word is pushed, but no call takes it and nothing pops it",
            self.span(push),
            "pushed here",
        );
        if let Some(call) = self.call_after(push) {
            let callee = self.callee(call);
            finding = finding.at(
                self.span(call),
                format!("`{}` has {}", callee.name, counted(callee.parameter_count, "parameter")),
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
        let callee = self.callee(site.pc);
        let wanted = callee.parameter_count as usize;
        let has = format!("`{}` has {}", callee.name, counted(wanted, "parameter"));
        let result =
            if callee.has_result() { ", the first with no operand as room for the result" } else { "" };
        let (message, help) = if site.fresh < wanted {
            let pushed = counted(site.fresh, "word");
            (
                format!("{has}, but this call has only {pushed} pushed for it"),
                format!("emit `pushparam` {} before the call{result}", times(wanted)),
            )
        } else {
            let popped = counted(site.popped, "word");
            let result = if callee.has_result() {
                "; the last one takes the result, even if it is not used"
            } else {
                ""
            };
            (
                format!("{has}, but this call has {popped} popped after it"),
                format!("emit `popparam` {} after the call{result}", times(wanted)),
            )
        };
        let finding =
            warning(message, self.span(site.pc), "the stack is out of balance after this call").help(help);
        (site.pc, if symptom.is_empty() { finding } else { finding.at(place, symptom) })
    }
}

fn warning(message: impl Into<String>, span: Span, label: &str) -> Diagnostic {
    Diagnostic::warning("stack-balance", message).at(span, label)
}

fn times(count: usize) -> String {
    if count == 1 { "once".to_owned() } else { format!("{count} times") }
}
