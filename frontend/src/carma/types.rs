//! The types of values.

use std::fmt;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    /// That of `none`, of an attribute that components declare with different types, and of a mistake. It fits all.
    Unknown,
    Bool,
    Int,
    Real,
    Process,
    Location,
    Edge,
    Enum(Arc<str>),
    Record(Arc<str>),
    List(Arc<Type>),
    Set(Arc<Type>),
}

impl Type {
    /// Whether a value of this type can stand, as it is, where the other is wanted.
    pub(super) fn fits(&self, wanted: &Self) -> bool {
        match (self, wanted) {
            (Self::Unknown, _) | (_, Self::Unknown) => true,
            (Self::List(a), Self::List(b)) | (Self::Set(a), Self::Set(b)) => a.fits(b),
            _ => self == wanted,
        }
    }

    /// The type that values of both can be converted to.
    pub(super) fn join(&self, other: &Self) -> Option<Self> {
        match (self, other) {
            (Self::Unknown, known) | (known, Self::Unknown) => Some(known.clone()),
            (Self::Int, Self::Real) | (Self::Real, Self::Int) => Some(Self::Real),
            (Self::List(a), Self::List(b)) => a.join(b).map(|element| Self::List(element.into())),
            (Self::Set(a), Self::Set(b)) => a.join(b).map(|element| Self::Set(element.into())),
            _ => (self == other).then(|| self.clone()),
        }
    }

    /// What is known of a name that has all these types in different places.
    pub(super) fn shared<'a>(types: impl IntoIterator<Item = &'a Self>) -> Option<Self> {
        let mut types = types.into_iter();
        let first = types.next()?;
        Some(if types.all(|other| other == first) { first.clone() } else { Self::Unknown })
    }

    pub(super) fn is_number(&self) -> bool {
        matches!(self, Self::Int | Self::Real | Self::Unknown)
    }

    pub(super) fn is_compound(&self) -> bool {
        matches!(self, Self::List(_) | Self::Set(_) | Self::Record(_))
    }

    pub(super) fn element(&self) -> Option<Self> {
        match self {
            Self::List(element) | Self::Set(element) => Some((**element).clone()),
            Self::Unknown => Some(Self::Unknown),
            _ => None,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Unknown => "?",
            Self::Bool => "bool",
            Self::Int => "int",
            Self::Real => "real",
            Self::Process => "process",
            Self::Location => "location",
            Self::Edge => "edge",
            Self::Enum(name) | Self::Record(name) => name,
            Self::List(element) => return write!(f, "list<{element}>"),
            Self::Set(element) => return write!(f, "set<{element}>"),
        })
    }
}
