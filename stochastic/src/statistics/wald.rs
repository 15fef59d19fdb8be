//! Wald's sequential probability ratio test, in the form that may answer "too close to call".
//!
//! One test between θ - δ and θ + δ says anything at all when the probability lies between them. So, as in Younes's
//! "Error control for probabilistic model checking", θ itself is tested against each. A wrong side is then as rare as
//! promised for every probability, and δ only sets how close to θ the test may give up.

use super::Tally;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Finding {
    Above,
    Below,
    /// Within δ of the threshold, or hidden by the undecided runs.
    Close,
}

#[derive(Clone, Debug)]
pub(crate) struct Wald {
    above: Ratio,
    /// The same test, on the complement.
    below: Ratio,
}

/// The test of a probability against a greater one.
#[derive(Clone, Debug)]
struct Ratio {
    /// What a success and a failure add to the logarithm of the likelihood ratio.
    success: f64,
    failure: f64,
    accept: f64,
    give_up: f64,
    has_given_up: bool,
}

impl Ratio {
    fn new(threshold: f64, delta: f64, risk: f64, miss: f64) -> Self {
        let greater = (threshold + delta).min(threshold.midpoint(1.0));
        Self {
            success: (greater / threshold).ln(),
            failure: ((1.0 - greater) / (1.0 - threshold)).ln(),
            accept: -risk.ln(),
            give_up: miss.ln(),
            has_given_up: threshold >= 1.0,
        }
    }

    fn accepts(&mut self, successes: u64, runs: u64) -> bool {
        // Against a threshold of 0, one success is infinite evidence.
        let gained = if successes == 0 { 0.0 } else { successes as f64 * self.success };
        let evidence = gained + (runs - successes) as f64 * self.failure;
        self.has_given_up |= evidence <= self.give_up;
        evidence >= self.accept
    }
}

impl Wald {
    /// The risks are those of wrongly finding the probability above the threshold, and wrongly below.
    pub fn new(threshold: f64, delta: f64, risk_above: f64, risk_below: f64) -> Self {
        let miss = risk_above.min(risk_below);
        Self {
            above: Ratio::new(threshold, delta, risk_above, miss),
            below: Ratio::new(1.0 - threshold, delta, risk_below, miss),
        }
    }

    /// To be called after each run. An undecided run counts against both sides.
    pub fn finding(&mut self, tally: &Tally) -> Option<Finding> {
        if self.above.accepts(tally.satisfied, tally.runs()) {
            Some(Finding::Above)
        } else if self.below.accepts(tally.violated, tally.runs()) {
            Some(Finding::Below)
        } else {
            (self.above.has_given_up && self.below.has_given_up).then_some(Finding::Close)
        }
    }
}
