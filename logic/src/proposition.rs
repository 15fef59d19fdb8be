//! The atoms of every logic: what one state can be asked.

use abccheck_source::{Diagnostic, Fault, Span, closest};

use crate::lexer::Token;
use crate::parser::Parser;
use crate::{Expression, Reads, Scope, Slot, StatePattern};

#[derive(Clone, Debug)]
pub enum Proposition {
    Label(StatePattern),
    /// A comparison, or another expression whose value is a truth value.
    Test(Expression),
}

impl Proposition {
    pub fn holds(&self, scope: &mut Scope<'_>) -> Result<bool, Fault> {
        match self {
            Self::Label(label) => label.holds(scope),
            Self::Test(test) => test.holds(scope),
        }
    }

    pub fn reads(&self) -> Reads {
        match self {
            Self::Label(_) => Reads::State,
            Self::Test(test) => test.reads,
        }
    }

    pub fn each_variable(&self, used: &mut impl FnMut(Slot)) {
        match self {
            Self::Label(label) => label.pattern.each_variable(used),
            Self::Test(test) => test.each_variable(used),
        }
    }
}

impl Parser<'_> {
    /// A state label, a comparison or a truth value. `operators` are the logic's words, to suggest for a misspelt one.
    pub fn proposition(&mut self, operators: &[&str]) -> Result<Proposition, Fault> {
        let start = self.tokens.span();
        // PRISM puts a label in quotes.
        if let Token::Quoted(name) = self.tokens.peek()
            && !self.continues_expression(1)
        {
            self.tokens.replace(self.tokens.position(), Token::Word(name));
        }
        if let Token::Word(name) = self.tokens.peek() {
            let after = if self.tokens.is(1, &["("]) { self.tokens.past(1) } else { 1 };
            let is_value = self.value_names().any(|known| known == name);
            let is_compared = self.continues_expression(after);
            if self.is_state_label(name) && !(is_value && is_compared) {
                return self.state_pattern().map(Proposition::Label);
            }
            let is_keyword = self.tokens.is(0, &["true", "false", "tt", "ff", "if", "forall", "exists"]);
            let is_operator_like =
                self.tokens.is(1, &["[", "<"]) && operators.iter().any(|o| o.eq_ignore_ascii_case(name));
            if !(is_value || is_keyword || self.variable(name).is_some()) && (!is_compared || is_operator_like) {
                let error = self.unknown_label(name, start, operators);
                self.tokens.advance();
                self.tokens.skip_bracket("(");
                // What follows a misspelt operator would only bring a second, puzzling error.
                let is_over = self.tokens.is(0, &["and", "or", "implies", "&", "|", "->", "=>", ")", "]"]);
                if !is_over {
                    return Err(error.into());
                }
                self.report(error);
                return Ok(Proposition::Test(Expression::invalid(start)));
            }
        }
        let test = self.comparison()?;
        if test.is_condition() == Some(false) {
            let error = Diagnostic::error(format!("`{}` is a value, not a formula", self.tokens.quote(test.span)));
            self.report(error.at(test.span, "neither true nor false").help("compare it with something"));
        }
        Ok(Proposition::Test(test))
    }

    fn unknown_label(&self, name: &str, span: Span, operators: &[&str]) -> Diagnostic {
        let error = Diagnostic::error(format!("the model has no state label `{name}`")).at(span, "unknown");
        let labels = self.vocabulary.state_labels.iter().map(|label| &*label.name);
        let measures = self.vocabulary.measures.iter().map(|measure| &*measure.name);
        let known = labels.chain(measures);
        let attribute = name.strip_prefix("has_").unwrap_or(name);
        let owner = (self.vocabulary.groups.iter().filter(|group| group.attributes.iter().any(|a| **a == *attribute)))
            .find_map(|group| group.instances.first());
        if self.event_name(name).is_some() {
            error.help(format!(
                "`{name}` is an event, so it belongs in brackets, as in `EF {{{name}}}` or `[{name}] ...`"
            ))
        } else if let Some(owner) = owner {
            error.help(format!("`{attribute}` is an attribute; compare it, as in `{owner}.{attribute} = ...`"))
        } else if let Some(close) = closest(name, known.clone().chain(operators.iter().copied())) {
            error.help(format!("did you mean `{close}`?"))
        } else {
            error.suggest(name, known)
        }
    }
}
