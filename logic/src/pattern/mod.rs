//! Patterns over the labels of steps and states.

mod event;
mod parse;

use std::sync::Arc;

use abccheck_lts::{Label, StateLabel, Value};
use abccheck_source::{Fault, Span};

pub use event::{Event, EventKind};

use crate::{Expression, Reads, Scope, Slot};

/// Matches a label that has its name and starts with its terms.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub span: Span,
    name: Arc<str>,
    terms: Vec<Term>,
    /// Where the message starts, if the last term is a vector that may stand for all of it.
    message: Option<usize>,
}

#[derive(Clone, Debug)]
enum Term {
    Any,
    Bind(Slot),
    Is(Expression),
    Vector(Vec<Term>),
}

/// A pattern with the state labels that have its name.
#[derive(Clone, Debug)]
pub struct StatePattern {
    pub pattern: Pattern,
    labels: Vec<StateLabel>,
}

/// One attempt at a match.
struct Matcher<'a, 'b> {
    scope: &'a mut Scope<'b>,
    /// The scope's variables and the new bindings; empty until there is one.
    bound: Vec<Value>,
    /// Whether a term that is not a constant matches anything.
    is_loose: bool,
}

impl<'a, 'b> Matcher<'a, 'b> {
    fn new(scope: &'a mut Scope<'b>, is_loose: bool) -> Self {
        Self { scope, bound: Vec::new(), is_loose }
    }

    fn term(&mut self, term: &Term, value: &Value) -> Result<bool, Fault> {
        Ok(match term {
            Term::Is(expression) => match expression.constant() {
                Some(constant) => constant.same(value),
                None if self.is_loose => true,
                None if self.bound.is_empty() => expression.value(self.scope)?.same(value),
                None => expression.value(&mut self.scope.with(&self.bound))?.same(value),
            },
            Term::Bind(slot) if !self.is_loose => {
                if self.bound.is_empty() {
                    self.bound.extend_from_slice(self.scope.variables);
                }
                self.bound.resize(slot + 1, Value::Int(0));
                self.bound[*slot] = value.clone();
                true
            }
            Term::Any | Term::Bind(_) => true,
            Term::Vector(terms) => match value {
                Value::Vector(values) => self.all(terms, values)?,
                _ => false,
            },
        })
    }

    fn all(&mut self, terms: &[Term], values: &[Value]) -> Result<bool, Fault> {
        Ok(values.len() <= terms.len() && self.prefix(terms, values)?)
    }

    fn prefix(&mut self, terms: &[Term], values: &[Value]) -> Result<bool, Fault> {
        if terms.iter().skip(values.len()).any(|term| !matches!(term, Term::Any)) {
            return Ok(false);
        }
        for (term, value) in terms.iter().zip(values) {
            if !self.term(term, value)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn label(&mut self, pattern: &Pattern, label: &Label) -> Result<bool, Fault> {
        if label.name != pattern.name {
            return Ok(false);
        }
        if let (Some(start), Some(Term::Vector(message))) = (pattern.message, pattern.terms.last())
            && self.prefix(&pattern.terms[..start], &label.terms)?
            && self.all(message, label.terms.get(start..).unwrap_or_default())?
        {
            return Ok(true);
        }
        self.prefix(&pattern.terms, &label.terms)
    }
}

impl Term {
    fn each_expression<'a>(&'a self, visit: &mut impl FnMut(&'a Expression)) {
        match self {
            Self::Is(expression) => visit(expression),
            Self::Vector(terms) => terms.iter().for_each(|term| term.each_expression(visit)),
            Self::Any | Self::Bind(_) => {}
        }
    }
}

impl Pattern {
    pub fn each_variable(&self, used: &mut impl FnMut(Slot)) {
        self.terms.iter().for_each(|term| term.each_expression(&mut |expression| expression.each_variable(used)));
    }

    pub fn reads(&self) -> Reads {
        let mut reads = Reads::Nothing;
        self.terms.iter().for_each(|term| term.each_expression(&mut |expression| reads = reads.max(expression.reads)));
        reads
    }

    /// How many of a label's terms can bear on a match; None if its name alone rules one out.
    pub fn terms_read(&self, label: &Label) -> Option<usize> {
        let reads_message = self.message.is_some() && matches!(self.terms.last(), Some(Term::Vector(_)));
        let most = if reads_message { usize::MAX } else { self.terms.len() };
        (label.name == self.name).then(|| label.terms.len().min(most))
    }

    /// Whether the label would match for some values of the variables.
    pub fn could_match(&self, label: &Label, scope: &mut Scope<'_>) -> bool {
        Matcher::new(scope, true).label(self, label).unwrap_or(true)
    }
}

impl StatePattern {
    pub fn holds(&self, scope: &mut Scope<'_>) -> Result<bool, Fault> {
        Ok(self.find(&mut Matcher::new(scope, false))?.is_some())
    }

    /// Whether it would hold for some values of the variables.
    pub fn could_hold(&self, scope: &mut Scope<'_>) -> Result<bool, Fault> {
        Ok(self.find(&mut Matcher::new(scope, true))?.is_some())
    }

    /// Whether this is a label that the model computes, and not the value of an attribute.
    pub fn is_computed(&self) -> bool {
        self.labels.iter().any(|label| label.subject.is_none())
    }

    /// The labels that show a reader why it holds or not: the first that matches, or else those of its subjects.
    pub fn shown_by(&self, scope: &mut Scope<'_>) -> Result<Vec<Label>, Fault> {
        let matcher = &mut Matcher::new(scope, false);
        let found = self.find(matcher)?;
        let mut shown = Vec::new();
        for label in found.map_or(&self.labels[..], std::slice::from_ref) {
            if let Some(subject) = label.subject.clone().map(Value::Atom)
                && self.accepts(0, &subject, matcher)?
            {
                shown.push(Label {
                    name: label.name.clone(),
                    terms: vec![subject, (matcher.scope.observe)(label.value)?],
                });
            }
        }
        Ok(shown)
    }

    fn accepts(&self, position: usize, value: &Value, matcher: &mut Matcher<'_, '_>) -> Result<bool, Fault> {
        self.pattern.terms.get(position).map_or(Ok(true), |term| matcher.term(term, value))
    }

    fn find(&self, matcher: &mut Matcher<'_, '_>) -> Result<Option<&StateLabel>, Fault> {
        let terms = &self.pattern.terms;
        for label in &self.labels {
            let matches = match &label.subject {
                None => matcher.prefix(terms, &[])? && (matcher.scope.observe)(label.value)? == Value::Bool(true),
                Some(subject) => {
                    // A constant subject has picked the labels already.
                    let is_picked = |term: &Term| matches!(term, Term::Any) || term.constant().is_some();
                    (terms.first().is_none_or(is_picked) || self.accepts(0, &Value::Atom(subject.clone()), matcher)?)
                        && self.accepts(1, &(matcher.scope.observe)(label.value)?, matcher)?
                }
            };
            if matches {
                return Ok(Some(label));
            }
        }
        Ok(None)
    }
}

impl Term {
    fn constant(&self) -> Option<&Value> {
        if let Self::Is(expression) = self { expression.constant() } else { None }
    }
}
