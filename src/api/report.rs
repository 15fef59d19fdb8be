//! What a check found, as plain values.

use std::fmt;

use abccheck_source::Sources;

use crate::load::{Loaded, ModelOptions};
use crate::report::text::{self, Detail};
use crate::report::trace::Narrator;
use crate::report::{json, one_line, verdict_word};
use crate::terminal::Palette;
use crate::verify::{self, Results};

/// The answers of a check. It prints as `abccheck check` does.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// One for each property, in the order of their declarations.
    pub answers: Vec<Answer>,
    /// None if every answer came from random runs.
    pub counts: Option<Counts>,
    /// Those of loading, and the parts of formulas that may be vacuous.
    pub warnings: Vec<String>,
    /// With [`Options::seed`](crate::Options::seed), it gives the same report again.
    pub seed: u64,
    text: String,
    json: String,
}

/// The size of what was explored, summed over the inputs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// The inputs that the model's assumptions admit; 1 for a model with none.
    pub inputs: u64,
    /// The states that were reached.
    pub states: u64,
    /// Distinct triples of a source, a set of labels and a target.
    pub transitions: u64,
    /// The states with no step.
    pub final_states: u64,
    /// False if a limit or an early verdict ended the search, so that the counts are too low.
    pub complete: bool,
}

/// Whether a property is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// On every input.
    Holds,
    /// On some input.
    Fails,
    /// It could not be decided, for the [`Answer::reason`] given.
    Unknown,
}

/// What was found about one property.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// The property's name.
    pub name: String,
    /// Its formula, on one line.
    pub formula: String,
    /// None for a query, such as `P=? [ ... ]`, that has its value.
    pub verdict: Option<Verdict>,
    /// Why the verdict is unknown.
    pub reason: Option<String>,
    /// A probability or a mean.
    pub value: Option<f64>,
    /// Bounds on that value. They are certain, unless there are [`Self::runs`].
    pub interval: Option<(f64, f64)>,
    /// The random runs made for it. A probabilistic answer that has some is statistical.
    pub runs: u64,
    /// How many inputs refute it, with [`Options::count_failures`](crate::Options::count_failures).
    pub failing_inputs: Option<u64>,
    /// The input that refutes it or that its witness is on, as [`Loader::input`](crate::Loader::input) takes it.
    pub input: Vec<(String, String)>,
    /// A counter-example or a witness; for a probabilistic bound that fails, a run that illustrates it.
    pub trace: Option<Trace>,
}

/// A run of the model. It prints as the command line tells it, with states, branches and a conclusion.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trace {
    /// The events of each step, such as `send(C1,propose,1)`.
    pub steps: Vec<Vec<String>>,
    /// The number of steps before a cycle begins, if the run ends in one.
    pub loop_start: Option<usize>,
    text: String,
}

impl Report {
    pub(super) fn new(results: &Results, loaded: &Loaded, options: &ModelOptions, seed: u64) -> Self {
        let sources = &loaded.sources;
        let counts = results.counts.map(|verify::Counts { inputs, states, transitions, final_states }| Counts {
            inputs,
            states,
            transitions,
            final_states,
            complete: results.complete,
        });
        Self {
            answers: results.answers.iter().map(|answer| Answer::new(answer, sources)).collect(),
            counts,
            warnings: results.warnings.iter().map(|warning| one_line(warning, sources)).collect(),
            seed,
            text: text::Report { results, sources, options, palette: Palette::default(), detail: Detail::Usual }.text(),
            json: json::results(results, sources).to_string(),
        }
    }

    /// What `abccheck check --format json` writes.
    pub fn json(&self) -> &str {
        &self.json
    }
}

impl Answer {
    fn new(answer: &verify::Answer, sources: &Sources) -> Self {
        let found = answer.estimate.as_ref().map(|estimate| &estimate.found);
        Self {
            name: answer.name.clone(),
            formula: answer.formula.clone(),
            verdict: answer.verdict.map(|verdict| match verdict {
                abccheck_checker::Verdict::Holds => Verdict::Holds,
                abccheck_checker::Verdict::Fails => Verdict::Fails,
                abccheck_checker::Verdict::Unknown => Verdict::Unknown,
            }),
            reason: answer.reason.clone(),
            value: found.and_then(|found| found.value),
            interval: found.and_then(|found| found.interval).map(|bounds| (bounds.low, bounds.high)),
            runs: found.map_or(0, |found| found.runs),
            failing_inputs: answer.failing_inputs,
            input: answer.input.iter().map(|(name, value)| (name.clone(), format!("{value:#}"))).collect(),
            trace: answer.trace.as_ref().map(|trace| Trace::new(trace, sources)),
        }
    }
}

impl Trace {
    pub(super) fn new(trace: &abccheck_lts::Trace, sources: &Sources) -> Self {
        let mut narrator = Narrator::new(sources, Palette::default());
        narrator.is_full = true;
        narrator.trace(trace);
        let steps = trace.steps.iter().map(|step| step.story.labels.iter().map(ToString::to_string).collect());
        Self { steps: steps.collect(), loop_start: trace.loop_start, text: narrator.text }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.text.trim_start_matches('\n'))
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(verdict_word(match self {
            Self::Holds => abccheck_checker::Verdict::Holds,
            Self::Fails => abccheck_checker::Verdict::Fails,
            Self::Unknown => abccheck_checker::Verdict::Unknown,
        }))
    }
}
