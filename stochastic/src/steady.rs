//! Long-run means and throughputs, from the initial state.

use std::collections::BTreeMap;
use std::sync::Arc;

use abccheck_lts::{Limit, Limits, Model, Observable};
use abccheck_source::Fault;

use crate::Bounds;
use crate::chain::Partition;
use crate::explored::{Explored, Size, Unexplored};
use crate::numerics::{Effort, LongRun, NUMERICAL_PRECISION, Stop};
use crate::sampling::quantity;

#[derive(Clone, Debug, Default)]
pub struct Steady {
    pub size: Size,
    pub is_complete: bool,
    /// The size after minimisation.
    pub lumped: Option<Size>,
    pub solution: Option<Solution>,
    /// Why there is no solution.
    pub unknown: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Solution {
    pub bottom_components: usize,
    /// Over the time that each measure has a value; `None` if it has none in the long run.
    pub means: Vec<Option<Bounds>>,
    /// By the action's name. A step with no label is `tau`.
    pub throughputs: BTreeMap<Arc<str>, Bounds>,
}

/// Solves a model for the long-run means of some measures and the throughput of every action that can happen.
pub fn steady(
    model: &dyn Model,
    measures: &[Observable],
    precision: Option<f64>,
    minimise: bool,
    limits: &Limits,
) -> Result<Steady, Fault> {
    let mut explored = match Explored::new(model, true, limits, |_, _| true)? {
        Ok(explored) => explored,
        Err(Unexplored::Impossible(fault)) => return Err(fault),
        Err(Unexplored::Stopped(limit, size)) => {
            let unknown = format!("{} stopped the search of the chain", limit.unwrap_or(Limit::States));
            return Ok(Steady { size, unknown: Some(unknown), ..Steady::default() });
        }
    };
    let mut steady = Steady { size: explored.size(), is_complete: true, ..Steady::default() };
    let actions = Actions::new(&mut explored);
    let (mut chain, mut representatives) = (explored.chain()?, None);
    if minimise {
        let mut partition = Partition::new(chain.len());
        for &measure in measures.iter().take_while(|_| limits.ended().is_none()) {
            let values = (0..chain.len()).map(|state| quantity(&explored.ask(state, |observe| observe(measure))?));
            partition.respect(values.collect::<Result<Vec<f64>, Fault>>()?.into_iter().enumerate());
        }
        let mut rates = vec![Vec::new(); actions.names.len()];
        for state in 0..chain.len() {
            actions.steps(&explored, state).for_each(|(action, rate)| rates[action].push((state, rate)));
        }
        rates.into_iter().for_each(|rates| partition.respect(rates));
        match partition.quotient(&chain, limits) {
            Ok(quotient) => (chain, representatives) = (quotient.chain, Some(quotient.representatives)),
            Err(limit) => return Ok(Steady { unknown: Some(Stop::Limit(limit).to_string()), ..steady }),
        }
        steady.lumped = Some(chain.size());
    }
    let precision = precision.unwrap_or(NUMERICAL_PRECISION);
    // A large measure on unlikely states needs a finer distribution than the others do.
    for finer in [1.0, 1e-4] {
        let effort = Effort { limits, precision: precision * finer, work: f64::INFINITY };
        let found = LongRun::new(&chain, effort)
            .and_then(|long_run| Ok((long_run.bottom_components(), long_run.distribution(effort)?)));
        let (bottom_components, distribution) = match found {
            Ok(found) => found,
            Err(stop) => return Ok(Steady { unknown: Some(stop.to_string()), ..steady }),
        };
        let mut sums = vec![WeightedSum::default(); measures.len()];
        let mut throughputs = vec![Bounds::default(); actions.names.len()];
        for (state, share) in distribution {
            if let Some(limit) = limits.ended() {
                return Ok(Steady { unknown: Some(Stop::Limit(limit).to_string()), ..steady });
            }
            let state = representatives.as_ref().map_or(state, |states| states[state]);
            explored.ask(state, |observe| {
                let mut pairs = sums.iter_mut().zip(measures);
                pairs.try_for_each(|(sum, &measure)| quantity(&observe(measure)?).map(|value| sum.add(value, share)))
            })?;
            for (action, rate) in actions.steps(&explored, state) {
                throughputs[action] = throughputs[action] + share.times(rate);
            }
        }
        let means: Vec<Option<Bounds>> = sums.iter().map(WeightedSum::mean).collect();
        if means.iter().flatten().chain(&throughputs).all(|bounds| bounds.is_within(precision)) {
            let throughputs = actions.names.into_iter().zip(throughputs).collect();
            return Ok(Steady { solution: Some(Solution { bottom_components, means, throughputs }), ..steady });
        }
    }
    Ok(Steady { unknown: Some(format!("the error could not be brought within {precision:e}")), ..steady })
}

/// A mean over the states in which a measure has a value.
#[derive(Clone, Default)]
struct WeightedSum {
    sum: Bounds,
    weight: Bounds,
    range: Option<Bounds>,
    has_gap: bool,
}

impl WeightedSum {
    fn add(&mut self, value: f64, share: Bounds) {
        if value.is_finite() {
            (self.sum, self.weight) = (self.sum + share.times(value), self.weight + share);
            let range = self.range.get_or_insert(Bounds::exactly(value));
            *range = Bounds { low: range.low.min(value), high: range.high.max(value) };
        } else {
            self.has_gap = true;
        }
    }

    fn mean(&self) -> Option<Bounds> {
        let range = self.range?;
        Some(if self.has_gap { self.sum.over(self.weight).unwrap_or(range) } else { self.sum }.within(range))
    }
}

struct Actions {
    names: Vec<Arc<str>>,
    /// For each label set, its place in `names`.
    of_labels: Vec<usize>,
}

impl Actions {
    fn new(explored: &mut Explored) -> Self {
        let (mut names, mut of_labels) = (abccheck_lts::Interner::<Arc<str>>::default(), Vec::new());
        for &set in explored.graph.labels() {
            of_labels.resize(of_labels.len().max(set.0 as usize + 1), usize::MAX);
            if of_labels[set.0 as usize] == usize::MAX {
                let name = explored.cursor.labels(set).first().map_or("tau".into(), |label| label.name.clone());
                of_labels[set.0 as usize] = names.intern(name) as usize;
            }
        }
        Self { names: names.items().to_vec(), of_labels }
    }

    fn steps(&self, explored: &Explored, state: usize) -> impl Iterator<Item = (usize, f64)> {
        let graph = &explored.graph;
        graph.edges(state as u32).map(|edge| (self.of_labels[graph.labels()[edge].0 as usize], graph.rates()[edge]))
    }
}
