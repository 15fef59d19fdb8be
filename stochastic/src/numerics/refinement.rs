//! An iterative solution with a proof of its error.
//!
//! The matrix M of a region has a non-negative inverse. So if the residual of x is at most c·g in every row, and some
//! w has Mw ≥ g, then x is within c·w of the solution in every row. A small change between iterations, the usual
//! test, proves nothing on a stiff chain. Solutions and residuals are kept in twice the precision of a double, as w
//! can be large.

use super::krylov::Krylov;
use super::region::{Region, Side};
use super::{Bounds, Effort, Stop};
use crate::statistics::{two_product, two_sum};

/// A number as a double and what rounding took from it.
#[derive(Clone, Copy, Default)]
struct Wide(f64, f64);

impl Wide {
    fn plus(self, term: f64) -> Self {
        let (sum, lost) = two_sum(self.0, term);
        Self(sum, self.1 + lost)
    }

    fn plus_product(self, factor: f64, other: Self) -> Self {
        let (product, lost) = two_product(factor, other.0);
        Self(self.0, self.1 + lost + factor * other.1).plus(product)
    }

    fn value(self) -> f64 {
        self.0 + self.1
    }
}

/// The equations of the region's jump chain, `(1 + excess) x - Bx = b`.
struct Equations<'a> {
    krylov: Krylov,
    /// By how much the rounded probabilities of a state's jumps miss 1, which could outweigh a small leak.
    excess: Vec<f64>,
    effort: Effort<'a>,
}

/// The most corrections to one solution.
const ROUNDS: usize = 12;
/// The error in a wide residual, relative to the solution.
const WIDE_ROUNDING: f64 = 1e-29;

impl Equations<'_> {
    fn residual(&self, given: &[f64], solution: &[Wide]) -> Vec<f64> {
        let of_row = |row: usize| {
            let own = Wide(given[row], -solution[row].1 - self.excess[row] * solution[row].0).plus(-solution[row].0);
            self.krylov.matrix.row(row).fold(own, |sum, (column, value)| sum.plus_product(value, solution[column]))
        };
        (0..given.len()).map(|row| of_row(row).value()).collect()
    }

    /// Corrects a solution until `shortfall`, the factor by which its residual is too large, is at most 1, or no
    /// progress is made. Returns the residual.
    fn refine(
        &mut self,
        given: &[f64],
        solution: &mut Vec<Wide>,
        shortfall: impl Fn(&[f64], &[Wide]) -> f64,
    ) -> Result<Vec<f64>, Stop> {
        let mut residual = self.residual(given, solution);
        let mut failures = 0;
        for _ in 0..ROUNDS {
            let missing = shortfall(&residual, solution);
            if missing <= 1.0 || failures == 3 || self.krylov.is_spent(self.effort) {
                break;
            }
            let correction = self.krylov.solve(&residual, (0.1 / missing).clamp(1e-13, 1e-2), self.effort)?;
            let corrected = solution.iter().zip(correction).map(|(value, change)| {
                let sum = value.plus(change);
                Wide(sum.0, 0.0).plus(sum.1)
            });
            let corrected: Vec<Wide> = corrected.collect();
            if corrected.iter().all(|value| value.0.is_finite()) {
                let before = total(&residual);
                (residual, *solution) = (self.residual(given, &corrected), corrected);
                failures += usize::from(total(&residual) > before / 2.0);
            } else {
                failures += 1;
            }
        }
        Ok(residual)
    }
}

fn total(values: &[f64]) -> f64 {
    values.iter().map(|value| value.abs()).sum()
}

/// The least c for which the residual, with its own rounding, is within c times the gauge.
fn ratio(residual: &[f64], solution: &[Wide], gauge: &[f64]) -> f64 {
    let rows = residual.iter().zip(solution).zip(gauge);
    let ratios = rows.map(|((residual, value), gauge)| (residual.abs() + WIDE_ROUNDING * value.0.abs()) / gauge);
    ratios.fold(0.0, |most, ratio| if ratio.is_nan() { f64::INFINITY } else { ratio.max(most) })
}

/// Solves a region's equations, or gives `None` if the error cannot be brought within the precision.
pub(super) fn solve(region: &Region, side: Side, given: &[f64], effort: Effort) -> Result<Option<Vec<Bounds>>, Stop> {
    let size = given.len();
    let exits: Vec<f64> = (0..size).map(|state| region.exit_rate(state)).collect();
    let jumps = region.rates.divided(|state| exits[state]);
    let leaks: Vec<f64> = region.leaks.iter().zip(&exits).map(|(leak, exit)| leak / exit).collect();
    let excess = |state: usize| jumps.row(state).fold(Wide(-1.0, 0.0).plus(leaks[state]), |sum, jump| sum.plus(jump.1));
    let excess = (0..size).map(|state| excess(state).value()).collect();
    let (matrix, given) = match side {
        Side::Values => (jumps, given.iter().zip(&exits).map(|(given, exit)| given / exit).collect()),
        Side::Sojourns => (jumps.transposed(), given.to_vec()),
    };
    let mut equations = Equations { krylov: Krylov::new(matrix), excess, effort };
    let mut solution = vec![Wide::default(); size];
    let goal = effort.precision / 16.0;
    let residual = equations.refine(&given, &mut solution, |residual, _| total(residual) / (total(&given) * goal))?;

    // A gauge shaped like the residual gives a tight bound, and its floor keeps it easy to prove.
    let mean = (total(&residual) / size as f64).max(f64::MIN_POSITIVE);
    let gauge: Vec<f64> = residual.iter().map(|residual| 1.0 + residual.abs() / mean).collect();
    let mut spread = vec![Wide::default(); size];
    let unproven = equations.refine(&gauge, &mut spread, |residual, spread| 2.0 * ratio(residual, spread, &gauge))?;
    let proven = 1.0 - ratio(&unproven, &spread, &gauge);
    if proven < 0.1 {
        return Ok(None);
    }
    let spread: Vec<f64> = spread.iter().map(|spread| spread.value() / proven).collect();

    // Values are wanted one by one. Sojourns are wanted as shares of all visits, of all time and of all that leaks.
    let shortfall = |residual: &[f64], solution: &[Wide]| {
        let share = |weight: &dyn Fn(usize) -> f64| {
            let sum = |of: &dyn Fn(usize) -> f64| (0..size).map(|state| weight(state) * of(state)).sum::<f64>();
            sum(&|state| spread[state]) / sum(&|state| solution[state].0.abs())
        };
        let reach = match side {
            Side::Values => spread.iter().fold(0.0, |most, &spread| f64::max(most, spread)),
            Side::Sojourns => share(&|_| 1.0).max(share(&|state| 1.0 / exits[state])).max(share(&|state| leaks[state])),
        };
        ratio(residual, solution, &gauge) * reach / goal
    };
    let residual = equations.refine(&given, &mut solution, shortfall)?;
    let error = ratio(&residual, &solution, &gauge);
    let bounds = (0..size).map(|state| {
        let value = solution[state].value();
        let bounds = Bounds::around(value, error * spread[state] + 64.0 * f64::EPSILON * value.abs());
        let bounds = bounds.within(Bounds { low: 0.0, high: f64::INFINITY });
        if side == Side::Values { bounds } else { bounds.times(1.0 / exits[state]) }
    });
    Ok((shortfall(&residual, &solution) <= 4.0).then(|| bounds.collect()))
}
