//! What is known so far while a t-code program is lowered.

use foldhash::{HashMap, HashSet};

use super::error_productions;
use crate::machines::tcode::ir::{Function, Module};
use crate::source::{Checked, Diagnostic, Span, SymbolTable, Syntax};

#[derive(Default)]
pub struct Lowering<'a> {
    pub module: Module,
    pub diagnostics: Vec<Diagnostic>,
    /// The words on lines that error recovery skipped. They may have defined a name, so none counts
    /// as unknown.
    pub skipped_words: HashSet<&'a str>,
    pub functions: SymbolTable<&'a str, usize>,
    pub calls: Vec<Reference<'a>>,
    /// The first declaration with a type, and the first without.
    pub first_typed: Option<Span>,
    pub first_untyped: Option<Span>,
    pub scope: Scope<'a>,
}

/// The function that is being lowered, and its names. Each name stands for an index in the
/// [`Module`] or [`Function`].
#[derive(Default)]
pub struct Scope<'a> {
    pub function: Function,
    pub variables: HashMap<&'a str, usize>,
    pub temporals: HashMap<&'a str, usize>,
    pub labels: SymbolTable<&'a str, usize>,
    pub jumps: Vec<Reference<'a>>,
}

/// A use of a label or function. It may be defined further down, so the instruction is backpatched.
pub struct Reference<'a> {
    pub instruction: usize,
    pub name: Syntax<'a>,
}

impl Lowering<'_> {
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    /// Reports an error, and gives a value to go on with.
    pub fn or_report<T: Default>(&mut self, value: Checked<T>) -> T {
        value
            .map_err(|error| self.report(*error))
            .unwrap_or_default()
    }

    pub fn check_comment(&mut self, node: Syntax) {
        if node.kind() == "invalid_comment" {
            self.report(error_productions::comment(node));
        }
    }

    /// Comments in the middle of an instruction or declaration that spans lines.
    pub fn check_inner_comments(&mut self, node: Syntax) {
        if node.row() != node.last_row() {
            node.children().for_each(|child| self.check_comment(child));
        }
    }
}
