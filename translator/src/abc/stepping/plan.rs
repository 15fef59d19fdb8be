//! The steps of a state in full generality: receivers with a choice, sends that coincide, and split steps.

use abccheck_lts::Change;
use abccheck_source::{Fault, Span, limits};

use super::memo::{Memo, Run};

/// Each combination of the receivers' choices is a step, so a large audience can make astronomically many.
const MOST_RECEPTIONS: usize = 20_000_000;

#[derive(Clone, Copy, Debug)]
pub(super) struct Planned {
    /// None in the second half of a split step.
    pub send: Option<usize>,
    pub envelope: u32,
    /// The first half of a split step, which leaves the envelope in the slot after the components'.
    pub is_dispatch: bool,
    replies: Run,
}

/// Lists steps, in buffers that are used again.
#[derive(Default)]
pub(super) struct Plan {
    pub steps: Vec<Planned>,
    replies: Vec<usize>,
    /// The choices of each receiver of the current send.
    options: Vec<Run>,
}

/// Picks one of so many choices, where only one step is wanted.
pub(super) type Picker<'a> = &'a mut dyn FnMut(usize) -> usize;

impl Plan {
    pub fn replies(&self, step: &Planned) -> &[usize] {
        &self.replies[step.replies.range()]
    }

    pub fn changes(&self, step: &Planned, memo: &Memo) -> impl Iterator<Item = Change> {
        let pending = memo.program.slots() as u32;
        let sender = step.send.map_or((pending, 0), |send| (memo.sends[send].slot, memo.sends[send].next));
        let receivers = self.replies(step).iter().map(|&reply| (memo.replies[reply].slot, memo.replies[reply].next));
        [sender].into_iter().chain(step.is_dispatch.then_some((pending, step.envelope + 1))).chain(receivers)
    }

    /// Lists every step, or with a picker just one: first an output is picked, and then each receiver's input.
    pub fn make(&mut self, memo: &mut Memo, state: &[u32], mut picker: Option<Picker<'_>>) -> Result<(), Fault> {
        self.steps.clear();
        self.replies.clear();
        let slots = memo.program.slots();
        if let Some(envelope) = state.get(slots).and_then(|pending| pending.checked_sub(1)) {
            self.gather(memo, state, envelope, memo.envelope(envelope).address)?;
            return self.combine(None, envelope, picker, Span::default());
        }
        if let Some(pick) = picker.take() {
            let mut count = 0;
            for (slot, &id) in state[..slots].iter().enumerate() {
                count += memo.sends(slot, id)?.count as usize;
            }
            let mut left = if count == 0 { return Ok(()) } else { pick(count) };
            for (slot, &id) in state[..slots].iter().enumerate() {
                let sends = memo.sends(slot, id)?.range();
                match left.checked_sub(sends.len()) {
                    Some(rest) => left = rest,
                    None => return self.add_send(memo, state, sends.start + left, Some(pick)),
                }
            }
        }
        for (slot, &id) in state[..slots].iter().enumerate() {
            for send in memo.sends(slot, id)?.range() {
                let first = self.steps.len();
                self.add_send(memo, state, send, None)?;
                if memo.sends[send].may_repeat {
                    self.drop_repeats(first, memo, state);
                }
            }
        }
        Ok(())
    }

    fn add_send(
        &mut self,
        memo: &mut Memo,
        state: &[u32],
        index: usize,
        picker: Option<Picker<'_>>,
    ) -> Result<(), Fault> {
        let send = memo.sends[index];
        self.gather(memo, state, send.envelope, send.address)?;
        if memo.program.split_steps && !self.options.is_empty() {
            self.steps.push(Planned {
                send: Some(index),
                envelope: send.envelope,
                is_dispatch: true,
                replies: Run::between(0, 0),
            });
            return Ok(());
        }
        let span = memo.program.interpreter(send.slot as usize).machine.actions[send.action as usize].span;
        self.combine(Some(index), send.envelope, picker, span)
    }

    fn gather(&mut self, memo: &mut Memo, state: &[u32], envelope: u32, address: u32) -> Result<(), Fault> {
        self.options.clear();
        for listener in memo.audience(address, state).range() {
            let slot = memo.audiences.listeners[listener] as usize;
            self.options.extend(Some(memo.replies(slot, state[slot], envelope)?).filter(|replies| replies.count > 0));
        }
        Ok(())
    }

    fn combine(
        &mut self,
        send: Option<usize>,
        envelope: u32,
        mut picker: Option<Picker<'_>>,
        span: Span,
    ) -> Result<(), Fault> {
        let product =
            self.options.iter().fold(1_usize, |product, choices| product.saturating_mul(choices.count as usize));
        let count = if picker.is_some() { 1 } else { product };
        if count.saturating_mul(self.options.len()).saturating_add(self.replies.len()) > MOST_RECEPTIONS {
            return Err(
                limits::exceeded(span, "the number of receptions in the steps of one state", MOST_RECEPTIONS).into()
            );
        }
        for mut combination in 0..count {
            let first = self.replies.len();
            for choices in self.options.iter().map(|choices| choices.range()) {
                let choice = picker.as_mut().map_or(combination % choices.len(), |pick| pick(choices.len()));
                self.replies.push(choices.start + choice);
                combination /= choices.len();
            }
            self.steps.push(Planned {
                send,
                envelope,
                is_dispatch: false,
                replies: Run::between(first, self.replies.len()),
            });
        }
        Ok(())
    }

    /// Drops the steps from `first` on that have the labels and the target of an earlier one.
    fn drop_repeats(&mut self, first: usize, memo: &Memo, state: &[u32]) {
        let identity = |step: &Planned| {
            let is_silent = step.send.is_some_and(|send| memo.sends[send].is_silent);
            // A step's labels name its sender and receivers, unless it is silent.
            let changes = self.changes(step, memo).filter(|&(slot, next)| !is_silent || state[slot as usize] != next);
            (changes.collect::<Vec<_>>(), (!is_silent).then(|| memo.envelope(step.envelope).message.clone()))
        };
        let earlier: hashbrown::HashSet<_> = self.steps[..first].iter().map(identity).collect();
        let fresh: Vec<Planned> =
            self.steps[first..].iter().filter(|step| !earlier.contains(&identity(step))).copied().collect();
        self.steps.splice(first.., fresh);
    }
}
