//! The values that labels carry and formulas compare.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// Equality and order are structural, by kind first; [`Value::same`] is the equality that formulas use.
#[derive(Clone, Debug)]
pub enum Value {
    Int(i64),
    Real(f64),
    Bool(bool),
    /// A name: an atom, an instance, a member of an enumeration.
    Atom(Arc<str>),
    Vector(Arc<[Value]>),
}

impl Value {
    pub fn atom(name: &str) -> Self {
        Self::Atom(name.into())
    }

    /// A number as a real.
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Int(n) => Some(n as f64),
            Self::Real(x) => Some(x),
            _ => None,
        }
    }

    /// Equality under which the integer 3 is the real 3.0.
    pub fn same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Real(_), _) | (_, Self::Real(_)) => self.number().is_some_and(|x| Some(x) == other.number()),
            (Self::Vector(a), Self::Vector(b)) => a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| a.same(b)),
            _ => self == other,
        }
    }

    /// "an integer", "an atom" and so on, for messages.
    pub fn kind(&self) -> &'static str {
        ["an integer", "a real", "a truth value", "an atom", "a vector"][self.rank()]
    }

    fn rank(&self) -> usize {
        match self {
            Self::Int(_) => 0,
            Self::Real(_) => 1,
            Self::Bool(_) => 2,
            Self::Atom(_) => 3,
            Self::Vector(_) => 4,
        }
    }
}

impl PartialEq for Value {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Int(a), Self::Int(b)) => a == b,
            (Self::Real(a), Self::Real(b)) => a.to_bits() == b.to_bits(),
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Atom(a), Self::Atom(b)) => Arc::ptr_eq(a, b) || a == b,
            (Self::Vector(a), Self::Vector(b)) => Arc::ptr_eq(a, b) || a == b,
            _ => false,
        }
    }
}

impl Eq for Value {}

impl Ord for Value {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Int(a), Self::Int(b)) => a.cmp(b),
            (Self::Real(a), Self::Real(b)) => a.total_cmp(b),
            (Self::Bool(a), Self::Bool(b)) => a.cmp(b),
            (Self::Atom(a), Self::Atom(b)) => a.cmp(b),
            (Self::Vector(a), Self::Vector(b)) => a.cmp(b),
            _ => self.rank().cmp(&other.rank()),
        }
    }
}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Int(n) => n.hash(state),
            Self::Real(x) => x.to_bits().hash(state),
            Self::Bool(b) => b.hash(state),
            Self::Atom(name) => name.hash(state),
            Self::Vector(items) => items.hash(state),
        }
    }
}

/// Without spaces or quotes; the alternate form, `{:#}`, has both, as a model would spell the value.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(n) => write!(f, "{n}"),
            Self::Real(x) => write!(f, "{x}"),
            Self::Bool(b) => write!(f, "{b}"),
            Self::Atom(name) if f.alternate() => write!(f, "'{name}'"),
            Self::Atom(name) => f.write_str(name),
            Self::Vector(items) => {
                f.write_str("[")?;
                write_separated(f, items)?;
                f.write_str("]")
            }
        }
    }
}

pub(crate) fn write_separated(f: &mut fmt::Formatter<'_>, items: &[Value]) -> fmt::Result {
    for (index, item) in items.iter().enumerate() {
        if index > 0 {
            f.write_str(if f.alternate() { ", " } else { "," })?;
        }
        fmt::Display::fmt(item, f)?;
    }
    Ok(())
}

impl FromIterator<Value> for Value {
    fn from_iter<I: IntoIterator<Item = Value>>(items: I) -> Self {
        Self::Vector(items.into_iter().collect())
    }
}
