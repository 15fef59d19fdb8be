//! Runs a machine on one component's state. The explorer does this once for each case, and remembers the result.

use std::sync::Arc;

use abccheck_lts::{PendingAction, Value};
use abccheck_source::{Diagnostic, Fault, Span, limits};

use super::{Binding, Launch, Machine, Move, Passage};
use crate::abc::definitions::Definitions;
use crate::abc::expression::{Captured, Evaluator, Partner, assign};

/// One component's state.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(in crate::abc) struct Local {
    pub attributes: Box<[Value]>,
    /// Sorted, and with equal ones merged, so that copies are symmetric.
    pub processes: Box<[Process]>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(in crate::abc) struct Process {
    pub point: u32,
    /// The values of the point's live variables.
    pub variables: Box<[Value]>,
    pub copies: u32,
}

/// An enabled output.
pub(in crate::abc) struct Emission {
    pub action: usize,
    pub message: Arc<[Value]>,
    pub captured: Box<[Captured]>,
    pub next: Local,
}

#[derive(Clone, Copy)]
pub(in crate::abc) struct Interpreter<'a> {
    pub machine: &'a Machine,
    pub definitions: &'a Definitions,
}

/// A process on its way through one move.
struct Attempt {
    variables: Vec<Value>,
    started: Vec<Process>,
}

impl<'a> Interpreter<'a> {
    fn evaluator<'e>(&self, own: &'e [Value], variables: &'e [Value]) -> Evaluator<'e>
    where
        'a: 'e,
    {
        Evaluator { own, variables, ..Evaluator::new(self.definitions) }
    }

    fn attempt(&self) -> Attempt {
        Attempt { variables: vec![Value::Int(0); self.machine.variables], started: Vec::new() }
    }

    pub fn start(&self, attributes: Vec<Value>) -> Result<Local, Fault> {
        let Attempt { variables, mut started } = self.attempt();
        self.launch(&self.machine.start, &variables, 1, &mut started)?;
        settle(attributes, started, Span::default())
    }

    fn moves<'l>(&self, local: &'l Local) -> impl Iterator<Item = (&'l Process, &'a Move)> {
        let points = &self.machine.points;
        local
            .processes
            .iter()
            .flat_map(move |process| points[process.point as usize].moves.iter().map(move |next| (process, next)))
    }

    pub fn emissions(&self, local: &Local) -> Result<Vec<Emission>, Fault> {
        let (mut attempt, mut emissions) = (self.attempt(), Vec::new());
        for (process, next) in self.moves(local) {
            let Some(output) = self.machine.actions[next.action].output() else { continue };
            if self.approach(local, process, next, &mut attempt)?.is_some() {
                continue;
            }
            let mut evaluator = self.evaluator(&local.attributes, &attempt.variables);
            let message = evaluator.values(&output.message)?.into();
            let capture = |(code, is_always_read): &(_, bool)| match evaluator.value(code) {
                Err(fault) if *is_always_read => Err(fault),
                captured => Ok(captured),
            };
            let captured = output.captures.iter().map(capture).collect::<Result<_, _>>()?;
            emissions.push(Emission {
                action: next.action,
                message,
                captured,
                next: self.fire(local, process, next, &mut attempt)?,
            });
        }
        Ok(emissions)
    }

    /// Each input that accepts the message, and the state after it.
    pub fn receptions(
        &self,
        local: &Local,
        message: &[Value],
        sender: &[(usize, Value)],
    ) -> Result<Vec<(usize, Local)>, Fault> {
        let (mut attempt, mut receptions) = (self.attempt(), Vec::new());
        for (process, next) in self.moves(local) {
            let Some((variables, predicate)) = self.machine.actions[next.action].input_of(message.len()) else {
                continue;
            };
            if self.approach(local, process, next, &mut attempt)?.is_some() {
                continue;
            }
            variables.iter().zip(message).for_each(|(&variable, value)| attempt.variables[variable] = value.clone());
            let mut evaluator =
                Evaluator { partner: Partner::Sender(sender), ..self.evaluator(&local.attributes, &attempt.variables) };
            if evaluator.holds(predicate)? {
                receptions.push((next.action, self.fire(local, process, next, &mut attempt)?));
            }
        }
        Ok(receptions)
    }

    pub fn pending(&self, local: &Local, process: &Process) -> Vec<PendingAction> {
        let mut attempt = self.attempt();
        let pending = |next: &Move| {
            let action = &self.machine.actions[next.action];
            let blocked_by = self.approach(local, process, next, &mut attempt).unwrap_or(None);
            PendingAction { span: action.span, is_input: action.output().is_none(), blocked_by }
        };
        self.machine.points[process.point as usize].moves.iter().map(pending).collect()
    }

    /// Goes as far as the move's action, or gives the guard that is false.
    fn approach(
        &self,
        local: &Local,
        process: &Process,
        next: &Move,
        attempt: &mut Attempt,
    ) -> Result<Option<Span>, Fault> {
        attempt.started.clear();
        for (&variable, value) in self.machine.points[process.point as usize].live.iter().zip(&process.variables) {
            attempt.variables[variable] = value.clone();
        }
        for passage in &next.approach {
            match &**passage {
                Passage::Guard(condition)
                    if self.evaluator(&local.attributes, &attempt.variables).holds(condition)? => {}
                Passage::Guard(condition) => return Ok(Some(condition.span)),
                Passage::Bind(binding) => attempt.variables = self.bound(binding, &attempt.variables)?,
                Passage::Leave(launch) => self.launch(launch, &attempt.variables, 1, &mut attempt.started)?,
            }
        }
        Ok(None)
    }

    fn bound(&self, binding: &Binding, before: &[Value]) -> Result<Vec<Value>, Fault> {
        let mut after = before.to_vec();
        for (variable, value) in binding {
            after[*variable] = self.evaluator(&[], before).value(value)?;
        }
        Ok(after)
    }

    fn launch(
        &self,
        launch: &Launch,
        variables: &[Value],
        copies: u32,
        started: &mut Vec<Process>,
    ) -> Result<(), Fault> {
        match launch {
            Launch::Point(number) => {
                let point = &self.machine.points[*number];
                if !point.moves.is_empty() {
                    let variables = point.live.iter().map(|&variable| variables[variable].clone()).collect();
                    started.push(Process { point: *number as u32, variables, copies });
                }
                Ok(())
            }
            Launch::All(all) => all.iter().try_for_each(|launch| self.launch(launch, variables, copies, started)),
            Launch::Copies(count, launch) => {
                self.launch(launch, variables, copies.saturating_mul(*count as u32), started)
            }
            Launch::Bind(binding, launch) => self.launch(launch, &self.bound(binding, variables)?, copies, started),
        }
    }

    fn fire(&self, local: &Local, process: &Process, next: &Move, attempt: &mut Attempt) -> Result<Local, Fault> {
        let action = &self.machine.actions[next.action];
        let mut attributes = local.attributes.to_vec();
        for update in &action.updates {
            let mut evaluator = self.evaluator(&attributes, &attempt.variables);
            let (indices, value) = (evaluator.values(&update.indices)?, evaluator.value(&update.value)?);
            attributes[update.attribute] = assign(&attributes[update.attribute], &indices, value)
                .map_err(|why| Diagnostic::error(why).at(update.span, "in this update"))?;
        }
        let mut processes = Vec::with_capacity(local.processes.len() + 1);
        processes.append(&mut attempt.started);
        self.launch(&next.next, &attempt.variables, 1, &mut processes)?;
        for other in &local.processes {
            let copies = other.copies - u32::from(std::ptr::eq(other, process));
            if copies > 0 {
                processes.push(Process { copies, ..other.clone() });
            }
        }
        settle(attributes, processes, action.span)
    }
}

fn settle(attributes: Vec<Value>, mut processes: Vec<Process>, span: Span) -> Result<Local, Fault> {
    processes.sort_unstable();
    processes.dedup_by(|later, kept| {
        let alike = later.point == kept.point && later.variables == kept.variables;
        if alike {
            kept.copies = kept.copies.saturating_add(later.copies);
        }
        alike
    });
    if processes.len() > limits::REPLICATION || processes.iter().any(|process| process.copies == u32::MAX) {
        return Err(limits::exceeded(span, "the number of processes in one component", limits::REPLICATION).into());
    }
    Ok(Local { attributes: attributes.into(), processes: processes.into() })
}
