//! Non-negative numbers with an exponent that cannot overflow.
//!
//! The states of a population of a few thousand differ in probability by more than a double can hold, and a path
//! through such a state may be the only link between two likely regions.

/// `mantissa * STEP^exponent`, where a mantissa other than 0 lies within a factor of `EDGE` of 1.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Scaled {
    mantissa: f64,
    exponent: i32,
}

const EDGE: f64 = (1u128 << 127) as f64;
const STEP: f64 = EDGE * EDGE;

impl Scaled {
    pub fn new(value: f64) -> Self {
        Self::normal(value, 0)
    }

    #[inline]
    fn normal(mut mantissa: f64, mut exponent: i32) -> Self {
        while mantissa > EDGE && mantissa.is_finite() {
            (mantissa, exponent) = (mantissa / STEP, exponent.saturating_add(1));
        }
        while mantissa < 1.0 / EDGE && mantissa > 0.0 {
            (mantissa, exponent) = (mantissa * STEP, exponent.saturating_sub(1));
        }
        Self { mantissa, exponent }
    }

    pub fn is_zero(self) -> bool {
        self.mantissa == 0.0
    }

    pub fn value(self) -> f64 {
        let factor = if self.exponent < 0 { 1.0 / STEP } else { STEP };
        (0..self.exponent.unsigned_abs().min(6)).fold(self.mantissa, |value, _| value * factor)
    }
}

impl std::ops::Add for Scaled {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if self.exponent == other.exponent {
            return Self::normal(self.mantissa + other.mantissa, self.exponent);
        }
        let is_larger = other.is_zero() || (!self.is_zero() && self.exponent > other.exponent);
        let (large, small) = if is_larger { (self, other) } else { (other, self) };
        if large.exponent.abs_diff(small.exponent) > 1 {
            return large;
        }
        Self::normal(large.mantissa + small.mantissa / STEP, large.exponent)
    }
}

impl std::ops::Mul for Scaled {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::normal(self.mantissa * other.mantissa, self.exponent.saturating_add(other.exponent))
    }
}

impl std::ops::Div for Scaled {
    type Output = Self;

    #[inline]
    fn div(self, other: Self) -> Self {
        Self::normal(self.mantissa / other.mantissa, self.exponent.saturating_sub(other.exponent))
    }
}

impl std::iter::Sum for Scaled {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::default(), |sum, term| sum + term)
    }
}
