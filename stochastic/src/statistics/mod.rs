//! Estimates and tests from independent samples.

mod binomial;
mod exact_sum;
mod moments;
#[cfg(test)]
mod tests;
mod wald;

pub use binomial::Tally;
pub(crate) use binomial::runs_for_precision;
pub use exact_sum::ExactSum;
pub(crate) use exact_sum::{two_product, two_sum};
pub use moments::{Moments, Student};
pub(crate) use wald::{Finding, Wald};
