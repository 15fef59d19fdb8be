//! The mean field: each event's expected effect, with counts taken to be their means.

use std::sync::Arc;

use abccheck_lts::{MeanField, Observable};
use abccheck_source::{Diagnostic, Fault, Span};

use super::Network;
use super::formulas::Formulas;
use super::schedule::Schedule;
use crate::carma::cursor::Fate;
use crate::carma::evaluate::{Auxiliary, real_function};
use crate::carma::model::Shared;
use crate::population::{Notation, Range, Term};

/// Something that happens at a rate, and what each occurrence adds to some unknowns.
struct Flow {
    rate: Term,
    changes: Vec<(u32, f64)>,
    span: Span,
}

pub struct Equations {
    network: Network,
    auxiliaries: Vec<Auxiliary>,
    flows: Vec<Flow>,
    ranges: Vec<Range>,
    schedule: Schedule,
}

/// The expected changes when an agent meets one of these fates.
fn changes(from: u32, fates: &[Fate]) -> Vec<(u32, f64)> {
    let moving = || fates.iter().filter(|(to, _)| *to != Some(from));
    let arrivals = moving().filter_map(|&(to, probability)| Some((to?, probability)));
    arrivals.chain([(from, -moving().map(|(_, probability)| probability).sum::<f64>())]).collect()
}

impl Equations {
    pub fn new(shared: &Arc<Shared>) -> Result<Self, Fault> {
        let network = Network::new(shared)?;
        let (mut formulas, mut flows) = (Formulas::new(&network, 1), Vec::new());
        let mut senders = vec![Vec::new(); network.audiences.len()];
        network.outputs.iter().for_each(|output| senders[output.audience].push(output));
        for (audience, outputs) in network.audiences.iter().zip(senders).filter(|(_, outputs)| !outputs.is_empty()) {
            let ((reached, sendable), span) =
                (formulas.reach(audience, None)?, shared.program.model.branches[audience.branch].span);
            let mut frequencies = Vec::new();
            for output in outputs {
                let frequency = formulas.frequency(output)?;
                let added = (network.species.len() as u32..).zip(output.added.iter().copied());
                let changes =
                    changes(output.sender, &output.fates).into_iter().chain(output.born.iter().copied()).chain(added);
                flows.push(Flow {
                    rate: Term::product([frequency.clone(), sendable.clone()]),
                    changes: changes.collect(),
                    span: shared.program.model.branches[output.branch].span,
                });
                frequencies.push(frequency);
            }
            if !reached.is_empty() {
                let messages = formulas.symbols.share(Term::sum(frequencies));
                for ((listener, fates), reached) in audience.listeners.iter().zip(reached) {
                    flows.push(Flow {
                        rate: Term::product([messages.clone(), reached]),
                        changes: changes(*listener, fates),
                        span,
                    });
                }
            }
        }
        flows.iter_mut().for_each(|flow| flow.changes.retain(|&(_, change)| change != 0.0));
        flows.retain(|flow| !flow.changes.is_empty() && flow.rate != Term::Constant(0.0));
        let (auxiliaries, ranges) = (formulas.symbols.auxiliaries, formulas.ranges);
        let time = (network.species.len() + network.counters.len()) as u32;
        let schedule = Schedule::new(time, &auxiliaries, flows.iter().map(|flow| &flow.rate));
        Ok(Self { network, auxiliaries, flows, ranges, schedule })
    }

    /// The unknowns, then the auxiliaries.
    fn values(&self, populations: &[f64], time: f64, auxiliaries: &[Auxiliary]) -> Vec<f64> {
        let mut values = [populations, &[time]].concat();
        // A solver's trial values dip below zero, and one over a vanishing population overflows.
        values[..self.network.species.len()].iter_mut().filter(|count| **count < 1e-100).for_each(|count| *count = 0.0);
        for auxiliary in auxiliaries {
            let value = |term: &Term| term.value(&|index| values[index as usize]);
            values.push(match auxiliary {
                Auxiliary::Term(term) => value(term),
                Auxiliary::Function(function, [a, b]) => real_function(*function, value(a), value(b)),
            });
        }
        values
    }
}

impl MeanField for Equations {
    fn initial(&self) -> Vec<f64> {
        let counters = self.network.counters.iter().map(|&global| self.network.shared.initial.globals[global].number());
        self.network.initial_counts().chain(counters.map(|value| value.unwrap_or(f64::NAN))).collect()
    }

    fn derivative(&self, time: f64, populations: &[f64], change: &mut [f64]) -> Result<(), Fault> {
        let values = self.values(populations, time, &self.auxiliaries);
        Range::check(&self.ranges, time, &values, |round| {
            let mut rounded = populations.to_vec();
            rounded[..self.network.species.len()].iter_mut().for_each(|count| *count = round(*count));
            self.values(&rounded, time, &self.auxiliaries)
        })?;
        change.fill(0.0);
        for flow in &self.flows {
            let rate = flow.rate.value(&|index| values[index as usize]);
            if !rate.is_finite() {
                let error = Diagnostic::error(format!("at time {time}, the mean field has a flow of {rate}"));
                return Err(error.at(flow.span, "by this action").into());
            }
            flow.changes.iter().for_each(|&(unknown, by)| change[unknown as usize] += rate.max(0.0) * by);
        }
        Ok(())
    }

    fn horizon(&self, from: f64, end: f64) -> f64 {
        self.schedule.horizon(from, end)
    }

    fn observe(&self, populations: &[f64], what: Observable) -> Result<f64, Fault> {
        let mut formulas = Formulas::new(&self.network, 1);
        let term = formulas.answer(self.network.shared.question(&mut Vec::new(), what))?;
        let values = self.values(populations, 0.0, &formulas.symbols.auxiliaries);
        Ok(term.value(&|index| values[index as usize]))
    }

    fn equations(&self) -> Vec<(String, String)> {
        let program = &self.network.shared.program;
        let mut names: Vec<_> = self.network.species.iter().map(|agent| program.describe(agent)).collect();
        names.extend(self.network.counters.iter().map(|&global| format!("global.{}", program.model.globals[global])));
        let mut sides = vec![String::new(); names.len()];
        names.extend(["now".into()].into_iter().chain((1..=self.auxiliaries.len()).map(|number| format!("_{number}"))));
        let notation = Notation { names: &names, is_prism: false };
        for (flow, &(unknown, by)) in
            self.flows.iter().flat_map(|flow| flow.changes.iter().map(move |change| (flow, change)))
        {
            let side = &mut sides[unknown as usize];
            *side += [["", " + "], ["-", " - "]][usize::from(by < 0.0)][usize::from(!side.is_empty())];
            *side += &notation.subtrahend(&Term::product([Term::Constant(by.abs()), flow.rate.clone()]));
        }
        let definitions = self.auxiliaries.iter().map(|auxiliary| match auxiliary {
            Auxiliary::Term(term) => notation.write(term),
            Auxiliary::Function(function, arguments) => {
                let name = format!("{function:?}").to_lowercase();
                let arguments =
                    arguments[..if name == "atan2" { 2 } else { 1 }].iter().map(|term| notation.write(term));
                format!("{name}({})", arguments.collect::<Vec<_>>().join(", "))
            }
        });
        let sides = sides.into_iter().map(|side| if side.is_empty() { "0".into() } else { side });
        names.iter().filter(|name| *name != "now").cloned().zip(sides.chain(definitions)).collect()
    }
}
