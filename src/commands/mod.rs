//! One module for each command: its options, and how it puts loading, an engine and a report together.

pub(crate) mod check;
pub(crate) mod explore;
pub(crate) mod export;
pub(crate) mod lint;

use std::path::Path;

use crate::cli::Shared;
use crate::failure::Fallible;
use crate::load::{self, Loaded, Wanted};

/// Loads a command's model and shows its warnings.
fn open(model: &Path, shared: &Shared, wanted: Wanted<'_>) -> Fallible<Loaded> {
    let loaded = load::load(model, &shared.model, wanted)?;
    shared.output.check_target(&loaded.sources)?;
    shared.output.warn(&loaded.warnings, &loaded.sources);
    Ok(loaded)
}
