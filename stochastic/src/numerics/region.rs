//! The linear equations of a set of states, and the choice of a method for them.

use abccheck_lts::{Limit, random_stream};
use hashbrown::HashMap;
use rand::Rng;

use super::elimination::Factors;
use super::scaled::Scaled;
use super::{Bounds, Effort, Stop, refinement};
use crate::chain::{Chain, Sparse};

/// Some states of a chain. Its matrix M has their exit rates on the diagonal, less the rates among them.
pub(super) struct Region {
    pub rates: Sparse,
    /// The rate from each state to those outside.
    pub leaks: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    /// `Mx = b`: what each state can expect to gain before it leaves, at the rates b. No result may exceed 1.
    Values,
    /// `xM = b`: the time spent in each state by what enters as b.
    Sojourns,
}

/// Neither elimination nor iteration can say in advance whether it will succeed, so even a patient user's has an end.
const MOST_WORK: f64 = 2e11;

impl Region {
    pub fn new(chain: &Chain, states: &[usize]) -> Self {
        let places: HashMap<usize, u32> = states.iter().copied().zip(0..).collect();
        let (mut region, mut row) = (Self { rates: Sparse::default(), leaks: Vec::new() }, Vec::new());
        for &state in states {
            let mut leak = 0.0;
            for (target, rate) in chain.rates.row(state) {
                match places.get(&target) {
                    Some(&place) => row.push((place, rate)),
                    None => leak += rate,
                }
            }
            region.rates.push_row(&mut row);
            region.leaks.push(leak);
        }
        region
    }

    pub fn exit_rate(&self, state: usize) -> f64 {
        self.leaks[state] + self.rates.row(state).map(|(_, rate)| rate).sum::<f64>()
    }

    /// Eliminates if that is cheap; else iterates; and if that fails, eliminates at any reasonable cost.
    fn attempt(
        &self,
        effort: Effort,
        direct: impl Fn(Factors) -> Vec<Bounds>,
        iterative: impl FnOnce(Effort) -> Result<Option<Vec<Bounds>>, Stop>,
    ) -> Result<Vec<Bounds>, Stop> {
        let effort = Effort { work: effort.work.min(MOST_WORK), ..effort };
        // A long, thin chain is the worst case for iteration and the best for elimination.
        let is_thin = self.rates.entries() <= 3 * self.rates.len();
        if (is_thin || self.rates.len() < 20_000)
            && let Some(factors) = Factors::new(self, 1e7 + 16.0 * self.rates.entries() as f64, effort)?
        {
            return Ok(direct(factors));
        }
        if !effort.limits.has_room(72 * self.rates.entries() + 240 * self.rates.len()) {
            return Err(Stop::Limit(Limit::Memory));
        }
        match iterative(effort)? {
            Some(solution) => Ok(solution),
            None => Factors::new(self, effort.work / 8.0, effort)?.map(direct).ok_or(Stop::Unconverged),
        }
    }

    /// For a region that every state can leave, and a `given` side that is not negative.
    pub fn values(&self, given: &[f64], effort: Effort) -> Result<Vec<Bounds>, Stop> {
        if given.iter().all(|&value| value == 0.0) {
            return Ok(vec![Bounds::default(); given.len()]);
        }
        let direct = |factors: Factors| factors.solve(Side::Values, given).into_iter().map(rounded(&factors)).collect();
        self.attempt(effort, direct, |effort| refinement::solve(self, Side::Values, given, effort))
    }

    /// For each state, the probability that the region is left from there, after a start in `start`.
    pub fn departures(&self, start: usize, effort: Effort) -> Result<Vec<Bounds>, Stop> {
        let given: Vec<f64> = (0..self.leaks.len()).map(|state| f64::from(state == start)).collect();
        let direct = |factors: Factors| {
            let sojourns = factors.solve(Side::Sojourns, &given).into_iter().zip(&self.leaks);
            sojourns.map(|(time, &leak)| time * Scaled::new(leak)).map(rounded(&factors)).collect()
        };
        self.attempt(effort, direct, |effort| {
            let sojourns = refinement::solve(self, Side::Sojourns, &given, effort)?;
            Ok(sojourns.map(|times| times.iter().zip(&self.leaks).map(|(time, &leak)| time.times(leak)).collect()))
        })
    }

    /// A state that a walk of the jump chain often visits.
    fn frequent_state(&self) -> usize {
        let (mut visits, mut state, mut random) = (vec![0u32; self.leaks.len()], 0, random_stream(0, 0));
        for _ in 0..(4 * visits.len()).clamp(200_000, 4_000_000) {
            let mut left = random.random::<f64>() * self.exit_rate(state);
            let chosen = self.rates.row(state).find(|&(_, rate)| {
                left -= rate;
                left <= 0.0
            });
            state = chosen.map_or(state, |(target, _)| target);
            visits[state] += 1;
        }
        (0..visits.len()).max_by_key(|&state| visits[state]).unwrap_or(0)
    }
}

fn rounded(factors: &Factors) -> impl Fn(Scaled) -> Bounds + use<> {
    let rounding = factors.rounding();
    move |value| Bounds::around(value.value(), value.value() * rounding)
}

/// The stationary distribution of a bottom component.
pub(super) fn stationary(chain: &Chain, states: &[usize], effort: Effort) -> Result<Vec<Bounds>, Stop> {
    if states.len() == 1 {
        return Ok(vec![Bounds::exactly(1.0)]);
    }
    let whole = Region::new(chain, states);
    let direct = |factors: Factors| {
        let weights = factors.solve(Side::Sojourns, &vec![0.0; states.len()]);
        let total: Scaled = weights.iter().copied().sum();
        weights.into_iter().map(|weight| weight / total).map(rounded(&factors)).collect()
    };
    // The weights are the times spent in the other states for each unit of time in one of them.
    whole.attempt(effort, direct, |effort| {
        let pinned = whole.frequent_state();
        let (mut others, mut given) = (states.to_vec(), vec![0.0; states.len()]);
        whole.rates.row(pinned).for_each(|(target, rate)| given[target] = rate);
        others.remove(pinned);
        given.remove(pinned);
        Ok(refinement::solve(&Region::new(chain, &others), Side::Sojourns, &given, effort)?.and_then(|mut weights| {
            weights.insert(pinned, Bounds::exactly(1.0));
            let total = weights.iter().fold(Bounds::default(), |sum, &weight| sum + weight);
            weights.into_iter().map(|weight| weight.over(total)).collect()
        }))
    })
}
