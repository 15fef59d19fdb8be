//! Measures over time, averaged over runs.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use abccheck_lts::{Halt, Limit, Observable, Run};
use abccheck_source::Fault;
use rayon::prelude::*;

use super::{Cut, Sampler, observed};
use crate::Moments;

/// The samples of some runs. Merging those of other runs gives exactly what one pass over all of them gives.
#[derive(Clone, Debug, Default)]
pub struct Series {
    /// For each time in turn, one for each measure.
    pub points: Vec<Moments>,
    pub runs: u64,
    pub events: u64,
}

impl Series {
    pub fn merge(&mut self, other: &Self) {
        self.points.iter_mut().zip(&other.points).for_each(|(point, other)| point.merge(other));
        self.runs += other.runs;
        self.events += other.events;
    }
}

/// The `samples + 1` evenly spaced times from 0 to `end`.
pub fn sample_times(end: f64, samples: usize) -> Vec<f64> {
    // Fifteen digits make a tenth of 0.3 the number that a person would write.
    let tidy = |time: f64| format!("{time:.14e}").parse().unwrap_or(time);
    (0..samples).map(|k| tidy(end / samples as f64 * k as f64)).chain([end]).collect()
}

/// The samples held at once, before they are summed.
const WAVE_SAMPLES: usize = 1 << 20;

/// Samples the measures at the times, in each of a range of runs. A limit leaves the first runs of the range.
pub fn sample_series(
    sampler: Sampler,
    measures: &[Observable],
    times: &[f64],
    runs: Range<u64>,
) -> Result<(Series, Option<Limit>), Fault> {
    let cells = times.len() * measures.len();
    let mut series = Series { points: vec![Moments::default(); cells], ..Series::default() };
    let count = runs.end - runs.start;
    sampler.limits.progress().done.store(0, Relaxed);
    sampler.limits.progress().total.store(count, Relaxed);
    let mut workers = sampler.workers(count, || ())?;
    let follow = |run: &mut dyn Run, _: &mut ()| -> Result<(Vec<f64>, u64), Cut> {
        let (mut samples, mut events, mut has_ended) = (Vec::with_capacity(cells), 0, false);
        for &time in times {
            let (taken, halt) = if has_ended { (0, Halt::Final) } else { sampler.advance(run, time, u64::MAX)? };
            (events, has_ended) = (events + taken, halt == Halt::Final);
            if taken == 0 && !samples.is_empty() {
                samples.extend_from_within(samples.len() - measures.len()..);
                continue;
            }
            sampler.go_on()?;
            for &measure in measures {
                samples.push(observed(run, measure)?);
            }
        }
        Ok((samples, events))
    };
    let wave = (WAVE_SAMPLES / (cells + 16)).max(2 * workers.len()) as u64;
    while series.runs < count {
        let from = runs.start + series.runs;
        let (finished, limit) = sampler.wave(&mut workers, from..runs.end.min(from.saturating_add(wave)), follow)?;
        series.points.par_chunks_mut(64).enumerate().for_each(|(chunk, points)| {
            for (samples, _) in &finished {
                points.iter_mut().zip(&samples[64 * chunk..]).for_each(|(point, &sample)| point.add(sample));
            }
        });
        series.runs += finished.len() as u64;
        series.events += finished.iter().map(|run| run.1).sum::<u64>();
        if limit.is_some() {
            return Ok((series, limit));
        }
    }
    Ok((series, None))
}
