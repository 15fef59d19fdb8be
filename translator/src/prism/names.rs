//! A model's names as identifiers that PRISM and Storm accept.

use crate::names::Names;

/// Reserved by one tool or the other, even between quotes.
const WORDS: &str = "abs bool ceil clock const ctmc ctmdp deadlock double dtmc endinit endinvariant endmodule \
    endobservables endplayer endrewards endsystem false filter floor formula func global init int invariant label log ma \
    max mdp min mod module nondeterministic observable observables of player pomdp popta pow prob probabilistic pta rate \
    rewards round smg stochastic system true";

/// The operators of the property language, which a reward's name may be since it stands between quotes.
const OPERATORS: &str = "A C E F G I LRA P Pmax Pmin R Rmax Rmin S T U W X";

pub(super) fn for_rewards() -> Names {
    Names::avoiding(WORDS.split_whitespace().map(String::from))
}

pub(super) fn for_identifiers() -> Names {
    Names::avoiding(WORDS.split_whitespace().chain(OPERATORS.split_whitespace()).map(String::from))
}

/// The opening of a measure's reward structure, which says so if the name had to change.
pub(super) fn reward(names: &mut Names, measure: &str) -> String {
    match names.fresh(measure) {
        name if name == measure => format!("\nrewards \"{name}\"\n"),
        name => format!("\n// The measure {}\nrewards \"{name}\"\n", measure.escape_default()),
    }
}
