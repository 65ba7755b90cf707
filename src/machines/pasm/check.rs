//! Follows the stack's height through each function, to find calls and frames that do not add up.
//!
//! Each instruction is judged by the first path that reaches it. A path ends at anything that the
//! text does not settle, such as a jump through memory, so what is reported is seldom in doubt.

use std::collections::{BTreeMap, HashSet};

use super::ir::{Action, Function, Instruction, Mode, Module, Operand, Type, Usage};
use crate::source::printable::counted;
use crate::source::{Diagnostic, Span};
use crate::vm::Pc;

/// How far to look for the `incsp` that drops what an earlier one left.
const LOOKAHEAD: usize = 500;

#[derive(Clone, Copy, Debug, Default)]
struct Height {
    /// Bytes on the stack below the locals.
    pushed: i64,
    /// Those of them that a negative `incsp` set aside, which may be variables rather than
    /// arguments.
    reserved: i64,
    /// The `enter` that has not been left.
    enter: Option<usize>,
}

struct Analysis<'a> {
    module: &'a Module,
    /// The height before each instruction that a path has reached.
    before: Vec<Option<Height>>,
    mistakes: BTreeMap<Pc, Diagnostic>,
}

/// Each by the instruction at which a run would meet it.
pub fn mistakes(module: &Module) -> BTreeMap<Pc, Diagnostic> {
    let mut analysis = Analysis {
        module,
        before: vec![None; module.instructions.len()],
        mistakes: BTreeMap::new(),
    };
    for function in &module.functions {
        analysis.follow(function.instructions.start);
        analysis.check_locals(function);
    }
    analysis.mistakes
}

pub fn missing_leave(at: Span, enter: Option<Span>) -> Diagnostic {
    let warning = at
        .warning("missing-leave", "`return` without `leave`")
        .label("this pops a part of the frame, not the return address")
        .help("emit `leave` just before each `return` of a function that has an `enter`");
    match enter {
        Some(enter) => warning.at(enter, "the frame was made here"),
        None => warning,
    }
}

impl<'a> Analysis<'a> {
    fn follow(&mut self, entry: usize) {
        let mut paths = vec![(entry, Height::default())];
        while let Some((pc, height)) = paths.pop() {
            let Some(seen @ None) = self.before.get_mut(pc) else {
                continue;
            };
            *seen = Some(height);
            let instruction = &self.module.instructions[pc];
            let Some(after) = self.after(pc, height) else {
                continue;
            };
            if instruction.action == Action::Jump || instruction.action.is_branch() {
                paths.extend(instruction.target().map(|target| (target, after)));
            }
            if instruction.action != Action::Jump {
                paths.push((pc + 1, after));
            }
        }
    }

    /// The height after the instruction at `pc`; `None` where the path ends.
    fn after(&mut self, pc: usize, mut height: Height) -> Option<Height> {
        let instruction = &self.module.instructions[pc];
        match instruction.action {
            Action::Push | Action::IncSp => {
                let growth = growth(instruction)?;
                height.pushed += growth;
                if instruction.action == Action::IncSp {
                    height.reserved += growth.max(0);
                }
                height.reserved = height.reserved.min(height.pushed);
                (height.pushed >= 0).then_some(height)
            }
            Action::Call => Some(self.after_call(pc, height)),
            Action::Enter => Some(Height {
                enter: Some(pc),
                ..Height::default()
            }),
            Action::Leave => self.before[height.enter?],
            Action::Return => {
                // With something pushed, a `return` is a jump through the stack.
                if let Some(enter) = height.enter
                    && height.pushed == 0
                {
                    self.report(
                        pc,
                        missing_leave(instruction.span, Some(self.module.span(enter))),
                    );
                }
                None
            }
            Action::Exit => None,
            _ => Some(height),
        }
    }

    /// After a mistake the height is made to agree with the `incsp`, so that later calls are not
    /// blamed.
    fn after_call(&mut self, call: usize, height: Height) -> Height {
        let callee = self.callee(call);
        let name = callee.map_or("the function".into(), |callee| format!("`{}`", callee.name));
        let used = self.argument_bytes(call);
        let Some((first, dropped)) = self.drops_after(call, height.pushed - height.reserved) else {
            return height;
        };
        let pushed = height.pushed;
        let left = pushed - dropped;

        let bytes = |count: i64| counted(count, "byte");
        let module = self.module;
        let warning = |pc, message| module.span(pc).warning("stack-balance", message);
        let is_never_dropped =
            left > height.reserved && !self.is_dropped_later(call + 1, pushed, left);
        if used > pushed {
            let message = format!(
                "{name} uses {} of arguments, but only {pushed} are pushed",
                bytes(used)
            );
            self.report(
                call,
                warning(call, message).help("a function also needs its result's address"),
            );
        } else if dropped == 0 && used > 0 && is_never_dropped {
            let mistake = warning(
                call,
                format!("nothing drops the arguments of this call of {name}"),
            )
            .label(format!("{} stay on the stack", bytes(left)))
            .help(format!(
                "emit `incsp.i #{}` after it",
                pushed - height.reserved
            ));
            self.report(call, mistake);
        } else if left < 0 || (dropped > 0 && (dropped < used || is_never_dropped)) {
            let message = format!(
                "`incsp` drops {}, but {pushed} were pushed for {name}",
                bytes(dropped)
            );
            let help =
                "drop 4 bytes for each `push.i`, the result's address too, and 8 for each `push.r`";
            let mistake = warning(first, message)
                .label(format!(
                    "{} too {}",
                    left.abs(),
                    if left < 0 { "many" } else { "few" }
                ))
                .at(module.span(call), "after this call")
                .help(help);
            self.report(first, mistake);
        } else {
            return height;
        }
        Height {
            pushed: height.reserved + dropped,
            ..height
        }
    }

    /// The first `incsp` after a call, and the bytes that it and those after it drop. A compiler
    /// may use the result before it has dropped all the `pushed` bytes.
    fn drops_after(&self, call: usize, pushed: i64) -> Option<(usize, i64)> {
        let mut first = None;
        let mut dropped = 0;
        for (pc, one) in self.module.instructions.iter().enumerate().skip(call + 1) {
            let is_plain =
                one.action == Action::Write || one.action.usages().contains(&Usage::Destination);
            if one.action == Action::IncSp {
                first.get_or_insert(pc);
                dropped += (-growth(one)?).max(0);
            } else if !is_plain || dropped >= pushed {
                break;
            }
        }
        Some((first.unwrap_or(call + 1), dropped))
    }

    /// Whether the lowest `left` of the `pushed` bytes are arguments of an outer call, as in `f(x,
    /// g(y))`.
    fn is_dropped_later(&self, mut pc: usize, mut pushed: i64, left: i64) -> bool {
        let mut jumps = HashSet::new();
        for _ in 0..LOOKAHEAD {
            let Some(instruction) = self.module.instructions.get(pc) else {
                return false;
            };
            let reach = match instruction.action {
                Action::Leave | Action::Return | Action::Exit => return false,
                Action::Enter => return true,
                Action::Call => self.argument_bytes(pc),
                _ => 0,
            };
            let Some(growth) = growth(instruction) else {
                return true;
            };
            pushed += growth;
            if pushed - reach < left {
                return true;
            }
            // The second time round a loop, take the way out.
            let is_again = instruction.target().is_some() && !jumps.insert(pc);
            let takes_jump =
                instruction.action == Action::Jump || (instruction.action.is_branch() && is_again);
            pc = match instruction.target() {
                _ if !takes_jump => pc + 1,
                Some(_) if is_again && instruction.action == Action::Jump => return false,
                Some(target) => target,
                None => return true,
            };
        }
        true
    }

    /// A local below the room that `enter` makes is harmless until the function pushes something
    /// over it.
    fn check_locals(&mut self, function: &Function) {
        let body = &self.module.instructions[function.instructions.clone()];
        let reserves = |one: &Instruction| {
            one.action == Action::IncSp && one.amount().is_none_or(|bytes| bytes < 0)
        };
        let mut enters = body.iter().filter(|one| one.action == Action::Enter);
        let (Some(enter), None) = (enters.next(), enters.next()) else {
            return;
        };
        if body.iter().any(reserves) || !body.iter().any(|one| one.action == Action::Call) {
            return;
        }
        let Some(room) = enter.amount() else { return };
        for (pc, instruction) in function.instructions.clone().zip(body) {
            let Some(height) = self.before[pc] else {
                continue;
            };
            let is_outside = |operand: &&Operand| {
                operand.expression.is_relative()
                    && (operand.mode != Mode::Immediate || operand.ty == Type::Int)
                    && -i64::from(operand.expression.offset) > i64::from(room) + height.pushed
            };
            if let Some(operand) = instruction.operands.iter().find(is_outside) {
                let needed = function
                    .layout
                    .0
                    .keys()
                    .next()
                    .map_or(0, |&lowest| -i64::from(lowest));
                let message = format!(
                    "`{}` is outside the frame of `{}`",
                    operand.expression_text(),
                    function.name
                );
                let warning = operand
                    .span
                    .warning("frame-size", message)
                    .label("the next push or call may overwrite it")
                    .at(
                        enter.span,
                        format!("this makes room for {}", counted(room, "byte")),
                    )
                    .help(format!(
                        "its locals and temporaries need `enter.i #{needed}`"
                    ));
                return self.report(pc, warning);
            }
        }
    }

    /// How many bytes of arguments the function that is called uses; 0 if it is not known.
    fn argument_bytes(&self, call: usize) -> i64 {
        self.callee(call)
            .map_or(0, |callee| callee.layout.argument_bytes().into())
    }

    fn callee(&self, call: usize) -> Option<&'a Function> {
        let target = self.module.instructions[call].target()?;
        Some(self.module.function_at(target)).filter(|callee| callee.instructions.start == target)
    }

    fn report(&mut self, pc: usize, mistake: Diagnostic) {
        self.mistakes.entry(Pc(pc as u32)).or_insert(mistake);
    }
}

/// The bytes that a `push` or `incsp` adds to the stack; `None` if only a run can tell.
fn growth(instruction: &Instruction) -> Option<i64> {
    match instruction.action {
        Action::Push => Some(instruction.ty.size().into()),
        Action::IncSp => Some(-i64::from(instruction.amount()?)),
        _ => Some(0),
    }
}
