//! Code for a stack machine, as a compiler of a language with classes writes it.
//!
//! Such code declares nothing, so it has no [`FrameLayout`](super::FrameLayout)s: its variables have numbers, and a
//! call says how many arguments it passes. The machine's table of [temporals](super::Role::Temporals) is its working
//! stack, top first.

use std::ops::Range;

use super::Pc;

pub struct StackCode {
    /// One for each instruction.
    pub ops: Vec<StackOp>,
    /// The outline's functions, and then the built-in ones. Calls and their [effects](super::Effect) index this.
    pub functions: Vec<StackFunction>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StackOp {
    Constant(i32),
    Load(Place, u16),
    Store(Place, u16),
    /// It is one of the [`Operator`](super::Operator)s even if a call does its work.
    Operator {
        symbol: &'static str,
        operands: u16,
    },
    /// It always leaves a result.
    Call {
        /// `None` if there is no such function.
        function: Option<u32>,
        arguments: u16,
    },
    Jump(Pc),
    /// Jumps if the word that it takes is not 0.
    Branch(Pc),
    Return,
    /// A label, or the start of a function.
    Mark,
}

/// Where a word is kept. Each comes with an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Argument,
    Local,
    /// Of the function's class.
    Static,
    /// Counted from the address in [`Place::Object`].
    Field,
    /// Counted from the address in [`Place::Cursor`].
    Element,
    /// The address of the function's own object.
    Object,
    /// The address of the element that is about to be used.
    Cursor,
    /// For the compiler's own use.
    Scratch,
}

pub struct StackFunction {
    pub name: String,
    /// The functions of a class share its statics, and number its fields alike.
    pub class: String,
    /// Its instructions; none if it is built in.
    pub body: Range<usize>,
    /// `None` unless it is part of the language's library, which a program may also bring as code.
    pub service: Option<Service>,
    /// Their names, for a function of the library.
    pub parameters: &'static [&'static str],
}

/// What a comparison must know of a function of the library.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Service {
    /// No source calls it by name: it starts the program, or stands for an operator.
    Implied,
    /// It gives the address of a new block. Its first argument is the size, which the source has chosen.
    Allocates,
    /// The same, but the size may be the compiler's choice, and more is harmless.
    Reserves,
    /// It takes a string and a character, and gives the string. String constants are built with it.
    Appends,
    Other,
}
