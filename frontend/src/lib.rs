//! Text to checked syntax trees, one module for each language.

pub mod carma;
pub mod paloma;
pub mod pepa;
pub mod population;
pub mod abc;
pub mod dimacs;
pub mod properties;
mod syntax_error;

pub use syntax_error::{Nesting, syntax_error};
