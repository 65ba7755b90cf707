//! One statement, and what can be wrong with it.

use super::Lowering;
use super::mistake::{Mistake, Problem};
use crate::machines::tsir::ir::{Action, Instruction, Operand};
use crate::source::syntax::Syntax;
use crate::source::{Diagnostic, Span};
use crate::vm::Pc;

/// tsvm reads 32 operands, and the procedure's name is one.
pub const MAX_ARGUMENTS: usize = 31;

/// Each mnemonic with its operands: a letter for each register, `s` for a register or literal, and capitals for
/// a name.
pub const FORMS: [(&str, Action, &str); 20] = [
    ("mov", Action::Copy, "d, s"),
    ("add", Action::Add, "d, a, b"),
    ("sub", Action::Subtract, "d, a, b"),
    ("mul", Action::Multiply, "d, a, b"),
    ("div", Action::Divide, "d, a, b"),
    ("mod", Action::Remainder, "d, a, b"),
    ("cmp<", Action::Less, "d, a, b"),
    ("cmp<=", Action::LessOrEqual, "d, a, b"),
    ("cmp>", Action::Less, "d, a, b"),
    ("cmp>=", Action::LessOrEqual, "d, a, b"),
    ("cmp=", Action::Equal, "d, a, b"),
    ("cmp==", Action::Equal, "d, a, b"),
    ("ld", Action::Load, "d, p"),
    ("st", Action::Store, "v, p"),
    ("jmp", Action::Jump, "LABEL"),
    ("jz", Action::JumpIfZero, "c, LABEL"),
    ("jnz", Action::JumpUnlessZero, "c, LABEL"),
    ("call", Action::Call, "PROCEDURE"),
    ("ret", Action::Return, ""),
    ("nop", Action::Nop, ""),
];

pub const BUILT_INS: [(&str, Action); 4] = [
    ("iget", Action::Get),
    ("iput", Action::Put),
    ("mem", Action::Allocate),
    ("rel", Action::Release),
];

pub fn built_in(name: &str) -> Option<Action> {
    BUILT_INS
        .iter()
        .find(|(known, _)| *known == name)
        .map(|&(_, action)| action)
}

impl Lowering<'_> {
    pub(super) fn instruction(&mut self, statement: Syntax) {
        let first = self.operands.len();
        let (action, link) = self.read(statement).unwrap_or_else(|(problem, span)| {
            self.operands.truncate(first);
            self.wrong.push(Mistake {
                problem,
                span,
                statement: statement.span(),
            });
            (Action::Wrong, self.wrong.len() as i64 - 1)
        });
        if action.is_branch() {
            self.outline
                .branches
                .push(Pc(self.instructions.len() as u32));
        } else if let Some((name, _)) = BUILT_INS.iter().find(|(_, known)| *known == action) {
            self.outline
                .built_in_calls
                .push((name, Pc(self.instructions.len() as u32)));
        }
        self.instructions.push(Instruction {
            action,
            operands: first as u32..self.operands.len() as u32,
            link,
        });
    }

    /// Adds the statement's registers to the operands, and gives its action and link.
    fn read(&mut self, statement: Syntax) -> Result<(Action, i64), (Problem, Span)> {
        let mut words = statement.children().filter(|word| !word.node.is_extra());
        let mnemonic = words.next().unwrap_or(statement);
        let form = FORMS.iter().find(|(name, ..)| *name == mnemonic.text());
        let &(name, mut action, form) = form.ok_or((Problem::UnknownMnemonic, mnemonic.span()))?;
        let too_few = (Problem::TooFewOperands, statement.span());
        let mut link = 0;
        for role in form.split(", ").filter(|role| !role.is_empty()) {
            let word = words.next().ok_or(too_few)?;
            match (role, built_in(word.text())) {
                ("s", _) if word.kind() == "integer" => {
                    (action, link) = (Action::Literal, self.literal(word)?)
                }
                ("PROCEDURE", Some(built_in)) => action = built_in,
                ("PROCEDURE", None) => link = self.target(word, Problem::UnknownProcedure)?,
                ("LABEL", _) => link = self.target(word, Problem::UnknownLabel)?,
                ("s", _) => self.register(word, Problem::NotValue)?,
                _ => self.register(word, Problem::NotRegister)?,
            }
        }
        if action == Action::Call {
            words
                .by_ref()
                .take(MAX_ARGUMENTS)
                .try_for_each(|word| self.register(word, Problem::NotRegister))?;
        } else if action.is_call() {
            match words.next() {
                Some(word) => self.register(word, Problem::NotRegister)?,
                None if action == Action::Get => {}
                None => return Err(too_few),
            }
        } else if action == Action::Return {
            self.operands.push(Operand {
                number: 0,
                span: mnemonic.span(),
            });
        } else if name.starts_with("cmp>") {
            let last = self.operands.len() - 1;
            self.operands.swap(last - 1, last);
        }
        match words.next() {
            Some(word) if action == Action::Call => {
                return Err((Problem::TooManyArguments, word.span()));
            }
            Some(word) => self.surplus(word, action),
            None => {}
        }
        Ok((action, link))
    }

    fn register(&mut self, word: Syntax, otherwise: Problem) -> Result<(), (Problem, Span)> {
        let number = Some(word)
            .filter(|word| word.kind() == "register")
            .and_then(|word| word.text()[1..].parse().ok());
        self.operands.push(Operand {
            number: number.ok_or((otherwise, word.span()))?,
            span: word.span(),
        });
        Ok(())
    }

    fn target(&self, word: Syntax, otherwise: Problem) -> Result<i64, (Problem, Span)> {
        self.names
            .get(word.text())
            .map(|(pc, _)| pc.0.into())
            .ok_or((otherwise, word.span()))
    }

    fn literal(&mut self, word: Syntax) -> Result<i64, (Problem, Span)> {
        let value: i64 = word
            .text()
            .parse()
            .map_err(|_| (Problem::HugeLiteral, word.span()))?;
        if i32::try_from(value).is_err() {
            let message = format!(
                "tsvm cuts this literal to 32 bits, which gives {}",
                value as i32
            );
            let warning =
                Diagnostic::warning("wide-literal", message).at(word.span(), "tdbg keeps all 64");
            self.warn(warning.help("build it from smaller numbers with `mul` and `add`"));
        }
        Ok(value)
    }

    fn surplus(&mut self, word: Syntax, action: Action) {
        let help = match action {
            Action::Return if word.text() == "r0" => return,
            Action::Return => Some(format!(
                "`ret` always returns r0; put `mov r0, {}` before it",
                word.text()
            )),
            _ if action.is_call() => Some("a built-in takes one register".to_owned()),
            _ => None,
        };
        let warning = Diagnostic::warning("surplus-operand", "this operand is ignored");
        self.warn(warning.at(word.span(), "").maybe_help(help));
    }
}
