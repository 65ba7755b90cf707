//! What nand2tetris's VM and its CPU have in common, as the debugger sees it: the RAM, the screen
//! and the keyboard.

use std::ops::Range;
use std::time::Duration;

use super::font::Font;
use super::ram::{self, KEYBOARD, Ram, SCREEN};
use super::{keyboard, screen};
use crate::vm::{Devices, Key, Location, Picture, Value, Variable};

/// The name of the machine that runs VM code, by which a test script tells it from the CPU.
pub const VM_NAME: &str = "hack";

/// Gives a machine its [`Devices`], which are mapped into the RAM.
pub trait Platform {
    fn ram(&self) -> &Ram;

    /// How often the keyboard has been read.
    fn polls(&self) -> u64;

    /// The font of the program's own `Output` class, if it has replaced the built-in one.
    fn own_font(&self) -> Option<&Font> {
        None
    }

    /// How long the program has asked to sleep, in all.
    fn waited(&self) -> Duration {
        Duration::ZERO
    }

    /// As in [`Devices::effort`].
    fn effort(&self) -> u64 {
        0
    }
}

impl<P: Platform> Devices for P {
    fn picture(&self) -> Picture {
        screen::picture(self.ram(), self.own_font())
    }

    fn pixel(&self, x: usize, y: usize) -> Location {
        screen::pixel(x, y)
    }

    fn screen_cells(&self) -> Vec<Range<Location>> {
        vec![
            ram::location(SCREEN.start)..ram::location(SCREEN.end),
            screen::pixel(0, 0)..screen::pixel(0, screen::HEIGHT),
        ]
    }

    fn keyboard(&self) -> Location {
        ram::location(KEYBOARD)
    }

    fn key_code(&self, key: Key) -> Option<u16> {
        keyboard::key_code(key)
    }

    fn polls(&self) -> u64 {
        Platform::polls(self)
    }

    fn waited(&self) -> Duration {
        Platform::waited(self)
    }

    fn effort(&self) -> u64 {
        Platform::effort(self)
    }
}

/// Whether `name` is one of `arg0`, `arg1` and so on.
pub fn is_argument(name: &str) -> bool {
    name.strip_prefix("arg")
        .is_some_and(|number| number.parse::<u16>().is_ok())
}

/// The variable `RAM`, `SCREEN` or `pixel.X.Y`.
pub fn lookup(ram: &Ram, name: &str) -> Option<Variable> {
    let Range { start, end } = match name {
        "RAM" => 0..KEYBOARD + 1,
        "SCREEN" => SCREEN,
        _ => return screen::pixel_cell(ram, screen::pixel_named(name)?),
    };
    Some(word(ram, name, start).spanning(name, (end - start).into()))
}

/// The word at `address`, which has no value if that is outside the RAM.
pub fn word(ram: &Ram, name: impl Into<String>, address: u16) -> Variable {
    let value = Value::integer(ram[usize::from(address)], 16);
    Variable::new(
        name,
        ram::location(address),
        (address <= KEYBOARD).then_some(value),
    )
}

/// Changes a pixel, or a word anywhere in the RAM.
pub fn set_cell(ram: &mut Ram, location: Location, value: Value) {
    if let Some((address, bit)) = screen::bit_of(location) {
        let word = &mut ram[usize::from(address)];
        *word = if value.bits == 0 {
            *word & !bit
        } else {
            *word | bit
        };
    } else if let Some(address) = ram::address(location) {
        ram[usize::from(address)] = value.bits as u16;
    }
}
