//! How the tree-sitter grammars colour their valid examples and the programs in `examples/`, as lines of JSON.

use std::fs;
use std::path::Path;

use serde_json::json;
use tree_sitter::{Language, Parser, Query, QueryCursor, StreamingIterator};
use tree_sitter_language::LanguageFn;

use crate::Result;

/// Each grammar's name, its parser, and a program in its language.
const GRAMMARS: [(&str, LanguageFn, &str); 7] = [
    ("tcode", tree_sitter_tcode::LANGUAGE, "reverse.t"),
    ("asl", tree_sitter_asl::LANGUAGE, "wrong/squares.asl"),
    ("tsir", tree_sitter_tsir::LANGUAGE, "tsir/reverse.tsir"),
    ("ilvm", tree_sitter_ilvm::LANGUAGE, "ilvm/squares.ilvm"),
    ("pasm", tree_sitter_pasm::LANGUAGE, "pasm/power.asm"),
    ("hack", tree_sitter_hack::LANGUAGE, "catch/Main.vm"),
    (
        "hack-asm",
        tree_sitter_hack_asm::LANGUAGE,
        "triangle/Triangle.asm",
    ),
];

pub fn print(root: &Path) -> Result<()> {
    for (name, language, program) in GRAMMARS {
        let mut folder = root.join(format!("grammars/tree-sitter-{name}"));
        if !folder.exists() {
            folder = root.join(format!("tree-sitter-{name}"));
        }
        let language = Language::new(language);
        let query = fs::read_to_string(folder.join("queries/highlights.scm"))?;
        let query = Query::new(&language, &query)?;
        let corpus = fs::read_to_string(folder.join("test/corpus/valid.txt"))?;
        let program = fs::read_to_string(root.join("examples").join(program))?;
        for text in examples(&corpus).chain([&*program]) {
            let captures = captures(&language, &query, text)?;
            println!(
                "{}",
                json!({ "language": name, "text": text, "captures": captures })
            );
        }
    }
    Ok(())
}

/// In a corpus, each text stands between a line of `=` and a line of `-`.
fn examples(corpus: &str) -> impl Iterator<Item = &str> {
    let parts = corpus.split("===\n");
    parts.filter_map(|part| Some(part.split_once("\n---\n")?.0))
}

/// Each has its first byte, its end and its name.
fn captures<'a>(
    language: &Language,
    query: &'a Query,
    text: &str,
) -> Result<Vec<(usize, usize, &'a str)>> {
    let mut parser = Parser::new();
    parser.set_language(language)?;
    let tree = parser.parse(text, None).ok_or("cannot parse an example")?;
    let mut cursor = QueryCursor::new();
    let mut found = cursor.captures(query, tree.root_node(), text.as_bytes());
    let mut all = Vec::new();
    while let Some((matched, index)) = found.next() {
        let capture = matched.captures()[*index];
        let name = query.capture_names()[capture.index as usize];
        all.push((capture.node.start_byte(), capture.node.end_byte(), name));
    }
    Ok(all)
}
