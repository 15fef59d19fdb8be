//! The interface that every modelling language implements and every engine uses.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use abccheck_source::{Diagnostic, Fault, Sources};

use crate::{Label, LabelSet, MeanField, Observable, Query, Run, Snapshot, Steps, Story, Value, Vocabulary};

/// The position of an input in a model's enumeration. A model with no input space has the one input 0.
pub type InputIndex = u128;

/// Another tool's language, that a model may be translated to as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Translation {
    Umc,
    Prism,
    /// Each component's program-counter machine, for Graphviz.
    MachineDot,
}

/// A compiled model: one system for each of its inputs.
pub trait Model: Send + Sync {
    /// The names that formulas may use.
    fn vocabulary(&self) -> &Vocabulary;

    /// Resolves something that a state can be asked. The result is good in every cursor, run and mean field of this
    /// model, and the same query gives the same result. The caller adds the place to an error.
    fn observable(&self, query: Query<'_>) -> Result<Observable, Fault>;

    /// Applies one of [`Vocabulary::functions`].
    fn call(&self, name: &str, _arguments: &[Value]) -> Result<Value, Fault> {
        Err(Diagnostic::error(format!("the model has no function `{name}`")).into())
    }

    /// Whether steps have rates, which makes the system a continuous-time Markov chain.
    fn is_stochastic(&self) -> bool;

    /// A way to walk the states, with empty tables of its own. The error says which line rules exploration out.
    fn cursor(&self) -> Result<Box<dyn Cursor>, Fault>;

    /// A simulator for one thread. The error says why this model cannot be simulated.
    fn run(&self) -> Result<Box<dyn Run>, Fault>;

    /// A simulator for systems of any size, whose choices are random but need not be uniform over the steps.
    fn walk(&self) -> Result<Box<dyn Run>, Fault> {
        self.run()
    }

    /// The mean-field equations. The error says which construct prevents them.
    fn mean_field(&self) -> Result<Box<dyn MeanField>, Fault> {
        Err(Diagnostic::error("a model without rates has no mean field").into())
    }

    /// The model's structure in another language; `None` where only its states can be written out.
    fn translate(&self, _to: Translation, _sources: &Sources) -> Result<Option<String>, Fault> {
        Ok(None)
    }

    /// The size of the input space, before assumptions.
    fn input_count(&self) -> InputIndex {
        1
    }

    /// The names and values of an input, such as `wish[1]` and `[4,5,6]`.
    fn input(&self, _index: InputIndex) -> Vec<(String, Value)> {
        Vec::new()
    }

    /// Warnings about the actions that no cursor has seen fire. They mean something after a complete search only.
    fn coverage(&self) -> Vec<Diagnostic> {
        Vec::new()
    }

    /// The flags that cursors raise and [`Self::coverage`] reads, in a fixed order, so that the searches of several
    /// processes can be joined.
    fn usage(&self) -> Vec<&AtomicBool> {
        Vec::new()
    }
}

/// One thread's way through a model's states.
///
/// A state is a vector of small numbers, usually interned ids or counts. It is read as if it went on with zeros, so a
/// cursor must accept it with any number of zeros added to or cut from its end. The store spends only the bits that
/// each slot's largest value needs.
pub trait Cursor: Send {
    /// Moves to an input and gives its initial state, or `None` if an assumption excludes it. Earlier states lose
    /// their meaning; label sets keep theirs.
    fn start(&mut self, input: InputIndex) -> Result<Option<Vec<u32>>, Fault>;

    /// A cursor for another thread, on the same input, for which states and label sets mean the same.
    fn fork(&self) -> Box<dyn Cursor>;

    /// Adds the steps from a state to `steps`, which is empty.
    ///
    /// No two may have both the same labels and the same target: rates are summed, and a step of rate 0 is left out.
    /// Their order must depend only on what the state means, never on the ids that threads happened to give out. Label
    /// sets may all be [`LabelSet::TAU`] unless [`Steps::wants_labels`].
    fn expand(&mut self, state: &[u32], steps: &mut Steps) -> Result<(), Fault>;

    fn observe(&mut self, state: &[u32], what: Observable) -> Result<Value, Fault>;

    /// The labels of a set, the action or the send first.
    fn labels(&mut self, set: LabelSet) -> Arc<[Label]>;

    /// A state as a person reads it.
    fn snapshot(&mut self, state: &[u32]) -> Result<Snapshot, Fault>;

    /// Who did what in each step that [`Self::expand`] gives for this state, in the same order.
    fn stories(&mut self, state: &[u32]) -> Result<Vec<Story>, Fault>;

    /// Roughly how many entries the tables hold. A sweep takes a new cursor when that grows too large.
    fn remembered(&self) -> usize {
        0
    }
}
