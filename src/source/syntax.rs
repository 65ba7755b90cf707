//! Parsing with tree-sitter. One tree feeds highlighting, diagnostics and lowering.

use std::ops::{ControlFlow, Range};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use tree_sitter::{
    Language, Node, ParseOptions, ParseState, Parser, Query, QueryCursor, StreamingIterator, Tree,
};

use super::{Diagnostic, FileId, Source, Sources, Span};

/// Recovering from an error costs tree-sitter far more than parsing, so a file that is mostly errors would
/// take minutes. A clean file is never timed.
const RECOVERY_TIME: Duration = Duration::from_secs(3);
/// A tree takes some 40 bytes for each token or node, so a dense file within the size limit could fill memory.
const MAX_NODES: usize = 12_000_000;
/// tree-sitter reports its progress after this many.
const NODES_PER_REPORT: usize = 100;

pub struct Grammar {
    language: fn() -> Language,
    highlights: &'static str,
    query: OnceLock<Option<Query>>,
}

/// A run of text and its name in the highlight query, such as `keyword.control`.
pub type Highlight = (Range<usize>, &'static str);

impl Grammar {
    pub const fn new(language: fn() -> Language, highlights: &'static str) -> Self {
        Self {
            language,
            highlights,
            query: OnceLock::new(),
        }
    }

    pub fn language(&self) -> Language {
        (self.language)()
    }

    /// Parses any text; the error says that it is too large or too broken to go through.
    pub fn parse(&self, file: FileId, text: &str) -> Result<Tree, Box<Diagnostic>> {
        self.parse_file(file, text, &mut 0)
    }

    pub fn parse_all(&self, sources: &Sources) -> Result<Vec<Tree>, Box<Diagnostic>> {
        let mut nodes = 0;
        sources
            .iter()
            .map(|(file, source)| self.parse_file(file, source.text(), &mut nodes))
            .collect()
    }

    /// `nodes` counts those of all files together.
    fn parse_file(
        &self,
        file: FileId,
        text: &str,
        nodes: &mut usize,
    ) -> Result<Tree, Box<Diagnostic>> {
        let mut first_error: Option<(Instant, usize)> = None;
        let mut within_limits = |state: &ParseState| {
            *nodes += NODES_PER_REPORT;
            if *nodes > MAX_NODES {
                return ControlFlow::Break(());
            } else if !state.has_error() {
                return ControlFlow::Continue(());
            }
            let (since, _) =
                first_error.get_or_insert_with(|| (Instant::now(), state.current_byte_offset()));
            if since.elapsed() < RECOVERY_TIME {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        };
        let mut parser = Parser::new();
        let tree = parser.set_language(&self.language()).ok().and_then(|()| {
            let options = ParseOptions::new().progress_callback(&mut within_limits);
            parser.parse_with_options(
                &mut |at, _| text.as_bytes().get(at..).unwrap_or_default(),
                None,
                Some(options),
            )
        });
        tree.ok_or_else(|| {
            if *nodes > MAX_NODES {
                let message = format!(
                    "this program is past the limit of {MAX_NODES} tokens and syntax nodes"
                );
                return Box::new(Diagnostic::error("limit", message).at(Span::new(file, 0..0), ""));
            }
            let at = text.floor_char_boundary(first_error.map_or(0, |(_, at)| at));
            let error = Diagnostic::error("syntax", "this file has too many syntax errors to list");
            Box::new(error.at(
                Span::new(file, at..at),
                "they begin at or before this place",
            ))
        })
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
            found.push((
                matched.pattern_index,
                capture.node.byte_range(),
                query.capture_names()[capture.index as usize],
            ));
        }
        found.sort_by_key(|&(pattern, ..)| pattern);
        found
            .into_iter()
            .map(|(_, bytes, name)| (bytes, name))
            .collect()
    }

    pub fn query(&self) -> Option<&Query> {
        self.query
            .get_or_init(|| Query::new(&self.language(), self.highlights).ok())
            .as_ref()
    }
}

/// A node together with its file, so that lowering can ask it for text, spans and fields.
#[derive(Clone, Copy)]
pub struct Syntax<'a> {
    pub node: Node<'a>,
    file: FileId,
    text: &'a str,
}

impl<'a> Syntax<'a> {
    pub fn root(tree: &'a Tree, file: FileId, text: &'a str) -> Self {
        Self {
            node: tree.root_node(),
            file,
            text,
        }
    }

    pub fn kind(self) -> &'a str {
        self.node.kind()
    }

    pub fn span(self) -> Span {
        Span::new(self.file, self.node.byte_range())
    }

    pub fn text(self) -> &'a str {
        self.text.get(self.node.byte_range()).unwrap_or_default()
    }

    /// A child that the text really has, not one that error recovery made up.
    pub fn field(self, name: &str) -> Option<Self> {
        self.node
            .child_by_field_name(name)
            .filter(|node| !node.is_missing())
            .map(|node| Self { node, ..self })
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

    /// This node and those below it in text order, going into a node only if `enter` says so. It keeps no
    /// stack, however deep the tree is.
    pub fn descendants(self, enter: impl Fn(Node) -> bool) -> impl Iterator<Item = Self> {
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
