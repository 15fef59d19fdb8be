//! What checking a model found, in the form that every report reads.

use abccheck_checker::Verdict;
use abccheck_logic::Property;
use abccheck_lts::{InputIndex, Limit, Trace, Value};
use abccheck_source::{Diagnostic, Span};

use super::{Counts, Estimate};
use crate::cli::Exit;
use crate::load::{Choice, Loaded, NamedProperty};
use crate::report::grouped;

#[derive(Clone, Debug, Default)]
pub(crate) struct Results {
    pub model: String,
    /// None if nothing was explored.
    pub counts: Option<Counts>,
    /// Every state of every input was explored.
    pub complete: bool,
    pub stopped: Option<Limit>,
    pub sample: Option<Sample>,
    /// Those of loading, then those of checking.
    pub warnings: Vec<Diagnostic>,
    /// Actions that never fired and messages that nobody received, after a complete search.
    pub coverage: Vec<Diagnostic>,
    pub answers: Vec<Answer>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample {
    pub drawn: InputIndex,
    pub space: InputIndex,
    pub seed: u64,
}

impl Sample {
    pub fn share(&self) -> f64 {
        self.drawn as f64 / self.space as f64
    }

    pub fn coverage(&self) -> String {
        let percent = 100.0 * self.share();
        let percent = if percent < 0.01 { format!("{percent:.1e}") } else { format!("{percent:.2}") };
        format!("{} of {} inputs ({percent}%, seed {})", grouped(self.drawn), grouped(self.space), self.seed)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Engine {
    Exhaustive,
    Numerical,
    Statistical,
}

#[derive(Clone, Debug)]
pub(crate) struct Answer {
    pub name: String,
    pub formula: String,
    pub span: Span,
    pub choice: Choice,
    pub expected: Verdict,
    pub engine: Engine,
    /// None for a query.
    pub verdict: Option<Verdict>,
    /// Why the verdict is unknown.
    pub reason: Option<String>,
    pub failing_inputs: Option<u64>,
    /// Inputs on which a limit left the property undecided.
    pub undecided_inputs: u64,
    /// The input that the verdict or its trace is about.
    pub input: Vec<(String, Value)>,
    pub trace: Option<Box<Trace>>,
    /// Its trace is then an illustration, and no proof.
    pub is_probabilistic: bool,
    /// What a numerical solution or random runs found.
    pub estimate: Option<Box<Estimate>>,
}

impl Answer {
    pub fn new(property: &NamedProperty, engine: Engine) -> Self {
        Self {
            name: property.name.clone(),
            formula: property.text.clone(),
            span: property.span,
            choice: property.choice.clone(),
            expected: property.expects_to_hold.into(),
            engine,
            verdict: Some(Verdict::Unknown),
            reason: None,
            failing_inputs: None,
            undecided_inputs: 0,
            input: Vec::new(),
            trace: None,
            is_probabilistic: matches!(property.property, Property::Probabilistic(_)),
            estimate: None,
        }
    }
}

impl Results {
    pub fn new(loaded: &Loaded) -> Self {
        Self { model: loaded.name.clone(), warnings: loaded.warnings.clone(), ..Self::default() }
    }

    /// As `check` and `explore` end, whatever was expected.
    pub fn exit(&self) -> Exit {
        let exits = self.answers.iter().map(|answer| match answer.verdict {
            Some(Verdict::Fails) => Exit::Failed,
            Some(Verdict::Unknown) => Exit::Unknown,
            Some(Verdict::Holds) | None => Exit::Success,
        });
        exits.max().unwrap_or(if self.stopped.is_some() { Exit::Unknown } else { Exit::Success })
    }
}
