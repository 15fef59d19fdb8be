//! A system as a reaction network: finitely many *species* of agent, and rates that are formulas in their counts.
//!
//! The mean field and the structural translation to PRISM are both read off it.

mod commands;
mod counters;
mod formulas;
mod mean_field;
mod schedule;

use std::sync::Arc;

use abccheck_lts::Interner;
use abccheck_source::{Diagnostic, Fault, Span};

pub use commands::prism;
pub use mean_field::Equations;

use super::agent::Agent;
use super::cursor::{Effect, Fate, Memory, Population, Present, refuse_obstacles};
use super::evaluate::Census;
use super::model::Shared;
use super::value::Value;

const SPECIES: usize = 20_000;
/// Pairs of a message and a species that might hear it.
const PAIRS: usize = 4_000_000;

/// An enabled output of a species.
struct Output {
    sender: u32,
    branch: usize,
    copies: u32,
    audience: usize,
    fates: Vec<Fate>,
    /// How many of each species the environment creates, and what it adds to each counter, on average.
    born: Vec<(u32, f64)>,
    added: Vec<f64>,
}

/// Those who hear a message. Outputs that no receiver can tell apart share one.
struct Audience {
    sender: u32,
    branch: usize,
    payload: Vec<Value>,
    listeners: Vec<(u32, Vec<Fate>)>,
    /// How many of the species that have an input for its action have been asked.
    asked: usize,
}

struct Network {
    shared: Arc<Shared>,
    species: Vec<Arc<Agent>>,
    /// The global attributes that events add to. The others never change.
    counters: Vec<usize>,
    outputs: Vec<Output>,
    audiences: Vec<Audience>,
}

impl Census for Network {
    fn agents(&self, _: usize) -> Box<dyn Iterator<Item = (&Agent, f64)> + '_> {
        Box::new(self.species.iter().map(|agent| (&**agent, 1.0)))
    }
}

fn obstacle(span: Span, reason: &str) -> Fault {
    Diagnostic::error(format!("the model has no mean field, because {reason}")).at(span, "this is the reason").into()
}

/// Finds the species, supposing that any number of each may be present.
struct Search {
    network: Network,
    memory: Memory,
    /// The memory's id of each species.
    ids: Interner<u32>,
    messages: Interner<(usize, Vec<Value>, Vec<Value>)>,
    /// By action, the species that have an input for it.
    ears: Vec<Vec<u32>>,
    pairs: usize,
}

impl Network {
    fn new(shared: &Arc<Shared>) -> Result<Self, Fault> {
        refuse_obstacles(shared, true, obstacle)?;
        let (counters, memory) = (counters::find(shared)?, Memory::new(shared.clone(), Arc::default()));
        let network =
            Self { shared: shared.clone(), species: Vec::new(), counters, outputs: Vec::new(), audiences: Vec::new() };
        let (ids, messages, ears) =
            (Interner::default(), Interner::default(), vec![Vec::new(); shared.program.actions.len()]);
        let mut search = Search { network, memory, ids, messages, ears, pairs: 0 };
        for (agent, _) in &shared.initial.agents {
            search.species(search.memory.agent_id(agent.clone()), shared.program.system().span)?;
        }
        let (mut offered, mut blocked) = (0, Vec::new());
        while offered < search.network.species.len() {
            for sender in std::mem::replace(&mut offered, search.network.species.len())..offered {
                blocked.extend(search.outputs(sender as u32)?);
            }
            (0..search.network.audiences.len()).try_for_each(|audience| search.ask(audience))?;
            for output in std::mem::take(&mut blocked) {
                let action = &shared.program.model.actions[shared.program.model.branches[output.branch].action];
                if action.is_broadcast || !search.network.audiences[output.audience].listeners.is_empty() {
                    search.complete(output)?;
                } else {
                    blocked.push(output);
                }
            }
        }
        Ok(search.network)
    }

    fn initial_counts(&self) -> impl Iterator<Item = f64> {
        let counts = self.shared.initial.agents.iter().map(|(_, count)| *count as f64);
        counts.chain(std::iter::repeat(0.0)).take(self.species.len())
    }
}

impl Search {
    fn species(&mut self, id: u32, span: Span) -> Result<u32, Fault> {
        let species = self.ids.intern(id);
        if species as usize == self.network.species.len() {
            let agent = self.memory.agent(id);
            for (_, input, _) in self.network.shared.program.branches_of(agent).filter(|it| it.1.payload().is_none()) {
                let ears = &mut self.ears[input.action];
                ears.extend((ears.last() != Some(&species)).then_some(species));
            }
            self.network.species.push(agent.clone());
        }
        if self.network.species.len() > SPECIES {
            let example = self.network.shared.program.describe(self.memory.agent(id));
            let reason = format!("the number of its components' local states is past the limit of {SPECIES}");
            return Err(obstacle(span, &reason).help(format!("one of them is {example:.200}")).into());
        }
        Ok(species)
    }

    fn population(&self, species: u32) -> Population {
        Population { id: self.ids[species], agent: self.network.species[species as usize].clone(), count: 1 }
    }

    fn fate(&mut self, (to, probability): Fate, branch: usize) -> Result<Fate, Fault> {
        let span = self.network.shared.program.model.branches[branch].span;
        Ok((to.map(|id| self.species(id, span)).transpose()?, probability))
    }

    fn outputs(&mut self, sender: u32) -> Result<Vec<Output>, Fault> {
        let (population, program, mut outputs) = (self.population(sender), &self.network.shared.program, Vec::new());
        for offer in self.memory.offers(&population)?.iter().filter(|offer| offer.rate != Some(0.0)) {
            let (branch, payload) = (offer.branch, offer.message.as_ref().map_err(Fault::clone)?.payload.clone());
            let output = &program.model.branches[branch];
            let inputs = program.hearers(output).map(|(input, _)| &program.branches[input]);
            let tests = [&program.branches[branch].predicate, &program.actions[output.action].reception];
            let read =
                inputs.flat_map(|input| tests.into_iter().chain([&input.predicate])).flat_map(|reads| &reads.sender);
            let seen = read.map(|&attribute| program.attribute(&population.agent, attribute)).collect();
            let audience = self.messages.intern((program.branches[branch].class, payload.clone(), seen)) as usize;
            if audience == self.network.audiences.len() {
                let asked = if offer.is_audible { 0 } else { usize::MAX };
                self.network.audiences.push(Audience { sender, branch, payload, listeners: Vec::new(), asked });
            }
            let (fates, born, added) = Default::default();
            outputs.push(Output { sender, branch, copies: offer.copies, audience, fates, born, added });
        }
        Ok(outputs)
    }

    fn ask(&mut self, audience: usize) -> Result<(), Fault> {
        let Audience { sender, branch, asked, .. } = self.network.audiences[audience];
        let action = self.network.shared.program.model.branches[branch].action;
        let species = self.ears[action].len();
        self.pairs += species.saturating_sub(asked);
        if self.pairs > PAIRS {
            let span = self.network.shared.program.model.branches[branch].span;
            return Err(obstacle(
                span,
                &format!("the number of pairs of a message and a possible listener is past the limit of {PAIRS}"),
            ));
        }
        for place in asked..species {
            let receiver = self.ears[action][place];
            self.memory.forget_if_full();
            let (from, to, payload) =
                (self.population(sender), self.population(receiver), &self.network.audiences[audience].payload);
            if let Some(hearing) =
                self.memory.hearing(&from, branch, payload, &to)?.filter(|it| it.reception != Some(0.0))
            {
                let fates =
                    hearing.fates.as_ref().map_err(Fault::clone)?.iter().map(|&(input, fate)| self.fate(fate, input));
                let fates = fates.collect::<Result<_, _>>()?;
                self.network.audiences[audience].listeners.push((receiver, fates));
            }
        }
        self.network.audiences[audience].asked = asked.max(species);
        Ok(())
    }

    /// Works out what an output that can happen does to its sender and to the environment.
    fn complete(&mut self, mut output: Output) -> Result<(), Fault> {
        let (sender, shared) = (self.population(output.sender), self.network.shared.clone());
        let (before, span) = (&shared.initial.globals, shared.program.model.branches[output.branch].span);
        for &fate in self.memory.fates(&sender, output.branch)?.iter() {
            output.fates.push(self.fate(fate, output.branch)?);
        }
        let present =
            Present { globals: (self.memory.globals_id(before.clone()), before[..].into()), agents: Vec::new() };
        output.added = vec![0.0; self.network.counters.len()];
        for Effect { globals, born, probability } in self.memory.effects(&present, &sender, output.branch)?.iter() {
            for &(id, count) in born {
                output.born.push((self.species(id, span)?, count as f64 * probability));
            }
            for (global, after) in
                self.memory.globals(*globals).iter().enumerate().filter(|(global, after)| **after != before[*global])
            {
                match (self.network.counters.binary_search(&global), after.number().zip(before[global].number())) {
                    (Ok(counter), Some((after, before))) => output.added[counter] += (after - before) * probability,
                    _ => return Err(obstacle(span, counters::REASON)),
                }
            }
        }
        self.network.outputs.push(output);
        Ok(())
    }
}
