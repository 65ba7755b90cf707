//! Syntax errors that the grammar has no rule for.
//!
//! tree-sitter's recovery may swallow good lines along with a bad one. Compilers write one instruction a
//! line, so each line near an error is parsed again on its own. Those that fail are reported and blanked out,
//! and the rest of the file is then parsed as if they had never been there.

use std::collections::{BTreeSet, HashSet};

use tree_sitter::Tree;

use super::slips;
use crate::machine::tcode::GRAMMAR;
use crate::source::report::MAX_SHOWN;
use crate::source::syntax::Syntax;
use crate::source::{Diagnostic, FileId, Source, Span, nearest};

/// Each keyword that starts a line, and an example of its use.
const FORMS: [(&str, &str); 21] = [
    ("function", "function NAME"),
    ("endfunction", "endfunction"),
    ("params", "params` right after `function NAME"),
    ("endparams", "endparams` only to close `params"),
    ("vars", "vars` before the first instruction, and close it with `endvars"),
    ("endvars", "endvars` only to close `vars"),
    ("label", "label NAME :"),
    ("goto", "goto LABEL"),
    ("ifFalse", "ifFalse %1 goto LABEL"),
    ("call", "call NAME`, with the arguments pushed by `pushparam"),
    ("return", "return` alone; a result goes in `_result"),
    ("halt", "halt \"text\""),
    ("pushparam", "pushparam %1"),
    ("popparam", "popparam %1"),
    ("readi", "readi %1"),
    ("readf", "readf %1"),
    ("readc", "readc %1"),
    ("writei", "writei %1"),
    ("writef", "writef %1"),
    ("writec", "writec %1"),
    ("writes", "writes \"text\""),
];

pub struct Repair<'a> {
    /// Of the text without its unreadable lines; positions are unchanged.
    pub tree: Tree,
    pub diagnostics: Vec<Diagnostic>,
    pub lost_words: HashSet<&'a str>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Outside,
    Parameters,
    Variables,
    Body,
}

impl Context {
    /// What must come before a line for it to be read in this context.
    fn preamble(self) -> &'static str {
        match self {
            Self::Outside => "",
            Self::Parameters => "function f params\n",
            Self::Variables => "function f vars\n",
            Self::Body => "function f\n",
        }
    }

    fn after(self, line: &str) -> Self {
        let code = line.split([';', '"']).next().unwrap_or(line);
        words(code).fold(self, |context, word| match word {
            "endfunction" => Self::Outside,
            "params" => Self::Parameters,
            "vars" => Self::Variables,
            "function" | "endparams" | "endvars" => Self::Body,
            _ => context,
        })
    }
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|character: char| !character.is_alphanumeric() && character != '_')
        .filter(|word| !word.is_empty())
}

pub fn repair<'a>(source: &'a Source, tree: &Tree) -> Repair<'a> {
    let mut repair = Repair { tree: tree.clone(), diagnostics: Vec::new(), lost_words: HashSet::new() };
    if !tree.root_node().has_error() {
        return repair;
    }
    let suspects = suspect_lines(source, Syntax::root(tree, FileId(0), source.text()));
    let (mut text, mut context) = (source.text().to_owned(), Context::Outside);
    for number in 1..=source.line_count() {
        let (bytes, line) = (source.line_bytes(number), source.line_text(number));
        let is_tried = suspects.contains(&number) && repair.diagnostics.len() <= MAX_SHOWN;
        if let Some(error) = is_tried.then(|| diagnose(line, bytes.start, context)).flatten() {
            repair.diagnostics.push(error);
            repair.lost_words.extend(words(line));
            let stand_in = stand_in(line, context);
            text.replace_range(bytes, &(stand_in.to_owned() + &" ".repeat(line.len() - stand_in.len())));
            context = context.after(stand_in);
        } else {
            context = context.after(line);
        }
    }
    if let Ok(tree) = GRAMMAR.parse(FileId(0), &text) {
        repair.tree = tree;
    }
    let left = Syntax::root(&repair.tree, FileId(0), source.text()).errors().take(MAX_SHOWN);
    let left: Vec<Diagnostic> =
        left.map(|error| unexpected(error.tokens().next().unwrap_or(error))).collect();
    repair.diagnostics.extend(left);
    repair
}

/// What takes an unreadable line's place, so that a damaged first line does not cost the whole function.
fn stand_in(line: &str, context: Context) -> &'static str {
    let first = words(line).next().unwrap_or_default();
    let resembles = |keyword: &str| first == keyword || nearest(first, [keyword]).is_some();
    let keyword = match context {
        _ if first == "function" => "function _",
        Context::Outside if resembles("function") => "function _",
        Context::Variables if resembles("endvars") => "endvars",
        Context::Parameters if resembles("endparams") => "endparams",
        _ => "",
    };
    if keyword.len() <= line.len() { keyword } else { "" }
}

/// The lines that errors touch, their neighbours, and those where a string runs over a line end.
fn suspect_lines(source: &Source, root: Syntax) -> BTreeSet<usize> {
    let lines = |node: Syntax| source.line_at(node.node.start_byte())..=source.line_at(node.node.end_byte());
    let near_errors: BTreeSet<usize> =
        root.errors().map(lines).flat_map(|lines| lines.start() - 1..=lines.end() + 1).collect();
    let long_strings = root.tokens().filter(|token| token.kind() == "string" && token.text().contains('\n'));
    let unclosed = long_strings.map(lines).filter(|lines| near_errors.contains(lines.end()));
    unclosed.map(|lines| *lines.start()).collect::<Vec<_>>().into_iter().chain(near_errors).collect()
}

/// What is wrong with a line that starts at `offset` in its file, if anything is.
fn diagnose(line: &str, offset: usize, context: Context) -> Option<Diagnostic> {
    let skipped = context.preamble().len();
    let text = format!("{}{line}", context.preamble());
    let tree = GRAMMAR.parse(FileId(0), &text).ok()?;
    let root = Syntax::root(&tree, FileId(0), &text);
    let error = root.errors().next()?;
    let on_line = |token: &Syntax| token.node.start_byte() >= skipped && !token.kind().ends_with("comment");
    let tokens: Vec<Syntax> = root.tokens().filter(on_line).collect();

    let at_error = tokens.iter().find(|token| token.node.end_byte() > error.node.start_byte());
    let mut diagnostic = explain(&tokens, *at_error.or(tokens.last())?, context);
    for label in &mut diagnostic.labels {
        let moved = |position: u32| (position as usize).saturating_sub(skipped) + offset;
        label.span = Span::new(FileId(0), moved(label.span.start)..moved(label.span.end));
    }
    Some(diagnostic)
}

fn unexpected(token: Syntax) -> Diagnostic {
    let message = match token.text() {
        "" => "something is missing here".to_owned(),
        text => format!("`{}` cannot come here", crate::source::printable::shorten(text, 30)),
    };
    let form = FORMS.iter().find(|(keyword, _)| *keyword == token.text());
    let help = form
        .map_or("check this line and the one before it".to_owned(), |(_, form)| format!("write `{form}`"));
    Diagnostic::error("syntax", message).at(token.span(), "").help(help)
}

/// `tokens` is a whole line, and the parser gave up at `culprit`.
fn explain(tokens: &[Syntax], culprit: Syntax, context: Context) -> Diagnostic {
    let (first, last) = (tokens[0], tokens[tokens.len() - 1]);
    let whole = first.span().to(last.span());
    let error =
        |span: Span, message: &str, help: &str| Diagnostic::error("syntax", message).at(span, "").help(help);
    let text_at = |index: usize| tokens.get(index).map_or("", |token| token.text());
    let keywords = || FORMS.iter().map(|&(keyword, _)| keyword).chain(["writeln"]);
    let is_keyword = keywords().any(|keyword| keyword == first.text());
    let misspelt =
        nearest(first.text(), keywords()).filter(|_| !is_keyword && !["=", "["].contains(&text_at(1)));

    if context == Context::Outside && first.text() != "function" && misspelt != Some("function") {
        let help = "instructions go between `function NAME` and `endfunction`, and comments after `;;;`";
        return error(whole, "this line is outside any function", help);
    }
    if let Some(quote) =
        tokens.iter().find(|token| token.node.is_error() && token.text().starts_with(['"', '\'']))
    {
        return match quote.text().starts_with('"') {
            true => error(
                quote.span(),
                "this string is not closed",
                "end it with `\"`; a quote inside it is `\\\"`",
            ),
            false => {
                error(quote.span(), "single quotes hold one character", "for text, write `writes \"text\"`")
            }
        };
    }
    if let Some(stray) = tokens.iter().find(|token| token.node.is_error()) {
        return unexpected(*stray)
            .help("names have only ASCII letters, digits and `_`, and temporals start with `%`");
    }
    if matches!(context, Context::Parameters | Context::Variables)
        && !tokens.iter().any(|token| token.text() == "=")
    {
        let meant = misspelt.filter(|keyword| tokens.len() == 1 && keyword.starts_with("end"));
        return tokens.get(1).and_then(|word| slips::type_name(*word)).unwrap_or_else(|| {
            let help = "write `NAME TYPE`, then `array` for an array parameter or the size for an array variable; \
                        the types are integer, float, character and boolean, and a keyword cannot be a name";
            error(whole, "this is not a declaration", help).maybe_help(meant.map(|word| format!("did you mean `{word}`?")))
        });
    }
    let is_negative =
        |pair: &&[Syntax]| pair[0].text() != "=" && pair[1].text() == "-" && !pair[0].node.is_named();
    if let Some(pair) = tokens.windows(2).find(is_negative) {
        return error(
            pair[1].span(),
            "an operand cannot have a sign",
            "negate it first, as in `%1 = - 5`, and use `%1`",
        );
    }
    if text_at(1) == ":" && !is_keyword {
        return error(
            whole,
            "a label starts with the word `label`",
            &format!("write `label {} :`", first.text()),
        );
    }
    if is_keyword && text_at(1) == "=" {
        return error(
            first.span(),
            "a keyword cannot be the name of a variable",
            "give the variable another name",
        );
    }
    if let Some((keyword, form)) = FORMS.iter().find(|(keyword, _)| *keyword == first.text()) {
        return error(whole, &format!("this is not how `{keyword}` is written"), &format!("write `{form}`"));
    }
    if first.kind() == "identifier" && !["=", "["].contains(&text_at(1)) {
        let help = misspelt.map_or("see docs/tcode.md for the instructions".into(), |word| {
            format!("did you mean `{word}`?")
        });
        let unknown =
            Diagnostic::error("unknown-instruction", format!("there is no instruction `{}`", first.text()));
        return unknown.at(first.span(), "").help(help);
    }
    let help =
        "an assignment has one operator and plain operands: `d = a`, `d = a + b`, `d = a[i]` or `a[i] = b`";
    match last.node.is_named() || last.text() == "]" {
        true => unexpected(culprit).help(help),
        false => error(last.span(), &format!("an operand is missing after `{}`", last.text()), help),
    }
}
