//! Text to checked syntax trees, one module for each language.

mod syntax_error;

pub use syntax_error::{Nesting, syntax_error};
