//! Asking the terminal for the colour of its background.
//!
//! No frame waits for the answer, so a terminal that gives none costs no time. It comes among the keys, and reads as
//! Alt-], some characters, and Ctrl-G or Alt-\. It is picked out of them here, so that no key typed meanwhile is lost,
//! and an answer that comes late is not taken for keys.

use std::io::{self, Write};
use std::mem::take;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crossterm::event::KeyModifiers;
use xterm_color::Color;

use super::config::{Background, Key};

const QUESTION: &str = "\x1b]11;?\x07";
const ANSWER_START: &str = "11;rgb";

/// How long after the question an answer is still expected.
const PATIENCE: Duration = Duration::from_millis(150);

static IS_ANSWERED: AtomicBool = AtomicBool::new(false);

/// A question that has been put to the terminal.
pub struct Question(Instant);

impl Question {
    pub fn ask() -> io::Result<Self> {
        let mut terminal = io::stdout();
        terminal.write_all(QUESTION.as_bytes())?;
        terminal.flush()?;
        Ok(Self(Instant::now()))
    }

    /// For a program that ends at once, whose shell would otherwise get the answer.
    pub fn await_answer(&self) {
        while !IS_ANSWERED.load(Ordering::Relaxed) && self.0.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}

/// What a key turns out to be.
#[derive(Debug, PartialEq)]
pub enum Heard {
    /// The keys that the user has typed. There are none while an answer is under way.
    Keys(Vec<Key>),
    Answer(Background),
}

#[derive(Default)]
pub struct Listener {
    /// The keys that may be the start of an answer.
    held: Vec<Key>,
}

impl Listener {
    pub fn hear(&mut self, key: Key) -> Heard {
        let is_alt = |character| key.modifiers == KeyModifiers::ALT && key.code.is_char(character);
        if is_alt(']') {
            return Heard::Keys(std::mem::replace(&mut self.held, vec![key]));
        } else if self.held.is_empty() {
            return Heard::Keys(vec![key]);
        }
        self.held.push(key);
        let text: String = self.held.iter().filter_map(|key| key.character()).collect();
        if is_alt('\\') || key.control() == Some('g') {
            let colour = text
                .strip_prefix("11;")
                .map(|colour| Color::parse(colour.as_bytes()));
            if let Some(colour) = colour {
                self.held.clear();
                IS_ANSWERED.store(true, Ordering::Relaxed);
                return colour.map_or(Heard::Keys(Vec::new()), |colour| {
                    Heard::Answer(shade(&colour))
                });
            }
        }
        let may_go_on = match text.strip_prefix(ANSWER_START) {
            Some(rest) => rest
                .chars()
                .all(|character| character.is_ascii_hexdigit() || ":/".contains(character)),
            None => ANSWER_START.starts_with(&text),
        };
        Heard::Keys(if may_go_on && key.character().is_some() {
            Vec::new()
        } else {
            take(&mut self.held)
        })
    }
}

fn shade(colour: &Color) -> Background {
    if colour.perceived_lightness() > 0.5 {
        Background::Light
    } else {
        Background::Dark
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The keys that come through, and the answer.
    fn heard(before: &str, text: &str, after: &str) -> (String, Option<Background>) {
        let characters = text.chars().map(String::from);
        let names = before
            .split(' ')
            .map(String::from)
            .chain(characters)
            .chain(after.split(' ').map(String::from));
        let mut listener = Listener::default();
        let mut typed = String::new();
        let mut answer = None;
        for name in names {
            match listener.hear(name.parse().unwrap()) {
                Heard::Keys(keys) => typed.extend(keys.iter().map(Key::to_string)),
                Heard::Answer(background) => answer = Some(background),
            }
        }
        (typed, answer)
    }

    #[test]
    fn the_answer_is_picked_out_of_the_keys_around_it() {
        let light = heard("s alt-]", "11;rgb:fdfd/f6f6/e3e3", "ctrl-g n");
        assert_eq!(light, ("sn".into(), Some(Background::Light)));
        let dark = heard("alt-]", "11;rgba:00/2B/36/ff", "alt-\\");
        assert_eq!(dark, (String::new(), Some(Background::Dark)));
    }

    #[test]
    fn keys_that_only_begin_like_an_answer_are_handed_on() {
        assert_eq!(heard("alt-]", "1s", "q"), ("Alt-]1sq".into(), None));
    }
}
