//! The Hack keyboard: the codes of its keys, and a script that presses the keys that the input
//! lists, one for each byte.

use bytemuck::{Pod, Zeroable};

use super::ram::{self, Ram};
use crate::source::{Span, decode};
use crate::vm::{Io, Key, Stop};

pub const NEW_LINE: u16 = 128;
pub const BACKSPACE: u16 = 129;
const ESCAPE: u16 = 140;

/// Decides when the next key of the input goes down and up. A program that polls the keyboard twice
/// from one place is taken to be waiting, so the key then changes; each place that polls thus sees
/// each key once.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct KeyScript {
    /// The places that have polled since the last change.
    sites: [u32; 32],
    site_count: u32,
    is_pressing: u32,
}

/// Why a program that waits for a key, with nobody at the keyboard, cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutOfKeys {
    /// More keys may come.
    ForNow,
    ForGood,
}

impl OutOfKeys {
    pub fn of(io: &Io) -> Self {
        if io.is_unattended && io.input.closed {
            Self::ForGood
        } else {
            Self::ForNow
        }
    }

    /// `at` is the instruction that waits.
    pub fn stop(self, at: Span) -> Stop {
        match self {
            Self::ForNow => Stop::WantsInput,
            Self::ForGood => at
                .error(
                    "no-more-keys",
                    "the program is waiting for a key, and there are no more",
                )
                .label("it waits here")
                .help("give keys as text on stdin, or as codes with --keys FILE")
                .into(),
        }
    }
}

impl KeyScript {
    /// What the keyboard's word changes to when the program polls from `site`, if it changes.
    /// `is_stuck` is asked only when no keys are left.
    pub fn poll(
        &mut self,
        site: u32,
        io: &mut Io,
        is_stuck: impl FnOnce() -> bool,
    ) -> Result<Option<u16>, OutOfKeys> {
        let count = self.site_count as usize;
        if count < self.sites.len() && !self.sites[..count].contains(&site) {
            self.sites[count] = site;
            self.site_count += 1;
            return Ok(None);
        }
        let key = if self.is_pressing != 0 {
            Some(0)
        } else {
            next_key(io)
        };
        if key.is_none() && io.is_unattended && (!io.input.closed || is_stuck()) {
            return Err(OutOfKeys::of(io));
        }
        self.sites[0] = site;
        self.site_count = 1;
        self.is_pressing = key.is_some_and(|key| key != 0).into();
        Ok(key)
    }
}

/// Letters are capitals, as in the course's emulators: games compare with 81 for Q.
pub fn key_code(key: Key) -> Option<u16> {
    Some(match key {
        Key::Character(letter @ ' '..='~') => letter.to_ascii_uppercase() as u16,
        Key::Enter => NEW_LINE,
        Key::Backspace => BACKSPACE,
        Key::Left => 130,
        Key::Up => 131,
        Key::Right => 132,
        Key::Down => 133,
        Key::Home => 134,
        Key::End => 135,
        Key::PageUp => 136,
        Key::PageDown => 137,
        Key::Insert => 138,
        Key::Delete => 139,
        Key::Escape => ESCAPE,
        Key::Function(number @ 1..=12) => ESCAPE + u16::from(number),
        Key::Character(_) | Key::Function(_) => return None,
    })
}

/// Takes the next key from the input. A lone CR is Enter only in an unattended run: the debugger
/// turns those of its input into line ends beforehand, and sessions that were saved with one in
/// them expect it to be skipped.
pub fn next_key(io: &mut Io) -> Option<u16> {
    let input = &mut io.input;
    loop {
        let (&byte, rest) = input.bytes.get(input.position..)?.split_first()?;
        let may_be_enter = byte == b'\r' && io.is_unattended;
        if may_be_enter && !input.closed && matches!(rest, [] | [b'\r']) {
            return None;
        }
        input.position += 1;
        return Some(match byte {
            _ if may_be_enter && decode::is_lone_cr(rest) => NEW_LINE,
            0 | b'\r' => continue,
            b'\n' => NEW_LINE,
            0x08 | 0x7f => BACKSPACE,
            0x1b => ESCAPE,
            _ => byte.into(),
        });
    }
}

/// Finds that a program with no keys left has come back to a state that it was in, by Brent's
/// method: the state is kept after 1, 2, 4, 8, … polls, and each later one is compared with it. The
/// detector is no part of the machine's state, and serves only runs that never go back.
#[derive(Debug, Default)]
pub struct CycleDetector {
    polls: u64,
    site: u32,
    ram: Vec<u16>,
}

impl CycleDetector {
    pub fn is_stuck(&mut self, site: u32, ram: &Ram) -> bool {
        let ram = &ram[..ram::WORDS];
        let is_stuck = self.site == site && self.ram == ram;
        self.polls += 1;
        if self.polls.is_power_of_two() {
            self.site = site;
            self.ram = ram.to_vec();
        }
        is_stuck
    }
}
