//! Runs each grammar's `test/corpus`, which is in the format of `tree-sitter test`, without needing
//! that tool.

use std::fs;
use std::path::Path;

use crate::source::FileId;
use crate::vm::Kind;

fn check(kind: &Kind, corpus: &str) {
    let lines: Vec<&str> = corpus.lines().collect();
    let parts: Vec<&[&str]> = lines
        .split(|line| line.starts_with("==="))
        .skip(1)
        .collect();
    assert!(!parts.is_empty());
    for case in parts.chunks(2) {
        let body = case[1].join("\n");
        let (text, expected) = body.split_once("\n---\n").unwrap();
        let expected = expected.split_whitespace().collect::<Vec<_>>().join(" ");
        let tree = kind.grammar.parse(FileId(0), text).unwrap();
        assert_eq!(
            tree.root_node().to_sexp(),
            expected,
            "{}: {}",
            kind.name,
            case[0][0]
        );
    }
}

#[test]
fn valid_and_broken_programs_have_their_trees() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    for kind in crate::machines::ALL {
        let corpus = format!("tree-sitter-{}/test/corpus", kind.name);
        let files = fs::read_dir(root.join("grammars").join(&corpus))
            .or_else(|_| fs::read_dir(root.join(&corpus)));
        for file in files.expect(&corpus) {
            check(kind, &fs::read_to_string(file.unwrap().path()).unwrap());
        }
    }
}

#[test]
fn highlight_queries_fit_their_grammars() {
    for kind in crate::machines::ALL {
        assert!(kind.grammar.query().is_some(), "{}", kind.name);
    }
}
