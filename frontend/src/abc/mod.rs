//! AbC: the template language, and the declarations beyond it.

mod check;
mod context;
mod lexer;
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
};

/// Parses a model or a property file's declarations, going on after an error where it can.
pub fn parse(source: &Source, diagnostics: &mut Diagnostics) -> Vec<Declaration> {
    let Some(tokens) = context::tokens(source, diagnostics) else { return Vec::new() };
    let mut errors = Vec::new();
    let parsed = grammar::FileParser::new().parse(&mut errors, tokens);
    let declarations = parsed.map_err(|error| errors.push(error)).unwrap_or_default();
    for error in errors {
        diagnostics.push(syntax_error(error, source));
    }
    declarations
}

/// Parses a value from the command line.
pub fn parse_expression(source: &Source, diagnostics: &mut Diagnostics) -> Option<Expr> {
    let tokens = context::tokens(source, diagnostics)?;
    let parsed = grammar::ExprParser::new().parse(&mut Vec::new(), tokens);
    parsed.map_err(|error| diagnostics.push(syntax_error(error, source))).ok()
}
