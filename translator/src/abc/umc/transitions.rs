//! The behavioural mapping: two transitions for a send, and one for a reception or for a send that nobody can hear.

use super::counters::Step;
use super::region::Region;
use super::syntax::{Condition, Form, Term, comment, is, list, vector};
use super::writer::Writer;
use super::{Context, name_of};
use crate::abc::expression::Code;
use crate::abc::machine::{ActionKind, Launch, Output, Passage};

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
