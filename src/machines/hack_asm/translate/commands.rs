//! The assembly for each command.

use super::routines::Routine;
use super::{Translator, names};
use crate::machines::hack::ir::{Action, Operator, Segment};
use crate::machines::hack::ram::{self, POINTER_NAMES};

const PUSH_D: &str = "@SP AM=M+1 A=A-1 M=D";
/// Leaves the popped word in M.
const POP: &str = "@SP AM=M-1";

/// Up to these indices it is shorter to count A up than to add.
const NEAR_READ: u16 = 2;
const NEAR_WRITE: u16 = 7;
/// From this many locals on, a loop that clears them is shorter.
const MANY_LOCALS: u16 = 8;

impl Translator<'_> {
    /// A `push constant` and an operator after it that can take the constant from A.
    pub(super) fn constant_operand(&self, position: usize) -> Option<(u16, Operator)> {
        use Operator::*;
        match (
            self.module.commands[position].action,
            self.module.commands.get(position + 1)?.action,
        ) {
            (
                Action::Push(Segment::Constant, number),
                Action::Compute(operator @ (Add | Sub | And | Or | Eq)),
            ) => Some((number, operator)),
            _ => None,
        }
    }

    pub(super) fn command(&mut self, position: usize) {
        let (module, scope) = (self.module, names::scope(self.module, position));
        let command = &module.commands[position];
        match command.action {
            _ if let Some((number, operator)) = self.constant_operand(position) => {
                self.compute(operator, Some(number), scope)
            }
            Action::Push(segment, index) => self.push(position, segment, index),
            Action::Pop(segment, index) => self.pop(position, segment, index),
            Action::Compute(operator) => self.compute(operator, None, scope),
            Action::Label => {
                self.store_top();
                self.listing
                    .add(&format!("({})", self.names.label(module, position)));
            }
            Action::Goto(label) => {
                self.store_top();
                self.listing
                    .add(&format!("@{} 0;JMP", self.names.label(module, label)));
            }
            Action::IfGoto(label) => {
                self.take_top();
                self.listing
                    .add(&format!("@{} D;JNE", self.names.label(module, label)));
            }
            Action::Function(index) => self.function(&command.name, module.functions[index].locals),
            Action::Call(_, arguments) => self.call(&command.name, arguments, scope),
            Action::Return => {
                self.take_top();
                self.jump_to(Routine::Return);
            }
        }
    }

    fn push(&mut self, position: usize, segment: Segment, index: u16) {
        self.store_top();
        let code = match (segment, pointer(segment)) {
            (Segment::Constant, _) => load_constant(index),
            (_, Some(pointer)) if index <= NEAR_READ => format!("{} D=M", count_up(pointer, index)),
            (_, Some(pointer)) => format!("@{index} D=A @{pointer} A=D+M D=M"),
            (_, None) => format!("@{} D=M", self.fixed_cell(position, segment, index)),
        };
        self.listing.add(&code);
        self.is_top_in_d = true;
    }

    fn pop(&mut self, position: usize, segment: Segment, index: u16) {
        self.take_top();
        let code = match pointer(segment) {
            Some(pointer) if index <= NEAR_WRITE => format!("{} M=D", count_up(pointer, index)),
            // D holds the sum of the value and its address, and each comes out by subtracting the other.
            Some(pointer) => format!("@R13 M=D @{pointer} D=D+M @{index} D=D+A @R13 A=D-M M=D-A"),
            None => format!("@{} M=D", self.fixed_cell(position, segment, index)),
        };
        self.listing.add(&code);
    }

    fn fixed_cell(&mut self, position: usize, segment: Segment, index: u16) -> String {
        match segment {
            Segment::Static => self.names.static_cell(self.module, position, index),
            Segment::Pointer => POINTER_NAMES[usize::from(ram::THIS + index)].into(),
            _ => format!("R{}", ram::TEMP.start + index),
        }
    }

    /// The second operand is `constant`, or else the top of the stack.
    fn compute(&mut self, operator: Operator, constant: Option<u16>, scope: &str) {
        self.take_top();
        let sign = match operator {
            Operator::Add => '+',
            Operator::And => '&',
            Operator::Or => '|',
            _ => '-',
        };
        match (operator, constant, sign) {
            (Operator::Neg, ..) => self.listing.add("D=-D"),
            (Operator::Not, ..) => self.listing.add("D=!D"),
            (Operator::Lt | Operator::Gt, ..) => {
                let back = self.names.fresh(scope, "compared");
                self.listing.add(&format!("@R13 M=D @{back} D=A"));
                self.jump_to(if operator == Operator::Lt {
                    Routine::Less
                } else {
                    Routine::Greater
                });
                self.listing.add(&format!("({back})"));
            }
            (_, Some(0), '+' | '-' | '|') => {}
            (_, Some(1), '+' | '-') => self.listing.add(&format!("D=D{sign}1")),
            (_, Some(number), _) => self.listing.add(&format!("@{number} D=D{sign}A")),
            (_, None, '-') => self.listing.add(&format!("{POP} D=M-D")),
            (_, None, _) => self.listing.add(&format!("{POP} D=D{sign}M")),
        }
        if operator == Operator::Eq {
            let equal = self.names.fresh(scope, "eq");
            self.listing
                .add(&format!("@{equal} D;JEQ D=-1 ({equal}) D=!D"));
        }
        self.is_top_in_d = true;
    }

    fn function(&mut self, name: &str, locals: u16) {
        self.store_top();
        self.listing
            .add(&format!("({})", self.names.function(name)));
        let code = match locals {
            0 => String::new(),
            1 => "@SP AM=M+1 A=A-1 M=0".into(),
            2..MANY_LOCALS => {
                format!(
                    "@SP A=M M=0 {} D=A+1 @SP M=D",
                    "A=A+1 M=0 ".repeat(usize::from(locals) - 1)
                )
            }
            _ => {
                let clear = self.names.fresh(name, "clear");
                format!("@{locals} D=A ({clear}) @SP AM=M+1 A=A-1 M=0 @{clear} D=D-1;JGT")
            }
        };
        self.listing.add(&code);
    }

    pub(super) fn call(&mut self, function: &str, arguments: u16, scope: &str) {
        self.store_top();
        let back = self.names.fresh(scope, "ret");
        self.listing.add(&format!("@{back} D=A"));
        let callee = self.names.function(function);
        if !self
            .module
            .functions
            .iter()
            .any(|known| known.name == function)
        {
            self.routines.insert(Routine::Undefined(callee.clone()));
        }
        self.jump_to(Routine::CallOf(callee, arguments));
        self.routines.insert(Routine::Call);
        self.listing.add(&format!("({back})"));
    }

    pub(super) fn store_top(&mut self) {
        if std::mem::take(&mut self.is_top_in_d) {
            self.listing.add(PUSH_D);
        }
    }

    /// Takes the top off the stack, into D.
    fn take_top(&mut self) {
        if !std::mem::take(&mut self.is_top_in_d) {
            self.listing.add(&format!("{POP} D=M"));
        }
    }
}

pub fn load_constant(number: u16) -> String {
    if number <= 1 {
        format!("D={number}")
    } else {
        format!("@{number} D=A")
    }
}

fn pointer(segment: Segment) -> Option<&'static str> {
    segment
        .pointer()
        .map(|address| POINTER_NAMES[usize::from(address)])
}

/// Points A at a cell of a segment, leaving D alone.
fn count_up(pointer: &str, index: u16) -> String {
    match index {
        0 => format!("@{pointer} A=M"),
        _ => format!(
            "@{pointer} A=M+1{}",
            " A=A+1".repeat(usize::from(index) - 1)
        ),
    }
}
