//! Gives each command to the side that it is for, and has the other side follow.

use std::path::Path;

use super::Reference;
use crate::debugger::command::{self, Arguments, Command, Reach, Topic};
use crate::debugger::replay::Interrupted;
use crate::debugger::{
    BreakpointId, CommandError, Debugger, ErrorKind, Reason, Reply, Request, Result, Side, Spanned,
    describe,
};
use crate::sorting;
use crate::vm::Program;

/// A move by statements pauses after this many instructions or calls, so that it can be interrupted.
const MOVES_AT_ONCE: usize = 1000;

impl Reference {
    /// As [`command::execute`], with `side` as the chosen one.
    pub fn execute(&mut self, side: Side, program: &mut Debugger, line: &str) -> Result<Reply> {
        let (command, args) = Command::split(line)?;
        let side = match command.reach {
            Reach::Chosen => self.side_of_place(command, args).unwrap_or(side),
            Reach::Change if side == Side::Reference => {
                let help = "`side program` chooses the program".to_owned();
                return Err(CommandError::from(ErrorKind::ReferenceFixed).or_help(help));
            }
            Reach::Breakpoints => return self.on_all_breakpoints(program, line),
            Reach::Owner => {
                let (number, _) = args.first_and_rest();
                self.owner_of(BreakpointId(number.text.parse().unwrap_or(0)))
            }
            Reach::Program | Reach::Change => Side::Program,
        };
        if command.arguments == Arguments::Topic
            && matches!(Topic::split(args), Ok((Topic::Breakpoints, _)))
        {
            return Ok(Reply::Lines(self.list_breakpoints(program)));
        }
        let by_statements = side == Side::Reference
            && command.steps()
            && self.pair.reference.outline.has_statements();
        let count = if by_statements { args.count()? } else { 0 };
        let run = |this: &mut Self, program: &mut Debugger| {
            if by_statements {
                this.stepping = Some((command.name, count));
                this.step_by_statements(None)
            } else {
                command::execute(this.of(side, program), line)
            }
        };
        let origin = program.step();
        let reply = self.act(side, program, |this, program| {
            if !command.heeds_breakpoints() {
                return run(this, program);
            }
            this.stepping = None;
            this.debugger.give_up_move();
            if command.name == "run" {
                command::execute(program, "restart")?;
            }
            this.move_together(program, side, run)
        })?;
        if side == Side::Reference {
            program.note_move_from(origin);
        }
        match reply {
            Reply::Request(Request::Side(side)) => {
                self.is_implied = false;
                self.side = side.unwrap_or(self.side.other());
                Ok(Reply::Lines(vec![self.chosen_side()]))
            }
            Reply::Request(Request::OnReference(line)) => {
                self.execute(Side::Reference, program, &line)
            }
            Reply::Request(Request::Instructions) => {
                self.is_implied = false;
                self.follow(program)?;
                Ok(Reply::Lines(self.list_instructions(program)?))
            }
            reply => Ok(reply),
        }
    }

    /// As [`Debugger::resume`], for whichever side was moving.
    pub fn resume(&mut self, program: &mut Debugger) -> Option<Reply> {
        let side = if self.stepping.is_some() || self.debugger.is_under_way() {
            Side::Reference
        } else {
            Side::Program
        };
        if side == Side::Program && !program.is_under_way() {
            return None;
        }
        let go_on = |this: &mut Self, program: &mut Debugger| {
            let reply = this.of(side, program).resume();
            match this.stepping {
                Some(_) => this.step_by_statements(reply),
                None => Ok(reply.unwrap_or(Reply::Moved(Reason::Arrived))),
            }
        };
        self.act(side, program, |this, program| {
            this.move_together(program, side, go_on)
        })
        .ok()
    }

    /// Does something to one side that may move it. `undo` does not know of it.
    pub fn perform(
        &mut self,
        side: Side,
        program: &mut Debugger,
        action: impl FnOnce(&mut Debugger) -> Result<Reply>,
    ) -> Result<Reply> {
        self.act(side, program, |this, program| {
            this.of(side, program).perform_without_undo(action)
        })
    }

    /// Goes to where the two part. If they never do, both stay.
    pub fn go_to_parting(&mut self, program: &mut Debugger) -> Result<Reply> {
        self.is_implied = false;
        self.act(Side::Program, program, |this, program| {
            program.perform(|program| Ok(Reply::Outcome(this.seek_parting(program)?)))
        })
    }

    /// The program need not wait for the reference, which follows when it is looked at. But the reference must be in
    /// its place before it acts, and then leads the program.
    fn act(
        &mut self,
        side: Side,
        program: &mut Debugger,
        action: impl FnOnce(&mut Self, &mut Debugger) -> Result<Reply>,
    ) -> Result<Reply> {
        self.speaker = side;
        program.breakpoints.number_after(&self.debugger.breakpoints);
        self.debugger.breakpoints.number_after(&program.breakpoints);
        let result = match side {
            Side::Program => action(self, program),
            Side::Reference => self.act_and_lead(program, action),
        };
        program.breakpoints.number_after(&self.debugger.breakpoints);
        if side == Side::Program && result.as_ref().is_ok_and(Reply::has_moved) {
            self.stepping = None;
            self.debugger.give_up_move();
        }
        program
            .breakpoints
            .logged
            .append(&mut self.debugger.breakpoints.logged);
        match result {
            Err(error) if error.kind == Interrupted.into() => Ok(Reply::Moved(Reason::Interrupted)),
            result => result,
        }
    }

    fn act_and_lead(
        &mut self,
        program: &mut Debugger,
        action: impl FnOnce(&mut Self, &mut Debugger) -> Result<Reply>,
    ) -> Result<Reply> {
        self.is_implied = false;
        self.follow(program)?;
        let reply = action(self, program)?;
        program.options.progress.start();
        self.lead(program)?;
        Ok(reply)
    }

    /// Repeats the move of one instruction or call until enough statements have begun. `resumed` is how such a move
    /// that had paused has gone on.
    fn step_by_statements(&mut self, mut resumed: Option<Reply>) -> Result<Reply> {
        for _ in 0..MOVES_AT_ONCE {
            let Some((once, left)) = self.stepping else {
                break;
            };
            let before = resumed.is_none().then(|| self.debugger.step());
            let reply = match resumed.take() {
                Some(reply) => reply,
                None => command::execute(&mut self.debugger, once)?,
            };
            if self.debugger.is_under_way() {
                return Ok(reply);
            }
            let left = left - u64::from(self.is_at_statement());
            let goes_on = left > 0
                && matches!(reply, Reply::Moved(Reason::Arrived))
                && before != Some(self.debugger.step());
            self.stepping = goes_on.then_some((once, left));
            if !goes_on {
                return Ok(reply);
            }
        }
        Ok(Reply::Moved(Reason::Interrupted))
    }

    /// The side that has a breakpoint.
    pub fn owner_of(&self, id: BreakpointId) -> Side {
        match self.debugger.breakpoints.all.contains_key(&id) {
            true => Side::Reference,
            false => Side::Program,
        }
    }

    /// The side that alone has the file of a `FILE:LINE` in the arguments.
    fn side_of_place(&self, command: &Command, args: Spanned) -> Option<Side> {
        let place = match (command.arguments, args.first_and_rest()) {
            (Arguments::Place(_) | Arguments::PlaceAndCondition, _) => args.split_condition().0,
            (Arguments::Topic, (_, rest)) => rest,
            (_, (first, rest)) if command.name == "why" && first.text == "not" => rest,
            _ => return None,
        };
        let (file, _) = place.text.rsplit_once(':')?;
        let has_file = |program: &Program| {
            program
                .sources
                .iter()
                .any(|(_, source)| Path::new(source.name()).ends_with(file))
        };
        match (has_file(&self.pair.program), has_file(&self.pair.reference)) {
            (true, false) => Some(Side::Program),
            (false, true) => Some(Side::Reference),
            _ => None,
        }
    }

    /// The two sides' breakpoints share their numbers, so for a command about those they are put in one table.
    fn on_all_breakpoints(&mut self, program: &mut Debugger, line: &str) -> Result<Reply> {
        self.speaker = Side::Program;
        let own = &mut self.debugger.breakpoints.all;
        let ids: Vec<_> = own.keys().copied().collect();
        program.breakpoints.all.append(own);
        let reply = command::execute(program, line);
        own.extend(
            program
                .breakpoints
                .all
                .extract_if(.., |id, _| ids.contains(id)),
        );
        reply
    }

    fn list_breakpoints(&self, program: &Debugger) -> Vec<String> {
        let mut lines = Vec::new();
        for (debugger, remark) in [(program, ""), (&self.debugger, ", in the reference")] {
            let all = debugger.breakpoints.all.iter();
            lines.extend(all.map(|(&id, breakpoint)| {
                let mut listed = describe::listed(debugger, id, breakpoint);
                listed[0] += remark;
                (id, listed)
            }));
        }
        sorting::ascending(&mut lines);
        lines.into_iter().flat_map(|(_, listed)| listed).collect()
    }
}
