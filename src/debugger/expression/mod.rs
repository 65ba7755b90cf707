//! The expressions of `print`, `watch`, `why` and conditions: parsed into a tree, and evaluated in a [`Scope`].

mod compile;
mod evaluate;
mod parse;
mod syntax;

pub use evaluate::Scope;
pub use parse::is_name_part;
pub use syntax::Expression;
