//! Components: their stores and their processes.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use abccheck_source::Diagnostic;

use super::{Checker, ComponentEntry, Context, Scope, Typed, expr, keys, numbered};
use crate::carma::Type;
use crate::carma::syntax::{self, Attribute, Component, Message, Prefix, State, Summand};
use crate::carma::tree::{
    Action, Branch, Command, Direction, Expr, LOC, Next, Prototype, Role, Statement, Symbol, Term,
};

/// A branch whose payload has been checked, and whose input variables have no types yet.
type Unfinished<'a> = (&'a Prefix, Option<usize>);

impl<'a> Checker<'a> {
    pub(super) fn declare_components(&mut self, components: &[&'a Component], shared: &[&'a State]) {
        self.refuse_repeats("state", shared.iter().map(|state| &state.name));
        self.abstract_states.extend(shared.iter().map(|state| (state.name.text.as_str(), ())));
        for (index, component) in components.iter().enumerate() {
            self.refuse_repeats("state", component.states.iter().map(|state| &state.name));
            self.refuse_repeats("attribute", component.store.iter().map(|attribute| &attribute.name));
            let mut scope =
                Scope { component: Some(index), ..self.with_parameters(Context::Store, &component.parameters) };
            self.prototypes.insert(&component.name.text, index);
            self.components.push(ComponentEntry {
                parameters: scope.locals.iter().map(|(_, of)| of.clone()).collect(),
                states: component.states.iter().map(|state| (state.name.text.as_str(), ())).collect(),
                ..ComponentEntry::default()
            });
            let mut prototype = Prototype { name: component.name.text.as_str().into(), ..Prototype::default() };
            for attribute in &component.store {
                let (name, (value, of)) = (&attribute.name, self.initial_value(attribute, &mut scope));
                let number = numbered(&mut self.attributes, &mut self.out.attributes, &name.text);
                let known = self.attribute_types.entry(&name.text).or_insert_with(|| of.clone());
                *known = Type::shared([&*known, &of]).unwrap_or(Type::Unknown);
                self.components[index].store.insert(&name.text, of);
                self.components[index].constant_attributes.extend(attribute.is_constant.then_some(name.text.as_str()));
                prototype.attributes.push(number);
                let command = Command::Assign(expr(Term::Attribute(Role::Own, number), name.span), value);
                prototype.store.push(Statement { command, span: name.span });
            }
            for name in &component.init {
                let parameter = scope.locals.iter().position(|(local, of)| *local == name.text && *of == Type::Process);
                let term = match parameter.ok_or_else(|| self.next(name, Some(index))) {
                    Ok(parameter) => Term::Local(parameter),
                    Err(Next::State(state)) => Term::Symbol(state),
                    Err(end) => {
                        prototype.is_stillborn |= end == Next::Kill;
                        Term::None
                    }
                };
                prototype.init.push(expr(term, name.span));
            }
            self.out.prototypes.push(prototype);
        }
    }

    pub(super) fn initial_value(&mut self, attribute: &'a Attribute, scope: &mut Scope<'a>) -> Typed {
        match attribute.declared.as_ref().map(|declared| self.named_type(declared)) {
            Some(declared) => (self.expect(&attribute.value, &declared, scope), declared),
            None => self.expression(&attribute.value, scope),
        }
    }

    fn next(&mut self, name: &'a syntax::Name, component: Option<usize>) -> Next {
        match name.text.as_str() {
            state if self.has_state(component, state) => Next::State(self.symbol(state)),
            "kill" => Next::Kill,
            "nil" => Next::Nil,
            _ => {
                let own = component.into_iter().flat_map(|component| keys(&self.components[component].states));
                let known: Vec<_> = own.chain(keys(&self.abstract_states)).chain(["nil", "kill"]).collect();
                self.unknown("state", name, known);
                Next::Nil
            }
        }
    }

    pub(super) fn check_behaviours(&mut self, components: &[&'a Component], shared: &[&'a State]) {
        let mut unfinished = Vec::new();
        let shared = self.states(shared.iter().copied(), None, &mut unfinished);
        let shared_branches = self.out.branches.len();
        for (index, component) in components.iter().enumerate() {
            let own = self.states(&component.states, Some(index), &mut unfinished);
            self.out.prototypes[index].states = shared.clone().into_iter().chain(own).collect();
        }
        for (branch, (prefix, component)) in unfinished.into_iter().enumerate() {
            self.finish_branch(branch, prefix, component);
        }
        let updates = self.out.branches[..shared_branches].iter().flat_map(|branch| &branch.update);
        let assigned = updates.filter_map(|statement| match statement.target()?.root().term {
            Term::Attribute(_, attribute) => Some(attribute),
            _ => None,
        });
        for attribute in [LOC].into_iter().chain(assigned) {
            for prototype in self.out.prototypes.iter_mut().filter(|it| !it.attributes.contains(&attribute)) {
                prototype.attributes.push(attribute);
            }
        }
    }

    fn states(
        &mut self,
        states: impl IntoIterator<Item = &'a State>,
        component: Option<usize>,
        unfinished: &mut Vec<Unfinished<'a>>,
    ) -> BTreeMap<Symbol, Range<usize>> {
        let mut branches = BTreeMap::new();
        for state in states {
            let (symbol, first) = (self.symbol(&state.name.text), self.out.branches.len());
            self.summands(&state.summands, symbol, &[], component, unfinished);
            branches.insert(symbol, first..self.out.branches.len());
        }
        branches
    }

    fn summands(
        &mut self,
        summands: &'a [Summand],
        state: Symbol,
        outer: &[Arc<Expr>],
        component: Option<usize>,
        unfinished: &mut Vec<Unfinished<'a>>,
    ) {
        let mut scope = Scope { component, ..Scope::new(Context::Action) };
        for summand in summands {
            let (Summand::Prefix(own, _) | Summand::Choice(own, _)) = summand;
            let own = own.iter().map(|guard| Arc::new(self.expect(guard, &Type::Bool, &mut scope)));
            let guards: Vec<_> = outer.iter().cloned().chain(own).collect();
            let prefix = match summand {
                Summand::Prefix(_, prefix) => prefix,
                Summand::Choice(_, inner) => {
                    self.summands(inner, state, &guards, component, unfinished);
                    continue;
                }
            };
            let (name, is_broadcast) = (prefix.action.name.text.as_str(), prefix.action.is_broadcast);
            let action = *self.actions.entry((name, is_broadcast)).or_insert_with(|| {
                self.out.actions.push(Action { name: name.into(), is_broadcast });
                self.out.actions.len() - 1
            });
            let direction = match &prefix.message {
                Message::Variables(variables) => Direction::Input(variables.len()),
                message => {
                    let payload = if let Message::Payload(payload) = message { &payload[..] } else { &[] };
                    let (payload, types) = payload.iter().map(|value| self.expression(value, &mut scope)).unzip();
                    self.payloads.entry(action).or_default().push(types);
                    Direction::Output(payload)
                }
            };
            let predicate = expr(Term::Bool(!matches!(prefix.message, Message::Absent)), prefix.span);
            let (next, span) = (self.next(&prefix.next, component), prefix.span);
            self.out.branches.push(Branch {
                state,
                guards,
                action,
                predicate,
                direction,
                update: Vec::new(),
                next,
                span,
            });
            unfinished.push((prefix, component));
        }
    }

    fn finish_branch(&mut self, branch: usize, prefix: &'a Prefix, component: Option<usize>) {
        let mut scope = Scope { component, ..Scope::new(Context::OutputPredicate) };
        if let Message::Variables(variables) = &prefix.message {
            self.refuse_repeats("variable", variables);
            let types = self.received_types(self.out.branches[branch].action, variables.len(), prefix);
            scope.locals = variables.iter().map(|variable| variable.text.as_str()).zip(types).collect();
            scope.context = Context::InputPredicate;
        }
        if let Some(predicate) = &prefix.predicate {
            self.out.branches[branch].predicate = self.expect(predicate, &Type::Bool, &mut scope);
        }
        scope.context = Context::Action;
        self.out.branches[branch].update = self.block(&prefix.update, &mut scope);
    }

    /// An input's variables have the types of what the outputs send.
    fn received_types(&mut self, action: usize, arity: usize, input: &Prefix) -> Vec<Type> {
        let sent = self.payloads.get(&action).map_or(&[][..], Vec::as_slice);
        let fitting = || sent.iter().filter(|payload| payload.len() == arity);
        let (name, at) = (&self.out.actions[action], input.action.name.span);
        if sent.is_empty() {
            let warning = Diagnostic::warning(format!("nothing sends `{name}`")).at(at, "this input never happens");
            let sent = self.payloads.keys().map(|&action| self.out.actions[action].to_string());
            self.diagnostics.push(warning.suggest(&name.to_string(), sent));
        } else if fitting().next().is_none() {
            let error = Diagnostic::error(format!("no output of `{name}` sends as many values as this input takes"));
            self.diagnostics
                .push(error.at(at, format!("this takes {arity}, and the first output sends {}", sent[0].len())));
        }
        (0..arity).map(|at| Type::shared(fitting().map(|payload| &payload[at])).unwrap_or(Type::Unknown)).collect()
    }
}
