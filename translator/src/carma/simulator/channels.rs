//! Groups of offers that have one rate, and the choice among them.

use std::collections::BTreeSet;

use abccheck_lts::{Interner, Random};
use abccheck_source::Fault;
use rand::Rng;

use super::sum_tree::SumTree;
use super::urn::Urn;
use super::{NONE, Simulator};
use crate::carma::agent::Agent;
use crate::carma::program::Program;
use crate::carma::value::{Real, Value};

#[derive(Default)]
pub struct Channel {
    /// Offers, weighted by the number of processes that make them.
    pub urn: Urn,
    /// The rate of each, or with `is_thinned` a bound on it.
    pub rate: f64,
    pub is_thinned: bool,
    pub action: usize,
    /// A kind and a branch that stand for all its offers.
    pub kind: u32,
    pub branch: usize,
    /// Its rate or its guard depends on `now`.
    pub is_timed: bool,
    /// When its rate must be computed again, and how long that window was.
    pub expiry: f64,
    pub window: f64,
    is_fixed: bool,
    is_stale: bool,
    is_queued: bool,
    /// Counts the evaluations of its rate, so that the interest of an old one in a tally lapses.
    version: u32,
    /// While it has offers: its leaf in the tree, and its place in its action's list.
    pub leaf: u32,
    position: u32,
}

#[derive(Default)]
struct Action {
    live: Vec<u32>,
    needs_listeners: bool,
    listeners: u32,
}

/// An action, and where they matter a branch, a kind and the sender's attributes.
type Key = (usize, Option<usize>, Option<u32>, Vec<Value>);

#[derive(Default)]
pub struct Channels {
    pub all: Vec<Channel>,
    keys: Interner<Key>,
    actions: Vec<Action>,
    /// By global attribute, the actions whose rates read it.
    readers: Vec<Vec<usize>>,
    random_actions: Vec<usize>,
    tree: SumTree,
    leaves: Vec<u32>,
    vacant_leaves: Vec<u32>,
    queue: Vec<u32>,
    /// Actions that have gained their first listener or lost their last.
    switched: Vec<u32>,
    expiries: BTreeSet<(Real, u32)>,
}

impl Channels {
    pub fn new(program: &Program) -> Self {
        let mut channels = Self { readers: vec![Vec::new(); program.model.globals.len()], ..Self::default() };
        for (index, (facts, action)) in program.actions.iter().zip(&program.model.actions).enumerate() {
            facts.rate.globals.iter().for_each(|&global| channels.readers[global].push(index));
            channels.random_actions.extend(facts.rate.random.map(|_| index));
            channels.actions.push(Action { needs_listeners: !action.is_broadcast, ..Action::default() });
        }
        channels
    }

    /// Forgets where channels were, once none has offers.
    pub fn restart(&mut self) {
        self.tree = SumTree::default();
        self.leaves.clear();
        self.vacant_leaves.clear();
    }

    pub fn channel(&mut self, program: &Program, branch: usize, kind: u32, agent: &Agent) -> u32 {
        let action = program.model.branches[branch].action;
        let (rate, guards) = (&program.actions[action].rate, &program.branches[branch].guards);
        let (has_timed_guard, is_random) = (guards.now.is_some(), rate.random.is_some());
        let read = rate.sender.iter().chain(guards.own.iter().filter(|_| has_timed_guard));
        let values = read.map(|&attribute| program.attribute(agent, attribute)).collect();
        let id = self.keys.intern((
            action,
            (has_timed_guard || is_random).then_some(branch),
            is_random.then_some(kind),
            values,
        ));
        if id as usize == self.all.len() {
            let (is_timed, is_fixed) = (has_timed_guard || rate.now.is_some(), rate.is_fixed() && !has_timed_guard);
            self.all.push(Channel {
                action,
                kind,
                branch,
                is_timed,
                is_fixed,
                is_stale: true,
                leaf: NONE,
                ..Channel::default()
            });
        }
        id
    }

    #[inline]
    pub fn total(&self) -> f64 {
        self.tree.total()
    }

    #[inline]
    pub fn draw(&self, random: &mut Random) -> &Channel {
        let leaf = if self.leaves.len() == 1 { 0 } else { self.tree.leaf_at(random.random()) };
        &self.all[self.leaves[leaf] as usize]
    }

    /// The urn of a channel, to be changed.
    #[inline]
    pub fn resize(&mut self, id: u32) -> &mut Urn {
        let channel = &mut self.all[id as usize];
        if !std::mem::replace(&mut channel.is_queued, true) {
            self.queue.push(id);
        }
        &mut channel.urn
    }

    fn spoil(&mut self, id: u32) {
        self.all[id as usize].is_stale = true;
        self.resize(id);
    }

    pub fn global_changed(&mut self, global: usize) {
        for reader in 0..self.readers[global].len() {
            let action = self.readers[global][reader];
            (0..self.actions[action].live.len()).for_each(|at| self.spoil(self.actions[action].live[at]));
        }
    }

    /// A unicast that nothing listens for is not even proposed, however many offer it.
    #[inline]
    pub fn count_listeners(&mut self, index: u32, by: i32) {
        let action = &mut self.actions[index as usize];
        let before = action.listeners;
        action.listeners = before.wrapping_add_signed(by);
        if action.needs_listeners && (before == 0 || action.listeners == 0) {
            self.switched.push(index);
        }
    }

    #[inline]
    pub fn next_expiry(&self) -> f64 {
        self.expiries.first().map_or(f64::INFINITY, |(time, _)| time.0)
    }

    pub fn expire(&mut self, now: f64) {
        while self.next_expiry() <= now
            && let Some((_, id)) = self.expiries.pop_first()
        {
            self.spoil(id);
        }
    }

    fn admit(&mut self, id: u32) {
        let channel = &mut self.all[id as usize];
        channel.leaf = self.vacant_leaves.pop().unwrap_or(self.leaves.len() as u32);
        match self.leaves.get_mut(channel.leaf as usize) {
            Some(vacant) => *vacant = id,
            None => self.leaves.push(id),
        }
        let live = &mut self.actions[channel.action].live;
        channel.position = live.len() as u32;
        live.push(id);
    }

    fn release(&mut self, id: u32) {
        let channel = &mut self.all[id as usize];
        let (leaf, position, live) =
            (std::mem::replace(&mut channel.leaf, NONE), channel.position, &mut self.actions[channel.action].live);
        if !channel.is_fixed {
            self.expiries.remove(&(Real(channel.expiry), id));
            (channel.is_stale, channel.version, channel.expiry, channel.window) =
                (true, channel.version.wrapping_add(1), 0.0, 0.0);
        }
        live.swap_remove(position as usize);
        if let Some(&moved) = live.get(position as usize) {
            self.all[moved as usize].position = position;
        }
        self.tree.set(leaf as usize, 0.0);
        self.vacant_leaves.push(leaf);
    }
}

impl Simulator {
    /// Brings up to date the weight of every channel that has changed.
    pub(super) fn settle(&mut self) -> Result<(), Fault> {
        let channels = &mut self.channels;
        self.world.tallies.tell_watchers(|(id, version)| {
            if channels.all[id as usize].version == version {
                channels.spoil(id);
            }
        });
        while let Some(action) = channels.switched.pop() {
            let action = action as usize;
            (0..channels.actions[action].live.len())
                .for_each(|at| _ = channels.resize(channels.actions[action].live[at]));
        }
        while let Some(id) = self.channels.queue.pop() {
            let channel = &mut self.channels.all[id as usize];
            channel.is_queued = false;
            match (channel.urn.len(), channel.leaf) {
                (0, NONE) => continue,
                (0, _) => {
                    self.channels.release(id);
                    continue;
                }
                (_, NONE) => self.channels.admit(id),
                _ => {}
            }
            if self.channels.all[id as usize].is_stale {
                self.compute_rate(id)?;
            }
            let channel = &self.channels.all[id as usize];
            let action = &self.channels.actions[channel.action];
            let is_open = action.listeners > 0 || !action.needs_listeners;
            self.channels
                .tree
                .set(channel.leaf as usize, if is_open { channel.rate * channel.urn.total() as f64 } else { 0.0 });
        }
        Ok(())
    }

    /// A random rate holds from one event to the next.
    #[inline]
    pub(super) fn redraw_rates(&mut self) {
        let channels = &mut self.channels;
        if channels.random_actions.is_empty() {
            return;
        }
        self.rate_seed = self.dice.stream().random();
        for index in 0..channels.random_actions.len() {
            let action = channels.random_actions[index];
            (0..channels.actions[action].live.len()).for_each(|at| channels.spoil(channels.actions[action].live[at]));
        }
    }

    fn compute_rate(&mut self, id: u32) -> Result<(), Fault> {
        let channel = &mut self.channels.all[id as usize];
        (channel.is_stale, channel.version) = (false, channel.version.wrapping_add(1));
        if self.channels.all[id as usize].is_timed {
            self.channels.expiries.remove(&(Real(self.channels.all[id as usize].expiry), id));
        }
        self.world.tallies.start_watching();
        let channel = &self.channels.all[id as usize];
        let (watcher, rate) = ((id, channel.version), self.rate_now(channel)?);
        let window = channel.is_timed.then(|| self.window(channel, rate));
        let all = &mut self.channels.all;
        self.world.tallies.finish_watching(watcher, |(id, version)| all[id as usize].version == version);
        let channel = &mut all[id as usize];
        channel.rate = rate;
        if let Some(window) = window {
            (channel.rate, channel.is_thinned) = (window.bound, !window.is_flat);
            if window.end != channel.expiry {
                (channel.expiry, channel.window) = (window.end, window.end - self.clock);
            }
            self.channels.expiries.insert((Real(window.end), id));
        }
        Ok(())
    }
}
