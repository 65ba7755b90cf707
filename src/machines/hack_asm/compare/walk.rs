//! Takes the two sides from one agreement to the next.
//!
//! In new code that is a [search](super::search). Where it ends is marked, so that in known code the CPU just runs
//! to the next mark, the VM runs to the command that begins there, and the cells that they wrote are compared.

use super::blame::{self, Mistake, RAN_FOR_IT, Sort};
use super::places::{at_code, operands_text};
use super::rival;
use super::route::{self, Routes};
use super::search::{MOST_COMMANDS, Stretch, do_command, next_agreement};
use super::sides::{Difference, Sides, Top};
use super::suspicion::{Suspect, Suspicion};
use super::trace::Trace;
use super::wording;
use crate::machines::hack::frames::Bus;
use crate::machines::hack::ram::TEMP;
use crate::source::Diagnostic;
use crate::vm::Meeting;

/// Beyond this, the CPU is taken to have left the code that is known.
const FURTHEST_MARK: usize = 2000;
const COMMANDS_IN_STRIDE: usize = 32;

/// An instruction at which the code for a command begins.
#[derive(Clone, Copy)]
struct Mark {
    /// Several commands begin at one instruction if some have no code.
    first_op: u32,
    last_op: u32,
    top: Top,
}

/// Some commands that both sides have done.
#[derive(Clone, Copy)]
struct Leg {
    commands: usize,
    /// The op of the last one.
    last: usize,
    top: Top,
}

pub struct Walk {
    pub sides: Sides,
    pub suspicion: Suspicion,
    /// For each `temp`, the first command whose code used it as scratch.
    pub borrowers: [Option<Suspect>; TEMP.end as usize],
    /// The first comparison that overflowed and gave another result than the VM's.
    pub overflow: Option<Diagnostic>,
    /// The last command that was done.
    pub previous: Option<usize>,
    /// Whether the last search found every sign of a command's end.
    pub is_sure: bool,
    pub commands: u64,
    pub has_run: Vec<bool>,
    /// For each op, whether the end of its code has been marked.
    is_known: Vec<bool>,
    marks: Vec<Option<Mark>>,
    routes: Routes,
}

impl Walk {
    pub fn new(sides: Sides) -> Self {
        Self {
            has_run: vec![false; sides.vm.ops.len()],
            is_known: vec![false; sides.vm.ops.len()],
            marks: vec![None; sides.texts.rom.words.len()],
            sides,
            suspicion: Suspicion::default(),
            borrowers: Default::default(),
            overflow: None,
            previous: None,
            is_sure: true,
            commands: 0,
            routes: Routes::default(),
        }
    }

    /// Goes on through known code, if it can. Calls `meet` after each command but the last, even if it then fails.
    #[inline(always)]
    pub fn follow(&mut self, meet: impl FnMut(Meeting)) -> Option<()> {
        let leg = self.run_to_mark(meet)?;
        self.settle(leg)
    }

    /// As [`Walk::follow`], but over several marks, with one comparison at the end. A wrong value that is gone by
    /// then, and has changed neither a cell nor a jump, is missed, so this is only for a run that has gone on for long.
    #[inline(never)]
    pub fn stride(&mut self) -> Option<()> {
        let mut commands = 0;
        loop {
            if self.sides.vm.is_at_keyboard() {
                return None;
            }
            let leg = self.run_to_mark(|_| {})?;
            commands += leg.commands;
            if commands >= COMMANDS_IN_STRIDE || self.sides.vm.now.has_transferred {
                return self.settle(Leg { commands, ..leg });
            }
        }
    }

    #[inline(always)]
    fn run_to_mark(&mut self, mut meet: impl FnMut(Meeting)) -> Option<Leg> {
        let Self {
            sides,
            marks,
            is_known,
            ..
        } = self;
        let mut last = sides.vm.now.op;
        is_known[last].then_some(())?;
        let mark = sides.cpu.run_until(FURTHEST_MARK, |pc| *marks.get(pc)?)?;
        let mut commands = 1;
        sides.vm.step().ok()?;
        while !(mark.first_op..=mark.last_op).contains(&(sides.vm.now.op as u32)) {
            last = sides.vm.now.op;
            (is_known[last] && commands < MOST_COMMANDS).then_some(())?;
            meet(Meeting {
                reference: sides.vm.now.step,
                ..sides.meeting()
            });
            commands += 1;
            sides.vm.step().ok()?;
        }
        Some(Leg {
            commands,
            last,
            top: mark.top,
        })
    }

    /// Makes the end of a leg the place of the last agreement, if the two agree there.
    #[inline(always)]
    fn settle(&mut self, leg: Leg) -> Option<()> {
        let Self {
            sides, borrowers, ..
        } = self;
        let is_old_news =
            |one: Difference| sides.is_borrowed(one) && borrowers[usize::from(one.cell)].is_some();
        sides.differ_only_by(leg.top, is_old_news).then_some(())?;
        sides.keep(leg.top);
        self.previous = Some(leg.last);
        self.commands += leg.commands as u64;
        Some(())
    }

    /// Goes on through any code, or finds the mistake. The VM must be able to do its next command.
    pub fn explore(&mut self, mut meet: impl FnMut(Meeting)) -> Result<(), Box<Suspect>> {
        let (trace, found) = self.search();
        let is_regular = found.is_some_and(Stretch::is_regular);
        self.suspicion.has_top_in_d |=
            found.is_some_and(|stretch| is_regular && stretch.top == Top::InD);
        if !self.suspicion.has_top_in_d
            && let Some(mistake) = rival::mistake(&mut self.sides, &trace, found)
        {
            return Err(Box::new(self.culprit(&trace, Some(mistake))));
        }
        let mistake = self.mistake(&trace, found);
        let is_stuck = mistake
            .as_ref()
            .is_some_and(|mistake| mistake.sort == Sort::Stuck);
        let Some(stretch) = found.filter(|stretch| !is_stuck || stretch.flaws == 0) else {
            return Err(Box::new(self.culprit(&trace, mistake)));
        };

        let mut steps = Vec::new();
        for _ in 0..stretch.commands {
            if !steps.is_empty() {
                meet(Meeting {
                    reference: self.sides.vm.now.step,
                    ..self.sides.meeting()
                });
            }
            if self.sides.vm.subtracts && self.sides.vm.overflows() && self.overflow.is_none() {
                self.overflow = Some(overflow_warning(&self.sides, &trace, stretch));
            }
            let operands = operands_text(&self.sides);
            steps.extend(do_command(&mut self.sides).map(|done| route::Step { done, operands }));
        }
        self.sides.cpu.run_to(stretch.instructions);
        let route = self
            .routes
            .doubt(&self.sides, &trace, &steps, stretch.instructions);
        // What is done under a doubt is searched again the next time, since it may be in the wrong place.
        let is_learnt = !self.suspicion.has_doubt() || mistake.is_some() || route.is_some();
        self.suspicion.note(&self.sides, mistake, route);
        self.note_borrowers(&trace, stretch);
        self.sides.house_statics();
        self.sides.keep(stretch.top);

        for step in &steps {
            self.is_known[step.done.op] |= is_learnt;
            self.has_run[step.done.op] = true;
            self.previous = Some(step.done.op);
        }
        self.commands += steps.len() as u64;
        self.is_sure = stretch.flaws == 0;
        if is_learnt {
            self.mark(&trace, stretch);
        }
        Ok(())
    }

    /// What is wrong with the next command, unless the stretch that was `found` leaves no reason to ask.
    fn mistake(&mut self, trace: &Trace, found: Option<Stretch>) -> Option<Mistake> {
        let is_plain = self.suspicion.is_plain();
        let is_odd = |stretch: Stretch| {
            !stretch.is_regular()
                && !stretch.is_only_unsettled
                && !self.suspicion.is_used_to_oddities()
        };
        match found {
            Some(stretch) if !is_odd(stretch) => None,
            _ if is_plain => blame::mistake(&mut self.sides, trace, 1, &[Top::InRam]),
            _ => blame::mistake(&mut self.sides, trace, 3, &[Top::InRam, Top::InD]),
        }
    }

    /// Where a comparison overflows, the VM gives whichever result the assembly does.
    fn search(&mut self) -> (Trace, Option<Stretch>) {
        let has_top_in_d = self.suspicion.has_top_in_d;
        let (trace, found) = next_agreement(&mut self.sides, has_top_in_d);
        let vm = &mut self.sides.vm;
        let mut overflows = false;
        for _ in 0..found
            .filter(|stretch| stretch.flaws == 0)
            .map_or(MOST_COMMANDS, |stretch| stretch.commands)
        {
            overflows |= vm.overflows();
            if vm.step().is_err() {
                break;
            }
        }
        vm.undo();
        if overflows {
            vm.subtracts ^= true;
            let (other_trace, other) = next_agreement(&mut self.sides, has_top_in_d);
            if other.is_some_and(|other| found.is_none_or(|found| other.rank() < found.rank())) {
                return (other_trace, other);
            }
            self.sides.vm.subtracts ^= true;
        }
        (trace, found)
    }

    fn mark(&mut self, trace: &Trace, stretch: Stretch) {
        // A mark that has been run past was made by chance, in the middle of a command.
        for moment in trace.moments[..stretch.instructions].iter().skip(1) {
            self.marks[moment.pc] = None;
        }
        let op = self.sides.vm.now.op as u32;
        match self.marks.get_mut(self.sides.cpu.now.pc) {
            Some(Some(mark))
                if (mark.first_op.saturating_sub(1)..=mark.last_op + 1).contains(&op) =>
            {
                *mark = Mark {
                    first_op: mark.first_op.min(op),
                    last_op: mark.last_op.max(op),
                    top: stretch.top,
                };
            }
            Some(mark) => {
                *mark = Some(Mark {
                    first_op: op,
                    last_op: op,
                    top: stretch.top,
                })
            }
            None => {}
        }
    }

    fn note_borrowers(&mut self, trace: &Trace, stretch: Stretch) {
        let sides = &self.sides;
        let ran = &trace.moments[..stretch.instructions];
        for difference in sides.differences(stretch.top) {
            self.borrowers[usize::from(difference.cell)].get_or_insert_with(|| {
                let position = sides.vm.position(sides.vm.agreed.op);
                let text = wording::any_cell(sides, difference).text;
                let message = format!("`{}` {text}", sides.texts.command_text(position));
                let writer = blame::last_writer(sides, ran, difference.cell);
                let diagnostic = at_code(&sides.texts, message, ran, writer, RAN_FOR_IT)
                    .at(sides.texts.command(position), "the command that it is for")
                    .help("R5 to R12 are the segment `temp`; keep scratch values in R13 to R15");
                Suspect {
                    diagnostic,
                    at: sides.meeting(),
                    op: sides.vm.agreed.op,
                }
            });
        }
    }

    /// The command that has used `cell` as scratch, if the cell is the worse for it.
    pub fn spoiler(&self, cell: u16) -> Option<&Suspect> {
        let is_spoilt = self.sides.cpu.ram.peek(cell) != self.sides.vm.ram.peek(cell);
        self.borrowers
            .get(usize::from(cell))?
            .as_ref()
            .filter(|_| is_spoilt)
    }

    /// The next command's state is never reached, but an earlier command may be the cause.
    fn culprit(&mut self, trace: &Trace, mistake: Option<Mistake>) -> Suspect {
        let Sides { texts, vm, cpu, .. } = &self.sides;
        let is_announced = texts.is_announced(vm.position(vm.now.op), cpu.now.pc);
        let is_explained = mistake
            .as_ref()
            .is_some_and(|mistake| matches!(mistake.sort, Sort::Value | Sort::Turn));
        let previous = self
            .previous
            .filter(|_| !is_announced && !is_explained && self.suspicion.is_plain());
        let surplus =
            previous.and_then(|previous| blame::surplus(&mut self.sides, trace, previous));
        let Sides { texts, vm, .. } = &self.sides;
        let position = vm.position(vm.now.op);
        let is_stuck = mistake
            .as_ref()
            .is_some_and(|mistake| mistake.sort == Sort::Stuck);
        let is_push = texts.module.command(position).action.pushes() > 0;
        let spoiler = vm
            .cell(vm.ops[vm.now.op])
            .filter(|_| is_push)
            .and_then(|cell| self.spoiler(cell));
        let doubt = match spoiler.cloned() {
            _ if is_stuck && !texts.pair.program.errors().is_empty() => None,
            spoiler => self.suspicion.take_doubt().or(spoiler).or_else(|| {
                let diagnostic = self
                    .routes
                    .odd_call_returning(&self.sides)
                    .filter(|_| is_stuck)?;
                Some(Suspect {
                    diagnostic,
                    at: self.sides.meeting(),
                    op: vm.now.op,
                })
            }),
        };
        if let Some(mut suspect) = doubt {
            suspect.diagnostic = suspect
                .diagnostic
                .at(texts.command(position), "the difference shows here");
            return suspect;
        }
        let mistake = mistake.unwrap_or_else(|| {
            let message = format!(
                "the assembly never holds the state that `{}` leaves",
                texts.command_text(position)
            );
            let diagnostic = at_code(
                texts,
                message,
                &trace.moments,
                None,
                "the code that ran from there on",
            )
            .at(texts.command(position), operands_text(&self.sides));
            Mistake {
                diagnostic,
                sort: Sort::Other,
            }
        });
        Suspect {
            diagnostic: surplus
                .unwrap_or_else(|| self.suspicion.widen(&self.sides, mistake, self.previous)),
            at: self.sides.meeting(),
            op: vm.now.op,
        }
    }
}

/// The VM is about to do the comparison.
fn overflow_warning(sides: &Sides, trace: &Trace, stretch: Stretch) -> Diagnostic {
    let position = sides.vm.position(sides.vm.now.op);
    let [x, y] = sides.vm.operands().map(|word| word as i16);
    let name = sides.texts.command_text(position);
    let message =
        format!("`{name}` gives the wrong answer for {x} and {y}, whose difference overflows");
    let error = at_code(&sides.texts, message, &trace.moments[..stretch.instructions], None, RAN_FOR_IT)
        .at(sides.texts.command(position), operands_text(sides))
        .help("the course accepts this, though its VM emulator is exact; to be exact, subtract only numbers of the same sign");
    Diagnostic {
        code: "comparison-overflows",
        ..error.into_warning()
    }
}
