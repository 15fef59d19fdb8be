//! A model's whole chain, with the way back from its states to the model's.

use abccheck_lts::{Cursor, Explorer, Graph, Keep, Limit, Limits, Model, Observable, Outcome, Value};
use abccheck_source::{Diagnostic, Fault};

use crate::chain::Chain;

/// How large a chain is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Size {
    pub states: u64,
    pub transitions: u64,
    pub final_states: u64,
}

pub(crate) struct Explored {
    pub graph: Graph,
    pub cursor: Box<dyn Cursor>,
    state: Vec<u32>,
}

/// Why there is no chain.
pub(crate) enum Unexplored {
    /// The model has none, or has one that the hard limits do not allow.
    Impossible(Fault),
    /// A limit, or else the caller, stopped the search at this size.
    Stopped(Option<Limit>, Size),
}

/// Asks a state for its values.
pub(crate) type Observer<'a> = &'a mut dyn FnMut(Observable) -> Result<Value, Fault>;

impl Size {
    fn of(graph: &Graph) -> Self {
        Self { states: graph.states() as u64, transitions: graph.transitions(), final_states: graph.final_states() }
    }
}

impl Explored {
    /// Explores for as long as `is_affordable` agrees, given the size and the states that wait to be expanded. The outer
    /// error is a fault in a reachable state.
    pub fn new(
        model: &dyn Model,
        labels: bool,
        limits: &Limits,
        mut is_affordable: impl FnMut(Size, usize) -> bool,
    ) -> Result<Result<Self, Unexplored>, Fault> {
        let impossible = |why: &str| Ok(Err(Unexplored::Impossible(Diagnostic::error(why).into())));
        if !model.is_stochastic() {
            return impossible("the model has no rates, so it is not a Markov chain");
        }
        let mut explorer = match model.cursor() {
            Ok(cursor) => Explorer::new(cursor, Keep { edges: true, labels, rates: true }, true),
            Err(fault) => return Ok(Err(Unexplored::Impossible(fault))),
        };
        if model.input_count() != 1 || !explorer.start(0)? {
            return impossible("the model has no single initial state");
        }
        loop {
            let pause_at = explorer.graph().states() * 5 / 4 + 256;
            let outcome = explorer.explore(limits, pause_at, None);
            let size = Size::of(explorer.graph());
            let limit = match outcome {
                // The chain, its reverse and a few vectors.
                Outcome::Complete if limits.has_room((24 * size.transitions + 96 * size.states) as usize) => break,
                Outcome::Complete => Some(Limit::Memory),
                Outcome::Stopped(limit) => Some(limit),
                // A counter or a population that grows for ever ends like this, perhaps long after the times that matter.
                Outcome::Failed(_, fault) if ["limit", "overflow"].iter().any(|word| fault.message.contains(word)) => {
                    return Ok(Err(Unexplored::Impossible(fault)));
                }
                Outcome::Failed(_, fault) => return Err(fault),
                _ if is_affordable(size, explorer.graph().states() - explorer.graph().expanded()) => continue,
                _ => None,
            };
            return Ok(Err(Unexplored::Stopped(limit, size)));
        }
        let (graph, cursor) = explorer.into_parts();
        Ok(Ok(Self { graph, cursor, state: Vec::new() }))
    }

    pub fn size(&self) -> Size {
        Size::of(&self.graph)
    }

    pub fn chain(&self) -> Result<Chain, Fault> {
        let (graph, mut chain, mut steps) = (&self.graph, Chain::default(), Vec::new());
        for state in 0..graph.states() {
            steps.extend(graph.edges(state as u32).map(|edge| (graph.targets()[edge], graph.rates()[edge])));
            chain.push(&mut steps);
            if !(2.0 * (chain.exit_rate(state) + chain.loops[state])).is_finite() {
                return Err(Diagnostic::error("the total rate of a state is past the limit of a real number").into());
            }
        }
        Ok(chain)
    }

    pub fn ask<T>(&mut self, state: usize, question: impl FnOnce(Observer) -> T) -> T {
        self.graph.state(state as u32, &mut self.state);
        question(&mut |what| self.cursor.observe(&self.state, what))
    }
}
