//! The engines against each other and against known values.

use abccheck_lts::{Limits, Observable, random_stream};
use abccheck_stochastic::Conclusion::{Answered, Fails, Holds, Unknown};
use abccheck_stochastic::{Bounds, Engine, Sampler, Settings, sample_series, steady};
use rand::Rng;

use crate::table::Table;
use crate::{answer, simulation, solved};

/// From 0, to the final state 1 with probability 1/4, and else into the cycle of 2 and 3.
fn fork() -> Table {
    Table::new(vec![vec![(1, 0, 1.0), (2, 1, 3.0)], vec![], vec![(3, 0, 1.0)], vec![(2, 1, 2.0)]])
}

fn contains(bounds: Bounds, value: f64) -> bool {
    bounds.low - 1e-9 <= value && value <= bounds.high + 1e-9
}

#[test]
fn the_engines_agree_on_random_chains_and_formulas() {
    for seed in 0..300 {
        let random = &mut random_stream(seed, 1);
        let model = Table::random(random);
        let [a, b] =
            [(); 2].map(|()| ["F = 0", "F = 1", "n < 3", "n > 1", "S != 1", "true"][random.random_range(0..6)]);
        let bound = ["", "<=1", "<0.4", "[0.5,1.5]", "[1,1]", ">=0.7", ">0", "<=0"][random.random_range(0..8)];
        let text = match seed % 10 {
            0 => format!("P=? [ X {a} ]"),
            1 => format!("P=? [ G{bound} {a} ]"),
            2 => format!("P=? [ {a} W{bound} {b} ]"),
            3 => "R{n - 2}=? [ I=0.8 ]".into(),
            4 => "R{n * F}=? [ C<=1.5 ]".into(),
            5 if seed < 100 => format!("S=? [ {a} & {b} ]"),
            _ => format!("P=? [ {a} U{bound} {b} ]"),
        };
        let exact = solved(&model, &text).value.unwrap();
        let lumped = answer(&model, &text, &Settings { minimise: true, ..Settings::default() });
        assert!(lumped.lumped.is_some() && (lumped.value.unwrap() - exact).abs() < 1e-9, "seed {seed}: {text}");
        let (runs, max_steps) = if seed % 10 == 5 { (Some(100), None) } else { (Some(2000), Some(200)) };
        let settings = Settings { runs, max_steps, confidence: 0.99999, ..simulation(seed) };
        let interval = answer(&model, &text, &settings).interval.unwrap();
        assert!(contains(interval, exact), "seed {seed}: {text} is {exact}, not in {interval:?}");
    }
}

#[test]
fn intervals_to_a_precision_cover_the_value_at_their_rate() {
    for (text, exact) in [("P=? [ X n = 1 ]", 0.25), ("P=? [ F<=0.01 n > 0 ]", 1.0 - (-0.04f64).exp())] {
        let covers = |&seed: &u64| {
            let found = answer(&fork(), text, &Settings { precision: Some(0.05), confidence: 0.8, ..simulation(seed) });
            assert!(found.interval.unwrap().radius() <= 0.05);
            contains(found.interval.unwrap(), exact)
        };
        assert!((400..495).contains(&(0..500).filter(covers).count()), "{text}");
    }
}

#[test]
fn bounds_of_zero_and_one_are_exact_or_unknown() {
    for (text, exact, sampled) in [
        ("P>0 [ F<=1 n = 3 ]", Holds, Holds),
        ("P>0 [ F<=1e-30 n = 3 ]", Holds, Unknown),
        ("P>=1 [ F n > 0 ]", Holds, Unknown),
        ("P>=1 [ F<=100 n > 0 ]", Fails, Unknown),
        ("P<=0 [ G<=100 n = 0 ]", Fails, Unknown),
        ("P<1 [ X n = 1 ]", Holds, Holds),
        ("P>=0 [ false ]", Holds, Holds),
        ("P>=1/4 [ X n = 1 ]", Unknown, Unknown),
        ("P>0.2 [ X n = 1 ] & !P>0.3 [ X n = 1 ] & n = 0", Holds, Holds),
        ("R{F}<0.3 [ I=9 ]", Fails, Fails),
        ("P>0.7 [ F S>0.3 [ n = 3 ] ]", Holds, Unknown),
        ("P>0.7 [ F S>=1/3 [ n = 3 ] ]", Unknown, Unknown),
        ("P>0.8 [ F S>=1/3 [ n = 3 ] ]", Fails, Unknown),
    ] {
        assert_eq!(solved(&fork(), text).conclusion, exact, "{text}");
        assert_eq!(answer(&fork(), text, &simulation(1)).conclusion, sampled, "{text}");
    }
}

#[test]
fn undecided_runs_widen_the_interval_and_never_give_a_verdict() {
    let settings = Settings { max_steps: Some(20), ..simulation(1) };
    let found = answer(&fork(), "P=? [ F n = 1 ]", &settings);
    assert_eq!((found.conclusion, found.value, found.interval.unwrap().high), (Unknown, None, 1.0));
    assert!(found.interval.unwrap().low > 0.1 && found.undecided > found.runs / 2);
    assert_eq!(answer(&fork(), "P>0.1 [ F n = 1 ]", &settings).conclusion, Holds);
    assert_eq!(answer(&fork(), "P>0.5 [ F n = 1 ]", &settings).conclusion, Unknown);
}

#[test]
fn a_failed_bound_comes_with_a_run_that_ends_where_the_path_is_decided() {
    for settings in [Settings::default(), simulation(3)] {
        let trace = answer(&fork(), "P>=0.9 [ G<=9 n < 3 ]", &settings).trace.unwrap();
        assert_eq!((trace.steps.len(), &*trace.conclusion), (2, "this run violates `G<=9 n < 3`"));
    }
}

#[test]
fn only_what_is_not_csl_falls_back() {
    let found = answer(&fork(), "P=? [ F<=1 (n = 2 & (G<=1 n = 2)) ]", &Settings::default());
    assert_eq!((found.engine, found.conclusion), (Engine::Statistical, Answered));
    assert!(found.fallback.unwrap().contains("not CSL"));
    assert_eq!(answer(&fork(), "P=? [ !(F<=1 n = 2) ]", &Settings::default()).engine, Engine::Numerical);
}

#[test]
fn the_long_run_weighs_the_bottom_components() {
    for minimise in [false, true] {
        let solution = steady(&fork(), &[Observable(0)], None, minimise, Limits::none()).unwrap().solution.unwrap();
        assert!(contains(solution.means[0].unwrap(), 2.0) && contains(solution.throughputs["b"], 0.5));
    }
}

#[test]
fn parts_of_a_series_merge_into_the_whole_at_any_thread_count() {
    let model = fork();
    let series = |runs, threads| {
        let sampler = Sampler { model: &model, seed: 7, limits: Limits::none() };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| sample_series(sampler, &[Observable(0)], &[0.0, 0.5, 20.0], runs).unwrap().0)
    };
    let (whole, mut merged) = (series(0..3000, 1), series(1234..3000, 3));
    merged.merge(&series(0..1234, 2));
    assert_eq!(format!("{whole:?}"), format!("{merged:?}"));
    assert!((whole.points[2].mean().unwrap() - 2.0).abs() < 0.05);
}
