//! What a key can do: something to the screen, or any debugger command.

use std::str::FromStr;

use serde::Deserialize;

use super::UnknownWord;
use crate::debugger::command::Command;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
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
    Earlier,
    Problems,
    NextPane,
    PreviousPane,
    Up,
    Down,
    Left,
    Right,
    PageUp,
    PageDown,
    Top,
    Bottom,
    Follow,
    Search,
    Zoom,
    Hide,
    ShowAll,
    Wider,
    Narrower,
    Taller,
    Shorter,
    ToggleMouse,
    Prompt,
    Input,
    Mark,
    Save,
    Load,
    Help,
    Suspend,
}

/// Each action with its name in the config file and its help.
#[rustfmt::skip]
pub const ACTIONS: [(Action, &str, &str); 41] = [
    (Action::ToggleBreakpoint, "toggle-breakpoint", "Set or clear a breakpoint at the cursor"),
    (Action::RunToCursor, "run-to-cursor", "Run to the cursor"),
    (Action::Play, "play", "Hack: run in real time, with keys going to the program until Ctrl-C"),
    (Action::EarlierPicture, "earlier-picture", "Hack: back to the previous `Sys.wait`"),
    (Action::LaterPicture, "later-picture", "Hack: on to the next `Sys.wait` that has been run"),
    (Action::Why, "why-selected", "Ask why, of the selected value, output or instruction"),
    (Action::Watch, "watch-selected", "Watch the selected value"),
    (Action::History, "history-selected", "List the writes to the selected value"),
    (Action::Set, "set-selected", "Change the selected value"),
    (Action::CycleForm, "cycle-form", "Show it as decimal, float, character or hex"),
    (Action::Delete, "delete-selected", "Delete the selected breakpoint, watch or display"),
    (Action::Choose, "choose", "Go to the selected step, array or pointee; switch a stop on or off"),
    (Action::Earlier, "earlier-answer", "Go back to the previous answer"),
    (Action::Problems, "problems", "List the errors, warnings and findings"),
    (Action::NextPane, "next-pane", "Next pane"),
    (Action::PreviousPane, "previous-pane", "Previous pane"),
    (Action::Up, "cursor-up", "Up"),
    (Action::Down, "cursor-down", "Down"),
    (Action::Left, "cursor-left", "Left; fold a branch"),
    (Action::Right, "cursor-right", "Right; unfold a branch"),
    (Action::PageUp, "page-up", "A page up"),
    (Action::PageDown, "page-down", "A page down"),
    (Action::Top, "top", "To the top"),
    (Action::Bottom, "bottom", "To the bottom, or after a number to that line"),
    (Action::Follow, "follow", "Back to the current line"),
    (Action::Search, "search", "Search the pane; with no text, find the next"),
    (Action::Zoom, "zoom", "Zoom the pane in or out"),
    (Action::Hide, "hide", "Hide the pane"),
    (Action::ShowAll, "show-all", "Show all panes at their usual sizes"),
    (Action::Wider, "wider", "Widen the code"),
    (Action::Narrower, "narrower", "Narrow the code"),
    (Action::Taller, "taller", "Make the bottom pane taller"),
    (Action::Shorter, "shorter", "Make the bottom pane shorter"),
    (Action::ToggleMouse, "toggle-mouse", "Leave the mouse to the terminal, or take it back"),
    (Action::Prompt, "prompt", "Type a command"),
    (Action::Input, "type-input", "Type a line of input"),
    (Action::Mark, "type-mark", "Name this step"),
    (Action::Save, "save-as", "Save the session"),
    (Action::Load, "open", "Open a saved session"),
    (Action::Help, "show-help", "Show the keys and commands"),
    (Action::Suspend, "suspend", "Go to the shell; `fg` comes back"),
];

#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub enum Binding {
    Action(Action),
    /// With its name in full.
    Command(String),
    Nothing,
}

impl Binding {
    /// Its name and its help.
    pub fn describe(&self) -> (&str, &'static str) {
        match self {
            Self::Action(action) => ACTIONS
                .iter()
                .find(|entry| entry.0 == *action)
                .map_or(("", ""), |entry| (entry.1, entry.2)),
            Self::Command(line) => (
                line,
                Command::split(line).map_or("", |(command, _)| command.help),
            ),
            Self::Nothing => ("none", ""),
        }
    }
}

impl FromStr for Binding {
    type Err = UnknownWord;

    fn from_str(text: &str) -> Result<Self, UnknownWord> {
        if text == "none" {
            return Ok(Self::Nothing);
        } else if let Some(&(action, ..)) = ACTIONS.iter().find(|(_, name, _)| *name == text) {
            return Ok(Self::Action(action));
        }
        let names = ACTIONS
            .iter()
            .map(|entry| entry.1)
            .chain(Command::all().map(|command| command.name));
        let (command, arguments) = Command::split(text)
            .map_err(|_| UnknownWord::among("command or action", text, names))?;
        Ok(Self::Command(
            format!("{} {}", command.name, arguments.text)
                .trim_end()
                .to_owned(),
        ))
    }
}

impl TryFrom<String> for Binding {
    type Error = UnknownWord;

    fn try_from(text: String) -> Result<Self, UnknownWord> {
        text.parse()
    }
}
