//! Adds up what a sweep finds, input by input.

use abccheck_checker::Verdict;
use abccheck_lts::{Graph, InputIndex, Limit, Trace};
use abccheck_source::Diagnostic;

use super::Inputs;
use super::partial::Checkpoint;
use super::results::{Answer, Engine, Results, Sample};
use crate::failure::{Failure, Fallible};
use crate::load::{Loaded, NamedProperty};

/// Sums over the inputs that the assumptions admit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
pub(crate) struct Counts {
    pub inputs: u64,
    pub states: u64,
    pub transitions: u64,
    pub final_states: u64,
}

impl Counts {
    pub fn of(graph: &Graph) -> Self {
        Self {
            inputs: 1,
            states: graph.states() as u64,
            transitions: graph.transitions(),
            final_states: graph.final_states(),
        }
    }
}

impl std::ops::AddAssign for Counts {
    fn add_assign(&mut self, more: Self) {
        self.inputs += more.inputs;
        self.states += more.states;
        self.transitions += more.transitions;
        self.final_states += more.final_states;
    }
}

/// What one input showed; nothing, if an assumption excludes it.
#[derive(Debug, Default)]
pub(super) struct Record {
    pub position: InputIndex,
    pub counts: Counts,
    pub is_partial: bool,
    pub stopped: Option<Limit>,
    /// Each property that does not hold, and each that may be holding for the first time, with its evidence.
    pub verdicts: Vec<(usize, Verdict, Option<Box<Trace>>)>,
    /// The properties that needed less of the graph than was explored.
    pub hasty: Vec<usize>,
}

/// The first input with some verdict.
#[derive(Debug)]
pub(super) struct Example {
    pub position: InputIndex,
    pub trace: Option<Box<Trace>>,
}

#[derive(Debug, Default)]
pub(super) struct PropertyTally {
    pub failure: Option<Example>,
    pub success: Option<Example>,
    pub failing: u64,
    pub undecided: u64,
    pub first_undecided: Option<InputIndex>,
    pub warnings: Vec<Diagnostic>,
    /// The tally after the first failure, or before the first input that the property was hasty on. Up to there, the
    /// counts are the same whichever other properties were open.
    pub horizon: Option<Checkpoint>,
}

#[derive(Debug, Default)]
pub(super) struct Tally {
    pub counts: Counts,
    /// Positions, whether or not an assumption excluded their input.
    pub visited: InputIndex,
    pub is_partial: bool,
    pub stopped: Option<Limit>,
    /// A limit that another try might not meet.
    pub cut_short: Option<Limit>,
    pub properties: Vec<PropertyTally>,
}

impl Tally {
    pub fn new(properties: usize) -> Self {
        Self { properties: (0..properties).map(|_| PropertyTally::default()).collect(), ..Self::default() }
    }

    pub fn is_all_refuted(&self) -> bool {
        !self.properties.is_empty() && self.properties.iter().all(|property| property.failure.is_some())
    }

    pub fn add(&mut self, record: Record, count_failures: bool) {
        record.hasty.iter().for_each(|&property| self.mark_horizon(property));
        let failed = record.verdicts.iter().filter(|found| found.1 == Verdict::Fails);
        let failed: Vec<usize> = failed.map(|found| found.0).collect();
        self.cut_short = self.cut_short.or(record.stopped.filter(|&limit| limit != Limit::States));
        self.counts += record.counts;
        self.visited += 1;
        self.is_partial |= record.is_partial;
        self.stopped = record.stopped.or(self.stopped);
        for (index, verdict, trace) in record.verdicts {
            let (property, example) = (&mut self.properties[index], Example { position: record.position, trace });
            match verdict {
                _ if property.failure.is_some() && !count_failures => {}
                Verdict::Holds => drop(property.success.get_or_insert(example)),
                Verdict::Unknown => {
                    property.undecided += 1;
                    property.first_undecided.get_or_insert(record.position);
                }
                Verdict::Fails => {
                    property.failing += 1;
                    property.failure.get_or_insert(example);
                }
            }
        }
        failed.into_iter().for_each(|property| self.mark_horizon(property));
    }

    fn mark_horizon(&mut self, property: usize) {
        if self.properties[property].horizon.is_none() {
            self.properties[property].horizon = Some(Checkpoint::of(self));
        }
    }

    pub fn results(
        self,
        loaded: &Loaded,
        properties: &[&NamedProperty],
        inputs: &Inputs,
        count_failures: bool,
    ) -> Fallible<Results> {
        let saw_all = self.visited == inputs.space && loaded.share.shard().is_none();
        if saw_all && self.counts.inputs == 0 {
            return Err(Failure::new("the model's assumptions exclude every input, so there is nothing to check"));
        }
        let sample = inputs.seed.map(|seed| Sample { drawn: self.visited, space: inputs.space, seed });
        let doubt = match (self.stopped, &sample) {
            (Some(limit), _) if saw_all && !self.is_partial => {
                Some(format!("the search was complete, but {limit} stopped the check of the formula"))
            }
            (Some(limit), _) => Some(format!("{limit} stopped the search")),
            (None, Some(sample)) => Some(format!("no failure in a sample of {}", sample.coverage())),
            (None, None) => loaded.share.doubt(),
        };
        let mut results = Results {
            counts: Some(self.counts),
            complete: saw_all && !self.is_partial,
            stopped: self.stopped,
            sample,
            ..Results::new(loaded)
        };
        if results.complete {
            results.coverage = loaded.model.coverage();
        }
        for (named, tally) in properties.iter().zip(self.properties) {
            let (verdict, example) = match tally.failure {
                Some(failure) => (Verdict::Fails, Some(failure)),
                None if saw_all && tally.undecided == 0 => {
                    (Verdict::Holds, tally.success.filter(|success| success.trace.is_some()))
                }
                None => (Verdict::Unknown, None),
            };
            results.warnings.extend(tally.warnings);
            results.answers.push(Answer {
                verdict: Some(verdict),
                reason: doubt.clone().filter(|_| verdict == Verdict::Unknown),
                failing_inputs: count_failures.then_some(tally.failing),
                undecided_inputs: tally.undecided,
                input: example.as_ref().map_or(Vec::new(), |example| loaded.model.input(inputs.at(example.position))),
                trace: example.and_then(|example| example.trace),
                ..Answer::new(named, Engine::Exhaustive)
            });
        }
        Ok(results)
    }
}
