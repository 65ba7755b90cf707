//! Findings: the mistakes with the stack that `check` has seen in the text, and misuse of the heap.

use crate::machines::hack::check::stack::{self, StackMistake};
use crate::machines::hack::frames::Activation;
use crate::machines::hack::ir::{Action, Routine, Segment};
use crate::machines::hack::os::{Block, Misuse};
use crate::machines::hack::ram::{LCL, SP, STACK};
use crate::machines::hack::state::Vm;
use crate::source::Diagnostic;
use crate::source::printable::counted;

impl Vm {
    /// The count says where to look, and SP whether this run has really come with too few words.
    pub(super) fn examine_stack(&self) -> Option<Diagnostic> {
        let position = self.next_position();
        let mistake = *self.stack_mistakes.get(&position)?;
        let action = self.next_command().action;
        let needed = action.pops();
        let is_called =
            self.frames[usize::from(self.registers.innermost)].arguments != Activation::UNCALLED;
        match mistake {
            StackMistake::Unused { .. } | StackMistake::PilesUp { .. } => {
                mistake.warning(&self.module, position)
            }
            // This is a fault, which speaks for itself.
            _ if self.word(SP) < STACK.start + needed => None,
            _ if action == Action::Return && self.is_result_dropped() => None,
            _ if is_called => {
                let locals = self.module.function_at(position)?.locals;
                let depth = self
                    .word(SP)
                    .saturating_sub(self.word(LCL).saturating_add(locals));
                (depth < needed)
                    .then(|| stack::underflow(&self.module, position, depth.into(), ""))?
            }
            // Without a call, LCL need not say where the function's words begin.
            StackMistake::Short { .. } => mistake.warning(&self.module, position),
            StackMistake::ShortOnOnePath { .. } | StackMistake::PerhapsShort => None,
        }
    }

    /// Whether the running function's caller ignores its result, so that any word will do for one.
    fn is_result_dropped(&self) -> bool {
        let innermost = usize::from(self.registers.innermost);
        if self.frames[innermost].serves_os != 0 {
            let function = self.module.function_at(self.next_position());
            return function.is_some_and(|function| function.name == Routine::Main.name());
        }
        let Some(caller) = innermost.checked_sub(1) else {
            return false;
        };
        let after_call = |distance| self.module.command(self.position(caller) + distance).action;
        // An assignment to an array's element only parks its value in `temp`, while it sets THAT.
        matches!(after_call(1), Action::Pop(Segment::Temp, _))
            && after_call(2) != Action::Pop(Segment::Pointer, 1)
    }

    /// For a next command that reads or writes `this` or `that`.
    pub(super) fn examine_access(&self) -> Option<Diagnostic> {
        let blocks = self.blocks.as_ref()?;
        let action = self.next_command().action;
        let (Action::Push(segment, index) | Action::Pop(segment, index)) = action else {
            return None;
        };
        let base = self.word(segment.pointer()?);
        let address = base.wrapping_add(index);
        let misuse = match action {
            Action::Push(..) => blocks.judge_read(address),
            _ => blocks.judge_write(base, address),
        };
        Some(self.heap_finding(misuse?))
    }

    pub(super) fn heap_finding(&self, misuse: Misuse) -> Diagnostic {
        let here = self.next_command().span;
        let (finding, blocks) = match misuse {
            Misuse::DoubleFree(block) => (
                here.warning(
                    "double-free",
                    format!("the block at RAM[{}] is released twice", block.start),
                )
                .help("release each object once; do two variables hold this one?"),
                [Some(block), None],
            ),
            Misuse::BadFree(address, around) => (
                here.warning(
                    "bad-free",
                    format!(
                        "this releases RAM[{}], where no block in use starts",
                        address as i16
                    ),
                )
                .help("release only what `Memory.alloc` or a `new` gave, and only once"),
                [around, None],
            ),
            Misuse::UseAfterFree(address, block) => (
                here.warning(
                    "use-after-free",
                    format!("this uses RAM[{address}], in a block that has been released"),
                )
                .help("the next object may get its words; release a block after its last use"),
                [Some(block), None],
            ),
            Misuse::Overflow {
                address,
                past,
                before,
            } => {
                let place = match (past, before) {
                    (Some(_), Some(_)) => "between two blocks",
                    (Some(_), None) => "past the end of a block",
                    (None, _) => "before the start of a block",
                };
                (
                    here.warning("heap-overflow", format!("this writes RAM[{address}], {place}"))
                        .help("check the index and the size; a constructor allocates a word for each field"),
                    [past, before],
                )
            }
        };
        let blocks = blocks.into_iter().flatten();
        blocks.fold(finding, |finding, block| self.with_history(finding, block))
    }

    fn with_history(&self, finding: Diagnostic, block: Block) -> Diagnostic {
        let span_of = |position: u32| self.module.command(position as usize).span;
        let size = counted(block.size, "word");
        let text = format!("{size} allocated here, at RAM[{}]", block.start);
        let finding = finding.at(span_of(block.allocated_at), text);
        if block.is_released() {
            finding.at(span_of(block.released_at), "released here")
        } else {
            finding
        }
    }
}
