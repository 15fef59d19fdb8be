//! Text to checked syntax trees, one module for each language.

pub mod abc;
pub mod carma;
pub mod dimacs;
mod foreign;
pub mod paloma;
pub mod pepa;
pub mod population;
pub mod properties;
mod syntax_error;

pub use syntax_error::{Nesting, syntax_error};
