//! The probabilities of CSL's path formulas, from every state. The graph alone settles which are 0 and which are 1.

use abccheck_logic::probabilistic::Window;

use super::long_run::{downstream_first, on_leaving};
use super::{Bounds, Effort, Moment, Stop, transient};
use crate::chain::{Chain, Components};

const UNIT: Bounds = Bounds { low: 0.0, high: 1.0 };

/// The probability that there is a next step, and that it leads into the goal.
pub(crate) fn next(chain: &Chain, goal: &[bool]) -> Vec<Bounds> {
    let of_state = |state: usize| {
        let rate_to =
            |side: bool| chain.steps(state).filter(|step| goal[step.0] == side).map(|step| step.1).sum::<f64>();
        let (hit, miss) = (rate_to(true), rate_to(false));
        let share = if hit > 0.0 { hit / (hit + miss) } else { 0.0 };
        let rounding = f64::EPSILON * (chain.steps(state).count() + 4) as f64;
        Bounds::around(share, share * rounding).sharpened([hit > 0.0; 2], [miss > 0.0; 2])
    };
    (0..chain.len()).map(of_state).collect()
}

/// The probability of being in the goal at some time in the window, and in allowed states at all times before.
pub(crate) fn until(
    chain: &Chain,
    allowed: &[bool],
    goal: &[bool],
    window: Window,
    effort: Effort,
) -> Result<Vec<Bounds>, Stop> {
    if window.is_empty() {
        return Ok(vec![Bounds::default(); chain.len()]);
    }
    let length = window.to - window.from;
    let mut later: Vec<Bounds> = goal.iter().map(|&goal| Bounds::exactly(f64::from(goal))).collect();
    let possible = chain.reaching(|state| allowed[state], |state| goal[state]);
    if length == f64::INFINITY {
        let doubtful = chain.reaching(|state| !goal[state], |state| !possible[state]);
        (0..chain.len()).for_each(|state| later[state] = Bounds::exactly(f64::from(!doubtful[state])));
        let open = downstream_first(&Components::new(&chain.rates), |state| possible[state] && doubtful[state]);
        on_leaving(chain, &open, &mut later, UNIT, effort)?;
        open.iter().for_each(|&state| later[state] = later[state].sharpened([true; 2], [true; 2]));
    } else if length > 0.0 {
        later = after(chain, |state| possible[state] && !goal[state], later, length, effort)?;
    }
    if window.from == 0.0 && !window.excludes_from {
        return Ok(later);
    }
    // Up to the window's start the path must stay allowed, and it is almost surely not jumping at that moment.
    (0..chain.len()).filter(|&state| !allowed[state]).for_each(|state| later[state] = Bounds::default());
    if window.from == 0.0 {
        return Ok(later);
    }
    let hopeful = chain.reaching(|state| allowed[state], |state| later[state].high > 0.0);
    after(chain, |state| hopeful[state], later, window.from, effort)
}

/// The expected probability after a positive time, when only the moving states can be left. The others have 0 or 1.
fn after(
    chain: &Chain,
    is_moving: impl Fn(usize) -> bool,
    mut values: Vec<Bounds>,
    time: f64,
    effort: Effort,
) -> Result<Vec<Bounds>, Stop> {
    let moving: Vec<usize> = (0..chain.len()).filter(|&state| is_moving(state)).collect();
    let mut image: Vec<u32> = values.iter().map(|value| moving.len() as u32 + u32::from(value.high > 0.0)).collect();
    moving.iter().zip(0..).for_each(|(&state, place)| image[state] = place);
    let reduced = chain.mapped(&moving, 2, |state| image[state]);
    let start: Vec<Bounds> = moving.iter().map(|&state| values[state]).chain([0.0, 1.0].map(Bounds::exactly)).collect();
    let doubt = Bounds::around(0.0, start.iter().fold(0.0, |most, value| value.radius().max(most)));
    let middles: Vec<f64> = start.iter().map(|value| value.middle()).collect();
    let found = transient(&reduced, &middles, time, Moment::At, effort)?;
    let reaches = |test: fn(Bounds) -> bool| reduced.reaching(|_| true, |state| test(start[state]));
    let above_zero = [reaches(|value| value.high > 0.0), reaches(|value| value.low > 0.0)];
    let below_one = [reaches(|value| value.low < 1.0), reaches(|value| value.high < 1.0)];
    for (at, &state) in moving.iter().enumerate() {
        let here = |sets: &[Vec<bool>; 2]| [sets[0][at], sets[1][at]];
        values[state] = (found[at] + doubt).sharpened(here(&above_zero), here(&below_one));
    }
    Ok(values)
}
