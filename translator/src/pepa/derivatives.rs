//! The local states of sequential components. Terms that are spelt alike are one state.

use abccheck_frontend::pepa::{Constant, Process, Shape};
use abccheck_lts::Interner;
use abccheck_source::{Diagnostic, Diagnostics, Fault, Span};
use hashbrown::HashMap;
use petgraph::algo::toposort;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::population::{Actions, Operand, Scope};

/// A weight if it is passive.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rate {
    pub value: f64,
    pub is_passive: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Activity {
    pub action: u32,
    pub rate: Rate,
    pub next: u32,
    pub span: Span,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Spelling {
    Constant(usize),
    /// The action, the rate's bits, whether it is passive, and what follows.
    Prefix(u32, u64, bool, u32),
    Choice(Vec<u32>),
}

pub(super) struct Derivatives<'a> {
    pub constants: &'a [Constant],
    pub actions: Actions,
    /// For each constant, whether it stands for cooperating components rather than a sequential one.
    pub is_composite: Vec<bool>,
    positions: HashMap<&'a str, usize>,
    bodies: Vec<Option<u32>>,
    terms: Interner<Spelling>,
    /// For each term, where it is first written; of a prefix, the activity alone.
    spans: Vec<Span>,
}

/// The process that does nothing, unless the model has its own of that name.
const STOP: &str = "Stop";

/// The constants that a process can behave as before any action, and whether it composes components itself.
fn unguarded<'p>(process: &'p Process, names: &mut Vec<&'p str>) -> bool {
    match &process.shape {
        Shape::Constant(name) => names.push(name),
        Shape::Prefix(..) => {}
        Shape::Choice(summands) => summands.iter().for_each(|summand| _ = unguarded(summand, names)),
        Shape::Hiding(inner, _) | Shape::Array(inner, ..) => _ = unguarded(inner, names),
        Shape::Cooperation(first, rest) => {
            rest.iter().map(|link| &link.1).chain([&**first]).for_each(|operand| _ = unguarded(operand, names));
        }
    }
    matches!(process.shape, Shape::Cooperation(..) | Shape::Hiding(..) | Shape::Array(..))
}

impl<'a> Derivatives<'a> {
    pub fn new(constants: &'a [Constant], scope: &mut Scope, diagnostics: &mut Diagnostics) -> Option<Self> {
        let mut positions = HashMap::new();
        let mut uses = DiGraph::<(), ()>::new();
        for Constant { name, .. } in constants {
            if let Some(first) = positions.insert(name.text.as_str(), uses.add_node(()).index()) {
                let error = Diagnostic::error(format!("the process `{}` is defined twice", name.text));
                diagnostics.push(error.at(name.span, "again here").at(constants[first].name.span, "first here"));
            }
        }
        let mut is_composite = Vec::new();
        for (user, constant) in constants.iter().enumerate() {
            let mut names = Vec::new();
            is_composite.push(unguarded(&constant.body, &mut names));
            for &used in names.into_iter().filter_map(|name| positions.get(name)) {
                uses.add_edge(NodeIndex::new(used), NodeIndex::new(user), ());
            }
        }
        let order = toposort(&uses, None).map_err(|cycle| {
            let name = &constants[cycle.node_id().index()].name;
            let error = Diagnostic::error(format!("the process `{}` comes back to itself with no action", name.text));
            error.at(name.span, "defined here").help("put an activity before the recursion").into()
        });
        for user in diagnostics.keep(order)? {
            if let Shape::Constant(name) = &constants[user.index()].body.shape {
                is_composite[user.index()] = positions.get(name.as_str()).is_some_and(|&used| is_composite[used]);
            }
        }
        let (actions, terms) = Default::default();
        let mut all =
            Self { constants, actions, is_composite, positions, bodies: Vec::new(), terms, spans: Vec::new() };
        for (position, Constant { name, body }) in constants.iter().enumerate() {
            let body = (!all.is_composite[position]).then(|| all.term(body, scope, diagnostics));
            all.bodies.push(body);
            if body.is_some() {
                scope.census.declare(&name.text);
            }
        }
        Some(all)
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.positions.get(name).copied()
    }

    fn intern(&mut self, spelling: Spelling, span: Span) -> u32 {
        let term = self.terms.intern(spelling);
        if term as usize == self.spans.len() {
            self.spans.push(span);
        }
        term
    }

    /// A faulty part is reported, and taken as a process that does nothing.
    pub fn term(&mut self, process: &Process, scope: &mut Scope, diagnostics: &mut Diagnostics) -> u32 {
        let span = process.span;
        let not_sequential = |note: &str| {
            Diagnostic::error("only a sequential process can follow an activity or stand in a choice")
                .at(span, note)
                .help("cooperation, hiding and arrays belong in the system equation, or in definitions that it uses")
        };
        let mut faulty = |error| {
            diagnostics.push(error);
            Spelling::Choice(Vec::new())
        };
        let spelling = match &process.shape {
            Shape::Constant(name) => match self.position(name) {
                Some(position) if self.is_composite[position] => faulty(not_sequential("this is made of components")),
                Some(position) => Spelling::Constant(position),
                None if name == STOP => Spelling::Choice(Vec::new()),
                None => faulty(
                    Diagnostic::error(format!("the process `{name}` is not defined"))
                        .at(span, "used here")
                        .suggest(name, self.positions.keys()),
                ),
            },
            Shape::Choice(summands) => {
                Spelling::Choice(summands.iter().map(|s| self.term(s, scope, diagnostics)).collect())
            }
            Shape::Prefix(activities, last) => {
                let actions: Vec<u32> = activities.iter().map(|activity| self.actions.id(&activity.action)).collect();
                let mut next = self.term(last, scope, diagnostics);
                for (activity, action) in activities.iter().zip(actions).rev() {
                    let Some(rate) = diagnostics.keep(rate(activity, scope)) else { continue };
                    let spelling = Spelling::Prefix(action, rate.value.to_bits(), rate.is_passive, next);
                    next = self.intern(spelling, activity.span);
                }
                return next;
            }
            _ => faulty(not_sequential("this is not sequential")),
        };
        self.intern(spelling, span)
    }

    /// The constant that a term is, if it is one.
    pub fn constant(&self, term: u32) -> Option<usize> {
        if let Spelling::Constant(position) = self.terms[term] { Some(position) } else { None }
    }

    /// A constant's name. A derivative of `P` that has none is `P.a` if it is about to do `a`.
    pub fn title(&self, mut term: u32, origin: Option<usize>) -> String {
        let (is_named, origin) = (self.constant(term).is_some(), origin.map_or("", |at| &self.constants[at].name.text));
        loop {
            let next = match &self.terms[term] {
                _ if is_named => return origin.to_owned(),
                Spelling::Choice(summands) if summands.is_empty() => return STOP.to_owned(),
                Spelling::Choice(summands) => {
                    term = summands[0];
                    continue;
                }
                Spelling::Constant(position) => &self.constants[*position].name.text,
                Spelling::Prefix(action, ..) => self.actions.name(*action),
            };
            return if origin.is_empty() { next.to_owned() } else { format!("{origin}.{next}") };
        }
    }

    /// What a term can do first, with each summand as often as it is written. `visit` is shown the constants on the way.
    pub fn activities(
        &self,
        term: u32,
        scope: &mut Scope,
        mut visit: impl FnMut(usize),
    ) -> Result<Vec<Activity>, Fault> {
        let (mut found, mut pending) = (Vec::new(), vec![term]);
        while let Some(part) = pending.pop() {
            scope.spend(8, self.spans[term as usize])?;
            match &self.terms[part] {
                &Spelling::Constant(position) => {
                    visit(position);
                    pending.extend(self.bodies[position]);
                }
                Spelling::Choice(summands) => pending.extend(summands.iter().rev()),
                &Spelling::Prefix(action, bits, is_passive, next) => {
                    let rate = Rate { value: f64::from_bits(bits), is_passive };
                    found.push(Activity { action, rate, next, span: self.spans[part as usize] });
                }
            }
        }
        Ok(found)
    }
}

fn rate(activity: &abccheck_frontend::pepa::Activity, scope: &mut Scope) -> Result<Rate, Fault> {
    let rate = match scope.operand(&activity.rate)? {
        Operand::Passive(value) => Rate { value, is_passive: true },
        _ => Rate { value: scope.number(&activity.rate)?, is_passive: false },
    };
    if rate.value < 0.0 || !rate.value.is_finite() {
        let (what, fault) =
            (if rate.is_passive { "weight" } else { "rate" }, if rate.value < 0.0 { "negative" } else { "not finite" });
        let message = format!("the {what} of `{}`, {}, is {fault}", activity.action.text, rate.value);
        return Err(Diagnostic::error(message).at(activity.rate.span, format!("this {what}")).into());
    }
    Ok(rate)
}
