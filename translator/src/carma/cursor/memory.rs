//! Ids that all forks agree on, and each fork's own memory of what agents do.

use std::sync::Arc;

use abccheck_lts::{Interner, Label, LabelSet};
use abccheck_source::{Fault, Span, limits};
use hashbrown::HashMap;
use parking_lot::Mutex;

use super::{Population, Present};
use crate::carma::agent::Agent;
use crate::carma::dice::Dice;
use crate::carma::evaluate::{Evaluator, Outcome};
use crate::carma::model::Shared;
use crate::carma::value::Value;

/// The most ways in which one event may turn out.
pub const OUTCOMES: usize = 200_000;
/// A fork forgets what it has worked out when it has this many entries.
const REMEMBERED: usize = 1 << 20;

pub fn too_many_outcomes(span: Span) -> Fault {
    limits::exceeded(span, "the number of outcomes of this event", OUTCOMES).help("the model can be simulated").into()
}

#[derive(Default)]
pub struct Tables {
    agents: Mutex<Interner<Agent>>,
    globals: Mutex<Interner<Vec<Value>>>,
    labels: Mutex<Interner<Label>>,
}

/// An enabled output of an agent.
pub struct Offer {
    pub branch: usize,
    pub copies: u32,
    /// The rate, where the sender decides it.
    pub rate: Option<f64>,
    /// A fault here counts only if the rate is positive.
    pub message: Result<Message, Fault>,
    pub is_audible: bool,
}

pub struct Message {
    pub payload: Vec<Value>,
    pub labels: LabelSet,
}

/// An agent's id, or none if it was killed, with the probability.
pub type Fate = (Option<u32>, f64);

/// How an agent that hears a message reacts.
pub struct Hearing {
    /// The probability or the weight, where the two agents decide it.
    pub reception: Option<f64>,
    /// Each with the input that leads to it. A fault here counts only if the agent can receive.
    pub fates: Result<Vec<(usize, Fate)>, Fault>,
}

/// One way that the environment's update can go.
pub struct Effect {
    pub globals: u32,
    pub born: Vec<(u32, i64)>,
    pub probability: f64,
}

pub struct Memory {
    shared: Arc<Shared>,
    pub tables: Arc<Tables>,
    // Copies of the shared tables, so that threads touch neither a lock nor each other's reference counts.
    agents: Vec<Option<Arc<Agent>>>,
    globals: HashMap<u32, Arc<[Value]>>,
    offers: HashMap<u32, Arc<[Offer]>>,
    /// By the sender and its branch.
    fates: HashMap<(u32, usize), Arc<[Fate]>>,
    /// By the sender, its branch and the receiver.
    hearings: HashMap<(u32, u32, u32), Option<Arc<Hearing>>>,
    /// By the action, the sender and the global store.
    effects: HashMap<(u32, u32, u32), Arc<[Effect]>>,
}

impl Memory {
    pub fn new(shared: Arc<Shared>, tables: Arc<Tables>) -> Self {
        let (globals, offers, fates, hearings, effects) = Default::default();
        Self { shared, tables, agents: Vec::new(), globals, offers, fates, hearings, effects }
    }

    pub fn size(&self) -> usize {
        self.globals.len() + self.offers.len() + self.fates.len() + self.hearings.len() + self.effects.len()
    }

    pub fn forget_if_full(&mut self) {
        if self.size() > REMEMBERED {
            *self = Self::new(self.shared.clone(), self.tables.clone());
        }
    }

    pub fn agent_id(&self, agent: Agent) -> u32 {
        self.tables.agents.lock().intern(agent)
    }

    pub fn globals_id(&self, globals: Vec<Value>) -> u32 {
        self.tables.globals.lock().intern(globals)
    }

    pub fn agent(&mut self, id: u32) -> &Arc<Agent> {
        if self.agents.len() <= id as usize {
            self.agents.resize(id as usize + 1, None);
        }
        self.agents[id as usize].get_or_insert_with(|| Arc::new(self.tables.agents.lock()[id].clone()))
    }

    pub fn globals(&mut self, id: u32) -> Arc<[Value]> {
        self.globals.entry(id).or_insert_with(|| self.tables.globals.lock()[id][..].into()).clone()
    }

    pub fn labels(&self, set: LabelSet) -> Arc<[Label]> {
        set.0.checked_sub(1).map(|id| self.tables.labels.lock()[id].clone()).into_iter().collect()
    }

    pub fn offers(&mut self, sender: &Population) -> Result<Arc<[Offer]>, Fault> {
        if let Some(known) = self.offers.get(&sender.id) {
            return Ok(known.clone());
        }
        let (program, agent, mut offers) = (&self.shared.program, &*sender.agent, Vec::new());
        let local = || Evaluator::local(program, 0.0);
        for (index, branch, copies) in program.branches_of(agent).filter(|(_, branch, _)| branch.payload().is_some()) {
            if local().enables(agent, branch)? {
                let is_fixed = program.actions[branch.action].rate.is_fixed();
                let rate = is_fixed.then(|| local().rate(branch.action, agent)).transpose()?;
                let message = local().payload(agent, branch).map_err(Fault::from).map(|payload| Message {
                    labels: LabelSet(self.tables.labels.lock().intern(program.label(index, &payload)) + 1),
                    payload,
                });
                let is_audible = program.hearers(branch).next().is_some();
                offers.push(Offer { branch: index, copies, rate, message, is_audible });
            }
        }
        Ok(self.offers.entry(sender.id).or_insert(offers.into()).clone())
    }

    fn enumerate<T>(span: Span, evaluate: impl FnMut(&mut Dice) -> Outcome<T>) -> Result<Vec<(T, f64)>, Fault> {
        Dice::outcomes(OUTCOMES, evaluate)?.ok_or_else(|| too_many_outcomes(span))
    }

    fn after(&self, agent: &Agent, branch: usize, received: &[Value]) -> Result<Vec<Fate>, Fault> {
        let (program, branch) = (&self.shared.program, &self.shared.program.model.branches[branch]);
        Self::enumerate(branch.span, |dice| {
            Ok(Evaluator::local(program, 0.0)
                .with(dice)
                .after(agent, branch, received)?
                .map(|next| self.agent_id(next)))
        })
    }

    pub fn fates(&mut self, sender: &Population, branch: usize) -> Result<Arc<[Fate]>, Fault> {
        if let Some(known) = self.fates.get(&(sender.id, branch)) {
            return Ok(known.clone());
        }
        let fates = self.after(&sender.agent, branch, &[])?;
        Ok(self.fates.entry((sender.id, branch)).or_insert(fates.into()).clone())
    }

    pub fn hearing(
        &mut self,
        sender: &Population,
        branch: usize,
        payload: &[Value],
        receiver: &Population,
    ) -> Result<Option<Arc<Hearing>>, Fault> {
        let key = (sender.id, branch as u32, receiver.id);
        if let Some(known) = self.hearings.get(&key) {
            return Ok(known.clone());
        }
        let (program, agent) = (&self.shared.program, &*receiver.agent);
        let (output, local) = (&program.model.branches[branch], || Evaluator::local(program, 0.0));
        let mut inputs = Vec::new();
        for (index, input, copies) in program.branches_of(agent).filter(|(_, input, _)| input.hears(output)) {
            if local().enables(agent, input)? && local().accepts((&sender.agent, output), payload, (agent, input))? {
                inputs.push((index, f64::from(copies)));
            }
        }
        let mut hearing = None;
        if !inputs.is_empty() {
            let is_fixed = program.actions[output.action].reception.is_fixed();
            let reception = is_fixed.then(|| local().reception(output.action, &sender.agent, agent)).transpose()?;
            let total: f64 = inputs.iter().map(|(_, copies)| copies).sum();
            let fates = inputs.into_iter().try_fold(Vec::new(), |mut fates, (input, copies)| {
                fates.extend(
                    self.after(agent, input, payload)?.into_iter().map(|(to, p)| (input, (to, p * copies / total))),
                );
                Ok(fates)
            });
            hearing = Some(Arc::new(Hearing { reception, fates }));
        }
        Ok(self.hearings.entry(key).or_insert(hearing).clone())
    }

    pub fn effects(&mut self, present: &Present, sender: &Population, branch: usize) -> Result<Arc<[Effect]>, Fault> {
        let (program, branch) = (&self.shared.program, &self.shared.program.model.branches[branch]);
        let reads = &program.actions[branch.action].update;
        let key = (branch.action as u32, if reads.sender.is_empty() { 0 } else { sender.id }, present.globals.0);
        if let Some(known) = self.effects.get(&key) {
            return Ok(known.clone());
        }
        let reactions = Self::enumerate(branch.span, |dice| {
            let reaction = present.evaluator(program).with(dice).react(branch.action, &sender.agent)?;
            let born = reaction.born.into_iter().map(|(agent, count)| (self.agent_id(agent), count as i64)).collect();
            Ok((reaction.globals.map_or(present.globals.0, |globals| self.globals_id(globals)), born))
        })?;
        let effects: Arc<[_]> =
            reactions.into_iter().map(|((globals, born), probability)| Effect { globals, born, probability }).collect();
        if reads.aggregates.is_empty() {
            self.effects.insert(key, effects.clone());
        }
        Ok(effects)
    }
}
