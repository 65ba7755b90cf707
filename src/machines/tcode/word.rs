//! A word of memory or a temporal: t-code's 32 bits, and beside them a tag for how the value was
//! made.
//!
//! The tag lets the panes show a float as a float although t-code has no types. An ordinary run has
//! [`Plain`] words. The sanitizer runs the same instructions on [`Tracked`] ones, which also
//! remember the instruction that made them and the variable that they point to.

use bytemuck::{Pod, Zeroable};

use super::ir::Type;
use crate::vm::{Form, Step, Value};

/// How a value was made. Zero is an integer, so that fresh memory needs no marking.
pub mod tag {
    pub const INTEGER: u8 = 0;
    pub const FLOAT: u8 = 1;
    pub const CHARACTER: u8 = 2;
    pub const POINTER: u8 = 4;
    /// The word that a bare `pushparam` pushes as room for a result, while nothing has written it.
    pub const BLANK: u8 = 8;
    /// Such room that was popped, or a [`STALE`] element that was loaded. Copying it is no mistake,
    /// but using it is.
    pub const UNSET: u8 = 16;
    /// Comes from an instruction that has had its finding, so that it causes no more.
    pub const EXCUSED: u8 = 32;
    /// An element of a local array that nothing has written since the call.
    pub const STALE: u8 = 64;
    /// A temporal that has not been set.
    pub const UNDEFINED: u8 = 128;
}

/// The variable that a pointer was taken from.
#[derive(Clone, Copy, Debug, Default)]
pub struct Referent {
    pub start: u32,
    /// Its frame's place in the stack.
    pub frame: u32,
    /// Tells its activation from later ones in that place.
    pub serial: u32,
}

impl Referent {
    #[inline(always)]
    pub fn serial_of(entered: Step) -> u32 {
        entered.0 as u32 & 0xff_ffff
    }
}

/// A set of the instructions that have copied, pushed or stored a value. Each has a bit by its
/// position modulo 64, so that neighbours never share one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Passers(u64);

impl Passers {
    fn bit(pc: usize) -> u64 {
        1 << (pc % 64)
    }

    /// Only `false` is certain.
    pub fn may_include(self, pc: usize) -> bool {
        self.0 & Self::bit(pc) != 0
    }

    pub fn with(self, pc: usize) -> Self {
        Self(self.0 | Self::bit(pc))
    }
}

pub trait Word: Pod {
    const TRACKED: bool;

    /// From what [`Word::raw`] gives for a plain word.
    fn from_raw(raw: u64, pc: usize) -> Self;

    fn pointer(referent: Referent, pc: usize) -> Self;

    /// The bits in the low half, then a byte for [`tag`].
    fn raw(self) -> u64;

    /// A sum, which points where its pointer operand does.
    fn offset(bits: u32, left: Self, right: Self, pc: usize) -> Self;

    #[inline(always)]
    fn new(bits: u32, tag: u8, pc: usize) -> Self {
        Self::from_raw(u64::from(tag) << 32 | u64::from(bits), pc)
    }

    /// A temporal that has not been set.
    #[inline(always)]
    fn undefined() -> Self {
        Self::new(0, tag::UNDEFINED, 0)
    }

    /// The instruction that made the value.
    fn origin(self) -> Option<usize> {
        None
    }

    fn referent(self) -> Referent {
        Referent::default()
    }

    /// The same value, once the instruction at `pc` has copied, pushed or stored it.
    #[inline(always)]
    fn passed_on(self, _pc: usize) -> Self {
        self
    }

    /// `None` for a word that keeps no such record.
    fn passers(self) -> Option<Passers> {
        None
    }

    /// The same bits as [`tag::UNSET`], once the instruction at `pc` has popped or loaded them.
    #[inline(always)]
    fn taken_unset(self, _pc: usize) -> Self {
        self
    }

    /// For an unset word, the instruction that left it so: the `return` that came without a
    /// result, or the `call` that made the array.
    fn left_by(self) -> Option<usize> {
        None
    }

    #[inline(always)]
    fn bits(self) -> u32 {
        self.raw() as u32
    }

    #[inline(always)]
    fn is(self, tag: u8) -> bool {
        self.raw() & (u64::from(tag) << 32) != 0
    }

    #[inline(always)]
    fn tag(self) -> u8 {
        (self.raw() >> 32) as u8
    }

    #[inline(always)]
    fn fits_integer(self) -> bool {
        !self.is(tag::FLOAT | tag::UNSET)
    }

    /// Integer 0 has the bits of 0.0, and compilers rely on that.
    #[inline(always)]
    fn fits_float(self) -> bool {
        self.is(tag::FLOAT | tag::EXCUSED) || (self.bits() == 0 && !self.is(tag::UNSET))
    }
}

/// Words are shown by how they were made. The declared type only decides for a plain integer, which
/// is also what untouched memory is.
#[inline(always)]
pub fn value_of<W: Word>(word: W, declared: Option<Type>) -> Value {
    let form = match declared {
        _ if word.is(tag::FLOAT) => Form::Float,
        _ if word.is(tag::POINTER) => Form::Address,
        _ if word.is(tag::CHARACTER) => Form::Character,
        Some(Type::Float) if word.bits() == 0 => Form::Float,
        _ => Form::Integer,
    };
    Value::new(word.bits().into(), 32, form)
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(transparent)]
pub struct Plain(u64);

impl Word for Plain {
    const TRACKED: bool = false;

    #[inline(always)]
    fn from_raw(raw: u64, _pc: usize) -> Self {
        Self(raw)
    }

    #[inline(always)]
    fn pointer(referent: Referent, pc: usize) -> Self {
        Self::new(referent.start, tag::POINTER, pc)
    }

    #[inline(always)]
    fn raw(self) -> u64 {
        self.0
    }

    /// Only the tag counts. With all bytes alike, a call fills its temporals as `memset` would, in half the stores.
    #[inline(always)]
    fn undefined() -> Self {
        Self(u64::from_le_bytes([tag::UNDEFINED; 8]))
    }

    #[inline(always)]
    fn offset(bits: u32, left: Self, right: Self, _pc: usize) -> Self {
        Self((left.0 ^ right.0) & (u64::from(tag::POINTER) << 32) | u64::from(bits))
    }
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Tracked {
    /// As [`Plain`], with the origin plus one in the top 24 bits.
    value: u64,
    /// For a pointer, the fields of a [`Referent`], in 20, 20 and 24 bits. An unset word has its
    /// earlier origin here, and any other its [`Passers`].
    referent: u64,
}

impl Word for Tracked {
    const TRACKED: bool = true;

    #[inline(always)]
    fn from_raw(raw: u64, pc: usize) -> Self {
        Self {
            value: (pc as u64 + 1) << 40 | raw,
            referent: 0,
        }
    }

    #[inline(always)]
    fn pointer(
        Referent {
            start,
            frame,
            serial,
        }: Referent,
        pc: usize,
    ) -> Self {
        let referent =
            u64::from(serial) << 40 | u64::from(frame) << 20 | u64::from(start & 0xf_ffff);
        Self {
            referent,
            ..Self::new(start, tag::POINTER, pc)
        }
    }

    #[inline(always)]
    fn raw(self) -> u64 {
        self.value
    }

    #[inline(always)]
    fn offset(bits: u32, left: Self, right: Self, pc: usize) -> Self {
        if left.is(tag::POINTER) == right.is(tag::POINTER) {
            return Self::new(bits, tag::INTEGER, pc);
        }
        std::hint::cold_path();
        let pointer = if left.is(tag::POINTER) { left } else { right };
        Self {
            value: pointer.value >> 32 << 32 | u64::from(bits),
            ..pointer
        }
    }

    #[inline(always)]
    fn origin(self) -> Option<usize> {
        ((self.value >> 40) as usize).checked_sub(1)
    }

    #[inline(always)]
    fn referent(self) -> Referent {
        let field = |shift: u32| (self.referent >> shift) as u32;
        Referent {
            start: field(0) & 0xf_ffff,
            frame: field(20) & 0xf_ffff,
            serial: field(40),
        }
    }

    #[inline(always)]
    fn passed_on(self, pc: usize) -> Self {
        let has_passers = !self.is(tag::POINTER | tag::UNSET);
        Self {
            referent: self.referent | u64::from(has_passers) << (pc % 64),
            ..self
        }
    }

    fn passers(self) -> Option<Passers> {
        (!self.is(tag::POINTER | tag::UNSET)).then_some(Passers(self.referent))
    }

    #[inline(always)]
    fn taken_unset(self, pc: usize) -> Self {
        Self {
            referent: self.value >> 40,
            ..Self::new(self.bits(), tag::UNSET, pc)
        }
    }

    fn left_by(self) -> Option<usize> {
        (self.referent as usize).checked_sub(1)
    }
}
