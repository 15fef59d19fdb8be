//! Counts and statistics over the collective.

use abccheck_source::Span;

use super::{Checker, Scope, Typed, expr, keys};
use crate::carma::Type;
use crate::carma::syntax::{self, Name};
use crate::carma::tree::{Aggregate, Statistic, Symbol, Term};

/// A prototype, or any, and the states that it must be in.
type Pattern = (Option<usize>, Vec<Symbol>);

impl<'a> Checker<'a> {
    pub(super) fn pattern(&mut self, component: Option<&Name>, states: &'a [Name]) -> Pattern {
        let prototype = component.and_then(|name| self.prototype(name));
        let candidates = prototype.map_or(&self.components[..], |only| &self.components[only..=only]);
        let known: Vec<_> =
            candidates.iter().flat_map(|c| keys(&c.states)).chain(keys(&self.abstract_states)).collect();
        for state in states.iter().filter(|state| !known.contains(&state.text.as_str())) {
            self.unknown("state", state, &known);
        }
        let mut states: Vec<_> = states.iter().map(|state| self.symbol(&state.text)).collect();
        states.sort();
        (prototype, states)
    }

    pub(super) fn prototype(&mut self, name: &Name) -> Option<usize> {
        let found = self.prototypes.get(name.text.as_str()).copied();
        if found.is_none() {
            self.unknown("component", name, keys(&self.prototypes));
        }
        found
    }

    pub(super) fn aggregate(
        &mut self,
        statistic: Statistic,
        (prototype, states): Pattern,
        value: Option<&'a syntax::Expr>,
        predicate: Option<&'a syntax::Expr>,
        span: Span,
        scope: &mut Scope<'a>,
    ) -> Typed {
        if !scope.context.sees_collective() {
            let note = "only measures and an environment's `prob`, `weight`, `rate` and `update` can";
            return self.error(span, "the collective cannot be examined here", note);
        }
        let outer = scope.examined.replace(prototype);
        let predicate = predicate.map_or(expr(Term::Bool(true), span), |it| self.expect(it, &Type::Bool, scope));
        let value = value.map_or(expr(Term::Int(1), span), |value| self.number(value, scope).0);
        scope.examined = outer;
        self.out.aggregates.push(Aggregate { statistic, prototype, states, predicate, value, span });
        let found = if statistic == Statistic::Count { Type::Int } else { Type::Real };
        (expr(Term::Aggregate(self.out.aggregates.len() - 1), span), found)
    }
}
