//! The input space, in which any input is computed from its number and nothing is listed.

use std::sync::Arc;

use abccheck_lts::{InputIndex, Value};

#[derive(Clone, Debug)]
pub(super) enum Domain {
    Elements(Arc<[Value]>),
    /// The first integer, and how many there are.
    Range(i64, InputIndex),
    /// In lexicographic order of positions.
    Permutations(Arc<[Value]>),
    /// Of a set; bit `i` of the number says whether element `i` is in.
    Subsets(Arc<[Value]>),
    /// On so many vertices; the bits of the number are the edges 1-2, 1-3, ..., 2-3, ...
    Graphs(usize),
}

impl Domain {
    /// None if it needs more than 128 bits.
    pub fn size(&self) -> Option<InputIndex> {
        let power = |bits: usize| InputIndex::checked_shl(1, u32::try_from(bits).ok()?);
        match self {
            Self::Elements(items) => Some(items.len() as InputIndex),
            Self::Range(_, count) => Some(*count),
            Self::Permutations(items) => (1..=items.len() as InputIndex).try_fold(1, InputIndex::checked_mul),
            Self::Subsets(items) => power(items.len()),
            Self::Graphs(vertices) => power(vertices.checked_mul(vertices.saturating_sub(1))? / 2),
        }
    }

    pub fn get(&self, mut number: InputIndex) -> Value {
        match self {
            Self::Elements(items) => items[number as usize].clone(),
            Self::Range(first, _) => Value::Int(first.wrapping_add(number as i64)),
            Self::Permutations(items) => {
                let mut picks = vec![0; items.len()];
                for (radix, pick) in (1..).zip(picks.iter_mut().rev()) {
                    (number, *pick) = (number / radix, (number % radix) as usize);
                }
                let mut left = items.to_vec();
                picks.into_iter().map(|pick| left.remove(pick)).collect()
            }
            Self::Subsets(items) => items
                .iter()
                .enumerate()
                .filter(|(bit, _)| number >> bit & 1 == 1)
                .map(|(_, item)| item.clone())
                .collect(),
            &Self::Graphs(vertices) => {
                let mut neighbours = vec![Vec::new(); vertices + 1];
                let edges = (1..=vertices).flat_map(|a| (a + 1..=vertices).map(move |b| (a, b)));
                for (_, (a, b)) in edges.enumerate().filter(|(bit, _)| number >> bit & 1 == 1) {
                    neighbours[a].push(Value::Int(b as i64));
                    neighbours[b].push(Value::Int(a as i64));
                }
                neighbours.into_iter().map(Value::from_iter).collect()
            }
        }
    }

    pub fn contains(&self, value: &Value) -> bool {
        let sorted = |items: &[Value]| {
            let mut items = items.to_vec();
            items.sort();
            items
        };
        match (self, value) {
            (Self::Elements(items), _) => items.contains(value),
            (Self::Range(first, count), Value::Int(n)) => n >= first && InputIndex::from(n.abs_diff(*first)) < *count,
            (Self::Permutations(items), Value::Vector(given)) => sorted(items) == sorted(given),
            (Self::Subsets(items), Value::Vector(given)) => {
                given.is_sorted_by(|a, b| a < b) && given.iter().all(|item| items.binary_search(item).is_ok())
            }
            (Self::Graphs(vertices), Value::Vector(rows)) => {
                let row = |vertex: i64| match rows.get(usize::try_from(vertex).ok()?) {
                    Some(Value::Vector(row)) => Some(row),
                    _ => None,
                };
                let mirrored = |a: i64, b: &Value| matches!(*b, Value::Int(b) if a != b && a != 0 && row(b).is_some_and(|back| back.contains(&Value::Int(a))));
                rows.len() == vertices + 1
                    && (0..rows.len() as i64).all(|a| row(a).is_some_and(|row| row.iter().all(|b| mirrored(a, b))))
            }
            _ => false,
        }
    }
}

/// One input, or one member of a family.
#[derive(Debug)]
pub(super) struct Dimension {
    /// Such as `graph` or `wish[1]`.
    pub name: String,
    pub domain: Domain,
}

#[derive(Debug)]
pub(super) struct Declared {
    pub name: Arc<str>,
    pub first_dimension: usize,
    /// The indices of a family.
    pub indices: Option<Arc<[Value]>>,
}

/// Inputs are numbered like an odometer: the last dimension varies fastest.
#[derive(Debug, Default)]
pub(super) struct InputSpace {
    pub declared: Vec<Declared>,
    pub dimensions: Vec<Dimension>,
}

impl InputSpace {
    pub fn size(&self) -> Option<InputIndex> {
        self.dimensions.iter().try_fold(1, |size: InputIndex, dimension| size.checked_mul(dimension.domain.size()?))
    }

    /// The value of each dimension.
    pub fn get(&self, mut number: InputIndex) -> Vec<Value> {
        let mut values = Vec::with_capacity(self.dimensions.len());
        for Dimension { domain, .. } in self.dimensions.iter().rev() {
            let size = domain.size().unwrap_or(1);
            values.push(domain.get(number % size));
            number /= size;
        }
        values.reverse();
        values
    }

    /// Which dimension `name` or `name[index]` is.
    pub fn position(&self, input: usize, index: Option<&Value>) -> Result<usize, String> {
        let Declared { name, first_dimension, indices } = &self.declared[input];
        match (indices, index) {
            (None, None) => Ok(*first_dimension),
            (Some(indices), Some(index)) => match indices.iter().position(|known| known == index) {
                Some(offset) => Ok(first_dimension + offset),
                None => Err(format!("the family `{name}` has no member {index:#}")),
            },
            (Some(_), None) => Err(format!("`{name}` is a family of inputs, and needs an index")),
            (None, Some(_)) => Err(format!("`{name}` is not a family of inputs")),
        }
    }
}
