//! Runs each grammar's `test/corpus`, which is in the format of `tree-sitter test`, without needing
//! that tool.

use std::fs;
use std::path::{Path, PathBuf};

use crate::source::{FileId, Source};
use crate::vm::Kind;

fn folder(kind: &Kind) -> PathBuf {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let name = format!("tree-sitter-{}", kind.name);
    let usual = root.join("grammars").join(&name);
    if usual.exists() {
        usual
    } else {
        root.join(name)
    }
}

fn check(kind: &'static Kind, corpus: &str) {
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

        // Editors disagree on which of two captures of one node wins.
        let all = kind
            .grammar
            .highlights(&tree, &Source::new("", text), 0..text.len());
        for (bytes, name) in &all {
            let rival = all
                .iter()
                .find(|other| other.0 == *bytes && other.1 != *name);
            assert_eq!(rival, None, "{}: {name} in {text}", kind.name);
        }
    }
}

#[test]
fn valid_and_broken_programs_have_their_trees() {
    for kind in crate::machines::ALL {
        for file in fs::read_dir(folder(kind).join("test/corpus")).unwrap() {
            check(kind, &fs::read_to_string(file.unwrap().path()).unwrap());
        }
    }
}

#[test]
fn editors_can_load_the_parsers_and_the_queries() {
    for kind in crate::machines::ALL {
        let read = |name| fs::read_to_string(folder(kind).join(name)).unwrap();
        // Helix 25.01 takes no newer ABI, and Vim's patterns have no `(?flags)`.
        assert!(
            read("src/parser.c").contains("#define LANGUAGE_VERSION 14\n"),
            "{}",
            kind.name
        );
        assert!(
            !read("queries/highlights.scm").contains("(?"),
            "{}",
            kind.name
        );
    }
}

#[test]
fn highlight_queries_fit_their_grammars() {
    for kind in crate::machines::ALL {
        assert!(kind.grammar.query().is_some(), "{}", kind.name);
    }
}
