//! Verdicts against the naive checker, on random graphs and formulas.

use abccheck_checker::{Sampling, Verdict};
use abccheck_lts::{Limits, Outcome, Random, random_stream};

use crate::evidence::replay;
use crate::formulas::{Context, Formula, Generator};
use crate::harness::Job;
use crate::naive::Naive;
use crate::system::{State, System, random_graph};

/// Eight formulas at once, so that they share sub-formulas, with the job that checks them on each graph in turn.
fn case(seed: u64, random: &mut Random, graphs: &[Vec<State>]) -> (Vec<Formula>, Job) {
    let mut generator = Generator(random);
    let formula = |depth: usize| match seed % 4 {
        0 => generator.alternating(&Context::default(), 1 + depth % 4),
        _ => generator.formula(&Context::default(), 1 + depth % 5),
    };
    let formulas: Vec<_> = (0..8).map(formula).collect();
    let graphs = graphs.to_vec();
    let system = System::new(move |input, id| graphs[input as usize][id].clone());
    let job = Job::new(&system, &formulas.iter().map(Formula::to_string).collect::<Vec<_>>());
    (formulas, job)
}

#[test]
fn whole_graphs_get_the_naive_verdicts() {
    for seed in 0..800 {
        let random = &mut random_stream(1, seed);
        let graphs = [4, 10, 25].map(|size| random_graph(random, size));
        let (formulas, mut job) = case(seed, random, &graphs);
        for (input, graph) in (0..).zip(&graphs) {
            assert!(matches!(job.check(input), Outcome::Complete));
            for (property, formula) in formulas.iter().enumerate() {
                let wanted = Naive::new(graph).holds(formula).into();
                assert_eq!(job.checker.verdict(property), wanted, "seed {seed}, input {input}: {formula}");
                job.trace(property).inspect(|trace| replay(graph, 0, trace, &mut Vec::new()));
            }
        }
    }
}

#[test]
fn every_state_gets_the_naive_verdict_and_invariants_need_no_edges() {
    let mut without_edges = 0;
    for seed in 0..4000 {
        let random = &mut random_stream(2, seed);
        let graph = random_graph(random, 12);
        let operand = Generator(random).formula(&Context::default(), seed as usize % 3);
        let formula = Formula::Path(["AG", "EF"][seed as usize % 2], operand.into());
        let mut job = Job::new(&System::of(&graph), &[formula.to_string()]);
        without_edges += usize::from(!job.checker.keep().edges);
        for (start, wanted) in Naive::new(&graph).set(&formula, &[], &[]).into_iter().enumerate() {
            job.explorer.start_at(&[start as u32]);
            job.checker.check(&mut job.explorer, &[true], 0, &job.limits);
            assert_eq!(job.checker.verdict(0), wanted.into(), "seed {seed}, state {start}: {formula}");
            let trace = job.trace(0).inspect(|trace| replay(&graph, start, trace, &mut Vec::new()));
            assert_eq!(trace.is_some(), wanted == (seed % 2 == 1), "seed {seed}, state {start}: {formula}");
        }
    }
    assert!((1500..3500).contains(&without_edges), "{without_edges}");
}

#[test]
fn a_partial_graph_gives_only_true_verdicts_and_never_takes_one_back() {
    let (mut decided, mut unknown) = (0, 0);
    for seed in 0..500 {
        let random = &mut random_stream(3, seed);
        let graphs = [random_graph(random, 20)];
        let (formulas, mut job) = case(seed, random, &graphs);
        let wanted: Vec<Verdict> =
            formulas.iter().map(|formula| Naive::new(&graphs[0]).holds(formula).into()).collect();
        let mut before = vec![Verdict::Unknown; formulas.len()];
        for most in 1..=graphs[0].len() {
            job.limits.max_states = most;
            let is_partial = matches!(job.check(0), Outcome::Stopped(_));
            for (property, verdict) in job.verdicts().into_iter().enumerate() {
                let may_be_unknown = is_partial && before[property] == Verdict::Unknown;
                let is_right = verdict == wanted[property] || (verdict == Verdict::Unknown && may_be_unknown);
                assert!(is_right, "seed {seed}, {most} states: {verdict:?} for {}", formulas[property]);
                *if verdict == Verdict::Unknown { &mut unknown } else { &mut decided } += usize::from(is_partial);
                job.trace(property).inspect(|trace| replay(&graphs[0], 0, trace, &mut Vec::new()));
            }
            before = job.verdicts();
        }
    }
    assert!(decided > unknown && unknown > 1000, "{decided} decided, {unknown} unknown");
}

#[test]
fn random_runs_give_only_true_verdicts() {
    let mut traces = 0;
    for seed in 0..500 {
        let random = &mut random_stream(4, seed);
        let graphs = [random_graph(random, 40)];
        let (formulas, job) = case(seed, random, &graphs);
        let found = job.checker.attack(0, &job.open, Sampling { seed, steps: seed % 30 }, Limits::none()).unwrap();
        assert!(found.steps <= seed % 30);
        for (property, formula) in formulas.iter().enumerate() {
            let wanted = [Verdict::Unknown, Naive::new(&graphs[0]).holds(formula).into()];
            assert!(wanted.contains(&found.verdicts[property]), "seed {seed}: {formula}");
            traces +=
                found.traces[property].iter().inspect(|trace| replay(&graphs[0], 0, trace, &mut Vec::new())).count();
        }
    }
    assert!(traces > 500, "{traces}");
}
