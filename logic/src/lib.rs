//! Property syntax and resolved formulas. Nothing here knows a modelling language: names are resolved against a
//! model's [`abccheck_lts::Vocabulary`] while a formula is parsed.

mod abbreviation;
mod connectives;
mod expression;
mod foreign;
mod lexer;
mod parser;
mod pattern;
pub mod probabilistic;
mod proposition;
mod tokens;
pub mod uctl;

use abccheck_lts::Model;
use abccheck_source::{Diagnostic, Diagnostics, Source, Span};

pub use abbreviation::Abbreviation;
pub use expression::{Expression, Reads, Scope, Slot};
pub use lexer::quote;
pub use pattern::{Event, EventKind, Pattern, StatePattern};
pub use proposition::Proposition;

use parser::Parser;

#[derive(Clone, Debug)]
pub enum Property {
    Uctl(uctl::Formula),
    Probabilistic(probabilistic::Formula),
}

/// Parses the formula in `span` and resolves its names. It gives `None` exactly if it has reported an error.
pub fn compile(source: &Source, span: Span, model: &dyn Model, diagnostics: &mut Diagnostics) -> Option<Property> {
    compile_with(source, span, &[], model, diagnostics)
}

/// [`compile`], for a formula that may use abbreviations.
pub fn compile_with(
    source: &Source,
    span: Span,
    abbreviations: &[Abbreviation],
    model: &dyn Model,
    diagnostics: &mut Diagnostics,
) -> Option<Property> {
    let tokens = diagnostics.keep(tokens::Tokens::new(source, span, abbreviations))?;
    let mut parser = Parser::new(tokens, model, diagnostics);
    let property = if let Err(refusal) = foreign::refuse(&parser) {
        Err(refusal)
    } else if probabilistic::is_probabilistic(&parser) {
        probabilistic::parse(&mut parser).map(Property::Probabilistic)
    } else {
        uctl::parse(&mut parser).map(Property::Uctl)
    };
    parser.finish(property)
}

/// Parses an event formula that is a whole text, and that can be judged on a step's labels alone.
pub fn compile_event(source: &Source, model: &dyn Model, diagnostics: &mut Diagnostics) -> Option<Event> {
    let tokens = diagnostics.keep(tokens::Tokens::new(source, source.whole(), &[]))?;
    let mut parser = Parser::new(tokens, model, diagnostics);
    let event = parser.event().inspect(|event| {
        event.each_pattern(&mut |pattern| {
            if pattern.reads() == Reads::State {
                parser.report(Diagnostic::error("this pattern cannot read the state").at(pattern.span, "it does here"));
            }
        });
    });
    parser.finish(event)
}
