//! The values that stores hold.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use abccheck_frontend::carma::tree::Symbol;

/// Equality is the language's `==`: by content, with an integer never equal to a real.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Value {
    #[default]
    None,
    Bool(bool),
    Int(i32),
    Real(Real),
    /// A member of an enumeration, or a state.
    Symbol(Symbol),
    Location(u32),
    Edge(u32),
    List(Items),
    /// Sorted, and without repeats.
    Set(Items),
    Record(u32, Items),
    /// Bounds on a real that varies over a stretch of time. No store holds one.
    Between(Arc<[Real; 2]>),
    /// The number of a formula in unknown counts. No store holds one either.
    Formula(u32),
}

pub type Items = Arc<Vec<Value>>;

/// A real as Java compares boxed ones: all NaNs are equal, and 0.0 is not -0.0.
#[derive(Clone, Copy, Debug)]
pub struct Real(pub f64);

impl Real {
    fn canonical(self) -> f64 {
        if self.0.is_nan() { f64::NAN } else { self.0 }
    }
}

impl PartialEq for Real {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Real {}

impl Ord for Real {
    fn cmp(&self, other: &Self) -> Ordering {
        self.canonical().total_cmp(&other.canonical())
    }
}

impl PartialOrd for Real {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Real {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.canonical().to_bits().hash(state);
    }
}

impl Value {
    pub fn real(real: f64) -> Self {
        Self::Real(Real(real))
    }

    pub fn between(low: f64, high: f64) -> Self {
        if low == high {
            return Self::real(low);
        }
        let or = |bound: f64, widest: f64| Real(if bound.is_nan() { widest } else { bound });
        Self::Between(Arc::new([or(low, f64::NEG_INFINITY), or(high, f64::INFINITY)]))
    }

    pub fn set(elements: impl IntoIterator<Item = Self>) -> Self {
        let mut elements: Vec<_> = elements.into_iter().collect();
        elements.sort();
        elements.dedup();
        Self::Set(elements.into())
    }

    #[inline]
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Int(integer) => Some(integer.into()),
            Self::Real(Real(real)) => Some(real),
            _ => None,
        }
    }

    pub fn bounds(&self) -> Option<(f64, f64)> {
        match self {
            Self::Between(bounds) => Some((bounds[0].0, bounds[1].0)),
            _ => self.number().map(|number| (number, number)),
        }
    }

    /// The elements or the fields; none for a simple value.
    pub fn parts(&self) -> &[Self] {
        match self {
            Self::List(parts) | Self::Set(parts) | Self::Record(_, parts) => parts,
            _ => &[],
        }
    }

    pub fn varies(&self) -> bool {
        matches!(self, Self::Between(_) | Self::Formula(_)) || self.parts().iter().any(Self::varies)
    }

    /// The number of values in it, and their depth.
    pub fn extent(&self) -> (usize, usize) {
        let add = |(size, depth): (usize, usize), (more, inner): (usize, usize)| (size + more, depth.max(inner + 1));
        self.parts().iter().map(Self::extent).fold((1, 0), add)
    }
}
