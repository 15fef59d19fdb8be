//! Sub-formulas with values for their variables, each made once and only when it is asked for.

use std::ops::Range;
use std::sync::Arc;

use abccheck_logic::uctl::{Kind, Modality, NodeId};
use abccheck_logic::{Reads, Scope};
use abccheck_lts::{StateId, Value};
use abccheck_source::Fault;
use hashbrown::HashMap;

use super::{Answer, Evaluator, Halt};
use crate::program::{Place, Program};
use crate::table::Table;

pub(crate) type InstanceId = u32;
pub(crate) type GuardId = u32;

/// Roughly what an instance or a guard takes, with its key and the start of its table.
const INSTANCE_BYTES: usize = 512;

pub(crate) struct Instance {
    pub place: Place,
    /// By slot. Those that it does not depend on are arbitrary.
    pub variables: Arc<[Value]>,
    operator: Option<Operator>,
    /// Its truth in each state where it is known, as `Verdict as u8`.
    pub known: Table<u8>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Operator {
    Truth(bool),
    Final,
    Proposition,
    Not(InstanceId),
    Implies {
        condition: InstanceId,
        conclusion: InstanceId,
        class: u32,
    },
    /// `and`, `or` and the quantifiers.
    Junction {
        all: bool,
        operands: Operands,
    },
    Next(Modality, GuardId),
    Until(Path),
    Fixpoint(InstanceId),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Path {
    pub all: bool,
    pub weak: bool,
    pub only_via: bool,
    pub hold: InstanceId,
    /// `None` lets every step pass.
    pub via: Option<GuardId>,
    pub goal: Goal,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Goal {
    State(InstanceId),
    Step(GuardId),
}

/// A range of [`Ground::operands`]. It never starts at 0, so the default can mean "not worked out".
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Operands(u32, u32);

impl Operands {
    const NONE: Self = Self(1, 1);

    #[inline]
    pub fn positions(self) -> Range<usize> {
        self.0 as usize..self.1 as usize
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == self.1
    }
}

/// An event with values for its variables, and the formula that follows it.
struct Guard {
    owner: InstanceId,
    /// Which of the owner's events it is.
    event: usize,
    then: NodeId,
    /// What follows, if every step matches.
    always: Option<Operands>,
    /// What follows a step, by its label set: one instance for each binding.
    follows: Table<Operands>,
}

#[derive(Default)]
pub(crate) struct Ground {
    pub instances: Vec<Instance>,
    pub operands: Vec<InstanceId>,
    guards: Vec<Guard>,
    ids: HashMap<(u32, Vec<Value>), InstanceId>,
    roots: Vec<Option<InstanceId>>,
    /// The instances that know something about states.
    pub knowing: Vec<InstanceId>,
}

impl Ground {
    pub fn root(&mut self, program: &Program, property: usize) -> InstanceId {
        self.roots.resize(program.formulas.len(), None);
        let root = self.roots[property].unwrap_or_else(|| self.instance(program, program.root(property), &[]));
        *self.roots[property].insert(root)
    }

    pub fn instance(&mut self, program: &Program, mut place: Place, variables: &[Value]) -> InstanceId {
        if let Kind::Recur(variable) = program.node(place).kind {
            place.node = program.formulas[place.property].fixpoints[variable];
        }
        let free = &program.node(place).free;
        let values = free.iter().map(|(slot, _)| variables[*slot].clone()).collect();
        *self.ids.entry((program.facts(place).class, values)).or_insert_with(|| {
            let variables = variables[..free.last().map_or(0, |(slot, _)| slot + 1)].into();
            self.instances.push(Instance { place, variables, operator: None, known: Table::default() });
            self.instances.len() as InstanceId - 1
        })
    }

    /// Forgets what is known about states, but not about label sets.
    pub fn forget_states(&mut self) {
        for id in self.knowing.drain(..) {
            self.instances[id as usize].known.clear();
        }
    }

    #[inline]
    pub fn remember(&mut self, id: InstanceId, state: StateId, code: u8) {
        let known = &mut self.instances[id as usize].known;
        if known.is_unused() {
            self.knowing.push(id);
        }
        known.set(state, code);
    }

    pub fn listed(&self, operands: Operands) -> Vec<InstanceId> {
        self.operands.get(operands.positions()).unwrap_or_default().to_vec()
    }

    fn list(&mut self, operands: &[InstanceId]) -> Operands {
        let start = self.operands.len().max(1);
        self.operands.resize(start, 0);
        self.operands.extend_from_slice(operands);
        Operands(start as u32, self.operands.len() as u32)
    }
}

impl Evaluator<'_> {
    /// `state` is where it is first needed, and where an error in it is reported.
    #[inline]
    pub fn operator(&mut self, id: InstanceId, state: StateId) -> Answer<Operator> {
        match self.memory.ground.instances[id as usize].operator {
            Some(operator) => Ok(operator),
            None => self.build(id, state),
        }
    }

    fn operand(&mut self, parent: Place, node: NodeId, variables: &[Value]) -> Answer<InstanceId> {
        self.work(16)?;
        self.allocate(INSTANCE_BYTES)?;
        Ok(self.memory.ground.instance(self.program, Place { node, ..parent }, variables))
    }

    #[cold]
    fn build(&mut self, id: InstanceId, state: StateId) -> Answer<Operator> {
        let Instance { place, ref variables, .. } = self.memory.ground.instances[id as usize];
        let variables = &variables.clone();
        let kind = &self.program.node(place).kind;
        let operator = match *kind {
            Kind::Truth(truth) => Operator::Truth(truth),
            Kind::Final => Operator::Final,
            Kind::Proposition(ref proposition) if proposition.reads() == Reads::Nothing => {
                Operator::Truth(self.in_state(id, state, |scope| proposition.holds(scope))?)
            }
            Kind::Proposition(_) => Operator::Proposition,
            Kind::Not(operand) => Operator::Not(self.operand(place, operand, variables)?),
            Kind::Implies(condition, conclusion) => Operator::Implies {
                condition: self.operand(place, condition, variables)?,
                conclusion: self.operand(place, conclusion, variables)?,
                class: self.program.facts(place).class,
            },
            Kind::And(ref nodes) | Kind::Or(ref nodes) => {
                let operands: Vec<_> =
                    nodes.iter().map(|&node| self.operand(place, node, variables)).collect::<Answer<_>>()?;
                Operator::Junction { all: matches!(kind, Kind::And(_)), operands: self.memory.ground.list(&operands) }
            }
            Kind::Quantifier { all, slot, ref domain, body } => {
                let mut inner = variables.to_vec();
                inner.resize(slot + 1, Value::Int(0));
                let mut operands = Vec::new();
                for value in self.in_state(id, state, |scope| domain.elements(scope))?.iter() {
                    inner[slot] = value.clone();
                    operands.push(self.operand(place, body, &inner)?);
                }
                // A body that ignores the variable is one instance, and asking it again at each level is exponential.
                operands.dedup();
                Operator::Junction { all, operands: self.memory.ground.list(&operands) }
            }
            Kind::Next { modality, then, .. } => Operator::Next(modality, self.guard(id, 0, then)?),
            Kind::Until(ref until) => Operator::Until(Path {
                all: until.all,
                weak: until.weak,
                only_via: until.only_via,
                hold: self.operand(place, until.hold, variables)?,
                via: if until.via.is_any() { None } else { Some(self.guard(id, 0, place.node)?) },
                goal: match until.last {
                    Some(_) => Goal::Step(self.guard(id, 1, until.goal)?),
                    None => Goal::State(self.operand(place, until.goal, variables)?),
                },
            }),
            Kind::Fixpoint { body, .. } => Operator::Fixpoint(self.operand(place, body, variables)?),
            Kind::Recur(_) => unreachable!("a fixpoint variable is an instance of its fixpoint"),
        };
        self.memory.ground.instances[id as usize].operator = Some(operator);
        Ok(operator)
    }

    fn guard(&mut self, owner: InstanceId, event: usize, then: NodeId) -> Answer<GuardId> {
        let Instance { place, ref variables, .. } = self.memory.ground.instances[owner as usize];
        let mut always = None;
        if self.program.node(place).kind.events().nth(event).is_some_and(|event| event.is_any()) {
            let then = self.operand(place, then, &variables.clone())?;
            always = Some(self.memory.ground.list(&[then]));
        }
        let guards = &mut self.memory.ground.guards;
        guards.push(Guard { owner, event, then, always, follows: Table::default() });
        Ok(guards.len() as GuardId - 1)
    }

    /// The instances that follow an edge from `source`: none if it does not match the guard.
    #[inline]
    pub fn follow(&mut self, guard: GuardId, source: StateId, edge: usize) -> Answer<Operands> {
        let Guard { always, follows, .. } = &self.memory.ground.guards[guard as usize];
        match always.unwrap_or_else(|| follows.get(self.space.label(edge).0)) {
            Operands(0, _) => self.match_labels(guard, source, edge),
            known => Ok(known),
        }
    }

    #[cold]
    fn match_labels(&mut self, guard: GuardId, source: StateId, edge: usize) -> Answer<Operands> {
        let Guard { owner, event, then, .. } = self.memory.ground.guards[guard as usize];
        let place = self.memory.ground.instances[owner as usize].place;
        let set = self.space.label(edge);
        let labels = self.cursor.labels(set);
        let mut bindings = Vec::new();
        if let Some(event) = self.program.node(place).kind.events().nth(event) {
            bindings = self.in_state(owner, source, |scope| event.bindings(&labels, scope))?;
        }
        self.work(16)?;
        self.allocate(32)?;
        let operands: Vec<_> = bindings.iter().map(|bound| self.operand(place, then, bound)).collect::<Answer<_>>()?;
        let follows = if operands.is_empty() { Operands::NONE } else { self.memory.ground.list(&operands) };
        self.memory.ground.guards[guard as usize].follows.set(set.0, follows);
        Ok(follows)
    }

    /// Runs something in a state, with an instance's variables.
    #[inline]
    pub fn in_state<T>(
        &mut self,
        id: InstanceId,
        state: StateId,
        run: impl FnOnce(&mut Scope<'_>) -> Result<T, Fault>,
    ) -> Answer<T> {
        let Self { program, memory, space, cursor, unpacked, .. } = self;
        let (buffer, readings) = (&mut memory.state, &mut memory.readings);
        let observe = &mut |what| {
            let value = cursor.observe(space.unpack(state, buffer, unpacked), what)?;
            readings.iter_mut().for_each(|readings| readings.push((state, what, value.clone())));
            Ok(value)
        };
        let variables = &memory.ground.instances[id as usize].variables;
        run(&mut Scope { model: &*program.model, variables, observe }).map_err(|fault| Halt::Fault(state, fault).into())
    }
}
