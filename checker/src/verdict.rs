//! Kleene's three truth values.

/// In this order, `min` is "and" and `max` is "or".
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Verdict {
    Fails = 1,
    Unknown = 2,
    Holds = 3,
}

impl From<bool> for Verdict {
    #[inline]
    fn from(truth: bool) -> Self {
        if truth { Self::Holds } else { Self::Fails }
    }
}

impl std::ops::Not for Verdict {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        match self {
            Self::Fails => Self::Holds,
            Self::Unknown => Self::Unknown,
            Self::Holds => Self::Fails,
        }
    }
}

impl Verdict {
    /// "And" if `all`, and otherwise "or".
    #[inline]
    pub(crate) fn join(self, other: Self, all: bool) -> Self {
        if all { self.min(other) } else { self.max(other) }
    }

    #[inline]
    pub(crate) fn negated_if(self, negated: bool) -> Self {
        if negated { !self } else { self }
    }

    /// The inverse of `as u8`.
    #[inline]
    pub(crate) fn decode(code: u8) -> Option<Self> {
        match code {
            1 => Some(Self::Fails),
            2 => Some(Self::Unknown),
            3 => Some(Self::Holds),
            _ => None,
        }
    }
}
