//! A model's names as the identifiers of another language.

use hashbrown::{HashMap, HashSet};

/// Gives out distinct identifiers, each as close to its name as it can be.
pub(crate) struct Names {
    taken: HashSet<String>,
    /// The last number that was put after each stem.
    numbers: HashMap<String, usize>,
}

impl Names {
    pub fn avoiding(keywords: impl Iterator<Item = String>) -> Self {
        Self { taken: keywords.collect(), numbers: HashMap::new() }
    }

    /// `Waiting(2)` becomes `Waiting_2`.
    pub fn stem(name: &str) -> String {
        let words = name.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').filter(|word| !word.is_empty());
        let mut stem = words.collect::<Vec<_>>().join("_");
        if !stem.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') {
            stem.insert(0, '_');
        }
        stem
    }

    /// A keyword or a name that is taken gets a `_`, then a number.
    pub fn fresh(&mut self, name: &str) -> String {
        let stem = Self::stem(name);
        let mut identifier = stem.clone();
        while !self.taken.insert(identifier.clone()) {
            let number = self.numbers.entry_ref(&stem).or_default();
            *number += 1;
            identifier = if *number == 1 { format!("{stem}_") } else { format!("{stem}_{number}") };
        }
        identifier
    }
}
