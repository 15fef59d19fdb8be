//! The labels of sends, receptions and watches, and the sets that they form.

use std::sync::Arc;

use abccheck_lts::{Interner, Label, LabelSet, Value};
use abccheck_source::Fault;

use super::memo::Memo;
use crate::abc::expression::Evaluator;
use crate::abc::program::{Program, Watch};

/// Labels are worked out only when something asks for them.
pub(super) const UNKNOWN_LABELS: LabelSet = LabelSet(u32::MAX);

/// Where a label comes among those of its step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Rank {
    Send,
    /// By slot.
    Receive(u32),
    Watch(u32),
}

pub(super) type Ranked = (Rank, Label);

pub(super) struct LabelSets {
    labels: Interner<Label>,
    sets: Interner<Box<[(Rank, u32)]>>,
}

impl Default for LabelSets {
    fn default() -> Self {
        let mut sets = Interner::default();
        sets.intern(Box::default());
        Self { labels: Interner::default(), sets }
    }
}

impl LabelSets {
    pub fn intern(&mut self, labels: Vec<Ranked>) -> LabelSet {
        let members = labels.into_iter().map(|(rank, label)| (rank, self.labels.intern(label))).collect();
        self.sorted(members)
    }

    fn sorted(&mut self, mut members: Vec<(Rank, u32)>) -> LabelSet {
        members.sort_unstable();
        LabelSet(self.sets.intern(members.into()))
    }

    pub fn get(&self, set: LabelSet) -> Arc<[Label]> {
        self.sets[set.0].iter().map(|&(_, label)| self.labels[label].clone()).collect()
    }
}

/// The label of a watch whose value is not the same after a step.
fn watched(watch: &Watch, old: Value, new: Value) -> Option<Ranked> {
    let terms = (old != new).then(|| watch.subject.iter().cloned().map(Value::Atom).chain([old, new]).collect())?;
    Some((Rank::Watch(watch.order as u32), Label { name: watch.name.clone(), terms }))
}

impl Memo {
    /// The labels of one component's part in a step: its send or reception, if that has one, and its watches.
    fn part(
        &mut self,
        slot: usize,
        (from, to): (u32, u32),
        event: Option<(Rank, &str)>,
        envelope: u32,
    ) -> Result<Vec<Ranked>, Fault> {
        let (old, new) = (self.local(slot, from).clone(), self.local(slot, to).clone());
        let program = &*self.program;
        let mut labels = Vec::new();
        if let Some((rank, name)) = event {
            let terms = [Value::Atom(program.name(slot).clone())]
                .into_iter()
                .chain(self.envelope(envelope).message.iter().cloned())
                .collect();
            labels.push((rank, Label { name: name.into(), terms }));
        }
        for watch in &program.local_watches[slot] {
            let value = |attributes| {
                Evaluator { system: Some(&|_| attributes), ..Evaluator::new(&program.definitions) }.value(&watch.value)
            };
            labels.extend(watched(watch, value(&old.attributes[..])?, value(&new.attributes[..])?));
        }
        Ok(labels)
    }

    pub fn labels_of_send(&mut self, send: usize, state: &[u32]) -> Result<Vec<Ranked>, Fault> {
        let send = self.sends[send];
        let (slot, event) = (send.slot as usize, (!send.is_silent).then_some((Rank::Send, "send")));
        self.part(slot, (state[slot], send.next), event, send.envelope)
    }

    pub fn labels_of_reply(&mut self, reply: usize, envelope: u32, state: &[u32]) -> Result<Vec<Ranked>, Fault> {
        let reply = self.replies[reply];
        let slot = reply.slot as usize;
        self.part(slot, (state[slot], reply.next), Some((Rank::Receive(reply.slot), "receive")), envelope)
    }

    pub fn labels_of_global_watches(
        &mut self,
        before: &[u32],
        after: &[u32],
        inputs: &[Value],
    ) -> Result<Vec<Ranked>, Fault> {
        let (program, mut labels) = (self.program.clone(), Vec::new());
        for watch in &program.global_watches {
            let mut value = |state| self.over_system(state, inputs, |evaluator, _| evaluator.value(&watch.value));
            labels.extend(watched(watch, value(before)?, value(after)?));
        }
        Ok(labels)
    }

    pub fn label_holds(&mut self, label: usize, state: &[u32], inputs: &[Value]) -> Result<bool, Fault> {
        self.over_system(state, inputs, |evaluator, program| evaluator.holds(&program.labels[label]))
    }

    /// Evaluates something that may read any instance.
    fn over_system<T>(
        &mut self,
        state: &[u32],
        inputs: &[Value],
        evaluate: impl FnOnce(&mut Evaluator<'_>, &Program) -> T,
    ) -> T {
        for (slot, &id) in state.iter().enumerate().take(self.slots.len()) {
            self.local(slot, id);
        }
        let attributes = |slot: usize| {
            self.slots[slot].locals[state[slot] as usize].as_ref().map_or(&[][..], |local| &local.attributes)
        };
        evaluate(
            &mut Evaluator { system: Some(&attributes), inputs, ..Evaluator::new(&self.program.definitions) },
            &self.program,
        )
    }

    #[inline]
    pub fn set_of_send(&mut self, send: usize, state: &[u32]) -> Result<LabelSet, Fault> {
        if self.sends[send].labels == UNKNOWN_LABELS {
            let labels = self.labels_of_send(send, state)?;
            self.sends[send].labels = self.shared.labels.lock().intern(labels);
        }
        Ok(self.sends[send].labels)
    }

    #[inline]
    pub fn set_of_reply(&mut self, reply: usize, envelope: u32, state: &[u32]) -> Result<LabelSet, Fault> {
        if self.replies[reply].labels == UNKNOWN_LABELS {
            let labels = self.labels_of_reply(reply, envelope, state)?;
            self.replies[reply].labels = self.shared.labels.lock().intern(labels);
        }
        Ok(self.replies[reply].labels)
    }

    #[inline]
    pub fn union(&mut self, a: LabelSet, b: LabelSet) -> LabelSet {
        *self.unions.entry((a, b)).or_insert_with(|| {
            let mut sets = self.shared.labels.lock();
            let members = [&sets.sets[a.0][..], &sets.sets[b.0]].concat();
            sets.sorted(members)
        })
    }
}
