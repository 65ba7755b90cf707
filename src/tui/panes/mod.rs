//! The panes. Each is a [`Pane`]: it draws from a read-only [`View`], keeps only its own selection, and asks for
//! anything else with a request.

mod answer;
mod breakpoints;
mod code;
mod console;
mod cursor;
mod pane;
mod screen;
mod set;
mod stack;
mod table;
mod tree;
mod view;

pub use answer::Answer;
pub use breakpoints::Breakpoints;
pub use pane::Pane;
pub use set::{PaneId, Panes};
pub use view::{Highlights, View};
