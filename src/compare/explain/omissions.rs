//! Finding code that is missing, in two runs whose branches have gone the same way: a `return`, a jump or a
//! statement.

use super::cause::{Cause, label};
use super::paths::{Paths, tested_by};
use super::side::Side;
use super::words;
use crate::compare::event::{Ending, Event};
use crate::source::Span;
use crate::vm::{Location, Operation, Pc, Purpose};

impl<'a> Paths<'a> {
    /// Both skip a `then` branch, and only the reference has an `else` branch to go to.
    pub fn missing_else(&self) -> Option<Cause> {
        let &[our, their] = self.pairs.iter().find(|&&[our, their]| {
            // A `then` branch that returns needs no jump over the `else` branch.
            let before_target = Pc(self.ours.at(our).next.0.saturating_sub(1));
            let is_bare = self.ours.program().operation(before_target) != Operation::Return;
            let holds_event = end_of_else(self.theirs, their).is_some_and(|end| {
                (self.theirs.at(their).next..end).contains(&self.theirs.entry().pc)
            });
            holds_event && is_bare && end_of_else(self.ours, our).is_none()
        })?;
        let next = self.ours.focus.min(our + 1);
        let cause = Cause::new(
            label(self.gap_before(next), "the `else` branch belongs here"),
            label(
                self.theirs.span(their),
                words::branching(self.theirs, their),
            ),
        );
        let help = "missing `else`: the branch for a false condition has no code";
        Some(
            cause
                .help(help)
                .omission()
                .parting_at(self.ours.at(our).step),
        )
    }

    /// The reference returns before its function's end, and the program runs on.
    pub fn missing_return(&self) -> Option<Cause> {
        let theirs = self.theirs;
        let next = Pc(theirs.entry().pc.0 + 1);
        let outline = &theirs.program().outline;
        let is_before_end = next < outline.next_pc()
            && outline
                .function_at(next)
                .is_some_and(|function| function.pc != next);
        let last_done = match theirs.event() {
            Event::Return {
                result: Some(bits), ..
            } => Some(self.store_of_result(bits)?),
            Event::Return { .. } | Event::End(Ending::Finished) if is_before_end => None,
            _ => return None,
        };
        let next = last_done.map_or(self.our_rest, |store| store + 1);
        let is_overwritten = last_done.is_some() && last_done != self.ours.maker;
        if self.ours.entry().operation == Operation::Return && !is_overwritten {
            return None;
        }
        let cause = Cause::new(
            label(
                self.gap_before_labels(next),
                "it should return here, but runs on",
            ),
            label(theirs.statement(theirs.focus), "returns here"),
        );
        let help = "missing `return`: a return statement must also leave the function";
        Some(
            cause
                .help(help)
                .omission()
                .parting_at(self.ours.at(next).step),
        )
    }

    /// The entry that gives the program's result the right value, if there is one before the event.
    fn store_of_result(&self, bits: i32) -> Option<usize> {
        let ours = self.ours;
        let first = ours.at(ours.window().start);
        let layouts = ours.program().layouts();
        let function = ours.program().outline.function_name(first.pc);
        let layout = layouts.iter().find(|layout| layout.name == function)?;
        let room = layout
            .variables
            .first()
            .filter(|first| first.purpose != Purpose::Local)?;
        let machine = ours.recipe.start_at(first.step).machine;
        let cell: Location = machine.lookup(machine.innermost(), &room.name)?.location;
        (self.our_rest.min(ours.window().start)..ours.focus).find(|&index| {
            let entry = ours.at(index);
            entry.writes(cell)
                && entry
                    .result()
                    .is_some_and(|value| value.bits == i64::from(bits))
        })
    }

    /// The reference jumps, and the program runs straight on into code that is meant to be reached by a branch.
    pub fn missing_jump(&self) -> Option<Cause> {
        let is_jump = |side: &Side, index| matches!(side.at(index).operation, Operation::Jump(_));
        let straight =
            |side: &'a Side, from| (from..=side.focus).take_while(|&index| !side.is_branch(index));
        let their =
            straight(self.theirs, self.their_rest).find(|&index| is_jump(self.theirs, index))?;
        if straight(self.ours, self.our_rest).any(|index| is_jump(self.ours, index)) {
            return None;
        }
        let program = self.ours.program();
        let is_branched_to = |pc| {
            let mut branches = program.outline.branches.iter();
            branches.any(|&branch| program.operation(branch) == Operation::Branch(pc))
        };
        let is_fallen_into = |&index: &usize| {
            index > 0 && !self.ours.at(index - 1).jumps() && is_branched_to(self.ours.at(index).pc)
        };
        let our = (self.our_rest..=self.ours.focus).find(is_fallen_into)?;
        let jump = self.theirs.at(their);
        let (text, help) = if jump.next <= jump.pc {
            (
                "goes back to the loop's condition",
                "missing jump: a loop's body must end with a jump back to its condition",
            )
        } else {
            (
                "skips the other branch",
                "missing jump: the `then` branch must end with a jump over the `else` branch",
            )
        };
        let cause = Cause::new(
            label(
                self.gap_before_labels(our),
                "a jump belongs here, but it runs on",
            ),
            label(self.theirs.span(their), text),
        );
        Some(
            cause
                .help(help)
                .omission()
                .parting_at(self.ours.at(our).step),
        )
    }

    /// A branch that the reference does not have jumps over the call that is due.
    pub fn skipped_call(&self) -> Option<Cause> {
        let ours = self.ours;
        let theirs = self.theirs;
        let callee = |side: &Side<'a>, pc| match side.program().operation(pc) {
            Operation::Call(Some(callee)) => Some(side.program().outline.function_name(callee)),
            _ => None,
        };
        let due = callee(theirs, theirs.entry().pc)
            .filter(|_| matches!(theirs.event(), Event::Call(_)))?;
        let branch = (self.our_rest..ours.focus).find(|&index| ours.is_branch(index))?;
        let mut skipped = (ours.at(branch).pc.0..ours.at(branch).next.0).map(Pc);
        let is_unconditional =
            !(self.their_rest..theirs.focus).any(|index| theirs.is_branch(index));
        (is_unconditional && skipped.any(|pc| callee(ours, pc) == Some(due))).then(|| {
            Cause::new(
                label(ours.span(branch), words::branching(ours, branch)),
                label(theirs.span(theirs.focus), "is called whatever the values"),
            )
            .help("extra branch: the code jumps over a call that is always made, as one in `and` or `or` is")
            .parting_at(ours.at(branch).step)
        })
    }

    /// The program goes on to what the reference does only later, as `upcoming` shows.
    pub fn missing_statement(&self, upcoming: &[Event]) -> Option<Cause> {
        let ours = self.ours;
        let theirs = self.theirs;
        let comes_later = match ours.event() {
            Event::End(Ending::Fault | Ending::WantsInput) => false,
            // A loop never ends if the change that should end it is missing.
            Event::End(Ending::Stuck) => theirs.event().changed().is_some(),
            Event::End(_) => true,
            Event::Output(_) => {
                let bytes = ours.entry().output.iter().map(|&byte| Event::Output(byte));
                let bytes: Vec<Event> = bytes.collect();
                let is_written_later = !bytes.is_empty()
                    && upcoming.windows(bytes.len()).any(|events| events == bytes);
                // A wrong digit is nearly always written later too.
                let may_be_same_write = ours.entry().operation == theirs.entry().operation
                    && ours.entry().operation != Operation::Write(None);
                !may_be_same_write && (is_written_later || self.uses_what_is_unchanged())
            }
            Event::Change { cell, .. }
                if theirs
                    .event()
                    .changed()
                    .is_some_and(|due| due.is_in_variable_of(cell)) =>
            {
                upcoming.contains(&ours.event())
            }
            event => upcoming.iter().any(|&later| event.has_target_of(later)),
        };
        let is_ours_shorter = !matches!(theirs.event(), Event::End(_) | Event::Return { .. });
        if !comes_later || !is_ours_shorter {
            return None;
        }
        let mut between = self.their_rest..theirs.focus;
        let untested =
            between.find(|&index| theirs.is_branch(index) && !tested_by(theirs, index).is_empty());
        let has_fewer_branches = ours.branches_of_function(self.our_rest).len()
            < theirs.branches_of_function(theirs.focus).len();
        let copies_array = words::copies_array(theirs.entry());

        let (their, what) = match (untested, theirs.event()) {
            (Some(branch), _) if has_fewer_branches => (
                branch,
                "a condition is never tested, and what it guards never runs",
            ),
            (Some(_), _) => return None,
            (_, Event::Change { .. }) if copies_array => (
                theirs.focus,
                "an assignment of arrays must copy every element",
            ),

            (_, Event::Change { .. }) => {
                (theirs.focus, "the value is never stored in the variable")
            }
            (_, Event::Call(_)) => (theirs.focus, "the call is never made"),
            _ => (theirs.focus, "a statement has no effect"),
        };
        let next = self.start_of_next_statement();
        let cause = Cause::new(
            label(self.gap_before(next), "code is missing about here"),
            label(theirs.statement(their), "the code does not do this"),
        );
        let cause = cause.help(format!("missing code: {what}"));
        Some(cause.parting_at(ours.at(next).step))
    }

    /// Whether the program's event reads the variable that should have been changed first.
    fn uses_what_is_unchanged(&self) -> bool {
        let changed = self
            .theirs
            .entry()
            .results
            .last()
            .filter(|_| self.theirs.event().changed().is_some());
        let read = self.ours.variables_in(&self.ours.slice);
        changed.is_some_and(|changed| {
            read.iter()
                .any(|name| changed.name.rsplit('.').next() == Some(name))
        })
    }

    /// The program's first entry after the paired branches that jumps, or goes into a branch or the event.
    fn start_of_next_statement(&self) -> usize {
        let ours = self.ours;
        let mut rest = self.our_rest..=ours.focus;
        let transfer = rest.find(|&index| ours.is_branch(index) || ours.at(index).jumps());
        let slice = match transfer {
            Some(transfer) if transfer != ours.focus => {
                &ours.trace.slice(transfer, None, ours.agreed)
            }
            _ => &ours.event_entries(),
        };
        let first = slice.iter().copied().find(|&index| index >= self.our_rest);
        first.unwrap_or(ours.focus)
    }

    /// For an instruction that other paths must not run.
    fn gap_before_labels(&self, index: usize) -> Span {
        let gap = self.gap_before(index);
        let mut labels = self.ours.program().outline.labels.iter();
        let first =
            labels.find(|label| label.pc == self.ours.at(index).pc && label.span.start > gap.start);
        let Some(first) = first else { return gap };
        let source = &self.ours.program().sources[gap.file];
        let line = source.line_bytes(source.line_at(first.span.start as usize));
        Span {
            end: (line.start as u32).max(gap.start),
            ..gap
        }
    }

    /// From the instruction that stands before an entry's in its function, up to the start of that one.
    fn gap_before(&self, index: usize) -> Span {
        let outline = &self.ours.program().outline;
        let pc = self.ours.at(index).pc;
        let before = match outline.function_at(pc) {
            Some(function) if function.pc == pc => function.span,
            _ => outline.span(Pc(pc.0.saturating_sub(1))),
        };
        before.to(outline.span(pc).prefix(0))
    }
}

/// If a branch has jumped to code that the way not taken would have jumped over, where that code ends.
fn end_of_else(side: &Side, branch: usize) -> Option<Pc> {
    let entry = side.at(branch);
    let before_target = side.program().operation(Pc(entry.next.0.saturating_sub(1)));
    match before_target {
        Operation::Jump(end) if entry.jumps() && end > entry.next => Some(end),
        _ => None,
    }
}
