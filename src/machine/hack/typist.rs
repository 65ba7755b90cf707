//! The typist, who presses the keys that the input lists: each byte is a key.

use bytemuck::{Pod, Zeroable};

use super::screen::{BACKSPACE, ESCAPE, NEW_LINE};
use crate::machine::Input;

/// A program is waiting when it looks at the keyboard from the same place again. The typist then presses the next
/// key, or lets go of it; so each place that looks sees each key once.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Typist {
    /// The places that have looked since the last change.
    sites: [u32; 32],
    site_count: u32,
    is_pressing: u32,
}

/// What a look at the keyboard brings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Look {
    Same,
    /// To this key, or to 0 when it is let go.
    Changes(u16),
    NoKeys,
}

impl Typist {
    pub fn look(&mut self, site: u32, input: &mut Input) -> Look {
        let count = self.site_count as usize;
        if count < self.sites.len() && !self.sites[..count].contains(&site) {
            self.sites[count] = site;
            self.site_count += 1;
            return Look::Same;
        }
        (self.sites[0], self.site_count) = (site, 1);
        if std::mem::take(&mut self.is_pressing) != 0 {
            return Look::Changes(0);
        }
        let key = next_key(input);
        self.is_pressing = key.is_some().into();
        key.map_or(Look::NoKeys, Look::Changes)
    }
}

pub fn next_key(input: &mut Input) -> Option<u16> {
    loop {
        let &byte = input.bytes.get(input.position)?;
        input.position += 1;
        return Some(match byte {
            0 | b'\r' => continue,
            b'\n' => NEW_LINE,
            0x08 | 0x7f => BACKSPACE,
            0x1b => ESCAPE,
            _ => byte.into(),
        });
    }
}

/// Finds that a program with no keys left has come back to a state that it was in, by Brent's method. It is no
/// part of the machine's state, and serves only runs that never go back.
#[derive(Debug, Default)]
pub struct Rut {
    looks: u64,
    site: u32,
    ram: Vec<u16>,
}

impl Rut {
    pub fn is_stuck(&mut self, site: u32, ram: &[u16]) -> bool {
        let is_stuck = self.site == site && self.ram == ram;
        self.looks += 1;
        if self.looks.is_power_of_two() {
            (self.site, self.ram) = (site, ram.to_vec());
        }
        is_stuck
    }
}
