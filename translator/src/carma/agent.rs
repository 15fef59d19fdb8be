//! The local state of a component. Components in the same one are counted, not listed.

use abccheck_frontend::carma::tree::Symbol;

use super::value::Value;

/// The most components, identical ones included, that a system may have.
pub const POPULATION: u64 = 2_000_000_000;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Agent {
    pub prototype: usize,
    /// In the order of the prototype's attributes.
    pub store: Vec<Value>,
    /// The state of each process, sorted.
    pub processes: Vec<Symbol>,
}

impl Agent {
    /// Each state that it has processes in, with their number.
    pub fn states(&self) -> impl Iterator<Item = (Symbol, u32)> {
        self.processes.chunk_by(PartialEq::eq).map(|copies| (copies[0], copies.len() as u32))
    }

    /// Whether it has a process of its own for each of these sorted states.
    pub fn is_in(&self, states: &[Symbol]) -> bool {
        let mut processes = self.processes.iter();
        states.iter().all(|state| processes.any(|process| process == state))
    }
}

/// Sorts agents, and adds up the counts of equal ones.
pub fn merge(agents: &mut Vec<(Agent, u64)>) {
    agents.sort();
    agents.dedup_by(|later, earlier| {
        let is_same = later.0 == earlier.0;
        earlier.1 += if is_same { later.1 } else { 0 };
        is_same
    });
}
