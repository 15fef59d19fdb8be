//! How random runs of a model without rates ended.

use std::collections::BTreeMap;

use abccheck_lts::{Limit, Part, Snapshot, Value};
use serde_json::{Map, Value as Json, json};

use super::trace::Narrator;
use super::{counted, grouped, json};
use crate::load::Loaded;
use crate::terminal::Palette;

/// An observable with more final values than this shows only the commonest.
const MOST_VALUES: usize = 8;

#[derive(Debug, Default)]
pub(crate) struct Ending {
    /// Empty if the model has only one.
    pub input: Vec<(String, Value)>,
    pub steps: u64,
    pub is_final: bool,
    /// With only the observables, if the model declares any.
    pub last: Snapshot,
    pub labels: Vec<(String, bool)>,
}

pub(crate) struct Endings<'a> {
    loaded: &'a Loaded,
    seed: u64,
    pub stopped: Option<Limit>,
    runs: u64,
    steps: u64,
    finals: u64,
    first: Option<Ending>,
    /// For each observable and then each label, in how many runs it ended with each value.
    frequencies: Vec<(String, BTreeMap<Value, u64>)>,
    /// Every run, if JSON is wanted.
    all: Option<Vec<Json>>,
}

impl Ending {
    fn labels(&self) -> impl Iterator<Item = (String, Value)> {
        self.labels.iter().map(|(name, holds)| (name.clone(), Value::Bool(*holds)))
    }

    fn json(&self) -> Json {
        json!({
            "input": json::assignments(&self.input),
            "steps": self.steps,
            "final": self.is_final,
            "observables": self.last.values().map(|(name, value)| (name, json::value(value))).collect::<Map<_, _>>(),
            "labels": json::assignments(&self.labels().collect::<Vec<_>>()),
        })
    }
}

impl<'a> Endings<'a> {
    pub fn new(loaded: &'a Loaded, seed: u64, keeps_all: bool) -> Self {
        let all = keeps_all.then(Vec::new);
        Self { loaded, seed, stopped: None, runs: 0, steps: 0, finals: 0, first: None, frequencies: Vec::new(), all }
    }

    pub fn add(&mut self, ending: Ending) {
        self.runs += 1;
        self.steps += ending.steps;
        self.finals += u64::from(ending.is_final);
        self.all.iter_mut().for_each(|all| all.push(ending.json()));
        let values = ending.last.values().map(|(name, value)| (name, value.clone()));
        for (position, (name, value)) in values.chain(ending.labels()).enumerate() {
            if position == self.frequencies.len() {
                self.frequencies.push((name, BTreeMap::new()));
            }
            *self.frequencies[position].1.entry(value).or_default() += 1;
        }
        self.first.get_or_insert(ending);
    }

    pub fn json(&mut self) -> Json {
        let mut json = json!({
            "version": json::VERSION, "model": self.loaded.name, "runs": self.runs, "events": self.steps,
            "seed": self.seed, "complete": self.stopped.is_none(),
        });
        if let Some(limit) = self.stopped {
            json["stopped_by"] = json::limit(limit);
        }
        json["endings"] = self.all.take().into();
        json
    }

    /// The totals come last, so that they are what stays on the screen.
    pub fn text(&self, palette: Palette) -> String {
        let mut narrator = Narrator::new(&self.loaded.sources, palette);
        narrator.is_full = true;
        let (runs, steps) = (counted(self.runs, "run"), counted(self.steps, "step"));
        let mut summary = format!("{}: {runs}, {steps}, seed {}", palette.strong(&self.loaded.name), self.seed);
        match self.first.as_ref().filter(|_| self.runs == 1) {
            Some(only) => {
                narrator.input(&only.input);
                narrator.heading(if only.is_final { "Final state" } else { "Last state" });
                narrator.values(&only.last.parts);
                if !only.labels.is_empty() {
                    narrator.heading("Labels");
                    narrator.values(&[Part { values: only.labels().collect(), ..Part::default() }]);
                }
                summary += if only.is_final { "; it ended in a final state" } else { "; it had not ended" };
            }
            None => {
                narrator.heading("Values at the end, and in how many runs");
                self.distributions(&mut narrator);
                summary += &format!("; {} ended in a final state", grouped(self.finals));
            }
        }
        summary.extend(self.stopped.map(|limit| palette.doubtful(format!(" (stopped by {limit})"))));
        format!("{}\n{summary}\n", narrator.text.trim_start_matches('\n'))
    }

    fn distributions(&self, narrator: &mut Narrator<'_>) {
        let width = self.frequencies.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
        for (name, frequencies) in &self.frequencies {
            let mut values: Vec<_> = frequencies.iter().collect();
            values.sort_by_key(|(_, runs)| std::cmp::Reverse(**runs));
            let mut items: Vec<String> = values
                .iter()
                .take(MOST_VALUES)
                .map(|(value, runs)| format!("{value:#} ({})", grouped(**runs)))
                .collect();
            items.extend((values.len() > MOST_VALUES).then(|| format!("and {} more", values.len() - MOST_VALUES)));
            narrator.wrapped(2, &format!("{name:width$}  "), &items, ", ");
        }
    }
}
