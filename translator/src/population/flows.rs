//! The mean field, as flows of agents from place to place.

use std::sync::Arc;

use abccheck_lts::{MeanField, Observable};
use abccheck_source::{Diagnostic, Fault, Span};

use super::model::System;
use super::{Dynamics, Notation, Range, Term};

pub(crate) struct Flow {
    pub from: u32,
    pub to: u32,
    /// Agents in a unit of time.
    pub rate: Term,
    pub span: Span,
}

/// Terms that many others use, which are worked out once. They are counted on from the last place.
pub(crate) struct SharedTerms {
    places: usize,
    pub terms: Vec<Term>,
}

impl SharedTerms {
    pub fn new(places: usize) -> Self {
        Self { places, terms: Vec::new() }
    }

    /// Something short that stands for the term.
    pub fn share(&mut self, term: Term) -> Term {
        if term.size() <= 3 {
            return term;
        }
        self.terms.push(term);
        Term::Count((self.places + self.terms.len() - 1) as u32)
    }
}

pub(super) struct Flows<D> {
    system: Arc<System<D>>,
    shared: SharedTerms,
    flows: Vec<Flow>,
    ranges: Vec<Range>,
}

impl<D: Dynamics> Flows<D> {
    pub(super) fn new(system: Arc<System<D>>) -> Result<Self, Fault> {
        let mut shared = SharedTerms::new(system.census.places.len());
        let mut flows = system.dynamics.flows(&mut shared)?;
        flows.retain(|flow| flow.from != flow.to && flow.rate != Term::Constant(0.0));
        Ok(Self { ranges: system.dynamics.ranges(), system, shared, flows })
    }
}

impl<D: Dynamics> MeanField for Flows<D> {
    fn initial(&self) -> Vec<f64> {
        self.system.census.places.iter().map(|place| place.initial).collect()
    }

    fn derivative(&self, time: f64, populations: &[f64], change: &mut [f64]) -> Result<(), Fault> {
        // A solver's trial values dip below zero, and one over a vanishing population overflows.
        let mut values: Vec<f64> = populations.iter().map(|&x| if x > 1e-100 { x } else { 0.0 }).collect();
        for term in &self.shared.terms {
            values.push(term.value(&|index| values[index as usize]));
        }
        let counts = &values[..populations.len()];
        Range::check(&self.ranges, time, counts, |round| counts.iter().copied().map(round).collect())?;
        change.fill(0.0);
        for flow in &self.flows {
            let rate = flow.rate.value(&|index| values[index as usize]);
            if !rate.is_finite() {
                let name = &self.system.census.places[flow.from as usize].name;
                let message = format!("at time {time}, the mean field moves agents out of `{name}` at the rate {rate}");
                return Err(Diagnostic::error(message).at(flow.span, "by this action").into());
            }
            change[flow.from as usize] -= rate.max(0.0);
            change[flow.to as usize] += rate.max(0.0);
        }
        Ok(())
    }

    fn observe(&self, populations: &[f64], what: Observable) -> Result<f64, Fault> {
        Ok(self.system.observe(what, &|place| populations[place as usize].max(0.0)))
    }

    fn equations(&self) -> Vec<(String, String)> {
        let mut names: Vec<String> = self.system.census.places.iter().map(|place| place.name.clone()).collect();
        // Short shared terms read better in place. The others get lines of their own, or the text could be quadratic.
        let mut spelt: Vec<Term> = (0..names.len() as u32).map(Term::Count).collect();
        let mut auxiliary = Vec::new();
        for term in &self.shared.terms {
            let term = term.substituted(&|index| spelt[index as usize].clone());
            spelt.push(if term.size() <= 24 {
                term
            } else {
                auxiliary.push(term);
                names.push(format!("_{}", auxiliary.len()));
                Term::Count(names.len() as u32 - 1)
            });
        }
        let notation = Notation { names: &names, is_prism: false };
        let mut sides = vec![String::new(); self.system.census.places.len()];
        for flow in &self.flows {
            let rate = notation.subtrahend(&flow.rate.substituted(&|index| spelt[index as usize].clone()));
            for (place, signs) in [(flow.from, ["-", " - "]), (flow.to, ["", " + "])] {
                let side = &mut sides[place as usize];
                *side += signs[usize::from(!side.is_empty())];
                *side += &rate;
            }
        }
        let sides = sides.into_iter().map(|side| if side.is_empty() { "0".into() } else { side });
        names.iter().cloned().zip(sides.chain(auxiliary.iter().map(|term| notation.write(term)))).collect()
    }
}
