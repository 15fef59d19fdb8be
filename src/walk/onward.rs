//! A model that starts where a walk has come to, so that the probabilistic engines can be asked about that state.

use std::sync::{Arc, Mutex};

use abccheck_lts::{
    Cursor, Halt, InputIndex, Label, LabelSet, Model, Observable, Query, Random, Run, Snapshot, Steps, Story, Value,
    Vocabulary, random_stream,
};
use abccheck_source::Fault;
use rand::Rng;

use super::Walk;

pub(crate) struct Onward {
    model: Arc<dyn Model>,
    cursor: Mutex<Resumed>,
}

impl Onward {
    pub fn of(model: Arc<dyn Model>, walk: &Walk) -> Self {
        Self { model, cursor: Mutex::new(Resumed { inner: walk.cursor.fork(), initial: walk.state() }) }
    }

    fn resumed(&self) -> Resumed {
        self.cursor.lock().expect("a panic ends the process").forked()
    }
}

impl Model for Onward {
    fn vocabulary(&self) -> &Vocabulary {
        self.model.vocabulary()
    }

    fn observable(&self, query: Query<'_>) -> Result<Observable, Fault> {
        self.model.observable(query)
    }

    fn call(&self, name: &str, arguments: &[Value]) -> Result<Value, Fault> {
        self.model.call(name, arguments)
    }

    fn is_stochastic(&self) -> bool {
        self.model.is_stochastic()
    }

    fn cursor(&self) -> Result<Box<dyn Cursor>, Fault> {
        Ok(Box::new(self.resumed()))
    }

    fn run(&self) -> Result<Box<dyn Run>, Fault> {
        Ok(Box::new(Race {
            cursor: self.resumed(),
            has_rates: self.is_stochastic(),
            steps: Steps::new(true),
            random: random_stream(0, 0),
            now: 0.0,
            state: Vec::new(),
            last: (Vec::new(), 0),
            labels: Arc::default(),
        }))
    }
}

/// A cursor with another initial state.
struct Resumed {
    inner: Box<dyn Cursor>,
    initial: Vec<u32>,
}

impl Resumed {
    fn forked(&self) -> Self {
        Self { inner: self.inner.fork(), initial: self.initial.clone() }
    }
}

impl Cursor for Resumed {
    fn start(&mut self, _: InputIndex) -> Result<Option<Vec<u32>>, Fault> {
        Ok(Some(self.initial.clone()))
    }

    fn fork(&self) -> Box<dyn Cursor> {
        Box::new(self.forked())
    }

    fn expand(&mut self, state: &[u32], steps: &mut Steps) -> Result<(), Fault> {
        self.inner.expand(state, steps)
    }

    fn observe(&mut self, state: &[u32], what: Observable) -> Result<Value, Fault> {
        self.inner.observe(state, what)
    }

    fn labels(&mut self, set: LabelSet) -> Arc<[Label]> {
        self.inner.labels(set)
    }

    fn snapshot(&mut self, state: &[u32]) -> Result<Snapshot, Fault> {
        self.inner.snapshot(state)
    }

    fn stories(&mut self, state: &[u32]) -> Result<Vec<Story>, Fault> {
        self.inner.stories(state)
    }
}

/// Simulates by listing each state's steps, since a language's own simulator can only begin at the beginning.
struct Race {
    cursor: Resumed,
    has_rates: bool,
    steps: Steps,
    random: Random,
    now: f64,
    state: Vec<u32>,
    /// The state before the last event, and the event's place among its steps.
    last: (Vec<u32>, usize),
    labels: Arc<[Label]>,
}

impl Run for Race {
    fn restart(&mut self, _: InputIndex, random: Random) -> Result<bool, Fault> {
        self.state.clone_from(&self.cursor.initial);
        (self.random, self.now, self.labels) = (random, 0.0, Arc::default());
        Ok(true)
    }

    fn advance(&mut self, until: f64, most: u64) -> Result<(u64, Halt), Fault> {
        for taken in 0..most {
            self.steps.clear();
            self.cursor.expand(&self.state, &mut self.steps)?;
            if self.steps.is_empty() {
                return Ok((taken, Halt::Final));
            }
            let total: f64 = self.steps.iter().map(|step| step.rate).sum();
            let next = match self.has_rates {
                true => self.now - (1.0 - self.random.random::<f64>()).ln() / total,
                false => self.now.floor() + 1.0,
            };
            self.now = next.min(until);
            if next > until {
                return Ok((taken, Halt::Time));
            }
            let mut left = self.random.random::<f64>() * total;
            let won = self.steps.iter().position(|step| {
                left -= step.rate;
                left < 0.0
            });
            self.last.0.clone_from(&self.state);
            self.last.1 = won.unwrap_or(self.steps.len() - 1);
            let step = self.steps.get(self.last.1);
            step.apply(&mut self.state);
            self.labels = self.cursor.labels(step.labels);
        }
        Ok((most, Halt::Events))
    }

    fn now(&self) -> f64 {
        self.now
    }

    fn observe(&mut self, what: Observable) -> Result<Value, Fault> {
        self.cursor.observe(&self.state, what)
    }

    fn labels(&mut self) -> Result<&[Label], Fault> {
        Ok(&self.labels)
    }

    fn story(&mut self) -> Result<Story, Fault> {
        Ok(self.cursor.stories(&self.last.0)?.into_iter().nth(self.last.1).unwrap_or_default())
    }

    fn snapshot(&mut self) -> Result<Snapshot, Fault> {
        self.cursor.snapshot(&self.state)
    }
}
