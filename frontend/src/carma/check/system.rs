//! Systems: the space, the collective and the environment.

use std::collections::BTreeSet;

use abccheck_source::Diagnostic;

use super::{Checker, Context, Scope, Table, expr, keys, numbered};
use crate::carma::Type;
use crate::carma::syntax::{self, Collective, Entry, Name, Section};
use crate::carma::tree::{Command, Rules, Statement, System, Term};

impl<'a> Checker<'a> {
    /// Checks the global store, whose types measures need.
    pub(super) fn declare_system(&mut self, written: &'a syntax::System) {
        let index = self.out.systems.len();
        let mut system =
            System { name: written.name.text.as_str().into(), span: written.name.span, ..System::default() };
        let mut scope = Scope { system: Some(index), ..Scope::new(Context::GlobalStore) };
        let stores =
            written.environment.iter().filter_map(|it| if let Section::Store(it) = it { Some(it) } else { None });
        let attributes: Vec<_> = stores.flatten().collect();
        self.refuse_repeats("global attribute", attributes.iter().map(|attribute| &attribute.name));
        self.global_stores.push(Table::new());
        for attribute in attributes {
            let (name, (value, of)) = (&attribute.name, self.initial_value(attribute, &mut scope));
            let number = numbered(&mut self.globals, &mut self.out.globals, &name.text);
            self.global_stores[index].insert(&name.text, of);
            system.globals.push(number);
            let command = Command::Assign(expr(Term::Global(number), name.span), value);
            system.store.push(Statement { command, span: name.span });
        }
        self.out.systems.push(system);
    }

    pub(super) fn check_systems(
        &mut self,
        systems: &[&'a syntax::System],
        named: &[(&'a Name, &'a Vec<syntax::Statement>)],
    ) {
        let check = |(name, body): &(&'a Name, &'a Vec<_>)| {
            (name.text.as_str(), self.block(body, &mut Scope::new(Context::Collective)))
        };
        let named: Table<'a, _> = named.iter().map(check).collect();
        for (index, system) in systems.iter().enumerate() {
            if let Some((name, given)) = &system.space {
                if let Some((space, wanted)) = self.spaces.get(name.text.as_str()).cloned() {
                    let arguments = self.arguments(name, given, &wanted, &mut Scope::new(Context::Constant));
                    self.out.systems[index].space = Some((space, arguments));
                } else {
                    self.unknown("space", name, keys(&self.spaces));
                }
            }
            self.out.systems[index].collective = match &system.collective {
                Collective::Block(body) => {
                    self.block(body, &mut Scope { system: Some(index), ..Scope::new(Context::Collective) })
                }
                Collective::Named(name) => named.get(name.text.as_str()).cloned().unwrap_or_else(|| {
                    self.unknown("collective", name, keys(&named));
                    Vec::new()
                }),
            };
            let mut rules = vec![Rules::default(); self.out.actions.len()];
            system.environment.iter().for_each(|section| self.section(section, index, &mut rules));
            self.out.systems[index].rules = rules;
        }
    }

    /// Gives each action its entries in order, and then the default.
    fn section(&mut self, section: &'a Section, system: usize, rules: &mut [Rules]) {
        let (entries, context, only_broadcast) = match section {
            Section::Store(_) => return,
            Section::Prob(entries) => (entries, Context::Reception, Some(true)),
            Section::Weight(entries) => (entries, Context::Reception, Some(false)),
            Section::Rate(entries) => (entries, Context::Rate, None),
            Section::Update(entries) => (entries, Context::Update, None),
        };
        let (defaults, named): (Vec<_>, Vec<_>) = entries.iter().partition(|entry| entry.action.name.text == "default");
        let mut settled = BTreeSet::new();
        for entry in named.into_iter().chain(defaults) {
            let body = self.entry(entry, &mut Scope { system: Some(system), ..Scope::new(context) });
            let actions = if entry.action.name.text == "default" {
                let applies =
                    |&action: &usize| only_broadcast.is_none_or(|it| it == self.out.actions[action].is_broadcast);
                (0..rules.len()).filter(applies).collect()
            } else {
                Vec::from_iter(self.entry_action(&entry.action, only_broadcast))
            };
            for action in actions {
                if settled.contains(&action) {
                    if entry.action.name.text != "default" {
                        let warning =
                            Diagnostic::warning(format!("an earlier entry decides `{}`", self.out.actions[action]));
                        self.diagnostics.push(warning.at(entry.action.name.span, "this one is never used"));
                    }
                    continue;
                }
                if matches!(body.last(), Some(Statement { command: Command::Return(_), .. })) {
                    settled.insert(action);
                }
                let Rules { rate, reception, update } = &mut rules[action];
                let statements = match context {
                    Context::Rate => rate,
                    Context::Reception => reception,
                    _ => update,
                };
                statements.extend(body.iter().cloned());
            }
        }
    }

    fn entry(&mut self, entry: &'a Entry, scope: &mut Scope<'a>) -> Vec<Statement> {
        let (mut body, span) = (self.block(&entry.body, scope), entry.action.name.span);
        if scope.context == Context::Update {
            // Only the first update that applies is run.
            body.push(Statement { command: Command::Return(expr(Term::None, span)), span });
        }
        match &entry.guard {
            Some(guard) => {
                vec![Statement { command: Command::If(self.expect(guard, &Type::Bool, scope), body, Vec::new()), span }]
            }
            None => body,
        }
    }

    fn entry_action(&mut self, written: &'a syntax::Action, only_broadcast: Option<bool>) -> Option<usize> {
        let (name, span) = (written.name.text.as_str(), written.name.span);
        let is_broadcast = written.is_broadcast || only_broadcast == Some(true);
        let unused = |message: String| Diagnostic::warning(message).at(span, "this entry is never used");
        if is_broadcast && only_broadcast == Some(false) {
            self.diagnostics
                .push(unused("a broadcast has no weight".into()).help("`prob` gives its chance of being heard"));
        } else if let Some(&action) = self.actions.get(&(name, is_broadcast)) {
            return Some(action);
        } else if let Some(&other) = self.actions.get(&(name, !is_broadcast)) {
            let kind = if is_broadcast { "broadcast" } else { "unicast" };
            let warning = unused(format!("the model has no {kind} `{name}`"));
            self.diagnostics.push(warning.help(format!("`{}` is a different action", self.out.actions[other])));
        } else {
            let known: Vec<_> = self.actions.keys().map(|action| action.0).collect();
            self.unknown("action", &written.name, known);
        }
        None
    }
}
