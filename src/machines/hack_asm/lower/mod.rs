//! The assembler: one pass for the labels, and one for the words.

mod compute;

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use tree_sitter::Tree;

use super::halts;
use super::ir::{self, Origin, ROM_WORDS, Reference, Rom};
use super::word::Word;
use crate::machines::hack::ram;
use crate::source::syntax::Syntax;
use crate::source::{Diagnostic, FileId, Sources, Span};
use crate::vm::{Lowered, Outline, Pc, Symbol};

#[derive(Default)]
struct Assembler<'a> {
    rom: Rom,
    labels: Vec<Symbol>,
    /// Positions in `labels`, and in the ROM's variables.
    label_index: HashMap<&'a str, usize>,
    variable_index: HashMap<&'a str, usize>,
    own_variables: usize,
    diagnostics: Vec<Diagnostic>,
}

pub fn lower(sources: &Sources, trees: &[Tree]) -> Lowered {
    let root = Syntax::root(&trees[0], FileId(0), sources.first().text());
    let mut assembler = Assembler::default();
    let (mut instructions, mut announced) = (Vec::new(), HashSet::new());
    for child in root.children() {
        match child.kind() {
            "label" => assembler.define(child, Pc(instructions.len() as u32)),
            "address" | "compute" => instructions.push(child),
            "comment" => announced.extend(announced_function(child.text())),
            _ => assembler.diagnostics.push(unexpected(child)),
        }
    }
    instructions
        .iter()
        .for_each(|&instruction| assembler.add(instruction));

    let Assembler {
        mut rom,
        labels,
        mut diagnostics,
        ..
    } = assembler;
    if let Some(first_over) = rom.origins.get(ROM_WORDS) {
        let error = Diagnostic::error(
            "too-large",
            format!("the program has {}", ir::excess(rom.words.len())),
        );
        diagnostics.push(error.at(first_over.span, "the ROM is full before this"));
    } else if rom.words.is_empty() && diagnostics.is_empty() {
        diagnostics.push(
            Diagnostic::error("empty", "the program has no instructions").at(Span::default(), ""),
        );
    }
    rom.labels = labels.iter().map(|label| label.name.clone()).collect();
    rom.halts = halts::find(&rom.words);
    rom.shown = shown_variables(&rom);
    let branches = (0..)
        .map(Pc)
        .zip(&rom.words)
        .filter(|(_, word)| word.is_branch());
    let outline = Outline {
        instructions: rom.origins.iter().map(|origin| origin.span).collect(),
        functions: functions(&labels, &announced),
        labels,
        branches: branches.map(|(pc, _)| pc).collect(),
        built_in_calls: Vec::new(),
    };
    Lowered {
        outline,
        diagnostics,
        code: Some(Rc::new(rom)),
    }
}

impl<'a> Assembler<'a> {
    fn define(&mut self, label: Syntax<'a>, pc: Pc) {
        let span = label.span();
        let name = label
            .field("name")
            .filter(|name| name.kind() == "symbol")
            .map(Syntax::text);
        if name.is_none() || label.field("end").is_none() {
            let error =
                Diagnostic::error("invalid-label", "expected a name in parentheses").at(span, "");
            self.diagnostics
                .push(error.help("a label is one word that is no number, as in `(LOOP)`"));
        }
        let Some(name) = name else { return };
        if let Some(earlier) = self.label_index.insert(name, self.labels.len()) {
            let warning = Diagnostic::warning(
                "duplicate-label",
                format!("label `{name}` is defined twice"),
            )
            .at(span, "every jump comes here")
            .at(self.labels[earlier].span, "and none comes here")
            .help("number the labels of each comparison and call, and keep counting across files");
            self.diagnostics.push(warning);
        } else if ir::predefined(name).is_some() {
            let warning = Diagnostic::warning(
                "duplicate-label",
                format!("`{name}` is a predefined symbol"),
            );
            self.diagnostics
                .push(warning.at(span, format!("every `@{name}` now means this label")));
        }
        self.labels.push(Symbol {
            name: name.into(),
            pc,
            span,
        });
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
        self.rom.words.push(word);
        self.rom.origins.push(Origin {
            span: syntax.span(),
            reference,
        });
    }

    fn address(&mut self, syntax: Syntax<'a>) -> Result<(Word, Reference), Box<Diagnostic>> {
        let error = |code, message: String| Diagnostic::error(code, message).at(syntax.span(), "");
        let value = syntax
            .field("value")
            .ok_or_else(|| error("syntax", "expected a number or a name after `@`".into()))?;
        let text = value.text();
        let (number, reference) = match (value.kind(), self.label_index.get(text)) {
            ("number", _) => (text.parse().unwrap_or(usize::MAX), Reference::Number),
            // Only in a program that is too large anyway is a label past the ROM.
            (_, Some(&label)) => (
                self.labels[label].pc.index().min(ROM_WORDS - 1),
                Reference::Label,
            ),
            (_, None) => {
                let index = self.variable(value);
                (
                    self.rom.variables[index].1.into(),
                    Reference::Variable(index),
                )
            }
        };
        let word = u16::try_from(number)
            .ok()
            .filter(|&number| number <= Word::MAX_CONSTANT)
            .ok_or_else(|| {
                error(
                    "bad-number",
                    format!("`{text}` is not a number from 0 to {}", Word::MAX_CONSTANT),
                )
                .maybe_help(
                    text.strip_prefix('-')
                        .map(|digits| format!("write `@{digits}` and then `D=-A`")),
                )
            })?;
        Ok((Word(word), reference))
    }

    fn variable(&mut self, symbol: Syntax<'a>) -> usize {
        let name = symbol.text();
        *self.variable_index.entry(name).or_insert_with(|| {
            if name.starts_with(|first: char| first.is_ascii_digit())
                || name.contains(['+', '=', ';'])
            {
                let warning = Diagnostic::warning(
                    "odd-name",
                    format!("`{name}` is taken as the name of a new variable"),
                );
                self.diagnostics.push(
                    warning
                        .at(symbol.span(), "")
                        .help("`@` takes a decimal number or a name, and no arithmetic"),
                );
            }
            let address = ir::predefined(name).unwrap_or_else(|| {
                self.own_variables += 1;
                (usize::from(ram::STATICS.start) + self.own_variables - 1)
                    .try_into()
                    .unwrap_or(u16::MAX)
            });
            self.rom.variables.push((name.into(), address));
            self.rom.variables.len() - 1
        })
    }
}

fn shown_variables(rom: &Rom) -> Vec<(String, u16)> {
    let mut shown: Vec<_> = rom
        .variables
        .iter()
        .filter(|(name, _)| name != "SCREEN")
        .cloned()
        .collect();
    shown.sort_by_key(|&(_, address)| address);
    if shown.is_empty() {
        (0..ram::STATICS.start)
            .map(|number| (format!("R{number}"), number))
            .collect()
    } else {
        shown
    }
}

fn unexpected(syntax: Syntax) -> Diagnostic {
    let error = Diagnostic::error(
        "syntax",
        "expected `@value`, `(LABEL)` or `dest=comp;jump`, alone on its line",
    );
    error
        .at(syntax.span(), "")
        .help("a comment starts with `//`")
}

/// The name in a comment such as `// function Main.f 2`, which translators write above a function's code.
fn announced_function(comment: &str) -> Option<&str> {
    let mut words = comment
        .split(|letter: char| letter.is_whitespace() || letter == '/')
        .filter(|word| !word.is_empty());
    words.find(|&word| word == "function")?;
    words.next()
}

/// The labels that begin VM functions: those that comments announce, or else those named like `Class.name`.
/// A label such as `$call` begins a routine that a translator shares between commands.
fn functions(labels: &[Symbol], announced: &HashSet<&str>) -> Vec<Symbol> {
    let has_comments = labels
        .iter()
        .any(|label| announced.contains(&label.name[..]));
    let is_word = |word: &str, opens: fn(&u8) -> bool| {
        word.as_bytes().first().is_some_and(opens)
            && word
                .bytes()
                .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
    };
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
