//! The states of a system and all the steps between them, straight from the semantics.
//!
//! A state is the id of the global store, then pairs of an agent's id and its count, sorted by id.

mod broadcast;
mod events;
mod memory;
mod obstacles;
mod successors;

use std::sync::Arc;

use abccheck_lts::{self as lts, Cursor, InputIndex, Label, LabelSet, Observable, Snapshot, Steps, Story};
use abccheck_source::{Diagnostic, Fault};

pub use self::memory::{Effect, Fate, Memory};
pub use self::obstacles::{reachable_branches, refuse_obstacles};

use self::memory::Tables;
use self::successors::Successors;
use super::agent::Agent;
use super::evaluate::{Census, Evaluator, Question};
use super::model::Shared;
use super::program::Program;
use super::value::Value;

pub struct Explorer {
    shared: Arc<Shared>,
    memory: Memory,
    successors: Successors,
    questions: Vec<Question>,
}

/// A state with its ids looked up.
pub struct Present {
    pub globals: (u32, Arc<[Value]>),
    pub agents: Vec<Population>,
}

pub struct Population {
    pub id: u32,
    pub agent: Arc<Agent>,
    pub count: u32,
}

impl Census for Present {
    fn agents(&self, _: usize) -> Box<dyn Iterator<Item = (&Agent, f64)> + '_> {
        Box::new(self.agents.iter().map(|population| (&*population.agent, population.count.into())))
    }
}

impl Present {
    fn evaluator<'a>(&'a self, program: &'a Program) -> Evaluator<'a> {
        Evaluator::new(program, &self.globals.1, self, 0.0)
    }
}

/// The pairs of a state, which may have gained or lost zeros at its end.
fn pairs(state: &[u32]) -> impl Iterator<Item = (u32, u32)> {
    state
        .get(1..)
        .unwrap_or_default()
        .chunks_exact(2)
        .map(|pair| (pair[0], pair[1]))
        .take_while(|&(_, count)| count > 0)
}

impl Explorer {
    pub fn new(shared: Arc<Shared>) -> Result<Self, Fault> {
        refuse_obstacles(&shared, false, |span, reason| {
            let error = Diagnostic::error(format!("the model cannot be explored, because {reason}"));
            error.at(span, "this is the reason").help("it can be simulated, and its probabilities estimated").into()
        })?;
        Ok(Self::sharing(shared, Arc::default()))
    }

    fn sharing(shared: Arc<Shared>, tables: Arc<Tables>) -> Self {
        Self {
            memory: Memory::new(shared.clone(), tables),
            shared,
            successors: Successors::default(),
            questions: Vec::new(),
        }
    }

    fn present(&mut self, state: &[u32]) -> Present {
        let globals = state.first().copied().unwrap_or(0);
        let agents =
            pairs(state).map(|(id, count)| Population { id, agent: self.memory.agent(id).clone(), count }).collect();
        Present { globals: (globals, self.memory.globals(globals)), agents }
    }
}

impl Cursor for Explorer {
    fn start(&mut self, _: InputIndex) -> Result<Option<Vec<u32>>, Fault> {
        let initial = &self.shared.initial;
        let mut pairs: Vec<_> =
            initial.agents.iter().map(|(agent, count)| [self.memory.agent_id(agent.clone()), *count as u32]).collect();
        pairs.sort_unstable();
        Ok(Some([&[self.memory.globals_id(initial.globals.clone())], pairs.as_flattened()].concat()))
    }

    fn fork(&self) -> Box<dyn Cursor> {
        Box::new(Self::sharing(self.shared.clone(), self.memory.tables.clone()))
    }

    fn expand(&mut self, state: &[u32], steps: &mut Steps) -> Result<(), Fault> {
        self.find_successors(state, false)?;
        for (target, labels, rate) in self.successors.iter() {
            steps.push(state, target, labels, rate);
        }
        Ok(())
    }

    fn observe(&mut self, state: &[u32], what: Observable) -> Result<lts::Value, Fault> {
        let (present, program) = (self.present(state), &self.shared.program);
        Ok(program.exported(&present.evaluator(program).answer(self.shared.question(&mut self.questions, what))?))
    }

    fn labels(&mut self, set: LabelSet) -> Arc<[Label]> {
        self.memory.labels(set)
    }

    fn snapshot(&mut self, state: &[u32]) -> Result<Snapshot, Fault> {
        let present = self.present(state);
        let agents: Vec<_> = present.agents.iter().map(|it| (&*it.agent, it.count.into())).collect();
        Ok(self.shared.program.snapshot(&present.globals.1, &agents, 0.0))
    }

    fn stories(&mut self, state: &[u32]) -> Result<Vec<Story>, Fault> {
        let mut stories = self.find_successors(state, true)?;
        stories.iter_mut().zip(self.successors.iter()).for_each(|(story, (.., rate))| story.rate = Some(rate));
        Ok(stories)
    }

    fn remembered(&self) -> usize {
        self.memory.size()
    }
}
