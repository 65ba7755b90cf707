//! Parsing with tree-sitter. One tree feeds highlighting, diagnostics and lowering.

use std::ops::{ControlFlow, Range};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use tree_sitter::{
    Language, Node, ParseOptions, ParseState, Parser, Query, QueryCursor, StreamingIterator,
};

use super::tree::{Names, Tree};
use super::{Checked, Diagnostic, FileId, Source, Sources, Span, printable};
use crate::sorting;

/// Recovering from an error costs tree-sitter far more than parsing, so a file that is mostly
/// errors would take minutes. A clean file is never timed.
const RECOVERY_TIME: Duration = Duration::from_secs(3);
/// A tree takes some 40 bytes for each token or node, so a dense file within the size limit could
/// fill memory.
const MAX_NODES: usize = 12_000_000;
/// tree-sitter reports its progress after this many.
const NODES_PER_REPORT: usize = 100;

pub struct Grammar {
    language: fn() -> Language,
    highlights: &'static str,
    query: OnceLock<Option<Query>>,
    names: OnceLock<Names>,
}

/// A run of text and its name in the highlight query, such as `keyword.control`.
pub type Highlight = (Range<usize>, &'static str);

impl Grammar {
    pub const fn new(language: fn() -> Language, highlights: &'static str) -> Self {
        Self {
            language,
            highlights,
            query: OnceLock::new(),
            names: OnceLock::new(),
        }
    }

    #[cfg(test)]
    pub fn parse(&'static self, file: FileId, text: &str) -> Checked<Tree> {
        parse(&(self.language)(), self.names(), file, text, &mut 0)
    }

    /// Parses any texts; the error says that they are too large or too broken to go through.
    pub fn parse_all(&'static self, sources: &Sources) -> Checked<Vec<Tree>> {
        let mut nodes = 0;
        sources
            .iter()
            .map(|(file, source)| {
                parse(
                    &(self.language)(),
                    self.names(),
                    file,
                    source.text(),
                    &mut nodes,
                )
            })
            .collect()
    }

    /// The highlights that touch `bytes`; where they overlap, the later one wins.
    pub fn highlights(
        &'static self,
        tree: &Tree,
        source: &Source,
        bytes: Range<usize>,
    ) -> Vec<Highlight> {
        let Some(query) = self.query() else {
            return Vec::new();
        };
        let mut cursor = QueryCursor::new();
        cursor.set_byte_range(bytes.clone());
        let root = tree.root_node();
        let top = root
            .descendant_for_byte_range(bytes.start, bytes.end)
            .and_then(|node| node.parent());
        let mut captures = cursor.captures(query, top.unwrap_or(root), source.text().as_bytes());
        let mut found = Vec::new();
        while let Some((matched, index)) = captures.next() {
            let capture = matched.captures()[*index];
            let name = query.capture_names()[capture.index as usize];
            found.push((matched.pattern_index, (capture.node.byte_range(), name)));
        }
        sorting::by_key(&mut found, |&(pattern, _)| pattern);
        found.into_iter().map(|(_, highlight)| highlight).collect()
    }

    fn names(&self) -> &Names {
        self.names.get_or_init(|| Names::of(&(self.language)()))
    }

    pub fn query(&self) -> Option<&Query> {
        self.query
            .get_or_init(|| Query::new(&(self.language)(), self.highlights).ok())
            .as_ref()
    }
}

/// Parses another text with the grammar that made `tree`.
pub fn reparse(tree: &Tree, text: &str) -> Option<Tree> {
    parse(&tree.language(), tree.names, FileId(0), text, &mut 0).ok()
}

/// `nodes` counts those of all the program's files together.
fn parse(
    language: &Language,
    names: &'static Names,
    file: FileId,
    text: &str,
    nodes: &mut usize,
) -> Checked<Tree> {
    let mut first_error = None;
    let mut within_limits = |state: &ParseState| {
        *nodes += NODES_PER_REPORT;
        if state.has_error() {
            first_error.get_or_insert_with(|| (Instant::now(), state.current_byte_offset()));
        }
        let is_late = state.has_error()
            && first_error.is_some_and(|(since, _)| since.elapsed() >= RECOVERY_TIME);
        if is_late || *nodes > MAX_NODES {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    let options = ParseOptions::new().progress_callback(&mut within_limits);
    let mut read = |at, _| text.as_bytes().get(at..).unwrap_or_default();
    let mut parser = Parser::new();
    if parser.set_language(language).is_ok()
        && let Some(tree) = parser.parse_with_options(&mut read, None, Some(options))
    {
        return Ok(Tree::new(tree, names));
    }
    if *nodes > MAX_NODES {
        let message =
            format!("this program is past the limit of {MAX_NODES} tokens and syntax nodes");
        return Err(Span::new(file, 0..0).error("limit", message).into());
    }
    let at = text.floor_char_boundary(first_error.map_or(0, |(_, at)| at));
    let error =
        Span::new(file, at..at).error("syntax", "this file has too many syntax errors to list");
    Err(error.label("they begin at or before this place").into())
}

/// A node together with its file, so that lowering can ask it for text, spans and fields.
#[derive(Clone, Copy)]
pub struct Syntax<'a> {
    pub node: Node<'a>,
    file: FileId,
    text: &'a str,
    names: &'a Names,
}

impl<'a> Syntax<'a> {
    pub fn root(tree: &'a Tree, file: FileId, text: &'a str) -> Self {
        Self {
            node: tree.root_node(),
            file,
            text,
            names: tree.names,
        }
    }

    /// For a machine whose programs are one file.
    pub fn first_root(sources: &'a Sources, trees: &'a [Tree]) -> Self {
        Self::root(&trees[0], FileId(0), sources.first().text())
    }

    pub fn kind(self) -> &'a str {
        self.names.kind_of(self.node)
    }

    pub fn span(self) -> Span {
        Span::new(self.file, self.node.byte_range())
    }

    /// From the start of this node to the end of `last`.
    pub fn to(self, last: Self) -> Span {
        self.span().to(last.span())
    }

    pub fn text(self) -> &'a str {
        self.text.get(self.node.byte_range()).unwrap_or_default()
    }

    /// The text, cut short to fit in a message.
    pub fn excerpt(self) -> String {
        printable::shorten(self.text(), 40)
    }

    /// The line that it starts on, counted from 0.
    pub fn row(self) -> usize {
        self.node.start_position().row
    }

    pub fn last_row(self) -> usize {
        self.node.end_position().row
    }

    pub fn error(self, code: &'static str, message: impl Into<String>) -> Diagnostic {
        self.span().error(code, message)
    }

    /// The text of a [`Self::field`]; empty if there is none.
    pub fn field_text(self, name: &str) -> &'a str {
        self.field(name).map_or("", Self::text)
    }

    /// The named children, without comments and whatever else the grammar allows anywhere.
    pub fn parts(self) -> impl Iterator<Item = Self> {
        self.children().filter(|child| !child.node.is_extra())
    }

    /// A child that the text really has, not one that error recovery made up.
    pub fn field(self, name: &str) -> Option<Self> {
        self.node
            .child_by_field_id(self.names.field_id(name)?.get())
            .filter(|node| !node.is_missing())
            .map(|node| Self { node, ..self })
    }

    /// The smallest node within this one that covers `span`.
    pub fn covering(self, span: Span) -> Option<Self> {
        let Range { start, end } = span.bytes();
        let node = self.node.named_descendant_for_byte_range(start, end)?;
        Some(Self { node, ..self })
    }

    pub fn parent(self) -> Option<Self> {
        let node = self.node.parent()?;
        Some(Self { node, ..self })
    }

    /// The named children, comments included.
    pub fn children(self) -> impl Iterator<Item = Self> {
        let mut cursor = self.node.walk();
        let mut more = cursor.goto_first_child();
        let all = std::iter::from_fn(move || {
            let node = more.then(|| cursor.node())?;
            more = cursor.goto_next_sibling();
            Some(node)
        });
        all.filter(Node::is_named)
            .map(move |node| Self { node, ..self })
    }

    /// This node and those below it in text order, going into a node only if `enter` says so. It
    /// keeps no stack, however deep the tree is.
    fn descendants(self, enter: impl Fn(Node) -> bool) -> impl Iterator<Item = Self> {
        let mut cursor = self.node.walk();
        let mut more = true;
        std::iter::from_fn(move || {
            let node = more.then(|| cursor.node())?;
            if !(enter(node) && cursor.goto_first_child()) {
                while more && !cursor.goto_next_sibling() {
                    more = cursor.goto_parent();
                }
            }
            Some(Self { node, ..self })
        })
    }

    pub fn tokens(self) -> impl Iterator<Item = Self> {
        self.descendants(|_| true)
            .filter(|token| token.node.child_count() == 0 && !token.node.is_missing())
    }

    /// The outermost nodes that tree-sitter skipped, and the tokens that it made up.
    pub fn errors(self) -> impl Iterator<Item = Self> {
        self.descendants(|node| node.has_error() && !node.is_error())
            .filter(|found| found.node.is_error() || found.node.is_missing())
    }
}
