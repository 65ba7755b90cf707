//! The debugger's screen.
//!
//! `event_loop` connects a real terminal to `app::App`, which knows no terminal, so that tests can feed it events
//! and read its frames. `App` hands each event to one of its parts: the `workspace` of `panes`, the `prompt`, the
//! `help` page, or the `run` under way. A part changes only its own state, and returns a `request::Request` for
//! anything else. `App` carries that out and reports the result in the `status` lines.

mod app;
mod background;
mod config;
mod event_loop;
mod events;
mod help;
mod message;
mod pane_id;
mod panes;
mod probe;
mod prompt;
#[cfg(test)]
mod reference;
mod request;
mod room;
mod run;
mod status;
mod terminal;
#[cfg(test)]
mod tests;
mod text;
mod watcher;
mod workspace;

pub use app::Start;
pub use config::Config;
pub use event_loop::run;
pub use events::{Event, obey_signal};
pub use terminal::{Terminal, is_dumb};
