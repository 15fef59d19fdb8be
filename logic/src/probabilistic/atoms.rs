//! The atoms of path formulas: what holds now, what has just happened, and when it last did.

use abccheck_lts::{Observable, Value};
use abccheck_source::{Diagnostic, Fault, Span};

use super::parse::{Grammar, Parsed};
use super::{Instant, Kind};
use crate::lexer::Token;
use crate::parser::Parser;
use crate::{Expression, Proposition};

const WORDS: [&str; 12] =
    ["F", "G", "X", "P", "true", "false", "forall", "exists", "occur", "hasChanged", "eventually", "always"];

/// What the grammar of expressions must know while it is inside a probabilistic formula.
#[derive(Default)]
pub(crate) struct Past {
    /// The value of each quantified variable, for this reading of the quantifier's body.
    pub(super) values: Vec<Option<Value>>,
    pub(super) recalls: Vec<Instant>,
}

impl Past {
    /// Whether this is the body of a quantifier over nothing.
    pub(super) fn is_vacuous(&self) -> bool {
        self.values.contains(&None)
    }
}

impl Parser<'_> {
    pub(super) fn past(&mut self) -> &mut Past {
        self.past.get_or_insert_default()
    }

    fn values(&mut self) -> Vec<Value> {
        self.past().values.iter().map_while(Clone::clone).collect()
    }

    /// Puts the quantified variables' values into an expression, and gives them.
    pub(super) fn instantiate(&mut self, expression: &mut Expression) -> Result<Vec<Value>, Fault> {
        let values = self.values();
        if !self.past().is_vacuous() {
            expression.substitute(&values, self.model)?;
        }
        Ok(values)
    }

    /// A value that depends on the present state alone.
    pub(super) fn present_value(&mut self, what: &str) -> Result<(Expression, Vec<Value>), Fault> {
        let recalls = self.past().recalls.len();
        let mut expression = self.comparison()?;
        if self.past().recalls.len() > recalls {
            self.report(
                Diagnostic::error(format!("{what} cannot depend on the past")).at(expression.span, "this does"),
            );
        }
        let values = self.instantiate(&mut expression)?;
        Ok((expression, values))
    }

    /// The bracketed argument of `occur` or `lastOccurrence`, or else of `hasChanged` or `changeTime`.
    fn instant(&mut self, is_event: bool) -> Result<Instant, Fault> {
        self.tokens.expect("(")?;
        let instant = if is_event {
            let (in_scope, recalls) = (self.variables.len(), self.past().recalls.len());
            let event = self.event()?;
            if let Some(name) = self.variables.get(in_scope) {
                let error =
                    Diagnostic::error(format!("`${name}` cannot bind in a path formula")).at(event.span, "here");
                return Err(error.help(format!("write `*` for any value, or quantify: `forall {name} in ...`")).into());
            }
            if self.past().recalls.len() > recalls {
                self.report(Diagnostic::error("an event cannot depend on the past").at(event.span, "this does"));
            }
            Instant::Event(event, self.values())
        } else {
            let (expression, values) = self.present_value("the value that changes")?;
            Instant::Change(expression, values)
        };
        self.tokens.expect(")").map(|()| instant)
    }

    /// `changeTime(...)` or `lastOccurrence(...)`, from just after the word; `None` for any other name.
    pub(crate) fn recall(&mut self, name: &str, span: Span) -> Result<Option<Observable>, Fault> {
        if self.past.is_none() || !matches!(name, "changeTime" | "lastOccurrence") || self.is_model_name(name) {
            return Ok(None);
        }
        if self.variables.len() > self.past().values.len() {
            let error = Diagnostic::error(format!("`{name}` cannot be under a quantifier that is inside a value"));
            return Err(error.at(span, "here").help("move the quantifier out of the comparison").into());
        }
        let instant = self.instant(name == "lastOccurrence")?;
        let recalls = &mut self.past().recalls;
        recalls.push(instant);
        Ok(Some(Observable(!(recalls.len() as u32 - 1))))
    }
}

impl Grammar<'_, '_> {
    pub fn atom(&mut self) -> Parsed {
        let parser = &mut *self.parser;
        let span = parser.tokens.span();
        if parser.at_call(&["occur", "hasChanged"]) {
            let is_event = parser.tokens.advance() == Token::Word("occur");
            let instant = parser.instant(is_event)?;
            return Ok(self.add(Kind::Happens(instant), span));
        }
        match parser.tokens.peek() {
            Token::End | Token::Symbol("]" | ")") => return Err(parser.tokens.expected("a formula").into()),
            Token::Word(word) if parser.tokens.is(1, &["=?"]) => {
                let error = Diagnostic::error(format!("`{word}=?` is not a whole query")).at(span, "here");
                return Err(error.help("write `P=? [ path ]`, `S=? [ state ]` or `R{measure}=? [ I=t ]`").into());
            }
            Token::Word(word @ ("AG" | "AF" | "AX" | "EG" | "EF" | "EX" | "FINAL")) if !parser.is_model_name(word) => {
                let error = Diagnostic::error(format!("`{word}` is UCTL, which does not mix with `P`, `S` and `R`"));
                return Err(error
                    .at(span, "here")
                    .help("`P>=1 [ G f ]` says always, and `P>0 [ F f ]` possibly")
                    .into());
            }
            Token::Word(word) if parser.event_name(word).is_some() && !parser.is_model_name(word) => {
                let error = Diagnostic::error(format!("`{word}` is an event, and not a formula")).at(span, "here");
                return Err(error.help(format!("write `occur({word})`")).into());
            }
            _ => {}
        }
        let recalls = parser.past().recalls.len();
        let mut proposition = if parser.at_call(&["changeTime", "lastOccurrence"]) {
            Proposition::Test(parser.comparison()?)
        } else {
            parser.proposition(&WORDS)?
        };
        let values = match &mut proposition {
            Proposition::Test(test) => parser.instantiate(test)?,
            Proposition::Label(_) => parser.values(),
        };
        let is_path = parser.past().recalls.len() > recalls;
        let id = self.add(Kind::Holds(proposition, values), span);
        self.nodes[id].is_path = is_path;
        Ok(id)
    }
}
