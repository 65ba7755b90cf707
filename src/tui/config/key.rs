//! Keys, spelt as people write them: `s`, `ctrl-r`, `shift-f11`.

use std::fmt;
use std::str::FromStr;

use crossterm::event::{KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use serde::Deserialize;

use super::unknown::UnknownWord;

const NAMED: [(&str, KeyCode); 15] = [
    ("Space", KeyCode::Char(' ')),
    ("Enter", KeyCode::Enter),
    ("Esc", KeyCode::Esc),
    ("Tab", KeyCode::Tab),
    ("Backspace", KeyCode::Backspace),
    ("Delete", KeyCode::Delete),
    ("Insert", KeyCode::Insert),
    ("Up", KeyCode::Up),
    ("Down", KeyCode::Down),
    ("Left", KeyCode::Left),
    ("Right", KeyCode::Right),
    ("Home", KeyCode::Home),
    ("End", KeyCode::End),
    ("PgUp", KeyCode::PageUp),
    ("PgDn", KeyCode::PageDown),
];
const MODIFIERS: [(&str, KeyModifiers); 3] = [
    ("Ctrl", KeyModifiers::CONTROL),
    ("Alt", KeyModifiers::ALT),
    ("Shift", KeyModifiers::SHIFT),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(try_from = "String")]
pub struct Key {
    pub code: KeyCode,
    pub modifiers: KeyModifiers,
}

impl Key {
    /// Terminals differ in how they report Shift, so a shifted character is kept as its capital, with no modifier.
    pub fn new(code: KeyCode, modifiers: KeyModifiers) -> Self {
        let unshifted = modifiers - KeyModifiers::SHIFT;
        let (code, modifiers) = match code {
            KeyCode::BackTab => (KeyCode::Tab, modifiers | KeyModifiers::SHIFT),
            // Windows reports AltGr, which many layouts need for `[` and `%`, as Ctrl and Alt.
            KeyCode::Char(_) if modifiers.contains(KeyModifiers::CONTROL | KeyModifiers::ALT) => {
                (code, KeyModifiers::NONE)
            }
            KeyCode::Char(letter) if modifiers.contains(KeyModifiers::CONTROL) => {
                (KeyCode::Char(letter.to_ascii_lowercase()), unshifted)
            }
            KeyCode::Char(letter) if modifiers != unshifted => {
                (KeyCode::Char(letter.to_ascii_uppercase()), unshifted)
            }
            _ => (code, modifiers),
        };
        Self { code, modifiers }
    }

    pub fn event(self, kind: KeyEventKind) -> KeyEvent {
        KeyEvent::new_with_kind(self.code, self.modifiers, kind)
    }

    /// The character that it types.
    pub fn character(self) -> Option<char> {
        self.code.as_char().filter(|_| self.modifiers.is_empty())
    }

    /// The letter held with Ctrl.
    pub fn control(self) -> Option<char> {
        self.code
            .as_char()
            .filter(|_| self.modifiers == KeyModifiers::CONTROL)
    }

    /// Esc and Ctrl-C always interrupt or cancel, whatever the keymap says.
    pub fn is_cancel(self) -> bool {
        self.code == KeyCode::Esc || self.control() == Some('c')
    }

    pub fn is_suspend(self) -> bool {
        self.control() == Some('z')
    }

    pub fn is_redraw(self) -> bool {
        self.control() == Some('l')
    }

    /// Why a binding for it would never be used.
    pub(super) fn unbindable(self) -> Option<&'static str> {
        match self.control() {
            _ if self.is_cancel() => Some("it always interrupts"),
            Some('i') => Some("terminals send it as Tab"),
            Some('m') => Some("terminals send it as Enter"),
            Some('[') => Some("terminals send it as Esc"),
            _ => None,
        }
    }
}

impl From<KeyEvent> for Key {
    fn from(event: KeyEvent) -> Self {
        Self::new(event.code, event.modifiers)
    }
}

impl FromStr for Key {
    type Err = UnknownWord;

    fn from_str(text: &str) -> Result<Self, UnknownWord> {
        let mut name = text;
        let mut modifiers = KeyModifiers::NONE;
        while let Some((first, rest)) = name.split_once('-')
            && let Some((_, modifier)) = MODIFIERS
                .iter()
                .find(|(word, _)| word.eq_ignore_ascii_case(first))
        {
            name = rest;
            modifiers |= *modifier;
        }
        let spelling = name
            .to_lowercase()
            .replace("pageup", "pgup")
            .replace("pagedown", "pgdn");
        let named = NAMED
            .iter()
            .find(|(word, _)| word.eq_ignore_ascii_case(&spelling))
            .map(|&(_, code)| code);
        let function = || {
            spelling
                .strip_prefix('f')?
                .parse()
                .ok()
                .filter(|number| (1..=24).contains(number))
                .map(KeyCode::F)
        };
        let code = named
            .or_else(|| name.parse().ok().map(KeyCode::Char))
            .or_else(function);
        let hint = Some("write it as `x`, `ctrl-r`, `space` or `f5`".to_owned());
        code.map(|code| Self::new(code, modifiers))
            .ok_or(UnknownWord::new("key", text, hint))
    }
}

impl TryFrom<String> for Key {
    type Error = UnknownWord;

    fn try_from(text: String) -> Result<Self, UnknownWord> {
        text.parse()
    }
}

impl fmt::Display for Key {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (word, _) in MODIFIERS
            .iter()
            .filter(|(_, modifier)| self.modifiers.contains(*modifier))
        {
            write!(out, "{word}-")?;
        }
        if let Some((name, _)) = NAMED.iter().find(|(_, code)| *code == self.code) {
            out.write_str(name)
        } else if let Some(letter) = self.control() {
            letter.to_ascii_uppercase().fmt(out)
        } else {
            self.code.fmt(out)
        }
    }
}
