//! What PALOMA and PEPA share: tokens, real expressions, and the declarations of a property file.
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

use abccheck_source::{Diagnostic, Diagnostics, Fault, Source};
use lalrpop_util::ParseError;

pub use expression::{Binder, Definition, Domain, Expression, Form, Name, Operator, StateName};
pub use lexer::Dialect;
pub(crate) use lexer::Entry;

use self::lexer::Token;
use crate::{foreign, paloma, pepa, syntax_error};

/// What a property file adds to a model.
#[derive(Clone, Debug, Default)]
pub struct Declarations {
    pub parameters: Vec<Definition>,
    pub measures: Vec<Definition>,
}

pub(crate) enum Parsed {
    Paloma(paloma::Model),
    Pepa(pepa::Model),
    Declarations(Declarations),
    Expression(Expression),
}

pub(crate) fn parse(source: &Source, dialect: Dialect, entry: Entry, diagnostics: &mut Diagnostics) -> Option<Parsed> {
    let recognise = if dialect == Dialect::Pepa { foreign::pepa } else { foreign::paloma };
    let named = |error| foreign::named(error, source, recognise);
    let tokens = diagnostics.keep(lexer::tokens(source, dialect, entry).map_err(|error| named(*error).into()))?;
    if tokens.len() == 1 && entry == Entry::Model {
        diagnostics.push(Diagnostic::error(format!("{} is empty: it has no model in it", source.name())));
        return None;
    }
    let mut errors = Vec::new();
    let parsed = grammar::TextParser::new().parse(&mut errors, tokens).map_err(|error| errors.push(error)).ok();
    let parsed = parsed.filter(|_| errors.is_empty());
    errors.into_iter().for_each(|error| diagnostics.push(named(explained(error, source, dialect))));
    parsed
}

/// A syntax error, with the rarities left out of what is expected, and advice on the usual slips.
fn explained(mut error: ParseError<usize, Token<'_>, Fault>, source: &Source, dialect: Dialect) -> Diagnostic {
    let is_at_end = matches!(error, ParseError::UnrecognizedEof { .. });
    let is_number = matches!(error, ParseError::UnrecognizedToken { token: (_, Token::Number(_), _), .. });
    let mut advice = None;
    if let ParseError::UnrecognizedEof { expected, .. } | ParseError::UnrecognizedToken { expected, .. } = &mut error {
        let expects = |terminal: &str| expected.iter().any(|known| known.trim_matches('"') == terminal);
        advice = match dialect {
            Dialect::Paloma if is_at_end && expects("#") => Some("a model ends with `#agents` and its initial agents"),
            Dialect::Pepa if is_at_end && expects("#") => {
                Some("a model ends with its system equation, such as `P <a> Q`")
            }
            Dialect::Pepa if is_number && expects("Process") && !expects("Name") => {
                Some("a process is expected here; the name of a rate starts in lower case")
            }
            _ => None,
        };
        let rare =
            ["Quoted", "set_default_level", "high", "low", if dialect == Dialect::Paloma { "Process" } else { "%" }];
        expected.retain(|terminal| !rare.contains(&terminal.trim_matches('"')));
    }
    advice.into_iter().fold(syntax_error(error, source), Diagnostic::help)
}

pub fn parse_declarations(source: &Source, dialect: Dialect, diagnostics: &mut Diagnostics) -> Option<Declarations> {
    match parse(source, dialect, Entry::Declarations, diagnostics)? {
        Parsed::Declarations(declarations) => Some(declarations),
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
