//! Long-run values by simulation.
//!
//! The batches of one run would all come from the bottom component that it happens to enter. So each batch mean comes
//! from a run of its own: the time average over the second half of its events, with the first half as the warm-up.
//! Runs are made longer until an early batch no longer differs from that late one, in the value, in any measure that it
//! reads, or in the pace of events.

use abccheck_logic::Scope;
use abccheck_logic::probabilistic::{Kind, NodeId, Quantity};
use abccheck_lts::{Halt, Observable, Run};
use abccheck_source::Fault;

use super::estimator::{Estimator, STATISTICAL_PRECISION};
use super::statistical::Question;
use super::watcher::Sample;
use super::{Answer, Engine, Settings};
use crate::sampling::{Cut, Sampler, quantity};
use crate::{Moments, Student};

const SHORTEST: u64 = 1 << 12;
const LONGEST: u64 = 1 << 20;
/// The runs in a wave, after each of which the drift is tested.
const WAVE: u64 = 64;
/// A drift is believed at this confidence, which is high because it is tested often.
const DRIFT_CONFIDENCE: f64 = 0.9999;

/// The averages of the watched values over a stretch of a run, each over the time that it had one.
#[derive(Clone, Default)]
struct Batch(Vec<(f64, f64)>);

impl Batch {
    fn add(&mut self, values: &[f64], duration: f64) {
        self.0.resize(values.len(), (0.0, 0.0));
        for (sums, value) in self.0.iter_mut().zip(values).filter(|pair| pair.1.is_finite()) {
            *sums = (sums.0 + value * duration, sums.1 + duration);
        }
    }

    /// Those averages, and then the logarithm of the time between events.
    fn means(&self, events: u64, duration: f64) -> Vec<f64> {
        self.0.iter().map(|(area, time)| area / time).chain([(duration / events as f64).ln()]).collect()
    }
}

struct Gauge<'a> {
    sampler: Sampler<'a>,
    question: Question<'a>,
    /// The nodes of a state formula.
    nodes: Vec<NodeId>,
}

impl Gauge<'_> {
    /// The value in the run's state. `truths` is room to work in, and `read` is told of each observable.
    fn value(&self, run: &mut dyn Run, truths: &mut [bool], mut read: impl FnMut(Observable)) -> Result<f64, Fault> {
        let observe = &mut |what| {
            read(what);
            run.observe(what)
        };
        let mut scope = Scope { model: self.sampler.model, variables: &[], observe };
        if let Quantity::Mean(measure, variables, _) = &self.question.operator.quantity {
            return quantity(&measure.value(&mut scope.with(variables))?);
        }
        for &id in &self.nodes {
            truths[id] = match &self.question.formula.nodes[id].kind {
                Kind::Holds(proposition, variables) => proposition.holds(&mut scope.with(variables))?,
                Kind::Not(operand) => !truths[*operand],
                Kind::And(operands) => operands.iter().all(|&id| truths[id]),
                Kind::Or(operands) => operands.iter().any(|&id| truths[id]),
                _ => false,
            };
        }
        Ok(f64::from(self.nodes.last().is_some_and(|&id| truths[id])))
    }

    /// The means of an early and of a late batch, with the events taken. A run that ends has its last value for both.
    fn batches(&self, run: &mut dyn Run, length: u64, watched: &[Observable]) -> Result<([Vec<f64>; 2], u64), Cut> {
        let (mut truths, mut values) = (vec![false; self.question.formula.nodes.len()], Vec::new());
        let (mut means, mut events) = ([Vec::new(), Vec::new()], 0);
        for (place, from) in [length / 16, length / 2].into_iter().enumerate() {
            events += self.sampler.advance(run, f64::INFINITY, from - events)?.0;
            let (mut batch, start) = (Batch::default(), run.now());
            for _ in 0..from {
                values.clear();
                values.push(self.value(run, &mut truths, |_| {})?);
                for &what in watched {
                    values.push(quantity(&run.observe(what)?).unwrap_or(0.0));
                }
                let before = run.now();
                let (taken, halt) = run.advance(f64::INFINITY, 1)?;
                if taken == 0 && halt != Halt::Events {
                    return Ok(([values.clone(), values], events));
                }
                batch.add(&values, run.now() - before);
                events += taken;
                if events % 1024 == 0 {
                    self.sampler.go_on()?;
                }
            }
            means[place] = batch.means(from, run.now() - start);
        }
        Ok((means, events))
    }
}

pub(super) fn estimate(sampler: Sampler, question: Question, settings: &Settings) -> Result<Answer, Fault> {
    let nodes = if let Quantity::LongRun(state) = question.operator.quantity {
        question.formula.beneath(state)
    } else {
        Vec::new()
    };
    let gauge = Gauge { sampler, question, nodes };
    let mut workers = sampler.workers(WAVE, || ())?;
    let reads = |run: &mut dyn Run, _: &mut ()| {
        let mut read = Vec::new();
        gauge.value(run, &mut vec![false; question.formula.nodes.len()], |what| read.push(what))?;
        Ok(read)
    };
    let mut watched = sampler.wave(&mut workers, 0..1, reads)?.0.concat();
    watched.sort_unstable();
    watched.dedup();
    let tolerance = settings.precision.unwrap_or(STATISTICAL_PRECISION) / 4.0;
    let longest = settings.max_steps.unwrap_or(LONGEST).max(16);
    let mut length = SHORTEST.min(longest);
    loop {
        let mut estimator = Estimator::new(question.operator, settings, question.share);
        let mut drifts = vec![Moments::default(); watched.len() + 2];
        let (mut runs, mut limit, mut is_drifting) = (0, None, false);
        while !estimator.is_done && limit.is_none() && !is_drifting {
            let wave = estimator.wanted().min(WAVE.max(runs));
            let finished;
            (finished, limit) =
                sampler.wave(&mut workers, runs..runs + wave, |run, ()| gauge.batches(run, length, &watched))?;
            for ([early, late], events) in finished {
                estimator.take(Sample::Value(late[0]), events);
                drifts
                    .iter_mut()
                    .zip(late.iter().zip(early))
                    .for_each(|(drift, (late, early))| drift.add(late - early));
            }
            runs += wave;
            let mut student = Student::new(DRIFT_CONFIDENCE);
            let mut intervals = drifts.iter().filter_map(|drift| student.interval(drift));
            is_drifting =
                intervals.any(|drift| (drift.low > 0.0 || drift.high < 0.0) && drift.middle().abs() > tolerance);
        }
        if is_drifting && length < longest && limit.is_none() {
            length = length.saturating_mul(4).min(longest);
        } else if is_drifting {
            let reason = format!("the runs had not settled after {length} events (`--max-steps`)");
            return Ok(Answer { runs, ..Answer::unknown(Engine::Statistical, reason) });
        } else {
            let mut answer = estimator.answer(limit);
            answer.notes.push(format!("this assumes that runs settle within {} events; no drift was seen", length / 2));
            return Ok(answer);
        }
    }
}
