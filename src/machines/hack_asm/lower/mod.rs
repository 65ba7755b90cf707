//! The Hack assembler: one pass for the labels, and one for the words.

mod compute;

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use super::ir::{self, ROM_WORDS, Reference, Rom};
use super::word::Word;
use crate::machines::hack::ram;
use crate::sorting;
use crate::source::{Checked, Diagnostic, Sources, Span, SymbolTable, Syntax, Tree, is_identifier};
use crate::vm::{Lowered, Outline, Symbol};

#[derive(Default)]
struct Assembler<'a> {
    rom: Rom,
    outline: Outline,
    /// Addresses in the ROM.
    labels: SymbolTable<Cow<'a, str>, usize>,
    /// Positions in [`Rom::variables`].
    variables: HashMap<Cow<'a, str>, usize>,
    /// How many variables have been given an address, from RAM[16] up.
    allocated: usize,
    diagnostics: Vec<Diagnostic>,
}

pub fn lower(sources: &Sources, trees: &[Tree]) -> Lowered {
    let (rom, diagnostics) = rom(sources, trees);
    Lowered::new(rom.outline.clone(), diagnostics, rom)
}

/// There is a word for each instruction, even for one that has an error.
pub fn rom(sources: &Sources, trees: &[Tree]) -> (Rom, Vec<Diagnostic>) {
    let mut assembler = Assembler::default();
    let mut instructions = Vec::new();
    let mut announced = HashSet::new();
    for child in Syntax::first_root(sources, trees).children() {
        match child.kind() {
            "label" => assembler.define(child, instructions.len()),
            "address" | "compute" => instructions.push(child),
            "comment" => announced.extend(announced_function(child.text())),
            _ => assembler.diagnostics.push(unexpected(child)),
        }
    }
    for instruction in instructions {
        assembler.add(instruction);
    }

    let Assembler {
        mut rom,
        mut outline,
        mut diagnostics,
        ..
    } = assembler;
    if let Some(first_over) = outline.instructions.get(ROM_WORDS) {
        let message = format!("the program has {}", ir::overflow_text(rom.words.len()));
        diagnostics.push(
            first_over
                .error("too-large", message)
                .label("the ROM is full before this"),
        );
    } else if rom.words.is_empty() && diagnostics.is_empty() {
        diagnostics.push(Span::default().error("empty", "the program has no instructions"));
    }

    rom.shown = shown_variables(&rom);
    outline.functions = functions(&outline.labels, &announced);
    rom.outline = outline;
    (rom, diagnostics)
}

impl<'a> Assembler<'a> {
    fn define(&mut self, label: Syntax<'a>, pc: usize) {
        let span = label.span();
        let name = label.field("name").filter(|name| name.kind() == "symbol");
        if name.is_none() || label.field("end").is_none() {
            let error = span.error("invalid-label", "expected a name in parentheses");
            self.diagnostics
                .push(error.help("a label is a name that is no number, as in `(LOOP)`"));
        }
        let Some(symbol) = name else { return };
        self.diagnostics.extend(spaced_name(symbol));
        let name = without_spaces(symbol);
        if let Some(duplicate) = self.labels.redefine(name.clone(), pc, span) {
            let help =
                "number the labels of each comparison and call, and keep counting across files";
            self.diagnostics
                .push(duplicate.replaced_label(&name).help(help));
        } else if ir::predefined(&name).is_some() {
            let warning = span.warning(
                "duplicate-label",
                format!("`{name}` is a predefined symbol"),
            );
            self.diagnostics
                .push(warning.label(format!("every `@{name}` now means this label")));
        }
        self.outline.labels.push(Symbol::new(name, pc, span));
    }

    /// A wrong instruction still takes a word, so that the others keep their addresses.
    fn add(&mut self, syntax: Syntax<'a>) {
        let assembled = match syntax.kind() {
            "address" => self.address(syntax),
            _ => compute::word(syntax).map(|word| (word, Reference::Number)),
        };
        let (word, reference) = assembled.unwrap_or_else(|error| {
            self.diagnostics.push(*error);
            (Word::default(), Reference::Number)
        });
        self.outline
            .add_instruction(syntax.span(), word.is_branch());
        self.rom.words.push(word);
        self.rom.references.push(reference);
    }

    fn address(&mut self, syntax: Syntax<'a>) -> Checked<(Word, Reference)> {
        let value = syntax
            .field("value")
            .ok_or_else(|| syntax.error("syntax", "expected a number or a name after `@`"))?;
        let text = without_spaces(value);
        let (number, reference) = match (value.kind(), self.labels.get(&*text)) {
            ("number", _) => (text.parse().unwrap_or(usize::MAX), Reference::Number),
            // Only in a program that is too large anyway is a label past the ROM.
            (_, Some(pc)) => (pc.min(ROM_WORDS - 1), Reference::Label),
            (_, None) => {
                let index = self.variable(value);
                (
                    self.rom.variables[index].1.into(),
                    Reference::Variable(index),
                )
            }
        };
        if number > Word::MAX_CONSTANT.into() {
            let message = format!("`{text}` is not a number from 0 to {}", Word::MAX_CONSTANT);
            let help = text
                .strip_prefix('-')
                .map(|digits| format!("write `@{digits}` and then `D=-A`"));
            return Err(syntax.error("bad-number", message).maybe_help(help).into());
        }
        Ok((Word(number as u16), reference))
    }

    fn variable(&mut self, symbol: Syntax<'a>) -> usize {
        let entry = self.variables.entry(without_spaces(symbol));
        *entry.or_insert_with_key(|name| {
            if name.starts_with(|first: char| first.is_ascii_digit())
                || name.contains(['+', '=', ';'])
            {
                let warning = symbol.span().warning(
                    "odd-name",
                    format!("`{name}` is taken as the name of a new variable"),
                );
                self.diagnostics
                    .push(warning.help("`@` takes a decimal number or a name, and no arithmetic"));
            } else {
                self.diagnostics.extend(spaced_name(symbol));
            }
            let address = ir::predefined(name).unwrap_or_else(|| {
                self.allocated += 1;
                (usize::from(ram::STATICS.start) + self.allocated - 1)
                    .try_into()
                    .unwrap_or(u16::MAX)
            });
            self.rom.variables.push((name.to_string(), address));
            self.rom.variables.len() - 1
        })
    }
}

/// The course's assembler drops every space of a line before it reads it.
fn without_spaces(word: Syntax<'_>) -> Cow<'_, str> {
    match word.text() {
        text if text.contains(' ') => text.replace(' ', "").into(),
        text => text.into(),
    }
}

fn spaced_name(symbol: Syntax) -> Option<Diagnostic> {
    symbol.text().contains(' ').then(|| {
        let message = format!(
            "`{}` is taken as `{}`",
            symbol.text(),
            without_spaces(symbol)
        );
        let warning = symbol.span().warning("odd-name", message);
        warning.help("a name is one word; a comment starts with `//`")
    })
}

fn shown_variables(rom: &Rom) -> Vec<(String, u16)> {
    let mut shown: Vec<_> = rom
        .variables
        .iter()
        .filter(|(name, _)| name != "SCREEN")
        .cloned()
        .collect();
    sorting::by_key(&mut shown, |&(_, address)| address);
    if shown.is_empty() {
        (0..ram::STATICS.start)
            .map(|number| (format!("R{number}"), number))
            .collect()
    } else {
        shown
    }
}

fn unexpected(syntax: Syntax) -> Diagnostic {
    syntax
        .error(
            "syntax",
            "expected `@value`, `(LABEL)` or `dest=comp;jump`, alone on its line",
        )
        .help("a comment starts with `//`")
}

/// The name in a comment such as `// function Main.f 2`, which translators write above a function's
/// code.
fn announced_function(comment: &str) -> Option<&str> {
    let mut words = comment
        .split(|letter: char| letter.is_whitespace() || letter == '/')
        .filter(|word| !word.is_empty());
    words.find(|&word| word == "function")?;
    words.next()
}

/// The labels that begin VM functions: those that comments announce, or else those named like
/// `Class.name`. A label such as `$call` begins a routine that a translator shares between
/// commands.
fn functions(labels: &[Symbol], announced: &HashSet<&str>) -> Vec<Symbol> {
    let has_comments = labels
        .iter()
        .any(|label| announced.contains(&label.name[..]));
    let is_word =
        |word: &str, opens: fn(&u8) -> bool| is_identifier(word) && opens(&word.as_bytes()[0]);
    let is_function = |name: &str| match (name.strip_prefix('$'), name.split_once('.')) {
        (Some(routine), _) => is_word(routine, u8::is_ascii_alphabetic),
        _ if has_comments => announced.contains(name),
        (_, Some((class, own))) => {
            is_word(class, u8::is_ascii_uppercase) && is_word(own, u8::is_ascii_lowercase)
        }
        _ => false,
    };
    labels
        .iter()
        .filter(|label| is_function(&label.name))
        .cloned()
        .collect()
}
