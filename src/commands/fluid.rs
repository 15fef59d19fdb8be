//! `abccheck fluid`.

use std::num::NonZeroU64;
use std::path::PathBuf;

use abccheck_lts::MeanField;
use abccheck_stochastic::{Sampler, Trajectory, sample_series, solve_mean_field};
use serde_json::json;

use super::series::{FORMATS, SeriesOptions};
use crate::cli::{Exit, Shared, numbers};
use crate::failure::Fallible;
use crate::load::{Loaded, Wanted};
use crate::report::numbers::{percent, rough};
use crate::report::plot::Plot;
use crate::report::series::{Curve, Point, json_rows};
use crate::report::{counted, json};
use crate::terminal::Format;

/// Solve a model's mean-field equations, at a cost that does not grow with its population
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  abccheck fluid flu.paloma --time 60 --runs 100 --plot flu.svg\n  \
    abccheck fluid flu.paloma --equations")]
pub(crate) struct Fluid {
    /// The model file
    model: PathBuf,
    #[command(flatten)]
    series: SeriesOptions,
    /// Print the equations instead of solving them
    #[arg(long, conflicts_with_all = ["plot", "report", "runs"])]
    equations: bool,
    /// Also simulate this many runs, and lay their means and bands over the plot
    #[arg(long, value_name = "N")]
    runs: Option<NonZeroU64>,
    /// The confidence of those bands
    #[arg(long, value_name = "C", default_value = "0.99", value_parser = numbers::confidence)]
    confidence: f64,
}

impl Fluid {
    pub fn run(&self, shared: &Shared) -> Fallible<Exit> {
        let format =
            shared.output.format_among(if self.equations { &[Format::Text, Format::Json] } else { &FORMATS })?;
        let limits = shared.resources.limits();
        let loaded = super::open(&self.model, shared, Wanted::NONE)?;
        let field = loaded.model.mean_field().map_err(|fault| loaded.failure(fault))?;
        if self.equations {
            write_equations(&*field, &loaded, format, shared)?;
            return Ok(Exit::Success);
        }
        let (measures, times) = self.series.prepare(&loaded, shared, &limits)?;
        let solution =
            solve_mean_field(&*field, &measures.observables, &times, &limits).map_err(|fault| loaded.failure(fault))?;
        let curves = curves(&measures.names, &times, &solution);

        let mut facts = json!({"runs": 0, "events": 0, "seed": null});
        let mut title = format!("{}: mean field", super::file_name(&loaded));
        let equations = counted(field.initial().len() as u64, "equation");
        let mut summary = format!("{}: {equations}, {}", loaded.name, counted(solution.steps as u64, "step"));
        if let Some(time) = solution.stiff_from {
            summary += &format!(", implicit from time {}", rough(time));
        }
        let (mut overlays, mut limit) = (Vec::new(), solution.limit);
        if let Some(runs) = self.runs.filter(|_| limit.is_none()) {
            let sampler = Sampler { model: &*loaded.model, seed: shared.resources.seed(), limits: &limits };
            let sample = || sample_series(sampler, &measures.observables, &times, 0..runs.get());
            let series;
            (series, limit) =
                shared.output.with_progress(&limits, "runs", sample).map_err(|fault| loaded.failure(fault))?;
            overlays = Curve::sampled(&measures.names, &times, &series, self.confidence);
            facts = json!({
                "runs": series.runs, "events": series.events, "seed": sampler.seed, "confidence": self.confidence,
                "simulated": json_rows(&overlays),
            });
            let (runs, seed) = (counted(series.runs, "run"), sampler.seed);
            title += &format!("; dashed, {runs} with {} bands, seed {seed}", percent(self.confidence));
            if let Some(gap) = largest_gap(&curves, &overlays) {
                summary += &format!("; the means of {runs} with seed {seed} are within {} of the solution", rough(gap));
            }
        }
        facts["complete"] = limit.is_none().into();
        if let Some(limit) = limit {
            facts["stopped_by"] = json::limit(limit);
            summary += &format!(" (stopped by {limit})");
        }
        let plot = Plot { title: &title, x_label: "time", curves: &curves, overlays: &overlays };
        self.series.write(&loaded, shared, plot, facts, &summary)?;
        Ok(if limit.is_some() { Exit::Unknown } else { Exit::Success })
    }
}

fn curves(names: &[String], times: &[f64], solution: &Trajectory) -> Vec<Curve> {
    let curve = |(place, name): (usize, &String)| {
        let point = |(&x, row): (&f64, &Vec<f64>)| Point {
            x,
            mean: Some(row[place]).filter(|y| y.is_finite()),
            ..Point::default()
        };
        Curve { name: name.clone(), points: times.iter().zip(&solution.rows).map(point).collect() }
    };
    names.iter().enumerate().map(curve).collect()
}

fn largest_gap(curves: &[Curve], overlays: &[Curve]) -> Option<f64> {
    let pairs = curves.iter().zip(overlays).flat_map(|(curve, overlay)| curve.points.iter().zip(&overlay.points));
    pairs.filter_map(|(solved, sampled)| Some((solved.mean? - sampled.mean?).abs())).reduce(f64::max)
}

fn write_equations(field: &dyn MeanField, loaded: &Loaded, format: Format, shared: &Shared) -> Fallible<()> {
    let (initial, lines) = (field.initial(), field.equations());
    let (equations, abbreviations) = lines.split_at(initial.len());
    if format == Format::Json {
        let equation = |((name, side), initial)| json!({"population": name, "initial": initial, "derivative": side});
        return shared.output.write_json(&json!({
            "version": json::VERSION,
            "model": loaded.name,
            "equations": equations.iter().cloned().zip(initial).map(equation).collect::<Vec<_>>(),
            "abbreviations": abbreviations.iter().map(|(name, value)| json!({"name": name, "value": value})).collect::<Vec<_>>(),
        }));
    }
    shared.output.stream(|out| {
        equations.iter().try_for_each(|(name, side)| writeln!(out, "d{name}/dt = {side}"))?;
        if !abbreviations.is_empty() {
            writeln!(out, "\nwhere")?;
        }
        abbreviations.iter().try_for_each(|(name, value)| writeln!(out, "  {name} = {value}"))?;
        writeln!(out, "\nAt time 0, all are 0 but")?;
        let mut occupied = equations.iter().zip(&initial).filter(|(_, initial)| **initial != 0.0);
        occupied.try_for_each(|((name, _), initial)| writeln!(out, "  {name} = {initial}"))
    })
}
