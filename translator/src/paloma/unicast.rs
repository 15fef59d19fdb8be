//! The listeners of a unicast, of which one is drawn by weight and then may react.

use abccheck_source::{Diagnostic, Fault};

use super::audience::Reply;
use crate::population::{Census, Emit, Event, Move, SharedTerms, Term, weighted};

pub(super) struct Unicast {
    pub replies: Vec<Reply>,
}

fn checked(reply: &Reply, weight: f64, census: &Census) -> Result<f64, Fault> {
    if weight >= 0.0 && weight.is_finite() {
        return Ok(weight);
    }
    let name = &census.places[reply.step.from as usize].name;
    let message = format!("an agent in `{name}` has the weight {weight}, which is negative or not finite");
    Err(Diagnostic::error(message).at(reply.step.span, "for this input").into())
}

/// Of all the agents that could make this reply.
#[inline]
fn weight(reply: &Reply, state: &[u32]) -> f64 {
    match (reply.listeners(state), reply.factor.constant()) {
        (0, _) => 0.0,
        (listeners, constant) => f64::from(listeners) * constant.unwrap_or_else(|| reply.factor(state)),
    }
}

/// The probability that the drawn listener leaves its place.
#[inline]
fn leaving(reply: &Reply) -> f64 {
    if reply.step.from == reply.step.to { 0.0 } else { reply.probability }
}

/// The listeners' total weight, and the part of it that leads to a move.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Weights {
    pub total: f64,
    pub moving: f64,
}

impl Unicast {
    pub fn new(replies: Vec<Reply>, census: &Census) -> Result<Self, Fault> {
        for reply in &replies {
            reply.factor.constant().map(|weight| checked(reply, weight, census)).transpose()?;
        }
        Ok(Self { replies })
    }

    #[inline]
    pub fn weights(&self, state: &[u32], census: &Census) -> Result<Weights, Fault> {
        let mut weights = Weights::default();
        for reply in &self.replies {
            let weight = checked(reply, weight(reply, state), census)?;
            weights.total += weight;
            weights.moving += weight * leaving(reply);
        }
        Ok(weights)
    }

    /// The listener's move, for a point below the moving weight.
    pub fn draw(&self, point: f64, state: &[u32]) -> Option<Move> {
        weighted(point, self.replies.iter().map(|reply| (reply.step, weight(reply, state) * leaving(reply))))
    }

    /// Completes the sender's event with each listener's reaction, and with none.
    pub fn outcomes(
        &self,
        rate: f64,
        state: &[u32],
        census: &Census,
        event: &mut Event,
        emit: &mut Emit<'_>,
    ) -> Result<(), Fault> {
        let (total, mut ignored) = (self.weights(state, census)?.total, 0.0);
        for reply in self.replies.iter().filter(|reply| weight(reply, state) > 0.0) {
            let share = weight(reply, state) / total;
            ignored += share * (1.0 - reply.probability);
            if reply.probability > 0.0 {
                event.moves.push(reply.step);
                emit(event, rate * share * reply.probability)?;
                event.moves.pop();
            }
        }
        if ignored > 0.0 { emit(event, rate * ignored) } else { Ok(()) }
    }

    /// For each reply the probability that it is drawn, and then the number of listeners. Unless `exact`, the sender
    /// is not taken from the listeners, as one agent makes no difference to a mean field.
    pub fn shares(&self, exact: bool, shared: &mut SharedTerms) -> (Vec<Term>, Term) {
        use crate::population::Function::{Share, Subtract, Unequal};
        let listeners = |reply: &Reply| match (Term::Count(reply.step.from), exact && reply.deaf > 0) {
            (count, true) => Term::apply(Subtract, [count, Term::Constant(1.0)]),
            (count, false) => count,
        };
        let weight = |reply: &Reply| Term::product([listeners(reply), reply.factor.clone()]);
        let has_weight = |reply: &Reply| Term::apply(Unequal, [reply.factor.clone(), Term::Constant(0.0)]);
        let present =
            shared.share(Term::sum(self.replies.iter().map(|r| Term::product([listeners(r), has_weight(r)]))));
        if self.replies.len() == 1 {
            return (vec![Term::Constant(1.0)], present);
        }
        let total = shared.share(Term::sum(self.replies.iter().map(weight)));
        (self.replies.iter().map(|reply| Term::apply(Share, [weight(reply), total.clone()])).collect(), present)
    }
}
