//! One module for each command: its options, and how it puts loading, an engine and a report together.

pub(crate) mod check;
mod experiments;
pub(crate) mod explore;
pub(crate) mod export;
pub(crate) mod fluid;
pub(crate) mod lint;
pub(crate) mod manual;
pub(crate) mod merge;
pub(crate) mod new;
mod page;
mod prism;
mod random_runs;
pub(crate) mod series;
pub(crate) mod simulate;
pub(crate) mod steady;
pub(crate) mod step;
mod study;
mod study_rows;
pub(crate) mod test;

use std::path::Path;

use crate::cli::Shared;
use crate::failure::{Failure, Fallible};
use crate::load::{self, Loaded, Study, Wanted};
use crate::report::plot::Plot;
use crate::terminal::{OutputOptions, write_file};

/// Loads a command's model and shows its warnings.
fn open(model: &Path, shared: &Shared, wanted: Wanted<'_>) -> Fallible<Loaded> {
    if Study::of(&shared.model)?.is_some() {
        return Err(Failure::new("only `check` and `steady` take a range or a list of values in `--const`"));
    }
    let loaded = load::load(model, &shared.model, wanted)?;
    shared.output.check_target(&loaded.sources)?;
    shared.output.warn(&loaded.warnings, &loaded.sources);
    Ok(loaded)
}

/// Refuses, before any long work, a `--plot` file that cannot be written.
fn check_plot(file: Option<&Path>, shared: &Shared, loaded: &Loaded) -> Fallible<()> {
    let Some(file) = file else { return Ok(()) };
    if !file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
        return Err(Failure::new(format!("a plot is an SVG file, so {} should end in .svg", file.display())));
    }
    if shared.output.file.as_deref() == Some(file) {
        return Err(Failure::new("the plot and the results need a file each"));
    }
    OutputOptions { file: Some(file.into()), ..OutputOptions::default() }.check_target(&loaded.sources)
}

fn write_plot(file: Option<&Path>, plot: Plot) -> Fallible<()> {
    file.map_or(Ok(()), |file| write_file(file, |out| out.write_all(plot.svg().as_bytes())))
}

/// The model's file without its folders.
fn file_name(loaded: &Loaded) -> String {
    Path::new(&loaded.name).file_name().unwrap_or_default().to_string_lossy().into()
}
