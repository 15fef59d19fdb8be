//! The statistics, tested as statistics.

use abccheck_lts::random_stream;
use rand::Rng;
use rand::seq::SliceRandom;
use statrs::distribution::{Binomial, Discrete};

use super::*;

fn tally(satisfied: u64, runs: u64) -> Tally {
    Tally { satisfied, violated: runs - satisfied, undecided: 0 }
}

#[test]
fn binomial_intervals_cover_every_probability_at_their_rate() {
    let intervals: Vec<_> = (0..=150).map(|count| tally(count, 150).interval(0.05)).collect();
    let coverage = |p: f64| -> f64 {
        let covering = (0..=150).filter(|&count| (intervals[count].low..=intervals[count].high).contains(&p));
        covering.map(|count| Binomial::new(p, 150).unwrap().pmf(count as u64)).sum()
    };
    let least = (0..=1000).map(|step| coverage(f64::from(step) / 1000.0)).fold(1.0, f64::min);
    assert!((0.95..0.955).contains(&least), "{least}");
    assert!((intervals[0].high - (1.0 - 0.025f64.powf(1.0 / 150.0))).abs() < 1e-12);
}

#[test]
fn the_planned_runs_reach_the_precision() {
    for (precision, risk) in [(0.01, 0.009), (0.2, 0.05), (0.001, 0.3), (0.05, 1e-9), (0.45, 0.9)] {
        let runs = runs_for_precision(precision, risk);
        for tally in (0..=50).map(|step| tally(runs * step / 100, runs)) {
            assert!(tally.interval(risk).high - tally.share() <= precision, "{precision} {risk} {tally:?}");
        }
    }
}

#[test]
fn student_intervals_cover_the_mean_at_their_rate() {
    let (mut random, mut student) = (random_stream(1, 0), Student::new(0.9));
    let covers = |_: &u32| {
        let mut moments = Moments::default();
        (0..4).for_each(|_| moments.add(1e9 + (0..12).map(|_| random.random::<f64>()).sum::<f64>()));
        let interval = student.interval(&moments).unwrap();
        (interval.low..=interval.high).contains(&(1e9 + 6.0))
    };
    let covered = (0..10_000).filter(covers).count();
    assert!((8900..9100).contains(&covered), "{covered}");
}

#[test]
fn moments_do_not_depend_on_order_or_grouping() {
    let mut random = random_stream(2, 0);
    let mut samples: Vec<f64> = (0..500).map(|k| random.random_range(-1.0..1.0) * 10f64.powi(k % 30 - 15)).collect();
    let summaries = [500, 1, 7, 64].map(|group| {
        samples.shuffle(&mut random);
        let mut whole = Moments::default();
        for samples in samples.chunks(group) {
            let mut part = Moments::default();
            samples.iter().for_each(|&sample| part.add(sample));
            whole.merge(&part);
        }
        (whole.mean().unwrap(), whole.deviation().unwrap())
    });
    assert_eq!(summaries, [summaries[0]; 4]);
    let mut equal = Moments::default();
    [0.1, f64::NAN, 0.1, f64::INFINITY, 0.1].into_iter().for_each(|sample| equal.add(sample));
    assert_eq!((equal.count, equal.mean(), equal.deviation()), (3, Some(0.1), Some(0.0)));
}

/// How often 2,000 tests against 0.3 find the probability above, below and close.
fn findings(probability: f64) -> [usize; 3] {
    let (mut random, mut counts) = (random_stream(3, 0), [0; 3]);
    for _ in 0..2000 {
        let (mut test, mut tally) = (Wald::new(0.3, 0.05, 0.02, 0.05), Tally::default());
        let finding = std::iter::repeat_with(|| {
            tally.add(Some(random.random_bool(probability)));
            test.finding(&tally)
        });
        counts[finding.flatten().next().unwrap() as usize] += 1;
    }
    counts
}

#[test]
fn the_sequential_test_errs_no_more_than_its_risks() {
    let [above, below, _] = findings(0.3);
    assert!((15..=50).contains(&above) && (50..=115).contains(&below), "{above} {below}");
    assert!(findings(0.35)[0] >= 1950);
    assert!(findings(0.25)[1] >= 1950);
}
