//! Which variables are bound where. Bindings flow through process calls, so this is a data-flow analysis.

use fixedbitset::FixedBitSet;

use crate::abc::tree::{Component, Direction, Name, Process, ProcessKind};

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Bound {
    pub on_some_path: FixedBitSet,
    pub on_every_path: FixedBitSet,
}

impl Bound {
    pub fn nothing(component: &Component) -> Self {
        let none = FixedBitSet::with_capacity(component.variables.len());
        Self { on_some_path: none.clone(), on_every_path: none }
    }

    /// What a definition that is never called is given the benefit of.
    pub fn all_but_attributes(component: &Component) -> Self {
        let mut bound = Self::nothing(component);
        bound.on_every_path.extend(
            (0..component.variables.len()).filter(|&at| component.attribute(&component.variables[at]).is_none()),
        );
        bound.on_some_path.clone_from(&bound.on_every_path);
        bound
    }

    pub fn with(&self, names: &[Name], component: &Component) -> Self {
        let mut bound = self.clone();
        for variable in names.iter().filter_map(|name| component.variable(&name.text)) {
            bound.on_some_path.insert(variable);
            bound.on_every_path.insert(variable);
        }
        bound
    }
}

pub(super) fn collect(component: &mut Component) {
    let inputs = component.actions().into_iter().flat_map(|action| match &action.direction {
        Direction::Input(variables) => &variables[..],
        Direction::Output(_) => &[],
    });
    let parameters = component.definitions.iter().flat_map(|definition| &definition.parameters);
    let mut variables: Vec<_> = inputs.chain(parameters).map(|name| name.text.clone()).collect();
    variables.sort();
    variables.dedup();
    component.variables = variables;
}

/// What is bound on entry to each definition; `None` for one that is never called.
pub(super) fn at_entries(component: &Component) -> Vec<Option<Bound>> {
    let mut entries: Vec<Option<Bound>> = vec![None; component.definitions.len()];
    let mut waiting: Vec<(&Process, Bound)> = vec![(&component.init, Bound::nothing(component))];
    while let Some((process, mut bound)) = waiting.pop() {
        match &process.kind {
            ProcessKind::Call { definition, .. } => {
                let (called, entry) = (&component.definitions[*definition], &mut entries[*definition]);
                bound = bound.with(&called.parameters, component);
                if let Some(known) = entry {
                    bound.on_some_path.union_with(&known.on_some_path);
                    bound.on_every_path.intersect_with(&known.on_every_path);
                }
                if entry.as_ref() != Some(&bound) {
                    waiting.push((&called.body, entry.insert(bound.clone()).clone()));
                }
            }
            ProcessKind::Prefix(action) => {
                if let Direction::Input(variables) = &action.direction {
                    bound = bound.with(variables, component);
                }
            }
            _ => {}
        }
        waiting.extend(process.parts.iter().map(|part| (part, bound.clone())));
    }
    entries
}
