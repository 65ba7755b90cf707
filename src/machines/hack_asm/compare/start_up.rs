//! Takes the CPU through its start-up code, if it has any, and gives the VM the state that this leaves.

use super::blame;
use super::cpu::Stuck;
use super::places::at_code;
use super::search::next_agreement;
use super::sides::{Sides, Top};
use super::texts::letters;
use super::trace::{Moment, Trace, word_at};
use crate::machines::hack::encode::Opcode;
use crate::machines::hack::frames::Bus;
use crate::machines::hack::ram::{self, ARG, FRAME_WORDS, LCL, POINTER_NAMES, SP, STACK, THAT};
use crate::source::Diagnostic;

const LONGEST: usize = 2000;
/// Of start-up code that only sets SP and calls.
const LONGEST_CALL: usize = 150;
const MOST_JOINED: usize = 4;
const MOST_TRIALS: usize = 40;
const SUBJECT: &str = "the start-up code";
const RECIPE: &str = "start-up code sets SP to 256, and then does a whole `call Sys.init 0`";

pub enum Failure {
    /// The VM's state is ready all the same, so the comparison can go on.
    WrongState(Box<Diagnostic>),
    NoWayIn(Box<Diagnostic>),
    /// Neither a script nor the program sets SP.
    NoStack,
}

pub struct StartUp<'a> {
    pub sides: &'a mut Sides,
    /// Whether the program's first function is one that start-up code calls.
    pub is_called: bool,
    /// What a script has put in each pointer.
    pub given: [Option<u16>; POINTER_NAMES.len()],
}

impl StartUp<'_> {
    pub fn run(mut self) -> Result<(), Failure> {
        let trace = Trace::record(self.sides, LONGEST);
        let entry = match self.is_called {
            true => self.entry_of_function(&trace)?,
            false => self.entry_of_file(&trace)?,
        };
        self.go_to(entry);
        let Some((pointer, wanted)) = self.wrong_pointer() else {
            enter(self.sides);
            return Ok(());
        };
        let name = POINTER_NAMES[usize::from(pointer)];
        let found = self.sides.cpu.ram.peek(pointer) as i16;
        let ran = &trace.moments[..entry];
        let error = if entry == 0 && !self.is_called {
            return Err(Failure::NoStack);
        } else if entry == 0 {
            let message =
                format!("there is no start-up code, so {name} is {found} and not {wanted}");
            self.absent(&trace, message)
        } else {
            let message =
                format!("{SUBJECT} should leave {name} at {wanted}, but leaves it at {found}");
            self.error(
                &trace,
                entry,
                message,
                blame::last_writer(self.sides, ran, pointer),
            )
        };
        if !STACK.contains(&self.sides.cpu.ram.peek(SP)) {
            return Err(Failure::NoWayIn(error.into()));
        }
        enter(self.sides);
        Err(Failure::WrongState(error.into()))
    }

    fn go_to(&mut self, moment: usize) {
        self.sides.cpu.undo();
        self.sides.cpu.run_to(moment);
    }

    /// The last moment with a proper state from which the first command is then done as it should be.
    fn proven_entry(&mut self, trace: &Trace) -> Option<usize> {
        let mut entry = None;
        let mut horizon = trace.moments.len();
        self.go_to(0);
        let mut trials = 0;
        for (index, moment) in trace.moments.iter().enumerate() {
            if index >= horizon || trials == MOST_TRIALS {
                break;
            }
            self.sides.cpu.run_to(index);
            if moment.is_settled(Top::InRam) && self.wrong_pointer().is_none() {
                trials += 1;
                let end = first_code_length(self.sides.clone()).map(|length| index + length);
                if let Some(end) = end.filter(|&end| entry.is_none() || end <= horizon) {
                    entry = Some(index);
                    horizon = end;
                }
            }
        }
        entry
    }

    /// Where the first function begins, by its comment or its label, or else by the state.
    fn entry_of_function(&mut self, trace: &Trace) -> Result<usize, Failure> {
        let texts = self.sides.texts.clone();
        let position = self.sides.vm.position(self.sides.vm.now.op);
        let name = &texts.module.command(position).name;
        let entries = texts.entries(name);
        let is_named = |moment: &Moment| {
            entries.contains(&moment.pc) || texts.is_announced(position, moment.pc)
        };
        let stuck = blame::stuck(&texts, trace, SUBJECT).filter(|_| trace.last() < LONGEST_CALL);
        let found = match trace.moments.iter().position(is_named) {
            Some(named) => self.first_proper(trace, is_named).or(Some(named)),
            None => self.proven_entry(trace).or_else(|| {
                let is_unnamed = entries.is_empty() && stuck.is_none();
                self.first_proper(trace, |moment| is_unnamed && moment.has_jumped())
            }),
        };
        if let Some(entry) = found {
            return Ok(entry);
        }
        let setting = self.stack_setting(trace);
        let call = self.call_of_init(trace);
        let error = match stuck {
            Some(error) if call.is_some() || trace.stuck != Some(Stuck::BadAddress) => {
                error.at(texts.command(position), "the program starts here")
            }
            _ if setting.or(call).is_some() => {
                let end = call.or(setting).unwrap_or(1);
                self.error(
                    trace,
                    end,
                    format!("{SUBJECT} never gets to `{name}` with a proper frame"),
                    None,
                )
            }
            _ => {
                let message = format!("there is no start-up code to call `{name}`");
                self.absent(trace, message)
            }
        };
        Err(Failure::NoWayIn(error.into()))
    }

    /// A program that has no `Sys.init` starts at its first command.
    fn entry_of_file(&mut self, trace: &Trace) -> Result<usize, Failure> {
        let texts = self.sides.texts.clone();
        let position = self.sides.vm.position(self.sides.vm.now.op);
        let call = self.call_of_init(trace);
        // The first command's state can come about by chance on the way to a label that is not there.
        if call.is_none_or(|call| call <= trace.last())
            && let Some(entry) = self.proven_entry(trace)
        {
            return Ok(entry);
        }
        let announced = trace
            .moments
            .iter()
            .position(|moment| texts.is_announced(position, moment.pc));
        let setting = self.stack_setting(trace);
        let is_astray = announced.is_none() && texts.is_announced_anywhere(position)
            || setting.is_some_and(|setting| {
                trace.last() <= setting + 2 && trace.moments[trace.last()].has_jumped()
            });
        let error = if let Some(end) = call {
            let message = format!("{SUBJECT} calls `Sys.init`, which this program does not have");
            self.error(trace, end, message, Some(trace.moments[end - 1].pc))
        } else if !is_astray {
            return Ok(announced.max(setting).unwrap_or(0));
        } else if let Some(error) = blame::stuck(&texts, trace, SUBJECT) {
            error.at(texts.command(position), "the program starts here")
        } else {
            let jump = trace.moments.iter().position(|moment| moment.has_jumped());
            self.error(
                trace,
                jump.unwrap_or(1),
                format!("{SUBJECT} never gets to the first command"),
                None,
            )
        };
        Err(Failure::NoWayIn(error.into()))
    }

    fn first_proper(
        &mut self,
        trace: &Trace,
        is_sought: impl Fn(&Moment) -> bool,
    ) -> Option<usize> {
        (0..trace.moments.len()).find(|&index| {
            is_sought(&trace.moments[index]) && {
                self.go_to(index);
                self.wrong_pointer().is_none()
            }
        })
    }

    /// The moment after `@256`, `D=A`, `@SP`, `M=D`, if the CPU begins with the like.
    fn stack_setting(&self, trace: &Trace) -> Option<usize> {
        let sets_stack = |moments: &[Moment]| {
            let number = word_at(self.sides, moments[0].pc).constant();
            let is_stored = moments[3].a == SP && word_at(self.sides, moments[3].pc).writes_m();
            is_stored && number == Some(moments[4].sp) && STACK.contains(&moments[4].sp)
        };
        trace
            .moments
            .windows(5)
            .take(8)
            .position(sets_stack)
            .map(|start| start + 4)
    }

    /// How many instructions there are up to and with the first jump after a mention of `Sys.init`.
    fn call_of_init(&self, trace: &Trace) -> Option<usize> {
        let texts = &self.sides.texts;
        let is_init =
            |pc| letters(texts.pair.sources.text(texts.instruction(pc))).ends_with("sysinit");
        let moments = trace.moments.iter().take(LONGEST_CALL).enumerate();
        let mut later = moments.skip_while(|(_, moment)| !is_init(moment.pc));
        let (jump, _) = later.find(|(_, moment)| word_at(self.sides, moment.pc).may_jump())?;
        Some(jump + 1)
    }

    /// The first pointer that is not as the first command needs it, with its proper value.
    fn wrong_pointer(&self) -> Option<(u16, u16)> {
        let word = |pointer| self.sides.cpu.ram.peek(pointer);
        let changed = (SP..=THAT).find_map(|pointer| {
            let given = self.given[usize::from(pointer)]?;
            (word(pointer) != given).then_some((pointer, given))
        });
        let is_frame_given = self.given[usize::from(LCL)].is_some() && changed.is_none();
        if !self.is_called || is_frame_given {
            return changed.or((!STACK.contains(&word(SP))).then_some((SP, STACK.start)));
        }
        // A pointer that nothing has set does no harm, unless it is used.
        let has_locals = self.sides.vm.ops[self.sides.vm.now.op].number > 0;
        let is_unset = |pointer: u16| {
            word(pointer) == 0
                && self.given[usize::from(pointer)].is_none()
                && (pointer == ARG || pointer == LCL && !has_locals)
        };
        let top = STACK.start + FRAME_WORDS;
        let proper = [(SP, top), (LCL, top), (ARG, STACK.start)];
        let word = |pointer| {
            if pointer == LCL {
                local_base(self.sides)
            } else {
                word(pointer)
            }
        };
        proper
            .into_iter()
            .find(|&(pointer, wanted)| word(pointer) != wanted && !is_unset(pointer))
    }

    /// The place is the top of the file, with the comments and labels there.
    fn absent(&self, trace: &Trace, message: String) -> Diagnostic {
        const MOST_LINES: usize = 12;
        let mut error = self
            .error(trace, 1, message, None)
            .label("it belongs before this");
        let span = &mut error.labels[0].span;
        if self.sides.texts.line_of(*span) <= MOST_LINES {
            span.start = 0;
        }
        error
    }

    fn error(
        &self,
        trace: &Trace,
        end: usize,
        message: String,
        focus: Option<usize>,
    ) -> Diagnostic {
        let texts = &self.sides.texts;
        let ran = &trace.moments[..end.min(trace.moments.len())];
        let first = texts.command(self.sides.vm.position(self.sides.vm.now.op));
        let help = match self.is_called {
            true => RECIPE,
            false => {
                "write start-up code only for a folder that has a Sys.vm; here the script sets the pointers"
            }
        };
        at_code(texts, message, ran, focus, SUBJECT)
            .at(first, "the program starts here")
            .help(help)
    }
}

/// LCL, or what the first function is about to make it, since some translators leave that to `function`.
fn local_base(sides: &Sides) -> u16 {
    const LONGEST_PROLOGUE: usize = 8;
    let is_function = sides.vm.opcode(sides.vm.now.op) == Opcode::Function;
    let words = sides
        .texts
        .rom
        .words
        .iter()
        .skip(sides.cpu.now.pc)
        .take(LONGEST_PROLOGUE);
    let mut words = words
        .take_while(|word| !word.may_jump())
        .skip_while(|word| word.constant() != Some(LCL));
    let is_set = is_function && words.nth(1).is_some_and(|word| word.writes_m());
    sides.cpu.ram.peek(if is_set { SP } else { LCL })
}

/// Gives the VM the CPU's present state, as the first that they agree on.
fn enter(sides: &mut Sides) {
    let local_base = local_base(sides);
    let Sides { cpu, vm, .. } = sides;
    vm.ram.words[..ram::WORDS].copy_from_slice(&cpu.ram.words[..ram::WORDS]);
    vm.ram.words[usize::from(LCL)] = local_base;
    if vm.opcode(vm.now.op) != Opcode::Function {
        let segments = (LCL..=THAT).map(|pointer| vm.ram.peek(pointer));
        vm.ceiling = segments
            .filter(|&start| start > vm.top())
            .fold(STACK.end, u16::min);
    }
    sides.keep(Top::InRam);
}

/// How many instructions it takes from here to the end of the first command that changes the state, if all goes well.
fn first_code_length(mut sides: Sides) -> Option<usize> {
    enter(&mut sides);
    let start = sides.cpu.now.step;
    for _ in 0..2 {
        let stretch = next_agreement(&mut sides, false)
            .1
            .filter(|stretch| stretch.flaws == 0 && stretch.commands <= MOST_JOINED)?;
        (0..stretch.commands).try_for_each(|_| sides.vm.step().ok().map(drop))?;
        sides.cpu.run_to(stretch.instructions);
        if sides.vm.ram.written().next().is_some() {
            break;
        }
        sides.keep(stretch.top);
    }
    Some((sides.cpu.now.step - start) as usize)
}
