//! The bytes of data memory, each with a tag that says what was last stored there, and what is
//! known of how they are divided into globals and frames.

use bytemuck::{Pod, Zeroable};

use super::ir::{Expression, Type};
use crate::vm::{Loader, Saver, Step};

pub const SIZE: usize = 16384;

/// A tag is the type's code plus the byte's position in its value; 0 is a byte never written.
const INT_TAGS: [u8; 4] = [0x10, 0x11, 0x12, 0x13];
const REAL_TAGS: [u8; 8] = [0x20, 0x21, 0x22, 0x23, 0x24, 0x25, 0x26, 0x27];

/// The Rust type of a [`Type`].
pub trait Scalar: Copy + PartialOrd {
    const TYPE: Type;
    const SIZE: usize = Self::TYPE.size() as usize;

    fn immediate(expression: Expression, bp: i32) -> Self;
    fn decode(bytes: &[u8]) -> Self;
    fn encode(self, bytes: &mut [u8]);
}

impl Scalar for i32 {
    const TYPE: Type = Type::Int;

    #[inline(always)]
    fn immediate(expression: Expression, bp: i32) -> Self {
        expression.value(bp)
    }

    #[inline(always)]
    fn decode(bytes: &[u8]) -> Self {
        bytes
            .first_chunk()
            .map_or(0, |&chunk| Self::from_le_bytes(chunk))
    }

    #[inline(always)]
    fn encode(self, bytes: &mut [u8]) {
        put(bytes, self.to_le_bytes());
    }
}

impl Scalar for f64 {
    const TYPE: Type = Type::Real;

    #[inline(always)]
    fn immediate(expression: Expression, _bp: i32) -> Self {
        expression.as_real()
    }

    #[inline(always)]
    fn decode(bytes: &[u8]) -> Self {
        bytes
            .first_chunk()
            .map_or(0.0, |&chunk| Self::from_le_bytes(chunk))
    }

    #[inline(always)]
    fn encode(self, bytes: &mut [u8]) {
        put(bytes, self.to_le_bytes());
    }
}

/// `address` as an index, if a whole value of type `ty` fits there.
#[inline(always)]
pub fn index(address: i32, ty: Type) -> Option<usize> {
    let index = address as u32 as usize;
    (index <= SIZE - ty.size() as usize).then_some(index)
}

/// The store that a byte comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin {
    pub ty: Type,
    pub start: usize,
}

/// A call that has not returned. The machine itself keeps no such record, so nothing that a program
/// does depends on it.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Activation {
    pub entered: Step,
    /// The `call` instruction.
    pub call: u64,
    /// Where the return address is.
    pub slot: u32,
    pub caller_bp: i32,
}

impl Activation {
    /// Whether a `return` that pops `target` from `slot` leaves the caller as it was.
    #[inline(always)]
    pub fn is_left_by(&self, slot: usize, bp: i32, target: i32) -> bool {
        self.slot as usize == slot && self.caller_bp == bp && self.call + 1 == target as u64
    }
}

/// The BP that a frame has between its `enter` and its `leave`, given its present one and the call that made it.
#[inline(always)]
pub fn frame_base(bp: i32, call: Option<&Activation>) -> Option<i32> {
    let has_entered = bp != call.map_or(0, |call| call.caller_bp);
    if has_entered {
        Some(bp)
    } else {
        Some(call?.slot as i32 - 4)
    }
}

/// Every `at` comes from [`index`].
#[repr(C)]
pub struct Memory {
    bytes: [u8; SIZE],
    /// Padding against 4K aliasing: the host's processor at first confuses addresses that are a
    /// multiple of 4096 apart, and would wait for a tag to be stored before loading its byte.
    _padding: [u8; 2048],
    tags: [u8; SIZE],
    /// One more than the instruction that stored the value starting at each byte, or 0. Only the
    /// sanitizer needs this.
    writers: [u32; SIZE],
    /// The address after the last global that is known to be in use.
    pub globals_end: i32,
    /// Their slots descend, so there are fewer than bytes of memory.
    pub frames: Vec<Activation>,
}

impl Memory {
    pub fn new(globals_end: i32) -> Box<Self> {
        Box::new(Self {
            bytes: [0; SIZE],
            _padding: [0; 2048],
            tags: [0; SIZE],
            writers: [0; SIZE],
            globals_end,
            frames: Vec::with_capacity(SIZE),
        })
    }

    /// `frames` was made with room for all. The test tells the compiler so, which keeps the code
    /// that grows a vector, and the registers that it needs, out of the fast path.
    #[inline(always)]
    pub fn push_frame(&mut self, frame: Activation) {
        if self.frames.len() < self.frames.capacity() {
            self.frames.push(frame);
        }
    }

    #[inline(always)]
    pub fn load<S: Scalar>(&self, at: usize) -> S {
        S::decode(&self.bytes[at..at + S::SIZE])
    }

    #[inline(always)]
    pub fn store<S: Scalar>(&mut self, at: usize, value: S) {
        self.store_untagged(at, value);
        let tags = &mut self.tags[at..at + S::SIZE];
        match S::TYPE {
            Type::Int => put(tags, INT_TAGS),
            Type::Real => put(tags, REAL_TAGS),
        }
    }

    #[inline(always)]
    pub fn store_untagged<S: Scalar>(&mut self, at: usize, value: S) {
        value.encode(&mut self.bytes[at..at + S::SIZE]);
    }

    /// Whether all of the bytes come from one store of type `ty`.
    #[inline(always)]
    pub fn holds(&self, at: usize, ty: Type) -> bool {
        let tags = self.tags.get(at..).unwrap_or_default();
        match ty {
            Type::Int => tags.first_chunk() == Some(&INT_TAGS),
            Type::Real => tags.first_chunk() == Some(&REAL_TAGS),
        }
    }

    #[inline(always)]
    pub fn is_unwritten(&self, at: usize, ty: Type) -> bool {
        let size = ty.size() as usize;
        self.tags[at..at + size] == [0; 8][..size]
    }

    /// The type of the whole value that starts at `at`.
    pub fn type_at(&self, at: usize) -> Option<Type> {
        [Type::Int, Type::Real]
            .into_iter()
            .find(|&ty| self.holds(at, ty))
    }

    pub fn origin(&self, byte: usize) -> Option<Origin> {
        [Type::Int, Type::Real].into_iter().find_map(|ty| {
            let position = tags_of(ty).iter().position(|&tag| tag == self.tags[byte])?;
            Some(Origin {
                ty,
                start: byte - position,
            })
        })
    }

    #[inline(always)]
    pub fn set_writer(&mut self, at: usize, pc: Option<usize>) {
        self.writers[at] = pc.map_or(0, |pc| pc as u32 + 1);
    }

    /// The instruction that stored `byte`, unless the start of that value has been overwritten
    /// since.
    pub fn writer(&self, byte: usize) -> Option<usize> {
        let origin = self
            .origin(byte)
            .filter(|&origin| self.origin(origin.start) == Some(origin))?;
        (self.writers[origin.start] as usize).checked_sub(1)
    }

    pub fn save(&self, saver: &mut Saver, with_writers: bool) {
        saver.value(&self.globals_end);
        saver.slice(&self.frames);
        saver.slice(&self.bytes);
        saver.slice(&self.tags);
        saver.slice(if with_writers { &self.writers[..] } else { &[] });
    }

    pub fn restore(&mut self, loader: &mut Loader) {
        self.globals_end = loader.value();
        loader.vec(&mut self.frames);
        loader.prefix(&mut self.bytes);
        loader.prefix(&mut self.tags);
        loader.prefix(&mut self.writers);
    }
}

/// Unlike `copy_from_slice`, this is sure to become one store.
#[inline(always)]
fn put<const N: usize>(bytes: &mut [u8], new: [u8; N]) {
    if let Some(old) = bytes.first_chunk_mut() {
        *old = new;
    }
}

fn tags_of(ty: Type) -> &'static [u8] {
    match ty {
        Type::Int => &INT_TAGS,
        Type::Real => &REAL_TAGS,
    }
}
