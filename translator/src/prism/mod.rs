//! Continuous-time Markov chains in the PRISM language, which Storm reads too.

mod chain;
mod counted;
mod names;

pub use chain::ChainWriter;
pub(crate) use counted::counted;

/// The comment before the loop of the final states.
const STAYING: &str = "  // A final state stays as it is. With no step at all, it would earn no reward in Storm.";

/// A disjunction in brackets, as a balanced tree so that a long one does not exhaust a parser's stack.
fn any_of(conditions: &[String]) -> String {
    match conditions.split_at(conditions.len() / 2) {
        (_, []) => "(false)".into(),
        _ if conditions.len() <= 16 => format!("({})", conditions.join(" | ")),
        (first, second) => format!("({}\n    | {})", any_of(first), any_of(second)),
    }
}

/// A literal that reads back as the same real, and is never taken for an integer.
pub(crate) fn real(x: f64) -> String {
    format!("{x:?}")
}
