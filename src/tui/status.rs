//! The two lines at the bottom: what has just happened, and which keys are of use now.

use ratatui::text::Line;

use super::app::App;
use super::config::{Look, Theme};
use super::layout::Pane;
use super::text::{self, grouped, plain, wrap};
use crate::source::printable::counted;
use crate::vm::Step;

/// A longer message takes rows from the panes, up to this.
const MAX_ROWS: usize = 6;

/// Each hint is the commands or actions whose keys it shows, and a word for them.
type Hints = &'static [(&'static str, &'static str)];

const BACK: (&str, &str) = ("reverse-step reverse-next reverse-continue", "back");
const CODE: Hints = &[
    ("step", "step"),
    ("next", "next"),
    ("continue", "continue"),
    BACK,
    ("toggle-breakpoint", "break"),
    ("why-selected", "why"),
    ("next-pane", "pane"),
    ("finish", "finish"),
    ("run-to-cursor", "to cursor"),
    ("undo", "undo"),
    ("restart", "restart"),
    ("save-as", "save"),
    ("open", "open"),
];
const VALUES: Hints = &[
    ("why-selected", "why"),
    ("watch-selected", "watch"),
    ("history-selected", "history"),
    ("cycle-form", "form"),
    ("set-selected", "set"),
    ("next-pane", "pane"),
    ("zoom", "zoom"),
    ("step", "step"),
    BACK,
];
const POINTS: Hints = &[
    ("choose", "on/off"),
    ("delete-selected", "delete"),
    ("why-selected", "why"),
    ("next-pane", "pane"),
    ("continue", "continue"),
    BACK,
];
const STACK: Hints = &[
    ("cursor-down cursor-up", "choose frame"),
    ("finish", "finish"),
    ("reverse-finish", "to its call"),
    ("next-pane", "pane"),
    ("zoom", "zoom"),
];
const CONSOLE: Hints = &[
    ("cursor-left cursor-right", "select"),
    ("why-selected", "why"),
    ("type-input", "input"),
    ("next-pane", "pane"),
    ("zoom", "zoom"),
    ("search", "search"),
];
const SCREEN: Hints = &[
    ("play", "play"),
    ("earlier-picture later-picture", "rewind"),
    ("why-selected", "why this pixel"),
    ("zoom", "zoom"),
    ("next-pane", "pane"),
    ("watch-selected", "watch"),
    ("history-selected", "history"),
];
const TREE: Hints = &[
    ("cursor-down cursor-up", "walk"),
    ("cursor-right", "unfold"),
    ("why-selected", "ask again"),
    ("earlier-answer", "back"),
    ("choose", "stay here"),
    ("zoom", "zoom"),
    ("search", "search"),
    ("hide", "close"),
];
const ANSWER: Hints = &[
    ("cursor-down cursor-up", "walk"),
    ("choose", "go there"),
    ("why-selected", "why"),
    ("zoom", "zoom"),
    ("hide", "close"),
];
const TEXT: Hints = &[
    ("cursor-down cursor-up", "scroll"),
    ("search", "search"),
    ("zoom", "zoom"),
    ("hide", "close"),
];
const BROKEN: Hints = &[
    ("cursor-down cursor-up", "walk"),
    ("problems", "errors"),
    ("reload", "reload"),
    ("next-pane", "pane"),
    ("zoom", "zoom"),
];
const ALWAYS: Hints = &[("prompt", "cmd"), ("show-help", "help"), ("quit", "quit")];

pub fn progress(doing: &str, step: Step, theme: &Theme) -> Line<'static> {
    let words = text::span(
        format!("{doing}… step {}  ", grouped(step)),
        theme.style(Look::Strong),
    );
    Line::from(vec![
        words,
        text::span("Esc", theme.style(Look::Key)),
        plain(" interrupts"),
    ])
}

impl App {
    pub(super) fn status_lines(&self, width: usize) -> Vec<Line<'static>> {
        let notice = self.notice.iter().map(|notice| {
            (
                self.advice(&format!("{notice}."), &[("reload", "reloads it")]),
                Look::Warning,
            )
        });
        let mut messages: Vec<(String, Look)> =
            self.message.iter().cloned().chain(notice).collect();
        messages.extend(self.count.map(|count| (count.to_string(), Look::Key)));
        if messages.is_empty() {
            messages.extend(self.remark());
        }
        let rows = |(words, look): &(String, Look)| {
            let style = self.config.theme.style(*look);
            wrap(words, width)
                .into_iter()
                .map(move |row| Line::from(text::span(row, style)))
        };
        let mut lines: Vec<Line> = messages
            .iter()
            .rev()
            .take(MAX_ROWS)
            .rev()
            .flat_map(rows)
            .collect();
        lines.truncate(MAX_ROWS);
        lines
    }

    /// What is worth saying when nothing has just happened.
    fn remark(&self) -> Option<(String, Look)> {
        let debugger = self.debugger();
        let problem = self
            .panes
            .code
            .problem_on(self.panes.code.line(), debugger)
            .filter(|_| self.panes.answers.is_empty());
        let warnings = debugger.program.diagnostics().len();
        let remark = match problem {
            _ if self.is_running => return None,
            Some(problem) => {
                return Some((
                    problem.headline(),
                    if problem.is_error() {
                        Look::Error
                    } else {
                        Look::Warning
                    },
                ));
            }
            None if !debugger.can_run() => self.advice(
                "Mend the errors, and tdbg will notice.",
                &[("reload", "reloads")],
            ),
            None if !self.panes.answers.is_empty() => return None,
            None if debugger.machine().finished() => self.advice(
                "The program has finished.",
                &[("reverse-step", "steps back"), ("restart", "restarts")],
            ),
            None if debugger.step() > 0 => return None,
            None if warnings > 0 => {
                return Some((
                    self.advice(
                        &format!("At the start, with {}.", counted(warnings, "warning")),
                        &[("problems", "lists them")],
                    ),
                    Look::Warning,
                ));
            }
            None if debugger.machine().devices().is_some() => self.advice(
                "At the start.",
                &[
                    ("step", "does one instruction"),
                    ("continue", "runs"),
                    ("play", "runs with your keys"),
                ],
            ),
            None => self.advice(
                "At the start.",
                &[("step", "does one instruction"), ("continue", "runs")],
            ),
        };
        Some((remark, Look::Faint))
    }

    /// The hints for the bottom line, and those that do not fit there, for a status line with nothing to say.
    pub(super) fn hints(&self, width: usize) -> [Line<'static>; 2] {
        let own = match self.focus {
            _ if let Some(hints) = self.play_hints() => return [hints, Line::default()],
            _ if self.is_running => {
                return [
                    progress("running", self.debugger().step(), &self.config.theme),
                    Line::default(),
                ];
            }
            _ if !self.debugger().can_run() => BROKEN,
            Pane::Code => CODE,
            Pane::Table(_) => VALUES,
            Pane::Points => POINTS,
            Pane::Stack => STACK,
            Pane::Screen => SCREEN,
            Pane::Console => CONSOLE,
            Pane::Answer
                if self
                    .panes
                    .answers
                    .last()
                    .is_some_and(|answer| answer.is_tree()) =>
            {
                TREE
            }
            Pane::Answer
                if self
                    .panes
                    .answers
                    .last()
                    .is_some_and(|answer| answer.is_text()) =>
            {
                TEXT
            }
            Pane::Answer => ANSWER,
        };
        let hint = |(names, word): &(&str, &str)| {
            let keys: Vec<String> = names
                .split(' ')
                .filter_map(|name| Some(self.config.keymap.key_for(name)?.to_string()))
                .collect();
            let keys = text::span(keys.join(" "), self.config.theme.style(Look::Key));
            (keys.width() > 0).then(|| Line::from(vec![keys, plain(format!(" {word}  "))]))
        };
        let always: Vec<Line> = ALWAYS.iter().filter_map(hint).collect();
        let mut own = own.iter().filter_map(hint).peekable();
        let mut fill = |ending: Vec<Line<'static>>| {
            let (mut line, room) = (
                Line::default(),
                (width + 2).saturating_sub(ending.iter().map(Line::width).sum()),
            );
            while let Some(hint) = own.next_if(|hint| line.width() + hint.width() <= room) {
                line.extend(hint);
            }
            line.extend(ending.into_iter().flatten());
            if let Some(last) = line.spans.last_mut() {
                last.content = last.content.trim_end().to_owned().into();
            }
            line
        };
        [fill(always), fill(Vec::new())]
    }
}
