//! Checks every input, in parallel, with the result that one thread would get.
//!
//! Inputs are taken in rounds whose sizes do not depend on the threads. The properties still open are fixed for a round,
//! and its records are added up in order, so nothing that a thread happened to do first shows in the result.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use abccheck_checker::{Checker, Verdict};
use abccheck_logic::uctl::Formula;
use abccheck_lts::{Explorer, InputIndex, Limit, Limits, Outcome};
use rayon::prelude::*;

use super::partial::Partial;
use super::tally::{Counts, Example, Record, Tally};
use super::{Inputs, model_error};
use crate::failure::Fallible;
use crate::load::Loaded;
use crate::shard::Piece;

const FIRST_ROUND: InputIndex = 16;
const LARGEST_ROUND: InputIndex = 4096;
/// Past this many remembered moves, a thread starts its tables afresh.
const MOST_REMEMBERED: usize = 1 << 19;

pub(super) fn sweep(
    loaded: &Loaded,
    formulas: Vec<Formula>,
    inputs: &Inputs,
    count_failures: bool,
    limits: &Limits,
) -> Fallible<Tally> {
    let mut tally = Tally::new(formulas.len());
    let checker = Checker::new(loaded.model.clone(), formulas);
    let mut vacuity = checker.vacuity().clone();
    let mut sweep = Sweep {
        loaded,
        inputs,
        limits,
        count_failures,
        workers: (0..rayon::current_num_threads())
            .map(|_| Worker { checker: checker.fork(), explorer: None })
            .collect(),
    };
    if inputs.seed.is_some() {
        loaded.share.require_seed()?;
    }
    for Piece { range, done } in loaded.share.pieces::<Partial>(inputs.positions.end)? {
        if sweep.is_over(&tally) {
            break;
        }
        let mut first = range.start;
        if let Some(done) = done {
            first += done.add_to(&mut tally, &mut vacuity, loaded, inputs, range.clone(), count_failures)?;
        }
        let outcome = sweep.run(&mut tally, first..range.end);
        sweep.workers.iter().for_each(|worker| vacuity.merge(worker.checker.vacuity()));
        loaded.share.keep(|| Partial::of(&tally, &vacuity, loaded, range.start), tally.cut_short.or(limits.ended()));
        outcome?;
        if tally.visited < range.end {
            break;
        }
    }
    // What one shard never saw, another may have.
    for (index, property) in tally.properties.iter_mut().enumerate().filter(|_| loaded.share.shard().is_none()) {
        let last =
            property.failure.as_ref().filter(|_| !count_failures).map_or(InputIndex::MAX, |failure| failure.position);
        property.warnings = vacuity.warnings(index, last);
    }
    Ok(tally)
}

/// The round that a position is in. It is the same whichever shard the position falls to.
fn round_of(position: InputIndex) -> Range<InputIndex> {
    let shifted = position + FIRST_ROUND;
    let size = LARGEST_ROUND.min(1 << shifted.ilog2());
    let start = position - shifted % size;
    start..start.saturating_add(size)
}

struct Sweep<'a> {
    loaded: &'a Loaded,
    inputs: &'a Inputs,
    limits: &'a Limits,
    count_failures: bool,
    workers: Vec<Worker>,
}

impl Sweep<'_> {
    fn is_over(&self, tally: &Tally) -> bool {
        !self.count_failures && tally.is_all_refuted()
    }

    fn run(&mut self, tally: &mut Tally, positions: Range<InputIndex>) -> Fallible<()> {
        let Self { loaded, inputs, limits, count_failures, .. } = *self;
        let Range { start: mut first, end } = positions;
        let wanted = tally.visited + (end - first);
        limits.progress().total.store((end - first).try_into().unwrap_or(u64::MAX), Relaxed);
        limits.progress().done.store(0, Relaxed);
        while first < end && !self.is_over(tally) {
            let next = end.min(round_of(first).end);
            let length = (next - first) as usize;
            let round = Round::new(loaded, inputs, limits, tally, count_failures, first..next);
            let records = Mutex::new(Vec::with_capacity(length));
            self.workers.par_iter_mut().take(length).with_max_len(1).for_each(|worker| {
                let done = worker.work(&round);
                records.lock().expect("a panic ends the process").extend(done);
            });
            let mut records = records.into_inner().expect("a panic ends the process");
            records.sort_unstable_by_key(|(offset, _)| *offset);
            for (_, record) in records {
                if !self.is_over(tally) {
                    tally.add(record?, count_failures);
                }
            }
            if let Some(limit) = limits.ended().filter(|_| tally.visited < wanted) {
                tally.stopped = Some(limit);
                break;
            }
            first = next;
        }
        Ok(())
    }
}

struct Round<'a> {
    loaded: &'a Loaded,
    inputs: &'a Inputs,
    limits: &'a Limits,
    count_failures: bool,
    first: InputIndex,
    open: Vec<bool>,
    next: AtomicUsize,
    /// The offset of the first input that is not needed.
    end: AtomicUsize,
    /// For each property, 1 more than the least offset known to refute it and to satisfy it; 0 if an earlier round has.
    fails_by: Vec<AtomicUsize>,
    holds_by: Vec<AtomicUsize>,
}

impl<'a> Round<'a> {
    fn new(
        loaded: &'a Loaded,
        inputs: &'a Inputs,
        limits: &'a Limits,
        tally: &Tally,
        count_failures: bool,
        positions: Range<InputIndex>,
    ) -> Self {
        let mark = |is_known: bool| AtomicUsize::new(if is_known { 0 } else { usize::MAX });
        let is_recent = |failure: &Example| count_failures || failure.position >= round_of(positions.start).start;
        Self {
            loaded,
            inputs,
            limits,
            count_failures,
            first: positions.start,
            open: tally.properties.iter().map(|property| property.failure.as_ref().is_none_or(is_recent)).collect(),
            next: AtomicUsize::new(0),
            end: AtomicUsize::new((positions.end - positions.start) as usize),
            fails_by: tally.properties.iter().map(|property| mark(property.failure.is_some())).collect(),
            holds_by: tally
                .properties
                .iter()
                .map(|property| mark(property.success.is_some() || property.failure.is_some()))
                .collect(),
        }
    }
}

struct Worker {
    checker: Checker,
    explorer: Option<Explorer>,
}

impl Worker {
    fn work(&mut self, round: &Round<'_>) -> Vec<(usize, Fallible<Record>)> {
        let mut records = Vec::new();
        loop {
            let offset = round.next.fetch_add(1, Relaxed);
            // The first input is begun whatever the limits, so that there is something to report.
            let is_first = round.first + offset as InputIndex == round.inputs.positions.start;
            if offset >= round.end.load(Relaxed) || (round.limits.ended().is_some() && !is_first) {
                return records;
            }
            let record = self.check(round, offset);
            if record.is_err() {
                round.end.fetch_min(offset + 1, Relaxed);
            }
            records.push((offset, record));
            round.limits.progress().done.fetch_add(1, Relaxed);
        }
    }

    fn check(&mut self, round: &Round<'_>, offset: usize) -> Fallible<Record> {
        let Round { loaded, limits, .. } = *round;
        let position = round.first + offset as InputIndex;
        let input = round.inputs.at(position);
        let mut record = Record { position, ..Record::default() };
        self.explorer.take_if(|explorer| explorer.parts().1.remembered() > MOST_REMEMBERED || !limits.has_room(0));
        let explorer = match &mut self.explorer {
            Some(explorer) => explorer,
            none => none.insert(Explorer::new(
                loaded.model.cursor().map_err(|fault| loaded.failure(fault))?,
                self.checker.keep(),
                true,
            )),
        };
        if !explorer.start(input).map_err(|fault| model_error(loaded, input, None, fault))? {
            return Ok(record);
        }
        match self.checker.check(explorer, &round.open, position, limits) {
            Outcome::Failed(state, fault) => return Err(model_error(loaded, input, Some((explorer, state)), fault)),
            Outcome::Stopped(limit) => record.stopped = Some(limit),
            _ => {}
        }
        record.counts = Counts::of(explorer.graph());
        record.is_partial = !explorer.graph().is_complete();
        for property in (0..round.open.len()).filter(|&property| round.open[property]) {
            let verdict = self.checker.verdict(property);
            record.hasty.extend(self.checker.needed_less(property, explorer.graph()).then_some(property));
            let known_by = match verdict {
                Verdict::Fails => &round.fails_by[property],
                Verdict::Holds => &round.holds_by[property],
                Verdict::Unknown => &AtomicUsize::new(0),
            };
            let is_first = known_by.load(Relaxed) > offset + 1 && known_by.fetch_min(offset + 1, Relaxed) > offset + 1;
            let evidence = if is_first { self.checker.evidence(explorer, property, limits) } else { Ok(None) };
            let trace = evidence.map_err(|fault| model_error(loaded, input, None, fault))?;
            if is_first || verdict != Verdict::Holds {
                record.verdicts.push((property, verdict, trace.map(Box::new)));
            }
        }
        if let Some(needed) = round.fails_by.iter().map(|by| by.load(Relaxed)).max().filter(|_| !round.count_failures) {
            round.end.fetch_min(needed, Relaxed);
        }
        if record.stopped == Some(Limit::Memory) {
            self.explorer = None;
        }
        Ok(record)
    }
}
