//! Tells a wrong command from one whose code is joined with the next, when the two sides agree again later.
//!
//! The rival explanation is that the command is wrong. So the VM is made to go wrong in the same way. If the CPU then
//! does the next commands one by one, and further than it follows the right VM, nothing was joined.

use super::blame::{self, Mistake, Sort};
use super::cpu::Stuck;
use super::route;
use super::search::{Stretch, do_command, next_agreement};
use super::sides::{Sides, Top};
use super::trace::{Arrival, Trace};
use crate::machines::hack::encode::Opcode;
use crate::machines::hack::frames::Bus;
use crate::machines::hack::ram::SP;

/// How many commands an explanation is followed for. Jumps do not count, since they leave little trace.
const HORIZON: usize = 4;
const MOST_STEPS: usize = 3 * HORIZON;
/// Fewer commands than this may fit by chance.
const FEWEST_AFTER: usize = 2;
const MOST_TRIALS: usize = 2;
const LONGEST_COMMAND: usize = 1000;

/// What is wrong with the next command, if that explains the CPU's steps better than the stretch that was `found`.
pub fn mistake(sides: &mut Sides, trace: &Trace, found: Option<Stretch>) -> Option<Mistake> {
    use Opcode::*;
    match sides.vm.opcode(sides.vm.now.op) {
        Goto | IfGoto => wrong_turn(sides, trace),
        Halt | IfHalt | Call | Return => None,
        _ if sides.vm.overflows() => None,
        _ => wrong_state(sides, trace, found?),
    }
}

fn wrong_turn(sides: &mut Sides, trace: &Trace) -> Option<Mistake> {
    let op = sides.vm.now.op;
    let right = states_reached(sides);
    if right == HORIZON || sides.vm.target(op) == op + 1 {
        return None;
    }
    let mut rival = sides.clone();
    rival.vm.is_contrary = true;
    let instructions = do_regular(&mut rival)?;
    // A `goto` that does not jump is the same everywhere, but an `if-goto` may be right for other values.
    let lacks_gotos = sides.vm.opcode(op) == Opcode::Goto;
    let after = done_one_by_one(rival, lacks_gotos);
    if after < FEWEST_AFTER || after <= right {
        return None;
    }
    Some(Mistake {
        diagnostic: route::other_way(sides, trace, instructions)?,
        sort: Sort::Turn,
    })
}

fn wrong_state(sides: &mut Sides, trace: &Trace, found: Stretch) -> Option<Mistake> {
    let ends = wrong_ends(sides, trace, found.instructions);
    if ends.is_empty() {
        return None;
    }
    // The rival must get past all the commands that would be joined.
    let right = done_one_by_one(sides.clone(), false);
    let to_beat = right.max(found.commands.clamp(FEWEST_AFTER, HORIZON - 1));
    if to_beat == HORIZON {
        return None;
    }
    let end = ends.into_iter().find(|&end| {
        with_state_at(sides.clone(), end)
            .is_some_and(|rival| 1 + done_one_by_one(rival, false) > to_beat)
    })?;
    let mistake = blame::mistake_at(sides, trace, end)?;
    Some(Mistake {
        sort: Sort::Value,
        ..mistake
    })
}

/// The first moments, up to `last`, at which the next command's code could end with SP right but a cell wrong.
fn wrong_ends(sides: &mut Sides, trace: &Trace, last: usize) -> Vec<usize> {
    let opcode = sides.vm.opcode(sides.vm.now.op);
    // A comparison may begin as a whole `sub`.
    let mut needs_branch = matches!(opcode, Opcode::Eq | Opcode::Lt | Opcode::Gt);
    let mut ends = Vec::new();
    do_command(sides);
    for (index, moment) in trace.moments[..=last].iter().enumerate().skip(1) {
        needs_branch &= !matches!(moment.arrival, Arrival::PastBranch | Arrival::ByBranch);
        let could_end = moment.is_settled(Top::InRam) && !moment.is_within_branch && !needs_branch;
        if could_end && moment.sp == sides.vm.ram.peek(SP) && ends.len() < MOST_TRIALS {
            sides.cpu.run_to(index);
            ends.extend((!sides.agree(Top::InRam)).then_some(index));
        }
    }
    sides.undo();
    ends
}

/// Does the next command on the VM's side, but leaves the state that the CPU has after `instructions`.
fn with_state_at(mut sides: Sides, instructions: usize) -> Option<Sides> {
    do_command(&mut sides)?;
    sides.cpu.run_to(instructions);
    for difference in sides.differences(Top::InRam) {
        sides.vm.ram.store(difference.cell, difference.found?);
    }
    sides.house_statics();
    sides.keep(Top::InRam);
    Some(sides)
}

/// How many of the next commands have their states reached, in order and by whatever code.
fn states_reached(sides: &mut Sides) -> usize {
    let mut count = 0;
    for _ in 0..MOST_STEPS {
        // Where the VM cannot go on, nothing speaks against it.
        let Some(done) = do_command(sides).filter(|_| count < HORIZON) else {
            count = HORIZON;
            break;
        };
        let mut left = LONGEST_COMMAND;
        while !sides.agree(Top::InRam) && left > 0 && sides.cpu.step().is_ok() {
            left -= 1;
        }
        if !sides.agree(Top::InRam) {
            break;
        }
        count += usize::from(!is_jump(sides.vm.opcode(done.op)));
    }
    sides.undo();
    count
}

/// How many of the next commands the CPU does as a translator that joins none would have it.
fn done_one_by_one(mut sides: Sides, lacks_gotos: bool) -> usize {
    /// Of a loop that does nothing.
    const LONGEST_ENDING: usize = 4;
    let mut count = 0;
    for _ in 0..MOST_STEPS {
        if sides.vm.now.has_ended {
            sides.cpu.run_to(LONGEST_ENDING);
            let has_ended_too = sides.cpu.step() == Err(Stuck::Ended);
            return if has_ended_too { HORIZON } else { count };
        }
        let opcode = sides.vm.opcode(sides.vm.now.op);
        sides.vm.is_contrary = lacks_gotos && opcode == Opcode::Goto;
        if count == HORIZON || do_regular(&mut sides).is_none() {
            break;
        }
        count += usize::from(!is_jump(opcode));
    }
    count
}

/// Takes both sides past the next command, if it has regular code, and returns how many instructions that took.
fn do_regular(sides: &mut Sides) -> Option<usize> {
    let (_, found) = next_agreement(sides, false);
    let stretch = found.filter(|one| one.is_regular() && one.top == Top::InRam)?;
    do_command(sides)?;
    sides.cpu.run_to(stretch.instructions);
    sides.house_statics();
    sides.keep(Top::InRam);
    Some(stretch.instructions)
}

fn is_jump(opcode: Opcode) -> bool {
    use Opcode::*;
    matches!(opcode, Goto | IfGoto | Halt | IfHalt)
}
