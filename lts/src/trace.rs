//! Runs as evidence, in a form that no longer needs the model.

use abccheck_source::{Diagnostic, Fault};
use hashbrown::HashMap;

use crate::{Cursor, Part, Snapshot, Steps, Story, Value};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Trace {
    pub initial: Snapshot,
    pub steps: Vec<TraceStep>,
    /// The number of steps before a cycle begins; the last step returns to the state that they reach.
    pub loop_start: Option<usize>,
    pub last: Snapshot,
    /// The last state has no step.
    pub is_final: bool,
    /// What matters about the state after so many steps, in words: where an inner formula takes over, say.
    pub remarks: Vec<(usize, String)>,
    /// What the end of the trace shows, in words.
    pub conclusion: String,
    /// Further evidence, each starting from the state after so many steps.
    pub branches: Vec<(usize, Trace)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct TraceStep {
    /// Its position among the steps of [`Cursor::expand`]; none in a simulated run.
    pub choice: Option<usize>,
    /// When it happened, in a simulated run.
    pub time: Option<f64>,
    pub story: Story,
    pub changes: Vec<Difference>,
}

/// A value that a step changed. One side is missing where a part appeared or vanished.
#[derive(Clone, Debug, PartialEq)]
pub struct Difference {
    pub part: String,
    pub name: String,
    pub old: Option<Value>,
    pub new: Option<Value>,
}

impl Difference {
    /// Such as `C1.partner`.
    pub fn full_name(&self) -> String {
        if self.part.is_empty() { self.name.clone() } else { format!("{}.{}", self.part, self.name) }
    }
}

impl Trace {
    pub fn starting_at(initial: Snapshot) -> Self {
        Self { last: initial.clone(), initial, ..Self::default() }
    }

    /// Adds a step that led to `after`.
    pub fn push(&mut self, story: Story, after: Snapshot, choice: Option<usize>, time: Option<f64>) {
        self.steps.push(TraceStep { choice, time, story, changes: differences(&self.last, &after) });
        self.last = after;
    }

    /// Takes these steps from `state` on the model itself, and leaves `state` at the end.
    pub fn replay(cursor: &mut dyn Cursor, state: &mut Vec<u32>, choices: &[usize]) -> Result<Self, Fault> {
        let mut trace = Self::starting_at(cursor.snapshot(state)?);
        let mut steps = Steps::new(false);
        for &choice in choices {
            steps.clear();
            cursor.expand(state, &mut steps)?;
            let story = cursor.stories(state)?.into_iter().nth(choice).filter(|_| choice < steps.len());
            let story =
                story.ok_or_else(|| Diagnostic::error("the trace takes a step that the model does not have"))?;
            steps.get(choice).apply(state);
            trace.push(story, cursor.snapshot(state)?, Some(choice), None);
        }
        steps.clear();
        // A trace may well end in the state that has a model error.
        trace.is_final = cursor.expand(state, &mut steps).is_ok() && steps.is_empty();
        Ok(trace)
    }
}

impl Snapshot {
    /// What is not the same in a later state.
    pub fn differences(&self, after: &Self) -> Vec<Difference> {
        differences(self, after)
    }
}

fn differences(before: &Snapshot, after: &Snapshot) -> Vec<Difference> {
    let mut unmatched: HashMap<&str, &Part> = before.parts.iter().map(|part| (part.name.as_str(), part)).collect();
    let mut found = Vec::new();
    let mut compare = |part: &str, old: &[(String, Value)], new: &[(String, Value)]| {
        if old == new {
            return;
        }
        let mut gone: HashMap<&str, &Value> = old.iter().map(|(name, value)| (name.as_str(), value)).collect();
        let mut note = |name: &str, old: Option<&Value>, new: Option<&Value>| {
            if old != new {
                found.push(Difference { part: part.into(), name: name.into(), old: old.cloned(), new: new.cloned() });
            }
        };
        for (name, value) in new {
            note(name, gone.remove(name.as_str()), Some(value));
        }
        for (name, _) in old {
            note(name, gone.remove(name.as_str()), None);
        }
    };
    for part in &after.parts {
        compare(&part.name, unmatched.remove(part.name.as_str()).map_or(&[], |old| &old.values), &part.values);
    }
    for part in before.parts.iter().filter(|part| unmatched.contains_key(part.name.as_str())) {
        compare(&part.name, &part.values, &[]);
    }
    found
}
