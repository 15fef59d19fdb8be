//! Limits, and how hard a call tries.

use std::num::{NonZeroU64, NonZeroUsize};
use std::time::Duration;

use abccheck_lts::Limits;

use crate::cli::{Resources, default_memory_limit, numbers};
use crate::failure::{Failure, Fallible};
use crate::verify::{EngineChoice, ProbabilityOptions, SweepOptions};

/// The limits and settings of one call. The defaults are those of the command line.
///
/// ```
/// use std::time::Duration;
/// use abccheck::{Language, Loader, Options, Verdict};
///
/// let model = Loader::text(Language::Pepa, "Up = (fail, 1.0).Down; Down = (mend, 9.0).Up; Up[1000000]").load()?;
/// let options = Options::new().max_states(100).max_memory(1 << 30).timeout(Duration::from_secs(60));
/// let report = model.check_formula("AG not FINAL", &options)?;
/// assert_eq!(report.answers[0].verdict, Some(Verdict::Unknown));
/// assert_eq!(report.answers[0].reason.as_deref(), Some("the state limit stopped the search"));
/// # Ok::<(), abccheck::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(super) resources: Resources,
    pub(super) sweep: SweepOptions,
    runs: Option<u64>,
    confidence: Option<f64>,
    precision: Option<f64>,
}

impl Options {
    /// A thread for each core, a fresh seed, and no limit but most of the memory that is available.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops the search of each input at this many states, or at 1 if that is more.
    pub fn max_states(mut self, states: usize) -> Self {
        self.resources.max_states = NonZeroUsize::new(states.max(1));
        self
    }

    /// Stops once the process has grown by this many bytes. What its other threads take meanwhile counts too.
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.resources.max_memory = Some(bytes);
        self
    }

    /// Stops after this long.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.resources.timeout = Some(timeout);
        self
    }

    /// Uses this many threads; 0 is one for each core. Results do not depend on it.
    pub fn threads(mut self, threads: usize) -> Self {
        self.resources.threads = NonZeroUsize::new(threads);
        self
    }

    /// Fixes all random choices.
    pub fn seed(mut self, seed: u64) -> Self {
        self.resources.seed = Some(seed);
        self
    }

    /// Whether to go on after the first failing input, for [`Answer::failing_inputs`](crate::Answer::failing_inputs).
    pub fn count_failures(mut self, count: bool) -> Self {
        self.sweep.count_failures = count;
        self
    }

    /// Makes exactly this many runs: in a simulation, in place of 100, and for a probabilistic property, in place of
    /// solving the chain or a sequential test.
    pub fn runs(mut self, runs: u64) -> Self {
        self.runs = Some(runs);
        self
    }

    /// The confidence of statistical intervals, in place of 0.99.
    pub fn confidence(mut self, confidence: f64) -> Self {
        self.confidence = Some(confidence);
        self
    }

    /// The error that a probabilistic answer stays within, in place of 1e-8 when solving and 0.01 when simulating.
    pub fn precision(mut self, precision: f64) -> Self {
        self.precision = Some(precision);
        self
    }

    pub(super) fn limits(&self) -> Limits {
        let Resources { max_states, max_memory, timeout, .. } = self.resources;
        let memory =
            max_memory.or_else(default_memory_limit).map(|more| Limits::none().resident().saturating_add(more));
        Limits::new(max_states.map(NonZeroUsize::get), memory, timeout)
    }

    pub(super) fn probability(&self) -> Fallible<ProbabilityOptions> {
        let runs = self.runs.map(|runs| NonZeroU64::new(runs).ok_or_else(|| Failure::new("the number of runs is 0")));
        Ok(ProbabilityOptions {
            engine: if runs.is_some() { EngineChoice::Statistical } else { EngineChoice::Auto },
            runs: runs.transpose()?,
            confidence: self.confidence.map(|level| in_range("confidence", level, numbers::confidence)).transpose()?,
            precision: self.precision.map(|error| in_range("precision", error, numbers::precision)).transpose()?,
            ..ProbabilityOptions::default()
        })
    }
}

/// Holds a number to the rule that the command line has for it.
pub(super) fn in_range<E: std::fmt::Display>(
    name: &str,
    number: f64,
    rule: fn(&str) -> Result<f64, E>,
) -> Fallible<f64> {
    rule(&number.to_string()).map_err(|advice| Failure::new(format!("the {name} cannot be {number}: {advice}")))
}
