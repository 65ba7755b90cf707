//! The colours that the default styles are made of, for each kind of terminal.
//!
//! They are taken from the 240 colours that are the same in every terminal. The first 16 are the user's own, and their
//! contrast cannot be known. Text needs a contrast of 4.5:1, as WCAG measures it.

use ratatui::style::Color::{self, *};
use ratatui::style::Style;
use serde::Deserialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Background {
    Dark,
    Light,
}

impl Background {
    /// From `COLORFGBG`, which some terminals set to the numbers of their two colours, as in `0;15`.
    pub fn from_variable(value: &str) -> Option<Self> {
        match value.rsplit(';').next()?.parse().ok()? {
            0..=6 | 8 => Some(Self::Dark),
            7 | 9..=15 => Some(Self::Light),
            16_u8.. => None,
        }
    }
}

/// How many colours the terminal has, or the user wants.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Colours {
    None,
    Sixteen,
    #[default]
    Many,
}

impl Colours {
    /// By `TERM`. Many terminals that have 256 colours do not say so, so only those known to lack them get 16.
    pub fn of_terminal(name: &str) -> Self {
        let is_basic = ["linux", "vt", "ansi", "cons"]
            .iter()
            .any(|start| name.starts_with(start))
            || name.ends_with("-16color")
            || name.ends_with("-color");
        if is_basic && !name.contains("256") {
            Self::Sixteen
        } else {
            Self::Many
        }
    }
}

pub struct Palette {
    pub border: Style,
    pub grey: Style,
    pub red: Style,
    pub amber: Style,
    pub green: Style,
    pub teal: Style,
    pub slate: Style,
    pub blue: Style,
    pub purple: Style,
    /// The bars, and the machine's screen. They set both colours, and so read on any background.
    pub current: Style,
    pub selected: Style,
    pub paper: Style,
}

impl Palette {
    pub fn of(colours: Colours, background: Option<Background>) -> &'static Self {
        match (colours, background) {
            (Colours::None, _) => &COLOURLESS,
            (Colours::Sixteen, Some(Background::Light)) => &SIXTEEN_ON_LIGHT,
            (Colours::Sixteen, _) => &SIXTEEN_ON_DARK,
            (Colours::Many, Some(Background::Dark)) => &ON_DARK,
            (Colours::Many, Some(Background::Light)) => &ON_LIGHT,
            (Colours::Many, None) => &ON_UNKNOWN,
        }
    }
}

const fn ink(colour: Color) -> Style {
    Style::new().fg(colour)
}

const ON_DARK: Palette = Palette {
    border: ink(Indexed(243)),
    grey: ink(Indexed(247)),
    red: ink(Indexed(210)),
    amber: ink(Indexed(215)),
    green: ink(Indexed(114)),
    teal: ink(Indexed(80)),
    slate: ink(Indexed(109)),
    blue: ink(Indexed(75)),
    purple: ink(Indexed(177)),
    current: ink(Indexed(16)).bg(Indexed(222)),
    selected: ink(Indexed(231)).bg(Indexed(25)),
    paper: ink(Indexed(231)).bg(Indexed(16)),
};

const ON_LIGHT: Palette = Palette {
    border: ink(Indexed(245)),
    grey: ink(Indexed(241)),
    red: ink(Indexed(160)),
    amber: ink(Indexed(94)),
    green: ink(Indexed(22)),
    teal: ink(Indexed(23)),
    slate: ink(Indexed(60)),
    blue: ink(Indexed(25)),
    purple: ink(Indexed(127)),
    selected: ink(Indexed(16)).bg(Indexed(153)),
    paper: ink(Indexed(16)).bg(Indexed(255)),
    ..ON_DARK
};

/// No colour has 4.5:1 on both white and dark grey. These have it on the likelier of the two, and can still be read on
/// the other.
const ON_UNKNOWN: Palette = Palette {
    grey: ink(Indexed(246)),
    red: ink(Indexed(203)),
    amber: ink(Indexed(172)),
    green: ink(Indexed(34)),
    teal: ink(Indexed(37)),
    slate: ink(Indexed(246)),
    blue: ink(Indexed(69)),
    purple: ink(Indexed(170)),
    ..ON_DARK
};

const SIXTEEN_ON_DARK: Palette = Palette {
    border: ink(DarkGray),
    grey: ink(Gray),
    red: ink(LightRed),
    amber: ink(LightYellow),
    green: ink(LightGreen),
    teal: ink(Cyan),
    slate: ink(Cyan),
    blue: ink(LightCyan),
    purple: ink(LightMagenta),
    current: Style::new().reversed(),
    selected: ink(Black).bg(Cyan),
    paper: Style::new(),
};

/// Of the 16, only red, blue and magenta are dark enough.
const SIXTEEN_ON_LIGHT: Palette = Palette {
    grey: ink(DarkGray),
    red: ink(Red),
    amber: ink(Magenta),
    green: ink(Blue),
    teal: Style::new(),
    slate: Style::new(),
    blue: ink(Blue),
    purple: ink(Magenta),
    ..SIXTEEN_ON_DARK
};

/// Dim text is too pale on many terminals, so only borders are dim.
const COLOURLESS: Palette = Palette {
    border: Style::new().dim(),
    grey: Style::new(),
    red: Style::new(),
    amber: Style::new(),
    green: Style::new(),
    teal: Style::new(),
    slate: Style::new(),
    blue: Style::new(),
    purple: Style::new(),
    current: Style::new().reversed(),
    selected: Style::new().reversed(),
    paper: Style::new(),
};
