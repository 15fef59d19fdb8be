//! Traces replay, prove what they are given for, and are as short as can be.

use abccheck_lts::{Trace, random_stream};

use crate::formulas::{Context, Event, Formula, Generator};
use crate::harness::Job;
use crate::naive::{Naive, matches};
use crate::system::{State, System, random_graph};

/// Follows a trace and its branches on the graph, and adds each step to `taken` as its source and its choice.
pub fn replay(graph: &[State], start: usize, trace: &Trace, taken: &mut Vec<(usize, usize)>) {
    let mut states = vec![start];
    for step in &trace.steps {
        let (source, choice) = (states[states.len() - 1], step.choice.unwrap());
        let (labels, target) = &graph[source].steps[choice];
        assert_eq!(*labels, step.story.labels);
        taken.push((source, choice));
        states.push(*target);
    }
    let last = states[trace.steps.len()];
    assert_eq!(trace.is_final, graph[last].steps.is_empty());
    assert!(trace.loop_start.is_none_or(|at| at < trace.steps.len() && states[at] == last), "no cycle: {trace:?}");
    assert!(trace.remarks.iter().all(|(at, remark)| *at <= trace.steps.len() && !remark.is_empty()), "{trace:?}");
    assert!(!trace.conclusion.is_empty(), "{trace:?}");
    trace.branches.iter().for_each(|(at, branch)| replay(graph, states[*at], branch, taken));
}

#[test]
fn the_steps_of_a_witness_satisfy_the_formula_by_themselves() {
    let mut steps = 0;
    for seed in 0..24_000 {
        let random = &mut random_stream(5, seed);
        let graph = random_graph(random, 12);
        let formula = Generator(random).existential(&Context::default(), 1 + seed as usize % 4);
        let whole = Naive::new(&graph);
        if !whole.holds(&formula) {
            continue;
        }
        let mut job =
            Job::new(&System::of(&graph), &[if seed % 8 < 4 { formula.to_string() } else { format!("not {formula}") }]);
        job.check(0);
        let mut taken = Vec::new();
        job.trace(0).inspect(|trace| replay(&graph, 0, trace, &mut taken));
        let mut part: Vec<_> = graph.iter().map(|state| State { steps: Vec::new(), ..*state }).collect();
        taken.iter().for_each(|&(source, choice)| part[source].steps.push(graph[source].steps[choice].clone()));
        assert!(
            Naive { graph: &part, finals: whole.finals }.holds(&formula),
            "seed {seed}: {formula}\n{:?}",
            job.trace(0)
        );
        steps += taken.len();
    }
    assert!(steps > 5000, "{steps}");
}

/// The fewest steps in a run that shows an `E` until to hold or an `A` until to fail, from all the distances.
fn fewest_steps(graph: &[State], until: &Formula) -> usize {
    const FAR: usize = 1000;
    let Formula::Until { all, weak, hold, via, last, goal } = until else { unreachable!() };
    let (naive, size) = (Naive::new(graph), graph.len());
    let hold = naive.set(hold, &[], &[]);
    let reached = if last.is_none() { naive.set(goal, &[], &[]) } else { vec![false; size] };
    let met = naive.after(false, last.as_ref().unwrap_or(&Event::Truth(false)), goal, &[], &[]);
    let (mut distance, mut ending) = (vec![vec![FAR; size]; size], vec![FAR; size]);
    for (id, state) in graph.iter().enumerate() {
        if reached[id] || !hold[id] {
            ending[id] = if reached[id] == *all { FAR } else { 0 };
            continue;
        }
        if state.steps.is_empty() && weak != all {
            ending[id] = 0;
        }
        for ((labels, target), &met) in state.steps.iter().zip(&met[id]) {
            if !met && !matches(via, labels, &[]).is_empty() {
                distance[id][*target] = 1;
            } else if met != *all {
                ending[id] = 1;
            }
        }
    }
    for (between, from, to) in (0..size.pow(3)).map(|n| (n / size / size, n / size % size, n % size)) {
        distance[from][to] = distance[from][to].min(distance[from][between] + distance[between][to]);
    }
    let from_here = |id: usize| if weak != all { ending[id].min(distance[id][id]) } else { ending[id] };
    (0..size).map(|id| from_here(id) + if id == 0 { 0 } else { distance[0][id] }).min().unwrap()
}

#[test]
fn paths_and_lassos_are_shortest() {
    let mut lassos = 0;
    for seed in 0..12_000 {
        let random = &mut random_stream(6, seed);
        let (graph, all) = (random_graph(random, 16), seed % 2 == 0);
        let formula = Generator(random).simple_until(&Context::default(), all);
        let mut job = Job::new(&System::of(&graph), &[formula.to_string()]);
        job.check(0);
        let trace = job.trace(0);
        assert_eq!(trace.is_some(), Naive::new(&graph).holds(&formula) != all, "seed {seed}: {formula}");
        if let Some(trace) = trace {
            assert_eq!(trace.steps.len(), fewest_steps(&graph, &formula), "seed {seed}: {formula}");
            lassos += usize::from(trace.loop_start.is_some());
        }
    }
    assert!(lassos > 200, "{lassos}");
}
