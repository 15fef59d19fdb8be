//! An interval that holds a value.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bounds {
    pub low: f64,
    pub high: f64,
}

/// The greatest number below 1.
const NEARLY_ONE: f64 = 1.0 - f64::EPSILON / 2.0;

impl Bounds {
    pub fn exactly(value: f64) -> Self {
        Self { low: value, high: value }
    }

    pub fn around(value: f64, error: f64) -> Self {
        Self { low: value - error, high: value + error }
    }

    pub fn middle(self) -> f64 {
        self.low + self.radius()
    }

    pub fn radius(self) -> f64 {
        (self.high - self.low) / 2.0
    }

    /// Whether the middle is this close to the value: absolutely up to 1, and relatively above.
    pub(crate) fn is_within(self, precision: f64) -> bool {
        self.radius() <= precision * self.middle().abs().max(1.0) && self.radius().is_finite()
    }

    /// The least interval that holds all of these.
    pub(crate) fn hull(all: impl IntoIterator<Item = Self>) -> Self {
        let empty = Self { low: f64::INFINITY, high: f64::NEG_INFINITY };
        all.into_iter().fold(empty, |a, b| Self { low: a.low.min(b.low), high: a.high.max(b.high) })
    }

    pub(crate) fn within(self, range: Self) -> Self {
        Self { low: self.low.max(range.low).min(range.high), high: self.high.max(range.low).min(range.high) }
    }

    /// Narrows a probability by what the graph says: whether it can be and must be above 0, and below 1.
    pub(crate) fn sharpened(self, above_zero: [bool; 2], below_one: [bool; 2]) -> Self {
        match (above_zero, below_one) {
            ([false, _], _) => Self::exactly(0.0),
            (_, [false, _]) => Self::exactly(1.0),
            ([_, positive], [_, uncertain]) => self.within(Self {
                low: if positive { f64::MIN_POSITIVE } else { 0.0 },
                high: if uncertain { NEARLY_ONE } else { 1.0 },
            }),
        }
    }

    /// One minus a probability. Rounding never turns a doubt into a certainty.
    pub(crate) fn complement(self) -> Self {
        let rounding = if self.low == self.high { 0.0 } else { f64::EPSILON };
        Self { low: 1.0 - self.high - rounding, high: 1.0 - self.low + rounding }
            .sharpened([self.low < 1.0, self.high < 1.0], [self.high > 0.0, self.low > 0.0])
    }

    /// The quotient by a value that is not negative, or `None` if that may be 0.
    pub(crate) fn over(self, divisor: Self) -> Option<Self> {
        let corners = [self.low, self.high].into_iter().flat_map(|x| [x / divisor.low, x / divisor.high]);
        (divisor.low > 0.0).then(|| Self::hull(corners.map(Self::exactly)))
    }

    /// The product with a number.
    pub(crate) fn times(self, factor: f64) -> Self {
        let (a, b) = (self.low * factor, self.high * factor);
        Self { low: a.min(b), high: a.max(b) }
    }
}

impl std::ops::Add for Bounds {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { low: self.low + other.low, high: self.high + other.high }
    }
}
