//! Probabilities and means on a finite chain. Every result is a pair of bounds.

mod bounds;
mod elimination;
mod krylov;
mod long_run;
mod paths;
mod poisson;
mod refinement;
mod region;
mod scaled;
mod squaring;
#[cfg(test)]
mod tests;
mod transient;

use abccheck_lts::{Limit, Limits};

pub use bounds::Bounds;
pub(crate) use long_run::LongRun;
pub(crate) use paths::{next, until};
pub(crate) use transient::{Moment, transient};

pub(crate) const NUMERICAL_PRECISION: f64 = 1e-8;

/// How hard to try.
#[derive(Clone, Copy)]
pub(crate) struct Effort<'a> {
    pub limits: &'a Limits,
    /// The error to stay within, relative to the largest value.
    pub precision: f64,
    /// Roughly the most multiplications that one solution may take.
    pub work: f64,
}

/// Why there is no result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stop {
    Limit(Limit),
    /// Uniformisation would take this many steps.
    Stiff(f64),
    Unconverged,
}

impl Effort<'_> {
    pub fn go_on(&self) -> Result<(), Stop> {
        self.limits.reached().map_or(Ok(()), |limit| Err(Stop::Limit(limit)))
    }
}

impl std::fmt::Display for Stop {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Limit(limit) => write!(f, "{limit} stopped the numerical solution"),
            Self::Stiff(steps) => write!(f, "uniformisation would take {steps:.1e} steps"),
            Self::Unconverged => f.write_str("the linear solver did not converge"),
        }
    }
}
