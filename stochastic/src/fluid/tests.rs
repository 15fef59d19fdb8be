use abccheck_lts::{Limit, Limits, MeanField, Observable};
use abccheck_source::{Diagnostic, Fault};

use super::{Trajectory, solve_mean_field};

struct Field<F>(Vec<f64>, F);

impl<F: Fn(&[f64]) -> Option<Vec<f64>> + Send + Sync> MeanField for Field<F> {
    fn initial(&self) -> Vec<f64> {
        self.0.clone()
    }

    fn derivative(&self, _time: f64, populations: &[f64], change: &mut [f64]) -> Result<(), Fault> {
        change.copy_from_slice(&self.1(populations).ok_or_else(|| Diagnostic::error("out of bounds"))?);
        Ok(())
    }

    fn observe(&self, populations: &[f64], what: Observable) -> Result<f64, Fault> {
        Ok(populations[what.0 as usize])
    }

    fn equations(&self) -> Vec<(String, String)> {
        Vec::new()
    }
}

fn first_population(field: &dyn MeanField, times: &[f64]) -> Result<Trajectory, Fault> {
    solve_mean_field(field, &[Observable(0)], times, &Limits::default())
}

#[test]
fn logistic_growth_is_as_accurate_at_any_size() {
    for size in [1e2, 1e6, 1e15] {
        let times: Vec<f64> = (0..=50).map(f64::from).collect();
        let found =
            first_population(&Field(vec![1.0], |x: &[f64]| Some(vec![x[0] * (1.0 - x[0] / size)])), &times).unwrap();
        for (time, row) in times.iter().zip(&found.rows) {
            let exact = size / (1.0 + (size - 1.0) * (-time).exp());
            assert!((row[0] / exact - 1.0).abs() < 1e-7, "{} is not {exact} at {time}", row[0]);
        }
        assert!(found.rows.len() == times.len() && found.steps < 2000, "{} steps", found.steps);
    }
}

/// Robertson's reactions, whose rates span nine orders of magnitude.
#[test]
fn a_stiff_system_takes_few_steps() {
    let reactions = |x: &[f64]| {
        let (a, b, c) = (0.04 * x[0], 1e4 * x[1] * x[2], 3e7 * x[1] * x[1]);
        Some(vec![b - a, a - b - c, c])
    };
    let found = first_population(&Field(vec![1.0, 0.0, 0.0], reactions), &[0.0, 40.0, 4e5]).unwrap();
    assert!(
        (found.rows[1][0] - 0.715_827_07).abs() < 1e-7 && (found.rows[2][0] - 4.938_27e-3).abs() < 1e-7,
        "{found:?}"
    );
    assert!(found.stiff_from.is_some() && found.steps < 3000, "{found:?}");
}

#[test]
fn a_solution_that_ends_is_an_error_and_not_a_number() {
    let explosion = first_population(&Field(vec![1.0], |x: &[f64]| Some(vec![x[0] * x[0]])), &[0.0, 2.0]);
    assert!(explosion.unwrap_err().message.contains("cannot be solved beyond time"));
    let fault = first_population(&Field(vec![0.0], |x: &[f64]| (x[0] < 1.0).then(|| vec![1.0])), &[0.0, 2.0]);
    assert_eq!(fault.unwrap_err().message, "out of bounds");
}

#[test]
fn an_interrupt_keeps_the_times_that_were_reached() {
    let limits = Limits::default();
    limits.interrupt();
    let found =
        solve_mean_field(&Field(vec![3.0], |_: &[f64]| Some(vec![1.0])), &[Observable(0)], &[0.0, 1.0], &limits);
    assert!(found.is_ok_and(|found| found.rows == [[3.0]] && found.limit == Some(Limit::Interrupt)));
}

#[test]
fn an_equilibrium_costs_nothing_however_long_it_lasts() {
    let exchange =
        |x: &[f64]| Some(vec![0.7 * x[1] - 3.1 * x[0].min(x[1] + 5.0), 3.1 * x[0].min(x[1] + 5.0) - 0.7 * x[1]]);
    let found = first_population(&Field(vec![1e6, 0.0], exchange), &[0.0, 1e9]).unwrap();
    assert!((found.rows[1][0] / (0.7e6 / 3.8) - 1.0).abs() < 1e-8 && found.steps < 2000, "{found:?}");
}
