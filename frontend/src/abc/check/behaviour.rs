//! Checks one type's processes.

use abccheck_source::{Diagnostic, Diagnostics};

use super::components::no_attribute;
use super::names::{Globals, Scope, Site};
use super::variables::{self, Bound};
use super::{distinct, recursion};
use crate::abc::tree::{Action, Component, Direction, ExprKind, Process, ProcessKind};

pub(super) fn check(component: &mut Component, globals: &Globals, diagnostics: &mut Diagnostics) {
    distinct(component.definitions.iter().map(|definition| &definition.name), diagnostics);
    recursion::hoist_replication(component, diagnostics);
    variables::collect(component);
    let linked = recursion::link_calls(component, diagnostics);
    let mut entries = vec![None; component.definitions.len()];
    if linked {
        recursion::refuse_unguarded(component, diagnostics);
        entries = variables::at_entries(component);
    }
    let mut definitions = std::mem::take(&mut component.definitions);
    let mut init = std::mem::replace(&mut component.init, Process::nil(component.name.span));
    let mut behaviour = Behaviour { component, globals, diagnostics };
    for (definition, entry) in definitions.iter_mut().zip(entries) {
        distinct(&definition.parameters, behaviour.diagnostics);
        if linked && entry.is_none() {
            let warning = Diagnostic::warning(format!("the process `{}` is never started", definition.name.text));
            behaviour.diagnostics.push(warning.at(definition.name.span, "no call from `init` leads here"));
        }
        let bound =
            entry.unwrap_or_else(|| Bound::all_but_attributes(component).with(&definition.parameters, component));
        behaviour.process(&mut definition.body, &bound);
    }
    behaviour.process(&mut init, &Bound::nothing(component));
    (component.definitions, component.init) = (definitions, init);
}

struct Behaviour<'a> {
    component: &'a Component,
    globals: &'a Globals,
    diagnostics: &'a mut Diagnostics,
}

impl Behaviour<'_> {
    fn scope<'s>(&'s mut self, site: Site, bound: &'s Bound) -> Scope<'s> {
        Scope { site, behaviour: Some((self.component, bound)), ..Scope::constant(self.globals, self.diagnostics) }
    }

    fn process(&mut self, process: &mut Process, bound: &Bound) {
        let mut after = None;
        match &mut process.kind {
            ProcessKind::Prefix(action) => after = self.action(action, bound),
            ProcessKind::Guard(condition) => self.scope(Site::Own, bound).resolve(condition),
            ProcessKind::Replicated { extra, .. } => Scope::constant(self.globals, self.diagnostics).resolve(extra),
            ProcessKind::Call { arguments, .. } => {
                arguments.iter_mut().for_each(|argument| self.scope(Site::Argument, bound).resolve(argument));
            }
            ProcessKind::Nil | ProcessKind::Choice | ProcessKind::Parallel => {}
        }
        process.parts.iter_mut().for_each(|part| self.process(part, after.as_ref().unwrap_or(bound)));
    }

    /// Gives what is bound after an input.
    fn action(&mut self, action: &mut Action, before: &Bound) -> Option<Bound> {
        let after = match &mut action.direction {
            Direction::Output(message) => {
                message.iter_mut().for_each(|field| self.scope(Site::Own, before).resolve(field));
                None
            }
            Direction::Input(variables) => {
                distinct(variables.iter().filter(|name| &*name.text != "_"), self.diagnostics);
                action.predicate.walk(&mut |expr| {
                    let ExprKind::Dollar(used) = &expr.kind else { return };
                    let is_live = self.component.variable(&used.text).is_some_and(|at| before.on_every_path[at]);
                    if let Some(again) = variables.iter().find(|name| is_live && name.text == used.text) {
                        let error = Diagnostic::error(format!(
                            "`${}` could be the old value or the one being received",
                            used.text
                        ));
                        let error = error.at(used.span, "ambiguous").at(again.span, "this input binds it again");
                        self.diagnostics.push(error.help("give this input's variable another name"));
                    }
                });
                Some(before.with(variables, self.component))
            }
        };
        let bound = after.as_ref().unwrap_or(before);
        self.scope(Site::Predicate, bound).resolve(&mut action.predicate);
        for update in &mut action.updates {
            if self.component.attribute(&update.attribute.text).is_none() {
                self.diagnostics.push(no_attribute(self.component, &update.attribute));
            }
            for expr in update.indices.iter_mut().chain([&mut update.value]) {
                self.scope(Site::Own, bound).resolve(expr);
            }
        }
        after
    }
}
