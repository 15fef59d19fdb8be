//! Everything that an expression can refer to, other than a state.

use std::sync::Arc;

use abccheck_lts::Value;
use hashbrown::{HashMap, HashSet};

use super::expression::Code;
use super::inputs::InputSpace;

#[derive(Debug, Default)]
pub(super) struct Definitions {
    pub constants: Vec<Value>,
    pub functions: Vec<Code>,
    /// The graphs read from DIMACS files, by the name that the model gives.
    pub graphs: HashMap<Arc<str>, Value>,
    /// Every atom of the model, stored once so that equal atoms are the same pointer.
    pub atoms: HashSet<Arc<str>>,
    pub attribute_names: Vec<Arc<str>>,
    /// The names of types, constants and inputs, for suggestions.
    pub declared_names: Vec<Arc<str>>,
    pub kinds: Vec<Kind>,
    pub inputs: InputSpace,
    /// An instance's position is its slot in a state.
    pub instances: Vec<Instance>,
    pub slots: HashMap<Arc<str>, usize>,
}

/// The attributes of a component type.
#[derive(Debug)]
pub(super) struct Kind {
    /// For each attribute name, where this type has it.
    pub positions: Vec<Option<usize>>,
    /// The same, for those that its interface shows.
    pub visible: Vec<Option<usize>>,
    /// For each of its attributes, whether any update assigns it.
    pub changes: Vec<bool>,
}

#[derive(Debug)]
pub(super) struct Instance {
    pub name: Arc<str>,
    pub kind: usize,
    pub initial: Vec<Code>,
}

/// `C[1]` is `C1`, and `C[1][2]` is `C1_2`.
pub(super) fn instance_name(family: &str, indices: &[Value]) -> String {
    let indices: Vec<String> = indices.iter().map(Value::to_string).collect();
    format!("{family}{}", indices.join("_"))
}

impl Definitions {
    pub fn atom(&self, name: &Arc<str>) -> Value {
        Value::Atom(self.atoms.get(name).unwrap_or(name).clone())
    }

    pub fn slot(&self, name: &str) -> Result<usize, String> {
        self.slots.get(name).copied().ok_or_else(|| format!("there is no instance `{name}`"))
    }

    pub fn names_of(&self, kind: usize) -> impl Iterator<Item = Arc<str>> {
        self.instances.iter().filter(move |instance| instance.kind == kind).map(|instance| instance.name.clone())
    }

    /// The slot of an instance, and where it has an attribute.
    pub fn attribute(&self, owner: &str, name: usize) -> Result<(usize, usize), String> {
        let slot = self.slot(owner)?;
        let index = self.kinds[self.instances[slot].kind].positions[name];
        Ok((slot, index.ok_or_else(|| format!("`{owner}` has no attribute `{}`", self.attribute_names[name]))?))
    }

    /// The value of an attribute that is the same in every state of every input.
    pub fn fixed_value(&self, slot: usize, index: usize) -> Option<&Value> {
        let instance = &self.instances[slot];
        instance.initial[index].value().filter(|_| !self.kinds[instance.kind].changes[index])
    }
}
