//! Gillespie's direct method, in which the cost of an event does not grow with the collective.
//!
//! - Equal agents are one *kind* with a count. What a kind can do is worked out once ([`kinds`]).
//! - Each enabled output of a kind is an *offer*. Offers that must have the same rate share a *channel*, whose rate is
//!   computed again only when something that it read has changed ([`channels`], [`tallies`]).
//! - Each enabled input is a *listing* in the *bucket* for the values that predicates test for equality ([`routes`]).
//! - A unicast that finds no receiver is no event. Its offer sleeps until a bucket that it addresses gains one.
//! - A rate that depends on `now` is bounded over a window of time, and events are thinned ([`windows`]).
//!
//! Tables outlive a run, so their ids depend on earlier runs. No choice depends on an id.

mod channels;
mod event;
mod kinds;
mod receivers;
mod routes;
mod sum_tree;
mod tallies;
mod urn;
mod windows;
mod world;

use std::sync::Arc;

use abccheck_lts::{self as lts, Halt, InputIndex, Label, Observable, Random, Run, Snapshot, Story, random_stream};
use abccheck_source::{Diagnostic, Fault, limits};
use rand::{Rng, SeedableRng};
use rand_distr::Exp1;

use self::channels::Channels;
use self::event::Event;
use self::kinds::Tables;
use self::routes::Routes;
use self::world::World;
use super::agent::{Agent, POPULATION};
use super::dice::Dice;
use super::evaluate::{Evaluator, Question};
use super::model::Shared;

const NONE: u32 = u32::MAX;
/// How much a run may add to the tables, in small agents, before they are emptied of the dead.
const LOAD: usize = 1 << 17;
/// Proposals and windows in a row that may pass without an event.
const IDLE: u64 = 20_000_000;
/// A population may grow to this, or to ten times its first size.
const GROWTH: u64 = 10_000_000;

pub struct Simulator {
    routes: Routes,
    world: World,
    tables: Tables,
    channels: Channels,
    dice: Dice,
    /// For random measures, so that looking at a run does not change it.
    observer: Dice,
    /// What random rates are drawn from until the next event.
    rate_seed: u64,
    questions: Vec<Question>,
    /// The time that callers see.
    now: f64,
    /// The time of the last proposal or window, which may be later.
    clock: f64,
    /// The time of the next proposal, once drawn. Keeping it makes a run the same wherever it is paused.
    proposal: Option<f64>,
    event: Event,
    labels: Vec<Label>,
    most_components: u64,
    /// False after a fault, which may leave the tables half changed.
    is_sound: bool,
}

impl Simulator {
    pub fn new(shared: Arc<Shared>) -> Self {
        Self {
            routes: Routes::new(&shared.program),
            tables: Tables::default(),
            channels: Channels::new(&shared.program),
            world: World::new(shared),
            dice: Dice::random(random_stream(0, 0)),
            observer: Dice::default(),
            rate_seed: 0,
            questions: Vec::new(),
            now: 0.0,
            clock: 0.0,
            proposal: None,
            event: Event::default(),
            labels: Vec::new(),
            most_components: POPULATION,
            is_sound: true,
        }
    }

    fn forget(&mut self) {
        self.world.forget();
        (self.tables, self.channels) = (Tables::default(), Channels::new(&self.world.shared.program));
    }

    fn populate(&mut self, agents: Vec<(Agent, u64)>) -> Result<(), Fault> {
        for (agent, count) in agents {
            let kind = self.kind(agent)?;
            self.change(kind, count as i64);
        }
        Ok(())
    }

    fn begin(&mut self) -> Result<(), Fault> {
        while let Some(&kind) = self.world.live.last() {
            self.change(kind, -(self.world.kinds[kind as usize].count as i64));
        }
        self.tables.dozing.clear();
        self.settle()?;
        self.channels.restart();
        self.world.restart();
        let shared = self.world.shared.clone();
        if shared.random_start.is_some() {
            let initial = Evaluator::local(&shared.program, 0.0).with(&mut self.dice).start()?;
            self.world.globals = initial.globals;
            self.populate(initial.agents)?;
        } else {
            self.world.globals.clone_from(&shared.initial.globals);
            for (index, (agent, count)) in shared.initial.agents.iter().enumerate() {
                if index == self.tables.initial.len() {
                    let kind = self.kind(agent.clone())?;
                    self.tables.initial.push(kind);
                }
                self.change(self.tables.initial[index], *count as i64);
            }
        }
        self.most_components = (self.world.population * 10).clamp(GROWTH, POPULATION);
        self.wake_sleepers();
        self.redraw_rates();
        self.settle()
    }

    /// Starts the tables again with only the living. When that happens depends on this run alone.
    fn collect_garbage(&mut self) -> Result<(), Fault> {
        let living = self.world.living().map(|(agent, count)| (agent.clone(), count)).collect();
        self.forget();
        self.populate(living)?;
        self.redraw_rates();
        self.settle()
    }

    fn proceed(&mut self, until: f64, most: u64) -> Result<(u64, Halt), Fault> {
        let (mut events, mut idle) = (0, 0);
        while events < most {
            if self.proposal.is_none() && self.world.is_mostly_dead(LOAD) {
                self.collect_garbage()?;
            }
            let total = self.channels.total();
            if total.is_infinite() {
                return Err(Diagnostic::error("the total rate of the system is not finite").into());
            }
            let proposal = *self.proposal.get_or_insert_with(|| match total > 0.0 {
                true => self.clock + self.dice.stream().sample::<f64, _>(Exp1) / total,
                false => f64::INFINITY,
            });
            let next = proposal.min(self.channels.next_expiry());
            if next == f64::INFINITY {
                return Ok((events, Halt::Final));
            }
            if next > until {
                self.now = self.now.max(until);
                return Ok((events, Halt::Time));
            }
            (self.clock, self.proposal) = (next, None);
            if next < proposal {
                self.channels.expire(next);
            } else if self.propose()? {
                (self.now, events, idle) = (next, events + 1, 0);
            }
            self.settle()?;
            idle += 1;
            if idle > IDLE {
                let span = self.world.shared.program.model.branches.get(self.event.branch).map(|branch| branch.span);
                let error = limits::exceeded(
                    span.unwrap_or_default(),
                    "the wait for an action that depends on `now`",
                    format!("{IDLE} attempts"),
                );
                return Err(error.into());
            }
        }
        Ok((events, Halt::Events))
    }

    fn guarded<T>(&mut self, result: Result<T, Fault>) -> Result<T, Fault> {
        if result.is_err() {
            (self.is_sound, self.now) = (false, self.clock);
        }
        result
    }
}

impl Run for Simulator {
    fn restart(&mut self, _: InputIndex, mut random: Random) -> Result<bool, Fault> {
        if !std::mem::replace(&mut self.is_sound, true) || self.world.is_crowded(LOAD) {
            self.forget();
        }
        self.observer = Dice::random(Random::from_rng(&mut random));
        (self.dice, self.now, self.clock, self.proposal) = (Dice::random(random), 0.0, 0.0, None);
        self.event.sender = None;
        let result = self.begin();
        self.guarded(result).map(|()| true)
    }

    fn advance(&mut self, until: f64, most: u64) -> Result<(u64, Halt), Fault> {
        let result = self.proceed(until, most);
        self.guarded(result)
    }

    fn now(&self) -> f64 {
        self.now
    }

    fn observe(&mut self, what: Observable) -> Result<lts::Value, Fault> {
        let question = self.world.shared.question(&mut self.questions, what);
        let value = self.world.evaluator(self.now).with(&mut self.observer).answer(question)?;
        self.world.tally_what_is_often_asked();
        Ok(self.world.shared.program.exported(&value))
    }

    fn labels(&mut self) -> Result<&[Label], Fault> {
        let label = self
            .event
            .sender
            .map(|_| self.world.shared.program.label(self.event.branch, self.tables.payload(self.event.message)));
        self.labels.clear();
        self.labels.extend(label);
        Ok(&self.labels)
    }

    fn story(&mut self) -> Result<Story, Fault> {
        let Some(sender) = self.event.sender else { return Ok(Story::default()) };
        let (agents, listings) = (&self.world.agents, &self.tables.listings);
        let receivers = self.event.receptions.iter().map(|&(listing, _)| &listings[listing as usize]);
        let receivers: Vec<_> = receivers.map(|listing| (&agents[listing.kind], listing.branch as usize)).collect();
        let payload = self.tables.payload(self.event.message);
        Ok(self.world.shared.program.story((&agents[sender], self.event.branch), payload, &receivers, None))
    }

    fn snapshot(&mut self) -> Result<Snapshot, Fault> {
        Ok(self.world.shared.program.snapshot(&self.world.globals, &self.world.living().collect::<Vec<_>>(), self.now))
    }
}
