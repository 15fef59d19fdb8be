//! How many of a place's listeners react to one broadcast.

use abccheck_lts::Random;
use rand::Rng;
use rand_distr::Binomial;

/// One listener's probability of reacting, in the forms that sampling needs.
#[derive(Clone, Copy, Debug)]
pub(super) struct Chance {
    pub probability: f64,
    /// -ln(1 - p), which adds up over listeners.
    hazard: f64,
    odds: f64,
}

/// Whether any of some listeners reacts.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Response {
    pub hazard: f64,
    pub none: f64,
    pub any: f64,
}

impl Response {
    #[inline]
    pub fn new(hazard: f64) -> Self {
        // `exp_m1` is several times slower than `exp`, and where it would matter a short series is as exact.
        if hazard < 1.0 / 256.0 {
            let h = hazard;
            let any = h
                * (1.0 - h * (1.0 / 2.0 - h * (1.0 / 6.0 - h * (1.0 / 24.0 - h * (1.0 / 120.0 - h * (1.0 / 720.0))))));
            return Self { hazard, none: 1.0 - any, any };
        }
        let none = (-hazard).exp();
        Self { hazard, none, any: 1.0 - none }
    }
}

impl Chance {
    /// Past this many expected reactions, a search from 1 upwards is slower than rejection.
    const SEARCHED: f64 = 20.0;

    pub fn new(probability: f64) -> Self {
        let p = probability.clamp(0.0, 1.0);
        Self { probability: p, hazard: -(-p).ln_1p(), odds: p / (1.0 - p) }
    }

    #[inline]
    pub fn hazard(&self, listeners: u32) -> f64 {
        if listeners == 0 { 0.0 } else { f64::from(listeners) * self.hazard }
    }

    pub fn sample(&self, listeners: u32, random: &mut Random) -> u32 {
        let (hazard, point) = (self.hazard(listeners), random.random::<f64>());
        if point >= hazard {
            return 0;
        }
        let response = Response::new(hazard);
        if point >= response.any { 0 } else { self.sample_positive(listeners, response, random) }
    }

    /// Given that at least one reacts.
    #[inline(always)]
    pub fn sample_positive(&self, listeners: u32, response: Response, random: &mut Random) -> u32 {
        if response.hazard > Self::SEARCHED {
            return self.sample_many(listeners, random);
        }
        let mut point = random.random::<f64>() * response.any;
        let mut mass = response.none * f64::from(listeners) * self.odds;
        let mut reacting = 1;
        while point >= mass && reacting < listeners && mass > 0.0 {
            point -= mass;
            mass *= self.odds * f64::from(listeners - reacting) / f64::from(reacting + 1);
            reacting += 1;
        }
        reacting
    }

    #[inline(never)]
    fn sample_many(&self, listeners: u32, random: &mut Random) -> u32 {
        let Ok(binomial) = Binomial::new(listeners.into(), self.probability) else { return listeners };
        random.sample_iter(binomial).find(|&reacting| reacting > 0).map_or(listeners, |n| n as u32)
    }

    /// The probability of each number from 0 to `listeners`, for a chance strictly between 0 and 1. Working outwards from
    /// the likeliest keeps the large values exact where the tails underflow.
    pub fn distribution(&self, listeners: u32) -> Vec<f64> {
        let n = listeners as usize;
        let mode = (((n + 1) as f64 * self.probability) as usize).min(n);
        let mut masses = vec![1.0; n + 1];
        let ratio = |k: usize| self.odds * (n - k) as f64 / (k + 1) as f64;
        (mode..n).for_each(|k| masses[k + 1] = masses[k] * ratio(k));
        (0..mode).rev().for_each(|k| masses[k] = masses[k + 1] / ratio(k));
        let total: f64 = masses.iter().sum();
        masses.iter_mut().for_each(|mass| *mass /= total);
        masses
    }
}
