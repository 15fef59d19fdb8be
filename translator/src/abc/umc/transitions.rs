//! The behavioural mapping: two transitions for a send, and one for a reception or for a send that nobody can hear.

use super::counters::{Counters, Step};
use super::syntax::{Condition, Form, Term, comment, is, list, vector};
use super::writer::Writer;
use super::{Context, name_of};
use crate::abc::expression::Code;
use crate::abc::machine::{Action, ActionKind, Binding, Launch, Machine, Output, Passage};

/// One instance's part of the state machine.
pub(super) struct Region<'a> {
    context: &'a Context<'a>,
    slot: usize,
    machine: &'a Machine,
    pub counters: &'a Counters<'a>,
    /// For each step whose guard needs statements, its element of `guards`.
    guards: Vec<Option<usize>>,
    /// For each input whose predicate needs statements, its element of `accepts`.
    accepts: Vec<Option<usize>>,
}

/// How many elements `guards` and `accepts` have.
#[derive(Default)]
pub(super) struct Flags {
    pub guards: usize,
    pub accepts: usize,
}

/// The signals that carry a message.
pub(super) struct Signals {
    /// `before` is there if the receivers read attributes that the sender's updates change.
    pub parameters: &'static str,
    /// Whether a message is first matched against the inputs, in a step of its own.
    pub is_matched: bool,
}

impl Signals {
    pub fn broadcast(&self) -> String {
        format!("bcast({}{})", self.parameters, if self.is_matched { ", accepts" } else { "" })
    }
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

    fn action(&self, step: &Step) -> &'a Action {
        &self.machine.actions[step.taken.action]
    }

    fn writer(&self, step: &Step) -> Writer<'a> {
        Writer::new(self.context, self.slot, self.action(step).span)
    }

    fn name(&self) -> &str {
        &self.context.names.tokens[self.context.program.name(self.slot)]
    }

    fn counter(&self, process: usize) -> String {
        format!("pc[{}][{process}]", self.slot)
    }

    fn bound(&self, process: usize) -> String {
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
    fn approach<'s>(&self, writer: &mut Writer, step: &Step<'s>) -> Vec<(&'s Launch, Vec<Term>)> {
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

    fn predicate(&self, writer: &mut Writer<'a>, step: &Step) -> Condition {
        let ActionKind::Input { predicate, .. } = &self.action(step).kind else { return Condition::Known(true) };
        self.approach(writer, step);
        writer.is_receiving = true;
        writer.holds(predicate)
    }

    /// All that a step needs but its trigger and its predicate.
    fn is_enabled(&self, number: usize) -> Condition {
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

    fn refresh_guards(&self, writer: &mut Writer<'a>, is_stale: impl Fn(&Step) -> bool) {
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
    fn launch(&self, writer: &mut Writer, launch: &Launch, kept: &mut Vec<Term>) {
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

    pub fn write(&self, signals: &Signals, text: &mut String) {
        let Context { program, fault, .. } = self.context;
        let states = format!("SYS.{0}.s0 -> {0}.s0", self.name());
        for (number, step) in self.counters.steps.iter().enumerate().take_while(|_| fault.borrow().is_none()) {
            let (action, mut writer) = (self.action(step), self.writer(step));
            let line = program.sources.locate(action.span).map_or(0, |place| place.line);
            let about = format!("{}, line {line}: {}", self.name(), program.sources.excerpt(action.span));
            text.extend(["\n", &comment(&about), "\n"]);
            let freed = self.approach(&mut writer, step);
            let trigger = match &action.kind {
                ActionKind::Output(output) => {
                    self.send(&mut writer, step, output, freed, signals);
                    let is_free = is!("i = {}", self.slot).and(is!("receiving = false"));
                    format!("allowsend(i) [{}]", is_free.and(self.is_enabled(number)))
                }
                ActionKind::Input { variables, .. } => {
                    self.announce(
                        &mut writer,
                        "received",
                        (0..variables.len()).map(|at| format!("msg[{at}]")).collect(),
                    );
                    self.finish(&mut writer, step, freed);
                    let accepts = match self.accepts[number] {
                        Some(flag) => is!("accepts[{flag}] = 1"),
                        None => self.predicate(&mut self.writer(step), step),
                    };
                    format!("{} [{}]", signals.broadcast(), self.is_enabled(number).and(accepts))
                }
            };
            *text += &writer.finish(&states, &trigger);
            if let Some(sending) = step.sending {
                let (mut writer, counter) = (self.writer(step), self.counter(step.process));
                writer.set("receiving", false);
                writer.say(format!("self.allowsend({})", self.slot));
                writer.set(&counter, step.exit);
                *text += &writer.finish(&states, &format!("{} [{counter} = {sending}]", signals.broadcast()));
            }
        }
    }

    fn announce(&self, writer: &mut Writer, event: &str, fields: Vec<String>) {
        writer.say(format!("OUT.{event}{}({})", fields.len(), list([vec![self.name().to_owned()], fields].concat())));
    }

    fn send(
        &self,
        writer: &mut Writer<'a>,
        step: &Step,
        output: &'a Output,
        freed: Vec<(&Launch, Vec<Term>)>,
        signals: &Signals,
    ) {
        let (Context { program, names, carried, .. }, slot) = (self.context, self.slot);
        let fields = writer.values(Form::Simple, &output.message);
        if !output.is_silent {
            self.announce(writer, "sending", fields.iter().map(Term::to_string).collect());
        }
        let again = |writer: &mut Writer| writer.say(format!("self.allowsend({slot})"));
        let Some(sending) = step.sending else {
            self.finish(writer, step, freed);
            return again(writer);
        };
        writer.say("tgt: int[]");
        writer.captures = &output.captures;
        writer.repeat(format!("for j in 0..{}", program.slots() - 1), |writer| {
            let is_addressed = writer.all(is!("j /= {slot}"), &output.conjuncts);
            writer.when(is_addressed, |writer| writer.set("tgt[j]", 1));
        });
        let mut arguments = vec!["tgt".to_owned(), writer.store(vector(fields)).text, slot.to_string()];
        let old = carried.iter().map(|&name| format!("{}[{slot}]", names.attributes[name]));
        arguments.extend((!carried.is_empty()).then(|| writer.store(vector(old)).text));
        self.finish(writer, step, freed);
        let broadcast = |writer: &mut Writer| {
            writer.set("receiving", true);
            writer.say(format!("self.{}({})", if signals.is_matched { "offer" } else { "bcast" }, list(arguments)));
            writer.set(self.counter(step.process), sending);
        };
        writer.either(is!("tgt.length > 0"), broadcast, again);
    }

    /// The updates, the continuation, and all that must follow the attributes.
    fn finish(&self, writer: &mut Writer<'a>, step: &Step, freed: Vec<(&Launch, Vec<Term>)>) {
        let (context, action) = (self.context, self.action(step));
        let kind = context.program.kind(self.slot);
        let changed: Vec<usize> =
            action.updates.iter().map(|it| name_of(context.program, kind, it.attribute)).collect();
        writer.observed(&changed, |writer| {
            for update in &action.updates {
                let indices: String = update.indices.iter().map(|index| format!("[{}]", writer.value(index))).collect();
                let value = writer.value(&update.value);
                writer.set(context.attribute(self.slot, update.attribute) + &indices, value);
            }
        });
        let mut kept = Vec::new();
        self.launch(writer, &step.taken.next, &mut kept);
        for (launch, variables) in freed {
            writer.variables = variables;
            self.launch(writer, launch, &mut kept);
        }
        // The new processes read this one's variables, so those are overwritten last.
        for (&process, kept) in step.started.iter().zip(&kept).skip(1) {
            writer.when(Condition::Known(kept.text != "0"), |writer| writer.set(self.bound(process), kept));
            writer.set(self.counter(process), 1);
        }
        let own = kept.first().map_or("0", |kept| &kept.text);
        if own != "0" || !step.point.live.is_empty() {
            writer.set(self.bound(step.process), own);
        }
        writer.set(self.counter(step.process), step.exit);
        self.refresh_guards(writer, |other| {
            let has_moved = match other.process == step.process {
                true => [step.entry, step.exit].contains(&other.entry),
                false => other.entry == 1 && step.started.contains(&other.process),
            };
            has_moved || conditions(other).any(|condition| context.reads(condition, self.slot, &changed))
        });
    }
}

fn conditions<'s>(step: &Step<'s>) -> impl Iterator<Item = &'s Code> {
    let guard = |passage: &'s Passage| if let Passage::Guard(condition) = passage { Some(condition) } else { None };
    step.taken.approach.iter().filter_map(move |passage| guard(passage))
}

fn bind(writer: &mut Writer, binding: &Binding) {
    let values: Vec<Term> = binding.iter().map(|(_, code)| writer.value(code)).collect();
    for ((variable, _), value) in binding.iter().zip(values) {
        writer.variables[*variable] = if value.text.len() > 40 { writer.store(value) } else { value };
    }
}
