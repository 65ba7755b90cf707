//! The statements of a function's body.

use super::builder::Builder;
use crate::machines::asl::ir::{Action, Area, Basic, ElementTarget, Instruction, Type};
use crate::source::{Span, Syntax};
use crate::vm::Symbol;

impl Builder<'_> {
    pub fn define_function(&mut self, index: usize, node: Syntax) {
        self.current = index;
        let start = self.next_pc();
        let name = node.field("name").unwrap_or(node);
        self.module
            .outline
            .functions
            .push(Symbol::new(name.text(), start, name.span()));
        self.block(node.field("body"));
        let action = self
            .function()
            .result
            .map_or(Action::Leave, |_| Action::FallOff);
        self.keyword(Instruction::new(action), node.field("end").unwrap_or(node));
        self.module.functions[index].instructions = start..self.next_pc();
    }

    fn block(&mut self, block: Option<Syntax>) {
        for statement in block.into_iter().flat_map(Syntax::parts) {
            self.nested(statement, |this| this.statement(statement));
        }
    }

    /// Adds the instruction that `else`, `endwhile` or `endfunc` stands for, as a statement of its own.
    fn keyword(&mut self, instruction: Instruction, word: Syntax) -> usize {
        self.begin_statement(word.span());
        self.emit(instruction, word.span())
    }

    fn statement(&mut self, node: Syntax) -> Option<()> {
        let span = node.field("open").map_or(node.span(), |open| node.to(open));
        self.begin_statement(span);
        let last = match node.kind() {
            "if" => return self.conditional(node, span),
            "while" => return self.repetition(node, span),
            "assignment" if node.field("target")?.kind() == "name" => self.assignment(node)?,
            "assignment" => self.store(node)?,
            "read" => self.read(node.field("target")?)?,
            "write" => self.write(node.field("value")?)?,
            "return" => self.exit(node)?,
            _ => {
                let (call, _) = self.call(node)?;
                Instruction {
                    target: self.free_register(),
                    ..call
                }
            }
        };
        self.emit(last, span);
        Some(())
    }

    fn conditional(&mut self, node: Syntax, head: Span) -> Option<()> {
        let mut skip = self.branch(node, head)?;
        self.block(node.field("body"));
        if let Some(word) = node.field("else") {
            let jump = self.keyword(Instruction::new(Action::Jump), word);
            self.land(skip);
            skip = jump;
            self.block(node.field("alternative"));
        }
        self.land(skip);
        Some(())
    }

    fn repetition(&mut self, node: Syntax, head: Span) -> Option<()> {
        let link = self.next_pc() as u32;
        let exit = self.branch(node, head)?;
        self.block(node.field("body"));
        self.keyword(
            Instruction {
                link,
                ..Instruction::new(Action::Jump)
            },
            node.field("end")?,
        );
        self.land(exit);
        Some(())
    }

    /// The branch is added even after an error in its condition, so that the body is checked too.
    fn branch(&mut self, node: Syntax, head: Span) -> Option<usize> {
        let condition = self.expression(node.field("condition")?);
        let condition = condition
            .and_then(|value| self.convert(value, Basic::Bool.into(), "a condition must be"));
        let a = condition.map(|value| value.operand).unwrap_or_default();
        Some(self.emit(
            Instruction {
                a,
                ..Instruction::new(Action::Branch)
            },
            head,
        ))
    }

    // Each of the rest gives the last instruction of its statement.

    fn assignment(&mut self, node: Syntax) -> Option<Instruction> {
        let name = node.field("target")?;
        let target = self.variable(name);
        let value = self.expression(node.field("value")?);
        let (target, value) = target.zip(value)?;
        let value = self.convert(value, target.of, &format!("`{}` is", name.text()))?;
        let is_computed = value.operand.area() == Area::Register;
        // The last operation writes the variable itself. A call cannot, since its `return` is what gives the value.
        let last = self
            .module
            .instructions
            .pop_if(|last| is_computed && last.action != Action::Call);
        let instruction = match (last, target.of.length) {
            (Some(last), _) => {
                self.module.outline.instructions.pop();
                last
            }
            (None, Some(link)) => Instruction {
                a: value.operand,
                link,
                ..Instruction::new(Action::CopyArray)
            },
            (None, None) => Instruction {
                a: value.operand,
                ..Instruction::new(Action::Copy)
            },
        };
        Some(Instruction {
            target: target.operand,
            fills: None,
            ..instruction
        })
    }

    fn store(&mut self, node: Syntax) -> Option<Instruction> {
        let target = node.field("target")?;
        let start = self.next_pc();
        let element = self.element(target, Action::Store);
        let middle = self.next_pc();
        let value = self.expression(node.field("value")?);
        let ((store, basic), value) = element.zip(value)?;
        let value = self.convert(value, basic.into(), &format!("`{}` is", target.excerpt()))?;
        self.note_element_target(start, middle);
        Some(Instruction {
            target: value.operand,
            ..store
        })
    }

    /// The next instruction is the one that stores.
    fn note_element_target(&mut self, start: usize, middle: usize) {
        let value = middle..self.next_pc() + 1;
        self.module.element_targets.push(ElementTarget {
            index: start..middle,
            value,
        });
    }

    fn read(&mut self, target: Syntax) -> Option<Instruction> {
        if target.kind() == "element" {
            let start = self.next_pc();
            let (element, basic) = self.element(target, Action::Store)?;
            self.note_element_target(start, self.next_pc());
            return Some(Instruction {
                action: Action::ReadElement(basic),
                ..element
            });
        }
        let variable = self.variable(target)?;
        let Some(basic) = variable.of.scalar() else {
            let error = self.mismatch(variable, "`read` takes one value");
            return self.fail(error.help("read its elements in a loop"));
        };
        Some(Instruction {
            target: variable.operand,
            ..Instruction::new(Action::Read(basic))
        })
    }

    fn write(&mut self, value: Syntax) -> Option<Instruction> {
        if value.kind() == "string" {
            let bytes = self.quoted(value)?;
            let link = self.module.strings.len() as u32;
            self.module.strings.push(bytes);
            return Some(Instruction {
                link,
                ..Instruction::new(Action::WriteString)
            });
        }
        let value = self.expression(value)?;
        let Some(basic) = value.of.scalar() else {
            let error = self.mismatch(value, "`write` takes one value");
            return self.fail(error.help("write its elements in a loop"));
        };
        Some(Instruction {
            a: value.operand,
            ..Instruction::new(Action::Write(basic))
        })
    }

    fn exit(&mut self, node: Syntax) -> Option<Instruction> {
        let name = self.function().name.clone();
        match (node.field("value"), self.function().result) {
            (None, None) => Some(Instruction::new(Action::Leave)),
            (Some(value), Some(result)) => {
                let value = self.expression(value)?;
                let value = self.convert(value, result.into(), &format!("`{name}` returns"))?;
                Some(Instruction {
                    a: value.operand,
                    ..Instruction::new(Action::Return)
                })
            }
            (Some(value), None) => {
                let error = value.error(
                    "type",
                    format!("`{name}` has no result, so its `return` takes no value"),
                );
                self.fail(
                    error.help("a result's type follows the parameters, as in `func f() : int`"),
                )
            }
            (None, Some(result)) => {
                let message = format!(
                    "`{name}` returns {}, so this `return` needs a value",
                    Type::from(result)
                );
                self.fail(node.error("type", message))
            }
        }
    }
}
