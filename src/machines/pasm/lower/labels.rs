//! The labels of a program for the Pascal machine, which ignores their case.

use crate::source::{Diagnostic, SymbolTable, Syntax, is_identifier};
use crate::vm::Symbol;

#[derive(Default)]
pub struct Labels {
    /// In the order of the text, as they were written.
    pub symbols: Vec<Symbol>,
    /// Positions in `symbols`, by the name in lower case.
    positions: SymbolTable<String, usize>,
}

impl Labels {
    pub fn define(&mut self, label: Syntax, pc: usize, diagnostics: &mut Vec<Diagnostic>) {
        let name = label.text().trim_end_matches(':').trim_end();
        let key = name.to_ascii_lowercase();
        if !is_identifier(name) || name.contains('_') || key == "bp" {
            let error = label.error("invalid-label", format!("`{name}` cannot be a label"));
            diagnostics.push(
                error.help("a label is a letter and then letters and digits, other than `bp`"),
            );
        }
        let Some(duplicate) = self.positions.define(key, self.symbols.len(), label.span()) else {
            return self.symbols.push(Symbol::new(name, pc, label.span()));
        };
        let error = duplicate.error(
            "duplicate-label",
            format!("the label `{name}` is defined twice"),
        );
        let is_spelt_alike = self.find(name).is_some_and(|first| first.name == name);
        diagnostics.push(if is_spelt_alike {
            error
        } else {
            error.help("labels ignore case")
        });
    }

    pub fn find(&self, name: &str) -> Option<&Symbol> {
        self.symbols
            .get(self.positions.get(&name.to_ascii_lowercase())?)
    }
}
