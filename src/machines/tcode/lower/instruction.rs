//! One instruction and its operands.

use super::literal::{self, Checked};
use super::{Lowering, Reference, slips};
use crate::machines::tcode::ir::{Action, Binary, Instruction, Operand, Place, Type, Unary};
use crate::machines::tcode::mistakes;
use crate::source::syntax::Syntax;
use crate::source::{Diagnostic, Span};
use crate::vm::Pc;

impl<'a> Lowering<'a> {
    pub(super) fn instruction(&mut self, node: Syntax<'a>) {
        let fields: &[&str] = match node.kind() {
            "binary" => &["left", "right"],
            "load_element" => &["base", "index"],
            "store_element" => &["base", "index", "value"],
            "load" => &["pointer"],
            "store" => &["pointer", "value"],
            _ => &["value"],
        };
        let is_assigned = node.kind() == "copy";
        let operands = fields.iter().filter_map(|&field| node.field(field));
        let operands: Vec<Operand> = operands
            .map(|operand| self.operand(operand, is_assigned))
            .collect();
        let target = node
            .field("target")
            .map(|target| self.operand(target, false));
        let Some(action) = self.action(node, &operands, target.is_some()) else {
            return;
        };

        let instruction = Instruction {
            action,
            span: node.span(),
            target,
            operands,
            link: self.link(node, action),
        };
        self.diagnostics
            .extend(slips::misplaced_operand(&instruction, node));
        for operand in instruction.values() {
            self.check_readable(operand);
        }
        self.module.instructions.push(instruction);
        self.inner_comments(node);
    }

    fn action(&mut self, node: Syntax, operands: &[Operand], has_target: bool) -> Option<Action> {
        let first = operands.first().map(|operand| operand.place);
        let through_temporal = matches!(first, Some(Place::Temporal(_)));
        let operator = || node.field("operator").map(Syntax::text);
        let transferred = || match operator()?.as_bytes().last()? {
            b'f' => Some(Type::Float),
            b'c' => Some(Type::Character),
            _ => Some(Type::Integer),
        };
        Some(match node.kind() {
            "copy" if matches!(first, Some(Place::Literal(..))) => Action::Constant,
            "copy" => Action::Copy,
            "unary" => Action::Unary(spelt(&Unary::ALL, operator()?)?),
            "binary" => Action::Binary(spelt(&Binary::ALL, operator()?).or_else(|| {
                self.diagnostics.extend(slips::operator(node));
                None
            })?),
            "address" => Action::Address,
            "load_element" if through_temporal => Action::LoadIndexed,
            "load_element" => Action::LoadElement,
            "store_element" if through_temporal => Action::StoreIndexed,
            "store_element" => Action::StoreElement,
            "load" => Action::Load,
            "store" => Action::Store,
            "push" if first.is_some() => Action::Push,
            "push" => Action::Reserve,
            "pop" if has_target => Action::Pop,
            "pop" => Action::Drop,
            "call" => Action::Call,
            "return" => Action::Return,
            "goto" => Action::Goto,
            "if_false" => Action::IfFalse,
            "read" => Action::Read(transferred()?),
            "write" => Action::Write(transferred()?),
            "write_string" => Action::WriteString,
            "write_line" => Action::WriteLine,
            "halt" => Action::Halt,
            _ => return None,
        })
    }

    /// A string's index; labels and functions get theirs once all of them are known.
    fn link(&mut self, node: Syntax<'a>, action: Action) -> usize {
        let instruction = self.module.instructions.len();
        let reference = |field: &str| {
            node.field(field)
                .map(|name| Reference { instruction, name })
        };
        match action {
            Action::Goto | Action::IfFalse => self.scope.jumps.extend(reference("label")),
            Action::Call => self.calls.extend(reference("function")),
            Action::WriteString | Action::Halt => {
                let bytes = node
                    .field("text")
                    .map(|text| self.or_report(literal::string(text)));
                self.module.strings.push(bytes.unwrap_or_default());
                return self.module.strings.len() - 1;
            }
            _ => {}
        }
        0
    }

    fn operand(&mut self, node: Syntax<'a>, is_assigned: bool) -> Operand {
        let place = match node.kind() {
            "temporal" => {
                let names = &mut self.scope.function.temporals;
                Place::Temporal(*self.scope.temporals.entry(node.text()).or_insert_with(|| {
                    names.push(node.text().to_owned());
                    names.len() - 1
                }))
            }
            "identifier" => match self.scope.variables.get(node.text()) {
                Some(&index) => Place::Variable(index),
                None => self.undeclared(node),
            },
            "integer" => Place::Literal(self.or_report(literal::integer(node)), Type::Integer),
            "real" => Place::Literal(self.or_report(literal::float(node)), Type::Float),
            "invalid_real" => {
                Place::Literal(self.or_report(literal::invalid_float(node)), Type::Float)
            }
            "character" => {
                if let Some(warning) = literal::escape_trap(node, is_assigned) {
                    self.trap(warning);
                }
                Place::Literal(literal::character(node, is_assigned), Type::Character)
            }
            _ => Place::Literal(
                self.or_report(literal::invalid_character(node)),
                Type::Character,
            ),
        };
        Operand {
            place,
            span: node.span(),
        }
    }

    fn undeclared(&mut self, name: Syntax) -> Place {
        if !self.lost_words.contains(name.text()) {
            let warning =
                mistakes::unknown_variable(&self.scope.function, name.text(), name.span());
            self.diagnostics
                .push(warning.maybe_help(self.suggest(name.text(), &self.scope.variables)));
        }
        Place::Undeclared
    }

    fn check_readable(&mut self, operand: &Operand) {
        let declaration = self.scope.function.declaration(operand.place);
        if let Some(name) = declaration
            .map(|one| &one.name)
            .filter(|name| name.starts_with('_'))
        {
            self.trap(underscore_trap(name, operand.span));
        }
    }

    /// Records a trap of the instruction that is being lowered.
    fn trap(&mut self, warning: Diagnostic) {
        self.module
            .traps
            .push((Pc(self.module.instructions.len() as u32), warning));
    }

    pub(super) fn or_report<T: Default>(&mut self, value: Checked<T>) -> T {
        value
            .map_err(|error| self.diagnostics.push(*error))
            .unwrap_or_default()
    }
}

fn spelt<T: Copy>(operators: &[(T, &str)], text: &str) -> Option<T> {
    operators
        .iter()
        .find(|(_, spelling)| *spelling == text)
        .map(|&(operator, _)| operator)
}

fn underscore_trap(name: &str, span: Span) -> Diagnostic {
    Diagnostic::warning(
        "tvm-trap",
        format!("tvm aborts when it reads `{name}`, whose name starts with `_`"),
    )
    .at(span, "read here")
    .help(format!(
        "keep the value in a temporal or another variable, and only write to `{name}`"
    ))
}
