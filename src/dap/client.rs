//! What the client says of itself in `initialize`, and where the editors that were tried depart from the protocol.

use serde_json::Value;

#[derive(Clone, Copy)]
pub struct Client {
    /// The number of a file's first line: 0 or 1.
    pub first_line: u32,
    pub first_column: u32,
    /// Unless it says no, it takes the `invalidated` event.
    pub takes_invalidated: bool,
    editor: Editor,
}

#[derive(Clone, Copy, PartialEq)]
enum Editor {
    Dape,
    Helix,
    Neovim,
    Other,
}

impl Default for Client {
    fn default() -> Self {
        Self::of(&Value::Null)
    }
}

impl Client {
    /// Any field may be missing or wrong, so no client is turned away.
    pub fn of(arguments: &Value) -> Self {
        let is_not_denied = |field: &str| arguments[field] != false;
        Self {
            first_line: is_not_denied("linesStartAt1").into(),
            first_column: is_not_denied("columnsStartAt1").into(),
            takes_invalidated: is_not_denied("supportsInvalidatedEvent"),
            editor: match arguments["clientID"].as_str() {
                Some("dape") => Editor::Dape,
                Some("hx") => Editor::Helix,
                Some("neovim") => Editor::Neovim,
                _ => Editor::Other,
            },
        }
    }

    /// The `start` of a completion that replaces the first character typed. nvim-dap and dape count it from 0,
    /// though they count columns from 1.
    pub fn first_completion_column(self) -> u32 {
        match self.editor {
            Editor::Dape | Editor::Neovim => 0,
            _ => self.first_column,
        }
    }

    /// Whether it should be asked to leave the keyboard where it is at a stop. nvim-dap never takes that from its
    /// console, and when asked it does not mark the line.
    pub fn needs_focus_hint(self) -> bool {
        self.editor != Editor::Neovim
    }

    /// Whether it prints a stop's `text` right beside its `description`.
    pub fn joins_stop_texts(self) -> bool {
        matches!(self.editor, Editor::Dape | Editor::Helix)
    }

    /// Helix has only its status line, where each message replaces the last and an error is shown as raw data.
    pub fn has_console(self) -> bool {
        self.editor != Editor::Helix
    }
}
