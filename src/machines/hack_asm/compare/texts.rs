//! The two programs, and the clues in the assembly's text: comments that spell commands, and the names of labels
//! and variables. A clue only chooses between places; the verdict never needs one.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::rc::Rc;

use crate::machines::hack;
use crate::machines::hack::ir::{Action, Callee, Module};
use crate::machines::hack::ram::{STATICS, TEMP};
use crate::machines::hack_asm::ir::{Reference, Rom};
use crate::machines::hack_asm::lower;
use crate::source::{Diagnostic, Span};
use crate::vm::{Pair, Pc, Symbol};

/// How many comments there may be between those of two commands. A translator may comment its own lines too.
const MOST_BETWEEN: usize = 100;

pub struct Texts {
    pub pair: Rc<Pair>,
    pub rom: Rom,
    pub module: Module,
    /// Positions in the program's errors, by the instruction at which a run meets them.
    errors: HashMap<usize, usize>,
    comments: Vec<Comment>,
    /// For each word below the stack, whether it is a register or has a name that no static would have.
    scratch: Vec<bool>,
    /// The definitions of each label, by their positions in the outline.
    definitions: HashMap<String, Vec<usize>>,
    /// The [`letters`] of each label, in the outline's order.
    label_letters: Vec<String>,
}

struct Comment {
    /// The instruction on its line, or else the next.
    pc: usize,
    words: Vec<String>,
}

impl Texts {
    /// `None` if either is too broken to parse.
    pub fn new(pair: Rc<Pair>) -> Option<Self> {
        let (program, reference) = (&pair.program, &pair.reference);
        let trees = program.kind.grammar.parse_all(&program.sources).ok()?;
        let (rom, _) = lower::rom(&program.sources, &trees);
        let trees = reference.kind.grammar.parse_all(&reference.sources).ok()?;
        let (module, _) = hack::lower::module(&reference.sources, &trees);

        let source = program.sources.first();
        let first_on = |line: usize| {
            let start = source.line_bytes(line).start;
            rom.outline
                .instructions
                .partition_point(|span| (span.start as usize) < start)
        };
        let errors = program
            .errors()
            .iter()
            .enumerate()
            .rev()
            .filter_map(|(index, error)| {
                Some((first_on(program.sources.line(error.span()?).number), index))
            });
        let comments = (1..=source.line_count()).filter_map(|line| {
            let words = words(source.line_text(line).split("//").nth(1)?);
            Some(Comment {
                pc: first_on(line),
                words,
            })
        });
        let mut scratch: Vec<bool> = (0..STATICS.end)
            .map(|word| (TEMP.end..STATICS.start).contains(&word))
            .collect();
        for (name, word) in rom
            .variables
            .iter()
            .filter(|(_, word)| STATICS.contains(word))
        {
            scratch[usize::from(*word)] = !name.contains(|letter: char| letter.is_ascii_digit());
        }
        let mut definitions = HashMap::<_, Vec<_>>::new();
        for (index, label) in rom.outline.labels.iter().enumerate() {
            definitions
                .entry(label.name.clone())
                .or_default()
                .push(index);
        }
        Some(Self {
            errors: errors.collect(),
            comments: comments.collect(),
            scratch,
            definitions,
            label_letters: rom
                .outline
                .labels
                .iter()
                .map(|label| letters(&label.name))
                .collect(),
            module,
            rom,
            pair,
        })
    }

    pub fn error_at(&self, pc: usize) -> Option<&Diagnostic> {
        self.pair.program.errors().get(*self.errors.get(&pc)?)
    }

    pub fn instruction(&self, pc: usize) -> Span {
        self.rom.outline.span(Pc(pc as u32))
    }

    pub fn line_of(&self, span: Span) -> usize {
        self.pair.sources.line(span).number
    }

    /// The assembler's first error, with its command if a comment tells.
    pub fn first_error(&self) -> Option<Diagnostic> {
        let error = self.pair.program.errors().first()?.clone();
        Some(
            match self
                .errors
                .keys()
                .min()
                .and_then(|&pc| self.announced_above(pc))
            {
                Some(position) => error
                    .at(
                        self.command(position),
                        "by its comment, it is for a command like this",
                    )
                    .in_full(),
                None => error,
            },
        )
    }

    /// The `label` or `function` command that the command at `position` leads to.
    pub fn destination(&self, position: usize) -> Option<usize> {
        match self.module.command(position).action {
            Action::Call(Callee::Function(index), _) => {
                Some(self.module.functions[index].commands.start)
            }
            action => action.label(),
        }
    }

    /// A command's place, among the pair's sources.
    pub fn command(&self, position: usize) -> Span {
        self.pair.in_reference(self.module.command(position).span)
    }

    pub fn command_text(&self, position: usize) -> String {
        self.pair.sources.excerpt(self.command(position))
    }

    pub fn is_scratch(&self, word: u16) -> bool {
        self.scratch.get(usize::from(word)) == Some(&true)
    }

    /// The name that an `@` instruction has for a variable.
    pub fn variable_loaded(&self, pc: usize) -> Option<&str> {
        match self.rom.references.get(pc)? {
            Reference::Variable(index) => Some(&self.rom.variables[*index].0),
            _ => None,
        }
    }

    /// Whether a comment at `pc` spells the command at `position`.
    pub fn is_announced(&self, position: usize, pc: usize) -> bool {
        self.announcement(position, pc).is_some()
    }

    pub fn is_announced_anywhere(&self, position: usize) -> bool {
        let spelt = words(&self.command_text(position));
        self.comments.iter().any(|comment| comment.spells(&spelt))
    }

    /// A command that the nearest comment above an instruction spells. There may be others like it.
    fn announced_above(&self, pc: usize) -> Option<usize> {
        let commands: Vec<_> = (0..self.module.commands.len())
            .map(|position| words(&self.command_text(position)))
            .collect();
        let above = self.comments[..at(&self.comments, pc, |comment| comment.pc).end]
            .iter()
            .rev();
        above
            .take(MOST_BETWEEN)
            .find_map(|comment| commands.iter().position(|command| comment.spells(command)))
    }

    /// Where the code ends for the commands from `first` to `last`, which begins at `pc`, if comments tell.
    pub fn announced_end(&self, first: usize, last: usize, pc: usize) -> Option<usize> {
        let is_label = |position: usize| self.module.commands[position].action == Action::Label;
        let mut index = self.announcement(first, pc)?;
        for position in (first..=last).filter(|&position| !is_label(position)) {
            // Labels may have no comments.
            let next = (position + 1..self.module.commands.len()).find(|&next| !is_label(next))?;
            let spelt = words(&self.command_text(next));
            let mut later = self.comments[index + 1..].iter().take(MOST_BETWEEN);
            index += 1 + later.position(|comment| comment.spells(&spelt))?;
            if self.command(next).file != self.command(position).file {
                return None;
            }
        }
        Some(self.comments[index].pc)
    }

    fn announcement(&self, position: usize, pc: usize) -> Option<usize> {
        let here = at(&self.comments, pc, |comment| comment.pc);
        let spelt = (!here.is_empty()).then(|| words(&self.command_text(position)))?;
        here.into_iter()
            .find(|&index| self.comments[index].spells(&spelt))
    }

    /// Whether a label at `pc` is named after the VM's label or function `name`. `None` if no label anywhere is.
    pub fn has_label_for(&self, name: &str, pc: usize) -> Option<bool> {
        let name = letters(name);
        let is_named = |label: &String| label.contains(&name);
        let here = at(&self.rom.outline.labels, pc, |label| label.pc.index());
        let is_here = self.label_letters[here].iter().any(is_named);
        (is_here || self.label_letters.iter().any(is_named)).then_some(is_here)
    }

    /// The labels that `name` may be meant for. One that is in use, or is a function's, has a purpose of its own,
    /// unless it ends in the same word.
    pub fn labels_mistakable_for(&self, name: &str) -> impl Iterator<Item = &str> {
        let last_word = words(name).pop();
        let loads = self.rom.words.iter().zip(&self.rom.references);
        let used: HashSet<usize> = loads
            .filter(|(_, reference)| **reference == Reference::Label)
            .map(|(word, _)| word.0.into())
            .collect();
        let labels = self.rom.outline.labels.iter();
        labels
            .filter(move |label| {
                let has_purpose = used.contains(&label.pc.index())
                    || self.module.function_named(&label.name).is_some();
                words(&label.name).pop() == last_word || !has_purpose
            })
            .map(|label| &*label.name)
    }

    /// The addresses of the labels that end in a function's name.
    pub fn entries(&self, name: &str) -> Vec<usize> {
        let name = letters(name);
        let labels = self.rom.outline.labels.iter().zip(&self.label_letters);
        let named = labels.filter(|(_, letters)| letters.ends_with(&name));
        named.map(|(label, _)| label.pc.index()).collect()
    }

    /// If the instruction loads a label that is defined again after the definition nearest to it: those two.
    pub fn replaced_label(&self, pc: usize) -> Option<[&Symbol; 2]> {
        if self.rom.references.get(pc) != Some(&Reference::Label) {
            return None;
        }
        let name = self.pair.sources.text(self.instruction(pc))[1..].replace([' ', '\t'], "");
        let labels = self.definitions.get(&name)?.iter();
        let mut labels = labels.map(|&index| &self.rom.outline.labels[index]);
        let nearest = labels
            .clone()
            .min_by_key(|label| label.pc.index().abs_diff(pc))?;
        let last = labels.next_back()?;
        (nearest.pc != last.pc).then_some([nearest, last])
    }
}

impl Comment {
    /// `// push constant 7` and `// C_PUSH constant 7` both spell that command.
    fn spells(&self, command: &[String]) -> bool {
        let before = self.words.strip_suffix(command);
        before.is_some_and(|before| before.len() <= 2 && !before.iter().any(|word| word == "end"))
    }
}

/// The items of a sorted list that are at `pc`.
fn at<T>(items: &[T], pc: usize, pc_of: impl Fn(&T) -> usize) -> Range<usize> {
    items.partition_point(|item| pc_of(item) < pc)..items.partition_point(|item| pc_of(item) <= pc)
}

fn words(text: &str) -> Vec<String> {
    let words = text.split(|letter: char| !letter.is_alphanumeric());
    words
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}

/// A name without its case and punctuation, which translators change.
pub fn letters(name: &str) -> String {
    words(name).concat()
}
