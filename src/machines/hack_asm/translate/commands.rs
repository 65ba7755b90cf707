//! The assembly for each VM command. Code is written here with blanks between its instructions.

use std::collections::HashSet;

use super::listing::{Listing, load_constant};
use super::names::{self, Names};
use super::routines::Routine;
use crate::machines::hack::ir::{Action, Module, Operator, Segment};
use crate::machines::hack::ram::{self, POINTER_NAMES};
use crate::machines::hack_asm::ir::ROM_WORDS;
use crate::sorting;
use crate::source::{Diagnostic, Sources, Span};

const HALT: &str = "@$end 0;JMP";
const PUSH_D: &str = "@SP AM=M+1 A=A-1 M=D";
/// Leaves the popped word in M.
const POP: &str = "@SP AM=M-1";

/// Up to these indices it is shorter to count A up than to add.
const NEAR_READ: u16 = 2;
const NEAR_WRITE: u16 = 7;
/// From this many locals on, a loop that clears them is shorter.
const MANY_LOCALS: u16 = 8;

pub struct Writer<'a> {
    module: &'a Module,
    names: Names,
    listing: Listing,
    /// The top of the stack is in D, and SP does not count it.
    is_top_in_d: bool,
    /// Those that have been jumped to so far.
    routines: HashSet<Routine>,
}

impl<'a> Writer<'a> {
    pub fn new(module: &'a Module) -> Self {
        Self {
            module,
            names: Names::new(module),
            listing: Listing::default(),
            is_top_in_d: false,
            routines: HashSet::new(),
        }
    }

    /// Writes the code that starts a whole program. Gives a warning if it has no `Sys.init`.
    pub fn start_up(&mut self) -> Option<Diagnostic> {
        let first = ["Sys.init", "Main.main"]
            .into_iter()
            .find(|name| self.module.function_named(name).is_some());
        if let Some(function) = first {
            let stack = ram::STACK.start;
            self.listing
                .comment(&format!("start-up: SP = {stack}, call {function} 0"));
            self.listing.add(format!("@{stack} D=A @SP M=D"));
            self.call(function, 0, "$start");
            self.listing.add(HALT);
        }
        let consequence = match first {
            Some("Sys.init") => return None,
            Some(_) => "the start-up code calls `Main.main`",
            None => "there is no start-up code",
        };
        Some(Diagnostic::warning(
            "no-sys-init",
            format!("no file defines `Sys.init`, so {consequence}"),
        ))
    }

    /// Writes every command, and gives the first that does not fit in the ROM.
    pub fn commands(&mut self, sources: &Sources) -> Option<Span> {
        let mut position = 0;
        let mut first_over = None;
        while let Some(command) = self.module.commands.get(position) {
            let count = 1 + usize::from(self.constant_operand(position).is_some());
            for command in &self.module.commands[position..position + count] {
                self.listing.comment(&sources.excerpt(command.span));
            }
            self.command(position);
            position += count;
            first_over = first_over.or((self.listing.words > ROM_WORDS).then_some(command.span));
        }
        self.store_top();
        first_over
    }

    /// Writes the loop that ends the program, and the routines after it.
    pub fn finish(mut self) -> Listing {
        self.listing.comment("the end of the program");
        self.listing.add(format!("($end) {HALT}"));
        for routine in sorting::distinct(self.routines) {
            self.listing.comment(&routine.purpose());
            self.listing
                .add(format!("({}) {}", routine.label(), routine.code()));
        }
        self.listing
    }

    fn jump_to(&mut self, routine: Routine) {
        self.listing.add(format!("@{} 0;JMP", routine.label()));
        self.routines.insert(routine);
    }

    /// A `push constant` and an operator after it that can take the constant from A.
    fn constant_operand(&self, position: usize) -> Option<(u16, Operator)> {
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

    fn command(&mut self, position: usize) {
        let module = self.module;
        let scope = names::scope(module, position);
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
                    .add(format!("({})", self.names.label(module, position)));
            }
            Action::Goto(label) => {
                self.store_top();
                self.listing
                    .add(format!("@{} 0;JMP", self.names.label(module, label)));
            }
            Action::IfGoto(label) => {
                self.take_top();
                self.listing
                    .add(format!("@{} D;JNE", self.names.label(module, label)));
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
        self.listing.add(code);
        self.is_top_in_d = true;
    }

    fn pop(&mut self, position: usize, segment: Segment, index: u16) {
        self.take_top();
        let code = match pointer(segment) {
            Some(pointer) if index <= NEAR_WRITE => format!("{} M=D", count_up(pointer, index)),
            // D holds the sum of the value and its address, and each comes out by subtracting the
            // other.
            Some(pointer) => format!("@R13 M=D @{pointer} D=D+M @{index} D=D+A @R13 A=D-M M=D-A"),
            None => format!("@{} M=D", self.fixed_cell(position, segment, index)),
        };
        self.listing.add(code);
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
                self.listing.add(format!("@R13 M=D @{back} D=A"));
                self.jump_to(if operator == Operator::Lt {
                    Routine::Less
                } else {
                    Routine::Greater
                });
                self.listing.add(format!("({back})"));
            }
            (_, Some(0), '+' | '-' | '|') => {}
            (_, Some(1), '+' | '-') => self.listing.add(format!("D=D{sign}1")),
            (_, Some(number), _) => self.listing.add(format!("@{number} D=D{sign}A")),
            (_, None, '-') => self.listing.add(format!("{POP} D=M-D")),
            (_, None, _) => self.listing.add(format!("{POP} D=D{sign}M")),
        }
        if operator == Operator::Eq {
            let equal = self.names.fresh(scope, "eq");
            self.listing
                .add(format!("@{equal} D;JEQ D=-1 ({equal}) D=!D"));
        }
        self.is_top_in_d = true;
    }

    fn function(&mut self, name: &str, locals: u16) {
        self.store_top();
        self.listing.add(format!("({})", self.names.function(name)));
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
        self.listing.add(code);
    }

    fn call(&mut self, function: &str, arguments: u16, scope: &str) {
        self.store_top();
        let back = self.names.fresh(scope, "ret");
        self.listing.add(format!("@{back} D=A"));
        let callee = self.names.function(function);
        if self.module.function_named(function).is_none() {
            self.routines.insert(Routine::Undefined(callee.clone()));
        }
        self.jump_to(Routine::CallOf(callee, arguments));
        self.routines.insert(Routine::Call);
        self.listing.add(format!("({back})"));
    }

    /// Pushes the top of the stack, if it is still in D.
    fn store_top(&mut self) {
        if std::mem::take(&mut self.is_top_in_d) {
            self.listing.add(PUSH_D);
        }
    }

    /// Takes the top off the stack, into D.
    fn take_top(&mut self) {
        if !std::mem::take(&mut self.is_top_in_d) {
            self.listing.add(format!("{POP} D=M"));
        }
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
