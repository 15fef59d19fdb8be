//! One event: everything is read from the state before it, and then all the changes are made.

use abccheck_source::{Fault, limits};
use rand::Rng;

use super::kinds::KILLED;
use super::receivers::Candidate;
use super::{LOAD, NONE, Simulator};
use crate::carma::evaluate::Evaluator;

/// The latest proposal, and room to work on the next.
#[derive(Default)]
pub struct Event {
    /// The sender's kind, if the proposal became an event.
    pub sender: Option<u32>,
    pub branch: usize,
    pub message: u32,
    /// Listings, each with the number of components that receive by it.
    pub receptions: Vec<(u32, u64)>,
    /// Listings in the addressed buckets, each with whether it is sure to accept.
    pub found: Vec<(u32, bool)>,
    pub matches: Vec<u32>,
    pub candidates: Vec<Candidate>,
    /// A number of components leave one kind for another.
    moves: Vec<(u32, u32, u64)>,
}

impl Simulator {
    /// Draws an offer, and says whether it became an event.
    pub(super) fn propose(&mut self) -> Result<bool, Fault> {
        let channel = self.channels.draw(self.dice.stream());
        let ticket = if channel.urn.len() == 1 { 0 } else { self.dice.stream().random_range(0..channel.urn.total()) };
        let (id, action) = (channel.urn.holder(ticket), channel.action);
        let offer = &self.tables.offers[id as usize];
        self.warm(offer);
        (self.event.sender, self.event.branch) = (None, offer.branch as usize);
        if channel.is_thinned && self.dice.stream().random::<f64>() * channel.rate >= self.rate_now(channel)? {
            return Ok(false);
        }
        if offer.message == NONE {
            self.address(id)?;
        }
        let offer = &self.tables.offers[id as usize];
        if offer.has_fault {
            self.look_for_fault(offer)?;
        }
        let sender = offer.kind;
        self.event.message = offer.message;
        self.event.receptions.clear();
        if !self.world.shared.program.model.actions[action].is_broadcast {
            self.unicast(id, action)?;
            if self.event.receptions.is_empty() {
                self.block(id, action);
                return Ok(false);
            }
        } else if !offer.addresses.is_empty() {
            self.broadcast(id, action)?;
        }
        self.event.sender = Some(sender);
        self.perform(id, sender, action)?;
        Ok(true)
    }

    fn block(&mut self, id: u32, action: usize) {
        let (offer, weight) = (&self.tables.offers[id as usize], &self.world.shared.program.actions[action].reception);
        let has_candidates = !self.event.matches.is_empty();
        let is_timed = self.routes.is_timed[self.world.shared.program.branches[offer.branch as usize].class];
        if (has_candidates && weight.random.is_some()) || (is_timed && self.may_unblock_in_time(offer, action)) {
            return;
        }
        if (has_candidates || is_timed) && weight.system() {
            self.tables.dozing.push(id);
        }
        self.put_to_sleep(id);
    }

    fn perform(&mut self, offer: u32, sender: u32, action: usize) -> Result<(), Fault> {
        self.event.moves.clear();
        for index in 0..self.event.receptions.len() {
            let (listing, count) = self.event.receptions[index];
            self.receive(listing, count)?;
        }
        let mut next = self.tables.offers[offer as usize].next;
        if next == NONE {
            next = self.after(sender, self.event.branch, false)?;
            if self.world.shared.program.branches[self.event.branch].update.is_fixed() {
                self.tables.offers[offer as usize].next = next;
            }
        }
        self.event.moves.push((sender, next, 1));
        if self.world.shared.program.actions[action].has_update {
            self.react(sender, action)?;
        }
        for index in 0..self.event.moves.len() {
            let (from, to, count) = self.event.moves[index];
            // Arriving first keeps a channel or a bucket that both kinds are in from emptying.
            if from != to {
                if to != KILLED {
                    self.change(to, count as i64);
                }
                self.change(from, -(count as i64));
            }
        }
        if self.world.population > self.most_components || self.world.live.len() > limits::COMPONENTS {
            return Err(self.overpopulation());
        }
        self.wake_sleepers();
        self.redraw_rates();
        Ok(())
    }

    #[cold]
    fn overpopulation(&self) -> Fault {
        let span = self.world.shared.program.model.branches[self.event.branch].span;
        match self.world.population > self.most_components {
            true => limits::exceeded(span, "the population", self.most_components).into(),
            false => limits::exceeded(span, "the population of distinct components", limits::COMPONENTS).into(),
        }
    }

    fn after(&mut self, kind: u32, branch: usize, is_input: bool) -> Result<u32, Fault> {
        let (program, received) =
            (&self.world.shared.program, if is_input { self.tables.payload(self.event.message) } else { &[] });
        let evaluator = &mut Evaluator::local(program, self.clock).with(&mut self.dice);
        match evaluator.after(&self.world.agents[kind], &program.model.branches[branch], received)? {
            Some(agent) => self.kind(agent),
            None => Ok(KILLED),
        }
    }

    #[inline]
    fn receive(&mut self, id: u32, count: u64) -> Result<(), Fault> {
        let listing = &self.tables.listings[id as usize];
        let (kind, branch, key) = (listing.kind, listing.branch as usize, (id, self.event.message));
        let known = if listing.next == NONE { self.tables.receptions.get(&key).copied() } else { Some(listing.next) };
        if let Some(next) = known {
            self.event.moves.push((kind, next, count));
            return Ok(());
        }
        let update = &self.world.shared.program.branches[branch].update;
        let (is_fixed, reads_message) = (update.is_fixed(), !update.locals.is_empty());
        let (draws, copies) = if update.random.is_some() { (count, 1) } else { (1, count) };
        for _ in 0..draws {
            let next = self.after(kind, branch, true)?;
            self.event.moves.push((kind, next, copies));
            if is_fixed && !reads_message {
                self.tables.listings[id as usize].next = next;
            } else if is_fixed && self.event.message != NONE && self.tables.receptions.len() < 8 * LOAD {
                self.tables.receptions.insert(key, next);
            }
        }
        Ok(())
    }

    fn react(&mut self, sender: u32, action: usize) -> Result<(), Fault> {
        let reaction =
            self.world.evaluator(self.clock).with(&mut self.dice).react(action, &self.world.agents[sender])?;
        if let Some(globals) = reaction.globals {
            for global in (0..globals.len()).filter(|&global| globals[global] != self.world.globals[global]) {
                self.channels.global_changed(global);
            }
            self.world.globals = globals;
        }
        self.populate(reaction.born)
    }
}
