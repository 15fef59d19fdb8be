//! `abccheck simulate`.

use std::num::NonZeroU64;
use std::path::PathBuf;

use abccheck_source::Sources;
use abccheck_stochastic::{Sampler, sample_series};
use serde_json::json;

use super::series::{FORMATS, SeriesOptions};
use crate::cli::{Exit, Shared, numbers};
use crate::failure::Fallible;
use crate::load::{Language, Wanted, experiments};
use crate::report::counted;
use crate::report::numbers::percent;
use crate::report::plot::Plot;
use crate::report::series::Curve;

/// Average a model's measures over random runs
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  abccheck simulate bikes.carma --time 100 --runs 1000 --plot bikes.svg\n  \
    abccheck simulate experiments.txt -o results")]
pub(crate) struct Simulate {
    /// The model file, or an experiment file of the CARMA plug-in
    pub(super) model: PathBuf,
    #[command(flatten)]
    pub(super) series: SeriesOptions,
    /// How many runs to average [default: 100]
    #[arg(long, value_name = "N")]
    pub(super) runs: Option<NonZeroU64>,
    /// The confidence of the intervals around the means
    #[arg(long, value_name = "C", default_value = "0.99", value_parser = numbers::confidence)]
    confidence: f64,
}

impl Simulate {
    pub fn run(&self, shared: &Shared) -> Fallible<Exit> {
        let mut sources = Sources::default();
        if shared.model.language.or_else(|| Language::of(&self.model)).is_none()
            && let Some(experiments) = experiments::read(&self.model, &mut sources)?
        {
            return super::experiments::run(self, experiments, &sources, shared);
        }
        shared.output.format_among(&FORMATS)?;
        let limits = shared.resources.limits();
        let loaded = super::open(&self.model, shared, Wanted::NONE)?;
        let (measures, times) = self.series.prepare(&loaded, shared, &limits)?;
        let sampler = Sampler { model: &*loaded.model, seed: shared.resources.seed(), limits: &limits };
        let runs = 0..self.runs.map_or(100, NonZeroU64::get);
        let sample = || sample_series(sampler, &measures.observables, &times, runs);
        let (series, limit) =
            shared.output.with_progress(&limits, "runs", sample).map_err(|fault| loaded.failure(fault))?;

        let (runs, seed) = (counted(series.runs, "run"), sampler.seed);
        let mut facts = json!({
            "runs": series.runs, "events": series.events, "seed": seed, "confidence": self.confidence,
            "complete": limit.is_none(),
        });
        let mut summary = format!("{}: {runs}, {}, seed {seed}", loaded.name, counted(series.events, "event"));
        if let Some(limit) = limit {
            facts["stopped_by"] = crate::report::json::limit(limit);
            summary += &format!(" (stopped by {limit})");
        }
        let curves = Curve::sampled(&measures.names, &times, &series, self.confidence);
        let title =
            format!("{}: means of {runs}, {} bands, seed {seed}", super::file_name(&loaded), percent(self.confidence));
        let plot = Plot { title: &title, x_label: "time", curves: &curves, overlays: &[] };
        self.series.write(&loaded, shared, plot, facts, &summary)?;
        Ok(if limit.is_some() { Exit::Unknown } else { Exit::Success })
    }
}
