//! When there are enough samples, and what they then say.

use abccheck_logic::probabilistic::{Bound, Operator, Quantity};
use abccheck_lts::Limit;

use super::watcher::Sample;
use super::{Answer, Conclusion, Engine, Settings, Summary};
use crate::statistics::{Finding, Wald, runs_for_precision};
use crate::{Bounds, Moments, Student, Tally};

pub(super) const STATISTICAL_PRECISION: f64 = 0.01;
/// A sequential test, or a mean at the default precision, gives up after this many runs.
const MOST_RUNS: u64 = 10_000_000;
/// The same, where a precision was asked for.
const MOST_RUNS_ASKED: u64 = 10_000_000_000;
/// Student's interval needs this many samples to notice values that are rare.
const LEAST_SAMPLES: u64 = 1000;
/// After this many events, the default precision of a mean above 1 is relative to it.
const AMPLE_EVENTS: u64 = 20_000_000;
/// An estimate of a probability may end at these fractions of the runs that always suffice. Each of these looks takes
/// a share of the risk, so stopping early does not lower the confidence.
const EARLY_LOOKS: [u64; 3] = [64, 16, 4];
const EARLY_SHARE: f64 = 1.0 / 30.0;

pub(super) struct Estimator<'a> {
    settings: &'a Settings,
    bound: Option<Bound>,
    /// The part of the user's risks that this question may use.
    share: f64,
    is_probability: bool,
    /// Where the value must lie.
    range: Bounds,
    test: Option<Wald>,
    finding: Option<Finding>,
    tally: Tally,
    moments: Moments,
    events: u64,
    runs: u64,
    /// The number of runs at which to look next, the looks so far, and the risk of that next look.
    next_look: u64,
    looks: usize,
    risk: f64,
    pub is_done: bool,
}

impl<'a> Estimator<'a> {
    pub fn new(operator: &Operator, settings: &'a Settings, share: f64) -> Self {
        let is_probability = matches!(operator.quantity, Quantity::Probability(_));
        let range = match operator.quantity {
            Quantity::Mean(..) => Bounds { low: f64::NEG_INFINITY, high: f64::INFINITY },
            _ => Bounds { low: 0.0, high: 1.0 },
        };
        let test = operator.bound.filter(|_| is_probability && settings.runs.is_none()).map(|bound| {
            let (rejection, acceptance) = (settings.alpha * share, settings.beta * share);
            let (above, below) = if bound.is_lower { (acceptance, rejection) } else { (rejection, acceptance) };
            // One run can settle a bound of 0 or 1 and no number of them can do the opposite, so look a little longer.
            let is_extreme = bound.threshold == 0.0 || bound.threshold == 1.0;
            Wald::new(bound.threshold, settings.delta / if is_extreme { 10.0 } else { 1.0 }, above, below)
        });
        let mut estimator = Self {
            settings,
            bound: operator.bound,
            share,
            is_probability,
            range,
            test,
            finding: None,
            tally: Tally::default(),
            moments: Moments::default(),
            events: 0,
            runs: 0,
            next_look: 0,
            looks: 0,
            risk: 0.0,
            is_done: operator.bound.is_some_and(|bound| bound.judge(range.low, range.high).is_some()),
        };
        estimator.plan();
        estimator.is_done |= settings.runs.is_none() && estimator.next_look > MOST_RUNS_ASKED / EARLY_LOOKS[0];
        estimator
    }

    fn precision(&self) -> f64 {
        self.settings.precision.unwrap_or(STATISTICAL_PRECISION)
    }

    fn whole_risk(&self) -> f64 {
        (1.0 - self.settings.confidence) * self.share
    }

    /// The runs that are sure to be wanted.
    pub fn wanted(&self) -> u64 {
        if self.test.is_some() { 0 } else { self.next_look - self.runs }
    }

    fn plan(&mut self) {
        let risk = self.whole_risk();
        (self.next_look, self.risk) = if let Some(runs) = self.settings.runs {
            (runs, risk)
        } else if self.test.is_some() {
            (MOST_RUNS, risk)
        } else if self.is_probability {
            let last_risk = risk * (1.0 - EARLY_SHARE * EARLY_LOOKS.len() as f64);
            let enough = runs_for_precision(self.precision(), last_risk);
            EARLY_LOOKS.get(self.looks).map_or((enough, last_risk), |part| (enough / part, risk * EARLY_SHARE))
        } else {
            // A verdict can be wrong at any look, so the looks share the risk.
            let parts = if self.bound.is_some() { (self.looks + 1) * (self.looks + 2) } else { 1 };
            (LEAST_SAMPLES.max(self.runs + self.runs / 4), risk / parts as f64)
        };
        self.next_look = self.next_look.max(self.runs + 1);
        self.looks += 1;
    }

    pub fn take(&mut self, sample: Sample, events: u64) {
        if self.is_done {
            return;
        }
        (self.runs, self.events) = (self.runs + 1, self.events + events);
        match sample {
            Sample::Truth(truth) => self.tally.add(Some(truth)),
            Sample::Value(value) => self.moments.add(value),
            Sample::Undecided => self.tally.add(None),
        }
        self.finding = self.test.as_mut().and_then(|test| test.finding(&self.tally));
        self.is_done = self.finding.is_some() || (!self.is_probability && sample == Sample::Undecided);
        if !self.is_done && self.runs == self.next_look {
            self.is_done = self.settings.runs.is_some() || self.test.is_some() || self.has_enough();
            if !self.is_done {
                self.plan();
            }
        }
    }

    pub fn summary(&self) -> Summary {
        Summary { runs: self.runs, tally: self.tally, moments: self.moments.clone() }
    }

    /// As taking each of these samples would, where the number of runs is fixed.
    pub fn absorb(&mut self, Summary { runs, tally, moments }: &Summary) {
        if self.is_done {
            return;
        }
        self.runs += runs;
        self.tally.satisfied += tally.satisfied;
        self.tally.violated += tally.violated;
        self.tally.undecided += tally.undecided;
        self.moments.merge(moments);
        self.is_done = self.runs >= self.next_look || (!self.is_probability && tally.undecided > 0);
    }

    fn has_enough(&self) -> bool {
        let Some(interval) = self.interval() else { return self.runs >= 10 * LEAST_SAMPLES };
        if self.is_probability {
            let (share, undecided) = (self.tally.share(), self.tally.undecided as f64 / self.runs as f64);
            let is_hopeless = self.tally.undecided >= 200 && undecided > 4.0 * self.precision();
            let is_precise = (share - interval.low).max(interval.high - share) <= self.precision();
            return self.looks > EARLY_LOOKS.len() || is_precise || is_hopeless;
        }
        let is_ample = self.events >= AMPLE_EVENTS || self.runs >= MOST_RUNS / 10;
        let scale = if is_ample && self.settings.precision.is_none() { interval.middle().abs().max(1.0) } else { 1.0 };
        let is_settled = interval.radius() <= self.precision() * scale || self.verdict().is_some();
        let is_varied = interval.radius() > 0.0 && self.moments.count >= LEAST_SAMPLES;
        let most = if self.settings.precision.is_some() { MOST_RUNS_ASKED } else { MOST_RUNS };
        (is_settled && (is_varied || is_ample || self.runs >= 10 * LEAST_SAMPLES)) || self.runs >= most
    }

    fn interval(&self) -> Option<Bounds> {
        if self.is_probability {
            return (self.runs > 0).then(|| self.tally.interval(self.risk));
        }
        let interval = Student::new(1.0 - self.risk).interval(&self.moments);
        interval.filter(|_| self.tally.undecided == 0).map(|interval| interval.within(self.range))
    }

    fn verdict(&self) -> Option<bool> {
        let bound = self.bound?;
        let by_samples = || match self.finding {
            Some(Finding::Close) => None,
            Some(side) => Some((side == Finding::Above) == bound.is_lower),
            None if self.test.is_some() => None,
            None => {
                // Samples that are all equal say nothing of how far a rare one would move the mean.
                let interval = self.interval()?;
                let margin = if interval.radius() == 0.0 { self.precision() } else { 0.0 };
                bound.judge(interval.low - margin, interval.high + margin)
            }
        };
        bound.judge(self.range.low, self.range.high).or_else(by_samples)
    }

    /// What the samples say. A limit is why there are no more of them.
    pub fn answer(&self, limit: Option<Limit>) -> Answer {
        let Self { runs, tally: Tally { undecided, .. }, .. } = *self;
        let interval = self.interval().filter(|_| self.test.is_none());
        let value = if self.is_probability {
            (runs > 0 && undecided as f64 <= self.precision() * runs as f64).then(|| self.tally.share())
        } else {
            self.moments.mean().filter(|_| undecided == 0)
        };
        let conclusion = match self.bound {
            _ if !self.is_done => Conclusion::Unknown,
            None if value.is_some() => Conclusion::Answered,
            _ => Conclusion::of(self.verdict()),
        };
        let reason = (conclusion == Conclusion::Unknown).then(|| match (limit, self.bound) {
            (Some(limit), _) if !self.is_done => format!("{limit} stopped the runs"),
            _ if runs == 0 => format!("this precision is past the limit of {MOST_RUNS_ASKED} runs"),
            _ if undecided > 0 => {
                format!("{undecided} of {runs} runs were undecided at the step limit (`--max-steps`)")
            }
            _ if value.is_none() => "the measure had no value in any run".into(),
            (_, Some(Bound { threshold: 0.0 | 1.0, .. })) if self.is_probability && self.test.is_some() => {
                "every run agreed, but runs cannot prove a probability of exactly 0 or 1".into()
            }
            _ if self.finding.is_some() => "the probability is too close to the threshold (`--delta`)".into(),
            _ if self.test.is_some() => format!("the test reached its limit of {MOST_RUNS} runs"),
            _ => "the threshold is within the error of the estimate".into(),
        });
        let mut notes = Vec::new();
        if interval.is_some_and(|interval| interval.radius() == 0.0) {
            notes.push("every run gave the same value, so the interval allows for no rare run".into());
        }
        if !self.is_probability && value.is_some() && self.moments.count < runs {
            notes.push(format!("the measure had no value in {} runs, which are left out", runs - self.moments.count));
        }
        Answer {
            conclusion,
            engine: Engine::Statistical,
            value,
            interval,
            confidence: interval.map(|_| self.settings.confidence),
            is_sequential: self.test.is_some() && runs > 0,
            runs,
            undecided,
            reason,
            notes,
            ..Answer::default()
        }
    }
}
