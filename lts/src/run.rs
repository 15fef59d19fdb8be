//! The interfaces for systems that are sampled or approximated instead of stored.

use abccheck_source::Fault;

use crate::{InputIndex, Label, Observable, Snapshot, Story, Value};

/// The generator behind every random choice. Its stream is fixed, so a seed means the same in every release.
pub type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// The random stream of run `k`, which depends on nothing but the seed and `k`.
pub fn random_stream(seed: u64, k: u64) -> Random {
    use rand_xoshiro::SplitMix64;
    use rand_xoshiro::rand_core::{RngCore, SeedableRng};
    let scrambled = SplitMix64::seed_from_u64(seed).next_u64();
    Random::seed_from_u64(SplitMix64::seed_from_u64(scrambled ^ k).next_u64())
}

/// Why [`Run::advance`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// The allowed number of events happened; the clock is at the last.
    Events,
    /// The next event would come after the given time, which the clock now shows.
    Time,
    /// No event can ever happen again; the clock has not moved since the last.
    Final,
}

/// One thread's simulator. What a run does depends only on its input and its random stream, never on earlier runs.
pub trait Run: Send {
    /// Begins a run at time 0. False if an assumption excludes the input.
    fn restart(&mut self, input: InputIndex, random: Random) -> Result<bool, Fault>;

    /// Says that events are being looked at. Otherwise a simulator may pass over those that change nothing.
    fn watch_events(&mut self, _watched: bool) {}

    /// Takes at most `most` events that come no later than `until`, which may be infinite, and says how many it took.
    /// In a model without rates, each step is chosen uniformly and takes one unit of time.
    fn advance(&mut self, until: f64, most: u64) -> Result<(u64, Halt), Fault>;

    fn now(&self) -> f64;

    fn observe(&mut self, what: Observable) -> Result<Value, Fault>;

    /// The labels of the last event, while events are watched.
    fn labels(&mut self) -> Result<&[Label], Fault>;

    /// Who did what in the last event, while events are watched.
    fn story(&mut self) -> Result<Story, Fault>;

    fn snapshot(&mut self) -> Result<Snapshot, Fault>;
}

/// Ordinary differential equations for the expected size of each population.
pub trait MeanField: Send + Sync {
    fn initial(&self) -> Vec<f64>;

    /// Writes the rate of change of every population.
    fn derivative(&self, time: f64, populations: &[f64], change: &mut [f64]) -> Result<(), Fault>;

    /// The first time after `from` at which the equations may switch or turn, up to `end`. No step may go past it.
    fn horizon(&self, _from: f64, end: f64) -> f64 {
        end
    }

    fn observe(&self, populations: &[f64], what: Observable) -> Result<f64, Fault>;

    /// For each population, its name and the right side of its equation; then any abbreviations that those use.
    fn equations(&self) -> Vec<(String, String)>;
}
