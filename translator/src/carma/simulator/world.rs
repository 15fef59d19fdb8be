//! The state of a run: the global store, and how many components there are of each kind.

use std::ops::Range;
use std::sync::Arc;

use abccheck_lts::Interner;

use super::tallies::Tallies;
use crate::carma::agent::Agent;
use crate::carma::evaluate::{Census, Evaluator};
use crate::carma::model::Shared;
use crate::carma::value::Value;

pub struct Kind {
    pub count: u64,
    pub offers: Range<u32>,
    pub listings: Range<u32>,
    /// Its place among the living.
    position: u32,
    /// The last run in which it lived.
    run: u32,
    /// The memory that it takes, in small agents.
    load: u32,
}

pub struct World {
    pub shared: Arc<Shared>,
    pub globals: Vec<Value>,
    pub agents: Interner<Agent>,
    pub kinds: Vec<Kind>,
    pub live: Vec<u32>,
    pub population: u64,
    pub tallies: Tallies,
    run: u32,
    /// The load of the kinds that are known, that have lived in this run, and that live now.
    known_load: usize,
    run_load: usize,
    live_load: usize,
}

impl World {
    pub fn new(shared: Arc<Shared>) -> Self {
        Self {
            tallies: Tallies::new(&shared.program),
            shared,
            globals: Vec::new(),
            agents: Interner::default(),
            kinds: Vec::new(),
            live: Vec::new(),
            population: 0,
            run: 1,
            known_load: 0,
            run_load: 0,
            live_load: 0,
        }
    }

    /// Keeps only the global store.
    pub fn forget(&mut self) {
        *self = Self { globals: std::mem::take(&mut self.globals), ..Self::new(self.shared.clone()) };
    }

    pub fn restart(&mut self) {
        (self.run, self.run_load) = (self.run + 1, 0);
        self.tallies.restart();
    }

    /// Whether this run has left behind much more than `load`.
    #[inline]
    pub fn is_mostly_dead(&self, load: usize) -> bool {
        self.run_load + self.tallies.watched_in_run() > load + 16 * self.live_load.min(load) + 2 * self.live_load
    }

    /// Whether all the runs have left behind too much to keep for the next.
    pub fn is_crowded(&self, load: usize) -> bool {
        self.known_load + self.tallies.size() > 2 * load + 2 * self.live_load || self.run == u32::MAX
    }

    #[inline]
    pub fn evaluator(&self, now: f64) -> Evaluator<'_> {
        Evaluator::new(&self.shared.program, &self.globals, self, now)
    }

    pub fn living(&self) -> impl Iterator<Item = (&Agent, u64)> {
        self.live.iter().map(|&kind| (&self.agents[kind], self.kinds[kind as usize].count))
    }

    /// Completes the kind that was interned last.
    pub fn add_kind(&mut self, offers: Range<u32>, listings: Range<u32>) {
        let values: usize = self.agents[self.kinds.len() as u32].store.iter().map(|value| value.extent().0).sum();
        let load = 1 + (values + 2 * offers.len() + 2 * listings.len()) / 32;
        self.known_load += load;
        self.kinds.push(Kind { count: 0, offers, listings, position: 0, run: 0, load: load as u32 });
    }

    #[inline]
    pub fn change(&mut self, id: u32, by: i64) {
        let kind = &mut self.kinds[id as usize];
        if kind.count == 0 {
            kind.position = self.live.len() as u32;
            self.live.push(id);
            self.live_load += kind.load as usize;
            self.run_load +=
                if std::mem::replace(&mut kind.run, self.run) == self.run { 0 } else { kind.load as usize };
        }
        kind.count = kind.count.wrapping_add_signed(by);
        self.population = self.population.wrapping_add_signed(by);
        if kind.count == 0 {
            let position = kind.position;
            self.live_load -= kind.load as usize;
            self.live.swap_remove(position as usize);
            if let Some(&moved) = self.live.get(position as usize) {
                self.kinds[moved as usize].position = position;
            }
        }
        self.tallies.change(&self.shared.program, id, &self.agents, by);
    }

    /// Starts to keep up to date the aggregates of measures whose scans have cost more than that would have.
    pub fn tally_what_is_often_asked(&mut self) {
        while let Some(aggregate) = self.tallies.worth_keeping() {
            let living = self.live.iter().map(|&kind| (kind, self.kinds[kind as usize].count));
            self.tallies.start_keeping(&self.shared.program, aggregate, &self.agents, living);
        }
    }
}

impl Census for World {
    fn agents(&self, aggregate: usize) -> Box<dyn Iterator<Item = (&Agent, f64)> + '_> {
        self.tallies.note_scan(&self.shared.program, aggregate, self.live.len());
        Box::new(self.living().map(|(agent, count)| (agent, count as f64)))
    }

    fn has_tally(&self, aggregate: usize) -> bool {
        self.tallies.keeps(aggregate)
    }

    fn tally(&self, aggregate: usize, key: &[Value]) -> Option<f64> {
        self.tallies.look_up(aggregate, key)
    }
}
