//! Answers from sampled runs.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use abccheck_logic::Scope;
use abccheck_logic::probabilistic::{Formula, Kind, NodeId, Operator, Quantity};
use abccheck_lts::Run;
use abccheck_source::Fault;

use super::estimator::{Estimator, STATISTICAL_PRECISION};
use super::watcher::{Sample, Watcher, follow};
use super::{Answer, Conclusion, Engine, Settings, long_run};
use crate::Sampler;
use crate::statistics::runs_for_precision;

/// An operator that is not inside another.
#[derive(Clone, Copy)]
pub(super) struct Question<'a> {
    pub formula: &'a Formula,
    pub operator: &'a Operator,
    /// The operators of one formula divide the risks among them.
    pub share: f64,
}

impl<'a> Question<'a> {
    /// Those of a formula, in the order of their nodes.
    pub fn all(formula: &'a Formula) -> Vec<Self> {
        let operators: Vec<&Operator> = (formula.beneath(formula.root()).into_iter())
            .filter_map(|id| if let Kind::Operator(operator) = &formula.nodes[id].kind { Some(operator) } else { None })
            .collect();
        operators.iter().map(|operator| Self { formula, operator, share: 1.0 / operators.len() as f64 }).collect()
    }

    pub fn is_nested(&self) -> bool {
        let (Quantity::Probability(inner) | Quantity::LongRun(inner)) = self.operator.quantity else { return false };
        self.formula.nodes[inner].has_operator
    }

    /// `None` unless each run gives a sample of its own accord.
    pub fn watcher(&self, sampler: Sampler<'a>) -> Option<Watcher<'a>> {
        Watcher::new(sampler.model, self.formula, &self.operator.quantity).filter(|_| !self.is_nested())
    }
}

pub(super) fn check(sampler: Sampler, formulas: &[&Formula], settings: &Settings) -> Result<Vec<Answer>, Fault> {
    let questions: Vec<Question> = formulas.iter().flat_map(|formula| Question::all(formula)).collect();
    let mut answers: Vec<Option<Answer>> = vec![None; questions.len()];
    // A simulator may pass over idle events for those who do not watch them, so the two kinds have runs of their own.
    for watched in [false, true] {
        let is_member = |at: &usize| questions[*at].watcher(sampler).is_some_and(|w| w.watches_events() == watched);
        let places: Vec<usize> = (0..questions.len()).filter(is_member).collect();
        let group: Vec<Question> = places.iter().map(|&at| questions[at]).collect();
        for (at, answer) in places.into_iter().zip(estimate(sampler, &group, watched, settings)?) {
            answers[at] = Some(answer);
        }
    }
    let answered = answers.into_iter().zip(&questions).map(|(answer, question)| match answer {
        Some(answer) => Ok(answer),
        None if question.is_nested() => {
            Ok(Answer::unknown(Engine::Statistical, "a `P`, `S` or `R` inside another needs the numerical engine"))
        }
        None if settings.division.as_ref().is_some_and(|division| division.is_part()) => Ok(Answer::default()),
        None => long_run::estimate(sampler, *question, settings),
    });
    let mut answered = answered.collect::<Result<Vec<_>, _>>()?.into_iter();
    formulas.iter().map(|formula| combined(sampler, formula, &mut answered)).collect()
}

/// Answers questions from the same runs.
fn estimate(
    sampler: Sampler,
    questions: &[Question],
    watched: bool,
    settings: &Settings,
) -> Result<Vec<Answer>, Fault> {
    if questions.is_empty() {
        return Ok(Vec::new());
    }
    let mut estimators: Vec<Estimator> =
        questions.iter().map(|q| Estimator::new(q.operator, settings, q.share)).collect();
    let watchers = || questions.iter().filter_map(|question| question.watcher(sampler)).collect::<Vec<_>>();
    let mut workers = sampler.workers(settings.runs.unwrap_or(u64::MAX), watchers)?;
    workers.iter_mut().for_each(|(run, _)| run.watch_events(watched));
    sampler.limits.progress().done.store(0, Relaxed);
    let division = settings.division.as_deref();
    let batches = division.map(|division| division.batches(settings.runs, questions.len())).transpose()?;
    let mut limit = None;
    for (Range { start: mut runs, end }, made) in batches.unwrap_or(vec![(0..settings.runs.unwrap_or(u64::MAX), None)])
    {
        if let Some(summaries) = made.filter(|_| limit.is_none()) {
            estimators.iter_mut().zip(&summaries).for_each(|(estimator, summary)| estimator.absorb(summary));
            continue;
        }
        sampler.limits.progress().total.store(settings.runs.map_or(0, |_| end - runs), Relaxed);
        while limit.is_none() && runs < end {
            // The waves do not depend on the threads, so neither does the set of questions that a run is followed for.
            let open: Vec<usize> = (0..questions.len()).filter(|&at| !estimators[at].is_done).collect();
            let Some(wanted) = open.iter().map(|&at| estimators[at].wanted()).max() else { break };
            let length =
                if wanted > 0 { wanted } else { (runs / 4).max(32) }.min((1 << 20) / (open.len() as u64 + 15) + 1);
            let length = if runs == 0 { length.min(64) } else { length }.min(end - runs);
            let follow = |run: &mut dyn Run, watchers: &mut Vec<Watcher>| {
                follow(sampler, run, watchers, &open, settings.max_steps)
            };
            let finished;
            (finished, limit) = sampler.wave(&mut workers, runs..runs + length, follow)?;
            for (samples, events) in finished {
                open.iter().zip(samples).for_each(|(&at, sample)| estimators[at].take(sample, events));
            }
            runs += length;
        }
    }
    division.iter().for_each(|division| division.keep(estimators.iter().map(Estimator::summary).collect(), limit));
    Ok(estimators.iter().map(|estimator| estimator.answer(limit)).collect())
}

/// The answer to a formula, from those to its questions.
fn combined(sampler: Sampler, formula: &Formula, answers: &mut impl Iterator<Item = Answer>) -> Result<Answer, Fault> {
    let mut whole = Answer { engine: Engine::Statistical, ..Answer::default() };
    let mut truths: Vec<Option<bool>> = vec![None; formula.nodes.len()];
    for id in formula.beneath(formula.root()) {
        let junction = |operands: &[NodeId], decisive: bool| {
            let has = |truth: Option<bool>| operands.iter().any(|&id| truths[id] == truth);
            if has(Some(decisive)) { Some(decisive) } else { (!has(None)).then_some(!decisive) }
        };
        truths[id] = match &formula.nodes[id].kind {
            Kind::Not(operand) => truths[*operand].map(|truth| !truth),
            Kind::And(operands) => junction(operands, false),
            Kind::Or(operands) => junction(operands, true),
            Kind::Holds(proposition, variables) => {
                let holds = |run: &mut dyn Run, _: &mut ()| {
                    Ok(proposition.holds(&mut Scope {
                        model: sampler.model,
                        variables,
                        observe: &mut |what| run.observe(what),
                    })?)
                };
                let (found, limit) = sampler.wave(&mut sampler.workers(1, || ())?, 0..1000, holds)?;
                found.first().copied().filter(|first| limit.is_none() && found.iter().all(|other| other == first))
            }
            _ => {
                let part = answers.next().unwrap_or_default();
                let truth = [Conclusion::Fails, Conclusion::Holds].iter().position(|known| *known == part.conclusion);
                if id == formula.root() {
                    whole = part;
                } else {
                    (whole.runs, whole.undecided) = (whole.runs.max(part.runs), whole.undecided.max(part.undecided));
                    whole.is_sequential |= part.is_sequential;
                    whole.reason = whole.reason.or(part.reason);
                    whole.notes.extend(part.notes);
                    whole.notes.dedup();
                }
                truth.map(|place| place == 1)
            }
        };
    }
    if !formula.is_query() {
        whole.conclusion = Conclusion::of(truths[formula.root()]);
        let reason = whole.reason.or_else(|| Some("a condition on the initial state differs between runs".into()));
        whole.reason = reason.filter(|_| whole.conclusion == Conclusion::Unknown);
    }
    if !sampler.model.is_stochastic() {
        whole.notes.push("the scheduler is uniform, and each step takes one unit of time".into());
    }
    if sampler.model.input_count() > 1 {
        whole.notes.push("each run draws its input uniformly from those that the assumptions allow".into());
    }
    Ok(whole)
}

/// Roughly how many events it would take to answer the formulas by simulation. Infinite where that is a poor substitute.
pub(super) fn expected_events(sampler: Sampler, formulas: &[&Formula], settings: &Settings) -> f64 {
    const TRIALS: u64 = 8;
    const TRIAL_STEPS: u64 = 100_000;
    let questions: Vec<Question> = formulas.iter().flat_map(|formula| Question::all(formula)).collect();
    let watchers = || questions.iter().filter_map(|question| question.watcher(sampler)).collect::<Vec<_>>();
    let all: Vec<usize> = (0..questions.len()).collect();
    let trials = sampler.workers(TRIALS, watchers).ok().filter(|workers| workers[0].1.len() == all.len()).and_then(
        |mut workers| {
            workers
                .iter_mut()
                .for_each(|(run, watchers)| run.watch_events(watchers.iter().any(Watcher::watches_events)));
            let follow = |run: &mut dyn Run, watchers: &mut Vec<Watcher>| {
                follow(sampler, run, watchers, &all, Some(TRIAL_STEPS))
            };
            sampler.wave(&mut workers, 0..TRIALS, follow).ok()
        },
    );
    let Some((trials, _)) =
        trials.filter(|(trials, _)| trials.iter().all(|trial| !trial.0.contains(&Sample::Undecided)))
    else {
        return f64::INFINITY;
    };
    let precision = settings.precision.unwrap_or(STATISTICAL_PRECISION);
    let runs = settings.runs.unwrap_or_else(|| runs_for_precision(precision, 1.0 - settings.confidence));
    trials.iter().map(|trial| trial.1 as f64).sum::<f64>() / TRIALS as f64 * runs as f64
}
