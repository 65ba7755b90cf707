//! The two sides of a comparison. Each has a whole set of panes, and the keys act on the set that has the focus.

use std::mem::swap;
use std::rc::Rc;

use ratatui::layout::Position;

use super::{Other, Workspace};
use crate::debugger::{Side, Standing};
use crate::session::Session;
use crate::source::Line;
use crate::tui::panes::{Answer, Highlights, PaneId, Panes};
use crate::vm::Outcome;

impl Workspace {
    /// Makes new panes for the session's reference, or drops them if it has none.
    pub fn reset_reference(&mut self, session: &Session) {
        self.show_side(Side::Program);
        self.panes.answers.retain(|answer| !answer.is_outcome());
        self.highlights.differing.clear();
        self.highlights.statement.clear();
        self.other = session.reference.as_ref().map(|reference| Other {
            panes: Panes::new(&reference.debugger.program),
            highlights: Highlights {
                theme: self.highlights.theme.clone(),
                file_prefix: reference.file_prefix(),
                ..Highlights::default()
            },
        });
    }

    /// Gives the focus to the code of `side`, unless that side has it. What is said of both sides stays in sight.
    pub fn show_side(&mut self, side: Side) {
        if side != self.side && self.other.is_some() {
            let outcome = self.panes.answers.pop_if(|answer| answer.is_outcome());
            self.swap_sides();
            self.panes.answers.extend(outcome);
            self.focus_on(PaneId::Code);
        }
    }

    fn swap_sides(&mut self) {
        if let Some(other) = &mut self.other {
            swap(&mut self.panes, &mut other.panes);
            swap(&mut self.highlights, &mut other.highlights);
            swap(&mut self.areas, &mut self.other_areas);
            self.side = self.side.other();
        }
    }

    /// Does something to the panes of `side`, and leaves the focus where it is.
    fn on_side(&mut self, side: Side, action: impl FnOnce(&mut Self)) {
        if side == self.side {
            return action(self);
        }
        let focus = std::mem::take(&mut self.focus);
        self.swap_sides();
        action(self);
        self.swap_sides();
        self.focus = focus;
    }

    pub fn show_line(&mut self, side: Side, line: Line) {
        self.on_side(side, |workspace| workspace.panes.code.show(line));
    }

    pub fn is_on_other_side(&self, at: Position) -> bool {
        self.pane_at(at).is_none() && self.other_areas.iter().any(|(_, area)| area.contains(at))
    }

    /// Brings the panes of both sides to their steps. It may replay a little, unless the program `is_running`.
    pub fn follow_session(&mut self, session: &mut Session, is_running: bool) {
        let mut statement = Vec::new();
        let mut standing = None;
        if let Some(reference) = &mut session.reference {
            if !is_running {
                reference.follow_a_little(&mut session.debugger);
                statement = reference
                    .instructions(&mut session.debugger)
                    .unwrap_or_default()
                    .1;
            }
            standing = Some(reference.standing(&session.debugger));
        }
        for side in [Side::Program]
            .into_iter()
            .chain(standing.map(|_| Side::Reference))
        {
            let changed = (!is_running).then(|| session.on_mut(side).last_writes());
            self.on_side(side, |workspace| {
                workspace.highlights.differing = session.differing(side);
                match side {
                    Side::Program => {
                        workspace.highlights.statement = std::mem::take(&mut statement)
                    }
                    Side::Reference => workspace.highlights.remark = remark(standing),
                }
                let debugger = session.on_mut(side);
                workspace.highlights.lately_written.clear();
                if !is_running
                    && workspace
                        .panes
                        .arrays
                        .may_have_missed_writes(debugger.step())
                {
                    workspace.highlights.lately_written = debugger.lately_written();
                }
                workspace.follow(changed.unwrap_or_default(), debugger);
            });
        }
    }

    /// Shows what a comparison has found, in place of any other answer.
    pub fn open_outcome(&mut self, outcome: &Rc<Outcome>, session: &Session) {
        let Some(reference) = &session.reference else {
            return;
        };
        let title = if reference.parting().is_some() {
            "They part here"
        } else {
            "Compared"
        };
        let words = reference.verdict(&session.debugger, outcome);
        let focus = if self.focus == PaneId::Answer {
            PaneId::Code
        } else {
            self.focus
        };
        self.close_answers();
        self.open(
            Answer::outcome(title, Rc::clone(outcome), reference, words),
            focus,
        );
    }
}

fn remark(standing: Option<Standing>) -> &'static str {
    match standing {
        Some(Standing::Behind) => "catching up…",
        Some(Standing::PastParting | Standing::NotCompared) => "no longer follows",
        _ => "",
    }
}
