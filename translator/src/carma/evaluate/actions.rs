//! The parts of an event, of which the cursor, the simulator and the mean field each make whole events.

use std::borrow::Cow;

use abccheck_frontend::carma::tree::{Branch, Next, Statement};
use abccheck_source::{Diagnostic, Span};

use super::{Evaluator, Lack, Outcome, Stop, Writable, fault, unfit};
use crate::carma::agent::Agent;
use crate::carma::join::Half;
use crate::carma::value::Value;

/// Something that a configuration can be asked.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Question {
    Global(usize),
    Measure(usize, Vec<Value>),
}

/// What the environment does at an event.
#[derive(Default)]
pub struct Reaction {
    /// The new global store, if anything was assigned.
    pub globals: Option<Vec<Value>>,
    pub born: Vec<(Agent, u64)>,
}

impl<'a> Evaluator<'a> {
    fn act_as(&mut self, agent: &'a Agent) {
        self.own = (agent.prototype, Cow::Borrowed(&agent.store));
    }

    fn receive(&mut self, payload: &[Value]) {
        self.locals.clear();
        self.locals.extend_from_slice(payload);
    }

    /// The first guard of a branch that is false.
    pub fn false_guard(&mut self, agent: &'a Agent, branch: &Branch) -> Outcome<Option<Span>> {
        self.act_as(agent);
        for guard in &branch.guards {
            if !self.truth(guard)? {
                return Ok(Some(guard.span));
            }
        }
        Ok(None)
    }

    pub fn enables(&mut self, agent: &'a Agent, branch: &Branch) -> Outcome<bool> {
        Ok(self.false_guard(agent, branch)?.is_none())
    }

    pub fn payload(&mut self, sender: &'a Agent, output: &Branch) -> Outcome<Vec<Value>> {
        self.act_as(sender);
        output.payload().unwrap_or_default().iter().map(|value| self.value(value)).collect()
    }

    /// Whether the predicates of both sides hold.
    pub fn accepts(
        &mut self,
        sender: (&'a Agent, &Branch),
        payload: &[Value],
        receiver: (&'a Agent, &Branch),
    ) -> Outcome<bool> {
        (self.sender, self.receiver) = (Some(sender.0), Some(receiver.0));
        if !self.predicate(&sender.1.predicate)? {
            return Ok(false);
        }
        self.receive(payload);
        self.predicate(&receiver.1.predicate)
    }

    /// The key that a receiver is listed under in an index.
    pub fn listing(&mut self, half: &Half, receiver: &'a Agent) -> Outcome<Option<Vec<Value>>> {
        self.receiver = Some(receiver);
        self.key(half)
    }

    /// The keys that a sender looks up in an index, and whether a fault cut them short.
    pub fn addresses(&mut self, half: &Half, sender: &'a Agent, payload: &[Value]) -> (Vec<Vec<Value>>, bool) {
        self.sender = Some(sender);
        self.receive(payload);
        self.keys(half)
    }

    /// What an agent becomes by taking a branch; nothing if it is killed.
    pub fn after(&mut self, agent: &'a Agent, branch: &Branch, received: &[Value]) -> Outcome<Option<Agent>> {
        self.act_as(agent);
        self.receive(received);
        self.writable = Writable::Own;
        self.run(&branch.update)?;
        let mut processes = agent.processes.clone();
        if let Ok(position) = processes.binary_search(&branch.state) {
            processes.remove(position);
        }
        match branch.next {
            Next::Kill => return Ok(None),
            Next::Nil => {}
            Next::State(state) => processes.insert(processes.partition_point(|&other| other < state), state),
        }
        Ok(Some(Agent { prototype: agent.prototype, store: std::mem::take(&mut self.own.1).into_owned(), processes }))
    }

    /// Bounds on a rate, which are equal unless `now` is a stretch of time. They are not checked.
    pub fn rate_bounds(&mut self, action: usize, sender: &'a Agent) -> Outcome<(f64, f64)> {
        self.sender = Some(sender);
        Ok(self.rule(&self.program.rules(action).rate)?.0)
    }

    pub fn rate(&mut self, action: usize, sender: &'a Agent) -> Outcome<f64> {
        self.sender = Some(sender);
        let ((rate, _), span) = self.rule(&self.program.rules(action).rate)?;
        self.checked(rate, "rate", f64::MAX, action, span)
    }

    /// Bounds on a broadcast's probability of being heard, or on a unicast's weight. They are not checked.
    pub fn reception_bounds(&mut self, action: usize, sender: &'a Agent, receiver: &'a Agent) -> Outcome<(f64, f64)> {
        (self.sender, self.receiver) = (Some(sender), Some(receiver));
        Ok(self.rule(&self.program.rules(action).reception)?.0)
    }

    pub fn reception(&mut self, action: usize, sender: &'a Agent, receiver: &'a Agent) -> Outcome<f64> {
        (self.sender, self.receiver) = (Some(sender), Some(receiver));
        let ((number, _), span) = self.rule(&self.program.rules(action).reception)?;
        let (what, most) =
            if self.program.model.actions[action].is_broadcast { ("probability", 1.0) } else { ("weight", f64::MAX) };
        self.checked(number, what, most, action, span)
    }

    /// What a rule gives for a sender and a receiver, which may be a formula.
    pub fn rule_value(&mut self, rule: &[Statement], [sender, receiver]: [&'a Agent; 2]) -> Outcome {
        (self.sender, self.receiver) = (Some(sender), Some(receiver));
        Ok(self.run(rule)?.map_or(Value::real(1.0), |(value, _)| value))
    }

    fn rule(&mut self, rule: &[Statement]) -> Outcome<((f64, f64), Span)> {
        match self.run(rule)? {
            None => Ok(((1.0, 1.0), Span::default())),
            Some((Value::None, span)) => Err(Stop::Absent(span, Lack::Other)),
            Some((value, span)) => Ok((value.bounds().ok_or_else(|| fault(span, "this is not a number"))?, span)),
        }
    }

    fn checked(&self, number: f64, what: &str, most: f64, action: usize, span: Span) -> Outcome<f64> {
        if (0.0..=most).contains(&number) {
            return Ok(number);
        }
        let flaw = match number {
            _ if number < 0.0 => "negative",
            _ if number.is_finite() => "above 1",
            _ => "not finite",
        };
        let number = if number.abs() < 1e-5 { format!("{number:.1e}") } else { number.to_string() };
        let error =
            Diagnostic::error(format!("the {what} of `{}` is {flaw}: {number}", self.program.model.actions[action]));
        let sender =
            self.sender.map_or(String::new(), |sender| format!("when the sender is {}", self.program.describe(sender)));
        Err(error.at(span, sender).into())
    }

    pub fn react(mut self, action: usize, sender: &'a Agent) -> Outcome<Reaction> {
        (self.sender, self.writable) = (Some(sender), Writable::GlobalsAtTheEnd);
        self.run(&self.program.rules(action).update)?;
        for (global, value) in self.assigned {
            self.globals.to_mut()[global] = value;
        }
        let globals = if let Cow::Owned(globals) = self.globals { Some(globals) } else { None };
        Ok(Reaction { globals, born: self.born })
    }

    pub fn answer(&mut self, question: &Question) -> Outcome {
        match question {
            Question::Global(global) => Ok(self.globals[*global].clone()),
            Question::Measure(measure, arguments) => {
                self.receive(arguments);
                let measure = &self.program.model.measures[*measure].value;
                match self.value(measure)? {
                    number @ (Value::Real(_) | Value::Formula(_)) => Ok(number),
                    other => Err(unfit(measure, &other, "a number")),
                }
            }
        }
    }
}
