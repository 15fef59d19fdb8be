//! Observables, labels and watches. An abstraction rule can only compare variables, so a label is a variable that each
//! transition keeps up to date, and a watch is an event that it emits.

use std::collections::BTreeSet;

use abccheck_source::Diagnostic;

use super::expressions::equal;
use super::syntax::list;
use super::writer::Writer;
use super::{Context, name_of};
use crate::abc::expression::{Code, Op};
use crate::abc::machine::ActionKind;
use crate::abc::program::Watch;

impl Context<'_> {
    /// Whether an expression may read one of these attributes of an instance, in whose behaviour it may stand.
    pub fn reads(&self, code: &Code, slot: usize, names: &[usize]) -> bool {
        let is_named = |index| names.contains(&name_of(self.program, self.program.kind(slot), index));
        let reads = |op: &Op| match *op {
            Op::Own(index) => is_named(index),
            Op::Attribute { slot: owner, index } => owner == slot && is_named(index),
            Op::Field(name) => names.contains(&name),
            _ => false,
        };
        let functions = &self.program.definitions.functions;
        !names.is_empty()
            && code.any(&|op| match *op {
                Op::Call(function) => self.calls.from(function).any(|function| functions[function].any(&reads)),
                _ => reads(op),
            })
    }

    /// The receivers of a broadcast act in turn, and none of them can tell that it is the last.
    pub fn check_watches(&self) {
        let program = self.program;
        for watch in &program.global_watches {
            let changes_it = |&slot: &usize| {
                let kind = program.kind(slot);
                let inputs = program.machines[kind].actions.iter().filter(|action| action.output().is_none());
                let names = inputs.flat_map(|action| &action.updates).map(|it| name_of(program, kind, it.attribute));
                self.reads(&watch.value, slot, &names.collect::<Vec<_>>())
            };
            if (0..program.slots()).filter(changes_it).nth(1).is_some() {
                let error = Diagnostic::error("UMC cannot watch a value that several receivers change in one step");
                self.refuse(error.at(watch.value.span, "this reads more than one of them").help("watch each instance"));
            }
        }
    }

    pub fn abstractions(&self, has_driver: bool) -> Vec<String> {
        let (program, names) = (self.program, &self.names);
        let rule = |event: String, label: &str, terms: usize| {
            let terms = list((1..=terms).map(|term| format!("${term}")));
            format!("Action {event}({terms}) -> {label}({terms})")
        };
        let mut messages = BTreeSet::new();
        for action in (0..program.slots()).flat_map(|slot| &program.machines[program.kind(slot)].actions) {
            messages.extend(match &action.kind {
                ActionKind::Output(output) => (!output.is_silent).then_some(("sending", "send", output.message.len())),
                ActionKind::Input { variables, .. } => Some(("received", "receive", variables.len())),
            });
        }
        let mut rules: Vec<String> = has_driver.then(|| "Action start($1) -> start".into()).into_iter().collect();
        rules.extend(messages.into_iter().map(|(event, label, size)| rule(format!("{event}{size}"), label, size + 1)));
        for (number, (watch, name)) in program.tree.watches.iter().zip(&names.watches).enumerate() {
            rules.push(rule(format!("watch{number}"), name, 2 + usize::from(watch.subject.is_some())));
        }
        for slot in 0..program.slots() {
            let (kind, owner) = (program.kind(slot), &names.tokens[program.name(slot)]);
            let component = &program.tree.components[kind];
            for index in component.observables.iter().filter_map(|name| component.attribute(&name.text)) {
                let label = &names.observables[name_of(program, kind, index)];
                rules.push(format!("State OO.{} = $v -> {label}({owner}, $v)", self.attribute(slot, index)));
            }
        }
        rules.extend(names.labels.iter().enumerate().map(|(at, name)| format!("State OO.labels[{at}] = 1 -> {name}")));
        rules
    }
}

impl Writer<'_> {
    /// Writes updates of these attributes, and around them the watches and labels that read any.
    pub fn observed(&mut self, changed: &[usize], update: impl FnOnce(&mut Self)) {
        let (context, program, slot) = (self.context, self.context.program, self.slot);
        let watches = program.local_watches[slot].iter().chain(&program.global_watches);
        let watches: Vec<&Watch> = watches.filter(|watch| context.reads(&watch.value, slot, changed)).collect();
        let mut olds = Vec::new();
        for watch in &watches {
            let old = self.value(&watch.value);
            olds.push(self.store(old));
        }
        update(self);
        for (watch, old) in watches.into_iter().zip(olds) {
            let new = self.value(&watch.value);
            let number = program.tree.watches.iter().position(|written| written.name.text == watch.name).unwrap_or(0);
            let terms =
                watch.subject.iter().map(|subject| &context.names.tokens[subject]).chain([&old.text, &new.text]);
            let differs = equal(&old, &new, [context.kinds.of(&watch.value); 2]).negated();
            self.when(differs, |this| this.say(format!("OUT.watch{number}({})", list(terms))));
        }
        self.refresh_labels(|label| context.reads(label, slot, changed));
    }

    pub fn refresh_labels(&mut self, is_stale: impl Fn(&Code) -> bool) {
        for (number, label) in self.context.program.labels.iter().enumerate().filter(|(_, label)| is_stale(label)) {
            let (holds, variable) = (self.holds(label), format!("labels[{number}]"));
            self.either(holds, |this| this.set(&variable, 1), |this| this.set(&variable, 0));
        }
    }
}
