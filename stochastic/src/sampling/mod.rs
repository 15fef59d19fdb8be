//! Many runs at once, with results that do not depend on the number of threads.

mod series;

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use abccheck_lts::{Halt, InputIndex, Limit, Limits, Model, Observable, Run, Value, random_stream};
use abccheck_source::{Diagnostic, Fault};
use rand::Rng;
use rayon::prelude::*;

pub use series::{Series, sample_series, sample_times};

/// Why a run did not finish.
#[derive(Debug)]
pub(crate) enum Cut {
    Limit(Limit),
    Fault(Fault),
}

impl From<Fault> for Cut {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

/// Where runs come from. Run k depends on the seed and k alone.
#[derive(Clone, Copy)]
pub struct Sampler<'a> {
    pub model: &'a dyn Model,
    pub seed: u64,
    pub limits: &'a Limits,
}

/// One thread's simulator, with its own state beside it.
type Worker<W> = (Box<dyn Run>, W);

/// The events between two looks at the limits.
const STRIDE: u64 = 1024;
/// The inputs that one run may draw in search of one that the assumptions allow.
const INPUT_DRAWS: u32 = 1_000_000;

impl Sampler<'_> {
    /// A simulator for each thread that `runs` runs can keep busy.
    pub(crate) fn workers<W>(&self, runs: u64, state: impl Fn() -> W) -> Result<Vec<Worker<W>>, Fault> {
        let count = (rayon::current_num_threads() as u64).min(runs).max(1);
        (0..count).map(|_| Ok((self.model.run()?, state()))).collect()
    }

    /// Begins run `k`, on an input drawn uniformly from those that the model's assumptions allow.
    pub(crate) fn start(&self, run: &mut dyn Run, k: u64) -> Result<InputIndex, Cut> {
        let inputs = self.model.input_count();
        let mut random = random_stream(!self.seed, k);
        for _ in 0..if inputs > 1 { INPUT_DRAWS } else { inputs as u32 } {
            self.go_on()?;
            let input = if inputs > 1 { random.random_range(0..inputs) } else { 0 };
            if run.restart(input, random_stream(self.seed, k))? {
                return Ok(input);
            }
        }
        let error = Diagnostic::error("no input that the assumptions allow was found for a run");
        Err(Cut::Fault(error.help("choose one with `--input NAME=VALUE`").into()))
    }

    pub(crate) fn go_on(&self) -> Result<(), Cut> {
        self.limits.reached().map_or(Ok(()), |limit| Err(Cut::Limit(limit)))
    }

    /// [`Run::advance`], with an eye on the limits.
    pub(crate) fn advance(&self, run: &mut dyn Run, until: f64, most: u64) -> Result<(u64, Halt), Cut> {
        let mut events = 0;
        loop {
            let (taken, halt) = run.advance(until, STRIDE.min(most - events))?;
            events += taken;
            if halt != Halt::Events || events >= most {
                return Ok((events, halt));
            }
            self.go_on()?;
        }
    }

    /// Does a range of runs in parallel. The results are in order, and end before the first run that was cut short.
    pub(crate) fn wave<W: Send, T: Send>(
        &self,
        workers: &mut [Worker<W>],
        runs: Range<u64>,
        follow: impl Fn(&mut dyn Run, &mut W) -> Result<T, Cut> + Sync,
    ) -> Result<(Vec<T>, Option<Limit>), Fault> {
        let chunk = ((runs.end - runs.start) / (32 * workers.len() as u64)).clamp(1, 64);
        let (next, end) = (AtomicU64::new(runs.start), AtomicU64::new(runs.end));
        let work = |(run, state): &mut Worker<W>| {
            let mut results = Vec::new();
            let claimed = std::iter::repeat_with(|| next.fetch_add(chunk, Relaxed)).flat_map(|from| from..from + chunk);
            for k in claimed.take_while(|&k| k < end.load(Relaxed)) {
                let result = self.start(run.as_mut(), k).and_then(|_| follow(run.as_mut(), state));
                if result.is_err() {
                    end.fetch_min(k, Relaxed);
                }
                results.push((k, result.map_err(|cut| self.placed(cut, run.as_ref(), k))));
                self.limits.progress().done.fetch_add(1, Relaxed);
            }
            results
        };
        let mut results: Vec<(u64, Result<T, Cut>)> = workers.par_iter_mut().flat_map_iter(work).collect();
        results.sort_by_key(|result| result.0);
        let mut finished = Vec::with_capacity(results.len());
        for (_, result) in results {
            match result {
                Ok(result) => finished.push(result),
                Err(Cut::Limit(limit)) => return Ok((finished, Some(limit))),
                Err(Cut::Fault(fault)) => return Err(fault),
            }
        }
        Ok((finished, None))
    }

    /// Adds to a fault what it takes to see it again.
    fn placed(&self, mut cut: Cut, run: &dyn Run, k: u64) -> Cut {
        if let Cut::Fault(fault) = &mut cut {
            fault.message += &format!(" (at time {} of run {} with seed {})", run.now(), k + 1, self.seed);
        }
        cut
    }
}

/// A measure's value as a number, where truth counts as 1.
pub(crate) fn quantity(value: &Value) -> Result<f64, Fault> {
    match *value {
        Value::Bool(truth) => Ok(f64::from(truth)),
        _ => value.number().ok_or_else(|| {
            Diagnostic::error(format!("a measure must be a number, but `{value}` is {}", value.kind())).into()
        }),
    }
}

fn observed(run: &mut dyn Run, what: Observable) -> Result<f64, Fault> {
    quantity(&run.observe(what)?)
}
