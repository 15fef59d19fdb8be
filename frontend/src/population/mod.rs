//! What PALOMA and PEPA share: tokens, real expressions, and the measures of a property file.
//!
//! One grammar holds both languages, so that expressions are described once. The lexer's first token picks the entry.

mod expression;
mod keywords;
mod lexer;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/population/grammar.rs"
);

use abccheck_source::{Diagnostic, Diagnostics, Source};

pub use expression::{Binder, Definition, Domain, Expression, Form, Name, Operator, StateName};
pub use lexer::Dialect;
pub(crate) use lexer::Entry;

use crate::{paloma, pepa, syntax_error};

pub(crate) enum Parsed {
    Paloma(paloma::Model),
    Pepa(pepa::Model),
    Declarations(Vec<Definition>),
    Expression(Expression),
}

pub(crate) fn parse(source: &Source, dialect: Dialect, entry: Entry, diagnostics: &mut Diagnostics) -> Option<Parsed> {
    let tokens = diagnostics.keep(lexer::tokens(source, dialect, entry))?;
    if tokens.len() == 1 && entry == Entry::Model {
        diagnostics.push(Diagnostic::error(format!("{} is empty: it has no model in it", source.name())));
        return None;
    }
    let mut errors = Vec::new();
    let parsed = grammar::TextParser::new().parse(&mut errors, tokens).map_err(|error| errors.push(error)).ok();
    let parsed = parsed.filter(|_| errors.is_empty());
    errors.into_iter().for_each(|error| diagnostics.push(syntax_error(error, source)));
    parsed
}

/// The `measure` declarations of a property file.
pub fn parse_measures(source: &Source, dialect: Dialect, diagnostics: &mut Diagnostics) -> Option<Vec<Definition>> {
    match parse(source, dialect, Entry::Declarations, diagnostics)? {
        Parsed::Declarations(measures) => Some(measures),
        _ => None,
    }
}

/// A value from the command line.
pub fn parse_expression(source: &Source, dialect: Dialect, diagnostics: &mut Diagnostics) -> Option<Expression> {
    match parse(source, dialect, Entry::Expression, diagnostics)? {
        Parsed::Expression(expression) => Some(expression),
        _ => None,
    }
}
