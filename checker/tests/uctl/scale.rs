//! Large, deep and endless systems, and the limits.

use std::time::Duration;

use abccheck_checker::Sampling;
use abccheck_checker::Verdict::{Fails, Holds, Unknown};
use abccheck_lts::{Limit, Limits, Outcome};

use crate::harness::{Job, deeply};
use crate::system::{State, System, label};

/// `C1.x` counts up. From `last` it goes back to `then`, if that is given.
fn counter(last: usize, then: Option<usize>) -> System {
    System::new(move |_, id| {
        let next = if id < last { Some(id + 1) } else { then };
        let steps = Vec::from_iter(next.map(|next| (vec![label("b", &[id as i64, next as i64])], next)));
        State { x: [id as i64, 0], p: true, steps }
    })
}

/// An endless binary tree, numbered by levels.
fn tree() -> System {
    System::new(|_, id| {
        let steps = [1, 2].map(|side| (vec![label("a", &[side as i64])], (2 * id + side) % (1 << 31))).into();
        State { x: [id as i64, i64::from((id + 1).ilog2())], p: true, steps }
    })
}

#[test]
fn a_deep_chain_needs_no_stack() {
    let mut job = Job::new(&counter(200_000, None), &["AF FINAL", "min Z: FINAL or AX Z", "AG not FINAL"]);
    job.check(0);
    assert_eq!(job.verdicts(), [Holds, Holds, Fails]);
    let mut job = Job::new(&counter(50_000, Some(1)), &["AF FINAL", "AG EF C1.x = 2", "min Z: FINAL or AX Z"]);
    job.check(0);
    assert_eq!(job.verdicts(), [Fails, Holds, Fails]);
    for property in [0, 2] {
        let trace = job.trace(property).unwrap();
        assert_eq!((trace.steps.len(), trace.loop_start), (50_001, Some(1)));
    }
}

#[test]
fn a_binding_for_each_step_stays_linear() {
    let formulas = ["AG [b($old, $new)] (%new > %old and C1.x = %new)", "AG [b(*, $new)] (FINAL or AF {b(%new)})"];
    let mut job = Job::new(&counter(50_000, None), &formulas);
    job.check(0);
    assert_eq!(job.verdicts(), [Holds, Holds]);
}

#[test]
fn nested_next_operators_are_not_exponential() {
    let both =
        System::new(|_, _| State { p: true, steps: [1, 0].map(|to| (Vec::new(), to)).into(), ..State::default() });
    deeply(|| {
        let formulas = ["AX ".repeat(4000) + "p", "AG ".repeat(4000) + "not p", "forall i in 1..2: ".repeat(60) + "p"];
        let mut job = Job::new(&both, &formulas);
        job.check(0);
        assert_eq!(job.verdicts(), [Holds, Fails, Holds]);
        assert!(job.trace(1).is_some());
    });
}

#[test]
fn invariants_stop_an_endless_search_at_the_same_place_on_any_number_of_threads() {
    let formulas = ["AG C1.x < 40000", "forall i in 1..2: AG [a(%i)] C1.x /= 70000", "not EF {a(2)} C1.x = 6"];
    let run = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let mut job = Job::new(&tree(), &formulas);
            assert!(!job.checker.keep().edges);
            assert!(matches!(job.check(0), Outcome::Paused));
            (job.verdicts(), job.explorer.graph().states(), [0, 1, 2].map(|property| job.trace(property).unwrap()))
        })
    };
    let (verdicts, states, traces) = run(1);
    assert_eq!((&verdicts[..], traces.each_ref().map(|trace| trace.steps.len())), (&[Fails; 3][..], [15, 16, 2]));
    assert_eq!(run(3), (verdicts, states, traces));
}

#[test]
fn a_nested_formula_stops_an_endless_search() {
    let mut job = Job::new(&tree(), &["AG (C1.x = 9 implies AX AX C2.x < 5)"]);
    assert!(matches!(job.check(0), Outcome::Paused));
    assert_eq!(job.trace(0).unwrap().steps.len(), 5);
}

#[test]
fn the_frontier_counts_but_is_never_final() {
    let mut job = Job::new(&counter(1000, None), &["AG C1.x < 9", "AG C1.x < 10", "EF FINAL", "AF FINAL", "EG p"]);
    job.limits.max_states = 10;
    assert!(matches!(job.check(0), Outcome::Stopped(Limit::States)));
    assert_eq!(job.verdicts(), [Fails, Unknown, Unknown, Unknown, Unknown]);
    assert_eq!(job.trace(0).unwrap().steps.len(), 9);
}

#[test]
fn after_the_time_limit_the_explored_part_still_decides() {
    let slow = System::new(|_, id| {
        std::thread::sleep(Duration::from_micros(if id > 3 { 200 } else { 0 }));
        State { steps: [id + 1, 0].map(|to| (Vec::new(), to)).into(), ..State::default() }
    });
    let mut job = Job::new(&slow, &["AF FINAL", "AG EF not p"]);
    job.limits = Limits::new(None, None, Some(Duration::from_millis(500)));
    assert!(matches!(job.check(0), Outcome::Stopped(Limit::Time)));
    assert_eq!(job.verdicts(), [Fails, Unknown]);
    assert_eq!(job.trace(0).unwrap().loop_start, Some(0));
}

#[test]
fn a_huge_quantification_stops_at_a_limit() {
    let formula = "forall i in 1..100000, j in 1..100000: EX %i + %j > C1.x";
    let mut job = Job::new(&counter(1, None), &[formula]);
    job.limits = Limits::new(None, None, Some(Duration::from_millis(100)));
    assert!(matches!(job.check(0), Outcome::Stopped(Limit::Time)));
    assert_eq!(job.verdicts(), [Unknown]);
}

#[test]
fn random_runs_go_deeper_than_a_search_can() {
    let job = Job::new(&tree(), &["AG C2.x < 28", "AG C2.x >= 0"]);
    let attack = |seed| job.checker.attack(0, &job.open, Sampling { seed, steps: 5000 }, Limits::none()).unwrap();
    let found = attack(1);
    assert_eq!((&found.verdicts[..], found.steps), (&[Fails, Unknown][..], 5000));
    assert_eq!(found.traces[0].as_ref().unwrap().steps.len(), 28);
    assert_eq!(attack(1).traces, found.traces);
    assert_ne!(attack(2).traces, found.traces);
}

#[test]
fn the_state_limit_bounds_the_length_of_a_run() {
    let attack = |system: &System, formula, most| {
        let (job, limits) = (Job::new(system, &[formula]), Limits::new(Some(most), None, None));
        job.checker.attack(0, &[true], Sampling { seed: 1, steps: 6000 }, &limits).unwrap().verdicts[0]
    };
    assert_eq!(
        [1, 300, 301].map(|most| attack(&counter(1000, None), "AG C1.x < 300", most)),
        [Unknown, Unknown, Fails]
    );
    assert_eq!(attack(&tree(), "AG C2.x < 28", 30), Fails);
}

#[test]
fn what_depends_on_the_input_is_worked_out_for_each() {
    let mut job = Job::new(&counter(3, None), &["EF {b(given + 1)}", "forall i in 0..given: EF C1.x = 2 * %i"]);
    let verdicts = [0, 1, 2].map(|input| (job.check(input), job.verdicts()).1);
    assert_eq!(verdicts, [[Holds, Holds], [Holds, Holds], [Fails, Fails]]);
}

#[test]
fn an_expression_with_no_value_is_an_error_only_where_it_is_asked() {
    let outcome = |formula| Job::new(&counter(3, Some(1)), &[formula]).check(0);
    for formula in ["AX AG C1.v.hd = 1", "AG (|C1.v| > 0 implies C1.v.hd = 1)", "AG [b] C1.v.hd = 1"] {
        assert!(matches!(outcome(formula), Outcome::Complete), "{formula}");
    }
    for (formula, state) in [("AG C1.v.hd = 1", 0), ("AG AX 4 / (2 - C1.x) > 0", 2), ("AF 4 / (3 - C1.x) = 0", 3)] {
        assert!(matches!(outcome(formula), Outcome::Failed(at, _) if at == state), "{formula}");
    }
}
