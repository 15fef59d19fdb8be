//! Expected values at a time and up to a time, by uniformisation.

use rayon::prelude::*;

use super::poisson::{Poisson, TAIL};
use super::{Bounds, Effort, LongRun, Stop, squaring};
use crate::chain::{Chain, Sparse};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Moment {
    /// The value at the time.
    At,
    /// Its average from 0 to the time.
    Average,
}

/// A chain whose jumps, some of which go nowhere, all come at one rate.
pub(super) struct Uniformised {
    pub jumps: Sparse,
    pub stays: Vec<f64>,
    /// The mean number of jumps in the time of interest.
    pub mean: f64,
}

impl Uniformised {
    /// Sets `next` to what each state expects of `values` one jump later.
    pub fn step(&self, values: &[f64], next: &mut [f64]) {
        const ROWS: usize = 8192;
        let fill = |(chunk, next): (usize, &mut [f64])| {
            for (next, state) in next.iter_mut().zip(chunk * ROWS..) {
                let value = self.stays[state] * values[state] + self.jumps.dot(self.jumps.span(state), values);
                // Subnormal numbers are very slow.
                *next = if value < 1e-290 { 0.0 } else { value };
            }
        };
        if next.len() > 4 * ROWS {
            next.par_chunks_mut(ROWS).enumerate().for_each(fill);
        } else {
            next.chunks_mut(ROWS).enumerate().for_each(fill);
        }
    }
}

/// What each state expects of a finite value.
pub(crate) fn transient(
    chain: &Chain,
    values: &[f64],
    time: f64,
    moment: Moment,
    effort: Effort,
) -> Result<Vec<Bounds>, Stop> {
    let range = Bounds::hull(values.iter().map(|&value| Bounds::exactly(value)));
    // A rate above the greatest lets every state stay put, so the jumps have no period.
    let rate = 1.02 * (0..chain.len()).map(|state| chain.exit_rate(state)).fold(0.0, f64::max);
    if rate * time == 0.0 || range.radius() == 0.0 {
        return Ok(values.iter().map(|&value| Bounds::exactly(value)).collect());
    }
    if !effort.limits.has_room(12 * chain.rates.entries() + 72 * chain.len()) {
        return Err(Stop::Limit(abccheck_lts::Limit::Memory));
    }
    let (floor, width) = (range.low.min(0.0), range.high - range.low.min(0.0));
    let shares: Vec<f64> = values.iter().map(|value| (value - floor) / width).collect();
    let stays = (0..chain.len()).map(|state| 1.0 - chain.exit_rate(state) / rate).collect();
    let uniformised = Uniformised { jumps: chain.rates.divided(|_| rate), stays, mean: (rate * time).min(1e300) };

    let steps = Poisson::support(uniformised.mean).1;
    let step_cost = (chain.rates.entries() + 4 * chain.len()) as f64;
    let dense_cost = squaring::cost(&uniformised, effort);
    // Beyond this many steps their rounding alone would pass the precision.
    let accurate = effort.precision.max(super::NUMERICAL_PRECISION) / (2.5 * f64::EPSILON);
    let affordable = (dense_cost.min(effort.work) / step_cost).min(accurate);
    // If the steps cannot all be taken, a few may still show that the chain has settled.
    let allowed = if steps <= affordable { steps } else { affordable / 8.0 };
    let found = match iterate(chain, &uniformised, &shares, moment, allowed as u64, effort)? {
        Some(found) => found,
        None if dense_cost.is_finite() && dense_cost <= effort.work => {
            squaring::transient(&uniformised, &shares, moment, effort)?
        }
        None => return Err(Stop::Stiff(steps)),
    };
    let rescaled = |share: Bounds| share.times(width) + Bounds::around(floor, -2.0 * floor * f64::EPSILON);
    Ok(found.into_iter().map(|share| rescaled(share).within(range)).collect())
}

/// The sum over the number of jumps, for values between 0 and 1. `None` if it takes more than `allowed` steps.
fn iterate(
    chain: &Chain,
    uniformised: &Uniformised,
    values: &[f64],
    moment: Moment,
    allowed: u64,
    effort: Effort,
) -> Result<Option<Vec<Bounds>>, Stop> {
    let mean = uniformised.mean;
    let (first, last) = Poisson::support(mean);
    let poisson = (first <= allowed as f64).then(|| Poisson::new(mean));
    let (mut now, mut next, mut sums) = (values.to_vec(), values.to_vec(), vec![0.0; values.len()]);
    let rounded = |sum: f64, count: u64| Bounds::around(sum, sum * 2.0 * f64::EPSILON * (count + 16) as f64 + TAIL);
    let settled = effort.precision / 16.0;
    let mut limit = None;
    for count in 0..=allowed {
        let (exactly, more) = poisson.as_ref().map_or((0.0, 1.0), |poisson| poisson.at(count));
        let weight = if moment == Moment::At { exactly } else { more / mean };
        if weight > 0.0 {
            sums.iter_mut().zip(&now).for_each(|(sum, value)| *sum += weight * value);
        }
        if poisson.as_ref().is_some_and(|poisson| count == poisson.last()) {
            return Ok(Some(sums.into_iter().map(|sum| rounded(sum, count)).collect()));
        }
        uniformised.step(&now, &mut next);
        std::mem::swap(&mut now, &mut next);
        effort.go_on()?;

        // Values that have stopped moving may only be slow. But a jump never takes them further from their limit, so
        // once they are close to that, they stay close.
        let is_worthwhile = count % 64 == 63 && (count as f64) < first && last > 2e4 + 2.0 * count as f64;
        if is_worthwhile && now.iter().zip(&next).all(|(a, b)| (a - b).abs() < settled) {
            let limit = limit.get_or_insert_with(|| {
                let effort = Effort { precision: settled, ..effort };
                LongRun::new(chain, effort).and_then(|long_run| long_run.means(values, effort))
            });
            let Ok(limit) = limit else { continue };
            let distances = now.iter().zip(&*limit).map(|(value, limit)| (value - limit.low).max(limit.high - value));
            let distance = distances.fold(0.0, f64::max);
            if distance < settled {
                let rest = if moment == Moment::At { 1.0 } else { 1.0 - (count + 1) as f64 / mean };
                let whole = |(sum, limit): (&f64, &Bounds)| {
                    rounded(sum + rest * limit.middle(), count) + Bounds::around(0.0, distance + limit.radius())
                };
                return Ok(Some(sums.iter().zip(&*limit).map(whole).collect()));
            }
        }
    }
    Ok(None)
}
