//! The assembly's symbols. They follow the course's convention, except where a name has letters
//! that an assembler refuses or would mean two things.

use std::collections::HashMap;

use crate::machines::hack::ir::{Action, Module};
use crate::machines::hack_asm::ir;
use crate::source::FileId;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Named {
    Function(String),
    Static(FileId, u16),
    /// By the position of its command.
    Label(usize),
}

#[derive(Default)]
pub struct Names {
    symbols: HashMap<Named, String>,
    /// Each symbol in use, with the last number that was tried after it.
    taken: HashMap<String, usize>,
    counts: HashMap<String, usize>,
}

impl Names {
    /// The program's own names come first, so that ours give way to them.
    pub fn new(module: &Module) -> Self {
        let mut names = Self::default();
        for function in &module.functions {
            names.function(&function.name);
        }
        for position in
            (0..module.commands.len()).filter(|&at| module.commands[at].action == Action::Label)
        {
            names.label(module, position);
        }
        names
    }

    pub fn function(&mut self, name: &str) -> String {
        self.symbol(Named::Function(name.into()), name)
    }

    /// `File.3`
    pub fn static_cell(&mut self, module: &Module, position: usize, index: u16) -> String {
        let file = module.commands[position].span.file;
        self.symbol(
            Named::Static(file, index),
            &format!("{}.{index}", module.class(file).name),
        )
    }

    /// `Function$LABEL`
    pub fn label(&mut self, module: &Module, position: usize) -> String {
        self.symbol(
            Named::Label(position),
            &format!(
                "{}${}",
                scope(module, position),
                module.commands[position].name
            ),
        )
    }

    /// `Function$ret.0`, then `Function$ret.1`.
    pub fn fresh(&mut self, scope: &str, purpose: &str) -> String {
        let stem = format!("{scope}${purpose}");
        let number = *self
            .counts
            .entry(stem.clone())
            .and_modify(|count| *count += 1)
            .or_default();
        self.unique(&format!("{stem}.{number}"))
    }

    fn symbol(&mut self, named: Named, preferred: &str) -> String {
        let symbol = self
            .symbols
            .get(&named)
            .cloned()
            .unwrap_or_else(|| self.unique(preferred));
        self.symbols.entry(named).or_insert(symbol).clone()
    }

    /// No symbol from here starts with `$`; those are the routines'.
    fn unique(&mut self, preferred: &str) -> String {
        let is_legal = |letter: char| letter.is_ascii_alphanumeric() || "_.$:".contains(letter);
        let mut stem = preferred.replace(|letter| !is_legal(letter), "_");
        if stem.starts_with(|first: char| first.is_ascii_digit() || first == '$')
            || ir::predefined(&stem).is_some()
        {
            stem.insert(0, '_');
        }
        let mut symbol = stem.clone();
        while self.taken.contains_key(&symbol) {
            let tried = self.taken.entry(stem.clone()).or_default();
            *tried += 1;
            symbol = format!("{stem}${tried}");
        }
        self.taken.insert(symbol.clone(), 0);
        symbol
    }
}

/// The function that a command is in, or else its file.
pub fn scope(module: &Module, position: usize) -> &str {
    let class = || &module.class(module.commands[position].span.file).name;
    module
        .function_at(position)
        .map_or_else(class, |function| &function.name)
}
