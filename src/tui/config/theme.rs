//! Styles. The defaults use only those of the 16 colours that read on both dark and light terminals, and
//! nothing is told by colour alone.

use std::collections::HashMap;

use ratatui::prelude::*;
use serde::Deserialize;

use super::unknown::UnknownWord;
use crate::source::{Diagnostic, did_you_mean, look_up};
use crate::tui::text::plain;

/// A part of the screen that has a style.
#[derive(Clone, Copy)]
pub enum Look {
    Border,
    Focus,
    Faint,
    Strong,
    Current,
    Selected,
    Changed,
    Breakpoint,
    Error,
    Warning,
    Good,
    Heat,
    Key,
    Match,
}

impl Look {
    pub fn of(problem: &Diagnostic) -> Self {
        if problem.is_error() {
            Self::Error
        } else {
            Self::Warning
        }
    }
}

/// In the order of [`Look`].
const LOOKS: [(&str, Style); 14] = [
    ("border", Style::new().dim()),
    ("focus", Style::new().cyan().bold()),
    ("faint", Style::new().dim()),
    ("strong", Style::new().bold()),
    ("current", Style::new().reversed()),
    ("selected", Style::new().cyan().reversed()),
    ("changed", Style::new().green().bold()),
    ("breakpoint", Style::new().red().bold()),
    ("error", Style::new().red().bold()),
    ("warning", Style::new().magenta().bold()),
    ("good", Style::new().green()),
    ("heat", Style::new().red()),
    ("key", Style::new().cyan().bold()),
    ("match", Style::new().bold().underlined()),
];

/// By the first part of a name in the grammars' highlight queries.
const SYNTAX: [(&str, Style); 13] = [
    ("keyword", Style::new().magenta()),
    ("function", Style::new().bold()),
    ("label", Style::new().bold()),
    ("type", Style::new().magenta()),
    ("variable", Style::new()),
    ("constant", Style::new().green()),
    ("number", Style::new().green()),
    ("character", Style::new().green()),
    ("string", Style::new().green()),
    ("comment", Style::new().dim().italic()),
    ("operator", Style::new()),
    ("punctuation", Style::new()),
    ("variable.builtin", Style::new().cyan()),
];

const MODIFIERS: [(&str, Modifier); 6] = [
    ("plain", Modifier::empty()),
    ("bold", Modifier::BOLD),
    ("dim", Modifier::DIM),
    ("italic", Modifier::ITALIC),
    ("underlined", Modifier::UNDERLINED),
    ("reversed", Modifier::REVERSED),
];
const COLOURS: [&str; 9] = [
    "black", "red", "green", "yellow", "blue", "magenta", "cyan", "gray", "white",
];

#[derive(Clone)]
pub struct Theme(HashMap<String, Style>);

impl Default for Theme {
    fn default() -> Self {
        Self(
            LOOKS
                .into_iter()
                .chain(SYNTAX)
                .map(|(name, style)| (name.to_owned(), style))
                .collect(),
        )
    }
}

impl Theme {
    pub(super) fn overlay(&mut self, overrides: HashMap<ThemeName, StyleSpec>) {
        self.0
            .extend(overrides.into_iter().map(|(name, style)| (name.0, style.0)));
    }

    pub fn drop_colours(&mut self) {
        self.0
            .values_mut()
            .for_each(|style| (style.fg, style.bg) = (None, None));
    }

    pub fn style(&self, look: Look) -> Style {
        self.syntax(LOOKS[look as usize].0)
    }

    pub fn span(&self, text: impl AsRef<str>, look: Look) -> Span<'static> {
        plain(text).style(self.style(look))
    }

    /// A dotted name falls back to its prefix.
    pub fn syntax(&self, name: &str) -> Style {
        let mut names = std::iter::successors(Some(name), |name| Some(name.rsplit_once('.')?.0));
        names
            .find_map(|name| self.0.get(name))
            .copied()
            .unwrap_or_default()
    }
}

#[derive(PartialEq, Eq, Hash, Deserialize)]
#[serde(try_from = "String")]
pub struct ThemeName(String);

impl TryFrom<String> for ThemeName {
    type Error = UnknownWord;

    fn try_from(name: String) -> Result<Self, UnknownWord> {
        let known = || LOOKS.iter().chain(&SYNTAX).map(|(name, _)| *name);
        match known().any(|known| name.split('.').next() == Some(known)) {
            true => Ok(Self(name)),
            false => Err(UnknownWord::new(
                "style",
                &name,
                did_you_mean(&name, known()),
            )),
        }
    }
}

/// Words such as `bold red on #202020`.
#[derive(Deserialize)]
#[serde(try_from = "String")]
pub struct StyleSpec(Style);

impl TryFrom<String> for StyleSpec {
    type Error = UnknownWord;

    fn try_from(text: String) -> Result<Self, UnknownWord> {
        let mut style = Style::new();
        let mut is_background = false;
        for word in text.split_whitespace() {
            if word == "on" {
                is_background = true;
            } else if let Some(modifier) = look_up(&MODIFIERS, word) {
                style = style.add_modifier(modifier);
            } else if let Ok(colour) = word.parse() {
                style = if is_background {
                    style.bg(colour)
                } else {
                    style.fg(colour)
                };
            } else {
                let known = MODIFIERS.map(|(name, _)| name).into_iter().chain(COLOURS);
                return Err(UnknownWord::new(
                    "colour or attribute",
                    word,
                    did_you_mean(word, known),
                ));
            }
        }
        Ok(Self(style))
    }
}
