//! Solves mean-field equations with adaptive steps.
//!
//! Dormand and Prince's explicit method goes first, since its cost is linear in the size of the system. When its steps
//! are so short that a dense Jacobian is the cheaper way on, implicit backward differences take over. (The crate's
//! Radau method is no use here: it can accept a step whose Newton iteration has not converged.)

#[cfg(test)]
mod tests;

use std::cell::RefCell;

use abccheck_lts::{Limit, Limits, MeanField, Observable};
use abccheck_source::{Diagnostic, Fault};
use ivp::methods::{BDF, DOPRI5, Tolerance};
use ivp::prelude::{ControlFlag, FirstOrderSystem, Status, StepInterpolant};
use ivp::solout::SolOut;

/// The error allowed in one step, as a fraction of a population and in agents.
const RELATIVE_ERROR: f64 = 1e-10;
const ABSOLUTE_ERROR: f64 = 1e-10;
/// The explicit steps between two looks at the pace, and the steps of a whole solution.
const STRETCH: usize = 500;
const MOST_STEPS: usize = 20_000_000;
/// The largest system whose Jacobian is stored.
const MOST_IMPLICIT: usize = 3000;
/// Relative to the whole time, the least distance to a horizon. It doubles while horizons come sooner.
const SHORTEST: f64 = 1e-13;
/// How often in a row the solver may begin again with almost no time gone by.
const MOST_STALLS: usize = 3;

#[derive(Clone, Debug, Default)]
pub struct Trajectory {
    /// For each time that was reached, the value of each measure.
    pub rows: Vec<Vec<f64>>,
    pub steps: usize,
    /// Where the implicit method took over.
    pub stiff_from: Option<f64>,
    pub limit: Option<Limit>,
}

/// The solver cannot be given an error, so a fault becomes a step that it rejects. That is right for a trial point which
/// overshoots; a real fault makes the steps vanish, and is reported then.
struct Equations<'a> {
    field: &'a dyn MeanField,
    origin: f64,
    /// The last time before the field's horizon, where it may jump.
    last: f64,
    fault: RefCell<Option<Fault>>,
}

impl FirstOrderSystem for Equations<'_> {
    fn derivative(&self, time: f64, populations: &[f64], change: &mut [f64]) {
        if let Err(fault) = self.field.derivative((self.origin + time).min(self.last), populations, change) {
            self.fault.borrow_mut().get_or_insert(fault);
            change.fill(f64::NAN);
        }
    }
}

/// Follows the accepted steps, and samples the measures between them.
struct Sampling<'a> {
    field: &'a dyn MeanField,
    measures: &'a [Observable],
    times: &'a [f64],
    limits: &'a Limits,
    /// Each stretch counts its time from here, so that a sharp corner can take steps far below the clock's precision.
    origin: f64,
    time: f64,
    populations: Vec<f64>,
    trajectory: Trajectory,
    fault: Option<Fault>,
}

impl Sampling<'_> {
    fn sample_until(&mut self, time: f64, between: Option<&StepInterpolant<'_>>) -> Result<(), Fault> {
        while let Some(&due) = self.times.get(self.trajectory.rows.len()).filter(|&&due| due <= time) {
            let mut populations = self.populations.clone();
            between.inspect(|between| between.interpolate(due - self.origin, &mut populations));
            let row = self.measures.iter().map(|&measure| self.field.observe(&populations, measure));
            self.trajectory.rows.push(row.collect::<Result<_, _>>()?);
        }
        Ok(())
    }
}

impl SolOut for Sampling<'_> {
    fn solout(&mut self, _: f64, time: &mut f64, now: &mut [f64], step: Option<&StepInterpolant<'_>>) -> ControlFlag {
        if !now.iter().all(|population| population.is_finite()) {
            return ControlFlag::Interrupt;
        }
        self.time = self.origin + *time;
        self.populations.copy_from_slice(now);
        self.fault = self.sample_until(self.time, step).err();
        self.trajectory.limit = self.limits.reached();
        if self.fault.is_some() || self.trajectory.limit.is_some() {
            ControlFlag::Interrupt
        } else {
            ControlFlag::Continue
        }
    }
}

/// The measures at each of the times, which rise from 0. A limit leaves the earlier ones.
pub fn solve_mean_field(
    field: &dyn MeanField,
    measures: &[Observable],
    times: &[f64],
    limits: &Limits,
) -> Result<Trajectory, Fault> {
    let (populations, trajectory) = (field.initial(), Trajectory::default());
    let (size, end) = (populations.len(), times.last().copied().unwrap_or(0.0));
    field.derivative(0.0, &populations, &mut vec![0.0; size])?;
    let mut sampling =
        Sampling { field, measures, times, limits, origin: 0.0, time: 0.0, populations, trajectory, fault: None };
    let (mut stalls, mut shortest) = (0, SHORTEST * end);
    while size > 0 && sampling.time < end {
        let (from, start) = (sampling.time, sampling.populations.clone());
        let horizon = field.horizon(from, end);
        let until = horizon.max(from + shortest).min(end);
        shortest = if horizon < until { 2.0 * shortest } else { SHORTEST * end };
        let equations = Equations { field, origin: from, last: until.next_down(), fault: RefCell::new(None) };
        sampling.origin = from;
        let (relative, absolute) = (Tolerance::Scalar(RELATIVE_ERROR), Tolerance::Scalar(ABSOLUTE_ERROR));
        let is_implicit = sampling.trajectory.stiff_from.is_some();
        let stretch = if is_implicit {
            let method = BDF { max_steps: 100 * STRETCH, newton_tol: Some(0.01), ..BDF::default() };
            method.solve(&equations, 0.0, &start, until - from, relative, absolute, Some(&mut sampling))
        } else {
            let method = DOPRI5 { max_steps: STRETCH, stiff_test: usize::MAX, ..DOPRI5::default() };
            method.solve(&equations, 0.0, &start, until - from, relative, absolute, Some(&mut sampling))
        };
        let stretch = stretch.map_err(|cause| failure(sampling.time, &cause.to_string()))?;
        sampling.trajectory.steps += stretch.steps.total;
        if let Some(fault) = sampling.fault {
            return Err(fault);
        }
        if sampling.trajectory.limit.is_some() {
            return Ok(sampling.trajectory);
        }
        let can_go_on = stretch.status == Status::NeedLargerNMax && sampling.time > from;
        let steps_left = (until - sampling.time) / (sampling.time - from) * stretch.steps.total as f64;
        let is_dear = !can_go_on || steps_left > (5 * size * size).clamp(10 * STRETCH, MOST_STEPS / 2) as f64;
        stalls = if sampling.time - from > 1e-6 * end || stretch.status == Status::Success { 0 } else { stalls + 1 };
        match stretch.status {
            _ if sampling.trajectory.steps > MOST_STEPS => {
                return Err(failure(sampling.time, &format!("the solver is past the limit of {MOST_STEPS} steps")));
            }
            Status::Success => sampling.time = until,
            // Rounding can leave a last step that is too short to take.
            Status::StepSizeTooSmall if until - sampling.time < 1e-14 * end => sampling.time = until,
            _ if !is_implicit && is_dear && size <= MOST_IMPLICIT => {
                sampling.trajectory.stiff_from = Some(sampling.time)
            }
            _ if can_go_on => {}
            Status::StepSizeTooSmall if stalls <= MOST_STALLS => {}
            _ => {
                return Err(equations
                    .fault
                    .take()
                    .unwrap_or_else(|| failure(sampling.time, "the steps have become too small")));
            }
        }
    }
    sampling.sample_until(end, None)?;
    Ok(sampling.trajectory)
}

fn failure(time: f64, cause: &str) -> Fault {
    Diagnostic::error(format!("the mean field cannot be solved beyond time {time}: {cause}"))
        .help("a population may grow without bound there, or a rate may jump back and forth")
        .into()
}
