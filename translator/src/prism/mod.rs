//! Continuous-time Markov chains in the PRISM language, which Storm reads too.

mod chain;
mod counted;
mod names;

pub use chain::ChainWriter;
pub(crate) use counted::counted;

/// A literal that reads back as the same real, and is never taken for an integer.
pub(crate) fn real(x: f64) -> String {
    format!("{x:?}")
}
