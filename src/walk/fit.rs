//! Follows a recorded trace on a model that may have been edited since.
//!
//! A step fits if it has the recorded events and changes. Several may, and differ only in the processes that they leave,
//! so the search backtracks; the recorded position among the steps only says which to try first.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use abccheck_lts::{Limits, Story};
use abccheck_source::{Diagnostic, Fault};
use serde_json::Value as Json;

use super::recorded::{RecordedStep, RecordedTrace, spelt};
use super::{Move, Walk};
use crate::report::{counted, json};

const MOST_DIFFERENCES: usize = 8;

/// How a recorded trace and the model differ.
pub(crate) struct Fit {
    /// The initial values that are not the same, in words.
    pub initial_differences: Vec<String>,
    /// Where the trace stops fitting, if it does.
    pub misfit: Option<Diagnostic>,
}

/// Compares steps, leaving out the attributes that only the trace or only the model has.
struct Comparison {
    unshared: HashSet<String>,
}

impl Comparison {
    fn differences(&self, recorded: &RecordedStep, found: &Move) -> Vec<String> {
        let (wanted, has) = (recorded.events.iter().cloned().collect::<BTreeSet<_>>(), events(&found.step.story));
        let mut differences: Vec<String> =
            wanted.difference(&has).map(|event| format!("{event} happens in the trace, but not here")).collect();
        differences.extend(has.difference(&wanted).map(|event| format!("{event} happens here, but not in the trace")));
        let changes: BTreeMap<String, Json> = (found.step.changes.iter())
            .map(|change| (change.full_name(), change.new.as_ref().map_or(Json::Null, json::value)))
            .collect();
        let names: BTreeSet<&String> = recorded.changes.keys().chain(changes.keys()).collect();
        for name in names.into_iter().filter(|name| !self.unshared.contains(*name)) {
            let (wanted, has) = (recorded.changes.get(name), changes.get(name));
            let fate =
                |value: Option<&Json>| value.map_or("is unchanged".into(), |new| format!("becomes {}", spelt(new)));
            if wanted != has {
                differences.push(format!("{name} {} in the trace, but {} here", fate(wanted), fate(has)));
            }
        }
        differences
    }
}

fn events(story: &Story) -> BTreeSet<String> {
    story.labels.iter().map(ToString::to_string).collect()
}

impl Walk {
    /// Replaces the walk with as much of the trace as fits.
    pub fn follow(&mut self, trace: &RecordedTrace, limits: &Limits) -> Result<Fit, Fault> {
        self.moves.clear();
        self.go_to(0);
        let initial: BTreeMap<String, Json> =
            self.snapshot()?.values().map(|(name, value)| (name, json::value(value))).collect();
        let is_shared = |name: &String| initial.contains_key(name) && trace.initial.contains_key(name);
        let names = initial.keys().chain(trace.initial.keys());
        let unshared = names.filter(|name| !trace.initial.is_empty() && !is_shared(name)).cloned().collect();
        let initial_differences = trace.initial.iter().filter_map(|(name, wanted)| {
            let has = initial.get(name).filter(|has| *has != wanted)?;
            Some(format!("{name} starts as {} in the trace, but as {} here", spelt(wanted), spelt(has)))
        });
        let initial_differences = abridged(initial_differences.collect());
        let comparison = Comparison { unshared };
        self.search(trace, &comparison, limits)?;
        let misfit = match trace.steps.get(self.taken) {
            Some(step) => Some(self.misfit(step, &comparison)?),
            None => self.wrong_ending(trace)?,
        };
        Ok(Fit { initial_differences, misfit })
    }

    /// Depth first. It leaves the walk on a path that fits, or else on the longest that it found.
    fn search(&mut self, trace: &RecordedTrace, comparison: &Comparison, limits: &Limits) -> Result<(), Fault> {
        let (mut untried, mut seen, mut longest) = (Vec::new(), HashSet::new(), Vec::new());
        loop {
            if let Some(limit) = limits.reached() {
                return Err(Diagnostic::error(format!("{limit} stopped the trace at step {}", self.taken + 1)).into());
            }
            let (depth, before) = (self.taken, untried.len());
            if let Some(recorded) = trace.steps.get(depth) {
                let wanted = recorded.events.iter().cloned().collect();
                let mut fitting = self.moves(|_, story| events(story) == wanted)?;
                fitting.retain(|found| comparison.differences(recorded, found).is_empty());
                // The likeliest goes on top.
                fitting.sort_by_key(|Move { step, .. }| {
                    (recorded.actor.as_ref() == Some(&step.story.actor.name), step.choice == recorded.choice)
                });
                untried.extend(
                    (fitting.into_iter().filter(|found| seen.insert((depth, found.target.clone()))))
                        .map(|found| (depth, found)),
                );
            } else if self.wrong_ending(trace)?.is_none() {
                return Ok(());
            }
            if untried.len() == before && depth > longest.len() {
                longest = self.taken().to_vec();
            }
            let Some((depth, next)) = untried.pop() else { break };
            self.go_to(depth);
            self.take(next);
        }
        (self.taken, self.moves) = (longest.len(), longest);
        Ok(())
    }

    /// Compares a step that does not fit with the enabled step that is most like it.
    fn misfit(&mut self, recorded: &RecordedStep, comparison: &Comparison) -> Result<Diagnostic, Fault> {
        let summary = if recorded.events.is_empty() { "a private step".into() } else { recorded.events.join(" ") };
        let error = Diagnostic::error(format!("step {} of the trace does not fit: {summary}", self.taken + 1));
        let alike = self.moves(|_, story| {
            recorded.actor.as_ref() == Some(&story.actor.name)
                || story.labels.first().map(ToString::to_string).as_ref() == recorded.events.first()
        })?;
        let compared = alike.iter().map(|found| (comparison.differences(recorded, found), &found.step.story));
        Ok(match compared.min_by_key(|(differences, _)| differences.len()) {
            Some((differences, story)) => error
                .at(story.actor.span, "the enabled step that is most like it")
                .help(abridged(differences).join("\n")),
            None => error.help(match &recorded.actor {
                Some(actor) => format!("{actor} has no step in this state"),
                None => "no step in this state is like it".into(),
            }),
        })
    }

    fn wrong_ending(&mut self, trace: &RecordedTrace) -> Result<Option<Diagnostic>, Fault> {
        let error = |why: String| Some(Diagnostic::error(format!("every step fits, but the trace {why}")));
        if let Some(start) = trace.loop_start.filter(|&start| start < self.taken)
            && self.state_after(start) != self.state_after(self.taken)
        {
            return Ok(error(format!("goes back to step {}, and the model does not", start + 1)));
        }
        let enabled = if trace.is_final { self.steps()?.len() } else { 0 };
        let more = format!("ends in a final state, and here the model has {}", counted(enabled as u64, "more step"));
        Ok(error(more).filter(|_| enabled > 0))
    }
}

fn abridged(mut lines: Vec<String>) -> Vec<String> {
    if lines.len() > MOST_DIFFERENCES + 1 {
        let more = lines.split_off(MOST_DIFFERENCES).len();
        lines.push(format!("... and {more} more differences"));
    }
    lines
}
