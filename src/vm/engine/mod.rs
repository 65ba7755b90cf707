//! The one run loop that all machines share.
//!
//! A machine gives it three things: its [`Instruction`]s in a dense form, a [`Table`] of the sequences of them that
//! compilers often emit, and a [`Processor`] that says what each instruction means. The engine adds step budgets,
//! breakpoints, observers and speed.
//!
//! | File | Job |
//! |---|---|
//! | `outer` | Decides, between any two steps, whether a run stops. Breakpoints are hit here. |
//! | `dispatch` | Runs instructions until one needs the outer loop |
//! | `hooks` | Tests conditions and counts for a profile, between two sequences |
//! | `cpu` | What an instruction sees of the engine while it runs |
//! | `code` | Marks each instruction with the sequence that starts there, and patches breakpoints in |
//! | `table` | Lists a machine's sequences, when tdbg is compiled |

mod code;
mod cpu;
mod dispatch;
mod hooks;
mod outer;
mod table;

pub use code::{Instruction, ThreadedCode};
pub(crate) use cpu::match_possible;
pub use cpu::{Cpu, Declined, Flow, Known, Processor, bail};
pub use dispatch::{Context, Engine, Position};
pub use outer::Execute;
pub use table::{LONGEST, Table};
pub(crate) use table::{each, numbered};
