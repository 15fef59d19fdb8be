//! Simulation, statistical checking, Markov chain numerics and fluid equations.

mod chain;
mod checking;
mod explored;
mod fluid;
mod monitor;
mod numerics;
mod sampling;
mod statistics;
mod steady;

pub use checking::{Answer, Answers, Batch, Conclusion, Division, Engine, Settings, Summary, check};
pub use explored::Size;
pub use fluid::{Trajectory, solve_mean_field};
pub use numerics::Bounds;
pub use sampling::{Sampler, Series, sample_series, sample_times};
pub use statistics::{ExactSum, Moments, Student, Tally};
pub use steady::{Solution, Steady, steady};
