//! Lowers one instruction and its operands.

use super::state::{Lowering, Reference};
use super::{error_productions, literal};
use crate::machines::tcode::ir::{
    Action, Binary, Declaration, Instruction, Operand, Place, Type, Unary,
};
use crate::machines::tcode::mistakes;
use crate::source::{Diagnostic, Syntax, did_you_mean_if_shown};
use crate::vm::Pc;

impl<'a> Lowering<'a> {
    pub(super) fn instruction(&mut self, node: Syntax<'a>) {
        let is_assigned = node.kind() == "copy";
        let fields: &[&str] = match node.kind() {
            "binary" => &["left", "right"],
            "load_element" | "store_element" => &["base", "index", "value"],
            "load" | "store" => &["pointer", "value"],
            _ => &["value"],
        };
        let operands: Vec<Operand> = fields
            .iter()
            .filter_map(|field| Some(self.operand(node.field(field)?, is_assigned)))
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
            .extend(error_productions::misplaced_operand(&instruction, node));
        for operand in instruction.values() {
            self.check_underscore_read(operand);
        }
        self.module.instructions.push(instruction);
        self.check_inner_comments(node);
    }

    fn action(&mut self, node: Syntax, operands: &[Operand], has_target: bool) -> Option<Action> {
        let first = operands.first().map(|operand| operand.place);
        let through_temporal = matches!(first, Some(Place::Temporal(_)));
        let operator = || node.field_text("operator");
        // The last letter of `readf` or `writec` is its type.
        let io_type = || match operator().bytes().last()? {
            b'f' => Some(Type::Float),
            b'c' => Some(Type::Character),
            _ => Some(Type::Integer),
        };
        Some(match node.kind() {
            "copy" if matches!(first, Some(Place::Literal(..))) => Action::Constant,
            "copy" => Action::Copy,
            "unary" => Action::Unary(operator_named(&Unary::ALL, operator())?),
            "binary" => Action::Binary(operator_named(&Binary::ALL, operator()).or_else(|| {
                self.diagnostics.extend(error_productions::operator(node));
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
            "read" => Action::Read(io_type()?),
            "write" => Action::Write(io_type()?),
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
            "real" | "invalid_real" => {
                Place::Literal(self.or_report(literal::float(node)), Type::Float)
            }
            _ => {
                if let Some(warning) = literal::untranslated_escape(node, is_assigned) {
                    self.trap(warning);
                }
                Place::Literal(
                    self.or_report(literal::character(node, is_assigned)),
                    Type::Character,
                )
            }
        };
        Operand {
            place,
            span: node.span(),
        }
    }

    fn undeclared(&mut self, name: Syntax) -> Place {
        if !self.skipped_words.contains(name.text()) {
            let warning =
                mistakes::unknown_variable(&self.scope.function, name.text(), name.span());
            let known = self.scope.variables.keys().copied();
            self.report(warning.maybe_help(did_you_mean_if_shown(
                name.text(),
                known,
                &self.diagnostics,
            )));
        }
        Place::Undeclared
    }

    fn check_underscore_read(&mut self, operand: &Operand) {
        if let Some(Declaration { name, .. }) = self.scope.function.declaration(operand.place)
            && name.starts_with('_')
        {
            let warning = operand
                .span
                .warning(
                    "tvm-trap",
                    format!("tvm aborts when it reads `{name}`, whose name starts with `_`"),
                )
                .label("read here")
                .help(format!(
                    "keep the value in a temporal or another variable, and only write to `{name}`"
                ));
            self.trap(warning);
        }
    }

    /// Records that tvm misreads, or dies on, the instruction that is being lowered.
    fn trap(&mut self, warning: Diagnostic) {
        self.module
            .traps
            .push((Pc(self.module.instructions.len() as u32), warning));
    }
}

fn operator_named<T: Copy>(operators: &[(T, &str)], text: &str) -> Option<T> {
    operators
        .iter()
        .find(|(_, spelling)| *spelling == text)
        .map(|&(operator, _)| operator)
}
