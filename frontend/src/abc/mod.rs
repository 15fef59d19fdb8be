//! AbC: the template language, and the declarations beyond it.

mod check;
mod context;
mod dialects;
mod lexer;
mod recovery;
pub mod tree;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/abc/grammar.rs"
);

use abccheck_source::{Diagnostics, Source};

pub use check::{Checked, check, check_constant};
use tree::{Declaration, Expr};

use crate::properties::Dialect;
use crate::syntax_error;

/// How properties are told apart from the rest of an AbC file.
pub const DIALECT: Dialect = Dialect {
    percent_comments: true,
    statements: &["const", "fun", "input", "assume", "label", "watch"],
    blocks: &["for"],
    has_instances: true,
};

/// Each syntax error costs another parse, so no more than these are looked for.
const MOST_ERRORS: usize = 25;

/// Parses a model or a property file's declarations, going on after an error where it can.
pub fn parse(source: &Source, diagnostics: &mut Diagnostics) -> Vec<Declaration> {
    let Some(mut tokens) = context::tokens(source, diagnostics) else { return Vec::new() };
    for _ in 0..MOST_ERRORS {
        let error = match grammar::FileParser::new().parse(tokens.iter().copied().map(Ok)) {
            Ok(declarations) => return declarations,
            Err(error) => syntax_error(error, source),
        };
        // A definition that lacks its end is noticed only at the start of the next.
        let before = error.span().map_or(0, |span| tokens.partition_point(|token| token.0 < span.start as usize));
        diagnostics.push(error);
        if tokens.drain(recovery::enclosing(&tokens, before.saturating_sub(1))).count() == 0 {
            break;
        }
    }
    Vec::new()
}

/// Parses a value from the command line.
pub fn parse_expression(source: &Source, diagnostics: &mut Diagnostics) -> Option<Expr> {
    let tokens = context::tokens(source, diagnostics)?;
    let parsed = grammar::ExprParser::new().parse(tokens.into_iter().map(Ok));
    parsed.map_err(|error| diagnostics.push(syntax_error(error, source))).ok()
}
