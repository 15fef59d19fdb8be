//! Means, deviations and Student's intervals.

use statrs::distribution::{ContinuousCDF, Normal, StudentsT};

use super::ExactSum;
use crate::Bounds;

/// A summary of samples that is the same however they were ordered, or split and merged.
#[derive(Clone, Debug, Default)]
pub struct Moments {
    pub count: u64,
    pub sum: ExactSum,
    pub squares: ExactSum,
}

impl Moments {
    /// Adds a sample, unless it is not finite, as the minimum of nothing is.
    pub fn add(&mut self, sample: f64) {
        if sample.is_finite() {
            self.count += 1;
            self.sum.add(sample);
            self.squares.add_product(sample, sample);
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.count += other.count;
        self.sum.extend(other.sum.parts().iter().copied());
        self.squares.extend(other.squares.parts().iter().copied());
    }

    pub fn mean(&self) -> Option<f64> {
        let count = self.count as f64;
        let rough = self.sum.value() / count;
        // Correcting for the first rounding makes the mean of equal samples that very number.
        let mut rest = self.sum.clone();
        rest.add_product(-rough, count);
        Some(rough + rest.value() / count).filter(|mean| mean.is_finite())
    }

    /// The sample standard deviation, which takes two samples.
    pub fn deviation(&self) -> Option<f64> {
        let count = self.count as f64;
        let mut spread = ExactSum::default();
        self.squares.parts().iter().for_each(|&part| spread.add_product(count, part));
        for &a in self.sum.parts() {
            self.sum.parts().iter().for_each(|&b| spread.add_product(-a, b));
        }
        let variance = spread.value() / (count * (count - 1.0));
        variance.is_finite().then(|| variance.max(0.0).sqrt())
    }
}

/// Intervals for means at one confidence.
#[derive(Clone, Debug)]
pub struct Student {
    risk: f64,
    /// The last count and its quantile, since a time series asks for the same one at every point.
    remembered: (u64, f64),
}

impl Student {
    pub fn new(confidence: f64) -> Self {
        Self { risk: 1.0 - confidence, remembered: (0, 0.0) }
    }

    pub fn interval(&mut self, moments: &Moments) -> Option<Bounds> {
        let (mean, deviation) = (moments.mean()?, moments.deviation()?);
        if self.remembered.0 != moments.count {
            self.remembered = (moments.count, quantile((moments.count - 1) as f64, self.risk / 2.0));
        }
        Some(Bounds::around(mean, self.remembered.1 * deviation / (moments.count as f64).sqrt()))
    }
}

/// The value that a standard normal variable exceeds with this probability.
pub(super) fn normal_quantile(tail: f64) -> f64 {
    -Normal::standard().inverse_cdf(tail.clamp(1e-300, 0.5))
}

fn quantile(freedom: f64, tail: f64) -> f64 {
    let z = normal_quantile(tail);
    if freedom > 5000.0 {
        // Fisher's expansion, where the incomplete beta function loses digits.
        return z
            + (z.powi(3) + z) / (4.0 * freedom)
            + (5.0 * z.powi(5) + 16.0 * z.powi(3) + 3.0 * z) / (96.0 * freedom * freedom);
    }
    let student = StudentsT::new(0.0, 1.0, freedom).expect("there are two samples");
    super::binomial::bisect(z, 1e18, |t| student.sf(t) > tail)
}
