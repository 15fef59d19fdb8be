//! Clopper and Pearson's interval for a probability.

use statrs::function::factorial::ln_binomial;

use super::moments::normal_quantile;
use crate::Bounds;

/// How the runs came out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub satisfied: u64,
    pub violated: u64,
    pub undecided: u64,
}

impl Tally {
    pub fn add(&mut self, outcome: Option<bool>) {
        *match outcome {
            Some(true) => &mut self.satisfied,
            Some(false) => &mut self.violated,
            None => &mut self.undecided,
        } += 1;
    }

    pub fn runs(&self) -> u64 {
        self.satisfied + self.violated + self.undecided
    }

    /// The share of satisfying runs, with half of the undecided ones.
    pub fn share(&self) -> f64 {
        (self.satisfied as f64 + self.undecided as f64 / 2.0) / self.runs() as f64
    }

    /// An interval that misses the probability with at most this risk, however the undecided runs would have ended.
    pub fn interval(&self, risk: f64) -> Bounds {
        let least = |count: u64| least_probability(count, self.runs(), risk / 2.0);
        Bounds { low: least(self.satisfied), high: 1.0 - least(self.violated) }
    }
}

/// A number of runs after which the interval is within `precision` of the share, whatever that is.
pub(crate) fn runs_for_precision(precision: f64, risk: f64) -> u64 {
    // The normal approximation at one half, and a margin for the discreteness.
    ((normal_quantile(risk / 2.0) / (2.0 * precision)).powi(2) + 2.0 / precision).ceil() as u64
}

/// The probability of success at which `count` or more successes have the probability `tail`.
fn least_probability(count: u64, runs: u64, tail: f64) -> f64 {
    if count == 0 {
        return 0.0;
    }
    let ways = ln_binomial(runs, count);
    let at_least = |p: f64| {
        let (mut term, mut sum) = (1.0, 1.0);
        for successes in count..runs {
            term *= (runs - successes) as f64 / (successes + 1) as f64 * p / (1.0 - p);
            sum += term;
            if term < sum * f64::EPSILON {
                break;
            }
        }
        sum * (ways + count as f64 * p.ln() + (runs - count) as f64 * (-p).ln_1p()).exp()
    };
    bisect(0.0, count as f64 / runs as f64, |p| at_least(p) < tail)
}

/// Where `is_below` stops holding, between two numbers that are not negative.
pub(super) fn bisect(low: f64, high: f64, is_below: impl Fn(f64) -> bool) -> f64 {
    // Such numbers are ordered as their bits are.
    let (mut low, mut high) = (low.abs().to_bits(), high.to_bits());
    while low + 1 < high {
        let middle = low.midpoint(high);
        *(if is_below(f64::from_bits(middle)) { &mut low } else { &mut high }) = middle;
    }
    f64::from_bits(low)
}
