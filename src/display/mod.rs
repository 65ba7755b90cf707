//! A machine's screen and keyboard as the user meets them, for `tdbg run` and the debugger alike.

mod drawing;
mod export;
mod graphics;
mod keypad;
mod player;

pub use drawing::Drawing;
pub use export::FileFormat;
pub use graphics::{Image, Protocol};
pub use keypad::Keypad;
pub use player::{Player, Slice};
