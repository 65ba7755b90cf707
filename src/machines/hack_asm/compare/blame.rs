//! Tells what the assembly did for a command whose state it does not reach. First it has to decide where that
//! command's code ends.

use super::cpu::Stuck;
use super::places::{at_code, operands_text};
use super::search::{Done, announced_end, arrival_flaws, do_command, next_agreement};
use super::sides::{Difference, Sides, Top};
use super::texts::Texts;
use super::trace::{Arrival, Moment, Trace, word_at};
use super::wording::{self, Wording};
use crate::machines::hack::encode::Opcode;
use crate::machines::hack::ram::KEYBOARD;
use crate::machines::hack_asm::ir::predefined;
use crate::source::{Diagnostic, did_you_mean};

pub const RAN_FOR_IT: &str = "the code that ran for it";

/// What a flaw in how a jump ends counts for, where a wrong cell counts 2.
const WRONG_ARRIVAL: usize = 4;

pub struct Mistake {
    pub diagnostic: Diagnostic,
    pub sort: Sort,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    /// The CPU cannot get past the command's code.
    Stuck,
    /// It leaves a wrong value, and no joining of commands would explain that.
    Value,
    /// The CPU goes on with the commands of the way that the VM has not taken.
    Turn,
    Other,
}

/// Where the code for some commands seems to end.
#[derive(Clone, Copy)]
struct End {
    commands: usize,
    instructions: usize,
    top: Top,
    /// How far the state there is from the right one.
    distance: usize,
}

/// What is wrong after the next command, or after up to `most_commands` if the translator joins them. `None` if the
/// state is right where the code ends. Leaves the sides where they last agreed.
pub fn mistake(
    sides: &mut Sides,
    trace: &Trace,
    most_commands: usize,
    tops: &[Top],
) -> Option<Mistake> {
    let mut done = Vec::new();
    let mut ends = Vec::new();
    while done.len() < most_commands
        && let Some(command) = do_command(sides)
    {
        done.push(command);
        match announced_end(sides, &done).map(|pc| trace.reaches(pc)) {
            Some(Some(0)) if done.len() < most_commands => {}
            Some(Some(instructions)) => {
                let moment = trace.moments[instructions];
                let top = tops.iter().copied().find(|&top| moment.is_settled(top));
                ends = vec![end_at(
                    sides,
                    &done,
                    instructions,
                    top.unwrap_or(Top::InRam),
                )];
                break;
            }
            Some(None) => ends.extend(likeliest_end(sides, trace, &done, tops, false)),
            None => ends.extend(likeliest_end(sides, trace, &done, tops, true)),
        }
    }
    sides.undo();
    let mistake = describe(
        sides,
        trace,
        ends.into_iter().min_by_key(|end| end.distance),
    );
    sides.undo();
    mistake
}

/// What is wrong after the next command, whose code is known to end after `instructions`.
pub fn mistake_at(sides: &mut Sides, trace: &Trace, instructions: usize) -> Option<Mistake> {
    let end = End {
        commands: 1,
        instructions,
        top: Top::InRam,
        distance: 0,
    };
    let mistake = describe(sides, trace, Some(end));
    sides.undo();
    mistake
}

fn end_at(sides: &mut Sides, done: &[Done], instructions: usize, top: Top) -> End {
    sides.cpu.undo();
    sides.cpu.run_to(instructions);
    let distance = 2 * sides.differences(top).len() + sides.unwritten(top);
    End {
        commands: done.len(),
        instructions,
        top,
        distance,
    }
}

/// Of the first few moments at which no work is half done, the one whose state is nearest to the right one.
fn likeliest_end(
    sides: &mut Sides,
    trace: &Trace,
    done: &[Done],
    tops: &[Top],
    may_be_empty: bool,
) -> Option<End> {
    let last = *done.last()?;
    // The words of a frame are pushed one by one, as if by several commands.
    let most = match sides.vm.opcode(last.op) {
        Opcode::Call | Opcode::Return => 14,
        Opcode::Function => 3 + usize::from(sides.vm.ops[last.op].number.min(50)),
        _ => 2 + done.len() * tops.len(),
    };
    let is_branch = matches!(sides.vm.opcode(last.op), Opcode::IfGoto | Opcode::IfHalt);
    let is_stuck = trace.stuck.is_some_and(|stuck| stuck != Stuck::Ended);
    let mut ends = Vec::new();
    for (instructions, &moment) in trace.moments.iter().enumerate() {
        // A jump that goes astray may land in the middle of other work.
        let top = match last.has_left && moment.has_jumped() {
            true => Some(Top::InRam),
            false => tops.iter().copied().find(|&top| moment.is_settled(top)),
        };
        if is_stuck && instructions == trace.last() {
            ends.insert(0, end_at(sides, done, instructions, Top::InRam));
        } else if let Some(top) =
            top.filter(|_| instructions > 0 && (is_branch || !moment.is_within_branch))
        {
            let mut end = end_at(sides, done, instructions, top);
            let has_no_effect = sides
                .cpu
                .ram
                .written()
                .all(|word| sides.vm.is_free(word, moment.sp));
            end.distance += usize::from(has_no_effect)
                + WRONG_ARRIVAL * arrival_flaws(sides, trace, last, instructions);
            ends.push(end);
        }
        if ends.len() == most {
            break;
        }
    }
    let has_rival = ends
        .iter()
        .any(|end| !is_stuck || end.instructions < trace.last());
    if may_be_empty && has_rival || trace.last() == 0 {
        let mut end = end_at(sides, done, 0, Top::InRam);
        end.distance += WRONG_ARRIVAL * arrival_flaws(sides, trace, last, 0);
        ends.push(end);
    }
    ends.into_iter().min_by_key(|end| end.distance)
}

fn describe(sides: &mut Sides, trace: &Trace, end: Option<End>) -> Option<Mistake> {
    let texts = sides.texts.clone();
    let first = sides.vm.position(sides.vm.now.op);
    for _ in 1..end.map_or(1, |end| end.commands) {
        do_command(sides);
    }
    let before = wording::Before::of(sides);
    let position = sides.vm.position(before.op);
    let operands = operands_text(sides);
    let subject = format!("`{}`", texts.command_text(position));
    let with_commands = |diagnostic: Diagnostic| {
        let diagnostic = diagnostic.at(texts.command(position), operands);
        match first == position {
            true => diagnostic,
            false => diagnostic.at(
                texts.command(first),
                "the same code is for the commands from here",
            ),
        }
    };

    let is_at_last = end.is_none_or(|end| end.instructions == trace.last());
    if let Some(diagnostic) = stuck(&texts, trace, &subject).filter(|_| is_at_last) {
        let mut diagnostic = with_commands(diagnostic);
        if let (Some(Stuck::NoLabel), Some(destination)) =
            (trace.stuck, texts.destination(position))
        {
            diagnostic = diagnostic.at(
                texts.command(destination),
                "the code for this should define it",
            );
        }
        return Some(Mistake {
            diagnostic,
            sort: Sort::Stuck,
        });
    }
    let Some(end) = end else {
        let message = format!("{subject} is not done after {} instructions", trace.last());
        let diagnostic = at_code(&texts, message, &trace.moments, None, RAN_FOR_IT);
        return Some(Mistake {
            diagnostic: with_commands(diagnostic),
            sort: Sort::Other,
        });
    };

    do_command(sides);
    sides.cpu.run_to(end.instructions);
    let mut differences = sides.differences(end.top);
    if differences.iter().all(|&one| sides.is_borrowed(one)) {
        return None;
    }
    let ran = &trace.moments[..end.instructions];
    let is_comparison = matches!(
        sides.vm.opcode(before.op),
        Opcode::Eq | Opcode::Lt | Opcode::Gt
    );
    let is_announced = texts
        .announced_end(position, position, sides.cpu.agreed.pc)
        .is_some();
    let is_value = matches!(differences[..], [Difference { cell, found, .. }]
    if cell + 1 == sides.vm.top() && (is_announced || is_comparison && found == Some(1)));
    let Wording {
        text,
        help,
        cell,
        related,
    } = wording::of(sides, &before, ran, &mut differences);
    let message = format!("{subject} {text}");
    let mut diagnostic = match ran {
        [] if trace.last() == 0 => at_code(
            &texts,
            message,
            &trace.moments,
            None,
            "the assembly has ended here",
        ),
        [] => at_code(
            &texts,
            message,
            &trace.moments[..1],
            None,
            "its code belongs before this",
        ),
        _ => at_code(
            &texts,
            message,
            ran,
            last_writer(sides, ran, cell),
            RAN_FOR_IT,
        ),
    };
    diagnostic = with_commands(diagnostic).maybe_help(odd_name(&texts, ran).or(help));
    if let Some((op, label)) = related {
        diagnostic = diagnostic.at(texts.command(sides.vm.position(op)), label);
    }
    Some(Mistake {
        diagnostic,
        sort: if is_value { Sort::Value } else { Sort::Other },
    })
}

/// The next command is right once some instructions before it are left out. They may belong to it, or to the
/// `previous` one, whose state they spoil after it has been reached.
pub fn surplus(sides: &mut Sides, trace: &Trace, previous: usize) -> Option<Diagnostic> {
    const MOST_TRIALS: usize = 3;
    let moments = trace.moments.iter().enumerate().skip(1);
    let in_sequence = moments.take_while(|(_, moment)| moment.arrival == Arrival::InSequence);
    let mut ends = in_sequence
        .filter(|(_, moment)| moment.is_settled(Top::InRam))
        .take(MOST_TRIALS);
    let (end, _) = ends.find(|(_, moment)| {
        let mut without = sides.clone();
        without.cpu.agreed.pc = moment.pc;
        next_agreement(&mut without, false)
            .1
            .is_some_and(|one| one.is_regular() && one.instructions > 0)
    })?;
    sides.cpu.run_to(end);
    let text = sides
        .differences(Top::InRam)
        .first()
        .map(|&one| wording::any_cell(sides, one).text);
    sides.undo();
    let texts = &sides.texts;
    let [before, after] = [previous, sides.vm.now.op].map(|op| sides.vm.position(op));
    let message = format!(
        "the code between `{}` and `{}` {}",
        texts.command_text(before),
        texts.command_text(after),
        text?
    );
    let error = at_code(
        texts,
        message,
        &trace.moments[..end],
        None,
        "neither command needs this",
    );
    Some(
        error
            .at(texts.command(before), "the state is right after this")
            .at(texts.command(after), "and this would be right too"),
    )
}

/// The instruction that last wrote a cell.
pub fn last_writer(sides: &Sides, ran: &[Moment], cell: u16) -> Option<usize> {
    let word = sides.word_of(cell)?;
    let writes = |moment: &&Moment| moment.a == word && word_at(sides, moment.pc).writes_m();
    ran.iter().rfind(writes).map(|moment| moment.pc)
}

/// The assembler's warning about a name such as `@0D=A`, among the instructions that ran.
fn odd_name(texts: &Texts, ran: &[Moment]) -> Option<String> {
    let warnings = texts.pair.program.diagnostics().iter();
    warnings
        .filter(|warning| warning.code == "odd-name")
        .find_map(|warning| {
            let line = texts.line_of(warning.span()?);
            let has_run = ran
                .iter()
                .any(|moment| texts.line_of(texts.instruction(moment.pc)) == line);
            has_run.then(|| format!("in line {line}, {}", warning.message))
        })
}

/// Why the CPU cannot go on at the end of a trace, if that is a mistake.
pub fn stuck(texts: &Texts, trace: &Trace, subject: &str) -> Option<Diagnostic> {
    let Moment { pc, a, .. } = trace.moments[trace.last()];
    let at = |text: String| {
        at_code(
            texts,
            format!("{subject} {text}"),
            &trace.moments,
            Some(pc),
            RAN_FOR_IT,
        )
    };
    Some(match trace.stuck? {
        Stuck::Ended => return None,
        Stuck::Broken => {
            let error = texts.error_at(pc)?;
            let opening = if subject.starts_with('`') {
                "the code for "
            } else {
                ""
            };
            let message = format!("{opening}{subject} does not assemble: {}", error.message);
            Diagnostic {
                message,
                ..error.clone()
            }
            .in_full()
        }
        Stuck::NoLabel => {
            let name = texts.variable_loaded(pc - 1)?;

            let help = match predefined(name) {
                Some(_) => {
                    Some("to jump to the address that a variable holds, write `A=M` first".into())
                }
                None => did_you_mean(name, texts.labels_mistakable_for(name)),
            };
            at(format!("jumps to `{name}`, but there is no such label")).maybe_help(help)
        }
        Stuck::BadAddress => at(format!("uses RAM[{}], which does not exist", a as i16))
            .help(format!("addresses go from 0 to {KEYBOARD}")),
        Stuck::BadJump => at(format!("jumps to {}, which is outside the ROM", a as i16)),
    })
}
