//! Sums without rounding, which therefore do not depend on the order or the grouping of their terms.

/// A sum, and what rounding took from it.
#[inline]
pub(crate) fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let from_b = sum - a;
    (sum, (a - (sum - from_b)) + (b - from_b))
}

/// A product, and what rounding took from it.
#[inline]
pub(crate) fn two_product(a: f64, b: f64) -> (f64, f64) {
    let product = a * b;
    (product, a.mul_add(b, -product))
}

/// One of Shewchuk's expansions: doubles whose bits do not overlap, the least first. Counts need only one.
#[derive(Clone, Debug, Default)]
pub struct ExactSum(Vec<f64>);

impl ExactSum {
    pub fn add(&mut self, mut term: f64) {
        let mut kept = 0;
        for at in 0..self.0.len() {
            let (sum, lost) = two_sum(term, self.0[at]);
            term = sum;
            if lost != 0.0 && sum.is_finite() {
                self.0[kept] = lost;
                kept += 1;
            }
        }
        self.0.truncate(kept);
        if term != 0.0 {
            self.0.push(term);
        }
    }

    pub(crate) fn add_product(&mut self, a: f64, b: f64) {
        let (product, lost) = two_product(a, b);
        self.add(product);
        if lost != 0.0 && product.is_finite() {
            self.add(lost);
        }
    }

    /// Numbers that add up to the sum exactly. Collecting them gives it back.
    pub fn parts(&self) -> &[f64] {
        &self.0
    }

    /// The nearest double.
    pub fn value(&self) -> f64 {
        let mut parts = self.0.iter().rev();
        let mut total = parts.next().copied().unwrap_or(0.0);
        while let Some(&part) = parts.next() {
            let (sum, lost) = two_sum(total, part);
            total = sum;
            if lost != 0.0 {
                // What looks like a tie between two doubles is broken by the parts below it.
                let is_past_half = parts.next().is_some_and(|&rest| (rest < 0.0) == (lost < 0.0));
                let other = total + 2.0 * lost;
                return if is_past_half && other - total == 2.0 * lost { other } else { total };
            }
        }
        total
    }
}

impl Extend<f64> for ExactSum {
    fn extend<I: IntoIterator<Item = f64>>(&mut self, terms: I) {
        terms.into_iter().for_each(|term| self.add(term));
    }
}

impl FromIterator<f64> for ExactSum {
    fn from_iter<I: IntoIterator<Item = f64>>(terms: I) -> Self {
        let mut sum = Self::default();
        sum.extend(terms);
        sum
    }
}
