//! One system of a model, ready to run, with what is known about it beforehand.

use std::sync::Arc;

use abccheck_frontend::carma::Reads;
use abccheck_frontend::carma::tree::{Branch, Command, Rules, Specification, Statement, Statistic, System, Term};

use super::agent::Agent;
use super::join::{Join, Side};
use super::space::Space;
use super::value::Value;

pub struct Program {
    pub model: Arc<Specification>,
    system: usize,
    /// A constant has no value only while the model is being loaded, and the same goes for the space.
    pub constants: Vec<Option<Value>>,
    pub space: Option<Space>,
    /// For each prototype, where each attribute is in its store.
    slots: Vec<Vec<Option<usize>>>,
    pub branches: Vec<BranchFacts>,
    pub actions: Vec<ActionFacts>,
    /// For each aggregate that can be kept up to date, how it picks its components.
    pub tallies: Vec<Option<Join>>,
}

pub struct BranchFacts {
    pub guards: Reads,
    pub payload: Reads,
    pub predicate: Reads,
    pub update: Reads,
}

pub struct ActionFacts {
    pub rate: Reads,
    pub reception: Reads,
    pub update: Reads,
    /// The probability or the weight, if it is written as a valid number.
    pub plain_reception: Option<f64>,
    pub has_update: bool,
}

/// The global store and the collective.
#[derive(Clone, Debug, Default)]
pub struct Configuration {
    pub globals: Vec<Value>,
    pub agents: Vec<(Agent, u64)>,
}

impl Program {
    pub fn new(model: Arc<Specification>, system: usize) -> Self {
        let slots = model.prototypes.iter().map(|prototype| {
            let mut slots = vec![None; model.attributes.len()];
            prototype.attributes.iter().enumerate().for_each(|(slot, &attribute)| slots[attribute] = Some(slot));
            slots
        });
        let branches = model.branches.iter().map(|branch| BranchFacts {
            guards: model.reads(branch.guards.iter().map(|guard| &**guard)),
            payload: model.reads(branch.payload().unwrap_or_default()),
            predicate: model.reads([&branch.predicate]),
            update: model.statement_reads(&branch.update),
        });
        let actions = model.systems[system].rules.iter().map(|rules| ActionFacts {
            rate: model.statement_reads(&rules.rate),
            reception: model.statement_reads(&rules.reception),
            update: model.statement_reads(&rules.update),
            plain_reception: plain_number(&rules.reception).filter(|number| (0.0..=1.0).contains(number)),
            has_update: !rules.update.is_empty(),
        });
        let side = |reads: &Reads| match reads.own.is_empty() {
            true if reads.now.is_none() => Side::Asker,
            false
                if reads.is_fixed()
                    && reads.locals.is_empty()
                    && reads.sender.is_empty()
                    && reads.receiver.is_empty() =>
            {
                Side::Member
            }
            _ => Side::Both,
        };
        let tallies = model.aggregates.iter().map(|aggregate| {
            let join = Join::new(&model, aggregate.predicate.conjuncts(), side);
            let is_own =
                matches!(aggregate.value.term, Term::Int(_)) || side(&model.reads([&aggregate.value])) == Side::Member;
            (join.is_exact && is_own && (aggregate.statistic == Statistic::Count || join.asker.endings.is_empty()))
                .then_some(join)
        });
        Self {
            system,
            constants: vec![None; model.constants.len()],
            space: None,
            slots: slots.collect(),
            branches: branches.collect(),
            actions: actions.collect(),
            tallies: tallies.collect(),
            model,
        }
    }

    pub fn system(&self) -> &System {
        &self.model.systems[self.system]
    }

    pub fn rules(&self, action: usize) -> &Rules {
        &self.system().rules[action]
    }

    #[inline]
    pub fn slot(&self, prototype: usize, attribute: usize) -> Option<usize> {
        self.slots[prototype][attribute]
    }

    #[inline]
    pub fn attribute(&self, agent: &Agent, attribute: usize) -> Value {
        self.slot(agent.prototype, attribute).map_or(Value::None, |slot| agent.store[slot].clone())
    }

    /// The branches of an agent's states, whatever their guards say, each with the number of processes that have it.
    pub fn branches_of<'a>(&'a self, agent: &'a Agent) -> impl Iterator<Item = (usize, &'a Branch, u32)> {
        let states = &self.model.prototypes[agent.prototype].states;
        agent.states().flat_map(move |(state, copies)| {
            states[&state].clone().map(move |index| (index, &self.model.branches[index], copies))
        })
    }
}

fn plain_number(rule: &[Statement]) -> Option<f64> {
    match rule.first().map(|statement| &statement.command) {
        None => Some(1.0),
        Some(Command::Return(value)) => {
            if let Term::Real(number) = value.term {
                Some(number)
            } else {
                None
            }
        }
        Some(_) => None,
    }
}
