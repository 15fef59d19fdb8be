//! Real weights, from which one is drawn in logarithmic time.

/// A complete binary tree in an array. Each sum is computed afresh from its two children, so no error builds up.
#[derive(Debug)]
pub struct SumTree {
    sums: Vec<f64>,
}

impl Default for SumTree {
    fn default() -> Self {
        Self { sums: vec![0.0; 2] }
    }
}

impl SumTree {
    #[inline]
    pub fn total(&self) -> f64 {
        self.sums[1]
    }

    #[inline]
    pub fn set(&mut self, leaf: usize, weight: f64) {
        while leaf >= self.sums.len() / 2 {
            self.grow();
        }
        let mut node = self.sums.len() / 2 + leaf;
        self.sums[node] = weight;
        while node > 1 {
            node /= 2;
            self.sums[node] = self.sums[2 * node] + self.sums[2 * node + 1];
        }
    }

    #[cold]
    fn grow(&mut self) {
        let leaves = self.sums.len();
        let mut sums = vec![0.0; 2 * leaves];
        sums[leaves..][..leaves / 2].copy_from_slice(&self.sums[leaves / 2..]);
        (1..leaves).rev().for_each(|node| sums[node] = sums[2 * node] + sums[2 * node + 1]);
        self.sums = sums;
    }

    /// The leaf at a fraction of the total. Its weight is positive, whatever the rounding.
    #[inline]
    pub fn leaf_at(&self, fraction: f64) -> usize {
        let (mut node, mut left_over, leaves) = (1, fraction * self.total(), self.sums.len() / 2);
        while node < leaves {
            let (left, right) = (self.sums[2 * node], self.sums[2 * node + 1]);
            let goes_right = (left_over >= left) & (right > 0.0);
            left_over -= if goes_right { left } else { 0.0 };
            node = 2 * node + usize::from(goes_right);
        }
        node - leaves
    }
}
