//! Styles: the defaults, made from a [`Palette`], with the user's own laid over them. Nothing is told by colour alone.

use std::collections::HashMap;
use std::rc::Rc;

use ratatui::prelude::*;
use serde::Deserialize;

use super::palette::{Background, Colours, Palette};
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
    Paper,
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

/// Each style by its name. First come those of [`Look`], in its order, and then those of the names in the grammars'
/// highlight queries.
fn defaults(palette: &Palette) -> [(&'static str, Style); 28] {
    let plain = Style::new();
    [
        ("border", palette.border),
        ("focus", palette.blue.bold()),
        ("faint", palette.grey),
        ("strong", plain.bold()),
        ("current", palette.current),
        ("selected", palette.selected),
        ("changed", palette.green.bold()),
        ("breakpoint", palette.red.bold()),
        ("error", palette.red.bold()),
        ("warning", palette.amber.bold()),
        ("good", palette.green),
        ("heat", palette.slate),
        ("key", palette.blue.bold()),
        ("match", plain.bold().underlined()),
        ("paper", palette.paper),
        ("keyword", palette.purple),
        ("function", plain.bold()),
        ("label", plain.bold()),
        ("type", palette.purple),
        ("variable", plain),
        ("constant", palette.green),
        ("number", palette.green),
        ("character", palette.green),
        ("string", palette.green),
        ("comment", palette.grey.italic()),
        ("operator", plain),
        ("punctuation", plain),
        ("variable.builtin", palette.teal),
    ]
}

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
pub struct Theme {
    colours: Colours,
    background: Option<Background>,
    overrides: Vec<(String, Style)>,
    /// What those come to: the defaults in their order, and then the user's other names.
    styles: Rc<Vec<(String, Style)>>,
}

impl Default for Theme {
    fn default() -> Self {
        let mut theme = Self {
            colours: Colours::default(),
            background: None,
            overrides: Vec::new(),
            styles: Rc::default(),
        };
        theme.refresh();
        theme
    }
}

impl Theme {
    pub(super) fn overlay(&mut self, overrides: HashMap<ThemeName, StyleSpec>) {
        self.overrides
            .extend(overrides.into_iter().map(|(name, style)| (name.0, style.0)));
        self.refresh();
    }

    pub(super) fn colours(&self) -> Colours {
        self.colours
    }

    pub(super) fn set_colours(&mut self, colours: Colours) {
        self.colours = colours;
        self.refresh();
    }

    pub fn set_background(&mut self, background: Option<Background>) {
        self.background = background;
        self.refresh();
    }

    fn refresh(&mut self) {
        let defaults = defaults(Palette::of(self.colours, self.background));
        let mut styles = Vec::from(defaults.map(|(name, style)| (name.to_owned(), style)));
        for (name, mut style) in self.overrides.iter().cloned() {
            if self.colours == Colours::None {
                style.fg = None;
                style.bg = None;
            }
            match styles.iter_mut().find(|(known, _)| *known == name) {
                Some((_, default)) => *default = style,
                None => styles.push((name, style)),
            }
        }
        self.styles = Rc::new(styles);
    }

    pub fn style(&self, look: Look) -> Style {
        self.styles[look as usize].1
    }

    pub fn span(&self, text: impl AsRef<str>, look: Look) -> Span<'static> {
        plain(text).style(self.style(look))
    }

    /// A dotted name falls back to its prefix.
    pub fn syntax(&self, name: &str) -> Style {
        let mut names = std::iter::successors(Some(name), |name| Some(name.rsplit_once('.')?.0));
        names
            .find_map(|name| self.styles.iter().find(|(known, _)| known == name))
            .map_or(Style::new(), |&(_, style)| style)
    }
}

#[derive(PartialEq, Eq, Hash, Deserialize)]
#[serde(try_from = "String")]
pub struct ThemeName(String);

impl TryFrom<String> for ThemeName {
    type Error = UnknownWord;

    fn try_from(name: String) -> Result<Self, UnknownWord> {
        let defaults = defaults(Palette::of(Colours::None, None));
        let known = || defaults.iter().map(|(name, _)| *name);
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

#[cfg(test)]
mod tests {
    use super::*;

    /// Pure, VS Code's, Solarized, Dracula, Ubuntu's and Nord.
    const DARK: [u32; 6] = [0x000000, 0x1e1e1e, 0x002b36, 0x282a36, 0x300a24, 0x2e3440];
    /// Pure, Solarized, Gruvbox and Tango.
    const LIGHT: [u32; 4] = [0xffffff, 0xfdf6e3, 0xfbf1c7, 0xeeeeec];

    /// The first 16 are as on a VGA console.
    fn rgb(colour: Color) -> u32 {
        let level = |step: u8| if step == 0 { 0 } else { 55 + 40 * step };
        match colour {
            Color::Indexed(index @ 232..) => 0x010101 * u32::from(8 + 10 * (index - 232)),
            Color::Indexed(index @ 16..) => {
                let cube = index - 16;
                u32::from_be_bytes([0, cube / 36, cube / 6 % 6, cube % 6].map(level))
            }
            Color::Black => 0x000000,
            Color::Red => 0xaa0000,
            Color::Blue => 0x0000aa,
            Color::Magenta => 0xaa00aa,
            Color::Cyan => 0x00aaaa,
            Color::Gray => 0xaaaaaa,
            Color::DarkGray => 0x555555,
            Color::LightRed => 0xff5555,
            Color::LightGreen => 0x55ff55,
            Color::LightYellow => 0xffff55,
            Color::LightMagenta => 0xff55ff,
            Color::LightCyan => 0x55ffff,
            other => panic!("the shade of {other} is not known"),
        }
    }

    /// As WCAG defines it.
    fn contrast(one: u32, other: u32) -> f64 {
        let linear = |byte: u8| match f64::from(byte) / 255.0 {
            low @ ..=0.04045 => low / 12.92,
            high => ((high + 0.055) / 1.055).powf(2.4),
        };
        let [one, other] = [one, other].map(|colour| {
            let [_, red, green, blue] = colour.to_be_bytes().map(linear);
            0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05
        });
        (one / other).max(other / one)
    }

    #[test]
    fn every_text_colour_has_enough_contrast() {
        let cases = [
            (Colours::Many, Some(Background::Dark), &DARK[..], 4.5),
            (Colours::Many, Some(Background::Light), &LIGHT[..], 4.5),
            (Colours::Many, None, &DARK[..3], 4.5),
            (Colours::Many, None, &LIGHT[..1], 2.7),
            (Colours::Sixteen, Some(Background::Dark), &DARK[..2], 4.5),
            (Colours::Sixteen, Some(Background::Light), &LIGHT[..], 4.5),
        ];
        for (colours, background, papers, least) in cases {
            let styles = defaults(Palette::of(colours, background));
            for (name, style) in styles.into_iter().filter(|&(name, _)| name != "border") {
                assert!(!style.add_modifier.contains(Modifier::DIM), "{name}");
                let Some(ink) = style.fg else {
                    assert_eq!(style.bg, None, "{name}");
                    continue;
                };
                for &paper in papers {
                    let contrast = contrast(rgb(ink), style.bg.map_or(paper, rgb));
                    assert!(contrast >= least, "{name} on {paper:06x} has {contrast}");
                }
            }
        }
    }

    #[test]
    fn the_users_styles_outlast_a_change_of_palette() {
        let mut theme = Theme::default();
        let own = Style::new().red().italic();
        theme.overlay([(ThemeName("paper".into()), StyleSpec(own))].into());
        theme.set_background(Some(Background::Light));
        assert_eq!(theme.style(Look::Paper), own);
        assert_ne!(theme.style(Look::Heat).fg, theme.style(Look::Error).fg);

        theme.set_colours(Colours::None);
        assert_eq!(theme.style(Look::Paper), Style::new().italic());
        let mut styles = theme.styles.iter();
        assert!(styles.all(|(_, style)| style.fg.or(style.bg).is_none()));
    }
}
