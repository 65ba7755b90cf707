//! Lowers one TSIR statement, by the form that its mnemonic has.

use crate::machines::tsir::ir::{
    Action, BUILT_INS, FORMS, Instruction, MAX_ARGUMENTS, Mistake, Operand, Problem,
};
use crate::source::{Diagnostic, Span, SymbolTable, Syntax, look_up};
use crate::vm::Pc;

/// The error has the word at fault.
type Parsed<T> = Result<T, (Problem, Span)>;

/// What the statements of a program add to as they are lowered.
#[derive(Default)]
pub struct Lowering<'a> {
    /// Labels and procedures, which share one namespace.
    pub names: SymbolTable<&'a str, Pc>,
    pub operands: Vec<Operand>,
    pub mistakes: Vec<Mistake>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Lowering<'_> {
    pub fn instruction(&mut self, statement: Syntax) -> Instruction {
        let first = self.operands.len();
        let (action, link) = self.read(statement).unwrap_or_else(|(problem, span)| {
            self.operands.truncate(first);
            self.mistakes.push(Mistake {
                problem,
                span,
                statement: statement.span(),
            });
            (Action::Invalid, self.mistakes.len() as i64 - 1)
        });
        Instruction {
            action,
            operands: first as u32..self.operands.len() as u32,
            link,
        }
    }

    /// Adds the statement's registers to the operands, and gives its action and link.
    fn read(&mut self, statement: Syntax) -> Parsed<(Action, i64)> {
        let mut words = statement.parts();
        let mnemonic = words.next().unwrap_or(statement);
        let form = FORMS.iter().find(|form| form.0 == mnemonic.text());
        let &(name, mut action, roles) = form.ok_or((Problem::UnknownMnemonic, mnemonic.span()))?;
        let too_few = (Problem::TooFewOperands, statement.span());
        let mut link = 0;
        for role in roles.split_terminator(", ") {
            let word = words.next().ok_or(too_few)?;
            match role {
                "s" if word.kind() == "integer" => {
                    action = Action::Literal;
                    link = self.literal(word)?;
                }
                "s" => self
                    .register(word)
                    .map_err(|(_, span)| (Problem::NotValue, span))?,
                "PROCEDURE" if let Some(built_in) = look_up(&BUILT_INS, word.text()) => {
                    action = built_in
                }
                "PROCEDURE" => link = self.target(word, Problem::UnknownProcedure)?,
                "LABEL" => link = self.target(word, Problem::UnknownLabel)?,
                _ => self.register(word)?,
            }
        }
        if action == Action::Call {
            for word in words.by_ref().take(MAX_ARGUMENTS) {
                self.register(word)?;
            }
        } else if action.is_call() {
            match words.next() {
                Some(word) => self.register(word)?,
                None if action == Action::Get => {}
                None => return Err(too_few),
            }
        } else if action == Action::Return {
            self.operands.push(Operand {
                number: 0,
                span: mnemonic.span(),
            });
        } else if name.starts_with("cmp>") {
            // `a > b` runs as `b < a`.
            let last = self.operands.len() - 1;
            self.operands.swap(last - 1, last);
        }
        match words.next() {
            Some(word) if action == Action::Call => {
                return Err((Problem::TooManyArguments, word.span()));
            }
            Some(word) => self.diagnostics.extend(surplus(word, action)),
            None => {}
        }
        Ok((action, link))
    }

    fn register(&mut self, word: Syntax) -> Parsed<()> {
        let span = word.span();
        if word.kind() == "register"
            && let Ok(number) = word.text()[1..].parse()
        {
            self.operands.push(Operand { number, span });
            return Ok(());
        }
        Err((Problem::NotRegister, span))
    }

    fn target(&self, word: Syntax, if_unknown: Problem) -> Parsed<i64> {
        let pc = self
            .names
            .get(word.text())
            .ok_or((if_unknown, word.span()))?;
        Ok(pc.0.into())
    }

    fn literal(&mut self, word: Syntax) -> Parsed<i64> {
        let value: i64 = word
            .text()
            .parse()
            .map_err(|_| (Problem::HugeLiteral, word.span()))?;
        if i32::try_from(value).is_err() {
            let message = format!(
                "tsvm cuts this literal to 32 bits, which gives {}",
                value as i32
            );
            let warning = word
                .span()
                .warning("wide-literal", message)
                .label("tdbg keeps all 64");
            self.diagnostics
                .push(warning.help("build it from smaller numbers with `mul` and `add`"));
        }
        Ok(value)
    }
}

/// The warning for a word after the last operand.
fn surplus(word: Syntax, action: Action) -> Option<Diagnostic> {
    let warning = || {
        word.span()
            .warning("surplus-operand", "this operand is ignored")
    };
    Some(match action {
        Action::Return if word.text() == "r0" => return None,
        Action::Return => warning().help(format!(
            "`ret` always returns r0; put `mov r0, {}` before it",
            word.text()
        )),
        _ if action.is_call() => warning().help("a built-in takes one register"),
        _ => warning(),
    })
}
