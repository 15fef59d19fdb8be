//! The simulator and the cursor are two routes to one distribution.

use abccheck_lts::{Halt, Model, Run, Snapshot, Steps, random_stream};
use rand::Rng;

use crate::{load, measure, random_models};

/// Sums that are near 0, in units of their standard deviations, when events have the cursor's distribution.
#[derive(Default)]
struct Residuals {
    events: f64,
    /// The time to each event, times the total rate, is a unit exponential.
    waiting: f64,
    /// The place of the chosen step in the cumulative distribution is uniform: these are its first four cosine moments.
    choice: [f64; 4],
}

impl Residuals {
    fn worst(&self) -> f64 {
        self.choice.iter().fold(self.waiting.abs(), |worst, sum| worst.max(sum.abs())) / self.events.max(30.0).sqrt()
    }
}

/// Follows runs through the cursor's states. Every event must be a step, and a run must end just in a final state.
fn follow(model: &dyn Model, runs: u64, events: u64, tallies: &mut [&mut Residuals]) -> Result<(), String> {
    let (mut cursor, mut run, mut steps) = (model.cursor().unwrap(), model.run().unwrap(), Steps::new(true));
    let (mut jitter, mean) = (random_stream(99, 0), measure(model, "mean"));
    let mut snapshots = hashbrown::HashMap::<Vec<u32>, Snapshot>::new();
    run.watch_events(true);
    for k in 0..runs {
        let mut state = cursor.start(0).unwrap().unwrap();
        run.restart(0, random_stream(7, k)).unwrap();
        for _ in 0..events {
            steps.clear();
            cursor.expand(&state, &mut steps).unwrap();
            let (total, before) = (steps.iter().map(|step| step.rate).sum::<f64>(), run.now());
            if run.advance(f64::INFINITY, 1).unwrap().1 == Halt::Final {
                (steps.is_empty() && run.now() == before).then_some(()).ok_or("the run ended early")?;
                break;
            }
            let (labels, reached, mut earlier) = (run.labels().unwrap().to_vec(), run.snapshot().unwrap(), 0.0);
            let taken = steps.iter().find_map(|step| {
                let mut target = state.clone();
                step.apply(&mut target);
                let is_taken = *cursor.labels(step.labels) == labels
                    && *snapshots.entry(target.clone()).or_insert_with(|| cursor.snapshot(&target).unwrap()) == reached;
                earlier += step.rate * if is_taken { jitter.random() } else { 1.0 };
                is_taken.then_some(target)
            });
            state = taken.ok_or_else(|| format!("{labels:?} to {reached:?} is no step"))?;
            let [exact, kept] =
                [cursor.observe(&state, mean), run.observe(mean)].map(|value| value.unwrap().to_string());
            (exact == kept).then_some(()).ok_or_else(|| format!("a measure is {kept}, not {exact}"))?;
            for residuals in tallies.iter_mut() {
                residuals.events += 1.0;
                residuals.waiting += (run.now() - before) * total - 1.0;
                for (order, sum) in residuals.choice.iter_mut().enumerate() {
                    *sum += 2f64.sqrt() * ((order + 1) as f64 * std::f64::consts::PI * earlier / total).cos();
                }
            }
        }
    }
    Ok(())
}

#[test]
fn random_models_move_as_their_chains_do() {
    let models = std::env::var("RANDOM_MODELS").map_or(60, |models| models.parse().unwrap());
    let mut overall = Residuals::default();
    for seed in 0..models {
        let (text, mut own) = (random_models::model(seed), Residuals::default());
        if let Err(flaw) = follow(&*load(&text), 40, 12, &mut [&mut own, &mut overall]) {
            panic!("seed {seed}: {flaw}\n{text}");
        }
        assert!(own.worst() < 5.0, "seed {seed}: {} standard deviations off\n{text}", own.worst());
    }
    assert!(overall.events > 300.0 * models as f64, "the models are too dull to show anything");
    assert!(overall.worst() < 4.0, "{} standard deviations off", overall.worst());
}

fn outcome(run: &mut dyn Run, k: u64, pauses: u32, end: f64) -> (u64, Snapshot) {
    run.restart(0, random_stream(3, k)).unwrap();
    let events =
        (1..=pauses).map(|pause| run.advance(end * f64::from(pause) / f64::from(pauses), u64::MAX).unwrap().0).sum();
    (events, run.snapshot().unwrap())
}

#[test]
fn a_run_depends_neither_on_earlier_runs_nor_on_pauses() {
    for seed in 0..90 {
        let rate =
            ["return 2.5;", "return (now < 1.0 ? 3 : 1) + sin(now) + #{ A[P] | my.x == sender.x };", "return U(0, 4);"];
        let model = load(&random_models::model(seed).replace(rate[0], rate[seed as usize % 3]));
        let mut used = model.run().unwrap();
        for k in 0..8 {
            assert_eq!(
                outcome(&mut *used, k, 8, 4.0),
                outcome(&mut *model.run().unwrap(), k, 1, 4.0),
                "seed {seed}, run {k}"
            );
        }
    }
}

#[test]
fn a_run_goes_on_when_its_tables_are_emptied() {
    let model = load(
        "component Counter() { store { n = 0; } behaviour { Run = tick<>{ n = n + 1; }.Run; } init { Run } }
         component Ear() { store { } behaviour { Hear = tick().Hear; } init { Hear } }
         measure ticks = 3 * avg{ my.n };
         system S { collective { new Counter()<3>; new Ear(); } }",
    );
    let mut run = model.run().unwrap();
    let first = outcome(&mut *run, 0, 1, 150_000.0);
    assert!(first.0.abs_diff(450_000) < 3000);
    assert!((run.observe(measure(&*model, "ticks")).unwrap().number().unwrap() - first.0 as f64).abs() < 1e-6);
    assert_eq!(outcome(&mut *run, 0, 3, 150_000.0), first);
}

#[test]
fn the_order_of_steps_does_not_depend_on_ids() {
    for seed in 0..20 {
        let model = load(&random_models::model(seed));
        let walk = |detours: usize| {
            let (mut cursor, mut steps) = (model.cursor().unwrap(), Steps::new(true));
            let mut stories = Vec::new();
            for stride in (1..=detours + 1).rev() {
                let mut state = cursor.start(0).unwrap().unwrap();
                stories.clear();
                for _ in 0..10 {
                    steps.clear();
                    cursor.expand(&state, &mut steps).unwrap();
                    stories.push(cursor.stories(&state).unwrap());
                    assert_eq!(stories.last().unwrap().len(), steps.len());
                    steps.iter().nth(7 * stride % steps.len().max(1)).inspect(|step| step.apply(&mut state));
                }
                cursor = cursor.fork();
            }
            stories
        };
        assert_eq!(walk(0), walk(3), "seed {seed}");
    }
}
