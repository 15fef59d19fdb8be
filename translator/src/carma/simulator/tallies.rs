//! Aggregates that are kept up to date as counts change, with the channels whose rates have read them.
//!
//! A tally has a *cell* for each key: `#{ User[P] | my.zone == sender.zone }` has one for each zone. A cell gives
//! exactly what a scan would, so whether an aggregate is kept changes only the speed.

use std::cell::RefCell;
use std::collections::BTreeMap;

use abccheck_frontend::carma::tree::Statistic;
use abccheck_lts::Interner;
use hashbrown::HashMap;

use crate::carma::agent::Agent;
use crate::carma::evaluate::{Evaluator, average};
use crate::carma::program::Program;
use crate::carma::value::{Real, Value};

/// A channel, and which evaluation of its rate is meant.
pub type Watcher = (u32, u32);

/// The cell that every change touches, which a scan watches.
const EVERYTHING: usize = 0;

struct Cell {
    statistic: Statistic,
    count: u64,
    /// How many have each value, unless the statistic is a count.
    values: BTreeMap<Real, u64>,
    /// The sum of the values that are integers, and how many are not.
    whole_sum: i64,
    fractional: u64,
    watchers: Vec<Watcher>,
    /// What its watchers saw, and the last run that it had any in.
    seen: Real,
    run: u32,
    is_touched: bool,
}

impl Cell {
    fn new(statistic: Statistic) -> Self {
        let (values, watchers) = Default::default();
        Self {
            statistic,
            count: 0,
            values,
            whole_sum: 0,
            fractional: 0,
            watchers,
            seen: Real(0.0),
            run: 0,
            is_touched: false,
        }
    }

    fn add(&mut self, value: f64, by: i64) {
        self.count = self.count.wrapping_add_signed(by);
        if self.statistic == Statistic::Count {
            return;
        }
        let count = self.values.entry(Real(value)).or_default();
        *count = count.wrapping_add_signed(by);
        if *count == 0 {
            self.values.remove(&Real(value));
        }
        // Sums of integers this small are exact in a real too.
        if value.fract() == 0.0 && value.abs() < 4e6 {
            self.whole_sum += value as i64 * by;
        } else {
            self.fractional = self.fractional.wrapping_add_signed(by);
        }
    }

    fn result(&self) -> f64 {
        match self.statistic {
            Statistic::Count => self.count as f64,
            Statistic::Minimum => self.values.first_key_value().map_or(f64::INFINITY, |(least, _)| least.0),
            Statistic::Maximum => self.values.last_key_value().map_or(f64::NEG_INFINITY, |(most, _)| most.0),
            Statistic::Average if self.fractional == 0 => self.whole_sum as f64 / self.count as f64,
            Statistic::Average => average(self.values.iter().map(|(value, &count)| (value.0, count as f64))),
        }
    }
}

struct Tally {
    statistic: Statistic,
    cells: HashMap<Vec<Value>, usize>,
    /// The cell of the agents whose key met a fault. While it has any, a scan decides whether the fault counts.
    faulty: usize,
}

/// What look-ups change, although they only read the collective.
#[derive(Default)]
struct Books {
    cells: Vec<Cell>,
    /// By aggregate.
    tallies: Vec<Option<Tally>>,
    scanned: Vec<u64>,
    worth_keeping: Vec<usize>,
    /// The cells that the rate being computed has read, if one is.
    read: Option<Vec<usize>>,
}

impl Books {
    fn cell(&mut self, aggregate: usize, key: &[Value]) -> Option<usize> {
        let tally = self.tallies[aggregate].as_mut()?;
        Some(tally.cells.get(key).copied().unwrap_or_else(|| {
            tally.cells.insert(key.to_vec(), self.cells.len());
            self.cells.push(Cell::new(tally.statistic));
            self.cells.len() - 1
        }))
    }
}

#[derive(Default)]
pub struct Tallies {
    books: RefCell<Books>,
    kept: Vec<usize>,
    /// By kind: how many of `kept` it has been examined for, and its cells with its value in each.
    contributions: Vec<(usize, Vec<(usize, f64)>)>,
    touched: Vec<usize>,
    changes: u64,
    run: u32,
    watched_in_run: usize,
}

impl Tallies {
    /// Keeps from the start what the environment reads.
    pub fn new(program: &Program) -> Self {
        let mut tallies = Self { run: 1, ..Self::default() };
        let (books, aggregates) = (tallies.books.get_mut(), program.tallies.len());
        books.cells.push(Cell::new(Statistic::Count));
        books.tallies.resize_with(aggregates, || None);
        books.scanned.resize(aggregates, 0);
        let rules = program.actions.iter().flat_map(|action| [&action.rate, &action.reception, &action.update]);
        for &aggregate in rules.flat_map(|reads| &reads.aggregates).filter(|&&it| program.tallies[it].is_some()) {
            tallies.start_keeping(program, aggregate, &Interner::default(), std::iter::empty());
        }
        tallies
    }

    pub fn restart(&mut self) {
        (self.run, self.watched_in_run) = (self.run.wrapping_add(1), 0);
    }

    pub fn size(&self) -> usize {
        self.books.borrow().cells.len()
    }

    pub fn watched_in_run(&self) -> usize {
        self.watched_in_run
    }

    pub fn keeps(&self, aggregate: usize) -> bool {
        self.books.borrow().tallies[aggregate].is_some()
    }

    pub fn start_keeping(
        &mut self,
        program: &Program,
        aggregate: usize,
        agents: &Interner<Agent>,
        living: impl Iterator<Item = (u32, u64)>,
    ) {
        if self.keeps(aggregate) {
            return;
        }
        let (books, statistic) = (self.books.get_mut(), program.model.aggregates[aggregate].statistic);
        books.tallies[aggregate] = Some(Tally { statistic, cells: HashMap::new(), faulty: books.cells.len() });
        books.cells.push(Cell::new(Statistic::Count));
        self.kept.push(aggregate);
        for (kind, count) in living {
            let earlier = self.contributions.get(kind as usize).map_or(0, |(_, cells)| cells.len());
            self.examine(program, kind, agents);
            for &(cell, value) in &self.contributions[kind as usize].1[earlier..] {
                self.books.get_mut().cells[cell].add(value, count as i64);
            }
        }
    }

    fn examine(&mut self, program: &Program, kind: u32, agents: &Interner<Agent>) {
        if self.contributions.len() <= kind as usize {
            self.contributions.resize(kind as usize + 1, (0, Vec::new()));
        }
        let (books, (examined, cells)) = (self.books.get_mut(), &mut self.contributions[kind as usize]);
        for &aggregate in &self.kept[std::mem::replace(examined, self.kept.len())..] {
            if program.model.aggregates[aggregate].prototype.is_some_and(|only| only != agents[kind].prototype) {
                continue;
            }
            cells.extend(match Evaluator::local(program, 0.0).contribution(aggregate, &agents[kind]) {
                Ok(counted) => counted.and_then(|(key, value)| Some((books.cell(aggregate, &key)?, value))),
                Err(_) => books.tallies[aggregate].as_ref().map(|tally| (tally.faulty, 0.0)),
            });
        }
    }

    #[inline]
    pub fn change(&mut self, program: &Program, kind: u32, agents: &Interner<Agent>, by: i64) {
        self.changes += 1;
        if !self.kept.is_empty() {
            self.examine(program, kind, agents);
        }
        let cells = &mut self.books.get_mut().cells;
        let own = self.contributions.get(kind as usize).map_or(&[][..], |(_, cells)| cells);
        let mut touch = |index: usize, cell: &mut Cell| {
            if !cell.watchers.is_empty() && !std::mem::replace(&mut cell.is_touched, true) {
                self.touched.push(index);
            }
        };
        touch(EVERYTHING, &mut cells[EVERYTHING]);
        for &(index, value) in own {
            cells[index].add(value, by);
            touch(index, &mut cells[index]);
        }
    }

    pub fn look_up(&self, aggregate: usize, key: &[Value]) -> Option<f64> {
        let books = &mut *self.books.borrow_mut();
        let tally = books.tallies[aggregate].as_ref()?;
        let faulty = tally.faulty;
        if books.cells[faulty].count > 0 {
            return None;
        }
        if books.read.is_none() {
            return Some(
                tally
                    .cells
                    .get(key)
                    .map_or_else(|| Cell::new(tally.statistic).result(), |&cell| books.cells[cell].result()),
            );
        }
        let cell = books.cell(aggregate, key)?;
        books.read.as_mut()?.extend([cell, faulty]);
        Some(books.cells[cell].result())
    }

    pub fn note_scan(&self, program: &Program, aggregate: usize, kinds: usize) {
        let books = &mut *self.books.borrow_mut();
        books.read.iter_mut().for_each(|read| read.push(EVERYTHING));
        books.scanned[aggregate] += kinds as u64;
        if books.scanned[aggregate] > self.changes + 1000
            && books.tallies[aggregate].is_none()
            && program.tallies[aggregate].is_some()
        {
            books.worth_keeping.push(aggregate);
        }
    }

    pub fn worth_keeping(&mut self) -> Option<usize> {
        self.books.get_mut().worth_keeping.pop()
    }

    pub fn start_watching(&mut self) {
        self.books.get_mut().read = Some(Vec::new());
    }

    /// Has `watcher` told of the next change to what was read since [`Self::start_watching`].
    pub fn finish_watching(&mut self, watcher: Watcher, is_current: impl Fn(Watcher) -> bool) {
        let books = self.books.get_mut();
        for index in books.read.take().unwrap_or_default() {
            let cell = &mut books.cells[index];
            if cell.watchers.last() == Some(&watcher) {
                continue;
            }
            if cell.watchers.len() == cell.watchers.capacity() {
                cell.watchers.retain(|&earlier| is_current(earlier));
                cell.watchers.reserve(cell.watchers.len());
            }
            cell.watchers.push(watcher);
            cell.seen = Real(cell.result());
            self.watched_in_run += usize::from(std::mem::replace(&mut cell.run, self.run) != self.run);
        }
    }

    #[inline]
    pub fn tell_watchers(&mut self, mut tell: impl FnMut(Watcher)) {
        while let Some(index) = self.touched.pop() {
            let cell = &mut self.books.get_mut().cells[index];
            cell.is_touched = false;
            if index == EVERYTHING || Real(cell.result()) != cell.seen {
                cell.watchers.drain(..).for_each(&mut tell);
            }
        }
    }
}
