//! What a key can do: something to the screen, or any debugger command.

use std::borrow::Cow;

use serde::Deserialize;

use self::Action::*;
use super::unknown::UnknownWord;
use crate::debugger::command::Command;
use crate::source::did_you_mean;

#[derive(Clone, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub enum Action {
    /// A line of the command language, with the command's name in full.
    Execute(Cow<'static, str>),
    /// Takes a default key away.
    Nothing,
    Move(Motion),
    /// Gives the code more columns, or fewer.
    Widen(isize),
    /// Gives the bottom panes more rows, or fewer.
    Heighten(isize),
    ToggleBreakpoint,
    RunToCursor,
    Play,
    EarlierPicture,
    LaterPicture,
    Why,
    Watch,
    History,
    Set,
    CycleForm,
    Delete,
    Choose,
    EarlierAnswer,
    Problems,
    NextPane,
    PreviousPane,
    Follow,
    Search,
    Zoom,
    Hide,
    ShowAll,
    ToggleMouse,
    Prompt,
    Input,
    Mark,
    Save,
    Load,
    Help,
    Redraw,
    Suspend,
}

/// A movement of the selection in a pane. Negative is up or left.
#[derive(Clone, Copy, PartialEq)]
pub enum Motion {
    Rows(isize),
    Pages(isize),
    Columns(isize),
    Top,
    Bottom,
}

impl Motion {
    /// A motion by one row, page or column, repeated.
    pub fn times(mut self, times: isize) -> Self {
        if let Self::Rows(by) | Self::Pages(by) | Self::Columns(by) = &mut self {
            *by *= times;
        }
        self
    }

    /// The row that it leads to from `row`. That may be past the end of the list.
    pub fn apply(self, row: usize, page_height: u16) -> usize {
        match self {
            Self::Rows(by) => row.saturating_add_signed(by),
            Self::Pages(by) => {
                row.saturating_add_signed(by.saturating_mul(page_height.max(1) as isize))
            }
            Self::Columns(_) => row,
            Self::Top => 0,
            Self::Bottom => usize::MAX,
        }
    }
}

pub const UP: Action = Move(Motion::Rows(-1));
pub const DOWN: Action = Move(Motion::Rows(1));
pub const LEFT: Action = Move(Motion::Columns(-1));
pub const RIGHT: Action = Move(Motion::Columns(1));

// The commands that have keys by default.
pub const STEP: Action = command("step");
pub const NEXT: Action = command("next");
pub const FINISH: Action = command("finish");
pub const CONTINUE: Action = command("continue");
pub const REVERSE_STEP: Action = command("reverse-step");
pub const REVERSE_NEXT: Action = command("reverse-next");
pub const REVERSE_FINISH: Action = command("reverse-finish");
pub const REVERSE_CONTINUE: Action = command("reverse-continue");
pub const UNDO: Action = command("undo");
pub const RESTART: Action = command("restart");
pub const RELOAD: Action = command("reload");
pub const AGAINST: Action = command("against");
pub const SIDE: Action = command("side");
pub const QUIT: Action = command("quit");

const fn command(name: &'static str) -> Action {
    Execute(Cow::Borrowed(name))
}

/// An action, its name in the config file, its default keys, and its help. A command's help is in the command table.
type Entry = (Action, &'static str, &'static str, &'static str);

/// Every action, by section of the help.
#[rustfmt::skip]
pub const SECTIONS: [(&str, &[Entry]); 5] = [
    ("Move", &[
        (STEP, "step", "s f11", ""),
        (NEXT, "next", "n f10", ""),
        (FINISH, "finish", "f shift-f11", ""),
        (CONTINUE, "continue", "c f5", ""),
        (REVERSE_STEP, "reverse-step", "S", ""),
        (REVERSE_NEXT, "reverse-next", "N", ""),
        (REVERSE_FINISH, "reverse-finish", "F", ""),
        (REVERSE_CONTINUE, "reverse-continue", "C", ""),
        (RunToCursor, "run-to-cursor", "t", "Run to the cursor"),
        (UNDO, "undo", "u", ""),
        (RESTART, "restart", "r", ""),
        (Mark, "type-mark", "m", "Name this step"),
        (Play, "play", "p", "Hack: run in real time, with keys going to the program until Ctrl-C"),
        (EarlierPicture, "earlier-picture", "[", "Hack: back to the previous `Sys.wait`"),
        (LaterPicture, "later-picture", "]", "Hack: on to the next `Sys.wait` that has been run"),
    ]),
    ("Ask and stop", &[
        (Why, "why-selected", "y", "Ask why of a value, output or instruction, or why a line never ran"),
        (History, "history-selected", "h", "List the writes to the selected value"),
        (EarlierAnswer, "earlier-answer", "backspace", "Go back to the previous answer"),
        (ToggleBreakpoint, "toggle-breakpoint", "b f9", "Set or clear a breakpoint at the cursor"),
        (Watch, "watch-selected", "w", "Watch the selected value"),
        (Delete, "delete-selected", "d delete", "Delete the selected breakpoint, watch or display"),
        (CycleForm, "cycle-form", "v", "Show it as decimal, float, character or hex"),
        (AGAINST, "against", "a", ""),
        (SIDE, "side", "o", ""),
        (Problems, "problems", "e", "List the errors, warnings and findings"),
    ]),
    ("Panes", &[
        (NextPane, "next-pane", "tab", "Next pane"),
        (PreviousPane, "previous-pane", "shift-tab", "Previous pane"),
        (DOWN, "cursor-down", "j down", "Down"),
        (UP, "cursor-up", "k up", "Up"),
        (LEFT, "cursor-left", "left", "Left; fold a branch"),
        (RIGHT, "cursor-right", "right", "Right; unfold a branch"),
        (Move(Motion::Pages(1)), "page-down", "pgdn", "A page down"),
        (Move(Motion::Pages(-1)), "page-up", "pgup", "A page up"),
        (Move(Motion::Top), "top", "g home", "To the top"),
        (Move(Motion::Bottom), "bottom", "G end", "To the bottom, or after a number to that line"),
        (Choose, "choose", "enter", "Open the selected array; go to a step or pointee; switch a stop on or off"),
        (Follow, "follow", ".", "Back to the current line"),
        (Search, "search", "/", "Search the pane; with no text, find the next"),
        (Zoom, "zoom", "z", "Zoom the pane in or out"),
        (Hide, "hide", "x", "Hide the pane"),
        (ShowAll, "show-all", "X", "Show all panes at their usual sizes"),
        (Widen(4), "wider", ">", "Widen the code"),
        (Widen(-4), "narrower", "<", "Narrow the code"),
        (Heighten(1), "taller", "+", "Make the bottom pane taller"),
        (Heighten(-1), "shorter", "-", "Make the bottom pane shorter"),
        (ToggleMouse, "toggle-mouse", "M", "Leave the mouse to the terminal, or take it back"),
    ]),
    ("Change", &[
        (Set, "set-selected", "=", "Change the selected value"),
        (Input, "type-input", "i", "Type a line of input"),
        (RELOAD, "reload", "R", ""),
    ]),
    ("Other", &[
        (Prompt, "prompt", ":", "Type a command"),
        (Save, "save-as", "ctrl-s", "Save the session"),
        (Load, "open", "ctrl-o", "Open a saved session"),
        (Help, "show-help", "? f1", "Show the keys and commands"),
        (Redraw, "redraw", "ctrl-l", "Draw the screen again"),
        (Suspend, "suspend", "ctrl-z", "Go to the shell; `fg` comes back"),
        (QUIT, "quit", "q", ""),
    ]),
];

pub fn entries() -> impl Iterator<Item = &'static Entry> {
    SECTIONS.iter().flat_map(|(_, entries)| *entries)
}

impl Action {
    /// Whether it is only for a machine that has a screen and a keyboard.
    pub fn needs_devices(&self) -> bool {
        matches!(self, Play | EarlierPicture | LaterPicture)
    }

    /// Its name and its help.
    pub fn describe(&self) -> (&str, &'static str) {
        if let Execute(line) = self {
            return (
                line,
                Command::split(line).map_or("", |(command, _)| command.help),
            );
        }
        let entry = entries().find(|(action, ..)| action == self);
        entry.map_or(("none", ""), |&(_, name, _, help)| (name, help))
    }
}

impl TryFrom<String> for Action {
    type Error = UnknownWord;

    fn try_from(text: String) -> Result<Self, UnknownWord> {
        if text == "none" {
            Ok(Nothing)
        } else if let Some((action, ..)) = entries().find(|(_, name, ..)| *name == text) {
            Ok(action.clone())
        } else if let Ok((command, arguments)) = Command::split(&text) {
            let line = format!("{} {}", command.name, arguments.text);
            Ok(Execute(line.trim_end().to_owned().into()))
        } else {
            let names = entries()
                .map(|entry| entry.1)
                .chain(Command::all().map(|command| command.name));
            Err(UnknownWord::new(
                "command or action",
                &text,
                did_you_mean(&text, names),
            ))
        }
    }
}
