//! Answers to probabilistic properties, and the choice of the engine for each.

mod division;
mod estimator;
mod example;
mod long_run;
mod numerical;
mod statistical;
mod watcher;

use std::cell::LazyCell;
use std::sync::Arc;

use abccheck_logic::probabilistic::Formula;
use abccheck_lts::{Limit, Limits, Model, Trace};
use abccheck_source::Fault;

pub use self::division::{Batch, Division, Summary};
use self::numerical::Solver;
use crate::explored::{Explored, Size, Unexplored};
use crate::numerics::Stop;
use crate::{Bounds, Sampler};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    #[default]
    Numerical,
    Statistical,
}

#[derive(Clone, Debug)]
pub struct Settings {
    /// `None` solves the chain where it can, and else simulates.
    pub engine: Option<Engine>,
    pub seed: u64,
    /// The risk that a sequential test rejects a bound that holds.
    pub alpha: f64,
    /// The risk that it accepts one that fails.
    pub beta: f64,
    /// How close to the threshold it may give up.
    pub delta: f64,
    pub confidence: f64,
    /// The half-width to reach, where each engine's own default is not wanted.
    pub precision: Option<f64>,
    /// A fixed number of runs, in place of a precision or a sequential test.
    pub runs: Option<u64>,
    /// The events after which a run is undecided.
    pub max_steps: Option<u64>,
    pub minimise: bool,
    /// How the runs are shared with other processes, if they are.
    pub division: Option<Arc<dyn Division>>,
}

impl Default for Settings {
    fn default() -> Self {
        let (alpha, beta, delta, confidence) = (0.01, 0.01, 0.01, 0.99);
        Self {
            engine: None,
            seed: 0,
            alpha,
            beta,
            delta,
            confidence,
            precision: None,
            runs: None,
            max_steps: None,
            minimise: false,
            division: None,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Conclusion {
    Holds,
    Fails,
    /// A query has its value.
    Answered,
    #[default]
    Unknown,
}

#[derive(Clone, Debug, Default)]
pub struct Answer {
    pub conclusion: Conclusion,
    pub engine: Engine,
    pub value: Option<f64>,
    pub interval: Option<Bounds>,
    /// That of the interval, if it is statistical.
    pub confidence: Option<f64>,
    /// The verdict is that of a sequential test.
    pub is_sequential: bool,
    pub runs: u64,
    pub undecided: u64,
    /// The size after minimisation.
    pub lumped: Option<Size>,
    /// Why the chain was not solved.
    pub fallback: Option<String>,
    /// Why the conclusion is unknown.
    pub reason: Option<String>,
    /// What the answer assumes.
    pub notes: Vec<String>,
    /// A run that speaks against a bound that fails.
    pub trace: Option<Trace>,
}

#[derive(Clone, Debug, Default)]
pub struct Answers {
    /// One for each formula.
    pub answers: Vec<Answer>,
    /// How much of the chain was explored, and whether that is all of it.
    pub explored: Option<(Size, bool)>,
}

impl Conclusion {
    fn of(verdict: Option<bool>) -> Self {
        verdict.map_or(Self::Unknown, |holds| if holds { Self::Holds } else { Self::Fails })
    }
}

impl Answer {
    fn unknown(engine: Engine, reason: impl ToString) -> Self {
        Self { engine, reason: Some(reason.to_string()), ..Self::default() }
    }
}

/// Left to itself, the search of the chain goes to between these many states, by what simulation would cost.
const STATE_BUDGET: (f64, f64) = (300_000.0, 2_000_000.0);
/// A large chain with a smaller frontier than this is a long line, which nearly always means a counter with no bound.
const THIN: usize = 64;
/// What a state of the search, and a multiplication of the solver, cost in simulated events.
const STATE_COST: f64 = 20.0;
const MULTIPLICATION_COST: f64 = 0.02;
/// The multiplications that are always worth an exact answer.
const LEAST_WORK: f64 = 1e10;
/// Where states keep growing, a search can take much memory long before it has many.
const MEMORY_BUDGET: u64 = 2 << 30;

/// Answers each formula. Those that are simulated share their runs.
pub fn check(model: &dyn Model, formulas: &[&Formula], settings: &Settings, limits: &Limits) -> Result<Answers, Fault> {
    let mut fallbacks: Vec<Option<String>> = vec![None; formulas.len()];
    let mut answers: Vec<Option<Answer>> = vec![None; formulas.len()];
    let mut solvable = Vec::new();
    for (index, formula) in formulas.iter().enumerate() {
        match (numerical::obstacle(formula), settings.engine) {
            (_, Some(Engine::Statistical)) => {}
            (None, _) => solvable.push(index),
            (Some(obstacle), Some(Engine::Numerical)) => return Err(obstacle.into()),
            (Some(obstacle), None) => fallbacks[index] = Some(obstacle.message),
        }
    }
    let mut explored = None;
    if !solvable.is_empty() {
        let chosen: Vec<&Formula> = solvable.iter().map(|&index| formulas[index]).collect();
        for (index, attempt) in solvable.into_iter().zip(solve(model, &chosen, settings, limits, &mut explored)?) {
            match attempt {
                Ok(answer) => answers[index] = Some(answer),
                Err(why) if settings.engine.is_some() || limits.ended().is_some() => {
                    answers[index] = Some(Answer::unknown(Engine::Numerical, why));
                }
                Err(why) => fallbacks[index] = Some(why),
            }
        }
    }
    let left: Vec<usize> = (0..formulas.len()).filter(|&index| answers[index].is_none()).collect();
    let chosen: Vec<&Formula> = left.iter().map(|&index| formulas[index]).collect();
    let sampler = Sampler { model, seed: settings.seed, limits };
    for (index, answer) in left.into_iter().zip(statistical::check(sampler, &chosen, settings)?) {
        answers[index] = Some(Answer { fallback: fallbacks[index].take(), ..answer });
    }
    let mut answers: Vec<Answer> = answers.into_iter().flatten().collect();
    for (answer, formula) in answers.iter_mut().zip(formulas).filter(|pair| pair.0.conclusion == Conclusion::Fails) {
        // An exact answer does not depend on the seed, and neither should its illustration.
        let seed = if answer.engine == Engine::Numerical { 0 } else { settings.seed };
        answer.trace = example::find(Sampler { seed, ..sampler }, formula, settings, answer.runs);
    }
    Ok(Answers { answers, explored })
}

/// Tries the numerical engine. An inner error is a reason to simulate instead.
fn solve(
    model: &dyn Model,
    formulas: &[&Formula],
    settings: &Settings,
    limits: &Limits,
    size: &mut Option<(Size, bool)>,
) -> Result<Vec<Result<Answer, String>>, Fault> {
    let is_forced = settings.engine.is_some();
    let events = LazyCell::new(|| statistical::expected_events(Sampler { model, seed: 0, limits }, formulas, settings));
    let memory = limits.resident() + MEMORY_BUDGET;
    // Half of the time is kept for the simulation.
    let kept = limits.time_left().map(|left| left / 2);
    let is_affordable = |size: Size, frontier: usize| {
        let spent = (size.states as f64).max(size.transitions as f64 / 16.0);
        let may_go_on = || frontier >= THIN && spent < STATE_BUDGET.1 && spent * STATE_COST < *events;
        let is_cheap = spent < STATE_BUDGET.0 || may_go_on();
        let is_wanted = limits.max_states != usize::MAX || (is_cheap && limits.resident() < memory);
        is_forced || (is_wanted && limits.time_left() >= kept)
    };
    let why = match Explored::new(model, false, limits, is_affordable)? {
        Err(Unexplored::Impossible(fault)) if is_forced => return Err(fault),
        Err(Unexplored::Impossible(fault)) => fault.message,
        Err(Unexplored::Stopped(limit, reached)) => {
            *size = Some((reached, false));
            match limit {
                Some(limit) => format!("{limit} stopped the search of the chain at {} states", reached.states),
                None => format!("the chain has over {} states, and may be infinite", reached.states - 1),
            }
        }
        Ok(mut explored) => {
            *size = Some((explored.size(), true));
            let chain = explored.chain()?;
            let attempt = |formula: &&Formula| {
                let solver = Solver::new(model, formula, &mut explored, &chain, settings, limits)?;
                let mut found = solver.answer(if is_forced { f64::INFINITY } else { LEAST_WORK });
                if !is_forced && matches!(found, Err(Stop::Stiff(_))) && *events / MULTIPLICATION_COST > LEAST_WORK {
                    found = solver.answer(*events / MULTIPLICATION_COST);
                }
                Ok(match found {
                    Ok(answer) => Ok(answer),
                    Err(stop @ (Stop::Stiff(_) | Stop::Limit(Limit::Memory))) => Err(stop.to_string()),
                    Err(stop) => Ok(Answer::unknown(Engine::Numerical, stop)),
                })
            };
            return formulas.iter().map(attempt).collect();
        }
    };
    Ok(vec![Err(why); formulas.len()])
}
