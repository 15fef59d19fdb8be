//! Source text, places in it, and diagnostics as data. Every other crate speaks of a user's files in these terms.

mod decode;
mod diagnostic;
pub mod limits;
mod sources;
mod typography;

pub use decode::decode;
pub use diagnostic::{Diagnostic, Diagnostics, Fault, Severity, closest, listed};
pub use sources::{Location, Source, Sources, Span};
