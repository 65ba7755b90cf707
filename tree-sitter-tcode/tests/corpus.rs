//! Runs `test/corpus`, which is in the format of `tree-sitter test`, without needing that tool.

use tree_sitter::{Parser, Query};
use tree_sitter_tcode::{HIGHLIGHTS_QUERY, LANGUAGE};

fn check(corpus: &str) {
    let mut parser = Parser::new();
    parser.set_language(&LANGUAGE.into()).unwrap();
    let lines: Vec<&str> = corpus.lines().collect();
    let parts: Vec<&[&str]> = lines.split(|line| line.starts_with("===")).skip(1).collect();
    assert!(!parts.is_empty());
    for case in parts.chunks(2) {
        let body = case[1].join("\n");
        let (text, expected) = body.split_once("\n---\n").unwrap();
        let expected = expected.split_whitespace().collect::<Vec<_>>().join(" ");
        assert_eq!(parser.parse(text, None).unwrap().root_node().to_sexp(), expected, "{}", case[0][0]);
    }
}

#[test]
fn valid_programs() {
    check(include_str!("../test/corpus/valid.txt"));
}

#[test]
fn broken_programs() {
    check(include_str!("../test/corpus/errors.txt"));
}

#[test]
fn the_highlight_query_fits_the_grammar() {
    Query::new(&LANGUAGE.into(), HIGHLIGHTS_QUERY).unwrap();
}
