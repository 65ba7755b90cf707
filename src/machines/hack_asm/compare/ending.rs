//! The ways in which a comparison ends, other than at a command that is wrong.

use super::blame;
use super::model::Refusal;
use super::places::at_code;
use super::sides::{Sides, Top};
use super::suspicion::Suspect;
use super::trace::Trace;
use super::walk::Walk;
use super::wording;
use crate::machines::hack::check;
use crate::machines::hack::encode::Opcode;
use crate::machines::hack::ram::TEMP;
use crate::source::{Diagnostic, Span};
use crate::vm::{Step, Verdict};

/// How far the CPU is followed after the last command.
const LONGEST_TAIL: u64 = 10_000;

/// The VM has ended. Finds what is wrong with the CPU's further steps, up to `max_steps`, or with the last state.
pub fn mistake_at_end(walk: &mut Walk, max_steps: Step) -> Option<Suspect> {
    let vm = &walk.sides.vm;
    let is_set = |cell| {
        let mut ops = vm.ops.iter().zip(&walk.has_run);
        ops.any(|(op, &has_run)| has_run && op.opcode == Opcode::PopFixed && op.number == cell)
    };
    if let Some(spoiler) = TEMP
        .filter(|&cell| is_set(cell))
        .find_map(|cell| walk.spoiler(cell))
    {
        let spoiler = spoiler.clone();
        return Some(walk.suspicion.take_doubt().unwrap_or(spoiler));
    }
    // After the last jump or return, the CPU is where the program has sent it.
    let last = walk.previous?;
    let has_left = matches!(
        vm.opcode(last),
        Opcode::Halt | Opcode::IfHalt | Opcode::Return
    );
    if has_left && walk.is_sure && !walk.suspicion.has_doubt() {
        return None;
    }
    let diagnostic = running_on(&mut walk.sides, last, max_steps)?;
    let suspect = Suspect {
        diagnostic,
        at: walk.sides.meeting(),
        op: last,
    };
    Some(walk.suspicion.take_doubt().unwrap_or(suspect))
}

fn running_on(sides: &mut Sides, last: usize, max_steps: Step) -> Option<Diagnostic> {
    const SUBJECT: &str = "the code after the last command";
    /// A loop that does nothing may still push and pop.
    const LONGEST_ROUND: usize = 100;
    let length = (max_steps.max(sides.cpu.agreed.step) - sides.cpu.agreed.step).min(LONGEST_TAIL);
    let trace = Trace::record(sides, length as usize);
    let is_looping =
        trace.stuck.is_none() && matches!(sides.vm.opcode(last), Opcode::Halt | Opcode::IfHalt);
    let texts = sides.texts.clone();
    let error = blame::stuck(&texts, &trace, SUBJECT).or_else(|| {
        let is_right = (trace.last().saturating_sub(LONGEST_ROUND)..=trace.last()).any(|moment| {
            sides.cpu.run_to(moment);
            (moment == trace.last() || is_looping) && sides.differ_only_by(Top::InRam, |_| false)
        });
        let differences = sides.differences(Top::InRam);
        let difference = differences.first().filter(|_| !is_right)?;
        let message = format!("{SUBJECT} {}", wording::any_cell(sides, *difference).text);
        let error = at_code(
            &texts,
            message,
            &trace.moments,
            None,
            "the CPU runs on into this",
        );
        Some(error.help("end the program with a loop: `(END)`, `@END`, `0;JMP`"))
    });
    sides.undo();
    Some(error?.at(texts.command(sides.vm.position(last)), "the last command"))
}

/// The VM's next command has no meaning that a translator must keep.
pub fn refusal(sides: &Sides, refusal: Refusal) -> (Verdict, Diagnostic) {
    let texts = &sides.texts;
    let position = sides.vm.position(sides.vm.now.op);
    let span = texts.command(position);
    let reason = match refusal {
        Refusal::Service => {
            let fault = check::certain_fault(&texts.module, position);
            let name = &texts.module.command(position).name;
            let error = fault.map_or_else(
                || needs_os(span, name),
                |fault| texts.pair.about_reference(fault),
            );
            return (Verdict::NotCompared, error);
        }
        Refusal::ForeignWord(word) => format!(
            "uses RAM[{}], which is not the VM code's to use",
            word as i16
        ),
        Refusal::MissingReturn => "runs on into the next function".into(),
        Refusal::NoFrame => "returns, though nothing has called it".into(),
        _ => "runs out of the stack".into(),
    };
    let warning = span.warning("left-open", format!("the VM code {reason}"));
    (
        Verdict::LeftOpen,
        warning.label("what happens from here on depends on the translator"),
    )
}

pub fn needs_os(span: Span, function: &str) -> Diagnostic {
    let message = format!(
        "the two cannot be compared, since `{function}` is built into the VM but not into the CPU"
    );
    span.error("missing-os", message)
        .help("put the Jack OS's .vm files in the program's folder, and translate it again")
}
