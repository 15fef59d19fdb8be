//! What an export says about each state.

use std::io;

use abccheck_lts::{Cursor, Graph, Label, Model, Quotient, Snapshot, StateId, Value};
use abccheck_source::Fault;

pub(crate) enum States<'a> {
    Concrete {
        graph: &'a Graph,
        cursor: Box<dyn Cursor>,
        model: &'a dyn Model,
        fault: Option<Fault>,
    },
    /// How many of the model's states each stands for.
    Merged(Vec<u64>),
}

pub(super) enum Description {
    Concrete { labels: Vec<String>, snapshot: Snapshot },
    Merged(u64),
}

impl<'a> States<'a> {
    pub fn concrete(graph: &'a Graph, cursor: Box<dyn Cursor>, model: &'a dyn Model) -> Self {
        Self::Concrete { graph, cursor, model, fault: None }
    }

    pub fn merged(quotient: &Quotient) -> Self {
        let mut sizes = vec![0; quotient.transitions.states()];
        quotient.classes.iter().for_each(|&class| sizes[class as usize] += 1);
        Self::Merged(sizes)
    }

    /// A model error fails like a write, so that no file is left; [`Self::fault`] then has it.
    pub(super) fn describe(&mut self, id: StateId) -> io::Result<Description> {
        match self {
            Self::Merged(sizes) => Ok(Description::Merged(sizes[id as usize])),
            Self::Concrete { graph, cursor, model, fault } => {
                let mut state = Vec::new();
                graph.state(id, &mut state);
                describe(&state, &mut **cursor, *model).map_err(|met| {
                    *fault = Some(met);
                    io::ErrorKind::InvalidData.into()
                })
            }
        }
    }

    pub fn fault(self) -> Option<Fault> {
        if let Self::Concrete { fault, .. } = self { fault } else { None }
    }
}

fn describe(state: &[u32], cursor: &mut dyn Cursor, model: &dyn Model) -> Result<Description, Fault> {
    let mut labels = Vec::new();
    for label in &model.vocabulary().state_labels {
        let terms = match (&label.subject, cursor.observe(state, label.value)?) {
            (Some(subject), value) => vec![Value::Atom(subject.clone()), value],
            (None, Value::Bool(true)) => Vec::new(),
            (None, _) => continue,
        };
        labels.push(Label { name: label.name.clone(), terms }.to_string());
    }
    Ok(Description::Concrete { labels, snapshot: cursor.snapshot(state)? })
}
