//! PALOMA's rates as terms: the expected flows of the mean field, and the exact commands of a PRISM model.

use super::audience::Audience;
use super::channels::{Act, Channel, Channels};
use crate::population::{Command, Flow, Move, Range, SharedTerms, Term};

/// How often the agents in a place do this, if nothing blocks it.
fn frequency(act: &Act) -> Term {
    Term::product([Term::Constant(act.rate), Term::Count(act.step.from)])
}

/// For a unicast, each reply's probability of being drawn, and whether anybody listens.
fn draws(audience: &Audience, exact: bool, shared: &mut SharedTerms) -> (Vec<Term>, Term) {
    match audience {
        Audience::Broadcast(_) => (Vec::new(), Term::Constant(1.0)),
        Audience::Unicast(unicast) => {
            let (shares, listeners) = unicast.shares(exact, shared);
            (shares, Term::presence(listeners))
        }
    }
}

/// A broadcast moves each listener with its probability, so it takes that fraction of the place.
pub(super) fn flows(system: &Channels, shared: &mut SharedTerms) -> Vec<Flow> {
    let flow = |step: &Move, rate| Flow { from: step.from, to: step.to, rate, span: step.span };
    let mut flows = Vec::new();
    let mut senders = vec![Vec::new(); system.audiences.len()];
    for channel in &system.channels {
        match channel {
            Channel::Quiet { acts, .. } => flows.extend(acts.iter().map(|act| flow(&act.step, frequency(act)))),
            Channel::Message { act, audience } => senders[*audience].push(act),
        }
    }
    for (audience, senders) in system.audiences.iter().zip(senders) {
        let (shares, sendable) = draws(audience, false, shared);
        flows.extend(senders.iter().map(|act| flow(&act.step, Term::product([frequency(act), sendable.clone()]))));
        let messages = shared.share(Term::sum(senders.into_iter().map(frequency)));
        for (index, reply) in audience.replies().iter().enumerate() {
            let reached = match audience {
                Audience::Broadcast(_) => [Term::Count(reply.step.from), reply.factor.clone()],
                Audience::Unicast(_) => [sendable.clone(), shares[index].clone()],
            };
            let factors = [Term::Constant(reply.probability), messages.clone()].into_iter().chain(reached);
            flows.push(flow(&reply.step, Term::product(factors)));
        }
    }
    flows
}

/// The probabilities and weights of the listeners, while somebody can send to them.
pub(super) fn ranges(system: &Channels) -> Vec<Range> {
    let mut senders = vec![Vec::new(); system.audiences.len()];
    for channel in &system.channels {
        if let Channel::Message { act, audience } = channel {
            senders[*audience].push(Term::Count(act.step.from));
        }
    }
    let mut ranges = Vec::new();
    for (audience, senders) in system.audiences.iter().zip(senders) {
        // Any one sender will do, and with many the terms would grow as the square of the model.
        let senders = Term::sum(senders.into_iter().take(8));
        for reply in audience.replies().iter().filter(|reply| reply.factor.constant().is_none()) {
            let (what, scale, most) = match audience {
                Audience::Broadcast(_) => ("probability of reacting", reply.probability, 1.0),
                Audience::Unicast(_) => ("weight", 1.0, f64::INFINITY),
            };
            let number = Term::product([Term::Constant(scale), reply.factor.clone()]);
            let present = Term::product([Term::Count(reply.step.from), senders.clone()]);
            ranges.extend(Range::new(present, &number, most, || format!("a listener's {what}"), reply.step.span));
        }
    }
    ranges
}

/// None if a broadcast can move a listener: how many it moves is binomial, which no fixed list of commands can say.
pub(super) fn commands(system: &Channels, shared: &mut SharedTerms) -> Option<Vec<Command>> {
    let draws: Vec<_> = system.audiences.iter().map(|audience| draws(audience, true, shared)).collect();
    let alone = |act: &Act, rate| Command { action: act.action, moves: vec![act.step], rate };
    let mut commands = Vec::new();
    for channel in &system.channels {
        let (act, audience) = match channel {
            Channel::Message { act, audience } => (act, *audience),
            Channel::Quiet { acts, .. } => {
                commands.extend(acts.iter().map(|act| alone(act, frequency(act))));
                continue;
            }
        };
        let replies = system.audiences[audience].replies();
        if let Audience::Broadcast(_) = system.audiences[audience] {
            if replies.iter().any(|reply| reply.probability > 0.0 && reply.step.from != reply.step.to) {
                return None;
            }
            commands.push(alone(act, frequency(act)));
            continue;
        }
        let (shares, sendable) = &draws[audience];
        let mut ignored = Vec::new();
        for (reply, share) in replies.iter().zip(shares) {
            let factors = [frequency(act), sendable.clone(), share.clone(), Term::Constant(reply.probability)];
            commands.push(Command {
                action: act.action,
                moves: vec![act.step, reply.step],
                rate: Term::product(factors),
            });
            ignored.push(Term::product([share.clone(), Term::Constant(1.0 - reply.probability)]));
        }
        commands.push(alone(act, Term::product([frequency(act), sendable.clone(), Term::sum(ignored)])));
    }
    Some(commands)
}
