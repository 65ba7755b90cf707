//! From the tree to the `ir`, with the errors of names and types.
//!
//! `declarations` reads every function's variables first, since a call may come before its function. Then
//! `statement` and `expression` add the instructions to a `builder`. An expression with an error has no value, and
//! what contains it says no more about it.

mod builder;
mod declarations;
mod expression;
mod extensions;
mod literal;
mod operators;
mod statement;
mod syntax_errors;
mod syntax_help;

use self::builder::Builder;
use crate::source::{Sources, Syntax, Tree};
use crate::vm::{Lowered, Outline};

pub fn lower(sources: &Sources, trees: &[Tree]) -> Lowered {
    let root = Syntax::first_root(sources, trees);
    if root.node.has_error() {
        return Lowered {
            outline: Outline::default(),
            diagnostics: syntax_errors::explain(root, sources),
            code: None,
        };
    }
    let mut builder = Builder::new(sources);
    for function in root.parts() {
        builder.declare_function(function);
    }
    builder.find_main(root);
    for (index, function) in root.parts().enumerate() {
        builder.define_function(index, function);
    }
    let Builder { module, errors, .. } = builder;
    Lowered::new(module.outline.clone(), errors, module)
}
