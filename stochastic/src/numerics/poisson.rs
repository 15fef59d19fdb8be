//! The Poisson probabilities that uniformisation needs, computed outwards from the mode as Fox and Glynn do.

/// The probability left out is below this, so that even a tiny result has correct digits.
pub(super) const TAIL: f64 = 1e-30;

pub(super) struct Poisson {
    first: u64,
    weights: Vec<f64>,
    /// For each weight, the sum of those after it.
    later: Vec<f64>,
}

impl Poisson {
    /// Counts outside this range have no weight.
    pub fn support(mean: f64) -> (f64, f64) {
        ((mean - 13.0 * mean.sqrt()).floor().max(0.0), (mean + 13.0 * mean.sqrt() + 60.0).ceil())
    }

    pub fn new(mean: f64) -> Self {
        let (least, most) = Self::support(mean);
        let (first, mode) = (least as u64, mean as u64);
        let mut weights = vec![1.0];
        (first + 1..=mode).rev().for_each(|count| weights.push(weights[weights.len() - 1] * count as f64 / mean));
        weights.reverse();
        for count in mode + 1..=most as u64 {
            let weight = weights[weights.len() - 1] * mean / count as f64;
            weights.push(weight);
            // Past twice the mean, each weight is more than the sum of all the rest.
            if count as f64 > 2.0 * mean && weight < TAIL * TAIL {
                break;
            }
        }
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        let mut later = vec![0.0; weights.len()];
        (1..weights.len()).rev().for_each(|at| later[at - 1] = later[at] + weights[at]);
        Self { first, weights, later }
    }

    pub fn last(&self) -> u64 {
        self.first + self.weights.len() as u64 - 1
    }

    /// The probabilities of exactly `count` jumps and of more.
    pub fn at(&self, count: u64) -> (f64, f64) {
        count.checked_sub(self.first).map_or((0.0, 1.0), |at| (self.weights[at as usize], self.later[at as usize]))
    }
}
