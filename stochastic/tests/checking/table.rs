//! A model that is just a table of steps.

use std::sync::Arc;

use abccheck_lts::*;
use abccheck_source::{Diagnostic, Fault};
use rand::Rng;

/// The measures are the state's number, its parity and its half; the last two are named like operators.
const MEASURES: [&str; 3] = ["n", "F", "S"];
pub const ACTIONS: [&str; 2] = ["a", "b"];

#[derive(Clone)]
pub struct Table {
    /// For each state its steps: the target, the action and the rate.
    steps: Arc<Vec<Vec<(usize, usize, f64)>>>,
    /// A state's first step is taken after exactly as long as its rate says.
    pub is_scripted: bool,
    vocabulary: Vocabulary,
}

impl Table {
    pub fn new(steps: Vec<Vec<(usize, usize, f64)>>) -> Self {
        let measure = |name: &str| Measure { name: name.into(), parameters: vec![], default_arguments: vec![vec![]] };
        let event = |name: &str| EventName { name: name.into(), has_subject: false, has_message: false, most_terms: 0 };
        let vocabulary = Vocabulary {
            measures: MEASURES.map(measure).into(),
            events: ACTIONS.map(event).into(),
            constants: vec![("T".into(), Value::Real(0.5))],
            ..Vocabulary::default()
        };
        Self { steps: steps.into(), is_scripted: false, vocabulary }
    }

    /// Some states are final, and some steps are loops.
    pub fn random(random: &mut Random) -> Self {
        let size = random.random_range(2..8);
        let mut steps = |_| {
            let count = [0, 1, 2, 2, 2, 2][random.random_range(0..6)];
            (0..count).map(|action| (random.random_range(0..size), action, random.random_range(0.3..3.0))).collect()
        };
        Self::new((0..size).map(&mut steps).collect())
    }
}

fn observe(state: usize, what: Observable) -> Result<Value, Fault> {
    Ok(Value::Int([state, state % 2, state / 2][what.0 as usize] as i64))
}

fn snapshot(state: usize) -> Result<Snapshot, Fault> {
    Ok(Snapshot { parts: vec![Part { values: vec![("n".into(), Value::Int(state as i64))], ..Part::default() }] })
}

fn label(action: usize) -> Label {
    Label { name: ACTIONS[action].into(), terms: Vec::new() }
}

fn number(state: &[u32]) -> usize {
    state.first().map_or(0, |&number| number as usize)
}

impl Model for Table {
    fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }

    fn observable(&self, query: Query<'_>) -> Result<Observable, Fault> {
        let place = MEASURES.iter().position(|known| matches!(query, Query::Measure { name, .. } if name == *known));
        place.map(|place| Observable(place as u32)).ok_or_else(|| Diagnostic::error("no such measure").into())
    }

    fn is_stochastic(&self) -> bool {
        true
    }

    fn cursor(&self) -> Result<Box<dyn Cursor>, Fault> {
        Ok(self.fork())
    }

    fn run(&self) -> Result<Box<dyn Run>, Fault> {
        let (table, random) = (self.clone(), random_stream(0, 0));
        Ok(Box::new(Walk { table, random, state: 0, entered: 0.0, now: 0.0, action: 0, labels: Vec::new() }))
    }
}

impl Cursor for Table {
    fn start(&mut self, _: InputIndex) -> Result<Option<Vec<u32>>, Fault> {
        Ok(Some(vec![0]))
    }

    fn fork(&self) -> Box<dyn Cursor> {
        Box::new(self.clone())
    }

    fn expand(&mut self, state: &[u32], steps: &mut Steps) -> Result<(), Fault> {
        for &(target, action, rate) in &self.steps[number(state)] {
            steps.push(state, &[target as u32], LabelSet(action as u32 + 1), rate);
        }
        Ok(())
    }

    fn observe(&mut self, state: &[u32], what: Observable) -> Result<Value, Fault> {
        observe(number(state), what)
    }

    fn labels(&mut self, set: LabelSet) -> Arc<[Label]> {
        [label(set.0 as usize - 1)].into()
    }

    fn snapshot(&mut self, state: &[u32]) -> Result<Snapshot, Fault> {
        snapshot(number(state))
    }

    fn stories(&mut self, state: &[u32]) -> Result<Vec<Story>, Fault> {
        Ok(vec![Story::default(); self.steps[number(state)].len()])
    }
}

struct Walk {
    table: Table,
    random: Random,
    state: usize,
    entered: f64,
    now: f64,
    action: usize,
    labels: Vec<Label>,
}

impl Run for Walk {
    fn restart(&mut self, _: InputIndex, random: Random) -> Result<bool, Fault> {
        (self.random, self.state, self.entered, self.now) = (random, 0, 0.0, 0.0);
        Ok(true)
    }

    fn advance(&mut self, until: f64, most: u64) -> Result<(u64, Halt), Fault> {
        for taken in 0..most {
            let race = self.table.steps[self.state].iter().map(|&(target, action, rate)| {
                let drawn = self.now - (1.0 - self.random.random::<f64>()).ln() / rate;
                (if self.table.is_scripted { self.entered + rate } else { drawn }, target, action)
            });
            let Some((time, target, action)) = race.min_by(|a, b| a.0.total_cmp(&b.0)) else {
                return Ok((taken, Halt::Final));
            };
            if time > until {
                self.now = until;
                return Ok((taken, Halt::Time));
            }
            (self.state, self.action, self.entered, self.now) = (target, action, time, time);
        }
        Ok((most, Halt::Events))
    }

    fn now(&self) -> f64 {
        self.now
    }

    fn observe(&mut self, what: Observable) -> Result<Value, Fault> {
        observe(self.state, what)
    }

    fn labels(&mut self) -> Result<&[Label], Fault> {
        self.labels = vec![label(self.action)];
        Ok(&self.labels)
    }

    fn story(&mut self) -> Result<Story, Fault> {
        Ok(Story { labels: vec![label(self.action)], ..Story::default() })
    }

    fn snapshot(&mut self) -> Result<Snapshot, Fault> {
        snapshot(self.state)
    }
}
