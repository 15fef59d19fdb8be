//! What the parsers of all the logics share: the tokens, the model's names and the variables in scope.
//!
//! A syntax error ends the parse, as an `Err`. An error in a name is only reported, so one run shows them all.

use abccheck_lts::{Model, Vocabulary};
use abccheck_source::{Diagnostic, Diagnostics, Fault, Span, limits};

use crate::lexer::Token;
use crate::tokens::Tokens;
use crate::{Expression, Slot};

pub(crate) struct Parser<'a> {
    pub tokens: Tokens<'a>,
    pub model: &'a dyn Model,
    pub vocabulary: &'a Vocabulary,
    /// The names of the variables in scope, by slot. Truncate it where a scope ends.
    pub variables: Vec<&'a str>,
    /// The first slot that the event being parsed binds.
    pub binding_from: Option<Slot>,
    /// Whether a name that is both a constant and a measure is the constant.
    pub prefers_constants: bool,
    /// Whether `/` is exact in a fixed value that has only integers.
    pub divides_exactly: bool,
    /// Present inside a probabilistic formula.
    pub past: Option<crate::probabilistic::Past>,
    diagnostics: &'a mut Diagnostics,
    failed: bool,
    depth: usize,
}

impl<'a> AsMut<Parser<'a>> for Parser<'a> {
    fn as_mut(&mut self) -> &mut Self {
        self
    }
}

impl<'a> Parser<'a> {
    pub fn new(tokens: Tokens<'a>, model: &'a dyn Model, diagnostics: &'a mut Diagnostics) -> Self {
        Self {
            tokens,
            model,
            vocabulary: model.vocabulary(),
            variables: Vec::new(),
            binding_from: None,
            prefers_constants: false,
            divides_exactly: false,
            past: None,
            diagnostics,
            failed: false,
            depth: 0,
        }
    }

    /// Gives what was parsed, if it is the whole text and had no error.
    pub fn finish<T>(mut self, parsed: Result<T, Fault>) -> Option<T> {
        let parsed = self.diagnostics.keep(parsed)?;
        self.tokens.eat(";");
        if self.tokens.peek() != Token::End {
            self.report(self.tokens.expected("`and`, `or`, `implies` or the end of the formula"));
        }
        (!self.failed).then_some(parsed)
    }

    pub fn report(&mut self, error: Diagnostic) {
        self.failed = true;
        self.diagnostics.push(error);
    }

    pub fn warn(&mut self, warning: Diagnostic) {
        self.diagnostics.push(warning);
    }

    /// Goes one level down, until [`Self::ascend`]. Every recursion of a parser does.
    pub fn descend(&mut self) -> Result<(), Fault> {
        self.depth += 1;
        if self.depth > limits::TREE_NESTING { Err(self.too_deep()) } else { Ok(()) }
    }

    pub fn ascend(&mut self) {
        self.depth -= 1;
    }

    /// Parses one level down.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T, Fault>) -> Result<T, Fault> {
        self.descend()?;
        let parsed = parse(self);
        self.ascend();
        parsed
    }

    pub fn too_deep(&self) -> Fault {
        limits::exceeded(self.tokens.span(), "the nesting of this formula", limits::TREE_NESTING).into()
    }

    /// Items between commas, up to and including `close`.
    pub fn separated<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        let mut items = Vec::new();
        while !self.tokens.eat(close) {
            if !items.is_empty() && !self.tokens.eat(",") {
                return Err(self.tokens.expected(&format!("`,` or `{close}`")).into());
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Parses `x in domain` and brings the variable into scope.
    pub fn quantified(
        &mut self,
        domain: fn(&mut Self) -> Result<Expression, Fault>,
    ) -> Result<(Slot, Expression), Fault> {
        let (Token::Word(name) | Token::Use(name) | Token::Bind(name)) = self.tokens.peek() else {
            return Err(self.tokens.expected("the name of a variable").into());
        };
        self.tokens.advance();
        self.tokens.expect("in")?;
        let domain = domain(self)?;
        if let Some(fault) = domain.constant().and_then(|value| domain.elements_of(value).err()) {
            self.report(*fault);
        }
        self.variables.push(name);
        Ok((self.variables.len() - 1, domain))
    }

    /// A binding is for what follows its step, so within an event an outer variable of the same name comes first.
    pub fn variable(&self, name: &str) -> Option<Slot> {
        let outer = &self.variables[..self.binding_from.unwrap_or(self.variables.len())];
        let find = |names: &[&str]| names.iter().rposition(|known| *known == name);
        find(outer).or_else(|| find(&self.variables))
    }

    pub fn unbound(&self, name: &str, span: Span) -> Diagnostic {
        let error = Diagnostic::error(format!("the variable `%{name}` is not bound here")).at(span, "unbound");
        if self.variables.is_empty() {
            error.help(format!(
                "bind it with `${name}` in an earlier event, or with `forall {name} in ...`; a comment needs a space after its `%`"
            ))
        } else {
            error.suggest(&format!("%{name}"), self.variables.iter().map(|known| format!("%{known}")))
        }
    }
}
