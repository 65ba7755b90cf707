//! The assembly subroutines that VM commands share. They come after the program, and only those in
//! use are written.

use super::listing::load_constant;

/// In the order in which they are written.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Routine {
    /// A function that is called but not defined. It halts.
    Undefined(String),
    /// Makes a frame. The return address is at SP, the callee in R13, and the number of arguments
    /// in D.
    Call,
    /// Leads to `Call` for a function and a number of arguments. The return address is in D.
    CallOf(String, u16),
    /// The result is in D.
    Return,
    /// These compare the top of the stack with R13, and come back to the address in D with the
    /// result in D.
    Less,
    Greater,
}

impl Routine {
    pub fn label(&self) -> String {
        match self {
            Self::Undefined(function) => function.clone(),
            Self::Call => "$call".into(),
            Self::CallOf(function, arguments) => format!("$call.{function}.{arguments}"),
            Self::Return => "$return".into(),
            Self::Less => "$lt".into(),
            Self::Greater => "$gt".into(),
        }
    }

    pub fn purpose(&self) -> String {
        match self {
            Self::Undefined(function) => {
                format!("{function} is not defined, so a call of it halts")
            }
            Self::Call => {
                "every call: save the caller's pointers, set ARG and LCL, and go to R13".into()
            }
            Self::CallOf(function, arguments) => {
                format!("every call of {function} with {arguments} pushed")
            }
            Self::Return => "every return, with the result in D".into(),
            Self::Less | Self::Greater => {
                "compare the top with R13; only numbers of one sign are subtracted".into()
            }
        }
    }

    pub fn code(&self) -> String {
        let label = self.label();
        match self {
            Self::Undefined(_) => format!("@{label} 0;JMP"),
            Self::Call => {
                let saves = ["LCL", "ARG", "THIS", "THAT"]
                    .map(|pointer| format!("@{pointer} D=M @SP AM=M+1 M=D"));
                format!(
                    "@R14 M=D {} @SP MD=M+1 @LCL M=D @R14 D=D-M @5 D=D-A @ARG M=D @R13 A=M 0;JMP",
                    saves.join(" ")
                )
            }
            Self::CallOf(function, arguments) => {
                format!(
                    "@SP A=M M=D @{function} D=A @R13 M=D {} @$call 0;JMP",
                    load_constant(*arguments)
                )
            }
            // The return address is fetched first: with no arguments, the result lands on it.
            Self::Return => {
                let restores = ["THAT", "THIS", "ARG"]
                    .map(|pointer| format!("@LCL AM=M-1 D=M @{pointer} M=D"));
                format!(
                    "@R13 M=D @5 D=A @LCL A=M-D D=M @R14 M=D @R13 D=M @ARG A=M M=D D=A+1 @SP M=D {} \
                     @LCL A=M-1 D=M @LCL M=D @R14 A=M 0;JMP",
                    restores.join(" ")
                )
            }
            // At `decide`, D has the sign that x - y would have without overflow.
            Self::Less | Self::Greater => {
                let jump = if *self == Self::Less { "JLT" } else { "JGT" };
                format!(
                    "@R15 M=D @R13 D=M @{label}.negative D;JLT \
                     @SP AM=M-1 D=M @{label}.decide D;JLT \
                     ({label}.subtract) @R13 D=D-M \
                     ({label}.decide) @{label}.true D;{jump} D=0 @R15 A=M 0;JMP \
                     ({label}.true) D=-1 @R15 A=M 0;JMP \
                     ({label}.negative) @SP AM=M-1 D=M @{label}.subtract D;JLT @{label}.decide D=1;JMP"
                )
            }
        }
    }
}
