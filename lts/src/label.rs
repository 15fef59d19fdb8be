//! What a step is labelled with.

use std::fmt;
use std::sync::Arc;

use crate::Value;

/// An event such as `send(C1,propose,1)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Label {
    pub name: Arc<str>,
    pub terms: Vec<Value>,
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        if self.terms.is_empty() {
            return Ok(());
        }
        f.write_str("(")?;
        crate::value::write_separated(f, &self.terms)?;
        f.write_str(")")
    }
}

/// A step's labels, interned by a cursor and its forks: equal sets have equal ids, and ids are dense.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LabelSet(pub u32);

impl LabelSet {
    /// The empty set.
    pub const TAU: Self = Self(0);
}
