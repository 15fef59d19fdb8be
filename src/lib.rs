//! Model checking and simulation of collective systems.

mod cli;
mod commands;
mod export;
mod failure;
mod load;
mod report;
mod suite;
mod terminal;
mod verify;
mod walk;

/// The `abccheck` binary. It is no part of the library's interface.
#[doc(hidden)]
pub use cli::run_command_line;
