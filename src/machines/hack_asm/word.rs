//! An instruction as the CPU has it: `0vvv vvvv vvvv vvvv` loads A, and `111a cccc ccdd djjj`
//! computes.

use crate::vm::Settings;

/// The switch that chooses [`JumpTarget::OldA`].
pub const OLD_A: &str = "old-a";

/// The six control bits of the ALU for each computation, with `A` standing for `M` too.
pub const COMPUTATIONS: [(&str, u16); 21] = [
    ("0", 0b101010),
    ("1", 0b111111),
    ("-1", 0b111010),
    ("D", 0b001100),
    ("A", 0b110000),
    ("!D", 0b001101),
    ("!A", 0b110001),
    ("-D", 0b001111),
    ("-A", 0b110011),
    ("D+1", 0b011111),
    ("A+1", 0b110111),
    ("D-1", 0b001110),
    ("A-1", 0b110010),
    ("D+A", 0b000010),
    ("A+D", 0b000010),
    ("D-A", 0b010011),
    ("A-D", 0b000111),
    ("D&A", 0b000000),
    ("A&D", 0b000000),
    ("D|A", 0b010101),
    ("A|D", 0b010101),
];

/// In the order of their codes, from 1.
pub const JUMPS: [&str; 7] = ["JGT", "JEQ", "JGE", "JLT", "JNE", "JLE", "JMP"];

/// From the lowest of their three bits.
pub const DESTINATIONS: [char; 3] = ['M', 'D', 'A'];

/// Where an instruction that both sets A and jumps goes. The course's tools do not agree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum JumpTarget {
    /// As in the Java emulator.
    #[default]
    NewA,
    /// As on the chip, and in the web IDE.
    OldA,
}

impl JumpTarget {
    pub fn of(settings: Settings) -> Self {
        match settings.parameter(OLD_A) {
            None | Some(0) => Self::NewA,
            Some(_) => Self::OldA,
        }
    }

    #[inline(always)]
    pub fn choose<T>(self, old_a: T, new_a: T) -> T {
        match self {
            Self::NewA => new_a,
            Self::OldA => old_a,
        }
    }
}

/// The ALU as an instruction sets it, with a mask for each control bit.
#[derive(Clone, Copy)]
pub struct Alu {
    keep_x: u16,
    invert_x: u16,
    keep_y: u16,
    invert_y: u16,
    invert_result: u16,
    adds: bool,
}

impl Alu {
    #[inline(always)]
    pub fn compute(&self, x: u16, y: u16) -> u16 {
        let x = (x & self.keep_x) ^ self.invert_x;
        let y = (y & self.keep_y) ^ self.invert_y;
        let result = if self.adds { x.wrapping_add(y) } else { x & y };
        result ^ self.invert_result
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Word(pub u16);

impl Word {
    pub const MAX_CONSTANT: u16 = 0x7fff;

    const COMPUTES: u16 = 0b111 << 13;
    const FROM_M: u16 = 1 << 12;
    const ZERO_X: u16 = 1 << 11;
    const INVERT_X: u16 = 1 << 10;
    const ZERO_Y: u16 = 1 << 9;
    const INVERT_Y: u16 = 1 << 8;
    const ADD: u16 = 1 << 7;
    const INVERT_RESULT: u16 = 1 << 6;
    const TO_A: u16 = 1 << 5;
    const TO_D: u16 = 1 << 4;
    const TO_M: u16 = 1 << 3;
    const ALWAYS: u16 = 0b111;

    pub const fn computing(control: u16, is_from_m: bool, destinations: u16, jump: u16) -> Self {
        Self(
            Self::COMPUTES
                | if is_from_m { Self::FROM_M } else { 0 }
                | control << 6
                | destinations << 3
                | jump,
        )
    }

    /// A line of a `.hack` file.
    pub fn from_binary(text: &str) -> Option<Self> {
        let is_word = text.len() == 16 && !text.starts_with('+');
        is_word.then(|| u16::from_str_radix(text, 2).ok().map(Self))?
    }

    /// What an `@` instruction loads.
    #[inline(always)]
    pub fn constant(self) -> Option<u16> {
        (self.0 <= Self::MAX_CONSTANT).then_some(self.0)
    }

    #[inline(always)]
    pub fn reads_d(self) -> bool {
        self.computes() && !self.has(Self::ZERO_X)
    }

    #[inline(always)]
    pub fn reads_a(self) -> bool {
        self.computes() && !self.has(Self::ZERO_Y | Self::FROM_M)
    }

    #[inline(always)]
    pub fn reads_m(self) -> bool {
        self.computes_with(Self::FROM_M)
    }

    #[inline(always)]
    pub fn writes_a(self) -> bool {
        self.computes_with(Self::TO_A)
    }

    #[inline(always)]
    pub fn writes_d(self) -> bool {
        self.computes_with(Self::TO_D)
    }

    #[inline(always)]
    pub fn writes_m(self) -> bool {
        self.computes_with(Self::TO_M)
    }

    #[inline(always)]
    pub fn uses_m(self) -> bool {
        self.computes_with(Self::FROM_M | Self::TO_M)
    }

    #[inline(always)]
    pub fn may_jump(self) -> bool {
        self.computes_with(Self::ALWAYS)
    }

    #[inline(always)]
    pub fn always_jumps(self) -> bool {
        self.computes() && self.0 & Self::ALWAYS == Self::ALWAYS
    }

    pub fn is_branch(self) -> bool {
        self.may_jump() && !self.always_jumps()
    }

    /// Whether the [`JumpTarget`] matters.
    pub fn jumps_and_writes_a(self) -> bool {
        self.may_jump() && self.writes_a()
    }

    /// A jump that changes nothing else.
    pub fn only_jumps(self) -> bool {
        self.always_jumps() && !self.has(Self::TO_A | Self::TO_D | Self::TO_M)
    }

    /// Where `x` is D and `y` is A or M.
    #[inline(always)]
    pub fn compute(self, x: u16, y: u16) -> u16 {
        self.alu().compute(x, y)
    }

    #[inline(always)]
    pub fn alu(self) -> Alu {
        let ones_if = |bit: u16| u16::from(self.has(bit)).wrapping_neg();
        Alu {
            keep_x: !ones_if(Self::ZERO_X),
            invert_x: ones_if(Self::INVERT_X),
            keep_y: !ones_if(Self::ZERO_Y),
            invert_y: ones_if(Self::INVERT_Y),
            invert_result: ones_if(Self::INVERT_RESULT),
            adds: self.has(Self::ADD),
        }
    }

    /// The three bits of a jump stand for a negative, a zero and a positive result.
    #[inline(always)]
    pub fn jumps_on(self, result: u16) -> bool {
        self.has(1 << (1 - (result as i16).signum()))
    }

    #[inline(always)]
    fn computes(self) -> bool {
        self.constant().is_none()
    }

    #[inline(always)]
    fn computes_with(self, bits: u16) -> bool {
        self.computes() && self.has(bits)
    }

    /// Whether any of `bits` is set.
    #[inline(always)]
    fn has(self, bits: u16) -> bool {
        self.0 & bits != 0
    }
}
