//! Answers the probabilistic properties.

use std::num::NonZeroU64;

use abccheck_checker::Verdict;
use abccheck_logic::probabilistic::Formula;
use abccheck_lts::{Keep, Limits};
use abccheck_source::Fault;
use abccheck_stochastic::{self as stochastic, Conclusion, Settings, Size};

use super::results::{Answer, Engine};
use super::{Counts, Results, whole_graph};
use crate::cli::numbers;
use crate::failure::{Failure, Fallible};
use crate::load::{Loaded, NamedProperty};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum EngineChoice {
    /// Solve the chain where that is possible, and else simulate
    #[default]
    Auto,
    /// Never simulate
    Numerical,
    /// Simulate, and do not try to solve the chain
    Statistical,
}

/// How probabilities are found. Each default is that of [`Settings`].
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Probabilities")]
pub(crate) struct ProbabilityOptions {
    /// How to answer probabilistic properties
    #[arg(long, default_value = "auto", ignore_case = true)]
    pub engine: EngineChoice,
    /// The error to stay within [default: 1e-8 when solving, 0.01 when simulating]
    #[arg(long, value_name = "E", value_parser = numbers::precision)]
    pub precision: Option<f64>,
    /// The confidence of an estimate's interval [default: 0.99]
    #[arg(long, value_name = "C", value_parser = numbers::confidence)]
    pub confidence: Option<f64>,
    /// Simulate exactly this many runs, in place of a precision or a sequential test
    #[arg(long, value_name = "N")]
    pub runs: Option<NonZeroU64>,
    /// The risk that the sequential test rejects a bound that holds [default: 0.01]
    #[arg(long, value_name = "A", value_parser = numbers::risk)]
    pub alpha: Option<f64>,
    /// The risk that it accepts a bound that fails [default: 0.01]
    #[arg(long, value_name = "B", value_parser = numbers::risk)]
    pub beta: Option<f64>,
    /// How close to the threshold it may answer unknown [default: 0.01]
    #[arg(long, value_name = "D", value_parser = numbers::risk)]
    pub delta: Option<f64>,
    /// Leave a run undecided after this many events [default: 100,000 past the formula's time bounds]
    #[arg(long, value_name = "N")]
    pub max_steps: Option<NonZeroU64>,
    /// Lump the chain before solving it
    #[arg(long, alias = "minimize")]
    pub minimise: bool,
}

/// What an engine found, and what it was asked for.
#[derive(Clone, Debug)]
pub(crate) struct Estimate {
    pub found: stochastic::Answer,
    pub settings: Settings,
}

impl ProbabilityOptions {
    pub fn settings(&self, seed: u64) -> Settings {
        let default = Settings::default();
        Settings {
            engine: match self.engine {
                EngineChoice::Auto => None,
                EngineChoice::Numerical => Some(stochastic::Engine::Numerical),
                EngineChoice::Statistical => Some(stochastic::Engine::Statistical),
            },
            seed,
            alpha: self.alpha.unwrap_or(default.alpha),
            beta: self.beta.unwrap_or(default.beta),
            delta: self.delta.unwrap_or(default.delta),
            confidence: self.confidence.unwrap_or(default.confidence),
            precision: self.precision,
            runs: self.runs.map(NonZeroU64::get),
            max_steps: self.max_steps.map(NonZeroU64::get),
            minimise: self.minimise,
            division: None,
        }
    }
}

impl From<Size> for Counts {
    fn from(Size { states, transitions, final_states }: Size) -> Self {
        Self { inputs: 1, states, transitions, final_states }
    }
}

/// A model error, with a shortest trace if a short search meets it too.
fn traced(loaded: &Loaded, fault: Fault, limits: &Limits) -> Failure {
    const SEARCHED: usize = 100_000;
    let mut limits = limits.clone();
    limits.max_states = limits.max_states.min(SEARCHED);
    let met = whole_graph(loaded, Keep { edges: false, labels: false, rates: false }, &limits).err();
    let is_same =
        |met: &Failure| met.trace.is_some() && met.diagnostics.iter().any(|error| error.span() == fault.span());
    met.filter(is_same).unwrap_or_else(|| loaded.failure(fault))
}

pub(super) fn answer(
    loaded: &Loaded,
    properties: &[(&NamedProperty, &Formula)],
    settings: &Settings,
    limits: &Limits,
) -> Fallible<Results> {
    let formulas: Vec<&Formula> = properties.iter().map(|property| property.1).collect();
    let checked = stochastic::check(&*loaded.model, &formulas, settings, limits)
        .map_err(|fault| traced(loaded, fault, limits))?;
    let answers = checked.answers.into_iter().zip(properties).map(|(mut found, (named, _))| {
        let engine =
            if found.engine == stochastic::Engine::Numerical { Engine::Numerical } else { Engine::Statistical };
        if let Some(doubt) = loaded.share.doubt() {
            (found.conclusion, found.reason, found.trace) = (Conclusion::Unknown, Some(doubt), None);
        }
        Answer {
            verdict: match found.conclusion {
                Conclusion::Holds => Some(Verdict::Holds),
                Conclusion::Fails => Some(Verdict::Fails),
                Conclusion::Unknown => Some(Verdict::Unknown),
                Conclusion::Answered => None,
            },
            reason: found.reason.take(),
            trace: found.trace.take().map(Box::new),
            estimate: Some(Estimate { found, settings: settings.clone() }.into()),
            ..Answer::new(named, engine)
        }
    });
    // A search that was given up says nothing about the size of the model, and the fallback says how far it went.
    let counts = checked.explored.filter(|&(_, is_complete)| is_complete).map(|(size, _)| size.into());
    Ok(Results {
        counts,
        complete: counts.is_some(),
        stopped: limits.ended(),
        answers: answers.collect(),
        ..Results::new(loaded)
    })
}
