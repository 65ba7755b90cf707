//! The machine's state.
