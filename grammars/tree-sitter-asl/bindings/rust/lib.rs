//! The ASL grammar for [tree-sitter](https://tree-sitter.github.io/).

use tree_sitter_language::LanguageFn;

unsafe extern "C" {
    fn tree_sitter_asl() -> *const ();
}

/// The grammar, for `Parser::set_language`.
// SAFETY: the function is the one that tree-sitter generated in `src/parser_reserved.c`.
pub const LANGUAGE: LanguageFn = unsafe { LanguageFn::from_raw(tree_sitter_asl) };

/// The syntax highlighting query.
pub const HIGHLIGHTS_QUERY: &str = include_str!("../../queries/highlights.scm");
