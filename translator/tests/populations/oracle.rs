//! Compares a model's cursor, simulator and mean field with a chain that is built the slow way.

use std::collections::BTreeMap;

use abccheck_lts::{Model, Observable, Query, Steps, Value, random_stream};
use abccheck_source::{Diagnostics, Sources};
use abccheck_translator::Request;

pub type Load = fn(&Request, &mut Sources, &mut Diagnostics) -> Option<Box<dyn Model>>;
type Counts = Vec<u32>;
type Row = BTreeMap<(String, Counts), f64>;

pub fn load(language: Load, text: &str) -> Result<Box<dyn Model>, String> {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let request = Request::new(sources.add("model", text));
    language(&request, &mut sources, &mut diagnostics).ok_or_else(|| format!("{:?}", diagnostics.into_sorted()))
}

pub fn measure(model: &dyn Model, name: &str, arguments: &[Value]) -> Observable {
    model.observable(Query::Measure { name, arguments }).unwrap()
}

pub struct Chain {
    initial: Counts,
    pub rows: BTreeMap<Counts, Row>,
}

fn is_close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * (1.0 + a.abs())
}

impl Chain {
    /// None if a reachable state has an error.
    pub fn new<S>(
        initial: S,
        counts: impl Fn(&S) -> Counts,
        steps: impl Fn(&S) -> Option<Vec<(String, f64, S)>>,
    ) -> Option<Self> {
        let mut chain = Self { initial: counts(&initial), rows: BTreeMap::new() };
        let mut pending = vec![initial];
        while let Some(state) = pending.pop() {
            if !chain.rows.contains_key(&counts(&state)) {
                let row = chain.rows.entry(counts(&state)).or_default();
                for (action, rate, target) in steps(&state)?.into_iter().filter(|step| step.1 > 0.0) {
                    *row.entry((action, counts(&target))).or_default() += rate;
                    pending.push(target);
                }
            }
        }
        Some(chain)
    }

    pub fn check_cursor(&self, model: &dyn Model, counted: &[Observable], text: &str) {
        let mut cursor = model.cursor().unwrap();
        let (mut pending, mut seen) = (vec![cursor.start(0).unwrap().unwrap()], BTreeMap::new());
        while let Some(state) = pending.pop() {
            let mut reader = cursor.fork();
            let mut counts = |state: &[u32]| -> Counts {
                counted.iter().map(|&what| reader.observe(state, what).unwrap().number().unwrap() as u32).collect()
            };
            if seen.insert(counts(&state), ()).is_some() {
                continue;
            }
            let (mut steps, wanted) = (Steps::new(true), &self.rows[&counts(&state)]);
            cursor.expand(&state, &mut steps).unwrap();
            assert_eq!((steps.len(), cursor.stories(&state).unwrap().len()), (wanted.len(), wanted.len()), "{text}");
            for step in steps.iter() {
                let mut target = state.clone();
                step.apply(&mut target);
                let action = cursor.labels(step.labels).first().map_or("tau".into(), ToString::to_string);
                let rate = wanted.get(&(action, counts(&target))).copied().unwrap_or(0.0);
                assert!(is_close(rate, step.rate), "{} is not {rate} from {state:?} in\n{text}", step.rate);
                pending.push(target);
            }
        }
        assert_eq!(seen.len(), self.rows.len(), "{text}");
    }

    /// The distribution at time 1, by uniformisation.
    fn distribution(&self) -> BTreeMap<&Counts, f64> {
        let pace = self.rows.values().map(|row| row.values().sum::<f64>()).fold(1.0, f64::max);
        let (mut now, mut sum) = (BTreeMap::from([(&self.initial, 1.0)]), BTreeMap::new());
        let mut weight = (-pace).exp();
        for jumps in 1..(2.0 * pace) as u32 + 20 {
            let mut next = now.clone();
            for (&state, &mass) in &now {
                *sum.entry(state).or_default() += weight * mass;
                for ((_, target), rate) in &self.rows[state] {
                    *next.entry(state).or_default() -= mass * rate / pace;
                    *next.entry(target).or_default() += mass * rate / pace;
                }
            }
            (now, weight) = (next, weight * pace / f64::from(jumps));
        }
        sum
    }

    /// Every state must be as frequent at time 1 as it should, whether or not events are watched.
    pub fn check_simulator(&self, model: &dyn Model, counted: &[Observable], text: &str) {
        const RUNS: u64 = 4000;
        let (mut run, wanted) = (model.run().unwrap(), self.distribution());
        for watched in [false, true] {
            let mut times: BTreeMap<Counts, f64> = BTreeMap::new();
            run.watch_events(watched);
            for k in 0..RUNS {
                run.restart(0, random_stream(7, k)).unwrap();
                run.advance(0.3, u64::MAX).unwrap();
                run.advance(1.0, u64::MAX).unwrap();
                let counts = counted.iter().map(|&what| run.observe(what).unwrap().number().unwrap() as u32);
                *times.entry(counts.collect()).or_default() += 1.0;
            }
            assert!(times.keys().all(|state| self.rows.contains_key(state)), "a run leaves the chain of\n{text}");
            for (state, probability) in &wanted {
                let (expected, seen) = (probability * RUNS as f64, times.get(*state).copied().unwrap_or(0.0));
                assert!((seen - expected).abs() < 5.0 * expected.sqrt() + 4.0, "{seen} is not {expected} in\n{text}");
            }
        }
    }

    /// On whole counts, the mean field must be the chain's expected drift.
    pub fn check_mean_field(&self, model: &dyn Model, counted: &[Observable], text: &str) {
        let field = model.mean_field().unwrap();
        let places = field.initial().len();
        let unit = |place| (0..places).map(|other| f64::from(other == place)).collect::<Vec<_>>();
        let counts = |place, what| field.observe(&unit(place), what).unwrap() == 1.0;
        let positions: Vec<usize> =
            (0..places).map(|p| counted.iter().position(|&what| counts(p, what)).unwrap()).collect();
        for (state, row) in &self.rows {
            let mut change = vec![0.0; places];
            field
                .derivative(0.0, &positions.iter().map(|&at| f64::from(state[at])).collect::<Vec<_>>(), &mut change)
                .unwrap();
            for (&at, change) in positions.iter().zip(change) {
                let drift = row.iter().map(|((_, to), rate)| rate * (f64::from(to[at]) - f64::from(state[at]))).sum();
                assert!(is_close(drift, change), "{change} is not {drift} at {state:?} in\n{text}");
            }
        }
    }
}
