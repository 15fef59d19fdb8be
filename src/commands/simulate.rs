//! `abccheck simulate`.

use std::num::NonZeroU64;
use std::path::PathBuf;

use abccheck_lts::Limits;
use abccheck_stochastic::Sampler;
use serde_json::json;

use super::random_runs;
use super::series::{FORMATS, SeriesOptions};
use crate::cli::{Exit, Shared, numbers};
use crate::failure::{Failure, Fallible};
use crate::load::{Language, Loaded, Wanted, experiments};
use crate::report::counted;
use crate::report::numbers::percent;
use crate::report::plot::Plot;
use crate::report::series::Curve;
use crate::shard::{self, DivisionOptions};

/// Make random runs: average a stochastic model's measures, or run an AbC model to its end
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  abccheck simulate bikes.carma --time 100 --runs 1000 --plot bikes.svg\n  \
    abccheck simulate colouring.abc --input 'graph=dimacs(\"large.col\")'\n  \
    abccheck simulate experiments.txt -o results")]
pub(crate) struct Simulate {
    /// The model file, or an experiment file of the CARMA plug-in
    pub(super) model: PathBuf,
    #[command(flatten)]
    pub(super) series: SeriesOptions,
    /// How many runs to make [default: 100, or 1 for AbC]
    #[arg(long, value_name = "N")]
    pub(super) runs: Option<NonZeroU64>,
    /// For AbC, end a run after this many steps [default: 1000000]
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
    /// The confidence of the intervals around the means
    #[arg(long, value_name = "C", default_value = "0.99", value_parser = numbers::confidence)]
    confidence: f64,
    #[command(flatten)]
    pub division: DivisionOptions,
}

impl Simulate {
    pub fn run(&self, shared: &Shared) -> Fallible<Exit> {
        let mut sources = shared.model.sources.clone();
        if shared.model.language.or_else(|| Language::of(&self.model)).is_none()
            && let Some(experiments) = experiments::read(&self.model, &mut sources)?
        {
            shared.model.share.require_whole()?;
            return super::experiments::run(self, experiments, &sources, shared);
        }
        let limits = shared.resources.limits();
        let loaded = super::open(&self.model, shared, Wanted::NONE)?;
        if !loaded.model.is_stochastic() && self.series.time.is_none() {
            return self.random_runs(&loaded, shared, &limits);
        }
        if self.steps.is_some() {
            return Err(Failure::new("`--steps` is for a model without rates, and does not go with `--time`"));
        }
        shared.output.format_among(&FORMATS)?;
        let (measures, times) = self.series.prepare(&loaded, shared, &limits)?;
        let sampler = Sampler { model: &*loaded.model, seed: shared.resources.seed(), limits: &limits };
        let runs = self.runs.map_or(100, NonZeroU64::get);
        let sample = || shard::series(&loaded, sampler, &measures.observables, &times, runs);
        let (series, limit) = shared.output.with_progress(&limits, "runs", sample)?;

        let (runs, seed) = (counted(series.runs, "run"), sampler.seed);
        let mut facts = json!({
            "runs": series.runs, "events": series.events, "seed": seed, "confidence": self.confidence,
            "complete": limit.is_none() && loaded.share.shard().is_none(),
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

    fn random_runs(&self, loaded: &Loaded, shared: &Shared, limits: &Limits) -> Fallible<Exit> {
        loaded.share.require_whole()?;
        let series = &self.series;
        if series.samples.is_some() || series.plot.is_some() || !series.measures.is_empty() {
            return Err(Failure::new(
                "`--samples`, `--measure` and `--plot` follow measures over time: give `--time T`",
            ));
        }
        let (runs, steps) = (self.runs.map_or(1, NonZeroU64::get), self.steps.unwrap_or(random_runs::DEFAULT_STEPS));
        random_runs::run(loaded, runs, steps, &series.page, shared, limits)
    }
}
