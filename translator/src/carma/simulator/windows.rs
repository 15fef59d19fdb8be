//! Rates that depend on `now`, by thinning (Lewis and Shedler, 1979).
//!
//! Interval arithmetic bounds a rate over a window of time. Events are proposed at the bound and kept with probability
//! rate / bound, which is exact for any window, so its length is chosen only to waste few proposals. A piecewise
//! constant rate is flat in most windows, and wastes none there.

use abccheck_lts::random_stream;
use abccheck_source::Fault;

use super::Simulator;
use super::channels::Channel;
use crate::carma::dice::Dice;
use crate::carma::evaluate::{Outcome, Stop};

/// The most ways through a rate's comparisons that one window may leave open.
pub const PATHS: usize = 64;
/// Relative to the time, the shortest window. In one that short, a rate that cannot be bounded is taken as constant.
const SHORTEST: f64 = 1e-12;

pub struct Window {
    pub end: f64,
    pub bound: f64,
    pub is_flat: bool,
}

impl Simulator {
    /// How many draws a channel's rate is the mean of: if it is random, one for each process.
    fn draws(&self, channel: &Channel) -> Option<u64> {
        let (program, kind) = (&self.world.shared.program, &self.world.kinds[channel.kind as usize]);
        program.actions[channel.action].rate.random?;
        let mut offers = kind.offers.clone().map(|offer| &self.tables.offers[offer as usize]);
        offers.find(|offer| offer.branch as usize == channel.branch).map(|offer| kind.count * u64::from(offer.copies))
    }

    fn load_dice(&self, dice: &mut Dice, channel: &Channel, draw: u64) {
        dice.random = Some(random_stream(self.rate_seed, u64::from(channel.leaf) << 40 | draw));
    }

    pub(super) fn rate_now(&self, channel: &Channel) -> Result<f64, Fault> {
        let (agent, branch) =
            (&self.world.agents[channel.kind], &self.world.shared.program.model.branches[channel.branch]);
        if channel.is_timed && !self.world.evaluator(self.clock).enables(agent, branch)? {
            return Ok(0.0);
        }
        let Some(draws) = self.draws(channel) else {
            return Ok(self.world.evaluator(self.clock).rate(channel.action, agent)?);
        };
        let (mut dice, mut sum) = (Dice::default(), 0.0);
        for draw in 0..draws {
            self.load_dice(&mut dice, channel, draw);
            sum += self.world.evaluator(self.clock).with(&mut dice).rate(channel.action, agent)?;
        }
        Ok(sum / draws as f64)
    }

    /// Bounds on the rate from `start` to `end`. A fault may lie on a path that no single time takes, so it only means
    /// that there are none.
    fn bounds(&self, channel: &Channel, start: f64, end: f64) -> Option<(f64, f64)> {
        let (agent, branch) =
            (&self.world.agents[channel.kind], &self.world.shared.program.model.branches[channel.branch]);
        let (draws, mut sums) = (self.draws(channel), (0.0, 0.0));
        for draw in 0..draws.unwrap_or(1) {
            let paths = Dice::outcomes(PATHS, |dice| -> Outcome<_> {
                draws.inspect(|_| self.load_dice(dice, channel, draw));
                let mut evaluator = self.world.evaluator(start).until(end).with(dice);
                let (low, high) = if evaluator.enables(agent, branch)? {
                    evaluator.rate_bounds(channel.action, agent)?
                } else {
                    (0.0, 0.0)
                };
                if low.is_finite() && high.is_finite() { Ok((low, high)) } else { Err(Stop::TooWide(branch.span)) }
            });
            let (low, high) =
                paths.ok()??.into_iter().map(|(bounds, _)| bounds).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
            sums = (sums.0 + low, sums.1 + high);
        }
        let draws = draws.unwrap_or(1) as f64;
        Some((sums.0 / draws, sums.1 / draws))
    }

    /// A window from now, given the rate now.
    pub(super) fn window(&self, channel: &Channel, rate: f64) -> Window {
        let (now, processes) = (self.clock, channel.urn.total().max(1) as f64);
        let tight = |end: f64| {
            let (low, high) = self.bounds(channel, now, end)?;
            // Windows close in on the time at which a rate turns negative, so that the fault is met there.
            if low < 0.0 && (end.is_infinite() || self.bounds(channel, end, end)?.0 < 0.0) {
                return None;
            }
            let wastes_little = low == high || high <= 1.25 * low || (high - low) * processes * (end - now) <= 1.0;
            wastes_little.then_some(Window { end, bound: high.max(rate), is_flat: low == high })
        };
        // The window in force usually still serves, and else the rate may have settled for good.
        let first = if channel.expiry > now { tight(channel.expiry) } else { None };
        if let Some(window) = first.or_else(|| tight(f64::INFINITY)) {
            return window;
        }
        let shortest = SHORTEST * now.max(1.0);
        let mut length = if channel.window > 0.0 && channel.window.is_finite() { 2.0 * channel.window } else { 1.0 };
        while length > shortest {
            if let Some(window) = tight(now + length) {
                return window;
            }
            length /= 2.0;
        }
        Window { end: now + shortest, bound: rate, is_flat: true }
    }
}
