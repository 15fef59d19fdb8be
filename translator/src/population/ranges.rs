//! Checks that the rates and probabilities of a mean field are what they may be.

use abccheck_source::{Diagnostic, Fault, Span};

use super::{Function, Term};

/// A number that must be between 0 and `most` while there are agents to use it.
pub(crate) struct Range {
    term: Term,
    most: f64,
    /// Such as "the rate of `a`".
    what: String,
    span: Span,
}

impl Range {
    /// None if the number is a valid constant.
    pub fn new(agents: Term, number: &Term, most: f64, what: impl Fn() -> String, span: Span) -> Option<Self> {
        let is_valid = number.constant().is_some_and(|number| !is_outside(number, most));
        let term = || Term::apply(Function::If, [agents, number.clone(), Term::Constant(0.0)]);
        (!is_valid).then(|| Self { term: term(), most, what: what(), span })
    }

    /// `values` gives all that terms read, from counts that have been through a function; `exact` is that of the counts
    /// as they are.
    ///
    /// A formula such as `1 / |S|` or `|I| - 1` is valid on whole counts only, so a number is wrong only if it is still
    /// so when the counts are rounded down, and when they are rounded up.
    pub fn check(
        ranges: &[Self],
        time: f64,
        exact: &[f64],
        values: impl Fn(fn(f64) -> f64) -> Vec<f64>,
    ) -> Result<(), Fault> {
        let mut rounded = None;
        for Self { term, most, what, span } in ranges {
            let at = |values: &[f64]| term.value(&|index| values[index as usize]);
            let around = || [values(|x| (x * (1.0 - 1e-6)).floor()), values(|x| (x * (1.0 + 1e-6)).ceil())];
            if is_outside(at(exact), *most)
                && rounded.get_or_insert_with(around).iter().all(|values| is_outside(at(values), *most))
            {
                let flaw = if at(exact) < 0.0 { "negative" } else { "above 1" };
                let message = format!("in the mean field, {what} is {flaw} at time {time:.6}");
                return Err(Diagnostic::error(message).at(*span, "in this action").into());
            }
        }
        Ok(())
    }
}

fn is_outside(number: f64, most: f64) -> bool {
    number < -1e-12 || number > most + 1e-12
}
