//! Turns a terminal's key events into the one key that a machine sees held down.
//!
//! Most terminals report no release: a held key only repeats. So a key counts as down for a moment after each
//! report. Presses and releases wait their turn until the program has looked at the keyboard, so none is lost.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use crossterm::event::{KeyCode, KeyEvent, KeyEventKind, KeyModifiers};

use crate::vm::{Inspect, Key};

/// Longer than the gap between two repeats, and short enough for a tap to be a tap.
const HOLD: Duration = Duration::from_millis(150);
/// The same key after a longer gap is typed again, as in `ll`.
const LETTER_REPEAT: Duration = Duration::from_millis(70);
/// Keys that come closer together than this are pasted, and each one counts.
const PASTE_GAP: Duration = Duration::from_millis(5);
/// How long a press, and the gap after it, last for a program that does not read the keyboard.
const UNREAD_PRESS: Duration = Duration::from_secs(1);
const UNREAD_GAP: Duration = Duration::from_millis(100);
const MAX_QUEUED: usize = 256;

/// A terminal that reports the release of one kind of key also reports those of the kinds before it, but perhaps not
/// those after it: the kitty keyboard protocol comes in parts.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Kind {
    /// Arrows and the like, which type nothing.
    Function,
    Character,
    /// Enter and Backspace.
    Editing,
}

impl Kind {
    fn of(key: Key) -> Self {
        match key {
            Key::Character(_) => Self::Character,
            Key::Enter | Key::Backspace => Self::Editing,
            _ => Self::Function,
        }
    }
}

/// One press of a key, with its repeats.
#[derive(Clone, Copy)]
struct Stroke {
    code: u16,
    kind: Kind,
    /// When the terminal last reported it.
    reported: Instant,
    is_released: bool,
}

#[derive(Default)]
pub struct Keypad {
    /// The last kind of key whose releases the terminal reports, which shows when it first does.
    releases: Option<Kind>,
    /// The characters that have been pressed and not released, the latest last.
    held: Vec<u16>,
    strokes: VecDeque<Stroke>,
    /// Whether the first stroke is in the machine's keyboard cell.
    pub is_down: bool,
    /// When the cell was last changed, and how often the program had read it by then.
    changed: Option<(Instant, u64)>,
}

impl Keypad {
    pub fn event(&mut self, event: KeyEvent, machine: &dyn Inspect) {
        let Some(key) = key_of(event) else { return };
        let code = machine.devices().and_then(|devices| devices.key_code(key));
        if event.kind == KeyEventKind::Release {
            self.release(code, Kind::of(key));
        } else if let Some(code) = code {
            self.press(code, Kind::of(key), Instant::now());
        }
    }

    /// Types the text, as fast as the program takes it.
    pub fn paste(&mut self, text: &str, machine: &dyn Inspect) {
        for character in text.chars() {
            let key = match character {
                '\n' => Key::Enter,
                '\t' => Key::Character(' '),
                _ => Key::Character(character),
            };
            let code = machine.devices().and_then(|devices| devices.key_code(key));
            self.strokes.extend(code.map(|code| Stroke {
                code,
                kind: Kind::of(key),
                reported: Instant::now(),
                is_released: true,
            }));
        }
    }

    /// For when the terminal is given away, and so will not report the releases.
    pub fn release_all(&mut self) {
        self.held.clear();
        for stroke in &mut self.strokes {
            stroke.is_released = true;
        }
    }

    pub fn is_idle(&self) -> bool {
        self.strokes.is_empty()
    }

    /// What to write to the machine's keyboard cell now, if anything.
    pub fn change(&mut self, machine: &dyn Inspect) -> Option<u16> {
        let devices = machine.devices()?;
        let cell = machine.cell(devices.keyboard())?.value?.bits as u16;
        self.next_code(cell, devices.polls(), Instant::now())
    }

    fn press(&mut self, code: u16, kind: Kind, now: Instant) {
        if kind == Kind::Character && !self.held.contains(&code) {
            self.held.push(code);
        }
        if let Some(last) = self
            .strokes
            .back_mut()
            .filter(|last| last.code == code && !last.is_released)
        {
            let gap = now - last.reported;
            let is_repeat = match kind {
                _ if self.releases >= Some(kind) => true,
                Kind::Character | Kind::Editing => (PASTE_GAP..LETTER_REPEAT).contains(&gap),
                Kind::Function => gap < HOLD,
            };
            if is_repeat {
                last.reported = now;
                return;
            }
        }
        if self.strokes.len() < MAX_QUEUED {
            self.strokes.push_back(Stroke {
                code,
                kind,
                reported: now,
                is_released: false,
            });
        }
    }

    /// `code` is `None` for a key that the machine lacks.
    fn release(&mut self, mut code: Option<u16>, kind: Kind) {
        if self.releases < Some(kind) {
            self.releases = Some(kind);
        }
        // A release names what the key would type now: if Shift goes up first, `!` is released as `1`.
        if kind == Kind::Character && code.is_none_or(|code| !self.held.contains(&code)) {
            code = self.held.last().copied();
        }
        self.held.retain(|&held| Some(held) != code);
        for stroke in &mut self.strokes {
            stroke.is_released |= Some(stroke.code) == code;
        }
    }

    /// `cell` is what the keyboard cell holds, and `looks` is how often the program has read it.
    fn next_code(&mut self, cell: u16, polls: u64, now: Instant) -> Option<u16> {
        if self.is_down && cell == 0 {
            // The program has taken the key, as `readChar` does.
            self.strokes.pop_front();
            self.is_down = false;
            self.changed = None;
        }
        let stroke = *self.strokes.front()?;
        let patience = if self.is_down {
            UNREAD_PRESS
        } else {
            UNREAD_GAP
        };
        let is_seen = self
            .changed
            .is_none_or(|(then, polls_then)| polls != polls_then || now - then >= patience);
        let has_lapsed = self.releases < Some(stroke.kind) && now - stroke.reported >= HOLD;
        if !is_seen || self.is_down && !(stroke.is_released || has_lapsed || self.strokes.len() > 1)
        {
            return None;
        }
        self.is_down = !self.is_down;
        self.changed = Some((now, polls));
        if !self.is_down {
            self.strokes.pop_front();
        }
        Some(if self.is_down { stroke.code } else { 0 })
    }
}

fn key_of(event: KeyEvent) -> Option<Key> {
    Some(match event.code {
        _ if event.modifiers.contains(KeyModifiers::CONTROL)
            && event.kind != KeyEventKind::Release =>
        {
            return None;
        }
        KeyCode::Char(letter) => Key::Character(letter),
        KeyCode::Enter => Key::Enter,
        KeyCode::Backspace => Key::Backspace,
        KeyCode::Left => Key::Left,
        KeyCode::Up => Key::Up,
        KeyCode::Right => Key::Right,
        KeyCode::Down => Key::Down,
        KeyCode::Home => Key::Home,
        KeyCode::End => Key::End,
        KeyCode::PageUp => Key::PageUp,
        KeyCode::PageDown => Key::PageDown,
        KeyCode::Insert => Key::Insert,
        KeyCode::Delete => Key::Delete,
        KeyCode::Esc => Key::Escape,
        KeyCode::F(number) => Key::Function(number),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use KeyEventKind::{Press, Release};

    use super::*;

    /// The changes to the cell with their times, for a program that looks every `period` milliseconds.
    fn changes(reports: &[(u64, u16, KeyEventKind)], period: u64) -> Vec<(u64, u16)> {
        let start = Instant::now();
        let mut keypad = Keypad::default();
        let mut cell = 0;
        let tick = |time: u64| {
            let now = start + Duration::from_millis(time);
            for &(_, code, kind) in reports.iter().filter(|report| report.0 == time) {
                let of_key = match code {
                    ..128 => Kind::Character,
                    128 | 129 => Kind::Editing,
                    _ => Kind::Function,
                };
                match kind {
                    Release => keypad.release(Some(code), of_key),
                    _ => keypad.press(code, of_key, now),
                }
            }
            cell = keypad.next_code(cell, time / period, now)?;
            Some((time, cell))
        };
        (0..3000).filter_map(tick).collect()
    }

    #[test]
    fn a_repeating_key_stays_down_until_the_repeats_stop() {
        let repeats: Vec<_> = (0..10).map(|count| (count * 90, 130, Press)).collect();
        assert_eq!(changes(&repeats, 10), [(0, 130), (960, 0)]);
    }

    #[test]
    fn a_slow_program_sees_every_key_and_the_gaps_between() {
        assert_eq!(
            changes(&[(0, 76, Press), (0, 76, Press)], 80),
            [(0, 76), (80, 0), (160, 76), (240, 0)]
        );
        assert_eq!(changes(&[(0, 130, Press)], 400), [(0, 130), (400, 0)]);
    }

    #[test]
    fn enter_goes_up_in_a_terminal_that_reports_only_other_releases() {
        let reports = [
            (0, 65, Press),
            (30, 65, Release),
            (100, 128, Press),
            (200, 128, Press),
        ];
        assert_eq!(
            changes(&reports, 10),
            [(0, 65), (30, 0), (100, 128), (200, 0), (210, 128), (350, 0)]
        );
    }

    #[test]
    fn a_shifted_key_goes_up_under_its_other_name() {
        let [bang, one] = [b'!', b'1'].map(u16::from);
        let reports = [
            (0, bang, Press),
            (30, one, Release),
            (100, bang, Press),
            (900, one, Release),
        ];
        assert_eq!(
            changes(&reports, 10),
            [(0, bang), (30, 0), (100, bang), (900, 0)]
        );
    }

    #[test]
    fn repeats_that_come_in_a_bunch_are_still_one_press() {
        let reports = [
            (0, 65, Press),
            (30, 65, Release),
            (100, 87, Press),
            (700, 87, Press),
            (700, 87, Press),
            (900, 87, Release),
        ];
        assert_eq!(
            changes(&reports, 10),
            [(0, 65), (30, 0), (100, 87), (900, 0)]
        );
    }

    #[test]
    fn a_key_stays_down_when_the_one_before_it_is_let_go() {
        let reports = [
            (0, 65, Press),
            (50, 68, Press),
            (80, 65, Release),
            (900, 68, Release),
        ];
        assert_eq!(
            changes(&reports, 10),
            [(0, 65), (50, 0), (60, 68), (900, 0)]
        );
    }

    #[test]
    fn a_terminal_that_reports_releases_is_believed() {
        let reports = [
            (0, 130, Press),
            (30, 130, Release),
            (100, 130, Press),
            (900, 130, Release),
        ];
        assert_eq!(
            changes(&reports, 10),
            [(0, 130), (30, 0), (100, 130), (900, 0)]
        );
    }
}
