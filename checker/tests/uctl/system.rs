//! A model that is a graph written out.
//!
//! Two instances, `C1` and `C2`, each have an attribute `x`, which is also the label `has_x`. The label `p` is computed,
//! `v` is the vector `1..C1.x`, and the measures `A` and `S(i)` read the same numbers.

use std::sync::Arc;

use abccheck_lts::{
    Cursor, EventName, Group, InputIndex, Interner, Label, LabelSet, Measure, Model, Observable, Query, Random, Run,
    Snapshot, StateLabel, Steps, Story, Value, Vocabulary,
};
use abccheck_source::{Diagnostic, Fault};
use rand::Rng;

#[derive(Clone, Debug, Default)]
pub struct State {
    pub x: [i64; 2],
    pub p: bool,
    pub steps: Vec<(Vec<Label>, usize)>,
}

/// Gives a state of an input by its number.
type Describe = dyn Fn(InputIndex, usize) -> State + Send + Sync;

#[derive(Clone)]
pub struct System {
    describe: Arc<Describe>,
    vocabulary: Arc<Vocabulary>,
    input: InputIndex,
    sets: Arc<std::sync::Mutex<Interner<Arc<[Label]>>>>,
}

pub fn label(name: &str, terms: &[i64]) -> Label {
    Label { name: name.into(), terms: terms.iter().copied().map(Value::Int).collect() }
}

/// Mostly forwards, so that graphs have long paths and final states as well as cycles.
pub fn random_graph(random: &mut Random, most_states: usize) -> Vec<State> {
    let size = random.random_range(1..=most_states);
    let backwards = [0.0, 0.2, 0.6][random.random_range(0..3)];
    let state = |id: usize| {
        let mut steps = Vec::new();
        for _ in 0..[0, 1, 1, 2, 2, 2, 3][random.random_range(usize::from(id == 0)..7)] {
            let target = if random.random_bool(backwards) {
                random.random_range(0..=id)
            } else {
                id + random.random_range(1..4)
            };
            let mut labels: Vec<_> = (0..[0, 1, 1, 2, 3][random.random_range(0..5)])
                .map(|_| match random.random() {
                    true => label("a", &[random.random_range(0..3)]),
                    false => label("b", &[random.random_range(0..3), random.random_range(0..2)]),
                })
                .collect();
            labels.sort();
            labels.dedup();
            steps.extend((target < size).then_some((labels, target)));
        }
        steps.sort();
        steps.dedup();
        State { x: [random.random_range(0..3), random.random_range(0..3)], p: random.random_bool(0.7), steps }
    };
    (0..size).map(state).collect()
}

impl System {
    pub fn of(graph: &[State]) -> Self {
        let graph = graph.to_vec();
        Self::new(move |_, id| graph[id].clone())
    }

    pub fn new(describe: impl Fn(InputIndex, usize) -> State + Send + Sync + 'static) -> Self {
        let names = |names: &[&str]| names.iter().map(|&name| Arc::from(name)).collect();
        let event = |name: &str, is_message, most_terms| EventName {
            name: name.into(),
            has_subject: is_message,
            has_message: is_message,
            most_terms,
        };
        let has = |name: &str, subject: Option<&str>, at| StateLabel {
            name: name.into(),
            subject: subject.map(Arc::from),
            value: Observable(at),
        };
        let measure = |name: &str, parameters| Measure {
            name: name.into(),
            parameters: names(parameters),
            default_arguments: Vec::new(),
        };
        let vocabulary = Vocabulary {
            events: vec![event("a", false, 1), event("b", false, 2), event("send", true, 3), event("A", false, 0)],
            event_aliases: vec![("sent".into(), "send".into())],
            state_labels: vec![has("has_x", Some("C1"), 0), has("has_x", Some("C2"), 1), has("p", None, 2)],
            atoms: names(&["propose", "yes"]),
            groups: vec![Group {
                name: "Cell".into(),
                instances: names(&["C1", "C2"]),
                attributes: names(&["x", "v"]),
            }],
            constants: vec![("n".into(), Value::Int(2)), ("yes".into(), Value::Int(7))],
            functions: vec![("twice".into(), 1)],
            inputs: vec![("given".into(), false)],
            measures: vec![measure("A", &[]), measure("S", &["i"])],
        };
        let mut sets = Interner::default();
        sets.intern(Arc::from([]));
        Self { describe: Arc::new(describe), vocabulary: vocabulary.into(), input: 0, sets: Arc::new(sets.into()) }
    }

    fn state(&self, state: &[u32]) -> State {
        (self.describe)(self.input, state.first().map_or(0, |&id| id as usize))
    }
}

impl Model for System {
    fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }

    fn observable(&self, query: Query<'_>) -> Result<Observable, Fault> {
        Ok(Observable(match query {
            Query::Attribute { owner: "C1", name: "x" } | Query::Measure { name: "A", .. } => 0,
            Query::Attribute { owner: "C2", name: "x" } => 1,
            Query::Attribute { owner: "C1" | "C2", name: "v" } => 3,
            Query::Measure { arguments: &[Value::Int(index @ 0..2)], .. } => index as u32,
            Query::Input { .. } => 4,
            _ => return Err(Diagnostic::error("the model cannot be asked that").into()),
        }))
    }

    fn call(&self, _: &str, arguments: &[Value]) -> Result<Value, Fault> {
        Ok(Value::Int(2 * arguments[0].number().unwrap() as i64))
    }

    fn is_stochastic(&self) -> bool {
        false
    }

    fn cursor(&self) -> Result<Box<dyn Cursor>, Fault> {
        Ok(Box::new(self.clone()))
    }

    fn run(&self) -> Result<Box<dyn Run>, Fault> {
        Err(Diagnostic::error("a graph is not simulated").into())
    }
}

impl Cursor for System {
    fn start(&mut self, input: InputIndex) -> Result<Option<Vec<u32>>, Fault> {
        self.input = input;
        Ok(Some(vec![0]))
    }

    fn fork(&self) -> Box<dyn Cursor> {
        Box::new(self.clone())
    }

    fn expand(&mut self, state: &[u32], steps: &mut Steps) -> Result<(), Fault> {
        for (labels, target) in self.state(state).steps {
            let set = if steps.wants_labels() { self.sets.lock().unwrap().intern(labels.into()) } else { 0 };
            steps.push(state, &[target as u32], LabelSet(set), 1.0);
        }
        Ok(())
    }

    fn observe(&mut self, state: &[u32], what: Observable) -> Result<Value, Fault> {
        let state = self.state(state);
        Ok(match what.0 {
            0 | 1 => Value::Int(state.x[what.0 as usize]),
            2 => Value::Bool(state.p),
            3 => (1..=state.x[0]).map(Value::Int).collect(),
            _ => Value::Int(self.input as i64),
        })
    }

    fn labels(&mut self, set: LabelSet) -> Arc<[Label]> {
        self.sets.lock().unwrap()[set.0].clone()
    }

    fn snapshot(&mut self, _: &[u32]) -> Result<Snapshot, Fault> {
        Ok(Snapshot::default())
    }

    fn stories(&mut self, state: &[u32]) -> Result<Vec<Story>, Fault> {
        Ok(self.state(state).steps.into_iter().map(|(labels, _)| Story { labels, ..Story::default() }).collect())
    }
}
