//! Invariants and reachability, decided state by state as the search goes, with no edges.

use std::sync::Arc;

use abccheck_lts::{Cursor, Limits, Probe, StateId, Steps};
use abccheck_source::Fault;

use crate::Verdict::{Fails, Holds};
use crate::evaluate::{Answer, Evaluator, Goal, Ground, InstanceId, Memory, Operator};
use crate::program::Program;
use crate::space::Neighbourhood;

/// More instances than this are dropped at the next chance.
pub(crate) const MOST_INSTANCES: usize = 1 << 17;

impl Evaluator<'_> {
    /// For a property that can be hunted, the `AG` or `EF` in it that this state decides.
    pub fn quarry(&mut self, id: InstanceId, state: StateId) -> Answer<Option<InstanceId>> {
        let is_found = match self.operator(id, state)? {
            Operator::Not(operand) => return self.quarry(operand, state),
            Operator::Junction { operands, .. } => {
                for position in operands.positions() {
                    if let found @ Some(_) = self.quarry(self.memory.ground.operands[position], state)? {
                        return Ok(found);
                    }
                }
                false
            }
            Operator::Until(path) => match path.goal {
                _ if path.all => self.truth(path.hold, state)? == Fails,
                Goal::State(goal) => self.truth(goal, state)? == Holds,
                Goal::Step(_) => {
                    for edge in self.space.edges(state).unwrap_or_default() {
                        if self.cross(&path, state, edge)?.meets == Holds {
                            return Ok(Some(id));
                        }
                    }
                    false
                }
            },
            _ => false,
        };
        Ok(is_found.then_some(id))
    }
}

/// Stops the search at a state that decides one of the properties.
pub(crate) struct Hunter {
    pub program: Arc<Program>,
    pub memory: Memory,
    /// The properties that are being hunted.
    pub open: Vec<usize>,
    pub limits: Limits,
    neighbourhood: Neighbourhood,
    /// States since the instances were last dropped, over which the cost of making them again is spread.
    inspected: usize,
}

impl Hunter {
    pub fn new(program: Arc<Program>) -> Self {
        let memory = Memory::new(&program);
        Self {
            program,
            memory,
            open: Vec::new(),
            limits: Limits::default(),
            neighbourhood: Neighbourhood::default(),
            inspected: 0,
        }
    }
}

impl Probe for Hunter {
    fn fork(&self) -> Box<dyn Probe> {
        Box::new(Self { open: self.open.clone(), limits: self.limits.clone(), ..Self::new(self.program.clone()) })
    }

    fn inspect(&mut self, cursor: &mut dyn Cursor, state: &[u32], steps: &Steps) -> Result<bool, Fault> {
        // Labels that never repeat, such as a counter's, would otherwise fill the memory with their bindings.
        self.inspected += 1;
        if self.inspected > MOST_INSTANCES && self.memory.ground.instances.len() > MOST_INSTANCES {
            (self.memory.ground, self.inspected) = (Ground::default(), 0);
        }
        let space = self.neighbourhood.around(state, steps, true);
        let mut evaluator = self.memory.over(&self.program, space, cursor, &self.limits);
        for &property in &self.open {
            let root = evaluator.root(property);
            // The checker looks at the state again, and then meets the same error or limit itself.
            if !matches!(evaluator.quarry(root, 0), Ok(None)) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
