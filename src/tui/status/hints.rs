//! The keys that are of most use now: listed on the last line of the screen, or offered in a sentence above it.

use ratatui::text::Line;

use crate::debugger::{Debugger, Standing};
use crate::session::Session;
use crate::source::printable::counted;
use crate::tui::config::Action::{self, *};
use crate::tui::config::*;
use crate::tui::message::Message;
use crate::tui::panes::PaneId;
use crate::tui::text::{grouped, plain, sentence};
use crate::tui::workspace::Workspace;
use crate::vm::Step;

/// The actions whose keys are shown, and a word for them.
type Hint = (&'static [Action], &'static str);

const BACK: Hint = (&[REVERSE_STEP, REVERSE_NEXT, REVERSE_CONTINUE], "back");
const WHY: Hint = (&[Why], "why");
const WATCH: Hint = (&[Watch], "watch");
const HISTORY: Hint = (&[History], "history");
const PANE: Hint = (&[NextPane], "pane");
const ZOOM: Hint = (&[Zoom], "zoom");
const SEARCH: Hint = (&[Search], "search");
const CLOSE: Hint = (&[Hide], "close");
const OPEN: Hint = (&[Choose], "open");
const FORM: Hint = (&[CycleForm], "form");
const SET: Hint = (&[Set], "set");
const WALK: Hint = (&[DOWN, UP], "walk");

// The hints for each pane, the most useful first.
const CODE: &[Hint] = &[
    (&[STEP], "step"),
    (&[NEXT], "next"),
    (&[CONTINUE], "continue"),
    BACK,
    (&[ToggleBreakpoint], "break"),
    WHY,
    PANE,
    (&[FINISH], "finish"),
    (&[RunToCursor], "to cursor"),
    (&[UNDO], "undo"),
    (&[RESTART], "restart"),
    (&[Save], "save"),
    (&[Load], "open"),
];
const BESIDE_REFERENCE: &[Hint] = &[
    (&[STEP], "step"),
    (&[NEXT], "next"),
    BACK,
    (&[SIDE], "other side"),
    WHY,
    (&[AGAINST], "to the parting"),
    (&[CONTINUE], "continue"),
    (&[ToggleBreakpoint], "break"),
    PANE,
    (&[FINISH], "finish"),
    (&[RunToCursor], "to cursor"),
    (&[UNDO], "undo"),
    (&[RESTART], "restart"),
    (&[Save], "save"),
];
const VALUES: &[Hint] = &[
    WHY,
    WATCH,
    HISTORY,
    OPEN,
    FORM,
    SET,
    PANE,
    ZOOM,
    (&[STEP], "step"),
    BACK,
];
const ARRAYS: &[Hint] = &[WHY, WATCH, HISTORY, OPEN, FORM, SET, PANE, ZOOM, SEARCH];
const OPENED_ARRAY: &[Hint] = &[
    WHY,
    WATCH,
    HISTORY,
    CLOSE,
    ZOOM,
    FORM,
    SET,
    SEARCH,
    (&[Choose], "in memory"),
    PANE,
];
const BREAKPOINTS: &[Hint] = &[
    (&[Choose], "on/off"),
    (&[Delete], "delete"),
    WHY,
    PANE,
    (&[CONTINUE], "continue"),
    BACK,
];
const STACK: &[Hint] = &[
    (&[DOWN, UP], "choose frame"),
    (&[FINISH], "finish"),
    (&[REVERSE_FINISH], "to its call"),
    PANE,
    ZOOM,
];
const CONSOLE: &[Hint] = &[
    (&[LEFT, RIGHT], "select"),
    WHY,
    (&[Input], "input"),
    PANE,
    ZOOM,
    SEARCH,
];
const SCREEN: &[Hint] = &[
    (&[Play], "play"),
    (&[EarlierPicture, LaterPicture], "rewind"),
    (&[Why], "why this pixel"),
    ZOOM,
    PANE,
    WATCH,
    HISTORY,
];
const TREE: &[Hint] = &[
    WALK,
    (&[RIGHT], "unfold"),
    (&[Why], "ask again"),
    (&[EarlierAnswer], "back"),
    (&[Choose], "stay here"),
    ZOOM,
    SEARCH,
    CLOSE,
];
const ANSWER: &[Hint] = &[WALK, (&[Choose], "go there"), WHY, ZOOM, CLOSE];
const TEXT: &[Hint] = &[(&[DOWN, UP], "scroll"), SEARCH, ZOOM, CLOSE];
/// For a program with errors, whatever the pane.
const BROKEN: &[Hint] = &[
    WALK,
    (&[Problems], "errors"),
    (&[RELOAD], "reload"),
    PANE,
    ZOOM,
];
const ALWAYS: &[Hint] = &[(&[Prompt], "cmd"), (&[Help], "help"), (&[QUIT], "quit")];

/// The hints for the pane in focus: a line of the most useful, and a line of those that did not fit in it.
pub fn for_panes(
    workspace: &Workspace,
    session: &Session,
    config: &Config,
    width: usize,
) -> [Line<'static>; 2] {
    let debugger = &session.debugger;
    let hints = match workspace.focus {
        _ if !debugger.can_run() => BROKEN,
        PaneId::Code if session.reference.is_some() => BESIDE_REFERENCE,
        PaneId::Code => CODE,
        PaneId::Table(_) => VALUES,
        PaneId::Arrays if workspace.panes.arrays.is_opened => OPENED_ARRAY,
        PaneId::Arrays => ARRAYS,
        PaneId::Breakpoints => BREAKPOINTS,
        PaneId::Stack => STACK,
        PaneId::Screen => SCREEN,
        PaneId::Console => CONSOLE,
        PaneId::Answer => match workspace.answer() {
            Some(answer) if answer.is_tree() => TREE,
            Some(answer) if answer.is_text() => TEXT,
            _ => ANSWER,
        },
    };
    let spell_out = |(actions, word): &Hint| {
        let keys: Vec<String> = actions
            .iter()
            .filter_map(|action| Some(config.keymap.key_for(action)?.to_string()))
            .collect();
        let keys = config.theme.span(keys.join(" "), Look::Key);
        (keys.width() > 0).then(|| keys + plain(format!(" {word}  ")))
    };
    let mut hints = hints.iter().filter_map(spell_out).peekable();
    let mut fill = |ending: Line<'static>| {
        // The two blanks after the last hint need no room.
        let room = (width + 2).saturating_sub(ending.width());
        let mut line = Line::default();
        while let Some(hint) = hints.next_if(|hint| line.width() + hint.width() <= room) {
            line.extend(hint);
        }
        line.extend(ending);
        if let Some(last) = line.spans.last_mut() {
            last.content = last.content.trim_end().to_owned().into();
        }
        line
    };
    [
        fill(ALWAYS.iter().filter_map(spell_out).flatten().collect()),
        fill(Line::default()),
    ]
}

/// How far a long move has come.
pub fn progress(doing: &str, step: Step, theme: &Theme) -> Line<'static> {
    while_busy(
        &format!("{doing}… step {}", grouped(step.0)),
        "Esc",
        "interrupts",
        theme,
    )
}

/// What is going on, and the one key that matters meanwhile.
pub fn while_busy(doing: &str, key: &str, effect: &str, theme: &Theme) -> Line<'static> {
    theme.span(format!("{doing}  "), Look::Strong)
        + theme.span(key, Look::Key)
        + plain(format!(" {effect}"))
}

/// What is worth saying when nothing has just happened.
pub fn when_idle(workspace: &Workspace, session: &Session) -> Option<Message> {
    let debugger = session.on(workspace.side);
    if let Some(reference) = &session.reference
        && session.debugger.can_run()
        && let Some(remark) = reference.remark(&session.debugger)
    {
        match reference.standing(&session.debugger) {
            Standing::AtParting => {}
            Standing::PastParting
                if let Some(first) = reference.differences_in_words(&session.debugger).first() =>
            {
                let text = format!("Past the parting, {first}.");
                return Some(Message::new(text, Look::Warning).offer(AGAINST, "goes back"));
            }
            Standing::PastParting => {
                return Some(
                    Message::new(sentence(&remark), Look::Warning).offer(AGAINST, "goes there"),
                );
            }
            _ => return Some(Message::new(sentence(&remark), Look::Faint)),
        }
    }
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
            Message::new(text, Look::Warning)
                .offer(Action::Problems, "lists them")
                .offer(STEP, "steps")
                .offer(CONTINUE, "runs")
        } else {
            let start = Message::strong("At the start.")
                .offer(STEP, "steps")
                .offer(CONTINUE, "runs");
            match debugger.machine().devices() {
                _ if session.reference.is_some() => {
                    start.offer(AGAINST, "finds where the two part")
                }
                Some(_) => start.offer(Action::Play, "runs with your keys"),
                None => start
                    .offer(REVERSE_STEP, "steps back")
                    .offer(Action::Help, "explains the screen"),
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
