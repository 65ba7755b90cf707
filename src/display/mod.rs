//! A machine's screen and keyboard as the user meets them, for `tdbg run` and the debugger alike.

mod export;

pub use export::FileFormat;
