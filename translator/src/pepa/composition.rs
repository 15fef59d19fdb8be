//! Takes the system equation apart, action by action.
//!
//! What matters to an action is only which components have it, and where they share it or not. That is a small tree
//! of its own, an *offer*, in which the rest of the system does not appear.

use std::collections::BTreeMap;

use abccheck_frontend::pepa::{Process, Shape, Shared};
use abccheck_frontend::population::Name;
use abccheck_lts::{Interner, PendingAction};
use abccheck_source::{Diagnostic, Diagnostics, Fault, Span, limits};
use hashbrown::HashMap;

use super::derivatives::{Derivatives, Rate};
use crate::population::{Move, Place, Scope, TAU};

pub(super) enum Offer {
    /// The activities of one component or array, in the order of the places that they leave.
    Own(Vec<(Move, Rate)>),
    /// Any one of these does it, and their apparent rates add up.
    Any(Vec<usize>),
    /// All of these do it together, at the least of their apparent rates.
    All(Vec<usize>),
}

/// An offer that nothing else takes part in.
pub(super) struct Channel {
    pub action: u32,
    pub is_hidden: bool,
    pub root: usize,
}

#[derive(Default)]
pub(super) struct System {
    pub offers: Vec<Offer>,
    pub channels: Vec<Channel>,
}

/// The actions that a part of the system has, each with its offer unless it can never happen.
type Alphabet = BTreeMap<u32, Option<usize>>;

struct Composer<'c, 'a> {
    derivatives: &'c mut Derivatives<'a>,
    scope: &'c mut Scope,
    diagnostics: &'c mut Diagnostics,
    lint: bool,
    system: System,
    components: usize,
    is_used: Vec<bool>,
    /// How often each name has been given to a place.
    names: HashMap<String, usize>,
    first_spans: HashMap<u32, Span>,
}

pub(super) fn compose(
    equation: &Process,
    derivatives: &mut Derivatives,
    lint: bool,
    scope: &mut Scope,
    diagnostics: &mut Diagnostics,
) -> Option<System> {
    let is_used = vec![false; derivatives.constants.len()];
    let (system, components, names, first_spans) = Default::default();
    let mut composer =
        Composer { derivatives, scope, diagnostics, lint, system, components, is_used, names, first_spans };
    let alphabet = composer.part(equation, 0);
    for (action, offer) in composer.diagnostics.keep(alphabet)? {
        composer.derivatives.actions.show(action, offer.and(composer.first_spans.get(&action).copied()));
        composer.close(action, false, offer);
    }
    if composer.diagnostics.has_errors() {
        return None;
    }
    for (constant, _) in composer.derivatives.constants.iter().zip(composer.is_used).filter(|(_, used)| lint && !used) {
        let warning = Diagnostic::warning(format!("the system never reaches `{}`", constant.name.text));
        composer.diagnostics.push(warning.at(constant.name.span, "defined here"));
    }
    Some(composer.system)
}

/// `P`, then `P#2`.
fn numbered(name: &str, given: &mut HashMap<String, usize>) -> String {
    let times = given.entry_ref(name).or_default();
    *times += 1;
    if *times == 1 { name.to_owned() } else { format!("{name}#{times}") }
}

impl Composer<'_, '_> {
    fn add(&mut self, offer: Offer) -> usize {
        self.system.offers.push(offer);
        self.system.offers.len() - 1
    }

    /// Independent offers become channels of their own, so that an event changes the rates of few.
    fn close(&mut self, action: u32, is_hidden: bool, offer: Option<usize>) {
        match offer.map(|root| (root, &self.system.offers[root])) {
            Some((_, Offer::Any(parts))) => {
                parts.clone().into_iter().for_each(|p| self.close(action, is_hidden, Some(p)))
            }
            Some((root, _)) => self.system.channels.push(Channel { action, is_hidden, root }),
            None => {}
        }
    }

    fn composite(&self, process: &Process) -> Option<usize> {
        let Shape::Constant(name) = &process.shape else { return None };
        self.derivatives.position(name).filter(|&position| self.derivatives.is_composite[position])
    }

    fn is_sequential(&self, process: &Process) -> bool {
        matches!(process.shape, Shape::Constant(_) | Shape::Prefix(..) | Shape::Choice(_))
            && self.composite(process).is_none()
    }

    fn part(&mut self, process: &Process, depth: usize) -> Result<Alphabet, Fault> {
        self.scope.spend(8, process.span)?;
        if depth > limits::TREE_NESTING {
            return Err(limits::exceeded(process.span, "the nesting of components", limits::TREE_NESTING).into());
        }
        if let Some(position) = self.composite(process) {
            self.is_used[position] = true;
            return self.part(&self.derivatives.constants[position].body, depth + 1);
        }
        match &process.shape {
            Shape::Cooperation(first, rest) => {
                self.warn_of_grouping(rest);
                let mut left = self.part(first, depth + 1)?;
                for (shared, operand) in rest {
                    let right = self.part(operand, depth + 1)?;
                    self.cooperate(&mut left, shared.actions.as_deref(), right)?;
                }
                Ok(left)
            }
            Shape::Hiding(inner, hidden) => {
                let mut alphabet = self.part(inner, depth + 1)?;
                for name in hidden {
                    let action = self.derivatives.actions.find(&name.text);
                    match action.and_then(|action| alphabet.remove_entry(&action)) {
                        Some((action, offer)) => self.close(action, true, offer),
                        None => self.warn_of_absence(name, "the component has no action", &alphabet),
                    }
                }
                Ok(alphabet)
            }
            Shape::Array(inner, copies, shared) => {
                let copies = self.scope.copies(copies)?;
                if shared.is_empty() && self.is_sequential(inner) {
                    return self.component(inner, copies);
                }
                let mut all = if copies > 0.0 { self.part(inner, depth + 1)? } else { Alphabet::new() };
                for _ in 1..copies as u64 {
                    let next = self.part(inner, depth + 1)?;
                    self.cooperate(&mut all, Some(shared), next)?;
                }
                Ok(all)
            }
            _ => self.component(process, 1.0),
        }
    }

    /// Adds the places of a sequential component, or of an array of them.
    fn component(&mut self, process: &Process, copies: f64) -> Result<Alphabet, Fault> {
        self.components += 1;
        if self.components > limits::TREE_NESTING {
            let error = limits::exceeded(process.span, "the number of separate components", limits::TREE_NESTING);
            return Err(error.help("an array of a sequential process, `P[n]`, counts as one").into());
        }
        let first = self.scope.census.places.len() as u32;
        let mut terms = Interner::default();
        terms.intern(self.derivatives.term(process, self.scope, self.diagnostics));
        let mut places: Vec<Place> = Vec::new();
        // For each local state, the last named one on the way to it.
        let mut origins = vec![None];
        let mut own: BTreeMap<u32, Vec<(Move, Rate)>> = BTreeMap::new();
        while let Some(&term) = terms.items().get(places.len()) {
            let (from, mut actions, mut targets) = (first + places.len() as u32, Vec::new(), Vec::new());
            let origin = self.derivatives.constant(term).or(origins[places.len()]);
            for activity in self.derivatives.activities(term, self.scope, |used| self.is_used[used] = true)? {
                let step = Move { from, to: first + terms.intern(activity.next), copies: 1, span: activity.span };
                origins.resize(terms.items().len(), origin);
                let moves = own.entry(activity.action).or_default();
                if activity.rate.value > 0.0 {
                    moves.push((step, activity.rate));
                    self.first_spans.entry(activity.action).or_insert(step.span);
                    targets.push(step.to);
                    actions.push(PendingAction {
                        span: step.span,
                        is_input: activity.rate.is_passive,
                        blocked_by: None,
                    });
                }
            }
            let title = self.derivatives.title(term, origin);
            if self.derivatives.constant(term).is_some() {
                self.scope.census.enrol(&title, None, from);
            }
            let (name, initial) = (numbered(&title, &mut self.names), if places.is_empty() { copies } else { 0.0 });
            let owner = places.first().map_or(&name, |first| &first.name).clone();
            places.push(Place { name, owner, initial, span: process.span, actions, targets });
        }
        if copies == 1.0 {
            self.scope.census.add_lone(places);
        } else {
            places.into_iter().for_each(|place| _ = self.scope.census.add_counted(place));
        }
        let mut alphabet = Alphabet::new();
        for (action, moves) in own {
            self.guard_against_mixing(action, &moves);
            let offer = (!moves.is_empty()).then(|| self.add(Offer::Own(moves)));
            match action {
                TAU => self.close(TAU, true, offer),
                _ => _ = alphabet.insert(action, offer),
            }
        }
        Ok(alphabet)
    }

    /// A local state that is both active and passive in an action is an error as soon as it is reached, whether or not
    /// a partner is ready. A channel of its own sees to that.
    fn guard_against_mixing(&mut self, action: u32, moves: &[(Move, Rate)]) {
        for local in moves.chunk_by(|a, b| a.0.from == b.0.from) {
            if local.iter().any(|(_, rate)| rate.is_passive != local[0].1.is_passive) {
                let offer = self.add(Offer::Own(local.to_vec()));
                self.close(action, true, Some(offer));
            }
        }
    }

    fn cooperate(&mut self, left: &mut Alphabet, shared: Option<&[Name]>, mut right: Alphabet) -> Result<(), Fault> {
        let mut listed = Vec::new();
        for name in shared.unwrap_or_default() {
            self.scope.spend(1, name.span)?;
            let action = self.derivatives.actions.find(&name.text);
            if action == Some(TAU) {
                return Err(Diagnostic::error("components cannot cooperate on `tau`")
                    .at(name.span, "listed here")
                    .into());
            }
            match action.map(|action| (left.contains_key(&action), right.contains_key(&action))) {
                Some((true, true)) => {}
                Some((true, _) | (_, true)) if self.lint => {
                    let warning = Diagnostic::warning(format!("only one side has the action `{}`", name.text));
                    self.diagnostics.push(warning.at(name.span, "so sharing it blocks it for ever"));
                }
                Some((true, _) | (_, true)) => {}
                _ => {
                    let both = left.iter().chain(&right).map(|(&action, _)| (action, None)).collect();
                    self.warn_of_absence(name, "neither side has the action", &both);
                }
            }
            listed.extend(action);
        }
        if shared.is_none() {
            listed.extend(right.keys().filter(|action| left.contains_key(action)));
        }
        listed.sort_unstable();
        listed.dedup();
        for action in listed {
            match (left.remove(&action), right.remove(&action)) {
                (None, None) => {}
                (a, b) => _ = left.insert(action, a.flatten().zip(b.flatten()).map(|(a, b)| self.join(a, b, true))),
            }
        }
        for (action, b) in right {
            let a = left.get(&action).copied().flatten();
            left.insert(action, a.zip(b).map(|(a, b)| self.join(a, b, false)).or(a).or(b));
        }
        Ok(())
    }

    /// Both kinds of offer are associative, so a chain of either is kept flat.
    fn join(&mut self, a: usize, b: usize, together: bool) -> usize {
        let mut parts = Vec::new();
        for side in [a, b] {
            match (&mut self.system.offers[side], together) {
                (Offer::All(inner), true) | (Offer::Any(inner), false) => parts.append(&mut std::mem::take(inner)),
                _ => parts.push(side),
            }
        }
        self.add(if together { Offer::All(parts) } else { Offer::Any(parts) })
    }

    /// A name that the model has nowhere is likely a slip of the pen, so every run says so.
    fn warn_of_absence(&mut self, name: &Name, message: &str, alphabet: &Alphabet) {
        let actions = &self.derivatives.actions;
        if (self.lint || actions.find(&name.text).is_none()) && !self.diagnostics.has_errors() {
            let warning =
                Diagnostic::warning(format!("{message} `{}`", name.text)).at(name.span, "so this has no effect");
            self.diagnostics.push(warning.suggest(&name.text, alphabet.keys().map(|&action| actions.name(action))));
        }
    }

    /// The grouping of a chain matters only where its sets differ.
    fn warn_of_grouping(&mut self, chain: &[(Shared, Process)]) {
        fn set(shared: &Shared) -> Option<std::collections::BTreeSet<&str>> {
            shared.actions.as_ref().map(|names| names.iter().map(|name| name.text.as_str()).collect())
        }
        if let Some(pair) = chain.windows(2).find(|pair| set(&pair[0].0) != set(&pair[1].0)) {
            self.diagnostics.push(
                Diagnostic::warning("cooperations without brackets are grouped to the left")
                    .at(pair[1].0.span, "this takes all that is before it as its left side")
                    .help("PEPA tools disagree on this, so add brackets: `(P <a> Q) <b> R`"),
            );
        }
    }
}
