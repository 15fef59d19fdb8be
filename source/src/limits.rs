//! Hard limits on what a model may ask for. `docs/limits.md` states each one.

use crate::{Diagnostic, Span};

/// Bytes in one file.
pub const FILE_SIZE: usize = 64 << 20;
/// Open brackets at one place.
pub const BRACKET_NESTING: usize = 500;
/// Depth of a syntax tree, where each operator of a chain such as `a + b + c` is a level.
pub const TREE_NESTING: usize = 5_000;
/// Depth of vectors, lists and records inside one value.
pub const VALUE_NESTING: usize = 1_000;
/// Distinct components in one system.
pub const COMPONENTS: usize = 1_000_000;
/// Processes in one component.
pub const REPLICATION: usize = 100_000;
/// Elements in one vector, list or set.
pub const VECTOR_LENGTH: usize = 1_000_000;
/// Steps from one state of a PALOMA or PEPA model, when they are listed.
pub const BRANCHING: usize = 100_000;
/// Function calls in progress.
pub const RECURSION: usize = 2_000;
/// Operations in the evaluation of one expression.
pub const EVALUATION_STEPS: u64 = 100_000_000;
/// The stack of every thread that walks a tree, which is enough for the limits above.
pub const STACK_SIZE: usize = 64 << 20;

/// The refusal for going past a limit; `what` is, say, "the length of this vector".
pub fn exceeded(span: Span, what: &str, limit: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(format!("{what} is past the limit of {limit}")).at(span, "the limit is reached here")
}
