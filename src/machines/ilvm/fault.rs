//! Says why the next statement cannot be done. Where the reference has an error of its own for
//! that, and not a crash, the fault also has the lines that it ends its output with.

use super::check;
use super::ir::{Action, MAX_HEAP_WORDS, Place};
use super::state::{Ilvm, MAX_LIVE_BLOCKS, MAX_PRINTED_ADDRESSES};
use super::word::Word;
use crate::source::Diagnostic;
use crate::source::printable::counted;
use crate::vm::Inspect;

fn with_reason(fault: Diagnostic, reason: &str) -> Diagnostic {
    Diagnostic {
        reference_output: Some(format!("An error occurred.\n{reason}\n")),
        ..fault
    }
}

impl<W: Word> Ilvm<W> {
    /// An error at the next statement, with the values of its operands.
    pub fn here(&self, code: &'static str, message: impl Into<String>) -> Diagnostic {
        self.placed(Diagnostic::error(code, message))
    }

    fn placed(&self, fault: Diagnostic) -> Diagnostic {
        fault.at(
            self.module.outline.span(self.pc()),
            self.preview().values_text(),
        )
    }

    pub fn aborted(&self) -> Diagnostic {
        with_reason(self.here("abort", "the program aborted"), "called abort")
    }

    pub fn missing_block(&self, number: i32) -> Diagnostic {
        with_reason(
            self.placed(check::missing_block(number)),
            &format!("goto({number}) invalid code address"),
        )
    }

    pub fn bad_division(&self, divisor: i32) -> Diagnostic {
        self.here(
            "division",
            if divisor == 0 {
                "division by zero"
            } else {
                "-2147483648 / -1 does not fit in 32 bits"
            },
        )
    }

    pub fn refusal(&self) -> Diagnostic {
        match self.next_instruction().register_beyond(self.limits) {
            Some((number, span)) => check::missing_register(number, self.limits).at(span, ""),
            None => {
                let asked = self.limits.heap_words;
                self.module
                    .outline
                    .span(self.pc())
                    .error(
                        "limit",
                        format!(
                            "`-m {asked}` is more than the limit of {MAX_HEAP_WORDS} heap words"
                        ),
                    )
                    .label("the run cannot start")
            }
        }
    }

    /// `load from address 7`
    pub fn access_text(&self, address: i32) -> String {
        match self.next_instruction().action {
            Action::Load => format!("load from address {address}"),
            Action::Store => format!("store to address {address}"),
            _ => format!("`free` of address {address}"),
        }
    }

    pub fn outside_heap(&self, address: i32) -> Diagnostic {
        let fault = self
            .here(
                "out-of-bounds",
                format!("{}, which is outside the heap", self.access_text(address)),
            )
            .help(format!(
                "the heap has {}, counted from 0; `-m` sets its size",
                counted(self.heap_words(), "word")
            ));

        // The reference names the first register by its number alone, and the last operand by its
        // kind.
        let instruction = self.next_instruction();
        let places: Vec<Place> = instruction
            .operands()
            .map(|operand| operand.place)
            .collect();
        let last = match places[1] {
            Place::Register(number) => format!("Reg({number})"),
            Place::Literal(value) => format!("Imm({value})"),
        };
        let statement = match (instruction.action, places[0]) {
            (Action::Load, Place::Register(target)) => format!("{target} = *{last}"),
            (_, Place::Register(pointer)) => format!("*{pointer} = {last}"),
            (_, Place::Literal(_)) => last,
        };
        with_reason(
            fault,
            &format!("{statement} invalid address {}", i64::from(address) as u64),
        )
    }

    pub fn heap_is_full(&self, size: i32) -> Diagnostic {
        let fault = if size < 0 {
            self.here(
                "out-of-memory",
                format!("`malloc` of a negative size, {size}"),
            )
        } else {
            let wanted = counted(size, "word");
            let taken = self.heap.live().words();
            let heap = counted(self.heap_words(), "word");
            self.here(
                "out-of-memory",
                format!("no free range has {wanted}; {taken} of the heap's {heap} are allocated"),
            )
            .help("`free` what is no longer needed, or give the heap more words with `-m`")
        };
        with_reason(fault, "malloc OOM")
    }

    pub fn too_many_blocks(&self) -> Diagnostic {
        self.here(
            "limit",
            format!("{MAX_LIVE_BLOCKS} blocks are allocated, which is the limit"),
        )
        .help("`free` what is no longer needed, or look for an endless loop")
    }

    pub fn bad_free(&self, address: i32) -> Diagnostic {
        let outline = &self.module.outline;
        if let Some(release) = self
            .heap
            .last_release(|block| block.start == address as u32)
        {
            let fault = self.here(
                "double-free",
                format!("the block at {address} has been freed already"),
            );
            return release.explain(fault, outline, "freed");
        }
        let fault = self.here(
            "bad-free",
            format!(
                "{}, where no allocated block starts",
                self.access_text(address)
            ),
        );
        let fault = match self.heap.block_at(address as u32) {
            Some(block) => block.explain(fault, outline).help(format!(
                "it is inside the block that starts at {}",
                block.start
            )),
            None => fault.help("pass the address that `malloc` gave"),
        };
        with_reason(fault, "free bad ptr")
    }

    pub fn bad_array(&self, start: i32, count: i32) -> Diagnostic {
        self.here(
            "out-of-bounds",
            format!("cannot print {count} addresses from {start} on"),
        )
        .help(format!(
            "neither may be negative, and the limit is {MAX_PRINTED_ADDRESSES} addresses at a time"
        ))
    }
}
