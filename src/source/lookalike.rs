//! Characters that look like plain ones, or like nothing. They come with text that was copied from
//! a slide, a web page or a word processor, and no message about syntax would make sense of them.

use std::collections::HashSet;
use std::ops::Range;

use super::{Diagnostic, FileId, Source, Sources, Span, Tree};

pub const CODE: &str = "invalid-character";

/// Each takes a search of the tree, so no more than this are looked at in a file.
const MAX_EXAMINED: usize = 100_000;

#[derive(Clone, Copy, PartialEq, Eq)]
struct Lookalike {
    name: &'static str,
    /// What was meant.
    plain: &'static str,
}

impl Lookalike {
    fn of(character: char) -> Option<Self> {
        let (name, plain) = match character {
            '\u{a0}' | '\u{2007}' | '\u{202f}' => ("a no-break space", " "),
            '\u{2000}'..='\u{200a}' | '\u{205f}' | '\u{3000}' => ("a typographic space", " "),
            '\u{85}' | '\u{2028}' | '\u{2029}' => ("a Unicode line break", " "),
            '\u{200b}' | '\u{2060}' | '\u{feff}' => ("a zero-width space", ""),
            '\u{200c}' | '\u{200d}' => ("a zero-width joiner", ""),
            '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
                ("an invisible direction mark", "")
            }
            '\u{ad}' => ("a soft hyphen", ""),
            '\u{2010}' | '\u{2011}' => ("a typographic hyphen", "-"),
            '\u{2012}' | '\u{2015}' => ("a typographic dash", "-"),
            '\u{2013}' => ("an en dash", "-"),
            '\u{2014}' => ("an em dash", "-"),
            '\u{2212}' => ("a typographic minus sign", "-"),
            '\u{2217}' => ("a typographic asterisk", "*"),
            '\u{2018}'..='\u{201b}' => ("a curly quote", "'"),
            '\u{201c}'..='\u{201f}' => ("a curly quote", "\""),
            _ => return None,
        };
        Some(Self { name, plain })
    }
}

/// A look-alike in a program.
#[derive(Clone, Copy)]
pub struct Found {
    pub span: Span,
    character: char,
    kind: Lookalike,
}

impl Found {
    /// `others` more of its kind follow.
    pub fn error(self, others: usize) -> Diagnostic {
        let Lookalike { name, plain } = self.kind;
        let repair = match plain {
            "" => "delete it".to_owned(),
            " " => "write a plain space instead".to_owned(),
            _ => format!("write a plain `{plain}` instead"),
        };
        let message = format!(
            "this is {name} (U+{:04X}); {repair}",
            u32::from(self.character)
        );
        let places = match others {
            0 => "here".to_owned(),
            _ => format!("here, and {others} more further on"),
        };
        self.span
            .error(CODE, message)
            .label(places)
            .help("such characters come with text that is copied from a slide, a web page or a word processor")
    }
}

/// The first look-alike within a span.
pub fn first_in(sources: &Sources, span: Span) -> Option<Found> {
    all_in(sources.text(span), span.file, span.start as usize).next()
}

/// Whether `name` would be `wanted` without its look-alikes.
pub fn is_plainly(name: &str, wanted: &str) -> bool {
    name.chars()
        .filter(|&character| Lookalike::of(character).is_none())
        .eq(wanted.chars())
}

/// Names a program's look-alikes among its `diagnostics`: as errors in place of those that they
/// cause, or as warnings if the machine takes them, as it may in a name. `load` gives the trees and
/// diagnostics of another text.
pub fn report(
    diagnostics: &mut Vec<Diagnostic>,
    sources: &Sources,
    trees: &[Tree],
    load: impl FnOnce(&Sources) -> (Vec<Tree>, Vec<Diagnostic>),
) {
    let mut found = in_code(sources, trees);
    if found.is_empty() {
        return;
    } else if !diagnostics.iter().any(Diagnostic::is_error) {
        return diagnostics.extend(errors(&found).into_iter().map(Diagnostic::into_warning));
    }
    let Some(plain) = made_plain(sources, &found) else {
        return;
    };
    let (plain_trees, lasting) = load(&plain);
    let line_of = |sources: &Sources, one: &Diagnostic| one.span().map(|span| sources.line(span));
    keep_in_code(&mut found, &plain_trees);
    // On a line that is wrong anyway, the parser has not seen where a comment starts.
    let wrong_lines: HashSet<_> = lasting
        .iter()
        .filter_map(|one| line_of(&plain, one))
        .collect();
    found.retain(|one| {
        !(wrong_lines.contains(&sources.line(one.span)) && may_be_in_comment(sources, one.span))
    });

    let lasting: HashSet<_> = lasting
        .iter()
        .map(|one| (line_of(&plain, one), &one.message))
        .collect();
    let is_caused = |one: &Diagnostic| {
        one.span().is_some_and(|span| starts(&found, span))
            || !lasting.contains(&(line_of(sources, one), &one.message))
    };
    if !found.is_empty() && diagnostics.iter().any(is_caused) {
        *diagnostics = diagnostics
            .iter()
            .filter(|one| !is_caused(one))
            .cloned()
            .collect();
        diagnostics.extend(errors(&found));
    }
}

/// The look-alikes in a program's code. Comments and literals may hold anything.
fn in_code(sources: &Sources, trees: &[Tree]) -> Vec<Found> {
    let mut found = Vec::new();
    for (file, source) in sources
        .iter()
        .filter(|(_, source)| !source.text().is_ascii())
    {
        let tree = trees.get(file.0 as usize);
        let all = all_in(source.text(), file, 0).take(MAX_EXAMINED);
        found.extend(
            all.filter(|one| !tree.is_some_and(|tree| is_free_text(tree, one.span.bytes()))),
        );
    }
    found
}

/// Drops those that are in a comment or literal after all, as the trees of [`made_plain`] show. One
/// look-alike can keep a parser from seeing the rest of its line.
fn keep_in_code(found: &mut Vec<Found>, plain_trees: &[Tree]) {
    let mut bytes_saved = vec![0; plain_trees.len()];
    found.retain(|one| {
        let file = one.span.file.0 as usize;
        let Some(tree) = plain_trees.get(file) else {
            return true;
        };
        let start = one.span.start as usize - bytes_saved[file];
        bytes_saved[file] += one.character.len_utf8() - one.kind.plain.len();
        !is_free_text(tree, start..start + one.kind.plain.len())
    });
}

/// Whether a span starts with one of `found`, which is in the order of the text.
fn starts(found: &[Found], span: Span) -> bool {
    found
        .binary_search_by_key(&(span.file, span.start), |one| {
            (one.span.file, one.span.start)
        })
        .is_ok()
}

/// The program as it was meant. Every line keeps its number.
fn made_plain(sources: &Sources, found: &[Found]) -> Option<Sources> {
    let plain = |(file, source): (FileId, &Source)| {
        let mut text = String::new();
        let mut copied = 0;
        for one in found.iter().filter(|one| one.span.file == file) {
            text += &source.text()[copied..one.span.start as usize];
            text += one.kind.plain;
            copied = one.span.end as usize;
        }
        Source::new(source.name(), text + &source.text()[copied..])
    };
    Sources::new(sources.iter().map(plain).collect())
}

/// One error for each kind in each file, since a copied text tends to have hundreds.
fn errors(found: &[Found]) -> Vec<Diagnostic> {
    let key = |one: &Found| (one.span.file, one.kind.name, one.kind.plain);
    let mut seen = HashSet::new();
    let firsts = found.iter().filter(|one| seen.insert(key(one)));
    firsts
        .map(|first| first.error(found.iter().filter(|one| key(one) == key(first)).count() - 1))
        .collect()
}

/// `text` starts at `offset` in its file.
fn all_in(text: &str, file: FileId, offset: usize) -> impl Iterator<Item = Found> {
    text.char_indices().filter_map(move |(at, character)| {
        Some(Found {
            kind: Lookalike::of(character)?,
            span: Span::new(file, offset + at..offset + at + character.len_utf8()),
            character,
        })
    })
}

fn may_be_in_comment(sources: &Sources, span: Span) -> bool {
    const REACH: usize = 200;
    let text = sources[span.file].text();
    let end = span.start as usize;
    let before = &text[text.floor_char_boundary(end.saturating_sub(REACH))..end];
    let line = before.rsplit('\n').next().unwrap_or_default();
    line.contains("//") || line.contains(';')
}

/// Whether `bytes` are in a comment, or between the quotes of a literal. It goes by the names that
/// all the grammars give to such nodes.
fn is_free_text(tree: &Tree, bytes: Range<usize>) -> bool {
    let Some(node) = tree
        .root_node()
        .descendant_for_byte_range(bytes.start, bytes.end)
    else {
        return false;
    };
    let is_in_literal =
        matches!(node.kind(), "string" | "character") && bytes.end < node.end_byte();
    node.start_byte() < bytes.start && (is_in_literal || node.kind().ends_with("comment"))
}
