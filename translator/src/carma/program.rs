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
    /// For each prototype, where each attribute is in its store, plus 1.
    slots: Vec<Vec<u32>>,
    pub branches: Vec<BranchFacts>,
    pub actions: Vec<ActionFacts>,
    /// For each aggregate that can be kept up to date, how it picks its components.
    pub tallies: Vec<Option<Join>>,
}

pub struct BranchFacts {
    /// The first branch that meets just the partners that this one does: a state often repeats another's action.
    pub class: usize,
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
    /// One branch of each class.
    pub classes: Vec<usize>,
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
            let mut slots = vec![0; model.attributes.len()];
            prototype.attributes.iter().zip(1..).for_each(|(&attribute, slot)| slots[attribute] = slot);
            slots
        });
        let branches = model.branches.iter().enumerate().map(|(class, branch)| BranchFacts {
            class,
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
            classes: Vec::new(),
        });
        let (mut branches, mut actions): (Vec<_>, Vec<_>) = (branches.collect(), actions.collect());
        for (index, branch) in model.branches.iter().enumerate() {
            let form = |index: usize| {
                let (branch, facts) = (&model.branches[index], &branches[index]);
                let is_timed = [facts.guards.now.is_some(), facts.payload.now.is_some()];
                (branch.payload().is_some(), branch.arity(), is_timed, &branch.predicate)
            };
            let classes = &mut actions[branch.action].classes;
            match classes.iter().find(|&&class| form(class) == form(index)) {
                Some(&class) => branches[index].class = class,
                None => classes.push(index),
            }
        }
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
            branches,
            actions,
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
        (self.slots[prototype][attribute] as usize).checked_sub(1)
    }

    #[inline]
    pub fn attribute(&self, agent: &Agent, attribute: usize) -> Value {
        self.slot(agent.prototype, attribute).map_or(Value::None, |slot| agent.store[slot].clone())
    }

    /// One input of each class that could take an output.
    pub fn hearers<'a>(&'a self, output: &'a Branch) -> impl Iterator<Item = (usize, &'a Branch)> {
        let classes = self.actions[output.action].classes.iter().map(|&class| (class, &self.model.branches[class]));
        classes.filter(|(_, input)| input.hears(output))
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
