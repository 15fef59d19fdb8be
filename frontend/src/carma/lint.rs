//! Warnings where the Eclipse plug-in could give other numbers than we do, or where both surprise.

use std::collections::{BTreeMap, BTreeSet};

use abccheck_source::{Diagnostic, Diagnostics, Span};

use super::tree::{
    Branch, Command, Expr, LOC, Operator, Prototype, Role, Specification, Statement, System, Term, visit,
};

struct Lint<'a> {
    model: &'a Specification,
    diagnostics: &'a mut Diagnostics,
    /// By action, number of values and whether it is an output: the prototypes that have such a branch.
    speakers: BTreeMap<(usize, usize, bool), BTreeSet<usize>>,
}

pub fn differences(model: &Specification, diagnostics: &mut Diagnostics) {
    let mut lint = Lint { model, diagnostics, speakers: BTreeMap::new() };
    for (index, prototype) in model.prototypes.iter().enumerate() {
        for branch in branches(model, prototype).filter(|branch| !branch.is_private()) {
            let form = (branch.action, branch.arity(), branch.payload().is_some());
            lint.speakers.entry(form).or_default().insert(index);
        }
    }
    for branch in &model.branches {
        lint.time(branch);
        lint.update_order(&branch.update);
        lint.partners(branch);
        lint.shared_collections(&branch.update);
    }
    model.prototypes.iter().for_each(|prototype| lint.rival_inputs(prototype));
    model.systems.iter().for_each(|system| lint.environment(system));
    for function in model.functions.iter().filter(|function| function.changes.contains(&true)) {
        let note = "the caller's variable or attribute changes, but no copy of it; the plug-in shares lists and sets";
        lint.warn(function.span, format!("`{}` assigns into an argument", function.name), note);
    }
    model.functions.iter().for_each(|function| lint.local_copies(&function.body));
}

const OLD_CLOCK: &str = "the plug-in gives the time of the previous event";
const FROZEN_CLOCK: &str = "the plug-in holds it still between events";

impl Lint<'_> {
    fn warn(&mut self, span: impl Into<Option<Span>>, message: impl Into<String>, note: &str) {
        if let Some(span) = span.into() {
            self.diagnostics.push(Diagnostic::warning(message).at(span, note));
        }
    }

    fn time(&mut self, branch: &Branch) {
        let guards = self.model.reads(branch.guards.iter().map(|guard| &**guard));
        self.warn(guards.now, "this guard follows `now` exactly", FROZEN_CLOCK);
        let message = self.model.reads(branch.payload().into_iter().flatten().chain([&branch.predicate]));
        let now = message.now.or(self.model.statement_reads(&branch.update).now);
        self.warn(now, "`now` is the time of this event", OLD_CLOCK);
    }

    fn update_order(&mut self, update: &[Statement]) {
        // Each assigned attribute, with whether the plug-in can read a different value back from it.
        let mut assigned = BTreeMap::new();
        let mut spellings = BTreeMap::<usize, BTreeSet<u32>>::new();
        for statement in update {
            let Command::Assign(place, value) = &statement.command else { continue };
            value.visit(&mut |part| {
                if let Term::Attribute(_, attribute) = part.term {
                    // `x` and `my.x` differ in length.
                    let spellings = spellings.entry(attribute).or_default();
                    spellings.insert(part.span.end - part.span.start);
                    if assigned.get(&attribute).is_some_and(|&is_stale| is_stale || spellings.len() > 1) {
                        let message =
                            format!("this reads the value just given to `{}`", self.model.attributes[attribute]);
                        self.warn(part.span, message, "the plug-in reads an old copy, or draws the value again");
                    }
                }
            });
            if let Term::Attribute(_, attribute) = place.term {
                assigned.insert(attribute, attribute == LOC || self.model.reads([value]).random.is_some());
            }
        }
    }

    fn partners(&mut self, branch: &Branch) {
        let (model, is_output) = (self.model, branch.payload().is_some());
        let partners = self.speakers.get(&(branch.action, branch.arity(), !is_output)).filter(|_| !branch.is_private());
        let partners: Vec<_> = partners.into_iter().flatten().map(|&index| &model.prototypes[index]).collect();
        let action = &model.actions[branch.action];
        if is_output && !action.is_broadcast && partners.is_empty() {
            let note =
                "it never happens, where the plug-in lets time pass; a step that needs no partner is a broadcast";
            self.warn(branch.span, format!("nothing can receive this `{action}`"), note);
        }
        let partner = if is_output { Role::Receiver } else { Role::Sender };
        branch.predicate.visit(&mut |test| {
            for side in if let Term::Binary(Operator::Unequal, sides) = &test.term { &sides[..] } else { &[] } {
                if let Term::Attribute(role, attribute) = side.term
                    && role == partner
                    && let Some(lacking) = partners.iter().find(|it| !it.attributes.contains(&attribute))
                {
                    let message = format!("`{}` has no attribute `{}`", lacking.name, model.attributes[attribute]);
                    self.warn(test.span, message, "so this is true of it");
                }
            }
        });
    }

    /// Two inputs of one action that can be enabled together.
    fn rival_inputs(&mut self, prototype: &Prototype) {
        let mut earlier = BTreeMap::<_, Vec<_>>::new();
        for input in branches(self.model, prototype).filter(|branch| branch.payload().is_none()) {
            let state = (prototype.init.len() < 2).then_some(input.state);
            let (rivals, wanted) = (earlier.entry((input.action, state)).or_default(), wanted_values(input));
            let could_agree =
                |other: &BTreeMap<_, _>| wanted.iter().all(|(at, it)| other.get(at).is_none_or(|same| same == it));
            let has_rival = rivals.iter().any(could_agree);
            rivals.push(wanted);
            if has_rival {
                let action = &self.model.actions[input.action];
                let note = match action.is_broadcast {
                    true => "one is picked uniformly; the plug-in raises the probability, and favours the first",
                    false => "they share the component's weight; the plug-in gives it to each",
                };
                self.warn(
                    input.span,
                    format!("`{}` may have several inputs of `{action}` enabled", prototype.name),
                    note,
                );
            }
        }
    }

    /// An attribute that is changed in place, and that the plug-in may share with another holder.
    fn shared_collections(&mut self, update: &[Statement]) {
        for statement in update {
            let is_in_place =
                |place: &&Expr| !matches!(statement.command, Command::Assign(..)) || !place.parts().is_empty();
            let Some(Term::Attribute(_, attribute)) = statement.target().filter(is_in_place).map(|it| &it.root().term)
            else {
                continue;
            };
            let is_it = |place: &Expr| matches!(place.term, Term::Attribute(_, other) if other == *attribute);
            let stores = self.model.prototypes.iter().flat_map(|prototype| &prototype.store);
            let is_copied = stores.chain(self.model.branches.iter().flat_map(|branch| &branch.update)).any(|other| {
                matches!(&other.command, Command::Assign(place, value) if (is_it(place) && is_held(value)) || is_it(value))
            });
            if is_copied || self.model.branches.iter().filter_map(Branch::payload).flatten().any(is_it) {
                let message = format!("this changes only this component's `{}`", self.model.attributes[*attribute]);
                self.warn(statement.span, message, "the plug-in also changes what it was copied from or to");
            }
        }
    }

    fn local_copies(&mut self, body: &[Statement]) {
        let mut copies = BTreeMap::new();
        visit(body, &mut |statement| match (&statement.command, statement.target().map(|place| &place.root().term)) {
            (Command::Assign(Expr { term: Term::Local(local), .. }, value), _) => {
                _ = copies.insert(*local, is_held(value))
            }
            (Command::Assign(Expr { term: Term::Field(..), .. }, _), _) => {}
            (_, Some(Term::Local(local))) if copies.remove(local) == Some(true) => {
                self.warn(statement.span, "this changes a copy", "the plug-in also changes what it was copied from");
            }
            _ => {}
        });
    }

    fn environment(&mut self, system: &System) {
        let heard: BTreeSet<_> = self.speakers.keys().filter(|form| !form.2).map(|form| form.0).collect();
        for (index, (rules, action)) in system.rules.iter().zip(&self.model.actions).enumerate() {
            let [rate, reception, update] =
                [&rules.rate, &rules.reception, &rules.update].map(|rule| self.model.statement_reads(rule));
            self.warn(rate.now, "this rate follows `now` exactly", FROZEN_CLOCK);
            self.warn(
                rate.random,
                "this rate is drawn again after each event",
                "the plug-in counts a blocked unicast as one",
            );
            self.warn(reception.now.or(update.now), "`now` is the time of this event", OLD_CLOCK);
            let mut is_live = action.is_broadcast && heard.contains(&index);
            let mut counts: Vec<_> = reception.aggregates.iter().filter(|_| is_live).collect();
            visit(&rules.update, &mut |statement| is_live |= matches!(statement.command, Command::New { .. }));
            counts.extend(update.aggregates.iter().filter(|_| is_live));
            for &count in counts {
                let note = "the plug-in sees what the event has done so far";
                self.warn(
                    self.model.aggregates[count].span,
                    "this reads the collective as it was before the event",
                    note,
                );
            }
            self.simultaneous(&rules.update, &mut BTreeSet::new());
        }
    }

    fn simultaneous(&mut self, update: &[Statement], assigned: &mut BTreeSet<usize>) {
        for statement in update {
            let skipped = usize::from(matches!(statement.command, Command::Assign(..)));
            let reads = self.model.reads(statement.expressions().into_iter().skip(skipped));
            if let Some(&global) = reads.globals.intersection(assigned).next() {
                let message =
                    format!("this reads the value that `{}` had before the event", self.model.globals[global]);
                self.warn(statement.span, message, "an environment's assignments take effect together, at the end");
            }
            match &statement.command {
                Command::Assign(Expr { term: Term::Global(global), .. }, _) => _ = assigned.insert(*global),
                Command::If(_, then, otherwise) => {
                    let mut other = assigned.clone();
                    self.simultaneous(then, &mut other);
                    self.simultaneous(otherwise, assigned);
                    if !matches!(then.last(), Some(Statement { command: Command::Return(_), .. })) {
                        assigned.extend(other);
                    }
                }
                Command::While { body, .. } | Command::Each { body, .. } => self.simultaneous(body, assigned),
                _ => {}
            }
        }
    }
}

fn branches<'a>(model: &'a Specification, prototype: &'a Prototype) -> impl Iterator<Item = &'a Branch> {
    prototype.states.values().flat_map(|range| &model.branches[range.clone()])
}

/// The input's variables that its predicate compares with an integer or a member of an enumeration.
fn wanted_values(input: &Branch) -> BTreeMap<usize, i64> {
    let wanted = |test: &Expr| match (&test.term, test.parts()) {
        (Term::Binary(Operator::Equal, _), [Expr { term: Term::Local(variable), .. }, value]) => match value.term {
            Term::Int(integer) => Some((*variable, integer.into())),
            Term::Symbol(member) => Some((*variable, member.0.into())),
            _ => None,
        },
        _ => None,
    };
    input.predicate.conjuncts().into_iter().filter_map(wanted).collect()
}

/// Whether a value is one that something else holds, and not a new one.
fn is_held(value: &Expr) -> bool {
    matches!(value.root().term, Term::Local(_) | Term::Constant(_) | Term::Attribute(..))
}
