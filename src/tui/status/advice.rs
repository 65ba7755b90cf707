//! What the status suggests doing next.

use crate::debugger::Debugger;
use crate::source::printable::counted;
use crate::tui::config::{Action, CONTINUE, Look, RELOAD, RESTART, REVERSE_STEP, STEP};
use crate::tui::message::Message;
use crate::tui::workspace::Workspace;
use crate::vm::Step;

/// What is worth saying when nothing has just happened.
pub fn when_idle(workspace: &Workspace, debugger: &Debugger) -> Option<Message> {
    let faint = |text| Message::new(text, Look::Faint);
    let has_answer = workspace.answer().is_some();
    let code = &workspace.panes.code;
    let warnings = debugger.program.diagnostics().len();
    Some(
        if !has_answer && let Some(problem) = code.problem_on(code.line(), debugger) {
            Message::new(problem.headline(), Look::of(problem))
        } else if !debugger.can_run() {
            faint("Mend the errors, and tdbg will notice.").offer(RELOAD, "reloads")
        } else if has_answer {
            return None;
        } else if debugger.machine().finished() {
            faint("The program has finished.")
                .offer(REVERSE_STEP, "steps back")
                .offer(RESTART, "restarts")
        } else if debugger.step() > Step::START {
            return None;
        } else if warnings > 0 {
            let text = format!("At the start, with {}.", counted(warnings, "warning"));
            Message::new(text, Look::Warning).offer(Action::Problems, "lists them")
        } else {
            let start = faint("At the start.")
                .offer(STEP, "does one instruction")
                .offer(CONTINUE, "runs");
            match debugger.machine().devices() {
                Some(_) => start.offer(Action::Play, "runs with your keys"),
                None => start,
            }
        },
    )
}

/// After a fault, or after a finding of the sanitizer, from which the run can go on.
pub fn after_problem(debugger: &Debugger, is_finding: bool) -> Message {
    let mut message = Message::strong("").offer(Action::Why, "asks why");
    if debugger.step() > Step::START {
        message = message.offer(REVERSE_STEP, "steps back");
    }
    if is_finding {
        message.offer(CONTINUE, "carries on")
    } else if debugger.refuses_input() {
        message.offer(Action::Input, "gives other input")
    } else {
        message
    }
}
