//! A module while it is being made: its names, and the adding of instructions.

use foldhash::HashMap;

use crate::machines::asl::ir::{Action, Area, Basic, Function, Instruction, Module, Operand, Type};
use crate::source::{Diagnostic, Sources, Span, SymbolTable, Syntax};
use crate::vm::{Outline, Statement};

/// Of blocks and expressions in one another. Lowering recurses, and must not run out of stack.
const MAX_NESTING: usize = 300;

/// What an expression gives.
#[derive(Clone, Copy)]
pub struct Typed {
    pub operand: Operand,
    pub of: Type,
    pub span: Span,
}

pub struct Builder<'a> {
    pub module: Module,
    pub errors: Vec<Diagnostic>,
    pub function_names: SymbolTable<&'a str, usize>,
    /// For each function, the position of each name among its variables.
    pub scopes: Vec<SymbolTable<&'a str, usize>>,
    /// The function whose body is being lowered.
    pub current: usize,
    /// How many the statement has used.
    registers: u32,
    nesting: usize,
    literals: HashMap<(u32, Basic), u32>,
}

impl Builder<'_> {
    pub fn new(sources: &Sources) -> Self {
        Self {
            module: Module {
                sources: sources.clone(),
                outline: Outline::default(),
                instructions: Vec::new(),
                functions: Vec::new(),
                main: 0,
                calls: Vec::new(),
                literals: Vec::new(),
                strings: Vec::new(),
                element_targets: Vec::new(),
                odd_characters: Vec::new(),
            },
            errors: Vec::new(),
            function_names: SymbolTable::default(),
            scopes: Vec::new(),
            current: 0,
            registers: 0,
            nesting: 0,
            literals: HashMap::default(),
        }
    }

    pub fn function(&self) -> &Function {
        &self.module.functions[self.current]
    }

    pub fn next_pc(&self) -> usize {
        self.module.instructions.len()
    }

    pub fn fail<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.errors.push(error);
        None
    }

    /// Lowers something that is inside something else.
    pub fn nested<T>(
        &mut self,
        node: Syntax,
        lower: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        if self.nesting == MAX_NESTING {
            let message = format!("this is nested more than {MAX_NESTING} deep");
            return self.fail(node.error("limit", message));
        }
        self.nesting += 1;
        let lowered = lower(self);
        self.nesting -= 1;
        lowered
    }

    pub fn begin_statement(&mut self, span: Span) {
        let outline = &mut self.module.outline;
        let pc = outline.next_pc();
        // A statement with an error may have come to no instruction.
        outline.statements.pop_if(|last| last.pc == pc);
        outline.statements.push(Statement {
            pc,
            span,
            is_silent: self.module.sources.text(span) == "else",
        });
        self.registers = 0;
    }

    /// Gives the instruction's position.
    pub fn emit(&mut self, instruction: Instruction, span: Span) -> usize {
        self.module
            .outline
            .add_instruction(span, instruction.action == Action::Branch);
        self.module.instructions.push(instruction);
        self.next_pc() - 1
    }

    /// The first that the statement has not used.
    pub fn free_register(&mut self) -> Operand {
        let function = &mut self.module.functions[self.current];
        function.registers = function.registers.max(self.registers + 1);
        Operand::new(Area::Register, self.registers)
    }

    /// Adds an instruction whose value goes to a new register.
    pub fn compute(&mut self, instruction: Instruction, basic: Basic, span: Span) -> Typed {
        let target = self.free_register();
        self.registers += 1;
        self.emit(
            Instruction {
                target,
                fills: Some(basic),
                ..instruction
            },
            span,
        );
        Typed {
            operand: target,
            of: basic.into(),
            span,
        }
    }

    pub fn literal(&mut self, bits: u32, basic: Basic, span: Span) -> Typed {
        let list = &mut self.module.literals;
        let index = *self.literals.entry((bits, basic)).or_insert_with(|| {
            list.push(basic.value(bits));
            list.len() as u32 - 1
        });
        Typed {
            operand: Operand::new(Area::Literal, index),
            of: basic.into(),
            span,
        }
    }

    /// Makes an earlier jump come to the next instruction.
    pub fn land(&mut self, jump: usize) {
        self.module.instructions[jump].link = self.next_pc() as u32;
    }
}
