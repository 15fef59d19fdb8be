//! Which inputs a sweep takes, and in what order.

use std::num::NonZeroU64;
use std::ops::Range;

use abccheck_lts::{InputIndex, random_stream};
use rand::RngCore;

const ROUNDS: u64 = 6;

#[derive(Clone, Debug)]
pub(crate) struct Inputs {
    /// The size of the whole space.
    pub space: InputIndex,
    /// The positions to work on.
    pub positions: Range<InputIndex>,
    /// The seed of a sample. Without one, an input's position is its index.
    pub seed: Option<u64>,
}

impl Inputs {
    /// A sample that is no smaller than the space is the whole space.
    pub fn new(space: InputIndex, sample: Option<NonZeroU64>, seed: u64) -> Self {
        match sample.map(|size| InputIndex::from(size.get())).filter(|&size| size < space) {
            Some(size) => Self { space, positions: 0..size, seed: Some(seed) },
            None => Self { space, positions: 0..space, seed: None },
        }
    }

    /// A sample is the start of a random permutation, so it has no repeats and needs no memory. The permutation is a
    /// Feistel network on a power of 4, applied again until the result is in the space.
    pub fn at(&self, position: InputIndex) -> InputIndex {
        let Some(seed) = self.seed else { return position };
        let half = (InputIndex::BITS - self.space.leading_zeros()).div_ceil(2);
        let mask = u64::MAX >> (u64::BITS - half);
        let mut index = position;
        loop {
            let (mut left, mut right) = ((index >> half) as u64, index as u64 & mask);
            for round in 0..ROUNDS {
                let key = random_stream(seed, round).next_u64();
                (left, right) = (right, left ^ (random_stream(key, right).next_u64() & mask));
            }
            index = InputIndex::from(left) << half | InputIndex::from(right);
            if index < self.space {
                return index;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_has_no_repeats_and_covers_the_space_evenly() {
        let mut taken = [0; 37];
        for seed in 0..1000 {
            let inputs = Inputs::new(37, NonZeroU64::new(10), seed);
            let sample: std::collections::HashSet<_> =
                inputs.positions.clone().map(|position| inputs.at(position)).collect();
            assert_eq!(sample.len(), 10);
            sample.into_iter().for_each(|index| taken[index as usize] += 1);
        }
        assert!(taken.iter().all(|count| (210..330).contains(count)), "{taken:?}");
    }
}
