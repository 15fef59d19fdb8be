//! Syntax trees to executable machines, and to other tools' languages.
//!
//! Each language is a module with one entry: `load(&Request, &mut Sources, &mut Diagnostics) -> Option<Box<dyn Model>>`,
//! which gives `None` only after it has reported an error.

pub mod abc;
pub mod carma;
pub mod drawing;
mod names;
pub mod paloma;
pub mod pepa;
mod population;
pub mod prism;
mod request;

pub use request::{Request, Setting};
