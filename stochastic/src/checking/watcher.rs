//! Following one run for several questions at once.

use abccheck_logic::probabilistic::{Formula, Period, Quantity};
use abccheck_logic::{Expression, Scope};
use abccheck_lts::{Halt, Model, Run, Value};
use abccheck_source::Fault;

use crate::monitor::Monitor;
use crate::sampling::{Cut, Sampler, quantity};

/// By default, the events that a run may take within a formula's time bounds, and those that it may take after them.
pub(super) const BOUNDED_STEPS: u64 = 100_000_000;
pub(super) const UNBOUNDED_STEPS: u64 = 100_000;

/// What one run says to one question.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Sample {
    Truth(bool),
    Value(f64),
    Undecided,
}

pub(super) enum Watcher<'a> {
    Path { monitor: Box<Monitor<'a>>, late_events: u64 },
    At { measure: Measure<'a>, time: f64 },
    UpTo { measure: Measure<'a>, time: f64, area: f64, since: f64, height: f64 },
}

#[derive(Clone, Copy)]
pub(super) struct Measure<'a>(&'a dyn Model, &'a Expression, &'a [Value]);

impl Measure<'_> {
    fn of(self, run: &mut dyn Run) -> Result<f64, Fault> {
        quantity(&self.1.value(&mut Scope {
            model: self.0,
            variables: self.2,
            observe: &mut |what| run.observe(what),
        })?)
    }

    /// Nothing accumulates while a measure has no value.
    fn height(self, run: &mut dyn Run) -> Result<f64, Fault> {
        self.of(run).map(|value| if value.is_finite() { value } else { 0.0 })
    }
}

impl<'a> Watcher<'a> {
    /// `None` for the long run, which no single run shows.
    pub fn new(model: &'a dyn Model, formula: &'a Formula, quantity: &'a Quantity) -> Option<Self> {
        match quantity {
            Quantity::Probability(path) => {
                Some(Self::Path { monitor: Monitor::new(model, formula, *path).into(), late_events: 0 })
            }
            Quantity::Mean(expression, variables, period) => {
                let measure = Measure(model, expression, variables);
                match *period {
                    Period::At(time) => Some(Self::At { measure, time }),
                    Period::UpTo(time) => Some(Self::UpTo { measure, time, area: 0.0, since: 0.0, height: 0.0 }),
                    Period::LongRun => None,
                }
            }
            Quantity::LongRun(_) => None,
        }
    }

    pub fn watches_events(&self) -> bool {
        matches!(self, Self::Path { monitor, .. } if monitor.watches_events())
    }

    fn deadline(&self) -> f64 {
        match self {
            Self::Path { monitor, .. } => monitor.horizon,
            Self::At { time, .. } | Self::UpTo { time, .. } => *time,
        }
    }

    fn start(&mut self, run: &mut dyn Run) -> Result<Option<Sample>, Fault> {
        match self {
            Self::Path { monitor, late_events } => {
                *late_events = 0;
                return Ok(monitor.start(run)?.map(Sample::Truth));
            }
            Self::UpTo { measure, area, since, height, .. } => {
                (*area, *since, *height) = (0.0, 0.0, measure.height(run)?)
            }
            Self::At { .. } => {}
        }
        Ok(None)
    }

    fn event(&mut self, run: &mut dyn Run, late_limit: u64) -> Result<Option<Sample>, Fault> {
        match self {
            Self::Path { monitor, late_events } => {
                let verdict = monitor.event(run)?;
                *late_events += u64::from(run.now() > monitor.bounded_horizon);
                if verdict.is_none() && *late_events >= late_limit {
                    return Ok(Some(self.abandon(run)));
                }
                return Ok(verdict.map(Sample::Truth));
            }
            Self::UpTo { measure, area, since, height, .. } => {
                *area += *height * (run.now() - *since);
                (*since, *height) = (run.now(), measure.height(run)?);
            }
            Self::At { .. } => {}
        }
        Ok(None)
    }

    /// Nothing more happens up to `until`, which is no earlier than the deadline.
    fn finish(&mut self, run: &mut dyn Run, until: f64) -> Result<Sample, Fault> {
        Ok(match self {
            Self::Path { monitor, .. } => monitor.verdict(until).map_or(Sample::Undecided, Sample::Truth),
            Self::At { measure, .. } => Sample::Value(measure.of(run)?),
            Self::UpTo { time, area, since, height, .. } => Sample::Value(*area + *height * (*time - *since)),
        })
    }

    fn abandon(&mut self, run: &dyn Run) -> Sample {
        let Self::Path { monitor, .. } = self else { return Sample::Undecided };
        monitor.verdict(run.now()).map_or(Sample::Undecided, Sample::Truth)
    }
}

/// Follows a run from its start until each chosen watcher has its sample. Gives those in order, and the events taken.
pub(super) fn follow(
    sampler: Sampler,
    run: &mut dyn Run,
    watchers: &mut [Watcher],
    chosen: &[usize],
    max_steps: Option<u64>,
) -> Result<(Vec<Sample>, u64), Cut> {
    let (limit, late_limit) = (max_steps.unwrap_or(BOUNDED_STEPS), max_steps.unwrap_or(UNBOUNDED_STEPS));
    let mut samples = chosen.iter().map(|&at| watchers[at].start(run)).collect::<Result<Vec<_>, _>>()?;
    let mut events = 0;
    loop {
        let pending = || chosen.iter().zip(&samples).filter(|pair| pair.1.is_none()).map(|pair| &watchers[*pair.0]);
        let Some(until) = pending().map(Watcher::deadline).reduce(f64::min) else { break };
        let is_stepwise = pending().any(|watcher| !matches!(watcher, Watcher::At { .. }));
        // Until a sample comes, there is nothing to decide anew.
        let mut has_news = false;
        while !has_news {
            let (taken, halt) =
                if is_stepwise { run.advance(until, 1)? } else { sampler.advance(run, until, limit - events)? };
            events += taken;
            if events % 1024 == 0 {
                sampler.go_on()?;
            }
            for (&at, sample) in chosen.iter().zip(&mut samples).filter(|pair| pair.1.is_none()) {
                let watcher = &mut watchers[at];
                if taken > 0 {
                    *sample = watcher.event(run, late_limit)?;
                }
                *sample = match halt {
                    _ if sample.is_some() => *sample,
                    Halt::Final => Some(watcher.finish(run, f64::INFINITY)?),
                    Halt::Time if watcher.deadline() <= until => Some(watcher.finish(run, until)?),
                    _ => (events >= limit).then(|| watcher.abandon(run)),
                };
                has_news |= sample.is_some();
            }
        }
    }
    Ok((samples.into_iter().flatten().collect(), events))
}
