//! Measures over time, averaged over random runs.

use std::num::NonZeroU64;

use abccheck_stochastic::{Sampler, sample_series};

use super::options::in_range;
use super::{Error, Model, Options};
use crate::cli::numbers;
use crate::commands::series::times;
use crate::failure::Failure;
use crate::load::{Measures, Wanted};
use crate::report::series;

/// What to sample, and when.
#[derive(Clone, Debug)]
#[must_use]
pub struct Simulation {
    end: f64,
    samples: usize,
    measures: Vec<String>,
}

/// The result of a simulation.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Series {
    /// One for each measure.
    pub curves: Vec<Curve>,
    /// The runs that were finished.
    pub runs: u64,
    /// With [`Options::seed`], it gives the same series again.
    pub seed: u64,
    /// False if a limit left some runs undone.
    pub complete: bool,
}

/// One measure over time.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Curve {
    /// Such as `Infected` or `Waiting(2)`.
    pub measure: String,
    /// In the order of time.
    pub points: Vec<Point>,
}

/// One measure at one time, over all the runs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// When it was sampled.
    pub time: f64,
    /// None if the measure had no value in any run, as the minimum of nothing has none.
    pub mean: Option<f64>,
    /// The standard deviation, which takes two values.
    pub deviation: Option<f64>,
    /// Bounds on the mean, at [`Options::confidence`].
    pub interval: Option<(f64, f64)>,
}

impl Simulation {
    /// Samples every measure that needs no argument, or has a range for it, at 101 times from 0 to `end`.
    pub fn until(end: f64) -> Self {
        Self { end, samples: 100, measures: Vec::new() }
    }

    /// Samples at `samples + 1` evenly spaced times.
    pub fn samples(self, samples: usize) -> Self {
        Self { samples, ..self }
    }

    /// Adds a measure, such as `Infected` or `Waiting(2)`, to those sampled in place of all.
    pub fn measure(mut self, measure: &str) -> Self {
        self.measures.push(measure.into());
        self
    }
}

impl Model {
    /// Averages measures over [`Options::runs`] random runs.
    ///
    /// ```
    /// use abccheck::{Language, Loader, Options, Simulation};
    ///
    /// let model = Loader::text(Language::Pepa, "Up = (fail, 1.0).Down; Down = (mend, 9.0).Up; Up[100]").load()?;
    /// let series = model.simulate(&Simulation::until(5.0).measure("Up"), &Options::new().runs(200).seed(1))?;
    /// let (low, high) = series.curves[0].points[100].interval.unwrap();
    /// assert!(89.0 < low && high < 91.0);
    /// # Ok::<(), abccheck::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A model error in a run, a measure that the model does not have, or a number out of its range.
    pub fn simulate(&self, simulation: &Simulation, options: &Options) -> Result<Series, Error> {
        self.with_loaded(Wanted::NONE, options, |loaded| {
            if simulation.samples == 0 {
                return Err(Failure::new("the number of samples is 0"));
            }
            let (probability, seed, limits) = (options.probability()?, options.resources.seed(), options.limits());
            let measures = Measures::chosen(loaded, &simulation.measures)?;
            let times =
                times(in_range("time", simulation.end, numbers::time)?, simulation.samples, &measures, &limits)?;
            let (sampler, runs) = (
                Sampler { model: &*loaded.model, seed, limits: &limits },
                probability.runs.map_or(100, NonZeroU64::get),
            );
            let (sampled, limit) = sample_series(sampler, &measures.observables, &times, 0..runs)
                .map_err(|fault| loaded.failure(fault))?;
            let curves =
                series::Curve::sampled(&measures.names, &times, &sampled, probability.settings(seed).confidence);
            let point = |point: series::Point| Point {
                time: point.x,
                mean: point.mean,
                deviation: point.deviation,
                interval: point.interval.map(|bounds| (bounds.low, bounds.high)),
            };
            let curves = curves
                .into_iter()
                .map(|curve| Curve { measure: curve.name, points: curve.points.into_iter().map(point).collect() });
            Ok(Series { curves: curves.collect(), runs: sampled.runs, seed, complete: limit.is_none() })
        })
    }
}
