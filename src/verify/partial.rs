//! What one shard of a sweep found, as its file holds it. Stored shards depend on this layout.
//!
//! A shard does not know which properties the shards before it refuted, so it may have worked on more of them, and for
//! longer, than the single run does. It therefore keeps a checkpoint for each property, and the merge takes the furthest
//! one among the properties that are still open. Whatever the single run would do past that, the merge does itself.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use abccheck_checker::Vacuity;
use abccheck_lts::{Cursor, InputIndex, Limit, Trace};
use serde::{Deserialize, Serialize};

use super::tally::{Example, Tally};
use super::{Counts, Inputs};
use crate::failure::Fallible;
use crate::load::Loaded;
use crate::shard::misfit;

/// Positions are counted from the shard's first.
#[derive(Deserialize, Serialize)]
pub(super) struct Partial {
    end: Checkpoint,
    properties: Vec<Findings>,
    /// [`Vacuity::sightings`].
    sightings: Vec<[Option<u64>; 2]>,
    /// [`abccheck_lts::Model::usage`].
    usage: Vec<bool>,
}

/// The sums over a shard's first positions.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(super) struct Checkpoint {
    positions: u64,
    counts: Counts,
    is_partial: bool,
    met_state_limit: bool,
    /// Each property that the state limit left undecided, and on how many inputs.
    undecided: Vec<(usize, u64)>,
}

#[derive(Deserialize, Serialize)]
struct Findings {
    failure: Option<Sighted>,
    success: Option<Sighted>,
    failing: u64,
    first_undecided: Option<u64>,
    horizon: Option<Checkpoint>,
}

#[derive(Deserialize, Serialize)]
struct Sighted {
    position: u64,
    trace: Option<Path>,
}

/// A trace without its states, which taking its steps on the model gives again.
#[derive(Deserialize, PartialEq, Serialize)]
struct Path {
    /// Each step's place among those of its state, and its events.
    steps: Vec<(usize, Vec<String>)>,
    loop_start: Option<usize>,
    remarks: Vec<(usize, String)>,
    conclusion: String,
    branches: Vec<(usize, Path)>,
}

impl Checkpoint {
    pub fn of(tally: &Tally) -> Self {
        let undecided = tally.properties.iter().map(|property| property.undecided).enumerate();
        Self {
            positions: tally.visited as u64,
            counts: tally.counts,
            is_partial: tally.is_partial,
            met_state_limit: tally.stopped == Some(Limit::States),
            undecided: undecided.filter(|&(_, count)| count > 0).collect(),
        }
    }
}

impl Partial {
    pub fn of(tally: &Tally, vacuity: &Vacuity, loaded: &Loaded, first: InputIndex) -> Self {
        let offset = |position: InputIndex| (position - first) as u64;
        let sighted = |example: &Example| Sighted {
            position: offset(example.position),
            trace: example.trace.as_deref().map(Path::of),
        };
        let findings = tally.properties.iter().map(|property| Findings {
            failure: property.failure.as_ref().map(sighted),
            success: property.success.as_ref().map(sighted),
            failing: property.failing,
            first_undecided: property.first_undecided.map(offset),
            horizon: property.horizon.clone(),
        });
        Self {
            end: Checkpoint::of(tally),
            properties: findings.collect(),
            sightings: vacuity.sightings().map(|pair| pair.map(|position| position.map(offset))).collect(),
            usage: loaded.model.usage().iter().map(|flag| flag.load(Relaxed)).collect(),
        }
    }

    /// Adds to the tally of all earlier positions as much as the single run would have found too, and says how many
    /// positions that is.
    pub fn add_to(
        &self,
        tally: &mut Tally,
        vacuity: &mut Vacuity,
        loaded: &Loaded,
        inputs: &Inputs,
        range: Range<InputIndex>,
        count_failures: bool,
    ) -> Fallible<InputIndex> {
        let is_open: Vec<bool> =
            tally.properties.iter().map(|so_far| count_failures || so_far.failure.is_none()).collect();
        let open = || self.properties.iter().enumerate().filter(|(index, _)| is_open.get(*index) == Some(&true));
        let horizons = open().map(|(_, found)| found.horizon.as_ref().unwrap_or(&self.end));
        let furthest = horizons.max_by_key(|horizon| horizon.positions).filter(|_| is_open.contains(&false));
        let trusted = furthest.unwrap_or(&self.end);
        if self.properties.len() != is_open.len() || InputIndex::from(trusted.positions) > range.end - range.start {
            return Err(misfit());
        }
        let position = |offset: u64| (offset < trusted.positions).then(|| range.start + InputIndex::from(offset));

        tally.counts += trusted.counts;
        tally.visited += InputIndex::from(trusted.positions);
        tally.is_partial |= trusted.is_partial;
        tally.stopped = tally.stopped.or(trusted.met_state_limit.then_some(Limit::States));
        for &(index, count) in trusted.undecided.iter().filter(|(index, _)| is_open.get(*index) == Some(&true)) {
            tally.properties[index].undecided += count;
        }
        for (index, found) in open() {
            let so_far = &mut tally.properties[index];
            for (first, sighted) in [(&mut so_far.failure, &found.failure), (&mut so_far.success, &found.success)] {
                if let (None, Some(sighted)) = (&first, sighted)
                    && let Some(position) = position(sighted.position)
                {
                    let trace = sighted.trace.as_ref().map(|path| path.on(loaded, inputs.at(position)));
                    *first = Some(Example { position, trace: trace.transpose()?.map(Box::new) });
                }
            }
            so_far.first_undecided = so_far.first_undecided.or(found.first_undecided.and_then(position));
            so_far.failing += if so_far.failure.is_some() { found.failing } else { 0 };
        }
        let sightings = self.sightings.iter().map(|pair| pair.map(|offset| offset.and_then(position)));
        vacuity.add_sightings(&sightings.collect::<Vec<_>>());
        let flags = loaded.model.usage();
        for (index, flag) in flags.iter().enumerate() {
            // Flags that do not fit are from another release, and cannot show that an action never fired.
            flag.fetch_or(flags.len() != self.usage.len() || self.usage[index], Relaxed);
        }
        Ok(trusted.positions.into())
    }
}

impl Path {
    fn of(trace: &Trace) -> Self {
        let steps = trace
            .steps
            .iter()
            .map(|step| (step.choice.unwrap_or_default(), step.story.labels.iter().map(ToString::to_string).collect()));
        Self {
            steps: steps.collect(),
            loop_start: trace.loop_start,
            remarks: trace.remarks.clone(),
            conclusion: trace.conclusion.clone(),
            branches: trace.branches.iter().map(|(after, branch)| (*after, Self::of(branch))).collect(),
        }
    }

    fn on(&self, loaded: &Loaded, input: InputIndex) -> Fallible<Trace> {
        let mut cursor = loaded.model.cursor().map_err(|fault| loaded.failure(fault))?;
        let trace = cursor.start(input).ok().flatten().and_then(|initial| self.replay(&mut *cursor, &initial));
        trace.filter(|trace| Self::of(trace) == *self).ok_or_else(misfit)
    }

    fn replay(&self, cursor: &mut dyn Cursor, from: &[u32]) -> Option<Trace> {
        let choices: Vec<usize> = self.steps.iter().map(|step| step.0).collect();
        let mut trace = Trace::replay(cursor, &mut from.to_vec(), &choices).ok()?;
        for (after, branch) in &self.branches {
            let mut state = from.to_vec();
            Trace::replay(cursor, &mut state, choices.get(..*after)?).ok()?;
            trace.branches.push((*after, branch.replay(cursor, &state)?));
        }
        let loop_start = self.loop_start.filter(|&start| start < choices.len());
        Some(Trace { loop_start, remarks: self.remarks.clone(), conclusion: self.conclusion.clone(), ..trace })
    }
}
