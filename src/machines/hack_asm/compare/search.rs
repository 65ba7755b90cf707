//! Finds where the two sides next agree, in code that is not yet known.
//!
//! That is mostly after one command. But a translator may join several, so the VM looks some way ahead. Of all the
//! moments at which the states are the same, the first that has every sign of a command's end is taken.

use super::cpu::Stuck;
use super::model::STATIC_CELLS;
use super::sides::{Sides, Top};
use super::trace::{Arrival, Trace, word_at};
use crate::machines::hack::encode::Opcode;

/// No translator is expected to join more commands than this.
pub const MOST_COMMANDS: usize = 24;
/// Enough instructions for nearly any command.
const SHORT_TRACE: usize = 150;

/// Some commands and some instructions, from where the sides last agreed, after which they agree again.
#[derive(Clone, Copy, Debug)]
pub struct Stretch {
    pub commands: usize,
    pub instructions: usize,
    pub top: Top,
    /// How many signs of a command's end are missing.
    pub flaws: usize,
    /// Whether all that is odd is that plain code which follows uses a register as it is, which is not this code's fault.
    pub is_only_unsettled: bool,
}

impl Stretch {
    pub fn rank(&self) -> impl Ord + use<> {
        (self.flaws, self.instructions, self.commands)
    }

    /// Whether it is as a translator that does not optimise would have it.
    pub fn is_regular(self) -> bool {
        self.commands == 1 && self.flaws == 0
    }
}

/// A command that the VM has done.
#[derive(Clone, Copy)]
pub struct Done {
    pub op: usize,
    /// Whether it went anywhere but to the next command.
    pub has_left: bool,
    /// The cell that it pushed.
    source: Option<u16>,
}

/// Does one more command on the VM's side.
pub fn do_command(sides: &mut Sides) -> Option<Done> {
    let op = sides.vm.now.op;
    let is_push = sides
        .texts
        .module
        .command(sides.vm.position(op))
        .action
        .pushes()
        > 0;
    let source = sides.vm.cell(sides.vm.ops[op]).filter(|_| is_push);
    let has_jumped = sides.vm.step().ok()?;
    let is_transfer = matches!(sides.vm.opcode(op), Opcode::Call | Opcode::Return);
    Some(Done {
        op,
        has_left: has_jumped && (is_transfer || sides.vm.now.op != op + 1),
        source,
    })
}

/// Leaves the sides where they last agreed. `has_top_in_d` is whether the translator is known to keep it there.
pub fn next_agreement(sides: &mut Sides, has_top_in_d: bool) -> (Trace, Option<Stretch>) {
    let trace = Trace::record(sides, SHORT_TRACE);
    let found = in_either_style(sides, &trace, has_top_in_d);
    if trace.stuck.is_some() || found.is_some_and(|stretch| stretch.flaws == 0) {
        return (trace, found);
    }
    // Locals may be cleared by a loop, and an index may be counted up to.
    let ops = sides.vm.ops[sides.vm.agreed.op..].iter().take(2);
    let largest = ops
        .filter(|op| op.opcode != Opcode::PushConstant)
        .map(|op| op.number)
        .max();
    let trace = Trace::record(
        sides,
        1000 + 40 * usize::from(largest.unwrap_or(0).min(2000)),
    );
    let found = in_either_style(sides, &trace, has_top_in_d);
    (trace, found)
}

/// Any `push` has its value in D on the way. So that counts only once a command has got no further.
fn in_either_style(sides: &mut Sides, trace: &Trace, has_top_in_d: bool) -> Option<Stretch> {
    let found = best(sides, trace, has_top_in_d)?;
    if has_top_in_d || found.commands == 1 || found.flaws > 0 {
        return Some(found);
    }
    best(sides, trace, true)
        .filter(|stretch| stretch.flaws == 0)
        .or(Some(found))
}

fn best(sides: &mut Sides, trace: &Trace, has_top_in_d: bool) -> Option<Stretch> {
    let mut best: Option<Stretch> = None;
    let mut done = Vec::new();
    while done.len() < MOST_COMMANDS
        && let Some(command) = do_command(sides)
    {
        done.push(command);
        let flawless = best.filter(|stretch| stretch.flaws == 0);
        let limit = flawless.map_or(trace.moments.len(), |stretch| stretch.instructions);
        let mut announced = None;
        sides.cpu.undo();
        for (instructions, moment) in trace.moments[..limit].iter().enumerate() {
            let top = match sides.vm.top().wrapping_sub(moment.sp) {
                0 => Top::InRam,
                1 if has_top_in_d || moment.is_settled(Top::InD) => Top::InD,
                _ => continue,
            };
            sides.cpu.run_to(instructions);
            if !sides.agree(top) || done.len() > 1 && instructions == 0 && !is_idling(sides, trace)
            {
                continue;
            }
            let announced = *announced.get_or_insert_with(|| announced_end(sides, &done));
            let flaws = match announced {
                // The word below the top may have the top's value by chance.
                Some(pc) if pc == moment.pc => {
                    usize::from(has_top_in_d && top == Top::InRam && moment.is_settled(Top::InD))
                }
                _ if top == Top::InD && !(has_top_in_d && moment.is_settled(top)) => continue,
                _ => {
                    usize::from(announced.is_some()) + flaws(sides, trace, &done, instructions, top)
                }
            };
            let is_only_unsettled = !has_top_in_d
                && done.len() == 1
                && flaws == 1
                && !moment.is_settled(top)
                && trace.settles_in_sequence(instructions);
            let stretch = Stretch {
                commands: done.len(),
                instructions,
                top,
                flaws,
                is_only_unsettled,
            };
            if best.is_none_or(|best| stretch.rank() < best.rank()) {
                best = Some(stretch);
            }
            if flaws == 0 {
                break;
            }
        }
    }
    sides.undo();
    best
}

/// Whether the CPU has ended, and the VM has ended too or gone round a loop.
fn is_idling(sides: &Sides, trace: &Trace) -> bool {
    let vm = &sides.vm;
    trace.stuck == Some(Stuck::Ended)
        && trace.last() == 0
        && (vm.now.has_ended || vm.now.op == vm.agreed.op)
}

/// Where the code of the commands that have been done ends, if they made no jump and comments tell.
pub fn announced_end(sides: &Sides, done: &[Done]) -> Option<usize> {
    if done.iter().any(|command| command.has_left) {
        return None;
    }
    let first = sides.vm.position(done.first()?.op);
    let last = sides.vm.position(done.last()?.op);
    sides.texts.announced_end(first, last, sides.cpu.agreed.pc)
}

/// Both sides have been run to the stretch's end.
fn flaws(sides: &Sides, trace: &Trace, done: &[Done], end: usize, top: Top) -> usize {
    let moment = trace.moments[end];
    let is_branch =
        |command: &Done| matches!(sides.vm.opcode(command.op), Opcode::IfGoto | Opcode::IfHalt);
    let has_odd_home = sides.vm.ram.written().any(|cell| {
        let is_new = cell >= STATIC_CELLS && sides.home(cell).is_none();
        is_new
            && sides
                .new_home(cell)
                .is_some_and(|word| sides.texts.is_scratch(word))
    });
    // A jump that comes next belongs to this command, unless the next command is one.
    let is_jump_left = word_at(sides, moment.pc).constant().is_some()
        && word_at(sides, moment.pc + 1).only_jumps()
        && !sides.vm.now.has_ended
        && !matches!(
            sides.vm.opcode(sides.vm.now.op),
            Opcode::Goto | Opcode::Halt | Opcode::Return
        );
    // Several commands may well leave the state as it was, so there must be signs that the CPU has done them.
    let is_unread = |cell| {
        let word = sides
            .word_of(cell)
            .filter(|_| done.len() > 1 && !sides.vm.ram.has_written(cell));
        word.is_some_and(|word| {
            !trace.moments[..end]
                .iter()
                .any(|one| one.a == word && word_at(sides, one.pc).reads_m())
        })
    };
    // A `temp` that has changed may be scratch, or else the CPU has gone on to a `pop` of it.
    let is_popped_soon = |cell| {
        let mut next = sides.vm.ops[sides.vm.now.op..].iter().take(MOST_COMMANDS);
        next.any(|op| op.opcode == Opcode::PopFixed && op.number == cell)
    };
    let is_jump = |command: &Done| {
        is_branch(command) || command.has_left && sides.vm.opcode(command.op) != Opcode::Call
    };
    let flaws = [
        done.iter()
            .filter_map(|command| command.source)
            .any(is_unread),
        done[..done.len() - 1].iter().any(is_jump),
        !moment.is_settled(top),
        moment.is_within_branch && !done.iter().any(is_branch),
        sides.unwritten(top) > 0,
        has_odd_home,
        !sides.differ_only_by(top, |borrowed| !is_popped_soon(borrowed.cell)),
        is_jump_left,
    ];
    let of_arrival = done
        .last()
        .map_or(0, |&last| arrival_flaws(sides, trace, last, end));
    flaws.into_iter().filter(|&flaw| flaw).count() + of_arrival
}

/// How far the way to a moment is from that in which `command` should end.
pub fn arrival_flaws(sides: &Sides, trace: &Trace, command: Done, end: usize) -> usize {
    let moment = trace.moments[end];
    let opcode = sides.vm.opcode(command.op);
    let is_branch = matches!(opcode, Opcode::IfGoto | Opcode::IfHalt);
    let is_at_target = || {
        let name = &sides
            .texts
            .module
            .command(sides.vm.position(command.op))
            .name;
        (opcode != Opcode::Return).then(|| sides.texts.has_label_for(name, moment.pc))?
    };
    match moment.arrival {
        Arrival::InSequence if command.has_left || is_branch => 2,
        Arrival::PastBranch if command.has_left => 1,
        _ if command.has_left => usize::from(is_at_target() == Some(false)),
        Arrival::ByJump if is_branch => 1,
        Arrival::ByBranch if is_branch && sides.vm.target(command.op) != command.op + 1 => {
            usize::from(is_at_target() == Some(true))
        }
        _ => 0,
    }
}
