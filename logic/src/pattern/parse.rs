//! The grammar of events and patterns, and the checks on their names.

use abccheck_lts::{EventName, Value};
use abccheck_source::{Diagnostic, Fault, Span};

use super::{Event, EventKind, Pattern, StatePattern, Term};
use crate::Expression;
use crate::connectives::{Connective, chain};
use crate::lexer::Token;
use crate::parser::Parser;

impl<'a> Parser<'a> {
    /// An event formula. The variables that it binds stay in scope, from `binds.start` on.
    pub fn event(&mut self) -> Result<Event, Fault> {
        self.binding_from = Some(self.variables.len());
        let event = self.event_chain();
        self.binding_from = None;
        event
    }

    /// Refuses an event that binds variables; `place` is, say, "under `not`".
    pub fn forbid_binders(&mut self, event: &Event, place: &str) {
        if let Some(name) = self.variables.get(event.binds.clone()).and_then(<[_]>::first) {
            self.report(
                Diagnostic::error(format!("`${name}` cannot bind {place}"))
                    .at(event.span, "a step could pass here and leave it with no value")
                    .help(format!("write `*` for any value, or `%{name}` for one that is bound already")),
            );
        }
    }

    fn event_chain(&mut self) -> Result<Event, Fault> {
        let from = self.variables.len();
        let chain = chain(self, |parser| parser.nested(Self::unary_event))?;
        let binds = from..self.variables.len();
        Ok(chain.grouped(|connective, events, span| {
            if connective == Connective::Implies {
                self.report(Diagnostic::error("an event has no `implies`").at(span, "here").help("write `not a or b`"));
            } else if connective == Connective::Or {
                events.iter().for_each(|event| self.forbid_binders(event, "under `or`"));
            }
            match connective {
                Connective::And => Event { span, kind: EventKind::And(events), binds: binds.clone() },
                _ => Event { span, kind: EventKind::Or(events), binds: from..from },
            }
        }))
    }

    fn unary_event(&mut self) -> Result<Event, Fault> {
        let (start, from) = (self.tokens.span(), self.variables.len());
        let kind = if self.tokens.eat_any(&["not", "!"]) {
            let event = self.nested(Self::unary_event)?;
            self.forbid_binders(&event, "under `not`");
            EventKind::Not(event.into())
        } else if self.tokens.eat("(") {
            let event = self.event_chain()?;
            self.tokens.expect(")")?;
            event.kind
        } else if self.tokens.eat_any(&["true", "tt"]) {
            EventKind::Truth(true)
        } else if self.tokens.eat_any(&["false", "ff"]) {
            EventKind::Truth(false)
        } else if self.tokens.eat_any(&["tau", "τ"]) {
            EventKind::Tau
        } else {
            EventKind::Pattern(self.event_pattern()?)
        };
        Ok(Event { span: self.tokens.since(start), kind, binds: from..self.variables.len() })
    }

    pub(crate) fn event_name(&self, name: &str) -> Option<&'a EventName> {
        let named = |name: &str| self.vocabulary.events.iter().find(|event| *event.name == *name);
        named(name).or_else(|| named(&self.vocabulary.event_aliases.iter().find(|(alias, _)| **alias == *name)?.1))
    }

    pub(crate) fn is_state_label(&self, name: &str) -> bool {
        self.vocabulary.state_labels.iter().any(|label| *label.name == *name)
    }

    fn event_pattern(&mut self) -> Result<Pattern, Fault> {
        let (name, span) = self.tokens.word("an event")?;
        // A broadcast action is declared with a star, which its label does not have.
        self.tokens.eat("*");
        let mut pattern = self.pattern(name, span, true)?;
        let Some(event) = self.event_name(name) else {
            let error = Diagnostic::error(format!("the model has no event `{name}`")).at(span, "unknown");
            let with_message = self.vocabulary.events.iter().find(|event| event.has_message && event.has_subject);
            self.report(match with_message {
                _ if self.is_state_label(name) => {
                    error.help(format!("`{name}` is a label of states, so it belongs outside the event's brackets"))
                }
                Some(event) if self.vocabulary.atoms.iter().any(|atom| **atom == *name) => {
                    error.help(format!("`{name}` is an atom; for a message, write `{}(*, {name})`", event.name))
                }
                _ => {
                    let aliases = self.vocabulary.event_aliases.iter().map(|(alias, _)| alias);
                    error.suggest(name, self.vocabulary.events.iter().map(|event| &event.name).chain(aliases))
                }
            });
            return Ok(pattern);
        };
        pattern.name = event.name.clone();
        let start = usize::from(event.has_subject);
        pattern.message = (event.has_message && pattern.terms.len() == start + 1).then_some(start);
        self.check_terms(&pattern, event.has_subject, event.most_terms.max(pattern.whole_empty_message()));
        Ok(pattern)
    }

    /// A pattern whose name is that of a state label.
    pub(crate) fn state_pattern(&mut self) -> Result<StatePattern, Fault> {
        let (name, span) = self.tokens.word("a state label")?;
        let pattern = self.pattern(name, span, false)?;
        let mut labels = self.vocabulary.state_labels.clone();
        labels.retain(|label| *label.name == *name);
        let has_subject = labels.iter().any(|label| label.subject.is_some());
        self.check_terms(&pattern, has_subject, if has_subject { 2 } else { 0 });
        if let Some(Value::Atom(subject)) = pattern.terms.first().and_then(Term::constant) {
            labels.retain(|label| label.subject.as_ref() == Some(subject));
        }
        Ok(StatePattern { pattern, labels })
    }

    fn check_terms(&mut self, pattern: &Pattern, has_subject: bool, most: usize) {
        let Pattern { name, span, terms, .. } = pattern;
        let needed = terms.iter().rposition(|term| !matches!(term, Term::Any)).map_or(0, |last| last + 1);
        let is_instance = |value: &Value| matches!(value, Value::Atom(name) if self.group_of(name).is_some());
        if let Some(subject) = terms.first().and_then(Term::constant).filter(|first| has_subject && !is_instance(first))
        {
            self.report(
                Diagnostic::error(format!("the first term of `{name}` is an instance, and `{subject}` is not one"))
                    .at(*span, "this can match nothing")
                    .help(format!("for any instance, write `{name}(*, {subject})`")),
            );
        } else if needed > most {
            let most = match most {
                0 => "no terms".into(),
                1 => "at most 1 term".into(),
                _ => format!("at most {most} terms"),
            };
            let error = Diagnostic::error(format!("the label `{name}` has {most}, and this pattern needs {needed}"));
            self.report(error.at(*span, "this can match nothing"));
        }
    }

    fn pattern(&mut self, name: &str, start: Span, in_event: bool) -> Result<Pattern, Fault> {
        let terms =
            if self.tokens.eat("(") { self.separated(")", |parser| parser.term(in_event))? } else { Vec::new() };
        Ok(Pattern { span: self.tokens.since(start), name: name.into(), terms, message: None })
    }

    fn term(&mut self, in_event: bool) -> Result<Term, Fault> {
        let span = self.tokens.span();
        let stands_alone = self.tokens.is(self.tokens.past(0), &[",", ")", "]"]);
        let term = match self.tokens.peek() {
            Token::Symbol("*" | "?") => Term::Any,
            Token::Symbol("[") if stands_alone => {
                self.tokens.advance();
                return self.separated("]", |parser| parser.term(in_event)).map(Term::Vector);
            }
            Token::Bind(name) if in_event => {
                if self.variables[self.binding_from.unwrap_or(0)..].contains(&name) {
                    let error =
                        Diagnostic::error(format!("this event binds `${name}` twice")).at(span, "the second time");
                    self.report(error.help(format!("to ask for the same value again, write `%{name}`")));
                }
                self.variables.push(name);
                Term::Bind(self.variables.len() - 1)
            }
            Token::Bind(name) => {
                self.report(
                    Diagnostic::error(format!("`${name}` cannot bind in a state label, only in an event"))
                        .at(span, "here")
                        .help(format!("write `*` for any value, or quantify: `exists {name} in ...: ... %{name} ...`")),
                );
                // In scope, so that its uses bring no further errors.
                self.variables.push(name);
                Term::Any
            }
            Token::Word(name) if let Some(atom) = self.known_atom(name).filter(|_| stands_alone && !is_truth(name)) => {
                Term::Is(Expression::literal(atom, span))
            }
            _ if in_event => return self.fixed_value("a term of an event").map(Term::Is),
            _ => return self.value().map(Term::Is),
        };
        self.tokens.advance();
        Ok(term)
    }
}

fn is_truth(word: &str) -> bool {
    matches!(word, "true" | "false" | "tt" | "ff")
}

impl Pattern {
    /// How many terms it has if it spells an empty message as `[]`, and otherwise 0.
    fn whole_empty_message(&self) -> usize {
        match (self.message, self.terms.last()) {
            (Some(_), Some(Term::Vector(message))) if message.is_empty() => self.terms.len(),
            _ => 0,
        }
    }
}
