//! State spaces and traces in other tools' formats.

mod alphabet;
mod itf;
mod mermaid;
mod space;
mod states;
pub(crate) mod traces;

pub(crate) use alphabet::{Alphabet, Filter};
pub(crate) use space::Space;
pub(crate) use states::States;
