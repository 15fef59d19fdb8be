//! Minimisation against the definitions, on seeded random systems, and on shapes that make a plain refinement quadratic.

use std::collections::{BTreeMap, BTreeSet};

use abccheck_lts::{Edge, Equivalence, LabelSet, Limit, Limits, StateId, Transitions, minimise, random_stream};
use rand::Rng;

fn system(states: usize, has_rates: bool, edges_of: impl Fn(u32) -> Vec<(u32, u32, f64)>) -> Transitions<'static> {
    Transitions::build(states, has_rates, |state, edges| {
        edges.extend(edges_of(state).into_iter().map(|(label, target, rate)| Edge {
            labels: LabelSet(label),
            target,
            rate,
        }));
    })
}

/// Half have silent steps mostly downwards, as otherwise nearly all states lie on one silent cycle.
fn random(seed: u64, has_rates: bool) -> Transitions<'static> {
    let mut random = random_stream(seed, 0);
    let (states, labels, most) = (random.random_range(1..28), random.random_range(1..4), random.random_range(1..5));
    Transitions::build(states as usize, has_rates, |state, edges| {
        for _ in 0..random.random_range(0..=most) {
            let label = random.random_range(0..labels);
            let target = random.random_range(0..if label == 0 && seed.is_multiple_of(2) { state + 1 } else { states });
            edges.push(Edge { labels: LabelSet(label), target, rate: random.random_range(1..3).into() });
        }
    })
}

/// Whether `t` can answer every step of `s`, by the definition of a strong or a branching bisimulation.
fn answers(system: &Transitions<'_>, related: &BTreeSet<(u32, u32)>, s: u32, t: u32, is_branching: bool) -> bool {
    let (mut reached, mut waiting) = (BTreeSet::from([t]), vec![t]);
    while let Some(state) = waiting.pop().filter(|_| is_branching) {
        let silent = system.edges(state).filter(|edge| edge.labels == LabelSet::TAU);
        waiting.extend(silent.map(|edge| edge.target).filter(|&target| reached.insert(target)));
    }
    system.edges(s).all(|step| {
        let fits = |answer: Edge| answer.labels == step.labels && related.contains(&(step.target, answer.target));
        is_branching && step.labels == LabelSet::TAU && related.contains(&(step.target, t))
            || reached.iter().any(|&via| related.contains(&(s, via)) && system.edges(via).any(fits))
    })
}

fn pairs(states: usize) -> impl Iterator<Item = (u32, u32)> {
    (0..states as u32).flat_map(move |s| (0..states as u32).map(move |t| (s, t)))
}

fn greatest(states: usize, stays: impl Fn(&BTreeSet<(u32, u32)>, u32, u32) -> bool) -> BTreeSet<(u32, u32)> {
    let mut related: BTreeSet<_> = pairs(states).collect();
    loop {
        let kept: BTreeSet<_> =
            related.iter().copied().filter(|&(s, t)| stays(&related, s, t) && stays(&related, t, s)).collect();
        if kept == std::mem::replace(&mut related, kept.clone()) {
            return related;
        }
    }
}

/// Checks the classes, and that in the system beside its quotient each state is equivalent to its class alone.
fn check(
    seed: u64,
    original: &Transitions<'_>,
    kind: Equivalence,
    naive: impl Fn(&Transitions<'_>) -> BTreeSet<(u32, u32)>,
) {
    let quotient = minimise(original, kind, Limits::none()).unwrap();
    let size = original.states() as StateId;
    let both =
        Transitions::build(original.states() + quotient.transitions.states(), original.has_rates(), |state, edges| {
            match state.checked_sub(size) {
                None => edges.extend(original.edges(state)),
                Some(class) => edges
                    .extend(quotient.transitions.edges(class).map(|edge| Edge { target: edge.target + size, ..edge })),
            }
        });
    let class = |state: u32| state.checked_sub(size).unwrap_or_else(|| quotient.classes[state as usize]);
    assert_eq!(class(0), 0, "seed {seed}");
    assert!(pairs(both.states()).filter(|&(s, t)| class(s) == class(t)).eq(naive(&both)), "seed {seed}");
}

#[test]
fn strong_and_branching_classes_are_those_of_the_definitions() {
    for seed in 0..600 {
        for (kind, is_branching) in [(Equivalence::Strong, false), (Equivalence::Branching, true)] {
            check(seed, &random(seed, false), kind, |system| {
                greatest(system.states(), |related, s, t| answers(system, related, s, t, is_branching))
            });
        }
    }
}

#[test]
fn rates_are_lumped() {
    for seed in 0..300 {
        check(seed, &random(seed, true), Equivalence::Strong, |system| {
            greatest(system.states(), |related, s, t| {
                let totals = |state| {
                    let mut totals = BTreeMap::new();
                    for edge in system.edges(state) {
                        let class = related.range((edge.target, 0)..).next().unwrap().1;
                        *totals.entry((edge.labels, class)).or_insert(0.0) += edge.rate;
                    }
                    totals
                };
                totals(s) == totals(t)
            })
        });
    }
}

#[test]
fn rounding_does_not_part_states_but_a_small_difference_does() {
    let edges = [vec![(1, 3, 0.1), (1, 4, 0.2)], vec![(1, 3, 0.3)], vec![(1, 3, 0.300_000_001)], vec![], vec![]];
    let chain = system(5, true, |state| edges[state as usize].clone());
    assert_eq!(minimise(&chain, Equivalence::Strong, Limits::none()).unwrap().classes, [0, 0, 1, 2, 2]);
}

#[test]
fn long_chains_and_what_hangs_above_them_are_minimised() {
    const N: u32 = 100_000;
    // A countdown; a silent chain with an exit to each of its states; and two states that can enter it anywhere.
    let ladder = system(2 * N as usize + 2, false, |state| match state {
        0 => vec![],
        1..N => vec![(1, state - 1, 1.0)],
        N => vec![(2, 0, 1.0)],
        _ if state < 2 * N => vec![(0, state - 1, 1.0), (2, state - N, 1.0)],
        _ => (0..N).map(|target| (3, target, 1.0)).collect(),
    });
    let silent = system(N as usize, false, |state| if state + 1 < N { vec![(0, state + 1, 1.0)] } else { vec![] });
    let classes = |system, kind| minimise(system, kind, Limits::none()).unwrap().transitions.states() as u32;
    assert_eq!(classes(&ladder, Equivalence::Strong), 2 * N + 1);
    assert_eq!(classes(&ladder, Equivalence::Branching), 2 * N + 1);
    assert_eq!(classes(&silent, Equivalence::Strong), N);
    assert_eq!(classes(&silent, Equivalence::Branching), 1);
}

#[test]
fn an_interrupt_stops_it() {
    let limits = Limits::default();
    limits.interrupt();
    assert_eq!(minimise(&random(1, false), Equivalence::Strong, &limits).err(), Some(Limit::Interrupt));
}
