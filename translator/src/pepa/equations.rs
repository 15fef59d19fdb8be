//! PEPA's apparent rates as terms, for the mean field and for PRISM.
//!
//! A passive partner sets no pace: it only has to be there. See [`Term::presence`].

use abccheck_source::{Diagnostic, Fault, limits};

use super::composition::{Channel, Offer};
use super::offers::Offers;
use crate::population::{Command, Flow, Function, Move, SharedTerms, Term};

/// An offer in terms of the counts.
struct Apparent {
    /// A weight, if the offer is passive.
    rate: Term,
    /// For a passive offer, how many stand ready.
    ready: Option<Term>,
    choices: Choices,
}

enum Choices {
    Move(Move),
    Any(Vec<Apparent>),
    All(Vec<Apparent>),
}

/// None if the action is active in some local states and passive in others.
fn apparent(system: &Offers, offer: usize, shared: &mut SharedTerms) -> Option<Apparent> {
    let mut parts: Vec<Apparent> = match &system.offers[offer] {
        Offer::Any(parts) | Offer::All(parts) => {
            parts.iter().map(|&p| apparent(system, p, shared)).collect::<Option<_>>()?
        }
        Offer::Own(moves) => {
            let each = moves.iter().enumerate().map(|(index, &(step, rate))| {
                let is_first = index == 0 || moves[index - 1].0.from != step.from;
                Apparent {
                    rate: Term::product([Term::Constant(rate.value), Term::Count(step.from)]),
                    ready: rate.is_passive.then_some(if is_first {
                        Term::Count(step.from)
                    } else {
                        Term::Constant(0.0)
                    }),
                    choices: Choices::Move(step),
                }
            });
            each.collect()
        }
    };
    if parts.len() == 1 {
        return parts.pop();
    }
    let rates = |is_passive: bool| -> Vec<Term> {
        parts.iter().filter(|part| part.ready.is_some() == is_passive).map(|part| part.rate.clone()).collect()
    };
    let (active, passive) = (rates(false), rates(true));
    let ready: Vec<Term> = parts.iter().filter_map(|part| part.ready.clone()).collect();
    let least = |terms| Term::apply(Function::Min, terms);
    let is_joint = matches!(system.offers[offer], Offer::All(_));
    let (rate, ready) = match (is_joint, active.is_empty(), passive.is_empty()) {
        (false, false, false) => return None,
        (false, _, true) => (Term::sum(active), None),
        (false, true, _) => (Term::sum(passive), Some(Term::sum(ready))),
        (true, _, true) => (least(active), None),
        (true, true, _) => (least(passive), Some(least(ready))),
        (true, false, false) => (Term::product([least(active), Term::presence(least(ready))]), None),
    };
    let choices = if is_joint { Choices::All(parts) } else { Choices::Any(parts) };
    Some(Apparent { rate: shared.share(rate), ready: ready.map(|ready| shared.share(ready)), choices })
}

fn whole(system: &Offers, channel: &Channel, shared: &mut SharedTerms) -> Result<Apparent, Fault> {
    let fault = match apparent(system, channel.root, shared) {
        Some(whole) if whole.ready.is_none() => return Ok(whole),
        Some(_) => "is passive and has no active partner",
        None => "is active in some local states and passive in others",
    };
    let passive = system.activities(channel.root).into_iter().find(|(_, rate)| rate.is_passive);
    let message = format!("the model has no mean field: the action `{}` {fault}", system.name(channel));
    let error = Diagnostic::error(message).at(passive.map(|(step, _)| step.span).unwrap_or_default(), "passive here");
    Err(error.help("in a mean field every local state is occupied at once; give this activity a rate").into())
}

impl Apparent {
    /// How often a part acts when the whole choice acts this often.
    fn portion(&self, part: &Self, frequency: &Term) -> Term {
        if *frequency == self.rate {
            return part.rate.clone();
        }
        Term::product([frequency.clone(), Term::apply(Function::Share, [part.rate.clone(), self.rate.clone()])])
    }

    fn flows(&self, frequency: Term, shared: &mut SharedTerms, flows: &mut Vec<Flow>) {
        match &self.choices {
            Choices::Move(step) => flows.push(Flow { from: step.from, to: step.to, rate: frequency, span: step.span }),
            Choices::All(parts) => parts.iter().for_each(|part| part.flows(frequency.clone(), shared, flows)),
            Choices::Any(parts) => {
                let frequency = if frequency == self.rate { frequency } else { shared.share(frequency) };
                parts.iter().for_each(|part| part.flows(self.portion(part, &frequency), shared, flows));
            }
        }
    }

    /// Each way of going on from these moves, which happen this often; none if there are too many.
    fn ways(&self, moves: Vec<Move>, frequency: Term) -> Option<Vec<(Vec<Move>, Term)>> {
        let mut ways = Vec::new();
        let add = |ways: &mut Vec<_>, more: Vec<_>| {
            ways.extend(more);
            (ways.len() <= limits::BRANCHING).then_some(())
        };
        match &self.choices {
            Choices::Move(step) => ways.push(([moves, vec![*step]].concat(), frequency)),
            Choices::Any(parts) => {
                for part in parts {
                    add(&mut ways, part.ways(moves.clone(), self.portion(part, &frequency))?)?;
                }
            }
            Choices::All(parts) => {
                ways.push((moves, frequency));
                for part in parts {
                    for (moves, frequency) in std::mem::take(&mut ways) {
                        add(&mut ways, part.ways(moves, frequency)?)?;
                    }
                }
            }
        }
        Some(ways)
    }
}

pub(super) fn flows(system: &Offers, shared: &mut SharedTerms) -> Result<Vec<Flow>, Fault> {
    let mut flows = Vec::new();
    for channel in &system.channels {
        let whole = whole(system, channel, shared)?;
        whole.flows(whole.rate.clone(), shared, &mut flows);
    }
    Ok(flows)
}

pub(super) fn commands(system: &Offers, shared: &mut SharedTerms) -> Option<Vec<Command>> {
    let mut commands = Vec::new();
    for channel in &system.channels {
        let whole = whole(system, channel, shared).ok()?;
        let ways = whole.ways(Vec::new(), whole.rate.clone())?;
        commands.extend(ways.into_iter().map(|(moves, rate)| Command { action: channel.label(), moves, rate }));
        if commands.len() > limits::BRANCHING {
            return None;
        }
    }
    Some(commands)
}
