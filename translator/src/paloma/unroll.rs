//! Unrolls `for` and `sum` into places and what each can do.

use abccheck_frontend::paloma::{Agents, Cast, Kind, Prefix, Repeated, State};
use abccheck_frontend::population::{Expression, Form, StateName};
use abccheck_lts::PendingAction;
use abccheck_source::{Diagnostic, Diagnostics, Fault, Span, limits};
use hashbrown::HashSet;

use crate::population::{Actions, Location, Move, Operand, Place, Scope};

/// What the unrolling of one prefix or state counts for, against the bound on a model's size.
pub(super) const COST: usize = 16;

#[derive(Default)]
pub(super) struct Unrolled<'a> {
    /// For each place, its state's name and its location.
    pub sites: Vec<(&'a str, Location)>,
    pub actions: Actions,
    /// In the order of their places.
    pub deeds: Vec<Deed>,
    pub inputs: Vec<Input<'a>>,
}

/// A spontaneous action.
pub(super) struct Deed {
    pub action: u32,
    pub step: Move,
    pub rate: f64,
    pub message: Option<(Cast, Reach)>,
}

pub(super) enum Reach {
    All,
    Within(f64),
    At(Vec<Location>),
}

/// An induced action.
pub(super) struct Input<'a> {
    pub action: u32,
    pub cast: Cast,
    pub step: Move,
    pub probability: f64,
    /// Its perception function or weight, and the variables around that.
    pub factor: Option<&'a Expression>,
    pub variables: Vec<(String, Operand)>,
}

/// Reports one error for each place in the text, however often a loop comes by.
pub(super) struct Reporter<'d> {
    pub diagnostics: &'d mut Diagnostics,
    reported: HashSet<Option<Span>>,
}

impl<'d> Reporter<'d> {
    pub fn new(diagnostics: &'d mut Diagnostics) -> Self {
        Self { diagnostics, reported: HashSet::new() }
    }

    /// Keeps an error and lets the pass go on, unless the model has grown too large.
    pub fn tolerate(&mut self, result: Result<(), Fault>, scope: &mut Scope) -> Result<(), Fault> {
        match result {
            Err(fault) if scope.is_exhausted() => return Err(fault),
            Err(fault) if self.reported.insert(fault.span()) => self.diagnostics.push(*fault),
            // Errors are slow to make, so a loop that is full of them ends sooner.
            Err(fault) => scope.spend(64 * COST, fault.span().unwrap_or_default())?,
            Ok(()) => {}
        }
        Ok(())
    }
}

type Visit<'v, 'a, T> = dyn FnMut(&'a T, &mut Scope, &mut Reporter) -> Result<(), Fault> + 'v;

fn walk<'a, T>(
    items: &'a [Repeated<T>],
    scope: &mut Scope,
    reporter: &mut Reporter,
    visit: &mut Visit<'_, 'a, T>,
) -> Result<(), Fault> {
    for item in items {
        let result = match item {
            Repeated::One(item) => visit(item, scope, reporter),
            Repeated::Each(binders, body) => scope.each(binders, &mut |scope| walk(body, scope, reporter, visit)),
        };
        reporter.tolerate(result, scope)?;
    }
    Ok(())
}

pub(super) fn unroll<'a>(
    states: &'a [Repeated<State>],
    agents: &[Repeated<Agents>],
    scope: &mut Scope,
    diagnostics: &mut Diagnostics,
) -> Option<Unrolled<'a>> {
    let mut unrolled = Unrolled::default();
    let mut reporter = Reporter::new(diagnostics);
    let declared = walk(states, scope, &mut reporter, &mut |state, scope, _| unrolled.declare(&state.name, scope));
    reporter.diagnostics.keep(declared)?;
    let defined = walk(states, scope, &mut reporter, &mut |state, scope, reporter| {
        let from = place(&state.name, scope)?;
        walk(&state.choice, scope, reporter, &mut |prefix, scope, _| unrolled.add(from, prefix, scope))
    });
    reporter.diagnostics.keep(defined)?;
    let populated = walk(agents, scope, &mut reporter, &mut |Agents { state, copies }, scope, _| {
        let copies = copies.as_ref().map_or(Ok(1.0), |copies| scope.copies(copies))?;
        let place = place(state, scope)?;
        scope.census.places[place as usize].initial += copies;
        Ok(())
    });
    reporter.diagnostics.keep(populated)?;
    Some(unrolled)
}

fn place(state: &StateName, scope: &mut Scope) -> Result<u32, Fault> {
    let location = scope.location(&state.location)?;
    scope.census.place(&state.name.text, &location).map_err(|error| error.at(state.span, "used here").into())
}

impl<'a> Unrolled<'a> {
    fn declare(&mut self, state: &'a StateName, scope: &mut Scope) -> Result<(), Fault> {
        let location = scope.location(&state.location)?;
        let name = location.after(&state.name.text);
        if let Some(first) = scope.census.find(&state.name.text, &location) {
            let error = Diagnostic::error(format!("the state `{name}` is defined twice")).at(state.span, "again here");
            return Err(error.at(scope.census.places[first as usize].span, "first here").into());
        }
        if self.sites.len() >= limits::COMPONENTS {
            scope.exhaust();
            return Err(limits::exceeded(state.span, "the number of states", limits::COMPONENTS).into());
        }
        scope.spend(COST, state.span)?;
        let place = scope.census.add_counted(Place { owner: name.clone(), name, span: state.span, ..Place::default() });
        scope.census.enrol(&state.name.text, Some(&location), place);
        self.sites.push((&state.name.text, location));
        Ok(())
    }

    fn add(&mut self, from: u32, prefix: &'a Prefix, scope: &mut Scope) -> Result<(), Fault> {
        let Prefix { kind, action: name, value, next, span } = prefix;
        scope.spend(COST + scope.variables.len(), *span)?;
        let action = self.actions.id(name);
        let number = scope.number(value)?;
        let step = Move { from, to: place(next, scope)?, copies: 1, span: *span };
        let is_input = matches!(kind, Kind::Listen(..));
        if number < 0.0 || (is_input && number > 1.0) {
            let (what, fault) =
                if is_input { ("probability", "is not between 0 and 1") } else { ("rate", "is negative") };
            let message = format!("the {what} of `{}`, {number}, {fault}", name.text);
            return Err(Diagnostic::error(message).at(value.span, format!("this {what}")).into());
        }
        let message = match kind {
            Kind::Spontaneous => None,
            Kind::Send(cast, range) => Some((*cast, self.reach(from, range, scope)?)),
            Kind::Listen(cast, factor) => {
                let (factor, variables) = (factor.as_ref(), scope.variables.clone());
                self.inputs.push(Input { action, cast: *cast, step, probability: number, factor, variables });
                None
            }
        };
        if is_input || number > 0.0 {
            scope.census.places[from as usize].actions.push(PendingAction { span: *span, is_input, blocked_by: None });
            scope.census.places[from as usize].targets.push(step.to);
        }
        if !is_input {
            self.deeds.push(Deed { action, step, rate: number, message });
        }
        self.actions.show(action, (!is_input && number > 0.0).then_some(*span));
        Ok(())
    }

    fn reach(&self, from: u32, range: &[Expression], scope: &mut Scope) -> Result<Reach, Fault> {
        let mut locations = Vec::new();
        for item in range {
            match &item.form {
                Form::Name(name) if name == "all" => return Ok(Reach::All),
                Form::Name(name) if name == "local" => locations.push(self.sites[from as usize].1.clone()),
                Form::Call(StateName { name, location: arguments, .. }) if name.text == "range" => {
                    let wrong = |message: &str| Err(Diagnostic::error(message).at(item.span, "this range").into());
                    let ([radius], [_]) = (&arguments[..], range) else {
                        return wrong("`range` takes one distance, and stands alone");
                    };
                    let radius = scope.number(radius)?;
                    return if radius < 0.0 {
                        wrong("a distance cannot be negative")
                    } else {
                        Ok(Reach::Within(radius))
                    };
                }
                form => locations.push(scope.location(std::slice::from_ref(item)).map_err(|fault| match form {
                    Form::Name(_) => fault.help("a range is `local`, `all`, `range(d)` or a list of locations").into(),
                    _ => fault,
                })?),
            }
        }
        Ok(if locations.is_empty() { Reach::All } else { Reach::At(locations) })
    }
}
