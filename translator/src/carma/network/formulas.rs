//! The rates of a network's outputs, and its measures, as terms.
//!
//! The unknowns are the counts of the species, then the counters, then the time.

use abccheck_frontend::carma::Reads;
use abccheck_frontend::carma::tree::Statement;
use abccheck_source::{Fault, Span};
use hashbrown::HashMap;

use super::{Audience, Network, Output, obstacle};
use crate::carma::dice::Dice;
use crate::carma::evaluate::{Evaluator, Outcome, Question, Stop, Symbols};
use crate::carma::value::Value;
use crate::population::{Function, Range, Term};

/// The most ways through the comparisons of one formula.
const PATHS: usize = 256;

type Pass = (Vec<(Term, bool)>, Term);

pub struct Formulas<'a> {
    network: &'a Network,
    pub symbols: Symbols,
    /// What the rates, probabilities and weights so far must satisfy.
    pub ranges: Vec<Range>,
    globals: Vec<Value>,
    /// By the action, whether it is the rate, and the attributes that are read.
    known: HashMap<(usize, bool, Vec<Value>), Term>,
}

/// Joins passes, which come in depth-first order, from a depth at which all have made the same decisions.
fn joined(passes: &[(Pass, f64)], depth: usize) -> Term {
    let ((path, value), _) = &passes[0];
    let Some((comparison, _)) = path.get(depth) else { return value.clone() };
    let (then, otherwise) = passes.split_at(passes.partition_point(|((path, _), _)| path[depth].1));
    Term::apply(Function::If, [comparison.clone(), joined(then, depth + 1), joined(otherwise, depth + 1)])
}

impl<'a> Formulas<'a> {
    /// `more` unknowns follow the counters. The first is the time, if anything reads it.
    pub fn new(network: &'a Network, more: usize) -> Self {
        let time = network.species.len() + network.counters.len();
        let mut symbols = Symbols::new(time + more, Term::Count(time as u32));
        let mut globals = network.shared.initial.globals.clone();
        for (index, &global) in network.counters.iter().enumerate() {
            let count = Term::Count((network.species.len() + index) as u32);
            globals[global] = symbols.value(count, matches!(globals[global], Value::Int(_)));
        }
        Self { network, symbols, ranges: Vec::new(), globals, known: HashMap::new() }
    }

    fn formula(
        &mut self,
        span: Span,
        evaluate: impl for<'e> Fn(&mut Evaluator<'e>, &'e Network) -> Outcome,
    ) -> Result<Term, Fault> {
        let passes = Dice::outcomes(PATHS, |dice| {
            let evaluator = Evaluator::new(&self.network.shared.program, &self.globals, self.network, 0.0);
            let value = evaluate(&mut evaluator.with(dice).symbolic(&mut self.symbols), self.network)?;
            let (term, _) = self.symbols.term(&value).ok_or(Stop::TooWide(span))?;
            Ok((std::mem::take(&mut self.symbols.path), term))
        });
        let no_formula = |span| obstacle(span, "this is not an arithmetic formula in the counts");
        match passes {
            Ok(Some(passes)) => Ok(joined(&passes, 0)),
            Ok(None) => Err(no_formula(span)),
            Err(Stop::TooWide(span)) => Err(no_formula(span)),
            Err(stop) => Err(stop.into()),
        }
    }

    pub fn answer(&mut self, question: &Question) -> Result<Term, Fault> {
        let span = match question {
            Question::Measure(measure, _) => self.network.shared.program.model.measures[*measure].value.span,
            Question::Global(_) => Span::default(),
        };
        self.formula(span, |evaluator, _| evaluator.answer(question))
    }

    /// A rate, or with a receiver a probability or a weight.
    fn rule(&mut self, branch: usize, sender: u32, receiver: Option<u32>) -> Result<Term, Fault> {
        let (network, program) = (self.network, &self.network.shared.program);
        let (action, span) = (program.model.branches[branch].action, program.model.branches[branch].span);
        let (rule, reads): (&[Statement], &Reads) = match receiver {
            None => (&program.rules(action).rate, &program.actions[action].rate),
            Some(_) => (&program.rules(action).reception, &program.actions[action].reception),
        };
        let agents = [sender, receiver.unwrap_or(sender)].map(|species| species as usize);
        let read = agents.into_iter().zip([&reads.sender, &reads.receiver]);
        let values =
            read.flat_map(|(agent, read)| read.iter().map(move |&it| program.attribute(&network.species[agent], it)));
        let key = (action, receiver.is_none(), values.collect());
        let term = match self.known.get(&key) {
            Some(known) => known.clone(),
            None => {
                let term = self.formula(span, |evaluator, network| {
                    evaluator.rule_value(rule, agents.map(|agent| &*network.species[agent]))
                })?;
                self.known.entry(key).or_insert(self.symbols.share(term)).clone()
            }
        };
        let action = &program.model.actions[action];
        let (what, most) = match receiver {
            None => ("rate", f64::INFINITY),
            Some(_) if action.is_broadcast => ("probability", 1.0),
            Some(_) => ("weight", f64::INFINITY),
        };
        let user = Term::Count(receiver.unwrap_or(sender));
        let present = Term::product([Term::Count(sender), user]);
        self.ranges.extend(Range::new(present, &term, most, || format!("the {what} of `{action}`"), span));
        Ok(term)
    }

    /// How often an output happens, if nothing blocks it.
    pub fn frequency(&mut self, output: &Output) -> Result<Term, Fault> {
        let rate = self.rule(output.branch, output.sender, None)?;
        Ok(Term::product([Term::Count(output.sender), Term::Constant(output.copies.into()), rate]))
    }

    /// For each listener, the expected number that receive one message; and how far the message can be sent at all.
    /// Given the sender's species, the sender is not counted.
    pub fn reach(&mut self, audience: &Audience, sender: Option<u32>) -> Result<(Vec<Term>, Term), Fault> {
        let (mut weights, mut able) = (Vec::new(), Vec::new());
        for &(listener, _) in &audience.listeners {
            let mut count = Term::Count(listener);
            if sender == Some(listener) {
                count = Term::apply(Function::Subtract, [count, Term::Constant(1.0)]);
            }
            let reception = self.rule(audience.branch, audience.sender, Some(listener))?;
            able.push(Term::product([
                count.clone(),
                Term::apply(Function::Less, [Term::Constant(0.0), reception.clone()]),
            ]));
            weights.push(Term::product([count, reception]));
        }
        let model = &self.network.shared.program.model;
        if model.actions[model.branches[audience.branch].action].is_broadcast {
            return Ok((weights, Term::Constant(1.0)));
        }
        let sendable = self.symbols.share(Term::presence(Term::sum(able)));
        if weights.len() == 1 {
            return Ok((vec![sendable.clone()], sendable));
        }
        let total = self.symbols.share(Term::sum(weights.iter().cloned()));
        let share = |weight| Term::product([sendable.clone(), Term::apply(Function::Share, [weight, total.clone()])]);
        Ok((weights.into_iter().map(share).collect(), sendable))
    }
}
