//! The names that a program defines, and the diagnostic for a name that it defines twice.

use foldhash::HashMap;
use std::borrow::Borrow;
use std::hash::Hash;

use super::{Diagnostic, Span};

/// What each name in one scope stands for, and where it was defined.
#[derive(Default)]
pub struct SymbolTable<Name, Value>(HashMap<Name, (Value, Span)>);

impl<Name: Eq + Hash, Value: Copy> SymbolTable<Name, Value> {
    /// Defines a name. If it is defined already, the earlier definition stays.
    pub fn define(&mut self, name: Name, value: Value, span: Span) -> Option<Duplicate> {
        let (_, first) = *self.0.entry(name).or_insert((value, span));
        // No two definitions are in one place, so the span tells whose entry this is.
        (first != span).then_some(Duplicate { first, again: span })
    }

    /// Defines a name. If it is defined already, this definition replaces the earlier one.
    pub fn redefine(&mut self, name: Name, value: Value, span: Span) -> Option<Duplicate> {
        let (_, first) = self.0.insert(name, (value, span))?;
        Some(Duplicate { first, again: span })
    }

    pub fn get<Key: Eq + Hash + ?Sized>(&self, name: &Key) -> Option<Value>
    where
        Name: Borrow<Key>,
    {
        Some(self.0.get(name)?.0)
    }

    /// In no particular order.
    pub fn into_entries(self) -> impl Iterator<Item = (Name, Value)> {
        self.0.into_iter().map(|(name, (value, _))| (name, value))
    }

    /// In no particular order.
    pub fn names(&self) -> impl Iterator<Item = &str>
    where
        Name: AsRef<str>,
    {
        self.0.keys().map(Name::as_ref)
    }
}

/// Two definitions of one name. Whether that is an error, and which of them counts, depends on the
/// machine.
pub struct Duplicate {
    pub first: Span,
    pub again: Span,
}

impl Duplicate {
    pub fn error(self, code: &'static str, message: String) -> Diagnostic {
        self.locate(Diagnostic::error(code, message), "again here", "first here")
    }

    /// For a machine that accepts a repeated label, and jumps to the last.
    pub fn replaced_label(self, name: &str) -> Diagnostic {
        let warning = Diagnostic::warning(
            "duplicate-label",
            format!("label `{name}` is defined twice"),
        );
        self.locate(warning, "every jump comes here", "and none comes here")
    }

    /// Puts `diagnostic` at the later definition, with a note at the earlier one.
    pub fn locate(self, diagnostic: Diagnostic, again: &str, first: &str) -> Diagnostic {
        diagnostic.at(self.again, again).at(self.first, first)
    }
}

/// Finds `word` in a fixed table, such as that of a machine's mnemonics.
pub fn look_up<T: Copy>(table: &[(&str, T)], word: &str) -> Option<T> {
    Some(table.iter().find(|(name, _)| *name == word)?.1)
}

/// As in C: ASCII letters, digits and `_`, with no digit first.
pub fn is_identifier(word: &str) -> bool {
    word.starts_with(|first: char| !first.is_ascii_digit())
        && word
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}
