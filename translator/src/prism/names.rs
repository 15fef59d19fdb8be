//! A model's names as identifiers that PRISM and Storm accept.

use hashbrown::{HashMap, HashSet};

/// Reserved by one tool or the other, even between quotes.
const WORDS: &str = "abs bool ceil clock const ctmc ctmdp deadlock double dtmc endinit endinvariant endmodule \
    endobservables endplayer endrewards endsystem false filter floor formula func global init int invariant label log ma \
    max mdp min mod module nondeterministic observable observables of player pomdp popta pow prob probabilistic pta rate \
    rewards round smg stochastic system true";

/// The operators of the property language, which a reward's name may be since it stands between quotes.
const OPERATORS: &str = "A C E F G I LRA P Pmax Pmin R Rmax Rmin S T U W X";

/// Gives out distinct identifiers, each as close to its name as it can be.
pub(super) struct Names {
    taken: HashSet<String>,
    /// The last number that was put after each stem.
    numbers: HashMap<String, usize>,
}

impl Names {
    pub fn for_rewards() -> Self {
        Self { taken: WORDS.split_whitespace().map(String::from).collect(), numbers: HashMap::new() }
    }

    pub fn for_identifiers() -> Self {
        let mut names = Self::for_rewards();
        names.taken.extend(OPERATORS.split_whitespace().map(String::from));
        names
    }

    /// `Waiting(2)` becomes `Waiting_2`, and a keyword or a name that is taken gets a `_`, then a number.
    pub fn fresh(&mut self, name: &str) -> String {
        let words = name.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').filter(|word| !word.is_empty());
        let mut stem = words.collect::<Vec<_>>().join("_");
        if !stem.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') {
            stem.insert(0, '_');
        }
        let mut identifier = stem.clone();
        while !self.taken.insert(identifier.clone()) {
            let number = self.numbers.entry_ref(&stem).or_default();
            *number += 1;
            identifier = if *number == 1 { format!("{stem}_") } else { format!("{stem}_{number}") };
        }
        identifier
    }

    /// The opening of a measure's reward structure, which says so if the name had to change.
    pub fn reward(&mut self, measure: &str) -> String {
        match self.fresh(measure) {
            name if name == measure => format!("\nrewards \"{name}\"\n"),
            name => format!("\n// The measure {}\nrewards \"{name}\"\n", measure.escape_default()),
        }
    }
}
