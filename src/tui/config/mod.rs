//! The user's keys and theme, from an optional RON file that names only what it overrides.

mod action;
mod key;
mod keymap;
mod palette;
mod theme;
mod unknown;

use std::collections::HashMap;
use std::path::Path;

pub use action::*;
pub use key::Key;
pub use keymap::Keymap;
pub use palette::Background;
use serde::Deserialize;
pub use theme::{Look, Theme};

use self::palette::Colours;
use self::theme::{StyleSpec, ThemeName};
use crate::session::{self, parse_ron};
use crate::sorting;
use crate::source::decode;

#[derive(Clone)]
pub struct Config {
    pub keymap: Keymap,
    pub theme: Theme,
    pub mouse: bool,
    /// Whether a machine's screen is shown in true pixels, where the terminal can do that.
    pub pixels: bool,
    /// Without one, the terminal is asked.
    background: Option<Background>,
    /// About what the file asks for and cannot have.
    pub warnings: Vec<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename = "Config")]
struct Overrides {
    keys: HashMap<Key, Action>,
    theme: HashMap<ThemeName, StyleSpec>,
    mouse: Option<bool>,
    pixels: Option<bool>,
    background: Option<Background>,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            keymap: Keymap::default(),
            theme: Theme::default(),
            mouse: true,
            pixels: true,
            background: None,
            warnings: Vec::new(),
        }
    }
}

impl Config {
    /// The defaults, if there is no such file.
    pub fn read(path: Option<&Path>) -> Result<Self, session::Error> {
        match path.filter(|path| path.exists()) {
            Some(path) => Self::parse(path, &decode::read_text(path, decode::MAX_TEXT_BYTES)?),
            None => Ok(Self::default()),
        }
    }

    /// Suits the theme to what the settings and the environment say of the terminal.
    pub fn adapt_theme(&mut self, allows_colour: bool) {
        let variable = |name| std::env::var(name).unwrap_or_default();
        let colours = if allows_colour {
            Colours::of_terminal(&variable("TERM"))
        } else {
            Colours::None
        };
        let told = Background::from_variable(&variable("COLORFGBG"));
        self.theme.set_colours(colours);
        self.theme.set_background(self.background.or(told));
    }

    /// Whether to ask the terminal for its background. One with few colours may print the question, and an old Windows
    /// console too.
    pub fn wants_background(&self) -> bool {
        cfg!(unix) && self.background.is_none() && self.theme.colours() == Colours::Many
    }

    pub fn parse(path: &Path, text: &str) -> Result<Self, session::Error> {
        let mut config = Self::default();
        if text
            .lines()
            .map(str::trim)
            .all(|line| line.is_empty() || line.starts_with("//"))
        {
            return Ok(config);
        }
        let mut overrides: Overrides = parse_ron(path, text, "config")?;
        let warning = |key: &Key| {
            Some(format!(
                "{}: {key} cannot be bound: {}.",
                path.display(),
                key.unbindable()?
            ))
        };
        config.warnings = overrides.keys.keys().filter_map(warning).collect();
        sorting::ascending(&mut config.warnings);
        overrides.keys.retain(|key, _| key.unbindable().is_none());
        config.keymap.overlay(overrides.keys);
        config.theme.overlay(overrides.theme);
        config.pixels = overrides.pixels.unwrap_or(config.pixels);
        config.background = overrides.background;
        config.mouse = overrides.mouse.unwrap_or(config.mouse);
        Ok(config)
    }
}

#[cfg(test)]
mod tests {
    use ratatui::style::{Color, Style};

    use super::*;

    fn parse(text: &str) -> Result<Config, session::Error> {
        Config::parse(Path::new("config.ron"), text)
    }

    #[test]
    fn the_documented_example_overrides_only_what_it_names() {
        let page = include_str!("../../../docs/screen.md");
        let config = parse(
            page.split("```ron")
                .nth(1)
                .unwrap()
                .split("```")
                .next()
                .unwrap(),
        )
        .unwrap();
        let keys = |action| config.keymap.key_names(&action);
        assert_eq!(keys(STEP), ["Space", "s", "F11"]);
        assert!(keys(RESTART).is_empty() && !config.mouse);
        assert_eq!(
            config.theme.syntax("keyword.control"),
            Style::new().bold().fg(Color::Blue)
        );
    }

    #[test]
    fn a_key_that_cannot_work_gets_a_warning_and_no_hint() {
        let config = parse(r#"(keys: {"esc": "step"})"#).unwrap();
        assert_eq!(
            config.warnings,
            ["config.ron: Esc cannot be bound: it always interrupts."]
        );
        assert_eq!(config.keymap.key_for(&STEP).unwrap().to_string(), "s");
    }

    #[test]
    fn a_mistake_is_pointed_at() {
        let cases = [
            ("(keys: {\n\"ctrl-\": \"step\"})", "there is no key `ctrl-`"),
            ("(keys: {\n\"x\": \"stpe\"})", "did you mean `step`?"),
            (
                "(theme: {\n\"changed\": \"bold gren\"})",
                "did you mean `green`?",
            ),
            (
                "(theme: {\n\"chnged\": \"bold\"})",
                "did you mean `changed`?",
            ),
            ("(\nmuose: false)", "muose"),
        ];
        for (text, message) in cases {
            let Err(session::Error::Malformed(diagnostic, sources)) = parse(text) else {
                panic!("{text}")
            };
            assert!(
                diagnostic.message.contains(message),
                "{}",
                diagnostic.message
            );
            assert_eq!(sources.line(diagnostic.span().unwrap()).number, 2, "{text}");
        }
    }
}
