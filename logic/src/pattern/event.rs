//! Formulas about the labels of one step.

use std::ops::Range;

use abccheck_lts::{Label, Value};
use abccheck_source::{Fault, Span, limits};

use super::{Matcher, Pattern};
use crate::{Scope, Slot};

#[derive(Clone, Debug)]
pub struct Event {
    /// The default span for one that was left out.
    pub span: Span,
    pub kind: EventKind,
    /// The variables that a match gives values to.
    pub binds: Range<Slot>,
}

#[derive(Clone, Debug)]
pub enum EventKind {
    Truth(bool),
    /// A step with no label.
    Tau,
    Pattern(Pattern),
    Not(Box<Event>),
    And(Vec<Event>),
    Or(Vec<Event>),
}

impl Event {
    /// An event that is not written out.
    pub(crate) fn implicit(kind: EventKind) -> Self {
        Self { span: Span::default(), kind, binds: 0..0 }
    }

    /// Whether every step matches, whatever its labels.
    pub fn is_any(&self) -> bool {
        matches!(self.kind, EventKind::Truth(true))
    }

    pub fn each_pattern<'a>(&'a self, visit: &mut impl FnMut(&'a Pattern)) {
        match &self.kind {
            EventKind::Truth(_) | EventKind::Tau => {}
            EventKind::Pattern(pattern) => visit(pattern),
            EventKind::Not(event) => event.each_pattern(visit),
            EventKind::And(events) | EventKind::Or(events) => events.iter().for_each(|event| event.each_pattern(visit)),
        }
    }

    pub fn matches(&self, labels: &[Label], scope: &mut Scope<'_>) -> Result<bool, Fault> {
        let mut some = |events: &[Self], wanted: bool| {
            let mut outcomes = events.iter().map(|event| event.matches(labels, scope));
            outcomes
                .find(|outcome| outcome.as_ref().map_or(true, |&found| found == wanted))
                .transpose()
                .map(|found| found.is_some())
        };
        Ok(match &self.kind {
            _ if !self.binds.is_empty() => !self.bindings(labels, scope)?.is_empty(),
            EventKind::Truth(truth) => *truth,
            EventKind::Tau => labels.is_empty(),
            EventKind::Not(event) => !event.matches(labels, scope)?,
            EventKind::And(events) => !some(events, false)?,
            EventKind::Or(events) => some(events, true)?,
            EventKind::Pattern(pattern) => {
                let mut outcomes = labels.iter().map(|label| Matcher::new(scope, false).label(pattern, label));
                outcomes.find(|outcome| !matches!(outcome, Ok(false))).transpose()?.is_some()
            }
        })
    }

    /// For each distinct way to match, the scope's variables followed by those that the event binds.
    pub fn bindings(&self, labels: &[Label], scope: &mut Scope<'_>) -> Result<Vec<Vec<Value>>, Fault> {
        let mut found = Vec::new();
        match &self.kind {
            EventKind::Pattern(pattern) if !self.binds.is_empty() => {
                for label in labels {
                    let mut matcher = Matcher::new(scope, false);
                    if matcher.label(pattern, label)? {
                        found.push(matcher.bound);
                    }
                }
                let mut seen = hashbrown::HashSet::new();
                if found.len() > 1 {
                    found.retain(|binding| seen.insert(binding.clone()));
                }
            }
            EventKind::And(events) if !self.binds.is_empty() => {
                found.push(scope.variables.to_vec());
                for event in events {
                    for earlier in std::mem::take(&mut found) {
                        found.extend(event.bindings(labels, &mut scope.with(&earlier))?);
                        if found.len() > limits::VECTOR_LENGTH {
                            let (what, limit) = ("the number of matches", limits::VECTOR_LENGTH);
                            return Err(limits::exceeded(self.span, what, limit).into());
                        }
                    }
                }
            }
            _ if self.matches(labels, scope)? => found.push(scope.variables.to_vec()),
            _ => {}
        }
        Ok(found)
    }
}
