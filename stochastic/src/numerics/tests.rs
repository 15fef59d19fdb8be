//! Each method against closed forms and against the others.

use abccheck_logic::probabilistic::Window;
use abccheck_lts::{Limits, random_stream};
use rand::Rng;

use super::elimination::Factors;
use super::region::{Region, Side};
use super::*;
use crate::chain::{Chain, Partition};

fn chain(size: usize, mut steps: impl FnMut(usize) -> Vec<(usize, f64)>) -> Chain {
    let mut chain = Chain::default();
    for state in 0..size {
        chain.push(&mut steps(state).into_iter().map(|(target, rate)| (target as u32, rate)).collect());
    }
    chain
}

fn effort(limits: &Limits) -> Effort<'_> {
    Effort { limits, precision: 1e-8, work: 1e10 }
}

#[track_caller]
fn assert_holds(bounds: Bounds, value: f64) {
    let slack = 1e-14 * value.abs();
    assert!(bounds.low - slack <= value && value <= bounds.high + slack, "{value} is outside {bounds:?}");
    assert!(bounds.radius() <= 1e-8 * value.abs().max(1.0), "{bounds:?} is too wide");
}

/// Independent switches, each with its rates of going on and off. A state's bits say which are on.
fn switches(rates: &[(f64, f64)]) -> Chain {
    let flip =
        |state: usize, bit: usize| (state ^ 1 << bit, if state >> bit & 1 == 0 { rates[bit].0 } else { rates[bit].1 });
    chain(1 << rates.len(), |state| (0..rates.len()).map(|bit| flip(state, bit)).collect())
}

fn is_on(chain: &Chain, bit: usize) -> Vec<f64> {
    (0..chain.len()).map(|state| (state >> bit & 1) as f64).collect()
}

#[test]
fn iteration_bounds_contain_what_elimination_finds() {
    let limits = Limits::default();
    for seed in 0..60 {
        let (mut random, size, orders) = (random_stream(seed, 0), 80, (seed % 6) as f64);
        let chain = chain(size + 1, |state| {
            let targets = [state + 1, random.random_range(0..size), random.random_range(0..size)];
            let steps = targets.map(|target| (target, 10f64.powf(random.random_range(-orders..=orders))));
            if state == size { Vec::new() } else { steps.to_vec() }
        });
        let region = Region::new(&chain, &(0..size).collect::<Vec<_>>());
        let factors = Factors::new(&region, 1e9, effort(&limits)).unwrap().unwrap();
        let start: Vec<f64> = (0..size).map(|state| f64::from(state == 0)).collect();
        for (side, given) in [(Side::Values, &region.leaks), (Side::Sojourns, &start)] {
            let Some(found) = refinement::solve(&region, side, given, effort(&limits)).unwrap() else {
                assert!(orders > 2.0, "seed {seed} did not converge");
                continue;
            };
            for (bounds, exact) in found.iter().zip(factors.solve(side, given)) {
                assert!(bounds.low <= exact.value() * (1.0 + 1e-13), "seed {seed}: {bounds:?} {exact:?}");
                assert!(bounds.high >= exact.value() * (1.0 - 1e-13), "seed {seed}: {bounds:?} {exact:?}");
            }
        }
    }
}

#[test]
fn a_large_stiff_chain_has_its_product_form() {
    let limits = Limits::default();
    let rates: Vec<(f64, f64)> = (0..13).map(|bit| (10f64.powi(bit % 7 - 3), 2.0 * 10f64.powi(bit % 7 - 3))).collect();
    let chain = switches(&rates);
    let long_run = LongRun::new(&chain, effort(&limits)).unwrap();
    for bit in [0, 6] {
        assert_holds(long_run.means(&is_on(&chain, bit), effort(&limits)).unwrap()[0], 1.0 / 3.0);
    }
}

#[test]
fn two_likely_regions_share_the_long_run_across_a_gap_that_no_double_can_hold() {
    let (limits, size) = (Limits::default(), 2000);
    let chain = chain(size, |state| {
        let (down, up) = if state < size / 2 { (10.0, 1.0) } else { (1.0, 10.0) };
        vec![(state.saturating_sub(1), down), ((state + 1).min(size - 1), up)]
    });
    let upper: Vec<bool> = (0..size).map(|state| state >= size / 2).collect();
    let long_run = LongRun::new(&chain, effort(&limits)).unwrap();
    assert_holds(long_run.probabilities(&upper, effort(&limits)).unwrap()[0], 0.5);
}

#[test]
fn bottom_components_are_weighted_by_the_chance_of_entering_them() {
    let limits = Limits::default();
    // State 1 is absorbing, and 2, 3 and 4 are a cycle.
    let steps = [vec![(1, 1.0), (2, 3.0)], vec![], vec![(3, 1.0)], vec![(4, 1.0)], vec![(2, 0.5)]];
    let chain = chain(5, |state| steps[state].clone());
    let long_run = LongRun::new(&chain, effort(&limits)).unwrap();
    for (state, share) in long_run.distribution(effort(&limits)).unwrap() {
        assert_holds(share, [0.0, 0.25, 0.1875, 0.1875, 0.375][state]);
    }
    assert_holds(long_run.means(&[9.0, -4.0, 0.0, 0.0, 8.0], effort(&limits)).unwrap()[0], 2.0);
}

#[test]
fn transient_values_are_right_at_any_stiffness() {
    let limits = Limits::default();
    for (fast, slow, time, count) in [(3.0, 1.0, 0.7, 2), (1e3, 1.0, 2.0, 9), (1e9, 1e-6, 4e5, 4), (2.0, 1.0, 1e12, 11)]
    {
        let mut rates = vec![(fast, 2.0 * fast); count];
        rates[0] = (slow, 3.0 * slow);
        let chain = switches(&rates);
        let found = |moment| transient(&chain, &is_on(&chain, 0), time, moment, effort(&limits)).unwrap()[0];
        let mixed = -(-4.0 * slow * time).exp_m1();
        assert_holds(found(Moment::At), mixed / 4.0);
        assert_holds(found(Moment::Average), (1.0 - mixed / (4.0 * slow * time)) / 4.0);
    }
}

#[test]
fn a_chain_that_is_too_stiff_and_too_large_gets_no_number() {
    let limits = Limits::default();
    let mut rates = vec![(1e6, 1e6); 12];
    rates[0] = (1e-6, 1e-6);
    let chain = switches(&rates);
    let found = transient(&chain, &is_on(&chain, 0), 1e6, Moment::At, Effort { work: 1e8, ..effort(&limits) });
    assert!(matches!(found, Err(Stop::Stiff(_))));
}

#[test]
fn until_respects_both_ends_of_its_window() {
    let limits = Limits::default();
    let chain = chain(3, |state| [vec![(1, 2.0)], vec![(2, 1.0)], vec![]][state].clone());
    let found = |allowed: [bool; 3], from, to| {
        until(&chain, &allowed, &[false, true, false], Window::closed(from, to), effort(&limits)).unwrap()[0]
    };
    let decayed = |rate: f64, time: f64| (-rate * time).exp();
    let in_goal = 2.0 * (decayed(1.0, 1.0) - decayed(2.0, 1.0));
    assert_holds(found([true, false, false], 1.0, 3.0), decayed(2.0, 1.0) - decayed(2.0, 3.0));
    assert_holds(found([true; 3], 1.0, 3.0), in_goal + decayed(2.0, 1.0) - decayed(2.0, 3.0));
    assert_holds(found([true; 3], 1.0, 1.0), in_goal);
    assert_holds(found([true; 3], 1.0, f64::INFINITY), in_goal + decayed(2.0, 1.0));
    assert_eq!(found([true, false, false], 1.0, 1.0), Bounds::exactly(0.0));
    assert_eq!(found([true; 3], 0.0, f64::INFINITY), Bounds::exactly(1.0));
    assert!(found([true; 3], 0.0, 1e3).high < 1.0 && found([true; 3], 0.0, 1e-200).low > 0.0);
}

#[test]
fn lumping_finds_what_naive_refinement_finds() {
    for seed in 0..300 {
        let mut random = random_stream(seed, 0);
        let size = random.random_range(1..14);
        let chain = chain(size, |_| {
            (0..random.random_range(0..3))
                .map(|_| (random.random_range(0..size), random.random_range(1..3).into()))
                .collect()
        });
        let mut blocks: Vec<usize> = (0..size).map(|state| usize::from(state % 5 == 4)).collect();
        let mut partition = Partition::new(size);
        partition.respect(blocks.iter().map(|&block| block as f64).enumerate());
        for _ in 0..size {
            let into =
                |state, block| chain.steps(state).filter(|step| blocks[step.0] == block).map(|step| step.1).sum();
            let signature =
                |state: usize| (blocks[state], (0..size).map(|block| into(state, block)).collect::<Vec<f64>>());
            blocks = (0..size).map(|a| (0..size).position(|b| signature(a) == signature(b)).unwrap()).collect();
        }
        let firsts: Vec<usize> = (0..size).filter(|&state| blocks[state] == state).collect();
        assert_eq!(partition.quotient(&chain, &Limits::default()).unwrap().representatives, firsts, "seed {seed}");
    }
}

#[test]
fn lumping_sees_a_tiny_rate_beside_a_huge_one() {
    let steps = [vec![(2, 1e9), (3, 1e-9)], vec![(2, 1e9), (3, 2e-9)], vec![(6, 1.0)], vec![], vec![], vec![], vec![]];
    let mut partition = Partition::new(7);
    partition.respect([(0, 1.0), (1, 1.0), (6, 2.0)]);
    let quotient = partition.quotient(&chain(7, |state| steps[state].clone()), &Limits::default()).unwrap();
    assert_eq!(quotient.representatives, [0, 1, 2, 3, 6]);
}
