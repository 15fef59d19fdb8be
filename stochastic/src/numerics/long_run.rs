//! Long-run values, by bottom components.

use super::region::{Region, stationary};
use super::{Bounds, Effort, Stop};
use crate::chain::{Chain, Components};

pub(crate) struct LongRun<'a> {
    chain: &'a Chain,
    /// The states of each bottom component, and their stationary probabilities within it.
    bottoms: Vec<(Vec<usize>, Vec<Bounds>)>,
    /// The other states, those nearest to the bottom first.
    passing: Vec<usize>,
}

impl<'a> LongRun<'a> {
    pub fn new(chain: &'a Chain, effort: Effort) -> Result<Self, Stop> {
        let components = Components::new(&chain.rates);
        let mut is_passing = vec![true; chain.len()];
        let mut bottoms = Vec::new();
        for states in components.bottoms(&chain.rates) {
            states.iter().for_each(|&state| is_passing[state] = false);
            let shares = stationary(chain, &states, effort)?;
            bottoms.push((states, shares));
        }
        Ok(Self { chain, bottoms, passing: downstream_first(&components, |state| is_passing[state]) })
    }

    pub fn bottom_components(&self) -> usize {
        self.bottoms.len()
    }

    /// The long-run mean of a value, from each state.
    pub fn means(&self, values: &[f64], effort: Effort) -> Result<Vec<Bounds>, Stop> {
        let mut means = vec![Bounds::default(); values.len()];
        for (states, shares) in &self.bottoms {
            let range = Bounds::hull(states.iter().map(|&state| Bounds::exactly(values[state])));
            let terms = states.iter().zip(shares).map(|(&state, share)| share.times(values[state]));
            let mean = terms.fold(Bounds::default(), |sum, term| sum + term).within(range);
            states.iter().for_each(|&state| means[state] = mean);
        }
        let range = Bounds::hull(self.bottoms.iter().map(|(states, _)| means[states[0]]));
        if self.bottoms.len() == 1 || range.radius() == 0.0 {
            return Ok(vec![range; values.len()]);
        }
        on_leaving(self.chain, &self.passing, &mut means, range, effort)?;
        Ok(means)
    }

    /// The long-run probability of a set, from each state.
    pub fn probabilities(&self, set: &[bool], effort: Effort) -> Result<Vec<Bounds>, Stop> {
        let means = self.means(&set.iter().map(|&member| f64::from(member)).collect::<Vec<_>>(), effort)?;
        let mut is_bottom = vec![true; set.len()];
        self.passing.iter().for_each(|&state| is_bottom[state] = false);
        let [inside, outside] =
            [true, false].map(|side| self.chain.reaching(|_| true, |state| is_bottom[state] && set[state] == side));
        Ok((0..set.len()).map(|state| means[state].sharpened([inside[state]; 2], [outside[state]; 2])).collect())
    }

    /// The states of the bottom components, each with its long-run probability from the initial state.
    pub fn distribution(&self, effort: Effort) -> Result<Vec<(usize, Bounds)>, Stop> {
        let mut entered = vec![Bounds::default(); self.chain.len()];
        match self.passing.iter().position(|&state| state == 0) {
            Some(start) if self.bottoms.len() > 1 => {
                let region = Region::new(self.chain, &self.passing);
                let departures = region.departures(start, effort)?;
                for (at, &state) in self.passing.iter().enumerate().filter(|&(at, _)| region.leaks[at] > 0.0) {
                    for (target, rate) in self.chain.rates.row(state) {
                        entered[target] = entered[target] + departures[at].times(rate / region.leaks[at]);
                    }
                }
            }
            Some(_) => entered[self.bottoms[0].0[0]] = Bounds::exactly(1.0),
            None => entered[0] = Bounds::exactly(1.0),
        }
        let weighted = self.bottoms.iter().flat_map(|(states, shares)| {
            let weight = states.iter().fold(Bounds::default(), |sum, &state| sum + entered[state]);
            let scale = move |share: &Bounds| Bounds { low: share.low * weight.low, high: share.high * weight.high };
            states.iter().copied().zip(shares.iter().map(scale))
        });
        Ok(weighted.collect())
    }
}

/// The chosen states in an order that makes the equations of an acyclic chain triangular.
pub(super) fn downstream_first(components: &Components, chosen: impl Fn(usize) -> bool) -> Vec<usize> {
    let mut states: Vec<usize> = (0..components.of.len()).filter(|&state| chosen(state)).collect();
    states.sort_by_key(|&state| components.of[state]);
    states
}

/// Gives each of `states` the expected value of the first other state that it reaches. Those lie within `range`.
pub(super) fn on_leaving(
    chain: &Chain,
    states: &[usize],
    values: &mut [Bounds],
    range: Bounds,
    effort: Effort,
) -> Result<(), Stop> {
    let width = range.high - range.low;
    states.iter().for_each(|&state| values[state] = Bounds::exactly(range.low));
    let doubt = values.iter().fold(0.0, |most, value| value.radius().max(most));
    let gain = |(target, rate): (usize, f64)| rate * (values[target].middle() - range.low) / width;
    let given: Vec<f64> = states.iter().map(|&state| chain.rates.row(state).map(gain).sum()).collect();
    for (&state, share) in states.iter().zip(Region::new(chain, states).values(&given, effort)?) {
        values[state] = (share.times(width) + Bounds::around(range.low, doubt)).within(range);
    }
    Ok(())
}
