//! `--report`, which several commands have.

use std::path::PathBuf;

use abccheck_source::Sources;

use crate::cli::Shared;
use crate::failure::{Failure, Fallible};
use crate::report::html::Page;
use crate::terminal::{OutputOptions, write_file};

#[derive(Clone, Debug, Default, clap::Args)]
pub(crate) struct PageOption {
    /// Also write the results, with their diagrams and plots, into this HTML file
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
}

impl PageOption {
    /// Refuses, before any long work, a file that cannot be written or that is one of those read.
    pub fn check(&self, shared: &Shared, sources: &Sources) -> Fallible<()> {
        self.check_among(shared, sources.iter().map(|source| source.name().into()))
    }

    pub fn check_among(&self, shared: &Shared, read: impl Iterator<Item = PathBuf>) -> Fallible<()> {
        let Some(file) = &self.report else { return Ok(()) };
        if !file
            .extension()
            .is_some_and(|extension| ["html", "htm"].iter().any(|it| extension.eq_ignore_ascii_case(it)))
        {
            return Err(Failure::new(format!("a report is an HTML file, so {} should end in .html", file.display())));
        }
        let absolute = |file: &PathBuf| file.canonicalize().or_else(|_| std::path::absolute(file)).ok();
        if shared.output.file.as_ref().is_some_and(|results| absolute(results) == absolute(file)) {
            return Err(Failure::new("the report and the results need a file each"));
        }
        OutputOptions { file: Some(file.clone()), ..OutputOptions::default() }.check_target_among(read)
    }

    pub fn write(&self, page: impl FnOnce() -> Page) -> Fallible<()> {
        self.report.as_ref().map_or(Ok(()), |file| write_file(file, |out| out.write_all(page().html().as_bytes())))
    }
}
