//! Counts and statistics over the collective.

use std::borrow::Cow;

use abccheck_frontend::carma::tree::{Aggregate, Statistic};
use abccheck_source::Diagnostic;

use super::{Evaluator, Outcome, Stop, fault, unfit};
use crate::carma::agent::Agent;
use crate::carma::join::{Ending, Half};
use crate::carma::value::{Real, Value};
use crate::population::{Function, Term};

/// The collective, as aggregates read it.
pub trait Census {
    /// Each local state with its number of components, in any order, for a scan on behalf of an aggregate.
    fn agents(&self, aggregate: usize) -> Box<dyn Iterator<Item = (&Agent, f64)> + '_>;

    fn has_tally(&self, _aggregate: usize) -> bool {
        false
    }

    /// An aggregate over the components that have this key, unless only a scan can tell.
    fn tally(&self, _aggregate: usize, _key: &[Value]) -> Option<f64> {
        None
    }
}

/// The mean of sorted, distinct values, each with its count. The order makes the rounding the same for every caller.
pub fn average(values: impl Iterator<Item = (f64, f64)>) -> f64 {
    let (sum, total) = values.fold((0.0, 0.0), |(sum, total), (value, count)| (sum + value * count, total + count));
    sum / total
}

fn summary(statistic: Statistic, values: impl Iterator<Item = (f64, f64)>) -> f64 {
    let values = values.map(|(value, count)| (Real(value), count));
    match statistic {
        Statistic::Count => values.fold(0.0, |total, (_, count)| total + count),
        Statistic::Minimum => values.map(|(value, _)| value).min().map_or(f64::INFINITY, |least| least.0),
        Statistic::Maximum => values.map(|(value, _)| value).max().map_or(f64::NEG_INFINITY, |most| most.0),
        Statistic::Average => {
            let mut values: Vec<_> = values.collect();
            values.sort_by_key(|(value, _)| *value);
            average(values.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0.0, same.iter().map(|it| it.1).sum())))
        }
    }
}

fn result(statistic: Statistic, low: f64, high: f64) -> Value {
    match statistic {
        Statistic::Count => Value::Int(low as i32),
        _ if low.is_nan() => Value::real(low),
        _ => Value::between(low, high),
    }
}

fn selects(aggregate: &Aggregate, agent: &Agent) -> bool {
    aggregate.prototype.is_none_or(|prototype| prototype == agent.prototype) && agent.is_in(&aggregate.states)
}

impl<'a> Evaluator<'a> {
    pub(super) fn aggregate(&mut self, index: usize) -> Outcome {
        let aggregate = &self.program.model.aggregates[index];
        let census = self.census.ok_or_else(|| fault(aggregate.span, "the collective cannot be examined here"))?;
        let tallied = match &self.program.tallies[index] {
            Some(join) if census.has_tally(index) => match self.keys(&join.asker) {
                (keys, false) => {
                    let mut cells = keys.iter().map(|key| census.tally(index, key));
                    let first = cells.next().unwrap_or_else(|| Some(summary(aggregate.statistic, std::iter::empty())));
                    // Only a count has several keys.
                    cells.fold(first, |sum, cell| Some(sum? + cell?))
                }
                (_, true) => None,
            },
            _ => None,
        };
        if let Some(tallied) = tallied {
            return Ok(result(aggregate.statistic, tallied, tallied));
        }
        let outer = std::mem::take(&mut self.own);
        let result = if self.symbols.is_some() { self.summed(index, census) } else { self.scan(index, census) };
        self.own = outer;
        result
    }

    /// An aggregate as a formula, in which the census's agents are the unknowns.
    fn summed(&mut self, index: usize, census: &'a dyn Census) -> Outcome {
        let (aggregate, mut counts, mut values) = (&self.program.model.aggregates[index], Vec::new(), Vec::new());
        if matches!(aggregate.statistic, Statistic::Minimum | Statistic::Maximum) {
            let error =
                Diagnostic::error("a mean field has no minimum or maximum").at(aggregate.span, "this needs one");
            return Err(error.help("it has counts and averages; `--measure` picks among the measures").into());
        }
        for (species, (agent, _)) in (0..).zip(census.agents(index)).filter(|(_, (agent, _))| selects(aggregate, agent))
        {
            self.own = (agent.prototype, Cow::Borrowed(&agent.store));
            if self.predicate(&aggregate.predicate)?
                && let Some((value, _)) = self.examined(aggregate)?
            {
                counts.push(Term::Count(species));
                values.push(Term::product([Term::Constant(value), Term::Count(species)]));
            }
        }
        let (symbols, is_count) = (self.symbols(aggregate.span)?, aggregate.statistic == Statistic::Count);
        let count = symbols.share(Term::sum(counts));
        Ok(symbols
            .value(if is_count { count } else { Term::apply(Function::Divide, [Term::sum(values), count]) }, is_count))
    }

    fn scan(&mut self, index: usize, census: &'a dyn Census) -> Outcome {
        let (aggregate, mut values) = (&self.program.model.aggregates[index], Vec::new());
        for (agent, count) in census.agents(index).filter(|(agent, _)| selects(aggregate, agent)) {
            self.spend(1, aggregate.span)?;
            self.own = (agent.prototype, Cow::Borrowed(&agent.store));
            if self.predicate(&aggregate.predicate)? {
                values.extend(self.examined(aggregate)?.map(|bounds| (bounds, count)));
            }
        }
        let low = summary(aggregate.statistic, values.iter().map(|&((low, _), count)| (low, count)));
        let high = || summary(aggregate.statistic, values.iter().map(|&((_, high), count)| (high, count)));
        Ok(result(aggregate.statistic, low, if self.now.0 < self.now.1 { high() } else { low }))
    }

    /// Bounds on the value of the component in hand, which is left out if it has none.
    fn examined(&mut self, aggregate: &Aggregate) -> Outcome<Option<(f64, f64)>> {
        match self.value(&aggregate.value) {
            Ok(Value::None) | Err(Stop::Absent(..)) => Ok(None),
            Ok(value) => value.bounds().map(Some).ok_or_else(|| unfit(&aggregate.value, &value, "a number")),
            Err(stop) => Err(stop),
        }
    }

    /// The key under which a tally counts an agent, and the agent's value, if it counts at all.
    pub fn contribution(&mut self, index: usize, agent: &'a Agent) -> Outcome<Option<(Vec<Value>, f64)>> {
        let aggregate = &self.program.model.aggregates[index];
        let Some(join) = self.program.tallies[index].as_ref().filter(|_| selects(aggregate, agent)) else {
            return Ok(None);
        };
        self.own = (agent.prototype, Cow::Borrowed(&agent.store));
        let Some(key) = self.key(&join.member)? else { return Ok(None) };
        Ok(self.examined(aggregate)?.map(|(value, _)| (key, value)))
    }

    /// The key of one half of a predicate, or nothing if that half makes it false.
    pub(super) fn key(&mut self, half: &Half) -> Outcome<Option<Vec<Value>>> {
        for test in &half.tests {
            if !self.predicate(test)? {
                return Ok(None);
            }
        }
        match self.steady_parts(&half.key) {
            Err(Stop::Absent(..)) => Ok(None),
            key => key.map(Some),
        }
    }

    /// An asker's distinct keys, and whether a fault cut them short.
    pub(super) fn keys(&mut self, half: &Half) -> (Vec<Vec<Value>>, bool) {
        let start = match self.key(half) {
            Ok(Some(start)) if !half.endings.is_empty() => start,
            Ok(key) => return (Vec::from_iter(key), false),
            Err(_) => return (Vec::new(), true),
        };
        let mut endings = Vec::new();
        let stop = half.endings.iter().try_for_each(|ending| match ending {
            Ending::Value(value) => self.value(value).map(|value| endings.push(value)),
            Ending::Elements(collection) => {
                self.collection(collection).map(|(elements, _)| endings.extend_from_slice(&elements))
            }
        });
        let has_fault = !matches!(stop, Ok(()) | Err(Stop::Absent(..))) || endings.iter().any(|it| self.varies(it));
        let endings = Value::set(endings);
        (endings.parts().iter().map(|ending| [&start[..], std::slice::from_ref(ending)].concat()).collect(), has_fault)
    }
}
