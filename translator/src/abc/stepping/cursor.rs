//! The hot path: a state's steps by table look-up.

use std::borrow::Cow;
use std::sync::Arc;

use abccheck_lts::{Cursor, InputIndex, Label, LabelSet, Observable, Snapshot, Steps, Story, Value};
use abccheck_source::Fault;

use super::memo::{Memo, Recent};
use super::plan::{Plan, Planned};
use crate::abc::program::{Program, Question};

/// A state is each instance's local state, and with split steps then 1 more than the envelope on its way, or 0.
pub(in crate::abc) struct AbcCursor {
    pub(super) memo: Memo,
    pub(super) plan: Plan,
    pub(super) inputs: Vec<Value>,
    length: usize,
    enabled: Vec<u32>,
}

impl AbcCursor {
    pub fn new(program: Arc<Program>) -> Self {
        let length = program.slots() + usize::from(program.split_steps);
        Self { memo: Memo::new(program), plan: Plan::default(), inputs: Vec::new(), length, enabled: Vec::new() }
    }

    #[inline]
    fn whole<'s>(&self, state: &'s [u32]) -> Cow<'s, [u32]> {
        match state.get(..self.length) {
            Some(whole) => Cow::Borrowed(whole),
            None => state.iter().copied().chain(std::iter::repeat(0)).take(self.length).collect(),
        }
    }

    /// The usual case, where each send is one step. False, with `steps` spoilt, if this state needs a [`Plan`].
    #[inline]
    fn expand_plain<const LABELS: bool>(&mut self, state: &[u32], steps: &mut Steps) -> Result<bool, Fault> {
        let memo = &mut self.memo;
        let count = memo.enabled(state, &mut self.enabled)?;
        for &index in &self.enabled[..count] {
            let send = memo.sends[index as usize];
            if send.may_repeat {
                return Ok(false);
            }
            steps.change(send.slot, send.next);
            let mut labels = if LABELS { memo.set_of_send(index as usize, state)? } else { LabelSet::TAU };
            for listener in memo.audience(send.address, state).range() {
                let listener = memo.audiences.listeners[listener];
                let reception = memo.reception(listener as usize, state[listener as usize], send.envelope)?;
                if reception.reply == Recent::SEVERAL {
                    return Ok(false);
                }
                steps.change(listener, reception.next);
                if LABELS && reception.reply != Recent::NO_REPLY {
                    let more = memo.set_of_reply(reception.reply as usize, send.envelope, state)?;
                    labels = memo.union(labels, more);
                }
            }
            steps.finish(labels, 1.0);
        }
        Ok(true)
    }

    fn expand_planned(&mut self, state: &[u32], steps: &mut Steps) -> Result<(), Fault> {
        self.plan.make(&mut self.memo, state, None)?;
        for index in 0..self.plan.steps.len() {
            let step = self.plan.steps[index];
            self.plan.changes(&step, &self.memo).for_each(|(slot, next)| steps.change(slot, next));
            let labels = if steps.wants_labels() { self.label_set(&step, state)? } else { LabelSet::TAU };
            steps.finish(labels, 1.0);
        }
        Ok(())
    }

    fn label_set(&mut self, step: &Planned, state: &[u32]) -> Result<LabelSet, Fault> {
        let mut labels = step.send.map_or(Ok(LabelSet::TAU), |send| self.memo.set_of_send(send, state))?;
        for &reply in self.plan.replies(step) {
            let more = self.memo.set_of_reply(reply, step.envelope, state)?;
            labels = self.memo.union(labels, more);
        }
        if !self.memo.program.global_watches.is_empty() {
            let watched = self.memo.labels_of_global_watches(state, &self.target(step, state), &self.inputs)?;
            let more = self.memo.shared.labels.lock().intern(watched);
            labels = self.memo.union(labels, more);
        }
        Ok(labels)
    }

    pub(super) fn target(&self, step: &Planned, state: &[u32]) -> Vec<u32> {
        let mut target = state.to_vec();
        self.plan.changes(step, &self.memo).for_each(|(slot, next)| target[slot as usize] = next);
        target
    }
}

impl Cursor for AbcCursor {
    fn start(&mut self, input: InputIndex) -> Result<Option<Vec<u32>>, Fault> {
        let program = &self.memo.program;
        let Some(inputs) = program.admitted(input)? else { return Ok(None) };
        let mut state = vec![0; self.length];
        for (slot, id) in state.iter_mut().enumerate().take(program.slots()) {
            *id = self.memo.intern(slot, program.initial(slot, &inputs)?);
        }
        self.inputs = inputs;
        let is_sweep = program.definitions.inputs.size().is_some_and(|size| size > 1);
        self.memo.audiences.restart(&state[..program.slots()], is_sweep);
        Ok(Some(state))
    }

    fn fork(&self) -> Box<dyn Cursor> {
        let memo = Memo::sharing(self.memo.program.clone(), self.memo.shared.clone());
        Box::new(Self {
            memo,
            plan: Plan::default(),
            inputs: self.inputs.clone(),
            length: self.length,
            enabled: Vec::new(),
        })
    }

    fn expand(&mut self, state: &[u32], steps: &mut Steps) -> Result<(), Fault> {
        let (state, program) = (&*self.whole(state), &self.memo.program);
        let done = match steps.wants_labels() {
            _ if program.split_steps => false,
            false => self.expand_plain::<false>(state, steps)?,
            true => program.global_watches.is_empty() && self.expand_plain::<true>(state, steps)?,
        };
        if !done {
            steps.clear();
            self.expand_planned(state, steps)?;
        }
        Ok(())
    }

    fn observe(&mut self, state: &[u32], what: Observable) -> Result<Value, Fault> {
        match self.memo.program.observables[what.0 as usize] {
            Question::Attribute { slot, index } => {
                Ok(self.memo.local(slot, state.get(slot).copied().unwrap_or(0)).attributes[index].clone())
            }
            Question::Input(position) => Ok(self.inputs[position].clone()),
            Question::Label(label) => self.memo.label_holds(label, &self.whole(state), &self.inputs).map(Value::Bool),
        }
    }

    fn labels(&mut self, set: LabelSet) -> Arc<[Label]> {
        self.memo.shared.labels.lock().get(set)
    }

    fn snapshot(&mut self, state: &[u32]) -> Result<Snapshot, Fault> {
        let state = self.whole(state);
        Ok(Snapshot { parts: (0..self.memo.slots.len()).map(|slot| self.part(slot, state[slot])).collect() })
    }

    fn stories(&mut self, state: &[u32]) -> Result<Vec<Story>, Fault> {
        let state = self.whole(state);
        self.plan.make(&mut self.memo, &state, None)?;
        (0..self.plan.steps.len()).map(|index| self.story(self.plan.steps[index], &state)).collect()
    }

    fn remembered(&self) -> usize {
        self.memo.len()
    }
}
