//! A sample run that speaks against a bound.

use abccheck_logic::probabilistic::{Formula, Kind, Operator, Quantity};
use abccheck_lts::{Halt, Run, Trace};

use super::Settings;
use super::watcher::{Sample, Watcher, follow};
use crate::monitor::Monitor;
use crate::sampling::{Cut, Sampler};

/// The search ends at this many candidates, or runs beyond those of the verdict, or events.
const CANDIDATES: usize = 8;
const EXTRA_RUNS: u64 = 2000;
const EVENTS: u64 = 5_000_000;
/// The steps that are shown.
const SHOWN: u64 = 1000;

/// A short run that violates the path of a lower bound, or satisfies that of an upper bound.
pub(super) fn find(sampler: Sampler, formula: &Formula, settings: &Settings, runs: u64) -> Option<Trace> {
    let Kind::Operator(Operator { quantity: quantity @ Quantity::Probability(path), bound: Some(bound) }) =
        &formula.nodes[formula.root()].kind
    else {
        return None;
    };
    let mut watchers = [Watcher::new(sampler.model, formula, quantity).filter(|_| !formula.nodes[*path].has_operator)?];
    let mut run = sampler.model.run().ok()?;
    run.watch_events(true);
    let (mut candidates, mut spent) = (Vec::new(), 0);
    for k in 0..runs + EXTRA_RUNS {
        sampler.start(run.as_mut(), k).ok()?;
        let most = settings.max_steps.unwrap_or(EVENTS).min(EVENTS);
        let (samples, events) = follow(sampler, run.as_mut(), &mut watchers, &[0], Some(most)).ok()?;
        if samples[0] == Sample::Truth(!bound.is_lower) {
            candidates.push((events, k));
        }
        spent += events;
        if candidates.len() == CANDIDATES || (spent >= EVENTS && (k >= runs || !candidates.is_empty())) {
            break;
        }
    }
    let (events, k) = candidates.into_iter().min()?;
    let input = sampler.start(run.as_mut(), k).ok()?;
    let (mut trace, is_whole) = record(sampler, run.as_mut(), Monitor::new(sampler.model, formula, *path)).ok()?;
    let verb = if bound.is_lower { "violates" } else { "satisfies" };
    trace.conclusion = format!("this run {verb} `{}`", formula.quote(formula.nodes[*path].span));
    if !is_whole {
        trace.conclusion += &format!(" within {events} steps, of which these are the first");
    } else if run.now() > trace.steps.last().and_then(|step| step.time).unwrap_or(0.0) {
        trace.conclusion += ", as no further step comes in time";
    }
    let settings: Vec<String> =
        sampler.model.input(input).iter().map(|(name, value)| format!("{name} = {value}")).collect();
    if !settings.is_empty() {
        trace.remarks.push((0, format!("the input is {}", settings.join(", "))));
    }
    Some(trace)
}

/// The run up to the step that decides the path, and whether that is among those shown.
fn record(sampler: Sampler, run: &mut dyn Run, mut monitor: Monitor) -> Result<(Trace, bool), Cut> {
    let mut trace = Trace::starting_at(run.snapshot()?);
    let mut verdict = monitor.start(run)?;
    for _ in 0..SHOWN {
        sampler.go_on()?;
        if verdict.is_some() {
            break;
        }
        let (taken, halt) = run.advance(monitor.horizon, 1)?;
        // The path may have been decided by the wait for this step.
        if taken == 0 || monitor.verdict(run.now().next_down()).is_some() {
            trace.is_final = taken == 0 && halt == Halt::Final;
            return Ok((trace, true));
        }
        trace.push(run.story()?, run.snapshot()?, None, Some(run.now()));
        verdict = monitor.event(run)?.or_else(|| monitor.verdict(run.now()));
    }
    Ok((trace, verdict.is_some()))
}
