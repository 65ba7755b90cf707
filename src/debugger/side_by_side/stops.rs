//! A move of one side also stops at the breakpoints of the other.
//!
//! The move is made a part at a time. After each part the other side follows, testing its breakpoints on the way, and
//! if one of those stops it, the first side goes back to the matching step.

use super::Reference;
use crate::debugger::replay::{Interrupted, SCALE, StopEvent};
use crate::debugger::{Activity, Debugger, Reason, Reply, Result, Scope, Side};
use crate::vm::{Meeting, Step, Stop};

/// The length of a part. All its meetings fit in their window.
const STEPS_AT_ONCE: u64 = (1 << 18) / SCALE;

impl Reference {
    pub(super) fn of<'a>(&'a mut self, side: Side, program: &'a mut Debugger) -> &'a mut Debugger {
        match side {
            Side::Program => program,
            Side::Reference => &mut self.debugger,
        }
    }

    /// Makes a move of the side `leader`, or a part of it that is then to be resumed.
    pub(super) fn move_together(
        &mut self,
        program: &mut Debugger,
        leader: Side,
        make_move: impl FnOnce(&mut Self, &mut Debugger) -> Result<Reply>,
    ) -> Result<Reply> {
        let mut others = self.of(leader.other(), program).breakpoints.all.values();
        if !others.any(|breakpoint| breakpoint.spec.is_enabled) {
            return make_move(self, program);
        }
        self.follow(program)?;
        let origin = self.at;
        let debugger = self.of(leader, program);
        let table = debugger.breakpoints.clone();
        let known = debugger.furthest();
        debugger.max_steps_at_once = STEPS_AT_ONCE;
        let reply = make_move(self, program);
        self.of(leader, program).max_steps_at_once = u64::MAX;
        let Ok(Reply::Moved(own_reason)) = &reply else {
            return reply;
        };

        let end = self.of(leader, program).step();
        program.options.progress.start();
        let Some((reason, step)) = self.follow_to_stop(program, leader, origin)? else {
            return reply;
        };
        let is_own_stop = step == end
            && !matches!(
                own_reason,
                Reason::Arrived | Reason::Interrupted | Reason::Waiting(_)
            );
        let debugger = self.of(leader, program);
        if step != end {
            // The hits in the steps that are given up must not count, so the others are counted again.
            debugger.breakpoints = table;
            debugger.place_at(origin[leader])?;
            while pass_to(debugger, step)?.is_some() {}
            debugger.timeline.forget_search(known);
        }
        debugger.give_up_move();
        self.stepping = None;
        self.at = Meeting {
            program: program.step(),
            reference: self.debugger.step(),
        };
        if is_own_stop {
            return reply;
        }
        self.speaker = leader.other();
        self.is_implied = false;
        Ok(Reply::Moved(reason))
    }

    /// Takes the other side after `leader`, which has moved from `origin`. If a breakpoint stops it, that is returned
    /// with the leader's matching step.
    fn follow_to_stop(
        &mut self,
        program: &mut Debugger,
        leader: Side,
        origin: Meeting,
    ) -> Result<Option<(Reason, Step)>, Interrupted> {
        let end = self.of(leader, program).step();
        let goal = match leader {
            _ if end == origin[leader] => return Ok(None),
            Side::Reference => self.step_of_program(program)?,
            Side::Program if end == Step::START => Step::START,
            Side::Program => {
                let stretch = self.stretch_at(program, leader, end)?;
                if end > origin.program {
                    stretch.last(Side::Reference).max(origin.reference)
                } else if end == stretch.from.program {
                    stretch.from.reference.min(origin.reference)
                } else {
                    stretch.to.reference.min(origin.reference)
                }
            }
        };
        let Some(reason) = pass_to(self.of(leader.other(), program), goal)? else {
            return Ok(None);
        };
        let step = match leader {
            Side::Program => self.step_of_program(program)?,
            Side::Reference => self
                .stretch_at(program, Side::Program, program.step())?
                .last(leader),
        };
        Ok(Some((
            reason,
            step.clamp(origin[leader].min(end), origin[leader].max(end)),
        )))
    }
}

/// Goes forwards or back to `goal`, and stops on the way only for a breakpoint or a watch.
fn pass_to(debugger: &mut Debugger, goal: Step) -> Result<Option<Reason>, Interrupted> {
    let reason = if goal < debugger.step() {
        Some(debugger.control().backward(goal)?).filter(|reason| *reason != Reason::Arrived)
    } else {
        forwards_to(debugger, goal)?
    };
    debugger.choose_frame(debugger.machine().innermost());
    Ok(reason)
}

fn forwards_to(debugger: &mut Debugger, goal: Step) -> Result<Option<Reason>, Interrupted> {
    let Debugger {
        timeline,
        breakpoints,
        program,
        ..
    } = debugger;
    let mut stops = breakpoints.stop_set();
    while timeline.step() < goal {
        let from = timeline.step();
        let stop = timeline.advance_to_stop(goal, &mut stops);
        if timeline.step() == from {
            match stop {
                Stop::Finding(_) => continue,
                _ => break,
            }
        }
        let scope = Scope::innermost(timeline.machine(), &program.outline);
        let here = (!scope.machine.finished()).then_some(StopEvent::Breakpoint);
        let events = stops.access_event().into_iter().chain(here);
        let hits = events
            .flat_map(|event| breakpoints.hits(&event, scope))
            .collect();
        if let Some(hit) = breakpoints.count_hits(hits, scope, timeline.io()) {
            return Ok(Some(Reason::Breakpoint(Box::new(hit))));
        }
        timeline.report(Activity::Searching)?;
    }
    Ok(None)
}
