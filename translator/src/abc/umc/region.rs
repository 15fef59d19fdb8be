//! One instance's part of the state machine: where its processes keep their variables, and when they may act.

use super::Context;
use super::counters::{Counters, Step};
use super::syntax::{Condition, Term, is};
use super::writer::Writer;
use crate::abc::machine::{Action, ActionKind, Binding, Launch, Machine, Passage};

pub(super) struct Region<'a> {
    pub context: &'a Context<'a>,
    pub slot: usize,
    machine: &'a Machine,
    pub counters: &'a Counters<'a>,
    /// For each step whose guard needs statements, its element of `guards`.
    guards: Vec<Option<usize>>,
    /// For each input whose predicate needs statements, its element of `accepts`.
    pub accepts: Vec<Option<usize>>,
}

/// How many elements `guards` and `accepts` have.
#[derive(Default)]
pub(super) struct Flags {
    pub guards: usize,
    pub accepts: usize,
}

impl<'a> Region<'a> {
    pub fn new(context: &'a Context<'a>, slot: usize, counters: &'a Counters<'a>, flags: &mut Flags) -> Self {
        let machine = &context.program.machines[context.program.kind(slot)];
        let mut region = Self { context, slot, machine, counters, guards: Vec::new(), accepts: Vec::new() };
        for step in counters.steps.iter().take_while(|_| context.fault.borrow().is_none()) {
            let flag = |write: fn(&Self, &mut Writer<'a>, &Step) -> Condition, count: &mut usize| {
                let mut writer = region.writer(step);
                write(&region, &mut writer, step);
                *count += usize::from(!writer.is_empty());
                (!writer.is_empty()).then(|| *count - 1)
            };
            let (guard, accept) = (flag(Self::guard, &mut flags.guards), flag(Self::predicate, &mut flags.accepts));
            region.guards.push(guard);
            region.accepts.push(accept);
        }
        region
    }

    pub fn action(&self, step: &Step) -> &'a Action {
        &self.machine.actions[step.taken.action]
    }

    pub fn writer(&self, step: &Step) -> Writer<'a> {
        Writer::new(self.context, self.slot, self.action(step).span)
    }

    pub fn name(&self) -> &str {
        &self.context.names.tokens[self.context.program.name(self.slot)]
    }

    pub fn counter(&self, process: usize) -> String {
        format!("pc[{}][{process}]", self.slot)
    }

    pub fn bound(&self, process: usize) -> String {
        format!("bound[{}][{process}]", self.slot)
    }

    fn is_at(&self, step: &Step) -> Condition {
        is!("{} = {}", self.counter(step.process), step.entry)
    }

    /// A process keeps only its live variables, in their order.
    fn enter(&self, writer: &mut Writer, step: &Step) {
        (writer.slot, writer.variables) = (self.slot, vec![Term::zero(); self.machine.variables]);
        for (position, &variable) in step.point.live.iter().enumerate() {
            writer.variables[variable] = Term::path(format!("{}[{position}]", self.bound(step.process)));
        }
    }

    fn guard(&self, writer: &mut Writer<'a>, step: &Step) -> Condition {
        self.enter(writer, step);
        let passages = &step.taken.approach;
        let guarded =
            passages.iter().rposition(|passage| matches!(**passage, Passage::Guard(_))).map_or(0, |at| at + 1);
        passages[..guarded].iter().fold(Condition::Known(true), |truth, passage| {
            writer.join(true, truth, |writer| match &**passage {
                Passage::Guard(condition) => writer.holds(condition),
                Passage::Bind(binding) => {
                    bind(writer, binding);
                    Condition::Known(true)
                }
                Passage::Leave(_) => Condition::Known(true),
            })
        })
    }

    /// Binds the variables as the action sees them. Gives the branches that it sets free, with theirs.
    pub fn approach<'s>(&self, writer: &mut Writer, step: &Step<'s>) -> Vec<(&'s Launch, Vec<Term>)> {
        self.enter(writer, step);
        let mut freed = Vec::new();
        for passage in &step.taken.approach {
            match &**passage {
                Passage::Guard(_) => {}
                Passage::Bind(binding) => bind(writer, binding),
                Passage::Leave(launch) => freed.push((launch, writer.variables.clone())),
            }
        }
        if let ActionKind::Input { variables, .. } = &self.action(step).kind {
            for (position, &variable) in variables.iter().enumerate() {
                writer.variables[variable] = Term::path(format!("msg[{position}]"));
            }
        }
        freed
    }

    pub fn predicate(&self, writer: &mut Writer<'a>, step: &Step) -> Condition {
        let ActionKind::Input { predicate, .. } = &self.action(step).kind else { return Condition::Known(true) };
        self.approach(writer, step);
        writer.is_receiving = true;
        writer.holds(predicate)
    }

    /// All that a step needs but its trigger and its predicate.
    pub fn is_enabled(&self, number: usize) -> Condition {
        let step = &self.counters.steps[number];
        let mut is_enabled = self.is_at(step);
        if let ActionKind::Input { variables, .. } = &self.action(step).kind {
            is_enabled = is!("tgt[{}] = 1", self.slot).and(is_enabled).and(is!("msg.length = {}", variables.len()));
        }
        if let Some((twin, entry)) = step.twin {
            let differs = is!("{} /= {}", self.bound(twin), self.bound(step.process));
            let differs = if step.point.live.is_empty() { Condition::Known(false) } else { differs };
            is_enabled = is_enabled.and(is!("{} /= {entry}", self.counter(twin)).or(differs));
        }
        is_enabled.and(match self.guards[number] {
            Some(flag) => is!("guards[{flag}] = 1"),
            None => self.guard(&mut self.writer(step), step),
        })
    }

    /// Starts the component's first processes.
    pub fn start(&self, writer: &mut Writer<'a>) {
        (writer.slot, writer.variables) = (self.slot, vec![Term::zero(); self.machine.variables]);
        let mut kept = Vec::new();
        self.launch(writer, &self.machine.start, &mut kept);
        for (process, kept) in kept.iter().enumerate().filter(|(_, kept)| kept.text != "0") {
            writer.set(self.bound(process), kept);
        }
        self.refresh_guards(writer, |step| step.process < self.counters.initial && step.entry == 1);
    }

    /// Works out which inputs accept the message, of those whose guards cannot say.
    pub fn match_inputs(&self, writer: &mut Writer<'a>) {
        for (number, (step, flag)) in self.counters.steps.iter().zip(&self.accepts).enumerate() {
            let Some(flag) = flag else { continue };
            writer.when(self.is_enabled(number), |writer| {
                let accepts = self.predicate(writer, step);
                writer.when(accepts, |writer| writer.set(format!("accepts[{flag}]"), 1));
            });
        }
    }

    pub fn refresh_guards(&self, writer: &mut Writer<'a>, is_stale: impl Fn(&Step) -> bool) {
        for (step, flag) in self.counters.steps.iter().zip(&self.guards) {
            let Some(flag) = flag.filter(|_| is_stale(step)) else { continue };
            writer.set(format!("guards[{flag}]"), 0);
            writer.when(self.is_at(step), |writer| {
                let holds = self.guard(writer, step);
                writer.when(holds, |writer| writer.set(format!("guards[{flag}]"), 1));
            });
        }
    }

    /// What each process that starts keeps: a vector of its live variables, or 0.
    pub fn launch(&self, writer: &mut Writer, launch: &Launch, kept: &mut Vec<Term>) {
        match launch {
            Launch::Point(point) if self.machine.points[*point].moves.is_empty() => {}
            Launch::Point(point) => {
                let live = self.machine.points[*point].live.iter().map(|&variable| writer.variables[variable].clone());
                let live: Vec<Term> = live.collect();
                kept.push(if live.is_empty() { Term::zero() } else { writer.vector(live) });
            }
            Launch::All(all) => all.iter().for_each(|launch| self.launch(writer, launch, kept)),
            Launch::Copies(count, launch) => {
                let first = kept.len();
                self.launch(writer, launch, kept);
                let copy = first..kept.len();
                (1..*count).for_each(|_| kept.extend_from_within(copy.clone()));
            }
            Launch::Bind(binding, launch) => {
                let outer = writer.variables.clone();
                bind(writer, binding);
                self.launch(writer, launch, kept);
                writer.variables = outer;
            }
        }
    }
}

fn bind(writer: &mut Writer, binding: &Binding) {
    let values: Vec<Term> = binding.iter().map(|(_, code)| writer.value(code)).collect();
    for ((variable, _), value) in binding.iter().zip(values) {
        writer.variables[*variable] = if value.text.len() > 40 { writer.store(value) } else { value };
    }
}
