//! The names that a model offers to formulas, so that a misspelt one can be refused.

use std::sync::Arc;

use crate::Value;

/// Something that a state can be asked; see [`crate::Model::observable`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Observable(pub u32);

#[derive(Clone, Copy, Debug)]
pub enum Query<'a> {
    /// `C1.partner`, or `global.users`.
    Attribute { owner: &'a str, name: &'a str },
    /// `Waiting(2)` or `|S|`. An empty minimum, maximum or average is a real that is not finite.
    Measure { name: &'a str, arguments: &'a [Value] },
    /// `graph` or `wish[1]`. It has the same value in every state of one system.
    Input { name: &'a str, index: Option<&'a Value> },
}

#[derive(Clone, Debug, Default)]
pub struct Vocabulary {
    pub events: Vec<EventName>,
    /// Other spellings of events: `received` for `receive`.
    pub event_aliases: Vec<(Arc<str>, Arc<str>)>,
    pub state_labels: Vec<StateLabel>,
    /// Every atom that a label or an attribute can hold, other than the instances.
    pub atoms: Vec<Arc<str>>,
    pub groups: Vec<Group>,
    pub constants: Vec<(Arc<str>, Value)>,
    /// Each with its number of parameters.
    pub functions: Vec<(Arc<str>, usize)>,
    /// Each with whether it is a family, read as `name[index]`.
    pub inputs: Vec<(Arc<str>, bool)>,
    pub measures: Vec<Measure>,
}

#[derive(Clone, Debug)]
pub struct EventName {
    pub name: Arc<str>,
    /// The first term is an instance.
    pub has_subject: bool,
    /// The terms after the subject are a message, which a pattern may give whole as one vector.
    pub has_message: bool,
    /// The most terms that such a label has, the subject included.
    pub most_terms: usize,
}

/// A label that states can carry. Several may share a name.
#[derive(Clone, Debug)]
pub struct StateLabel {
    pub name: Arc<str>,
    /// With a subject, every state carries `name(subject, value)`; without, `name` wherever the value is true.
    pub subject: Option<Arc<str>>,
    pub value: Observable,
}

/// A component type, which a quantifier can range over. Its instances are atoms, and own its attributes.
#[derive(Clone, Debug)]
pub struct Group {
    pub name: Arc<str>,
    pub instances: Vec<Arc<str>>,
    pub attributes: Vec<Arc<str>>,
}

#[derive(Clone, Debug)]
pub struct Measure {
    pub name: Arc<str>,
    /// Those that it needs. The model may accept more, as PALOMA's `S` does a location.
    pub parameters: Vec<Arc<str>>,
    /// The arguments to report it for when the user picks none: one empty list if it needs none, and no list at all
    /// if its parameters have no range.
    pub default_arguments: Vec<Vec<Value>>,
}
