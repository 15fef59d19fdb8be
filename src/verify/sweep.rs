//! Checks every input, in parallel, with the result that one thread would get.
//!
//! Inputs are taken in rounds whose sizes do not depend on the threads. The properties still open are fixed for a round,
//! and its records are added up in order, so nothing that a thread happened to do first shows in the result.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use abccheck_checker::{Checker, Verdict};
use abccheck_logic::uctl::Formula;
use abccheck_lts::{Explorer, InputIndex, Limit, Limits, Outcome};
use rayon::prelude::*;

use super::tally::{Counts, Record, Tally};
use super::{Inputs, model_error};
use crate::failure::Fallible;
use crate::load::Loaded;

const FIRST_ROUND: usize = 16;
const LARGEST_ROUND: usize = 4096;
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
    let mut workers: Vec<Worker> =
        (0..rayon::current_num_threads()).map(|_| Worker { checker: checker.fork(), explorer: None }).collect();
    let (mut first, end) = (inputs.positions.start, inputs.positions.end);
    limits.progress().total.store((end - first).try_into().unwrap_or(u64::MAX), Relaxed);
    limits.progress().done.store(0, Relaxed);
    let mut size = FIRST_ROUND;
    while first < end && (count_failures || !tally.is_all_refuted()) {
        let length = (end - first).min(size as InputIndex) as usize;
        let round = Round::new(loaded, inputs, limits, &tally, count_failures, first..first + length as InputIndex);
        let records = Mutex::new(Vec::with_capacity(length));
        workers.par_iter_mut().take(length).with_max_len(1).for_each(|worker| {
            let done = worker.work(&round);
            records.lock().expect("a panic ends the process").extend(done);
        });
        let mut records = records.into_inner().expect("a panic ends the process");
        records.sort_unstable_by_key(|(offset, _)| *offset);
        for (_, record) in records {
            if count_failures || !tally.is_all_refuted() {
                tally.add(record?, count_failures);
            }
        }
        if let Some(limit) = limits.ended().filter(|_| tally.visited < end - inputs.positions.start) {
            tally.stopped = Some(limit);
            break;
        }
        (first, size) = (first + length as InputIndex, LARGEST_ROUND.min(size * 2));
    }
    let mut vacuity = checker.vacuity().clone();
    workers.iter().for_each(|worker| vacuity.merge(worker.checker.vacuity()));
    for (index, property) in tally.properties.iter_mut().enumerate() {
        let last =
            property.failure.as_ref().filter(|_| !count_failures).map_or(InputIndex::MAX, |failure| failure.position);
        property.warnings = vacuity.warnings(index, last);
    }
    Ok(tally)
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
        positions: std::ops::Range<InputIndex>,
    ) -> Self {
        let mark = |is_known: bool| AtomicUsize::new(if is_known { 0 } else { usize::MAX });
        Self {
            loaded,
            inputs,
            limits,
            count_failures,
            first: positions.start,
            open: tally.properties.iter().map(|property| count_failures || property.failure.is_none()).collect(),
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
