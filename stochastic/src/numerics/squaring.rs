//! Transient values of a small, stiff chain: uniformise a very short time, then double it by squaring the matrix.
//!
//! The cost grows with the logarithm of the stiffness. No entry is negative, so nothing cancels, and each row is
//! scaled back to a sum of 1, so that rounding is not doubled along with the time.

use rayon::prelude::*;

use super::poisson::{Poisson, TAIL};
use super::transient::{Moment, Uniformised};
use super::{Bounds, Effort, Stop};

/// The matrix of the short time is exact up to this many jumps.
const JUMPS: u64 = 24;

/// Enough that the short time has a mean of 1/64 of a jump, or less.
fn doublings(uniformised: &Uniformised) -> i32 {
    (uniformised.mean.log2().ceil() as i32 + 6).max(0)
}

/// In the multiplications of a sparse product, which are several times slower. Infinite if there is no room.
pub(super) fn cost(uniformised: &Uniformised, effort: Effort) -> f64 {
    let size = uniformised.stays.len();
    if size > 10_000 || !effort.limits.has_room(16 * size * size) {
        return f64::INFINITY;
    }
    let start = JUMPS as f64 * (size * (uniformised.jumps.entries() + 4 * size)) as f64;
    1e5 + start + f64::from(doublings(uniformised)) * (size as f64).powi(3) / 3.0
}

/// What each state expects of values between 0 and 1.
pub(super) fn transient(
    uniformised: &Uniformised,
    values: &[f64],
    moment: Moment,
    effort: Effort,
) -> Result<Vec<Bounds>, Stop> {
    let (size, doublings) = (values.len(), doublings(uniformised));
    let mean = uniformised.mean * 0.5f64.powi(doublings);
    let poisson = Poisson::new(mean);
    let series = |mut now: Vec<f64>, weight: &(dyn Fn(u64) -> f64 + Sync)| {
        let (mut next, mut sums) = (vec![0.0; size], vec![0.0; size]);
        for count in 0..=JUMPS.min(poisson.last()) {
            let weight = weight(count);
            sums.iter_mut().zip(&now).for_each(|(sum, value)| *sum += weight * value);
            uniformised.step(&now, &mut next);
            std::mem::swap(&mut now, &mut next);
        }
        sums
    };
    let mut averages = series(values.to_vec(), &|count| poisson.at(count).1 / mean);
    // Stored by columns: the probabilities of being in one state, from each start.
    let unit = |target: usize| (0..size).map(|state| f64::from(state == target)).collect();
    let mut columns: Vec<Vec<f64>> =
        (0..size).into_par_iter().map(|target| series(unit(target), &|count| poisson.at(count).0)).collect();
    let ones = vec![1.0; size];
    for _ in 0..doublings {
        let later = product(&columns, &averages);
        averages.iter_mut().zip(later).for_each(|(average, later)| *average = (*average + later) / 2.0);
        let squared = columns.par_iter().map(|column| effort.go_on().map(|()| product(&columns, column)));
        columns = squared.collect::<Result<_, _>>()?;
        let totals = product(&columns, &ones);
        for column in &mut columns {
            // Products of smaller entries would be subnormal, and very slow.
            column.iter_mut().zip(&totals).for_each(|(entry, total)| *entry *= f64::from(*entry > 1e-150) / total);
        }
    }
    let found = if moment == Moment::At { product(&columns, values) } else { averages };
    let rounding = 4.0 * f64::EPSILON * (size + 16) as f64 * f64::from(doublings + 1);
    let truncation = TAIL + uniformised.mean * 1e-65;
    Ok(found.into_iter().map(|value| Bounds::around(value, value * rounding + truncation)).collect())
}

fn product(columns: &[Vec<f64>], vector: &[f64]) -> Vec<f64> {
    let mut sums = vec![0.0; vector.len()];
    for (column, &factor) in columns.iter().zip(vector).filter(|&(_, &factor)| factor > 0.0) {
        sums.iter_mut().zip(column).for_each(|(sum, entry)| *sum += factor * entry);
    }
    sums
}
