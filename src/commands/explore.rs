//! `abccheck explore`.

use std::path::PathBuf;

use crate::cli::{Exit, Shared};
use crate::failure::Fallible;
use crate::load::Wanted;
use crate::report::text::Detail;
use crate::shard::DivisionOptions;
use crate::terminal::Format;
use crate::verify::{SweepOptions, verify};

/// Count a model's states, transitions and final states
#[derive(clap::Args)]
#[command(after_help = "Example:\n  abccheck explore spec.abc --const n=5 --format json")]
pub(crate) struct Explore {
    /// The model file
    model: PathBuf,
    #[command(flatten)]
    sweep: SweepOptions,
    #[command(flatten)]
    pub division: DivisionOptions,
}

impl Explore {
    pub fn run(&self, shared: &Shared) -> Fallible<Exit> {
        let format = shared.output.format_among(&[Format::Text, Format::Json])?;
        let limits = shared.resources.limits();
        let loaded = super::open(&self.model, shared, Wanted::NONE)?;
        let seed = shared.resources.seed();
        let results = shared
            .output
            .with_progress(&limits, "inputs", || verify(&loaded, &self.sweep, &Default::default(), seed, &limits))?;
        super::check::write(&results, &loaded, shared, format, Detail::Usual)
    }
}
