//! A compiler from ASL to t-code, for testing the comparison. It writes in many correct styles, and can be told to
//! make one of the mistakes that students' compilers do.
//!
//! It works from the tree and shares nothing with `lower`, so that each checks the other. It takes only valid programs.

mod expression;
mod statement;

use std::fmt::{Display, Write};

use fastrand::Rng;

use crate::source::{FileId, Syntax};

/// The ways in which correct compilers differ.
#[derive(Clone, Copy, Debug)]
pub struct Style {
    reuses_temporals: bool,
    result_name: &'static str,
    copies_downwards: bool,
    /// It counts the elements of a copy in a variable of its own, and not in a temporal.
    has_scratch_variable: bool,
    declares_in_reverse: bool,
    zeroes_scalars: bool,
    spells_out_strings: bool,
    tests_loops_at_the_end: bool,
    puts_else_first: bool,
    /// `a > b` is `not (a <= b)`, and not `b < a`.
    negates_for_greater: bool,
    evaluates_index_last: bool,
}

impl Style {
    pub fn random(rng: &mut Rng) -> Self {
        Self {
            reuses_temporals: rng.bool(),
            result_name: if rng.bool() { "_result" } else { "Ret" },
            copies_downwards: rng.bool(),
            has_scratch_variable: rng.bool(),
            declares_in_reverse: rng.bool(),
            zeroes_scalars: rng.bool(),
            spells_out_strings: rng.bool(),
            tests_loops_at_the_end: rng.bool(),
            puts_else_first: rng.bool(),
            negates_for_greater: rng.bool(),
            evaluates_index_last: rng.bool(),
        }
    }
}

/// Each is made wherever it can be, as a compiler's would.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mistake {
    UnconvertedAssignment,
    UnconvertedOperand,
    UnconvertedArgument,
    UnconvertedResult,
    SwappedOperands,
    IntegerOperatorOnFloats,
    EqualForUnequal,
    StrictComparison,
    OrForAnd,
    NoNegation,
    NoElse,
    NoJumpOverElse,
    NoJumpBack,
    NoReturn,
    NoResult,
    NoStore,
    NoPop,
    ShortCopy,
    AddressOfParameter,
    WriteAsInteger,
}

impl Mistake {
    pub const ALL: [Self; 20] = [
        Self::UnconvertedAssignment,
        Self::UnconvertedOperand,
        Self::UnconvertedArgument,
        Self::UnconvertedResult,
        Self::SwappedOperands,
        Self::IntegerOperatorOnFloats,
        Self::EqualForUnequal,
        Self::StrictComparison,
        Self::OrForAnd,
        Self::NoNegation,
        Self::NoElse,
        Self::NoJumpOverElse,
        Self::NoJumpBack,
        Self::NoReturn,
        Self::NoResult,
        Self::NoStore,
        Self::NoPop,
        Self::ShortCopy,
        Self::AddressOfParameter,
        Self::WriteAsInteger,
    ];
}

pub fn translate(text: &str, style: Style, mistake: Option<Mistake>) -> String {
    let tree = super::KIND.grammar.parse(FileId(0), text).unwrap();
    let root = Syntax::root(&tree, FileId(0), text);
    let mut code = String::new();
    for function in root.parts() {
        let mut translator = Translator {
            root,
            function,
            style,
            mistake,
            code,
            temporals: 0,
            labels: 0,
        };
        translator.function();
        code = translator.code;
    }
    code
}

#[derive(Clone, Copy)]
struct Variable<'a> {
    name: &'a str,
    /// As ASL spells it.
    basic: &'a str,
    length: Option<&'a str>,
    is_parameter: bool,
}

fn variables(function: Syntax) -> Vec<Variable> {
    let mut variables = Vec::new();
    for group in function.parts() {
        let Some(declared) = group.field("type") else {
            continue;
        };
        let names = group.parts().filter(|part| part.kind() == "name");
        variables.extend(names.map(|name| Variable {
            name: name.text(),
            basic: declared.field("element").unwrap_or(declared).text(),
            length: declared.field("length").map(Syntax::text),
            is_parameter: group.kind() == "parameter",
        }));
    }
    variables
}

fn type_name(basic: &str) -> &'static str {
    match basic {
        "int" => "integer",
        "float" => "float",
        "bool" => "boolean",
        _ => "character",
    }
}

/// Of one function.
struct Translator<'a> {
    root: Syntax<'a>,
    function: Syntax<'a>,
    style: Style,
    mistake: Option<Mistake>,
    code: String,
    temporals: u32,
    labels: u32,
}

impl<'a> Translator<'a> {
    fn function(&mut self) {
        let (parameters, mut locals): (Vec<_>, Vec<_>) = variables(self.function)
            .into_iter()
            .partition(|one| one.is_parameter);
        let name = self.function.field_text("name");
        self.line(format!("function {name}"));
        if name != "main" {
            self.parameters(&parameters);
        }
        self.line("vars");

        if self.style.has_scratch_variable {
            self.line(format!("{} integer", self.scratch_variable()));
        }
        if self.style.declares_in_reverse {
            locals.reverse();
        }
        for one in &locals {
            self.line(format!(
                "{} {} {}",
                one.name,
                type_name(one.basic),
                one.length.unwrap_or("")
            ));
        }
        self.line("endvars");
        for one in locals {
            if self.style.zeroes_scalars && one.length.is_none() {
                self.line(format!("{} = 0", one.name));
            }
        }
        self.block(self.function.field("body"));
        self.line("return\nendfunction");
    }

    fn parameters(&mut self, parameters: &[Variable]) {
        self.line("params");
        if let Some(result) = self.function.field("result") {
            self.line(format!(
                "{} {}",
                self.style.result_name,
                type_name(result.text())
            ));
        }
        for one in parameters {
            self.line(format!(
                "{} {} {}",
                one.name,
                type_name(one.basic),
                one.length.map_or("", |_| "array")
            ));
        }
        self.line("endparams");
    }

    /// Two compilers that count differently must not share its name, or it is compared like any other variable.
    fn scratch_variable(&self) -> &'static str {
        if self.style.copies_downwards {
            "down"
        } else {
            "up"
        }
    }

    fn makes(&self, mistake: Mistake) -> bool {
        self.mistake == Some(mistake)
    }

    fn variable(&self, name: &str) -> Variable<'a> {
        variables(self.function)
            .into_iter()
            .find(|one| one.name == name)
            .unwrap()
    }

    fn line(&mut self, line: impl Display) {
        writeln!(self.code, "{line}").unwrap();
    }

    fn line_unless(&mut self, mistake: Mistake, line: impl Display) {
        if !self.makes(mistake) {
            self.line(line);
        }
    }

    fn temporal(&mut self) -> String {
        self.temporals += 1;
        format!("%{}", self.temporals)
    }

    fn computed(&mut self, value: impl Display) -> String {
        let temporal = self.temporal();
        self.line(format!("{temporal} = {value}"));
        temporal
    }

    fn label(&mut self, stem: &str) -> String {
        self.labels += 1;
        format!("{stem}{}", self.labels)
    }
}
