//! Notices that the CPU has gone another way than the VM. That changes no state, so it shows only some commands
//! later; and as a translator may have its reasons, it is no more than a doubt until then.

use std::collections::HashMap;

use super::blame::RAN_FOR_IT;
use super::places::{at_code, operands_text};
use super::search::{Done, do_command};
use super::sides::Sides;
use super::texts::Texts;
use super::trace::{Moment, Trace, word_at};
use crate::machines::hack::encode::Opcode;
use crate::machines::hack::frames::Bus;
use crate::machines::hack::ram::{ARG, FRAME_WORDS, LCL};
use crate::machines::hack_asm::ir::predefined;
use crate::source::Diagnostic;

#[derive(Default)]
pub struct Routes {
    /// What is odd about the return address of a call, by its op. It matters only if the function returns.
    odd_calls: HashMap<usize, Diagnostic>,
}

/// A command of a stretch, with the text for its place.
pub struct Step {
    pub done: Done,
    pub operands: String,
}

impl Routes {
    /// What is odd about the call that the next command returns to, if it is a `return`.
    pub fn odd_call_returning(&self, sides: &Sides) -> Option<Diagnostic> {
        let vm = &sides.vm;
        let depth = vm
            .now
            .depth
            .checked_sub(1)
            .filter(|_| vm.opcode(vm.now.op) == Opcode::Return)?;
        self.odd_calls.get(&vm.calls[depth]).cloned()
    }

    /// Both sides are at the end of a stretch of `steps` and `instructions`, which has not been kept yet.
    pub fn doubt(
        &mut self,
        sides: &Sides,
        trace: &Trace,
        steps: &[Step],
        instructions: usize,
    ) -> Option<Diagnostic> {
        let way = Way {
            sides,
            texts: &sides.texts,
            moments: &trace.moments[..=instructions],
        };
        if let Some(call) = steps
            .iter()
            .find(|step| sides.vm.opcode(step.done.op) == Opcode::Call)
            && let Some(oddity) = way.odd_return_address(call)
        {
            self.odd_calls.insert(call.done.op, oddity);
        }
        let of_step = |step: &Step| match sides.vm.opcode(step.done.op) {
            Opcode::Return => way.wrong_return(step).or_else(|| {
                let call = sides.vm.calls[sides.vm.now.depth];
                self.odd_calls
                    .get(&call)
                    .filter(|_| !sides.vm.now.has_ended)
                    .cloned()
            }),
            _ => way.wrong_jump(step, steps.len() == 1),
        };
        way.jump_to_replaced_label(steps)
            .or_else(|| steps.iter().find_map(of_step))
    }
}

/// The next command is a jump, whose code goes the other way in `instructions`.
pub fn other_way(sides: &mut Sides, trace: &Trace, instructions: usize) -> Option<Diagnostic> {
    let operands = operands_text(sides);
    let done = do_command(sides);
    sides.undo();
    // An address that is loaded and not used is what is left of a jump.
    let is_load = |moment: &Moment| word_at(sides, moment.pc).constant().is_some();
    let rest = trace.moments[instructions..].iter().take(2);
    let end = instructions + usize::from(rest.filter(|moment| is_load(moment)).count() == 2);
    let way = Way {
        sides,
        texts: &sides.texts,
        moments: &trace.moments[..=end],
    };
    let step = Step {
        done: done?,
        operands,
    };
    Some(way.opposite(&step))
}

/// The way that the CPU took through a stretch.
struct Way<'a> {
    sides: &'a Sides,
    texts: &'a Texts,
    moments: &'a [Moment],
}

impl Way<'_> {
    fn ran(&self) -> &[Moment] {
        &self.moments[..self.moments.len() - 1]
    }

    fn landings(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.moments
            .iter()
            .filter(|moment| moment.has_jumped())
            .map(|moment| moment.pc)
    }

    fn report(&self, step: &Step, text: &str, focus: Option<usize>) -> Diagnostic {
        let position = self.sides.vm.position(step.done.op);
        let message = format!("`{}` {text}", self.texts.command_text(position));
        let error = match self.ran() {
            [] => at_code(
                self.texts,
                message,
                self.moments,
                None,
                "its code belongs before this",
            ),
            ran => at_code(self.texts, message, ran, focus, RAN_FOR_IT),
        };
        error.at(self.texts.command(position), &step.operands)
    }

    /// `line 12`
    fn place(&self, pc: usize) -> String {
        match pc < self.texts.rom.words.len() {
            true => format!("line {}", self.texts.line_of(self.texts.instruction(pc))),
            false => format!("address {pc}, past the program"),
        }
    }

    /// The instruction that loaded `address` from a label that is defined twice.
    fn replaced_load(&self, address: usize) -> Option<usize> {
        let mut pcs = self.ran().iter().map(|moment| moment.pc);
        pcs.find(|&pc| {
            usize::from(self.texts.rom.words[pc].0) == address
                && self.texts.replaced_label(pc).is_some()
        })
    }

    fn replaced(&self, step: &Step, verb: &str, load: usize) -> Option<Diagnostic> {
        let [nearest, last] = self.texts.replaced_label(load)?;
        let help = match self.sides.vm.opcode(step.done.op) {
            Opcode::Call if verb.starts_with("returns") => {
                "each call needs a return label of its own, across all files"
            }
            Opcode::Call => "a function's label must differ from every other label",
            Opcode::Goto | Opcode::Halt | Opcode::IfGoto | Opcode::IfHalt => {
                "a label belongs to its function, so put the function's name in it, as in `Main.f$LOOP`"
            }
            _ => "number the labels that you make up, and keep counting across files",
        };
        let text = format!(
            "{verb} to the wrong place, since the label `{}` is defined more than once",
            last.name
        );
        let error = self.report(step, &text, Some(load)).help(help);
        let nearest_line = self.texts.line_of(nearest.span);
        Some(error.at(
            last.span,
            format!("this one counts, and not the one in line {nearest_line}"),
        ))
    }

    fn jump_to_replaced_label(&self, steps: &[Step]) -> Option<Diagnostic> {
        let load = self
            .landings()
            .find_map(|landing| self.replaced_load(landing))?;
        let step = steps
            .iter()
            .find(|step| step.done.has_left)
            .or(steps.first())?;
        self.replaced(step, "jumps", load)
    }

    /// A call returns to just after its jump.
    fn odd_return_address(&self, call: &Step) -> Option<Diagnostic> {
        let address = usize::from(self.sides.cpu.ram.peek(self.sides.vm.now.return_cell?));
        if self
            .moments
            .windows(2)
            .any(|pair| pair[1].has_jumped() && pair[0].pc + 1 == address)
        {
            return None;
        }
        if let Some(load) = self.replaced_load(address) {
            return self.replaced(call, "returns", load);
        }
        let loads = self
            .ran()
            .iter()
            .filter(|moment| usize::from(self.texts.rom.words[moment.pc].0) == address);
        let variable = loads
            .filter_map(|moment| self.texts.variable_loaded(moment.pc))
            .next();
        let help = variable.filter(|name| predefined(name).is_none());
        let text = format!(
            "should return to just after its jump, but saves {address} as the return address"
        );
        Some(
            self.report(call, &text, None)
                .maybe_help(help.map(|name| format!("there is no label `{name}`"))),
        )
    }

    fn wrong_return(&self, step: &Step) -> Option<Diagnostic> {
        let ram = &self.sides.vm.ram;
        let cell = ram.before(LCL).wrapping_sub(FRAME_WORDS);
        let address = usize::from(ram.before(cell));
        if self.landings().any(|landing| landing == address) {
            return None;
        }
        let duty = format!("should go back to {}", self.place(address));
        let Some(landing) = self.landings().next_back() else {
            return Some(self.report(step, &format!("{duty}, but does not jump"), None));
        };
        let is_result = cell == ram.before(ARG) && landing == usize::from(ram.peek(cell));
        let help = match landing == usize::from(cell) {
            true => Some("that is where the return address is kept, not the address itself"),
            false => is_result.then_some(
                "with no arguments the result lands on the return address, so fetch that first",
            ),
        };
        let jump = self.ran().last().map(|moment| moment.pc);
        let error = self.report(
            step,
            &format!("{duty}, but goes to {}", self.place(landing)),
            jump,
        );
        Some(error.maybe_help(help.map(Into::into)))
    }

    fn wrong_jump(&self, step: &Step, is_alone: bool) -> Option<Diagnostic> {
        let Done { op, has_left, .. } = step.done;
        let is_branch = matches!(self.sides.vm.opcode(op), Opcode::IfGoto | Opcode::IfHalt);
        let name = &self.texts.module.command(self.sides.vm.position(op)).name;
        let is_target = |pc| self.texts.has_label_for(name, pc);
        if !has_left {
            let is_taken = is_branch
                && is_alone
                && self.sides.vm.target(op) != op + 1
                && self.landings().any(|pc| is_target(pc) == Some(true));
            return is_taken.then(|| self.opposite(step));
        }
        if self.landings().any(|pc| is_target(pc) != Some(false)) {
            return None;
        }
        Some(match self.landings().next_back() {
            Some(landing) if is_alone && !is_branch => {
                let text = format!("jumps to {}, which is not `{name}`", self.place(landing));
                self.report(step, &text, None)
            }
            _ => self.opposite(step),
        })
    }

    /// The CPU has jumped and the VM has not, or the other way round.
    fn opposite(&self, step: &Step) -> Diagnostic {
        let Done { op, has_left, .. } = step.done;
        if !has_left {
            return self
                .report(step, "should not jump, but does", None)
                .help("it jumps on any value but 0, and never on 0: `D;JNE`");
        }
        let is_branch = matches!(self.sides.vm.opcode(op), Opcode::IfGoto | Opcode::IfHalt);
        let name = &self.texts.module.command(self.sides.vm.position(op)).name;
        let help =
            is_branch.then(|| "it jumps on any value but 0, negative ones too: `D;JNE`".into());
        self.report(
            step,
            &format!("should jump to `{name}`, but does not"),
            None,
        )
        .maybe_help(help)
    }
}
