//! The truth of a sub-formula in a state.
//!
//! Operands are asked left to right and only while the answer is open, so an expression with no value is an error only
//! where the formula gets to it.

mod budget;
mod ground;
mod until;

use abccheck_logic::uctl::{Kind, Modality};
use abccheck_lts::{Cursor, Limits, StateId};

pub(crate) use budget::{Answer, Budget, Halt};
pub(crate) use ground::{Goal, Ground, GuardId, InstanceId, Operands, Operator, Path};
pub(crate) use until::Crossing;

use crate::Verdict::{self, Fails, Holds, Unknown};
use crate::precedents::Reading;
use crate::program::{Place, Program};
use crate::space::{Space, States};

/// What one thread keeps from one evaluation to the next.
#[derive(Default)]
pub(crate) struct Memory {
    pub ground: Ground,
    pub budget: Budget,
    /// For each class of implication, the greatest value that its condition has had.
    pub conditions: Vec<Option<Verdict>>,
    /// While it is there, it records every value that is read in a state.
    pub readings: Option<Vec<Reading>>,
    state: Vec<u32>,
    spare_lists: Vec<Vec<StateId>>,
}

impl Memory {
    pub fn new(program: &Program) -> Self {
        Self { conditions: vec![None; program.classes], ..Self::default() }
    }

    /// What is known about states must be about this space, or have been forgotten.
    #[inline]
    pub fn over<'a>(
        &'a mut self,
        program: &'a Program,
        space: Space<'a>,
        cursor: &'a mut dyn Cursor,
        limits: &'a Limits,
    ) -> Evaluator<'a> {
        let remembers = !matches!(space.states, States::Around(..));
        Evaluator { program, memory: self, space, cursor, limits, remembers, unpacked: None }
    }
}

pub(crate) struct Evaluator<'a> {
    pub program: &'a Program,
    pub memory: &'a mut Memory,
    pub space: Space<'a>,
    pub cursor: &'a mut dyn Cursor,
    limits: &'a Limits,
    /// A neighbourhood is gone too soon for its local answers to be worth keeping.
    remembers: bool,
    unpacked: Option<StateId>,
}

impl Evaluator<'_> {
    #[inline]
    pub fn work(&mut self, units: usize) -> Answer<()> {
        self.memory.budget.work(units, self.limits)
    }

    #[inline]
    pub fn allocate(&mut self, bytes: usize) -> Answer<()> {
        self.memory.budget.allocate(bytes, self.limits)
    }

    #[inline]
    pub fn place(&self, id: InstanceId) -> Place {
        self.memory.ground.instances[id as usize].place
    }

    #[inline]
    pub fn known(&self, id: InstanceId, state: StateId) -> Option<Verdict> {
        Verdict::decode(self.memory.ground.instances[id as usize].known.get(state))
    }

    pub fn root(&mut self, property: usize) -> InstanceId {
        self.memory.ground.root(self.program, property)
    }

    /// The instance must be closed.
    #[inline]
    pub fn truth(&mut self, id: InstanceId, state: StateId) -> Answer<Verdict> {
        match self.operator(id, state)? {
            Operator::Truth(truth) => Ok(truth.into()),
            Operator::Final => Ok(self.space.edges(state).map_or(Unknown, |edges| edges.is_empty().into())),
            _ => self.compound(id, state),
        }
    }

    fn compound(&mut self, id: InstanceId, state: StateId) -> Answer<Verdict> {
        let verdict = match self.operator(id, state)? {
            Operator::Truth(_) | Operator::Final => return self.truth(id, state),
            Operator::Not(operand) => return Ok(!self.truth(operand, state)?),
            Operator::Junction { all, operands } => return self.junction(all, operands, state),
            Operator::Implies { condition, conclusion, class } => {
                let condition = self.condition(condition, class, state)?;
                return Ok(if condition == Fails { Holds } else { self.truth(conclusion, state)?.max(!condition) });
            }
            _ if let Some(known) = self.known(id, state).filter(|_| self.remembers) => return Ok(known),
            Operator::Until(path) => return self.until(id, path, state),
            Operator::Fixpoint(_) => return self.fixpoint(id, state),
            Operator::Next(modality, guard) => self.next(modality, guard, state)?,
            Operator::Proposition => self.proposition(id, state)?,
        };
        if self.remembers {
            self.allocate(2)?;
            self.memory.ground.remember(id, state, verdict as u8);
        }
        Ok(verdict)
    }

    /// The condition of an implication, which is watched for vacuity.
    #[inline]
    fn condition(&mut self, id: InstanceId, class: u32, state: StateId) -> Answer<Verdict> {
        let verdict = self.truth(id, state)?;
        let greatest = &mut self.memory.conditions[class as usize];
        *greatest = Some(verdict).max(*greatest);
        Ok(verdict)
    }

    #[inline]
    pub fn junction(&mut self, all: bool, operands: Operands, state: StateId) -> Answer<Verdict> {
        let mut verdict = Verdict::from(all);
        for position in operands.positions() {
            self.work(1)?;
            verdict = verdict.join(self.truth(self.memory.ground.operands[position], state)?, all);
            if verdict == Verdict::from(!all) {
                break;
            }
        }
        Ok(verdict)
    }

    fn proposition(&mut self, id: InstanceId, state: StateId) -> Answer<Verdict> {
        let Kind::Proposition(proposition) = &self.program.node(self.place(id)).kind else { return Ok(Unknown) };
        self.work(16)?;
        self.in_state(id, state, |scope| proposition.holds(scope)).map(Verdict::from)
    }

    fn next(&mut self, modality: Modality, guard: GuardId, state: StateId) -> Answer<Verdict> {
        let Some(edges) = self.space.edges(state) else { return Ok(Unknown) };
        let all = modality != Modality::Diamond;
        let mut verdict = Verdict::from(all && !(modality == Modality::All && edges.is_empty()));
        for edge in edges {
            let follows = self.follow(guard, state, edge)?;
            verdict = verdict.join(self.junction(modality == Modality::Box, follows, self.space.targets[edge])?, all);
            if verdict == Verdict::from(!all) {
                break;
            }
        }
        Ok(verdict)
    }
}
