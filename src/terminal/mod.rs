//! Standard output, standard error and files.

mod output;
mod palette;
mod progress;
mod prompt;

use std::io::Write;

pub(crate) use output::{Format, OutputOptions, write_file};
pub(crate) use palette::Palette;
pub(crate) use prompt::Prompt;

use crate::cli::Exit;

/// Writes to standard error, which may be closed.
pub(crate) fn say(text: &str) {
    let _ = std::io::stderr().write_all(text.as_bytes());
}

/// Ends the process without unwinding, and leaves no half-written file.
pub(crate) fn exit_now(exit: Exit) -> ! {
    output::discard_unfinished();
    std::process::exit(exit.code().into())
}
