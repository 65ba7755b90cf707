//! Puts a wrong state into words: what a command should have done, what it did, and the likely reason.

use super::model::STATIC_CELLS;
use super::sides::{Difference, Sides};
use super::trace::{Moment, word_at};
use crate::machines::hack::encode::{Opcode, compute};
use crate::machines::hack::frames::Bus;
use crate::machines::hack::ram::{ARG, FRAME_WORDS, LCL, POINTER_NAMES, SP, STATICS, TEMP, THAT};
use crate::sorting;
use crate::source::printable;

const STATIC_NAMES: &str =
    "each static needs a symbol of its own, made of its file's name and its index, as in `Main.3`";
const NO_INDEX: &str = "it uses the first word of the segment: add the index to the pointer";
const FRAME: &str = "a call pushes five words: the return address, LCL, ARG, THIS and THAT";

/// What a command had to work on.
pub struct Before {
    pub op: usize,
    sp: u16,
    operands: [u16; 2],
    /// The one that a push or pop names.
    cell: Option<u16>,
}

impl Before {
    pub fn of(sides: &Sides) -> Self {
        let vm = &sides.vm;
        Self {
            op: vm.now.op,
            sp: vm.top(),
            operands: vm.operands(),
            cell: vm.cell(vm.ops[vm.now.op]),
        }
    }
}

pub struct Wording {
    /// Follows the command.
    pub text: String,
    pub help: Option<String>,
    /// The cell that it speaks of.
    pub cell: u16,
    /// Another command that has to do with it, by its op.
    pub related: Option<(usize, String)>,
}

impl Wording {
    fn new(cell: u16, text: String) -> Self {
        Self {
            text,
            help: None,
            cell,
            related: None,
        }
    }

    fn help(self, help: Option<impl Into<String>>) -> Self {
        Self {
            help: help.map(Into::into),
            ..self
        }
    }
}

/// Both sides are at the end of the command, and there is a difference.
pub fn of(
    sides: &Sides,
    before: &Before,
    ran: &[Moment],
    differences: &mut [Difference],
) -> Wording {
    use Opcode::*;
    sorting::by_key(differences, |&one| sides.is_borrowed(one));
    let opcode = sides.vm.opcode(before.op);
    let at = |cell: u16| differences.iter().copied().find(|one| one.cell == cell);
    let top = at(sides.vm.top() - 1);
    let special = match opcode {
        _ if ran.is_empty() => Some(Wording::new(SP, "seems to have no code".into())),
        PopVariable | PopThis | PopThat | PopFixed | SetThis | SetThat => before
            .cell
            .and_then(at)
            .map(|missed| store(sides, before, missed, differences)),
        Function | Call if at(SP).is_some() => Some(pushed_count(sides, before)),
        // One wrong word of a frame may explain wrong pointers, but not the other way round.
        Call => (1..FRAME_WORDS)
            .find_map(|index| Some(saved_pointer(sides, index, at(before.sp + index)?))),
        Return if at(SP).is_none() => top.map(|top| {
            let text = format!(
                "should give the caller {}, but gives it {}",
                top.wanted as i16,
                found(top)
            );
            Wording::new(top.cell, text)
                .help(Some("the result goes to the word that ARG points to"))
        }),
        Function | Return | Goto | IfGoto | Halt | IfHalt => None,
        _ => top
            .filter(|_| at(SP).is_none())
            .map(|top| result(sides, before, ran, top)),
    };
    special.unwrap_or_else(|| {
        let wording = any_cell(sides, differences[0]);
        let help = match (opcode, wording.cell) {
            (Call, ARG) => "ARG becomes SP - 5 - the number of arguments, once the frame is pushed",
            (Call, LCL) => "LCL becomes SP, once the frame is pushed",
            (Return, SP) => "SP becomes ARG + 1, before ARG is restored",
            (Return, LCL..=THAT) => {
                "THAT, THIS, ARG and LCL come back from 1, 2, 3 and 4 words below the callee's LCL"
            }
            (IfGoto, SP) => "it pops its condition, whether it jumps or not",
            _ => return wording,
        };
        wording.help(Some(help))
    })
}

/// A cell that is wrong, whatever the command.
pub fn any_cell(sides: &Sides, difference: Difference) -> Wording {
    let Difference { cell, wanted, .. } = difference;
    let name = cell_name(sides, cell);
    let (wanted, found) = (wanted as i16, found(difference));
    if sides.vm.ram.has_written(cell) {
        return Wording::new(
            cell,
            format!("should leave {name} at {wanted}, but leaves it at {found}"),
        );
    }
    let wording = Wording::new(
        cell,
        format!("should not change {name}, but changes it from {wanted} to {found}"),
    );
    let Some(home) = sides.home(cell) else {
        return wording;
    };
    let help = "the assembler gives variables the words from RAM[16] up, so statics need symbols too; \
                or keep scratch values in R13 to R15";
    Wording {
        related: Some((
            home.op,
            format!("this put it in {}", word_name(sides, home.word)),
        )),
        ..wording.help(sides.texts.is_scratch(home.word).then_some(help))
    }
}

fn result(sides: &Sides, before: &Before, ran: &[Moment], top: Difference) -> Wording {
    use Opcode::*;
    let text = format!(
        "should leave {} on the stack, but leaves {}",
        top.wanted as i16,
        found(top)
    );
    let wording = Wording::new(top.cell, text);
    let opcode = sides.vm.opcode(before.op);
    let [x, y] = before.operands;
    let gives = |opcode, x, y| top.found == Some(compute(opcode, x, y));
    let help = match (opcode, before.cell) {
        (_, Some(cell)) => return pushed_cell(sides, before, ran, cell, top, wording),
        (Eq | Lt | Gt, _) if top.wanted != 0 && top.found == Some(1) => {
            "true is -1, which has every bit set"
        }
        (Lt | Gt, _) if x == y && top.found == Some(u16::MAX) => {
            "equal numbers are neither less nor greater"
        }
        (Lt | Gt, _) if gives(opcode, y, x) => {
            "are the operands swapped, or is the jump the opposite one? The top of the stack is the second operand"
        }
        (Sub, _) if gives(Sub, y, x) => {
            "the operands are swapped: the top of the stack is the one to subtract"
        }
        (Neg, _) if gives(Not, x, y) => "that is what `not` gives",
        (Not, _) if gives(Neg, x, y) => "that is what `neg` gives",
        _ => return wording,
    };
    wording.help(Some(help))
}

fn pushed_cell(
    sides: &Sides,
    before: &Before,
    ran: &[Moment],
    cell: u16,
    top: Difference,
    wording: Wording,
) -> Wording {
    let word = sides.word_of(cell);
    let reads = ran
        .iter()
        .filter(|moment| word_at(sides, moment.pc).reads_m() && moment.a != SP);
    let read: Vec<u16> = reads.map(|moment| moment.a).collect();
    let is_pushed = |&&word: &&u16| Some(sides.cpu.ram.before(word)) == top.found;
    let help = match read.iter().rfind(is_pushed) {
        _ if word.is_some_and(|word| read.contains(&word)) => None,
        _ if word.is_some() && top.found == word => {
            Some("that is the address of the cell, not what it holds".into())
        }
        Some(&other) if lacks_index(sides, before, other) => Some(NO_INDEX.into()),
        Some(&other) => Some(match word {
            Some(word) => format!(
                "it reads {}, but the value is in {}",
                word_name(sides, other),
                word_name(sides, word)
            ),
            None => format!(
                "it reads {}, though nothing has been stored in this static",
                word_name(sides, other)
            ),
        }),
        None => None,
    };
    let home = sides
        .home(cell)
        .or_else(|| read.iter().find_map(|&word| sides.tenant(word)));
    Wording {
        related: home.map(|home| {
            (
                home.op,
                format!("this stores in {}", word_name(sides, home.word)),
            )
        }),
        ..wording.help(help)
    }
}

fn store(
    sides: &Sides,
    before: &Before,
    missed: Difference,
    differences: &[Difference],
) -> Wording {
    let value = missed.wanted;
    let duty = format!(
        "should store {} in {}",
        value as i16,
        cell_name(sides, missed.cell)
    );
    let is_written = sides
        .word_of(missed.cell)
        .is_some_and(|word| sides.cpu.ram.has_written(word));
    if is_written {
        return Wording::new(missed.cell, format!("{duty}, but stores {}", found(missed)));
    }
    let strays = differences
        .iter()
        .filter(|one| one.found == Some(value) && !sides.vm.ram.has_written(one.cell));
    let stray = strays.map(|one| one.cell).next().or_else(|| {
        let mut written = sides
            .cpu
            .ram
            .written()
            .filter(|&word| !sides.texts.is_scratch(word));
        let word = written.rfind(|&word| sides.cpu.ram.peek(word) == value)?;
        Some(sides.tenant(word).map_or(word, |home| home.cell))
    });
    let Some(stray) = stray else {
        return Wording::new(SP, format!("{duty}, but never writes there"));
    };
    if let Some(home) = sides.home(stray) {
        let text = format!(
            "{duty}, but stores it in the word of {}",
            cell_name(sides, stray)
        );
        return Wording {
            related: Some((
                home.op,
                format!("this stores in {} too", word_name(sides, home.word)),
            )),
            ..Wording::new(stray, text).help((missed.cell >= STATIC_CELLS).then_some(STATIC_NAMES))
        };
    }
    let text = format!("{duty}, but stores it in {}", word_name(sides, stray));
    if lacks_index(sides, before, stray) {
        return Wording::new(stray, text).help(Some(NO_INDEX));
    }
    let is_pointer = matches!(
        sides.vm.opcode(before.op),
        Opcode::SetThis | Opcode::SetThat
    );
    let is_through_it = is_pointer && stray == sides.cpu.ram.before(missed.cell);
    Wording::new(stray, text).help(is_through_it.then_some(
        "`pointer 0` and `pointer 1` are THIS and THAT themselves, not what they point to",
    ))
}

/// Whether `used` is the first word of the segment in which the command names a later one.
fn lacks_index(sides: &Sides, before: &Before, used: u16) -> bool {
    use Opcode::*;
    let op = sides.vm.ops[before.op];
    let has_pointer = matches!(
        op.opcode,
        PushVariable | PushThis | PushThat | PopVariable | PopThis | PopThat
    );
    has_pointer && op.number > 0 && before.cell == Some(used.wrapping_add(op.number))
}

fn pushed_count(sides: &Sides, before: &Before) -> Wording {
    let count = |sp: u16| sp.wrapping_sub(before.sp) as i16;
    let wanted = count(sides.vm.top());
    let found = count(sides.cpu.ram.peek(SP));
    let is_call = sides.vm.opcode(before.op) == Opcode::Call;
    let noun = if is_call { "word" } else { "zero" };
    let wanted = printable::counted(wanted.unsigned_abs(), noun);
    Wording::new(SP, format!("should push {wanted}, but moves SP by {found}"))
        .help(is_call.then_some(FRAME))
}

fn saved_pointer(sides: &Sides, pointer: u16, word: Difference) -> Wording {
    let name = cell_name(sides, pointer);
    let text = format!(
        "should save {name}, which is {}, in RAM[{}], but leaves {} there",
        word.wanted as i16,
        word.cell,
        found(word)
    );
    let help = match word.found == Some(pointer) {
        true => format!("that is the address of {name}, not what it holds"),
        false => FRAME.into(),
    };
    Wording::new(word.cell, text).help(Some(help))
}

fn found(difference: Difference) -> String {
    difference
        .found
        .map_or("nothing".into(), |word| (word as i16).to_string())
}

/// As the VM code knows it.
pub fn cell_name(sides: &Sides, cell: u16) -> String {
    let Some(address) = cell.checked_sub(STATIC_CELLS).map(usize::from) else {
        return match POINTER_NAMES.get(usize::from(cell)) {
            Some(name) => (*name).into(),
            None if TEMP.contains(&cell) => format!("`temp {}`", cell - TEMP.start),
            None => format!("RAM[{cell}]"),
        };
    };
    let mut classes = sides.texts.module.classes.iter();
    let class = classes.find(|class| class.statics.contains(&address));
    class.map_or("a static".into(), |class| {
        format!(
            "{}'s `static {}`",
            class.name,
            address - class.statics.start
        )
    })
}

/// As the assembly knows it.
fn word_name(sides: &Sides, word: u16) -> String {
    let mut variables = sides.texts.rom.variables.iter();
    match variables.find(|(_, address)| *address == word && STATICS.contains(address)) {
        Some((name, _)) => format!("`{name}`, RAM[{word}]"),
        None => cell_name(sides, word),
    }
}
