//! Simulation, statistical checking, Markov chain numerics and fluid equations.

mod fluid;

pub use fluid::{Trajectory, solve_mean_field};
