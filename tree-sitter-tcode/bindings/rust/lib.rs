//! The t-code grammar for [tree-sitter](https://tree-sitter.github.io/), in its typed and its untyped form.

use tree_sitter_language::LanguageFn;

unsafe extern "C" {
    fn tree_sitter_tcode() -> *const ();
}

/// The grammar, for `Parser::set_language`.
// SAFETY: the function is the one that tree-sitter generated in `src/parser_reserved.c`.
pub const LANGUAGE: LanguageFn = unsafe { LanguageFn::from_raw(tree_sitter_tcode) };

/// The syntax highlighting query.
pub const HIGHLIGHTS_QUERY: &str = include_str!("../../queries/highlights.scm");
